/*
 * What a debugger may ask about a machine's devices, waiting interruptions and translation, and
 * how it follows I/O. The answers are facts, with the manual's names for things; whoever shows them
 * lays them out. Nothing here changes the machine or calls a device's host.
 */
#pragma once

#include "emu/device.h"
#include "emu/probe.h"

enum {
    IO_MOST_DATA = 48, /* bytes that are kept of what a command moves */
    IO_MOST_SENSE = 24,
    IO_MOST_CODE = 8,
    MOST_TRANSLATION_STEPS = 6,
};

/* One command to a device: on a 360, a CCW. */
struct io_command {
    uint64_t address; /* real */
    uint8_t code[IO_MOST_CODE];
    unsigned code_length; /* zero if the command does not lie in storage */
    char name[40];        /* "WRITE", "SEARCH ID EQUAL" */
    char flags[32];       /* "CC SLI" */
    bool jumps;           /* it only says that the next command is at `operand` */
    uint64_t operand;     /* the real address of its data */
    uint32_t count;       /* in bytes; zero if it has no data */
    bool moves_nothing;   /* whatever its count says, as a rewind */
    const char *fault;    /* why it cannot be carried out: "THE COUNT IS ZERO"; or null */
};

/* What a device or its channel has to report. */
struct io_status {
    struct phrase words; /* "CHANNEL END, DEVICE END"; empty if there is nothing */
    uint32_t left;       /* bytes of the last command's count that were not moved */
    uint8_t sense[IO_MOST_SENSE];
    unsigned sense_length; /* zero unless the status is of an error */
    struct phrase sense_words;
};

/* Following I/O. */

enum io_event_kind {
    IO_EVENT_START,   /* the program asks a device to work, with or without success */
    IO_EVENT_COMMAND, /* the device carries out a command */
    IO_EVENT_END,     /* it has ended, whether or not the program has taken the status yet */
};

struct io_event {
    enum io_event_kind kind;
    uint16_t device;

    /* START */
    const char *started_by; /* "SIO", "IPL" */
    bool by_instruction;
    uint64_t instruction; /* as the program has it */
    bool virtual;
    const char *answer; /* "CC 0", "CC 2, BUSY" */
    bool has_program;
    uint64_t program; /* the real address of the first command */

    /* COMMAND */
    struct io_command command;
    bool waits;   /* for input; it is reported again when it goes on */
    bool resumed; /* it has been reported before, and this is further data */
    uint8_t data[IO_MOST_DATA];
    unsigned data_length; /* never a line that was typed unseen */

    /* END, and a START that was answered with status */
    struct io_status status;
};

/*
 * Called in the middle of a run or an input, also in a replay, so it must not touch the machine.
 * It is no part of the machine's state. Null ends it.
 */
typedef void io_observer(void *context, const struct io_event *event);
void machine_observe_io(struct machine *machine, io_observer *observer, void *context);

/* For an architecture: if machine->io_watch.observer is set, build the event and call it. */
struct io_watch {
    io_observer *observer;
    void *context;
};

/* Devices. */

enum device_activity {
    DEVICE_IDLE,
    DEVICE_WORKING,
    DEVICE_AWAITS_INPUT,
    DEVICE_HAS_STATUS, /* that the program has not taken */
};

struct device_report {
    enum device_activity activity;
    bool not_ready;
    struct phrase position; /* "CYLINDER 3, HEAD 2", "CARD 5 OF 12"; or empty */
    bool has_command;       /* the one in hand, or the last before the status */
    struct io_command command;
    struct io_status status; /* its sense is that of the latest error, if the device keeps it */

    /* The latest start, if the device remembers it. That is no part of the machine's state. */
    bool has_program;
    uint64_t program;
    uint64_t started_at; /* a count of cycles */
};

/* As machine_device and machine_device_at, but also with those that are built into the machine. */
const struct device_config *machine_any_device(const struct machine *machine, uint16_t address);
const struct device_config *machine_any_device_at(const struct machine *machine, size_t index);

/* False if there is no such device, or the architecture cannot tell. */
bool machine_device_report(const struct machine *machine, uint16_t address,
                           struct device_report *report);

/* Interruptions that wait. */

struct pending_interruption {
    enum interruption_class class;
    bool from_device;
    uint16_t device;
    struct phrase cause;   /* "INTERVAL TIMER", "CHANNEL END, DEVICE END" */
    struct phrase held_by; /* "THE PSW", "CR2"; empty if nothing keeps it out */
};

/* In the order in which they would be taken. False past the last. */
bool machine_pending_at(const struct machine *machine, size_t index,
                        struct pending_interruption *pending);

/* Waits. */

/* Where a waiting machine's status says nothing of its code, a debugger shows this instead. */
struct wait_origin {
    bool known;
    bool virtual;
    uint64_t address; /* of the instruction that led into the wait */
    uint64_t
        instructions; /* the count then. It is no part of the state, so it may be out of date */
};

/* For an architecture, as that instruction runs or just after it. */
void machine_note_wait(struct machine *machine, uint64_t address, bool virtual);

/* Not `known` unless the machine is in the wait that was noted. */
struct wait_origin machine_wait_origin(const struct machine *machine);

/* Translation. */

/* One register or entry of a table that translation consults. */
struct translation_step {
    struct phrase name; /* "CR1", "SEGMENT 02" */
    bool in_storage;
    uint64_t address; /* real */
    uint64_t value;
    unsigned size;         /* of the value, in bytes; zero if there is none to read */
    struct phrase meaning; /* "PAGE TABLE AT 003000, 16 ENTRIES" */
};

struct translation_path {
    struct translation_step steps[MOST_TRANSLATION_STEPS];
    size_t count;
    const char *failure; /* "PAGE TRANSLATION EXCEPTION"; null if `real` was reached */
    uint64_t real;
};

/* As machine_translate, step by step. False if the model does not translate. */
bool machine_explain_translation(const struct machine *machine, uint64_t virtual,
                                 struct translation_path *path);

/* The part of struct architecture behind these. Each is optional, and is given zeros to fill in. */
struct inquiry_calls {
    const struct device_config *(*any_device_at)(const struct machine *machine, size_t index);
    void (*device)(const struct machine *machine, uint16_t address, struct device_report *report);
    bool (*pending_at)(const struct machine *machine, size_t index,
                       struct pending_interruption *pending);
    void (*translation)(const struct machine *machine, uint64_t virtual,
                        struct translation_path *path);

    /* The first commands of a program for that device, as storage now has them; how many. */
    size_t (*read_program)(const struct machine *machine, uint16_t device, uint64_t program,
                           struct io_command *commands, size_t room);
    bool reports_io; /* it calls the machine's io_watch */
};
