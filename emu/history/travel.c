/*
 * Journeys into the past. A machine only runs forwards, so each restores a checkpoint and replays:
 * once to learn where its goal is, and once more to stop there.
 */
#include "emu/history/parts.h"

enum {
    RUN_UP = 1 << 14, /* instructions between a seek's last checkpoint and its goal */
};

void journey_start(struct history *history, journey_step *step, bool own_probes)
{
    history_follow_devices(history);
    history_cancel(history);
    if (!history->in_past)
        checkpoints_add(history);
    history->in_past = true;
    history->journey = (struct journey){
        .step = step,
        .origin = checkpoint_capture(history),
        .end = history_now(history),
        .own_probes = own_probes,
        .set_aside = own_probes ? probe_swap(history->machine, NULL) : NULL,
    };
}

void journey_end(struct history *history)
{
    struct journey *journey = &history->journey;
    if (!journey->step)
        return;
    if (journey->own_probes)
        probe_set_free(probe_swap(history->machine, journey->set_aside));
    if (journey->own_probes && machine_cycles(history->machine) != journey->origin.moment.cycles)
        probe_forget(history->machine); /* what they remember is of another moment */
    checkpoint_free(&journey->origin);
    checkpoint_free(&journey->stride_start);
    checkpoint_free(&journey->last_differing);
    journey->step = NULL;
}

void journey_go_home(struct history *history)
{
    checkpoint_restore(history, &history->journey.origin);
}

static void finish_journey(struct history *history)
{
    journey_end(history);
    history_check_arrival(history);
    checkpoints_trim(history);
}

void history_cancel(struct history *history)
{
    if (!history->journey.step || history_follow_devices(history))
        return;
    journey_go_home(history);
    finish_journey(history);
}

enum history_progress history_travel(struct history *history, const atomic_bool *cut)
{
    if (history_follow_devices(history) || !history->journey.step)
        return HISTORY_LOST;
    enum history_progress progress = history->journey.step(history, cut);
    if (history->astray)
        progress = HISTORY_LOST;
    if (progress != HISTORY_TRAVELLING)
        finish_journey(history);
    return progress;
}

struct machine_limits journey_limits(const struct history *history, uint64_t cycles,
                                     const atomic_bool *cut)
{
    return (struct machine_limits){
        .cycles = cycles,
        .instructions = machine_instructions(history->machine) + CHECKPOINT_INTERVAL,
        .cut = cut,
    };
}

static enum history_progress go_on_with(struct history *history, journey_step *step)
{
    history->journey.step = step;
    return HISTORY_TRAVELLING;
}

static enum history_progress stand_at_edge(struct history *history)
{
    checkpoint_restore(history, &history->checkpoints[0]);
    while (replay_input(history))
        continue;
    return HISTORY_EDGE;
}

/* Seeking. */

static enum history_progress run_to_cycle(struct history *history, const atomic_bool *cut)
{
    uint64_t target = history->journey.target;
    struct machine_limits limits = journey_limits(history, target, cut);
    bool paused = replay(history, &limits).event == MACHINE_PAUSED;
    return paused && machine_cycles(history->machine) >= target ? HISTORY_ARRIVED
                                                                : HISTORY_TRAVELLING;
}

static enum history_progress set_out_for_cycle(struct history *history, const atomic_bool *cut)
{
    (void)cut;
    struct journey *journey = &history->journey;
    size_t index = history->checkpoint_count;
    if (journey->target > history_present(history)->cycles)
        journey->target = history_present(history)->cycles;
    while (index > 0 && history->checkpoints[index - 1].moment.cycles > journey->target)
        index--;
    if (index == 0)
        return stand_at_edge(history);
    checkpoint_restore(history, &history->checkpoints[index - 1]);
    return go_on_with(history, run_to_cycle);
}

/* Checkpoints are laid ever closer to the goal, for the second run and for later journeys. */
static enum history_progress run_past_instruction(struct history *history, const atomic_bool *cut)
{
    struct journey *journey = &history->journey;
    uint64_t start = history->checkpoints[checkpoints_current(history)].moment.instructions;
    uint64_t distance = journey->target - start;
    uint64_t pause = journey->target + 1;
    if (distance > 2 * RUN_UP)
        pause = journey->target - (distance > 2 * CHECKPOINT_INTERVAL ? distance / 2 : RUN_UP);
    struct machine_limits limits = journey_limits(history, MACHINE_NEVER, cut);
    if (limits.instructions > pause)
        limits.instructions = pause;
    replay(history, &limits);

    uint64_t now = machine_instructions(history->machine);
    if (now > journey->target) {
        journey->target = machine_cycles(history->machine) - 1;
        return go_on_with(history, set_out_for_cycle);
    }
    if (now >= pause)
        checkpoints_add(history);
    return HISTORY_TRAVELLING;
}

static enum history_progress set_out_for_instruction(struct history *history,
                                                     const atomic_bool *cut)
{
    (void)cut;
    struct journey *journey = &history->journey;
    size_t index = history->checkpoint_count;
    while (index > 0 && history->checkpoints[index - 1].moment.instructions > journey->target)
        index--;
    if (index == 0)
        return stand_at_edge(history);
    checkpoint_restore(history, &history->checkpoints[index - 1]);
    return go_on_with(history, run_past_instruction);
}

void history_seek_instruction(struct history *history, uint64_t instructions)
{
    journey_start(history, set_out_for_instruction, true);
    history->journey.target = instructions;
}

static enum history_progress set_out_for_edge(struct history *history, const atomic_bool *cut)
{
    (void)cut;
    return stand_at_edge(history);
}

void history_go_back(struct history *history, uint64_t instructions)
{
    journey_start(history, set_out_for_instruction, true);
    uint64_t now = history->journey.origin.moment.instructions;
    if (instructions > now)
        history->journey.step = set_out_for_edge;
    else
        history->journey.target = now - instructions;
}

void history_seek_cycle(struct history *history, uint64_t cycles)
{
    journey_start(history, set_out_for_cycle, true);
    history->journey.target = cycles;
}

/* Searching. */

bool journey_open_stretch(struct history *history)
{
    struct journey *journey = &history->journey;
    size_t index = history->checkpoint_count;
    for (; index > 0; index--) {
        const struct moment *start = &history->checkpoints[index - 1].moment;
        if (start->cycles < journey->end.cycles || start->input < journey->end.input)
            break;
    }
    if (index == 0)
        return false;
    journey->stretch = index - 1;
    checkpoint_restore(history, &history->checkpoints[journey->stretch]);
    return true;
}

enum sighting {
    SIGHTED_NOTHING,
    SIGHTED_HIT,
    SIGHTED_END,
};

/* Replays a little of the stretch, and counts the hits that come before the journey's origin. */
static enum sighting count_hit(struct history *history, const atomic_bool *cut)
{
    struct journey *journey = &history->journey;
    struct machine_limits limits = journey_limits(history, journey->end.cycles, cut);
    bool probed = replay(history, &limits).event == MACHINE_PROBED;
    uint64_t now = machine_cycles(history->machine);
    if (!probed)
        return now >= journey->end.cycles ? SIGHTED_END : SIGHTED_NOTHING;
    if (now >= journey->origin.moment.cycles ||
        !journey->filter(journey->context, probe_latest_hit(history->machine)))
        return SIGHTED_NOTHING;
    journey->hits++;
    return SIGHTED_HIT;
}

static enum history_progress approach_hit(struct history *history, const atomic_bool *cut)
{
    enum sighting sighting = count_hit(history, cut);
    if (sighting == SIGHTED_HIT && history->journey.hits == history->journey.target)
        return HISTORY_ARRIVED;
    history->astray |= sighting == SIGHTED_END; /* the stops have changed meanwhile */
    return HISTORY_TRAVELLING;
}

static enum history_progress open_search(struct history *history, const atomic_bool *cut);

static enum history_progress scan_for_hits(struct history *history, const atomic_bool *cut)
{
    struct journey *journey = &history->journey;
    if (count_hit(history, cut) != SIGHTED_END)
        return HISTORY_TRAVELLING;
    struct checkpoint *start = &history->checkpoints[journey->stretch];
    if (journey->hits == 0) {
        journey->end = start->moment;
        return go_on_with(history, open_search);
    }
    journey->target = journey->hits;
    journey->hits = 0;
    checkpoint_restore(history, start);
    return go_on_with(history, approach_hit);
}

static enum history_progress open_search(struct history *history, const atomic_bool *cut)
{
    (void)cut;
    return journey_open_stretch(history) ? go_on_with(history, scan_for_hits)
                                         : stand_at_edge(history);
}

void history_search(struct history *history, history_filter *filter, void *context)
{
    journey_start(history, open_search, false);
    history->journey.filter = filter;
    history->journey.context = context;
}
