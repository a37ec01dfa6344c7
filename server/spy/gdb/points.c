/* gdb's breakpoints and watchpoints. */
#include <inttypes.h>
#include <sys/param.h>

#include "emu/describe.h"
#include "server/spy/gdb/stub_private.h"

enum {
    POINT_WRITE = 2, /* the types below are breakpoints */
    POINT_READ = 3,
    POINT_ACCESS = 4,
};

static const char no_room[] = "E1c";

static bool take_point(const struct gdb_stub *stub, struct reader *packet, struct gdb_point *point)
{
    struct probe *probe = &point->probe;
    uint64_t type;
    uint64_t length;
    if (!gdb_take_number(packet, &type) || type > POINT_ACCESS || !gdb_take_text(packet, ",") ||
        !take_range(packet, &point->address, &length) || packet->left > 0)
        return false;
    uint64_t from = address_in_word(stub->machine, point->address);
    *probe = (struct probe){.kind = PROBE_ADDRESS, .from = from, .to = from, .virtual = true};
    if (type < POINT_WRITE)
        return true;
    probe->kind = PROBE_REFERENCE;
    probe->to = (uint32_t)(from + length - 1);
    probe->stores = type != POINT_READ;
    probe->fetches = type != POINT_WRITE;
    return length > 0 && probe->to >= from;
}

static size_t find_point(const struct gdb_stub *stub, const struct gdb_point *like)
{
    size_t i = 0;
    for (; i < stub->point_count; i++) {
        const struct probe *probe = &stub->points[i].probe;
        if (stub->points[i].address == like->address && probe->kind == like->probe.kind &&
            probe->to - probe->from == like->probe.to - like->probe.from &&
            probe->stores == like->probe.stores && probe->fetches == like->probe.fetches)
            break;
    }
    return i;
}

enum gdb_order gdb_insert_point(struct gdb_stub *stub, struct reader *packet)
{
    struct gdb_point point;
    if (!take_point(stub, packet, &point))
        return answer(stub, malformed);
    if (find_point(stub, &point) < stub->point_count)
        return answer(stub, "OK");
    if (stub->point_count == GDB_MOST_POINTS)
        return answer(stub, no_room);
    stub->points[stub->point_count++] = point;
    probe_add(stub->machine, &point.probe);
    return answer(stub, "OK");
}

enum gdb_order gdb_remove_point(struct gdb_stub *stub, struct reader *packet)
{
    struct gdb_point point;
    if (!take_point(stub, packet, &point))
        return answer(stub, malformed);
    size_t index = find_point(stub, &point);
    if (index < stub->point_count) {
        probe_remove(stub->machine, &stub->points[index].probe);
        stub->points[index] = stub->points[--stub->point_count];
    }
    return answer(stub, "OK");
}

static bool meets(const struct probe *probe, const struct probe_hit *hit)
{
    if (probe->kind != hit->kind)
        return false;
    if (probe->kind == PROBE_ADDRESS)
        return probe->from == hit->instruction;
    return hit->address <= probe->to && hit->address + hit->length > probe->from &&
           (hit->store ? probe->stores : probe->fetches);
}

static bool has_flags(const struct gdb_point *point)
{
    return point->address != point->probe.from;
}

/* One with flags goes first, since gdb might run on from the others. */
const struct gdb_point *gdb_point_met(const struct gdb_stub *stub, const struct probe_hit *hit)
{
    const struct gdb_point *met = NULL;
    for (size_t i = 0; i < stub->point_count; i++) {
        const struct gdb_point *point = &stub->points[i];
        if (meets(&point->probe, hit) && (!met || has_flags(point)))
            met = point;
    }
    return met;
}

/*
 * gdb does not know a breakpoint again whose address had a link's flags. Told of a breakpoint, it
 * would take that for one which it has just removed, and run on. So it is told of a plain trap.
 */
static void report_breakpoint(struct gdb_stub *stub, const struct gdb_point *point)
{
    if (has_flags(point)) {
        struct buffer note = {0};
        buffer_printf(&note,
                      "STOPPED AT THE BREAKPOINT 0x%" PRIx64 ". ITS FIRST BYTE HIDES IT FROM GDB: "
                      "DELETE IT YOURSELF\n",
                      point->address);
        gdb_send_output(&stub->wire, buffer_text(&note));
        buffer_free(&note);
    }
    answer(stub, stub->knows_swbreak && !has_flags(point) ? "T05swbreak:;" : "T05");
}

void gdb_report_hit(struct gdb_stub *stub, const struct probe_hit *hit)
{
    const struct gdb_point *point = gdb_point_met(stub, hit);
    if (!point) {
        answer(stub, "T05");
    } else if (point->probe.kind == PROBE_ADDRESS) {
        report_breakpoint(stub, point);
    } else {
        const struct probe *probe = &point->probe;
        const char *kind = !probe->fetches ? "" : probe->stores ? "a" : "r";
        gdb_send(&stub->wire, "T05%swatch:%" PRIx64 ";", kind,
                 point->address + (MAX(hit->address, probe->from) - probe->from));
    }
}
