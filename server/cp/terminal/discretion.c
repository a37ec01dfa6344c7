#include "server/cp/terminal/discretion.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"

#define BETWEEN_WORDS " \t#;"
#define REFUSED_OPERAND "? bad operand "

enum {
    LONGEST_WORD = 16,
};

static bool takes_password(const char *word)
{
    static const char *const functions[] = {"LInk", "LOGIn", "LOGOn", "PASSword", "SEND"};

    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (word_spells(word, functions[i]))
            return true;
    return false;
}

/* CP, with whatever prompt or sign stands before it; or CP's own prompt. */
static bool leads_to_cp(const char *word, size_t length)
{
    length -= length > 0 && word[length - 1] == '>';
    return length >= 2 && strncasecmp(word + length - 2, "CP", 2) == 0;
}

/* How much of the line may be shown. */
static size_t open_part(const char *line, bool is_function)
{
    for (const char *at = line + strspn(line, BETWEEN_WORDS); *at;) {
        size_t length = strcspn(at, BETWEEN_WORDS);
        size_t gap = strspn(at + length, BETWEEN_WORDS);
        char word[LONGEST_WORD + 1];

        (void)snprintf(word, sizeof word, "%.*s", (int)length, at);
        if (is_function && takes_password(word))
            return (size_t)(at - line) + length + gap;
        is_function = leads_to_cp(at, length) || memchr(at + length, '#', gap);
        at += length + gap;
    }
    return strlen(line);
}

static size_t after_keyword(const char *line, const char *keyword, size_t most)
{
    const char *found = strcasestr(line, keyword);
    size_t end = found ? (size_t)(found - line) + strlen(keyword) : most;

    return end < most ? end : most;
}

static size_t without_secrets(const char *line, bool is_function)
{
    size_t length = open_part(line, is_function);

    return after_keyword(line, "PASSWORD=", after_keyword(line, "PASS=", length));
}

void discretion_add_input(struct buffer *out, const char *line, bool for_spy)
{
    size_t length = without_secrets(line, !for_spy);

    buffer_add(out, line, length);
    buffer_add_text(out, line[length] ? "..." : "");
}

void discretion_cut_output(struct buffer *line)
{
    const char *text = buffer_text(line);
    bool refused_link = strstr(text, REFUSED_OPERAND) == text && strstr(text, "; use LINK ");
    size_t length = refused_link ? strlen(REFUSED_OPERAND) : without_secrets(text, false);

    if (length < line->length) {
        buffer_truncate(line, length);
        buffer_add_text(line, "...");
    }
}
