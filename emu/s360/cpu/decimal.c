/* Decimal arithmetic: the shared instructions, the order of their exceptions, and SRP. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/decimal.h"

static bool fetch_alone(struct cpu *cpu, uint32_t address, uint32_t length, struct packed *number)
{
    const uint8_t *bytes = access_operand(cpu, address, length, ACCESS_FETCH);
    if (bytes && packed_load(bytes, length, number))
        return true;
    if (bytes)
        cpu->fault = EXCEPTION_DATA;
    return false;
}

/* Of several exceptions, the one reported is the first met in fetching, computing, then storing. */
static NEVER_INLINE void find_first_exception(struct cpu *cpu, struct op *op, enum access access,
                                              restriction *check)
{
    const struct step step = {.cpu = cpu, .op = op};
    struct packed first = {0};
    struct packed second;
    if ((cpu->fault != EXCEPTION_PROTECTION && cpu->fault != EXCEPTION_ADDRESSING) ||
        (access != ACCESS_STORE &&
         !fetch_alone(cpu, based_address(&step), first_length(&step), &first)) ||
        !fetch_alone(cpu, second_address(&step), second_length(&step), &second))
        return;
    enum program_exception exception = check(op, first.digits, second.digits);
    if (exception)
        cpu->fault = (uint16_t)exception;
}

ALWAYS_INLINE void operands_refused(struct step *step, enum access access, restriction *check)
{
    find_first_exception(step->cpu, step->op, access, check);
}

static NEVER_INLINE void find_invalid_data(struct cpu *cpu, uint32_t address, uint32_t length)
{
    struct packed number;
    fetch_alone(cpu, address, length, &number);
}

CAREFUL_INSTRUCTION(SRP)
{
    uint8_t *bytes = field(step, based_address(step), first_length(step), ACCESS_UPDATE);
    unsigned rounding = step->op->r2;
    struct packed number;
    if (!bytes) {
        if (step->cpu->fault == EXCEPTION_PROTECTION)
            find_invalid_data(step->cpu, based_address(step), first_length(step));
        return;
    }
    if (!packed_load(bytes, first_length(step), &number) || rounding > 9) {
        step_raise(step, EXCEPTION_DATA);
        return;
    }

    /* The amount is a signed number of six bits. */
    unsigned amount = second_address(step) % 64;
    uint128 before = number.digits;
    bool lost_digits = false;
    if (amount <= PACKED_MOST_DIGITS) {
        number.digits <<= 4 * amount;
        lost_digits = number.digits >> 4 * amount != before;
    } else {
        number.digits = packed_add(before >> 4 * (63 - amount), rounding) >> 4;
    }
    store_result(step, bytes, number, lost_digits);
}

const struct behaviour *const decimal_behaviours[] = {DECIMAL_BEHAVIOURS, &SRP, NULL};
