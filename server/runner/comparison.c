#include "server/runner/comparison.h"

#include <string.h>

#include "emu/base/codepage.h"
#include "emu/media/text.h"

enum {
    LONGEST_LINE = 4096, /* beyond what is expected */
    LONGEST_SHOWN = 140, /* characters */
};

static bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\n';
}

struct comparison comparison_begin(const struct buffer *expected)
{
    size_t length = expected->length;
    while (length > 0 && is_blank(expected->data[length - 1]))
        length--;
    return (struct comparison){.rest = reader_over(expected->data, length)};
}

static void tidy(struct buffer *line)
{
    size_t length = 0;
    for (size_t i = 0; i < line->length; i++)
        if (line->data[i] != '\f')
            line->data[length++] = line->data[i];
    while (length > 0 && is_blank(line->data[length - 1]))
        length--;
    buffer_truncate(line, length);
}

static void compare_line(struct comparison *self)
{
    self->line++;
    buffer_truncate(&self->wanted, 0);
    self->wanted_none = !text_next_line(&self->rest, &self->wanted);
    tidy(&self->wanted);
    tidy(&self->got);
    self->differs = strcmp(buffer_text(&self->wanted), buffer_text(&self->got)) != 0;
    if (!self->differs)
        buffer_truncate(&self->got, 0);
}

void comparison_feed(struct comparison *self, const char *text, size_t length)
{
    for (size_t i = 0; i < length && !self->differs; i++) {
        if (text[i] == '\n')
            compare_line(self);
        else if (self->got.length < self->rest.left + LONGEST_LINE || text[i] != ' ')
            buffer_add_byte(&self->got, (uint8_t)text[i]);
        if (self->got.length > self->rest.left + LONGEST_LINE)
            compare_line(self);
    }
}

void comparison_end(struct comparison *self)
{
    if (!self->differs && self->got.length)
        compare_line(self);
    while (!self->differs && self->rest.left) {
        self->got_none = true;
        compare_line(self);
    }
}

void comparison_free(struct comparison *self)
{
    buffer_free(&self->wanted);
    buffer_free(&self->got);
}

/* In characters, from 0. */
static size_t first_difference(const struct comparison *self)
{
    struct reader wanted = reader_over(self->wanted.data, self->wanted.length);
    struct reader got = reader_over(self->got.data, self->got.length);
    size_t column = 0;
    while (wanted.left && got.left && reader_utf8(&wanted) == reader_utf8(&got))
        column++;
    return column;
}

/* Of a long line, the part around the difference. */
static size_t first_shown(const struct comparison *self)
{
    size_t column = first_difference(self);
    return column < LONGEST_SHOWN ? 0 : column - LONGEST_SHOWN / 2;
}

static void add_side(const struct comparison *self, const struct buffer *line, bool none,
                     struct buffer *out)
{
    struct reader in = reader_over(line->data, line->length);
    struct buffer part = {0};
    size_t first = first_shown(self);
    for (size_t column = 0; in.left && column < first + LONGEST_SHOWN; column++) {
        uint32_t character = reader_utf8(&in);
        if (column >= first)
            buffer_add_utf8(&part, character);
    }
    if (none) {
        buffer_add_text(out, "no more output");
    } else {
        buffer_add_text(out, first ? "...\"" : "\"");
        text_add_harmless(out, buffer_text(&part));
        buffer_add_text(out, in.left ? "\"..." : "\"");
    }
    buffer_free(&part);
}

void comparison_reason(const struct comparison *self, struct buffer *out)
{
    buffer_printf(out, "line %u: expected ", self->line);
    add_side(self, &self->wanted, self->wanted_none, out);
    buffer_add_text(out, " but got ");
    add_side(self, &self->got, self->got_none, out);
}

void comparison_show(const struct comparison *self, struct buffer *out)
{
    buffer_printf(out, "line %u differs\nexpected ", self->line);
    add_side(self, &self->wanted, self->wanted_none, out);
    buffer_add_text(out, "\nbut got  ");
    add_side(self, &self->got, self->got_none, out);
    buffer_add_byte(out, '\n');
    if (self->wanted_none || self->got_none)
        return;
    size_t first = first_shown(self);
    buffer_fill(out, ' ',
                strlen(first ? "expected ...\"" : "expected \"") + first_difference(self) - first);
    buffer_add_text(out, "^\n");
}
