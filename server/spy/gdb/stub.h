/*
 * The commands of gdb's remote protocol, on one machine. It answers those that look or alter, and
 * leaves to its owner all that takes time. It knows no socket. Only the thread that owns the
 * machine may call these.
 */
#pragma once

#include "emu/probe.h"
#include "server/spy/gdb/frames.h"
#include "server/spy/gdb/packet.h"
#include "server/spy/gdb/target.h"

enum {
    GDB_MOST_POINTS = 256,
};

/* gdb then waits for a stop reply; after GDB_MONITOR, for output and "OK". */
enum gdb_order {
    GDB_NO_PACKET,
    GDB_ANSWERED,
    GDB_STEP,
    GDB_CONTINUE,
    GDB_STEP_BACK,
    GDB_CONTINUE_BACK,
    GDB_MONITOR, /* `line` has the request */
    GDB_FRAMES,  /* it reads the frames, which are not current: see gdb_answer_frames */
    GDB_DETACH,  /* these two have been answered */
    GDB_KILL,
};

/* A breakpoint or a watchpoint. */
struct gdb_point {
    struct probe probe; /* at the address as the program has it */
    uint64_t address;   /* as gdb gave it, perhaps with bits that the machine ignores */
};

struct gdb_stub {
    struct machine *machine;
    const struct gdb_target *target;
    void *context;
    bool (*may_alter)(void *context, const char *what);

    struct gdb_wire wire;
    struct buffer line;
    struct buffer image; /* the owner fills it: see image.h */
    bool knows_swbreak;

    struct gdb_frames frames;
    uint64_t wanted_offset; /* in their table */
    uint64_t wanted_length;

    struct gdb_point points[GDB_MOST_POINTS];
    size_t point_count;
};

/* Deals with one packet. */
enum gdb_order gdb_stub_next(struct gdb_stub *stub);

/* The reply to GDB_FRAMES. */
void gdb_answer_frames(struct gdb_stub *stub, const struct call_chain *chain);

/* Takes gdb's probes out of the machine, and frees all. */
void gdb_stub_reset(struct gdb_stub *stub);

/* The breakpoint or watchpoint that a hit meets, or null. */
const struct gdb_point *gdb_point_met(const struct gdb_stub *stub, const struct probe_hit *hit);

/* The stop reply for a hit that meets one. */
void gdb_report_hit(struct gdb_stub *stub, const struct probe_hit *hit);
