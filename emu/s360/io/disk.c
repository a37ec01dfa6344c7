/* The count-key-data disks, from the 2311 to the 3390. */
#include "emu/s360/io/disk.h"

#include "emu/media/volume.h"

enum {
    SENSE_2311_READY = 0xC8,      /* byte 3 */
    SENSE_2314_ON_LINE = 0x40,    /* byte 3 */
    SENSE_AT_CYLINDER_END = 0x04, /* byte 3 */
    SENSE_3340_SMALL = 0x81,      /* byte 2: position sensing, and the size of the module */
    SENSE_3340_LARGE = 0x82,
    SENSE_DATA_CHECK_FORMAT = 0x40, /* byte 7 */
    SENSE_COMPATIBLE = 0x80,        /* byte 27: the first 24 are laid out as on earlier disks */
    MOST_CYLINDERS_IN_SENSE = 4095,
    EARLY_SENSE_BYTES = 6,
    LATER_SENSE_BYTES = 24,
    LATEST_SENSE_BYTES = 32,
};

static void disk_begin(struct device *device)
{
    struct disk *disk = (struct disk *)device;
    disk->file_mask = 0;
    disk->file_mask_set = false;
    disk->index_passed = false;
    disk->prelude = 0;
    disk->previous = 0;
    disk->seen = 0;
    disk->extent = (struct track_extent){0};
    disk->domain = (struct domain){0};
}

bool disk_ready(struct device *device, uint8_t command)
{
    (void)command;
    return device->config.host.volume != NULL;
}

/* Bytes 3 and 5 of a 2311 or 2314. */
static void add_early_sense(const struct disk *disk, uint8_t *sense)
{
    sense[3] = disk_drive(disk)->type == 0x2311 ? SENSE_2311_READY : SENSE_2314_ON_LINE;
    if (sense[1] & SENSE_END_OF_CYLINDER)
        sense[3] |= SENSE_AT_CYLINDER_END;
    if (sense[1] & SENSE_OVERFLOW_INCOMPLETE)
        sense[5] = disk->message;
}

/* Byte 4. */
static uint8_t drive_identity(const struct disk *disk)
{
    unsigned number = disk->device.config.address & 7U;
    switch (disk_drive(disk)->type) {
    case 0x3330:
        return (uint8_t)((number ^ 7) << 3 | number);
    case 0x3340:
    case 0x3350:
        return (uint8_t)(0x80U >> number);
    case 0x3375:
        return (uint8_t)number;
    case 0x3380:
        return disk->device.config.address & 0x0F;
    default:
        return 0;
    }
}

static bool is_smallest_model(const struct disk *disk)
{
    return disk_geometry(disk) == geometry_named(disk_geometry(disk)->type);
}

/* Bytes 5 and 6: the low part of the cylinder, and then its high part above the head. */
static uint16_t arm_position(const struct disk *disk)
{
    const struct drive *drive = disk_drive(disk);
    if (disk_cylinders(disk) > MOST_CYLINDERS_IN_SENSE)
        return UINT16_MAX;
    unsigned shift = drive->control == CONTROL_3830 ? 5 : 4;
    if (drive->type == 0x3375 || (drive->type == 0x3330 && is_smallest_model(disk)))
        shift = 6;
    uint8_t high = (uint8_t)((unsigned)disk->cylinder >> 8 << shift | disk->head);
    return (uint16_t)(disk->cylinder << 8 | high);
}

/* Bytes 2 to 7: the drive, where its arm is, and what was wrong. */
static void add_later_sense(const struct disk *disk, uint8_t *sense)
{
    if (disk_drive(disk)->type == 0x3340)
        sense[2] = is_smallest_model(disk) ? SENSE_3340_SMALL : SENSE_3340_LARGE;
    if (sense[1] & SENSE_OVERFLOW_INCOMPLETE)
        sense[3] = disk->message;
    sense[4] = drive_identity(disk);
    store_be16(sense + 5, arm_position(disk));
    if (sense[0] & SENSE_COMMAND_REJECT)
        sense[7] = disk->message;
    if (sense[0] & SENSE_DATA_CHECK) {
        sense[7] = SENSE_DATA_CHECK_FORMAT;
        store_be16(sense + 8, disk->cylinder);
        store_be16(sense + 10, disk->head);
    }
}

static size_t disk_sense(const struct device *device, uint8_t *sense)
{
    const struct disk *disk = (const struct disk *)device;
    if (!device->config.host.volume) {
        sense[0] = SENSE_INTERVENTION_REQUIRED;
        return LATER_SENSE_BYTES;
    }
    if (disk_control(disk) == CONTROL_2841) {
        add_early_sense(disk, sense);
        return EARLY_SENSE_BYTES;
    }
    add_later_sense(disk, sense);
    if (disk_control(disk) < CONTROL_9343)
        return LATER_SENSE_BYTES;
    sense[27] = SENSE_COMPATIBLE;
    store_be16(sense + 29, disk->cylinder);
    sense[31] = (uint8_t)disk->head;
    return LATEST_SENSE_BYTES;
}

bool disk_accepts(const struct device_config *config, struct error *error)
{
    const struct volume *volume = config->host.volume;
    if (!volume)
        return true;
    const struct disk_geometry *geometry = volume_geometry(volume);
    const char *type = geometry->type;
    if (geometry->code != device_type_geometry(config->type)->code)
        return error_set(error, "%s holds a %s, not a %s; give the device that type",
                         volume_path(volume), type, config->type->name);
    unsigned end = config->first_cylinder + (config->cylinders ? config->cylinders : 1U);
    if (end > volume_cylinders(volume))
        return error_set(error, "the disk ends at %s %u, and %s at %u; move or shorten it",
                         geometry_is_fixed_block(geometry) ? "block" : "cylinder", end - 1,
                         volume_path(volume), volume_cylinders(volume) - 1);
    return true;
}

static bool arm_within_disk(const struct disk *disk)
{
    if (!disk->device.config.host.volume)
        return disk->cylinder == 0 && disk->head == 0;
    return disk->cylinder < disk_cylinders(disk) && disk->head < disk_geometry(disk)->heads;
}

static void disk_reset(struct device *device)
{
    struct disk *disk = (struct disk *)device;
    disk_begin(device);
    memset(disk->path_group, 0, sizeof disk->path_group);
    disk_seek(disk, 0, 0);
}

static void extended_state(struct disk *disk, struct state *state)
{
    state_bytes(state, disk->path_group, sizeof disk->path_group);
    STATE_FIELD(state, disk->previous, 1);
    STATE_FIELD(state, disk->seen, 1);
    STATE_FIELD(state, disk->extent.attributes, 1);
    STATE_FIELD(state, disk->extent.block_size, 2);
    STATE_FIELD(state, disk->extent.first, 4);
    STATE_FIELD(state, disk->extent.last, 4);
    STATE_FIELD(state, disk->domain.operation, 1);
    STATE_FIELD(state, disk->domain.auxiliary, 1);
    STATE_FIELD(state, disk->domain.left, 1);
    STATE_FIELD(state, disk->domain.record_length, 2);
}

static void disk_state(struct device *device, struct state *state)
{
    struct disk *disk = (struct disk *)device;
    STATE_FIELD(state, disk->cylinder, 2);
    STATE_FIELD(state, disk->head, 2);
    disk->orientation = (enum orientation)state_integer(state, disk->orientation, 1);
    STATE_FIELD(state, disk->record, 2);
    STATE_FIELD(state, disk->file_mask, 1);
    STATE_FIELD(state, disk->file_mask_set, 1);
    STATE_FIELD(state, disk->index_passed, 1);
    STATE_FIELD(state, disk->prelude, 1);
    STATE_FIELD(state, disk->message, 1);
    if (state->version >= 2)
        extended_state(disk, state);
    if (!state_require(state, arm_within_disk(disk) && disk->orientation <= AFTER_DATA) &&
        state->loading)
        disk_reset(device);
}

static void disk_report(const struct device *device, struct device_report *report)
{
    const struct disk *disk = (const struct disk *)device;
    report->not_ready = !device->config.host.volume;
    if (!report->not_ready)
        report->position = phrase_of("CYLINDER %u, HEAD %u", disk->cylinder, disk->head);
}

const struct device_model disk_model = {
    .size = sizeof(struct disk),
    .accepts = disk_accepts,
    .reconfigured = disk_reset,
    .ready = disk_ready,
    .select = disk_select,
    .begin = disk_begin,
    .execute = disk_execute,
    .flush = disk_flush,
    .sense = disk_sense,
    .report = disk_report,
    .reset = disk_reset,
    .state = disk_state,
};
