#include "server/spy/line_step.h"

#include <sys/param.h>

#include "emu/history/review.h"
#include "server/spy/past.h"
#include "server/spy/run.h"

enum {
    MOST_WITHOUT_SOURCE = 1000, /* instructions of a runner's that a step goes through */
    FIRST_REACH = 1 << 8,       /* instructions that BACK LINE looks at; then ever more */
    REACH_FACTOR = 16,
    LAST_REACH = 1 << 24,
};

/* A statement may lie in several pieces, and the table may be replaced meanwhile. */
struct statement {
    bool known;
    bool at_start;
    uint32_t number;
    const void *file; /* only ever compared */
};

static struct statement statement_at(const struct coupling *coupling, uint64_t address)
{
    struct place place = place_of_program(coupling->objet->machine, address);
    const struct source_line *line = place_statement(coupling, place);

    if (!line)
        return (struct statement){0};
    return (struct statement){true, line->address == place_in_symbols(coupling, place),
                              line->number, line->file};
}

static struct statement statement_here(const struct coupling *coupling)
{
    return statement_at(coupling, machine_status(coupling->objet->machine).address);
}

/* True if coming to the instruction begins a statement, after one of `before` was executed. */
static bool begins(struct statement now, struct statement before)
{
    return now.known && (now.at_start || now.number != before.number || now.file != before.file);
}

/* Forwards. */

struct line_step {
    bool over;
    bool begun;
    bool replaying;
    struct statement from;
    unsigned without_source;
    bool called; /* by the latest instruction, which is to come back to `link` */
    struct place link;
};

/* Under a runner, what has no source is the runner's own code, and of no interest. */
static bool has_arrived(const struct coupling *coupling, struct line_step *step)
{
    struct statement now = statement_here(coupling);

    if (now.known || !step->from.known)
        return !step->from.known || begins(now, step->from);
    return !coupling->objet->overseer.context || ++step->without_source > MOST_WITHOUT_SOURCE;
}

static void take_instruction(struct coupling *coupling, struct line_step *step)
{
    const struct machine *machine = coupling->objet->machine;
    struct place place = place_of_instruction(machine);
    struct instruction next = instruction_at(machine, place.address);
    bool unseen = step->from.known && next.branches && !statement_at(coupling, next.target).known;
    bool over = step->over || !next.calls || unseen; /* which also passes over a block's loading */

    step->called = next.calls && !over && statement_here(coupling).known;
    step->link = place_after(place, next.length);
    if (over)
        run_step_over(coupling, false);
    else
        run_steps(coupling, 1, false);
}

static enum progress step_forwards(struct coupling *coupling, void *context, struct slice *slice)
{
    struct line_step *step = context;

    (void)slice;
    if (step->begun &&
        (coupling->halt != HALT_COUNT || (step->replaying && past_ends_run(coupling))))
        return PROGRESS_DONE;
    if (step->called && !statement_here(coupling).known) {
        step->called = false;
        run_until_return(coupling, step->link);
    } else if (step->begun && has_arrived(coupling, step)) {
        if (!coupling->capture)
            report_position(coupling, "STOPPED");
        return PROGRESS_DONE;
    } else {
        take_instruction(coupling, step);
    }
    step->begun = true;
    run_hush(coupling);
    return PROGRESS_MORE;
}

void line_step(struct coupling *coupling, bool over)
{
    static const struct activity_type type = {.step = step_forwards};

    run_abandon(coupling);
    struct line_step *step = activity_start(coupling, &type, sizeof *step);
    if (!step)
        return;
    coupling_note_move(coupling, MOVE_RUN);
    step->over = over;
    step->from = statement_here(coupling);
    step->replaying = vm_in_past(coupling->objet);
}

/* Backwards. The latest instructions are replayed, to see where statements began. */

struct beginning {
    bool seen;
    uint64_t instructions;
    uint64_t address;
};

struct line_search {
    const struct coupling *coupling;
    struct history_review review;
    uint64_t origin; /* the count of instructions that it started from */
    uint64_t reach;
    bool in_problem_state; /* then a supervisor's statements are passed over */
    bool gone;             /* to what it has found */
    struct statement previous;
    struct beginning latest;
    struct beginning one_before;
};

static bool begin_review(void *context)
{
    struct line_search *search = context;

    search->previous = statement_here(search->coupling);
    search->latest = search->one_before = (struct beginning){0};
    return true;
}

static void see_instruction(void *context, uint64_t address, const uint8_t *code)
{
    struct line_search *search = context;
    struct statement now = statement_at(search->coupling, address);
    uint64_t instructions = machine_instructions(search->coupling->objet->machine);

    (void)code;
    if (search->in_problem_state && !machine_status(search->coupling->objet->machine).problem)
        return;
    if (begins(now, search->previous) && instructions < search->origin) {
        search->one_before = search->latest;
        search->latest = (struct beginning){true, instructions, address};
    }
    search->previous = now.known ? now : search->previous;
}

static void see_interruption(void *context, const struct probe_hit *hit)
{
    (void)context;
    (void)hit;
}

static void see_pause(void *context)
{
    (void)context;
}

static void see_input(void *context, const struct input *input, bool by_cp)
{
    (void)context;
    (void)input;
    (void)by_cp;
}

static void look_further(struct coupling *coupling, struct line_search *search)
{
    search->reach = search->reach ? search->reach * REACH_FACTOR : FIRST_REACH;
    search->review = (struct history_review){
        .from_instructions = search->origin - MIN(search->origin, search->reach),
        .to_cycles = MACHINE_NEVER,
        .context = search,
        .begin = begin_review,
        .instruction = see_instruction,
        .interruption = see_interruption,
        .pause = see_pause,
        .input = see_input,
    };
    history_review(coupling->objet->history, &search->review);
}

/* After a fault the machine has been put back before the instruction, which does not count. */
static struct beginning goal_of(const struct coupling *coupling, const struct line_search *search)
{
    const struct machine *machine = coupling->objet->machine;
    bool failed = coupling_at_ending(coupling) && coupling->ending.failed;

    return failed && search->latest.address == machine_status(machine).address ? search->one_before
                                                                               : search->latest;
}

static enum progress step_backwards(struct coupling *coupling, void *context, struct slice *slice)
{
    struct line_search *search = context;

    if (search->gone)
        return PROGRESS_DONE;
    enum history_progress progress = past_travel(coupling, slice);
    if (progress != HISTORY_ARRIVED)
        return progress == HISTORY_TRAVELLING ? PROGRESS_MORE : PROGRESS_DONE;
    struct beginning goal = goal_of(coupling, search);
    bool has_seen_all =
        search->review.from_instructions <= history_extent(coupling->objet->history).first;
    if (!goal.seen && !has_seen_all && search->reach < LAST_REACH) {
        look_further(coupling, search);
        return PROGRESS_MORE;
    }
    search->gone = true;
    if (goal.seen)
        past_go_to(coupling, goal.instructions);
    else
        past_go_back(coupling, 1);
    return PROGRESS_MORE;
}

void line_step_back(struct coupling *coupling)
{
    static const struct activity_type type = {.step = step_backwards,
                                              .release = past_release_journey};
    const struct machine *machine = coupling->objet->machine;

    if (!statement_here(coupling).known && !coupling->objet->overseer.context) {
        past_go_back(coupling, 1);
        return;
    }
    run_abandon(coupling);
    struct line_search *search = activity_start(coupling, &type, sizeof *search);
    if (!search)
        return;
    coupling_freeze(coupling);
    coupling_note_move(coupling, MOVE_BACK);
    search->coupling = coupling;
    search->in_problem_state = machine_status(machine).problem;
    search->origin = machine_instructions(machine);
    look_further(coupling, search);
}
