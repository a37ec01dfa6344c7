/* The assembler's messages, each kept with its line. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/s360/lab/editor/private.h"

static const char remedy_lead[] = "      = ";

void forget_errors(struct xedit *xedit)
{
    for (unsigned number = 0; number <= xedit->text.count; number++)
        text_line(&xedit->text, number)->error = 0;
    for (unsigned i = 0; i < xedit->remark_count; i++)
        memory_free(xedit->remarks[i].message);
    memory_free(xedit->remarks);
    xedit->remarks = NULL;
    xedit->remark_count = 0;
}

static void say_remark(struct xedit *xedit, unsigned number)
{
    const struct remark *remark = &xedit->remarks[number - 1];
    if (xedit->remark_count > 1)
        say(xedit, "%u of %u: %s", number, xedit->remark_count, remark->message);
    else
        say(xedit, "%s", remark->message);
    xedit->tone = TONE_REMARK;
}

void recall_error(struct xedit *xedit)
{
    unsigned number = text_line(&xedit->text, xedit->text.current)->error;
    if (number)
        say_remark(xedit, number);
}

static void go_to_remark(struct xedit *xedit, unsigned line)
{
    unsigned number = text_line(&xedit->text, line)->error;
    say_remark(xedit, number);
    show_place(xedit, line, xedit->remarks[number - 1].column);
}

/* While the text is as it was assembled, it goes on to the next message instead. */
bool verb_assemble(struct xedit *xedit, const char *operands)
{
    const struct text *text = &xedit->text;
    if (!no_operands(xedit, operands))
        return false;
    if (strcmp(xedit->id.type, "ASSEMBLE") != 0)
        return refuse(xedit, "Only a file of the type ASSEMBLE can be assembled.");
    for (unsigned line = text->current + 1;
         line <= text->count && text->version == xedit->assembled_version; line++) {
        if (text_line(text, line)->error) {
            go_to_remark(xedit, line);
            return true;
        }
    }
    xedit->request = XEDIT_ASSEMBLES;
    return true;
}

/* Takes "SUM ASSEMBLE:4:10: " from a message about this file. Returns its line, or 0. */
static unsigned take_place(const struct xedit *xedit, char **message, unsigned *column)
{
    size_t length = strlen(xedit->title);
    if (strncmp(*message, xedit->title, length) != 0 || (*message)[length] != ':')
        return 0;
    char *rest = *message + length;
    unsigned long numbers[2] = {0, 1};
    for (size_t i = 0; i < 2 && rest[0] == ':' && rest[1] != ' '; i++)
        numbers[i] = strtoul(rest + 1, &rest, 10);
    *message = rest + strspn(rest, ": ");
    *column = (unsigned)MIN(MAX(numbers[1], 1) - 1, LONGEST_LINE);
    return (unsigned)MIN(numbers[0], xedit->text.count);
}

/* A line keeps its first error, or failing that its first warning. */
static void add_remark(struct xedit *xedit, char *message)
{
    struct remark remark = {.is_error = !strstr(message, ": warning: ")};
    unsigned number = take_place(xedit, &message, &remark.column);
    remark.message = memory_string(message);
    xedit->remarks[xedit->remark_count++] = remark;
    struct line *line = text_line(&xedit->text, number);
    if (number && (!line->error || (remark.is_error && !xedit->remarks[line->error - 1].is_error)))
        line->error = (uint8_t)xedit->remark_count;
}

static void add_remedy(struct remark *remark, const char *remedy)
{
    struct buffer whole = {0};
    buffer_printf(&whole, "%s; %s", remark->message, remedy);
    memory_free(remark->message);
    remark->message = buffer_take(&whole);
}

static void take_diagnostics(struct xedit *xedit, const char *diagnostics)
{
    xedit->remarks = memory_new(MOST_ERRORS, sizeof *xedit->remarks);
    while (*diagnostics) {
        size_t length = strcspn(diagnostics, "\n");
        char line[MESSAGE_CAPACITY];
        latin1_from_utf8(diagnostics, length, line, sizeof line);
        diagnostics += length + (diagnostics[length] != '\0');
        bool is_message = !strstr(line, " | ") || strstr(line, " | ") > line + PREFIX_WIDTH;
        if (strncmp(line, remedy_lead, strlen(remedy_lead)) == 0 && xedit->remark_count)
            add_remedy(&xedit->remarks[xedit->remark_count - 1], line + strlen(remedy_lead));
        else if (xedit->remark_count == MOST_ERRORS)
            return;
        else if (line[0] > ' ' && is_message)
            add_remark(xedit, line);
    }
}

void xedit_show_errors(struct xedit *xedit, const char *diagnostics)
{
    forget_errors(xedit);
    take_diagnostics(xedit, diagnostics);
    xedit->assembled_version = xedit->text.version;
    if (xedit->remark_count == 0) {
        say(xedit, "No errors. To run it, FILE it and type RUN %s.", xedit->id.name);
        return;
    }
    unsigned first = 1;
    for (unsigned number = xedit->remark_count; number > 0; number--)
        first = xedit->remarks[number - 1].is_error ? number : first;
    say_remark(xedit, first);
    for (unsigned line = 1; line <= xedit->text.count; line++)
        if (text_line(&xedit->text, line)->error == first)
            go_to_remark(xedit, line);
    xedit_resize(xedit, xedit->rows, xedit->columns, xedit->is_3270);
}
