/* The channels of one machine, as its owner sees them: which devices it has, and how they are. */
#pragma once

#include "emu/base/error.h"
#include "emu/io/host.h"

struct channels;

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

struct device_config {
    uint16_t address;
    const struct device_type *type;
    struct device_host host;
    bool read_only;
    bool continuous;         /* readers: no end of file between decks */
    uint16_t first_cylinder; /* disks: the part of the volume that the guest sees */
    uint16_t cylinders;
};

bool channel_attach(struct channels *channels, const struct device_config *config,
                    struct error *error);
bool channel_detach(struct channels *channels, uint16_t address);

/* Gives an attached device another host or other options, as when a reel is mounted. */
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

/* How the latest IPL or synchronous channel program ended. */
struct channel_outcome {
    uint8_t condition; /* as SIO would set it */
    uint64_t csw;
    uint8_t sense[24];
};

const struct channel_outcome *channel_outcome(const struct channels *channels);
