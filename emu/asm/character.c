#include "emu/asm/character.h"

#include <string.h>

#include "emu/asm/instruction_set.h"
#include "emu/asm/job.h"
#include "emu/media/text.h"

enum {
    NEXT_LINE = 0x85,
    NO_BREAK_SPACE = 0xA0,
};

/* The second byte of a pair is an index into this. The last is for JOB_ELLIPSIS_OR_NEW_LINE. */
static const uint8_t paired[] = {
    [1] = '\0', '\n', CURLY_QUOTE, FOREIGN_CHARACTER, CHARACTER_PAIR, NEXT_LINE,
};

enum {
    DOUBTFUL_PAIR = COUNT_OF(paired) - 1,
};

/* Returns how many bytes it takes. */
static size_t hold(uint8_t code, char held[2])
{
    const uint8_t *found = memchr(paired + 1, code, DOUBTFUL_PAIR - 1);
    held[0] = (char)(found ? CHARACTER_PAIR : code);
    held[1] = (char)(found ? found - paired : 0);
    return found ? 2 : 1;
}

static void add_code(struct buffer *out, uint8_t code)
{
    char held[2];
    buffer_add(out, held, hold(code, held));
}

size_t asm_character_of(const struct assembly *as, uint8_t code, char character[2])
{
    return hold(as->text_code.to_latin1[code], character);
}

static void add_character(struct buffer *out, uint32_t character)
{
    if (character == NO_BREAK_SPACE || character == '\f')
        buffer_add_byte(out, ' ');
    else if (character == '\n')
        buffer_add_byte(out, '\n');
    else if (character >= U'‘' && character <= U'‟')
        buffer_add_byte(out, CURLY_QUOTE);
    else if (character == JOB_ELLIPSIS_OR_NEW_LINE)
        buffer_add(out, (uint8_t[]){CHARACTER_PAIR, DOUBTFUL_PAIR}, 2);
    else if (character <= UINT8_MAX || job_is_punched(character))
        add_code(out, (uint8_t)character);
    else
        buffer_add_byte(out, FOREIGN_CHARACTER);
}

void asm_add_columns(const struct buffer *text, struct buffer *out)
{
    struct reader reader = reader_over(text->data, text->length);
    size_t column = 0;
    while (reader.left) {
        size_t plain = 0;
        while (plain < reader.left && reader.at[plain] >= ' ' && reader.at[plain] <= '~')
            plain++;
        buffer_add(out, reader_take(&reader, plain), plain);
        column += plain;
        if (!reader.left)
            break;
        uint32_t character = reader_utf8(&reader);
        size_t width = character == '\t' ? TEXT_TAB_WIDTH - column % TEXT_TAB_WIDTH : 1;
        if (character == '\t')
            buffer_fill(out, ' ', width);
        else
            add_character(out, character);
        column = character == '\n' ? 0 : column + width;
    }
}

size_t asm_count_characters(const char *text, size_t length)
{
    size_t count = length;
    const char *end = text + length;
    for (const char *at = text; (at = memchr(at, CHARACTER_PAIR, (size_t)(end - at))); at++)
        count--;
    return count;
}

size_t asm_skip_characters(const char *text, size_t length, size_t count)
{
    size_t at = 0;
    for (; count && at < length; count--)
        at += text[at] == CHARACTER_PAIR ? 2 : 1;
    return at < length ? at : length;
}

uint8_t asm_next_code(const struct assembly *as, const char **text)
{
    const uint8_t *at = (const uint8_t *)*text;
    bool is_pair = at[0] == CHARACTER_PAIR && at[1] && at[1] < COUNT_OF(paired);
    *text += is_pair ? 2 : 1;
    return as->text_code.to_ebcdic[is_pair ? paired[at[1]] : at[0]];
}

bool asm_encode(struct assembly *as, const char *at, struct buffer *text, size_t start)
{
    size_t length = start;
    for (const char *next = buffer_text(text) + start; *next;) {
        bool ascii = as->set->ascii;
        if (*next == FOREIGN_CHARACTER || *next == CURLY_QUOTE ||
            (ascii && (uint8_t)*next > INT8_MAX))
            return asm_error(as, at,
                             "this string holds a character that %s does not have\n"
                             "replace it, as a typographic quote or dash by a plain one",
                             ascii ? "ASCII" : "EBCDIC");
        if (next[0] == CHARACTER_PAIR && next[1] == DOUBTFUL_PAIR && !as->warned_of_ellipsis &&
            as->final && !as->failed) {
            as->warned_of_ellipsis = true;
            asm_report(as, ASM_WARNING, at,
                       "byte 85 in a string is taken as the new-line code, X'15'\n"
                       "if it is an ellipsis, type three periods instead");
        }
        text->data[length++] = asm_next_code(as, &next);
    }
    buffer_truncate(text, length);
    return true;
}

void asm_add_shown(struct buffer *out, const char *text, size_t length)
{
    for (size_t done = 0; done < length;) {
        size_t plain = done;
        while (plain < length && text[plain] >= ' ' && text[plain] <= '~')
            plain++;
        buffer_add(out, text + done, plain - done);
        if (plain == length)
            break;
        uint8_t c = (uint8_t)text[plain];
        buffer_add_utf8(out, c == CURLY_QUOTE ? U'’' : c < NO_BREAK_SPACE ? '?' : c);
        done = plain + (c == CHARACTER_PAIR ? 2 : 1);
    }
}
