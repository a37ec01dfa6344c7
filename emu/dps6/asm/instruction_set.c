#include "emu/dps6/asm/instruction_set.h"

#include <string.h>
#include <strings.h>

#include "emu/asm/character.h"
#include "emu/asm/expression.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/dps6/asm/commercial.h"
#include "emu/dps6/asm/link.h"
#include "emu/dps6/asm/private.h"

enum {
    USUAL_ORIGIN = 0x100, /* the first word after the processor's own */
    DIGITS_IN_WORD = 4,
};

enum dps6_form dps6_assembly_form(const struct assembly *as)
{
    return as->set == &dps6_long_instruction_set ? DPS6_LONG_FORM : DPS6_SHORT_FORM;
}

/* Operations. */

static void refuse(struct assembly *as)
{
    asm_error(as, as->now.line->operation, "%s belongs to the System/360\n%s",
              as->now.operation->name,
              as->now.operation->variant ? "here =5 is part of its instruction, and needs no pool"
                                         : "take it out");
}

static const struct operation directives[] = {
    {.name = "CXD", .perform = refuse},
    {.name = "DB", .perform = dps6_do_integers, .variant = 1},
    {.name = "DC", .perform = dps6_do_dc},
    {.name = "DD", .perform = dps6_do_integers, .variant = FULLWORD},
    {.name = "DQ", .perform = dps6_do_integers, .variant = DOUBLEWORD},
    {.name = "DW", .perform = dps6_do_integers, .variant = WORD},
    {.name = "DXD", .perform = refuse},
    {.name = "END", .perform = dps6_do_end},
    {.name = "LTORG", .perform = refuse, .variant = true},
    {.name = "ORG", .perform = dps6_do_org},
    {.name = "PUNCH", .perform = refuse},
    {.name = "REPRO", .perform = refuse},
    {.name = "RESV", .perform = dps6_do_resv, .label_type = 'H', .label_length = WORD},
    {.name = "START", .perform = dps6_do_start, .label_type = 'J', .label_length = 1},
    {.name = "TEXT", .perform = dps6_do_text},
    {.name = "TITLE", .perform = dps6_do_title},
    {.name = "XDEF", .perform = asm_do_entry},
    {.name = "XLOC", .perform = asm_do_extrn, .variant = SECTION_EXTERNAL},
};

static bool find_instruction(struct operation *operation)
{
    operation->perform = dps6_do_instruction;
    operation->variant = (int)dps6_operation_named(operation->name);
    for (unsigned i = 0; commercial_branch_at(i); i++) {
        if (!strcmp(commercial_branch_at(i)->mnemonic, operation->name)) {
            operation->perform = dps6_do_commercial_branch;
            operation->variant = commercial_branch_at(i)->code;
        }
    }
    return operation->variant != DPS6_UNKNOWN;
}

static void offer_mnemonics(struct spelling *spelling)
{
    for (unsigned i = DPS6_HLT; i < DPS6_OPERATIONS; i++) {
        if (!(dps6_opcodes[i].traits & DPS6_ABSENT))
            spelling_offer(spelling, dps6_opcodes[i].mnemonic);
    }
}

static const char *advise_on_operation(const char *name)
{
    static const char *const of_the_360[] = {"BALR", "BR",    "LA",    "LR",   "MVC",
                                             "ST",   "USING", "XPRNT", "XREAD"};
    for (size_t i = 0; i < COUNT_OF(of_the_360); i++) {
        if (!strcasecmp(name, of_the_360[i]))
            return "this source is being assembled for a DPS 6; for a System/360, leave out "
                   "--model";
    }
    return strchr(name, ',') ? "here the register is an operand, as in LDR $R1,=5" : NULL;
}

static const char *advise_on_undefined_symbol(const char *name)
{
    bool is_register = strchr("RBM", name[0]) && name[1] >= '1' && name[1] <= '7' && !name[2];
    return is_register ? "a register's name starts with a dollar sign, as in =$R1 or $B1" : NULL;
}

/* Terms: $, $AF, 'AB', Z'1F', 0x1F and 0b101. */

static bool is_name(const char *text, const char *name)
{
    return asm_symbol_length(text) == strlen(name) && !strncasecmp(text, name, strlen(name));
}

static bool is_register(const char *text)
{
    return text[0] == '$' && asm_symbol_length(text) == strlen("$R1") &&
           strchr("RBM", asm_upper(text[1])) && asm_is_digit(text[2]);
}

static bool starts_term(const char *text)
{
    if (text[0] == '$')
        return is_name(text, "$") || is_name(text, DPS6_FORM_SYMBOL) || is_register(text);
    if (text[0] == '0')
        return asm_upper(text[1]) == 'X' || asm_upper(text[1]) == 'B';
    return text[0] == '\'' || (asm_upper(text[0]) == 'Z' && text[1] == '\'');
}

static bool take_characters(struct assembly *as, int32_t *number)
{
    const char *start = as->at;
    struct buffer text = {0};
    bool taken = asm_take_string(as, &text) && asm_encode(as, start, &text, 0);
    if (taken && (!text.length || text.length > WORD))
        taken = asm_error(as, start, "a word holds one or two characters\nfor more, use TEXT");
    for (size_t i = 0; taken && i < text.length; i++)
        *number = *number << 8 | text.data[i];
    buffer_free(&text);
    return taken;
}

static bool take_digits(struct assembly *as, unsigned bits, int32_t *number)
{
    const char *start = as->at;
    uint64_t value = 0;
    for (int digit; (digit = asm_hex_digit(*as->at)) >= 0 && !(digit >> bits); as->at++) {
        value = value << bits | (unsigned)digit;
        if (value > UINT32_MAX)
            return asm_error(as, start, "a term holds 32 bits at most");
    }
    *number = (int32_t)(uint32_t)value;
    return as->at > start || asm_expected(as, bits == 1 ? "a binary digit" : "a hexadecimal digit");
}

/* Unlike X'1F', it starts at the left of its word. */
static bool take_left_justified(struct assembly *as, int32_t *number)
{
    const char *digits = as->at;
    if (!take_digits(as, 4, number))
        return false;
    if (as->at - digits > DIGITS_IN_WORD)
        return asm_error(as, digits, "Z'...' holds four digits at most");
    *number <<= 4 * (DIGITS_IN_WORD - (int)(as->at - digits));
    return asm_expect(as, '\'');
}

static bool take_term(struct assembly *as, struct value *value)
{
    const char *start = as->at;
    if (*start == '\'')
        return take_characters(as, &value->number);
    if (is_register(start))
        return asm_error(as, start, "a register cannot stand here");
    if (*start != '$') {
        as->at += strlen("0x");
        return *start == '0' ? take_digits(as, asm_upper(start[1]) == 'X' ? 4 : 1, &value->number)
                             : take_left_justified(as, &value->number);
    }
    as->at += asm_symbol_length(start);
    if (is_name(start, "$"))
        *value = as->has_here ? as->here : asm_location(as);
    else
        value->number = (int32_t)dps6_assembly_form(as);
    return true;
}

/* The tables. */

static struct phrase address_text(uint32_t address)
{
    bool is_small_negative = (int32_t)address < 0 && (int32_t)address >= INT16_MIN;
    return is_small_negative ? phrase_of("%04X", (uint16_t)address) : phrase_of("%05X", address);
}

#define INSTRUCTION_SET(words, limit)                                                              \
    {                                                                                              \
        .find_instruction = find_instruction, .offer_mnemonics = offer_mnemonics,                  \
        .directives = directives, .directive_count = COUNT_OF(directives),                         \
        .highest_address = WORD * (words), .instruction_alignment = WORD, .listing_group = WORD,   \
        .unit = WORD, .ascii = true, .usual_origin = WORD * USUAL_ORIGIN,                          \
        .is_free_form = dps6_is_free_form, .restate = dps6_restate, .starts_term = starts_term,    \
        .take_term = take_term, .own_size = sizeof(struct dps6_pass),                              \
        .address_text = address_text, .address_width = 5, .longest_instruction = 4 * WORD,         \
        .too_long = "this takes the program past " limit,                                          \
        .advise_on_operation = advise_on_operation,                                                \
        .advise_on_undefined_symbol = advise_on_undefined_symbol,                                  \
    }

const struct instruction_set dps6_long_instruction_set =
    INSTRUCTION_SET(0x100000, "1M words, the end of memory");
const struct instruction_set dps6_short_instruction_set =
    INSTRUCTION_SET(0x10000, "64K words, where short addresses end\nuse --model dps6");
