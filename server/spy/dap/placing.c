/* From a breakpoint to the request that sets its stop. */
#include <string.h>

#include "server/spy/dap/private.h"

static const char *wished(const struct point *point, const char *key)
{
    return json_string_value(json_object_get(point->wish, key));
}

static bool refuse(struct point *point, const char *format, ...) PRINTF_LIKE(2);

static bool refuse(struct point *point, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    buffer_vprintf(&point->problem, format, arguments);
    va_end(arguments);
    return false;
}

static bool find_line(struct dap *dap, struct point *point, struct place *place)
{
    const struct symbols *symbols = dap->coupling->objet->symbols;
    bool known;
    const struct source_line *statement = source_statement(
        dap, point->file, json_integer_value(json_object_get(point->wish, "line")), &known);

    if (!statement)
        return refuse(point, known ? "no instruction is at this line, or after it"
                                   : "this file is not part of the program that is loaded");
    const struct symbol *near = symbols_near(symbols, statement->address);
    *place = place_in(dap->coupling->objet->machine, statement->address, near && near->virtual);
    return true;
}

static bool find_name(struct dap *dap, struct point *point, struct place *place)
{
    struct words words = words_of(wished(point, "name"));
    const char *word = words_next(&words);

    if (!word || !words_ended(&words))
        return refuse(point, "give one name or address, as LOOP or LOOP+4");
    bool named = symbols_find(dap->coupling->objet->symbols, NULL, word, NULL) != NULL;
    struct aside aside = aside_begin(dap);
    place_parse(dap->coupling, phrase_of("%s%s", word, named ? ".S" : "").text, place);
    return aside_end(dap, aside) || refuse(point, "%s", dap_refusal(dap));
}

static bool find_place(struct dap *dap, struct point *point, struct place *place)
{
    if (point->kind == POINT_SOURCE)
        return find_line(dap, point, place);
    if (point->kind == POINT_FUNCTION)
        return find_name(dap, point, place);
    return reference_read(dap->coupling, wished(point, "instructionReference"),
                          json_integer_value(json_object_get(point->wish, "offset")), place) ||
           refuse(point, "that is no reference to storage: write as in 0x1008");
}

/* "5" and "=5" are the fifth passage, ">=5" that and all after it, and "%5" every fifth. */
static bool add_hit_test(struct point *point, const char *text, struct buffer *line)
{
    static const char *const tests[][2] = {
        {">=", "HITS>=%"}, {"<=", "HITS<=%"}, {"==", "HITS=%"},      {">", "HITS>%"},
        {"<", "HITS<%"},   {"=", "HITS=%"},   {"%", "HITS MOD %=0"}, {"", "HITS=%"},
    };
    size_t which = 0;
    uint64_t count;

    text += strspn(text, " ");
    while (strncmp(text, tests[which][0], strlen(tests[which][0])) != 0)
        which++;
    struct words words = words_of(text + strlen(tests[which][0]));
    if (!word_decimal(words_next(&words), INT32_MAX, &count) || count == 0 || !words_ended(&words))
        return refuse(point, "write a hit count as 5, >=5 or %%5");
    const char *pattern = tests[which][1];
    int before = (int)strcspn(pattern, "%");
    buffer_printf(line, "%.*s%" PRIu64 "%s", before, pattern, count, pattern + before + 1);
    return true;
}

static bool add_condition(struct point *point, struct buffer *line)
{
    const char *condition = wished(point, "condition");
    const char *hits = wished(point, "hitCondition");

    if (condition)
        buffer_printf(line, hits ? " IF (%s) AND " : " IF %s", condition);
    else if (hits)
        buffer_add_text(line, " IF ");
    return !hits || add_hit_test(point, hits, line);
}

/* AT and STOP apply only in simulation. */
static bool request_stop(struct dap *dap, struct point *point, struct buffer *line)
{
    if (!add_condition(point, line))
        return false;
    if (!dap->coupling->monitor)
        ask_briefly(dap, "MONITOR ON");
    if (!ask_briefly(dap, "%s", buffer_text(line)))
        return refuse(point, "%s", dap_refusal(dap));
    point->serial = dap->coupling->stops.last_serial;
    return true;
}

static bool is_shared(const struct dap *dap, const struct point *point, uint64_t serial)
{
    for (size_t i = 0; i < dap->point_count; i++)
        if (&dap->points[i] != point && dap->points[i].serial == serial)
            return true;
    return false;
}

/* An address has one AT. True if the one that is there is to stay, whether it serves or not. */
static bool meets_another(struct dap *dap, struct point *point, struct place place)
{
    struct stop like = stop_of_kind(STOP_AT);

    like.probe.from = like.probe.to = place.address;
    like.probe.virtual = place.virtual;
    const struct stop *there = stops_find(dap->coupling, &like);
    if (!there || (!there->macro && !is_shared(dap, point, there->serial)))
        return false;
    if (there->guard || there->log || there->macro || wished(point, "condition") ||
        wished(point, "hitCondition") || wished(point, "logMessage"))
        refuse(point, "this instruction has another stop, with a condition or a macro: remove one");
    else
        point->serial = there->serial;
    return true;
}

static void place_at_address(struct dap *dap, struct point *point, struct buffer *line)
{
    struct log_point *log = NULL;
    struct place place = {0};

    if (!find_place(dap, point, &place) || meets_another(dap, point, place))
        return;
    if (wished(point, "logMessage")) {
        struct aside aside = aside_begin(dap);
        log = log_point_parse(dap->coupling, wished(point, "logMessage"));
        if (!aside_end(dap, aside)) {
            refuse(point, "%s", dap_refusal(dap));
            return;
        }
    }
    buffer_printf(line, "AT %s", place_for_request(dap->coupling, place).text);
    if (request_stop(dap, point, line))
        stops_with_serial(dap->coupling, point->serial)->log = log;
    else
        log_point_free(log);
}

static void place_at_data(struct dap *dap, struct point *point, struct buffer *line)
{
    const char *access = wished(point, "accessType");

    buffer_printf(line, "STOP REFERENCE %s", wished(point, "dataId"));
    if (!access || strcmp(access, "write") == 0)
        buffer_add_text(line, " WRITE");
    else if (strcmp(access, "read") == 0)
        buffer_add_text(line, " READ");
    request_stop(dap, point, line);
}

void point_place(struct dap *dap, struct point *point)
{
    struct buffer line = {0};

    buffer_truncate(&point->problem, 0);
    if (!dap->coupling)
        refuse(point, "the machine is not under SPY");
    else if (point->kind == POINT_DATA)
        place_at_data(dap, point, &line);
    else
        place_at_address(dap, point, &line);
    buffer_free(&line);
}

/* CLEAR itself would also take any other stop that covers the address. */
void point_lift(struct dap *dap, struct point *point)
{
    struct coupling *coupling = dap->coupling;
    struct stop *stop = coupling ? stops_with_serial(coupling, point->serial) : NULL;

    if (stop && !is_shared(dap, point, point->serial)) {
        const char *kind = stop->kind == STOP_AT      ? "AT"
                           : stop->kind == STOP_BREAK ? "BREAK"
                                                      : "REFERENCE";
        struct place place = place_of(stop->probe.from, stop->probe.virtual);
        ask_echo(dap, phrase_of("CLEAR %s %s", kind, place_for_request(coupling, place).text).text);
        stops_remove(coupling, stop);
    }
    point->serial = 0;
}
