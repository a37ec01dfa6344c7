/* CCWs, status and sense in the words of IBM's manuals. */
#pragma once

#include "emu/inquiry.h"

enum {
    CCW_BYTES = 8,
};

/*
 * A CCW that lies at `address`. With a null type, commands have the names that the channel alone
 * gives them. A CCW that data chaining reaches has no command, unless it is a TIC.
 */
struct io_command ccw_in_words(const struct device_type *type, uint64_t address,
                               const uint8_t ccw[CCW_BYTES], bool data_chained);

/* True if the command may end with status modifier, so that the channel skips the next CCW. */
bool ccw_may_skip(const struct device_type *type, uint8_t command);

/* True if two CCWs are such as a count-key-data disk's programs begin with. */
bool ccws_begin_on_disk(const uint8_t ccws[2 * CCW_BYTES]);

/* "CHANNEL END, DEVICE END, INCORRECT LENGTH" */
struct phrase status_in_words(uint8_t unit, uint8_t channel);

/* "COMMAND REJECT", from the first two bytes. */
struct phrase sense_in_words(const struct device_type *type, const uint8_t *sense, size_t length);
