/*
 * Operands that lie close together share a window, if every way to the later passes the first:
 * the first makes one look-up for all, and tests the marks for every store among them. If that
 * fails, the interpreter takes over before any of them has run, so looking early cannot be told.
 */
#include "emu/base/least.h"
#include "emu/s360/native/plan.h"

enum {
    HOLDERS = 2,
    RECENT = 6, /* windows that an operand tries to join */
};

struct glazing {
    struct plan *plan;
    struct window *held[HOLDERS];
    unsigned first_open;
};

static bool is_known(const struct plan *plan, const struct node *instruction,
                     struct reference *reference)
{
    uint32_t address;
    if (!plan_knows(plan, instruction, reference->address, &address) || address > INT32_MAX ||
        address % reference->boundary || block_part(address, reference->length) < reference->length)
        return false;
    reference->address = (struct address){NO_REGISTER, NO_REGISTER, false, address};
    return true;
}

static struct window window_for(const struct reference *reference, bool known, unsigned position)
{
    struct window window = {
        .address = reference->address,
        .length = reference->length,
        .boundary = reference->boundary,
        .known = known,
        .closed = reference->address.plus_a,
        .opened = position,
    };
    if (known)
        window.address.displacement = block_of(window.address.displacement);
    return window;
}

/* Makes the window cover the other too, if one look-up can do for both. */
static bool widen(struct window *window, const struct window *other)
{
    if (window->known || other->known)
        return window->known == other->known &&
               window->address.displacement == other->address.displacement;
    int64_t distance = (int32_t)(other->address.displacement - window->address.displacement);
    int64_t step = window->boundary;
    int64_t from = distance < 0 ? -((step - 1 - distance) / step * step) : 0;
    int64_t to = (distance + other->length + step - 1) / step * step;
    to = to > window->length ? to : window->length;
    if (other->closed || window->address.base != other->address.base ||
        window->address.index != other->address.index || other->boundary > step ||
        distance % other->boundary || to - from > LONGEST_WINDOW)
        return false;
    window->address.displacement += (uint32_t)from;
    window->length = (uint32_t)(to - from);
    return true;
}

static unsigned holder_used_longest_ago(const struct glazing *glazing)
{
    return glazing->held[0] &&
           (!glazing->held[1] || glazing->held[1]->last_used < glazing->held[0]->last_used);
}

static bool can_hold(const struct glazing *glazing, const struct window *window)
{
    const struct window *rival = glazing->held[holder_used_longest_ago(glazing)];
    return window->holder || !rival || rival->last_used < window->opened;
}

static void hold(struct glazing *glazing, struct window *window)
{
    unsigned holder = holder_used_longest_ago(glazing);
    if (window->holder)
        return;
    if (glazing->held[holder])
        glazing->held[holder]->closed = true;
    glazing->held[holder] = window;
    window->holder = (uint8_t)(REG_WINDOW + holder);
}

/* A store beyond a branch may never run, and then its block would never be found fit for one. */
static struct window *join(struct glazing *glazing, const struct window *wanted, bool stores)
{
    struct plan *plan = glazing->plan;
    unsigned open = (unsigned)least(plan->window_count - glazing->first_open, RECENT);
    for (unsigned i = 1; i <= open; i++) {
        struct window *window = &plan->windows[plan->window_count - i];
        if (!window->closed && !(stores && window->past_branch && !window->stored) &&
            can_hold(glazing, window) && widen(window, wanted)) {
            hold(glazing, window);
            return window;
        }
    }
    return NULL;
}

static void place_reference(struct glazing *glazing, struct node *instruction, unsigned index)
{
    struct plan *plan = glazing->plan;
    struct survey *survey = &instruction->survey;
    struct reference *reference = &survey->references[index];
    struct window wanted = window_for(reference, is_known(plan, instruction, reference),
                                      position_of(instruction, index));
    bool alone = survey->takes_windows && instruction->patched; /* they may be in use already */
    struct window *window = alone ? NULL : join(glazing, &wanted, reference->stores);
    if (!window) {
        window = &plan->windows[plan->window_count++];
        *window = wanted;
        survey->may_miss = true;
    }
    if (reference->lasting)
        hold(glazing, window);
    window->stored |= reference->stores;
    unsigned used = position_of(instruction, reference->lasting ? MOST_REFERENCES : index);
    window->last_used = used > window->last_used ? used : window->last_used;
    reference->window = window;
}

static void note_effects(struct glazing *glazing, const struct survey *survey)
{
    struct plan *plan = glazing->plan;
    for (unsigned i = glazing->first_open; i < plan->window_count; i++) {
        struct window *window = &plan->windows[i];
        window->closed |= registers_in(window->address) & survey->writes;
        window->past_branch |= survey->branches;
    }
}

static void close_at_label(struct glazing *glazing, const struct node *instruction)
{
    struct plan *plan = glazing->plan;
    for (unsigned i = glazing->first_open; i < plan->window_count; i++)
        plan->windows[i].closed |= plan->windows[i].opened >= instruction->ways_from * POSITIONS;
}

void plan_windows(struct plan *plan)
{
    struct glazing glazing = {.plan = plan};
    plan->window_count = 0;
    for (unsigned i = 0; i < plan->count; i++) {
        struct node *instruction = plan->order[i];
        if (instruction->labelled)
            close_at_label(&glazing, instruction);
        if (instruction->careful)
            glazing.first_open = plan->window_count;
        for (unsigned r = 0; r < instruction->survey.reference_count; r++)
            place_reference(&glazing, instruction, r);
        note_effects(&glazing, &instruction->survey);
        if (instruction->careful || instruction->survey.takes_windows)
            glazing.first_open = plan->window_count;
    }
}
