/*
 * GETMAIN, FREEMAIN and STORAGE. Storage is given out upwards. What is freed below the top is
 * marked in a map, and is used again only when the top has no more room, so that a program that
 * looks at what it has freed finds it unchanged for as long as can be.
 */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/numbers.h"
#include "server/runner/os/os.h"

enum {
    UNIT = 8, /* bytes for one bit of the map */
    REFUSED = 4,

    /* In register 15. */
    IS_CONDITIONAL = 1,
    ON_A_PAGE = 2,
    IS_VARIABLE = 4, /* register 1 has the least length that will do */
};

/* A copy of the bits for the doublewords from `first` to `end`, counted from the heap's start. */
struct map {
    uint8_t *bytes;
    uint32_t first;
    uint32_t end;
};

static size_t map_size(const struct map *map)
{
    return (map->end + 7) / 8 - map->first / 8;
}

static struct map map_read(struct service *service, uint32_t first, uint32_t end)
{
    struct map map = {.first = first, .end = end};
    map.bytes = memory_new(map_size(&map) + 1, 1);
    if (service->control.freed)
        area_read(service, service->control.freed + first / 8, map.bytes, map_size(&map));
    service->result.cost += end - first;
    return map;
}

static bool is_free(const struct map *map, uint32_t unit)
{
    return map->bytes[unit / 8 - map->first / 8] >> unit % 8 & 1;
}

static void mark(struct service *service, uint32_t first, uint32_t end, bool freed)
{
    struct map map = map_read(service, first, end);
    for (uint32_t unit = first; unit < end; unit++)
        map.bytes[unit / 8 - first / 8] ^= (uint8_t)((is_free(&map, unit) != freed) << unit % 8);
    if (service->control.freed && first < end)
        machine_write(service->machine, service->control.freed + first / 8, map.bytes,
                      map_size(&map));
    memory_free(map.bytes);
}

/* How many doublewords have been given out. */
static uint32_t top_of(const struct service *service)
{
    uint32_t top = service_low_word(service, ESCAPE_FREE_START);
    return top >= service->control.heap && top <= ADDRESS_24_BITS + 1
               ? (top - service->control.heap) / UNIT
               : 0;
}

static uint32_t address_of(const struct service *service, uint32_t unit)
{
    return service->control.heap + unit * UNIT;
}

static uint32_t units_for(uint32_t length)
{
    return (uint32_t)(((uint64_t)length + UNIT - 1) / UNIT);
}

/* The start of the first run of free doublewords that will do, from `first` on; or `end`. */
static uint32_t find_hole(struct service *service, uint32_t first, uint32_t end, uint32_t units,
                          uint32_t boundary)
{
    struct map map = map_read(service, first, end);
    uint32_t run = 0;
    uint32_t unit = first;
    for (; unit < end && run < units; unit++)
        run =
            is_free(&map, unit) && (run || address_of(service, unit) % boundary == 0) ? run + 1 : 0;
    memory_free(map.bytes);
    return run == units ? unit - units : end;
}

static uint32_t take_hole(struct service *service, uint32_t units, uint32_t boundary)
{
    enum {
        NEARBY = 512 /* a look just past the last hole spares most of the searches */
    };
    uint32_t top = top_of(service);
    if (units > top)
        return 0;
    uint32_t first = service->control.rover < top ? service->control.rover : 0;
    uint32_t end = first + units + NEARBY < top ? first + units + NEARBY : top;
    uint32_t found = find_hole(service, first, end, units, boundary);
    if (found == end && (found = find_hole(service, 0, top, units, boundary)) == top)
        return 0;
    mark(service, found, found + units, false);
    service->control.rover = found + units;
    return address_of(service, found);
}

/* Zero if there is no room. */
static uint32_t obtain(struct service *service, uint32_t length, uint32_t boundary)
{
    uint32_t units = units_for(length);
    uint32_t start = service_low_word(service, ESCAPE_FREE_START);
    uint32_t gap = -start % boundary;
    if ((uint64_t)units * UNIT + gap > area_room(service))
        return take_hole(service, units, boundary);
    mark(service, top_of(service), top_of(service) + gap / UNIT, true);
    service_set_low_word(service, ESCAPE_FREE_START, start + gap + units * UNIT);
    return start + gap;
}

static void lower_top(struct service *service, uint32_t top)
{
    enum {
        AT_A_TIME = 64
    };
    for (uint32_t first = top; top == first && top > 0;) {
        first = top > AT_A_TIME ? top - AT_A_TIME : 0;
        struct map map = map_read(service, first, top);
        while (top > first && is_free(&map, top - 1))
            top--;
        if (top < map.end)
            mark(service, top, map.end, false);
        memory_free(map.bytes);
    }
    service_set_low_word(service, ESCAPE_FREE_START, address_of(service, top));
}

/* False, with nothing changed, unless all of it is in use. */
static bool release(struct service *service, uint32_t address, uint32_t length)
{
    uint32_t first = (address - service->control.heap) / UNIT;
    uint32_t end = first + units_for(length);
    if (address % UNIT || address < service->control.heap || end > top_of(service) ||
        find_hole(service, first, end, 1, UNIT) != end)
        return false;
    if (end == top_of(service))
        lower_top(service, first);
    else
        mark(service, first, end, true);
    return true;
}

/* z/OS promises zeros in a large area, and programs count on it. */
static void clear_if_large(struct service *service, uint32_t address, uint32_t length, bool on_page)
{
    static const uint8_t zeros[MACHINE_PAGE_SIZE];
    uint8_t found[sizeof zeros];
    if (length < (on_page ? 1 : 2) * sizeof zeros || service->control.dialect != DIALECT_ZOS)
        return;
    for (uint32_t done = 0; done < length; done += sizeof zeros) {
        size_t part = length - done < sizeof zeros ? length - done : sizeof zeros;
        if (machine_read(service->machine, address + done, found, part) &&
            memcmp(found, zeros, part) != 0)
            machine_write(service->machine, address + done, zeros, part);
    }
    service->result.cost += length / UNIT;
}

void os_getmain_or_freemain(struct service *service)
{
    uint32_t length = service_address(service, 0);
    uint32_t address = service_gpr(service, ARGUMENT_REGISTER);
    if ((int32_t)address >= 0) {
        release(service, address & ADDRESS_24_BITS, length);
    } else if ((address = obtain(service, length, UNIT))) {
        clear_if_large(service, address, length, false);
        service_set_gpr(service, ARGUMENT_REGISTER, address);
    } else {
        service_stop(service, ESCAPE_ABEND, ABEND_NO_STORAGE);
        return;
    }
    service_set_gpr(service, ENTRY_REGISTER, 0);
}

/* Takes all that the top has, or else halves the length until a hole is long enough. */
static uint32_t obtain_some(struct service *service, uint32_t *length, uint32_t least,
                            uint32_t boundary)
{
    uint32_t gap = -service_low_word(service, ESCAPE_FREE_START) % boundary;
    uint32_t room = area_room(service) > gap ? area_room(service) - gap : 0;
    uint32_t address = obtain(service, *length, boundary);
    while (!address && *length > least) {
        *length = room >= least && room < *length ? room
                  : *length / 2 > least           ? *length / 2
                                                  : least;
        address = obtain(service, *length, boundary);
    }
    return address;
}

void os_obtain(struct service *service)
{
    uint32_t flags = service_gpr(service, ENTRY_REGISTER);
    uint32_t length = service_gpr(service, 0);
    uint32_t least = flags & IS_VARIABLE ? service_gpr(service, ARGUMENT_REGISTER) : length;
    uint32_t address =
        obtain_some(service, &length, least, flags & ON_A_PAGE ? MACHINE_PAGE_SIZE : UNIT);
    if (!address && !(flags & IS_CONDITIONAL)) {
        service_stop(service, ESCAPE_ABEND, ABEND_NO_STORAGE);
        return;
    }
    if (address)
        clear_if_large(service, address, length, flags & ON_A_PAGE);
    service_set_gpr(service, 0, address ? units_for(length) * UNIT : 0);
    service_set_gpr(service, ARGUMENT_REGISTER, address);
    service_set_gpr(service, ENTRY_REGISTER, address ? 0 : REFUSED);
}

void os_release(struct service *service)
{
    uint32_t flags = service_gpr(service, ENTRY_REGISTER);
    uint32_t address = service_address(service, ARGUMENT_REGISTER);
    bool released = release(service, address, service_gpr(service, 0));
    if (released || flags & IS_CONDITIONAL)
        service_set_gpr(service, ENTRY_REGISTER, released ? 0 : REFUSED);
    else
        service_abend(service, ABEND_BAD_RELEASE,
                      "The %u bytes at %06X were never obtained, or have been released already.",
                      service_gpr(service, 0), address);
}

void storage_begin(struct service *service)
{
    service->control.heap = service_low_word(service, ESCAPE_FREE_START);
    service->control.freed = area_take(service, area_room(service) / UNIT / 8 + 1);
    service->control.heap_end = service_low_word(service, ESCAPE_FREE_END);
}

void storage_free_all(struct service *service)
{
    mark(service, 0, top_of(service), false);
    service_set_low_word(service, ESCAPE_FREE_START, service->control.heap);
}
