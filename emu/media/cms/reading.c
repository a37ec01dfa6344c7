/* A file's blocks, found through its chain links. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "emu/media/cms/private.h"

enum {
    SMALL_FILE = 1 << 20, /* for a larger one, the memory is asked for first */
};

/*
 * On a 2314, CMS packs four first links into a block below 8192, and the top two bits tell which.
 * The blocks that this would confuse with others are given 6000 hex more.
 */
static bool is_packed(const struct mount *mount, unsigned chain)
{
    return mount->shape->paired && !(chain & 0x2000);
}

unsigned chain_block(const struct mount *mount, const struct cms_entry *entry)
{
    unsigned chain = load_be16(entry->fst + FST_CHAIN);
    if (is_packed(mount, chain))
        return chain & 0x3FFF;
    return mount->shape->paired && chain & 0x8000 ? chain - 0x6000 : chain;
}

bool chain_read(struct mount *mount, const struct cms_entry *entry, uint8_t link[FIRST_LINK_SIZE])
{
    uint8_t block[CMS_BLOCK];
    if (!mount_read(mount, chain_block(mount, entry), block))
        return false;
    unsigned chain = load_be16(entry->fst + FST_CHAIN);
    size_t quarter = is_packed(mount, chain) ? chain >> 14 : 0;
    memcpy(link, block + quarter * FIRST_LINK_SIZE, FIRST_LINK_SIZE);
    return true;
}

/* A block that was never written reads as zeros. */
static bool read_named(struct mount *mount, const uint8_t *name, uint8_t block[CMS_BLOCK])
{
    memset(block, 0, CMS_BLOCK);
    return load_be16(name) == 0 || mount_read(mount, load_be16(name), block);
}

static bool read_blocks(struct mount *mount, const struct cms_entry *entry, size_t count,
                        struct buffer *data)
{
    uint8_t first[FIRST_LINK_SIZE];
    uint8_t link[CMS_BLOCK];
    if ((count * CMS_BLOCK > SMALL_FILE && !payer_may_take(count * CMS_BLOCK, mount->error)) ||
        !chain_read(mount, entry, first))
        return false;
    buffer_reserve(data, count * CMS_BLOCK);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *name = first + 2 * (FURTHER_LINKS + (i < DIRECT_BLOCKS ? i : 0));
        if (i >= DIRECT_BLOCKS) {
            size_t beyond = i - DIRECT_BLOCKS;
            if (beyond % BLOCKS_PER_LINK == 0 &&
                !read_named(mount, first + 2 * (beyond / BLOCKS_PER_LINK), link))
                return false;
            name = link + 2 * (beyond % BLOCKS_PER_LINK);
        }
        if (!read_named(mount, name, buffer_extend(data, CMS_BLOCK)))
            return false;
    }
    return true;
}

static bool damaged(const struct mount *mount, const struct cms_entry *entry)
{
    return error_set(mount->error, "the file %s %s is damaged; ERASE it", entry->id.name,
                     entry->id.type);
}

static bool read_file(struct mount *mount, const struct cms_entry *entry, struct cms_file *file)
{
    uint64_t size = (uint64_t)entry->records * entry->width;
    uint64_t blocks = entry->variable ? entry->blocks : (size + CMS_BLOCK - 1) / CMS_BLOCK;
    if (blocks > MOST_FILE_BLOCKS || entry->width == 0 || entry->width > UINT16_MAX)
        return damaged(mount, entry);
    file->fixed = entry->variable ? 0 : entry->width;
    if (!read_blocks(mount, entry, blocks, &file->data))
        return false;
    size_t place = 0;
    for (; file->records < entry->records; file->records++) {
        const uint8_t *record;
        size_t length;
        if (!cms_file_next(file, &place, &record, &length))
            return damaged(mount, entry);
        file->width = length > file->width ? (unsigned)length : file->width;
    }
    buffer_truncate(&file->data, place);
    return true;
}

struct reading {
    const struct cms_name *id;
    struct cms_file *file;
    bool found;
};

static uint64_t look_at_file(struct mount *mount, void *context)
{
    struct reading *reading = context;
    cms_file_free(reading->file);
    struct cms_listing listing;
    bool sound = mount_list(mount, &listing);
    const struct cms_entry *entry = listing_find(&listing, reading->id);
    reading->found = entry != NULL;
    sound = sound && (!entry || read_file(mount, entry, reading->file));
    memory_free(listing.entries);
    return sound ? cms_file_fingerprint(reading->file) : 0;
}

enum cms_result cms_read(const struct cms_disk *disk, const struct cms_name *id,
                         struct cms_file *file, struct error *error)
{
    *file = (struct cms_file){0};
    struct reading reading = {.id = id, .file = file};
    if (!cms_look_steadily(disk, look_at_file, &reading, error)) {
        cms_file_free(file);
        return CMS_FAILED;
    }
    if (!reading.found)
        cms_say_absent(id, error);
    return reading.found ? CMS_DONE : CMS_ABSENT;
}
