/*
 * One virtual machine of any architecture: processor, storage and devices.
 *
 * A machine is deterministic. It changes in two ways only: machine_run moves it on, and
 * machine_input hands it something from outside. Its own time is the cycle count: an instruction
 * or an interruption takes a cycle, and a waiting machine skips to its next device event. Where
 * the runs are cut makes no difference to what the machine does. So a run changes nothing without
 * counting a cycle: an instruction that starts a read is counted before the machine waits.
 *
 * An address has 64 bits and counts bytes, even where the machine's own manual counts words. What
 * else it means, and how it is written, is up to the architecture.
 *
 * Only one thread at a time may use a machine, or machines that machine_include has joined.
 */
#pragma once

#include <stdatomic.h>

#include "emu/base/phrase.h"
#include "emu/base/state.h"
#include "emu/identity.h"

enum {
    MACHINE_PAGE_SIZE = 0x1000,
    MACHINE_SEGMENT_SIZE = 0x100000,
    MACHINE_MOST_STORAGE = 0x1000000,
    CLOCK_PER_MICROSECOND = 4096, /* units of guest time */
    MACHINE_FULL_PACE = 41,       /* 10 nanoseconds; see machine_pace */
};

#define MACHINE_NEVER UINT64_MAX

struct architecture;
struct machine;
struct model;
struct saved_system;
struct swap;

/* When a machine translates its code into the host's, if it can. Nothing but its speed tells. */
enum native_use {
    NATIVE_DEFAULT, /* as the environment's ESPION_NATIVE says, or else auto */
    NATIVE_AUTO,    /* what runs often */
    NATIVE_ALWAYS,  /* at first sight; for tests */
    NATIVE_NEVER,
};

/* From auto, always or never. */
bool native_use_named(const char *name, enum native_use *use);

struct machine_config {
    const struct model *model; /* see emu/architecture.h */
    uint32_t storage_size;     /* a multiple of the page size */
    uint32_t cycle_time;       /* guest time that a cycle takes; INPUT_ELAPSED adds the rest */
    struct identity identity;
    enum native_use native;
};

struct machine *machine_create(const struct machine_config *config);
void machine_destroy(struct machine *machine);
const struct machine_config *machine_configuration(const struct machine *machine);
const struct architecture *machine_architecture(const struct machine *machine);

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
    MACHINE_DISABLED_WAIT,     /* no interruption can end this wait */
    MACHINE_INTERRUPTION_LOOP, /* taking a program interruption causes another */
    MACHINE_DIAGNOSE,    /* it calls on its owner; every run says so until INPUT_END_DIAGNOSE */
    MACHINE_LOADED,      /* an IPL ended well; no instruction has run yet */
    MACHINE_LOAD_FAILED, /* machine_load_failure tells how */
    MACHINE_PROBED,      /* probe_latest_hit tells which; see emu/probe.h */
};

struct machine_stop {
    enum machine_event event;
    uint64_t wake_after; /* WAITING: guest time until a timer interrupts, or MACHINE_NEVER */
    bool inquisitive;    /* PAUSED: much of the run went on asking clocks or devices */
};

/* The counts at which to pause, met exactly, or MACHINE_NEVER. */
struct machine_limits {
    uint64_t cycles;
    uint64_t instructions;
    const atomic_bool *cut; /* if not null, ends the run within some 100 microseconds of work */
};

/* For whoever carries out a run, given the machine's counts. */
static inline bool limits_reached(const struct machine_limits *limits, uint64_t cycles,
                                  uint64_t instructions)
{
    return cycles >= limits->cycles || instructions >= limits->instructions ||
           (limits->cut && atomic_load_explicit(limits->cut, memory_order_relaxed));
}

/* Each return has done a bounded amount of work per cycle, whatever the guest does. */
struct machine_stop machine_run(struct machine *machine, const struct machine_limits *limits);

uint64_t machine_cycles(const struct machine *machine);
uint64_t machine_instructions(const struct machine *machine);
uint64_t machine_time(const struct machine *machine); /* guest time since its creation */

/*
 * Where a cycle takes next to no guest time, a machine adds some to the cycles that follow a look
 * at a clock, so that the guest never finds time standing still. This returns how much
 * to each, as INPUT_PACE last set it. The first few get a microsecond together, whatever the pace.
 */
unsigned machine_pace(const struct machine *machine);

/* Whether a guest is going round a loop that only an input, or time, can get it out of. */
struct polling {
    bool found;
    bool reads_clock;
    uint64_t fingerprint; /* the same while it is the same loop, waiting for the same thing */
    uint64_t wake_after;  /* guest time until a timer interrupts, or MACHINE_NEVER */
};

/* Runs the machine for one cycle. False if the run had anything to report. */
typedef bool machine_stepper(void *context);

/* Finds out by watching at most some 150 steps. It does nothing else to the machine. */
struct polling machine_study_loop(const struct machine *machine, machine_stepper *step,
                                  void *context);

/* A number that stays the same while nothing happens to the machine but the passing of time. */
uint64_t machine_changes(const struct machine *machine);

/* Looking. None of these changes anything that the guest can see. */

/* Where a processor stands, now or before an interruption. */
struct machine_status {
    uint64_t word;    /* the status register: on a 360, the PSW */
    uint64_t address; /* of the next instruction */
    uint64_t upper;   /* what a status register of more than 64 bits has to the left of `word` */
    unsigned condition;
    bool waiting;
    bool translating;
    bool problem; /* privileged instructions are refused */
};

struct machine_status machine_status(const struct machine *machine);

/* `set` is a row of the architecture's table of registers. */
uint64_t machine_register(const struct machine *machine, unsigned set, unsigned number);

/* Real storage, and that of the machines it includes. False if any of the bytes does not exist. */
bool machine_has(const struct machine *machine, uint64_t address, size_t length);
bool machine_read(const struct machine *machine, uint64_t address, void *bytes, size_t length);
uint8_t machine_key(const struct machine *machine, uint64_t address);

/* Through the current tables, even if translation is off. */
bool machine_translate(const struct machine *machine, uint64_t virtual, uint64_t *real);

/*
 * These translate the address first, if it is virtual. machine_fetch also reads a page that is not
 * loaded, where the architecture knows where such pages are kept.
 */
bool machine_locate(const struct machine *machine, uint64_t address, bool virtual, uint64_t *real);
bool machine_fetch(const struct machine *machine, uint64_t address, bool virtual, void *bytes,
                   size_t length);

/* How many of `length` bytes lie in the same page of translation as the first. */
size_t machine_page_part(const struct machine *machine, uint64_t address, size_t length);

/*
 * What the machine has to say about a guest that seems to be meant for another model, or else an
 * empty text. No part of its state.
 */
const char *machine_first_remark(const struct machine *machine);

/* Host memory that this machine does not share with others. */
size_t machine_private_bytes(const struct machine *machine);

/* Gives back the memory of its caches, for a machine that has long been idle. */
void machine_trim(struct machine *machine);

/*
 * Blocks. Trims it, and puts the pages that it alone holds on disk. Each comes back by itself when
 * it is needed. Any ESPION that includes the machine must be trimmed first.
 */
bool machine_page_out(struct machine *machine, struct swap *swap, struct error *error);

/* True, once, after the disk has failed to give a page back. That page reads as zeros. */
bool machine_take_lost_page(struct machine *machine);

/* Inputs. */

enum {
    INPUT_ELAPSED,      /* value: guest time that passed beyond what the cycles took */
    INPUT_TIME_OF_DAY,  /* value: guest time since 1900; the other timers do not move */
    INPUT_STOPPED,      /* value: guest time spent stopped, which moves the time of day alone */
    INPUT_PACE,         /* value: up to MACHINE_FULL_PACE; see machine_pace */
    INPUT_STORE,        /* address, data: into real storage, whatever its key */
    INPUT_KEY,          /* address, value */
    INPUT_REGISTER,     /* set, address: its number, value */
    INPUT_JUMP,         /* address: of the next instruction. It ends a wait */
    INPUT_EXTERNAL,     /* the interrupt key */
    INPUT_RESET,        /* system reset; value: nonzero to clear storage too */
    INPUT_IPL,          /* device; the next runs carry it out. Storage is not cleared */
    INPUT_SYSTEM,       /* system: reset, clear, and take its pages, keys and registers */
    INPUT_END_DIAGNOSE, /* value: a program interruption code, or zero to go on */
    INPUT_ATTENTION,    /* device */
    INPUT_READY,        /* device: it has become ready */
    INPUT_DEVICE,       /* device, data, value: a typed line, or what else its type defines */
    INPUT_STORE_ABSENT, /* address, data: into one virtual page that is not loaded */
    INPUT_FIRST_OWN,    /* from here on, the kinds that only one architecture has */
};

struct input {
    unsigned kind;
    unsigned set;
    uint16_t device;
    uint64_t address;
    uint64_t value;
    const void *data;
    size_t length;
    struct saved_system *system;
};

/*
 * False, with nothing changed, if the input names something that the machine does not have.
 * INPUT_IPL is taken for any attached device; if that cannot load, the run says so.
 */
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
bool machine_write(struct machine *machine, uint64_t address, const void *bytes, size_t length);
bool machine_set_register(struct machine *machine, unsigned set, unsigned number, uint64_t value);
bool machine_jump(struct machine *machine, uint64_t address);
bool machine_end_diagnose(struct machine *machine, unsigned exception);

/* The counterpart of machine_fetch. If it fails, it has stored in the pages before the bad one. */
bool machine_store(struct machine *machine, uint64_t address, bool virtual, const void *bytes,
                   size_t length);

/*
 * Saves or restores everything, I/O in flight included. A machine to be restored has the same
 * configuration and devices as the one that was saved. Equal states save as equal bytes.
 *
 * Where blobs go by reference this is a cheap checkpoint: each page that is not all zeros is a
 * blob, which the machine copies before it next stores there. Probes stay, but forget what they
 * have reported. A machine whose restore fails is cleared.
 */
void machine_state(struct machine *machine, struct state *state);

/* Saves or restores an address, in as many bytes as the architecture gives one. */
void machine_address_state(const struct machine *machine, uint64_t *address, struct state *state);
