/* The ESPION's printer: DUMP, PRINT and CLOSE. */
#include <string.h>
#include <sys/param.h>

#include "server/cp/devices/devices.h"
#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"

enum {
    DUMP_LINE = 32,
    REGISTERS_PER_LINE = 8,
};

struct dump {
    struct place place;
    uint64_t first;
    uint64_t last;
    uint8_t above[DUMP_LINE];
    uint32_t repeats; /* lines like the one above that have been left out */
};

static bool print(struct coupling *coupling, struct buffer *line)
{
    bool printed = spy_print_on_printer(coupling, buffer_text(line));

    buffer_free(line);
    return printed;
}

static bool print_repeats(struct coupling *coupling, struct dump *dump)
{
    struct buffer line = {0};

    if (dump->repeats == 0)
        return true;
    buffer_printf(
        &line, "%s TO %s SAME AS ABOVE",
        place_text(coupling, dump->place.address - dump->repeats * DUMP_LINE, dump->place.virtual)
            .text,
        place_text(coupling, dump->place.address - 1, dump->place.virtual).text);
    dump->repeats = 0;
    return print(coupling, &line);
}

static enum progress step_dump(struct coupling *coupling, void *context, struct slice *slice)
{
    struct dump *dump = context;
    uint64_t left = dump->last - dump->place.address + 1;
    uint64_t length = left < DUMP_LINE ? left : DUMP_LINE;
    uint8_t bytes[DUMP_LINE] = {0};
    struct buffer line = {0};

    (void)slice;
    place_read(coupling->objet->machine, dump->place, bytes, length);
    if (dump->place.address != dump->first && left > DUMP_LINE &&
        memcmp(bytes, dump->above, DUMP_LINE) == 0) {
        dump->repeats++;
    } else if (print_repeats(coupling, dump)) {
        buffer_printf(&line, "%s  ",
                      place_text(coupling, dump->place.address, dump->place.virtual).text);
        form_show(coupling, 'X', bytes, length, &line);
        buffer_add_text(&line, "  *");
        form_show_beside(coupling, bytes, length, &line);
        buffer_add_byte(&line, '*');
        if (print(coupling, &line) && left == length) {
            spy_say(coupling, "DUMP OF %s TO %s IS ON PRINTER 0EE   CLOSE ENDS THE FILE",
                    place_text(coupling, dump->first, dump->place.virtual).text,
                    place_text(coupling, dump->last, dump->place.virtual).text);
        }
    }
    memcpy(dump->above, bytes, DUMP_LINE);
    dump->place = place_after(dump->place, length);
    return left == length ? PROGRESS_DONE : PROGRESS_MORE;
}

static bool print_registers(struct coupling *coupling, unsigned set)
{
    const struct machine *machine = coupling->objet->machine;
    const struct register_set *row = register_set_at(machine, set);

    for (unsigned n = row->first; n <= row->last; n += REGISTERS_PER_LINE * row->step) {
        struct buffer line = {0};
        registers_add(machine, set, n, MIN((row->last - n) / row->step + 1, REGISTERS_PER_LINE),
                      &line);
        if (!print(coupling, &line))
            return false;
    }
    return true;
}

static bool print_processor(struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    const struct register_set *row;
    struct buffer line = {0};

    buffer_printf(&line, "%s = ", status_name(machine));
    registers_add_status(machine, &line);
    bool printed = print(coupling, &line);
    for (unsigned set = 0; printed && (row = register_set_at(machine, set)); set++)
        if (register_set_is_numbered(row) && machine_has_registers(machine, set))
            printed = print_registers(coupling, set);
    return printed;
}

/* A name may stand alone, and as the last takes in its whole field or program. */
static bool request_extent(struct request *request, struct place *from, struct place *to)
{
    bool is_range;

    if (!request_span(request, from, to, &is_range))
        return false;
    if (!is_range && !from->symbol)
        return request_bad_operand(request, NULL, "AN ADDRESS");
    to->address = place_last_byte(request->coupling, *to);
    return request_ended(request);
}

void request_dump(struct request *request)
{
    static const struct activity_type type = {.step = step_dump};
    uint64_t in_word = machine_architecture(request->machine)->word_size - 1;
    struct place from = {0};
    struct place to = {.address = machine_configuration(request->machine)->storage_size - 1};

    if (!words_ended(&request->words) && !request_extent(request, &from, &to))
        return;
    if (!place_check_range(request->coupling, from, to.address | in_word) ||
        !print_processor(request->coupling))
        return;
    struct dump *dump = activity_start(request->coupling, &type, sizeof *dump);
    if (dump) {
        dump->place = (struct place){.address = from.address & ~in_word, .virtual = from.virtual};
        dump->first = dump->place.address;
        dump->last = to.address | in_word;
    }
}

void request_print(struct request *request)
{
    unsigned which = 0;

    if (request_choice(request, (const char *const[]){"TERMINAL", "PRINTER", NULL}, &which) &&
        request_ended(request))
        request->coupling->to_printer = which == 1;
}

void request_close(struct request *request)
{
    struct devices *devices = request->coupling->espion->devices;
    struct error error;

    if (request_ended(request) && !(devices_close(devices, ESPION_PRINTER, "SPY", &error) &&
                                    devices_close(devices, ESPION_PUNCH, "SPY", &error)))
        spy_refuse(request->coupling, "%s", error.message);
}
