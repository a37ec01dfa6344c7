/*
 * The commands of the prefix area, as XEDIT and ISPF spell them. All are read and checked first.
 * They are then carried out from the last line up, so that none moves the lines of another.
 */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/s360/lab/editor/private.h"

enum action {
    ACTION_ADD,
    ACTION_AFTER,
    ACTION_BEFORE,
    ACTION_CURRENT,
    ACTION_DELETE, /* from here on, each acts on lines of the file */
    ACTION_COPY,
    ACTION_MOVE,
    ACTION_REPEAT,
    ACTION_RIGHT,
    ACTION_LEFT,
    ACTION_UPPER,
    ACTION_LOWER,
    ACTION_EXCLUDE,
    ACTION_SHOW,
};

static const struct spelling {
    const char *line;
    const char *block; /* on both its first and its last line */
    enum action action;
    unsigned usual_count;
    bool counts_lines;
} spellings[] = {
    {"I", NULL, ACTION_ADD, 1, false},
    {"A", NULL, ACTION_ADD, 1, false}, /* or AFTER, if there are lines to copy or move */
    {"F", NULL, ACTION_AFTER, 1, false},
    {"B", NULL, ACTION_BEFORE, 1, false},
    {"P", NULL, ACTION_BEFORE, 1, false},
    {"/", NULL, ACTION_CURRENT, 1, false},
    {"D", "DD", ACTION_DELETE, 1, true},
    {"C", "CC", ACTION_COPY, 1, true},
    {"M", "MM", ACTION_MOVE, 1, true},
    {"R", "RR", ACTION_REPEAT, 1, false},
    {"\"", "\"\"", ACTION_REPEAT, 1, false},
    {">", ">>", ACTION_RIGHT, 1, false},
    {"<", "<<", ACTION_LEFT, 1, false},
    {")", "))", ACTION_RIGHT, 2, false},
    {"(", "((", ACTION_LEFT, 2, false},
    {"UC", "UCC", ACTION_UPPER, 1, true},
    {"LC", "LCC", ACTION_LOWER, 1, true},
    {"X", "XX", ACTION_EXCLUDE, 1, true},
    {"S", NULL, ACTION_SHOW, ALL_THE_REST, false},
};

struct order {
    const struct spelling *spelling;
    enum action action;
    unsigned first;
    unsigned last;
    unsigned count; /* 0 if none was given */
    bool is_block;
    bool is_open; /* a block whose other end is yet to come */
};

struct plan {
    struct order *orders;
    size_t count;
    size_t capacity;
    struct order *source; /* of a copy or a move */
    struct order *destination;
    struct buffer carried; /* lines, each after its length */
};

bool has_prefixes(const struct xedit *xedit)
{
    for (unsigned number = 0; number <= xedit->text.count + 1; number++)
        if (text_line(&xedit->text, number)->prefix[0])
            return true;
    return false;
}

static bool object(struct xedit *xedit, unsigned number, const char *complaint)
{
    place_cursor(xedit, number, 0);
    xedit->text.current = number;
    xedit->area = IN_PREFIX;
    return refuse(xedit, "%s %s", text_line(&xedit->text, number)->prefix, complaint);
}

static const char *take_number(const char *from, unsigned *count)
{
    if (*from == '*') {
        *count = ALL_THE_REST;
        return from + 1;
    }
    for (; isdigit((unsigned char)*from); from++)
        *count = *count * 10 + (unsigned)(*from - '0');
    return from;
}

/* The count may stand before the letters or after them. */
static bool read_order(const char *prefix, struct order *order)
{
    const char *letters = take_number(prefix, &order->count);
    size_t length = strcspn(letters, "0123456789*");
    if (*(letters == prefix ? take_number(letters + length, &order->count) : letters + length))
        return false;
    if (order->count == 0 && length < strlen(prefix))
        return false;
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const struct spelling *spelling = &spellings[i];
        const char *block = spelling->block ? spelling->block : "";
        order->is_block = length && strlen(block) == length && !strncmp(block, letters, length);
        order->spelling = spelling;
        order->action = spelling->action;
        if (order->is_block)
            return !(spelling->counts_lines && order->count);
        if (strlen(spelling->line) == length && !strncmp(spelling->line, letters, length))
            return true;
    }
    return false;
}

static bool add_order(struct xedit *xedit, struct plan *plan, unsigned number)
{
    struct order order = {.first = number, .last = last_of_row(&xedit->text, number)};
    if (!read_order(text_line(&xedit->text, number)->prefix, &order))
        return object(xedit, number, "is not a prefix command. Blank it out, or see HELP.");
    if (order.action >= ACTION_DELETE && (number == 0 || number > xedit->text.count))
        return object(xedit, number, "needs a line of the file.");
    if (order.action == ACTION_SHOW && !is_excluded(&xedit->text, number))
        return object(xedit, number, "needs lines that X has excluded.");
    struct order *before = plan->count ? &plan->orders[plan->count - 1] : NULL;
    if (before && before->is_open && order.is_block && order.action == before->action) {
        before->last = order.last;
        before->count = MAX(before->count, order.count);
        before->is_open = false;
        return true;
    }
    if (before && before->last >= number)
        return object(xedit, number, "is among the lines of the command above it.");
    order.is_open = order.is_block;
    if (order.spelling->counts_lines && order.count)
        order.last = MIN(rows_on(&xedit->text, number, order.count) - 1, xedit->text.count);
    plan->orders = memory_grow(plan->orders, plan->count, &plan->capacity, sizeof *plan->orders);
    plan->orders[plan->count++] = order;
    return true;
}

static bool is_source(const struct order *order)
{
    return order->action == ACTION_COPY || order->action == ACTION_MOVE;
}

static bool is_destination(const struct order *order)
{
    return order->action == ACTION_AFTER || order->action == ACTION_BEFORE;
}

/* No command may stand between the two ends of a block. */
static bool check_blocks(struct xedit *xedit, const struct plan *plan)
{
    const struct order *open = NULL;
    for (const struct order *order = plan->orders; order < plan->orders + plan->count; order++) {
        if (open && order->is_block && order->action == open->action)
            return object(xedit, open[1].first, "is within a block of another command.");
        open = !open && order->is_open ? order : open;
    }
    return true;
}

static bool pair_source_and_destination(struct xedit *xedit, struct plan *plan)
{
    struct order *end = plan->orders + plan->count;
    struct order *after = NULL;
    for (struct order *order = plan->orders; order < end; order++) {
        struct order **role = is_source(order) ? &plan->source : &plan->destination;
        if (!after && strcmp(order->spelling->line, "A") == 0)
            after = order;
        if (!is_source(order) && !is_destination(order))
            continue;
        if (*role)
            return object(xedit, order->first,
                          "is one too many: copy or move one thing at a time.");
        *role = order;
    }
    if (plan->source && !plan->destination && after) {
        after->action = ACTION_AFTER;
        plan->destination = after;
    }
    return true;
}

static bool is_pending(const struct plan *plan, const struct order *order)
{
    if (is_source(order) || is_destination(order))
        return !plan->source || !plan->destination || plan->source->is_open;
    return order->is_open;
}

static unsigned count_of(const struct order *order)
{
    return order->count ? order->count : order->spelling->usual_count;
}

static void carry_lines(const struct xedit *xedit, const struct order *order, struct buffer *lines)
{
    for (unsigned number = order->first; number <= order->last; number++) {
        struct row row = text_row(&xedit->text, number);
        buffer_add_byte(lines, (uint8_t)row.length);
        buffer_add(lines, row.text, row.length);
    }
}

static void set_down(struct xedit *xedit, const struct buffer *lines, unsigned after,
                     unsigned times)
{
    unsigned first = MIN(after, xedit->text.count) + 1;
    for (unsigned number = first; times > 0; times--) {
        for (size_t at = 0; at < lines->length; at += 1U + lines->data[at]) {
            struct row row = row_of(lines->data + at + 1, lines->data[at]);
            text_insert(&xedit->text, number++, &row);
        }
    }
    place_cursor(xedit, first, 0);
}

static bool shift_row(const struct xedit *xedit, const struct order *order, struct row *row)
{
    char blanks[LONGEST_LINE + 1] = "";
    unsigned count = MIN(count_of(order), LONGEST_LINE);
    memset(blanks, ' ', count);
    if (row->length == 0)
        return true;
    if (order->action == ACTION_RIGHT)
        return splice_row(xedit, row, 0, 0, blanks);
    return memcmp(row->text, blanks, count) == 0 && splice_row(xedit, row, 0, count, "");
}

/* Adds up what the order needs, and refuses a shift that would lose text. */
static bool weigh(struct xedit *xedit, const struct plan *plan, const struct order *order,
                  size_t *lines, size_t *characters)
{
    if (order->action == ACTION_ADD)
        *lines += count_of(order);
    size_t times = order->action == ACTION_REPEAT ? count_of(order) : 0;
    if (order == plan->source)
        times = count_of(plan->destination) - (order->action == ACTION_MOVE);
    bool shifts = order->action == ACTION_RIGHT || order->action == ACTION_LEFT;
    for (unsigned number = order->first; number <= order->last; number++) {
        struct row row = text_row(&xedit->text, number);
        *lines += times;
        *characters += times * row.length + (order->action == ACTION_RIGHT ? count_of(order) : 0);
        if (shifts && !shift_row(xedit, order, &row))
            return object(xedit, order->first, "would push text off the line.");
    }
    return true;
}

static void alter_lines(struct xedit *xedit, const struct order *order)
{
    for (unsigned number = order->first; number <= order->last; number++) {
        struct row row = text_row(&xedit->text, number);
        if (order->action == ACTION_UPPER || order->action == ACTION_LOWER)
            change_case(&row, order->action == ACTION_UPPER);
        else
            shift_row(xedit, order, &row);
        text_replace(&xedit->text, number, &row);
    }
}

static void exclude_or_show(const struct text *text, const struct order *order)
{
    bool excludes = order->action == ACTION_EXCLUDE;
    unsigned last = excludes ? order->last : MIN(order->last, order->first + count_of(order) - 1);
    for (unsigned number = order->first; number <= last; number++)
        text_line(text, number)->is_excluded = excludes;
}

static void carry_out(struct xedit *xedit, const struct plan *plan, const struct order *order)
{
    struct text *text = &xedit->text;
    for (unsigned number = order->first; number <= order->last; number++)
        text_line(text, number)->prefix[0] = '\0';
    if (order->action == ACTION_ADD) {
        add_empty_lines(xedit, order->last, count_of(order));
    } else if (is_destination(order)) {
        bool before = order->action == ACTION_BEFORE && order->first > 0;
        set_down(xedit, &plan->carried, before ? order->first - 1 : order->last, count_of(order));
    } else if (order->action == ACTION_CURRENT) {
        text->top = text->current = order->first;
    } else if (order->action == ACTION_DELETE || order->action == ACTION_MOVE) {
        for (unsigned number = order->first; number <= order->last; number++)
            text_delete(text, order->first);
    } else if (order->action == ACTION_REPEAT) {
        struct buffer lines = {0};
        carry_lines(xedit, order, &lines);
        set_down(xedit, &lines, order->last, count_of(order));
        buffer_free(&lines);
    } else if (order->action == ACTION_EXCLUDE || order->action == ACTION_SHOW) {
        exclude_or_show(text, order);
    } else if (order->action != ACTION_COPY) {
        alter_lines(xedit, order);
    }
}

static void say_what_is_awaited(struct xedit *xedit, const struct order *order)
{
    if (order->is_open)
        say(xedit, "%s waits for another on the last line of the block. RESET forgets it.",
            order->spelling->block);
    else if (is_source(order))
        say(xedit, "Now type A on the line that they go after, or B for before. RESET forgets it.");
    else
        say(xedit, "Now mark the lines with C or M, or a block with CC or MM. RESET forgets it.");
}

static bool make_plan(struct xedit *xedit, struct plan *plan)
{
    for (unsigned number = 0; number <= xedit->text.count + 1; number++)
        if (text_line(&xedit->text, number)->prefix[0] && !add_order(xedit, plan, number))
            return false;
    if (plan->count == 0)
        return true;
    if (!check_blocks(xedit, plan) || !pair_source_and_destination(xedit, plan))
        return false;
    size_t lines = 0;
    size_t characters = 0;
    for (const struct order *order = plan->orders; order < plan->orders + plan->count; order++)
        if (!is_pending(plan, order) && !weigh(xedit, plan, order, &lines, &characters))
            return false;
    return has_room(xedit, lines, characters);
}

bool obey_prefixes(struct xedit *xedit)
{
    struct plan plan = {0};
    bool sound = make_plan(xedit, &plan);
    if (sound && plan.source && !is_pending(&plan, plan.source))
        carry_lines(xedit, plan.source, &plan.carried);
    for (size_t i = plan.count; sound && i-- > 0;) {
        const struct order *order = &plan.orders[i];
        if (!is_pending(&plan, order))
            carry_out(xedit, &plan, order);
        else if (is_source(order) || !plan.source)
            say_what_is_awaited(xedit, order);
    }
    buffer_free(&plan.carried);
    memory_free(plan.orders);
    return sound;
}
