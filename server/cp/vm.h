/*
 * A virtual machine as CP keeps it: the machine of emu/, with its devices, its console, its tie to
 * real time and its place in a coupling. It goes with its user's crew (see user.h).
 *
 * A worker runs only the top machine of a crew. An ESPION lets its OBJET run by way of a DIAGNOSE
 * that does not end until the OBJET stops, and that calls vm_advance on it in every slice.
 */
#pragma once

#include "emu/architecture.h"
#include "server/cp/function.h"
#include "server/cp/nap.h"

#define ESPION_SYSTEM "SPY"

enum {
    ESPION_STORAGE = 512 * 1024,
};

/* One turn on a worker, shared by all the machines of a crew. */
struct slice {
    atomic_bool *cut;
    uint64_t now; /* host_now, as last read */
    uint64_t deadline;
    uint64_t wake_at; /* the earliest host time at which a waiting machine has a timer due */
    bool needs_loop;  /* set it to have the crew go home, and the debugger serve it */
    bool napping;     /* a machine that is said to wait has work, and goes on at `wake_at` */
};

/* What a DIAGNOSE handler tells vm_advance. Until it is ended, the handler is called again. */
enum diagnose_result {
    DIAGNOSE_ENDED,   /* INPUT_END_DIAGNOSE was given */
    DIAGNOSE_AGAIN,   /* call again, at once if the slice is not over */
    DIAGNOSE_WAITING, /* call again after any input, user_wake, or at slice->wake_at */
};

/* Whoever runs a program on the machine and serves it, as the runner does. */
struct vm_overseer {
    void *context;

    /* Sees every DIAGNOSE first. False passes it on. */
    bool (*diagnose)(struct vm *vm, struct slice *slice, enum diagnose_result *result);

    /* If not zero, `overrun` is called at that count, and must raise or lift the limit. */
    uint64_t most_instructions;
    void (*overrun)(struct vm *vm, struct slice *slice);

    /* If set, called at an interruption loop. False leaves it to CP or SPY to report. */
    bool (*looping)(struct vm *vm, struct slice *slice);

    /* If set, called at any disabled wait. False leaves it to CP or SPY to report. */
    bool (*halting)(struct vm *vm, struct slice *slice);

    /* If set, called in place of entering CP when an uncoupled machine loads a disabled wait. */
    void (*halted)(struct vm *vm, struct slice *slice);

    /* If set, asked before each write to the console. False drops it. */
    bool (*may_type)(struct vm *vm);

    void (*release)(void *context); /* at an IPL, or when the machine goes */
};

struct vm {
    struct user *user;
    struct machine *machine;
    const struct cp_extension *extension; /* of its architecture */
    void *own;                            /* the extension's */
    struct devices *devices;
    bool started; /* has had an IPL or a BEGIN; whoever else starts it sets this */

    struct vm *espion;         /* the ESPION that includes this machine */
    struct vm *objet;          /* in an ESPION: the machine that it includes */
    struct coupling *coupling; /* in an ESPION: SPY's own state */
    bool was_running;          /* in an ESPION: the user's own machine ran before `SPY userid` */

    /* If set, vm_advance runs the machine through it. vm_destroy frees both. */
    struct history *history;
    struct symbols *symbols; /* of what is loaded, for SPY; dropped by IPL */
    struct vm_overseer overseer;
    bool pa2_interrupts; /* the key PA2 of a 3270 console gives an external interruption */

    struct vm_clock {
        bool running;
        bool waiting;
        uint64_t host_mark; /* the host's time and the guest's when they were last compared */
        uint64_t guest_mark;
        uint64_t cycle_mark;
        uint64_t lead;       /* guest time by which it was then ahead of the host */
        uint64_t due;        /* guest time that the present wait lasts */
        uint64_t stopped_at; /* host time, while CP has it stopped and the time of day goes on */
    } clock;
    struct nap nap;
    bool has_remarked; /* the user has been shown machine_first_remark */

    struct buffer unfinished; /* console output since the last line end */
    size_t shown;             /* how much of that the terminal's present line holds */
    struct tracer *tracer;    /* SET ADSTOP and SET TRACE */
    atomic_bool *cut;         /* of the slice that it runs in */
    call_step *wanted_call;
    uint16_t loading_from;
    char latest_ipl[USER_NAME_SIZE]; /* a system's name or a disk's address; else empty */
    struct vm *next_retired;
};

/* True when the turn should end. It reads the host's clock, which costs some 30 nanoseconds. */
bool slice_over(struct slice *slice);

/*
 * Runs the machine until its count of instructions reaches `instructions` (or MACHINE_NEVER),
 * keeping its clocks and carrying out its DIAGNOSEs. Never returns MACHINE_DIAGNOSE.
 *   MACHINE_PAUSED   the count is reached, the slice is over, or the loop is needed
 *   MACHINE_WAITING  nothing can be done until an input or a timer, or its user has stopped it;
 *                    or it takes a nap (see nap.h), which ends in the same ways
 * The other events are for the caller to report. An ESPION is shown every probe hit, also those
 * of SET ADSTOP and SET TRACE, and passes over those that are not its own.
 */
struct machine_stop vm_advance(struct vm *vm, struct slice *slice, uint64_t instructions);

/* Makes the machine's clocks stand still until the next vm_advance, as while SPY converses. */
void vm_freeze(struct vm *vm);

/*
 * For a DIAGNOSE that needs the loop or a chore: `return vm_call(vm, slice, step)`. The step gets
 * a call with `from_guest` set and this vm. The machine stays put until the call has ended, and
 * one of its steps, or its `finish`, gives INPUT_END_DIAGNOSE.
 */
enum diagnose_result vm_call(struct vm *vm, struct slice *slice, call_step *step);

/* The code in which the machine has its text. */
const struct codepage *vm_codepage(const struct vm *vm);

/* True while history is being looked at or replayed, when any input would alter the past. */
bool vm_in_past(const struct vm *vm);

/* The machine itself, or else the nearest of those it includes, that has the device; or null. */
struct vm *vm_with_device(struct vm *vm, uint16_t device);

/* Resets and clears the machine, and starts an IPL that the next vm_advance carries out. */
bool vm_load_from(struct vm *vm, uint16_t device);
bool vm_load_over(struct vm *vm, uint16_t device); /* the same without clearing */
bool vm_load(struct vm *vm, uint16_t device);      /* whichever its user has SET */

/* Sets the TOD clock to the site's time, as every IPL does. */
void vm_set_clock(struct vm *vm);

/* The loop's, with the crew at home. */

/* A machine with an empty set of devices. Destroying one blocks, unless its devices are quiet. */
struct vm *vm_create(struct user *user, const struct model *model, uint32_t storage_size);
struct vm *vm_create_as(struct user *user, const struct machine_config *config);
void vm_destroy(struct vm *vm);
void vm_forget_history(struct vm *vm);

/* Blocks. Destroys all of the user's machines, of which none has a coupling any more. */
void vm_destroy_all(struct user *user);

/* Makes the ESPION the user's top machine, with the OBJET included. False if that is too large. */
bool vm_link(struct vm *espion, struct vm *objet);

/* Gives it a new machine of that kind, with the same devices. It is not coupled. */
void vm_rebuild(struct vm *vm, const struct machine_config *config);

/* Call before a console function of `actor` changes it, so that SPY and the log get to know. */
void vm_will_change(struct vm *vm, struct user *actor, const char *what);

/* IPL by name, for `IPL name` and for the ESPION's segment 0 alike. */
enum vm_load_result {
    VM_LOADED,
    VM_NO_SUCH_SYSTEM,
    VM_SYSTEM_UNFIT, /* damaged, or too large for the machine */
};
enum vm_load_result vm_load_system(struct vm *vm, const char *name, struct error *error);

/*
 * Creates an ESPION for the user, includes the OBJET in it, loads the system SPY and makes it the
 * user's top machine. Both users' crews are at home, and become one. The caller has checked that
 * neither the OBJET nor a spy on another user is coupled already, and sets `coupling`. On failure
 * nothing was coupled, and the error is worded as the terminal is to show it.
 */
struct vm *vm_couple(struct user *user, struct vm *objet, struct error *error);

/*
 * Destroys the ESPION, and any above it, and their couplings first. The OBJET runs on. The
 * reason goes to the log and, if `tell` is set, to the ESPION's user.
 */
void vm_uncouple(struct vm *espion, const char *reason, bool tell);
