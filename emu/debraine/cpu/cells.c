/* RASR and RASL, and the physical storage behind RASR. Whatever changes either keeps the TLBs true.
 */
#include <string.h>

#include "emu/debraine/cpu/processor.h"

int debraine_find_block(const struct processor *cpu, operand_address address)
{
    const uint64_t compared = BLOCK_ADDRESS_BITS | as_marks(MARK_ASSIGNED);
    uint64_t wanted = (address & BLOCK_ADDRESS_BITS) | as_marks(MARK_ASSIGNED);
    for (uint32_t number = 0; number < cpu->blocks; number++) {
        if ((cpu->rasr[number] & compared) == wanted)
            return (int)number;
    }
    return NO_CELL;
}

int debraine_find_on_drum(const struct processor *cpu, operand_address address, uint32_t *page)
{
    unsigned wanted = (uint32_t)address >> PAGE_SHIFT;
    for (int number = 0; number < RASL_CELLS; number++) {
        uint64_t cell = cpu->rasl[number];
        if ((cell_marks(cell) & MARK_ASSIGNED) && cell >> 32 == address >> 32 &&
            wanted <= cell_last_page(cell)) {
            *page = (uint16_t)cell + wanted;
            return number;
        }
    }
    return NO_CELL;
}

bool debraine_name_of(const struct processor *cpu, uint64_t any, operand_address *address)
{
    if (any >= cpu->storage.size)
        return symbolic_as_pair(any, address);
    uint64_t cell = cpu->rasr[any / PAGE_BYTES];
    *address = (cell & BLOCK_ADDRESS_BITS) | any % PAGE_BYTES;
    return cell_marks(cell) & MARK_ASSIGNED;
}

uint64_t debraine_initial_cell(unsigned number)
{
    const unsigned marks = MARK_ASSIGNED | MARK_SUPERVISOR | MARK_READABLE | MARK_WRITABLE;
    return number < PAGES_PER_FILE ? as_marks(marks) | number << PAGE_SHIFT : 0;
}

void debraine_purge_tlb(struct processor *cpu)
{
    memset(cpu->tlbs, 0xFF, sizeof cpu->tlbs);
}

static void purge_block_address(struct processor *cpu, uint64_t cell)
{
    for (size_t state = 0; state < 2; state++) {
        struct tlb_entry *entry = &cpu->tlbs[state][tlb_index(cell & BLOCK_ADDRESS_BITS)];
        entry->fetch_key = entry->store_key = TLB_EMPTY;
    }
}

void debraine_set_cell(struct processor *cpu, unsigned number, uint64_t cell)
{
    purge_block_address(cpu, cpu->rasr[number]);
    purge_block_address(cpu, cell);
    cpu->rasr[number] = cell;
}

void debraine_mark(struct processor *cpu, unsigned number, unsigned marks)
{
    struct markings *log = &cpu->markings;
    unsigned fresh = marks & ~cell_marks(cpu->rasr[number]);
    if (!fresh)
        return;
    if (log->cycle != cpu->cycles)
        *log = (struct markings){.cycle = cpu->cycles};
    if (log->count < MOST_MARKINGS) {
        log->entries[log->count].cell = (uint16_t)number;
        log->entries[log->count++].marks = (uint8_t)fresh;
    }
    cpu->rasr[number] |= as_marks(fresh);
}

void debraine_unmark(struct processor *cpu, unsigned marks)
{
    struct markings *log = &cpu->markings;
    for (unsigned i = 0; log->cycle == cpu->cycles && i < log->count; i++) {
        unsigned number = log->entries[i].cell;
        debraine_set_cell(cpu, number,
                          cpu->rasr[number] & ~as_marks(log->entries[i].marks & marks));
    }
    log->count = 0;
}

uint8_t *debraine_writable(struct processor *cpu, uint32_t physical)
{
    uintptr_t before = (uintptr_t)storage_bytes(&cpu->storage, physical);
    uint8_t *bytes = storage_writable_bytes(&cpu->storage, physical);
    if ((uintptr_t)bytes != before)
        purge_block_address(cpu, cpu->rasr[physical / PAGE_BYTES]);
    return bytes;
}

void debraine_write(struct processor *cpu, uint32_t physical, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        uint32_t part = page_part(physical + done, length - done);
        memcpy(debraine_writable(cpu, physical + (uint32_t)done), (const uint8_t *)bytes + done,
               part);
        done += part;
    }
}
