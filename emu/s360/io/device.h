/*
 * What a device is to the channel, and what the channel offers it. For devices alone.
 *
 * A kind of device is one file, with a struct that starts with a struct device, a device_model,
 * and rows in the table of types.c. It carries out a whole command at a time, moving the data with
 * the transfer_ calls, which see to data chaining, skipping, keys and lengths.
 */
#pragma once

#include "emu/s360/io/subchannel.h"

enum {
    COMMAND_TEST_IO = 0x00, /* what TIO sends; only `ready` sees it */
    COMMAND_WRITE = 0x01,
    COMMAND_READ = 0x02,
    COMMAND_NO_OPERATION = 0x03,
    COMMAND_SENSE = 0x04,
};

/* Byte 0 of every device's sense. */
enum {
    SENSE_COMMAND_REJECT = 0x80,
    SENSE_INTERVENTION_REQUIRED = 0x40,
    SENSE_EQUIPMENT_CHECK = 0x10,
    SENSE_DATA_CHECK = 0x08,
};

enum {
    SENSE_LONGEST = 32, /* a 3390's; the room that a model's `sense` is given */
};

/* What comes of a command: its unit status, and these above it. */
enum {
    RESULT_DONE = UNIT_CHANNEL_END | UNIT_DEVICE_END,
    RESULT_CHECK = RESULT_DONE | UNIT_CHECK,
    RESULT_IMMEDIATE = 0x100, /* it moves no data, so no length is incorrect */
    RESULT_WAITS = 0x200,     /* execute it again after device_resume */
    RESULT_CONTINUES = 0x400, /* execute it again in the next step */

    /*
     * If the command is the last of its program, channel end comes alone, the device is busy for a
     * while, and the rest of the status follows. Control unit end is presented only in that case.
     */
    RESULT_ENDS_LATER = 0x800,
};

/* How a device answers when it is offered a command: one of these, or the status of a refusal. */
enum {
    SELECT_ACCEPTED = 0,
    SELECT_IMMEDIATE = RESULT_IMMEDIATE, /* as a first command, it is carried out within the SIO */
};

struct device {
    struct device_config config;
    struct channels *channels;
    struct subchannel subchannel;
    uint8_t unsolicited; /* unit status that belongs to no operation */
    uint8_t sense[2];    /* of the latest unit check */
    uint64_t rested_at;  /* when the cycles that its immediate commands spent will have passed */
    uint64_t tested_at;  /* when TIO last found it not ready */
    uint8_t tests;       /* how many in quick succession have */
    bool unstarted;      /* no SIO has come to it since an IPL */

    /* For a debugger, and not saved: its latest channel program. */
    bool has_program;
    uint32_t program;
    uint64_t started_at;
};

/* Only `size` and `execute` are required. */
struct device_model {
    size_t size;

    /*
     * Readers, punches and printers. A program that asks by TIO or SIO never finds such a device
     * busy after channel end, and an SIO takes the place of a device end that has nothing to
     * report.
     */
    bool spooled;

    /* Refuses a configuration that cannot work. */
    bool (*accepts)(const struct device_config *config, struct error *error);
    void (*reconfigured)(struct device *device);

    /* False refuses the command, or TIO, with intervention required; Sense reports that. */
    bool (*ready)(struct device *device, uint8_t command);

    /*
     * Initial selection of a ready device, for any command but Sense. It may be asked twice about
     * a command that it accepts. By default all are accepted, and only No-Operation is immediate.
     */
    unsigned (*select)(struct device *device, uint8_t command);

    /* Before the first command of a channel program. */
    void (*begin)(struct device *device);

    /* Any command but Sense. */
    unsigned (*execute)(struct device *device, uint8_t command);

    /* HIO ends the command in hand. Returns status to add to channel end and device end. */
    uint8_t (*halt)(struct device *device);

    /* After each step: hands the host all that it was owed. False is an equipment check. */
    bool (*flush)(struct device *device);

    /* Adds to the first two sense bytes, and returns how many there are; by default, one. */
    size_t (*sense)(const struct device *device, uint8_t *sense);

    /* In place of any channel program: all that SIO does. */
    void (*instant)(struct device *device, uint32_t data_address);

    /* INPUT_DEVICE, INPUT_ATTENTION or INPUT_READY. By default the last two present status. */
    bool (*input)(struct device *device, const struct input *input);
    enum console_read (*reading)(const struct device *device);

    /* The guest has closed its spool file. */
    void (*close)(struct device *device);

    /* For a debugger: fills in `position` and `not_ready`, without calling the host. */
    void (*report)(const struct device *device, struct device_report *report);

    void (*reset)(struct device *device);
    void (*state)(struct device *device, struct state *state);
    void (*release)(struct device *device);

    /* For the channel-to-channel adapter. */
    bool decodes_sense;                     /* Sense goes to `select` and `execute` too */
    bool attention_gives_way;               /* an SIO clears a pending attention, and goes ahead */
    uint8_t (*test)(struct device *device); /* status for a TIO that finds none pending, or 0 */
    void (*halt_idle)(struct device *device); /* HIO with no command in hand */
};

extern const struct device_model console_model;
extern const struct device_model display_console_model;
extern const struct device_model reader_model;
extern const struct device_model punch_model;
extern const struct device_model printer_model;
extern const struct device_model disk_model;
extern const struct device_model fixed_block_model;
extern const struct device_model tape_2400_model;
extern const struct device_model tape_3420_model;
extern const struct device_model timer_model;
extern const struct device_model display_model;
extern const struct device_model line_model;
extern const struct device_model adapter_model;

static inline const struct device_model *model_of(const struct device *device)
{
    return channel_type_of(device->config.type)->model;
}

/* Each sets the sense, and returns the result for a unit check. */
unsigned device_check(struct device *device, uint8_t sense0, uint8_t sense1);
unsigned device_reject(struct device *device);

/* For `select`: sets command reject, and returns a unit check alone. */
unsigned device_refuse(struct device *device);

/* False, with intervention required, if the device is not ready for the command. */
bool device_ready(struct device *device, uint8_t command);

/* Its first SENSE_MOST_BYTES sense bytes, and their number. */
size_t device_sense(const struct device *device, uint8_t sense[SENSE_MOST_BYTES]);

/* Carries out Sense. */
unsigned device_send_sense(struct device *device);

void device_call(struct device *device, struct host_call *call);
bool device_output(struct device *device, uint8_t command, const uint8_t *data, size_t length);
void device_end_file(struct device *device);

/* Presents attention for INPUT_ATTENTION and device end for INPUT_READY; refuses the rest. */
bool device_signal(struct device *device, const struct input *input);

/* The command that has started and has yet to be carried out, or 0. */
uint8_t device_command_in_hand(const struct device *device);

/* Lets a command that waits go on. It does nothing if none does. */
void device_resume(struct device *device);

/* Lengthens the operation, for work that takes the host some time. */
static inline void device_spend(struct device *device, size_t cycles)
{
    device->subchannel.spent += cycles;
}

/* Moving data. A command may make several calls, which follow on from each other. */

enum {
    TRANSFER_MOST = 0xFFFF, /* what a device with no record length takes in one command */
};

/* To storage. What the program has no room for is lost, as incorrect length. */
void transfer_in(struct device *device, const void *bytes, size_t length);

/* Likewise from the last byte to the first, at falling addresses. */
void transfer_in_backward(struct device *device, const void *bytes, size_t length);

/* From storage. Returns how many bytes the program offered, up to `most`. */
size_t transfer_out(struct device *device, void *bytes, size_t most);

/* Appends all that the program offers, up to TRANSFER_MOST. */
void transfer_out_all(struct device *device, struct buffer *out);

/* True after a program or protection check: what was fetched should not be acted on. */
bool transfer_failed(const struct device *device);
