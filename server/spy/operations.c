/* The further instructions of an ESPION's processor, by which conf/spy hands over its requests. */
#include "server/spy/operations.h"

#include "server/spy/place.h"
#include "server/spy/script.h"

enum {
    OPERATION_FINISH = 0x100,
    OPERATION_REQUEST = 0x104,
    OPERATION_UNKNOWN = 0x108,

    LONGEST_REQUEST = 1024, /* one that fills the ESPION's buffer may have been cut */
    ADDRESSING_EXCEPTION = 5,
    SPECIFICATION_EXCEPTION = 6,
};

static enum diagnose_result end(struct vm *espion, unsigned exception)
{
    espion->coupling->request_at = MACHINE_NEVER;
    machine_input(espion->machine, &(struct input){.kind = INPUT_END_DIAGNOSE, .value = exception});
    return DIAGNOSE_ENDED;
}

/* Rx addresses the line, and Ry is its length. Yields a program interruption code, or zero. */
static unsigned fetch_line(const struct vm *espion, struct machine_diagnose diagnose,
                           struct buffer *line)
{
    uint64_t address = machine_register(espion->machine, REGISTER_GPR, diagnose.rx) & ADDRESS_MASK;
    uint64_t length = machine_register(espion->machine, REGISTER_GPR, diagnose.ry);
    uint8_t ebcdic[LONGEST_REQUEST];

    if (length > sizeof ebcdic)
        return SPECIFICATION_EXCEPTION;
    if (length > 0 && !machine_read(espion->machine, (uint32_t)address, ebcdic, length))
        return ADDRESSING_EXCEPTION;
    codepage_decode(&espion->user->cp->codepage, ebcdic, length, ' ', line);
    return 0;
}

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

/* Puts a line that waits for the subsystem at Rx, and its length in Ry. False if none waits. */
static bool deliver_handover(struct vm *espion, struct machine_diagnose diagnose)
{
    struct activity *top = activity_find(espion->coupling, NULL);
    struct handover *handover = top && top->type == &handover_type ? top->context : NULL;
    uint64_t address = machine_register(espion->machine, REGISTER_GPR, diagnose.rx) & ADDRESS_MASK;

    if (!handover || handover->delivered)
        return false;
    handover->delivered = true;
    machine_write(espion->machine, (uint32_t)address, handover->ebcdic.data,
                  handover->ebcdic.length);
    machine_set_register(espion->machine, REGISTER_GPR, diagnose.ry, handover->ebcdic.length);
    return true;
}

static void take_request(struct coupling *coupling, const char *line, size_t length)
{
    if (length >= LONGEST_REQUEST) {
        spy_refuse(coupling, "THE LINE HAS OVER %d CHARACTERS: SPLIT IT", LONGEST_REQUEST - 1);
    } else if (coupling->draft) {
        draft_take(coupling, line);
    } else if (!request_try(coupling, line)) {
        coupling->outcome = OUTCOME_UNKNOWN;
        log_handover(coupling, line);
    }
}

static unsigned begin(struct vm *espion, struct machine_diagnose diagnose)
{
    struct buffer line = {0};

    espion->coupling->outcome = OUTCOME_DONE;
    if (diagnose.code == OPERATION_FINISH) {
        struct activity *served = activity_find(espion->coupling, &handover_type);
        espion->coupling->in_subsystem = false;
        if (served)
            activity_end_above(espion->coupling, served->below);
        return 0;
    }
    if (diagnose.code != OPERATION_REQUEST && diagnose.code != OPERATION_UNKNOWN)
        return SPECIFICATION_EXCEPTION;
    unsigned exception = fetch_line(espion, diagnose, &line);
    if (exception == 0 && diagnose.code == OPERATION_REQUEST)
        take_request(espion->coupling, buffer_text(&line), line.length);
    else if (exception == 0)
        request_refuse_unknown(espion->coupling, buffer_text(&line));
    buffer_free(&line);
    return exception;
}

static void leave(struct call *call)
{
    vm_uncouple(call->vm, "LOGSPY", false);
}

enum diagnose_result spy_diagnose(struct vm *espion, struct machine_diagnose diagnose,
                                  struct slice *slice)
{
    struct coupling *coupling = espion->coupling;

    if (coupling->request_at != machine_instructions(espion->machine)) {
        coupling->request_at = machine_instructions(espion->machine);
        unsigned exception = begin(espion, diagnose);
        if (exception != 0)
            return end(espion, exception);
    }
    enum progress progress = activities_run(coupling, slice);
    if (progress == PROGRESS_MORE)
        return DIAGNOSE_AGAIN;
    if (progress == PROGRESS_WAITING)
        return DIAGNOSE_WAITING;
    coupling->objet_runs = false;
    coupling_freeze(coupling);
    if (coupling->leaving)
        return vm_call(espion, slice, leave);
    unsigned condition =
        diagnose.code == OPERATION_FINISH ? coupling->draft != NULL : coupling->outcome;
    if (deliver_handover(espion, diagnose))
        condition = OUTCOME_UNKNOWN;
    coupling->in_subsystem |= condition == OUTCOME_UNKNOWN;
    machine_set_register(espion->machine, REGISTER_CONDITION, 0, condition);
    return end(espion, 0);
}
