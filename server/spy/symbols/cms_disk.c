/* conf/lab/layouts.copy has the same structures, as LAB knows them. */
#include "server/spy/symbols/cms_disk.h"

#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/cards.h"
#include "emu/media/volume.h"

enum {
    BLOCK = 800,
    LABEL_BLOCK = 3,
    MASTER_BLOCK = 4,
    MOST_DIRECTORY_BLOCKS = 170,
    END_OF_LIST = 0xFFFD, /* or above */

    /* An entry of the directory. */
    ENTRY_SIZE = 40,
    NAME_SIZE = 8,
    ENTRY_RECORDS = 26,
    ENTRY_CHAIN = 28,
    ENTRY_FORMAT = 30,
    ENTRY_RECORD_LENGTH = 32,
    VARIABLE = 0xE5, /* V */

    /* A file's first chain link names further links, and then its first blocks of data. */
    FURTHER_LINKS = 40,
    DIRECT_BLOCKS = 60,
    FIRST_LINK_SIZE = 2 * (FURTHER_LINKS + DIRECT_BLOCKS),
    BLOCKS_PER_LINK = BLOCK / 2,

    STRADDLING_RECORD = 8, /* on a 2314, it lies on both tracks of a pair */
};

static const struct shape {
    const char *type;
    unsigned per_group; /* blocks on a track, or on a pair of them */
    unsigned per_cylinder;
    bool paired;
} shapes[] = {
    {"2311", 4, 40, false}, {"2314", 15, 150, true},  {"3330", 14, 266, false},
    {"3340", 8, 96, false}, {"3350", 19, 570, false},
};

struct disk {
    const struct device_config *device;
    const struct disk_geometry *geometry;
    const struct shape *shape;
    uint8_t *image;
    unsigned track; /* that is in the image, plus one */
};

static bool read_track(struct disk *disk, unsigned cylinder, unsigned head)
{
    const struct device_config *device = disk->device;
    unsigned track = (device->first_cylinder + cylinder) * disk->geometry->heads + head;
    struct error error;

    if ((device->cylinders && cylinder >= device->cylinders) ||
        track >= volume_tracks(device->host.volume))
        return false;
    if (disk->track != track + 1)
        disk->track =
            volume_read_track(device->host.volume, track, disk->image, &error) ? track + 1 : 0;
    return disk->track != 0;
}

/* Copies what fits of the record's data, and returns how much that was. */
static size_t copy_record(const struct disk *disk, unsigned record, uint8_t *out, size_t room)
{
    size_t end = track_length(disk->image, disk->geometry->track_size);

    for (size_t at = TRACK_HOME_SIZE; at + TRACK_COUNT_SIZE + TRACK_END_SIZE <= end;) {
        const uint8_t *count = disk->image + at;
        size_t length = load_be16(count + TRACK_DATA_LENGTH);

        at += TRACK_COUNT_SIZE + (size_t)count[TRACK_KEY_LENGTH];
        if (count[TRACK_KEY_LENGTH - 1] == record) {
            memcpy(out, disk->image + at, MIN(length, room));
            return MIN(length, room);
        }
        at += length;
    }
    return 0;
}

/* The first block is 1. The second part of one that straddles is the first record of its track. */
static bool read_block(struct disk *disk, unsigned block, uint8_t out[BLOCK])
{
    const struct shape *shape = disk->shape;
    unsigned cylinder = (block - 1) / shape->per_cylinder;
    unsigned head = (block - 1) % shape->per_cylinder / shape->per_group;
    unsigned record = (block - 1) % shape->per_group + 1;

    memset(out, 0, BLOCK);
    if (shape->paired)
        head = 2 * head + (record > STRADDLING_RECORD);
    size_t length =
        block && read_track(disk, cylinder, head) ? copy_record(disk, record, out, BLOCK) : 0;
    if (length == 0 || length == BLOCK || !shape->paired || record != STRADDLING_RECORD)
        return length > 0;
    if (!read_track(disk, cylinder, head + 1))
        return false;
    const uint8_t *zero = disk->image + TRACK_HOME_SIZE;
    size_t first = TRACK_HOME_SIZE + TRACK_COUNT_SIZE + (size_t)zero[TRACK_KEY_LENGTH] +
                   load_be16(zero + TRACK_DATA_LENGTH);
    return first + TRACK_COUNT_SIZE <= disk->geometry->track_size &&
           copy_record(disk, disk->image[first + TRACK_KEY_LENGTH - 1], out + length,
                       BLOCK - length) > 0;
}

static bool has_label(struct disk *disk)
{
    static const uint8_t label[] = {0xC3, 0xD4, 0xE2, 0x7E}; /* CMS= */
    uint8_t block[BLOCK];

    return read_block(disk, LABEL_BLOCK, block) && memcmp(block, label, sizeof label) == 0;
}

static enum cms_lookup find_entry(struct disk *disk, const struct buffer *identifier,
                                  uint8_t entry[ENTRY_SIZE])
{
    uint8_t master[BLOCK];
    uint8_t block[BLOCK];

    if (!read_block(disk, MASTER_BLOCK, master))
        return CMS_DAMAGED;
    for (size_t i = 0; i < MOST_DIRECTORY_BLOCKS && load_be16(master + 2 * i) < END_OF_LIST; i++) {
        if (!read_block(disk, load_be16(master + 2 * i), block))
            return CMS_DAMAGED;
        for (size_t at = 0; at < BLOCK; at += ENTRY_SIZE) {
            if (memcmp(block + at, identifier->data, identifier->length) == 0) {
                memcpy(entry, block + at, ENTRY_SIZE);
                return CMS_FOUND;
            }
        }
    }
    return CMS_ABSENT;
}

/*
 * On a 2314, CMS packs four first links into a block below 8192, and the top two bits tell which.
 * The blocks that this would confuse with others are given 6000 hex more.
 */
static bool read_first_link(struct disk *disk, unsigned chain, uint8_t link[FIRST_LINK_SIZE])
{
    uint8_t block[BLOCK];
    size_t quarter = 0;

    if (disk->shape->paired && !(chain & 0x2000)) {
        quarter = chain >> 14;
        chain &= 0x3FFF;
    } else if (disk->shape->paired && (chain & 0x8000)) {
        chain -= 0x6000;
    }
    bool read = read_block(disk, chain, block);
    memcpy(link, block + quarter * FIRST_LINK_SIZE, FIRST_LINK_SIZE);
    return read;
}

/* A file as a run of bytes. */
struct stream {
    struct disk *disk;
    uint8_t first_link[FIRST_LINK_SIZE];
    uint8_t link[BLOCK];
    uint8_t data[BLOCK];
    size_t blocks; /* read so far */
    size_t left;   /* in `data` */
};

/* A block that was never written reads as zeros. */
static bool read_named(struct disk *disk, const uint8_t *pointer, uint8_t out[BLOCK])
{
    return read_block(disk, load_be16(pointer), out) || load_be16(pointer) == 0;
}

static bool next_block(struct stream *stream)
{
    size_t index = stream->blocks++;

    stream->left = BLOCK;
    if (index < DIRECT_BLOCKS)
        return read_named(stream->disk, stream->first_link + 2 * (FURTHER_LINKS + index),
                          stream->data);
    size_t link = (index - DIRECT_BLOCKS) / BLOCKS_PER_LINK;
    index = (index - DIRECT_BLOCKS) % BLOCKS_PER_LINK;
    return link < FURTHER_LINKS &&
           (index > 0 || read_named(stream->disk, stream->first_link + 2 * link, stream->link)) &&
           read_named(stream->disk, stream->link + 2 * index, stream->data);
}

static bool take(struct stream *stream, size_t length, struct buffer *out)
{
    buffer_truncate(out, 0);
    while (out->length < length) {
        if (stream->left == 0 && !next_block(stream))
            return false;
        size_t part = MIN(stream->left, length - out->length);
        buffer_add(out, stream->data + BLOCK - stream->left, part);
        stream->left -= part;
    }
    return true;
}

static bool take_record(struct stream *stream, const uint8_t *entry, struct buffer *record)
{
    if (entry[ENTRY_FORMAT] != VARIABLE)
        return take(stream, load_be16(entry + ENTRY_RECORD_LENGTH + 2), record);
    return take(stream, 2, record) && take(stream, load_be16(record->data), record);
}

static bool read_records(struct disk *disk, const uint8_t *entry, const struct codepage *codepage,
                         struct buffer *content)
{
    struct stream stream = {.disk = disk};
    struct buffer record = {0};
    struct buffer cards = {0};
    struct buffer text = {0};
    bool all_cards = true;
    bool read = read_first_link(disk, load_be16(entry + ENTRY_CHAIN), stream.first_link);

    for (unsigned left = load_be16(entry + ENTRY_RECORDS); read && left > 0; left--) {
        read = take_record(&stream, entry, &record);
        all_cards &= record.length <= CARD_COLUMNS;
        if (all_cards) {
            buffer_add(&cards, record.data, record.length);
            buffer_fill(&cards, EBCDIC_BLANK, CARD_COLUMNS - record.length);
        }
        codepage_decode(codepage, record.data, record.length, ' ', &text);
        buffer_add_byte(&text, '\n');
    }
    const struct buffer *chosen =
        all_cards && !cards_are_text(cards.data, cards.length, codepage) ? &cards : &text;
    buffer_add(content, chosen->data, read ? chosen->length : 0);
    buffer_free(&record);
    buffer_free(&cards);
    buffer_free(&text);
    return read;
}

static bool add_name(const struct codepage *codepage, const char *name, struct buffer *identifier)
{
    size_t end = identifier->length + NAME_SIZE;

    if (!codepage_encode(codepage, name, identifier) || identifier->length > end)
        return false;
    buffer_fill(identifier, EBCDIC_BLANK, end - identifier->length);
    return true;
}

static enum cms_lookup read_file(struct disk *disk, const struct codepage *codepage,
                                 const char *name, const char *type, struct buffer *content)
{
    struct buffer identifier = {0};
    uint8_t entry[ENTRY_SIZE];
    enum cms_lookup lookup = CMS_ABSENT;

    if (add_name(codepage, name, &identifier) && add_name(codepage, type, &identifier) &&
        has_label(disk))
        lookup = find_entry(disk, &identifier, entry);
    buffer_free(&identifier);
    if (lookup == CMS_FOUND && content && !read_records(disk, entry, codepage, content))
        return CMS_DAMAGED;
    return lookup;
}

enum cms_lookup cms_disk_read(const struct device_config *device, const struct codepage *codepage,
                              const char *name, const char *type, struct buffer *content)
{
    if (!device || !device->host.volume)
        return CMS_ABSENT;
    struct disk disk = {device, .geometry = volume_geometry(device->host.volume)};
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        if (strcmp(shapes[i].type, disk.geometry->type) == 0)
            disk.shape = &shapes[i];
    if (!disk.shape)
        return CMS_ABSENT;
    disk.image = memory_new(disk.geometry->track_size, 1);
    enum cms_lookup lookup = read_file(&disk, codepage, name, type, content);
    memory_free(disk.image);
    return lookup;
}
