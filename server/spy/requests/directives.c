/*
 * WHEN and ON. Each class of interruption has a directive. A request with a number or an IF makes
 * a rule, which is kept among the stops, and goes before the directive where it applies.
 */
#include <ctype.h>

#include "server/spy/io_words.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/requests/stopping.h"
#include "server/spy/run.h"

static const struct directive normal = {.action = ACTION_GO_ON, .chosen = true};

static bool is_normal(struct directive directive)
{
    return directive.action == ACTION_GO_ON && !directive.trace;
}

static struct directive *table_of(struct coupling *coupling, enum stop_kind kind)
{
    return kind == STOP_WHEN ? coupling->stops.when : coupling->stops.on;
}

/* A class of interruption, PRIVOP, or ALL, which comes as CONDITIONS. */
static bool request_condition(struct request *request, unsigned *condition)
{
    const struct interruption_names *names = machine_architecture(request->machine)->interruptions;
    const char *keywords[CONDITIONS + 2] = {[CONDITION_PRIVOP] = "PRIVOP", [CONDITIONS] = "ALL"};

    for (unsigned class = 0; class < INTERRUPTION_CLASSES; class ++) {
        keywords[class] = names[class].name ? names[class].keyword : "";
        if (names[class].name && words_accept(&request->words, names[class].name)) {
            *condition = class;
            return true;
        }
    }
    return request_keyword(request, keywords, condition);
}

bool request_conditions(struct request *request, unsigned *first, unsigned *last)
{
    if (!request_condition(request, first))
        return false;
    *last = *first;
    if (*first == CONDITIONS) {
        *first = 0;
        *last = CONDITIONS - 1;
    }
    return true;
}

/* STOP reports what it stopped for, unless told not to; the others report only if told to. */
static bool request_directive(struct request *request, struct directive *directive)
{
    enum {
        NORMAL,
        TRACE,
        NOTRACE,
        SPY,
        STOP
    };
    static const char *const names[] = {"NORMAL", "TRACE", "NOTRACE", "SPY", "STOP", NULL};
    bool told = false;

    *directive = (struct directive){
        .action = words_ended(&request->words) ? ACTION_STOP : ACTION_GO_ON, .chosen = true};
    for (bool first = true; !words_ended(&request->words); first = false) {
        unsigned which = 0;
        if (!request_keyword(request, names, &which))
            return false;
        if (which == NORMAL && !(first && words_ended(&request->words)))
            return spy_refuse(request->coupling, "NORMAL STANDS ALONE: LEAVE IT OUT, OR THE REST");
        if (which == TRACE || which == NOTRACE) {
            directive->trace = which == TRACE;
            told = true;
        } else if (which != NORMAL) {
            directive->action = which == SPY ? ACTION_SIMULATE : ACTION_STOP;
        }
    }
    directive->trace |= !told && directive->action == ACTION_STOP;
    return true;
}

/* No directive begins with a digit. Without a number, the code is ANY_CODE. */
static bool request_code(struct request *request, unsigned first, unsigned last, unsigned *code)
{
    const struct architecture *architecture = machine_architecture(request->machine);
    uint64_t most = architecture->byte_codes >> first & 1 ? UINT8_MAX : UINT16_MAX;
    uint64_t value = 0;

    *code = ANY_CODE;
    if (!isxdigit((unsigned char)*words_rest(&request->words)))
        return true;
    struct words ahead = request->words;
    const char *word = words_next(&ahead);
    if (!isdigit((unsigned char)*word) && !word_hex(word, UINT64_MAX, &value))
        return true;
    if (first != last || first == CONDITION_PRIVOP) {
        return spy_refuse(request->coupling, "%s",
                          first == last ? "PRIVOP TAKES NO NUMBER: USE STOP INSTRUCTION"
                                        : "ALL TAKES NO NUMBER: NAME ONE KIND OF INTERRUPTION");
    }
    if (code_is_decimal(request->coupling, first) ? !request_decimal(request, 0, most, &value)
                                                  : !request_hex(request, most, &value))
        return false;
    const struct spy_extension *extension = request->coupling->extension;
    *code = extension->code_meant ? extension->code_meant(first, (unsigned)value) : (unsigned)value;
    return true;
}

/* The rule without a number, and if `all` those with one too. */
static void remove_rules(struct coupling *coupling, enum stop_kind kind, unsigned condition,
                         bool all)
{
    for (size_t i = coupling->stops.count; i-- > 0;) {
        struct stop *stop = &coupling->stops.items[i];
        if (stop->kind == kind && stop_condition(stop) == condition &&
            (all || stop->number == ANY_CODE))
            stops_remove(coupling, stop);
    }
}

static void set_directive(struct coupling *coupling, enum stop_kind kind, unsigned condition,
                          struct directive directive)
{
    remove_rules(coupling, kind, condition, is_normal(directive));
    table_of(coupling, kind)[condition] = directive;
    coupling->stops.current = false;
    coupling->stops.revision++;
}

/* Whoever asks for SVC 35 does not want the stop at every SVC with which SPY began. */
static bool add_rule(struct coupling *coupling, struct stop *rule, const struct guard *guard)
{
    struct directive *general = &table_of(coupling, rule->kind)[stop_condition(rule)];

    rule->guard = guard_copy(guard);
    if (!stops_add(coupling, rule))
        return false;
    if (!is_normal(rule->directive) && (!general->chosen || rule->number == ANY_CODE))
        *general = normal;
    return true;
}

static void direct(struct request *request, enum stop_kind kind, const struct guard *guard)
{
    struct coupling *coupling = request->coupling;
    struct directive directive;
    unsigned first = 0;
    unsigned last = 0;
    unsigned code;

    if (!request_conditions(request, &first, &last) || !request_code(request, first, last, &code) ||
        !request_directive(request, &directive))
        return;
    /* ON is for interruptions: ON ALL may silence PRIVOP, but does not enlist it. */
    if (kind == STOP_ON && first != last && !is_normal(directive))
        last = INTERRUPTION_IO;
    for (unsigned i = first; i <= last; i++) {
        struct stop rule = stop_of_rule(kind, i);
        rule.number = code;
        rule.directive = directive;
        if (!guard && code == ANY_CODE)
            set_directive(coupling, kind, i, directive);
        else if (condition_name(coupling, i) && !add_rule(coupling, &rule, guard))
            return;
    }
    if (first == INTERRUPTION_IO && code != ANY_CODE &&
        !machine_any_device(request->machine, (uint16_t)code))
        spy_say(coupling, "THE OBJET HAS NO DEVICE %s AT PRESENT",
                io_device_text(coupling, (uint16_t)code).text);
    if (code != ANY_CODE && coupling->monitor != (kind == STOP_ON) &&
        !activity_find(coupling, NULL))
        spy_say(coupling, "THAT APPLIES UNDER MONITOR %s", kind == STOP_ON ? "ON" : "OFF");
}

static void direct_when(struct request *request, const struct guard *guard)
{
    direct(request, STOP_WHEN, guard);
}

static void direct_on(struct request *request, const struct guard *guard)
{
    direct(request, STOP_ON, guard);
}

void request_when(struct request *request)
{
    request_with_guard(request, direct_when);
}

void request_on(struct request *request)
{
    request_with_guard(request, direct_on);
}

void rule_describe(const struct coupling *coupling, const struct stop *rule, struct buffer *line)
{
    static const char *const actions[] = {"", " SPY", " STOP"};
    unsigned condition = stop_condition(rule);
    const char *quiet = rule->directive.action == ACTION_GO_ON ? "NORMAL" : "NOTRACE";

    buffer_printf(line, "%s %s", rule->kind == STOP_WHEN ? "WHEN" : "ON",
                  condition_name(coupling, condition));
    if (rule->number != ANY_CODE)
        buffer_printf(line, " %s", code_text(coupling, condition, rule->number).text);
    buffer_printf(line, "%s %s", actions[rule->directive.action],
                  rule->directive.trace ? "TRACE" : quiet);
    guard_describe(rule->guard, line);
}

static void say_rule(struct coupling *coupling, const struct stop *rule)
{
    struct buffer line = {0};

    rule_describe(coupling, rule, &line);
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

void directives_list(struct coupling *coupling, enum stop_kind kind)
{
    for (unsigned i = 0; i < CONDITIONS; i++) {
        struct stop general = stop_of_rule(kind, i);
        general.directive = table_of(coupling, kind)[i];
        if (condition_name(coupling, i))
            say_rule(coupling, &general);
    }
}

void directives_clear(struct request *request, enum stop_kind kind)
{
    struct coupling *coupling = request->coupling;
    unsigned first = 0;
    unsigned last = CONDITIONS - 1;
    unsigned code = ANY_CODE;

    if (!words_ended(&request->words) &&
        !(request_conditions(request, &first, &last) && request_code(request, first, last, &code) &&
          request_ended(request)))
        return;
    for (unsigned i = first; i <= last && code == ANY_CODE; i++)
        set_directive(coupling, kind, i, normal);
    if (code == ANY_CODE)
        return;
    struct stop like = stop_of_rule(kind, first);
    like.number = code;
    struct stop *rule = stops_find(coupling, &like);
    if (rule)
        stops_remove(coupling, rule);
    else
        spy_refuse(coupling, "THERE IS NO SUCH STOP: LIST SHOWS THOSE THAT ARE SET");
}
