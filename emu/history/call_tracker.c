#include "emu/history/call_tracker.h"

#include <string.h>

#include "emu/architecture.h"
#include "emu/base/memory.h"
#include "emu/history/review.h"

enum {
    MOST_SUSPENDED = 32, /* the oldest is forgotten */
    SEEN_SLOTS = 256,
    LOOK_BACK = 1 << 14, /* instructions between the two states of knowledge, at least */
};

struct stack {
    struct open_call *calls; /* the earliest first */
    size_t count;
    size_t capacity;
    uint64_t dropped; /* earlier ones still, for which there was no room */
};

struct suspended {
    struct stack stack;
    uint64_t resume;
    uint64_t area; /* tells apart tasks that share code */
};

/* All that is known at one moment. */
struct knowledge {
    bool valid;
    uint64_t since; /* counts of instructions: where the review began, and this moment */
    uint64_t instructions;
    uint64_t cycles;
    uint64_t revision;
    struct stack stack;
    struct suspended suspended[MOST_SUSPENDED]; /* the latest last */
    size_t suspended_count;
    uint64_t seen[SEEN_SLOTS]; /* the links of recent calls, open or not */

    /* The latest instruction, until it is known where that has led. */
    bool pending;
    uint64_t address;
    uint64_t next;
    uint8_t code[LONGEST_INSTRUCTION];
};

struct call_tracker {
    struct machine *machine;
    struct history_review review;
    uint64_t goal; /* the count of instructions at which the review will end */
    struct knowledge now;
    struct knowledge earlier; /* so that a few steps back cost little */
};

/* Stacks. */

static struct stack stack_copy(const struct stack *stack)
{
    struct stack copy = *stack;

    copy.capacity = stack->count;
    copy.calls = stack->count > 0 ? memory_new(stack->count, sizeof *copy.calls) : NULL;
    if (copy.calls)
        memcpy(copy.calls, stack->calls, stack->count * sizeof *copy.calls);
    return copy;
}

static void push(struct stack *stack, const struct open_call *call)
{
    if (stack->count == MOST_CALLS) {
        memmove(stack->calls, stack->calls + 1, --stack->count * sizeof *call);
        stack->dropped++;
    }
    stack->calls = memory_grow(stack->calls, stack->count, &stack->capacity, sizeof *call);
    stack->calls[stack->count++] = *call;
}

static void empty(struct stack *stack)
{
    stack->count = 0;
    stack->dropped = 0;
}

static void forget(struct knowledge *known)
{
    memory_free(known->stack.calls);
    for (size_t i = 0; i < known->suspended_count; i++)
        memory_free(known->suspended[i].stack.calls);
    *known = (struct knowledge){0};
}

static void copy_knowledge(struct knowledge *to, const struct knowledge *from)
{
    forget(to);
    *to = *from;
    to->stack = stack_copy(&from->stack);
    for (size_t i = 0; i < from->suspended_count; i++)
        to->suspended[i].stack = stack_copy(&from->suspended[i].stack);
}

/* Interruptions, and their ends. */

static struct stack take_suspended(struct knowledge *known, size_t index)
{
    struct suspended *each = &known->suspended[index];
    struct stack stack = each->stack;

    memmove(each, each + 1, (--known->suspended_count - index) * sizeof *each);
    return stack;
}

static void suspend(struct call_tracker *tracker, uint64_t resume)
{
    struct knowledge *known = &tracker->now;

    if (known->suspended_count == MOST_SUSPENDED)
        memory_free(take_suspended(known, 0).calls);
    known->suspended[known->suspended_count++] =
        (struct suspended){stack_copy(&known->stack), resume, calls_first_area(tracker->machine)};
}

static bool take_up(struct call_tracker *tracker, uint64_t address)
{
    struct knowledge *known = &tracker->now;
    uint64_t area = calls_first_area(tracker->machine);
    size_t best = MOST_SUSPENDED;

    for (size_t i = 0; i < known->suspended_count; i++) {
        const struct suspended *each = &known->suspended[i];
        if (each->resume == address &&
            (best == MOST_SUSPENDED || each->area == area || known->suspended[best].area != area))
            best = i;
    }
    if (best == MOST_SUSPENDED)
        return false;
    memory_free(known->stack.calls);
    known->stack = take_suspended(known, best);
    return true;
}

/*
 * A status was loaded that no interruption is known to have left. The handler may be passing over
 * the failed instruction, or starting the routine of a supervisor call. Anything else is a program
 * whose callers are not known.
 */
static void resume_elsewhere(struct call_tracker *tracker, uint64_t address)
{
    struct stack *stack = &tracker->now.stack;
    size_t depth = stack->count;

    while (depth > 0 && !stack->calls[depth - 1].interrupted)
        depth--;
    const struct open_call *latest = depth > 0 ? &stack->calls[depth - 1] : NULL;
    struct machine_status status = machine_status(tracker->machine);
    if (latest && address - latest->site <= RETURN_REACH)
        stack->count = depth - 1;
    else if (latest && latest->interruption == INTERRUPTION_SVC && !status.waiting &&
             !status.problem && calls_first_area(tracker->machine) == latest->first_area &&
             !call_precedes(tracker->machine, address))
        stack->count = depth;
    else
        empty(stack);
}

/* Calls and returns. */

static void call(struct call_tracker *tracker, struct machine_status to)
{
    struct knowledge *known = &tracker->now;
    struct stack *stack = &known->stack;

    /* Coroutines take turns by calling each other's links. */
    if (stack->count > 0 && stack->calls[stack->count - 1].resume == to.address) {
        stack->count--;
        return;
    }
    known->seen[known->next / 2 % SEEN_SLOTS] = known->next;
    push(stack, &(struct open_call){.site = known->address,
                                    .resume = known->next,
                                    .entry = to.address,
                                    .virtual = to.translating});
}

static void return_by(struct stack *stack, uint64_t link)
{
    for (size_t i = stack->count; i-- > 0;) {
        const struct open_call *open = &stack->calls[i];
        if (i + 1 == stack->count ? link_ends_call(open, link) : open->resume == link) {
            stack->count = i;
            return;
        }
    }
}

/* An instruction that stays where it is has failed, or is not finished. */
static void follow(struct call_tracker *tracker, struct machine_status to)
{
    struct knowledge *known = &tracker->now;
    uint64_t link;

    if (!known->pending || to.address == known->address)
        return;
    known->pending = false;
    struct probe_branch branch = {known->address, to.address};
    enum transfer transfer = to.address == known->next
                                 ? TRANSFER_JUMP
                                 : transfer_of(tracker->machine, branch, known->code, &link);
    if (transfer == TRANSFER_CALL)
        call(tracker, to);
    else if (transfer == TRANSFER_RETURN)
        return_by(&known->stack, link);
    else if (transfer == TRANSFER_RESUME && !take_up(tracker, to.address))
        resume_elsewhere(tracker, to.address);
}

/* The witness. */

static void see_instruction(void *context, uint64_t address, const uint8_t *code)
{
    struct call_tracker *tracker = context;
    struct knowledge *known = &tracker->now;
    unsigned length = instruction_shape(tracker->machine, code).length;

    if (address != known->next) {
        struct machine_status status = machine_status(tracker->machine);
        status.address = address; /* which need not be up to date within a run */
        follow(tracker, status);
    }
    known->pending = true;
    known->address = address;
    known->next = address + length;
    for (unsigned i = 0; i < length; i += 2)
        memcpy(known->code + i, code + i, 2);
}

static void see_interruption(void *context, const struct probe_hit *hit)
{
    struct call_tracker *tracker = context;
    struct open_call interruption = call_of_interruption(tracker->machine, hit);

    /* What a supervisor call leaves in the old status is not where the instruction led. */
    if (hit->interruption != INTERRUPTION_SVC)
        follow(tracker, hit->old_status);
    tracker->now.pending = false;
    if (interruption.entry == interruption.resume && hit->interruption != INTERRUPTION_SVC &&
        !hit->old_status.waiting)
        return; /* it was only noted, to be served later */
    if (hit->old_status.waiting)
        empty(&tracker->now.stack);
    else
        suspend(tracker, interruption.resume);
    const struct linkage *linkage = tracker->machine->architecture->linkage;
    bool resumes = linkage && linkage->resuming_classes >> hit->interruption & 1;
    if (!resumes || !take_up(tracker, interruption.entry))
        push(&tracker->now.stack, &interruption);
}

static void note_moment(struct call_tracker *tracker, struct knowledge *known)
{
    known->valid = true;
    known->cycles = machine_cycles(tracker->machine);
    known->instructions = machine_instructions(tracker->machine);
}

static void see_pause(void *context)
{
    struct call_tracker *tracker = context;
    uint64_t instructions = machine_instructions(tracker->machine);
    const struct knowledge *earlier = &tracker->earlier;

    follow(tracker, machine_status(tracker->machine));
    if (instructions + LOOK_BACK <= tracker->goal &&
        (!earlier->valid || earlier->instructions + LOOK_BACK <= instructions)) {
        copy_knowledge(&tracker->earlier, &tracker->now);
        note_moment(tracker, &tracker->earlier);
    }
}

/* CP may end an interruption on the program's behalf. A debugger's jump leaves the chain alone. */
static void see_input(void *context, const struct input *input, bool by_cp)
{
    struct call_tracker *tracker = context;
    uint64_t address = machine_status(tracker->machine).address;

    if (input->kind == INPUT_RESET || input->kind == INPUT_IPL || input->kind == INPUT_SYSTEM) {
        empty(&tracker->now.stack);
        while (tracker->now.suspended_count > 0)
            memory_free(take_suspended(&tracker->now, 0).calls);
    } else if (by_cp && input->kind == INPUT_END_DIAGNOSE && address != tracker->now.next) {
        take_up(tracker, address);
    }
}

static bool begin(void *context)
{
    struct call_tracker *tracker = context;

    if (tracker->review.from_cycles == 0)
        tracker->now.since = machine_instructions(tracker->machine);
    return true;
}

struct call_tracker *call_tracker_create(struct machine *machine)
{
    struct call_tracker *tracker = memory_new(1, sizeof *tracker);

    tracker->machine = machine;
    tracker->review = (struct history_review){
        .to_cycles = MACHINE_NEVER,
        .context = tracker,
        .begin = begin,
        .instruction = see_instruction,
        .interruption = see_interruption,
        .pause = see_pause,
        .input = see_input,
    };
    return tracker;
}

void call_tracker_free(struct call_tracker *tracker)
{
    if (tracker) {
        forget(&tracker->now);
        forget(&tracker->earlier);
    }
    memory_free(tracker);
}

/* True if it tells of an earlier moment of this history, or of this one. */
static bool leads_here(const struct call_tracker *tracker, const struct knowledge *known,
                       struct history_extent extent)
{
    return known->valid && known->revision == extent.revision &&
           known->instructions >= extent.first && known->cycles <= machine_cycles(tracker->machine);
}

static bool is_of_use(const struct call_tracker *tracker, const struct knowledge *known,
                      struct history_extent extent, uint64_t from)
{
    return leads_here(tracker, known, extent) && known->since <= from &&
           known->instructions >= from;
}

bool call_tracker_study(struct call_tracker *tracker, struct history *history, uint64_t reach)
{
    struct history_extent extent = history_extent(history);
    uint64_t goal = machine_instructions(tracker->machine);
    uint64_t from = goal - extent.first > reach ? goal - reach : extent.first;

    if (!is_of_use(tracker, &tracker->earlier, extent, from))
        forget(&tracker->earlier);
    if (!is_of_use(tracker, &tracker->now, extent, from))
        copy_knowledge(&tracker->now, &tracker->earlier);
    else if (tracker->now.cycles == machine_cycles(tracker->machine))
        return false;
    if (!tracker->now.valid || tracker->now.cycles == 0)
        forget(&tracker->now);
    tracker->goal = goal;
    tracker->review.from_cycles = tracker->now.cycles;
    tracker->review.from_instructions = tracker->now.valid ? 0 : from;
    tracker->now.valid = false;
    tracker->now.revision = extent.revision;
    history_review(history, &tracker->review);
    return true;
}

void call_tracker_arrived(struct call_tracker *tracker)
{
    note_moment(tracker, &tracker->now);
}

/* A link in a register is left over if its call was seen, and is not open. */
static void drop_left_over(const struct knowledge *known, struct call_chain *chain)
{
    size_t kept = 0;
    bool doubtful = false;

    for (size_t i = 0; i < chain->count; i++) {
        const struct open_call *each = &chain->calls[i];
        bool guessed = each->evidence == EVIDENCE_REGISTER;
        doubtful |= guessed && known->seen[each->resume / 2 % SEEN_SLOTS] == each->resume;
        if (!guessed || !doubtful)
            chain->calls[kept++] = *each;
    }
    chain->count = kept;
}

bool call_tracker_chain(const struct call_tracker *tracker, struct history *history,
                        struct call_chain *chain)
{
    const struct knowledge *known = &tracker->now;
    const struct stack *stack = &known->stack;
    struct history_extent extent = history_extent(history);

    if (!leads_here(tracker, known, extent) || known->cycles != machine_cycles(tracker->machine))
        return false;
    chain->count = stack->count;
    for (size_t i = 0; i < stack->count; i++)
        chain->calls[i] = stack->calls[stack->count - 1 - i];
    calls_complete(tracker->machine, chain);
    drop_left_over(known, chain);
    if (stack->dropped > 0) {
        chain->count = stack->count;
        chain->end = CHAIN_TOO_LONG;
    }
    chain->seen_open = stack->count + stack->dropped;
    chain->reviewed = known->since > extent.first ? known->instructions - known->since : 0;
    return true;
}
