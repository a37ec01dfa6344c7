/*
 * A channel program as it lies in storage, read in the order in which a channel could reach its
 * CCWs. Each is given once. Nothing here changes the machine.
 */
#pragma once

#include "emu/inquiry.h"

enum ccw_walk_end {
    WALK_ENDS,    /* at a CCW that does not chain */
    WALK_INVALID, /* at one that is at fault */
    WALK_LOOPS,
    WALK_LEAVES_STORAGE,
};

struct ccw_walk {
    const struct device_type *type; /* null if it is not known */
    bool virtual;                   /* a program's own CCWs, before its system translates them */
    uint32_t next;
    bool data_chained;
    bool after_tic;
    bool ended;
    enum ccw_walk_end end;
    uint32_t end_address; /* LOOPS and LEAVES_STORAGE: where to */

    struct buffer skips; /* where successful searches go on */
    uint8_t *visited;
};

/* The address is that of a doubleword. */
struct ccw_walk ccw_walk_at(const struct device_type *type, uint32_t address, bool virtual);
void ccw_walk_free(struct ccw_walk *chain);

/* False at the end. */
bool ccw_walk_next(struct ccw_walk *chain, const struct machine *machine,
                   struct io_command *command);

/* The device that was last started with that program, or null. */
const struct device_config *ccw_walk_device(const struct machine *machine, uint64_t program);

/* For struct inquiry_calls. */
size_t ccw_read_program(const struct machine *machine, uint16_t device, uint64_t program,
                        struct io_command *commands, size_t room);
