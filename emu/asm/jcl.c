/* Parts a job's lines into statements and in-stream data. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/jcl_private.h"
#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/media/text.h"

enum {
    STATEMENT_COLUMNS = 71,
    TEXT_RESUMES = 15, /* the offset at which a string goes on, in a continuation */
    MOST_SYMBOLS = 1 << 16,
    MOST_REMARKS = 1 << 14, /* characters */
};

static bool starts(const char *text, const char *prefix)
{
    return !strncasecmp(text, prefix, strlen(prefix));
}

void jcl_remark(struct jcl *jcl, unsigned line, const char *format, ...)
{
    if (jcl->remarks.length > MOST_REMARKS)
        return;
    va_list arguments;
    va_start(arguments, format);
    buffer_printf(&jcl->remarks, "%u: ", line);
    buffer_vprintf(&jcl->remarks, format, arguments);
    buffer_add_byte(&jcl->remarks, '\n');
    va_end(arguments);
}

void jcl_give_up(struct scanner *scanner, const char *what, int most)
{
    buffer_printf(&scanner->jcl.remarks, "%u: a job has %d %s at most; the rest is left out\n",
                  scanner->number, most, what);
    scanner->full = true;
}

bool jcl_may_grow(struct scanner *scanner, size_t characters)
{
    scanner->growth += characters;
    if (scanner->growth > JCL_MOST_GROWTH)
        jcl_give_up(scanner, "characters from procedures and symbols", JCL_MOST_GROWTH);
    return !scanner->full;
}

/* The step is passed over where the job's COND holds, or an IF has chosen its other branch. */
static bool inherit_tests(const struct scanner *scanner, struct jcl_tests *tests)
{
    bool fits = true;
    *tests = scanner->job_tests;
    for (size_t i = 0; i < tests->count; i++)
        tests->items[i].before = (uint32_t)scanner->jcl.count - 1;
    for (size_t i = 0; i < scanner->depth && i < JCL_MOST_IFS; i++) {
        const struct jcl_tests *condition = &scanner->conditions[i];
        for (size_t k = 0; k < condition->count; k++)
            fits &= jcl_add_test(tests, condition->items[k]);
        if (condition->count && !scanner->in_else[i])
            fits &= jcl_add_test(tests, (struct jcl_test){.step = JCL_NOT});
    }
    return fits;
}

static struct jcl_step *add_step(struct scanner *scanner)
{
    struct jcl *jcl = &scanner->jcl;
    if (jcl->count == JCL_MOST_STEPS) {
        jcl_give_up(scanner, "steps", JCL_MOST_STEPS);
        return NULL;
    }
    jcl->steps = memory_grow(jcl->steps, jcl->count, &jcl->capacity, sizeof *jcl->steps);
    struct jcl_step *step = &jcl->steps[jcl->count++];
    *step = (struct jcl_step){.line = scanner->number};
    scanner->step = jcl->count - 1;
    scanner->next_dd = 0;
    scanner->overrides = false;
    if (!inherit_tests(scanner, &step->tests)) {
        jcl_remark(jcl, step->line, "the IFs around this step are too long, and are left out");
        step->tests.count = 0;
    }
    return step;
}

static struct jcl_dd *insert_dd(struct jcl_step *step, size_t place)
{
    step->dds = memory_grow(step->dds, step->dd_count, &step->dd_capacity, sizeof *step->dds);
    struct jcl_dd *dd = &step->dds[place];
    memmove(dd + 1, dd, (step->dd_count++ - place) * sizeof *dd);
    return dd;
}

/* The name may be STEP.NAME, or empty for a concatenation. */
static struct jcl_dd *add_dd(struct scanner *scanner, const char *name)
{
    if (++scanner->dd_count > JCL_MOST_DDS) {
        jcl_give_up(scanner, "DD statements", JCL_MOST_DDS);
        return NULL;
    }
    struct jcl_dd *dd = scanner->overrides ? jcl_overridden(scanner, name) : NULL;
    if (dd)
        return dd;
    if (!scanner->jcl.count)
        add_step(scanner);
    dd = insert_dd(&scanner->jcl.steps[scanner->step], scanner->next_dd++);
    *dd = (struct jcl_dd){.line = scanner->number, .first_line = scanner->number + 1};
    const char *dot = strrchr(name, '.');
    snprintf(dd->name, sizeof dd->name, "%.*s", JCL_NAME, dot ? dot + 1 : name);
    if (dot && !scanner->overrides)
        snprintf(dd->part, sizeof dd->part, "%.*s", (int)(dot - name), name);
    dd->continues = !*name && scanner->next_dd > 1;
    if (dd->continues) {
        memcpy(dd->name, dd[-1].name, sizeof dd->name);
        memcpy(dd->part, dd[-1].part, sizeof dd->part);
    }
    return dd;
}

static void begin_stream(struct scanner *scanner, const char *name, unsigned first_line)
{
    scanner->stream = add_dd(scanner, name);
    if (scanner->stream) {
        buffer_truncate(&scanner->stream->data, 0);
        scanner->stream->medium = JCL_IN_STREAM;
        scanner->stream->first_line = first_line;
    }
}

static void free_steps(struct jcl *jcl)
{
    for (size_t i = 0; i < jcl->count; i++) {
        for (size_t k = 0; k < jcl->steps[i].dd_count; k++)
            buffer_free(&jcl->steps[i].dds[k].data);
        memory_free(jcl->steps[i].dds);
        buffer_free(&jcl->steps[i].parm);
    }
    jcl->count = 0;
}

/* Comments before the first statement of job control are no source. */
static void end_stream(struct scanner *scanner)
{
    if (!scanner->jcl.has_control && !scanner->has_statements)
        free_steps(&scanner->jcl);
    scanner->jcl.has_control = true;
    scanner->stream = NULL;
    *scanner->delimiter = '\0';
}

bool jcl_next_line(struct scanner *scanner)
{
    scanner->number++;
    return !scanner->full && text_next_line(&scanner->text, &scanner->line);
}

/* Appends operands up to a blank. A string that is left open takes the line to its last column. */
static void add_operands(const struct buffer *line, size_t at, bool *quoted, struct buffer *out)
{
    const char *text = buffer_text(line);
    size_t end = line->length < STATEMENT_COLUMNS ? line->length : STATEMENT_COLUMNS;
    for (; at < end && (*quoted || !isblank((unsigned char)text[at])); at++) {
        *quoted ^= text[at] == '\'';
        buffer_add_byte(out, line->data[at]);
    }
}

/* Takes the next line if it continues the statement, passing over comments. */
static bool take_continuation(struct scanner *scanner)
{
    for (;;) {
        struct reader ahead = scanner->text;
        const char *start = (const char *)reader_take(&ahead, strlen("// "));
        if (!start || start[0] != '/' || start[1] != '/' || !strchr(" \t*", start[2]))
            return false;
        if (!jcl_next_line(scanner) || start[2] != '*')
            return true;
    }
}

static void gather_operands(struct scanner *scanner, size_t at, struct buffer *out)
{
    struct buffer raw = {0};
    bool quoted = false;
    add_operands(&scanner->line, at, &quoted, &raw);
    while ((quoted || (raw.length && raw.data[raw.length - 1] == ',')) &&
           raw.length < JCL_MOST_OPERANDS && take_continuation(scanner)) {
        at = quoted ? TEXT_RESUMES : 2 + strspn(buffer_text(&scanner->line) + 2, " \t");
        add_operands(&scanner->line, at, &quoted, &raw);
    }
    jcl_substitute(buffer_text(&raw), &scanner->symbols, out);
    buffer_free(&raw);
}

void jcl_take_symbols(struct scanner *scanner, const char *operands)
{
    struct jcl_list list = jcl_list_of(operands);
    for (struct jcl_operand operand;
         jcl_next_operand(&list, &operand) && scanner->symbols.length < MOST_SYMBOLS;) {
        buffer_printf(&scanner->symbols, "%s=", operand.keyword);
        jcl_value_text(&operand, &scanner->symbols);
        buffer_add_byte(&scanner->symbols, '\n');
    }
}

static void take_exec(struct scanner *scanner, const char *name, const char *operands)
{
    if (jcl_call(scanner, name, operands))
        return;
    struct jcl_step *step = add_step(scanner);
    if (!step)
        return;
    jcl_value_name(&(struct jcl_operand){.value = name, .length = strlen(name)}, step->name,
                   JCL_NAME);
    struct buffer all = {0};
    buffer_add_text(&all, operands);
    if (scanner->call) {
        snprintf(step->caller, sizeof step->caller, "%s", scanner->call->name);
        jcl_add_overrides(scanner, &all);
    }
    jcl_take_exec(&scanner->jcl, step, buffer_text(&all));
    buffer_free(&all);
    scanner->takes_cards = true;
}

static void take_job(struct scanner *scanner, const char *operands)
{
    struct jcl *jcl = &scanner->jcl;
    struct jcl_list list = jcl_list_of(operands);
    scanner->job_tests.count = 0;
    for (struct jcl_operand operand; jcl_next_operand(&list, &operand);) {
        if (jcl_has_keyword(&operand, " RESTART TYPRUN "))
            jcl_remark(jcl, scanner->number, "%s is not carried out; the whole job runs",
                       operand.keyword);
        else if (jcl_has_keyword(&operand, " COND ") &&
                 !jcl_take_cond(jcl, &operand, &scanner->job_tests))
            jcl_remark(jcl, scanner->number,
                       "COND is not understood, and is left out; write COND=(4,LT)");
    }
}

static void take_dd(struct scanner *scanner, const char *name, const char *operands)
{
    if (!scanner->jcl.count && (!strcmp(name, "JOBLIB") || !*name))
        return;
    struct jcl_dd *dd = add_dd(scanner, name);
    if (!dd)
        return;
    jcl_take_dd(scanner, dd, operands);
    if (dd->medium == JCL_IN_STREAM && dd->first_line == scanner->number + 1)
        scanner->stream = dd;
    else
        *scanner->delimiter = '\0';
    scanner->takes_cards &= strcmp(dd->name, "SYSIN") != 0;
}

/* The condition goes on over further cards, up to THEN. */
static void take_if(struct scanner *scanner, const char *start)
{
    struct buffer text = {0};
    struct jcl_tests tests = {0};
    buffer_add_text(&text, start);
    while (!strcasestr(buffer_text(&text), "THEN") && text.length < JCL_MOST_OPERANDS &&
           take_continuation(scanner))
        buffer_printf(&text, "%.*s", STATEMENT_COLUMNS - 2, buffer_text(&scanner->line) + 2);
    if (scanner->depth >= JCL_MOST_IFS ||
        !jcl_take_condition(&scanner->jcl, buffer_text(&text), &tests))
        jcl_remark(&scanner->jcl, scanner->number,
                   "this IF is not understood, or names no earlier step; both branches will run");
    if (scanner->depth < JCL_MOST_IFS) {
        scanner->conditions[scanner->depth] = tests;
        scanner->in_else[scanner->depth] = false;
    }
    scanner->depth++;
    buffer_free(&text);
}

static void take_else(struct scanner *scanner)
{
    if (scanner->depth - 1 < JCL_MOST_IFS)
        scanner->in_else[scanner->depth - 1] = true;
}

static void take_operation(struct scanner *scanner, const char *name, const char *operation,
                           const char *operands)
{
    static const char harmless[] =
        " JCLLIB OUTPUT EXPORT CNTL ENDCNTL COMMAND NOTIFY SCHEDULE PEND ";
    if (!strcmp(operation, "PROC"))
        jcl_define(scanner, name, operands);
    else if (!strcmp(operation, "JOB"))
        take_job(scanner, operands);
    else if (!strcmp(operation, "EXEC"))
        take_exec(scanner, name, operands);
    else if (!strcmp(operation, "DD"))
        take_dd(scanner, name, operands);
    else if (!strcmp(operation, "SET"))
        jcl_take_symbols(scanner, operands);
    else if (!strcmp(operation, "ELSE"))
        take_else(scanner);
    else if (!strcmp(operation, "ENDIF"))
        scanner->depth -= scanner->depth > 0;
    else if (!strcmp(operation, "INCLUDE"))
        jcl_remark(&scanner->jcl, scanner->number,
                   "INCLUDE is not carried out; put its statements into the job");
    else if (!*operation && !*name)
        scanner->takes_cards = false;
    else if (*name && !jcl_is_among(harmless, operation))
        jcl_remark(&scanner->jcl, scanner->number,
                   "this is no statement of job control, and is left out; a name, EXEC or DD, and "
                   "the operands are parted by blanks");
}

static void take_statement(struct scanner *scanner)
{
    if (scanner->line.length > STATEMENT_COLUMNS)
        buffer_truncate(&scanner->line, STATEMENT_COLUMNS);
    struct words label = words_of(buffer_text(&scanner->line));
    const char *name = words_next(&label) + strlen("//");
    struct words rest = words_of(label.rest);
    const char *operation = words_next(&rest);
    if (operation && !strcmp(operation, "IF")) {
        take_if(scanner, words_rest(&rest));
        return;
    }
    struct buffer operands = {0};
    gather_operands(scanner, (size_t)(words_rest(&rest) - buffer_text(&scanner->line)), &operands);
    take_operation(scanner, name, operation ? operation : "", buffer_text(&operands));
    buffer_free(&operands);
}

/* $ENTRY is also a good label, so it counts only where it stands alone. */
static bool is_entry_card(const char *line)
{
    if (!starts(line, "$ENTRY"))
        return false;
    size_t end = strlen("$ENTRY") + strspn(line + strlen("$ENTRY"), " \t");
    return !line[end] || end > STATEMENT_COLUMNS;
}

static bool in_source(const struct scanner *scanner)
{
    return scanner->stream && !strcmp(scanner->stream->name, "SYSIN");
}

static void add_line(struct scanner *scanner, const char *line)
{
    if (!scanner->stream && scanner->takes_cards &&
        (*line && (*line != '*' || scanner->has_statements))) {
        scanner->takes_cards = false;
        begin_stream(scanner, "SYSIN", scanner->number);
    }
    if (!scanner->stream)
        return;
    struct buffer text = {0};
    if (scanner->stream->has_symbols && strchr(line, '&')) {
        jcl_substitute(line, &scanner->symbols, &text);
        line = buffer_text(&text);
        jcl_may_grow(scanner, text.length);
    }
    buffer_printf(&scanner->stream->data, "%s\n", line);
    scanner->has_statements |= *line && *line != '*';
    buffer_free(&text);
}

static void take_line(struct scanner *scanner)
{
    const char *line = buffer_text(&scanner->line);
    if (starts(line, "/*") || starts(line, "/&")) {
        end_stream(scanner);
    } else if (starts(line, "//*")) {
        if (scanner->stream)
            buffer_add_text(&scanner->stream->data, JCL_COMMENT "\n");
    } else if (starts(line, "//")) {
        end_stream(scanner);
        take_statement(scanner);
    } else if (!scanner->has_statements && !scanner->call && starts(line, "$JOB") &&
               strcasestr(line, "ASSIST")) {
        end_stream(scanner);
        free_steps(&scanner->jcl);
        take_exec(scanner, "", "PGM=ASSIST");
        begin_stream(scanner, "SYSIN", scanner->number + 1);
    } else if (in_source(scanner) && is_entry_card(line)) {
        end_stream(scanner);
        begin_stream(scanner, "XREAD", scanner->number + 1);
    } else {
        add_line(scanner, line);
    }
}

void jcl_take_lines(struct scanner *scanner)
{
    while (jcl_next_line(scanner)) {
        if (!*scanner->delimiter)
            take_line(scanner);
        else if (starts(buffer_text(&scanner->line), scanner->delimiter))
            end_stream(scanner);
        else
            add_line(scanner, buffer_text(&scanner->line));
    }
    scanner->stream = NULL;
    *scanner->delimiter = '\0';
}

struct jcl jcl_read(const struct buffer *text)
{
    struct scanner scanner = {.text = reader_over(text->data, text->length)};
    begin_stream(&scanner, "SYSIN", 1);
    jcl_take_lines(&scanner);
    buffer_free(&scanner.line);
    buffer_free(&scanner.symbols);
    for (size_t i = 0; i < scanner.procedure_count; i++)
        buffer_free(&scanner.procedures[i].defaults);
    for (size_t i = 0; i < scanner.jcl.count; i++)
        jcl_resolve_dds(&scanner.jcl, &scanner.jcl.steps[i]);
    jcl_classify(&scanner.jcl);
    return scanner.jcl;
}

void jcl_free(struct jcl *jcl)
{
    free_steps(jcl);
    memory_free(jcl->steps);
    buffer_free(&jcl->remarks);
}
