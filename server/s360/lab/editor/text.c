#include "server/s360/lab/editor/text.h"

#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"

enum {
    ENDS = 2,
    NEVER_SAVED = -1,
};

/* What reverses a change. Taking it turns it into what reverses that again. */
struct step {
    enum {
        STEP_INSERT,
        STEP_DELETE,
        STEP_REPLACE,
    } kind;
    unsigned number;
    uint8_t *text;
    uint8_t length;
    bool starts_group;
};

struct row row_of(const void *bytes, size_t length)
{
    struct row row;
    memset(row.text, ' ', sizeof row.text);
    if (length > 0)
        memcpy(row.text, bytes, MIN(length, LONGEST_LINE));
    row.length = (unsigned)MIN(length, LONGEST_LINE);
    while (row.length > 0 && row.text[row.length - 1] == ' ')
        row.length--;
    return row;
}

void row_trim(struct row *row)
{
    *row = row_of(row->text, LONGEST_LINE);
}

struct text text_new(void)
{
    return (struct text){.lines = memory_new(ENDS, sizeof(struct line)), .capacity = ENDS};
}

static size_t gap_size(const struct text *text)
{
    return text->capacity - text->count - ENDS;
}

struct line *text_line(const struct text *text, unsigned number)
{
    return &text->lines[number < text->gap ? number : number + gap_size(text)];
}

struct row text_row(const struct text *text, unsigned number)
{
    const struct line *line = text_line(text, number);
    return row_of(line->text, line->length);
}

static size_t size_of(const struct step *step)
{
    return sizeof *step + step->length;
}

static void drop_steps(struct text *text, size_t first, size_t end)
{
    if (first == end)
        return;
    for (size_t i = first; i < end; i++) {
        text->undo_bytes -= size_of(&text->steps[i]);
        memory_free(text->steps[i].text);
    }
    memmove(text->steps + first, text->steps + end, (text->step_count - end) * sizeof *text->steps);
    text->step_count -= end - first;
}

void text_free(struct text *text)
{
    for (unsigned number = 1; number <= text->count; number++)
        memory_free(text_line(text, number)->text);
    drop_steps(text, 0, text->step_count);
    memory_free(text->lines);
    memory_free(text->steps);
}

static void move_gap(struct text *text, size_t place)
{
    struct line *lines = text->lines;
    size_t size = gap_size(text);
    if (place < text->gap)
        memmove(lines + place + size, lines + place, (text->gap - place) * sizeof *lines);
    else
        memmove(lines + text->gap, lines + text->gap + size, (place - text->gap) * sizeof *lines);
    text->gap = place;
}

static void open_line(struct text *text, unsigned number)
{
    if (gap_size(text) == 0) {
        text->gap = text->capacity;
        text->capacity *= 2;
        text->lines = memory_resize(text->lines, text->capacity, sizeof *text->lines);
    }
    move_gap(text, number);
    text->lines[text->gap++] = (struct line){0};
    text->count++;
    text->bytes += LINE_OVERHEAD;
    text->top += text->top >= number;
    text->current += text->current >= number;
}

static void close_line(struct text *text, unsigned number)
{
    move_gap(text, number);
    text->count--;
    text->bytes -= LINE_OVERHEAD;
    text->top -= text->top > number;
    text->current -= text->current > number;
}

/* The line and the step exchange their texts. */
static void take_step(struct text *text, struct step *step)
{
    if (step->kind == STEP_INSERT)
        open_line(text, step->number);
    struct line *line = text_line(text, step->number);
    struct line old = *line;
    line->text = step->text;
    line->length = step->length;
    line->error = 0;
    line->is_excluded = false;
    line->origin = ORIGIN_OLD;
    step->text = old.text;
    step->length = old.length;
    text->bytes = text->bytes + line->length - old.length;
    text->undo_bytes = text->undo_bytes + old.length - line->length;
    text->version++;
    if (step->kind == STEP_DELETE)
        close_line(text, step->number);
    if (step->kind != STEP_REPLACE)
        step->kind = step->kind == STEP_INSERT ? STEP_DELETE : STEP_INSERT;
}

/* Whole groups go, from the oldest on, until half the room is free or only the latest is left. */
static void forget_old_groups(struct text *text)
{
    size_t end = 0;
    size_t left = text->undo_bytes;
    for (size_t i = 0; i < text->done; i++) {
        if (text->steps[i].starts_group)
            end = i;
        if (text->steps[i].starts_group && left <= MOST_UNDO_BYTES / 2)
            break;
        left -= size_of(&text->steps[i]);
    }
    drop_steps(text, 0, end);
    text->done -= end;
    bool reachable = text->saved_at != (size_t)NEVER_SAVED && text->saved_at >= end;
    text->saved_at = reachable ? text->saved_at - end : (size_t)NEVER_SAVED;
}

/* A further change of the line that was changed last needs no step of its own. */
static bool is_covered(const struct text *text, const struct step *step)
{
    const struct step *last = text->done ? &text->steps[text->done - 1] : NULL;
    return step->kind == STEP_REPLACE && !text->group_begins && last && last->kind != STEP_INSERT &&
           last->number == step->number;
}

static void change(struct text *text, struct step step, const struct row *row)
{
    drop_steps(text, text->done, text->step_count);
    if (text->saved_at > text->done)
        text->saved_at = (size_t)NEVER_SAVED;
    if (text->group_begins && text->undo_bytes > MOST_UNDO_BYTES)
        forget_old_groups(text);
    step.text = row && row->length ? memory_copy(row->text, row->length) : NULL;
    step.length = row ? (uint8_t)row->length : 0;
    step.starts_group = text->group_begins || text->done == 0;
    bool covered = is_covered(text, &step);
    text->undo_bytes += size_of(&step);
    take_step(text, &step);
    text->group_begins = false;
    text->steps = memory_grow(text->steps, text->done, &text->step_capacity, sizeof *text->steps);
    text->steps[text->step_count++] = step;
    if (covered)
        drop_steps(text, text->done, text->step_count);
    text->done = text->step_count;
}

void text_insert(struct text *text, unsigned number, const struct row *row)
{
    change(text, (struct step){.kind = STEP_INSERT, .number = number}, row);
}

void text_append(struct text *text, const struct row *row)
{
    open_line(text, text->count + 1);
    struct line *line = text_line(text, text->count);
    line->text = row->length ? memory_copy(row->text, row->length) : NULL;
    line->length = (uint8_t)row->length;
    text->bytes += row->length;
}

void text_replace(struct text *text, unsigned number, const struct row *row)
{
    struct row old = text_row(text, number);
    if (memcmp(old.text, row->text, sizeof old.text) != 0)
        change(text, (struct step){.kind = STEP_REPLACE, .number = number}, row);
}

void text_delete(struct text *text, unsigned number)
{
    change(text, (struct step){.kind = STEP_DELETE, .number = number}, NULL);
}

void text_begin_group(struct text *text)
{
    text->group_begins = true;
}

void text_continue_group(struct text *text)
{
    text->group_begins = false;
}

unsigned text_undo(struct text *text)
{
    text->group_begins = true;
    while (text->done > 0) {
        struct step *step = &text->steps[--text->done];
        take_step(text, step);
        if (step->starts_group)
            return step->number;
    }
    return 0;
}

unsigned text_redo(struct text *text)
{
    text->group_begins = true;
    unsigned number = 0;
    while (text->done < text->step_count && !(number && text->steps[text->done].starts_group)) {
        number = text->steps[text->done].number;
        take_step(text, &text->steps[text->done++]);
    }
    return number;
}

bool text_is_saved(const struct text *text)
{
    return text->saved_at == text->done;
}

void text_set_saved(struct text *text, bool saved)
{
    text->saved_at = saved ? text->done : (size_t)NEVER_SAVED;
    text->group_begins = true;
}
