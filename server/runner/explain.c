#include "server/runner/explain.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/asm/escape.h"

#define UNSET_WORD (FAULT_UNSET_REGISTER * 0x01010101U)

enum {
    MOST_SHOWN = 16,
    LEAST_SIGN = 0xA,
    ZONED_ZERO = 0xF0,
    FIRST_DECIMAL_ARITHMETIC = 0xF8, /* ZAP; the rest follow it */
};

struct field {
    uint8_t bytes[MOST_SHOWN];
    size_t length;
};

static bool read_field(const struct scene *scene, const struct inspected_operand *operand,
                       struct field *field)
{
    field->length = operand->length < MOST_SHOWN ? operand->length : MOST_SHOWN;
    return field->length &&
           inspect_read(scene->machine, operand->address, field->bytes, field->length);
}

static bool is(const struct scene *scene, const char *mnemonics)
{
    const struct opcode *opcode = scene->instruction.opcode;
    return opcode && opcode_is_among(opcode, mnemonics);
}

static bool must_be_packed(const struct scene *scene, const struct inspected_operand *operand)
{
    if (is(scene, "ZAP CVB CVBY"))
        return operand->number == 2;
    if (is(scene, "SRP"))
        return operand->number == 1;
    return scene->instruction.opcode && scene->instruction.bytes[0] > FIRST_DECIMAL_ARITHMETIC;
}

static unsigned nibble(const struct field *field, size_t index)
{
    return field->bytes[index / 2] >> (index % 2 ? 0 : 4) & 0xFU;
}

static bool is_packed(const struct field *field)
{
    size_t last = 2 * field->length - 1;
    for (size_t i = 0; i < last; i++) {
        if (nibble(field, i) >= LEAST_SIGN)
            return false;
    }
    return nibble(field, last) >= LEAST_SIGN;
}

static bool all_between(const struct field *field, uint8_t least, uint8_t most)
{
    for (size_t i = 0; i < field->length; i++) {
        if (field->bytes[i] < least || field->bytes[i] > most)
            return false;
    }
    return true;
}

static void add_packed(const struct field *field, struct buffer *out)
{
    size_t last = 2 * field->length - 1;
    size_t first = 0;
    while (first + 1 < last && !nibble(field, first))
        first++;
    unsigned sign = nibble(field, last);
    buffer_add_text(out, sign == 0xB || sign == 0xD ? " = -" : " = ");
    for (size_t i = first; i < last; i++)
        buffer_add_byte(out, (uint8_t)('0' + nibble(field, i)));
}

static bool is_text(const struct scene *scene, const struct field *field)
{
    for (size_t i = 0; i < field->length; i++) {
        uint8_t c = scene->codepage->to_latin1[field->bytes[i]];
        if (c < ' ' || c > '~')
            return false;
    }
    return true;
}

const char *explain_literal_at(const struct scene *scene, uint32_t address)
{
    const struct source_line *line = symbols_line_at(scene->symbols, address);
    return line && line->address == address && *line->text == '=' ? line->text : NULL;
}

void explain_operand(const struct scene *scene, const struct inspected_operand *operand,
                     struct buffer *out)
{
    struct field field;
    if (!read_field(scene, operand, &field)) {
        buffer_add_text(out, operand->length ? "  OUTSIDE STORAGE" : "");
        return;
    }
    buffer_add_text(out, "  X'");
    for (size_t i = 0; i < field.length; i++)
        buffer_printf(out, "%02X", field.bytes[i]);
    buffer_add_text(out, field.length < operand->length ? "...'" : "'");

    const struct opcode *opcode = scene->instruction.opcode;
    bool binary = opcode && (opcode->shape == SHAPE_RX || opcode->shape == SHAPE_RXY) &&
                  (opcode->first == USE_GPR || opcode->first == USE_PAIR);
    if (must_be_packed(scene, operand) && is_packed(&field)) {
        add_packed(&field, out);
    } else if (binary && field.length == sizeof(int32_t)) {
        buffer_printf(out, " = %d", (int32_t)load_be32(field.bytes));
    } else if (binary && field.length == sizeof(int16_t)) {
        buffer_printf(out, " = %d", (int16_t)load_be16(field.bytes));
    } else if (is_text(scene, &field)) {
        buffer_add_text(out, " = C'");
        codepage_decode(scene->codepage, field.bytes, field.length, '.', out);
        buffer_add_byte(out, '\'');
    }
    if (must_be_packed(scene, operand) && !is_packed(&field))
        buffer_add_text(out, "  NOT PACKED DECIMAL");
}

static const char *why_not_packed(const struct field *field)
{
    if (all_between(field, FAULT_UNSET_STORAGE, FAULT_UNSET_STORAGE))
        return "was never given a value; define it with DC, or set it with ZAP";
    if (all_between(field, EBCDIC_BLANK, EBCDIC_BLANK))
        return "holds blanks; give it a value with ZAP or PACK first";
    if (all_between(field, 0, 0))
        return "holds binary zeros, with no sign; define it with DC P'0', or set it with ZAP";
    if (all_between(field, ZONED_ZERO, ZONED_ZERO + 9))
        return "holds digits as characters; PACK them first";
    if (nibble(field, 2 * field->length - 1) < LEAST_SIGN)
        return "does not end in a sign; check its length, and that what was packed ended in a "
               "digit";
    return "has a digit above 9; check its length, and what was stored there";
}

static void explain_data(const struct scene *scene, struct buffer *out)
{
    for (unsigned i = 0; i < scene->instruction.operand_count; i++) {
        const struct inspected_operand *operand = &scene->instruction.operands[i];
        struct field field;
        if (!must_be_packed(scene, operand) || !read_field(scene, operand, &field) ||
            is_packed(&field))
            continue;
        const struct symbol *symbol = symbols_near(scene->symbols, operand->address);
        const char *literal = explain_literal_at(scene, operand->address);
        if (literal)
            buffer_add_text(out, literal);
        else if (symbol && symbol->value == operand->address)
            buffer_add_text(out, symbol->name);
        else
            buffer_printf(out, "Operand %u", operand->number);
        buffer_printf(out, " %s.\n", why_not_packed(&field));
        return;
    }
    if (is(scene, "MP"))
        buffer_add_text(out, "The first operand of MP needs as many bytes of leading zeros as the "
                             "second is long; make it longer.\n");
    else if (is(scene, "ED") || is(scene, "EDMK"))
        buffer_add_text(out, "The source is not packed decimal, or the pattern has more digits "
                             "than the source.\n");
    else if (is(scene, "CRT CLRT CIT CLFIT CLT LAT"))
        buffer_add_text(out, "This instruction is a trap, and its condition holds.\n");
    else
        buffer_add_text(out, "The operands overlap, and do not end in the same byte.\n");
}

static bool explain_unset_register(const struct scene *scene, struct buffer *out)
{
    for (unsigned i = 0; i < GPR_COUNT; i++) {
        unsigned bit = 1U << i;
        if (scene->instruction.gprs_used & bit && !(scene->instruction.gprs_set & bit) &&
            scene->gprs[i] >> 8 == UNSET_WORD >> 8) {
            buffer_printf(out, "Register %u was never loaded%s.\n", i,
                          i == 1 ? "; for a parameter list there, give --parm" : "");
            return true;
        }
    }
    return false;
}

static bool is_stray(const struct scene *scene)
{
    uint32_t address = scene->fault->instruction;
    return !scene->fetched || address % 2 ||
           (symbols_count(scene->symbols) && !symbols_near(scene->symbols, address));
}

static bool is_in_data(const struct scene *scene)
{
    size_t lines = 0;
    symbols_lines(scene->symbols, &lines);
    const struct source_line *line = symbols_line_at(scene->symbols, scene->fault->instruction);
    return lines && (!line || !line->executable);
}

static void explain_operation(const struct scene *scene, struct buffer *out)
{
    const struct inspected_instruction *instruction = &scene->instruction;
    const struct source_line *line = symbols_line_at(scene->symbols, instruction->address);
    const struct opcode *elsewhere = opcode_of(instruction->bytes, ON_ALL);
    if (elsewhere)
        buffer_printf(out, "This model has no %s. It needs --model %s, or DEFINE MODEL in CP.\n",
                      elsewhere->mnemonic,
                      elsewhere->models == ON_370X ? "370x"
                      : elsewhere->models & ON_370 ? "370"
                                                   : "67");
    else if (line && line->address == instruction->address && !escape_of(instruction->bytes))
        buffer_printf(out, "Something has stored over this statement; in SPY, WHO %X finds what.\n",
                      instruction->address);
    else
        buffer_add_text(out, "This machine has no such instruction, or it was overwritten.\n");
}

static void explain_stray(const struct scene *scene, struct buffer *out)
{
    struct probe_branch branches[PROBE_TRAIL_LENGTH];
    size_t count = probe_branches(scene->machine, branches);
    if (count && branches[count - 1].to == scene->fault->instruction)
        buffer_add_text(out, "The last branch led here, where there is no instruction; check the "
                             "register that it used.\n");
    else
        buffer_add_text(out, "The program has run past its end; return with BR 14.\n");
}

static void explain_specification(const struct scene *scene, struct buffer *out)
{
    const struct inspected_instruction *instruction = &scene->instruction;
    const struct opcode *opcode = instruction->opcode;
    if (!opcode)
        return;
    unsigned registers = opcode_register_byte(opcode, instruction->bytes);
    if (is(scene, "MVST CLST SRST"))
        buffer_add_text(out, "Register 0 must hold the byte to look for, with zeros before it.\n");
    else if (opcode->first == USE_PAIR && registers & 0x10)
        buffer_printf(out, "%s works on a pair of registers, and names the even one.\n",
                      opcode->mnemonic);
    else if (is(scene, "MP") || is(scene, "DP"))
        buffer_add_text(out, "The second operand must be shorter than the first, and 8 bytes at "
                             "most.\n");
    else if (instruction->operand_count && opcode->size > 1 &&
             instruction->operands[0].address % opcode->size)
        buffer_printf(out, "The operand must lie on a boundary of %u bytes, %s.\n", opcode->size,
                      opcode->flags & OPCODE_LATER         ? "as this instruction demands"
                      : inspect_low_origin(scene->machine) ? "as ASSIST demands"
                                                           : "except on model 370");
}

static void explain_fixed_divide(const struct scene *scene, struct buffer *out)
{
    const struct inspected_instruction *instruction = &scene->instruction;
    struct field field;
    unsigned registers =
        instruction->opcode ? opcode_register_byte(instruction->opcode, instruction->bytes) : 0;
    bool zero = is(scene, "DR DLR") ? !scene->gprs[registers & 0xF]
                                    : instruction->operand_count &&
                                          read_field(scene, &instruction->operands[0], &field) &&
                                          all_between(&field, 0, 0);
    unsigned even = registers >> 4;
    if (is(scene, "CVB CVBY"))
        buffer_add_text(out, "The number is too large for a register.\n");
    else if (zero)
        buffer_add_text(out, "The divisor is zero.\n");
    else
        buffer_printf(out,
                      "The quotient is too large. The dividend is registers %u and %u together; "
                      "set both, as with %s %u,32.\n",
                      even, even + 1, is(scene, "DL DLR") ? "SRDL" : "SRDA", even);
}

static const char *plain_cause(unsigned code)
{
    switch (code) {
    case EXCEPTION_PRIVILEGED_OPERATION:
        return "Only the supervisor state may use this instruction.\n";
    case EXCEPTION_EXECUTE:
        return "The subject of an EX cannot be another EX.\n";
    case EXCEPTION_PROTECTION:
        return "The key of that storage is not the PSW's.\n";
    case EXCEPTION_ADDRESSING:
        return "The address lies outside storage; check the base and index registers.\n";
    case EXCEPTION_DECIMAL_DIVIDE:
        return "The divisor is zero, or the quotient does not fit in the first operand.\n";
    case EXCEPTION_FIXED_OVERFLOW:
    case EXCEPTION_DECIMAL_OVERFLOW:
    case EXCEPTION_EXPONENT_OVERFLOW:
        return "The result was too large. The values above are those after it.\n";
    case EXCEPTION_FLOATING_DIVIDE:
        return "The divisor is zero.\n";
    case EXCEPTION_STACK_FULL:
        return "BAKR has stacked 1,024 calls that no PR has ended; look for endless recursion.\n";
    case EXCEPTION_STACK_EMPTY:
        return "The linkage stack is empty; a routine that ends with PR must begin with BAKR.\n";
    default:
        return "";
    }
}

void explain_cause(const struct scene *scene, struct buffer *out)
{
    unsigned code = scene->fault->exception;
    if (!code)
        return;
    if (is_stray(scene))
        explain_stray(scene, out);
    else if (is_in_data(scene))
        buffer_add_text(out, "The program has run into its data; a branch or a BR 14 is missing, "
                             "or a base register has changed.\n");
    else if (code == EXCEPTION_OPERATION)
        explain_operation(scene, out);
    else if (code == EXCEPTION_DATA)
        explain_data(scene, out);
    else if (code == EXCEPTION_SPECIFICATION)
        explain_specification(scene, out);
    else if (code == EXCEPTION_FIXED_DIVIDE)
        explain_fixed_divide(scene, out);
    else if (code != EXCEPTION_ADDRESSING || !explain_unset_register(scene, out))
        buffer_add_text(out, plain_cause(code));
}
