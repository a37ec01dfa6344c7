/* Ever longer stretches are reviewed from the latest back, with a look before each instruction. */
#include "emu/history/register_search.h"

#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"

enum {
    FIRST_LENGTH = 1 << 12, /* instructions */
    LONGEST_UNDIVIDED = 1 << 21,
    ALWAYS_REPLAYED = 20000000,
};

static uint64_t value_now(const struct register_search *search)
{
    return machine_register(search->machine, search->set, search->number);
}

/* True if the register has changed since the last look. That is then laid to the suspect. */
static bool look(struct register_search *search)
{
    uint64_t value = value_now(search);

    if (value == search->value)
        return false;
    bool skimmed = search->change.skimmed;
    search->change = search->suspect;
    search->change.skimmed = skimmed;
    store_be64(search->change.before, search->value);
    store_be64(search->change.after, value);
    search->value = value;
    search->finding = STRETCH_CHANGED;
    return true;
}

static void suspect(struct register_search *search, enum history_cause cause)
{
    search->suspect.cause = cause;
    search->suspect.instructions = machine_instructions(search->machine);
}

static void see_instruction(void *context, uint64_t address, const uint8_t *code)
{
    struct register_search *search = context;

    look(search);
    suspect(search, CAUSE_INSTRUCTION);
    search->suspect.hit.instruction = address;
    search->suspect.virtual = machine_status(search->machine).translating;
    memcpy(search->suspect.code, code, instruction_shape(search->machine, code).length);
}

static void see_interruption(void *context, const struct probe_hit *hit)
{
    struct register_search *search = context;
    bool disputed = search->suspect.cause == CAUSE_INSTRUCTION && look(search);

    suspect(search, CAUSE_INTERRUPTION);
    search->suspect.hit = *hit;
    look(search);
    if (disputed) {
        search->other_suspect = search->suspect;
        search->finding = STRETCH_DISPUTED;
    }
}

static void see_pause(void *context)
{
    look(context);
}

static void see_input(void *context, const struct input *input, bool by_cp)
{
    struct register_search *search = context;

    (void)input;
    if (!look(search))
        return;
    search->change.cause = by_cp ? CAUSE_DIAGNOSE : CAUSE_OUTSIDE;
    if (!by_cp)
        search->change.instructions = machine_instructions(search->machine);
}

/* Just after the disputed instruction: if the new value is not there yet, it was not the culprit.
 */
static void decide(struct register_search *search)
{
    search->finding = STRETCH_CHANGED;
    if (value_now(search) == load_be64(search->change.after))
        return;
    search->change.cause = CAUSE_INTERRUPTION;
    search->change.hit = search->other_suspect.hit;
    search->change.instructions = search->other_suspect.instructions;
}

static bool begin_stretch(void *context)
{
    struct register_search *search = context;

    if (search->deciding) {
        decide(search);
        return false;
    }
    search->start_cycles = machine_cycles(search->machine);
    search->value = search->value_at_start = value_now(search);
    search->finding = STRETCH_SAME;
    suspect(search, CAUSE_OUTSIDE);
    bool same = search->value == search->value_at_end;
    if (!search->thorough && search->replayed > ALWAYS_REPLAYED) {
        search->change.skimmed |= same;
        if (!same && search->length > LONGEST_UNDIVIDED)
            search->finding = STRETCH_TOO_LONG;
        if (same || search->finding == STRETCH_TOO_LONG)
            return false;
    }
    search->replayed += search->length;
    return true;
}

static void start(struct register_search *search, struct history *history, struct machine *machine)
{
    search->machine = machine;
    search->first = history_extent(history).first;
    search->end = machine_instructions(machine);
    search->length = FIRST_LENGTH;
    search->value_at_end = value_now(search);
    search->review = (struct history_review){
        .to_cycles = MACHINE_NEVER,
        .context = search,
        .begin = begin_stretch,
        .instruction = see_instruction,
        .interruption = see_interruption,
        .pause = see_pause,
        .input = see_input,
    };
}

static enum history_progress end_stretch(struct register_search *search)
{
    search->travelling = false;
    switch (search->finding) {
    case STRETCH_CHANGED:
        return HISTORY_ARRIVED;
    case STRETCH_DISPUTED:
        search->deciding = true;
        return HISTORY_TRAVELLING;
    case STRETCH_TOO_LONG:
        search->length /= 2;
        return HISTORY_TRAVELLING;
    default:
        break;
    }
    if (search->review.from_instructions <= search->first)
        return HISTORY_EDGE;
    search->end = search->review.from_instructions;
    search->review.to_cycles = search->start_cycles;
    search->value_at_end = search->value_at_start;
    search->length *= 2;
    return HISTORY_TRAVELLING;
}

enum history_progress register_search_step(struct register_search *search, struct history *history,
                                           struct machine *machine, const atomic_bool *cut)
{
    if (!search->machine)
        start(search, history, machine);
    if (!search->travelling) {
        search->length = MIN(search->length, search->end - search->first);
        search->review.from_instructions =
            search->deciding ? search->change.instructions + 1 : search->end - search->length;
        history_review(history, &search->review);
        search->travelling = true;
    }
    enum history_progress progress = history_travel(history, cut);
    return progress == HISTORY_ARRIVED ? end_stretch(search) : progress;
}
