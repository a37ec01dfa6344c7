#include "emu/s360/asm/disassemble.h"

#include <stdlib.h>

#include "emu/s360/asm/escape.h"
#include "emu/s360/asm/mnemonic.h"

/* An instruction or an escape, taken apart. */
struct decoded {
    const char *mnemonic;        /* null if there is no such instruction */
    const struct opcode *opcode; /* null for an escape */
    struct operand_list operands;
};

struct operand_list escape_operands(const struct escape *escape)
{
    struct operand_list list = operands_of(&(struct opcode){.shape = SHAPE_RX, .first = USE_GPR});
    if (escape->shape == ESCAPE_SHAPE_RX)
        return list;
    if (escape->shape == ESCAPE_SHAPE_NUMBER)
        return (struct operand_list){
            1, {{.kind = OPERAND_IMMEDIATE, .number = 1, .at = 40, .bits = 8}}};
    if (escape->shape == ESCAPE_SHAPE_RELATIVE)
        return (struct operand_list){
            1, {{.kind = OPERAND_RELATIVE, .number = 2, .at = 16, .bits = 16}}};
    list.items[0] = list.items[1];
    list.items[0].number = 1;
    list.items[1] = operands_of(&(struct opcode){.shape = SHAPE_SSE}).items[1];
    list.count = escape->shape == ESCAPE_SHAPE_AREA ? 2 : 0;
    return list;
}

static struct decoded decode(const uint8_t *code)
{
    const struct opcode *opcode = opcode_of(code, ON_ALL);
    if (opcode)
        return (struct decoded){opcode->mnemonic, opcode, operands_of(opcode)};
    const struct escape *escape = escape_of(code);
    if (!escape)
        return (struct decoded){0};
    struct decoded decoded = {.mnemonic = escape->mnemonic, .operands = escape_operands(escape)};

    /* The length of an area is a plain number, unless it has a base. */
    struct operand *length = &decoded.operands.items[1];
    if (escape->shape == ESCAPE_SHAPE_AREA && !operand_get(length, code).base)
        *length =
            (struct operand){.kind = OPERAND_IMMEDIATE, .number = 2, .at = length->at, .bits = 16};
    return decoded;
}

/* X, R or L, as it is written. */
static unsigned extra_of(const struct operand *operand, struct operand_value value)
{
    return value.extra + (operand->kind == OPERAND_FIELD);
}

/* An immediate that is a pattern of bits, rather than a quantity. */
static bool is_pattern(const struct decoded *decoded, const struct operand *operand)
{
    return operand->kind == OPERAND_IMMEDIATE && operand->use == USE_IMMEDIATE &&
           operand->number == 2 && decoded->opcode;
}

void disassemble_as_constant(const uint8_t *code, struct buffer *out)
{
    buffer_add_text(out, "DC    X'");
    for (unsigned i = 0; i < instruction_length(code[0]); i++)
        buffer_printf(out, "%02X", code[i]);
    buffer_add_byte(out, '\'');
}

/* As a programmer writes it. */

static void write_explicit(const struct operand *operand, struct operand_value value,
                           struct buffer *out)
{
    buffer_printf(out, "%d", value.number);
    if (operand->kind >= OPERAND_FIELD || value.extra)
        buffer_printf(out, value.base ? "(%u,%u)" : "(%u)", extra_of(operand, value), value.base);
    else if (value.base)
        buffer_printf(out, operand->kind == OPERAND_INDEXED ? "(,%u)" : "(%u)", value.base);
}

static bool write_named(const struct operand *operand, struct operand_value value,
                        const uint32_t *gprs, const struct symbols *symbols, struct buffer *out)
{
    uint32_t address =
        gprs && value.base ? (gprs[value.base] + (uint32_t)value.number) & ADDRESS_24_BITS : 0;
    const struct symbol *symbol = address ? symbols_near(symbols, address) : NULL;
    if (!symbol)
        return false;
    buffer_add_text(out, symbol->name);
    if (address != symbol->value)
        buffer_printf(out, "+%u", (unsigned)(address - symbol->value));
    if (extra_of(operand, value))
        buffer_printf(out, "(%u)", extra_of(operand, value));
    return true;
}

static struct phrase extended_mnemonic(const struct decoded *decoded, const uint8_t *code)
{
    const struct operand *mask = operand_of_kind(&decoded->operands, OPERAND_MASK);
    return mask ? mnemonic_for_mask(decoded->opcode, (unsigned)operand_get(mask, code).number)
                : (struct phrase){0};
}

void disassemble_named(const uint8_t *code, const uint32_t *gprs, const struct symbols *symbols,
                       struct buffer *out)
{
    struct decoded decoded = decode(code);
    if (!decoded.mnemonic) {
        disassemble_as_constant(code, out);
        return;
    }
    struct phrase extended = extended_mnemonic(&decoded, code);
    buffer_printf(out, decoded.operands.count ? "%-5s " : "%s",
                  extended.text[0] ? extended.text : decoded.mnemonic);

    for (unsigned i = 0, written = 0; i < decoded.operands.count; i++) {
        const struct operand *operand = &decoded.operands.items[i];
        struct operand_value value = operand_get(operand, code);
        if (operand->kind == OPERAND_MASK && extended.text[0])
            continue;
        buffer_add_text(out, written++ ? "," : "");
        if (is_pattern(&decoded, operand))
            buffer_printf(out, "X'%0*X'", operand->bits / 4, (unsigned)value.number);
        else if (operand->kind == OPERAND_RELATIVE)
            buffer_printf(out, "*%+lld", 2LL * value.number);
        else if (operand->kind < OPERAND_RELATIVE)
            buffer_printf(out, "%d", value.number);
        else if (!write_named(operand, value, gprs, symbols, out))
            write_explicit(operand, value, out);
    }
}

void disassemble(const uint8_t *code, struct buffer *out)
{
    disassemble_named(code, NULL, NULL, out);
}

/* As the trace has it. */

static void write_field(const struct operand *operand, const uint8_t *code, struct buffer *out)
{
    static const char *const letters[] = {
        [OPERAND_REGISTER] = "R",  [OPERAND_MASK] = "M",    [OPERAND_IMMEDIATE] = "I",
        [OPERAND_RELATIVE] = "RI", [OPERAND_INDEXED] = "X", [OPERAND_FIELD] = "L",
        [OPERAND_COUNTED] = "R",
    };
    struct operand_value value = operand_get(operand, code);
    unsigned number = operand->number;
    if (operand->kind < OPERAND_BASED) {
        buffer_printf(out, " %s%u=%d", letters[operand->kind], number, value.number);
        return;
    }
    if (letters[operand->kind])
        buffer_printf(out, " %s%u=%u", letters[operand->kind], number, extra_of(operand, value));
    buffer_printf(out, " B%u=%u D%u=%s%03X", number, value.base, number,
                  value.number < 0 ? "-" : "", (unsigned)abs(value.number));
}

/* False of what is only written as an address: a shift's count, a device, the operand of LA. */
static bool names_storage(const struct opcode *opcode, const struct operand *operand)
{
    return opcode && (opcode->flags & OPCODE_BRANCH || operand->use > USE_ADDRESS);
}

void disassemble_fields(const uint8_t *code, uint32_t address, const uint32_t *gprs, bool virtual,
                        struct buffer *out)
{
    struct decoded decoded = decode(code);
    struct operand *items = decoded.operands.items;
    if (!decoded.mnemonic) {
        disassemble_as_constant(code, out);
        return;
    }
    /* As in the thesis: a branch shows no mask, and the byte of an SI or a DIAGNOSE leads. */
    bool branch = decoded.opcode && opcode_branches_on_condition(decoded.opcode);
    if (code[0] == OPCODE_DIAGNOSE)
        decoded.operands = operands_of(
            &(struct opcode){.shape = SHAPE_SI, .first = USE_GPR, .second = USE_IMMEDIATE});
    bool immediate = is_pattern(&decoded, &items[1]) && items[1].at == 8;
    if (immediate)
        decoded.operands = (struct operand_list){2, {items[1], items[0]}};

    buffer_printf(out, "%-*s", decoded.operands.count ? 4 : 0, decoded.mnemonic);
    for (unsigned i = branch; i < decoded.operands.count; i++) {
        write_field(&items[i], code, out);
        if (gprs && items[i].kind >= OPERAND_RELATIVE)
            buffer_printf(out, " (%06X%s)",
                          operand_address_in(&items[i], code, address, gprs) & ADDRESS_24_BITS,
                          virtual && names_storage(decoded.opcode, &items[i]) ? ".V" : "");
    }
    for (unsigned bit = 0; immediate && bit < 8; bit++)
        buffer_printf(out, "%s%u", bit ? "" : " BIT I2=", code[1] >> (7 - bit) & 1U);
}
