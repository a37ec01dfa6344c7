/* Watches and hovers, and the console. */
#include <ctype.h>
#include <string.h>

#include "server/spy/dap/private.h"

enum {
    MOST_COMPLETIONS = 200,
};

static void give_result(struct job *job, const char *text)
{
    job_add(job, "result", dap_text(text));
    job_add(job, "variablesReference", json_integer(0));
}

static bool finish_request(struct dap *dap, struct job *job)
{
    struct buffer *heard = &dap->heard;

    if (dap->coupling->outcome == OUTCOME_REFUSED)
        return job_fail_as_heard(dap, job);
    if (heard->length > 0)
        buffer_truncate(heard, heard->length - 1);
    give_result(job, buffer_text(heard));
    return true;
}

/* Whoever else reads the terminal gets the line: the OBJET, CP, or SPY for a macro. */
static bool is_for_terminal(const struct dap *dap, const char *line)
{
    const struct user *user = dap->user;

    return !dap->coupling || !coupling_at_rest(dap->coupling) || dap->coupling->draft ||
           user->in_cp || user->call || cp_word_after(&user->options.cp_word, line);
}

static bool take_console_line(struct dap *dap, struct job *job, const char *line)
{
    if (!job_check_line(job, line))
        return false;
    if (is_for_terminal(dap, line)) {
        buffer_add(&dap->errands.typed, line, strlen(line) + 1);
        give_result(job, "");
        return true;
    }
    ask(dap, HEARING_BOTH, line);
    job->then = finish_request;
    job->ends_at_move = true;
    return true;
}

bool job_evaluate(struct dap *dap, struct job *job)
{
    const char *expression;
    const char *context = "";
    struct value value;

    if (!job_unpack(job, job->arguments, "{ss s?s}", "expression", &expression, "context",
                    &context))
        return false;
    if (strcmp(context, "repl") == 0)
        return take_console_line(dap, job, expression);
    if (!dap->coupling)
        return job_fail(job, "the machine is not under SPY: type SPY, or DEBUG in LAB");
    if (!value_read(dap, job, expression, &value))
        return false;
    /* The pointer also passes over mnemonics, of which some would do as addresses. */
    if (strcmp(context, "hover") == 0 && value.kind == VALUE_STORAGE && !value.place.symbol &&
        !strpbrk(expression, " ([."))
        return job_fail(job, "that is no name");
    job->body = value_show(dap, &value, "result");
    return true;
}

bool job_set_expression(struct dap *dap, struct job *job)
{
    const char *expression;
    const char *text;
    struct value value;

    if (!job_unpack(job, job->arguments, "{ss ss}", "expression", &expression, "value", &text) ||
        !value_read(dap, job, expression, &value) || !value_assign(dap, job, &value, text))
        return false;
    job->body = value_show(dap, &value, "value");
    return true;
}

static void offer(json_t *targets, const char *begun, const char *name, const char *type,
                  const char *detail)
{
    if (strncasecmp(name, begun, strlen(begun)) == 0 && json_array_size(targets) < MOST_COMPLETIONS)
        json_array_append_new(targets, json_pack("{so ss so}", "label", dap_text(name), "type",
                                                 type, "detail", dap_text(detail)));
}

/* The first word is a request, and any other a name. */
bool job_completions(struct dap *dap, struct job *job)
{
    const struct symbols *symbols = dap->coupling->objet->symbols;
    const char *text;
    json_int_t column;

    if (!job_unpack(job, job->arguments, "{ss sI}", "text", &text, "column", &column))
        return false;
    size_t end = column > 1 ? strnlen(text, (size_t)column - 1) : 0;
    size_t start = end;
    while (start > 0 &&
           (isalnum((unsigned char)text[start - 1]) || strchr("$#@_", text[start - 1])))
        start--;
    struct phrase begun = phrase_of("%.*s", (int)(end - start), text + start);
    json_t *targets = json_array();
    if (start == strspn(text, " ")) {
        for (const struct request_type *type = dap->coupling->requests; type->name; type++)
            offer(targets, begun.text, type->name, "keyword", type->summary);
    } else {
        for (size_t i = 0; i < symbols_count(symbols); i++)
            offer(targets, begun.text, symbols_item(symbols, i)->name, "variable",
                  symbols_item(symbols, i)->section);
    }
    job_add(job, "targets", targets);
    return true;
}
