/*
 * A 3270 read that is chained from a write starts where the write left the buffer address. A remote
 * terminal always answers from the top of its screen, so the display has to work that out itself.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    RECORD_HEADER_SIZE = 3, /* of an inbound record: the AID and the cursor's address */
};

/* The address after a write, given from its WCC on, that started at `address`. */
uint16_t buffer_address_after(const uint8_t *data, size_t length, uint16_t address);

/* The offset at which an inbound record reaches the address; its length if it never does. */
size_t buffer_address_offset(const uint8_t *record, size_t length, bool modified, uint16_t address);
