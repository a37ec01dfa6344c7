/* Single instructions of a random guest, made from the table of opcodes. */
#include <string.h>

#include "emu/base/memory.h"
#include "t/emu/s360/native/random_guest.h"

enum {
    FIRST_DECIMAL_CODE = 0xF8,
};

/* SplitMix64. */
uint32_t random_word(struct random_guest *guest)
{
    uint64_t mixed = guest->random += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return (uint32_t)(mixed >> 32);
}

uint32_t random_value(struct random_guest *guest)
{
    static const uint32_t edges[] = {0, 0x80, 0x8000, 0x1000000, 0x80000000, 0x41100000};
    switch (below(guest, 4)) {
    case 0:
        return random_word(guest);
    case 1:
        return below(guest, 40);
    default: {
        uint32_t edge = edges[below(guest, COUNT_OF(edges))];
        return edge + below(guest, 3) - 1;
    }
    }
}

static bool wild(struct random_guest *guest)
{
    return one_in(guest, guest->wildness);
}

unsigned free_register(struct random_guest *guest)
{
    unsigned choice = below(guest, 8);
    return guest->free_pairs[choice / 2] + choice % 2;
}

bool model_has(const struct random_guest *guest, const struct opcode *opcode)
{
    return opcode->models & 1U << guest->model;
}

static bool has_target(const struct opcode *opcode)
{
    struct operand_list list = operands_of(opcode);
    for (unsigned i = 0; i < list.count; i++)
        if (list.items[i].kind >= OPERAND_RELATIVE)
            return true;
    return false;
}

/* Of the branches, only those that name their target. */
const struct opcode *random_opcode(struct random_guest *guest, bool branch)
{
    for (;;) {
        const struct opcode *opcode = opcode_at(below(guest, 512));
        if (!opcode || !model_has(guest, opcode) || opcode_executes(opcode->code) ||
            (opcode->flags & OPCODE_PRIVILEGED && !wild(guest)))
            continue;
        if (opcode->flags & OPCODE_BRANCH ? branch && has_target(opcode) : !branch)
            return opcode;
    }
}

struct operand_value label(const struct random_guest *guest, uint32_t address)
{
    return BASED(address - guest->origin, guest->roles[CODE_BASE]);
}

struct operand_value constant(struct random_guest *guest, uint64_t value, size_t size)
{
    if (guest->constants_end + sizeof value > CONSTANTS_END)
        return NUMBER(AT_REGISTERS);
    uint32_t address = guest->constants_end;
    for (size_t i = 0; i < size; i++)
        guest->storage[address + i] = (uint8_t)(value >> 8 * (size - 1 - i));
    guest->constants_end += sizeof value;
    return NUMBER(address);
}

void emit(struct random_guest *guest, const struct opcode *opcode,
          const struct operand_value values[MOST_WRITTEN_OPERANDS])
{
    if (!model_has(guest, opcode))
        return;
    uint8_t instruction[INSTRUCTION_MOST_BYTES] = {0};
    struct operand_list list = operands_of(opcode);
    opcode_put(opcode, instruction);
    for (unsigned i = 0; i < list.count; i++)
        operand_put(&list.items[i], values[i], instruction);
    memcpy(guest->storage + guest->here, instruction, opcode_length(opcode));
    if (guest->here >= AT_CODE && guest->start_count < MOST_STATEMENTS)
        guest->starts[guest->start_count++] = guest->here;
    guest->here += opcode_length(opcode);
}

static unsigned random_register(struct random_guest *guest, const struct opcode *opcode,
                                const struct operand *operand, unsigned first)
{
    bool only_read = operand->number == 2 || !(opcode->flags & OPCODE_SETS_R1);
    if (wild(guest) || operand_selects_bytes(opcode, operand))
        return below(guest, 16);
    switch (operand->use) {
    case USE_PAIR:
        return free_register(guest) & ~1U;
    case USE_SHORT:
    case USE_LONG:
        return 2 * below(guest, 4);
    case USE_EXTENDED:
        return 4 * below(guest, 2);
    case USE_GPRS:
        if (!only_read)
            return operand->number == 1 ? free_register(guest) : first | below(guest, 2);
        return below(guest, 16);
    default:
        return only_read && one_in(guest, 4) ? below(guest, 16) : free_register(guest);
    }
}

static bool takes_decimals(const struct opcode *opcode)
{
    return opcode_first_byte(opcode) >= FIRST_DECIMAL_CODE ||
           opcode_is_among(opcode, "CVB CVBY CVD CVDY SRP TP");
}

/* The right-hand end of one of the packed numbers. */
static struct operand_value decimal_operand(struct random_guest *guest, const struct opcode *opcode,
                                            const struct operand *operand)
{
    unsigned length = opcode->size ? opcode->size : 1 + below(guest, operand->number == 1 ? 16 : 8);
    uint32_t end = (1 + below(guest, DECIMAL_FIELDS)) * DECIMAL_FIELD_SIZE;
    unsigned base = guest->roles[DECIMAL_BASE];
    return operand->kind == OPERAND_FIELD ? FIELD(end - length, length, base)
                                          : BASED(end - length, base);
}

static struct operand_value storage_operand(struct random_guest *guest, const struct opcode *opcode,
                                            const struct operand *operand)
{
    if (operand->use == USE_ADDRESS && !one_in(guest, 3))
        return NUMBER(below(guest, 66));
    if (takes_decimals(opcode) && !wild(guest))
        return decimal_operand(guest, opcode, operand);

    struct operand_value value = NUMBER(below(guest, guest->spread));
    if (!one_in(guest, guest->model >= MODEL_370 ? 4 : guest->wildness))
        value.number &= opcode->size ? -(int32_t)opcode->size : -4;
    if (operand->bits == LONG_DISPLACEMENT_BITS && one_in(guest, 2))
        value.number -= (int32_t)(8 * below(guest, 1024));
    value.base = wild(guest) ? below(guest, 16) : guest->roles[DATA_BASE + below(guest, 2)];
    if (operand->use == USE_FETCH && one_in(guest, 8))
        value.base = one_in(guest, 2) ? 0 : guest->roles[CODE_BASE];
    if (operand->use == USE_ADDRESS && one_in(guest, 2))
        value.base = free_register(guest);
    if (operand->kind == OPERAND_INDEXED)
        value.extra = wild(guest) ? below(guest, 16) : one_in(guest, 3) ? guest->roles[INDEX] : 0;
    else
        value.extra = below(guest, one_in(guest, 3) ? 256 : 36);
    return value;
}

static struct operand_value random_operand(struct random_guest *guest, const struct opcode *opcode,
                                           const struct operand *operand, unsigned first)
{
    switch (operand->kind) {
    case OPERAND_REGISTER:
        return NUMBER(random_register(guest, opcode, operand, first));
    case OPERAND_MASK:
        return NUMBER(below(guest, 16));
    case OPERAND_IMMEDIATE:
        return NUMBER(random_value(guest));
    case OPERAND_RELATIVE:
        return NUMBER((AT_DATA + 4 * below(guest, guest->spread) - guest->here) / 2);
    default:
        return storage_operand(guest, opcode, operand);
    }
}

void emit_random(struct random_guest *guest, const struct opcode *opcode)
{
    struct operand_value values[MOST_WRITTEN_OPERANDS] = {0};
    struct operand_list list = operands_of(opcode);
    for (unsigned i = 0; i < list.count; i++)
        values[i] = random_operand(guest, opcode, &list.items[i], (unsigned)values[0].number);
    emit(guest, opcode, values);
}

void emit_branch(struct random_guest *guest, const struct opcode *opcode, unsigned first,
                 uint32_t target)
{
    struct operand_value values[MOST_WRITTEN_OPERANDS] = {0};
    struct operand_list list = operands_of(opcode);
    for (unsigned i = 0; i < list.count; i++) {
        const struct operand *operand = &list.items[i];
        if (operand->kind == OPERAND_RELATIVE)
            values[i] = NUMBER((int32_t)(target - guest->here) / 2);
        else if (operand->kind >= OPERAND_BASED)
            values[i] = label(guest, target);
        else
            values[i] = random_operand(guest, opcode, operand, 0);
    }
    if (first)
        values[0] = NUMBER(first);
    emit(guest, opcode, values);
}
