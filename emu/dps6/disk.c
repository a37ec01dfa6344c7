/* The disk controller's tasks, for the diskette and the hard disk, and the firmware's boot. */
#include <sys/param.h>

#include "emu/dps6/device_private.h"
#include "emu/dps6/memory_private.h"
#include "emu/media/volume.h"

/* The high byte of the task word. Reading and writing is 10AAA001, whatever the three bits. */
enum task {
    TASK_RECALIBRATE = 0x00,
    TASK_SEEK = 0x01,
    TASK_TRANSFER = 0x81,
    TASK_VARIANTS = 0x38,
};

enum {
    SMALL_SECTOR = 128, /* a diskette of these numbers them from 1 */
};

static enum task task_of(const struct channel *channel)
{
    unsigned task = channel->task >> 8;
    return (task & ~(unsigned)TASK_VARIANTS) == TASK_TRANSFER ? TASK_TRANSFER : task;
}

bool dps6_task_moves_data(const struct channel *channel)
{
    return task_of(channel) == TASK_TRANSFER;
}

const char *dps6_task_name(const struct channel *channel)
{
    if (dps6_task_moves_data(channel))
        return channel->output ? "WRITE" : "READ";
    return task_of(channel) == TASK_SEEK          ? "SEEK"
           : task_of(channel) == TASK_RECALIBRATE ? "RECALIBRATE"
                                                  : "NO SUCH TASK";
}

/* The drive. */

static const struct disk_geometry *geometry_of(const struct device *device)
{
    const struct volume *volume = device->config.host.volume;
    return volume ? volume_geometry(volume) : device_type_geometry(device->config.type);
}

static bool is_diskette(const struct device *device)
{
    return geometry_has_one_size(geometry_of(device));
}

bool dps6_disk_fits(const struct device_config *config, struct error *error)
{
    const struct volume *volume = config->host.volume;
    unsigned end = config->first_cylinder + MAX(config->cylinders, 1U);

    if (!volume)
        return true;
    if (!geometry_fits_drive(volume_geometry(volume), device_type_geometry(config->type)))
        return error_set(error, "%s holds a %s, not a %s; give the device that type",
                         volume_path(volume), volume_geometry(volume)->type, config->type->name);
    if (end > volume_cylinders(volume))
        return error_set(error, "the disk ends at cylinder %u, and %s at %u; move or shorten it",
                         end - 1, volume_path(volume), volume_cylinders(volume) - 1);
    return true;
}

uint16_t dps6_disk_identity(const struct device *device)
{
    const struct disk_geometry *geometry = geometry_of(device);

    if (!is_diskette(device))
        return 0x2361;
    return geometry->sector_size != SMALL_SECTOR ? 0x2017 : geometry->heads == 1 ? 0x2010 : 0x2011;
}

/* What the two configuration words select. */
struct selection {
    unsigned cylinder;
    unsigned head;
    unsigned sector; /* from 0 */
    bool size_fits;
};

static struct selection selection_of(const struct device *device)
{
    unsigned a = device->channels[0].configuration_a;
    unsigned b = device->channels[0].configuration_b;
    bool small = geometry_of(device)->sector_size == SMALL_SECTOR;

    if (!is_diskette(device))
        return (struct selection){a, b >> 8, b & 0xFF, true};
    return (struct selection){a >> 8, a & 0xFF, (b >> 8) - small, (b & 0xFF) == !small};
}

/* Tracks. */

static bool move_track(struct dps6 *cpu, const struct device *device, enum host_request request,
                       unsigned head, uint8_t *image)
{
    const struct disk_geometry *geometry = geometry_of(device);
    struct host_call call = {
        .request = request,
        .track = (device->config.first_cylinder + device->cylinder) * geometry->heads + head,
        .image = image,
        .length = geometry->track_size,
    };

    machine_call_host(&cpu->machine, &device->config, &call);
    return call.ok;
}

/* From byte `first` of the track on. A write fills the rest of its last sector with zeros. */
static void transfer_track(struct dps6 *cpu, struct device *device, unsigned head, size_t first)
{
    const struct disk_geometry *geometry = geometry_of(device);
    struct channel *channel = &device->channels[0];
    uint8_t image[TRACK_MOST_SIZE];

    if (!move_track(cpu, device, HOST_READ_TRACK, head, image)) {
        channel->status |= STATUS_READ_ERROR;
        return;
    }
    uint8_t *sectors = track_sectors(geometry, image);
    size_t end =
        first + dps6_transfer(cpu, channel, sectors + first, track_bytes(geometry) - first);
    if (!channel->output || end == first)
        return;
    memset(sectors + end, 0, roundup(end, (size_t)geometry->sector_size) - end);
    if (!move_track(cpu, device, HOST_WRITE_TRACK, head, image))
        channel->status |= STATUS_FAULT;
}

static bool has_failed(const struct channel *channel)
{
    return channel->status & ~STATUS_ATTENTION;
}

static void transfer(struct dps6 *cpu, struct device *device)
{
    const struct disk_geometry *geometry = geometry_of(device);
    struct channel *channel = &device->channels[0];
    struct selection at = selection_of(device);
    size_t track = track_bytes(geometry);
    size_t byte = at.head * track + (size_t)at.sector * geometry->sector_size + channel->offset;

    if (at.cylinder != device->cylinder || at.cylinder >= device_cylinders(&device->config) ||
        at.head >= geometry->heads || at.sector >= geometry->sectors || !at.size_fits)
        channel->status |= STATUS_NOT_FOUND;
    else if (channel->output && device->config.read_only)
        channel->status |= STATUS_FAULT;
    for (; channel->range > 0 && !has_failed(channel); byte += track - byte % track) {
        if (byte / track < geometry->heads)
            transfer_track(cpu, device, (unsigned)(byte / track), byte % track);
        else
            channel->status |= STATUS_NOT_FOUND;
    }
    channel->offset = 0;
}

void dps6_finish_disk(struct dps6 *cpu, struct device *device)
{
    struct channel *channel = &device->channels[0];
    enum task task = task_of(channel);
    unsigned cylinder = task == TASK_SEEK ? selection_of(device).cylinder : 0;

    if (!device->config.host.volume || (task != TASK_TRANSFER && task > TASK_SEEK))
        channel->status |= STATUS_FAULT;
    else if (task == TASK_TRANSFER)
        transfer(cpu, device);
    else if (cylinder < device_cylinders(&device->config))
        device->cylinder = (uint16_t)cylinder;
    else
        channel->status |= STATUS_SEEK_ERROR;
}

/* Booting. */

static bool refuse_boot(struct dps6 *cpu, struct load_failure failure)
{
    cpu->load_failure = failure;
    cpu->processor.waiting = true;
    return false;
}

bool dps6_boot(struct dps6 *cpu)
{
    static const uint8_t blank[DPS6_BOOT_BYTES];
    const struct device *device = dps6_device(cpu, cpu->boot_device);
    uint8_t image[TRACK_MOST_SIZE];

    cpu->booting = false;
    if (device && is_console(device))
        return refuse_boot(
            cpu, (struct load_failure){.cause = LOAD_NO_PROGRAM,
                                       .why = "it is a console; name a diskette or a disk"});
    if (!device || !device->config.host.volume)
        return refuse_boot(cpu, (struct load_failure){.cause = LOAD_NOT_READY});
    if (!move_track(cpu, device, HOST_READ_TRACK, 0, image))
        return refuse_boot(cpu, (struct load_failure){.cause = LOAD_UNREADABLE});

    const uint8_t *sector = track_sectors(geometry_of(device), image);
    if (memcmp(sector, blank, sizeof blank) == 0)
        return refuse_boot(
            cpu,
            (struct load_failure){.cause = LOAD_NO_PROGRAM,
                                  .why = "its first sector is blank; write a boot program there"});
    dps6_set_real_bytes(cpu, DPS6_BOOT_ADDRESS * DPS6_WORD_SIZE, sector, DPS6_BOOT_BYTES);
    cpu->processor.p = DPS6_BOOT_ADDRESS;
    cpu->processor.is.r[1] = cpu->boot_device;
    return true;
}
