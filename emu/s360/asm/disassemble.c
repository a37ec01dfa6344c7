#include "emu/s360/asm/disassemble.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/asm/mnemonic.h"

enum {
    MOST_PARTS = 3,
    FIRST_FIELD = 2,
    SECOND_FIELD = 4,
};

enum part_kind {
    PART_REGISTER,
    PART_MASK,
    PART_NUMBER,
    PART_BYTE,
    PART_ADDRESS, /* D(B) */
    PART_INDEXED, /* D(X,B) */
    PART_FIELD,   /* D(L,B) */
    PART_COUNTED, /* D(R,B) */
};

/* An operand. */
struct part {
    enum part_kind kind;
    unsigned number;
    unsigned value; /* the index or the length, in an address */
    unsigned base;
    unsigned displacement;
};

struct decoded {
    const char *mnemonic; /* null if there is no such instruction */
    size_t count;
    struct part parts[MOST_PARTS];
};

static void add_value(struct decoded *decoded, enum part_kind kind, unsigned number, unsigned value)
{
    decoded->parts[decoded->count++] =
        (struct part){.kind = kind, .number = number, .value = value};
}

static void add_address(struct decoded *decoded, enum part_kind kind, unsigned number,
                        unsigned value, const uint8_t *field)
{
    decoded->parts[decoded->count++] =
        (struct part){kind, number, value, field[0] >> 4, load_be16(field) & 0xFFFU};
}

static void decode_registers(const struct opcode *opcode, const uint8_t *code,
                             struct decoded *decoded)
{
    unsigned right = code[1] & 0xFU;
    add_value(decoded, opcode->first == USE_IMMEDIATE ? PART_MASK : PART_REGISTER, 1, code[1] >> 4);
    if (opcode->shape == SHAPE_RR || opcode->shape == SHAPE_RS)
        add_value(decoded, PART_REGISTER, opcode->shape == SHAPE_RR ? 2 : 3, right);
    if (opcode->shape == SHAPE_RX)
        add_address(decoded, PART_INDEXED, 2, right, code + FIRST_FIELD);
    else if (opcode->shape == SHAPE_RS || opcode->shape == SHAPE_SHIFT)
        add_address(decoded, PART_ADDRESS, 2, 0, code + FIRST_FIELD);
}

static void decode_fields(const struct opcode *opcode, const uint8_t *code, struct decoded *decoded)
{
    unsigned first = opcode->shape == SHAPE_SS ? code[1] : code[1] >> 4;
    unsigned right = code[1] & 0xFU;
    add_address(decoded, PART_FIELD, 1, first + 1, code + FIRST_FIELD);
    if (opcode->shape == SHAPE_SS2)
        add_address(decoded, PART_FIELD, 2, right + 1, code + SECOND_FIELD);
    else
        add_address(decoded, PART_ADDRESS, 2, 0, code + SECOND_FIELD);
    if (opcode->shape == SHAPE_SRP)
        add_value(decoded, PART_NUMBER, 3, right);
}

static void decode_addresses(const struct opcode *opcode, const uint8_t *code,
                             struct decoded *decoded)
{
    bool keyed = opcode->shape == SHAPE_KEYED;
    add_address(decoded, keyed ? PART_COUNTED : PART_ADDRESS, 1, keyed ? code[1] >> 4 : 0,
                code + FIRST_FIELD);
    add_address(decoded, PART_ADDRESS, 2, 0, code + SECOND_FIELD);
    if (keyed)
        add_value(decoded, PART_REGISTER, 3, code[1] & 0xFU);
}

static struct decoded decode_escape(const uint8_t *code)
{
    const struct escape *escape = escape_of(code);
    struct decoded decoded = {.mnemonic = escape ? escape->mnemonic : NULL};
    if (escape && escape->shape == ESCAPE_SHAPE_RX) {
        add_value(&decoded, PART_REGISTER, 1, code[1] >> 4);
        add_address(&decoded, PART_INDEXED, 2, code[1] & 0xFU, code + FIRST_FIELD);
    } else if (escape && escape->shape == ESCAPE_SHAPE_AREA) {
        add_address(&decoded, PART_INDEXED, 1, code[1] & 0xFU, code + FIRST_FIELD);
        if (code[SECOND_FIELD] >> 4)
            add_address(&decoded, PART_ADDRESS, 2, 0, code + SECOND_FIELD);
        else
            add_value(&decoded, PART_NUMBER, 2, load_be16(code + SECOND_FIELD));
    } else if (escape && escape->shape == ESCAPE_SHAPE_NUMBER) {
        add_value(&decoded, PART_NUMBER, 1, code[SECOND_FIELD + 1]);
    }
    return decoded;
}

static struct decoded decode(const uint8_t *code)
{
    const struct opcode *opcode = opcode_of(code, ON_ALL);
    if (!opcode)
        return decode_escape(code);
    struct decoded decoded = {.mnemonic = opcode->mnemonic};
    switch (opcode->shape) {
    case SHAPE_NONE:
        break;
    case SHAPE_I:
        add_value(&decoded, PART_NUMBER, 1, code[1]);
        break;
    case SHAPE_S:
    case SHAPE_SI:
        add_address(&decoded, PART_ADDRESS, 1, 0, code + FIRST_FIELD);
        if (opcode->shape == SHAPE_SI)
            add_value(&decoded, PART_BYTE, 2, code[1]);
        break;
    case SHAPE_RRE:
    case SHAPE_RRE_R:
        add_value(&decoded, PART_REGISTER, 1, code[3] >> 4);
        if (opcode->shape == SHAPE_RRE)
            add_value(&decoded, PART_REGISTER, 2, code[3] & 0xFU);
        break;
    case SHAPE_SSE:
    case SHAPE_KEYED:
        decode_addresses(opcode, code, &decoded);
        break;
    case SHAPE_SS:
    case SHAPE_SS2:
    case SHAPE_SRP:
        decode_fields(opcode, code, &decoded);
        break;
    default:
        decode_registers(opcode, code, &decoded);
    }
    return decoded;
}

static uint32_t effective(const struct part *part, const uint32_t *gprs, bool indexed)
{
    uint32_t index = indexed && part->kind == PART_INDEXED && part->value ? gprs[part->value] : 0;
    return (part->displacement + (part->base ? gprs[part->base] : 0) + index) & ADDRESS_24_BITS;
}

static void write_explicit(const struct part *part, struct buffer *out)
{
    buffer_printf(out, "%u", part->displacement);
    if (part->kind >= PART_FIELD || part->value)
        buffer_printf(out, part->base ? "(%u,%u)" : "(%u)", part->value, part->base);
    else if (part->base)
        buffer_printf(out, part->kind == PART_INDEXED ? "(,%u)" : "(%u)", part->base);
}

static bool write_named(const struct part *part, const uint32_t *gprs,
                        const struct symbols *symbols, struct buffer *out)
{
    uint32_t address = gprs && part->base ? effective(part, gprs, false) : 0;
    const struct symbol *symbol = address ? symbols_near(symbols, address) : NULL;
    if (!symbol)
        return false;
    buffer_add_text(out, symbol->name);
    if (address != symbol->value)
        buffer_printf(out, "+%u", (unsigned)(address - symbol->value));
    if (part->value)
        buffer_printf(out, "(%u)", part->value);
    return true;
}

static void write_constant(const uint8_t *code, struct buffer *out)
{
    buffer_add_text(out, "DC    X'");
    for (unsigned i = 0; i < instruction_length(code[0]); i++)
        buffer_printf(out, "%02X", code[i]);
    buffer_add_byte(out, '\'');
}

void disassemble_named(const uint8_t *code, const uint32_t *gprs, const struct symbols *symbols,
                       struct buffer *out)
{
    struct decoded decoded = decode(code);
    if (!decoded.mnemonic) {
        write_constant(code, out);
        return;
    }
    bool branch = code[0] == OPCODE_BC || code[0] == OPCODE_BCR;
    const char *extended = branch ? mnemonic_for_mask(code[1] >> 4) : NULL;
    char mnemonic[8];
    snprintf(mnemonic, sizeof mnemonic, "%s%s", extended ? extended : decoded.mnemonic,
             extended && code[0] == OPCODE_BCR ? "R" : "");
    buffer_printf(out, "%-*s", decoded.count ? 6 : 0, mnemonic);

    for (size_t i = extended ? 1 : 0; i < decoded.count; i++) {
        const struct part *part = &decoded.parts[i];
        if (part->kind == PART_BYTE)
            buffer_printf(out, "X'%02X'", part->value);
        else if (part->kind < PART_ADDRESS)
            buffer_printf(out, "%u", part->value);
        else if (!write_named(part, gprs, symbols, out))
            write_explicit(part, out);
        if (i + 1 < decoded.count)
            buffer_add_byte(out, ',');
    }
}

void disassemble(const uint8_t *code, struct buffer *out)
{
    disassemble_named(code, NULL, NULL, out);
}

/* False of what is only written as an address: a shift's count, a device, the operand of LA. */
static bool names_storage(const uint8_t *code, const struct part *part)
{
    const struct opcode *opcode = opcode_of(code, ON_ALL);
    if (!opcode)
        return false;
    enum operand_use use = part->number == 1 ? opcode->first : opcode->second;
    return opcode->flags & OPCODE_BRANCH || use > USE_ADDRESS;
}

void disassemble_fields(const uint8_t *code, const uint32_t *gprs, bool virtual, struct buffer *out)
{
    static const char letters[] = {
        [PART_REGISTER] = 'R', [PART_MASK] = 'M',    [PART_NUMBER] = 'I', [PART_BYTE] = 'I',
        [PART_ADDRESS] = '\0', [PART_INDEXED] = 'X', [PART_FIELD] = 'L',  [PART_COUNTED] = 'R',
    };
    struct decoded decoded = decode(code);
    if (!decoded.mnemonic) {
        write_constant(code, out);
        return;
    }
    /* As in the thesis: a branch shows no mask, and the byte of an SI or a DIAGNOSE leads. */
    bool branch = code[0] == OPCODE_BC || code[0] == OPCODE_BCR;
    bool immediate = code[0] == OPCODE_DIAGNOSE || decoded.parts[1].kind == PART_BYTE;
    if (immediate) {
        decoded.count = 0;
        add_value(&decoded, PART_BYTE, 2, code[1]);
        add_address(&decoded, PART_ADDRESS, 1, 0, code + FIRST_FIELD);
    }
    buffer_printf(out, "%-*s", decoded.count ? 4 : 0, decoded.mnemonic);
    for (const struct part *part = decoded.parts; part < decoded.parts + decoded.count; part++) {
        if (letters[part->kind] && !(branch && part->kind == PART_MASK))
            buffer_printf(out, " %c%u=%u", letters[part->kind], part->number, part->value);
        if (part->kind < PART_ADDRESS)
            continue;
        buffer_printf(out, " B%u=%u D%u=%03X", part->number, part->base, part->number,
                      part->displacement);
        if (gprs)
            buffer_printf(out, " (%06X%s)", effective(part, gprs, true),
                          virtual && names_storage(code, part) ? ".V" : "");
    }
    for (unsigned bit = 0; immediate && bit < 8; bit++)
        buffer_printf(out, "%s%u", bit ? "" : " BIT I2=", code[1] >> (7 - bit) & 1U);
}
