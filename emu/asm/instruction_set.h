/*
 * What an architecture supplies to the assembler. The table never changes: any thread may use it.
 *
 * The operations that it names read their own operands from `as->at`, with scan.h and
 * expression.h, and produce code with section.h. Each is performed once in every pass.
 */
#pragma once

#include "emu/asm/assembly.h"
#include "emu/asm/spelling.h"

struct instruction_set {
    /*
     * Given an operation with only its name (in capitals) and class set, fills in the rest.
     * False if no instruction has that name.
     */
    bool (*find_instruction)(struct operation *operation);

    /* Calls spelling_offer with each name that may be suggested for a misspelt operation. */
    void (*offer_mnemonics)(struct spelling *spelling);

    /* Statements that it adds to the language, such as USING, in alphabetical order. */
    const struct operation *directives;
    size_t directive_count;

    /* Types that it adds to DC, DS and literals. */
    const struct constant_type *constant_types;
    size_t constant_type_count;

    /* The size of `as->usings`, which starts as zeros. PUSH USING and POP USING copy it. */
    size_t usings_size;

    uint32_t highest_address;       /* of a byte; an object deck has room for 24 bits */
    unsigned instruction_alignment; /* in bytes: 1, 2, 4 or 8 */
    unsigned listing_group;         /* bytes of an instruction that are listed without a blank */

    /*
     * The remedy for a message, or null if it has none for this name. Either function may be null.
     * The first is for an operation of some other machine, and gets the name as it was written.
     */
    const char *(*advise_on_operation)(const char *name);
    const char *(*advise_on_undefined_symbol)(const char *name);
};

/*
 * Starts an instruction of that many bytes: aligns it, defines its label and sets "*". False if
 * this pass has no need of its operands. In either case the caller then emits the bytes.
 */
bool asm_begin_instruction(struct assembly *as, unsigned length);
