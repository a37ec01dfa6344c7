/* FIND. */
#include "server/spy/constant.h"
#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/search.h"

struct finding {
    struct search search;
    struct place from;
    uint64_t count;
};

static void say_match(struct coupling *coupling, struct place place)
{
    const struct machine *machine = coupling->objet->machine;
    struct buffer line = {0};

    buffer_printf(&line, "FOUND AT %s", place_written(machine, place).text);
    if (place.address % machine_architecture(machine)->unit != 0)
        buffer_add_text(&line, " (RIGHT BYTE)");
    if (place_has_name(coupling, place)) {
        buffer_add_text(&line, "   ");
        place_add_name(coupling, place, &line);
    }
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

static void say_total(struct coupling *coupling, const struct finding *finding)
{
    const struct search *search = &finding->search;
    uint64_t absent = search->absent;
    struct phrase total =
        phrase_of("%" PRIu64 " PLACE%s", finding->count, finding->count == 1 ? "" : "S");
    struct phrase passed =
        phrase_of(", PASSING OVER %" PRIu64 "K IN ABSENT PAGES", (absent + 1023) / 1024);

    spy_say(coupling, "%s FROM %s TO %s%s", finding->count > 0 ? total.text : "NOT FOUND",
            place_written(coupling->objet->machine, finding->from).text,
            place_text(coupling, search->last, finding->from.virtual).text,
            absent > 0 ? passed.text : "");
}

static enum progress step_finding(struct coupling *coupling, void *context, struct slice *slice)
{
    struct finding *finding = context;
    struct place found;

    (void)slice;
    switch (search_step(&finding->search, coupling->objet->machine, &found)) {
    case SEARCH_FOUND:
        finding->count++;
        say_match(coupling, found);
        return PROGRESS_MORE;
    case SEARCH_ENDED:
        say_total(coupling, finding);
        return PROGRESS_DONE;
    default:
        return PROGRESS_MORE;
    }
}

static void release_finding(struct coupling *coupling, void *context)
{
    (void)coupling;
    search_free(&((struct finding *)context)->search);
}

/* Virtual storage need not be all there. */
static bool request_bounds(struct request *request, struct place *from, uint64_t *last)
{
    const struct machine *machine = request->machine;
    struct place to = {0};
    bool is_range = false;

    *from = (struct place){0};
    if (!words_ended(&request->words) && !request_span(request, from, &to, &is_range))
        return false;
    *last = place_last_byte(request->coupling, to);
    if (!is_range && !from->symbol) {
        *last = from->virtual ? address_last_in_space(machine, from->address)
                              : machine_configuration(machine)->storage_size - 1;
        if (!from->virtual && !place_check(request->coupling, *from, 1))
            return false;
    }
    return request_ended(request) && ((from->virtual && *last >= from->address) ||
                                      place_check_range(request->coupling, *from, *last));
}

void request_find(struct request *request)
{
    static const struct activity_type type = {.step = step_finding, .release = release_finding};
    struct buffer wanted = {0};
    struct place from;
    uint64_t last;
    bool read;

    do
        read = request_constant(request, NULL, &wanted);
    while (read && request->words.rest[-1] == ',');
    if (read && request_bounds(request, &from, &last)) {
        struct finding *finding = activity_start(request->coupling, &type, sizeof *finding);
        if (finding) {
            finding->search = search_start(wanted.data, wanted.length, from, last);
            finding->from = place_after(from, 0);
        }
    }
    buffer_free(&wanted);
}
