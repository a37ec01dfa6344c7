/* SUBMIT. The program is assembled first, to learn which of the student's macros go with it. */
#include "server/cp/computing.h"
#include "server/s360/course/functions.h"
#include "server/s360/course/private.h"

static void find_macros(struct call *call)
{
    struct errand *errand = call->context;
    if (!file_ends_in(errand->work.files[0].name, MARKING_PROGRAM_ENDINGS))
        return;
    struct verdict_on_case verdict = sitting_end(errand_build(errand, NULL, NULL));
    buffer_truncate(&errand->said, 0);
    if (verdict.kind != MARK_PASSED)
        buffer_printf(&errand->said, "It is handed in, but %s\n", buffer_text(&verdict.reason));
    verdict_free(&verdict);
}

static void hand_in(struct call *call)
{
    const struct errand *errand = call->context;
    struct error error;
    if (member_hand_in(&errand->member, &errand->assignment, &errand->work, errand->time,
                       &call->reply, &error))
        buffer_add_text(&call->reply, buffer_text(&errand->said));
    else
        call_refuse(call, CALL_FAILED, "%s", error.message);
}

static void macros_found(struct call *call)
{
    call_chore(call, hand_in, NULL);
}

static void gathered(struct call *call)
{
    const struct errand *errand = call->context;
    if (call->result == CALL_DONE && errand->word_count > 0)
        call_compute(call, find_macros, macros_found);
}

void function_submit(struct call *call)
{
    errand_start(call, gathered);
}
