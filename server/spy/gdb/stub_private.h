/* What the files of the stub share. */
#pragma once

#include "server/spy/gdb/stub.h"

static const char malformed[] = "E01";

static inline enum gdb_order answer(struct gdb_stub *stub, const char *text)
{
    gdb_send(&stub->wire, "%s", text);
    return GDB_ANSWERED;
}

static inline bool take_range(struct reader *packet, uint64_t *address, uint64_t *length)
{
    return gdb_take_number(packet, address) && gdb_take_text(packet, ",") &&
           gdb_take_number(packet, length) && *address <= UINT32_MAX && *length <= UINT32_MAX;
}

/* points.c */
enum gdb_order gdb_insert_point(struct gdb_stub *stub, struct reader *packet);
enum gdb_order gdb_remove_point(struct gdb_stub *stub, struct reader *packet);
