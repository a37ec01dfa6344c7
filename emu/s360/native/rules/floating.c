/*
 * Short and long floating point. As in the interpreter, a short number is worked on as a long one
 * that ends in zeros. A result that is out of range, and a factor that is not normalized, are missed.
 */
#include "emu/s360/native/rules/rules.h"

/* The arithmetic needs the windows' registers too. */
#define X reg(REG_WINDOW)
#define Y reg(REG_OTHER_WINDOW)

enum {
    CHARACTERISTIC = 0x7F,
    SIGN = 0x80, /* in the first byte */
    EXPONENT_BIAS = 64,
    FRACTION_BITS = 56,
};

enum sign_change { KEEP, INVERT, MAKE_PLUS, MAKE_MINUS };

static bool is_short(const struct emitter *e)
{
    const struct opcode *opcode = e->instruction->opcode;
    return e->fields->address_count ? opcode->size == 4 : opcode->second == USE_SHORT;
}

/* The host is little-endian, so a short number lies in the second half. */
static struct place fpr(unsigned number, bool short_form)
{
    return beyond(IN_CPU(fpr), number * (int64_t)sizeof(uint32_t) + (short_form ? 4 : 0));
}

static void shift(struct emitter *e, enum host_shift how, struct place to, struct place from,
                  unsigned count)
{
    host_shift(e->host, how, 8, to, from, constant(count));
}

static void compute(struct emitter *e, enum host_operation operation, struct place to,
                    struct place from)
{
    host_compute(e->host, operation, 8, to, from);
}

static void fpr_into(struct emitter *e, struct place to, unsigned number)
{
    host_move(e->host, is_short(e) ? 4 : 8, to, fpr(number, is_short(e)));
    if (is_short(e))
        shift(e, HOST_LEFT, to, to, 32);
}

static void second_into(struct emitter *e, struct place to)
{
    if (!e->fields->address_count) {
        fpr_into(e, to, e->fields->r2);
        return;
    }
    host_load_big(e->host, is_short(e) ? 4 : 8, to, rx_storage(e, false));
    if (is_short(e))
        shift(e, HOST_LEFT, to, to, 32);
}

/* It spoils a short number. */
static void set_result(struct emitter *e, struct place number, bool short_form)
{
    if (short_form)
        shift(e, HOST_RIGHT, number, number, 32);
    host_move(e->host, short_form ? 4 : 8, fpr(e->fields->r1, short_form), number);
}

/* Loads and stores. */

static void load(struct emitter *e, unsigned how)
{
    (void)how;
    unsigned size = is_short(e) ? 4 : 8;
    if (e->fields->address_count)
        host_load_big(e->host, size, A, rx_storage(e, false));
    else
        host_move(e->host, size, A, fpr(e->fields->r2, is_short(e)));
    host_move(e->host, size, fpr(e->fields->r1, is_short(e)), A);
}

static void store(struct emitter *e, unsigned how)
{
    (void)how;
    unsigned size = is_short(e) ? 4 : 8;
    struct place bytes = rx_storage(e, true);
    host_move(e->host, size, B, fpr(e->fields->r1, is_short(e)));
    host_store_big(e->host, size, bytes, B);
}

/* It spoils B. */
static void change_sign(struct emitter *e, struct place number, enum sign_change change)
{
    if (change == KEEP)
        return;
    host_move(e->host, 8, B, constant(change == MAKE_PLUS ? INT64_MAX : INT64_MIN));
    compute(e, change == INVERT ? HOST_XOR : change == MAKE_PLUS ? HOST_AND : HOST_OR, number, B);
}

/* Negates `value` if `sign` is all ones. */
static void apply_sign(struct emitter *e, struct place value, struct place sign)
{
    compute(e, HOST_XOR, value, sign);
    compute(e, HOST_SUBTRACT, value, sign);
}

static void load_and_test(struct emitter *e, unsigned change)
{
    second_into(e, A);
    change_sign(e, A, change);
    if (cc_wanted(e, CODE_0 | CODE_1 | CODE_2)) {
        shift(e, HOST_LEFT, CC, A, 8);
        shift(e, HOST_RIGHT, CC, CC, 8);
        shift(e, HOST_RIGHT_SIGNED, B, A, 63);
        apply_sign(e, CC, B);
    }
    set_result(e, A, is_short(e));
}

/* Addition. */

static void characteristic_into(struct emitter *e, struct place to, struct place number)
{
    host_shift(e->host, HOST_ROTATE_RIGHT, 8, to, number, constant(FRACTION_BITS));
    host_compute(e->host, HOST_AND, 4, to, constant(CHARACTERISTIC));
}

/* Its fraction with a guard digit, moved `count` bits to the right, and with its sign. */
static void align(struct emitter *e, struct place number, struct place count)
{
    shift(e, HOST_RIGHT_SIGNED, A, number, 63);
    shift(e, HOST_LEFT, number, number, 8);
    if (is_short(e) && count.kind != PLACE_CONSTANT) {
        host_shift(e->host, HOST_RIGHT, 8, number, number, count);
        shift(e, HOST_RIGHT, number, number, 36);
        shift(e, HOST_LEFT, number, number, 32);
    } else {
        shift(e, HOST_RIGHT, number, number, 4);
        host_shift(e->host, HOST_RIGHT, 8, number, number, count);
    }
    apply_sign(e, number, A);
}

/* Leaves the intermediate sum in X, with its sign, and its characteristic in B. */
static void intermediate_sum(struct emitter *e, enum sign_change change)
{
    enum {
        MOST_DIGITS = 15, /* that a shift need move */
    };
    e->survey->takes_windows = true;
    second_into(e, Y);
    change_sign(e, Y, change);
    fpr_into(e, X, e->fields->r1);
    characteristic_into(e, B, X);
    characteristic_into(e, C, Y);
    host_move(e->host, 8, A, X);
    host_compare(e->host, 4, B, C);
    host_move_if(e->host, IF_BELOW, X, Y);
    host_move_if(e->host, IF_BELOW, Y, A);
    host_move(e->host, 8, A, B);
    host_move_if(e->host, IF_BELOW, B, C);
    host_move_if(e->host, IF_BELOW, C, A);
    host_negate(e->host, 4, C);
    host_compute(e->host, HOST_ADD, 4, C, B);
    host_move(e->host, 4, A, constant(MOST_DIGITS));
    host_compare(e->host, 4, C, A);
    host_move_if(e->host, IF_ABOVE, C, A);
    host_shift(e->host, HOST_LEFT, 4, C, C, constant(2));
    align(e, X, constant(0));
    align(e, Y, C);
    compute(e, HOST_ADD, X, Y);
}

static void compare(struct emitter *e, unsigned how)
{
    (void)how;
    intermediate_sum(e, INVERT);
    if (cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        host_move(e->host, 8, CC, X);
}

/* A gets the number with the fraction at its left, B's characteristic, and the sign in Y's byte. */
static void pack(struct emitter *e)
{
    host_compare(e->host, 4, B, constant(CHARACTERISTIC));
    miss_if(e, IF_ABOVE);
    host_compute(e->host, HOST_AND, 4, Y, constant(SIGN));
    host_compute(e->host, HOST_OR, 4, B, Y);
    host_move(e->host, 1, A, B);
    host_shift(e->host, HOST_ROTATE_RIGHT, 8, A, A, constant(8));
}

/* A result whose fraction is zero is a true zero, which A then holds already. */
static void add(struct emitter *e, unsigned change)
{
    host_label packed = host_new_label(e->host);
    host_label significant = host_new_label(e->host);
    intermediate_sum(e, change);
    host_move(e->host, 8, A, X);
    host_jump_if(e->host, IF_UNEQUAL, significant);
    host_test(e->host, 1, IN_CPU(psw.program_mask), constant(MASK_SIGNIFICANCE));
    miss_if(e, IF_UNEQUAL);
    host_jump_if(e->host, IF_ALWAYS, packed);

    host_place_label(e->host, significant);
    shift(e, HOST_RIGHT_SIGNED, Y, X, 63);
    apply_sign(e, A, Y);
    host_leading_zeros(e->host, C, A);
    host_compute(e->host, HOST_AND, 4, C, constant(~3));
    host_shift(e->host, HOST_LEFT, 8, A, A, C);
    host_shift(e->host, HOST_RIGHT, 4, C, C, constant(2));
    host_compute(e->host, HOST_ADD, 4, B, constant(1));
    host_compute(e->host, HOST_SUBTRACT, 4, B, C);
    pack(e);
    host_place_label(e->host, packed);
    set_result(e, A, is_short(e));
    if (cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        host_move(e->host, 8, CC, X);
}

/* Multiplication and division. */

/* Leaves the operands in X and Y, and their fractions at the left of A and C. */
static void load_factors(struct emitter *e)
{
    e->survey->takes_windows = true;
    second_into(e, Y);
    fpr_into(e, X, e->fields->r1);
    shift(e, HOST_LEFT, A, X, 8);
    shift(e, HOST_LEFT, C, Y, 8);
}

/* B gets the sum or difference of the characteristics, and Y's low byte the sign. It spoils X. */
static void combine_first_bytes(struct emitter *e, enum host_operation operation)
{
    characteristic_into(e, B, X);
    compute(e, HOST_XOR, X, Y);
    characteristic_into(e, Y, Y);
    host_compute(e->host, operation, 4, B, Y);
    host_shift(e->host, HOST_ROTATE_RIGHT, 8, Y, X, constant(FRACTION_BITS));
}

/* The product is long. With no more than one leading zero, its left half has all fourteen digits. */
static void multiply(struct emitter *e, unsigned how)
{
    (void)how;
    host_label packed = host_new_label(e->host);
    load_factors(e);
    host_multiply_wide(e->host, C);
    compute(e, HOST_OR, A, B);
    host_jump_if(e->host, IF_EQUAL, packed);
    host_leading_zeros(e->host, C, B);
    host_compare(e->host, 4, C, constant(8));
    miss_if(e, IF_NOT_BELOW);
    host_compute(e->host, HOST_AND, 4, C, constant(4));
    host_shift(e->host, HOST_LEFT, 8, A, B, C);
    combine_first_bytes(e, HOST_ADD);
    host_shift(e->host, HOST_RIGHT, 4, C, C, constant(2));
    host_compute(e->host, HOST_SUBTRACT, 4, B, constant(EXPONENT_BIAS));
    host_compute(e->host, HOST_SUBTRACT, 4, B, C);
    pack(e);
    host_place_label(e->host, packed);
    set_result(e, A, false);
}

/* With a sixteenth of the dividend, the quotient fits, and has all fourteen digits likewise. */
static void divide(struct emitter *e, unsigned how)
{
    (void)how;
    host_label packed = host_new_label(e->host);
    load_factors(e);
    shift(e, HOST_RIGHT, B, C, 60);
    host_compare(e->host, 4, B, constant(0));
    miss_if(e, IF_EQUAL);
    shift(e, HOST_RIGHT, B, A, 4);
    host_move(e->host, 4, A, constant(0));
    host_compare(e->host, 8, B, constant(0));
    host_jump_if(e->host, IF_EQUAL, packed);
    host_divide_wide(e->host, C);
    host_leading_zeros(e->host, C, A);
    host_compare(e->host, 4, C, constant(8));
    miss_if(e, IF_NOT_BELOW);
    host_compute(e->host, HOST_AND, 4, C, constant(4));
    host_shift(e->host, HOST_LEFT, 8, A, A, C);
    combine_first_bytes(e, HOST_SUBTRACT);
    host_shift(e->host, HOST_RIGHT, 4, C, C, constant(2));
    host_compute(e->host, HOST_ADD, 4, B, constant(EXPONENT_BIAS + 1));
    host_compute(e->host, HOST_SUBTRACT, 4, B, C);
    pack(e);
    host_place_label(e->host, packed);
    set_result(e, A, is_short(e));
}

const struct rule floating_rules[] = {
    {"LDR LER LD LE LDY LEY", load, 0, false},
    {"STD STE STDY STEY", store, 0, false},
    {"LTDR LTER", load_and_test, KEEP, false},
    {"LCDR LCER", load_and_test, INVERT, false},
    {"LPDR LPER", load_and_test, MAKE_PLUS, false},
    {"LNDR LNER", load_and_test, MAKE_MINUS, false},
    {"CDR CER CD CE", compare, 0, false},
    {"ADR AER AD AE", add, KEEP, false},
    {"SDR SER SD SE", add, INVERT, false},
    {"MDR MER MD ME", multiply, 0, false},
    {"DDR DER DD DE", divide, 0, false},
    {0},
};
