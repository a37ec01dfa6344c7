/*
 * Storage that the TLB does not yield: the search of RASR, its marks, the probes, and operands that
 * straddle two pages. Each of these ends the burst, as the page of the instructions may have been
 * copied, and as a search can take far longer than an instruction.
 */
#include <string.h>

#include "emu/debraine/cpu/processor.h"

/* Zero if the cell lets the program make that access. */
static unsigned refusal_by(const struct processor *cpu, uint64_t cell, enum access access)
{
    unsigned marks = cell_marks(cell);
    unsigned needed =
        (access & ACCESS_FETCH ? MARK_READABLE : 0U) | (access & ACCESS_STORE ? MARK_WRITABLE : 0U);
    if (marks & MARK_LOADING)
        return ABSENT_LOADING;
    return cpu->psw.problem && (marks & (MARK_SUPERVISOR | needed)) != needed ? ABSENT_FORBIDDEN
                                                                              : 0;
}

/* The block of an address; or NO_CELL, with the interruption asked for. */
static int select_block(struct processor *cpu, operand_address address, enum access access)
{
    uint32_t page;
    int block = debraine_find_block(cpu, address);
    unsigned code = ABSENT_ON_DISK;
    if (block != NO_CELL)
        code = refusal_by(cpu, cpu->rasr[block], access);
    else if (debraine_find_on_drum(cpu, address, &page) != NO_CELL)
        code = ABSENT_ON_DRUM;
    if (!code)
        return block;
    code |= access & ACCESS_STORE ? ABSENT_STORING : 0U;
    cpu->request = (struct request){INTERRUPTION_BLOCK, (uint16_t)code, address};
    return NO_CELL;
}

/* Marks the block, and has the TLB yield it for every access that needs no more attention. */
static void enter(struct processor *cpu, operand_address address, uint32_t block,
                  enum access access)
{
    uint64_t key = address & BLOCK_ADDRESS_BITS;
    uint32_t physical = block * PAGE_BYTES;
    bool stores = access & ACCESS_STORE;
    unsigned watched = debraine_watched(cpu, key, physical, PAGE_BYTES);
    debraine_mark(cpu, block, MARK_USED | (stores ? MARK_CHANGED : 0U));
    uint8_t *bytes = stores ? debraine_writable(cpu, physical)
                            : (uint8_t *)storage_bytes(&cpu->storage, physical);

    struct tlb_entry *entry = &cpu->tlb[tlb_index(key)];
    bool fetches = !(watched & ACCESS_FETCH) && !refusal_by(cpu, cpu->rasr[block], ACCESS_FETCH);
    stores = stores ? !(watched & ACCESS_STORE) : entry->store_key == key;
    *entry = (struct tlb_entry){fetches ? key : TLB_EMPTY, stores ? key : TLB_EMPTY, bytes, block};
}

bool debraine_reach_instruction(struct processor *cpu, operand_address address, uint32_t *block)
{
    int found = select_block(cpu, address, ACCESS_FETCH);
    if (found == NO_CELL)
        return false;
    *block = (uint32_t)found;
    enter(cpu, address, *block, ACCESS_FETCH);
    return true;
}

static bool reach_blocks(struct processor *cpu, operand_address address, uint32_t length,
                         enum access access)
{
    end_burst(cpu);
    for (uint32_t done = 0; done < length; done += page_part(address + done, length - done)) {
        operand_address at = (address + done) & ADDRESS_BITS;
        int block = select_block(cpu, at, access);
        if (block == NO_CELL)
            return false;
        enter(cpu, at, (uint32_t)block, access);
    }
    return true;
}

static bool is_stopped(struct processor *cpu, const struct op *op, operand_address address,
                       uint32_t length, enum access access)
{
    return cpu->watch.references && debraine_watch_operand(cpu, op, address, length, access);
}

bool debraine_reach(struct processor *cpu, const struct op *op, operand_address address,
                    uint32_t length, enum access access)
{
    return reach_blocks(cpu, address, length, access) &&
           !is_stopped(cpu, op, address, length, access);
}

/* Of a byte that has been reached. */
static uint32_t physical_of(const struct processor *cpu, operand_address address)
{
    return (uint32_t)debraine_find_block(cpu, address) * PAGE_BYTES +
           (uint32_t)(address & DISPLACEMENT_BITS);
}

void debraine_load(const struct processor *cpu, operand_address address, uint8_t *bytes,
                   uint32_t length)
{
    for (uint32_t done = 0, part; done < length; done += part) {
        part = page_part(address + done, length - done);
        memcpy(bytes + done, storage_bytes(&cpu->storage, physical_of(cpu, address + done)), part);
    }
}

void debraine_store(struct processor *cpu, operand_address address, const uint8_t *bytes,
                    uint32_t length)
{
    for (uint32_t done = 0, part; done < length; done += part) {
        part = page_part(address + done, length - done);
        debraine_write(cpu, physical_of(cpu, address + done), bytes + done, part);
    }
}

static bool straddles(operand_address address, uint32_t length)
{
    return page_part(address, length) < length;
}

/* Copies an operand to `copy`, and notes whether it is to go back. */
static uint8_t *copy_of(struct processor *cpu, operand_address address, uint32_t length,
                        enum access access, uint8_t *copy)
{
    debraine_load(cpu, address, copy, length);
    if (access & ACCESS_STORE) {
        cpu->bounce.stored = copy;
        cpu->bounce.address = address;
        cpu->bounce.length = length;
    }
    return copy;
}

/* Reaching an operand that is stored has made its page the machine's own. */
static uint8_t *contiguous(struct processor *cpu, operand_address address, uint32_t length,
                           enum access access, uint8_t *copy)
{
    if (straddles(address, length))
        return copy_of(cpu, address, length, access, copy);
    return (uint8_t *)storage_bytes(&cpu->storage, physical_of(cpu, address));
}

uint8_t *debraine_operand(struct processor *cpu, const struct op *op, operand_address address,
                          uint32_t length, enum access access)
{
    if (!debraine_reach(cpu, op, address, length, access))
        return NULL;
    return contiguous(cpu, address, length, access, cpu->bounce.bytes);
}

/* How far `later` lies after `earlier`, going round the end of the file. */
static uint64_t distance(operand_address earlier, operand_address later)
{
    return earlier >> 32 == later >> 32 ? (later - earlier) & LOCAL_BITS : UINT64_MAX;
}

struct operands debraine_operands(struct processor *cpu, const struct op *op, operand_address first,
                                  uint32_t first_length, enum access access, operand_address second,
                                  uint32_t second_length)
{
    if (!reach_blocks(cpu, first, first_length, access) ||
        !reach_blocks(cpu, second, second_length, ACCESS_FETCH) ||
        is_stopped(cpu, op, first, first_length, access) ||
        is_stopped(cpu, op, second, second_length, ACCESS_FETCH))
        return (struct operands){0};

    /* A block has one address only, so operands overlap just where their addresses do. */
    uint8_t *to = cpu->bounce.bytes;
    uint8_t *from = cpu->bounce.bytes;
    if (distance(first, second) < first_length)
        from += distance(first, second);
    else if (distance(second, first) < second_length)
        to += distance(second, first);
    else
        from += LONGEST_FIELD;
    if (!straddles(first, first_length) && !straddles(second, second_length))
        return (struct operands){contiguous(cpu, first, first_length, access, to),
                                 contiguous(cpu, second, second_length, ACCESS_FETCH, from)};
    return (struct operands){copy_of(cpu, first, first_length, access, to),
                             copy_of(cpu, second, second_length, ACCESS_FETCH, from)};
}

void debraine_settle(struct processor *cpu)
{
    struct bounce *bounce = &cpu->bounce;
    if (bounce->stored)
        debraine_store(cpu, bounce->address, bounce->stored, bounce->length);
    bounce->stored = NULL;
}
