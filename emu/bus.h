/*
 * The rest of a machine as its channels see it: real storage and the clocks.
 * For emu/io alone, on the thread that owns the machine.
 */
#pragma once

#include "emu/machine.h"

enum bus_check {
    BUS_GOOD,
    BUS_ADDRESSING, /* a program check, to the channel */
    BUS_PROTECTION,
};

/* One transfer. The caller fills in who makes it; the bus sets `check`. */
struct bus_access {
    uint8_t key; /* 0 to 15 */
    uint16_t device;
    uint32_t ccw; /* the address of the CCW, for the debugger */
    bool control; /* a CCW or an indirect address word, not data: no probe sees it */
    enum bus_check check;
};

/*
 * Move bytes at ascending addresses, and return how many moved before any check. They obey
 * storage keys, set the reference and change bits, and are seen by probes and by the decoder.
 */
size_t bus_fetch(struct machine *machine, struct bus_access *access, uint32_t address, void *bytes,
                 size_t length);
size_t bus_store(struct machine *machine, struct bus_access *access, uint32_t address,
                 const void *bytes, size_t length);

/* The assigned places in low storage, such as the CAW and the CSW, which no key protects. */
void bus_fetch_fixed(struct machine *machine, uint32_t address, void *bytes, size_t length);
void bus_store_fixed(struct machine *machine, uint32_t address, const void *bytes, size_t length);

/*
 * The processor asks the channels afresh for their next event and their pending interruptions
 * after each call that it makes to them, and after each input. So they need send no signal.
 *
 * Within any such call, machine_cycles and machine_time are exact. These two serve the
 * pseudo-timer: the TOD clock, and the guest time spent outside the wait state.
 */
uint64_t bus_time_of_day(const struct machine *machine);
uint64_t bus_busy_time(const struct machine *machine);
