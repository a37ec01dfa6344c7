/*
 * One virtual machine: processor, storage, channels and devices.
 *
 * A machine is deterministic. It changes in two ways only: machine_run moves it on, and
 * machine_input hands it something from outside. Its own time is the cycle count: an instruction
 * or an interruption takes a cycle, and a waiting machine skips to its next device event. Where
 * the runs are cut makes no difference to what the machine does.
 *
 * It has one owner at a time, on any thread. Machines joined by machine_include have the same.
 */
#pragma once

#include <stdatomic.h>

#include "emu/base/state.h"
#include "emu/model.h"

enum {
    MACHINE_PAGE_SIZE = 0x1000,
    MACHINE_SEGMENT_SIZE = 0x100000,
    MACHINE_MOST_STORAGE = 0x1000000,
    CLOCK_PER_MICROSECOND = 4096, /* guest time is in the units of the TOD clock */
};

#define MACHINE_NEVER UINT64_MAX

struct machine;
struct saved_system;

struct machine_config {
    enum machine_model model;
    uint32_t storage_size; /* a multiple of the page size */
    uint32_t cycle_time;   /* guest time that a cycle takes; INPUT_ELAPSED adds the rest */
};

struct machine *machine_create(const struct machine_config *config);
void machine_destroy(struct machine *machine);
const struct machine_config *machine_configuration(const struct machine *machine);

/*
 * Shows the OBJET's pages, and those that it includes, in the ESPION from segment 1 on. The
 * ESPION's fetches leave no trace there, and its stores are inputs of the OBJET. Null undoes it.
 * Returns false if the whole would exceed 16 segments.
 */
bool machine_include(struct machine *espion, struct machine *objet);

/* How many stores and changes of key it has made in what it includes. No part of its state. */
uint64_t machine_included_stores(const struct machine *espion);

/* Running. */

enum machine_event {
    MACHINE_PAUSED,            /* a limit was reached, or the run was cut */
    MACHINE_WAITING,           /* an enabled wait that no device event will end */
    MACHINE_DISABLED_WAIT,     /* no I/O or external interruption can end this wait */
    MACHINE_INTERRUPTION_LOOP, /* the program new PSW itself causes a program interruption */
    MACHINE_DIAGNOSE,          /* reported by every run, until INPUT_END_DIAGNOSE */
    MACHINE_LOADED,            /* an IPL ended well; no instruction has run yet */
    MACHINE_LOAD_FAILED,       /* channel_outcome tells how, unless the PSW was invalid */
    MACHINE_PROBED,            /* probe_latest_hit tells which; see emu/probe.h */
};

struct machine_stop {
    enum machine_event event;
    uint64_t wake_after; /* WAITING: guest time until a timer interrupts, or MACHINE_NEVER */
    struct machine_diagnose {
        uint16_t code;
        uint8_t rx;
        uint8_t ry;
        bool escape;     /* not a DIAGNOSE: see INPUT_ESCAPES */
        uint8_t text[6]; /* the bytes of an escape */
    } diagnose;
};

/* The counts at which to pause, met exactly, or MACHINE_NEVER. */
struct machine_limits {
    uint64_t cycles;
    uint64_t instructions;
    const atomic_bool *cut; /* if not null, ends the run within some 100 microseconds of work */
};

/* Each return has done a bounded amount of work per cycle, whatever the guest does. */
struct machine_stop machine_run(struct machine *machine, const struct machine_limits *limits);

uint64_t machine_cycles(const struct machine *machine);
uint64_t machine_instructions(const struct machine *machine);
uint64_t machine_time(const struct machine *machine);           /* guest time since its creation */
uint64_t machine_processor_time(const struct machine *machine); /* of that, not in a wait */
uint64_t machine_time_of_day(const struct machine *machine);    /* the TOD clock, on any model */

/* Looking. None of these changes anything that the guest can see. */

enum machine_register {
    REGISTER_GPR,
    REGISTER_FPR, /* numbers 0, 2, 4 and 6 */
    REGISTER_CR,
    REGISTER_PSW,       /* as a whole, with the interruption and length codes last loaded */
    REGISTER_ADDRESS,   /* the PSW's instruction address */
    REGISTER_CONDITION, /* the PSW's condition code */
};

uint64_t machine_register(const struct machine *machine, enum machine_register kind,
                          unsigned number);

/* Real storage. False if any of the bytes does not exist. */
bool machine_read(const struct machine *machine, uint32_t address, void *bytes, size_t length);
uint8_t machine_key(const struct machine *machine, uint32_t address);

bool machine_translating(const struct machine *machine);

/* Through the current tables, even if the PSW has translation off. */
bool machine_translate(const struct machine *machine, uint32_t virtual, uint32_t *real);

/* Host memory that this machine does not share with others. */
size_t machine_private_bytes(const struct machine *machine);

/* Gives back the memory of its caches, for a machine that has long been idle. */
void machine_trim(struct machine *machine);

/* Inputs. */

enum input_kind {
    INPUT_ELAPSED,      /* value: guest time that passed beyond what the cycles took */
    INPUT_TIME_OF_DAY,  /* value: the TOD clock, since 1900; the other timers do not move */
    INPUT_STORE,        /* address, data: into real storage, whatever its key */
    INPUT_KEY,          /* address, value */
    INPUT_RELEASE,      /* address, length: whole pages, which read as zeros again */
    INPUT_REGISTER,     /* kind_of_register, address: its number, value */
    INPUT_EXTERNAL,     /* the interrupt key */
    INPUT_RESET,        /* system reset; value: nonzero to clear storage too */
    INPUT_IPL,          /* device; the next runs carry it out. Storage is not cleared */
    INPUT_SYSTEM,       /* system: reset, clear, and take its pages, keys, registers and PSW */
    INPUT_SEGMENT,      /* system: map its pages, above storage too; value: zero to unmap */
    INPUT_END_DIAGNOSE, /* value: a program interruption code, or zero to go on */
    INPUT_SYNCHRONOUS,  /* device, address: a channel program that ends within this DIAGNOSE */
    INPUT_START_IO,     /* device, address: as by SIO with that CAW; sets the condition code */
    INPUT_ATTENTION,    /* device */
    INPUT_READY,        /* device: it has become ready, and presents device end */
    INPUT_DEVICE,       /* device, data, value: a typed line, or what else its type defines */
    INPUT_STOPPED,      /* value: guest time spent stopped, which moves the TOD clock alone */
    INPUT_ESCAPES,      /* value: nonzero to report invalid opcodes like DIAGNOSE, until a reset */
};

struct input {
    enum input_kind kind;
    enum machine_register kind_of_register;
    uint16_t device;
    uint32_t address;
    uint64_t value;
    const void *data;
    size_t length;
    struct saved_system *system;
};

/* False, with nothing changed, if the input names something that the machine does not have. */
bool machine_input(struct machine *machine, const struct input *input);

/*
 * While a machine has a recorder, machine_run and machine_input call it instead, also for an
 * ESPION's stores. It carries them out with the two calls below. machine_destroy calls `destroy`.
 */
struct machine_recorder {
    void *context;
    struct machine_stop (*run)(void *context, const struct machine_limits *limits);
    bool (*input)(void *context, const struct input *input);
    void (*destroy)(void *context);
};

/* It is copied. Null stands for none. */
void machine_set_recorder(struct machine *machine, const struct machine_recorder *recorder);

struct machine_stop machine_run_directly(struct machine *machine,
                                         const struct machine_limits *limits);
bool machine_input_directly(struct machine *machine, const struct input *input);

/* Shorthands for the commonest inputs. */
bool machine_write(struct machine *machine, uint32_t address, const void *bytes, size_t length);
bool machine_set_register(struct machine *machine, enum machine_register kind, unsigned number,
                          uint64_t value);

/*
 * Saves or restores everything, I/O in flight included. A machine to be restored has the same
 * configuration and devices as the one that was saved. Equal states save as equal bytes.
 *
 * Where blobs go by reference this is a cheap checkpoint: each page that is not all zeros is a
 * blob, which the machine copies before it next stores there. Probes stay, but
 * forget what they have reported. A machine whose restore fails is cleared.
 */
void machine_state(struct machine *machine, struct state *state);

/* Its devices; see emu/s360/io/channel.h. */
struct channels *machine_channels(const struct machine *machine);
