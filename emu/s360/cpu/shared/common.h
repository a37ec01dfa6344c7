/*
 * The instructions that do the same work on the 360 and on Debraine's machine are written once, in
 * this folder, and compiled into each processor. A file that includes one of the families
 * (fixed.h, logical.h, floating.h, decimal.h, edit.h, character.h) first includes its own
 * processor's step.h, which supplies what they are written with:
 *
 *   struct step           `cc`; `op->r1` and `op->r2`; `cpu->fpr` and `cpu->psw.program_mask`
 *   registers             gpr1 and gpr2; the second register of a pair follows the first
 *   addresses             operand_address, based_address, second_address, wrap, shift_amount
 *   storage operands      field, fields, rx_operand, ss_operands, at_hand, STEP_IN_PARTS, and
 *                         the two lengths
 *   results               step_raise, step_overflow, step_mark, step_ascii_mode
 *   REGISTER_INSTRUCTION  and its kin, each of which makes a `struct behaviour` of a meaning
 *
 * Each family ends with the list of the behaviours that it defines.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())

/* Has the compiler finish a value here, rather than hold its parts in several registers. */
#define SETTLE(variable) __asm__("" : "+r"(variable))

/*
 * The condition code is kept as whatever number an instruction has at hand, such as its result or
 * the difference of its operands. Zero is code 0, a negative number code 1, and a positive one
 * code 2, except INT64_MAX, which is code 3.
 */
typedef int64_t condition;

#define CC_0 INT64_C(0)
#define CC_1 INT64_C(-1)
#define CC_2 INT64_C(1)
#define CC_3 INT64_MAX

static inline unsigned condition_code(condition cc)
{
    return (unsigned)((cc < 0) + 2 * (cc > 0) + (cc == CC_3));
}

static inline condition condition_from_code(unsigned code)
{
    static const condition conditions[] = {CC_0, CC_1, CC_2, CC_3};
    return conditions[code & 3];
}

enum {
    SHORT_FIELD = 16,
};

enum access {
    ACCESS_FETCH = 1,
    ACCESS_STORE = 2,
    ACCESS_UPDATE = ACCESS_FETCH | ACCESS_STORE,
};

struct operands {
    uint8_t *first; /* null on failure */
    const uint8_t *second;
};

ALWAYS_INLINE uint64_t pair_value(const uint32_t *pair)
{
    return (uint64_t)pair[0] << 32 | pair[1];
}

ALWAYS_INLINE void pair_set(uint32_t *pair, uint64_t value)
{
    pair[0] = (uint32_t)(value >> 32);
    pair[1] = (uint32_t)value;
}

/* Most operations come in two or three forms, which differ in their second operand alone. */

#define RR_FORM(name, operation)                                                                   \
    REGISTER_INSTRUCTION(name)                                                                     \
    {                                                                                              \
        operation(step, *gpr2(step));                                                              \
    }

#define WORD_FORM(name, operation)                                                                 \
    RX_INSTRUCTION(name)                                                                           \
    {                                                                                              \
        const uint8_t *word = rx_operand(step, 4, ACCESS_FETCH);                                   \
        if (word)                                                                                  \
            operation(step, load_be32(word));                                                      \
    }
