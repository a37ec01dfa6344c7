/*
 * Changes to a disk. As in LAB, the map of blocks in use is worked out from the directory before a
 * change and again after it, and the one on the disk is only written, for CMS's sake.
 */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/cms/private.h"

enum {
    MOST_MAP_BLOCKS = 10,
    BLOCKS_HELD_BACK = 2, /* besides the map's, so that a file can always be erased */
};

struct change {
    struct mount mount;
    struct cms_listing listing;
    uint8_t map[MASTER_MAP_SIZE + MOST_MAP_BLOCKS * CMS_BLOCK];
    unsigned used;
    unsigned highest; /* the last byte of the map that is in use */
    unsigned next;    /* no block before this one is free */
    bool full;
};

static unsigned blocks_for(size_t amount, size_t each)
{
    return (unsigned)((amount + each - 1) / each);
}

static unsigned map_blocks(const struct change *change)
{
    unsigned bytes = blocks_for(change->mount.blocks, 8);
    return bytes > MASTER_MAP_SIZE ? blocks_for(bytes - MASTER_MAP_SIZE, CMS_BLOCK) : 0;
}

/* False if there is no such block. */
static bool mark(struct change *change, unsigned block)
{
    if (block == 0 || block > change->mount.blocks)
        return false;
    unsigned byte = (block - 1) / 8;
    uint8_t bit = (uint8_t)(0x80 >> (block - 1) % 8);
    change->used += !(change->map[byte] & bit);
    change->map[byte] |= bit;
    change->highest = MAX(change->highest, byte);
    return true;
}

static void mark_list(struct change *change, const uint8_t *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        mark(change, load_be16(list + 2 * i));
}

static bool mark_file(struct change *change, const struct cms_entry *entry)
{
    uint8_t first[FIRST_LINK_SIZE];
    if (!mark(change, chain_block(&change->mount, entry)))
        return true; /* it is damaged, but can be erased */
    if (!chain_read(&change->mount, entry, first))
        return false;
    mark_list(change, first + (size_t)2 * FURTHER_LINKS, DIRECT_BLOCKS);
    for (size_t i = 0; i < FURTHER_LINKS; i++) {
        uint8_t link[CMS_BLOCK];
        if (!mark(change, load_be16(first + 2 * i)))
            continue;
        if (!mount_read(&change->mount, load_be16(first + 2 * i), link))
            return false;
        mark_list(change, link, BLOCKS_PER_LINK);
    }
    return true;
}

/* Marks each block that the master directory in memory leads to. */
static bool make_map(struct change *change)
{
    struct mount *mount = &change->mount;
    memset(change->map, 0, sizeof change->map);
    change->used = change->highest = 0;
    change->next = 1;
    for (unsigned block = 1; block <= MASTER_BLOCK; block++)
        mark(change, block);
    const uint8_t *end = mount->master + (size_t)2 * mount->directory_blocks;
    mark_list(change, mount->master, mount->directory_blocks);
    if (load_be16(end) == MARK_MAP_FOLLOWS)
        mark_list(change, end + 2, map_blocks(change));
    memory_free(change->listing.entries);
    bool sound = mount_list(mount, &change->listing);
    for (size_t i = 0; sound && i < change->listing.count; i++)
        sound = mark_file(change, &change->listing.entries[i]);
    return sound;
}

static bool has_room(struct change *change, unsigned blocks)
{
    change->full = change->used + blocks > change->mount.blocks;
    return !change->full || error_set(change->mount.error, "the disk is full, and no file was "
                                                           "changed; ERASE one that you can spare");
}

/* The caller has seen that there is room. */
static uint16_t take(struct change *change)
{
    for (unsigned before = change->used; change->used == before && mark(change, change->next);)
        change->next++;
    return (uint16_t)(change->next - 1);
}

/* Writes a free block, and stores its number. */
static bool put_block(struct change *change, const uint8_t *data, size_t length, uint8_t *name)
{
    uint8_t block[CMS_BLOCK] = {0};
    memcpy(block, data, MIN(length, CMS_BLOCK));
    store_be16(name, take(change));
    return mount_write(&change->mount, load_be16(name), block);
}

static bool write_master(struct change *change)
{
    struct mount *mount = &change->mount;
    uint8_t *end = mount->master + (size_t)2 * mount->directory_blocks;
    store_be16(end, map_blocks(change) ? MARK_MAP_FOLLOWS : MARK_END);
    for (size_t i = 1; i <= map_blocks(change); i++)
        store_be16(end + 2 * i, take(change));
    if (!make_map(change))
        return false;
    for (size_t i = 0; i < map_blocks(change); i++)
        if (!mount_write(mount, load_be16(end + 2 + 2 * i),
                         change->map + MASTER_MAP_SIZE + i * CMS_BLOCK))
            return false;
    store_be32(mount->master + MASTER_USED, change->used);
    store_be32(mount->master + MASTER_LEFT, mount->blocks - change->used);
    store_be32(mount->master + MASTER_HIGHEST, change->highest);
    memcpy(mount->master + MASTER_MAP, change->map, MASTER_MAP_SIZE);
    memset(mount->master + MASTER_SPARE, 0, CMS_BLOCK - MASTER_SPARE);
    return mount_flush(mount) && mount_write(mount, MASTER_BLOCK, mount->master) &&
           (mount->formatted || mount_write_label(mount)) && mount_flush(mount);
}

/* The slot may lie in the block after the directory's last. */
static bool commit(struct change *change, unsigned slot, const uint8_t fst[CMS_ENTRY_SIZE])
{
    struct mount *mount = &change->mount;
    size_t number = slot / ENTRIES_PER_BLOCK;
    uint8_t *name = mount->master + 2 * number;
    uint8_t block[CMS_BLOCK] = {0};
    if (number == mount->directory_blocks)
        mount->directory_blocks++;
    else if (!mount_read(mount, load_be16(name), block))
        return false;
    memcpy(block + (size_t)(slot % ENTRIES_PER_BLOCK) * CMS_ENTRY_SIZE, fst, CMS_ENTRY_SIZE);
    return has_room(change, 1 + map_blocks(change)) &&
           put_block(change, block, sizeof block, name) && write_master(change);
}

static bool put_data(struct change *change, const struct buffer *data, uint8_t *chain)
{
    uint8_t first[FIRST_LINK_SIZE] = {0};
    uint8_t link[CMS_BLOCK] = {0};
    size_t count = blocks_for(data->length, CMS_BLOCK);
    for (size_t i = 0; i < count; i++) {
        bool direct = i < DIRECT_BLOCKS;
        size_t beyond = direct ? 0 : i - DIRECT_BLOCKS;
        uint8_t *name =
            direct ? first + 2 * (FURTHER_LINKS + i) : link + 2 * (beyond % BLOCKS_PER_LINK);
        if (!put_block(change, data->data + i * CMS_BLOCK, data->length - i * CMS_BLOCK, name))
            return false;
        if (direct || (i + 1 < count && (beyond + 1) % BLOCKS_PER_LINK))
            continue;
        if (!put_block(change, link, sizeof link, first + 2 * (beyond / BLOCKS_PER_LINK)))
            return false;
        memset(link, 0, sizeof link);
    }
    if (!put_block(change, first, sizeof first, chain))
        return false;
    if (change->mount.shape->paired && load_be16(chain) >> 13 == 2) /* see chain_block */
        store_be16(chain, (uint16_t)(load_be16(chain) + 0x6000));
    return true;
}

static void describe(const struct codepage *codepage, const struct cms_name *id,
                     const struct cms_file *file, time_t now, uint8_t fst[CMS_ENTRY_SIZE])
{
    struct tm date = {0};
    gmtime_r(&now, &date);
    const int parts[] = {date.tm_mon + 1, date.tm_mday, date.tm_hour, date.tm_min};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        fst[FST_DATE + i] = (uint8_t)(parts[i] / 10 * 16 + parts[i] % 10);
    char year[4];
    snprintf(year, sizeof year, "%02d", date.tm_year % 100);
    codepage_encode_field(codepage, year, fst + FST_YEAR, 2);
    codepage_encode_field(codepage, id->name, fst, CMS_WORD);
    codepage_encode_field(codepage, id->type, fst + FST_TYPE, CMS_WORD);
    codepage_encode_field(codepage, "A1", fst + FST_MODE, 2);
    fst[FST_FORMAT] = codepage->to_ebcdic[file->fixed ? 'F' : 'V'];
    store_be16(fst + FST_WRITE, (uint16_t)(file->records + 1));
    store_be16(fst + FST_READ, 1);
    store_be16(fst + FST_RECORDS, (uint16_t)file->records);
    store_be32(fst + FST_WIDTH, file->width);
    store_be16(fst + FST_BLOCKS, (uint16_t)blocks_for(file->data.length, CMS_BLOCK));
}

static unsigned slot_for(const struct cms_listing *listing, const struct cms_name *id)
{
    const struct cms_entry *old = listing_find(listing, id);
    if (old)
        return old->slot;
    unsigned slot = 0;
    while (slot < listing->count && listing->entries[slot].slot == slot)
        slot++;
    return slot;
}

static bool put_file(struct change *change, const struct cms_name *id, const struct cms_file *file,
                     time_t now)
{
    struct error *error = change->mount.error;
    unsigned blocks = blocks_for(file->data.length, CMS_BLOCK);
    if (file->records == 0)
        return error_set(error, "a file needs at least one record; add one, or ERASE the file");
    if (file->records > CMS_MOST_RECORDS || blocks > MOST_FILE_BLOCKS)
        return error_set(error, "a file holds %d records and %d blocks at most; split it",
                         CMS_MOST_RECORDS, MOST_FILE_BLOCKS);
    if ((!change->mount.formatted && !mount_lay_out_tracks(&change->mount)) || !make_map(change))
        return false;
    unsigned slot = slot_for(&change->listing, id);
    change->full = slot >= MOST_DIRECTORY_BLOCKS * ENTRIES_PER_BLOCK;
    if (change->full)
        return error_set(error, "a disk holds %u files at most; ERASE one that you can spare",
                         slot);
    unsigned links = 1 + blocks_for(MAX(blocks, DIRECT_BLOCKS) - DIRECT_BLOCKS, BLOCKS_PER_LINK);
    uint8_t fst[CMS_ENTRY_SIZE] = {0};
    describe(change->mount.disk->codepage, id, file, now, fst);
    return has_room(change, blocks + links + map_blocks(change) + BLOCKS_HELD_BACK) &&
           put_data(change, &file->data, fst + FST_CHAIN) && commit(change, slot, fst);
}

static enum cms_result end_change(struct change *change, bool done)
{
    mount_end(&change->mount);
    memory_free(change->listing.entries);
    if (done)
        return CMS_DONE;
    return change->full ? CMS_FULL : CMS_FAILED;
}

enum cms_result cms_write(const struct cms_disk *disk, const struct cms_name *id,
                          const struct cms_file *file, time_t now, struct error *error)
{
    struct change change = {0};
    return end_change(&change,
                      mount_begin(&change.mount, disk, error) && put_file(&change, id, file, now));
}

enum cms_result cms_erase(const struct cms_disk *disk, const struct cms_name *id,
                          struct error *error)
{
    static const uint8_t unused[CMS_ENTRY_SIZE];
    struct change change = {0};
    if (!mount_begin(&change.mount, disk, error) || !make_map(&change))
        return end_change(&change, false);
    const struct cms_entry *entry = listing_find(&change.listing, id);
    if (entry)
        return end_change(&change, commit(&change, entry->slot, unused));
    end_change(&change, false);
    cms_say_absent(id, error);
    return CMS_ABSENT;
}
