/* Macros and conditional assembly: private to emu/asm. */
#pragma once

#include "emu/asm/assembly.h"

/* Open code, or the statements of a macro between its prototype and its MEND. */
struct body {
    const struct line *const *lines;
    size_t count;
    uint32_t scope; /* of its sequence symbols */
};

struct parameter {
    struct name *name;
    const char *standard; /* the value of a keyword that is not given; null if positional */
};

struct macro {
    const char *name;
    struct name *label;
    struct parameter *parameters;
    size_t parameter_count;
    struct body body;
};

enum variable_kind {
    VARIABLE_ARITHMETIC,
    VARIABLE_BINARY,
    VARIABLE_CHARACTER,
    VARIABLE_PARAMETER,
};

struct variable {
    enum variable_kind kind;
    bool array;
    const char *argument; /* of a parameter */
    struct cell {
        int32_t number;
        char *text;
    } * cells;
    size_t count;
    size_t capacity;
    struct variable *next_global;
};

/* What a variable symbol means in one frame. It hides what it meant in the frame's callers. */
struct binding {
    struct name *name;
    const struct frame *frame;
    struct variable *variable;
    struct variable local;
    struct binding *hidden;
    struct binding *next;
};

/* A macro call in progress, or open code. */
struct frame {
    const struct macro *macro;
    struct body body;
    size_t next;
    unsigned depth;
    int32_t branch_limit;
    int32_t branches;
    struct binding *bindings;
    const char **list; /* &SYSLIST: the label, then the positional operands */
    size_t list_count;
    const struct section *section; /* these two are as at the call; null if there was none yet */
    const struct counter *counter;
    const struct frame *caller;
    unsigned severity; /* the highest of its own MNOTEs */
    char index[12];
};

struct expander {
    struct frame *frame;
    struct frame *source; /* that of open code */
    struct body open_code;
    size_t furthest; /* how many of its lines have been reached */
    bool looked_ahead;
    struct variable *globals;
    unsigned calls;
    unsigned highest_severity; /* of all MNOTEs */
    unsigned latest_severity;  /* of those of the macro that has last ended */
};

/* What a variable symbol stands for. The text is not ended by a NUL. */
struct referent {
    bool is_text;
    bool is_bit;
    int32_t number;
    const char *text;
    size_t length;
    int32_t count; /* N' */
};

/* A value in conditional assembly. */
struct operand {
    bool is_text;
    bool is_type; /* from T', so that it equals a letter in either case */
    bool is_bit;  /* from a relation or a SETB symbol, so that NOT keeps it 0 or 1 */
    bool truth;   /* as AIF and SETB take it. For them AND and its kin do not go bit by bit */
    int32_t number;
    size_t length;
    char text[ASM_MOST_STRING + 1];
};

/* expand.c */

void asm_expand(struct assembly *as, const struct lines *open_code);
void asm_run_frame(struct assembly *as, struct frame *frame);
bool asm_substitute(struct assembly *as, const char *field, const char *end, struct buffer *out);
void asm_do_aif(struct assembly *as);
void asm_do_ago(struct assembly *as);
void asm_do_actr(struct assembly *as);
void asm_do_mexit(struct assembly *as);
void asm_do_opsyn(struct assembly *as);

/* macro.c */

struct body asm_new_body(struct assembly *as, const struct line *const *lines, size_t count);

/* The index of the MEND that matches the MACRO at `index`, or `count`. */
size_t asm_find_mend(struct assembly *as, const struct line *const *lines, size_t count,
                     size_t index);
void asm_do_macro(struct assembly *as);
void asm_load_macro(struct assembly *as, struct name *name);
void asm_call_macro(struct assembly *as, const struct macro *macro, const struct line *call);

/* variable.c */

void asm_free_globals(struct assembly *as);
void asm_bind_parameter(struct assembly *as, struct frame *frame, struct name *name,
                        const char *argument);
void asm_unbind(struct assembly *as, struct frame *frame);
bool asm_take_variable(struct assembly *as, struct referent *referent);

/* Appends what the variable symbol at hand stands for, and takes the period after it. */
bool asm_substitute_variable(struct assembly *as, struct buffer *out);
void asm_do_local(struct assembly *as);
void asm_do_global(struct assembly *as);
void asm_do_set(struct assembly *as);
void asm_do_aread(struct assembly *as);

/* Whether the text starts with &NAME, or with &(...) that makes a name of variable symbols. */
bool asm_starts_variable(const char *text);

/* condition.c */

bool asm_take_operand(struct assembly *as, struct operand *operand);
bool asm_take_number(struct assembly *as, int32_t *number);
bool asm_take_truth(struct assembly *as, bool *truth);

void asm_set_number(struct operand *operand, int32_t number);
bool asm_append(struct assembly *as, struct operand *operand, const void *text, size_t length);

/* function.c: UPPER('a'), (UPPER 'a') and their kin. */

bool asm_starts_function(struct assembly *as, const char *text);
bool asm_take_function(struct assembly *as, struct operand *result);

/* INDEX or FIND, which may also stand between their operands. */
int32_t asm_search(const struct operand *text, const struct operand *wanted, bool any_character);

/* system.c */

void asm_start_variables(struct assembly *as);

/* False if no system variable has that name. It may also fail the statement. */
bool asm_system_value(struct assembly *as, const struct name *name, struct referent *referent);

/* attribute.c: T'&X and its kin. */

bool asm_starts_attribute(const char *text);
bool asm_take_attribute(struct assembly *as, struct operand *operand);
