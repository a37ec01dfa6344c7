#include "emu/dps6/asm/disassemble.h"

#include "emu/base/bytes.h"
#include "emu/dps6/asm/commercial.h"

enum {
    MOST_DECIMAL = 255, /* an immediate operand further from zero is shown in hexadecimal */
};

struct writer {
    const uint8_t *code;
    uint32_t address;
    enum dps6_form form;
    struct buffer *out;
    struct dps6_decoded decoded;
    const char *mnemonic;
    const struct commercial_branch *branch;
};

static uint16_t word_at(const struct writer *writer, size_t index)
{
    return load_be16(writer->code + 2 * index);
}

static void pass_descriptors(struct writer *writer)
{
    struct dps6_decoded *decoded = &writer->decoded;
    for (unsigned left = commercial_descriptor_count(decoded->operation); left; left--) {
        uint16_t word = word_at(writer, decoded->length++);
        if (descriptor_is_remote(word))
            continue;
        decoded->length++;
        decoded->malformed |= descriptor_of(word).place.mode == DPS6_INVALID;
    }
}

static void decode(struct writer *writer)
{
    uint16_t words[DPS6_LONGEST];
    for (size_t i = 0; i < DPS6_LONGEST; i++)
        words[i] = word_at(writer, i);
    writer->branch = commercial_branch_of(words[0]);
    if (writer->branch)
        words[0] ^= writer->branch->code ^ dps6_opcodes[DPS6_B].code;
    dps6_decode(words, writer->address, writer->form, &writer->decoded);
    writer->mnemonic = writer->branch ? writer->branch->mnemonic
                                      : dps6_opcodes[writer->decoded.operation].mnemonic;
    pass_descriptors(writer);
}

unsigned dps6_written_length(const uint8_t *code, enum dps6_form form)
{
    struct writer writer = {.code = code, .form = form};
    decode(&writer);
    return writer.decoded.length;
}

const char *dps6_written_mnemonic(const uint8_t *code)
{
    struct writer writer = {.code = code, .form = DPS6_LONG_FORM};
    decode(&writer);
    return writer.mnemonic;
}

static void add_address(const struct writer *writer, const char *prefix, uint32_t address)
{
    buffer_printf(writer->out, "%sX'%0*X'", prefix, writer->form == DPS6_LONG_FORM ? 5 : 4,
                  address & dps6_address_mask(writer->form));
}

static void add_immediate(const struct writer *writer, uint32_t value, enum dps6_operand operand)
{
    unsigned words = dps6_operand_words(operand, writer->form);
    int32_t number = words == 1 ? (int16_t)value : (int32_t)value;
    if (operand == DPS6_POINTER && value == (value & dps6_address_mask(writer->form)))
        add_address(writer, "=", value);
    else if (operand != DPS6_BYTE && number >= -MOST_DECIMAL && number <= MOST_DECIMAL)
        buffer_printf(writer->out, "=%d", number);
    else
        buffer_printf(writer->out, "=X'%0*X'", 4 * (int)words, value);
}

static void add_syllable(const struct writer *writer, const struct dps6_syllable *syllable,
                         enum dps6_operand operand)
{
    struct buffer *out = writer->out;
    int displacement = (int16_t)syllable->value;
    if (syllable->indirect)
        buffer_add_byte(out, '*');
    switch (syllable->mode) {
    case DPS6_ABSOLUTE:
        add_address(writer, "<", syllable->value);
        break;
    case DPS6_RELATIVE:
        add_address(writer, "", writer->address + syllable->at + (uint32_t)displacement);
        break;
    case DPS6_DISPLACED:
        buffer_printf(out, "$B%u.%d", syllable->number, displacement);
        break;
    case DPS6_VECTOR:
        buffer_printf(out, "$IV.%d", displacement);
        break;
    case DPS6_REGISTER:
        buffer_printf(out, "=$%c%u", operand == DPS6_POINTER ? 'B' : 'R', syllable->number);
        break;
    case DPS6_IMMEDIATE:
        add_immediate(writer, syllable->value, operand);
        break;
    case DPS6_PUSH:
    case DPS6_POP:
        buffer_printf(out, "%c$B%u", syllable->mode == DPS6_PUSH ? '-' : '+', syllable->number);
        break;
    default:
        buffer_printf(out, "$B%u", syllable->number);
    }
    if (!syllable->index)
        return;
    const char *step = syllable->mode == DPS6_INDEX_PUSH  ? "-"
                       : syllable->mode == DPS6_INDEX_POP ? "+"
                                                          : "";
    buffer_printf(out, ".%s$R%u", step, syllable->index);
}

static void add_syllables(const struct writer *writer, const struct dps6_opcode *opcode)
{
    const struct dps6_decoded *decoded = &writer->decoded;
    add_syllable(writer, &decoded->syllables[0], opcode->operand);
    for (unsigned i = 1; i < decoded->syllable_count; i++) {
        buffer_add_byte(writer->out, ',');
        if (i == 1 && decoded->bare_control)
            buffer_printf(writer->out, ">=X'%04X'", decoded->syllables[i].value);
        else
            add_syllable(writer, &decoded->syllables[i], DPS6_WORD);
    }
    if (decoded->has_mask)
        buffer_printf(writer->out, ",X'%04X'", decoded->mask);
}

static void add_descriptors(const struct writer *writer)
{
    for (uint8_t at = 1; at < writer->decoded.length; at++) {
        uint16_t word = word_at(writer, at);
        if (at > 1)
            buffer_add_byte(writer->out, ',');
        if (descriptor_is_remote(word)) {
            buffer_printf(writer->out, "REMOTE(%u)", word >> COMMERCIAL_REMOTE_SHIFT);
            continue;
        }
        struct descriptor descriptor = descriptor_of(word);
        descriptor.place.at = ++at;
        descriptor.place.value = word_at(writer, at);
        buffer_add_text(writer->out, "DESC(");
        add_syllable(writer, &descriptor.place, DPS6_BYTE);
        buffer_printf(writer->out, ",%u,%u,%u)", descriptor.control, descriptor.length,
                      descriptor.type);
    }
}

static void add_operands(const struct writer *writer)
{
    static const char *const reaches[] = {
        [DPS6_TO_NEAR] = ">", [DPS6_TO_RELATIVE] = "", [DPS6_TO_ABSOLUTE] = "<"};
    const struct dps6_decoded *decoded = &writer->decoded;
    const struct dps6_opcode *opcode = &dps6_opcodes[decoded->operation];
    char letter = (char)(opcode->traits & DPS6_R_IS_BASE   ? 'B'
                         : opcode->traits & DPS6_R_IS_MODE ? 'M'
                                                           : 'R');
    if (decoded->operation == DPS6_ACQ) {
        buffer_printf(writer->out, "$B%u,$R%u", decoded->base, decoded->r);
        return;
    }
    if (decoded->r)
        buffer_printf(writer->out, "$%c%u,", letter, decoded->r);
    switch (opcode->format) {
    case DPS6_GENERIC:
        add_descriptors(writer);
        break;
    case DPS6_STACK:
        buffer_printf(writer->out, "$B%u", decoded->base);
        break;
    case DPS6_BRANCH:
    case DPS6_REGISTER_BRANCH:
        add_address(writer, reaches[decoded->reach], decoded->target);
        break;
    case DPS6_SHORT_VALUE:
    case DPS6_SHIFT:
    case DPS6_LONG_SHIFT:
        buffer_printf(writer->out, "%d", decoded->value);
        break;
    default:
        add_syllables(writer, opcode);
    }
}

void dps6_disassemble(const uint8_t *code, uint32_t address, enum dps6_form form,
                      struct buffer *out)
{
    struct writer writer = {.code = code, .address = address, .form = form, .out = out};
    decode(&writer);
    const struct dps6_decoded *decoded = &writer.decoded;
    bool is_generic = dps6_opcodes[decoded->operation].format == DPS6_GENERIC;
    if (!writer.mnemonic || decoded->malformed) {
        for (size_t i = 0; i < decoded->length; i++)
            buffer_printf(out, "%sX'%04X'", i ? "," : "DC    ", word_at(&writer, i));
    } else if ((is_generic && decoded->length == 1) || decoded->operation == DPS6_STT) {
        buffer_add_text(out, writer.mnemonic);
    } else {
        buffer_printf(out, "%-5s ", writer.mnemonic);
        add_operands(&writer);
    }
}
