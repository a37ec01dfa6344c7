/*
 * The seam between the translator, which knows the 360, and a back end, which knows one host. The
 * translator writes for a small machine with two-address instructions and flags, and the back end
 * turns each call into the host's instructions at once. A new host needs these functions and no
 * more.
 *
 * A size is 1, 2, 4 or 8 bytes. Setting 4 bytes of a register clears the rest; setting 1 or 2 keeps
 * it. One call names at most one place in memory, and a constant fits 32 bits unless it is moved to
 * a register. A call may spoil the flags unless it says otherwise.
 *
 * Every function that writes code accepts a null host, and then does nothing.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum host_register {
    REG_NONE,
    REG_A, /* A, B and C are temporary */
    REG_B,
    REG_C,
    REG_WINDOW, /* two that point into the guest's storage */
    REG_OTHER_WINDOW,
    REG_CPU, /* these four outlast a call */
    REG_TLB,
    REG_LEFT,
    REG_CC,
    REG_GUEST, /* the first of those that hold general registers */
};

enum {
    HOST_GUEST_REGISTERS = 6,
    HOST_LASTING_GUEST_REGISTERS = 2, /* the first so many outlast a call */
    HOST_LONGEST_COPY = 256,
    HOST_MOST_BYTES = 0x10000, /* of one piece of code */
};

enum place_kind {
    PLACE_REGISTER,
    PLACE_CONSTANT,
    PLACE_MEMORY,
};

struct place {
    uint8_t kind;
    uint8_t base; /* or the register itself */
    uint8_t index;
    uint8_t shift; /* of the index, up to 3 */
    int64_t value; /* or the displacement */
};

static inline struct place reg(unsigned number)
{
    return (struct place){.kind = PLACE_REGISTER, .base = (uint8_t)number};
}

static inline struct place constant(int64_t value)
{
    return (struct place){.kind = PLACE_CONSTANT, .value = value};
}

static inline struct place at_indexed(unsigned base, unsigned index, unsigned shift, int64_t offset)
{
    return (struct place){PLACE_MEMORY, (uint8_t)base, (uint8_t)index, (uint8_t)shift, offset};
}

static inline struct place at(unsigned base, int64_t offset)
{
    return at_indexed(base, REG_NONE, 0, offset);
}

static inline struct place beyond(struct place memory, int64_t offset)
{
    memory.value += offset;
    return memory;
}

#define A reg(REG_A)
#define B reg(REG_B)
#define C reg(REG_C)
#define CC reg(REG_CC)
#define LEFT reg(REG_LEFT)

enum host_operation {
    HOST_ADD, /* these five set the flags */
    HOST_SUBTRACT,
    HOST_AND,
    HOST_OR,
    HOST_XOR,
    HOST_MULTIPLY, /* into a register */
};

enum host_shift {
    HOST_LEFT,
    HOST_RIGHT,
    HOST_RIGHT_SIGNED,
    HOST_ROTATE_RIGHT, /* by a constant */
};

/* What the flags may say. Each odd one is the opposite of the one before. */
enum host_relation {
    IF_EQUAL, /* or the result is zero */
    IF_UNEQUAL,
    IF_LESS,
    IF_NOT_LESS,
    IF_GREATER,
    IF_NOT_GREATER,
    IF_BELOW, /* without sign */
    IF_NOT_BELOW,
    IF_ABOVE,
    IF_NOT_ABOVE,
    IF_OVERFLOW,
    IF_NO_OVERFLOW,
    IF_CARRY, /* after an addition */
    IF_NO_CARRY,
    IF_ALWAYS,
    IF_NEVER,
};

static inline enum host_relation opposite(enum host_relation relation)
{
    return (enum host_relation)(relation ^ 1U);
}

struct host;
typedef uint16_t host_label; /* never zero */
typedef void host_function(void);

/* Whether the build has a back end. This takes no time, unlike asking the processor what it has. */
bool host_exists(void);

/* Null if there is no back end for this host, or its processor lacks what the back end uses. */
struct host *host_create(void);
void host_destroy(struct host *host);
size_t host_private_bytes(const struct host *host);

/* A piece of code may be copied to any address. Ending gives null if it has grown too long. */
void host_begin(struct host *host);
const uint8_t *host_end(struct host *host, size_t *length);

/* These keep the flags. A byte or two of a big-endian load go to the low end of the register. */
void host_move(struct host *host, unsigned size, struct place to, struct place from);
void host_widen(struct host *host, struct place to, unsigned from_size, struct place from);
void host_widen_signed(struct host *host, unsigned size, struct place to, unsigned from_size,
                       struct place from);
void host_load_big(struct host *host, unsigned size, struct place to, struct place memory);
void host_store_big(struct host *host, unsigned size, struct place memory, struct place from);
void host_address(struct host *host, unsigned size, struct place to, struct place memory);
void host_move_if(struct host *host, enum host_relation relation, struct place to,
                  struct place from);

void host_compute(struct host *host, enum host_operation operation, unsigned size, struct place to,
                  struct place from);
void host_negate(struct host *host, unsigned size, struct place to); /* sets the flags */

/* A count in a register is taken modulo the width. */
void host_shift(struct host *host, enum host_shift shift, unsigned size, struct place to,
                struct place from, struct place count);

void host_leading_zeros(struct host *host, struct place to, struct place from);

/* B and A, as one number, become A times the factor. Neither has a sign. */
void host_multiply_wide(struct host *host, struct place factor);

/* A gets the quotient and B the remainder: of A with a sign, or of B and A without. It must fit. */
void host_divide(struct host *host, struct place divisor);
void host_divide_wide(struct host *host, struct place divisor);

void host_compare(struct host *host, unsigned size, struct place first, struct place second);
void host_test(struct host *host, unsigned size, struct place first, struct place bits);

/* Fields in memory, of 16 bytes or more. Copying is right unless `to` begins within `from`. */
void host_copy(struct host *host, struct place to, struct place from, unsigned length);
void host_fill(struct host *host, struct place to, struct place eight_bytes, unsigned length);
void host_test_field(struct host *host, struct place field, unsigned length); /* for zeros */

/* Copies four words or more, each with its bytes reversed if the host is little-endian. */
void host_copy_words(struct host *host, struct place to, struct place from, unsigned count);

/* These three keep the flags. */
host_label host_new_label(struct host *host);
void host_place_label(struct host *host, host_label label);
void host_jump_if(struct host *host, enum host_relation relation, host_label label);

void host_jump_to(struct host *host, struct place address);

/* Calls C with the CPU, the first window, B and C as arguments. A is its result. */
void host_call(struct host *host, host_function *function);

/*
 * The way in from C, as a function whose arguments are the CPU, the first window, B and C. Between
 * these two, host_run calls the code at the first window, which ends with host_return.
 */
void host_open_frame(struct host *host);
void host_close_frame(struct host *host);
void host_run(struct host *host);
void host_return(struct host *host);
