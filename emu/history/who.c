/*
 * Who changed these bytes? Stretches are replayed from the latest back, with probes on all that
 * could store there. The bytes are compared after each such event, so a store of the value that
 * was there already does not count.
 */
#include <string.h>
#include <sys/param.h>

#include "emu/architecture.h"
#include "emu/history/parts.h"
#include "emu/storage.h"

enum {
    INSTRUCTIONS_ALWAYS_REPLAYED = 50000000,
    LEAST_NARROWED = 50000, /* instructions */
    STRIDES = 64,
    EVENTS_PER_STEP = 1000,
};

static bool locate(const struct history *history, uint32_t offset, uint64_t *real)
{
    const struct history_question *question = &history->journey.question;
    return machine_locate(history->machine, question->address + offset, question->virtual, real);
}

static void take_sample(const struct history *history, struct sample *sample)
{
    const struct history_question *question = &history->journey.question;
    size_t first_part = machine_page_part(history->machine, question->address, question->length);
    uint32_t bounds[] = {0, (uint32_t)first_part, question->length};
    sample->readable = true;
    for (size_t part = 0; part < 2; part++) {
        uint32_t length = bounds[part + 1] - bounds[part];
        uint32_t offset = length > 0 ? bounds[part] : 0;
        uint64_t real;
        sample->readable = sample->readable && locate(history, offset, &real) &&
                           machine_read(history->machine, real, sample->bytes + offset, length);
        sample->pages[part] =
            sample->readable ? storage_frame(history->machine->storage, (uint32_t)real).page : NULL;
    }
}

static bool are_same(const struct journey *journey, const struct sample *a, const struct sample *b)
{
    return a->readable && b->readable && memcmp(a->bytes, b->bytes, journey->question.length) == 0;
}

static struct history_change suspect_now(const struct history *history, enum history_cause cause,
                                         const struct probe_hit *hit)
{
    struct history_change change = {
        .cause = cause,
        .hit = *hit,
        .virtual = machine_status(history->machine).translating,
        .instructions = machine_instructions(history->machine),
    };
    if (cause == CAUSE_INSTRUCTION || cause == CAUSE_DIAGNOSE) {
        instruction_fetch(history->machine, hit->instruction,
                          machine_status(history->machine).translating, change.code);
    }
    return change;
}

/* True if the bytes differ from when they were last seen. The caller then fills in the cause. */
static bool has_changed(struct history *history)
{
    struct journey *journey = &history->journey;
    struct sample now;
    take_sample(history, &now);
    if (!now.readable)
        return false;
    bool changed = journey->value.readable && !are_same(journey, &now, &journey->value);
    if (changed) {
        memcpy(history->answer.before, journey->value.bytes, journey->question.length);
        memcpy(history->answer.after, now.bytes, journey->question.length);
        journey->found = true;
    }
    journey->value = now;
    return changed;
}

static void blame(struct history *history, const struct history_change *culprit)
{
    struct history_change *answer = &history->answer;
    answer->cause = culprit->cause;
    answer->hit = culprit->hit;
    answer->virtual = culprit->virtual;
    answer->instructions = culprit->instructions;
    memcpy(answer->code, culprit->code, sizeof answer->code);
}

static void blame_now(struct history *history, enum history_cause cause,
                      const struct probe_hit *hit)
{
    struct history_change culprit = suspect_now(history, cause, hit);
    blame(history, &culprit);
}

static void watch_inputs(struct history *history)
{
    const struct machine *machine = history->machine;
    while (history->log.next_input < history->journey.end.input) {
        const struct input *input = replay_input(history);
        if (!input)
            return;
        if (!has_changed(history))
            continue;
        struct probe_hit hit = {.device = input->device};
        enum history_cause cause = input->kind == INPUT_ELAPSED ? CAUSE_TIMER : CAUSE_OUTSIDE;
        if (cause == CAUSE_OUTSIDE && replay_serves_diagnose(history)) {
            cause = CAUSE_DIAGNOSE;
            hit.instruction =
                machine_status(machine).address - machine->architecture->diagnose_length;
        }
        blame_now(history, cause, &hit);
    }
}

/* True if the latest change lies wholly within the interval timer. */
static bool only_timer_changed(const struct history *history)
{
    const struct journey *journey = &history->journey;
    const struct architecture *architecture = history->machine->architecture;
    for (uint32_t i = 0; i < journey->question.length; i++) {
        bool in_timer = journey->resident &&
                        journey->real + i - architecture->timer_address < architecture->timer_size;
        if (!in_timer && history->answer.before[i] != history->answer.after[i])
            return false;
    }
    return true;
}

/* A hit before an instruction makes it the suspect, and the next burst is that one instruction. */
static void watch_burst(struct history *history, struct machine_limits limits)
{
    struct journey *journey = &history->journey;
    uint64_t cycles = machine_cycles(history->machine);
    if (journey->suspected)
        limits.cycles = cycles + 1;
    bool probed = replay_burst(history, &limits).event == MACHINE_PROBED;
    struct probe_hit hit = probed ? *probe_latest_hit(history->machine) : (struct probe_hit){0};
    bool device = probed && hit.kind == PROBE_REFERENCE && hit.by_device;
    bool interruption = probed && hit.kind == PROBE_INTERRUPTION;

    if (has_changed(history)) {
        /* A tick meets no probe, so it is noticed at whatever ends the burst. */
        bool stored = journey->suspected && journey->suspect.hit.kind == PROBE_REFERENCE;
        if (!device && !stored && only_timer_changed(history))
            blame_now(history, CAUSE_TIMER, &hit);
        else if (device || interruption)
            blame_now(history, device ? CAUSE_DEVICE : CAUSE_INTERRUPTION, &hit);
        else if (journey->suspected)
            blame(history, &journey->suspect);
        else
            blame_now(history, CAUSE_OUTSIDE, &hit);
    }
    if (machine_cycles(history->machine) != cycles)
        journey->suspected = false;
    if (probed && !device && !interruption) {
        journey->suspect = suspect_now(history, CAUSE_INSTRUCTION, &hit);
        journey->suspected = true;
    }
}

static enum history_progress open_stretch(struct history *history, const atomic_bool *cut);

static enum history_progress close_stretch(struct history *history)
{
    struct journey *journey = &history->journey;
    if (journey->found) {
        journey_go_home(history);
        return HISTORY_ARRIVED;
    }
    journey->end = history->checkpoints[journey->stretch].moment;
    journey->step = open_stretch;
    return HISTORY_TRAVELLING;
}

static enum history_progress watch_stretch(struct history *history, const atomic_bool *cut)
{
    struct journey *journey = &history->journey;
    struct machine_limits limits = journey_limits(history, journey->end.cycles, cut);
    for (size_t i = 0; i < EVENTS_PER_STEP && !history->astray; i++) {
        watch_inputs(history);
        if (machine_cycles(history->machine) >= journey->end.cycles)
            return close_stretch(history);
        if (machine_instructions(history->machine) >= limits.instructions ||
            (cut && atomic_load(cut)))
            break;
        watch_burst(history, limits);
    }
    return HISTORY_TRAVELLING;
}

static void watch_stores(struct history *history, uint64_t address, bool virtual)
{
    struct probe probe = {
        .kind = PROBE_REFERENCE,
        .from = address,
        .to = address + history->journey.question.length - 1,
        .virtual = virtual,
        .stores = true,
    };
    probe_add(history->machine, &probe);
}

static enum history_progress start_watching(struct history *history)
{
    struct journey *journey = &history->journey;
    journey->suspected = false;
    journey->step = watch_stretch;
    take_sample(history, &journey->value);
    if (journey->question.virtual)
        watch_stores(history, journey->question.address, true);
    if (journey->resident)
        watch_stores(history, journey->real, false);
    if (journey->resident && journey->real < history->machine->architecture->assigned_storage) {
        probe_add(history->machine, &(struct probe){.kind = PROBE_PRIVILEGED});
        for (uint32_t kind = 0; kind < INTERRUPTION_CLASSES; kind++)
            probe_add(history->machine, &(struct probe){.kind = PROBE_INTERRUPTION, .from = kind});
    }
    return HISTORY_TRAVELLING;
}

static bool may_skim(const struct journey *journey)
{
    return !journey->question.thorough && journey->replayed > INSTRUCTIONS_ALWAYS_REPLAYED;
}

/*
 * A probe makes each store that it meets a hundred times dearer. So a stretch that is known to hold
 * a change is first crossed in strides without one, and watched only from the last that differs.
 */
static enum history_progress narrow_stretch(struct history *history, const atomic_bool *cut)
{
    struct journey *journey = &history->journey;
    uint64_t goal = MIN(journey->stride_start.moment.cycles + journey->stride, journey->end.cycles);
    struct machine_limits limits = journey_limits(history, goal, cut);
    replay(history, &limits);
    if (machine_cycles(history->machine) < goal)
        return HISTORY_TRAVELLING;

    struct sample before = journey->value;
    take_sample(history, &journey->value);
    if (!are_same(journey, &before, &journey->value)) {
        checkpoint_free(&journey->last_differing);
        journey->last_differing = journey->stride_start;
        journey->stride_start = (struct checkpoint){0};
        journey->differing_end = history_now(history);
    }
    checkpoint_free(&journey->stride_start);
    if (goal < journey->end.cycles) {
        journey->stride_start = checkpoint_capture(history);
        return HISTORY_TRAVELLING;
    }
    if (may_skim(journey) && journey->differing_end.cycles < journey->end.cycles) {
        history->answer.skimmed = true;
        journey->end = journey->differing_end;
    }
    checkpoint_restore(history, &journey->last_differing);
    return start_watching(history);
}

static enum history_progress start_narrowing(struct history *history)
{
    struct journey *journey = &history->journey;
    journey->stride = (journey->end.cycles - machine_cycles(history->machine)) / STRIDES + 1;
    journey->stride_start = checkpoint_capture(history);
    checkpoint_free(&journey->last_differing);
    journey->last_differing = checkpoint_capture(history);
    journey->differing_end = journey->end;
    journey->step = narrow_stretch;
    return HISTORY_TRAVELLING;
}

/* Two checkpoints share a page only if nothing was stored into it between them. */
static bool surely_untouched(const struct sample *start, const struct sample *end)
{
    return start->pages[0] && start->pages[1] && start->pages[0] == end->pages[0] &&
           start->pages[1] == end->pages[1];
}

static enum history_progress open_stretch(struct history *history, const atomic_bool *cut)
{
    (void)cut;
    struct journey *journey = &history->journey;
    probe_set_free(probe_swap(history->machine, NULL));
    if (!journey_open_stretch(history)) {
        journey_go_home(history);
        return HISTORY_EDGE;
    }
    struct sample end = journey->at_end;
    take_sample(history, &journey->value);
    journey->at_end = journey->value;
    if (surely_untouched(&journey->value, &end))
        return close_stretch(history);

    uint64_t length = journey->end.instructions - machine_instructions(history->machine);
    bool same = are_same(journey, &journey->value, &end);
    journey->replayed += length;
    if (same && may_skim(journey)) {
        history->answer.skimmed = true;
        return close_stretch(history);
    }
    bool differ = !same && journey->value.readable && end.readable && !journey->question.virtual;
    return differ && length > LEAST_NARROWED ? start_narrowing(history) : start_watching(history);
}

void history_ask(struct history *history, const struct history_question *question)
{
    journey_start(history, open_stretch, true);
    struct journey *journey = &history->journey;
    journey->question = *question;
    journey->resident = locate(history, 0, &journey->real);
    history->answer = (struct history_change){0};
    take_sample(history, &journey->at_end);
}

const struct history_change *history_answer(const struct history *history)
{
    return &history->answer;
}
