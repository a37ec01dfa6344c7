/* Assembles machine instructions, by the shapes in the opcode table, and the escapes. */
#include "emu/s360/asm/instruction.h"

#include <string.h>

#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/base/bytes.h"
#include "emu/s360/asm/disassemble.h"
#include "emu/s360/asm/mnemonic.h"

enum {
    HIGHEST_FPR = 6,
};

/* Operands that are numbers. */

/* Where there is a sign, IBM's assembler warns of a number that fits only without it. */
static bool take_immediate(struct assembly *as, const struct operand *operand, int32_t *number)
{
    const char *start = as->at;
    struct value value;
    if (!asm_take_expression(as, &value))
        return false;
    *number = value.number;
    if (*start == '=')
        return asm_error(as, start,
                         "an immediate operand is not a literal\nleave out the \"=\", as in %s",
                         operand->bits > 8 ? "100" : "C'A'");
    bool is_signed = operand->use == USE_SIGNED;
    int32_t most = operand->bits < 32 ? (1 << operand->bits) - 1 : INT32_MAX;
    int32_t least = operand->bits == 32              ? INT32_MIN
                    : is_signed || operand->bits > 8 ? -most / 2 - 1
                                                     : 0;
    if (!asm_check_absolute(as, start, &value, "an immediate operand", least, most))
        return false;
    if (is_signed && operand->bits < 32 && value.number > most / 2)
        asm_report(as, ASM_WARNING, start,
                   "%s takes this as %d\nits operand has a sign, and goes from %d to %d",
                   as->now.operation->name, value.number - most - 1, least, most / 2);
    return true;
}

/* A register or a mask. */
static bool take_half(struct assembly *as, enum operand_use use, int32_t *number)
{
    const char *start = as->at;
    if (!asm_take_absolute(as, use == USE_IMMEDIATE ? "a mask" : "a register", 0, 15, number))
        return false;
    bool floating = use == USE_SHORT || use == USE_LONG || use == USE_EXTENDED;
    if (use == USE_PAIR && *number % 2)
        asm_report(as, ASM_WARNING, start,
                   "%s needs an even register here\nit works on a pair, such as %d and %d",
                   as->now.operation->name, *number - 1, *number);
    else if (floating && (*number > HIGHEST_FPR || *number % (use == USE_EXTENDED ? 4 : 2)))
        asm_report(as, ASM_WARNING, start, "%s needs floating-point register %s",
                   as->now.operation->name, use == USE_EXTENDED ? "0 or 4" : "0, 2, 4 or 6");
    return true;
}

/* Operands that are addresses. */

static void check_storage(struct assembly *as, const char *at, enum operand_use use,
                          const struct value *value)
{
    const struct opcode *opcode = as->now.operation->opcode;
    if (!opcode || value->unknown)
        return;
    unsigned boundary = opcode->size < DOUBLEWORD ? opcode->size : DOUBLEWORD;
    if (opcode->first == USE_GPRS || opcode->first == USE_CRS)
        boundary = FULLWORD;
    bool any_alignment = as->request->any_alignment || (opcode->flags & OPCODE_LATER);
    if (*at == '=' && (use == USE_STORE || use == USE_UPDATE))
        asm_report(as, ASM_WARNING, at,
                   "this stores into a literal\ngive the field a DC of its own");
    else if (boundary > 1 && !any_alignment && value->count &&
             value->number & (int32_t)(boundary - 1))
        asm_report(as, ASM_WARNING, at,
                   "this is not on a boundary of %u bytes, which a System/360 demands", boundary);
}

static enum address_form form_of(const struct operand *operand)
{
    if (operand->kind == OPERAND_FIELD)
        return operand->extra_bits == 8 ? ADDRESS_LENGTH : ADDRESS_SHORT_LENGTH;
    return operand->kind == OPERAND_BASED ? ADDRESS_PLAIN : ADDRESS_INDEXED;
}

static bool take_storage(struct assembly *as, const struct operand *operand, uint8_t *code)
{
    const char *start = as->at;
    struct storage_address address = {.is_long = operand->bits == LONG_DISPLACEMENT_BITS};
    if (!s360_take_address(as, form_of(operand), as->final, &address))
        return false;
    operand_put(operand, (struct operand_value){address.displacement, address.base, address.extra},
                code);
    if (address.implicit)
        check_storage(as, start, operand->use, &address.value);
    bool is_first = start == as->now.line->operands && instruction_length(code[0]) == 6;
    if (address.value.count)
        asm_list_address(as, is_first ? 0 : 1, asm_address_of(&address.value));
    return true;
}

static bool take_relative(struct assembly *as, const struct operand *operand, int32_t *halfwords)
{
    const char *start = as->at;
    struct value value;
    if (!s360_take_relative(as, operand, &value, halfwords))
        return false;
    check_storage(as, start, operand->use, &value);
    asm_list_address(as, 1, asm_address_of(&value));
    return true;
}

/* Instructions. */

static bool take_operand(struct assembly *as, const struct operand *operand, uint8_t *code)
{
    struct operand_value value = {0};
    if (operand->kind >= OPERAND_BASED)
        return take_storage(as, operand, code);
    bool taken = operand->kind == OPERAND_RELATIVE ? take_relative(as, operand, &value.number)
                 : operand->bits > 4               ? take_immediate(as, operand, &value.number)
                                                   : take_half(as, operand->use, &value.number);
    operand_put(operand, value, code);
    return taken;
}

static void check_decimal_lengths(struct assembly *as, const struct opcode *opcode, uint8_t lengths)
{
    unsigned first = (lengths >> 4) + 1U;
    unsigned second = (lengths & 0xFU) + 1;
    bool restricted = opcode->shape == SHAPE_SS2 &&
                      opcode_is_among(opcode, as->request->any_mp_lengths ? "DP" : "MP DP");
    if (restricted && lengths && (second >= first || second > DOUBLEWORD))
        asm_report(as, ASM_WARNING, as->now.line->operands,
                   "with lengths of %u and %u, %s ends in a specification exception\n"
                   "make the second operand shorter than the first, and 8 bytes at most",
                   first, second, opcode->mnemonic);
}

/* An extended mnemonic supplies the mask itself. */
static bool take_operands(struct assembly *as, const struct opcode *opcode, uint8_t *code)
{
    struct operand_list operands = operands_of(opcode);
    int mask = as->now.operation->variant;
    unsigned taken = 0;
    for (unsigned i = 0; i < operands.count; i++) {
        const struct operand *operand = &operands.items[i];
        bool is_mask = operand->kind == OPERAND_MASK;
        if (is_mask && mask != NO_MASK)
            operand_put(operand, (struct operand_value){.number = mask}, code);
        else if (is_mask && opcode->shape == SHAPE_RRF_OPTION && !*as->at)
            break;
        else if ((taken++ && !asm_expect(as, ',')) || !take_operand(as, operand, code))
            return false;
    }
    if (operands.count == 0)
        as->at = "";
    check_decimal_lengths(as, opcode, code[1]);
    return true;
}

/* For the macro IEABRCX. */
void s360_do_jumps(struct assembly *as)
{
    int32_t on = 0;
    if (asm_take_absolute(as, "a switch", 0, 1, &on) && asm_expect_end(as))
        ((struct pass_state *)as->own)->jumps = on;
}

/* Under IEABRCX, the relative instruction for a branch that names no register. Both have 4 bytes.
 */
static const struct opcode *as_jump(const struct assembly *as, const struct opcode *opcode)
{
    static const char *const pairs[][2] = {{"BC", "BRC"},   {"BAL", "BRAS"}, {"BAS", "BRAS"},
                                           {"BCT", "BRCT"}, {"BXH", "BRXH"}, {"BXLE", "BRXLE"}};
    const char *last = strrchr(as->at, ',');
    last = last ? last + 1 : as->at;
    bool to_label = *last && !asm_is_digit(*last) && last[strlen(last) - 1] != ')';
    for (size_t i = 0; to_label && i < COUNT_OF(pairs); i++) {
        if (strcmp(opcode->mnemonic, pairs[i][0]) == 0)
            return opcode_named(pairs[i][1]);
    }
    return opcode;
}

/* Only the first such instruction draws the warning. */
static void check_model(struct assembly *as, const struct opcode *opcode)
{
    struct pass_state *state = as->own;
    if (!(opcode->flags & OPCODE_LATER) || as->request->vintage != ASM_OLDER_MODEL ||
        state->warned_of_model)
        return;
    state->warned_of_model = true;
    asm_report(as, ASM_WARNING, as->now.line->operation,
               "only model 370x has %s\nchoose it with --model 370x, or DEFINE MODEL 370X in CP",
               opcode->mnemonic);
}

void s360_do_instruction(struct assembly *as)
{
    const struct opcode *opcode = as->now.operation->opcode;
    if (((const struct pass_state *)as->own)->jumps)
        opcode = as_jump(as, opcode);
    check_model(as, opcode);
    uint8_t code[INSTRUCTION_MOST_BYTES];
    opcode_put(opcode, code);
    if (asm_begin_instruction(as, opcode_length(opcode)) && take_operands(as, opcode, code))
        asm_expect_end(as);
    asm_emit(as, code, opcode_length(opcode));
}

/* Escapes. */

/* "(5)" stands for what register 5 holds. */
static bool take_area_part(struct assembly *as, const struct operand *operand, uint8_t *code)
{
    const char *end = *as->at == '(' ? asm_operand_end(as, as->at + 1) : "";
    if (end[0] != ')' || (end[1] && end[1] != ','))
        return take_storage(as, operand, code);
    const char *start = as->at++;
    unsigned number = 0;
    if (!s360_take_register(as, &number) || !asm_expect(as, ')'))
        return false;
    operand_put(operand, (struct operand_value){.base = number}, code);
    return number || as->failed || asm_error(as, start, "register 0 cannot serve here");
}

/* Students write XDUMP and then, far to the right, a remark. ASSIST dumps the registers. */
static bool is_only_remark(struct assembly *as)
{
    enum {
        LAST_COLUMN_OF_OPERANDS = 20,
    };
    bool is_remark = as->at - as->now.line->label >= LAST_COLUMN_OF_OPERANDS &&
                     asm_is_symbol(as->at) && !asm_name(as, as->at, strlen(as->at))->definition;
    if (is_remark)
        asm_report(
            as, ASM_WARNING, as->at,
            "%s is not defined, so it is taken as a remark\nto say so, put a comma after XDUMP",
            as->at);
    return is_remark;
}

static bool take_escape_operands(struct assembly *as, const struct escape *escape, uint8_t *code)
{
    struct operand_list operands = escape_operands(escape);
    const struct operand *first = &operands.items[0];
    const struct operand *second = &operands.items[1];
    if (escape->shape == ESCAPE_SHAPE_RX)
        return take_operand(as, first, code) && asm_expect(as, ',') &&
               take_operand(as, second, code);
    if (escape->shape == ESCAPE_SHAPE_NUMBER || escape->shape == ESCAPE_SHAPE_RELATIVE)
        return take_operand(as, first, code);
    if (escape->code == ESCAPE_XDUMP && (!*as->at || *as->at == ',' || is_only_remark(as))) {
        store_be16(code, ESCAPE_XDUMP_REGISTERS << 4);
        as->at = "";
        return true;
    }
    if (!take_area_part(as, first, code))
        return false;
    if (asm_accept(as, ','))
        return take_area_part(as, second, code);
    operand_put(second, (struct operand_value){.number = escape->usual_length}, code);
    return true;
}

void s360_do_escape(struct assembly *as)
{
    const struct escape *escape = escape_at((size_t)as->now.operation->variant);
    uint8_t code[INSTRUCTION_MOST_BYTES] = {0};
    store_be16(code, escape_start(escape));
    unsigned length = instruction_length(code[0]);
    if (asm_begin_instruction(as, length) && take_escape_operands(as, escape, code))
        asm_expect_end(as);
    asm_emit(as, code, length);
}
