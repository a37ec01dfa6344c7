#include "server/spy/stops.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/place.h"
#include "server/spy/run.h"

void stops_start(struct stops *stops)
{
    for (unsigned i = 0; i < CONDITIONS; i++) {
        stops->when[i] = (struct directive){.action = ACTION_STOP, .trace = true};
        stops->on[i] = stops->when[i];
    }
    stops->on[CONDITION_PRIVOP] = (struct directive){.action = ACTION_GO_ON};
}

void stop_release(struct stop *stop)
{
    blob_release(stop->macro);
    guard_free(stop->guard);
    log_point_free(stop->log);
    stop->log = NULL;
    stop->macro = NULL;
    stop->guard = NULL;
}

void stops_free(struct stops *stops)
{
    for (size_t i = 0; i < stops->count; i++)
        stop_release(&stops->items[i]);
    memory_free(stops->items);
    memory_free(stops->armed);
}

static bool repeats(const struct stop *one, const struct stop *other)
{
    if (one->kind != other->kind)
        return false;
    if (one->kind == STOP_BREAK)
        return one->number == other->number;
    if (one->kind >= STOP_WHEN)
        return stop_condition(one) == stop_condition(other) && one->number == other->number;
    return one->probe.from == other->probe.from && one->probe.to == other->probe.to &&
           one->probe.virtual == other->probe.virtual;
}

struct stop *stops_find(const struct coupling *coupling, const struct stop *like)
{
    for (size_t i = 0; i < coupling->stops.count; i++)
        if (repeats(&coupling->stops.items[i], like))
            return &coupling->stops.items[i];
    return NULL;
}

struct stop *stops_with_serial(const struct coupling *coupling, uint64_t serial)
{
    for (size_t i = 0; i < coupling->stops.count; i++)
        if (coupling->stops.items[i].serial == serial)
            return &coupling->stops.items[i];
    return NULL;
}

static struct stop *append(struct stops *stops)
{
    stops->items = memory_grow(stops->items, stops->count, &stops->capacity, sizeof *stops->items);
    stops->items[stops->count] = (struct stop){.serial = ++stops->last_serial};
    return &stops->items[stops->count++];
}

/* The tests of the probes point into the list, so they are taken out before it changes. */
bool stops_add(struct coupling *coupling, const struct stop *stop)
{
    struct stop *place = stops_find(coupling, stop);
    struct stop taken = *stop;

    if (!place && coupling->stops.count >= MOST_STOPS) {
        stop_release(&taken);
        return spy_refuse(coupling, "THERE ARE %d STOPS ALREADY: CLEAR SOME", MOST_STOPS);
    }
    stops_disarm(coupling);
    place = place ? place : append(&coupling->stops);
    stop_release(place);
    *place = taken;
    place->serial = ++coupling->stops.last_serial;
    coupling->stops.revision++;
    return true;
}

void stops_remove(struct coupling *coupling, struct stop *stop)
{
    struct stops *stops = &coupling->stops;

    stops_disarm(coupling);
    stop_release(stop);
    stops->revision++;
    stops->count--;
    memmove(stop, stop + 1, (size_t)(stops->items + stops->count - stop) * sizeof *stop);
}

static bool applies(const struct coupling *coupling, const struct stop *stop)
{
    if (stop->kind == STOP_BREAK)
        return true;
    return coupling->monitor != (stop->kind == STOP_WHEN);
}

void stops_pass(struct coupling *coupling, enum probe_kind last)
{
    struct stops *stops = &coupling->stops;
    const struct machine *machine = coupling->objet->machine;

    stops->passed_at.cycles = machine_cycles(machine);
    stops->passed_at.address = machine_status(machine).address;
    for (size_t i = 0; i < stops->count; i++)
        stops->items[i].passed = stops->items[i].probe.kind <= last;
}

static bool is_passed(const struct coupling *coupling, const struct stop *stop,
                      const struct probe_hit *hit)
{
    const struct stops *stops = &coupling->stops;

    return stop->passed && !stops->searching && !hit->by_device &&
           hit->instruction == stops->passed_at.address &&
           machine_cycles(coupling->objet->machine) == stops->passed_at.cycles;
}

struct span {
    uint64_t first;
    uint64_t last;
};

static bool overlap(struct span one, struct span other)
{
    return one.first <= other.last && other.first <= one.last;
}

/* True if any of the virtual bytes now lies among the real ones. */
static bool maps_into(const struct machine *machine, struct span virtual, struct span real)
{
    for (uint64_t at = virtual.first;
         at <= virtual.last && at - virtual.first < MACHINE_MOST_STORAGE;) {
        uint64_t last = at + machine_page_part(machine, at, virtual.last - at + 1) - 1;
        uint64_t first;
        if (machine_translate(machine, at, &first) &&
            overlap((struct span){first, first + (last - at)}, real))
            return true;
        at = last + 1;
    }
    return false;
}

/* An operand may span pages that lie apart, and a device knows real addresses only. */
static bool touches(const struct machine *machine, const struct probe *probe,
                    const struct probe_hit *hit)
{
    struct span watched = {probe->from, probe->to};
    struct span named = {hit->address, hit->address + hit->length - 1};
    struct span real = {hit->real, hit->real + hit->length - 1};

    if (!machine_status(machine).translating || probe->virtual != hit->by_device)
        return overlap(watched, probe->virtual ? named : real);
    return hit->by_device ? maps_into(machine, watched, real) : maps_into(machine, named, watched);
}

static bool meets(const struct machine *machine, const struct probe *probe,
                  const struct probe_hit *hit)
{
    if (probe->kind != hit->kind)
        return false;
    if (probe->kind == PROBE_ADDRESS)
        return probe->from == (probe->virtual ? hit->instruction : hit->real_instruction);
    if (probe->kind == PROBE_OPCODE)
        return probe->from == hit->opcode || probe->from == hit->family;
    /* A store may be the second half of an update. */
    return (hit->store || probe->fetches) && touches(machine, probe, hit);
}

struct stop *stops_met(const struct coupling *coupling, enum stop_kind kind,
                       const struct probe_hit *hit)
{
    struct stop *of_reads = NULL; /* for a store, only if no stop there watches stores */

    for (size_t i = 0; i < coupling->stops.count; i++) {
        struct stop *stop = &coupling->stops.items[i];
        if (stop->kind != kind || !applies(coupling, stop) ||
            (stop->log && coupling->stops.searching) ||
            !meets(coupling->objet->machine, &stop->probe, hit) || is_passed(coupling, stop, hit) ||
            !guard_holds(stop->guard, coupling))
            continue;
        if (kind != STOP_REFERENCE || !hit->store || stop->probe.stores)
            return stop;
        of_reads = of_reads ? of_reads : stop;
    }
    return of_reads;
}

static const struct directive *directives(const struct coupling *coupling)
{
    return coupling->monitor ? coupling->stops.on : coupling->stops.when;
}

static const struct stop *find_rule(const struct coupling *coupling, unsigned condition,
                                    unsigned code)
{
    struct stop like = stop_of_rule(coupling->monitor ? STOP_ON : STOP_WHEN, condition);

    like.number = code;
    const struct stop *rule = stops_find(coupling, &like);
    return rule && guard_holds(rule->guard, coupling) ? rule : NULL;
}

const struct stop *stops_rule(const struct coupling *coupling, const struct probe_hit *hit)
{
    if (hit->kind == PROBE_PRIVILEGED)
        return find_rule(coupling, CONDITION_PRIVOP, ANY_CODE);
    if (hit->kind != PROBE_INTERRUPTION)
        return NULL;
    const struct stop *rule = find_rule(coupling, hit->interruption, hit->code);
    return rule ? rule : find_rule(coupling, hit->interruption, ANY_CODE);
}

struct directive stops_directive(const struct coupling *coupling, const struct probe_hit *hit)
{
    const struct stop *rule = stops_rule(coupling, hit);

    if (rule)
        return rule->directive;
    if (hit->kind == PROBE_INTERRUPTION)
        return directives(coupling)[hit->interruption];
    if (hit->kind == PROBE_PRIVILEGED)
        return directives(coupling)[CONDITION_PRIVOP];
    return (struct directive){.action = ACTION_GO_ON};
}

/* Probes. */

void stops_arm_probe(struct coupling *coupling, struct probe probe)
{
    struct stops *stops = &coupling->stops;

    stops->armed =
        memory_grow(stops->armed, stops->armed_count, &stops->armed_capacity, sizeof *stops->armed);
    stops->armed[stops->armed_count++] = probe;
    probe_add(coupling->objet->machine, &probe);
}

static bool test_guard(void *context, uint16_t code)
{
    const struct stop *stop = context;

    (void)code;
    return guard_holds(stop->guard, stop->coupling);
}

/* An interruption is asked about before its cycle is counted, so a passage would count twice. */
static bool test_rule(void *context, uint16_t code)
{
    const struct stop *rule = context;

    return (rule->number == ANY_CODE || rule->number == code) &&
           (guard_counts(rule->guard) || guard_holds(rule->guard, rule->coupling));
}

static bool test_flag(void *context, uint16_t code)
{
    (void)code;
    return *(const bool *)context;
}

static void arm_stop(struct coupling *coupling, struct stop *stop)
{
    struct probe probe = stop->probe;

    stop->coupling = coupling;
    probe.context = stop;
    if (probe.kind == PROBE_INTERRUPTION)
        probe.test = test_rule;
    else if (stop->guard)
        probe.test = test_guard;
    stops_arm_probe(coupling, probe);
}

static bool watched(const struct coupling *coupling, unsigned condition)
{
    struct directive directive = directives(coupling)[condition];

    if (directive.action != ACTION_GO_ON || directive.trace)
        return true;
    return condition == CONDITION_PRIVOP && coupling->trace.on && !coupling->monitor;
}

void stops_arm(struct coupling *coupling)
{
    struct stops *stops = &coupling->stops;

    if (stops->current)
        return;
    stops_disarm(coupling);
    for (size_t i = 0; i < stops->count; i++)
        if (applies(coupling, &stops->items[i]))
            arm_stop(coupling, &stops->items[i]);
    for (unsigned class = 0; class < CONDITION_PRIVOP; class ++) {
        struct probe probe = {.kind = PROBE_INTERRUPTION, .from = class};
        if (!watched(coupling, class)) {
            probe.test = test_flag;
            probe.context = &stops->every_interruption_now;
        }
        if (!probe.test || stops->every_interruption)
            stops_arm_probe(coupling, probe);
    }
    if (watched(coupling, CONDITION_PRIVOP))
        stops_arm_probe(coupling, (struct probe){.kind = PROBE_PRIVILEGED});
    trace_arm(coupling);
    stops->current = true;
}

void stops_disarm(struct coupling *coupling)
{
    struct stops *stops = &coupling->stops;

    trace_detach(coupling);
    while (stops->armed_count > 0)
        probe_remove(coupling->objet->machine, &stops->armed[--stops->armed_count]);
    stops->current = false;
}

struct stop stop_of_kind(enum stop_kind kind)
{
    static const enum probe_kind probes[] = {
        [STOP_BREAK] = PROBE_ADDRESS,      [STOP_AT] = PROBE_ADDRESS,
        [STOP_INSTRUCTION] = PROBE_OPCODE, [STOP_REFERENCE] = PROBE_REFERENCE,
        [STOP_WHEN] = PROBE_INTERRUPTION,  [STOP_ON] = PROBE_INTERRUPTION,
    };

    return (struct stop){.kind = kind, .probe.kind = probes[kind]};
}

struct stop stop_of_rule(enum stop_kind kind, unsigned condition)
{
    struct stop rule = stop_of_kind(kind);

    rule.number = ANY_CODE;
    rule.probe.from = rule.probe.to = condition;
    if (condition == CONDITION_PRIVOP)
        rule.probe.kind = PROBE_PRIVILEGED;
    return rule;
}

unsigned stop_condition(const struct stop *rule)
{
    return (unsigned)rule->probe.from;
}

/* Saving. */

static void directive_state(struct directive *directive, struct state *state)
{
    struct directive at_first = *directive;

    STATE_FIELD(state, directive->action, 4);
    STATE_FIELD(state, directive->trace, 1);
    state_require(state, directive->action <= ACTION_STOP);
    if (state->version >= 3)
        STATE_FIELD(state, directive->chosen, 1);
    else
        directive->chosen =
            directive->action != at_first.action || directive->trace != at_first.trace;
}

static void rule_state(const struct coupling *coupling, struct stop *rule, struct state *state)
{
    directive_state(&rule->directive, state);
    if (!state_require(state, rule->probe.from < CONDITIONS && rule->number <= ANY_CODE &&
                                  condition_name(coupling, stop_condition(rule))))
        rule->probe.from = CONDITION_PRIVOP;
    rule->probe = stop_of_rule(rule->kind, stop_condition(rule)).probe;
}

void stop_state(const struct coupling *coupling, struct stop *stop, struct state *state)
{
    STATE_FIELD(state, stop->kind, 4);
    if (!state_require(state, stop->kind <= (state->version >= 3 ? STOP_ON : STOP_REFERENCE)))
        stop->kind = STOP_BREAK;
    stop->probe.kind = stop_of_kind(stop->kind).probe.kind;
    machine_address_state(coupling->objet->machine, &stop->probe.from, state);
    machine_address_state(coupling->objet->machine, &stop->probe.to, state);
    STATE_FIELD(state, stop->probe.virtual, 1);
    STATE_FIELD(state, stop->probe.fetches, 1);
    STATE_FIELD(state, stop->probe.stores, 1);
    STATE_FIELD(state, stop->number, 4);
    STATE_FIELD(state, stop->hits, 8);
    state_blob(state, &stop->macro);
    if (state->version < 3)
        return;
    STATE_FIELD(state, stop->passed, 1);
    guard_state(coupling, &stop->guard, state);
    if (stop->kind >= STOP_WHEN)
        rule_state(coupling, stop, state);
}

void stops_state(struct coupling *coupling, struct state *state)
{
    struct stops *stops = &coupling->stops;
    uint32_t count = 0;

    for (size_t i = 0; i < stops->count; i++)
        count += !stops->items[i].log;
    for (unsigned i = 0; i < CONDITIONS; i++) {
        directive_state(&stops->when[i], state);
        directive_state(&stops->on[i], state);
    }
    if (state->version >= 3) {
        STATE_FIELD(state, stops->passed_at.cycles, 8);
        machine_address_state(coupling->objet->machine, &stops->passed_at.address, state);
    }
    STATE_FIELD(state, count, 4);
    for (size_t i = 0; state->loading && i < count && state_require(state, count <= MOST_STOPS);
         i++)
        stop_state(coupling, append(stops), state);
    for (size_t i = 0; !state->loading && i < stops->count; i++)
        if (!stops->items[i].log)
            stop_state(coupling, &stops->items[i], state);
}
