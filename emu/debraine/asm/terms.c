/* The terms that this machine adds to expressions: the local address 3.08, and the register 7'. */
#include <string.h>
#include <strings.h>

#include "emu/asm/expression.h"
#include "emu/asm/scan.h"
#include "emu/debraine/asm/private.h"

#define DIGITS "0123456789"

static const char *word_before(const char *start, const char *end)
{
    while (end > start && (asm_is_alphanumeric(end[-1]) || end[-1] == '&' || end[-1] == '.'))
        end--;
    return end;
}

static const char *opening_parenthesis(const char *start, const char *closing)
{
    const char *at = closing;
    for (int depth = 1; depth && at > start;) {
        at--;
        depth += (*at == ')') - (*at == '(');
    }
    return at;
}

/* True for C, 2C, CL8 and CL&N, and for the CL of CL(N). */
static bool is_character_type(const char *word, const char *end)
{
    for (const char *at = word; at < end; at++) {
        bool starts_type = at == word + strspn(word, DIGITS) || (at > word && at[-1] == '.');
        if (!starts_type || asm_upper(*at) != 'C')
            continue;
        if (at + 1 == end)
            return true;
        if (asm_upper(at[1]) == 'L' && (at[2] == '&' || at + 2 + strspn(at + 2, DIGITS) == end))
            return true;
    }
    return false;
}

/*
 * A prime follows a name, a number or a parenthesis, and ends its operand. The only string that can
 * look the same is a character constant, such as CL13' ' or C','.
 */
bool debraine_is_prime(const char *start, const char *quote)
{
    if (quote == start || !strchr(",) *", quote[1]))
        return false;
    const char *end = quote[-1] == ')' ? opening_parenthesis(start, quote - 1) : quote;
    const char *word = word_before(start, end);
    return word < quote && !is_character_type(word, end);
}

static bool starts_local_address(const char *text)
{
    size_t digits = strspn(text, DIGITS);
    return digits && text[digits] == '.' && asm_is_digit(text[digits + 1]);
}

bool debraine_starts_term(const char *text)
{
    size_t length = asm_is_digit(*text) ? strspn(text, DIGITS) : asm_symbol_length(text);
    return starts_local_address(text) ||
           (text[length] == '\'' && debraine_is_prime(text, text + length));
}

static bool take_local_address(struct assembly *as, struct value *value)
{
    const char *start = as->at;
    int32_t page = 0;
    int32_t displacement = 0;
    if (!asm_take_self_defining(as, &page) || !asm_expect(as, '.') ||
        !asm_take_self_defining(as, &displacement))
        return false;
    if (page >= PAGES_PER_FILE)
        return asm_error(as, start, "there is no page %d\na file has pages 0 to %d", page,
                         PAGES_PER_FILE - 1);
    if (displacement >= PAGE_BYTES)
        return asm_error(as, start,
                         "a displacement is 0 to %d, and this is %d\nthe byte after %d.%d is %d.00",
                         PAGE_BYTES - 1, displacement, page, PAGE_BYTES - 1, page + 1);
    value->number = page * PAGE_BYTES + displacement;
    return true;
}

static bool take_primed(struct assembly *as, struct value *value)
{
    const char *start = as->at;
    if (asm_is_digit(*start)) {
        if (!asm_take_self_defining(as, &value->number))
            return false;
        as->at++;
    } else {
        struct name *name = asm_take_name(as);
        if (!name)
            return false;
        as->at++;
        const struct definition *definition = asm_refer(as, name, start);
        *value = definition ? definition->value : (struct value){.unknown = true, .length = 1};
    }
    if (!value->count && value->number >= PRIME && value->number < PRIME + PAIR_COUNT)
        return asm_error(as, start, "this register has a prime already");
    if (!asm_check_absolute(as, start, value, "a register", 0, PAIR_COUNT - 1))
        return false;
    value->number = value->unknown ? 0 : value->number + PRIME;
    return true;
}

bool debraine_take_term(struct assembly *as, struct value *value)
{
    return starts_local_address(as->at) ? take_local_address(as, value) : take_primed(as, value);
}

/* The listing also shows the value of an EQU in this way, if it can be a local address. */
struct phrase debraine_local_text(uint32_t local)
{
    if (local - PRIME < PAIR_COUNT)
        return phrase_of("%u'", local - PRIME);
    if (local > LOCAL_BITS + 1)
        return phrase_of("%d", (int32_t)local);
    return phrase_of("%u.%02u", local / PAGE_BYTES, local % PAGE_BYTES);
}

static bool is_primed(const struct value *value)
{
    return !value->count && (uint32_t)value->number - PRIME < PAIR_COUNT;
}

bool debraine_check_register(struct assembly *as, const char *at, const struct value *value,
                             uint8_t *number)
{
    bool primed = is_primed(value);
    if (!primed && !asm_check_absolute(as, at, value, "a register", 0, PAIR_COUNT - 1))
        return false;
    *number = (uint8_t)(2 * (value->number & (PAIR_COUNT - 1)) + primed);
    return true;
}

bool debraine_take_register(struct assembly *as, uint8_t *number)
{
    const char *start = as->at;
    struct value value;
    if (!asm_take_expression(as, &value) || !debraine_check_register(as, start, &value, number))
        return false;
    if (*number % 2 == 0 && asm_accept(as, '\'')) /* after a parenthesis */
        *number |= 1;
    return true;
}

bool debraine_take_number(struct assembly *as, const char *what, int32_t most, int32_t *number)
{
    const char *start = as->at;
    struct value value;
    if (!asm_take_expression(as, &value))
        return false;
    if (*start == '=')
        return asm_error(as, start, "%s is not a literal\nleave out the \"=\"", what);
    if (is_primed(&value))
        return asm_error(as, start, "%s has no prime\nonly the general registers come in pairs",
                         what);
    *number = value.number;
    return asm_check_absolute(as, start, &value, what, 0, most);
}
