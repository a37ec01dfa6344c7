/*
 * While gdb drives, its breakpoints and watchpoints stand in for SPY's stops, which apply again
 * within a `monitor go`. Packets are dealt with on the worker, and carried on the loop.
 */
#include "server/spy/gdb/gdb.h"

#include "emu/base/memory.h"
#include "server/spy/gdb/image.h"
#include "server/spy/gdb/link.h"
#include "server/spy/gdb/stub.h"
#include "server/spy/past.h"
#include "server/spy/run.h"
#include "server/spy/where.h"

struct gdb {
    /* These go with the crew. */
    struct gdb_stub stub;
    enum gdb_order order; /* what gdb waits for the end of */
    uint64_t until;       /* the count of instructions at which to stop */
    struct buffer replies;
    bool wanted; /* its activity is on the stack */
    bool ended;
    bool killed;
    bool lost;
    struct error refusal;

    /* gdb is told of an access once the instruction has run, but a probe stops before. */
    bool accessing;
    uint64_t access_cycle;
    struct probe_hit access;

    /* These belong to the loop. */
    struct gdb_link *link;
    bool owns_process;
};

static void send_replies(struct gdb *gdb)
{
    gdb_send_output(&gdb->stub.wire, buffer_text(&gdb->replies));
    buffer_truncate(&gdb->replies, 0);
}

bool gdb_backed_up(const struct coupling *coupling)
{
    const struct gdb *gdb = coupling->gdb;
    return gdb && gdb->order == GDB_MONITOR && gdb->wanted && !gdb->lost &&
           gdb->replies.length > CAPTURE_LIMIT / 2;
}

/* With a null reply, the stop is for the coupling's hit. */
static enum progress stop(struct coupling *coupling, const char *reply)
{
    struct gdb *gdb = coupling->gdb;
    send_replies(gdb);
    if (reply)
        gdb_send(&gdb->stub.wire, "%s", reply);
    else
        gdb_report_hit(&gdb->stub, &coupling->hit);
    gdb->order = GDB_ANSWERED;
    gdb->stub.frames.current = false;
    coupling->capture = NULL;
    coupling->objet_runs = false;
    coupling->halt = HALT_COUNT;
    coupling_freeze(coupling);
    return PROGRESS_MORE;
}

static void note_access(struct gdb *gdb, const struct probe_hit *hit)
{
    gdb->accessing = true;
    gdb->access = *hit;
    gdb->access_cycle = machine_cycles(gdb->stub.machine);
}

static bool precedes_access(const struct probe_hit *hit)
{
    return hit->kind == PROBE_REFERENCE && !hit->by_device;
}

static enum progress run_forwards(struct coupling *coupling, struct slice *slice)
{
    struct gdb *gdb = coupling->gdb;
    struct machine *machine = gdb->stub.machine;
    uint64_t until = gdb->accessing ? machine_instructions(machine) + 1 : gdb->until;
    coupling->objet_runs = true;
    enum machine_event event = vm_advance(coupling->objet, slice, until).event;
    if (gdb->accessing && machine_cycles(machine) != gdb->access_cycle) {
        gdb->accessing = false;
        coupling->hit = gdb->access;
        return stop(coupling, NULL);
    }
    if (coupling->halt_wanted) {
        coupling->halt_wanted = false;
        spy_say(coupling, "THE PROGRAM HAS ENDED OR FAILED: SEE ITS TERMINAL");
        return stop(coupling, "T05");
    }
    if (event == MACHINE_PROBED && gdb_point_met(&gdb->stub, probe_latest_hit(machine))) {
        coupling->hit = *probe_latest_hit(machine);
        if (!precedes_access(&coupling->hit))
            return stop(coupling, NULL);
        note_access(gdb, &coupling->hit);
    }
    if (event == MACHINE_DISABLED_WAIT || event == MACHINE_INTERRUPTION_LOOP ||
        event == MACHINE_LOAD_FAILED) {
        report_end(coupling, event);
        return stop(coupling, "T05");
    }
    if (machine_instructions(machine) >= gdb->until)
        return stop(coupling, "T05");
    return event == MACHINE_WAITING ? PROGRESS_WAITING : PROGRESS_MORE;
}

static enum progress run_backwards(struct coupling *coupling, struct slice *slice)
{
    struct gdb *gdb = coupling->gdb;
    struct history *history = coupling->objet->history;
    enum history_progress progress = history ? history_travel(history, slice->cut) : HISTORY_EDGE;
    if (progress == HISTORY_TRAVELLING)
        return PROGRESS_MORE;
    if (progress == HISTORY_EDGE)
        return stop(coupling, "T05replaylog:begin;");
    if (progress == HISTORY_LOST || gdb->order == GDB_STEP_BACK)
        return stop(coupling, "T05");
    coupling->hit = *probe_latest_hit(gdb->stub.machine);
    if (precedes_access(&coupling->hit))
        note_access(gdb, &coupling->hit);
    return stop(coupling, NULL);
}

static bool is_point(void *context, const struct probe_hit *hit)
{
    return gdb_point_met(context, hit) != NULL;
}

static void set_out(struct coupling *coupling)
{
    struct gdb *gdb = coupling->gdb;
    struct machine *machine = gdb->stub.machine;
    struct history *history = coupling->objet->history;
    stops_disarm(coupling);
    coupling->halt_wanted = false;
    coupling->objet->started = true;
    gdb->until = gdb->order == GDB_STEP ? machine_instructions(machine) + 1 : MACHINE_NEVER;
    gdb->accessing &= machine_cycles(machine) == gdb->access_cycle &&
                      is_point(&gdb->stub, &gdb->access) &&
                      (gdb->order == GDB_STEP || gdb->order == GDB_CONTINUE);
    if (history && gdb->order == GDB_STEP_BACK)
        history_go_back(history, 1);
    else if (history && gdb->order == GDB_CONTINUE_BACK)
        history_search(history, is_point, &gdb->stub);
}

static enum progress take_order(struct coupling *coupling, struct slice *slice)
{
    struct gdb *gdb = coupling->gdb;
    gdb->order = gdb_stub_next(&gdb->stub);
    switch (gdb->order) {
    case GDB_NO_PACKET:
        slice->needs_loop |= gdb->stub.wire.out.length > 0;
        return PROGRESS_WAITING;
    case GDB_ANSWERED:
        break;
    case GDB_FRAMES:
        where_study(coupling, WHERE_REACH);
        break;
    case GDB_DETACH:
    case GDB_KILL:
        gdb->killed = gdb->order == GDB_KILL;
        gdb->lost = true;
        break;
    case GDB_MONITOR:
        coupling->capture = &gdb->replies;
        request_execute(coupling,
                        gdb->stub.line.length > 0 ? buffer_text(&gdb->stub.line) : "HELP");
        break;
    default:
        coupling->capture = &gdb->replies;
        set_out(coupling);
        break;
    }
    return PROGRESS_MORE;
}

static enum progress answer_frames(struct coupling *coupling)
{
    struct call_chain chain;
    where_now(coupling, &chain);
    gdb_answer_frames(&coupling->gdb->stub, &chain);
    coupling->gdb->order = GDB_ANSWERED;
    return PROGRESS_MORE;
}

static enum progress step_gdb(struct coupling *coupling, void *context, struct slice *slice)
{
    (void)context;
    struct gdb *gdb = coupling->gdb;
    bool backwards = gdb->order == GDB_STEP_BACK || gdb->order == GDB_CONTINUE_BACK;
    slice->needs_loop |= gdb->stub.wire.out.length > 0 || gdb->lost;
    if (gdb->refusal.message[0]) {
        spy_refuse(coupling, "%s", gdb->refusal.message);
        return PROGRESS_DONE;
    }
    if (gdb->order == GDB_MONITOR)
        return stop(coupling, "OK");
    if (gdb->order == GDB_FRAMES)
        return answer_frames(coupling);
    if (gdb->lost || coupling->leaving) {
        coupling->capture = NULL;
        spy_say(coupling, "GDB HAS LEFT");
        slice->needs_loop = true;
        return PROGRESS_DONE;
    }
    if (!backwards && gdb->order != GDB_STEP && gdb->order != GDB_CONTINUE) {
        slice->needs_loop |= !gdb->link;
        return take_order(coupling, slice);
    }
    if (!gdb_take_interrupt(&gdb->stub.wire))
        return backwards ? run_backwards(coupling, slice) : run_forwards(coupling, slice);
    if (coupling->objet->history)
        history_cancel(coupling->objet->history);
    return stop(coupling, "T02");
}

static void release_gdb(struct coupling *coupling, void *context)
{
    (void)context;
    struct gdb *gdb = coupling->gdb;
    struct buffer unsent = gdb->stub.wire.out;
    gdb->stub.wire.out = (struct buffer){0};
    if (coupling->objet->history)
        history_cancel(coupling->objet->history);
    gdb_stub_reset(&gdb->stub);
    gdb->stub.wire.out = unsent;
    gdb->wanted = false;
    gdb->ended = true;
    coupling->capture = NULL;
    coupling->objet_runs = false;
}

static const struct activity_type gdb_type = {
    .step = step_gdb,
    .release = release_gdb,
    .takes_requests = true,
};

static bool may_alter(void *context, const char *what)
{
    struct coupling *coupling = context;
    coupling->gdb->stub.frames.current = false;
    return coupling_may_alter(coupling, "GDB WRITES %s", what);
}

static struct gdb *gdb_of(struct coupling *coupling)
{
    if (!coupling->gdb)
        coupling->gdb = memory_new(1, sizeof *coupling->gdb);
    return coupling->gdb;
}

/* A program that is run for its user has its history kept from its first instruction on. */
static bool is_at_main(struct vm *objet)
{
    if (!objet->overseer.diagnose || !objet->history)
        return false;
    struct history_extent extent = history_extent(objet->history);
    return extent.first == machine_instructions(objet->machine) && !extent.dropped;
}

void request_gdb(struct request *request)
{
    struct coupling *coupling = request->coupling;
    const struct gdb_target *target = coupling->extension->gdb;
    if (!request_ended(request))
        return;
    if (!target) {
        spy_refuse(coupling, "GDB DOES NOT KNOW THIS MACHINE: USE PANEL, OR SPY'S OWN REQUESTS");
        return;
    }
    if (coupling->capture || (coupling->gdb && (coupling->gdb->wanted || coupling->gdb->ended))) {
        spy_refuse(coupling, "GDB NEEDS THE COUPLING TO ITSELF: TYPE IT AT SPY'S PROMPT");
        return;
    }
    run_abandon(coupling);
    if (!activity_start(coupling, &gdb_type, 0))
        return;
    if (!coupling->objet->objet)
        past_start(coupling);
    struct gdb *gdb = gdb_of(coupling);
    gdb->wanted = true;
    gdb->stub.machine = request->machine;
    gdb->stub.target = target;
    gdb->stub.context = coupling;
    gdb->stub.may_alter = may_alter;
    gdb_build_image(request->machine, target, coupling->objet->symbols, is_at_main(coupling->objet),
                    &gdb->stub.image);
}

/* The rest runs on the loop. */

bool gdb_listen(struct coupling *coupling, const struct address *address, struct error *error)
{
    struct user *user = coupling->espion->user;
    struct gdb *gdb = gdb_of(coupling);
    gdb->link = gdb_link_listen(user, address, error);
    gdb->owns_process = true;
    if (gdb->link)
        user_printf(user, "listening for gdb on %s\n", gdb_link_address(gdb->link));
    return gdb->link != NULL;
}

bool gdb_drives(const struct coupling *coupling)
{
    return coupling && coupling->gdb;
}

static void open_link(struct coupling *coupling)
{
    struct gdb *gdb = coupling->gdb;
    struct user *user = coupling->espion->user;
    gdb->link = gdb_link_relay(user);
    if (gdb->link) {
        spy_say(coupling, "WAITING FOR GDB AT THE PORT OF YOUR CLIENT; ATTN GIVES UP");
        return;
    }
    gdb->link = gdb_link_listen(user, &(struct address){.host = "127.0.0.1"}, &gdb->refusal);
    if (!gdb->link) {
        user_wake(user);
        return;
    }
    spy_say(coupling, "WAITING FOR GDB ON %s; ATTN GIVES UP", gdb_link_address(gdb->link));
    if (!user->cp->alone)
        spy_say(
            coupling,
            "ONLY THE SERVICE'S OWN ACCOUNT GETS IN THERE; OTHERS USE espion connect --gdb PORT");
}

void gdb_destroy(struct coupling *coupling)
{
    struct gdb *gdb = coupling->gdb;
    if (!gdb)
        return;
    if (gdb->link)
        gdb_link_write(gdb->link, &gdb->stub.wire.out);
    gdb_link_close(gdb->link);
    if (gdb->killed && gdb->owns_process)
        cp_shut_down(coupling->espion->user->cp);
    gdb_stub_reset(&gdb->stub);
    buffer_free(&gdb->replies);
    memory_free(gdb);
    coupling->gdb = NULL;
}

void gdb_serve(struct coupling *coupling)
{
    struct gdb *gdb = coupling->gdb;
    if (gdb && gdb->ended)
        gdb_destroy(coupling);
    if (!coupling->gdb || !gdb->wanted || gdb->refusal.message[0])
        return;
    if (!gdb->link)
        open_link(coupling);
    if (!gdb->link)
        return;

    struct gdb_wire *wire = &gdb->stub.wire;
    size_t before = wire->in.length;
    bool was_lost = gdb->lost;
    bool was_backed_up = gdb_backed_up(coupling);
    gdb->lost |= !gdb_link_read(gdb->link, &wire->in);
    if (gdb->order == GDB_MONITOR) {
        bool busy = activity_find(coupling, NULL)->type != &gdb_type;
        if (busy && (gdb->lost || gdb_take_interrupt(wire)))
            coupling_interrupt(coupling);
        if (gdb_link_has_room(gdb->link))
            send_replies(gdb);
    }
    gdb_link_write(gdb->link, &wire->out);
    buffer_truncate(&wire->out, 0);
    if (wire->in.length != before || gdb->lost != was_lost ||
        was_backed_up != gdb_backed_up(coupling))
        user_wake(coupling->espion->user);
}
