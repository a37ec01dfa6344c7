/* Reading job control: private to the jcl files. */
#pragma once

#include "emu/asm/jcl.h"
#include "emu/base/reader.h"

enum {
    JCL_MOST_IFS = 15,
    JCL_MOST_PROCEDURES = 15,  /* in one job, and also inside each other */
    JCL_MOST_OPERANDS = 4096,  /* characters in one statement, with its symbols put in */
    JCL_MOST_GROWTH = 1 << 20, /* characters that procedures and symbols in data add to a job */
};

struct jcl_procedure {
    char name[JCL_NAME + 1];
    struct buffer defaults; /* the operands of PROC */
    struct reader body;
    unsigned line; /* of PROC's last card */
};

/* An in-stream procedure whose body is being read. */
struct jcl_call {
    const char *name; /* of the job's step */
    const char *operands;
    size_t first_step;
    unsigned depth;
};

struct scanner {
    struct jcl jcl;
    struct reader text;
    struct buffer line;
    unsigned number;
    struct jcl_dd *stream; /* that takes the lines now */
    bool takes_cards;      /* lines that no DD announces are the step's SYSIN */
    char delimiter[3];     /* if set, nothing else ends the stream */
    bool has_statements;   /* some stream has had more than comments */
    bool full;
    size_t dd_count;
    size_t growth;
    struct buffer symbols;

    struct jcl_tests job_tests;
    struct jcl_tests conditions[JCL_MOST_IFS]; /* each is empty if it was not understood */
    bool in_else[JCL_MOST_IFS];
    size_t depth;

    struct jcl_procedure procedures[JCL_MOST_PROCEDURES];
    size_t procedure_count;
    const struct jcl_call *call; /* or null */
    bool overrides;              /* DD statements now change the steps of a procedure, */
    size_t first_called;         /* which are those from this one on */
    size_t step;                 /* that takes the DD statements */
    size_t next_dd;              /* the place in it after the latest */
};

/* jcl.c */

void jcl_remark(struct jcl *jcl, unsigned line, const char *format, ...) PRINTF_LIKE(3);
void jcl_give_up(struct scanner *scanner, const char *what, int most);
bool jcl_may_grow(struct scanner *scanner, size_t characters);
bool jcl_next_line(struct scanner *scanner);
void jcl_take_lines(struct scanner *scanner);
void jcl_take_symbols(struct scanner *scanner, const char *operands);

/* jcl_procedure.c */

/* Keeps the lines up to PEND, and reads on after it. */
void jcl_define(struct scanner *scanner, const char *name, const char *defaults);

/* Makes the steps of the in-stream procedure that an EXEC names. False if it names none. */
bool jcl_call(struct scanner *scanner, const char *name, const char *operands);

/* Appends the PARM and the COND that the call gives its latest step, each after a comma. */
void jcl_add_overrides(const struct scanner *scanner, struct buffer *operands);

/* The DD of the procedure that one of this name changes, or else null. Sets `step`, `next_dd`. */
struct jcl_dd *jcl_overridden(struct scanner *scanner, const char *name);

/* jcl_operands.c */

/* One operand of a list, in place. */
struct jcl_operand {
    char keyword[2 * JCL_NAME + 2]; /* in capitals; empty for a positional one */
    const char *value;
    size_t length;
};

struct jcl_list {
    const char *at;
    const char *end;
};

struct jcl_list jcl_list_of(const char *text);
struct jcl_list jcl_sublist(const struct jcl_operand *operand); /* with or without parentheses */
bool jcl_next_operand(struct jcl_list *list, struct jcl_operand *operand);
bool jcl_value_is(const struct jcl_operand *operand, const char *word);
unsigned jcl_value_number(const struct jcl_operand *operand);

/* In capitals and without apostrophes, cut to `most` characters. */
void jcl_value_name(const struct jcl_operand *operand, char *name, size_t most);

/* Appends it without its outer parentheses or apostrophes. */
void jcl_value_text(const struct jcl_operand *operand, struct buffer *out);

/* Appends the text with the values of its symbols. These are lines of NAME=value, latest last. */
void jcl_substitute(const char *text, const struct buffer *symbols, struct buffer *out);

/* The list has a blank before and after each word. */
bool jcl_is_among(const char *list, const char *word);
bool jcl_has_keyword(const struct jcl_operand *operand, const char *keywords);

/* jcl_condition.c. These give false if they do not understand the text, or it is too long. */

bool jcl_take_cond(const struct jcl *jcl, const struct jcl_operand *cond, struct jcl_tests *tests);
bool jcl_take_condition(const struct jcl *jcl, const char *text, struct jcl_tests *tests);
bool jcl_add_test(struct jcl_tests *tests, struct jcl_test test);

/* jcl_dd.c */

/* What the operands leave out stays as it is in the DD. */
void jcl_take_dd(struct scanner *scanner, struct jcl_dd *dd, const char *operands);

/* Once all is read: carries out DDNAME= and PARMDD=. */
void jcl_resolve_dds(struct jcl *jcl, struct jcl_step *step);

/* jcl_step.c */

void jcl_take_exec(struct jcl *jcl, struct jcl_step *step, const char *operands);

/* The latest step called STEP or STEP.PROCSTEP, whatever follows that; or JCL_ANY_STEP. */
unsigned jcl_step_named(const struct jcl *jcl, const char *name);

/* Once all is read: says what each step does. */
void jcl_classify(struct jcl *jcl);
