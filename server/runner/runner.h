/*
 * The runner starts a program on a machine, serves its escapes, keeps it within its limits, and
 * reports how it ends. The program has the bare machine. Each new PSW leads to a DIAGNOSE of the
 * front end's until the program stores one of its own, and the escapes work whatever it has stored.
 *
 * `espion run` and LAB are the front ends. Each puts the program into storage, passes on the
 * DIAGNOSEs that concern it, and fills in a table with what is its own.
 *
 * The runner belongs to its vm, and is freed with it or at an IPL. It keeps nothing that a program
 * needs in order to go on, so it is not saved. Only the thread that owns the machine may call it.
 */
#pragma once

#include "server/cp/vm.h"
#include "server/runner/escape.h"
#include "server/runner/fault.h"
#include "server/runner/limit.h"
#include "server/runner/plan/plan.h"

enum {
    RUNNER_SAVE_AREA_SIZE = 72,
    RUNNER_EXIT_SIZE = 10,
    RUNNER_ASSIST_MARGIN = RUNNER_SAVE_AREA_SIZE + 256, /* what ASSIST allows after a program */
};

struct runner_ending {
    bool failed;          /* a fault, an ABEND or a limit, which has been reported */
    const char *report;   /* then the report, valid during the call */
    uint32_t return_code; /* otherwise: up to 4095 */
};

struct runner_front {
    /* If set, sees each DIAGNOSE and escape before CP does. False passes it on. */
    bool (*diagnose)(struct vm *vm, struct slice *slice, enum diagnose_result *result);

    /* The cards. After CARD_NOT_YET the user is prompted, and `take_card` gets the line. */
    enum card_result (*read_card)(struct vm *vm, uint8_t card[ESCAPE_CARD]);
    void (*will_ask)(struct call *call); /* may be null */
    const char *card_prompt;
    call_step *take_card;

    /* The output. */
    const char *new_page;                                              /* for carriage control 1 */
    void (*will_print)(struct vm *vm, char control, const char *text); /* may be null */
    void (*note)(struct vm *vm, const char *text);                     /* a remark, as a clause */

    /* Data sets; see struct escape_host. */
    bool (*keep)(struct vm *vm, const char *home, const struct buffer *records,
                 const struct record_layout *layout, struct error *error);
    struct escape_advice advice;

    /*
     * The end. A program that `is_debugged` stops under SPY, and `stopped` may be told so; after a
     * return it waits at `parking` in the low page. For any other, `ended` does what comes next.
     */
    bool (*is_debugged)(const struct vm *vm);
    uint32_t parking;
    const char *parking_advice; /* follows "PROGRAM ENDED" */
    void (*stopped)(struct vm *vm, struct runner_ending ending);
    enum diagnose_result (*ended)(struct vm *vm, struct slice *slice, struct runner_ending ending);
};

struct runner_options {
    const struct runner_front *front;
    void *context; /* the front end's; see runner_context */
    struct runner_limit instructions;
    struct runner_limit lines;
    const struct buffer *shelf; /* null to have it copied into storage */
    bool plain;                 /* the first character that XPRNT prints is always text */
    bool leaves_at_wait;        /* a disabled wait logs the user out, instead of entering CP */
};

/* Starting. */

/*
 * The low page has the old and new PSWs, and the front end's handlers. It is the first page, but
 * under ASSIST's dialect the last; inspect_low_origin tells which.
 */
struct runner_program {
    const struct plan *plan;
    uint32_t free_start; /* GETMAIN and the services use what lies between these and the program */
    uint32_t free_end;
    uint32_t psw_bits;  /* the first word of its PSW */
    uint32_t arguments; /* for register 1, where there is no parameter; or zero */
    uint32_t save_area;
    uint32_t exit; /* for register 14 */
};

/* Where the low page will be, on a machine of that size. */
uint32_t runner_low_page(const struct plan *plan, uint32_t storage_size);

/* The least that there must be from the program's end to `free_end`, besides the shelf. */
uint32_t runner_least_room(const struct plan *plan);

/* Gives the vm a runner, unless it has one. Every call below needs that, but for those on SPY. */
void runner_attach(struct vm *vm, const struct runner_options *options);
void *runner_context(const struct vm *vm);

/* Stores code that ends the program in either state. It takes RUNNER_EXIT_SIZE bytes. */
void runner_store_exit(struct machine *machine, uint32_t address);

/* Resets the machine, loads the program, and leaves the machine at its first instruction. */
void runner_start(struct vm *vm, const struct runner_program *program);

/* True from runner_start until the machine is next reset. It needs no runner. */
bool runner_under_way(const struct vm *vm);

/* Resets the machine, so that the front end's own code can run on it again. */
void runner_reset(struct vm *vm);

/* Running. Each of these serves the DIAGNOSE or escape at which the machine stands. */

enum diagnose_result runner_escape(struct vm *vm, const uint8_t *text, struct slice *slice);
enum diagnose_result runner_interruption(struct vm *vm, enum interruption_class class,
                                         struct slice *slice);
enum diagnose_result runner_return(struct vm *vm, struct slice *slice);

/* SPY. These are for the loop, with the crew at home. */

/* Starts or ends the history through which SPY goes back. It is kept while an ESPION is there. */
void runner_record(struct vm *vm);
void runner_stop_recording(struct vm *vm);

/* As spy_couple, but SPY passes over interruptions, since the runner reports those that matter. */
bool runner_enter_spy(struct user *user, const char *requests, struct error *error);
void runner_leave_spy(struct vm *vm);

/* On a worker, for a front end's `ended`: enters SPY where the program stands, or logs out. */
enum diagnose_result runner_then_spy(struct vm *vm, struct slice *slice);
enum diagnose_result runner_then_leave(struct vm *vm, struct slice *slice);
