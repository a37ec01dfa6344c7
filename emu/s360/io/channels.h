/* The inside of a machine's channels. For this folder alone. */
#pragma once

#include "emu/s360/io/device.h"

struct channels {
    enum s360_model model;
    struct channel_bus bus;
    uint64_t now; /* as given to the call in progress */

    struct device **devices; /* in order of address */
    size_t count;
    size_t capacity;

    host_interposer *interposer;
    void *interposer_context;

    uint64_t load_abandoned; /* when to report that an IPL lost its device, or MACHINE_NEVER */
    struct channel_outcome outcome;
    bool taking_stock; /* since the latest reset, a TIO has found no device */

    struct telling *telling; /* null until somebody observes */

    /* What channels_survey found. */
    uint64_t next_event;
    uint32_t pending;
    uint32_t selected; /* the selector channels on which a disk or tape is working */
};

enum condition {
    CONDITION_STARTED,
    CONDITION_CSW_STORED,
    CONDITION_BUSY,
    CONDITION_NOT_OPERATIONAL,
};

static inline uint32_t channel_bit(uint16_t address)
{
    return 0x80000000U >> (address >> 8);
}

struct device *channels_find(const struct channels *channels, uint16_t address);

/* To be called after anything that may change a device's next event or its pending status. */
void channels_survey(struct channels *channels);

bool device_interrupts(const struct device *device);

/* selector.c */

/* Whether an operation that SIO now starts on the device has the channel to itself. */
bool selector_needed(const struct device *device);

/* True while a selector channel works with another device, so that this one's status must wait. */
bool selector_shuts_out(const struct device *device);

/* The other device whose operation or status keeps this one from the channel, or null. */
struct device *selector_rival(const struct device *device);

/* SIO, with the CAW given. */
enum condition channels_start(struct channels *channels, struct device *device, uint32_t caw,
                              enum origin origin);
