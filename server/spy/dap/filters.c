/* Exception filters: one for each kind that ON and WHEN know. */
#include <ctype.h>
#include <string.h>

#include "server/spy/dap/private.h"
#include "server/spy/run.h"

static const struct {
    const char *name;
    const char *label;
    const char *example;
} filters[CONDITIONS] = {
    [INTERRUPTION_PROGRAM] = {"program", "Program interruptions", "7"},
    [INTERRUPTION_SVC] = {"svc", "Supervisor calls", "35"},
    [INTERRUPTION_IO] = {"io", "I/O interruptions", "191"},
    [INTERRUPTION_EXTERNAL] = {"external", "External interruptions", "80"},
    [INTERRUPTION_MACHINE_CHECK] = {"macheck", "Machine checks", "0"},
    [CONDITION_PRIVOP] = {"privop", "Privileged instructions", NULL},
};

json_t *filters_offered(void)
{
    static const unsigned order[CONDITIONS] = {
        INTERRUPTION_PROGRAM,  INTERRUPTION_SVC,           INTERRUPTION_IO,
        INTERRUPTION_EXTERNAL, INTERRUPTION_MACHINE_CHECK, CONDITION_PRIVOP};
    json_t *offered = json_array();

    for (size_t i = 0; i < CONDITIONS; i++) {
        const char *example = filters[order[i]].example;
        struct phrase hint =
            example ? phrase_of("A code such as %s, or an expression such as R2=2", example)
                    : phrase_of("An expression such as R2=2");
        json_array_append_new(
            offered, json_pack("{ss ss sb sb ss}", "filter", filters[order[i]].name, "label",
                               filters[order[i]].label, "default", false, "supportsCondition", true,
                               "conditionDescription", hint.text));
    }
    return offered;
}

static struct directive general(const struct coupling *coupling, unsigned condition)
{
    return (coupling->monitor ? coupling->stops.on : coupling->stops.when)[condition];
}

static bool has_stopping_rule(const struct coupling *coupling, unsigned condition)
{
    for (size_t i = 0; i < coupling->stops.count; i++) {
        const struct stop *stop = &coupling->stops.items[i];
        if (stop->kind == (coupling->monitor ? STOP_ON : STOP_WHEN) &&
            stop_condition(stop) == condition && stop->directive.action == ACTION_STOP)
            return true;
    }
    return false;
}

static bool is_on(const struct coupling *coupling, unsigned condition)
{
    return condition_name(coupling, condition) &&
           (general(coupling, condition).action == ACTION_STOP ||
            has_stopping_rule(coupling, condition));
}

json_t *filters_in_force(const struct coupling *coupling)
{
    json_t *names = json_array();

    for (unsigned i = 0; i < CONDITIONS; i++)
        if (is_on(coupling, i))
            json_array_append_new(names, json_string(filters[i].name));
    return names;
}

static unsigned condition_named(const char *name)
{
    unsigned condition = 0;

    while (condition < CONDITIONS && strcmp(filters[condition].name, name) != 0)
        condition++;
    return condition;
}

static unsigned condition_of(const json_t *option)
{
    return condition_named(json_string_value(json_object_get(option, "filterId")));
}

/* Sets a directive: "ON SVC 35 STOP". */
static bool direct(struct dap *dap, unsigned condition, const char *code, const char *rest,
                   const char *test)
{
    const struct architecture *architecture = machine_architecture(dap->coupling->objet->machine);
    const char *kind =
        condition == CONDITION_PRIVOP ? "PRIVOP" : architecture->interruptions[condition].keyword;

    return ask_briefly(dap, "%s %s%s%s %s%s", dap->coupling->monitor ? "ON" : "WHEN", kind,
                       *code ? " " : "", code, rest, test);
}

static json_t *turn_on(struct dap *dap, const json_t *option)
{
    unsigned condition = condition_of(option);
    const char *test = json_string_value(json_object_get(option, "condition"));
    uint64_t code;
    bool set = true;

    test = test ? test + strspn(test, " ") : "";
    if (!condition_name(dap->coupling, condition))
        return json_pack("{sb ss}", "verified", false, "message", "this machine has none of those");
    if (word_hex(test, UINT16_MAX, &code))
        set = direct(dap, condition, test, "STOP", "");
    else if (*test)
        set = direct(dap, condition, "", "STOP IF ", test);
    else if (general(dap->coupling, condition).action != ACTION_STOP)
        set = direct(dap, condition, "", "STOP", "");
    return set ? json_pack("{sb}", "verified", true)
               : json_pack("{sb so}", "verified", false, "message", dap_text(dap_refusal(dap)));
}

static bool is_wanted_whole(json_t *options, unsigned condition)
{
    json_t *option;
    size_t index;

    json_array_foreach (options, index, option)
        if (condition_of(option) == condition &&
            json_string_length(json_object_get(option, "condition")) == 0)
            return true;
    return false;
}

json_t *filters_apply(struct dap *dap)
{
    json_t *results = json_array();
    json_t *option;
    size_t index;

    for (unsigned i = 0; dap->filters && dap->coupling && i < CONDITIONS; i++)
        if (is_on(dap->coupling, i) && !is_wanted_whole(dap->filters, i))
            direct(dap, i, "", "NORMAL", "");
    json_array_foreach (dap->filters, index, option)
        json_array_append_new(results, dap->coupling ? turn_on(dap, option)
                                                     : json_pack("{sb}", "verified", true));
    return results;
}

static bool check_option(struct job *job, json_t *option)
{
    const char *name;
    const char *test = NULL;

    return job_unpack(job, option, "{ss s?s}", "filterId", &name, "condition", &test) &&
           job_check_line(job, test) &&
           (condition_named(name) < CONDITIONS ||
            job_fail(job, "there is no filter %.40s: initialize lists them", name));
}

bool job_set_exception_breakpoints(struct dap *dap, struct job *job)
{
    json_t *options = json_array();
    json_t *each;
    size_t index;

    json_array_foreach (json_object_get(job->arguments, "filters"), index, each)
        json_array_append_new(options, json_pack("{sO}", "filterId", each));
    json_array_foreach (json_object_get(job->arguments, "filterOptions"), index, each)
        json_array_append_new(options,
                              json_pack("{sO* sO*}", "filterId", json_object_get(each, "filterId"),
                                        "condition", json_object_get(each, "condition")));
    bool right = json_array_size(options) <= MOST_STOPS ||
                 job_fail(job, "there are over %d filters: give fewer", MOST_STOPS);
    json_array_foreach (options, index, each)
        right = right && check_option(job, each);
    if (!right) {
        json_decref(options);
        return false;
    }
    json_decref(dap->filters);
    dap->filters = options;
    job_add(job, "breakpoints", filters_apply(dap));
    return true;
}
