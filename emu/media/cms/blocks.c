/* The 800-byte blocks of a minidisk, within its volume's tracks. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/cms/private.h"
#include "emu/media/records.h"

enum {
    STRADDLING_RECORD = 8,
};

static const struct cms_shape shapes[] = {
    {"2311", 0x01, false, 4, 40, 203},   {"2314", 0x08, true, 15, 150, 203},
    {"3330", 0x09, false, 14, 266, 246}, {"3340", 0x07, false, 8, 96, 682},
    {"3350", 0x0B, false, 19, 570, 114},
};

static const char label[] = "CMS=LAB191";
static const char label_start[] = "CMS=";
static const char unfinished[] = "LAB FORMAT UNFINISHED";

static const struct disk_geometry *geometry_of(const struct mount *mount)
{
    return volume_geometry(mount->disk->volume);
}

bool mount_flush(struct mount *mount)
{
    bool changed = mount->changed;
    mount->changed = false;
    return !changed ||
           volume_write_track(mount->disk->volume, mount->track, mount->image, mount->error);
}

static bool load_track(struct mount *mount, unsigned cylinder, unsigned head)
{
    if (cylinder >= mount->disk->cylinders)
        return error_set(mount->error, "the disk is shorter than its directory says; tell the "
                                       "operator");
    unsigned track = (mount->disk->first_cylinder + cylinder) * geometry_of(mount)->heads + head;
    if (mount->loaded && mount->track == track)
        return true;
    if (!mount_flush(mount))
        return false;
    mount->track = track;
    mount->loaded = volume_read_track(mount->disk->volume, track, mount->image, mount->error);
    return mount->loaded;
}

/* The record's data within the loaded track, or null. */
static uint8_t *find_record(struct mount *mount, unsigned number, struct track_record *record)
{
    for (size_t place = 0; track_next_record(geometry_of(mount), mount->image, &place, record);)
        if (record->number == number)
            return mount->image + (record->data - mount->image);
    return NULL;
}

static bool unreadable(struct mount *mount, unsigned block)
{
    return error_set(mount->error,
                     "the disk is damaged: block %u cannot be read; tell the operator", block);
}

/* Copies the block to `to`, or else from `from`. */
static bool move_block(struct mount *mount, unsigned block, uint8_t *to, const uint8_t *from)
{
    const struct cms_shape *shape = mount->shape;
    if (block == 0 || block > mount->blocks)
        return unreadable(mount, block);
    unsigned within = (block - 1) % shape->per_cylinder;
    unsigned number = within % shape->group + 1;
    unsigned head = within / shape->group;
    if (shape->paired)
        head = 2 * head + (number > STRADDLING_RECORD);
    for (size_t done = 0, length = 0; done < CMS_BLOCK; done += length, head++) {
        if (head >= geometry_of(mount)->heads) /* the next track may be another user's */
            return unreadable(mount, block);
        if (!load_track(mount, (block - 1) / shape->per_cylinder, head))
            return false;
        /* The rest of a record that overflows is the first of the next track. */
        struct track_record record;
        size_t place = 0;
        uint8_t *data = done ? NULL : find_record(mount, number, &record);
        if (done && track_next_record(geometry_of(mount), mount->image, &place, &record) &&
            track_next_record(geometry_of(mount), mount->image, &place, &record))
            data = mount->image + (record.data - mount->image);
        if (!data)
            return unreadable(mount, block);
        length = MIN(record.data_length, CMS_BLOCK - done);
        if (done + length < CMS_BLOCK && (done || !(record.identifier[0] & TRACK_OVERFLOW_FLAG)))
            return unreadable(mount, block);
        memcpy(to ? to + done : data, to ? data : from + done, length);
        mount->changed |= !to;
    }
    return true;
}

bool mount_read(struct mount *mount, unsigned block, uint8_t data[CMS_BLOCK])
{
    return move_block(mount, block, data, NULL);
}

bool mount_write(struct mount *mount, unsigned block, const uint8_t data[CMS_BLOCK])
{
    return move_block(mount, block, NULL, data);
}

static bool record_starts(struct mount *mount, unsigned number, const char *text)
{
    struct track_record record;
    const uint8_t *data = find_record(mount, number, &record);
    uint8_t field[sizeof unfinished];
    codepage_encode_field(mount->disk->codepage, text, field, strlen(text));
    return data && record.data_length >= strlen(text) && memcmp(data, field, strlen(text)) == 0;
}

static bool foreign(struct mount *mount)
{
    return error_set(mount->error, "the disk holds something other than CMS files; LAB's FORMAT "
                                   "would erase it");
}

static bool read_master(struct mount *mount)
{
    mount->blocks = MASTER_BLOCK;
    if (!mount_read(mount, MASTER_BLOCK, mount->master))
        return false;
    mount->blocks = load_be32(mount->master + MASTER_BLOCKS);
    size_t count = 0;
    while (count <= MOST_DIRECTORY_BLOCKS &&
           load_be16(mount->master + 2 * count) < MARK_MAP_FOLLOWS)
        count++;
    if (mount->blocks > MOST_BLOCKS || count > MOST_DIRECTORY_BLOCKS ||
        load_be16(mount->master + 2 * count) == MARK_ANCIENT)
        return foreign(mount);
    mount->directory_blocks = (unsigned)count;
    mount->formatted = true;
    return true;
}

bool mount_begin(struct mount *mount, const struct cms_disk *disk, struct error *error)
{
    *mount = (struct mount){.disk = disk, .error = error};
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        if (strcmp(shapes[i].type, geometry_of(mount)->type) == 0)
            mount->shape = &shapes[i];
    if (!mount->shape)
        return error_set(error, "a %s cannot hold CMS files; use a 2311, 2314, 3330, 3340 or 3350",
                         geometry_of(mount)->type);
    mount->image = memory_new(geometry_of(mount)->track_size, 1);
    if (!load_track(mount, 0, 0))
        return false;
    if (record_starts(mount, LABEL_BLOCK, label_start))
        return read_master(mount);
    struct track_record record;
    unsigned telling = find_record(mount, LABEL_BLOCK, &record) ? LABEL_BLOCK : 1;
    return !find_record(mount, telling, &record) || record_starts(mount, telling, unfinished) ||
           foreign(mount);
}

void mount_end(struct mount *mount)
{
    memory_free(mount->image);
    mount->image = NULL;
}

/* Record 0 stays. The counts name the minidisk's own cylinder, as a guest would write them. */
static bool lay_out_track(struct mount *mount, unsigned cylinder, unsigned head)
{
    if (!load_track(mount, cylinder, head))
        return false;
    size_t size = geometry_of(mount)->track_size;
    track_format_empty(mount->image, size, mount->disk->first_cylinder + cylinder, head);
    uint8_t *at = mount->image + track_length(mount->image, size) - TRACK_END_SIZE;
    bool paired = mount->shape->paired;
    unsigned first = paired && head % 2 ? STRADDLING_RECORD : 1;
    unsigned last = paired && head % 2 == 0 ? STRADDLING_RECORD : mount->shape->group;
    for (unsigned number = first; number <= last; number++) {
        uint16_t length = paired && number == STRADDLING_RECORD ? CMS_BLOCK / 2 : CMS_BLOCK;
        store_be32(at, cylinder << 16 | head);
        store_be32(at + 4, number << 24 | length);
        if (length < CMS_BLOCK && number == last)
            at[0] |= TRACK_OVERFLOW_FLAG;
        if (cylinder == 0 && head == 0)
            codepage_encode_field(mount->disk->codepage, unfinished, at + TRACK_COUNT_SIZE,
                                  strlen(unfinished));
        at += TRACK_COUNT_SIZE + length;
    }
    memset(at, UINT8_MAX, TRACK_END_SIZE);
    mount->changed = true;
    return true;
}

bool mount_lay_out_tracks(struct mount *mount)
{
    const struct cms_shape *shape = mount->shape;
    unsigned cylinders = MIN(mount->disk->cylinders, shape->most_cylinders);
    unsigned heads = shape->per_cylinder / shape->group * (shape->paired ? 2 : 1);
    for (unsigned track = 0; track < cylinders * heads; track++)
        if (!lay_out_track(mount, track / heads, track % heads))
            return false;
    mount->blocks = cylinders * shape->per_cylinder;
    store_be16(mount->master, MARK_END);
    store_be32(mount->master + MASTER_BLOCKS, mount->blocks);
    store_be32(mount->master + MASTER_CYLINDERS, cylinders);
    mount->master[MASTER_UNIT] = shape->unit;
    return mount_flush(mount);
}

bool mount_write_label(struct mount *mount)
{
    uint8_t block[CMS_BLOCK] = {0};
    codepage_encode_field(mount->disk->codepage, label, block, strlen(label));
    return mount_write(mount, LABEL_BLOCK, block);
}
