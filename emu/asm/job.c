#include "emu/asm/job.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/asm.h"
#include "emu/media/text.h"

static bool starts(const char *text, const char *prefix)
{
    return !strncasecmp(text, prefix, strlen(prefix));
}

bool job_check(const struct buffer *text, struct error *error)
{
    const char *start = buffer_text(text);
    if (starts(start, "{\\rtf") || starts(start, "%PDF"))
        return error_set(error, "this is a formatted document\nsave the source as plain text");
    const char *heading = strstr(start, " LOC  OBJECT CODE ");
    if (!heading)
        return true;
    while (heading > start && strchr(" 0-1\f", heading[-1]))
        heading--;
    return (heading > start && heading[-1] != '\n') ||
           error_set(error, "this is the listing of a program\ngive its source instead");
}

/* Data are read as text, in which a control code is a blank. */
static void add_data(struct buffer *data, const struct buffer *line)
{
    for (struct reader in = reader_over(line->data, line->length); in.left;) {
        uint32_t character = reader_utf8(&in);
        if (character == JOB_ELLIPSIS_OR_NEW_LINE)
            character = U'…';
        else if (job_is_punched(character))
            character = character - JOB_PUNCHED == U'\xA0' ? U'\xA0' : ' ';
        buffer_add_utf8(data, character);
    }
}

void job_add_data(const struct jcl_dd *dd, struct buffer *data)
{
    struct reader lines = reader_over(dd->data.data, dd->data.length);
    struct buffer line = {0};
    while (text_next_line(&lines, &line)) {
        if (strcmp(buffer_text(&line), JCL_COMMENT) != 0) {
            add_data(data, &line);
            buffer_add_byte(data, '\n');
        }
    }
    buffer_free(&line);
}

/* Appends in-stream data as a source. Returns the number of lines. */
static unsigned add_statements(const struct jcl_dd *dd, struct buffer *source)
{
    struct reader lines = reader_over(dd->data.data, dd->data.length);
    struct buffer line = {0};
    unsigned count = 0;
    for (; text_next_line(&lines, &line); count++) {
        if (strcmp(buffer_text(&line), JCL_COMMENT) != 0)
            buffer_add(source, line.data, line.length);
        buffer_add_byte(source, '\n');
    }
    buffer_free(&line);
    return count;
}

static unsigned first_line_of(const struct jcl_dd *dd)
{
    return dd->medium == JCL_IN_STREAM ? dd->first_line : dd->line;
}

static void take_source(struct job *job, const struct jcl_step *step)
{
    memcpy(job->sysparm, step->sysparm, sizeof job->sysparm);
    unsigned next = job->first_line = first_line_of(jcl_source(step));
    for (const struct jcl_dd *dd = jcl_source(step); dd; dd = jcl_next(step, dd)) {
        for (; next < first_line_of(dd); next++)
            buffer_add_byte(&job->source, '\n');
        next += add_statements(dd, &job->source);
        if (dd->medium == JCL_NAMED) {
            buffer_printf(&job->source, "         COPY  %s\n", jcl_split_name(dd->data_set).last);
            buffer_printf(&job->copied, "%s\n", dd->data_set);
            next++;
        }
    }
}

static void take_cards(struct job *job, const struct jcl_step *step)
{
    for (const struct jcl_dd *dd = jcl_cards(step); dd; dd = jcl_next(step, dd)) {
        job->has_data |= dd->medium == JCL_IN_STREAM;
        job_add_data(dd, &job->data);
        if (dd->medium == JCL_NAMED && !job->data_set.length)
            buffer_add_text(&job->data_set, dd->data_set);
    }
}

struct job job_split(const struct buffer *text)
{
    struct jcl jcl = jcl_read(text);
    struct job job = {.first_line = 1, .has_control = jcl.has_control};
    size_t i = 0;
    while (i < jcl.count && !jcl_source(&jcl.steps[i]))
        i++;
    if (i < jcl.count)
        take_source(&job, &jcl.steps[i]);
    for (; i < jcl.count && !job.has_data; i++)
        if (jcl.steps[i].work != JCL_FOREIGN && jcl.steps[i].work != JCL_LINKS)
            take_cards(&job, &jcl.steps[i]);
    jcl_free(&jcl);
    return job;
}

struct job job_of_file(const struct buffer *content, const struct codepage *codepage)
{
    struct buffer text = {0};
    struct error error;
    struct job job = {0};
    if (content->length <= ASM_MOST_SOURCE &&
        job_decode(content->data, content->length, codepage, &text, &error))
        job = job_split(&text);
    buffer_free(&text);
    return job;
}

void job_free(struct job *job)
{
    buffer_free(&job->source);
    buffer_free(&job->data);
    buffer_free(&job->data_set);
    buffer_free(&job->copied);
}

bool job_copied(const struct job *job, const char *member, char name[JCL_DATA_SET + 1])
{
    for (const char *at = buffer_text(&job->copied); *at; at += strlen(name) + 1) {
        snprintf(name, JCL_DATA_SET + 1, "%.*s", (int)strcspn(at, "\n"), at);
        if (!strcmp(jcl_split_name(name).last, member))
            return true;
    }
    return false;
}

void job_of_step(const struct jcl_step *step, struct buffer *text)
{
    unsigned next = 1;
    if (jcl_source(step)->first_line > 2) {
        buffer_printf(text, "//S EXEC PGM=ASMA90,PARM='SYSPARM(%s)'\n", step->sysparm);
        next++;
    }
    for (const struct jcl_dd *dd = jcl_source(step); dd; dd = jcl_next(step, dd)) {
        const char *name = dd->continues ? "" : "SYSIN";
        for (; next < dd->first_line - 1; next++)
            buffer_add_text(text, "/*\n");
        if (dd->first_line == 1) /* the source comes before any job control */
            next--;
        else if (dd->medium == JCL_IN_STREAM)
            buffer_printf(text, "//%s DD *\n", name);
        else
            buffer_printf(text, "//%s DD DSN=%s\n", name,
                          *dd->data_set ? dd->data_set : "NULLFILE");
        next += 1 + add_statements(dd, text);
    }
}
