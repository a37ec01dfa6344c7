/* The channels of one machine, as the rest of the 360 and DIAGNOSE see them. */
#pragma once

#include "emu/s360/s360.h"
#include "emu/terminal.h"

struct channels;

enum {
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

/* A row of the table of device types. */
struct channel_type {
    struct device_type type;
    uint8_t vm_class; /* as DIAGNOSE 24 reports them */
    uint8_t vm_type;
    const struct device_model *model;
};

const struct device_type *channel_type_at(size_t index); /* null past the last */

static inline const struct channel_type *channel_type_of(const struct device_type *type)
{
    return (const struct channel_type *)type;
}

/* These do the work of their namesakes in emu/device.h. */
bool channel_attach(struct channels *channels, const struct device_config *config,
                    struct error *error);
bool channel_detach(struct channels *channels, uint16_t address);
bool channel_reconfigure(struct channels *channels, const struct device_config *config);
const struct device_config *channel_device(const struct channels *channels, uint16_t address);
const struct device_config *channel_device_at(const struct channels *channels, size_t index);
enum console_read channel_console_read(const struct channels *channels, uint16_t address);
enum hopper channel_hopper(const struct channels *channels, uint16_t address);
struct load_failure channel_load_failure(const struct channels *channels);

/* True if a reader has taken a deck from its host, and has not yet reported its end. */
bool channel_reader_loaded(const struct channels *channels, uint16_t address);

/* True if it has also read every card of that deck, as an IPL does. */
bool channel_reader_spent(const struct channels *channels, uint16_t address);

/* For struct inquiry_calls. The caller of the second adds what its processor's masks hold. */
void channel_report(const struct channels *channels, uint16_t address,
                    struct device_report *report);
bool channel_pending_at(const struct channels *channels, size_t index,
                        struct pending_interruption *pending);

/* How the latest IPL or synchronous channel program ended, or INPUT_START_IO began. */
struct channel_outcome {
    uint8_t condition; /* as SIO would set it */
    uint64_t csw;
    uint8_t sense[SENSE_MOST_BYTES];
};

const struct channel_outcome *channel_outcome(const struct channels *channels);

/* Devices call this in place of host_perform, until it is set to null. */
void channel_interpose(struct channels *channels, host_interposer *interposer, void *context);
