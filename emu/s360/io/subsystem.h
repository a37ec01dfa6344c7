/*
 * The channels of one machine, as its processor drives them. The machine owns them, and they run
 * on its thread. `now` is always the machine's cycle count, which never goes back between calls
 * except by a restore.
 *
 * Any call that takes channels that are not const may change channels_next_event and
 * channels_pending, and so may those of channel.h.
 */
#pragma once

#include "emu/s360/io/channel.h"

enum {
    CHANNEL_BLOCK_SIZE = 0x800, /* what one storage key covers */
};

/* Each is its bit in the channel status. */
enum channel_fault {
    CHANNEL_NO_FAULT = 0,
    CHANNEL_PROTECTION_CHECK = STATUS_PROTECTION_CHECK,
    CHANNEL_PROGRAM_CHECK = STATUS_PROGRAM_CHECK, /* the storage does not exist */
};

enum channel_purpose {
    CHANNEL_DATA,    /* what a CCW transfers: the only kind that probes report */
    CHANNEL_CONTROL, /* the CAW, the CSW, a CCW or an indirect address word */
};

/* One reference to real storage. It is not empty, and lies within one block. */
struct channel_access {
    uint32_t address;
    uint32_t length;
    uint8_t key; /* 0 to 15 */
    enum channel_purpose purpose;
    uint16_t device;
    uint32_t ccw;
};

/* What the channels need of their machine. A reference that faults moves nothing. */
struct channel_bus {
    void *context;
    enum channel_fault (*fetch)(void *context, const struct channel_access *access, void *bytes);
    enum channel_fault (*store)(void *context, const struct channel_access *access,
                                const void *bytes);

    /* For the pseudo-timer, in the units of the TOD clock, whatever the model. */
    uint64_t (*time_of_day)(void *context);
    uint64_t (*processor_time)(void *context);

    /*
     * A line was typed or printed. That took a real device so long that systems take the interval
     * timer for stopped if it has not moved meanwhile, so it must now move. May be null.
     */
    void (*line_printed)(void *context);

    /* Bit 0 of a 370's control register 0. False on the other models. */
    bool (*block_multiplexing)(void *context);

    /* The machine's, and the address of the I/O instruction that is running. Both may be null. */
    const struct io_watch *io_watch;
    uint64_t (*instruction)(void *context, bool *virtual);
};

#define CR0_BLOCK_MULTIPLEXING 0x80000000U

struct channels *channels_create(enum s360_model model, const struct channel_bus *bus);
void channels_destroy(struct channels *channels);

/* System reset: ends every operation, and drops every pending interruption. */
void channels_reset(struct channels *channels);

/* Part of machine_state. */
void channels_state(struct channels *channels, struct state *state);

/* Instructions. */

enum io_instruction {
    IO_START, /* SIO, and SIOF */
    IO_TEST,
    IO_CLEAR,
    IO_HALT,
    IO_HALT_DEVICE,
    IO_TEST_CHANNEL,
    IO_STORE_CHANNEL_ID,
};

/* Returns the condition code. It fetches the CAW and stores the CSW itself. */
unsigned channels_execute(struct channels *channels, enum io_instruction instruction,
                          uint16_t address, uint64_t now);

/* Time and interruptions. */

/* The cycle at which channels_advance has work, later than any `now` yet, or MACHINE_NEVER. */
uint64_t channels_next_event(const struct channels *channels);

enum channel_news {
    CHANNEL_NO_NEWS,
    CHANNEL_LOADED, /* the processor now stores the device's address, and loads the PSW at 0 */
    CHANNEL_LOAD_FAILED,
};

/* Call it when the cycle count is exactly channels_next_event. Its work is bounded. */
enum channel_news channels_advance(struct channels *channels, uint64_t now);

/* The channels that request an interruption: 0x80000000 for channel 0, as in the 370's CR2. */
uint32_t channels_pending(const struct channels *channels);

/* Stores the CSW and returns the device. One of the channels in `mask` must be pending. */
uint16_t channels_take_interruption(struct channels *channels, uint32_t mask, uint64_t now);

/* Inputs. */

/*
 * Carries out an input that names a device, or returns false with nothing changed.
 *
 * INPUT_IPL          resets the channels and starts to load. The processor stands still, skipping
 *                    from event to event, until channels_advance has news.
 * INPUT_SYNCHRONOUS  has ended on return. `address` is a CAW. No CSW is stored.
 * INPUT_START_IO     the processor takes its condition code from channel_outcome.
 * INPUT_ATTENTION, INPUT_READY, INPUT_DEVICE
 */
bool channels_input(struct channels *channels, const struct input *input, uint64_t now);
