/* Loads, stores, swaps, the instructions on bits, and the move. */
#include <sys/param.h>

#include "emu/dps6/operand_private.h"

/* Loads. */

static uint32_t load_word(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.r[op->r] = fetch_word(cpu, op);
    return op->next;
}

static uint32_t load_signed_byte(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.r[op->r] = fetch_signed_byte(cpu, op);
    return op->next;
}

static uint32_t load_byte(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.r[op->r] = (uint16_t)fetch(cpu, &op->operand, DPS6_BYTE);
    return op->next;
}

static uint32_t load_value(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.r[op->r] = op->mask;
    return op->next;
}

static uint32_t load_double(struct dps6 *cpu, const struct op *op)
{
    set_pair(cpu, 7, fetch(cpu, &op->operand, DPS6_DOUBLE_WORD));
    return op->next;
}

static uint32_t load_base(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.b[op->r] = fetch(cpu, &op->operand, DPS6_POINTER);
    return op->next;
}

static uint32_t load_address(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.b[op->r] = find(cpu, &op->operand, DPS6_WORD).address;
    return op->next;
}

/* The high byte selects bits, and the low byte gives their values. A 1 that is not selected tests.
 */

static uint32_t modify_mode(struct dps6 *cpu, const struct op *op)
{
    unsigned operand = fetch_word(cpu, op);
    unsigned selected = operand >> 8;
    unsigned tested = operand & ~selected & 0xFF;
    uint8_t *mode = &cpu->processor.m[op->r];

    if (tested)
        indicate(cpu, DPS6_BIT_TEST, *mode & tested ? DPS6_BIT_TEST : 0);
    *mode = (uint8_t)((*mode & ~selected) | (operand & selected));
    return op->next;
}

/* Stores. CL and CLH have no register, and so store the zero that is kept as number 0. */

static uint32_t store_word(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_unless_register(cpu, &op->operand, DPS6_WORD);

    put(cpu, &op->operand, spot, DPS6_WORD, cpu->processor.is.r[op->r]);
    return op->next;
}

static uint32_t store_byte(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_unless_register(cpu, &op->operand, DPS6_BYTE);

    put(cpu, &op->operand, spot, DPS6_BYTE, cpu->processor.is.r[op->r]);
    return op->next;
}

static uint32_t store_double(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_unless_register(cpu, &op->operand, DPS6_DOUBLE_WORD);

    put(cpu, &op->operand, spot, DPS6_DOUBLE_WORD, pair(cpu, 7));
    return op->next;
}

static uint32_t store_base(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_unless_register(cpu, &op->operand, DPS6_POINTER);

    put(cpu, &op->operand, spot, DPS6_POINTER, cpu->processor.is.b[op->r]);
    return op->next;
}

static uint32_t store_mode(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_unless_register(cpu, &op->operand, DPS6_WORD);

    put(cpu, &op->operand, spot, DPS6_WORD, 0xFF00U | cpu->processor.m[op->r]);
    return op->next;
}

static uint32_t store_status(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_unless_register(cpu, &op->operand, DPS6_WORD);

    put(cpu, &op->operand, spot, DPS6_WORD, (uint32_t)cpu->processor.ring | cpu->processor.level);
    return op->next;
}

static uint32_t store_masked(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_to_store(cpu, &op->operand, DPS6_WORD);
    uint32_t mask = mask_of(cpu, op);
    uint32_t kept = get(cpu, &op->operand, spot, DPS6_WORD) & ~mask;

    put(cpu, &op->operand, spot, DPS6_WORD, kept | (cpu->processor.is.r[op->r] & mask));
    return op->next;
}

static uint32_t swap_word(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_to_store(cpu, &op->operand, DPS6_WORD);
    uint32_t was = get(cpu, &op->operand, spot, DPS6_WORD);

    put(cpu, &op->operand, spot, DPS6_WORD, cpu->processor.is.r[op->r]);
    cpu->processor.is.r[op->r] = (uint16_t)was;
    return op->next;
}

static uint32_t swap_base(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_to_store(cpu, &op->operand, DPS6_POINTER);
    uint32_t was = get(cpu, &op->operand, spot, DPS6_POINTER);

    put(cpu, &op->operand, spot, DPS6_POINTER, cpu->processor.is.b[op->r]);
    cpu->processor.is.b[op->r] = was;
    return op->next;
}

/* Bits: the one that an index counts to, or else those of the mask. */

static uint32_t bits_of(const struct dps6 *cpu, const struct op *op)
{
    return op->operand.index ? 0x8000U >> cpu->part : mask_of(cpu, op);
}

static uint32_t test_bits(struct dps6 *cpu, const struct op *op)
{
    uint32_t word = fetch(cpu, &op->operand, DPS6_BIT);

    indicate(cpu, DPS6_BIT_TEST, word & bits_of(cpu, op) ? DPS6_BIT_TEST : 0);
    return op->next;
}

static uint32_t change_bits(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_to_store(cpu, &op->operand, DPS6_BIT);
    uint32_t word = get(cpu, &op->operand, spot, DPS6_BIT);
    uint32_t bits = bits_of(cpu, op);
    bool sets = op->operation == DPS6_LBT ||
                (op->operation == DPS6_LBS && (cpu->processor.i & DPS6_BIT_TEST));

    put(cpu, &op->operand, spot, DPS6_BIT,
        op->operation == DPS6_LBC ? word ^ bits
        : sets                    ? word | bits
                                  : word & ~bits);
    indicate(cpu, DPS6_BIT_TEST, word & bits ? DPS6_BIT_TEST : 0);
    return op->next;
}

/* SAVE and RSTR. */

static uint32_t find_context(struct dps6 *cpu, const struct op *op, unsigned words,
                             enum access access)
{
    uint32_t address = dps6_find_slowly(cpu, &op->operand, DPS6_WORD, words).address;

    dps6_reach_all(cpu, address, words, access);
    return address;
}

static uint32_t save(struct dps6 *cpu, const struct op *op)
{
    unsigned mask = mask_of(cpu, op);
    unsigned count = dps6_context_words(cpu, mask, 0);
    uint32_t address = find_context(cpu, op, count, ACCESS_WRITE);
    uint16_t words[LONGEST_CONTEXT];

    dps6_pack_context(cpu, mask, 0, words);
    for (unsigned i = 0; i < count; i++)
        write_word(cpu, (address + i) & cpu->address_mask, words[i]);
    return op->next;
}

static uint32_t restore(struct dps6 *cpu, const struct op *op)
{
    unsigned mask = mask_of(cpu, op);
    unsigned count = dps6_context_words(cpu, mask, 0);
    uint32_t address = find_context(cpu, op, count, ACCESS_READ);
    uint16_t words[LONGEST_CONTEXT];

    for (unsigned i = 0; i < count; i++)
        words[i] = read_word(cpu, (address + i) & cpu->address_mask);
    dps6_unpack_context(cpu, mask, 0, words);
    return op->next;
}

/* MMM moves R6 bytes, one at a time from the left, from B2 indexed by R2 to B3 indexed by R3. */

enum {
    MOVED_IN_ONE_CYCLE = 256, /* bytes */
    MOVED_IN_EACH_FURTHER_CYCLE = 2,
};

/* Returns the address of its first byte. */
static uint32_t find_string(struct dps6 *cpu, unsigned n, unsigned length, enum access access)
{
    struct spot spot = indexed(cpu, cpu->processor.is.b[n], cpu->processor.is.r[n], DPS6_BYTE);
    unsigned odd = spot.part / 8;

    dps6_reach_all(cpu, spot.address, length ? (odd + length + 1) / DPS6_WORD_SIZE : 0, access);
    return spot.address * DPS6_WORD_SIZE + odd;
}

static uint8_t *reach_byte(struct dps6 *cpu, uint32_t byte, enum access access)
{
    return reach(cpu, byte / DPS6_WORD_SIZE & cpu->address_mask, access) + byte % DPS6_WORD_SIZE;
}

static uint32_t move(struct dps6 *cpu, const struct op *op)
{
    const uint32_t page = DPS6_PAGE_WORDS * DPS6_WORD_SIZE;
    uint16_t *r = cpu->processor.is.r;
    uint32_t length = r[6];
    uint32_t to = find_string(cpu, 3, length, ACCESS_WRITE);
    uint32_t from = find_string(cpu, 2, length, ACCESS_READ);

    for (uint32_t done = 0; done < length;) {
        uint32_t room = page - MAX((to + done) % page, (from + done) % page);
        uint8_t *target = reach_byte(cpu, to + done, ACCESS_WRITE);
        const uint8_t *source = reach_byte(cpu, from + done, ACCESS_READ);
        for (; room > 0 && done < length; room--, done++)
            *target++ = *source++;
    }
    r[2] = (uint16_t)(r[2] + length);
    r[3] = (uint16_t)(r[3] + length);
    r[6] = 0;
    if (length > MOVED_IN_ONE_CYCLE) {
        cpu->stall = length / MOVED_IN_EACH_FURTHER_CYCLE;
        cpu->stop_at = 0;
    }
    return op->next;
}

behaviour *const dps6_transfers[DPS6_OPERATIONS] = {
    [DPS6_LDR] = load_word,    [DPS6_LDH] = load_signed_byte, [DPS6_LLH] = load_byte,
    [DPS6_LDV] = load_value,   [DPS6_LDI] = load_double,      [DPS6_LDB] = load_base,
    [DPS6_LAB] = load_address, [DPS6_MTM] = modify_mode,      [DPS6_STR] = store_word,
    [DPS6_CL] = store_word,    [DPS6_STH] = store_byte,       [DPS6_CLH] = store_byte,
    [DPS6_SDI] = store_double, [DPS6_STB] = store_base,       [DPS6_STM] = store_mode,
    [DPS6_STS] = store_status, [DPS6_SRM] = store_masked,     [DPS6_SWR] = swap_word,
    [DPS6_SWB] = swap_base,    [DPS6_LB] = test_bits,         [DPS6_LBF] = change_bits,
    [DPS6_LBT] = change_bits,  [DPS6_LBS] = change_bits,      [DPS6_LBC] = change_bits,
    [DPS6_SAVE] = save,        [DPS6_RSTR] = restore,         [DPS6_MMM] = move,
};
