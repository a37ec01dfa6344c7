#include "emu/s360/cpu/operand.h"

#include <string.h>

#define PLAIN(what, n, place, width)                                                               \
    {                                                                                              \
        .kind = (what), .number = (n), .at = (place), .bits = (width)                              \
    }
#define ADDRESS(what, n, place, width, extra_place, extra_width)                                   \
    {                                                                                              \
        .kind = (what), .number = (n), .at = (place), .bits = (width), .extra_at = (extra_place),  \
        .extra_bits = (extra_width)                                                                \
    }

#define R(n, at) PLAIN(OPERAND_REGISTER, n, at, 4)
#define M(n, at) PLAIN(OPERAND_MASK, n, at, 4)
#define I(n, at, bits) PLAIN(OPERAND_IMMEDIATE, n, at, bits)
#define RI(n, bits) PLAIN(OPERAND_RELATIVE, n, 16, bits)
#define DB(n, at) PLAIN(OPERAND_BASED, n, at, SHORT_DISPLACEMENT_BITS)
#define LONG_DB(n) PLAIN(OPERAND_BASED, n, 16, LONG_DISPLACEMENT_BITS)
#define DXB(bits) ADDRESS(OPERAND_INDEXED, 2, 16, bits, 12, 4)
#define DLB(n, at, length_at, length_bits)                                                         \
    ADDRESS(OPERAND_FIELD, n, at, SHORT_DISPLACEMENT_BITS, length_at, length_bits)
#define DRB ADDRESS(OPERAND_COUNTED, 1, 16, SHORT_DISPLACEMENT_BITS, 8, 4)

static const struct operand layouts[SHAPE_COUNT][MOST_WRITTEN_OPERANDS] = {
    [SHAPE_RR] = {R(1, 8), R(2, 12)},
    [SHAPE_R] = {R(1, 8)},
    [SHAPE_I] = {I(1, 8, 8)},
    [SHAPE_RX] = {R(1, 8), DXB(SHORT_DISPLACEMENT_BITS)},
    [SHAPE_RS] = {R(1, 8), R(3, 12), DB(2, 16)},
    [SHAPE_SHIFT] = {R(1, 8), DB(2, 16)},
    [SHAPE_SI] = {DB(1, 16), I(2, 8, 8)},
    [SHAPE_S] = {DB(1, 16)},
    [SHAPE_SS] = {DLB(1, 16, 8, 8), DB(2, 32)},
    [SHAPE_SS2] = {DLB(1, 16, 8, 4), DLB(2, 32, 12, 4)},
    [SHAPE_SRP] = {DLB(1, 16, 8, 4), DB(2, 32), I(3, 12, 4)},
    [SHAPE_RRE] = {R(1, 24), R(2, 28)},
    [SHAPE_RRE_R] = {R(1, 24)},
    [SHAPE_SSE] = {DB(1, 16), DB(2, 32)},
    [SHAPE_KEYED] = {DRB, DB(2, 32), R(3, 12)},
    [SHAPE_RI] = {R(1, 8), I(2, 16, 16)},
    [SHAPE_RIL] = {R(1, 8), I(2, 16, 32)},
    [SHAPE_RI_RELATIVE] = {R(1, 8), RI(2, 16)},
    [SHAPE_RIL_RELATIVE] = {R(1, 8), RI(2, 32)},
    [SHAPE_RSI] = {R(1, 8), R(3, 12), RI(2, 16)},
    [SHAPE_RXY] = {R(1, 8), DXB(LONG_DISPLACEMENT_BITS)},
    [SHAPE_RSY] = {R(1, 8), R(3, 12), LONG_DB(2)},
    [SHAPE_SIY] = {LONG_DB(1), I(2, 8, 8)},
    [SHAPE_RSY_MASK] = {R(1, 8), LONG_DB(2), M(3, 12)},
    [SHAPE_RSY_TRAP] = {R(1, 8), M(3, 12), LONG_DB(2)},
    [SHAPE_RSL] = {DLB(1, 16, 8, 4)},
    [SHAPE_SIL] = {DB(1, 16), I(2, 32, 16)},
    [SHAPE_SS_SECOND] = {DB(1, 16), DLB(2, 32, 8, 8)},
    [SHAPE_RRF] = {R(1, 24), R(2, 28), R(3, 16)},
    [SHAPE_RRF_MASK] = {R(1, 24), R(2, 28), M(3, 16)},
    [SHAPE_RRF_OPTION] = {R(1, 24), R(2, 28), M(3, 16)},
    [SHAPE_RRF_SELECT] = {R(1, 24), R(2, 28), R(3, 16), M(4, 20)},
    [SHAPE_RIE] = {R(1, 8), R(3, 12), I(2, 16, 16)},
    [SHAPE_RIE_MASK] = {R(1, 8), I(2, 16, 16), M(3, 12)},
    [SHAPE_RIE_TRAP] = {R(1, 8), I(2, 16, 16), M(3, 32)},
    [SHAPE_RRJ] = {R(1, 8), R(2, 12), M(3, 32), RI(4, 16)},
    [SHAPE_RIJ] = {R(1, 8), I(2, 32, 8), M(3, 12), RI(4, 16)},
    [SHAPE_RRS] = {R(1, 8), R(2, 12), M(3, 32), DB(4, 16)},
    [SHAPE_RIS] = {R(1, 8), I(2, 32, 8), M(3, 12), DB(4, 16)},
};

enum {
    HIGH_DISPLACEMENT_AT = 32, /* the left eight bits of a long one */
};

/* The table of opcodes tells the use of the first two. */
static enum operand_use use_of(const struct opcode *opcode, const struct operand *operand)
{
    if (operand->number <= 2)
        return operand->number == 1 ? opcode->first : opcode->second;
    if (operand->kind == OPERAND_REGISTER)
        return opcode->first < USE_ADDRESS ? opcode->first : USE_GPR;
    return operand->kind < OPERAND_RELATIVE ? USE_IMMEDIATE : USE_ADDRESS;
}

struct operand_list operands_of(const struct opcode *opcode)
{
    struct operand_list list = {0};
    const struct operand *layout = layouts[opcode->shape];
    for (; list.count < MOST_WRITTEN_OPERANDS && layout[list.count].number; list.count++) {
        struct operand *operand = &list.items[list.count];
        *operand = layout[list.count];
        operand->use = use_of(opcode, operand);
        if (operand->kind == OPERAND_REGISTER && operand->use == USE_IMMEDIATE)
            operand->kind = OPERAND_MASK;
    }
    return list;
}

const struct operand *operand_of_kind(const struct operand_list *list, enum operand_kind kind)
{
    for (unsigned i = 0; i < list->count; i++) {
        if (list->items[i].kind == kind)
            return &list->items[i];
    }
    return NULL;
}

/* Every field is made of whole half bytes. */
static uint32_t get_bits(const uint8_t *instruction, unsigned at, unsigned bits)
{
    uint32_t value = 0;
    for (unsigned end = at + bits; at < end; at += 4)
        value = value << 4 | (instruction[at / 8] >> (4 - at % 8) & 0xFU);
    return value;
}

static void put_bits(uint8_t *instruction, unsigned at, unsigned bits, uint32_t value)
{
    for (; bits > 0; at += 4, bits -= 4)
        instruction[at / 8] |= (uint8_t)((value >> (bits - 4) & 0xFU) << (4 - at % 8));
}

static int32_t with_sign(uint32_t value, unsigned bits)
{
    uint32_t sign = 1U << (bits - 1);
    return (int32_t)((value ^ sign) - sign);
}

struct operand_value operand_get(const struct operand *operand, const uint8_t *instruction)
{
    if (operand->kind < OPERAND_BASED) {
        uint32_t value = get_bits(instruction, operand->at, operand->bits);
        bool is_signed = operand->kind == OPERAND_RELATIVE || operand->use == USE_SIGNED;
        return (struct operand_value){.number = is_signed ? with_sign(value, operand->bits)
                                                          : (int32_t)value};
    }
    uint32_t displacement = get_bits(instruction, operand->at + 4U, SHORT_DISPLACEMENT_BITS);
    if (operand->bits == LONG_DISPLACEMENT_BITS)
        displacement |= get_bits(instruction, HIGH_DISPLACEMENT_AT, 8) << SHORT_DISPLACEMENT_BITS;
    return (struct operand_value){
        .number = with_sign(displacement, LONG_DISPLACEMENT_BITS),
        .base = get_bits(instruction, operand->at, 4),
        .extra = get_bits(instruction, operand->extra_at, operand->extra_bits),
    };
}

void operand_put(const struct operand *operand, struct operand_value value, uint8_t *instruction)
{
    uint32_t number = (uint32_t)value.number;
    if (operand->kind < OPERAND_BASED) {
        put_bits(instruction, operand->at, operand->bits, number);
        return;
    }
    put_bits(instruction, operand->at, 4, value.base);
    put_bits(instruction, operand->at + 4U, SHORT_DISPLACEMENT_BITS, number);
    put_bits(instruction, operand->extra_at, operand->extra_bits, value.extra);
    if (operand->bits == LONG_DISPLACEMENT_BITS)
        put_bits(instruction, HIGH_DISPLACEMENT_AT, 8, number >> SHORT_DISPLACEMENT_BITS);
}

uint32_t operand_address_in(const struct operand *operand, const uint8_t *instruction,
                            uint32_t here, const uint32_t *gprs)
{
    struct operand_value value = operand_get(operand, instruction);
    if (operand->kind == OPERAND_RELATIVE)
        return here + 2 * (uint32_t)value.number;
    unsigned index = operand->kind == OPERAND_INDEXED ? value.extra : 0;
    return (uint32_t)value.number + (value.base ? gprs[value.base] : 0) + (index ? gprs[index] : 0);
}

bool operand_selects_bytes(const struct opcode *opcode, const struct operand *operand)
{
    return operand->number == 3 && operand->kind == OPERAND_REGISTER && opcode->first == USE_GPR &&
           opcode->second >= USE_FETCH && opcode->size == 0;
}

struct phrase operands_form(const struct operand_list *list, const struct opcode *opcode)
{
    static const char *const forms[] = {
        [OPERAND_REGISTER] = "R#",     [OPERAND_MASK] = "M#",
        [OPERAND_IMMEDIATE] = "I#",    [OPERAND_RELATIVE] = "RI#",
        [OPERAND_BASED] = "D#(B#)",    [OPERAND_INDEXED] = "D#(X#,B#)",
        [OPERAND_FIELD] = "D#(L#,B#)", [OPERAND_COUNTED] = "D#(R#,B#)",
    };
    struct phrase form = {0};
    for (unsigned i = 0; i < list->count; i++) {
        const struct operand *operand = &list->items[i];
        bool is_mask = operand_selects_bytes(opcode, operand);
        form = phrase_of("%s%s%s", form.text, i ? "," : "",
                         forms[is_mask ? OPERAND_MASK : operand->kind]);
        for (char *mark = form.text; (mark = strchr(mark, '#'));)
            *mark = (char)('0' + operand->number);
    }
    return form;
}
