#include "server/spy/guard.h"

#include "emu/base/memory.h"
#include "server/spy/coupling.h"

struct guard {
    struct expression *expression;
    bool counts;

    /* The rest is for one that counts. Moments are counts of cycles. */
    uint64_t passages;
    uint64_t latest;
    uint64_t times_held;
    uint64_t held_at[GUARD_MOST_REMEMBERED]; /* a ring */
};

struct guard *guard_create(struct expression *expression)
{
    if (!expression)
        return NULL;
    struct guard *guard = memory_new(1, sizeof *guard);
    guard->expression = expression;
    guard->counts = expression_counts(expression);
    return guard;
}

struct guard *guard_copy(const struct guard *guard)
{
    return guard ? guard_create(expression_copy(guard->expression)) : NULL;
}

void guard_free(struct guard *guard)
{
    if (guard)
        expression_free(guard->expression);
    memory_free(guard);
}

static bool evaluate(const struct guard *guard, const struct coupling *coupling, int64_t *value,
                     struct error *why)
{
    struct scene scene = {
        .coupling = coupling,
        .machine = coupling->objet->machine,
        .hits = guard->passages,
        .count = guard->counts ? trace_count_now(coupling) : 0,
    };

    return expression_value(guard->expression, &scene, value, why);
}

static bool is_true(const struct guard *guard, const struct coupling *coupling)
{
    int64_t value = 0;

    return !evaluate(guard, coupling, &value, NULL) || value != 0;
}

static bool held_at(const struct guard *guard, uint64_t moment)
{
    for (size_t i = 0; i < GUARD_MOST_REMEMBERED && i < guard->times_held; i++)
        if (guard->held_at[i] == moment)
            return true;
    return false;
}

static bool is_new_passage(const struct guard *guard, const struct coupling *coupling, uint64_t now)
{
    if (coupling->stops.searching)
        return false;
    return guard->passages == 0 || now > guard->latest ||
           (now < guard->latest && !vm_in_past(coupling->objet));
}

bool guard_holds(struct guard *guard, const struct coupling *coupling)
{
    if (!guard || !guard->counts)
        return !guard || is_true(guard, coupling);
    uint64_t now = machine_cycles(coupling->objet->machine);
    if (!is_new_passage(guard, coupling, now))
        return held_at(guard, now);
    if (now < guard->latest) /* the past was altered */
        guard->times_held = 0;
    guard->latest = now;
    guard->passages++;
    if (!is_true(guard, coupling))
        return false;
    guard->held_at[guard->times_held++ % GUARD_MOST_REMEMBERED] = now;
    return true;
}

bool guard_counts(const struct guard *guard)
{
    return guard && guard->counts;
}

void guard_explain(const struct guard *guard, struct coupling *coupling)
{
    struct error why;
    int64_t value;

    if (guard && !evaluate(guard, coupling, &value, &why))
        spy_say(coupling, "IF %s HAS NO VALUE HERE: %s", expression_text(guard->expression),
                why.message);
}

void guard_describe(const struct guard *guard, struct buffer *line)
{
    if (guard)
        buffer_printf(line, " IF %s", expression_text(guard->expression));
}

/* No history outlasts a restart, so only the latest passage is remembered. */
void guard_state(const struct coupling *coupling, struct guard **guard, struct state *state)
{
    struct expression *expression = *guard && !state->loading ? (*guard)->expression : NULL;

    expression_state(coupling, &expression, state);
    if (state->loading) {
        guard_free(*guard);
        *guard = guard_create(expression);
    }
    if (*guard) {
        STATE_FIELD(state, (*guard)->passages, 8);
        STATE_FIELD(state, (*guard)->latest, 8);
    }
}
