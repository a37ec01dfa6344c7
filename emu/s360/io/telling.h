/*
 * Telling a machine's I/O observer what the channels do. For this folder alone.
 *
 * Call these only if channels_observed. What they remember lasts no longer than a step or an SIO,
 * so a machine may be observed from any moment on, and moved in time meanwhile.
 */
#pragma once

#include "emu/s360/io/channels.h"

static inline bool channels_observed(const struct channels *channels)
{
    return channels->bus.io_watch && channels->bus.io_watch->observer;
}

/* Around a start. What happens between the two is told after it, as the start's code is then known.
 */
void tell_starting(struct channels *channels);
void tell_start(struct channels *channels, uint16_t address, uint32_t caw, enum origin origin,
                enum condition code);

/* Both at once, for a start that looks at no CAW. */
void tell_bare_start(struct channels *channels, uint16_t address, enum origin origin,
                     enum condition code);

/* The status with which the start under way is answered. */
void tell_initial_status(struct device *device, uint8_t unit, uint8_t channel);

/*
 * The CCW that is in force begins to act; `chained` is that CCW if data chaining fetched it, or
 * null. It is told once its first data has moved, or else at its end.
 */
void tell_command_begins(struct device *device, const uint8_t *chained);
void tell_data(struct device *device, uint32_t address, const void *bytes, uint32_t length);
void tell_command_ends(struct device *device, bool waits);

/* A CCW, just fetched, that the device never sees: a TIC, or one that is invalid. */
void tell_passed_over(struct device *device, const uint8_t ccw[CCW_SIZE], bool data_chained,
                      const char *fault);

/* Status has become pending. */
void tell_end(struct device *device, uint8_t unit, uint8_t channel);

/* These two may be called whether or not anybody observes. */
struct io_command device_command_in_words(const struct device *device);
struct io_status device_status_in_words(const struct device *device, uint8_t unit, uint8_t channel);
