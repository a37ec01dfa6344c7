/*
 * The fixed-block (FBA) disks. Define Extent fences in some blocks and numbers them, Locate picks a
 * run of those, and one Read or Write moves the run. The host deals in groups of blocks.
 */
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "emu/s360/io/disk.h"

enum {
    READ_IPL = 0x02,
    UNCONDITIONAL_RESERVE = 0x14,
    WRITE = 0x41,
    READ = 0x42,
    LOCATE = 0x43,
    DEFINE_EXTENT = 0x63,
    READ_CHARACTERISTICS = 0x64,
    RELEASE = 0x94,
    READ_LOG = 0xA4,
    RESERVE = 0xB4,
    SENSE_ID = 0xE4,
};

enum {
    /* Define Extent's mask. */
    INHIBIT_FORMATTING = 0x00,
    INHIBIT_WRITES = 0x40,
    INVALID_PERMISSION = 0x80,
    INVALID_MASK_BITS = 0x3B,

    /* Locate's operations. */
    OPERATION = 0xEF,
    WRITE_DATA = 0x01,
    READ_REPLICATED = 0x02,
    FORMAT_DEFECTIVE = 0x04,
    WRITE_AND_CHECK = 0x05,
    READ_DATA = 0x06,

    SENSE_OVERRUN = 0x04, /* byte 0 */
    SENSE_BYTES = 24,
    FIXED_BLOCK_CLASS = 0x21,
};

struct fixed_disk {
    struct device device;

    /* These last for a channel program. */
    uint8_t previous; /* command */
    bool extent_defined;
    uint8_t mask;
    uint32_t extent_start; /* the disk's number for the extent's first block */
    uint32_t extent_first; /* the program's number for it */
    uint32_t extent_last;
    bool writing; /* what Locate prepared for */
    uint32_t next_block;
    uint16_t blocks_left;
};

static const struct fixed_drive {
    const char *model;
    uint16_t type;
    uint16_t control_unit;
    uint8_t code;
    uint16_t track_blocks;
    uint16_t cylinder_blocks;
} drives[] = {
    {"3310", 0x3310, 0x4331, 0x01, 32, 352},     {"3370-1", 0x3370, 0x3880, 0x02, 62, 744},
    {"3370-2", 0x3370, 0x3880, 0x05, 62, 744},   {"9313", 0x9313, 0x6310, 0x08, 96, 480},
    {"9332-400", 0x9332, 0x6310, 0x07, 73, 292}, {"9332-600", 0x9332, 0x6310, 0x07, 73, 292},
    {"9335", 0x9335, 0x6310, 0x06, 71, 426},     {"9336-10", 0x9336, 0x6310, 0x11, 63, 315},
    {"9336-20", 0x9336, 0x6310, 0x11, 111, 777}, {"0671-08", 0x0671, 0x6310, 0x12, 63, 504},
    {"0671-04", 0x0671, 0x6310, 0x12, 63, 504},  {"0671", 0x0671, 0x6310, 0x12, 63, 504},
};

static uint32_t blocks_of(const struct fixed_disk *disk)
{
    return device_cylinders(&disk->device.config);
}

static const struct disk_geometry *model_by_size(const struct fixed_disk *disk)
{
    return geometry_of_type(device_type_geometry(disk->device.config.type), blocks_of(disk));
}

static const struct fixed_drive *drive_of(const struct fixed_disk *disk)
{
    size_t i = 0;
    while (i + 1 < COUNT_OF(drives) && strcmp(drives[i].model, model_by_size(disk)->name) != 0)
        i++;
    return &drives[i];
}

static unsigned send(struct fixed_disk *disk, const uint8_t *bytes, size_t length)
{
    transfer_in(&disk->device, bytes, length);
    return RESULT_DONE;
}

static unsigned sense_id(struct fixed_disk *disk)
{
    uint8_t id[] = {0xFF, 0, 0, 0x01, 0, 0, model_by_size(disk)->model};
    store_be16(id + 1, drive_of(disk)->control_unit);
    store_be16(id + 4, drive_of(disk)->type);
    return send(disk, id, sizeof id);
}

static unsigned read_characteristics(struct fixed_disk *disk)
{
    const struct fixed_drive *drive = drive_of(disk);
    /* It works in burst mode and can chain data; its heads move. */
    uint8_t facts[32] = {0x30, 0x08, FIXED_BLOCK_CLASS, drive->code};
    store_be16(facts + 4, FIXED_BLOCK_SIZE);
    store_be32(facts + 6, drive->track_blocks);
    store_be32(facts + 10, drive->cylinder_blocks);
    store_be32(facts + 14, blocks_of(disk));
    return send(disk, facts, sizeof facts);
}

/* The parameters are at fault, and so the command has been under way. */
static unsigned reject_parameters(struct fixed_disk *disk)
{
    if (transfer_failed(&disk->device))
        return RESULT_DONE;
    return device_check(&disk->device, SENSE_COMMAND_REJECT, 0);
}

static void set_extent(struct fixed_disk *disk, uint8_t mask, uint32_t start, uint32_t first,
                       uint32_t last)
{
    disk->extent_defined = true;
    disk->mask = mask;
    disk->extent_start = start;
    disk->extent_first = first;
    disk->extent_last = last;
}

static unsigned define_extent(struct fixed_disk *disk)
{
    uint8_t parameters[16];
    if (transfer_out(&disk->device, parameters, sizeof parameters) < sizeof parameters)
        return reject_parameters(disk);
    uint8_t mask = parameters[0];
    uint32_t start = load_be32(parameters + 4);
    uint32_t first = load_be32(parameters + 8);
    uint32_t last = load_be32(parameters + 12);
    if (disk->extent_defined || mask & INVALID_MASK_BITS ||
        (mask & MASK_WRITES) == INVALID_PERMISSION || last < first ||
        (uint64_t)start + (last - first) >= blocks_of(disk))
        return reject_parameters(disk);
    set_extent(disk, mask, start, first, last);
    return RESULT_DONE;
}

static bool is_permitted(const struct fixed_disk *disk, unsigned operation, unsigned copies,
                         unsigned count)
{
    switch (operation) {
    case READ_DATA:
        return true;
    case READ_REPLICATED:
        return copies > 0 && copies % count == 0;
    case WRITE_DATA:
    case WRITE_AND_CHECK:
        return (disk->mask & MASK_WRITES) != INHIBIT_WRITES;
    case FORMAT_DEFECTIVE:
        return (disk->mask & MASK_WRITES) != INHIBIT_FORMATTING;
    default:
        return false;
    }
}

static bool is_read_only(const struct fixed_disk *disk)
{
    const struct device_config *config = &disk->device.config;
    return config->read_only || !volume_writable(config->host.volume);
}

/* No block is ever defective, so an order to replace one does nothing. */
static unsigned locate(struct fixed_disk *disk)
{
    uint8_t parameters[8];
    if (transfer_out(&disk->device, parameters, sizeof parameters) < sizeof parameters)
        return reject_parameters(disk);
    unsigned operation = parameters[0] & OPERATION;
    uint16_t count = load_be16(parameters + 2);
    uint32_t block = load_be32(parameters + 4);
    if (!disk->extent_defined || count == 0 || block < disk->extent_first ||
        (uint64_t)block + count - 1 > disk->extent_last ||
        !is_permitted(disk, operation, parameters[1], count))
        return reject_parameters(disk);
    disk->writing = operation == WRITE_DATA || operation == WRITE_AND_CHECK;
    if (disk->writing && is_read_only(disk))
        return device_check(&disk->device, SENSE_COMMAND_REJECT, SENSE_WRITE_INHIBITED);
    disk->next_block = disk->extent_start + (block - disk->extent_first);
    disk->blocks_left = operation == FORMAT_DEFECTIVE ? 0 : count;
    return RESULT_DONE;
}

/* `first` is a block of the whole volume. A write changes just these blocks of their group. */
static bool call_host(struct fixed_disk *disk, enum host_request request, uint8_t *image,
                      uint32_t first, uint32_t count)
{
    const struct disk_geometry *geometry = volume_geometry(disk->device.config.host.volume);
    struct host_call call = {
        .request = request,
        .track = first / GROUP_BLOCKS,
        .length = geometry->track_size,
        .first_block = first,
        .blocks = count,
    };
    call.image = image;
    device_call(&disk->device, &call);
    device_spend(&disk->device, disk_host_cycles(geometry, request));
    return call.ok;
}

/* Returns 0, or the result of a failure. What the program does not supply is written as zeros. */
static unsigned move_run(struct fixed_disk *disk, uint8_t *image, uint32_t count)
{
    struct device *device = &disk->device;
    uint32_t first = device->config.first_cylinder + disk->next_block;
    size_t offset = (size_t)(first % GROUP_BLOCKS) * FIXED_BLOCK_SIZE;
    size_t size = (size_t)count * FIXED_BLOCK_SIZE;
    if (!disk->writing) {
        if (!call_host(disk, HOST_READ_TRACK, image, first, count))
            return device_check(device, SENSE_DATA_CHECK, SENSE_PERMANENT_ERROR);
        transfer_in(device, group_blocks(image) + offset, size);
        return 0;
    }
    uint8_t *blocks = group_blocks(image) + offset;
    size_t supplied = transfer_out(device, blocks, size);
    if (supplied == 0 && transfer_failed(device))
        return 0;
    memset(blocks + supplied, 0, size - supplied);
    device->subchannel.data_lost = supplied < size;
    if (!call_host(disk, HOST_WRITE_TRACK, image, first, count))
        return device_check(device, SENSE_EQUIPMENT_CHECK, 0);
    return 0;
}

/* The blocks that are left in this group, and that the CCW in force reaches. */
static uint32_t next_run(const struct fixed_disk *disk)
{
    const struct subchannel *subchannel = &disk->device.subchannel;
    uint32_t first = disk->device.config.first_cylinder + disk->next_block;
    uint32_t count = MIN(disk->blocks_left, GROUP_BLOCKS - first % GROUP_BLOCKS);
    if (subchannel->flags & CCW_CHAIN_DATA)
        count = MIN(count, (uint32_t)subchannel->count / FIXED_BLOCK_SIZE);
    return count;
}

/* Data can be chained only between blocks. A long run goes on in further steps. */
static unsigned move_blocks(struct fixed_disk *disk, uint8_t *image)
{
    const struct subchannel *subchannel = &disk->device.subchannel;
    while (disk->blocks_left > 0 && !transfer_failed(&disk->device) &&
           (disk->writing || !subchannel->data_lost)) {
        bool can_pause = !subchannel->indirection_begun || subchannel->count == 0;
        if (subchannel->spent >= 2 * (uint64_t)STEP_CYCLES && can_pause)
            return RESULT_CONTINUES;
        uint32_t count = next_run(disk);
        if (count == 0)
            return device_check(&disk->device, SENSE_OVERRUN, 0);
        unsigned failure = move_run(disk, image, count);
        if (failure)
            return failure;
        disk->next_block += count;
        disk->blocks_left = (uint16_t)(disk->blocks_left - count);
    }
    return RESULT_DONE;
}

static unsigned transfer(struct fixed_disk *disk)
{
    uint8_t *image = memory_new(1, TRACK_MOST_SIZE);
    unsigned result = move_blocks(disk, image);
    memory_free(image);
    return result;
}

static unsigned read_or_write(struct fixed_disk *disk, bool writing)
{
    bool prepared = disk->previous == LOCATE && disk->blocks_left > 0 && disk->writing == writing;
    if (!prepared || (writing && is_read_only(disk)))
        return device_reject(&disk->device);
    return transfer(disk);
}

static unsigned read_ipl(struct fixed_disk *disk)
{
    if (disk->previous != 0 && disk->previous != READ_IPL)
        return device_reject(&disk->device);
    set_extent(disk, INHIBIT_FORMATTING, 0, 0, blocks_of(disk) - 1);
    disk->writing = false;
    disk->next_block = 0;
    disk->blocks_left = 1;
    return transfer(disk);
}

static unsigned carry_out(struct fixed_disk *disk, uint8_t command)
{
    static const uint8_t empty_log[SENSE_BYTES];
    struct device *device = &disk->device;
    switch (command) {
    case COMMAND_NO_OPERATION:
        return RESULT_DONE | RESULT_IMMEDIATE;
    case READ_IPL:
        return read_ipl(disk);
    case DEFINE_EXTENT:
        return define_extent(disk);
    case LOCATE:
        return locate(disk);
    case READ:
    case WRITE:
        return read_or_write(disk, command == WRITE);
    case SENSE_ID:
        return sense_id(disk);
    case READ_CHARACTERISTICS:
        return read_characteristics(disk);
    case READ_LOG:
        return send(disk, empty_log, sizeof empty_log);
    case RESERVE:
    case RELEASE:
        return disk->extent_defined ? device_reject(device) : device_send_sense(device);
    case UNCONDITIONAL_RESERVE:
        return disk->previous ? device_reject(device) : device_send_sense(device);
    default:
        return device_reject(device);
    }
}

static unsigned fixed_select(struct device *device, uint8_t command)
{
    static const uint8_t others[] = {
        READ_IPL,      UNCONDITIONAL_RESERVE, WRITE,   READ,     LOCATE,
        DEFINE_EXTENT, READ_CHARACTERISTICS,  RELEASE, READ_LOG, RESERVE,
        SENSE_ID};
    if (command == COMMAND_NO_OPERATION)
        return SELECT_IMMEDIATE;
    return memchr(others, command, sizeof others) ? SELECT_ACCEPTED : device_refuse(device);
}

static unsigned fixed_execute(struct device *device, uint8_t command)
{
    struct fixed_disk *disk = (struct fixed_disk *)device;
    unsigned result = carry_out(disk, command);
    if (!(result & RESULT_CONTINUES))
        disk->previous = command;
    return result;
}

static void fixed_begin(struct device *device)
{
    struct fixed_disk *disk = (struct fixed_disk *)device;
    set_extent(disk, 0, 0, 0, 0);
    disk->extent_defined = false;
    disk->previous = 0;
    disk->writing = false;
    disk->next_block = 0;
    disk->blocks_left = 0;
}

static size_t fixed_sense(const struct device *device, uint8_t *sense)
{
    if (!device->config.host.volume)
        sense[0] = SENSE_INTERVENTION_REQUIRED;
    return SENSE_BYTES;
}

static bool is_within_disk(const struct fixed_disk *disk)
{
    uint64_t blocks = disk->device.config.host.volume ? blocks_of(disk) : 1;
    return disk->extent_first <= disk->extent_last &&
           (uint64_t)disk->extent_start + (disk->extent_last - disk->extent_first) < blocks &&
           (uint64_t)disk->next_block + disk->blocks_left <= blocks;
}

static void fixed_state(struct device *device, struct state *state)
{
    struct fixed_disk *disk = (struct fixed_disk *)device;
    STATE_FIELD(state, disk->previous, 1);
    STATE_FIELD(state, disk->extent_defined, 1);
    STATE_FIELD(state, disk->mask, 1);
    STATE_FIELD(state, disk->extent_start, 4);
    STATE_FIELD(state, disk->extent_first, 4);
    STATE_FIELD(state, disk->extent_last, 4);
    STATE_FIELD(state, disk->writing, 1);
    STATE_FIELD(state, disk->next_block, 4);
    STATE_FIELD(state, disk->blocks_left, 2);
    if (!state_require(state, is_within_disk(disk)) && state->loading)
        fixed_begin(device);
}

const struct device_model fixed_block_model = {
    .size = sizeof(struct fixed_disk),
    .accepts = disk_accepts,
    .reconfigured = fixed_begin,
    .ready = disk_ready,
    .select = fixed_select,
    .begin = fixed_begin,
    .execute = fixed_execute,
    .sense = fixed_sense,
    .reset = fixed_begin,
    .state = fixed_state,
};
