/* Reads operands as Honeywell wrote them: registers, address syllables and branch targets. */
#include <string.h>
#include <strings.h>

#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/base/bytes.h"
#include "emu/dps6/asm/private.h"

enum {
    LEAST_NEAR = -64,
    MOST_NEAR = 63,
    BITS_FOR_RELATIVE = 1, /* in a branch */
    BITS_FOR_ABSOLUTE = 0,
};

static struct field *add_field(struct code *code, const char *at, unsigned words)
{
    struct field *field = &code->fields[code->count++];
    *field = (struct field){.words = words, .at = at};
    code->words += words;
    return field;
}

int32_t *dps6_add_word(struct code *code, unsigned word)
{
    struct field *field = add_field(code, NULL, 1);
    field->value.number = (int32_t)word;
    return &field->value.number;
}

void dps6_emit_field(struct assembly *as, const struct field *field)
{
    uint8_t bytes[2 * WORD];
    size_t length = WORD * (size_t)field->words;
    store_be32(bytes, asm_address_of(&field->value));
    if (as->final)
        asm_relocate(as, field->at, &field->value, length);
    asm_emit(as, bytes + sizeof bytes - length, length);
}

/* Registers. */

static bool is_register(const char *text, char letter)
{
    return text[0] == '$' && asm_upper(text[1]) == letter && asm_is_digit(text[2]) &&
           !asm_is_alphanumeric(text[3]);
}

bool dps6_take_register(struct assembly *as, char letter, unsigned *number)
{
    const char *at = as->at;
    const char *kind = letter == 'B' ? "base" : letter == 'M' ? "mode" : "data";
    if (is_register(at, letter) && at[2] >= '1' && at[2] <= '7') {
        *number = (unsigned)(at[2] - '0');
        as->at += strlen("$R1");
        return true;
    }
    if (!*at)
        return asm_expected(as, "a register");
    if (asm_upper(at[0]) == letter && asm_is_digit(at[1]))
        return asm_error(as, at, "a register's name starts with a dollar sign\nwrite $%c%c", letter,
                         at[1]);
    return asm_error(as, at, "%s needs a %s register here, from $%c1 to $%c7",
                     as->now.operation->name, kind, letter, letter);
}

static bool take_register_into(struct assembly *as, char letter, uint8_t *number)
{
    unsigned taken = 0;
    bool valid = dps6_take_register(as, letter, &taken);
    *number = (uint8_t)taken;
    return valid;
}

/* Values. */

bool dps6_take_number(struct assembly *as, const char *what, int32_t least, int32_t most,
                      int32_t *number)
{
    const char *start = as->at;
    struct value value;
    if (!asm_take_expression(as, &value))
        return false;
    const struct section *section = asm_section_of(&value);
    if (section && section->kind == SECTION_DUMMY) /* a field stands for its offset */
        value.count = 0;
    *number = asm_check_absolute(as, start, &value, what, least, most) ? value.number : 0;
    return true;
}

static void list_address(struct assembly *as, const struct code *code, const struct value *value)
{
    asm_list_address(as, code->count > 2, asm_address_of(value));
}

bool dps6_take_data(struct assembly *as, unsigned words, struct code *code)
{
    struct field *field = add_field(code, as->at, words);
    if (!asm_take_expression(as, &field->value))
        return false;
    int32_t number = (int32_t)asm_address_of(&field->value);
    if (words == 1 && (number < INT16_MIN || number > UINT16_MAX))
        asm_error(as, field->at, "this is %d, but a word holds from %d to %d", number, INT16_MIN,
                  UINT16_MAX);
    return true;
}

static void check_address(struct assembly *as, const char *at, const struct value *value)
{
    uint32_t highest = dps6_address_mask(dps6_assembly_form(as));
    uint32_t address = asm_address_of(value);
    const struct section *section = asm_section_of(value);
    bool is_external = section && section->kind != SECTION_CONTROL;
    if (address > highest && !is_external)
        asm_error(as, at, "this is X'%X', but addresses on this model end at X'%X'", address,
                  highest);
}

bool dps6_take_address(struct assembly *as, struct code *code)
{
    struct field *field = add_field(code, as->at, dps6_assembly_form(as));
    if (!asm_take_expression(as, &field->value))
        return false;
    check_address(as, field->at, &field->value);
    if (asm_is_instruction(as->now.operation))
        list_address(as, code, &field->value);
    return true;
}

/* Distances. */

static bool check_reachable(struct assembly *as, const char *at, const struct value *target)
{
    const struct section *section = asm_section_of(target);
    int length = (int)(as->at - at);
    if (!target->count && !asm_section(as)->has_origin)
        return asm_error(as, at,
                         "this is a number, and no label\n"
                         "write =%.*s for that value, or <%.*s for that address",
                         length, at, length, at);
    if (!target->count && (int)strspn(at, "0123456789") == length)
        asm_report(as, ASM_WARNING, at,
                   "this is taken as an address\nwrite =%.*s for that value, or <%.*s to say so",
                   length, at, length, at);
    if (section && section->kind == SECTION_DUMMY)
        return asm_error(as, at, "this lies in a DSECT\nname its base register, as in $B1.%.*s",
                         length, at);
    if (target->count && (!section || section->kind != SECTION_CONTROL))
        return asm_error(as, at, "only the loader knows how far away this is\nwrite <%.*s", length,
                         at);
    check_address(as, at, target);
    return !as->failed;
}

/* Reads a target. The result is unknown until the final pass, and after an error. */
static bool take_distance(struct assembly *as, const struct code *code, unsigned from,
                          struct value *target, int32_t *distance)
{
    const char *start = as->at;
    *distance = 0;
    if (!asm_take_expression(as, target))
        return false;
    target->unknown |= !as->final || as->failed;
    if (target->unknown || !check_reachable(as, start, target)) {
        target->unknown = true;
        return true;
    }
    list_address(as, code, target);

    /* Addresses wrap round, so the top of memory is near to its bottom. */
    uint32_t mask = dps6_address_mask(dps6_assembly_form(as));
    uint32_t sign = mask / 2 + 1;
    uint32_t forward = (asm_address_of(target) - asm_address_of(&as->here) - from) & mask;
    *distance = (int32_t)(forward ^ sign) - (int32_t)sign;
    return true;
}

/* The displacement counts from its own word. */
static bool take_relative(struct assembly *as, struct code *code)
{
    unsigned from = code->words;
    struct field *field = add_field(code, as->at, 1);
    struct value target;
    int32_t distance = 0;
    if (!take_distance(as, code, from, &target, &distance))
        return false;
    if (distance < INT16_MIN || distance > INT16_MAX)
        asm_error(as, field->at, "this is %d words away, too far for a displacement\nwrite <%.*s",
                  distance, (int)(as->at - field->at), field->at);

    /* It changes if the loader moves one end and not the other. */
    struct value *value = &field->value;
    if (!target.unknown && asm_section_of(&target) != as->section) {
        *value = (struct value){.count = target.count, .terms = {target.terms[0]}};
        value->terms[value->count++] = (struct term){as->section, -1};
    }
    value->number = (int32_t)((uint32_t)distance - asm_address_of(value));
    return true;
}

static bool take_near(struct assembly *as, const struct code *code, unsigned *bits)
{
    const char *start = as->at;
    struct value target;
    int32_t distance = 0;
    if (!take_distance(as, code, 0, &target, &distance))
        return false;
    *bits = (unsigned)distance & DPS6_SYLLABLE_BITS;
    if (target.unknown)
        return true;
    if (distance < LEAST_NEAR || distance > MOST_NEAR)
        asm_error(as, start,
                  "this is %d words away, but a short branch reaches from %d to %d\n"
                  "leave out the \">\"",
                  distance, LEAST_NEAR, MOST_NEAR);
    else if (distance == BITS_FOR_ABSOLUTE || distance == BITS_FOR_RELATIVE)
        asm_error(as, start,
                  "a short branch cannot go to itself or to the next word\nleave out the \">\"");
    else if (target.count && asm_section_of(&target) != as->section)
        asm_error(as, start, "a short branch cannot leave its section\nleave out the \">\"");
    return true;
}

bool dps6_take_target(struct assembly *as, struct code *code, unsigned *bits)
{
    if (as->at[0] == '=' || is_register(as->at, 'B'))
        return asm_error(as, as->at, "a branch needs a label\nto go by a register, use JMP");
    if (asm_accept(as, '>'))
        return take_near(as, code, bits);
    bool absolute = asm_accept(as, '<');
    *bits = absolute ? BITS_FOR_ABSOLUTE : BITS_FOR_RELATIVE;
    return absolute ? dps6_take_address(as, code) : take_relative(as, code);
}

/* Syllables. */

static bool take_index(struct assembly *as, struct dps6_syllable *syllable)
{
    return !asm_accept(as, '.') || take_register_into(as, 'R', &syllable->index);
}

static bool take_displacement(struct assembly *as, struct code *code)
{
    return dps6_take_number(as, "a displacement", INT16_MIN, UINT16_MAX, dps6_add_word(code, 0));
}

static bool take_based(struct assembly *as, struct code *code, struct dps6_syllable *syllable)
{
    syllable->mode = DPS6_BASED;
    if (!take_register_into(as, 'B', &syllable->number))
        return false;
    if (as->at[0] != '.' || is_register(as->at + 1, 'R'))
        return take_index(as, syllable);
    as->at++;
    if ((as->at[0] == '-' || as->at[0] == '+') && is_register(as->at + 1, 'R')) {
        syllable->mode = *as->at++ == '-' ? DPS6_INDEX_PUSH : DPS6_INDEX_POP;
        return take_register_into(as, 'R', &syllable->index);
    }
    syllable->mode = DPS6_DISPLACED;
    return take_displacement(as, code) && take_index(as, syllable);
}

/* What follows "=". */
static bool take_itself(struct assembly *as, enum dps6_operand operand, struct code *code,
                        struct dps6_syllable *syllable)
{
    if (is_register(as->at, 'R') || is_register(as->at, 'B') || is_register(as->at, 'M')) {
        syllable->mode = DPS6_REGISTER;
        return take_register_into(as, operand == DPS6_POINTER ? 'B' : 'R', &syllable->number);
    }
    syllable->mode = DPS6_IMMEDIATE;
    if (operand == DPS6_POINTER && asm_accept(as, '<'))
        return dps6_take_address(as, code);
    return dps6_take_data(as, dps6_operand_words(operand, dps6_assembly_form(as)), code);
}

bool dps6_take_syllable(struct assembly *as, enum dps6_operand operand, struct code *code,
                        struct dps6_syllable *syllable)
{
    const char *start = as->at;
    *syllable = (struct dps6_syllable){.indirect = asm_accept(as, '*')};
    bool signed_base = (as->at[0] == '-' || as->at[0] == '+') && is_register(as->at + 1, 'B');
    if (signed_base) {
        syllable->mode = *as->at++ == '-' ? DPS6_PUSH : DPS6_POP;
        return take_register_into(as, 'B', &syllable->number);
    }
    if (syllable->indirect && strchr("+-,", *as->at))
        return asm_error(as, start,
                         "a first \"*\" makes an operand indirect\n"
                         "for the address of this instruction, write $");
    if (is_register(as->at, 'R'))
        return asm_error(as, as->at,
                         "this names no address\nfor what the register holds, write =%.3s", as->at);
    if (*as->at == '>')
        return asm_error(as, as->at, "only a branch has a short form\nleave out the \">\"");
    if (asm_accept(as, '='))
        return take_itself(as, operand, code, syllable);
    if (is_register(as->at, 'B'))
        return take_based(as, code, syllable);
    if (!strncasecmp(as->at, "$IV", strlen("$IV")) && asm_symbol_length(as->at) == strlen("$IV")) {
        syllable->mode = DPS6_VECTOR;
        as->at += strlen("$IV");
        return asm_expect(as, '.') && take_displacement(as, code);
    }
    syllable->mode = asm_accept(as, '<') ? DPS6_ABSOLUTE : DPS6_RELATIVE;
    return (syllable->mode == DPS6_ABSOLUTE ? dps6_take_address(as, code)
                                            : take_relative(as, code)) &&
           take_index(as, syllable);
}
