/*
 * The history of a machine: checkpoints, and a log of all that came from outside, from which any
 * moment since can be reached again. Only the thread that owns the machine may call these.
 *
 * It stands in as the machine's recorder, and between the devices and their hosts, so nobody who
 * runs the machine or gives it inputs need know of it. In the past the hosts are never called:
 * decks, tracks and tape blocks come from the log, and output goes nowhere.
 *
 * An input that comes while the machine is in the past:
 *   moves a clock                       is dropped
 *   is a device's or the interrupt key  waits for the present
 *   is any other                        alters the past, as by history_alter
 * Attaching, detaching or reconfiguring a device starts the history anew.
 */
#pragma once

#include "emu/base/error.h"
#include "emu/describe.h"
#include "emu/probe.h"

struct history;

/* Records from now on, in about `quota` bytes. The machine outlives the history. */
struct history *history_create(struct machine *machine, size_t quota);

/* Leaves the machine in the present. Accepts null. */
void history_destroy(struct history *history);

/*
 * What machine_run then does. In the past it replays, and reports probes only; it returns on
 * reaching the present, with the disabled wait or the loop in which the machine stands there, or
 * else PAUSED.
 */
struct machine_stop history_run(struct history *history, const struct machine_limits *limits);

/* Null stands for no history, which is never in the past. */
bool history_in_past(const struct history *history);

/*
 * As machine_state with blobs by reference, into a list that is empty; but it saves the present,
 * wherever in its history the machine stands.
 */
void history_save_present(const struct history *history, struct state *state);

/* To the present, at once. Any journey is given up. Accepts null. */
void history_return(struct history *history);

/*
 * Makes this moment the present: later writes to disks and tapes are undone, and decks are given
 * back. False, with nothing changed, if a write since was too large to keep.
 */
bool history_alter(struct history *history, struct error *error);

/* True if it holds a write to a disk, which history_alter might undo. Accepts null. */
bool history_has_disk_writes(const struct history *history);

/*
 * Gives back about half of its memory, as if its quota were that much for a moment. False if
 * there is no more to give, or it is on a journey. Accepts null.
 */
bool history_thin(struct history *history);

/* True if it is in the present, and on no journey. */
bool history_is_at_rest(const struct history *history);

struct history_extent {
    uint64_t first; /* counts of instructions */
    uint64_t present;
    size_t checkpoints;
    size_t bytes;
    size_t quota;
    bool dropped;      /* there was more, before `first` */
    uint64_t revision; /* changes whenever a future is discarded */
};

struct history_extent history_extent(struct history *history);

/*
 * Journeys. One of the next five starts one, and history_travel carries it out in steps. Until it
 * ends or is cancelled, the machine stands at no moment in particular.
 */

/* Undoes one or more instructions, and stands just before the earliest of them. */
void history_go_back(struct history *history, uint64_t instructions);

/* To just before the instruction that follows that many, which are fewer than the present's. */
void history_seek_instruction(struct history *history, uint64_t instructions);

/* To any count of cycles up to the present's, with the inputs of that moment carried out. */
void history_seek_cycle(struct history *history, uint64_t cycles);

/* Back to the latest hit of the machine's probes that the filter accepts. */
typedef bool history_filter(void *context, const struct probe_hit *hit);
void history_search(struct history *history, history_filter *filter, void *context);

enum {
    HISTORY_MOST_WATCHED = 256,
};

struct history_question {
    uint64_t address;
    uint32_t length;
    bool virtual;
    bool thorough; /* replay everything, however long that takes; see `skimmed` */
};

/* Finds the latest change of those bytes, and ends where it started. */
void history_ask(struct history *history, const struct history_question *question);

enum history_progress {
    HISTORY_TRAVELLING,
    HISTORY_ARRIVED,
    HISTORY_EDGE, /* nothing was found, or not so far back; a seek or search stands at the edge */
    HISTORY_LOST, /* given up: the machine was changed meanwhile, or the replay went astray */
};

/* Does some milliseconds of work; less if `cut`, which may be null, is set. */
enum history_progress history_travel(struct history *history, const atomic_bool *cut);

/* Back to where the journey started. Does nothing if there is none. */
void history_cancel(struct history *history);

enum history_cause {
    CAUSE_INSTRUCTION,
    CAUSE_DEVICE,
    CAUSE_INTERRUPTION,
    CAUSE_DIAGNOSE, /* the control program, on behalf of the instruction */
    CAUSE_OUTSIDE,  /* a console function, a debugger, a reset or a saved system */
    CAUSE_TIMER,
};

struct history_change {
    enum history_cause cause;
    struct probe_hit hit; /* the instruction, the device and its command, or the interruption */
    uint8_t code[LONGEST_INSTRUCTION]; /* the instruction as it then was */
    bool virtual;                      /* its address is */
    uint64_t instructions;             /* the count just before */
    uint8_t before[HISTORY_MOST_WATCHED];
    uint8_t after[HISTORY_MOST_WATCHED];

    /* Long stretches that began and ended with the same value were passed over unreplayed. */
    bool skimmed;
};

/* After history_ask. At the edge, only `skimmed` has a meaning. */
const struct history_change *history_answer(const struct history *history);
