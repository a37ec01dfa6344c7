#include "server/spy/operations.h"

#include <string.h>

#include "server/spy/place.h"
#include "server/spy/script.h"

static void log_handover(const struct coupling *coupling, const char *line)
{
    struct user *user = coupling->espion->user;

    if (coupling_remote(coupling)) {
        user_log(user, "SPY: %s SHOWS %s TO THE SUBSYSTEM: %s", user->name,
                 coupling->objet->user->name, line);
    }
}

/* A line of a macro that is the subsystem's. The macro waits beneath it until the next FINISH. */
struct handover {
    struct buffer ebcdic;
    bool delivered;
};

static enum progress step_handover(struct coupling *coupling, void *context, struct slice *slice)
{
    (void)coupling;
    (void)context;
    (void)slice;
    return PROGRESS_READ;
}

static void release_handover(struct coupling *coupling, void *context)
{
    (void)coupling;
    buffer_free(&((struct handover *)context)->ebcdic);
}

static const struct activity_type handover_type = {.step = step_handover,
                                                   .release = release_handover};

void operations_hand_over(struct coupling *coupling, const char *line)
{
    struct handover *handover = activity_start(coupling, &handover_type, sizeof *handover);

    if (!handover)
        return;
    if (codepage_encode(&coupling->espion->user->cp->codepage, line, &handover->ebcdic) &&
        handover->ebcdic.length < LONGEST_REQUEST)
        log_handover(coupling, line);
    else
        request_refuse_unknown(coupling, line);
}

/* The line that waits for the subsystem, once; or null. */
static const struct buffer *take_handover(struct coupling *coupling)
{
    struct activity *top = activity_find(coupling, NULL);
    struct handover *handover = top && top->type == &handover_type ? top->context : NULL;
    if (!handover || handover->delivered)
        return NULL;
    handover->delivered = true;
    return &handover->ebcdic;
}

static void take_request(struct coupling *coupling, const char *line)
{
    if (strlen(line) >= LONGEST_REQUEST) {
        spy_refuse(coupling, "THE LINE HAS OVER %d CHARACTERS: SPLIT IT", LONGEST_REQUEST - 1);
    } else if (coupling->draft) {
        draft_take(coupling, line);
    } else if (!request_try(coupling, line)) {
        coupling->outcome = OUTCOME_UNKNOWN;
        log_handover(coupling, line);
    }
}

bool operation_under_way(const struct coupling *coupling)
{
    return coupling->request_at == machine_instructions(coupling->espion->machine);
}

void operation_begin(struct coupling *coupling, enum operation_kind kind, const char *line)
{
    coupling->request_at = machine_instructions(coupling->espion->machine);
    coupling->outcome = OUTCOME_DONE;
    if (kind == OPERATION_REQUEST) {
        take_request(coupling, line);
    } else if (kind == OPERATION_UNKNOWN) {
        request_refuse_unknown(coupling, line);
    } else {
        struct activity *served = activity_find(coupling, &handover_type);
        coupling->in_subsystem = false;
        if (served)
            activity_end_above(coupling, served->below);
    }
}

static void leave(struct call *call)
{
    vm_uncouple(call->vm, "LOGSPY", false);
}

enum diagnose_result operation_continue(struct coupling *coupling, enum operation_kind kind,
                                        struct slice *slice, struct operation_answer *answer)
{
    enum progress progress = activities_run(coupling, slice);
    if (progress == PROGRESS_MORE)
        return DIAGNOSE_AGAIN;
    if (progress == PROGRESS_WAITING)
        return DIAGNOSE_WAITING;

    coupling->objet_runs = false;
    coupling_freeze(coupling);
    if (coupling->leaving)
        return vm_call(coupling->espion, slice, leave);
    answer->condition = kind == OPERATION_FINISH ? coupling->draft != NULL : coupling->outcome;
    answer->line = take_handover(coupling);
    if (answer->line)
        answer->condition = OUTCOME_UNKNOWN;
    coupling->in_subsystem |= answer->condition == OUTCOME_UNKNOWN;
    coupling->request_at = MACHINE_NEVER;
    return DIAGNOSE_ENDED;
}
