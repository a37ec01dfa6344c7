/* Single bytes, bytes under a mask, and immediates in storage or in half a register. */
#include "emu/s360/native/rules/rules.h"

/* Bytes. */

static struct place byte_operand(struct emitter *e, bool stores)
{
    return bytes_at_address(e, 1, 1, stores);
}

static struct place immediate(const struct emitter *e)
{
    return constant(e->fields->immediate);
}

static void insert_character(struct emitter *e, unsigned how)
{
    (void)how;
    struct place byte = byte_operand(e, false);
    struct place result = gpr_in_register(e, e->fields->r1, B);
    host_move(e->host, 1, result, byte);
    gpr_set(e, e->fields->r1, result);
}

static void move_immediate(struct emitter *e, unsigned size)
{
    struct place bytes = bytes_at_address(e, size, 1, true);
    uint32_t reversed = __builtin_bswap32((uint32_t)e->fields->immediate) >> (32 - 8 * size);
    host_move(e->host, size, bytes, constant(reversed));
}

static void connect_immediate(struct emitter *e, unsigned operation)
{
    struct place byte = byte_operand(e, true);
    host_widen(e->host, B, 1, byte);
    host_compute(e->host, operation, 4, B, immediate(e));
    host_move(e->host, 1, byte, B);
    cc_by_zero(e, 4, B);
}

static void compare_immediate(struct emitter *e, unsigned size)
{
    struct place bytes = bytes_at_address(e, size, 1, false);
    if (!cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        return;
    if (size > 1) {
        host_load_big(e->host, size, B, bytes);
        bytes = B;
    }
    if (e->instruction->opcode->second == USE_SIGNED)
        host_widen_signed(e->host, 8, CC, size, bytes);
    else
        host_widen(e->host, CC, size, bytes);
    host_compute(e->host, HOST_SUBTRACT, 8, CC, immediate(e));
}

static bool has_one_bit(uint32_t mask)
{
    return !(mask & (mask - 1));
}

/* CC holds the bits to be tested, and gets code 3 if they are the only one and it is set. */
static void select_bits(struct emitter *e, uint32_t mask)
{
    host_compute(e->host, HOST_AND, 4, CC, constant(mask));
    if (has_one_bit(mask))
        host_move_if(e->host, IF_UNEQUAL, CC, cc_constant(3));
}

static void test_under_mask(struct emitter *e, unsigned how)
{
    (void)how;
    uint32_t mask = (uint32_t)e->fields->immediate;
    struct place byte = byte_operand(e, false);
    if (!cc_wanted(e, CODE_0 | CODE_3 | (has_one_bit(mask) ? 0 : CODE_1)))
        return;
    host_widen(e->host, CC, 1, byte);
    select_bits(e, mask);
    if (has_one_bit(mask))
        return;
    host_negate(e->host, 8, CC);
    host_compare(e->host, 8, CC, constant(-(int64_t)mask));
    host_move_if(e->host, IF_EQUAL, CC, cc_constant(3));
}

/* Halves of a register, each named by how far it lies from the right. */

static void test_half(struct emitter *e, unsigned half)
{
    uint32_t mask = (uint32_t)e->fields->immediate;
    struct place from = gpr(e, e->fields->r1);
    if (!cc_wanted(e, has_one_bit(mask) ? CODE_0 | CODE_3 : ANY_CODE))
        return;
    host_shift(e->host, HOST_RIGHT, 4, CC, from, constant(half));
    select_bits(e, mask);
    if (has_one_bit(mask))
        return;
    host_move(e->host, 4, A, CC); /* mixed bits give the ones less the zeros */
    host_address(e->host, 8, CC, at_indexed(REG_A, REG_A, 0, -(int64_t)mask));
    host_compare(e->host, 4, A, constant(mask));
    host_move_if(e->host, IF_EQUAL, CC, cc_constant(3));
    host_compare(e->host, 4, A, constant(0));
    host_move_if(e->host, IF_EQUAL, CC, A);
}

static void alter_half(struct emitter *e, unsigned half, uint32_t kept, uint32_t added)
{
    struct place result = gpr_in_register(e, e->fields->r1, B);
    host_compute(e->host, HOST_AND, 4, result, constant(~((~kept & UINT16_MAX) << half)));
    host_compute(e->host, HOST_OR, 4, result, constant(added << half));
    gpr_set(e, e->fields->r1, result);
    host_shift(e->host, HOST_RIGHT, 4, A, result, constant(half));
}

static void insert_half(struct emitter *e, unsigned half)
{
    alter_half(e, half, 0, (uint32_t)e->fields->immediate);
}

static void and_half(struct emitter *e, unsigned half)
{
    alter_half(e, half, (uint32_t)e->fields->immediate, 0);
    cc_by_zero(e, 2, A);
}

static void or_half(struct emitter *e, unsigned half)
{
    alter_half(e, half, UINT16_MAX, (uint32_t)e->fields->immediate);
    cc_by_zero(e, 2, A);
}

static void load_on_condition(struct emitter *e, unsigned how)
{
    (void)how;
    host_move(e->host, 4, C, second_operand(e));
    struct place result = gpr_in_register(e, e->fields->r1, B);
    host_move_if(e->host, cc_test(e, e->fields->mask), result, C);
    gpr_set(e, e->fields->r1, result);
}

/* Bytes under a mask. One with gaps, or with no byte at all, goes to its handler. */

struct run {
    unsigned length;
    unsigned shift; /* of the last byte, in the register */
    uint32_t bits;
};

static bool find_run(struct emitter *e, struct run *run)
{
    unsigned mask = e->fields->r3;
    unsigned last = mask ? (unsigned)__builtin_ctz(mask) : 0;
    run->length = (unsigned)__builtin_popcount(mask);
    run->shift = 8 * last;
    run->bits = (uint32_t)((UINT64_C(1) << 8 * run->length) - 1) << run->shift;
    if (mask && has_one_bit((mask >> last) + 1))
        return true;
    call_and_go_on(e, 0);
    return false;
}

/* Into B. It spoils A. */
static void load_run(struct emitter *e, const struct run *run)
{
    struct place bytes = bytes_at_address(e, run->length, 1, false);
    if (run->length == 1) {
        host_widen(e->host, B, 1, bytes);
    } else if (run->length == 3) {
        host_load_big(e->host, 2, B, bytes);
        host_widen(e->host, B, 2, B);
        host_shift(e->host, HOST_LEFT, 4, B, B, constant(8));
        host_move(e->host, 1, B, beyond(bytes, 2));
    } else {
        host_load_big(e->host, run->length, B, bytes);
        if (run->length == 2)
            host_widen(e->host, B, 2, B);
    }
}

static void insert_under_mask(struct emitter *e, unsigned how)
{
    (void)how;
    struct run run;
    if (!find_run(e, &run))
        return;
    load_run(e, &run);
    host_shift(e->host, HOST_LEFT, 4, A, B, constant(32 - 8 * run.length));
    cc_by_sign(e, A);
    if (run.length < 4) {
        host_shift(e->host, HOST_LEFT, 4, B, B, constant(run.shift));
        host_move(e->host, 4, A, gpr(e, e->fields->r1));
        host_compute(e->host, HOST_AND, 4, A, constant(~run.bits));
        host_compute(e->host, HOST_OR, 4, B, A);
    }
    gpr_set(e, e->fields->r1, B);
}

static void compare_under_mask(struct emitter *e, unsigned how)
{
    (void)how;
    struct run run;
    if (!find_run(e, &run))
        return;
    load_run(e, &run);
    struct place first = gpr(e, e->fields->r1);
    if (!cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        return;
    host_shift(e->host, HOST_RIGHT, 4, CC, first, constant(run.shift));
    host_compute(e->host, HOST_AND, 4, CC, constant(run.bits >> run.shift));
    host_compute(e->host, HOST_SUBTRACT, 8, CC, B);
}

static void store_under_mask(struct emitter *e, unsigned how)
{
    (void)how;
    struct run run;
    if (!find_run(e, &run))
        return;
    struct place bytes = bytes_at_address(e, run.length, 1, true);
    host_shift(e->host, HOST_RIGHT, 4, B, gpr(e, e->fields->r1), constant(run.shift));
    if (run.length == 3) {
        host_move(e->host, 1, beyond(bytes, 2), B);
        host_shift(e->host, HOST_RIGHT, 4, B, B, constant(8));
    }
    host_store_big(e->host, run.length == 3 ? 2 : run.length, bytes, B);
}

const struct rule logical_rules[] = {
    {"IC ICY", insert_character, 0, false},
    {"MVI MVIY", move_immediate, 1, false},
    {"MVHHI", move_immediate, 2, false},
    {"MVHI", move_immediate, 4, false},
    {"NI NIY", connect_immediate, HOST_AND, false},
    {"OI OIY", connect_immediate, HOST_OR, false},
    {"XI XIY", connect_immediate, HOST_XOR, false},
    {"CLI CLIY", compare_immediate, 1, false},
    {"CHHSI CLHHSI", compare_immediate, 2, false},
    {"CHSI CLFHSI", compare_immediate, 4, false},
    {"TM TMY", test_under_mask, 0, false},
    {"TMLL", test_half, 0, false},
    {"TMLH", test_half, 16, false},
    {"IILL", insert_half, 0, false},
    {"IILH", insert_half, 16, false},
    {"NILL", and_half, 0, false},
    {"NILH", and_half, 16, false},
    {"OILL", or_half, 0, false},
    {"OILH", or_half, 16, false},
    {"LOCR LOCHI", load_on_condition, 0, false},
    {"ICM ICMY", insert_under_mask, 0, false},
    {"CLM CLMY", compare_under_mask, 0, false},
    {"STCM STCMY", store_under_mask, 0, false},
    {0},
};
