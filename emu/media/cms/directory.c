/* The names of files, and the directory that lists them. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/cms/private.h"
#include "emu/media/fingerprint.h"

enum {
    MOST_LOOKS = 16,
};

static bool take_word(const char *word, char capitals[CMS_WORD + 1])
{
    static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789$#@+-_";
    size_t length = strlen(word);
    for (size_t i = 0; i < length && i < CMS_WORD; i++)
        capitals[i] = (char)toupper((unsigned char)word[i]);
    return length > 0 && strspn(capitals, allowed) == length;
}

bool cms_name_make(const char *name, const char *type, struct cms_name *id, struct error *error)
{
    *id = (struct cms_name){0};
    return (take_word(name, id->name) && take_word(type, id->type)) ||
           error_set(error, "a file's name and type each have 1 to 8 letters, digits or $#@+-_; "
                            "give it another name");
}

/* Whatever is not printable ASCII becomes "?". */
static void decode_word(const struct codepage *codepage, const uint8_t *field, size_t length,
                        char *word)
{
    while (length > 0 && field[length - 1] == EBCDIC_BLANK)
        length--;
    for (size_t i = 0; i < length; i++) {
        uint8_t character = codepage->to_latin1[field[i]];
        word[i] = (char)(character > ' ' && character <= '~' ? character : '?');
    }
    word[length] = '\0';
}

static struct cms_entry entry_of(const struct codepage *codepage, const uint8_t *fst, unsigned slot)
{
    struct cms_entry entry = {
        .slot = slot,
        .variable = fst[FST_FORMAT] == codepage->to_ebcdic['V'],
        .width = load_be32(fst + FST_WIDTH),
        .records = load_be16(fst + FST_RECORDS),
        .blocks = load_be16(fst + FST_BLOCKS),
    };
    memcpy(entry.fst, fst, sizeof entry.fst);
    decode_word(codepage, fst, CMS_WORD, entry.id.name);
    decode_word(codepage, fst + FST_TYPE, CMS_WORD, entry.id.type);
    char year[3];
    decode_word(codepage, fst + FST_YEAR, 2, year);
    const uint8_t *date = fst + FST_DATE;
    snprintf(entry.written, sizeof entry.written, "%02x/%02x/%s %02x.%02x", date[0], date[1], year,
             date[2], date[3]);
    return entry;
}

bool mount_list(struct mount *mount, struct cms_listing *listing)
{
    *listing = (struct cms_listing){
        .formatted = mount->formatted,
        .blocks = mount->blocks,
        .used = load_be32(mount->master + MASTER_USED),
    };
    size_t capacity = 0;
    for (size_t number = 0; number < mount->directory_blocks; number++) {
        uint8_t block[CMS_BLOCK];
        if (!mount_read(mount, load_be16(mount->master + 2 * number), block))
            return false;
        for (size_t i = 0; i < ENTRIES_PER_BLOCK; i++) {
            const uint8_t *fst = block + i * CMS_ENTRY_SIZE;
            if (load_be32(fst) == 0)
                continue;
            listing->entries =
                memory_grow(listing->entries, listing->count, &capacity, sizeof *listing->entries);
            listing->entries[listing->count++] =
                entry_of(mount->disk->codepage, fst, (unsigned)(number * ENTRIES_PER_BLOCK + i));
        }
    }
    return true;
}

const struct cms_entry *listing_find(const struct cms_listing *listing, const struct cms_name *id)
{
    for (size_t i = 0; i < listing->count; i++) {
        const struct cms_name *other = &listing->entries[i].id;
        if (strcmp(other->name, id->name) == 0 && strcmp(other->type, id->type) == 0)
            return &listing->entries[i];
    }
    return NULL;
}

void cms_say_absent(const struct cms_name *id, struct error *error)
{
    error_format(error, "there is no file %s %s; LISTF shows what there is", id->name, id->type);
}

/*
 * A look is sound if nothing was written meanwhile. A writer who is busy with other files may never
 * pause for that long, so two looks that agree will do as well.
 */
bool cms_look_steadily(const struct cms_disk *disk, cms_look *look, void *context,
                       struct error *error)
{
    struct extent extent = {disk->first_cylinder, disk->cylinders};
    uint64_t former = 0;
    for (unsigned looks = 0; looks < MOST_LOOKS; looks++) {
        uint64_t writes = volume_writes(disk->volume, extent);
        struct mount mount;
        uint64_t digest = mount_begin(&mount, disk, error) ? look(&mount, context) : 0;
        mount_end(&mount);
        if (writes == volume_writes(disk->volume, extent) || (digest && digest == former))
            return digest != 0;
        former = digest;
    }
    return error_set(error, "the disk is being written by its owner; try again in a moment");
}

static uint64_t look_at_directory(struct mount *mount, void *context)
{
    struct cms_listing *listing = context;
    memory_free(listing->entries);
    if (!mount_list(mount, listing))
        return 0;
    uint64_t digest = 1;
    for (size_t i = 0; i < listing->count; i++)
        digest = cms_digest(digest, listing->entries[i].fst, CMS_ENTRY_SIZE);
    return digest;
}

bool cms_list(const struct cms_disk *disk, struct cms_listing *listing, struct error *error)
{
    *listing = (struct cms_listing){0};
    if (cms_look_steadily(disk, look_at_directory, listing, error))
        return true;
    memory_free(listing->entries);
    *listing = (struct cms_listing){0};
    return false;
}
