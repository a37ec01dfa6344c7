/*
 * An address or an expression that has been read, as a tree of operations. Names and the origin are
 * settled when it is read. Registers and storage are looked at each time that it is evaluated.
 * address.c and expression.c build formulas; other code uses them through place.h and expression.h.
 */
#pragma once

#include "server/spy/expression.h"
#include "server/spy/place.h"

enum {
    MOST_FORMULA_NODES = 4096,
    MOST_FORMULA_DEPTH = 32, /* of parentheses */
};

#define DIVISOR_IS_ZERO "A DIVISOR IS ZERO"

/* These numbers are in saved couplings. New ones go at the end. */
enum node_kind {
    /* Addresses. */
    NODE_ADDRESS,    /* `value`, and `virtual` */
    NODE_HERE,       /* of the next instruction */
    NODE_BASED,      /* `left` from where a register points */
    NODE_POINTER,    /* the one that is stored at `left` */
    NODE_AFTER,      /* `left` plus `right` */
    NODE_BEFORE,     /* `left` minus `right` */
    NODE_IN_STORAGE, /* `left`, in the kind of storage that `virtual` says */

    /* Numbers. */
    NODE_NUMBER,
    NODE_REGISTER,
    NODE_CONDITION_CODE,
    NODE_HITS,
    NODE_COUNT,
    NODE_ADDRESS_OF, /* `left` as a number */
    NODE_CONTENTS,   /* `value` bytes at `left`, in the form `form` */
    NODE_OR,
    NODE_AND,
    NODE_EQUAL,
    NODE_UNEQUAL,
    NODE_LESS,
    NODE_GREATER,
    NODE_AT_MOST,
    NODE_AT_LEAST,
    NODE_BIT_OR,
    NODE_BIT_AND,
    NODE_PLUS,
    NODE_MINUS,
    NODE_TIMES,
    NODE_QUOTIENT,
    NODE_REMAINDER,
    NODE_KINDS,
};

typedef uint16_t node_index;

/* A node's operands come before it in the formula. */
struct node {
    enum node_kind kind;
    node_index left;
    node_index right;
    uint8_t set; /* with `number`, a register */
    uint8_t number;
    char form;
    bool virtual;
    uint64_t value;
};

/* All zeros is an empty one. Its last node stands for the whole. */
struct formula {
    struct node *nodes;
    size_t count;
    size_t capacity;
};

node_index formula_add(struct formula *formula, struct node node);
void formula_free(struct formula *formula);

/* A formula that is restored is checked against the machine and the forms of that coupling. */
void formula_state(struct formula *formula, const struct coupling *coupling, struct state *state);

/* Each is false if storage is missing or the like. `why` may be null. */
bool formula_place(const struct formula *formula, const struct scene *scene, struct place *place,
                   struct error *why);
bool formula_number(const struct formula *formula, const struct scene *scene, int64_t *value,
                    struct error *why);

/* Words are signed, as the registers are, so that FFFFFFFF is equal to -1. */
int64_t formula_signed(const struct machine *machine, uint64_t value);

/*
 * Adds the address that a word spells, in capitals. False after a refusal. `symbol` receives the
 * name, if one stood alone, or else null.
 */
bool formula_add_address(struct formula *formula, struct coupling *coupling, const char *word,
                         const struct symbol **symbol);

/* R13, GPR13, or 7' where registers have such a suffix. The word is in capitals. */
bool formula_register(const struct coupling *coupling, const char *word, struct node *node);
