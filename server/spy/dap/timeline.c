/* Our own requests: the timeline, who stored a value, and the profile. */
#include <string.h>

#include "server/spy/dap/private.h"
#include "server/spy/marks.h"
#include "server/spy/past.h"
#include "server/spy/profile.h"

enum {
    MOST_PROFILED_LINES = 10000,
};

static void add_count(json_t *object, const char *key, uint64_t count)
{
    json_object_set_new(object, key, json_integer((json_int_t)count));
}

void timeline_add_extent(const struct coupling *coupling, json_t *object)
{
    const struct vm *objet = coupling->objet;

    add_count(object, "position", machine_instructions(objet->machine));
    if (objet->history) {
        struct history_extent extent = history_extent(objet->history);
        add_count(object, "first", extent.first);
        add_count(object, "present", extent.present);
    }
}

bool job_timeline(struct dap *dap, struct job *job)
{
    static const char *const kinds[MARK_KINDS] = {"stop", "interruption", "output"};
    struct history *history = dap->coupling->objet->history;
    struct history_extent extent = history ? history_extent(history) : (struct history_extent){0};
    size_t count;
    const struct mark *marks = marks_list(dap->coupling, &count);
    json_t *list = json_array();

    for (size_t i = 0; history && i < count; i++)
        if (marks[i].position >= extent.first && marks[i].position <= extent.present)
            json_array_append_new(
                list, json_pack("{sI ss so sI}", "position", (json_int_t)marks[i].position, "kind",
                                kinds[marks[i].kind], "text", dap_text(marks[i].text), "count",
                                (json_int_t)marks[i].count));
    job->body = json_pack("{sb sb so}", "recording", history != NULL, "dropped", extent.dropped,
                          "marks", list);
    timeline_add_extent(dap->coupling, job->body);
    return true;
}

bool job_seek(struct dap *dap, struct job *job)
{
    json_int_t position;
    int dragging = false;

    return job_unpack(job, job->arguments, "{sI s?b}", "position", &position, "dragging",
                      &dragging) &&
           moving_start(dap, job, phrase_of("BACK TO %lld", position).text, dragging);
}

static void describe_answer(struct dap *dap, struct job *job, const struct who_answer *answer)
{
    job_add(job, "position", json_integer((json_int_t)answer->instructions));
    job_add(job, "old", dap_text(buffer_text(&answer->old)));
    job_add(job, "new", dap_text(buffer_text(&answer->new)));
    if (answer->by_instruction) {
        reference_add(dap->coupling, job->body, "instructionReference", answer->instruction);
        source_add_line(dap, job->body, "source",
                        place_statement(dap->coupling, answer->instruction));
    }
}

static bool finish_who(struct dap *dap, struct job *job)
{
    const struct who_answer *answer = past_answer(dap->coupling);

    if (dap->coupling->outcome != OUTCOME_DONE)
        return job_fail_as_heard(dap, job);
    job_add(job, "found", json_boolean(answer->found));
    job_add(job, "text", dap_text(dap_refusal(dap)));
    if (!answer->found)
        return true;
    describe_answer(dap, job, answer);
    if (!json_is_true(json_object_get(job->arguments, "go")))
        return true;
    events_tell_continued(dap); /* an editor does not know that this request moves the machine */
    return moving_start(dap, job, phrase_of("BACK TO %" PRIu64, answer->instructions).text, false);
}

bool job_who(struct dap *dap, struct job *job)
{
    const char *expression = NULL;
    const char *reference = NULL;
    json_int_t count = 1;
    int goes = false;
    struct place place;
    struct buffer line = {0};

    if (!job_unpack(job, job->arguments, "{s?s s?s s?I s?b}", "expression", &expression,
                    "memoryReference", &reference, "count", &count, "go", &goes) ||
        !job_check_line(job, expression) ||
        (reference && !job_reference(dap, job, reference, 0, &place)))
        return false;
    if (!expression == !reference || (expression && strchr(expression, ';')))
        return job_fail(job, "give either one expression or a memoryReference");
    if (expression)
        buffer_printf(&line, "WHO %s", expression);
    else
        buffer_printf(&line, "WHO %s XL%lld", place_for_request(dap->coupling, place).text, count);
    past_answer(dap->coupling)->found = false;
    ask(dap, HEARING_BOTH, buffer_text(&line));
    buffer_free(&line);
    job->then = finish_who;
    return true;
}

/* A statement that lies in several pieces has one entry for each. */
static json_t *profiled_lines(struct dap *dap)
{
    size_t count;
    const struct source_line *lines = symbols_lines(dap->coupling->objet->symbols, &count);
    json_t *list = json_array();
    json_t *source = NULL;
    const char *file = NULL;

    for (size_t i = 0; i < count && json_array_size(list) < MOST_PROFILED_LINES; i++) {
        uint64_t executed = profile_of_statement(dap->coupling->profile, &lines[i]);
        if (executed == 0)
            continue;
        if (lines[i].file != file) {
            json_decref(source);
            source = source_of_file(dap, file = lines[i].file);
        }
        json_array_append_new(list, json_pack("{sO sI sI}", "source", source, "line",
                                              (json_int_t)lines[i].number - 1 + dap->first_line,
                                              "count", (json_int_t)executed));
    }
    json_decref(source);
    return list;
}

bool job_profile(struct dap *dap, struct job *job)
{
    int on = -1;

    if (!job_unpack(job, job->arguments, "{s?b}", "on", &on))
        return false;
    if (on >= 0 && !ask_briefly(dap, "PROFILE %s", on ? "ON" : "OFF"))
        return job_fail_as_heard(dap, job);
    const struct profile *profile = dap->coupling->profile;
    job->body = json_pack("{sb sI so}", "on", profile_running(profile), "total",
                          (json_int_t)profile_total(profile), "lines", profiled_lines(dap));
    return true;
}
