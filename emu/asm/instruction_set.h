/*
 * What an architecture supplies to the assembler. The table never changes: any thread may use it.
 *
 * The operations that it names read their own operands from `as->at`, with scan.h and
 * expression.h, and produce code with section.h. Each is performed once in every pass.
 */
#pragma once

#include "emu/asm/assembly.h"
#include "emu/asm/spelling.h"
#include "emu/base/phrase.h"

struct instruction_set {
    /*
     * Given an operation with only its name (in capitals) and class set, fills in the rest.
     * False if no instruction has that name.
     */
    bool (*find_instruction)(struct operation *operation);

    /* Calls spelling_offer with each name that may be suggested for a misspelt operation. */
    void (*offer_mnemonics)(struct spelling *spelling);

    /* Statements that it adds to the language (USING) or replaces, in alphabetical order. */
    const struct operation *directives;
    size_t directive_count;

    /* Types that it adds to DC, DS and literals, or replaces. */
    const struct constant_type *constant_types;
    size_t constant_type_count;

    /* The size of `as->usings`, zeros as each pass starts. PUSH USING and POP USING copy it. */
    size_t usings_size;
    size_t own_size; /* likewise of `as->own`, which they leave alone */

    uint32_t highest_address;       /* of a byte; an object deck has room for 24 bits */
    unsigned instruction_alignment; /* in bytes: 1, 2, 4 or 8 */
    unsigned listing_group;         /* bytes of an instruction that are listed without a blank */

    /* All that follows is optional. */

    /*
     * The bytes that an address counts, if 2. Values and the listing then count those units, and
     * each statement starts on one. Lengths, sections, decks and symbols still count bytes.
     */
    unsigned unit;
    bool ascii;            /* or else characters are in the request's code page */
    bool has_qualifiers;   /* LABEL.NAME is a name with a qualifier: see struct value */
    uint32_t usual_origin; /* in bytes: of a program that gives none */

    /*
     * For sources of some other form than fields that blanks part. The first looks at a whole text,
     * and the second appends one of its lines as a statement of the usual form. No END is needed.
     */
    bool (*is_free_form)(const char *text);
    void (*restate)(const char *line, size_t length, struct buffer *out);

    /* True for a quote, in operands that begin at `start`, that opens no string. */
    bool (*is_own_quote)(const char *start, const char *quote);

    /* Terms that it adds to expressions. They are tried before the language's own. */
    bool (*starts_term)(const char *text);
    bool (*take_term)(struct assembly *as, struct value *value);

    /* How the listing writes an address, if not as six hexadecimal digits, and its usual width. */
    struct phrase (*address_text)(uint32_t address);
    unsigned address_width;
    unsigned longest_instruction; /* in bytes, if more than 6 */

    /* Lists its own tables, in place of the external symbols and the relocations. */
    void (*list_tables)(struct assembly *as, struct buffer *line);

    /* After an assembly without errors: makes its own kind of deck of `as->result->deck`. */
    void (*finish_deck)(struct assembly *as);

    const char *too_long; /* the message for code past `highest_address` */

    /*
     * The remedy for a message, or null if it has none for this name.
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
