/* The System/360's operations and operands: private to emu/s360/asm. */
#pragma once

#include "emu/asm/constant.h"
#include "emu/s360/cpu/operand.h"

enum {
    MOST_USINGS = 128,
    DISPLACEMENT_BITS = 12,
    MOST_DISPLACEMENT = 4095,
    MOST_LONG_DISPLACEMENT = (1 << 19) - 1,
};

enum address_form {
    ADDRESS_PLAIN,        /* D(B) */
    ADDRESS_INDEXED,      /* D(X,B) */
    ADDRESS_LENGTH,       /* D(L,B), up to 256 */
    ADDRESS_SHORT_LENGTH, /* up to 16 */
};

struct storage_address {
    bool is_long; /* set by the caller: the displacement has 20 bits, with a sign */
    unsigned base;
    int32_t displacement;
    unsigned extra; /* the index register, or the length less one */
    struct value value;
    bool implicit;
};

/* One register of a USING. Its addresses are offsets in its section. */
struct using_entry {
    unsigned number;
    struct section *section; /* null if absolute */
    int64_t base;            /* what the register points at */
    int64_t start;           /* the first that it covers: past `base`, in a dependent USING */
    int64_t end;
    const struct name *label;
    const struct name *anchor; /* the label of the USING that names the register, if that counts */
    bool qualifies;            /* it serves only the names that its label qualifies */
    bool further;              /* it is not the first register of its USING */
};

/* What `as->usings` points to. */
struct usings {
    struct using_entry entries[MOST_USINGS];
    size_t count;
    bool faulty; /* a USING was in error, so addresses that none covers are not reported */
};

/* What `as->own` points to. */
struct pass_state {
    bool sought_qualifiers;
    bool has_qualifiers;
    bool warned_of_model;
    bool jumps; /* a branch to a label is assembled as a relative one */
};

/* address.c */

/* Only if `resolves` is an implicit address given a base and a displacement. */
bool s360_take_address(struct assembly *as, enum address_form form, bool resolves,
                       struct storage_address *address);
bool s360_take_register(struct assembly *as, unsigned *number);

/* A value of an S-type constant. */
bool s360_encode_address(struct assembly *as, struct constant *constant, struct buffer *out);

/* using.c */

/* Gives an implicit address, which `at` spells, its base and displacement. */
void s360_resolve(struct assembly *as, const char *at, struct storage_address *address);
void s360_do_using(struct assembly *as);
void s360_do_drop(struct assembly *as);

/* relative.c */

/* An address that is named by its distance from the instruction. */
bool s360_take_relative(struct assembly *as, const struct operand *operand, struct value *value,
                        int32_t *halfwords);

/* instruction.c */

void s360_do_instruction(struct assembly *as);
void s360_do_jumps(struct assembly *as);
void s360_do_escape(struct assembly *as);
