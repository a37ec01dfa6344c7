/*
 * The client's breakpoints. Each stands for a stop of SPY's, and each stop at an address has one,
 * wherever it was set. A point outlasts its stop if the coupling or the program changes.
 */
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/dap/private.h"

static json_t *describe(struct dap *dap, const struct point *point)
{
    const struct coupling *coupling = dap->coupling;
    const struct stop *stop = coupling ? stops_with_serial(coupling, point->serial) : NULL;
    json_t *breakpoint = json_pack("{si sb}", "id", point->id, "verified", stop != NULL);

    if (!stop) {
        json_object_set_new(breakpoint, "message", dap_text(buffer_text(&point->problem)));
        json_object_set_new(breakpoint, "reason", json_string(coupling ? "failed" : "pending"));
        if (point->kind == POINT_SOURCE)
            json_object_set(breakpoint, "line", json_object_get(point->wish, "line"));
    } else if (point->kind != POINT_DATA) {
        struct place place = place_of(stop->probe.from, stop->probe.virtual);
        reference_add(coupling, breakpoint, "instructionReference", place);
        source_add_line(dap, breakpoint, "source", place_statement(coupling, place));
    }
    return breakpoint;
}

static void tell(struct dap *dap, const struct point *point, const char *reason)
{
    dap_tell(dap, "breakpoint",
             json_pack("{ss so}", "reason", reason, "breakpoint", describe(dap, point)));
}

/* It takes over the wish. */
static struct point *add(struct dap *dap, enum point_kind kind, const char *file, json_t *wish)
{
    dap->points =
        memory_grow(dap->points, dap->point_count, &dap->point_capacity, sizeof *dap->points);
    dap->points[dap->point_count] = (struct point){
        .id = ++dap->last_point,
        .kind = kind,
        .wish = wish,
        .file = file ? memory_string(file) : NULL,
    };
    return &dap->points[dap->point_count++];
}

static void discard(struct dap *dap, struct point *point)
{
    json_decref(point->wish);
    memory_free(point->file);
    buffer_free(&point->problem);
    dap->point_count--;
    memmove(point, point + 1, (size_t)(dap->points + dap->point_count - point) * sizeof *point);
}

/* Setting. */

struct group {
    enum point_kind kind;
    const char *file;
};

static bool is_in(const struct dap *dap, const struct point *point, struct group group)
{
    if (point->kind != group.kind || !group.file)
        return point->kind == group.kind;
    return point->foreign ? source_is(dap, point->file, group.file)
                          : strcmp(point->file, group.file) == 0;
}

static bool same_member(const json_t *one, const json_t *other, const char *key)
{
    const json_t *first = json_object_get(one, key);
    const json_t *second = json_object_get(other, key);

    return first && second ? json_equal(first, second) : first == second;
}

static const char *const keys[] = {"line",      "name",         "instructionReference",
                                   "offset",    "dataId",       "accessType",
                                   "condition", "hitCondition", "logMessage"};

/* The ledger does not count JSON, so nothing of any size is kept. */
static json_t *essence_of(json_t *wish)
{
    json_t *essence = json_object();

    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        json_t *member = json_object_get(wish, keys[i]);
        if (json_is_integer(member) ||
            (json_is_string(member) && json_string_length(member) <= DAP_LONGEST_LINE))
            json_object_set(essence, keys[i], member);
    }
    return essence;
}

static bool same_wish(const json_t *one, const json_t *other)
{
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (!same_member(one, other, keys[i]))
            return false;
    return true;
}

static bool is_wished(const struct point *point, json_t *wishes)
{
    json_t *wish;
    size_t index;

    json_array_foreach (wishes, index, wish)
        if (same_wish(point->wish, wish))
            return true;
    return false;
}

/* One that is asked for again keeps its stop, and so its count of hits and any macro. */
static struct point *grant(struct dap *dap, struct group group, json_t *wish)
{
    struct point *point = NULL;

    for (size_t i = 0; !point && i < dap->point_count; i++)
        if (is_in(dap, &dap->points[i], group) && same_wish(dap->points[i].wish, wish))
            point = &dap->points[i];
    if (!point)
        point = add(dap, group.kind, group.file, essence_of(wish));
    if (point->foreign && group.file) {
        memory_free(point->file);
        point->file = memory_string(group.file);
    }
    point->foreign = false;
    if (point->serial == 0)
        point_place(dap, point);
    return point;
}

/* An empty text is no condition, and an offset of zero no offset. */
static bool check_wish(struct job *job, enum point_kind kind, json_t *wish)
{
    static const char *const texts[] = {"condition", "hitCondition", "logMessage", "accessType"};
    static const char *const places[] = {"line", "name", "instructionReference", "dataId"};
    const char *text = NULL;
    json_int_t number = 0;

    if (!(kind == POINT_SOURCE
              ? job_unpack(job, wish, "{sI}", "line", &number)
              : job_unpack(job, wish, "{ss s?I}", places[kind], &text, "offset", &number)) ||
        !job_check_line(job, text))
        return false;
    if (number == 0)
        json_object_del(wish, "offset");
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        text = "";
        if (!job_unpack(job, wish, "{s?s}", texts[i], &text) || !job_check_line(job, text))
            return false;
        if (!text[strspn(text, " ")])
            json_object_del(wish, texts[i]);
    }
    return true;
}

static bool check_wishes(struct dap *dap, struct job *job, struct group group, json_t *wishes)
{
    size_t count = json_array_size(wishes);
    json_t *wish;
    size_t index;

    if (wishes && !json_is_array(wishes))
        return job_fail(job, "breakpoints is to be a list");
    for (size_t i = 0; i < dap->point_count; i++)
        count += !is_in(dap, &dap->points[i], group) && !dap->points[i].foreign;
    if (count > MOST_STOPS)
        return job_fail(job, "there would be over %d breakpoints: remove some", MOST_STOPS);
    json_array_foreach (wishes, index, wish)
        if (!check_wish(job, group.kind, wish))
            return false;
    return true;
}

static bool set_group(struct dap *dap, struct job *job, struct group group)
{
    json_t *wishes = json_object_get(job->arguments, "breakpoints");
    json_t *wish;
    size_t index;

    if (!check_wishes(dap, job, group, wishes))
        return false;
    for (size_t i = dap->point_count; i-- > 0;) {
        if (is_in(dap, &dap->points[i], group) && !is_wished(&dap->points[i], wishes)) {
            point_lift(dap, &dap->points[i]);
            discard(dap, &dap->points[i]);
        }
    }
    json_t *granted = json_array();
    json_array_foreach (wishes, index, wish)
        json_array_append_new(granted, describe(dap, grant(dap, group, wish)));
    job_add(job, "breakpoints", granted);
    return true;
}

/* The protocol's first form had only a list of lines. */
static void convert_lines(json_t *arguments)
{
    json_t *wishes = json_array();
    json_t *line;
    size_t index;

    json_array_foreach (json_object_get(arguments, "lines"), index, line)
        json_array_append_new(wishes, json_pack("{sO}", "line", line));
    json_object_set_new(arguments, "breakpoints", wishes);
}

bool job_set_breakpoints(struct dap *dap, struct job *job)
{
    json_t *source = json_object_get(job->arguments, "source");
    const char *file = source_named(dap, job, source);

    if (!json_object_get(job->arguments, "breakpoints"))
        convert_lines(job->arguments);
    if (file && json_object_get(source, "path") &&
        !json_integer_value(json_object_get(source, "sourceReference")))
        source_remember(dap, file);
    return file && set_group(dap, job, (struct group){POINT_SOURCE, file});
}

bool job_set_function_breakpoints(struct dap *dap, struct job *job)
{
    return set_group(dap, job, (struct group){.kind = POINT_FUNCTION});
}

bool job_set_instruction_breakpoints(struct dap *dap, struct job *job)
{
    return set_group(dap, job, (struct group){.kind = POINT_INSTRUCTION});
}

bool job_set_data_breakpoints(struct dap *dap, struct job *job)
{
    return set_group(dap, job, (struct group){.kind = POINT_DATA});
}

/* Following the coupling. */

static bool goes_by_symbols(const struct point *point)
{
    return !point->foreign && (point->kind == POINT_SOURCE || point->kind == POINT_FUNCTION);
}

void points_set_again(struct dap *dap)
{
    for (size_t i = 0; i < dap->point_count; i++)
        if (goes_by_symbols(&dap->points[i]))
            point_lift(dap, &dap->points[i]);
    for (size_t i = 0; i < dap->point_count; i++) {
        if (dap->points[i].serial == 0) {
            point_place(dap, &dap->points[i]);
            tell(dap, &dap->points[i], "changed");
        }
    }
}

static bool is_known(const struct dap *dap, const struct stop *stop)
{
    for (size_t i = 0; i < dap->point_count; i++)
        if (dap->points[i].serial == stop->serial)
            return true;
    return false;
}

static void adopt(struct dap *dap, const struct stop *stop)
{
    struct place place = place_of(stop->probe.from, stop->probe.virtual);
    const struct source_line *statement = place_statement(dap->coupling, place);
    struct point *point =
        statement && statement->address == place_in_symbols(dap->coupling, place)
            ? add(dap, POINT_SOURCE, statement->file,
                  json_pack("{sI}", "line", (json_int_t)statement->number - 1 + dap->first_line))
            : add(dap, POINT_INSTRUCTION, NULL,
                  json_pack("{so}", "instructionReference", reference_of(dap->coupling, place)));

    point->serial = stop->serial;
    point->foreign = true;
    tell(dap, point, "new");
}

void points_reconcile(struct dap *dap)
{
    const struct stops *stops = &dap->coupling->stops;

    for (size_t i = dap->point_count; i-- > 0;) {
        struct point *point = &dap->points[i];
        if (point->serial != 0 && !stops_with_serial(dap->coupling, point->serial)) {
            tell(dap, point, "removed");
            discard(dap, point);
        }
    }
    for (size_t i = 0; i < stops->count; i++)
        if (stops->items[i].probe.kind == PROBE_ADDRESS && !is_known(dap, &stops->items[i]))
            adopt(dap, &stops->items[i]);
}

/* An address means nothing in the next program, but a line or a name may. */
void points_let_go(struct dap *dap)
{
    for (size_t i = dap->point_count; i-- > 0;) {
        struct point *point = &dap->points[i];
        struct stop *stop = stops_with_serial(dap->coupling, point->serial);
        if (stop && stop->log)
            stops_remove(dap->coupling, stop);
        point->serial = 0;
        buffer_truncate(&point->problem, 0);
        buffer_add_text(&point->problem, "the machine is not under SPY");
        tell(dap, point, goes_by_symbols(point) ? "changed" : "removed");
        if (!goes_by_symbols(point))
            discard(dap, point);
    }
}

void points_remove_own(struct dap *dap)
{
    for (size_t i = dap->point_count; i-- > 0;) {
        if (!dap->points[i].foreign) {
            point_lift(dap, &dap->points[i]);
            discard(dap, &dap->points[i]);
        }
    }
}

void points_free(struct dap *dap)
{
    while (dap->point_count > 0)
        discard(dap, &dap->points[dap->point_count - 1]);
    memory_free(dap->points);
}
