/* The characters and fields of a statement: private to the assembler. */
#pragma once

#include "emu/asm/assembly.h"

static inline char asm_upper(char c)
{
    return (char)(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

static inline bool asm_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool asm_is_letter(char c)
{
    char upper = asm_upper(c);
    return (upper >= 'A' && upper <= 'Z') || c == '$' || c == '#' || c == '@' || c == '_';
}

static inline bool asm_is_alphanumeric(char c)
{
    return asm_is_letter(c) || asm_is_digit(c);
}

/* The length of the symbol that starts the text, or zero. */
size_t asm_symbol_length(const char *text);
bool asm_is_symbol(const char *text);

/* The value of a hexadecimal digit, or -1. */
int asm_hex_digit(char c);

/* Given an opening quote, the closing one; or the end of the text. */
const char *asm_string_end(const char *quote);

/* The end of one operand: a comma or ")" outside parentheses and quotes, or the end of the text. */
const char *asm_operand_end(const struct assembly *as, const char *text);

struct fields {
    size_t label_end;
    size_t operation;
    size_t operation_end;
    size_t operands;
    size_t operands_end;
    bool in_string;  /* the text ended inside quotes */
    int parentheses; /* that are left open */
};

struct fields asm_find_fields(const struct assembly *as, const char *text);

/* A new line, with its kind and fields set from the text. */
struct line *asm_new_line(struct assembly *as, const char *text, size_t length);

/* These work on the operands at hand. */
bool asm_accept(struct assembly *as, char c);
bool asm_expect(struct assembly *as, char c);
bool asm_expect_end(struct assembly *as);
void asm_report_expected(struct assembly *as, const char *what);
struct name *asm_take_name(struct assembly *as);

static inline bool asm_expected(struct assembly *as, const char *what)
{
    asm_report_expected(as, what);
    return false;
}

/* Each "(" that recurs is bracketed by these. */
bool asm_descend(struct assembly *as);
void asm_ascend(struct assembly *as);

/* Appends the characters of a quoted string, with '' and && made single. */
bool asm_take_string(struct assembly *as, struct buffer *out);

/* A decimal, X, B or C term. */
bool asm_starts_self_defining(const char *text);
bool asm_take_self_defining(struct assembly *as, int32_t *number);

/* True if the whole text is one such term. It reports nothing. */
bool asm_is_self_defining(struct assembly *as, const char *text, int32_t *number);
