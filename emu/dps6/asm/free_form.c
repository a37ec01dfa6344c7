/*
 * The free form that present-day hobbyists write:
 *
 *     %define COUNT = 5
 *     loop: ldr $r1, =%COUNT   ; a remark
 *           .db "text\r\n", 0
 *
 * Each line is put into the usual form, and then goes the usual way.
 */
#include <string.h>
#include <strings.h>

#include "emu/asm/scan.h"
#include "emu/dps6/asm/private.h"

enum {
    CHANNEL_FACTOR = 64,
    LONGEST_MNEMONIC = 7,
};

static const char *skip_blanks(const char *at)
{
    return at + strspn(at, " ");
}

/* The length of "NAME:", or zero. */
static size_t label_length(const char *at)
{
    size_t length = asm_symbol_length(at);
    return length && at[length] == ':' ? length + 1 : 0;
}

static bool is_word(const char *at, const char *word)
{
    return !strncasecmp(at, word, strlen(word)) && at[strlen(word)] == ' ';
}

/* None of these can begin a statement of the usual form. */
bool dps6_is_free_form(const char *text)
{
    for (const char *at = text; *at; at += strcspn(at, "\n"), at += *at == '\n') {
        at = skip_blanks(at);
        if (*at == '*' || is_word(at, "MACRO") || !strncasecmp(at, "MACRO\n", strlen("MACRO\n")))
            return false;
        if (*at == ';' || *at == '%' || label_length(at) || is_word(at, ".ORG"))
            return true;
    }
    return false;
}

/* Turns "ab" into 97,98. Returns what follows it. */
static const char *add_string(const char *quote, struct buffer *out)
{
    const char *at = quote + 1;
    size_t before = out->length;
    for (; *at && *at != '"'; at++) {
        char c = *at;
        if (c == '\\' && at[1]) {
            c = *++at;
            c = (char)(c == 'n' ? '\n' : c == 'r' ? '\r' : c == 't' ? '\t' : c == '0' ? '\0' : c);
        }
        buffer_printf(out, out->length > before ? ",%u" : "%u", (uint8_t)c);
    }
    if (*at)
        return at + 1;
    buffer_truncate(out, before);
    buffer_add_byte(out, '\''); /* which is then reported as never closed */
    return at;
}

/* Copies up to a remark, or to `stop`. Blanks are dropped. */
static const char *add_text(const char *at, char stop, struct buffer *out)
{
    while (*at && *at != ';' && *at != stop) {
        size_t name = *at == '%' ? asm_symbol_length(at + 1) : 0;
        if (*at == '"') {
            at = add_string(at, out);
        } else if (name) {
            buffer_printf(out, "&%.*s.", (int)name, at + 1);
            at += name + 1;
        } else if (*at++ != ' ') {
            buffer_add_byte(out, (uint8_t)at[-1]);
        }
    }
    return at;
}

static bool is_address(const struct dps6_opcode *opcode, unsigned position)
{
    bool has_register = opcode->format == DPS6_DOUBLE || opcode->format == DPS6_REGISTER_BRANCH;
    if (opcode->format == DPS6_INPUT_OUTPUT)
        return true;
    return (has_register || opcode->format == DPS6_SINGLE || opcode->format == DPS6_BRANCH) &&
           position == (has_register ? 1U : 0U);
}

static const char *add_operand(const char *at, bool address, struct buffer *out)
{
    at = skip_blanks(at);
    if (address && *at == '@') { /* a channel's number and a function */
        buffer_add_text(out, ">=(");
        at = add_text(at + 1, '.', out);
        buffer_printf(out, ")*%d+", CHANNEL_FACTOR);
        at += *at == '.';
    }
    size_t marks = address ? strspn(at, "*<>") : 0;
    buffer_add(out, at, marks);
    at += marks;
    if (address && (*at == '+' || *at == '-') && at[1] != '$') /* so many words from here */
        buffer_add_byte(out, '$');
    return add_text(at, ',', out);
}

static void add_statement(const char *at, struct buffer *out)
{
    char mnemonic[LONGEST_MNEMONIC + 1] = {0};
    at += *at == '.';
    for (size_t i = 0; i < LONGEST_MNEMONIC && asm_is_letter(at[i]); i++)
        mnemonic[i] = asm_upper(at[i]);
    const struct dps6_opcode *opcode = &dps6_opcodes[dps6_operation_named(mnemonic)];
    at = skip_blanks(add_text(at, ' ', out));
    for (unsigned position = 0; *at && *at != ';'; position++) {
        buffer_add_byte(out, position ? ',' : ' ');
        at = add_operand(at + (position > 0), is_address(opcode, position), out);
    }
}

static void add_definition(const char *at, struct buffer *out)
{
    size_t name = asm_symbol_length(at);
    const char *value = skip_blanks(at + name);
    buffer_printf(out, "&%.*s SETC '", (int)name, at);
    add_text(value + (*value == '='), '\0', out);
    buffer_add_byte(out, '\'');
}

static void add_inclusion(const char *at, struct buffer *out)
{
    at += *at == '"';
    buffer_printf(out, " COPY %.*s", (int)strcspn(at, "\".; "), at);
}

void dps6_restate(const char *line, size_t length, struct buffer *out)
{
    struct buffer copy = {0};
    buffer_add(&copy, line, length);
    const char *at = skip_blanks(buffer_text(&copy));
    size_t label = label_length(at);
    buffer_add(out, at, label ? label - 1 : 0);
    at = skip_blanks(at + label);
    if (!*at || *at == ';') {
        buffer_add_text(out, label ? " EQU $" : "");
    } else if (!label && is_word(at, "%define")) {
        add_definition(skip_blanks(at + strlen("%define")), out);
    } else if (!label && is_word(at, "%include")) {
        add_inclusion(skip_blanks(at + strlen("%include")), out);
    } else {
        buffer_add_byte(out, ' ');
        add_statement(at, out);
    }
    buffer_free(&copy);
}
