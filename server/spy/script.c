#include "server/spy/script.h"

#include <ctype.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/run.h"

struct script {
    struct blob *lines;
    struct reader rest;
    char *arguments; /* null unless it is a defined request */

    bool typed; /* one line, with semicolons */
    bool echoes;
    struct buffer heading; /* the report of the hit, until it has been shown */
    struct buffer line;
    struct buffer after; /* what follows a semicolon on that line */
    bool line_shown;
};

bool script_next_line(struct reader *rest, struct buffer *line)
{
    if (rest->left == 0)
        return false;
    buffer_truncate(line, 0);
    for (uint8_t byte; (byte = reader_byte(rest)) != '\n' && !rest->overrun;)
        buffer_add_byte(line, byte);
    return true;
}

void script_list(struct coupling *coupling, const struct blob *lines)
{
    struct reader rest = reader_over(lines ? lines->data : NULL, lines ? lines->length : 0);
    struct buffer line = {0};

    while (script_next_line(&rest, &line))
        spy_say(coupling, "    %s", buffer_text(&line));
    buffer_free(&line);
}

static void add_argument(struct buffer *out, const char *arguments, char which)
{
    struct words words = words_of(arguments);
    const char *word = NULL;

    for (char n = '1'; n <= which; n++)
        word = words_next_as_typed(&words);
    buffer_add_text(out, which == '*' ? arguments : word ? word : "");
}

static bool expand(struct script *script)
{
    struct buffer out = {0};

    for (const char *at = buffer_text(&script->line); *at && out.length <= LONGEST_EXPANSION; at++)
        if (at[0] == '&' && (at[1] == '*' || (at[1] >= '1' && at[1] <= '9')))
            add_argument(&out, script->arguments, *++at);
        else
            buffer_add_byte(&out, (uint8_t)*at);
    buffer_free(&script->line);
    script->line = out;
    return out.length <= LONGEST_EXPANSION;
}

static void echo(struct coupling *coupling, struct script *script)
{
    if (script->heading.length > 0) {
        spy_say(coupling, "%s", buffer_text(&script->heading));
        buffer_free(&script->heading);
    }
    if (script->echoes && !script->line_shown) {
        spy_say(coupling, "%s", buffer_text(&script->line));
        script->line_shown = true;
    }
}

static bool is_condition(const char *line)
{
    struct words words = words_of(line);
    const char *word = words_next(&words);

    return word && strcmp(word, "IF") == 0;
}

/* False at the end, or after a refusal. */
static bool next_request(struct coupling *coupling, struct script *script)
{
    if (script->after.length > 0) {
        buffer_free(&script->line);
        script->line = script->after;
        script->after = (struct buffer){0};
    } else if (!script_next_line(&script->rest, &script->line)) {
        return false;
    } else if (script->arguments && !expand(script)) {
        return spy_refuse(coupling, "A LINE GROWS PAST %d CHARACTERS: SHORTEN THE ARGUMENTS",
                          LONGEST_EXPANSION);
    }
    const char *line = buffer_text(&script->line);
    const char *separator = request_separator(coupling, line);
    if (separator) {
        buffer_add_text(&script->after, separator + 1 + strspn(separator + 1, " "));
        buffer_truncate(&script->line, (size_t)(separator - line));
    }
    return true;
}

static enum progress step_script(struct coupling *coupling, void *context, struct slice *slice)
{
    struct script *script = context;

    (void)slice;
    if (!next_request(coupling, script))
        return PROGRESS_DONE;
    if (script->typed && script->after.length == 0)
        activity_find(coupling, NULL)->ended = true; /* so the last acts as if it stood alone */
    script->line_shown = false;
    if (!is_condition(buffer_text(&script->line)))
        echo(coupling, script);
    request_execute(coupling, buffer_text(&script->line));
    return PROGRESS_MORE;
}

static void release_script(struct coupling *coupling, void *context)
{
    struct script *script = context;

    (void)coupling;
    blob_release(script->lines);
    buffer_free(&script->heading);
    buffer_free(&script->line);
    buffer_free(&script->after);
    memory_free(script->arguments);
}

static const struct activity_type script_type = {.step = step_script, .release = release_script};

static struct script *start(struct coupling *coupling, struct blob *lines)
{
    struct script *script = activity_start(coupling, &script_type, sizeof *script);

    if (script) {
        script->lines = blob_retain(lines);
        script->rest = reader_over(lines->data, lines->length);
    }
    return script;
}

void script_start(struct coupling *coupling, const char *lines)
{
    struct blob *blob = blob_new(lines, strlen(lines));

    start(coupling, blob);
    blob_release(blob);
}

void script_start_typed(struct coupling *coupling, const char *line)
{
    struct blob *blob = blob_new(line, strlen(line));
    struct script *script = start(coupling, blob);

    if (script)
        script->typed = true;
    blob_release(blob);
}

void script_start_defined(struct coupling *coupling, struct blob *lines, const char *arguments)
{
    struct script *script = start(coupling, lines);

    if (script)
        script->arguments = memory_string(arguments);
}

void script_start_macro(struct coupling *coupling, const struct stop *stop)
{
    struct script *script = start(coupling, stop->macro);

    if (script) {
        script->echoes = true;
        report_at(coupling, stop, &script->heading);
    }
}

void script_echo(struct coupling *coupling)
{
    struct activity *top = activity_find(coupling, NULL);

    if (top && top->type == &script_type)
        echo(coupling, top->context);
}

static enum progress step_read(struct coupling *coupling, void *context, struct slice *slice)
{
    (void)coupling;
    (void)context;
    (void)slice;
    return PROGRESS_READ;
}

static const struct activity_type read_type = {.step = step_read, .takes_requests = true};

bool script_reading(const struct coupling *coupling)
{
    struct activity *top = activity_find(coupling, NULL);

    return top && top->type == &read_type;
}

void script_wait_beneath(struct coupling *coupling, struct activity *run)
{
    struct activity *top = coupling->activities.top;

    if (top->ended || top->type != &script_type || !((struct script *)top->context)->typed ||
        top->below != activity_find(coupling, &read_type))
        return;
    coupling->activities.top = top->below;
    top->below = run->below;
    run->below = top;
}

struct activity *script_first_read(const struct coupling *coupling)
{
    return activity_find(coupling, &read_type);
}

void request_read(struct request *request)
{
    struct coupling *coupling = request->coupling;

    if (!request_ended(request))
        return;
    if (!run_under_way(coupling) || script_first_read(coupling)) {
        spy_refuse(coupling, "READ BELONGS IN THE MACRO OF AN AT: SEE HELP AT");
    } else if (activity_source(coupling)) {
        /* The panel or the debugger has the terminal, and reads for itself. */
        coupling->halt = HALT_PROBE;
        coupling->objet_runs = false;
        run_abandon(coupling);
    } else {
        activity_start(coupling, &read_type, 0);
    }
}
