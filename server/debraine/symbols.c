/*
 * SPY's symbols for a machine that runs ASA: those of each file in the general directory, from the
 * appendix of its tables, and ASA's own. They are read from the guest, so they outlast the
 * assembly, a shutdown and an IPL.
 */
#include "emu/asm/records.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "emu/storage.h"
#include "emu/system.h"
#include "server/debraine/private.h"
#include "server/host/builtin.h"

enum {
    CHANGE_COUNT = 0x100, /* a physical address */

    /* ASA's table of files. */
    FIRST_SLOT = 12,
    SLOTS = 128,
    SLOT_LAST_PAGE = 5,
    SLOT_DRUM_PAGE = 6,
    SLOT_SECTOR = 8,
    SLOT_TABLE_PAGES = 12,
    SLOT_SIZE = 16,
    SECTORS_PER_PAGE = 8,

    MOST_GATHERED = 16 << 20, /* bytes of tables and of unpacked symbols, together */
    FEW_GATHERED = 1 << 20,
    MEMORY_PER_GATHERED_BYTE = 8, /* two tables are made of the records */
};

static uint32_t number_at(const struct machine *machine, uint32_t address, size_t size)
{
    uint8_t bytes[sizeof(uint32_t)] = {0};
    machine_read(machine, address, bytes + sizeof bytes - size, size);
    return load_be32(bytes);
}

/* Another supervisor has other tables. ASA is known by the code at which it starts. */
static bool runs_asa(const struct machine *machine, const struct symbols *own)
{
    enum {
        COMPARED = 4 /* statements */
    };
    const struct builtin *file = builtin_find("systems/" ASA_SYSTEM);
    const struct architecture *architectures[] = {&debraine_architecture, NULL};
    struct error error;
    struct saved_system *system =
        file ? system_decode(architectures, file->data, file->length, &error) : NULL;
    size_t count = 0;
    const struct source_line *lines = symbols_lines(own, &count);
    unsigned same = 0;
    for (size_t i = 0; system && i < count && same < COMPARED; i++) {
        uint32_t address = symbolic_local(lines[i].address) & ~3U;
        if (!lines[i].executable)
            continue;
        const struct blob *page = system_frame(system, address)->page;
        if (!page || number_at(machine, address, 4) != load_be32(page->data + address % PAGE_BYTES))
            break;
        same++;
    }
    system_release(system);
    return same == COMPARED;
}

static bool read_table_page(const struct machine *machine, uint32_t slot, const uint8_t *entry,
                            uint32_t page, uint8_t *bytes)
{
    uint64_t real = 0;
    if (machine_translate(machine,
                          symbolic_address(ASA_FIRST_TABLES_FILE + slot, page * PAGE_BYTES), &real))
        return machine_read(machine, real, bytes, PAGE_BYTES);
    uint32_t sector = load_be32(entry + SLOT_SECTOR);
    page += entry[SLOT_LAST_PAGE] + 1U;
    if (!sector)
        return debraine_read_drum(machine, load_be16(entry + SLOT_DRUM_PAGE) + page, bytes);
    return debraine_read_disk(machine, (uint16_t)number_at(machine, ASSIGNED_FILE_DISK, 2),
                              sector + page * SECTORS_PER_PAGE, bytes);
}

static bool read_tables(const struct machine *machine, uint32_t slot, const uint8_t *entry,
                        struct buffer *tables)
{
    uint32_t pages = load_be16(entry + SLOT_TABLE_PAGES);
    for (uint32_t page = 0; page < pages && page < PAGES_PER_FILE; page++) {
        if (!read_table_page(machine, slot, entry, page, buffer_extend(tables, PAGE_BYTES)))
            return false;
    }
    if (!pages || load_be32(tables->data + TABLES_LENGTH) > tables->length)
        return false;
    buffer_truncate(tables, load_be32(tables->data + TABLES_LENGTH));
    return debraine_tables_are_whole(tables);
}

static bool can_afford(size_t gathered)
{
    struct error error;
    return gathered <= FEW_GATHERED || payer_may_take(MEMORY_PER_GATHERED_BYTE * gathered, &error);
}

/* Returns how many bytes it has read and unpacked. */
static size_t add_slot(const struct machine *machine, uint32_t slot, size_t allowed,
                       struct buffer *records)
{
    uint8_t entry[SLOT_SIZE] = {0};
    uint64_t table = number_at(machine, ASSIGNED_FILE_TABLE, 4);
    machine_read(machine, table + (uint64_t)(FIRST_SLOT + slot) * SLOT_SIZE, entry, sizeof entry);
    struct buffer tables = {0};
    size_t taken = (size_t)load_be16(entry + SLOT_TABLE_PAGES) * PAGE_BYTES;
    if (taken <= allowed && read_tables(machine, slot, entry, &tables)) {
        taken += debraine_symbols_size(&tables);
        bool fits = taken <= allowed && can_afford(records->length + taken);
        struct symbols *symbols = fits ? debraine_symbols(&tables) : NULL;
        debraine_place_symbols(symbols, load_be32(entry), NULL, NULL, records);
        symbols_release(symbols);
    }
    buffer_free(&tables);
    return taken;
}

/* Where a user's file has the same name as ASA, ASA's becomes ASA$NAME. */
static struct symbols *gather(const struct machine *machine, const struct symbols *own)
{
    struct buffer records = {0};
    size_t taken = 0;
    for (uint32_t slot = 0; slot < SLOTS && taken < MOST_GATHERED; slot++)
        taken += add_slot(machine, slot, MOST_GATHERED - taken, &records);
    struct symbols *users = symbols_from_records(buffer_text(&records), records.length);
    debraine_place_symbols(own, 0, users, ASA_SYSTEM "$", &records);
    struct symbols *all = symbols_from_records(buffer_text(&records), records.length);
    symbols_release(users);
    buffer_free(&records);
    return all;
}

void debraine_find_symbols(struct vm *vm)
{
    struct desk *desk = vm->own;
    uint32_t stamp = number_at(vm->machine, CHANGE_COUNT, 4);
    if (vm->symbols && desk->symbols == vm->symbols && desk->symbols_stamp == stamp)
        return;
    struct symbols *own = builtin_symbols(ASA_SYSTEM);
    if (runs_asa(vm->machine, own)) {
        struct symbols *gathered = gather(vm->machine, own);
        struct symbols *loaded = symbols_without(vm->symbols, ""); /* by SYMBOLS LOAD */
        symbols_release(vm->symbols);
        vm->symbols = loaded ? symbols_join(gathered, loaded) : symbols_retain(gathered);
        symbols_release(gathered);
        symbols_release(loaded);
    }
    symbols_release(own);
    symbols_release(desk->symbols);
    desk->symbols = symbols_retain(vm->symbols);
    desk->symbols_stamp = stamp;
}
