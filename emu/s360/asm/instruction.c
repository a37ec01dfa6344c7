/* Assembles machine instructions, by the shapes in the opcode table, and the escapes. */
#include "emu/s360/asm/instruction.h"

#include <string.h>

#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/base/bytes.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/cpu/opcode.h"

enum {
    FIRST_FIELD = 2, /* where the base and displacement of an operand lie */
    SECOND_FIELD = 4,
    HIGHEST_FPR = 6,
};

static bool take_byte(struct assembly *as, uint8_t *byte)
{
    const char *start = as->at;
    struct value value;
    if (!asm_take_expression(as, &value))
        return false;
    *byte = (uint8_t)value.number;
    if (*start == '=')
        return asm_error(as, start,
                         "an immediate operand is not a literal\nleave out the \"=\", as in C'A'");
    return asm_check_absolute(as, start, &value, "an immediate operand", 0, UINT8_MAX);
}

/* A register or a mask, into the left or right half of the second byte. */
static bool take_half(struct assembly *as, enum operand_use use, unsigned shift, uint8_t *code)
{
    const char *start = as->at;
    int32_t number = 0;
    if (!asm_take_absolute(as, use == USE_IMMEDIATE ? "a mask" : "a register", 0, 15, &number))
        return false;
    code[1] |= (uint8_t)(number << shift);

    bool floating = use == USE_SHORT || use == USE_LONG || use == USE_EXTENDED;
    if (use == USE_PAIR && number % 2)
        asm_report(as, ASM_WARNING, start,
                   "%s needs an even register here\nit works on a pair, such as %d and %d",
                   as->now.operation->name, number - 1, number);
    else if (floating && (number > HIGHEST_FPR || number % (use == USE_EXTENDED ? 4 : 2)))
        asm_report(as, ASM_WARNING, start, "%s needs floating-point register %s",
                   as->now.operation->name, use == USE_EXTENDED ? "0 or 4" : "0, 2, 4 or 6");
    return true;
}

static void check_storage(struct assembly *as, const char *at, enum operand_use use,
                          const struct storage_address *address)
{
    const struct opcode *opcode = as->now.operation->opcode;
    if (!opcode || !address->implicit || address->value.unknown)
        return;
    unsigned boundary = opcode->size < DOUBLEWORD ? opcode->size : DOUBLEWORD;
    if (opcode->first == USE_GPRS || opcode->first == USE_CRS)
        boundary = FULLWORD;
    if (*at == '=' && (use == USE_STORE || use == USE_UPDATE))
        asm_report(as, ASM_WARNING, at,
                   "this stores into a literal\ngive the field a DC of its own");
    else if (boundary > 1 && !as->request->any_alignment && address->value.count &&
             address->value.number & (int32_t)(boundary - 1))
        asm_report(as, ASM_WARNING, at,
                   "this is not on a boundary of %u bytes, which a System/360 demands", boundary);
}

static bool take_storage(struct assembly *as, enum address_form form, enum operand_use use,
                         uint8_t *code, size_t field, unsigned shift)
{
    const char *start = as->at;
    struct storage_address address;
    if (!s360_take_address(as, form, as->final, &address))
        return false;
    store_be16(code + field, (uint16_t)(address.base << DISPLACEMENT_BITS | address.displacement));
    code[1] |= (uint8_t)(address.extra << shift);
    check_storage(as, start, use, &address);
    bool is_first = start == as->now.line->operands && instruction_length(code[0]) == 6;
    if (address.value.count)
        asm_list_address(as, is_first ? 0 : 1, asm_address_of(&address.value));
    return true;
}

/* An extended mnemonic supplies the first operand itself. */
static bool take_first(struct assembly *as, uint8_t *code)
{
    const struct operation *operation = as->now.operation;
    const struct opcode *opcode = operation->opcode;
    if (operation->variant == NO_MASK)
        return take_half(as, opcode->first, 4, code) && asm_expect(as, ',');
    code[1] = (uint8_t)(operation->variant << 4);
    return true;
}

static void check_decimal_lengths(struct assembly *as, const struct opcode *opcode, uint8_t lengths)
{
    unsigned first = (lengths >> 4) + 1U;
    unsigned second = (lengths & 0xFU) + 1;
    bool restricted = !strcmp(opcode->mnemonic, "MP") || !strcmp(opcode->mnemonic, "DP");
    if (restricted && lengths && (second >= first || second > DOUBLEWORD))
        asm_report(as, ASM_WARNING, as->now.line->operands,
                   "with lengths of %u and %u, %s ends in a specification exception\n"
                   "make the second operand shorter than the first, and 8 bytes at most",
                   first, second, opcode->mnemonic);
}

static bool take_two_fields(struct assembly *as, const struct opcode *opcode, uint8_t *code)
{
    bool one_length = opcode->shape == SHAPE_SS;
    enum address_form second = opcode->shape == SHAPE_SS2 ? ADDRESS_SHORT_LENGTH : ADDRESS_PLAIN;
    if (!take_storage(as, one_length ? ADDRESS_LENGTH : ADDRESS_SHORT_LENGTH, opcode->first, code,
                      FIRST_FIELD, one_length ? 0 : 4) ||
        !asm_expect(as, ',') || !take_storage(as, second, opcode->second, code, SECOND_FIELD, 0))
        return false;
    check_decimal_lengths(as, opcode, code[1]);
    return opcode->shape != SHAPE_SRP ||
           (asm_expect(as, ',') && take_half(as, USE_IMMEDIATE, 0, code));
}

/* The registers of these lie in the fourth byte. */
static bool take_rre(struct assembly *as, const struct opcode *opcode, uint8_t *code)
{
    return take_half(as, opcode->first, 4, code + 2) &&
           (opcode->shape == SHAPE_RRE_R ||
            (asm_expect(as, ',') && take_half(as, opcode->second, 0, code + 2)));
}

/* Two fields with no length. A register for the length is written where an index would be. */
static bool take_two_addresses(struct assembly *as, const struct opcode *opcode, uint8_t *code)
{
    bool keyed = opcode->shape == SHAPE_KEYED;
    return take_storage(as, keyed ? ADDRESS_INDEXED : ADDRESS_PLAIN, opcode->first, code,
                        FIRST_FIELD, 4) &&
           asm_expect(as, ',') &&
           take_storage(as, ADDRESS_PLAIN, opcode->second, code, SECOND_FIELD, 0) &&
           (!keyed || (asm_expect(as, ',') && take_half(as, USE_GPR, 0, code)));
}

static bool take_operands(struct assembly *as, const struct opcode *opcode, uint8_t *code)
{
    switch (opcode->shape) {
    case SHAPE_RR:
        return take_first(as, code) && take_half(as, opcode->second, 0, code);
    case SHAPE_R:
        return take_half(as, opcode->first, 4, code);
    case SHAPE_I:
        return take_byte(as, &code[1]);
    case SHAPE_RX:
        return take_first(as, code) &&
               take_storage(as, ADDRESS_INDEXED, opcode->second, code, FIRST_FIELD, 0);
    case SHAPE_RS:
        return take_first(as, code) &&
               take_half(as, opcode->first == USE_PAIR ? USE_PAIR : USE_GPR, 0, code) &&
               asm_expect(as, ',') &&
               take_storage(as, ADDRESS_PLAIN, opcode->second, code, FIRST_FIELD, 0);
    case SHAPE_SHIFT:
        return take_first(as, code) &&
               take_storage(as, ADDRESS_PLAIN, opcode->second, code, FIRST_FIELD, 0);
    case SHAPE_SI:
        return take_storage(as, ADDRESS_PLAIN, opcode->first, code, FIRST_FIELD, 0) &&
               asm_expect(as, ',') && take_byte(as, &code[1]);
    case SHAPE_S:
        return take_storage(as, ADDRESS_PLAIN, opcode->first, code, FIRST_FIELD, 0);
    case SHAPE_RRE:
    case SHAPE_RRE_R:
        return take_rre(as, opcode, code);
    case SHAPE_SSE:
    case SHAPE_KEYED:
        return take_two_addresses(as, opcode, code);
    case SHAPE_NONE:
        as->at = "";
        return true;
    default:
        return take_two_fields(as, opcode, code);
    }
}

void s360_do_instruction(struct assembly *as)
{
    const struct opcode *opcode = as->now.operation->opcode;
    uint8_t code[INSTRUCTION_MOST_BYTES] = {0};
    store_be16(code, opcode->code > UINT8_MAX ? opcode->code : (uint16_t)(opcode->code << 8));
    if (asm_begin_instruction(as, opcode_length(opcode)) && take_operands(as, opcode, code))
        asm_expect_end(as);
    asm_emit(as, code, opcode_length(opcode));
}

/* "(5)" stands for what register 5 holds. */
static bool take_area_part(struct assembly *as, enum address_form form, uint8_t *code, size_t field)
{
    const char *end = *as->at == '(' ? asm_operand_end(as, as->at + 1) : "";
    if (end[0] != ')' || (end[1] && end[1] != ','))
        return take_storage(as, form, USE_NONE, code, field, 0);
    const char *start = as->at++;
    unsigned number = 0;
    if (!s360_take_register(as, &number) || !asm_expect(as, ')'))
        return false;
    code[field] = (uint8_t)(number << 4);
    return number || as->failed || asm_error(as, start, "register 0 cannot serve here");
}

static bool take_escape_operands(struct assembly *as, const struct escape *escape, uint8_t *code)
{
    if (escape->shape == ESCAPE_SHAPE_RX)
        return take_half(as, USE_GPR, 4, code) && asm_expect(as, ',') &&
               take_storage(as, ADDRESS_INDEXED, USE_NONE, code, FIRST_FIELD, 0);
    if (escape->shape == ESCAPE_SHAPE_NUMBER)
        return take_byte(as, &code[SECOND_FIELD + 1]);
    if (escape->code == ESCAPE_XDUMP && (!*as->at || *as->at == ',')) {
        store_be16(code, ESCAPE_XDUMP_REGISTERS << 4);
        as->at = "";
        return true;
    }
    if (!take_area_part(as, ADDRESS_INDEXED, code, FIRST_FIELD))
        return false;
    if (asm_accept(as, ','))
        return take_area_part(as, ADDRESS_PLAIN, code, SECOND_FIELD);
    code[SECOND_FIELD + 1] = escape->usual_length;
    return true;
}

void s360_do_escape(struct assembly *as)
{
    const struct escape *escape = escape_at((size_t)as->now.operation->variant);
    uint8_t code[INSTRUCTION_MOST_BYTES] = {0};
    store_be16(code, (uint16_t)(escape->code << 4));
    unsigned length = instruction_length(code[0]);
    if (asm_begin_instruction(as, length) && take_escape_operands(as, escape, code))
        asm_expect_end(as);
    asm_emit(as, code, length);
}
