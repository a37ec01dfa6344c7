/*
 * The chain of calls, as gdb unwinds it. The machine has no stack, so the image tells gdb to read a
 * table that exists only in the stub, at an address that no program uses. Each row has two words:
 * what stands for that frame's stack pointer, and where its caller goes on. A register that the
 * machine lacks, and that so reads as zero, counts the rows.
 */
#pragma once

#include "emu/calls.h"

enum {
    GDB_FRAME_TABLE = 0x3FFFF000,
    GDB_FRAME_ROW = 8,
    GDB_FRAME_TABLE_SIZE = (MOST_CALLS + 1) * GDB_FRAME_ROW,
    GDB_NO_CALLER = 0x3FFFFF00, /* where the earliest frame returns to */
};

/* All zeros is a fresh one. */
struct gdb_frames {
    bool current; /* whoever moves or alters the machine clears it */
    struct call_chain chain;
    int64_t depth; /* of the latest frame, from an arbitrary zero */
};

/* A frame that is still there keeps its stack pointer, which is how gdb knows it again. */
void gdb_frames_update(struct gdb_frames *frames, const struct call_chain *chain);

/* The offset is below GDB_FRAME_TABLE_SIZE. */
uint8_t gdb_frames_byte(const struct gdb_frames *frames, uint64_t offset);
