/* The channels of one machine, as its owner sees them: which devices it has, and how they are. */
#pragma once

#include "emu/base/error.h"
#include "emu/device_host.h"

struct channels;

enum {
    DEVICE_LAST_ADDRESS = 0xFFF,
    SENSE_MOST_BYTES = 24,
};

enum unit_status {
    UNIT_ATTENTION = 0x80,
    UNIT_STATUS_MODIFIER = 0x40,
    UNIT_CONTROL_UNIT_END = 0x20,
    UNIT_BUSY = 0x10,
    UNIT_CHANNEL_END = 0x08,
    UNIT_DEVICE_END = 0x04,
    UNIT_CHECK = 0x02,
    UNIT_EXCEPTION = 0x01,
};

enum channel_status {
    STATUS_PCI = 0x80,
    STATUS_INCORRECT_LENGTH = 0x40,
    STATUS_PROGRAM_CHECK = 0x20,
    STATUS_PROTECTION_CHECK = 0x10,
    STATUS_CONTROL_CHECK = 0x04, /* a synchronous program or an IPL that could not end */
};

enum device_class {
    DEVICE_CONSOLE,
    DEVICE_READER,
    DEVICE_PUNCH,
    DEVICE_PRINTER,
    DEVICE_DISK,
    DEVICE_TAPE,
    DEVICE_TIMER,
    DEVICE_DISPLAY,
    DEVICE_LINE,
};

/* A row of the table of device types. */
struct device_type {
    const char *name; /* "1052", "2540R", "2314", "TIMER" */
    const char *description;
    enum device_class class;
    uint8_t vm_class; /* as DIAGNOSE 24 reports them */
    uint8_t vm_type;
    const struct device_model *model;
};

const struct device_type *device_type_named(const char *name);
const struct device_type *device_type_at(size_t index); /* null past the last */

/* The smallest pack that a type of disk takes. Not every one has packs of its own name. */
const struct disk_geometry *device_type_geometry(const struct device_type *type);

struct device_config {
    uint16_t address;
    const struct device_type *type;
    struct device_host host;
    bool read_only;
    bool continuous;         /* readers: no end of file between decks */
    uint16_t first_cylinder; /* disks: the part of the volume that the guest sees */
    uint16_t cylinders;      /* 0 for all the rest */
};

bool channel_attach(struct channels *channels, const struct device_config *config,
                    struct error *error);
bool channel_detach(struct channels *channels, uint16_t address);

/*
 * Gives an attached device another host or other options, as when a reel is mounted.
 * A tape drive is then at its load point. The guest learns of it by INPUT_READY.
 */
bool channel_reconfigure(struct channels *channels, const struct device_config *config);

const struct device_config *channel_device(const struct channels *channels, uint16_t address);

/* In order of address; null past the last. */
const struct device_config *channel_device_at(const struct channels *channels, size_t index);

enum console_read {
    CONSOLE_NOT_READING,
    CONSOLE_READING, /* until INPUT_DEVICE brings a line */
    CONSOLE_READING_HIDDEN,
};

enum console_command {
    CONSOLE_WRITE = 0x01,
    CONSOLE_WRITE_LINE = 0x09,
    CONSOLE_ALARM = 0x0B,
};

enum console_read channel_console_read(const struct channels *channels, uint16_t address);

/* The `value` of a reader's INPUT_DEVICE. Neither calls its host. */
enum reader_input {
    READER_DISCARD, /* drop what is left of the deck in the hopper */
    READER_RESTART, /* read that deck again from its first card */
};

/* True if a reader has taken a deck from its host, and has not yet reported its end. */
bool channel_reader_loaded(const struct channels *channels, uint16_t address);

/* True if it has also read every card of that deck, as an IPL does. */
bool channel_reader_spent(const struct channels *channels, uint16_t address);

/* How the latest IPL or synchronous channel program ended, or INPUT_START_IO began. */
struct channel_outcome {
    uint8_t condition; /* as SIO would set it */
    uint64_t csw;
    uint8_t sense[SENSE_MOST_BYTES];
};

const struct channel_outcome *channel_outcome(const struct channels *channels);

/* Devices call this in place of host_perform, until it is set to null. */
typedef void host_interposer(void *context, const struct device_config *device,
                             struct host_call *call);
void channel_interpose(struct channels *channels, host_interposer *interposer, void *context);

/* Changes whenever a device is attached, detached or reconfigured. */
unsigned channel_generation(const struct channels *channels);
