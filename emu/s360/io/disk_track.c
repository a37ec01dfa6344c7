#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "emu/s360/io/disk.h"

enum {
    TRACK_READ_CYCLES = 150, /* for each TRACK_PIECE of an image, or part of one */
    TRACK_WRITE_CYCLES = 400,
    TRACK_PIECE = 20 << 10,
    RECORDS_PER_CYCLE = 2,       /* when a track is walked */
    FIRST_FLAGLESS_SIZE = 32768, /* in cylinders */
};

const struct disk_geometry *disk_geometry(const struct disk *disk)
{
    return volume_geometry(disk->device.config.host.volume);
}

unsigned disk_cylinders(const struct disk *disk)
{
    return device_cylinders(&disk->device.config);
}

uint8_t disk_overflow_flag(const struct disk *disk)
{
    bool small = volume_cylinders(disk->device.config.host.volume) < FIRST_FLAGLESS_SIZE;
    return small ? TRACK_OVERFLOW_FLAG : 0;
}

bool disk_fail(struct disk *disk, uint8_t sense0, uint8_t sense1)
{
    device_check(&disk->device, sense0, sense1);
    return false;
}

static unsigned real_cylinder(const struct disk *disk)
{
    return disk->device.config.first_cylinder + disk->cylinder;
}

size_t disk_host_cycles(const struct disk_geometry *geometry, enum host_request request)
{
    size_t pieces = geometry->track_size / TRACK_PIECE + 1U;
    return pieces * (request == HOST_READ_TRACK ? TRACK_READ_CYCLES : TRACK_WRITE_CYCLES);
}

static bool move_image(struct disk *disk, enum host_request request)
{
    const struct disk_geometry *geometry = disk_geometry(disk);
    struct host_call call = {
        .request = request,
        .track = real_cylinder(disk) * geometry->heads + disk->head,
        .image = disk->image,
        .length = geometry->track_size,
    };
    device_call(&disk->device, &call);
    device_spend(&disk->device, disk_host_cycles(geometry, request));
    return call.ok;
}

static bool on_record(const struct disk *disk)
{
    return disk->orientation >= AFTER_COUNT;
}

static bool ends_at(const struct disk *disk, size_t offset)
{
    return load_be64(disk->image + offset) == UINT64_MAX;
}

static size_t after(const struct disk *disk, size_t offset)
{
    return offset + count_record_size(disk->image + offset);
}

static size_t next_offset(const struct disk *disk)
{
    return on_record(disk) ? after(disk, disk->offset) : TRACK_HOME_SIZE;
}

/* Another machine may have rewritten the track since the last step. */
static void find_record(struct disk *disk)
{
    disk->offset = TRACK_HOME_SIZE;
    if (!on_record(disk))
        return;
    for (unsigned i = 0; i < disk->record && !ends_at(disk, disk->offset); i++)
        disk->offset = after(disk, disk->offset);
    if (ends_at(disk, disk->offset)) {
        disk->orientation = AFTER_INDEX;
        disk->prelude = 0;
    }
}

bool disk_load(struct disk *disk)
{
    if (disk->loaded)
        return true;
    size_t size = disk_geometry(disk)->track_size;
    if (!disk->image)
        disk->image = memory_resize(NULL, size, 1);
    if (!move_image(disk, HOST_READ_TRACK) || track_length(disk->image, size) == 0)
        return disk_fail(disk, SENSE_DATA_CHECK, SENSE_PERMANENT_ERROR);
    disk->loaded = true;
    find_record(disk);
    return true;
}

static bool unload(struct disk *disk)
{
    bool written = !disk->changed || move_image(disk, HOST_WRITE_TRACK);
    disk->loaded = false;
    disk->changed = false;
    return written || disk_fail(disk, SENSE_EQUIPMENT_CHECK, 0);
}

bool disk_flush(struct device *device)
{
    struct disk *disk = (struct disk *)device;
    bool written = unload(disk);
    memory_free(disk->image);
    disk->image = NULL;
    return written;
}

bool disk_seek(struct disk *disk, unsigned cylinder, unsigned head)
{
    if ((cylinder != disk->cylinder || head != disk->head) && !unload(disk))
        return false;
    disk->cylinder = (uint16_t)cylinder;
    disk->head = (uint16_t)head;
    disk->orientation = AFTER_INDEX;
    disk->index_passed = false;
    return true;
}

bool disk_in_extent(const struct disk *disk, unsigned cylinder, unsigned head)
{
    uint32_t track = cylinder << 16 | head;
    if (cylinder >= disk_cylinders(disk))
        return false;
    return !(disk->seen & SEEN_EXTENT) ||
           (track >= disk->extent.first && track <= disk->extent.last);
}

bool disk_position(struct disk *disk, unsigned cylinder, unsigned head)
{
    if (!disk_in_extent(disk, cylinder, head))
        return disk_fail(disk, 0, SENSE_FILE_PROTECTED);
    disk->seen |= SEEN_POSITIONING;
    return disk_seek(disk, cylinder, head);
}

bool disk_next_head(struct disk *disk)
{
    bool last = disk->head + 1 >= disk_geometry(disk)->heads;
    if (!disk_in_domain(disk) && (disk->file_mask & MASK_SEEKS) == MASK_NO_SEEKS)
        return disk_fail(disk, 0, SENSE_FILE_PROTECTED);
    if (!disk_in_domain(disk) && last)
        return disk_fail(disk, 0, SENSE_END_OF_CYLINDER);
    return disk_position(disk, disk->cylinder + (last ? 1U : 0U), last ? 0 : disk->head + 1U) &&
           disk_load(disk);
}

static bool pass_index(struct disk *disk)
{
    disk->orientation = AFTER_INDEX;
    if (disk->index_passed)
        return disk_fail(disk, 0, SENSE_NO_RECORD_FOUND);
    disk->index_passed = true;
    return true;
}

bool disk_at_last_record(const struct disk *disk)
{
    return ends_at(disk, next_offset(disk));
}

static void step_to_count(struct disk *disk)
{
    disk->record = on_record(disk) ? (uint16_t)(disk->record + 1) : 0;
    disk->offset = next_offset(disk);
    disk->orientation = AFTER_COUNT;
}

bool disk_next_record(struct disk *disk, bool multitrack, bool record_zero_too)
{
    for (bool moved_on = false;;) {
        if (!disk_at_last_record(disk)) {
            step_to_count(disk);
            if (disk->record > 0 || record_zero_too)
                return true;
        } else if (moved_on && disk_in_domain(disk)) {
            return disk_fail(disk, 0, SENSE_NO_RECORD_FOUND);
        } else if (multitrack ? disk_next_head(disk) : pass_index(disk)) {
            moved_on = true;
        } else {
            return false;
        }
    }
}

uint8_t *disk_record(const struct disk *disk)
{
    return disk->image + disk->offset;
}

/* Until its guest formats it, a minidisk's record 0 names the cylinder of the whole volume. */
void disk_count(const struct disk *disk, uint8_t count[TRACK_COUNT_SIZE])
{
    memcpy(count, disk_record(disk), TRACK_COUNT_SIZE);
    count[0] &= (uint8_t)~disk_overflow_flag(disk);
    if (disk->record == 0 && load_be16(count) == real_cylinder(disk))
        store_be16(count, disk->cylinder);
}

void disk_erase(struct disk *disk)
{
    size_t end = next_offset(disk);
    size_t old_end = end;
    while (!ends_at(disk, old_end))
        old_end = after(disk, old_end);
    memset(disk->image + end + TRACK_END_SIZE, 0, old_end - end);
    store_be64(disk->image + end, UINT64_MAX);
    disk->changed = true;
}

/*
 * Systems differ a little in what they reckon that a track holds, and believe whatever the volume's
 * table of contents tells them. So the only limit is the image's, exactly as Hercules draws it.
 */
bool disk_append(struct disk *disk, const uint8_t count[TRACK_COUNT_SIZE])
{
    size_t start = next_offset(disk);
    size_t end = start + count_record_size(count);
    disk_erase(disk);
    if (end + TRACK_END_SIZE >= disk_geometry(disk)->track_size)
        return disk_fail(disk, 0, SENSE_TRACK_OVERRUN);
    memset(disk->image + start, 0, end - start);
    memcpy(disk->image + start, count, TRACK_COUNT_SIZE);
    store_be64(disk->image + end, UINT64_MAX);
    step_to_count(disk);
    return true;
}

static unsigned cost_at(const struct disk *disk, const struct drive *drive, size_t offset)
{
    const uint8_t *count = disk->image + offset;
    return drive_record_cost(drive, count_key_length(count), count_data_length(count));
}

/* IBM's formula, given the cost of the records between record 0 and this one. */
static unsigned sector_after(const struct drive *drive, unsigned cost)
{
    return (drive->lead + cost) / drive->sector_size;
}

unsigned disk_sector(const struct disk *disk)
{
    if (!on_record(disk) || disk->record == 0)
        return 0;
    const struct drive *drive = disk_drive(disk);
    unsigned cost = 0;
    for (size_t at = after(disk, TRACK_HOME_SIZE); at < disk->offset; at = after(disk, at))
        cost += cost_at(disk, drive, at);
    unsigned sector = sector_after(drive, cost);
    return sector < drive->sectors ? sector : drive->sectors - 1U;
}

/* A track that holds more than a real one did has as many more sectors as its records need. */
bool disk_turn_to(struct disk *disk, unsigned sector)
{
    const struct drive *drive = disk_drive(disk);
    disk->orientation = AFTER_INDEX;
    unsigned cost = 0;
    while (sector > 0 && !disk_at_last_record(disk)) {
        if (on_record(disk)) {
            if (sector_after(drive, cost) >= sector)
                break;
            cost += cost_at(disk, drive, next_offset(disk));
        }
        step_to_count(disk);
        disk->orientation = AFTER_DATA;
    }
    device_spend(&disk->device, disk->record / RECORDS_PER_CYCLE);
    /* Systems' formulas for the other types vary, and a search from the index misses nothing. */
    if (drive->control != CONTROL_3830)
        disk->orientation = AFTER_INDEX;
    return sector < drive->sectors || sector <= sector_after(drive, cost);
}
