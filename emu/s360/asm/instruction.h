/* Machine instructions, and the base registers through which they address: private to emu/asm. */
#pragma once

#include "emu/asm/assembly.h"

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

/* address.c */

bool asm_take_address(struct assembly *as, enum address_form form, struct storage_address *address);
bool asm_take_register(struct assembly *as, unsigned *number);
void asm_do_using(struct assembly *as);
void asm_do_drop(struct assembly *as);

/* instruction.c */

bool asm_is_instruction(const struct operation *operation);
void asm_do_instruction(struct assembly *as);
void asm_do_escape(struct assembly *as);
