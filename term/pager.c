#include "term/pager.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/least.h"
#include "emu/base/memory.h"
#include "term/text.h"

enum {
    STYLE_REFUSAL = STYLE_YELLOW | STYLE_BRIGHT,
};

static size_t less_by(size_t value, size_t amount)
{
    return value - least(value, amount);
}

void pager_forget(struct pager *pager, size_t first_kept)
{
    if (first_kept == 0)
        return;
    for (size_t at = 0; at < first_kept; at++)
        memory_free(pager->rows[at].text);
    pager->count -= first_kept;
    memmove(pager->rows, pager->rows + first_kept, pager->count * sizeof *pager->rows);
    pager->top = less_by(pager->top, first_kept);
    pager->read = less_by(pager->read, first_kept);
    pager->back = least(pager->back, pager->top);
    pager->open = pager->open && pager->count > 0;
}

/* Scrolls as far as is needed and allowed, which leaves a row for the prompt if it can. */
static void scroll(struct pager *pager)
{
    size_t top = least(less_by(pager->count + !pager->open, pager->height), pager->read);
    if (top > pager->top)
        pager->top = top;
    pager_forget(pager, less_by(pager->top, PAGER_KEPT_ROWS));
}

static struct pager_row *new_row(struct pager *pager, unsigned style)
{
    pager->rows = memory_grow(pager->rows, pager->count, &pager->capacity, sizeof *pager->rows);
    struct pager_row *row = &pager->rows[pager->count++];
    *row = (struct pager_row){memory_new(pager->width + 1, 1), (uint8_t)style};
    return row;
}

/* The last word of a full row goes on in the next. */
static void carry_word(struct pager_row *full, struct pager_row *next)
{
    char *blank = strrchr(full->text, ' ');
    if (blank) {
        memcpy(next->text, blank + 1, strlen(blank + 1));
        memset(blank, 0, strlen(blank));
    }
}

/* A refusal is prose, and breaks between words. Other output keeps its columns. */
static void add_character(struct pager *pager, unsigned style, uint32_t character)
{
    struct pager_row *row = pager->open ? &pager->rows[pager->count - 1] : new_row(pager, style);
    pager->open = character != '\n';
    if (!pager->open)
        return;
    size_t length = strlen(row->text);
    if (length == pager->width) {
        row = new_row(pager, row->style);
        if (row->style == STYLE_REFUSAL && character == ' ')
            return;
        if (row->style == STYLE_REFUSAL)
            carry_word(row - 1, row);
        length = strlen(row->text);
    } else if (length == 0 && character == '?' && style == STYLE_PLAIN) {
        row->style = STYLE_REFUSAL;
    }
    if (!text_showable(character))
        character = ' ';
    row->text[length] = (char)(character <= UINT8_MAX ? character : '?');
}

void pager_add(struct pager *pager, unsigned style, const char *text, size_t length)
{
    for (struct reader reader = reader_over(text, length); reader.left > 0;)
        add_character(pager, style, reader_loose_utf8(&reader));
    scroll(pager);
}

void pager_end_line(struct pager *pager)
{
    pager->open = false;
    scroll(pager);
}

void pager_put(struct pager *pager, unsigned row, const char *latin1)
{
    while (pager->count <= pager->top + row)
        new_row(pager, STYLE_PLAIN);
    struct pager_row *target = &pager->rows[pager->top + row];
    strncpy(target->text, latin1, pager->width);
    target->style = STYLE_PLAIN;
    pager->open = false;
    pager->read = pager->top;
    pager->back = 0;
}

size_t pager_waiting(const struct pager *pager)
{
    return less_by(pager->count, pager->top + pager->height);
}

void pager_mark_read(struct pager *pager)
{
    pager->back = 0;
    pager->read = least(pager->count, pager->top + pager->height);
    scroll(pager);
}

void pager_next_page(struct pager *pager)
{
    pager->back = 0;
    pager->top = pager->read = least(pager->count, pager->top + pager->height);
    pager->open = pager->open && pager->top < pager->count;
    scroll(pager);
}

void pager_skip_to_end(struct pager *pager)
{
    pager->back = 0;
    pager->read = pager->count;
    scroll(pager);
}

void pager_look_back(struct pager *pager)
{
    pager->back = least(pager->back + pager->height, pager->top);
}

void pager_look_forward(struct pager *pager)
{
    if (pager->back == 0 && pager_waiting(pager) > 0)
        pager_next_page(pager);
    pager->back = less_by(pager->back, pager->height);
}

unsigned pager_draw_row(const struct pager *pager, size_t index, struct canvas *canvas,
                        unsigned row, unsigned column)
{
    const struct pager_row *source = &pager->rows[index];
    for (const char *at = source->text; *at; at++)
        column = canvas_fill(canvas, row, column, source->style, (uint8_t)*at, 1);
    return column;
}

void pager_draw(const struct pager *pager, const char *prompt, struct canvas *canvas)
{
    size_t first = pager->top - pager->back;
    unsigned row = 0;
    unsigned column = 0;
    for (; row < pager->height && first + row < pager->count; row++)
        column = pager_draw_row(pager, first + row, canvas, row, 0);
    if (first + row < pager->count)
        return;
    if (pager->open && row > 0)
        canvas_text(canvas, row - 1, column, STYLE_TURQUOISE, prompt);
    else if (row < pager->height)
        canvas_text(canvas, row, 0, STYLE_TURQUOISE, prompt);
}

void pager_free(struct pager *pager)
{
    pager_forget(pager, pager->count);
    memory_free(pager->rows);
}
