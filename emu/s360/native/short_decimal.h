/*
 * Decimal instructions whose operands fit a doubleword, for native code to call. There is a routine
 * for each length of the first operand, so that none has to test it.
 */
#pragma once

#include "emu/s360/cpu/parts.h"

enum {
    SHORT_DECIMAL = 8, /* bytes; but the zoned operand of UNPK may have twice as many */
};

enum decimal_work {
    DECIMAL_ADD,
    DECIMAL_SUBTRACT,
    DECIMAL_ZERO_AND_ADD,
    DECIMAL_COMPARE,
    DECIMAL_CONVERT, /* from binary */
    DECIMAL_PACK,
    DECIMAL_UNPACK,
};

/*
 * `second` has the second operand's bytes as a number. Returns the condition code; or
 * PARTS_NOT_AT_HAND, with nothing done, for invalid data, an overflow or ASCII mode.
 */
typedef condition decimal_routine(const struct cpu *cpu, uint8_t *first, uint64_t second);

/* Null if the first operand is too long. */
decimal_routine *short_decimal_routine(enum decimal_work work, unsigned length);
