/* Assembles instructions, by the formats in the opcode table. */
#include <string.h>
#include <strings.h>

#include "emu/asm/expression.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/dps6/asm/commercial.h"
#include "emu/dps6/asm/private.h"

enum {
    USUAL_NOP = 0x7F, /* its target: the word before */
    STACK_SHIFT = 4,  /* of the first register in a stack instruction's second word */
};

static void add_to_first(struct code *code, unsigned bits)
{
    code->fields[0].value.number |= (int32_t)bits;
}

static void check_pair(struct assembly *as, const char *at, unsigned number)
{
    if (number != 3 && number != 5 && number != 7)
        asm_error(as, at,
                  "%s works on a pair of registers\nname it by its low half: $R3, $R5 or $R7",
                  as->now.operation->name);
}

static bool take_first_register(struct assembly *as, const struct dps6_opcode *opcode,
                                struct code *code)
{
    const char *start = as->at;
    char letter = (char)(opcode->traits & DPS6_R_IS_BASE   ? 'B'
                         : opcode->traits & DPS6_R_IS_MODE ? 'M'
                                                           : 'R');
    unsigned number = 0;
    if (!dps6_take_register(as, letter, &number))
        return false;
    if (opcode->traits & DPS6_R_IS_PAIR)
        check_pair(as, start, number);
    add_to_first(code, number << DPS6_REGISTER_SHIFT);
    return asm_expect(as, ',');
}

static const char *why_no_such(const struct dps6_syllable *syllable)
{
    bool steps = syllable->mode == DPS6_INDEX_PUSH || syllable->mode == DPS6_INDEX_POP;
    if (syllable->index > 3)
        return "only $R1, $R2 and $R3 can be an index";
    if (syllable->index && syllable->mode == DPS6_RELATIVE)
        return "a relative address cannot have an index\nmake it absolute: put \"<\" before it";
    if (syllable->index && syllable->mode == DPS6_DISPLACED)
        return "an operand cannot have both a displacement and an index\nadd one first, with LAB";
    if (steps && syllable->number > 3)
        return "only $B1, $B2 and $B3 can have an index that steps";
    return "this operand cannot be indirect\nleave out the \"*\"";
}

/* Adds its bits to the word at `into`. */
static bool take_syllable(struct assembly *as, enum dps6_operand operand, struct code *code,
                          int32_t *into, struct dps6_syllable *syllable)
{
    const char *start = as->at;
    unsigned bits = 0;
    if (!dps6_take_syllable(as, operand, code, syllable))
        return false;
    if (dps6_syllable_bits(syllable, &bits))
        *into |= (int32_t)bits;
    else
        asm_error(as, start, "%s", why_no_such(syllable));
    return true;
}

static void check_operand(struct assembly *as, const char *at, const struct dps6_opcode *opcode,
                          const struct dps6_syllable *syllable, const struct code *code)
{
    bool is_register = syllable->mode == DPS6_REGISTER;
    bool is_immediate = syllable->mode == DPS6_IMMEDIATE;
    int32_t value = code->fields[code->count - 1].value.number;
    if ((is_register && opcode->traits & DPS6_NO_REGISTER) ||
        (is_immediate && opcode->traits & DPS6_NO_IMMEDIATE))
        asm_error(as, at, "%s needs an operand in memory\nwrite a label, <address or $B1",
                  opcode->mnemonic);
    else if (is_register && opcode->operand == DPS6_DOUBLE_WORD)
        check_pair(as, at, syllable->number);
    else if (is_immediate && opcode->operand == DPS6_BYTE && value > 0 && value <= UINT8_MAX)
        asm_report(as, ASM_WARNING, at,
                   "%s takes the left byte of this word, which is zero\nwrite =X'%02X00'",
                   opcode->mnemonic, value);
}

/* A mask that is left out is zero, which stands for R1. */
static bool take_mask(struct assembly *as, const struct dps6_opcode *opcode,
                      const struct dps6_syllable *syllable, struct code *code)
{
    if (opcode->operand == DPS6_BIT && syllable->index)
        return *as->at != ',' ||
               asm_error(as, as->at, "the index chooses the bit\nleave out the mask");
    int32_t *mask = dps6_add_word(code, 0);
    if (!asm_accept(as, ','))
        return true;
    asm_accept(as, '=');
    return dps6_take_number(as, "a mask", INT16_MIN, UINT16_MAX, mask);
}

static bool take_operand(struct assembly *as, const struct dps6_opcode *opcode, struct code *code)
{
    const char *start = as->at;
    struct dps6_syllable syllable;
    if (!take_syllable(as, opcode->operand, code, &code->fields[0].value.number, &syllable))
        return false;
    check_operand(as, start, opcode, &syllable, code);
    return !(opcode->traits & DPS6_MASKED) || take_mask(as, opcode, &syllable, code);
}

/* The control word or the range of an I/O instruction. */
static bool take_further_operand(struct assembly *as, bool is_control, struct code *code)
{
    int32_t *word = dps6_add_word(code, 0);
    struct dps6_syllable syllable;
    if (!asm_expect(as, ','))
        return false;
    if (!is_control || !asm_accept(as, '>'))
        return take_syllable(as, DPS6_WORD, code, word, &syllable);
    return asm_expect(as, '=') && dps6_take_number(as, "a control word in the instruction",
                                                   DPS6_SYLLABLE_BITS + 1, UINT16_MAX, word);
}

static bool take_target(struct assembly *as, struct code *code)
{
    unsigned bits = 0;
    bool taken = dps6_take_target(as, code, &bits);
    add_to_first(code, bits);
    return taken;
}

static bool take_short_value(struct assembly *as, struct code *code)
{
    asm_accept(as, '=');
    const char *start = as->at;
    int32_t value = 0;
    if (!dps6_take_number(as, "a value", INT32_MIN, INT32_MAX, &value))
        return false;
    if (value < INT8_MIN || value > UINT8_MAX)
        asm_error(as, start,
                  "this is %d, but a short value must be from -128 to 127\n"
                  "use LDR, CMR, ADD or MUL, with =%d",
                  value, value);
    else if (value > INT8_MAX)
        asm_report(as, ASM_WARNING, start,
                   "a short value has a sign, so this is %d\nfor %d, use LDR, CMR, ADD or MUL",
                   value - UINT8_MAX - 1, value);
    add_to_first(code, (uint8_t)value);
    return true;
}

static bool take_count(struct assembly *as, int32_t most, struct code *code)
{
    int32_t count = 0;
    asm_accept(as, '=');
    if (!strncasecmp(as->at, "$R1", strlen("$R1")) && !as->at[strlen("$R1")])
        as->at += strlen("$R1");
    else if (!dps6_take_number(as, "a count", 0, most, &count))
        return false;
    add_to_first(code, (unsigned)count);
    return true;
}

static bool take_stack_registers(struct assembly *as, enum dps6_operation operation,
                                 struct code *code)
{
    int32_t *second = dps6_add_word(code, 0);
    unsigned base = 0;
    unsigned size = 0;
    if (operation == DPS6_STT) {
        as->at = "";
        return true;
    }
    if (!dps6_take_register(as, 'B', &base) ||
        (operation == DPS6_ACQ && !(asm_expect(as, ',') && dps6_take_register(as, 'R', &size))))
        return false;
    *second = (int32_t)(operation == DPS6_LDT ? base << STACK_SHIFT : size << STACK_SHIFT | base);
    return true;
}

static bool accept_function(struct assembly *as, const char *name)
{
    size_t length = strlen(name);
    if (strncasecmp(as->at, name, length) != 0 || as->at[length] != '(')
        return false;
    as->at += length + 1;
    return true;
}

static bool take_descriptor_field(struct assembly *as, const char *what, int32_t most,
                                  unsigned *field)
{
    int32_t number = 0;
    bool taken = asm_expect(as, ',') && dps6_take_number(as, what, 0, most, &number);
    *field = (unsigned)number;
    return taken;
}

static bool take_descriptor(struct assembly *as, struct code *code)
{
    int32_t *first = dps6_add_word(code, 0);
    if (accept_function(as, "REMOTE")) {
        bool taken = dps6_take_number(as, "its number", 0, COMMERCIAL_MOST_REMOTE, first);
        *first <<= COMMERCIAL_REMOTE_SHIFT;
        return taken && asm_expect(as, ')');
    }
    if (!accept_function(as, "DESC"))
        return asm_expected(as, "DESC(place,control,length,type) or REMOTE(number)");

    const char *start = as->at;
    struct descriptor descriptor;
    uint16_t word = 0;
    if (!dps6_take_syllable(as, DPS6_WORD, code, &descriptor.place) ||
        !take_descriptor_field(as, "the control bits", 7, &descriptor.control) ||
        !take_descriptor_field(as, "a length", 31, &descriptor.length) ||
        !take_descriptor_field(as, "a type", 1, &descriptor.type))
        return false;
    if (!descriptor_word(&descriptor, &word))
        return asm_error(as, start,
                         "a descriptor cannot name this\n"
                         "write a label, =value, $B1.0 or $B1.0.$R1");
    *first = word;
    return asm_expect(as, ')');
}

static bool take_descriptors(struct assembly *as, unsigned count, struct code *code)
{
    if (!count)
        as->at = ""; /* what follows is remarks */
    for (unsigned i = 0; i < count; i++) {
        if ((i && !asm_expect(as, ',')) || !take_descriptor(as, code))
            return false;
    }
    return true;
}

static bool take_operands(struct assembly *as, enum dps6_operation operation, struct code *code)
{
    const struct dps6_opcode *opcode = &dps6_opcodes[operation];
    if (operation == DPS6_NOP && (!*as->at || *as->at == ',')) {
        add_to_first(code, USUAL_NOP);
        as->at = "";
        return true;
    }
    switch (opcode->format) {
    case DPS6_GENERIC:
        return take_descriptors(as, commercial_descriptor_count(operation), code);
    case DPS6_STACK:
        return take_stack_registers(as, operation, code);
    case DPS6_BRANCH:
        return take_target(as, code);
    case DPS6_REGISTER_BRANCH:
        return take_first_register(as, opcode, code) && take_target(as, code);
    case DPS6_SHORT_VALUE:
        return take_first_register(as, opcode, code) && take_short_value(as, code);
    case DPS6_SHIFT:
    case DPS6_LONG_SHIFT:
        return take_first_register(as, opcode, code) &&
               take_count(as, opcode->format == DPS6_SHIFT ? 15 : 31, code);
    case DPS6_SINGLE:
        return take_operand(as, opcode, code);
    case DPS6_DOUBLE:
        return take_first_register(as, opcode, code) && take_operand(as, opcode, code);
    default:
        return take_operand(as, opcode, code) && take_further_operand(as, true, code) &&
               (operation != DPS6_IOLD || take_further_operand(as, false, code));
    }
}

/* The operands decide the length, so they are read before the instruction is placed. */
static void begin(struct assembly *as, struct code *code, unsigned first)
{
    as->here = asm_location(as);
    as->has_here = true;
    dps6_add_word(code, first);
}

static void finish(struct assembly *as, const struct code *code, bool taken)
{
    if (taken)
        asm_expect_end(as);
    asm_begin_instruction(as, WORD * code->words);
    for (unsigned i = 0; i < code->count; i++)
        dps6_emit_field(as, &code->fields[i]);
}

void dps6_do_instruction(struct assembly *as)
{
    enum dps6_operation operation = (enum dps6_operation)as->now.operation->variant;
    struct code code = {0};
    begin(as, &code, dps6_opcodes[operation].code);
    finish(as, &code, take_operands(as, operation, &code));
}

void dps6_do_commercial_branch(struct assembly *as)
{
    struct code code = {0};
    begin(as, &code, (unsigned)as->now.operation->variant);
    finish(as, &code, take_target(as, &code));
}
