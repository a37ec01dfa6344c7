#include "emu/history/review.h"

#include <sys/param.h>

#include "emu/history/parts.h"

enum {
    INSTRUCTIONS_PER_STEP = 1 << 16,
    EVENTS_PER_STEP = 1000,
};

static enum history_progress come_home(struct history *history)
{
    journey_go_home(history);
    return HISTORY_ARRIVED;
}

static void show_inputs(struct history *history, const struct history_review *review)
{
    const struct input *input;

    while (history->log.next_input < history->journey.end.input && (input = replay_input(history)))
        review->input(review->context, input, replay_serves_diagnose(history));
}

static enum history_progress show(struct history *history, const atomic_bool *cut)
{
    const struct history_review *review = history->journey.context;
    const struct machine *machine = history->machine;
    struct machine_limits limits = {
        .cycles = MIN(review->to_cycles, history->journey.end.cycles),
        .instructions = machine_instructions(machine) + INSTRUCTIONS_PER_STEP,
        .cut = cut,
    };

    for (size_t i = 0; i < EVENTS_PER_STEP && !history->astray; i++) {
        if (replay_burst(history, &limits).event == MACHINE_PROBED) {
            review->interruption(review->context, probe_latest_hit(machine));
            continue;
        }
        review->pause(review->context);
        show_inputs(history, review);
        if (machine_cycles(machine) >= limits.cycles)
            return come_home(history);
        if (machine_instructions(machine) >= limits.instructions || (cut && atomic_load(cut)))
            break;
    }
    return HISTORY_TRAVELLING;
}

static enum history_progress begin(struct history *history)
{
    const struct history_review *review = history->journey.context;

    if (!review->begin(review->context))
        return come_home(history);
    probe_observe(history->machine, review->instruction, review->context);
    for (unsigned class = 0; class < INTERRUPTION_CLASSES; class ++)
        probe_add(history->machine, &(struct probe){.kind = PROBE_INTERRUPTION, .from = class});
    history->journey.step = show;
    return HISTORY_TRAVELLING;
}

/* At full speed. The inputs of the first moment are left for the witness to see. */
static enum history_progress run_up(struct history *history, const atomic_bool *cut)
{
    const struct history_review *review = history->journey.context;
    const struct machine *machine = history->machine;
    struct machine_limits limits = journey_limits(history, history->journey.end.cycles, cut);

    for (size_t i = 0; i < EVENTS_PER_STEP && !history->astray; i++) {
        bool early = machine_instructions(machine) < review->from_instructions;
        if (machine_cycles(machine) >= limits.cycles ||
            (!early && machine_cycles(machine) >= review->from_cycles))
            return begin(history);
        if (machine_instructions(machine) >= limits.instructions || (cut && atomic_load(cut)))
            break;
        while (replay_input(history))
            continue;
        struct machine_limits leg = limits;
        if (early)
            leg.instructions = MIN(leg.instructions, review->from_instructions);
        else
            leg.cycles = MIN(leg.cycles, review->from_cycles);
        replay_burst(history, &leg);
    }
    return HISTORY_TRAVELLING;
}

static bool precedes(const struct history *history, const struct moment *moment)
{
    const struct history_review *review = history->journey.context;

    return moment->input <= history->journey.end.input &&
           moment->cycles <= history->journey.end.cycles &&
           (moment->cycles < review->from_cycles ||
            moment->instructions < review->from_instructions);
}

static enum history_progress set_out(struct history *history, const atomic_bool *cut)
{
    size_t index = history->checkpoint_count - 1;

    (void)cut;
    while (index > 0 && !precedes(history, &history->checkpoints[index].moment))
        index--;
    checkpoint_restore(history, &history->checkpoints[index]);
    history->journey.step = run_up;
    return HISTORY_TRAVELLING;
}

void history_review(struct history *history, struct history_review *review)
{
    journey_start(history, set_out, true);
    history->journey.context = review;
}
