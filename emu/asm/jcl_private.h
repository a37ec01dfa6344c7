/* Reading job control: private to the jcl files. */
#pragma once

#include "emu/asm/jcl.h"

enum {
    JCL_MOST_IFS = 15,
    JCL_MOST_OPERANDS = 4096, /* characters in one statement, with its symbols put in */
};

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

/* jcl_step.c */

void jcl_take_exec(struct jcl *jcl, struct jcl_step *step, const char *operands);
void jcl_take_dd(const struct jcl *jcl, struct jcl_dd *dd, const char *operands, char delimiter[3]);

/* The test that passes a step over where the condition of an IF is false. */
bool jcl_take_condition(const struct jcl *jcl, const char *text, struct jcl_test *test);

/* Once all is read: says what each step does. */
void jcl_classify(struct jcl *jcl);
