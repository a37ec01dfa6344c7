/*
 * CHECK. It computes a short while at a time, with the crew at home in between, so that a program
 * that runs for long holds up neither a backup nor anybody's assembly.
 */
#include <string.h>

#include "server/cp/computing.h"
#include "server/s360/course/functions.h"
#include "server/s360/course/private.h"

#define TURN (4 * NANOSECONDS_PER_MILLISECOND)

/* False if no case is left. An assembly that is cut short leaves no sitting, and is done again. */
static bool begin_case(struct errand *errand)
{
    const struct bundle *cases = &errand->assignment.cases;
    while (errand->next_file < cases->count &&
           !marking_case_name(&cases->files[errand->next_file], &errand->case_name))
        errand->next_file++;
    if (errand->next_file == cases->count)
        return false;
    errand->sitting = errand_build(errand, cases, buffer_text(&errand->case_name));
    if (computing_is_cut_short(errand->call))
        errand_drop_sitting(errand);
    return true;
}

/* A runaway would take the service's time on every case, to tell the student nothing new. */
static void end_case(struct errand *errand)
{
    struct verdict_on_case verdict = sitting_end(errand->sitting);
    errand->sitting = NULL;
    errand->next_file++;
    verdict_show(&verdict, buffer_text(&errand->case_name), &errand->said);
    errand->passed += verdict.kind == MARK_PASSED;
    errand->stopped =
        verdict.kind == MARK_UNBUILT ||
        (verdict.kind == MARK_FAULTED && strstr(buffer_text(&verdict.reason), "LIMIT REACHED"));
    verdict_free(&verdict);
}

static void take_turn(struct call *call)
{
    struct errand *errand = call->context;
    uint64_t began = thread_cpu_time();
    const char *objection = computing_objection(call, 0);
    if (computing_is_cut_short(call) || (!objection && !errand->sitting && !begin_case(errand)))
        return;
    if (!objection && errand->spent > call->cp->settings->check_seconds * NANOSECONDS_PER_SECOND)
        objection = "this takes longer than the service allows; only your teacher can mark it";
    if (objection) {
        buffer_printf(&errand->said, "  %s\n", objection);
        errand->stopped = true;
    } else if (errand->sitting && sitting_advance(errand->sitting, thread_cpu_time() + TURN)) {
        end_case(errand);
    }
    errand->spent += thread_cpu_time() - began;
}

static void conclude(struct call *call)
{
    struct errand *errand = call->context;
    const struct bundle *cases = &errand->assignment.cases;
    size_t count = 0;
    for (size_t i = 0; i < cases->count; i++)
        count += marking_case_name(&cases->files[i], &errand->case_name);
    call_say(call, "%zu of %zu public case%s of %s passed%s. Nothing was handed in.",
             errand->passed, count, count == 1 ? "" : "s", errand->assignment.name,
             errand->stopped && count > 1 ? ", and no more were tried" : "");
    call->result = errand->passed == count ? CALL_DONE : CALL_FAILED;
}

static call_step turn_taken;

static void ask_for_turn(struct call *call)
{
    call_compute(call, take_turn, turn_taken);
}

/* A reply that is captured has a limit, and the conclusion must come within it. */
static void turn_taken(struct call *call)
{
    struct errand *errand = call->context;
    buffer_add_text(&call->reply, buffer_text(&errand->said));
    buffer_truncate(&errand->said, 0);
    errand->stopped |= call->captured && call->reply.length >= CALL_CAPTURE_LIMIT / 2;
    if (errand->stopped || errand->next_file == errand->assignment.cases.count)
        conclude(call);
    else
        call_continue(call, ask_for_turn);
}

static void gathered(struct call *call)
{
    const struct assignment *assignment = &((const struct errand *)call->context)->assignment;
    if (call->result != CALL_DONE)
        return;
    if (assignment->cases.count == 0)
        call_refuse(call, CALL_FAILED, "%s has no public cases; RUN tries a program",
                    assignment->name);
    else
        ask_for_turn(call);
}

void function_check(struct call *call)
{
    if (words_ended(&call->words))
        call_bad_operand(call, NULL);
    else
        errand_start(call, gathered);
}
