/* The System/360's operations and operands: private to emu/s360/asm. */
#pragma once

#include "emu/asm/constant.h"
#include "emu/s360/numbers.h"

enum {
    DISPLACEMENT_BITS = 12,
    MOST_DISPLACEMENT = 4095,
    NO_MASK = -1, /* the variant of an instruction that is not an extended mnemonic */
};

enum address_form {
    ADDRESS_PLAIN,        /* D(B) */
    ADDRESS_INDEXED,      /* D(X,B) */
    ADDRESS_LENGTH,       /* D(L,B), up to 256 */
    ADDRESS_SHORT_LENGTH, /* up to 16 */
};

struct storage_address {
    unsigned base;
    unsigned displacement;
    unsigned extra; /* the index register, or the length less one */
    struct value value;
    bool implicit;
};

/* What `as->usings` points to. */
struct usings {
    struct using_entry {
        bool active;
        struct section *section; /* null if absolute */
        int32_t base;
    } registers[GPR_COUNT];
    bool faulty; /* a USING was in error, so addresses that none covers are not reported */
};

/* address.c */

/* Only if `resolves` is an implicit address given a base and a displacement. */
bool s360_take_address(struct assembly *as, enum address_form form, bool resolves,
                       struct storage_address *address);
bool s360_take_register(struct assembly *as, unsigned *number);

/* A value of an S-type constant. */
bool s360_encode_address(struct assembly *as, struct constant *constant, struct buffer *out);

void s360_do_using(struct assembly *as);
void s360_do_drop(struct assembly *as);

/* instruction.c */

void s360_do_instruction(struct assembly *as);
void s360_do_escape(struct assembly *as);
