/*
 * Short and long floating point. As in the interpreter, a short number is worked on as a long one
 * that ends in zeros. A result that is out of range, and a factor that is not normalized, are
 * missed.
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

enum sign_change {
    KEEP,
    INVERT,
    MAKE_PLUS,
    MAKE_MINUS
};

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

/* Arithmetic. A number is turned so that its fraction is on the left, and its first byte last. */

static void turn(struct emitter *e, struct place to, struct place number)
{
    shift(e, HOST_ROTATE_RIGHT, to, number, FRACTION_BITS);
}

static void fraction_into(struct emitter *e, struct place to, struct place turned)
{
    host_move(e->host, 8, to, turned);
    compute(e, HOST_AND, to, constant(~0xFF));
}

static void load_operands(struct emitter *e, enum sign_change change)
{
    e->survey->takes_windows = true;
    second_into(e, Y);
    change_sign(e, Y, change);
    fpr_into(e, X, e->fields->r1);
}

/*
 * A has a normalized fraction on its left. B has the first byte, unless the characteristic has gone
 * out of range: that shows as a sign other than the one in X's low byte.
 */
static void pack(struct emitter *e)
{
    host_compute(e->host, HOST_XOR, 4, X, B);
    host_test(e->host, 1, X, constant(SIGN));
    miss_if(e, IF_UNEQUAL);
    host_move(e->host, 1, A, B);
    shift(e, HOST_ROTATE_RIGHT, A, A, 8);
}

/* Addition. */

/* Leaves the greater operand in X, and in C the bits by which the other must be moved right. */
static void order_operands(struct emitter *e)
{
    enum {
        FOUR_TIMES = CHARACTERISTIC << 2,
        FURTHEST = 60,
    };
    host_address(e->host, 8, A, at_indexed(X.base, X.base, 0, 0));
    host_address(e->host, 8, C, at_indexed(Y.base, Y.base, 0, 0));
    host_compare(e->host, 8, A, C);
    host_move(e->host, 8, A, X);
    host_move_if(e->host, IF_BELOW, X, Y);
    host_move_if(e->host, IF_BELOW, Y, A);
    shift(e, HOST_ROTATE_RIGHT, C, X, FRACTION_BITS - 2);
    shift(e, HOST_ROTATE_RIGHT, A, Y, FRACTION_BITS - 2);
    host_compute(e->host, HOST_AND, 4, C, constant(FOUR_TIMES));
    host_compute(e->host, HOST_AND, 4, A, constant(FOUR_TIMES));
    host_compute(e->host, HOST_SUBTRACT, 4, C, A);
    host_move(e->host, 4, A, constant(FURTHEST));
    host_compare(e->host, 4, C, A);
    host_move_if(e->host, IF_ABOVE, C, A);
}

/* A gets the sum's fraction, with a guard digit, to be taken with X's sign. The flags have its own.
 */
static void intermediate_sum(struct emitter *e)
{
    order_operands(e);
    host_move(e->host, 8, B, X);
    compute(e, HOST_XOR, B, Y);
    shift(e, HOST_RIGHT_SIGNED, B, B, 63);
    shift(e, HOST_LEFT, Y, Y, 8);
    shift(e, HOST_RIGHT, Y, Y, 4);
    host_shift(e->host, HOST_RIGHT, 8, Y, Y, C);
    if (is_short(e)) {
        shift(e, HOST_RIGHT, Y, Y, 32);
        shift(e, HOST_LEFT, Y, Y, 32);
    }
    apply_sign(e, Y, B);
    shift(e, HOST_LEFT, A, X, 8);
    shift(e, HOST_RIGHT, A, A, 4);
    compute(e, HOST_ADD, A, Y);
}

static void compare(struct emitter *e, unsigned how)
{
    (void)how;
    load_operands(e, INVERT);
    if (!cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        return;
    intermediate_sum(e);
    shift(e, HOST_RIGHT_SIGNED, X, X, 63);
    apply_sign(e, A, X);
    host_move(e->host, 8, CC, A);
}

/*
 * Most sums in a loop add a smaller number of the same sign, and keep their first byte. The smaller
 * fraction can then be added to the number as it stands. Goes to `done` with the result in A.
 */
static void try_accumulating(struct emitter *e, host_label done)
{
    enum {
        MOST_DIGITS = 13,
    };
    host_label otherwise = host_new_label(e->host);
    shift(e, HOST_RIGHT, B, X, FRACTION_BITS);
    shift(e, HOST_RIGHT, A, Y, FRACTION_BITS);
    host_move(e->host, 4, C, B);
    host_compute(e->host, HOST_SUBTRACT, 4, C, A);
    host_compute(e->host, HOST_XOR, 4, A, B);
    host_compute(e->host, HOST_AND, 4, A, constant(SIGN));
    host_compute(e->host, HOST_OR, 4, A, C);
    host_compare(e->host, 4, A, constant(MOST_DIGITS));
    host_jump_if(e->host, IF_ABOVE, otherwise);
    host_shift(e->host, HOST_LEFT, 4, C, C, constant(2));
    shift(e, HOST_LEFT, A, Y, 8);
    shift(e, HOST_RIGHT, A, A, 8);
    host_shift(e->host, HOST_RIGHT, 8, A, A, C);
    compute(e, HOST_ADD, A, X);

    /* It is right if the first byte is as it was, and the first digit is from 1 to 15. */
    shift(e, HOST_RIGHT, C, A, FRACTION_BITS - 4);
    host_shift(e->host, HOST_LEFT, 4, B, B, constant(4));
    host_compute(e->host, HOST_SUBTRACT, 4, C, B);
    host_compute(e->host, HOST_SUBTRACT, 4, C, constant(1));
    host_compare(e->host, 4, C, constant(15));
    host_jump_if(e->host, IF_BELOW, done);
    host_place_label(e->host, otherwise);
}

/* A result whose fraction is zero is a true zero, which A then holds already. */
static void add(struct emitter *e, unsigned change)
{
    host_label done = host_new_label(e->host);
    host_label significant = host_new_label(e->host);
    load_operands(e, change);
    try_accumulating(e, done);
    intermediate_sum(e);
    host_jump_if(e->host, IF_GREATER, significant);
    miss_if(e, IF_LESS); /* the greater was not normalized */
    host_test(e->host, 1, IN_CPU(psw.program_mask), constant(MASK_SIGNIFICANCE));
    miss_if(e, IF_UNEQUAL);
    host_jump_if(e->host, IF_ALWAYS, done);

    host_place_label(e->host, significant);
    host_leading_zeros(e->host, C, A);
    host_compute(e->host, HOST_AND, 4, C, constant(~3));
    host_shift(e->host, HOST_LEFT, 8, A, A, C);
    host_shift(e->host, HOST_RIGHT, 4, C, C, constant(2));
    turn(e, X, X);
    host_address(e->host, 4, B, at(X.base, 1));
    host_compute(e->host, HOST_SUBTRACT, 4, B, C);
    pack(e);

    host_place_label(e->host, done);
    if (cc_wanted(e, CODE_0 | CODE_1 | CODE_2)) {
        host_move(e->host, 8, CC, A);
        compute(e, HOST_AND, CC, constant(~1)); /* or the greatest number would be code 3 */
    }
    set_result(e, A, is_short(e));
}

/* Multiplication and division. */

/* Turns the operands, and puts their fractions in A and C. */
static void load_factors(struct emitter *e)
{
    load_operands(e, KEEP);
    turn(e, X, X);
    turn(e, Y, Y);
    fraction_into(e, A, X);
    fraction_into(e, C, Y);
}

/* With no more than one leading zero, a doubleword has all fourteen digits of the result. */
static void finish_product(struct emitter *e, struct place fraction, enum host_operation operation,
                           int bias)
{
    host_leading_zeros(e->host, C, fraction);
    host_compare(e->host, 4, C, constant(8));
    miss_if(e, IF_NOT_BELOW);
    host_compute(e->host, HOST_AND, 4, C, constant(4));
    host_shift(e->host, HOST_LEFT, 8, A, fraction, C);
    host_shift(e->host, HOST_RIGHT, 4, C, C, constant(2));
    host_address(e->host, 4, B, at(X.base, bias));
    host_compute(e->host, operation, 4, B, Y);
    host_compute(e->host, HOST_SUBTRACT, 4, B, C);
    host_compute(e->host, HOST_XOR, 4, X, Y);
    pack(e);
}

/* The product is long, whatever the factors. */
static void multiply(struct emitter *e, unsigned how)
{
    (void)how;
    host_label done = host_new_label(e->host);
    load_factors(e);
    host_multiply_wide(e->host, C);
    compute(e, HOST_OR, A, B);
    host_jump_if(e->host, IF_EQUAL, done);
    finish_product(e, B, HOST_ADD, -EXPONENT_BIAS);
    host_place_label(e->host, done);
    set_result(e, A, false);
}

/* With a sixteenth of the dividend, the quotient by a normalized divisor fits a doubleword. */
static void divide(struct emitter *e, unsigned how)
{
    (void)how;
    host_label done = host_new_label(e->host);
    load_factors(e);
    shift(e, HOST_RIGHT, B, C, 60);
    host_compare(e->host, 4, B, constant(0));
    miss_if(e, IF_EQUAL);
    shift(e, HOST_RIGHT, B, A, 4);
    host_move(e->host, 4, A, constant(0));
    host_compare(e->host, 8, B, constant(0));
    host_jump_if(e->host, IF_EQUAL, done);
    host_divide_wide(e->host, C);
    finish_product(e, A, HOST_SUBTRACT, EXPONENT_BIAS + 1);
    host_place_label(e->host, done);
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
