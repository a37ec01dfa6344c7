/* An architecture's registers, as a table that console functions and debuggers read. */
#pragma once

#include "emu/base/words.h"
#include "emu/machine.h"

enum {
    MOST_REGISTER_SETS = 16,
    REGISTER_NUMBERS = 32, /* every register's number is below this */
    STATUS_UPPER = 1,      /* as a number in the status's set: machine_status's `upper` */
};

enum register_role {
    ROLE_GENERAL,
    ROLE_FLOATING, /* a short value fills it from the left */
    ROLE_CONTROL,
    ROLE_STATUS, /* the `word` of machine_status */
    ROLE_STORED, /* has a name, but lies in storage */
};

/*
 * Registers that share a name. A set of one is written without a number. A letter from A to F is
 * also a digit: DISPLAY takes B1 for the register, and STORE takes it for data if data may follow.
 */
struct register_set {
    const char *name;  /* "GPR" */
    const char *title; /* "GENERAL REGISTERS" */
    enum register_role role;
    unsigned bits; /* a multiple of 8, up to 64; for the status, up to 128 */
    unsigned first;
    unsigned last;
    unsigned step;      /* at least 1, also in a set of one */
    const char *prefix; /* before the number, in traces, expressions and the panel: "R" */
    const char *suffix; /* after it, or null */
    char letter;        /* before the number, in DISPLAY and STORE: 'G'; or zero */
    char form;          /* FLOATING: the form in which a debugger shows the value */
    uint64_t address;   /* STORED: where. STATUS: the bits that hold the instruction address */
    bool pairs;         /* its numbers 0, 1, 2, 3 and so on are written 0, 0', 1, 1' */
    uint32_t counters;  /* 1 << n if register n is part of the instruction address */
};

/* The table ends with a row that has no name. Null past that. */
const struct register_set *register_set_at(const struct machine *machine, unsigned set);

/* The index of a row. False if there is none. */
bool register_set_named(const struct machine *machine, const char *name, unsigned *set);
bool register_set_of_role(const struct machine *machine, enum register_role role, unsigned *set);

/* Some models of an architecture lack a whole set. */
bool machine_has_registers(const struct machine *machine, unsigned set);

bool register_set_has(const struct register_set *set, uint64_t number);

/* True of the general, floating-point and control registers. */
bool register_set_is_numbered(const struct register_set *set);

/* "12", or in a set of pairs "6'". */
struct phrase register_number_text(const struct register_set *set, unsigned number);

/* As that writes it, or with one hexadecimal digit. The set need not have such a register. */
bool register_number_read(const struct register_set *set, const char *word, unsigned *number);

/* The last register of a range that is typed as ending at `number`: a pair is taken whole. */
unsigned register_range_end(const struct register_set *set, unsigned number);

/* "R12" */
struct phrase register_name(const struct register_set *set, unsigned number);

/* In hexadecimal, to the register's full width. */
struct phrase register_text(const struct register_set *set, uint64_t value);

struct whole_register {
    uint64_t upper; /* only a status has more than 64 bits */
    uint64_t low;
};

/* False, with nothing changed, if the machine does not have the register. */
bool register_set_whole(struct machine *machine, unsigned set, unsigned number,
                        struct whole_register value);

/*
 * Takes a value to the register's full width, in one piece or with blanks between the machine's
 * words. False, with nothing taken, if that is not what follows.
 */
bool register_take_whole(const struct machine *machine, const struct register_set *set,
                         struct words *words, struct whole_register *value);

/* The low bits of a value, as a number in two's complement. */
static inline int64_t signed_in(uint64_t value, unsigned bits)
{
    return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

/* All the numbered registers at one moment. */
struct registers {
    struct machine_status status;
    uint64_t values[MOST_REGISTER_SETS][REGISTER_NUMBERS];
};

struct registers registers_of(const struct machine *machine);
