#include "emu/debraine/disassemble.h"

#include "emu/debraine/opcode.h"
#include "emu/s360/asm/mnemonic.h"

static void add_register(struct buffer *out, unsigned number, bool general)
{
    buffer_printf(out, "%u%s", general ? number / 2 : number, general && number % 2 ? "'" : "");
}

/* (L,X,B), without the parts at the end that are zero. A length of zero stands for none. */
static void add_registers(struct buffer *out, const struct address_field *field, unsigned length)
{
    bool based = field->base || field->starred;
    if (!length && !field->index && !based)
        return;
    buffer_add_byte(out, '(');
    if (length)
        buffer_printf(out, "%u%s", length, field->index || based ? "," : "");
    if (field->index || based)
        add_register(out, field->index, true);
    if (based)
        buffer_printf(out, ",%u%s", field->base, field->starred ? "*" : "");
    buffer_add_byte(out, ')');
}

static void add_address(struct buffer *out, const struct address_field *field, unsigned length)
{
    buffer_printf(out, "%u.%02u", field->local / PAGE_BYTES, field->local % PAGE_BYTES);
    add_registers(out, field, length);
}

/* An address that only gives a number: an amount, a length, a device or a code. */
static void add_number(struct buffer *out, const struct address_field *field, bool hexadecimal)
{
    buffer_printf(out, hexadecimal && field->local ? "X'%03X'" : "%u", field->local);
    add_registers(out, field, 0);
}

static void add_register_operands(struct buffer *out, const struct opcode *opcode,
                                  const struct debraine_fields *fields, bool with_r1)
{
    enum opcode_shape shape = opcode->shape;
    if (with_r1) {
        add_register(out, fields->r1, debraine_r1_is_general(opcode));
        buffer_add_text(out, shape == SHAPE_R ? "" : ",");
    }
    if (shape == SHAPE_RR || shape == SHAPE_RS) {
        add_register(out, fields->r2, debraine_r2_is_general(opcode));
        buffer_add_text(out, shape == SHAPE_RS ? "," : "");
    }
    if (shape == SHAPE_SHIFT || opcode->code == OPCODE_DIAGNOSE)
        add_number(out, &fields->addresses[0], shape != SHAPE_SHIFT);
    else if (shape == SHAPE_RX || shape == SHAPE_RS)
        add_address(out, &fields->addresses[0], 0);
}

static void add_fields(struct buffer *out, const struct opcode *opcode,
                       const struct debraine_fields *fields)
{
    bool two_lengths = opcode->shape == SHAPE_SS2;
    unsigned length = (two_lengths ? fields->byte >> 4U : fields->byte) + 1U;
    add_address(out, &fields->addresses[0], opcode->shape == SHAPE_SSE ? 0 : length);
    buffer_add_byte(out, ',');
    if (opcode->shape == SHAPE_SSE)
        add_number(out, &fields->addresses[1], false);
    else
        add_address(out, &fields->addresses[1], two_lengths ? (fields->byte & 0xFU) + 1 : 0);
}

static void add_constant(const uint8_t *code, struct buffer *out)
{
    buffer_add_text(out, "DC    X'");
    for (unsigned i = 0; i < debraine_length(code[0]); i++)
        buffer_printf(out, "%02X", code[i]);
    buffer_add_byte(out, '\'');
}

void debraine_disassemble(const uint8_t *code, struct buffer *out)
{
    struct debraine_fields fields;
    const struct opcode *opcode = debraine_decode(code, &fields);
    if (!opcode) {
        add_constant(code, out);
        return;
    }
    bool on_condition = code[0] == OPCODE_BC || code[0] == OPCODE_BCR;
    struct phrase name = on_condition ? mnemonic_for_mask(opcode, fields.r1) : (struct phrase){0};
    bool extended = name.text[0];
    buffer_printf(out, "%-6s", extended ? name.text : opcode->mnemonic);
    if (opcode->shape == SHAPE_I) {
        buffer_printf(out, "%u", fields.byte);
    } else if (opcode->shape == SHAPE_S && opcode->first == USE_ADDRESS) {
        add_number(out, &fields.addresses[0], true);
    } else if (opcode->shape == SHAPE_S || opcode->shape == SHAPE_SI) {
        add_address(out, &fields.addresses[0], 0);
        if (opcode->shape == SHAPE_SI)
            buffer_printf(out, ",X'%02X'", fields.byte);
    } else if (debraine_length(code[0]) == DEBRAINE_MOST_BYTES) {
        add_fields(out, opcode, &fields);
    } else {
        add_register_operands(out, opcode, &fields, !extended);
    }
}
