/* The operands of job control, its symbols, and the names of data sets. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/jcl_private.h"
#include "emu/base/phrase.h"

enum {
    MOST_NUMBER = 99999,
};

static bool is_name_character(char c)
{
    return isalnum((unsigned char)c) || c == '$' || c == '#' || c == '@';
}

struct jcl_list jcl_list_of(const char *text)
{
    return (struct jcl_list){text, text + strlen(text)};
}

static bool is_enclosed(const struct jcl_operand *operand, char open, char close)
{
    return operand->length >= 2 && operand->value[0] == open &&
           operand->value[operand->length - 1] == close;
}

struct jcl_list jcl_sublist(const struct jcl_operand *operand)
{
    size_t skin = is_enclosed(operand, '(', ')');
    return (struct jcl_list){operand->value + skin, operand->value + operand->length - skin};
}

static void take_keyword(struct jcl_list *list, struct jcl_operand *operand)
{
    size_t length = 0;
    const char *at = list->at;
    while (at + length < list->end && (is_name_character(at[length]) || at[length] == '.'))
        length++;
    if (at + length == list->end || at[length] != '=' || length >= sizeof operand->keyword)
        return;
    for (size_t i = 0; i < length; i++)
        operand->keyword[i] = (char)toupper((unsigned char)at[i]);
    list->at += length + 1;
}

bool jcl_next_operand(struct jcl_list *list, struct jcl_operand *operand)
{
    if (list->at >= list->end)
        return false;
    *operand = (struct jcl_operand){0};
    take_keyword(list, operand);
    operand->value = list->at;
    bool quoted = false;
    for (int depth = 0; list->at < list->end && (*list->at != ',' || quoted || depth > 0);) {
        char c = *list->at++;
        quoted ^= c == '\'';
        depth += quoted ? 0 : (c == '(') - (c == ')');
    }
    operand->length = (size_t)(list->at - operand->value);
    list->at += list->at < list->end;
    return true;
}

bool jcl_is_among(const char *list, const char *word)
{
    return *word && strstr(list, phrase_of(" %s ", word).text);
}

bool jcl_has_keyword(const struct jcl_operand *operand, const char *keywords)
{
    return jcl_is_among(keywords, operand->keyword);
}

bool jcl_value_is(const struct jcl_operand *operand, const char *word)
{
    return operand->length == strlen(word) && !strncasecmp(operand->value, word, operand->length);
}

unsigned jcl_value_number(const struct jcl_operand *operand)
{
    unsigned number = 0;
    for (size_t i = 0;
         i < operand->length && isdigit((unsigned char)operand->value[i]) && number <= MOST_NUMBER;
         i++)
        number = number * 10 + (unsigned)(operand->value[i] - '0');
    return number;
}

void jcl_value_name(const struct jcl_operand *operand, char *name, size_t most)
{
    size_t length = 0;
    for (size_t i = 0; i < operand->length && length < most; i++) {
        unsigned char c = (unsigned char)operand->value[i];
        if (c != '\'')
            name[length++] = (char)(c > ' ' && c <= '~' ? toupper(c) : '?');
    }
    name[length] = '\0';
}

void jcl_value_text(const struct jcl_operand *operand, struct buffer *out)
{
    bool quoted = is_enclosed(operand, '\'', '\'');
    size_t skin = quoted || is_enclosed(operand, '(', ')');
    for (size_t i = skin; i < operand->length - skin; i++) {
        char c = operand->value[i];
        buffer_add_byte(out, (uint8_t)c);
        i += (c == '&' || (quoted && c == '\'')) && operand->value[i + 1] == c;
    }
}

static const char *value_of(const struct buffer *symbols, const char *name, size_t length)
{
    const char *value = NULL;
    for (const char *line = buffer_text(symbols); *line; line = strchr(line, '\n') + 1)
        if (!strncasecmp(line, name, length) && line[length] == '=')
            value = line + length + 1;
    return value;
}

void jcl_substitute(const char *text, const struct buffer *symbols, struct buffer *out)
{
    while (*text && out->length < JCL_MOST_OPERANDS) {
        size_t length = 0;
        while (*text == '&' && is_name_character(text[length + 1]))
            length++;
        const char *value = length ? value_of(symbols, text + 1, length) : NULL;
        if (!value && length == strlen("SYSUID") && !strncasecmp(text, "&SYSUID", length + 1))
            value = "USER";
        if (value) {
            buffer_add(out, value, strcspn(value, "\n"));
            text += length + 1 + (text[length + 1] == '.');
        } else {
            length = text[0] == '&' && text[1] == '&' ? 2 : 1;
            buffer_add(out, text, length);
            text += length;
        }
    }
}

struct data_set_name jcl_split_name(const char *name)
{
    struct data_set_name parts = {0};
    size_t length = strcspn(name, "(");
    snprintf(parts.library, sizeof parts.library, "%.*s", (int)length, name);
    if (name[length])
        snprintf(parts.member, sizeof parts.member, "%.*s", (int)strcspn(name + length + 1, ")"),
                 name + length + 1);
    const char *dot = strrchr(parts.library, '.');
    const char *last = *parts.member ? parts.member : dot ? dot + 1 : parts.library;
    memmove(parts.last, last, strlen(last) + 1);
    return parts;
}

static const char *past_qualifier(const char *at)
{
    while (is_name_character(*at) || *at == '-' || *at == '_')
        at++;
    return at;
}

bool jcl_is_name(const char *name)
{
    const char *end = past_qualifier(name);
    while (end > name && *end == '.') {
        name = end + 1;
        end = past_qualifier(name);
    }
    if (end == name || *end != '(')
        return end > name && !*end;
    return past_qualifier(end + 1) > end + 1 && !strcmp(past_qualifier(end + 1), ")");
}
