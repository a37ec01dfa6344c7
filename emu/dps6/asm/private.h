/* What the parts of the DPS 6's assembler share. */
#pragma once

#include "emu/asm/instruction_set.h"
#include "emu/dps6/opcode.h"

enum {
    WORD = 2,        /* bytes */
    MOST_FIELDS = 7, /* a commercial instruction with three descriptors */
};

/* An instruction as it is put together. Each field is a word or two, and may hold an address. */
struct code {
    unsigned words;
    unsigned count;
    struct field {
        struct value value;
        unsigned words;
        const char *at; /* in the source */
    } fields[MOST_FIELDS];
};

/* instruction_set.c */

enum dps6_form dps6_assembly_form(const struct assembly *as);

/*
 * operand.c. These return false only if the rest cannot be read. A wrong value is reported, but
 * takes its room, so that an instruction has the same length in every pass.
 */

/* Adds a word that the caller may fill in later, through the pointer. */
int32_t *dps6_add_word(struct code *code, unsigned word);
void dps6_emit_field(struct assembly *as, const struct field *field);

/* "$R5", where the letter is R, B or M. */
bool dps6_take_register(struct assembly *as, char letter, unsigned *number);
bool dps6_take_number(struct assembly *as, const char *what, int32_t least, int32_t most,
                      int32_t *number);

/* Each adds a field: any value that fits, or an address of the present form. */
bool dps6_take_data(struct assembly *as, unsigned words, struct code *code);
bool dps6_take_address(struct assembly *as, struct code *code);

/* Each adds the words that follow, if any. A syllable may be one that the machine does not have. */
bool dps6_take_target(struct assembly *as, struct code *code, unsigned *bits);
bool dps6_take_syllable(struct assembly *as, enum dps6_operand operand, struct code *code,
                        struct dps6_syllable *syllable);

/* instruction.c. The variant is an enum dps6_operation, or the code of a commercial branch. */

void dps6_do_instruction(struct assembly *as);
void dps6_do_commercial_branch(struct assembly *as);

/* directive.c */

/* What the directives remember during a pass, as the assembly's `own`. */
struct dps6_pass {
    bool began_with_start; /* which sets the origin anew in each pass */
    bool began_with_org;
    bool has_content;         /* something came before the latest ORG */
    uint32_t after_org;       /* the location at which that left the first section */
    const struct name *title; /* or null */
};

void dps6_do_dc(struct assembly *as);
void dps6_do_end(struct assembly *as);
void dps6_do_integers(struct assembly *as); /* the variant is the size of each, in bytes */
void dps6_do_org(struct assembly *as);
void dps6_do_resv(struct assembly *as);
void dps6_do_start(struct assembly *as);
void dps6_do_text(struct assembly *as);
void dps6_do_title(struct assembly *as);

/* free_form.c */

bool dps6_is_free_form(const char *text);
void dps6_restate(const char *line, size_t length, struct buffer *out);
