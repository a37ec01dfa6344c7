/* The devices of one machine, as its owner sees them: which it has, and how they are. */
#pragma once

#include "emu/device_host.h"
#include "emu/machine.h"

enum {
    LAST_DEVICE_ADDRESS = 0xFFF, /* unless the architecture has its own; see device_last_address */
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
    DEVICE_ADAPTER, /* channel to channel */
};

/* A row of an architecture's table of device types, or the start of one. */
struct device_type {
    const char *name; /* "1052", "2540R", "2314", "TIMER" */
    const char *description;
    enum device_class class;
    const char *pack; /* disks: the name of its geometry, if that is not its own name */
};

/* Null if there is none. Of a class, the first in the table is the usual one. */
const struct device_type *device_type_named(const struct architecture *architecture,
                                            const char *name);
const struct device_type *device_type_of_class(const struct architecture *architecture,
                                               enum device_class class);

bool device_type_belongs(const struct device_type *type, const struct architecture *architecture);

/* The usual model of a type of disk. Null for any other type, and for null. */
const struct disk_geometry *device_type_geometry(const struct device_type *type);

bool device_type_is_fixed_block(const struct device_type *type); /* null is not */

uint16_t device_last_address(const struct architecture *architecture);

/* From a word in hexadecimal. False if it is null, or no device can have that address. */
bool device_address_read(const struct architecture *architecture, const char *word,
                         uint16_t *address);

/* With as many digits as the last address has: "00C", or "0400". */
struct phrase device_address_text(const struct architecture *architecture, uint16_t address);

enum {
    CARRIAGE_CHANNELS = 12,
};

/* What a printer's carriage goes by until the guest loads a form. All zero is the standard tape. */
struct carriage_tape {
    uint8_t lines;                    /* of a page */
    uint8_t holes[CARRIAGE_CHANNELS]; /* the line of each channel, from 1; or 0 if it has none */
};

struct device_config {
    uint16_t address;
    const struct device_type *type;
    struct device_host host;
    bool read_only;
    bool continuous;         /* readers: no end of file between decks */
    bool no_end_of_file;     /* readers: none after the last either; it only runs empty */
    bool announces_decks;    /* readers: device end follows an end of file if another deck waits */
    uint32_t first_cylinder; /* disks: the part of the volume that the guest sees; FBA: blocks */
    uint32_t cylinders;      /* 0 for all the rest */
    struct carriage_tape carriage_tape;
};

/* Of a disk that has a volume: how many cylinders, or blocks, the guest sees. */
unsigned device_cylinders(const struct device_config *disk);

/* It refuses a type that belongs to another architecture. */
bool machine_attach(struct machine *machine, const struct device_config *config,
                    struct error *error);
bool machine_detach(struct machine *machine, uint16_t address);

/*
 * Gives an attached device another host or other options, as when a tape is mounted.
 * A tape drive is then at its load point. The guest learns of it by INPUT_READY.
 */
bool machine_reconfigure(struct machine *machine, const struct device_config *config);

/* Changes whenever a device is attached, detached or reconfigured. */
unsigned machine_device_generation(const struct machine *machine);

const struct device_config *machine_device(const struct machine *machine, uint16_t address);

/* In order of address; null past the last. */
const struct device_config *machine_device_at(const struct machine *machine, size_t index);

enum console_read {
    CONSOLE_NOT_READING,
    CONSOLE_READING, /* until INPUT_DEVICE brings a line; see emu/terminal.h */
    CONSOLE_READING_HIDDEN,
};

enum console_read machine_console_read(const struct machine *machine, uint16_t address);

/* The `value` of a reader's INPUT_DEVICE. Neither calls its host. */
enum reader_input {
    READER_DISCARD, /* drop what is left of the deck in the hopper */
    READER_RESTART, /* read that deck again from its first card */
};

enum hopper {
    HOPPER_EMPTY,
    HOPPER_LOADED, /* the reader has taken a deck from its host, and not yet reported its end */
    HOPPER_SPENT,  /* and it has read every card of that deck, as an IPL does */
};

enum hopper machine_hopper(const struct machine *machine, uint16_t address);

/* Why the latest IPL failed. */
struct load_failure {
    enum {
        LOAD_NOT_READY,
        LOAD_UNREADABLE,
        LOAD_DEVICE_ERROR, /* any other */
        LOAD_NOT_STARTED,
        LOAD_NO_PROGRAM, /* it was read, and cannot be run */
    } cause;
    const char *why;      /* LOAD_NO_PROGRAM: in lower case, if the machine can tell; or null */
    struct phrase detail; /* "CSW=00000008 0E000018, SENSE=40" */
};

struct load_failure machine_load_failure(const struct machine *machine);

/* Takes the place of host_perform for all the machine's devices, until it is set to null. */
typedef void host_interposer(void *context, const struct device_config *device,
                             struct host_call *call);
void machine_interpose(struct machine *machine, host_interposer *interposer, void *context);

/* For an architecture: the only way by which its devices may reach their hosts. */
void machine_call_host(struct machine *machine, const struct device_config *device,
                       struct host_call *call);

/* The part of struct architecture that stands behind these calls. */
struct device_calls {
    const struct device_type *(*type_at)(size_t index); /* null past the last; has a console */
    bool (*attach)(struct machine *machine, const struct device_config *config,
                   struct error *error);
    bool (*detach)(struct machine *machine, uint16_t address);
    bool (*reconfigure)(struct machine *machine, const struct device_config *config);
    const struct device_config *(*find)(const struct machine *machine, uint16_t address);
    const struct device_config *(*at)(const struct machine *machine, size_t index);
    enum console_read (*console_read)(const struct machine *machine, uint16_t address);
    enum hopper (*hopper)(const struct machine *machine, uint16_t address); /* if it has readers */
    struct load_failure (*load_failure)(const struct machine *machine);     /* if it can fail */
    const char *transfer;     /* if a device can meet a probe: what lies at the hit's `command` */
    uint16_t last_address;    /* if it is not LAST_DEVICE_ADDRESS */
    uint16_t console_address; /* where a console usually is, if not at 009 */
};
