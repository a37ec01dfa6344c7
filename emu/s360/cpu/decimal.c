/* Decimal arithmetic, and conversion to and from binary. */
#include "emu/s360/cpu/packed.h"
#include "emu/s360/cpu/step.h"

enum {
    LONGEST_FACTOR = 8, /* of a multiplier or divisor, in bytes */
    CONVERTED_LENGTH = 8,
};

/* What an instruction asks of two valid operands. Returns the exception if they will not do. */
typedef enum program_exception restriction(const struct op *op, uint128 first, uint128 second);

static inline enum program_exception unrestricted(const struct op *op, uint128 first,
                                                  uint128 second)
{
    (void)op, (void)first, (void)second;
    return EXCEPTION_NONE;
}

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

/* Returns the bytes of the first operand. One that is only stored counts as zero. */
ALWAYS_INLINE uint8_t *load_operands(struct step *step, enum access access, restriction *check,
                                     struct packed *first, struct packed *second)
{
    ASSUME(step->op->r1 < SHORT_FIELD && step->op->r2 < SHORT_FIELD);
    struct operands operands = ss_operands(step, first_length(step), access, second_length(step));
    if (!operands.first) {
        find_first_exception(step->cpu, step->op, access, check);
        return NULL;
    }
    *first = (struct packed){0};
    bool valid = packed_load(operands.second, second_length(step), second) &&
                 (access == ACCESS_STORE || packed_load(operands.first, first_length(step), first));
    enum program_exception exception =
        valid ? check(step->op, first->digits, second->digits) : EXCEPTION_DATA;
    if (LIKELY(!exception))
        return operands.first;
    step_raise(step, exception);
    return NULL;
}

ALWAYS_INLINE condition sign_of(struct packed number)
{
    return !number.digits ? CC_0 : number.negative ? CC_1 : CC_2;
}

/* A zero is positive, unless it is what an overflow left. */
ALWAYS_INLINE void store_result(struct step *step, uint8_t *bytes, struct packed result,
                                bool lost_digits)
{
    bool overflowed = lost_digits || !packed_fits(result.digits, first_length(step));
    result.negative = result.negative && (result.digits || overflowed);
    packed_store(step->cpu, bytes, first_length(step), result);
    step->cc = sign_of(result);
    if (UNLIKELY(overflowed))
        step_overflow(step, MASK_DECIMAL_OVERFLOW, EXCEPTION_DECIMAL_OVERFLOW);
}

ALWAYS_INLINE void add(struct step *step, bool subtracting)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_operands(step, ACCESS_UPDATE, unrestricted, &first, &second);
    if (!bytes)
        return;
    if (first.negative == (second.negative != subtracting))
        first.digits = packed_add(first.digits, second.digits);
    else if (first.digits >= second.digits)
        first.digits = packed_subtract(first.digits, second.digits);
    else
        first = (struct packed){packed_subtract(second.digits, first.digits), !first.negative};
    store_result(step, bytes, first, false);
}

CAREFUL_INSTRUCTION(AP)
{
    add(step, false);
}

CAREFUL_INSTRUCTION(SP)
{
    add(step, true);
}

CAREFUL_INSTRUCTION(ZAP)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_operands(step, ACCESS_STORE, unrestricted, &first, &second);
    if (bytes)
        store_result(step, bytes, second, false);
}

CAREFUL_INSTRUCTION(CP)
{
    struct packed first;
    struct packed second;
    if (!load_operands(step, ACCESS_FETCH, unrestricted, &first, &second))
        return;
    step->cc = sign_of(first) - sign_of(second);
    if (step->cc == CC_0 && first.digits != second.digits)
        step->cc = (first.digits < second.digits) != first.negative ? CC_1 : CC_2;
}

ALWAYS_INLINE uint8_t *load_factors(struct step *step, restriction *check, struct packed *first,
                                    struct packed *second)
{
    if (second_length(step) <= LONGEST_FACTOR && second_length(step) < first_length(step))
        return load_operands(step, ACCESS_UPDATE, check, first, second);
    step_raise(step, EXCEPTION_SPECIFICATION);
    return NULL;
}

static inline enum program_exception room_for_product(const struct op *op, uint128 multiplicand,
                                                      uint128 multiplier)
{
    (void)multiplier;
    return packed_fits(multiplicand, (size_t)(op->r1 - op->r2)) ? EXCEPTION_NONE : EXCEPTION_DATA;
}

static inline enum program_exception room_for_quotient(const struct op *op, uint128 dividend,
                                                       uint128 divisor)
{
    return dividend >> (8 * (op->r1 - op->r2) - 4) < divisor ? EXCEPTION_NONE
                                                             : EXCEPTION_DECIMAL_DIVIDE;
}

CAREFUL_INSTRUCTION(MP)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_factors(step, room_for_product, &first, &second);
    if (!bytes)
        return;
    uint128 product =
        packed_to_binary(first.digits) * packed_word_to_binary((uint64_t)second.digits);
    struct packed result = {packed_from_binary(product), first.negative != second.negative};
    packed_store(step->cpu, bytes, first_length(step), result);
}

CAREFUL_INSTRUCTION(DP)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_factors(step, room_for_quotient, &first, &second);
    if (!bytes)
        return;
    size_t quotient_length = first_length(step) - second_length(step);
    uint128 dividend = packed_to_binary(first.digits);
    uint64_t divisor = packed_word_to_binary((uint64_t)second.digits);
    uint128 quotient = dividend >> 64 ? dividend / divisor : (uint64_t)dividend / divisor;
    uint64_t remainder = (uint64_t)dividend - (uint64_t)quotient * divisor;
    packed_store(step->cpu, bytes, quotient_length,
                 (struct packed){packed_from_binary(quotient), first.negative != second.negative});
    packed_store(step->cpu, bytes + quotient_length, second_length(step),
                 (struct packed){packed_word_from_binary(remainder), first.negative});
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

CAREFUL_INSTRUCTION(CVD)
{
    uint8_t *bytes = rx_operand(step, CONVERTED_LENGTH, ACCESS_STORE);
    if (!bytes)
        return;
    uint32_t value = *gpr1(step);
    bool negative = (int32_t)value < 0;
    struct packed number = {packed_word_from_binary(negative ? ~value + 1U : value), negative};
    packed_store(step->cpu, bytes, CONVERTED_LENGTH, number);
}

CAREFUL_INSTRUCTION(CVB)
{
    const uint8_t *bytes = rx_operand(step, CONVERTED_LENGTH, ACCESS_FETCH);
    struct packed number;
    if (!bytes)
        return;
    if (!packed_load(bytes, CONVERTED_LENGTH, &number)) {
        step_raise(step, EXCEPTION_DATA);
        return;
    }
    int64_t value = (int64_t)packed_word_to_binary((uint64_t)number.digits);
    value = number.negative ? -value : value;
    *gpr1(step) = (uint32_t)value;
    if (value != (int32_t)value)
        step_raise(step, EXCEPTION_FIXED_DIVIDE);
}

const struct behaviour *const decimal_behaviours[] = {
    &AP, &SP, &ZAP, &CP, &MP, &DP, &SRP, &CVD, &CVB, NULL,
};
