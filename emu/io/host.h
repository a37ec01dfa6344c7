/*
 * What stands behind a device. A device reaches the world outside its machine through these
 * calls alone, on the thread that runs the machine. The host outlives the device.
 */
#pragma once

#include "emu/base/blob.h"

struct volume;
struct tape;

enum {
    CARD_SIZE = 80,
};

struct device_host {
    void *context;

    /*
     * Consoles, printers, punches, displays and lines: one write or control command, with its
     * EBCDIC data. False if it cannot be taken, which the guest sees as a unit check.
     */
    bool (*output)(void *context, uint8_t command, const uint8_t *data, size_t length);

    /* Readers: a reference to the next deck, of whole EBCDIC cards, or null if there is none. */
    struct blob *(*next_deck)(void *context);

    /* Readers, punches, printers: the deck was read to its end, or the guest closed the file. */
    void (*end_of_file)(void *context);

    struct volume *volume; /* disks */
    struct tape *tape;     /* tape drives; null if no reel is mounted */
};
