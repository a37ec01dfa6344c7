/*
 * Pages that no block holds, for debuggers. RASL tells where some are. For the others, the
 * supervisor may describe its table of files in assigned storage.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/debraine/cpu/processor.h"
#include "emu/media/volume.h"
#include "emu/s360/io/channel.h"

enum {
    FILE_ENTRY_BYTES = 12,
    SECTORS_PER_PAGE = PAGE_BYTES / FIXED_BLOCK_SIZE,
};

static struct page_home home_by_table(const struct processor *cpu, operand_address address)
{
    const uint8_t *assigned = storage_bytes(&cpu->storage, 0);
    uint64_t at = load_be32(assigned + ASSIGNED_FILE_TABLE);
    unsigned count = load_be16(assigned + ASSIGNED_FILE_COUNT);
    uint32_t page = (uint32_t)address >> PAGE_SHIFT;
    uint8_t entry[FILE_ENTRY_BYTES];
    for (; count-- > 0 && machine_read(&cpu->machine, at, entry, sizeof entry);
         at += load_be16(assigned + ASSIGNED_FILE_ENTRY_SIZE)) {
        uint64_t cell = load_be64(entry);
        uint32_t sector = load_be32(entry + 8);
        if (cell >> 32 != address >> 32 || page > cell_last_page(cell))
            continue;
        if (cell_marks(cell) & MARK_ASSIGNED)
            return (struct page_home){.kind = HOME_DRUM, .place = (uint16_t)cell + page};
        if (sector)
            return (struct page_home){HOME_DISK,
                                      (uint64_t)sector + (uint64_t)page * SECTORS_PER_PAGE,
                                      load_be16(assigned + ASSIGNED_FILE_DISK)};
    }
    return (struct page_home){.kind = HOME_UNKNOWN};
}

struct page_home debraine_home_of(const struct processor *cpu, operand_address address)
{
    uint32_t page;
    struct page_home home = debraine_find_on_drum(cpu, address, &page) != NO_CELL
                                ? (struct page_home){.kind = HOME_DRUM, .place = page}
                                : home_by_table(cpu, address);
    return home.kind == HOME_DRUM && home.place >= DRUM_PAGES
               ? (struct page_home){.kind = HOME_UNKNOWN}
               : home;
}

/* Null unless a page from that sector on lies on a fixed-block disk. */
static const struct device_config *disk_with(const struct processor *cpu, uint16_t device,
                                             uint64_t sector)
{
    const struct device_config *disk = channel_device(cpu->channels, device);
    if (!disk || !disk->host.volume || !device_type_is_fixed_block(disk->type))
        return NULL;
    return sector + SECTORS_PER_PAGE <= device_cylinders(disk) ? disk : NULL;
}

/* The call that reads the group of sectors in which a byte of the volume lies. */
static struct host_call reading(const struct device_config *disk, uint64_t byte, uint8_t *image)
{
    struct host_call call = {
        .request = HOST_READ_TRACK,
        .track = (unsigned)(byte / GROUP_SIZE),
        .length = volume_geometry(disk->host.volume)->track_size,
    };
    call.image = image;
    return call;
}

static size_t group_part(uint64_t byte, size_t length)
{
    size_t room = GROUP_SIZE - byte % GROUP_SIZE;
    return length < room ? length : room;
}

static uint64_t byte_of_volume(const struct device_config *disk, uint64_t sector, size_t offset)
{
    return (disk->first_cylinder + sector) * FIXED_BLOCK_SIZE + offset;
}

/* Looking is no call of the machine's, so history does not record it. */
static bool read_disk(const struct processor *cpu, struct page_home home, size_t offset,
                      uint8_t *bytes, size_t length)
{
    const struct device_config *disk = disk_with(cpu, home.device, home.place);
    if (!disk)
        return false;
    uint8_t *image = memory_new(1, TRACK_MOST_SIZE);
    struct host_call call = {.ok = true};
    for (size_t done = 0, part; done < length && call.ok; done += part) {
        uint64_t byte = byte_of_volume(disk, home.place, offset + done);
        call = reading(disk, byte, image);
        part = group_part(byte, length - done);
        host_perform(&disk->host, &call);
        if (call.ok)
            memcpy(bytes + done, group_blocks(image) + byte % GROUP_SIZE, part);
    }
    memory_free(image);
    return call.ok;
}

static bool write_disk(struct processor *cpu, struct page_home home, size_t offset,
                       const uint8_t *bytes, size_t length)
{
    const struct device_config *disk = disk_with(cpu, home.device, home.place);
    if (!disk || disk->read_only || !volume_writable(disk->host.volume))
        return false;
    uint8_t *image = memory_new(1, TRACK_MOST_SIZE);
    struct host_call call = {.ok = true};
    for (size_t done = 0, part; done < length && call.ok; done += part) {
        uint64_t byte = byte_of_volume(disk, home.place, offset + done);
        call = reading(disk, byte, image);
        part = group_part(byte, length - done);
        machine_call_host(&cpu->machine, disk, &call);
        if (!call.ok)
            break;
        memcpy(group_blocks(image) + byte % GROUP_SIZE, bytes + done, part);
        call.request = HOST_WRITE_TRACK;
        call.first_block = (unsigned)(byte / FIXED_BLOCK_SIZE);
        call.blocks = (unsigned)((byte + part - 1) / FIXED_BLOCK_SIZE) - call.first_block + 1;
        machine_call_host(&cpu->machine, disk, &call);
    }
    memory_free(image);
    return call.ok;
}

bool debraine_read_drum(const struct machine *machine, uint32_t page, uint8_t out[PAGE_BYTES])
{
    if (page < DRUM_PAGES)
        memcpy(out, storage_bytes(&processor_of(machine)->drum, page * PAGE_BYTES), PAGE_BYTES);
    return page < DRUM_PAGES;
}

bool debraine_read_disk(const struct machine *machine, uint16_t device, uint32_t sector,
                        uint8_t out[PAGE_BYTES])
{
    return read_disk(processor_of(machine), (struct page_home){HOME_DISK, sector, device}, 0, out,
                     PAGE_BYTES);
}

/* Of some bytes within one page. */
static struct page_home home_of_bytes(const struct processor *cpu, uint64_t virtual, size_t length)
{
    operand_address address;
    if (!symbolic_as_pair(virtual, &address) || page_part(address, length) != length)
        return (struct page_home){.kind = HOME_UNKNOWN};
    return debraine_home_of(cpu, address);
}

bool debraine_read_absent(const struct machine *machine, uint64_t virtual, void *bytes,
                          size_t length)
{
    const struct processor *cpu = processor_of(machine);
    struct page_home home = home_of_bytes(cpu, virtual, length);
    uint32_t displacement = virtual % PAGE_BYTES;
    if (home.kind != HOME_DRUM)
        return home.kind == HOME_DISK && read_disk(cpu, home, displacement, bytes, length);
    memcpy(bytes, storage_bytes(&cpu->drum, (uint32_t)home.place * PAGE_BYTES + displacement),
           length);
    return true;
}

/* A block that is loading may have its bytes already, or may be on its way out. It gets these too.
 */
bool debraine_store_absent(struct processor *cpu, uint64_t virtual, const void *bytes,
                           size_t length)
{
    struct page_home home = home_of_bytes(cpu, virtual, length);
    uint32_t displacement = virtual % PAGE_BYTES;
    operand_address address;
    if (home.kind == HOME_DRUM)
        debraine_write_drum(&cpu->drum, (uint32_t)home.place * PAGE_BYTES + displacement, bytes,
                            length);
    else if (home.kind != HOME_DISK || !write_disk(cpu, home, displacement, bytes, length))
        return false;
    int block = symbolic_as_pair(virtual, &address) ? debraine_find_block(cpu, address) : NO_CELL;
    if (block != NO_CELL)
        debraine_write(cpu, (uint32_t)block * PAGE_BYTES + displacement, bytes, length);
    return true;
}
