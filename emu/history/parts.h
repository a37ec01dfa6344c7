/* The inside of a history, shared by the files of this folder alone. */
#pragma once

#include "emu/device.h"
#include "emu/history/history.h"

enum {
    CHECKPOINT_INTERVAL = 1 << 20, /* instructions */
    RELIC_CACHE_SIZE = 4096,
    MOST_DEFERRED = 256,
};

/* A place in history. Entries of the two logs are numbered from the start of recording. */
struct moment {
    uint64_t cycles;
    uint64_t instructions;
    uint64_t input;
    uint64_t call;
};

struct checkpoint {
    struct moment moment;
    struct buffer state;
    struct blob_list blobs;
    size_t bytes; /* what it does not share with the next */
};

struct logged_input {
    uint64_t cycles;
    struct input input; /* owns its data, and a reference to its system */
};

/* What a device got from its host, and what would undo the call. */
struct logged_call {
    enum host_request request;
    uint16_t device;
    bool ok;
    uint8_t tape_result;
    uint64_t place;     /* the track, or the tape's position after the call */
    struct relic *data; /* the track or block read, or the track overwritten */
    struct blob *blob;  /* the deck, or the rest of the tape that was erased */
    uint64_t tape_from;
    const void *medium; /* set if one was written; only ever compared */
};

/* A saved system that logged inputs keep alive. It counts once, however often it was loaded. */
struct logged_system {
    const struct saved_system *system;
    size_t inputs;
};

struct logbook {
    struct logged_input *inputs;
    size_t input_count;
    size_t input_capacity;
    uint64_t first_input;
    uint64_t next_input;

    struct logged_call *calls;
    size_t call_count;
    size_t call_capacity;
    uint64_t first_call;
    uint64_t next_call;

    struct logged_system *systems;
    size_t system_count;
    size_t system_capacity;

    struct relic *cache[RELIC_CACHE_SIZE]; /* by place, so that what is read again is kept once */
    size_t bytes;
};

/* Watched bytes at one moment. */
struct sample {
    bool readable;
    uint8_t bytes[HISTORY_MOST_WATCHED];
    const void *pages[2];
};

typedef enum history_progress journey_step(struct history *history, const atomic_bool *cut);

struct journey {
    journey_step *step; /* null if there is no journey */
    struct checkpoint origin;
    uint64_t target;
    bool own_probes;
    struct probe_set *set_aside; /* the probes of the machine's owner, if so */

    /* Searches go back a stretch at a time, from one checkpoint up to `end`. */
    size_t stretch;
    struct moment end;
    history_filter *filter;
    void *context;
    uint64_t hits;

    /* The rest is for history_ask. */
    struct history_question question;
    bool resident; /* at the origin, and then at `real` */
    uint64_t real;
    struct sample value;  /* as last seen */
    struct sample at_end; /* of the stretch */
    struct history_change suspect;
    bool suspected;
    bool found;
    uint64_t replayed;

    uint64_t stride;
    struct checkpoint stride_start;
    struct checkpoint last_differing;
    struct moment differing_end;
};

struct history {
    struct machine *machine;
    size_t quota;
    unsigned generation; /* of the machine's devices */
    bool in_past;        /* if so, the last checkpoint is the present */
    bool astray;
    unsigned idle_bursts;
    bool dropped;
    uint64_t revision;
    enum machine_event present_event;

    struct checkpoint *checkpoints; /* in order of time; never none */
    size_t checkpoint_count;
    size_t checkpoint_capacity;
    size_t checkpoint_bytes;
    uint64_t checkpoint_due; /* a count of instructions */
    size_t log_bytes_due;

    struct logbook log;
    struct input deferred[MOST_DEFERRED];
    size_t deferred_count;

    struct journey journey;
    struct history_change answer;
};

/* history.c */

struct moment history_now(const struct history *history);
const struct moment *history_present(const struct history *history); /* in the past */

/* Starts anew if the devices have changed, and then returns true. */
bool history_follow_devices(struct history *history);

/* Takes notice if the machine stands at the present again. */
void history_check_arrival(struct history *history);

/* Carries out the next logged input if it is due now, and returns it; or null. */
const struct input *replay_input(struct history *history);

/* True if the input that was last replayed is one of those that end a DIAGNOSE. */
bool replay_serves_diagnose(const struct history *history);

/* One machine_run, which stops short of the next input and of the present. */
struct machine_stop replay_burst(struct history *history, const struct machine_limits *limits);

/* Inputs and bursts until a limit, a probe, a cut or the present. Sets `astray` if it is stuck. */
struct machine_stop replay(struct history *history, const struct machine_limits *limits);

/* history_checkpoints.c */

struct checkpoint checkpoint_capture(const struct history *history);
void checkpoint_restore(struct history *history, struct checkpoint *checkpoint);
void checkpoint_free(struct checkpoint *checkpoint);

/* Adds one for this moment, unless there is one. */
void checkpoints_add(struct history *history);
void checkpoints_remove(struct history *history, size_t index);

/* The latest that is not after this moment. */
size_t checkpoints_current(const struct history *history);

/* Thins them out, and then drops the oldest, until the quota is met. Not on a journey. */
void checkpoints_trim(struct history *history);

/* history_log.c */

struct input input_copy(const struct input *input);
void input_free(struct input *input);

void logbook_add_input(struct logbook *log, uint64_t cycles, const struct input *input);
void logbook_drop_before(struct logbook *log, const struct moment *moment);
void logbook_drop_from(struct logbook *log, uint64_t input, uint64_t call);

/* The host_interposer, whose context is the history. */
void history_host_call(void *context, const struct device_config *device, struct host_call *call);

/* The calls from this moment on. */
bool history_can_undo_calls(const struct history *history, struct error *error);
void history_undo_calls(struct history *history);

/* history_travel.c */

void journey_start(struct history *history, journey_step *step, bool own_probes);
void journey_end(struct history *history);
void journey_go_home(struct history *history);

/* Restores the checkpoint that starts the stretch before `end`. False at the edge. */
bool journey_open_stretch(struct history *history);
struct machine_limits journey_limits(const struct history *history, uint64_t cycles,
                                     const atomic_bool *cut);
