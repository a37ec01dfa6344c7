/* Shifts. A single register is shifted as 64 bits, so that a count of 32 or more needs no test. */
#include "emu/s360/native/rules/rules.h"

/* A constant, or C, of which the host takes the low six bits as the 360 does. */
static struct place count(struct emitter *e)
{
    struct place sum = address_sum(e, operand_address(e, 0), C);
    e->survey->reads |= e->survey->address_reads;
    e->survey->address_reads = 0;
    if (sum.kind == PLACE_CONSTANT)
        return constant(sum.value % 64);
    host_address(e->host, 4, C, sum);
    return C;
}

/* The later shifts have their operand in a third register. */
static unsigned shifted_register(const struct emitter *e)
{
    return e->instruction->opcode->shape == SHAPE_SHIFT ? e->fields->r1 : e->fields->r3;
}

static void shift_single(struct emitter *e, unsigned direction)
{
    struct place amount = count(e);
    struct place from = gpr(e, shifted_register(e));
    struct place result = A;
    if (amount.kind == PLACE_CONSTANT && amount.value < 32) {
        result = gpr_workplace(e, e->fields->r1, A);
        host_shift(e->host, direction, 4, result, from, amount);
    } else {
        if (direction == HOST_RIGHT_SIGNED)
            host_widen_signed(e->host, 8, A, 4, from);
        else
            host_move(e->host, 4, A, from);
        host_shift(e->host, direction, 8, A, A, amount);
    }
    gpr_set(e, e->fields->r1, result);
    if (direction == HOST_RIGHT_SIGNED)
        cc_by_sign(e, result);
}

/* An overflow is left to the interpreter. */
static void shift_left_signed(struct emitter *e, unsigned how)
{
    (void)how;
    struct place amount = count(e);
    host_move(e->host, 4, A, gpr(e, e->fields->r1));
    host_shift(e->host, HOST_LEFT, 8, A, A, constant(32));
    host_shift(e->host, HOST_LEFT, 8, B, A, amount);
    host_shift(e->host, HOST_RIGHT_SIGNED, 8, C, B, amount);
    host_compare(e->host, 8, C, A);
    miss_if(e, IF_UNEQUAL);
    host_shift(e->host, HOST_RIGHT, 8, B, B, constant(32));
    gpr_set(e, e->fields->r1, B);
    cc_by_sign(e, B);
    e->codes = ANY_CODE;
}

static void shift_double(struct emitter *e, unsigned direction)
{
    struct place amount = count(e);
    pair_into(e, A, B);
    host_shift(e->host, direction, 8, A, A, amount);
    if (direction == HOST_RIGHT_SIGNED && cc_wanted(e, CODE_0 | CODE_1 | CODE_2)) {
        host_move(e->host, 8, CC, A);
        host_compare(e->host, 8, CC, constant(0));
        host_move_if(e->host, IF_GREATER, CC, cc_constant(2));
    }
    pair_set_from(e, A);
}

static void rotate(struct emitter *e, unsigned how)
{
    (void)how;
    struct place amount = count(e);
    host_move(e->host, 4, A, gpr(e, e->fields->r3));
    if (amount.kind == PLACE_CONSTANT) {
        host_shift(e->host, HOST_ROTATE_RIGHT, 4, A, A, constant((64 - amount.value) % 32));
    } else {
        host_shift(e->host, HOST_LEFT, 4, B, A, C);
        host_negate(e->host, 4, C);
        host_shift(e->host, HOST_RIGHT, 4, A, A, C);
        host_compute(e->host, HOST_OR, 4, A, B);
    }
    gpr_set(e, e->fields->r1, A);
}

const struct rule shift_rules[] = {
    {"SLL SLLK", shift_single, HOST_LEFT, false},
    {"SRL SRLK", shift_single, HOST_RIGHT, false},
    {"SRA SRAK", shift_single, HOST_RIGHT_SIGNED, false},
    {"SLA", shift_left_signed, 0, false},
    {"SLDL", shift_double, HOST_LEFT, false},
    {"SRDL", shift_double, HOST_RIGHT, false},
    {"SRDA", shift_double, HOST_RIGHT_SIGNED, false},
    {"RLL", rotate, 0, false},
    {0},
};
