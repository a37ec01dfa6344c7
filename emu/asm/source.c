/*
 * A source may be card images or free text, and nothing says which. So each line is judged alone:
 * column 72 marks a continuation only if the next line looks like one, and columns 73 to 80 are a
 * sequence field unless the operands run into them.
 */
#include "emu/asm/source.h"

#include <string.h>
#include <strings.h>

#include "emu/asm/character.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/job.h"
#include "emu/asm/scan.h"

enum {
    CARD_COLUMNS = 80,
    USUAL_END = 71,
    USUAL_RESUME = 16,
};

struct card {
    const char *text;
    size_t length; /* in columns */
    size_t bytes;
};

struct source {
    struct assembly *as;
    struct lines *lines;
    const char *file;
    const char *next;
    unsigned number;
    unsigned depth;
    size_t begin; /* columns counted from zero; `end` is that of the continuation mark */
    size_t end;
    size_t resume;
    bool free_form;
    bool indents_deeply; /* some statement starts where a continuation would */
    struct buffer joined;
};

static const struct line_fault too_long = {
    ASM_ERROR, "a statement may have 8192 characters at most", "split it into several"};
static const struct line_fault misplaced = {
    ASM_ERROR, "column 72 marks a continuation, but the next line does not start in column 16",
    "move the next line to column 16"};
static const struct line_fault late = {
    ASM_WARNING, "the continuation starts after column 16, and is taken as remarks",
    "if it holds operands, move it to column 16"};
static const struct line_fault hidden = {
    ASM_WARNING, "this remark reaches column 72, so the next line is taken as more of it",
    "if that line is a statement, shorten the remark"};
static const struct line_fault stray = {
    ASM_WARNING, "column 72 marks a continuation, but the next line is taken as a new statement",
    "clear column 72, or start the next line in column 16"};
static const struct line_fault no_member = {
    ASM_ERROR, "there is no such member to copy",
    "put it in a file NAME.copy or NAME.mac, beside the source or in a macro library"};
static const struct line_fault too_deep = {ASM_ERROR, "COPY may nest 16 deep at most",
                                           "look for a member that copies itself"};
static const struct line_fault bad_columns = {ASM_ERROR, "these are not valid columns",
                                              "write ICTL begin,end,continue, as in ICTL 1,71,16"};

_Static_assert(ASM_MOST_STATEMENT == 8192 && ASM_MOST_COPY_DEPTH == 16, "see the faults above");

static bool copy_member(struct assembly *as, const char *name, unsigned depth, struct lines *lines);

static struct card card_at(const char *text)
{
    size_t bytes = strcspn(text, "\n");
    return (struct card){text, asm_count_characters(text, bytes), bytes};
}

static struct card peek_card(const struct source *source)
{
    return card_at(source->next);
}

static const char *after(struct card card)
{
    return card.text + card.bytes + (card.text[card.bytes] == '\n');
}

static struct card take_card(struct source *source)
{
    struct card card = peek_card(source);
    source->next = after(card);
    source->number++;
    return card;
}

static size_t offset_of(struct card card, size_t index)
{
    if (index >= card.length)
        return card.bytes;
    return card.length == card.bytes ? index : asm_skip_characters(card.text, card.bytes, index);
}

static char column(struct card card, size_t index)
{
    return (char)(index < card.length ? card.text[offset_of(card, index)] : ' ');
}

static void add_columns(struct source *source, struct card card, size_t from, size_t to)
{
    from = offset_of(card, from);
    to = offset_of(card, to);
    if (from < to)
        buffer_add(&source->joined, card.text + from, to - from);
}

/* A mark that stands apart from the text before it, and is followed by a sequence field at most. */
static bool is_lone_mark(const struct source *source, struct card card)
{
    return column(card, source->end - 1) == ' ' &&
           (card.length == source->end + 1 || asm_is_digit(column(card, card.length - 1)) ||
            column(card, source->end + 1) == ' ');
}

static bool has_deep_statement(const char *text)
{
    bool marked = false;
    for (struct card card = card_at(text); *card.text; card = card_at(after(card))) {
        size_t indent = strspn(card.text, " ");
        if (!marked && indent >= USUAL_RESUME - 1 && indent < USUAL_END &&
            asm_is_letter(card.text[indent]))
            return true;
        marked = column(card, USUAL_END) != ' ';
    }
    return false;
}

static bool starts_with_operation(struct assembly *as, const char *text)
{
    size_t length = asm_symbol_length(text);
    return length && (text[length] == ' ' || text[length] == '\n') &&
           asm_find_operation(as, asm_name(as, text, length));
}

enum ending {
    ENDS_IN_REMARKS,
    ENDS_AFTER_COMMA,
    ENDS_IN_OPERANDS,
    ENDS_IN_STRING,
};

static enum ending ending_of(const struct assembly *as, const struct buffer *joined,
                             size_t *operands_end)
{
    const char *text = buffer_text(joined);
    if (text[strspn(text, " ")] == '*' || (text[0] == '.' && text[1] == '*'))
        return ENDS_IN_REMARKS;
    struct fields fields = asm_find_fields(as, text);
    *operands_end = fields.operands_end;
    if (fields.in_string)
        return ENDS_IN_STRING;
    if (fields.operands_end == joined->length)
        return ENDS_IN_OPERANDS;
    return text[fields.operands_end - 1] == ',' ? ENDS_AFTER_COMMA : ENDS_IN_REMARKS;
}

/* True if, taken as one long line, the card leaves a quote or a parenthesis open. */
static bool stays_open(struct source *source, struct card card)
{
    size_t length = source->joined.length;
    add_columns(source, card, source->end, card.length);
    struct fields fields = asm_find_fields(source->as, buffer_text(&source->joined));
    buffer_truncate(&source->joined, length);
    return fields.in_string || fields.parentheses > 0;
}

static bool is_numbered(struct card card)
{
    enum {
        DIGITS = 3
    };
    return card.length == CARD_COLUMNS &&
           strspn(card.text + card.bytes - DIGITS, "0123456789") >= DIGITS;
}

/* True if column 72 is more likely a mark than the end of a long remark. */
static bool marks_remark(const struct source *source, struct card card)
{
    char mark = column(card, source->end);
    bool lone = is_lone_mark(source, card);
    if (asm_upper(mark) != mark)
        return false;
    if (lone && column(card, source->end - 2) == ' ')
        return true;
    return !source->indents_deeply && (lone || card.length == source->end + 1);
}

static bool is_continued(struct source *source, struct card card, enum ending ending)
{
    struct card next = peek_card(source);
    size_t indent = strspn(next.text, " ");
    if (column(card, source->end) == ' ' || card.length > CARD_COLUMNS || !source->resume ||
        !*source->next || indent < source->resume)
        return false;
    bool in_operands = ending == ENDS_IN_OPERANDS || ending == ENDS_IN_STRING;
    if (is_numbered(card) || (in_operands ? stays_open(source, card) : marks_remark(source, card)))
        return true;

    /* What is left may as well be a long line before a statement that is deeply indented. */
    bool marked = in_operands ? card.length == source->end + 1
                              : ending == ENDS_AFTER_COMMA || is_lone_mark(source, card);
    bool aligned = indent == source->resume;
    if (starts_with_operation(source->as, next.text + indent))
        return marked && aligned;
    return aligned || (marked && !in_operands);
}

/* A remark that ends in column 72 by chance would swallow the statement on the next line. */
static bool may_hide_statement(const struct source *source, struct card card)
{
    const char *next = source->next + strspn(source->next, " ");
    return !is_numbered(card) && !is_lone_mark(source, card) && column(card, source->end) != 'X' &&
           starts_with_operation(source->as, next);
}

/* XF would drop the next line. An asterisk is more likely the edge of a box. */
static bool is_stray_mark(const struct source *source, struct card card)
{
    char mark = column(card, source->end);
    return mark != ' ' && mark != '*' && card.length <= CARD_COLUMNS &&
           is_lone_mark(source, card) && marks_remark(source, card);
}

/* Joins a card and its continuations. */
static const struct line_fault *join(struct source *source)
{
    const struct line_fault *fault = NULL;
    for (size_t from = source->begin;; from = source->resume) {
        struct card card = take_card(source);
        add_columns(source, card, from, source->end);
        if (card.length <= source->end || !asm_spend(source->as, source->joined.length))
            return fault;

        size_t operands_end = 0;
        enum ending ending = ending_of(source->as, &source->joined, &operands_end);
        if (!is_continued(source, card, ending)) {
            bool marked = column(card, source->end) != ' ';
            if (marked && ending == ENDS_AFTER_COMMA && is_lone_mark(source, card))
                return &misplaced;
            if (ending == ENDS_IN_REMARKS && is_stray_mark(source, card))
                return &stray;
            if (marked || ending == ENDS_IN_STRING || card.length > CARD_COLUMNS)
                add_columns(source, card, source->end, card.length);
            return fault;
        }
        if (ending == ENDS_IN_REMARKS && may_hide_statement(source, card))
            fault = &hidden;
        if (ending == ENDS_AFTER_COMMA) {
            buffer_truncate(&source->joined, operands_end);
            struct card next = peek_card(source);
            if (column(next, source->resume) == ' ' && strspn(next.text, " ") < next.length)
                fault = &late;
        }
        if (source->joined.length > ASM_MOST_STATEMENT)
            return &too_long;
    }
}

static const struct line_fault *restate(struct source *source)
{
    struct card card = take_card(source);
    if (card.bytes > ASM_MOST_STATEMENT)
        return &too_long;
    source->as->set->restate(card.text, card.bytes, &source->joined);
    return NULL;
}

static struct line *add_line(struct source *source, const char *first, unsigned number)
{
    struct assembly *as = source->as;
    struct line *line = asm_new_line(as, buffer_text(&source->joined), source->joined.length);
    size_t length = (size_t)(source->next - first) - (source->next[-1] == '\n');
    bool same = strlen(line->text) == length && !source->begin && !source->free_form;
    line->cards = same ? line->text : asm_copy(as, first, length);
    line->file = source->file;
    line->number = number;

    struct lines *lines = source->lines;
    lines->items = memory_grow(lines->items, lines->count, &lines->capacity, sizeof *lines->items);
    lines->items[lines->count++] = line;
    return line;
}

static struct line *read_statement(struct source *source)
{
    const char *first = source->next;
    unsigned number = source->number;
    buffer_truncate(&source->joined, 0);
    const struct line_fault *fault = source->free_form ? restate(source) : join(source);
    if (source->joined.length > ASM_MOST_STATEMENT) {
        buffer_truncate(&source->joined, ASM_MOST_STATEMENT);
        fault = &too_long;
    }
    struct line *line = add_line(source, first, number);
    line->fault =
        line->kind == LINE_STATEMENT || fault == &hidden || fault == &stray ? fault : NULL;
    return line;
}

static void read_card_to_punch(struct source *source)
{
    unsigned number = source->number;
    struct card card = take_card(source);
    buffer_truncate(&source->joined, 0);
    add_columns(source, card, 0, CARD_COLUMNS);
    add_line(source, card.text, number)->kind = LINE_CARD;
}

static const struct line_fault *set_columns(struct source *source, const char *operands)
{
    unsigned long columns[] = {1, USUAL_END, USUAL_RESUME};
    size_t count = 0;
    char *end = NULL;
    do {
        columns[count++] = strtoul(operands, &end, 10);
        operands = end + 1;
    } while (*end == ',' && count < COUNT_OF(columns));

    if (*end || columns[0] < 1 || columns[0] > 40 || columns[1] < 41 || columns[1] > CARD_COLUMNS ||
        (count == 3 && (columns[2] <= columns[0] || columns[2] > 40)))
        return &bad_columns;
    source->begin = columns[0] - 1;
    source->end = columns[1];
    source->resume = count == 2 ? 0 : columns[2] - 1;
    return NULL;
}

static const struct line_fault *copy(const struct source *source, const char *name)
{
    if (source->depth == ASM_MOST_COPY_DEPTH)
        return &too_deep;
    if (!asm_is_symbol(name))
        return &no_member;
    name = asm_name(source->as, name, strlen(name))->text;
    return copy_member(source->as, name, source->depth + 1, source->lines) ? NULL : &no_member;
}

/* What a source in free form copies is in that form too. A library's macro is judged alone. */
static bool is_free_form(const struct source *source)
{
    struct assembly *as = source->as;
    bool found = as->set->is_free_form && as->set->is_free_form(source->next);
    if (source->file == as->request->name)
        as->free_form = found;
    return found || (source->depth && as->free_form && !as->expander);
}

static void read_text(struct source *source, const struct buffer *text)
{
    struct buffer columns = {0};
    asm_add_columns(text, &columns);
    source->next = buffer_text(&columns);
    source->indents_deeply = has_deep_statement(source->next);
    source->free_form = is_free_form(source);
    source->end = USUAL_END;
    source->resume = USUAL_RESUME - 1;
    while (*source->next && asm_spend(source->as, ASM_WORK_PER_STATEMENT)) {
        struct line *line = read_statement(source);
        if (!strcasecmp(line->operation, "COPY"))
            line->fault = copy(source, line->operands);
        else if (!strcasecmp(line->operation, "ICTL"))
            line->fault = set_columns(source, line->operands);
        else if (!strcasecmp(line->operation, "REPRO") && *source->next)
            read_card_to_punch(source);
    }
    buffer_free(&columns);
    buffer_free(&source->joined);
}

void asm_read_source(struct assembly *as, const struct buffer *text, unsigned first_number,
                     struct lines *lines)
{
    struct source source = {
        .as = as, .lines = lines, .file = as->request->name, .number = first_number};
    read_text(&source, text);
}

static bool copy_member(struct assembly *as, const char *name, unsigned depth, struct lines *lines)
{
    enum {
        WORK_PER_LOOKUP = 10000
    };
    const struct asm_request *request = as->request;
    struct buffer bytes = {0};
    struct buffer text = {0};
    struct error error;
    bool found = request->library && asm_spend(as, WORK_PER_LOOKUP) &&
                 request->library(request->context, name, &bytes);
    if (found && asm_spend(as, bytes.length)) {
        struct source source = {
            .as = as, .lines = lines, .file = name, .number = 1, .depth = depth};
        if (job_decode(bytes.data, bytes.length, &as->codepage, &text, &error))
            read_text(&source, &text);
        else
            asm_abandon(as, "member %s: %s", name, error.message);
    }
    buffer_free(&bytes);
    buffer_free(&text);
    return found;
}

bool asm_read_member(struct assembly *as, const char *name, struct lines *lines)
{
    return copy_member(as, name, 0, lines);
}
