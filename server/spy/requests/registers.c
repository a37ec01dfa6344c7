/* The requests that show registers. The values come first, as in 1972, and their meaning after. */
#include <inttypes.h>

#include "emu/base/bytes.h"
#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"

enum {
    REGISTERS_PER_LINE = 4,
};

void registers_add_status(const struct machine *machine, struct buffer *line)
{
    struct machine_status status = machine_status(machine);

    buffer_printf(line, "%s   %s", status_text(machine, status, STATUS_PACKED).text,
                  status_text(machine, status, STATUS_EXPLAINED).text);
}

static void show_status(struct request *request)
{
    struct machine_status status = machine_status(request->machine);
    struct buffer line = {0};

    if (!request_ended(request))
        return;
    registers_add_status(request->machine, &line);
    if (!status.waiting)
        place_annotate(request->coupling, place_of_instruction(request->machine), &line);
    spy_say(request->coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

/* The number that lies so many registers after another. */
static unsigned number_after(const struct register_set *set, unsigned number, unsigned count)
{
    return set->first +
           (number - set->first + count * set->step) % (set->last - set->first + set->step);
}

void registers_add(const struct machine *machine, unsigned set, unsigned first, unsigned count,
                   struct buffer *line)
{
    const struct register_set *row = register_set_at(machine, set);

    for (unsigned i = 0; i < count; i++) {
        uint64_t value = machine_register(machine, set, number_after(row, first, i));
        buffer_printf(line, "%s ", register_text(row, value).text);
    }
    buffer_printf(line, "  %s", row->name);
    if (row->first != row->last)
        buffer_printf(line, " %s", register_number_text(row, first).text);
    if (count > 1)
        buffer_printf(line, "-%s",
                      register_number_text(row, number_after(row, first, count - 1)).text);
}

/* None for all, one, or the first and the last. */
static bool request_range(struct request *request, const struct register_set *set, unsigned *first,
                          unsigned *last)
{
    *first = set->first;
    *last = set->last;
    if (words_ended(&request->words))
        return true;
    if (!request_register(request, set, first))
        return false;
    *last = *first;
    if (!words_ended(&request->words) && !request_register(request, set, last))
        return false;
    *last = register_range_end(set, *last);
    return request_ended(request) && request_has_register(request, set, *first);
}

static void add_meaning(const struct coupling *coupling, unsigned set, unsigned number,
                        struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    uint64_t value = machine_register(machine, set, number);
    struct place place = place_of_program(machine, address_in_word(machine, value));

    buffer_printf(line, " = %" PRId64, signed_in(value, register_set_at(machine, set)->bits));
    if (value != 0 && symbols_near(coupling->objet->symbols, place_in_symbols(coupling, place))) {
        buffer_add_text(line, ", OR ");
        place_add_name(coupling, place, line);
    }
}

/* A range may wrap, as in STM. */
static void show_words(struct request *request, unsigned set, unsigned first, unsigned last)
{
    const struct register_set *row = register_set_at(request->machine, set);
    unsigned count = 1;

    while (number_after(row, first, count - 1) != last)
        count++;
    for (unsigned done = 0; done < count; done += REGISTERS_PER_LINE) {
        struct buffer line = {0};
        unsigned left = count - done;
        registers_add(request->machine, set, number_after(row, first, done),
                      left < REGISTERS_PER_LINE ? left : REGISTERS_PER_LINE, &line);
        if (count == 1 && row->role == ROLE_GENERAL)
            add_meaning(request->coupling, set, first, &line);
        spy_say(request->coupling, "%s", buffer_text(&line));
        buffer_free(&line);
    }
}

static void show_floating(struct request *request, unsigned set, unsigned first, unsigned last)
{
    const struct register_set *row = register_set_at(request->machine, set);

    for (unsigned n = first; n <= row->last && (n <= last || last < first); n += row->step) {
        struct buffer line = {0};
        uint8_t bytes[sizeof(uint64_t)];
        store_be64(bytes, machine_register(request->machine, set, n) << (64 - row->bits));
        registers_add(request->machine, set, n, 1, &line);
        buffer_add_text(&line, " = ");
        form_show(request->coupling, row->form, bytes, row->bits / 8, &line);
        spy_say(request->coupling, "%s", buffer_text(&line));
        buffer_free(&line);
    }
}

void request_registers(struct request *request)
{
    unsigned set;
    unsigned first;
    unsigned last;

    register_set_named(request->machine, request->type->name, &set);
    const struct register_set *row = register_set_at(request->machine, set);
    if (row->role == ROLE_STATUS)
        show_status(request);
    else if (!request_has_registers(request, set) || !request_range(request, row, &first, &last))
        return;
    else if (row->role == ROLE_FLOATING)
        show_floating(request, set, first, last);
    else if (request_has_register(request, row, last))
        show_words(request, set, first, last);
}
