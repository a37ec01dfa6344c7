/* The 2311, 2314, 3330, 3340 and 3350. */
#include "emu/s360/io/disk.h"

#include "emu/media/volume.h"

enum {
    SENSE_2311_READY = 0xC8,      /* byte 3 */
    SENSE_2314_ON_LINE = 0x40,    /* byte 3 */
    SENSE_AT_CYLINDER_END = 0x04, /* byte 3 */
    SENSE_3340_SMALL = 0x81,      /* byte 2: position sensing, and the size of the module */
    SENSE_3340_LARGE = 0x82,
    SENSE_DATA_CHECK_FORMAT = 0x40, /* byte 7 */
};

static void disk_begin(struct device *device)
{
    struct disk *disk = (struct disk *)device;
    disk->file_mask = 0;
    disk->file_mask_set = false;
    disk->index_passed = false;
    disk->prelude = 0;
}

static bool disk_ready(struct device *device, uint8_t command)
{
    (void)command;
    return device->config.host.volume != NULL;
}

static bool is_type(const struct disk *disk, const char *type)
{
    return strcmp(disk_geometry(disk)->type, type) == 0;
}

/* Bytes 2 to 7: the drive, where its arm is, and what was wrong. */
static void add_later_sense(const struct disk *disk, uint8_t *sense)
{
    const struct disk_geometry *geometry = disk_geometry(disk);
    bool smallest = geometry == geometry_named(geometry->type);
    unsigned drive = disk->device.config.address & 7U;
    unsigned high_shift = is_type(disk, "3330") && smallest ? 6 : 5;
    if (is_type(disk, "3340"))
        sense[2] = smallest ? SENSE_3340_SMALL : SENSE_3340_LARGE;
    sense[4] = (uint8_t)(is_type(disk, "3330") ? (drive ^ 7) << 3 | drive : 0x80U >> drive);
    sense[5] = (uint8_t)disk->cylinder;
    sense[6] = (uint8_t)((unsigned)disk->cylinder >> 8 << high_shift | disk->head);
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
        return SENSE_MOST_BYTES;
    }
    if (disk_is_later(disk)) {
        add_later_sense(disk, sense);
    } else {
        sense[3] = is_type(disk, "2311") ? SENSE_2311_READY : SENSE_2314_ON_LINE;
        if (sense[1] & SENSE_END_OF_CYLINDER)
            sense[3] |= SENSE_AT_CYLINDER_END;
    }
    return disk_geometry(disk)->sense_bytes;
}

static bool disk_accepts(const struct device_config *config, struct error *error)
{
    const struct volume *volume = config->host.volume;
    if (!volume)
        return true;
    const char *type = volume_geometry(volume)->type;
    if (volume_geometry(volume)->code != device_type_geometry(config->type)->code)
        return error_set(error, "%s holds a %s, not a %s; give the device that type",
                         volume_path(volume), type, config->type->name);
    unsigned end = config->first_cylinder + (config->cylinders ? config->cylinders : 1U);
    if (end > volume_cylinders(volume))
        return error_set(error, "the disk ends at cylinder %u, and %s at %u; move or shorten it",
                         end - 1, volume_path(volume), volume_cylinders(volume) - 1);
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
    disk_begin(device);
    disk_seek((struct disk *)device, 0, 0);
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
    if (!state_require(state, arm_within_disk(disk) && disk->orientation <= AFTER_DATA) &&
        state->loading)
        disk_reset(device);
}

const struct device_model disk_model = {
    .size = sizeof(struct disk),
    .accepts = disk_accepts,
    .reconfigured = disk_reset,
    .ready = disk_ready,
    .begin = disk_begin,
    .execute = disk_execute,
    .flush = disk_flush,
    .sense = disk_sense,
    .reset = disk_reset,
    .state = disk_state,
};
