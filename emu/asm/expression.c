#include "emu/asm/expression.h"

#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

struct value asm_value_in(struct section *section, uint32_t offset)
{
    return (struct value){.number = (int32_t)(offset >> section->unit_shift),
                          .length = 1,
                          .count = 1,
                          .terms = {{section, 1}}};
}

struct section *asm_section_of(const struct value *value)
{
    return value->count == 1 && value->terms[0].factor == 1 ? value->terms[0].section : NULL;
}

uint32_t asm_address_of(const struct value *value)
{
    uint32_t address = (uint32_t)value->number;
    for (unsigned i = 0; i < value->count; i++) {
        const struct section *section = value->terms[i].section;
        address += (uint32_t)value->terms[i].factor * (section->origin >> section->unit_shift);
    }
    return address;
}

uint32_t asm_byte_address_of(const struct value *value)
{
    return asm_address_of(value) << (value->count ? value->terms[0].section->unit_shift : 0);
}

bool asm_calculate(struct assembly *as, const char *at, int32_t left, char sign, int32_t right,
                   int32_t *result)
{
    int64_t wide = left;
    if (sign == '+')
        wide += right;
    else if (sign == '-')
        wide -= right;
    else if (sign == '*')
        wide *= right;
    else /* the language defines division by zero */
        wide = right ? wide / right : 0;
    *result = (int32_t)wide;
    return *result == wide || asm_error(as, at, "the result does not fit in 32 bits");
}

static bool add_term(struct assembly *as, const char *at, struct value *value, struct term term)
{
    unsigned i = 0;
    while (i < value->count && value->terms[i].section != term.section)
        i++;
    if (i == MOST_TERMS || abs(term.factor) > MOST_TERMS)
        return asm_error(as, at, "an expression may have %d unpaired addresses at most",
                         MOST_TERMS);
    if (i == value->count)
        value->terms[value->count++] = (struct term){term.section, 0};
    value->terms[i].factor += term.factor;
    if (!value->terms[i].factor)
        value->terms[i] = value->terms[--value->count];
    return true;
}

static bool combine(struct assembly *as, const char *sign, struct value *left,
                    const struct value *right)
{
    if (left->unknown || right->unknown) {
        *left = (struct value){.unknown = true, .length = left->length};
        return true;
    }
    if ((*sign == '*' || *sign == '/') && (left->count || right->count))
        return asm_error(as, sign,
                         "an address cannot be multiplied or divided\n"
                         "subtract another address from it first, as in (LAST-FIRST)/4");
    bool was_address = left->count > 0;
    for (unsigned i = 0; i < right->count; i++) {
        struct term term = right->terms[i];
        term.factor *= *sign == '-' ? -1 : 1;
        if (!add_term(as, sign, left, term))
            return false;
    }
    if (!left->qualifier)
        left->qualifier = right->qualifier;
    if (was_address && !left->count)
        left->qualifier = NULL; /* a distance needs no base */
    return asm_calculate(as, sign, left->number, *sign, right->number, &left->number);
}

static bool take_symbol(struct assembly *as, struct value *value, struct attributes *attributes)
{
    const char *start = as->at;
    struct name *name = asm_take_name(as);
    if (!name)
        return false;
    const struct name *qualifier = NULL;
    if (as->set->has_qualifiers && as->at[0] == '.' && asm_is_letter(as->at[1])) {
        qualifier = name;
        start = ++as->at;
        name = asm_take_name(as);
        if (!name)
            return false;
    }
    const struct definition *definition = asm_refer(as, name, start);
    *value = definition ? definition->value : (struct value){.unknown = true, .length = 1};
    value->qualifier = qualifier;
    if (definition && attributes)
        *attributes = definition->attributes;
    return true;
}

static bool take_term(struct assembly *as, struct value *value);

static bool take_attribute(struct assembly *as, struct value *value)
{
    char letter = asm_upper(*as->at);
    struct attributes attributes = {0};
    as->at += 2;
    bool taken = letter == 'L' && (*as->at == '*' || *as->at == '=')
                     ? take_term(as, value)
                     : take_symbol(as, value, &attributes);
    if (!taken)
        return false;
    attributes.length = value->length;
    *value = (struct value){.number = asm_numeric_attribute(&attributes, letter),
                            .length = 1,
                            .unknown = value->unknown};
    return true;
}

static bool take_term(struct assembly *as, struct value *value)
{
    const char *start = as->at;
    *value = (struct value){.length = 1};
    if (as->set->starts_term && as->set->starts_term(start))
        return as->set->take_term(as, value);
    if (asm_accept(as, '*')) {
        *value = as->has_here ? as->here : asm_location(as);
        as->used_here = true;
        return true;
    }
    if (*start == '(') {
        if (!asm_descend(as))
            return false;
        as->at++;
        bool taken = asm_take_expression(as, value) && asm_expect(as, ')');
        asm_ascend(as);
        return taken;
    }
    if (*start == '=')
        return asm_take_literal(as, value);
    if (asm_starts_self_defining(start))
        return asm_take_self_defining(as, &value->number);
    if (!asm_is_letter(*start))
        return asm_expected(as, "a name or a number");
    if (start[1] == '\'' && strchr("LSI", asm_upper(*start)))
        return take_attribute(as, value);
    return take_symbol(as, value, NULL);
}

static bool take_signed(struct assembly *as, struct value *value)
{
    bool negative = false;
    for (; *as->at == '+' || *as->at == '-'; as->at++)
        negative ^= *as->at == '-';
    if (!take_term(as, value))
        return false;
    if (!negative)
        return true;
    struct value term = *value;
    *value = (struct value){.length = term.length};
    return combine(as, "-", value, &term);
}

/* A star before ")" multiplies nothing. It is left to the caller, for whom it may be a mark. */
static bool take_product(struct assembly *as, struct value *value)
{
    bool taken = take_signed(as, value);
    while (taken && ((*as->at == '*' && as->at[1] != ')') || *as->at == '/')) {
        const char *sign = as->at++;
        struct value right;
        taken = take_signed(as, &right) && combine(as, sign, value, &right);
    }
    return taken;
}

bool asm_take_expression(struct assembly *as, struct value *value)
{
    bool taken = take_product(as, value);
    while (taken && (*as->at == '+' || *as->at == '-')) {
        const char *sign = as->at++;
        struct value right;
        taken = take_product(as, &right) && combine(as, sign, value, &right);
    }
    return taken;
}

bool asm_check_absolute(struct assembly *as, const char *at, const struct value *value,
                        const char *what, int32_t least, int32_t most)
{
    if (value->unknown)
        return true;
    if (value->count)
        return asm_error(as, at, "this is an address, but %s must be a number from %d to %d", what,
                         least, most);
    if (value->number < least || value->number > most)
        return asm_error(as, at, "this is %d, but %s must be from %d to %d", value->number, what,
                         least, most);
    return true;
}

bool asm_take_absolute(struct assembly *as, const char *what, int32_t least, int32_t most,
                       int32_t *number)
{
    const char *start = as->at;
    struct value value;
    if (!asm_take_expression(as, &value) ||
        !asm_check_absolute(as, start, &value, what, least, most))
        return false;
    *number = value.unknown && least > 0 ? least : value.number;
    return true;
}

bool asm_take_sizing_expression(struct assembly *as, struct value *value)
{
    bool sizing = as->sizing;
    as->sizing = true;
    bool taken = asm_take_expression(as, value);
    as->sizing = sizing;
    return taken;
}

bool asm_take_size(struct assembly *as, const char *what, int32_t least, int32_t most,
                   int32_t *number)
{
    bool sizing = as->sizing;
    as->sizing = true;
    bool taken = asm_take_absolute(as, what, least, most, number);
    as->sizing = sizing;
    return taken;
}
