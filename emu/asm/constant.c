/* The operands of DC and DS: their modifiers, their lengths, and their packing into bits. */
#include "emu/asm/constant.h"

#include <string.h>

#include "emu/asm/character.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/number.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

enum {
    LEAST_EXPONENT = -85,
    MOST_EXPONENT = 75,
    MOST_FLOATING_SCALE = 28,
    WORK_PER_VALUE = 16,
};

/* The start of a byte that constants with lengths in bits have not filled yet. */
struct partial {
    uint8_t byte;
    unsigned bits;
};

/* A decimal number, or an expression in parentheses. */
static bool take_modifier(struct assembly *as, const char *what, int32_t least, int32_t most,
                          int32_t *number)
{
    const char *start = as->at;
    bool negative = least < 0 && !asm_accept(as, '+') && asm_accept(as, '-');
    struct value value = {0};
    if (asm_accept(as, '(')) {
        if (!asm_take_sizing_expression(as, &value) || !asm_expect(as, ')'))
            return false;
    } else if (!asm_is_digit(*as->at)) {
        return asm_expected(as, what);
    } else if (!asm_take_self_defining(as, &value.number)) {
        return false;
    }
    if (negative && !asm_calculate(as, start, 0, '-', value.number, &value.number))
        return false;
    *number = value.unknown && least > 0 ? least : value.number;
    return asm_check_absolute(as, start, &value, what, least, most);
}

static bool accept_letter(struct assembly *as, char letter)
{
    return asm_upper(*as->at) == letter && asm_accept(as, *as->at);
}

static bool take_length(struct assembly *as, struct constant *constant)
{
    const struct constant_type *type = constant->type;
    int32_t length = 0;
    constant->in_bits = type->takes_bits && asm_accept(as, '.');
    if (constant->in_bits ? !take_modifier(as, "a length in bits", 1, 8 * type->longest, &length)
                          : !take_modifier(as, "a length", type->shortest, type->longest, &length))
        return false;
    constant->bits = (uint32_t)length * (constant->in_bits ? 1 : 8);
    return true;
}

static bool take_modifiers(struct assembly *as, struct constant *constant)
{
    bool fixed = strchr("FH", constant->type->letter);
    bool floating = strchr("EDL", constant->type->letter);
    if (accept_letter(as, 'L') && !take_length(as, constant))
        return false;
    if (!fixed && !floating)
        return true;
    if (accept_letter(as, 'S') &&
        !take_modifier(as, "a scale", fixed ? NUMBER_LEAST_SCALE : 0,
                       fixed ? NUMBER_MOST_SCALE : MOST_FLOATING_SCALE, &constant->scale))
        return false;
    return !accept_letter(as, 'E') ||
           take_modifier(as, "an exponent", LEAST_EXPONENT, MOST_EXPONENT, &constant->exponent);
}

static char closer(const struct constant *constant)
{
    return (char)(constant->type->is_address ? ')' : '\'');
}

static bool measure_values(struct assembly *as, struct constant *constant)
{
    struct buffer bytes = {0};
    bool taken = true;
    constant->values = as->at;
    do {
        buffer_truncate(&bytes, 0);
        taken = constant->type->encode(as, constant, &bytes) &&
                asm_spend(as, WORK_PER_VALUE + bytes.length / 8);
        if (!constant->attributes.length)
            constant->attributes.length = (uint32_t)bytes.length;
        constant->copy_bits += constant->in_bits ? constant->bits : 8 * bytes.length;
    } while (taken && asm_accept(as, ','));
    buffer_free(&bytes);
    return taken && asm_expect(as, closer(constant));
}

static bool take_type(struct assembly *as, struct constant *constant)
{
    int32_t duplication = 1;
    if ((asm_is_digit(*as->at) || *as->at == '(') &&
        !take_modifier(as, "a duplication factor", 0, (int32_t)as->set->highest_address,
                       &duplication))
        return false;
    constant->duplication = (uint32_t)duplication;
    constant->type = asm_read_constant_type(as, &as->at);
    return constant->type || asm_expected(as, "a type of constant (C, X, F, H, P, A...)");
}

bool asm_take_constant(struct assembly *as, struct constant *constant)
{
    *constant = (struct constant){0};
    if (!take_type(as, constant) || !take_modifiers(as, constant))
        return false;
    const struct constant_type *type = constant->type;
    constant->attributes = (struct attributes){
        .type = (char)(constant->bits ? type->modified : type->letter),
        .declared = type->letter,
        .count = constant->duplication,
        .scale = constant->scale,
    };

    if (asm_accept(as, type->is_address ? '(' : '\'')) {
        if (!measure_values(as, constant))
            return false;
    } else if (*as->at == CURLY_QUOTE) {
        return asm_expected(as, "a quote");
    } else if (*as->at == '(' || *as->at == '\'') {
        return asm_error(as, as->at, "a value of type %c is written in %s", type->letter,
                         type->is_address ? "parentheses" : "quotes");
    } else {
        uint32_t natural = type->length ? type->length : 1;
        constant->copy_bits = constant->bits ? constant->bits : 8 * natural;
        constant->attributes.length = (uint32_t)(constant->copy_bits + 7) / 8;
    }
    constant->end = as->at;
    return true;
}

static bool flush(struct assembly *as, struct partial *partial, bool stored)
{
    struct partial last = *partial;
    *partial = (struct partial){0};
    return !last.bits || (stored ? asm_emit(as, &last.byte, 1) : asm_reserve(as, 1));
}

/* Characters are cut on the right, and everything else on the left. */
static bool emit_bits(struct assembly *as, const struct constant *constant,
                      const struct buffer *bytes, struct partial *partial)
{
    size_t first = constant->type->letter == 'C' ? 0 : 8 * bytes->length - constant->bits;
    for (size_t bit = first; bit < first + constant->bits; bit++) {
        if (bytes->data[bit / 8] & 0x80 >> bit % 8)
            partial->byte |= (uint8_t)(0x80 >> partial->bits);
        if (++partial->bits == 8 && !flush(as, partial, true))
            return false;
    }
    return asm_spend(as, constant->bits);
}

static bool emit_one_copy(struct assembly *as, struct constant *constant, struct partial *partial,
                          struct buffer *bytes)
{
    bool emitted = true;
    as->at = constant->values;
    do {
        buffer_truncate(bytes, 0);
        emitted = constant->type->encode(as, constant, bytes) &&
                  (constant->in_bits ? emit_bits(as, constant, bytes, partial)
                                     : asm_emit(as, bytes->data, bytes->length)) &&
                  asm_spend(as, WORK_PER_VALUE);
    } while (emitted && asm_accept(as, ','));
    return emitted && asm_spend(as, (size_t)(as->at - constant->values));
}

static bool emit_copies(struct assembly *as, struct constant *constant, struct partial *partial)
{
    struct buffer bytes = {0};
    size_t warnings = as->result->warnings;
    bool emitted = true;
    bool repeats = false;
    for (uint32_t i = 0; emitted && i < constant->duplication; i++) {
        if (repeats) {
            emitted = asm_emit(as, bytes.data, bytes.length);
            continue;
        }
        constant->emitting = true;
        as->warned = as->result->warnings != warnings;
        emitted = emit_one_copy(as, constant, partial, &bytes);
        repeats = !constant->type->is_address && !constant->in_bits &&
                  8 * bytes.length == constant->copy_bits;
    }
    buffer_free(&bytes);
    as->warned = false;
    as->at = constant->end;
    return emitted;
}

static bool place(struct assembly *as, struct constant *constant, struct partial *partial,
                  bool stored)
{
    uint64_t bits = partial->bits + constant->copy_bits * constant->duplication;
    bool fits = asm_section(as)->location + bits / 8 <= as->set->highest_address;
    if (stored && as->final && constant->values && fits && !as->failed)
        return emit_copies(as, constant, partial);
    partial->bits = bits % 8;
    return asm_reserve(as, bits / 8);
}

bool asm_emit_constant(struct assembly *as, struct constant *constant)
{
    struct partial partial = {0};
    return place(as, constant, &partial, true) && flush(as, &partial, true);
}

static unsigned alignment_of(const struct constant *constant)
{
    return constant->bits ? 1 : constant->type->alignment;
}

static bool take_next(struct assembly *as, struct constant *constant, struct partial *partial,
                      bool stored)
{
    as->reserving = !stored;
    bool taken = asm_take_constant(as, constant);
    as->reserving = false;
    if (!taken)
        return false;
    if (stored && !constant->values && constant->duplication)
        asm_error(as, as->at, "DC needs a value here\nto reserve storage without one, use DS");
    if (!constant->in_bits || !constant->duplication)
        flush(as, partial, stored);
    asm_align(as, alignment_of(constant), stored);
    return true;
}

unsigned asm_take_constants(struct assembly *as, bool stored)
{
    struct partial partial = {0};
    struct constant constant;
    if (!take_next(as, &constant, &partial, stored)) {
        asm_define_label(as, &(struct attributes){.type = 'U', .length = 1});
        return 1;
    }
    unsigned alignment = alignment_of(&constant);
    asm_list_location(as);
    asm_define_label(as, &constant.attributes);

    bool placed = place(as, &constant, &partial, stored);
    while (placed && asm_accept(as, ','))
        placed =
            take_next(as, &constant, &partial, stored) && place(as, &constant, &partial, stored);
    flush(as, &partial, stored);
    if (placed)
        asm_expect_end(as);
    return alignment;
}

/* C'&X' can be parsed as it stands, but its length is not that of the finished constant. */
static bool has_variable_value(const struct constant *constant)
{
    for (const char *at = constant->values; at && at < constant->end; at++) {
        if (*at == '&' && *++at != '&')
            return true;
    }
    return false;
}

struct attributes asm_peek_constant(struct assembly *as, const char *operands)
{
    asm_spend(as, strlen(operands));
    const char *at = as->at;
    bool failed = as->failed;
    bool had_here = as->has_here;
    as->at = operands;
    as->failed = as->peeking = as->has_here = true;
    as->here = (struct value){.unknown = true};

    struct constant constant;
    bool whole = asm_take_constant(as, &constant);
    if (constant.attributes.type && (!whole || has_variable_value(&constant)))
        constant.attributes.length =
            constant.bits ? (constant.bits + 7) / 8 : constant.type->length;
    as->at = at;
    as->failed = failed || as->abandoned;
    as->peeking = false;
    as->has_here = had_here;
    return constant.attributes.type ? constant.attributes : (struct attributes){.type = 'U'};
}

void asm_do_constant(struct assembly *as)
{
    asm_take_constants(as, as->now.operation->variant);
}

void asm_do_cxd(struct assembly *as)
{
    asm_align(as, FULLWORD, true);
    asm_list_location(as);
    asm_define_label(
        as, &(struct attributes){.type = 'A', .declared = 'A', .length = FULLWORD, .count = 1});
    if (as->final)
        asm_punch_relocation(as, RELOCATION_CXD, NULL, FULLWORD);
    asm_emit(as, (const uint8_t[FULLWORD]){0}, FULLWORD);
}
