/* SNAP: a dump, written through a DCB. */
#include <string.h>

#include "emu/s360/debug/status.h"
#include "emu/s360/s360.h"
#include "server/runner/dump.h"
#include "server/runner/os/dcb.h"
#include "server/runner/os/os.h"
#include "server/runner/runner.h"

#define LAST_IN_LIST 0x80000000U

enum {
    MOST_RANGES = 16,
    MOST_SAVE_AREAS = 16,
};

enum snap_part {
    SNAP_PSW = 1,
    SNAP_REGISTERS = 2,
    SNAP_SAVE_AREAS = 4,
    SNAP_PROGRAM = 8,
    SNAP_OBTAINED = 16,
};

/* What register 15 leads to. */
struct snap_list {
    uint32_t dcb;
    uint32_t id;
    uint32_t parts;
    uint32_t ranges; /* the address of pairs of a first and a last address; or zero */
};

static void add_save_areas(struct service *service, struct buffer *out)
{
    uint32_t area = service_address(service, SAVE_AREA_REGISTER);
    for (unsigned count = 0; count < MOST_SAVE_AREAS && area &&
                             machine_has(service->machine, area, RUNNER_SAVE_AREA_SIZE);
         count++) {
        buffer_printf(out, "0SAVE AREA AT %06X\n", area);
        dump_storage(service, area, RUNNER_SAVE_AREA_SIZE, true, out);
        area = service_fetch_word(service, area + SHELF_WORD) & ADDRESS_24_BITS;
    }
}

static void add_ranges(struct service *service, uint32_t list, struct buffer *out)
{
    uint32_t last = 0;
    for (uint32_t i = 0; list && i < MOST_RANGES && !(last & LAST_IN_LIST); i++) {
        uint32_t first = service_fetch_word(service, list + 2 * i * SHELF_WORD) & ADDRESS_24_BITS;
        last = service_fetch_word(service, list + (2 * i + 1) * SHELF_WORD);
        if ((last & ADDRESS_24_BITS) >= first)
            dump_storage(service, first, (last & ADDRESS_24_BITS) - first + 1, true, out);
    }
}

static void compose(struct service *service, const struct snap_list *list, struct buffer *out)
{
    const struct machine *machine = service->machine;
    struct shelf_entry entry;
    uint32_t obtained = service_low_word(service, ESCAPE_FREE_START) - service->control.heap;
    area_get(service, area_step(service).entry, &entry, sizeof entry);
    buffer_printf(out, "0SNAP ID=%03u AT %06X\n", list->id & UINT8_MAX,
                  service_next_address(service));
    if (list->parts & SNAP_PSW)
        buffer_printf(
            out, "0 PSW %s\n",
            psw_text(machine, machine_register(machine, REGISTER_PSW, 0), STATUS_SPACED).text);
    if (list->parts & SNAP_REGISTERS) {
        dump_registers(machine, out);
        dump_floating_registers(machine, out);
    }
    if (list->parts & SNAP_SAVE_AREAS)
        add_save_areas(service, out);
    if (list->parts & SNAP_PROGRAM)
        dump_storage(service, entry.origin, entry.length, true, out);
    if (list->parts & SNAP_OBTAINED && obtained)
        dump_storage(service, service->control.heap, obtained, true, out);
    add_ranges(service, list->ranges, out);
    buffer_add_text(out, "0END OF SNAP\n");
}

void os_snap(struct service *service)
{
    struct snap_list list;
    struct dcb dcb;
    if (!service_fetch(service, service_address(service, ENTRY_REGISTER), &list, sizeof list))
        return;
    shelf_turn(&list, sizeof list);
    if (!dcb_prepare(service, list.dcb, true, "SNAP", &dcb))
        return;
    struct buffer lines = {0};
    struct buffer record = {0};
    compose(service, &list, &lines);
    dcb.file.layout.format |= FORMAT_ASA;
    char *rest = (char *)lines.data;
    for (char *line; service_is_sound(service) && *(line = strsep(&rest, "\n"));) {
        buffer_truncate(&record, 0);
        codepage_encode(service->host->codepage, line, &record);
        file_write_record(service, &dcb.file, record.data, record.length);
        service->result.cost += record.length;
    }
    if (service_is_sound(service))
        service_set_gpr(service, ENTRY_REGISTER, 0);
    buffer_free(&record);
    buffer_free(&lines);
}
