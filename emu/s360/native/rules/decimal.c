/* Decimal instructions with short operands, which are found in line and worked on by a routine. */
#include "emu/s360/native/rules/rules.h"
#include "emu/s360/native/short_decimal.h"

/* The bytes as a number, in B. It spoils A. */
static void load_field(struct emitter *e, struct place bytes, unsigned length)
{
    for (unsigned done = 0, piece; done < length; done += piece) {
        struct place to = done ? A : B;
        piece = piece_of(length - done);
        if (piece > 1)
            host_load_big(e->host, piece, to, beyond(bytes, done));
        if (piece < 4)
            host_widen(e->host, to, piece, piece > 1 ? to : beyond(bytes, done));
        if (done) {
            host_shift(e->host, HOST_LEFT, 8, B, B, constant(8 * (int64_t)piece));
            host_compute(e->host, HOST_OR, 8, B, A);
        }
    }
}

/* The second operand is in B. */
static void call_work(struct emitter *e, enum decimal_work work, struct place first,
                      unsigned length)
{
    host_address(e->host, 8, reg(REG_WINDOW), first);
    call_routine(e, (host_function *)short_decimal_routine(work, length));
    host_compare(e->host, 8, A, constant(PARTS_NOT_AT_HAND));
    miss_if(e, IF_EQUAL);
    if (work <= DECIMAL_COMPARE && cc_wanted(e, ANY_CODE))
        host_move(e->host, 8, CC, A);
}

/* PACK and UNPK store each byte as soon as they have it, which shows where the operands overlap. */
static void miss_if_overlapping(struct emitter *e, struct place first, struct place second)
{
    const uint16_t *lengths = e->fields->lengths;
    host_address(e->host, 8, A, at(first.base, first.value - second.value + lengths[0] - 1));
    host_compute(e->host, HOST_SUBTRACT, 8, A, reg(second.base));
    host_compare(e->host, 8, A, constant(lengths[0] + lengths[1] - 1));
    miss_if(e, IF_BELOW);
}

static void two_fields(struct emitter *e, unsigned work)
{
    const uint16_t *lengths = e->fields->lengths;
    if (!short_decimal_routine(work, lengths[0]) || lengths[1] > SHORT_DECIMAL ||
        e->instruction->patched) {
        call_and_go_on(e, 0);
        return;
    }
    struct place first = lasting_field(e, 0, lengths[0], work != DECIMAL_COMPARE);
    struct place second = lasting_field(e, 1, lengths[1], false);
    if (work >= DECIMAL_PACK)
        miss_if_overlapping(e, first, second);
    load_field(e, second, lengths[1]);
    call_work(e, work, first, lengths[0]);
}

static void convert_to_decimal(struct emitter *e, unsigned work)
{
    struct place first = rx_storage(e, true);
    host_move(e->host, 4, B, gpr(e, e->fields->r1));
    call_work(e, work, first, SHORT_DECIMAL);
}

const struct rule decimal_rules[] = {
    {"AP", two_fields, DECIMAL_ADD, false},
    {"SP", two_fields, DECIMAL_SUBTRACT, false},
    {"ZAP", two_fields, DECIMAL_ZERO_AND_ADD, false},
    {"CP", two_fields, DECIMAL_COMPARE, false},
    {"PACK", two_fields, DECIMAL_PACK, false},
    {"UNPK", two_fields, DECIMAL_UNPACK, false},
    {"CVD CVDY", convert_to_decimal, DECIMAL_CONVERT, false},
    {0},
};
