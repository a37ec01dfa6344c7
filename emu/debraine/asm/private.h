/* The operations and operands of Debraine's machine: private to emu/debraine/asm. */
#pragma once

#include "emu/asm/assembly.h"
#include "emu/debraine/opcode.h"

/* What a prime adds to a register's number in an expression, so that EQU can name 7'. */
enum {
    PRIME = 0x40000000,
};

/* `ALIAS EXTRN FILE,NAME`. The names are null if numbers were written in their place. */
struct external_symbol {
    const struct name *alias;
    const struct name *file;
    const struct name *entry;
    uint32_t address; /* of its doubleword */
    struct external_symbol *next;
};

/* What `as->own` points to. */
struct file_notes {
    uint32_t number; /* that START asks for */
    bool has_instruction;
    uint32_t first_instruction; /* its local address */
    struct external_symbol *externals;
    struct external_symbol *last_external;

    /* What the assembler knows to be in the pairs that it loads itself. */
    struct holding {
        const struct definition *alias;
        size_t used; /* by the statement with this index */
    } holdings[PAIR_COUNT];
    size_t next_statement; /* the index after that of the latest instruction */
    struct value next_location;
};

/* What `as->usings` points to. */
struct pair_usings {
    struct pair_using {
        enum {
            USING_NONE,
            USING_EXTERNAL,  /* USING 3,ALIAS */
            USING_DUMMY,     /* USING 3,DSECT */
            USING_AUTOMATIC, /* USING 3 */
        } kind;
        const struct definition *alias;
        struct value value; /* what the pair points at */
    } pairs[PAIR_COUNT];
    bool faulty; /* a USING was in error, so addresses that none covers are not reported */
};

/* A storage operand. */
struct operand {
    const char *start;
    int written; /* the length of its expression */
    struct value value;
    const struct definition *alias; /* the EXTRN that the expression names, if any */
    bool has_base;
    unsigned length;
    struct address_field field;
    bool needs_loading; /* the assembler must first load `field.base` from the alias */
};

/* terms.c */

bool debraine_is_prime(const char *start, const char *quote);
bool debraine_starts_term(const char *text);
bool debraine_take_term(struct assembly *as, struct value *value);
struct phrase debraine_local_text(uint32_t local);

/* Makes a value into a register from 0 to 31. False after a message. */
bool debraine_check_register(struct assembly *as, const char *at, const struct value *value,
                             uint8_t *number);
bool debraine_take_register(struct assembly *as, uint8_t *number);

/* An absolute expression from 0 to `most`. */
bool debraine_take_number(struct assembly *as, const char *what, int32_t most, int32_t *number);

/* operand.c */

/* P.D(X,B*), or P.D(L,X,B*) if `longest` is not zero. */
bool debraine_take_operand(struct assembly *as, unsigned longest, struct operand *operand);

/* The EXTRN that an expression with that value counts from, or null. */
const struct definition *debraine_alias_in(struct assembly *as, const char *text, size_t length,
                                           const struct value *value);

/* using.c */

void debraine_do_using(struct assembly *as);
void debraine_do_drop(struct assembly *as);

/* True while some pair is left to the assembler, so that an instruction's length may vary. */
bool debraine_loads_pairs(const struct assembly *as);

/* Gives a base to an operand that is external, or lies in a dummy section. */
void debraine_choose_base(struct assembly *as, struct operand *operand);

/* Called around each instruction, to keep track of what those pairs hold. */
void debraine_before_instruction(struct assembly *as);
void debraine_after_instruction(struct assembly *as, const struct debraine_fields *fields,
                                const struct operand *operand);

/* instruction.c */

enum {
    NOT_EXTENDED = -1, /* the variant of an instruction whose mnemonic gives no mask */
};

void debraine_do_instruction(struct assembly *as);
void debraine_do_cnop(struct assembly *as);

/* linkage.c */

void debraine_do_start(struct assembly *as);
void debraine_do_extrn(struct assembly *as);
void debraine_list_tables(struct assembly *as, struct buffer *line);
void debraine_make_file(struct assembly *as);
