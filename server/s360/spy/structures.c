/* The forms PSW and SAVEAREA, and the table of the forms that are named by a word. */
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/debug/status.h"
#include "server/s360/spy/tables.h"

enum {
    AREA_WORDS = 18,
    AREA_PREVIOUS = 1, /* words of a save area */
    AREA_NEXT = 2,
    AREA_R14 = 3,
    AREA_R15 = 4,
    AREA_R0 = 5,
    REGISTERS_PER_LINE = 7,
    WORDS_IN_STORAGE = MACHINE_MOST_STORAGE / sizeof(uint32_t),
};

static void add_code(const struct inspected_psw *fields, struct place place, struct buffer *line)
{
    bool is_old = !place.virtual && place.address >= LOW_OLD_PSWS && place.address < LOW_CSW;
    uint64_t class = (place.address - LOW_OLD_PSWS) / sizeof(uint64_t);

    if (fields->extended || (fields->code == 0 && !(is_old && class == INTERRUPTION_SVC)))
        return;
    buffer_printf(line, ", CODE %04X", fields->code);
    if (is_old && class == INTERRUPTION_PROGRAM)
        buffer_printf(line, " (%s)", inspect_exception_name(fields->code));
    else if (is_old && class == INTERRUPTION_SVC)
        buffer_printf(line, " (SVC %u)", fields->code);
}

static void show_psw(struct request *request, struct place place)
{
    struct coupling *coupling = request->coupling;
    uint8_t bytes[sizeof(uint64_t)];
    struct buffer line = {0};

    if (!request_ended(request) || !place_check(coupling, place, sizeof bytes))
        return;
    place_read(request->machine, place, bytes, sizeof bytes);
    uint64_t psw = load_be64(bytes);
    struct inspected_psw fields = inspect_psw(request->machine, psw);
    buffer_printf(&line, "ADDR = %s %s  \t%s", place_written(request->machine, place).text,
                  psw_text(request->machine, psw, STATUS_SPACED).text,
                  psw_text(request->machine, psw, STATUS_EXPLAINED).text);
    struct buffer name = {0};
    if (!fields.wait &&
        place_add_name(coupling, place_of(fields.address, fields.translation), &name))
        buffer_printf(&line, " (%s)", buffer_text(&name));
    add_code(&fields, place, &line);
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&name);
    buffer_free(&line);
}

/* Save areas are followed towards the first caller's. */
struct area_walk {
    struct place next;
    uint8_t *visited; /* a bit for each word of storage */
};

static uint32_t word_of(const uint8_t *area, size_t index)
{
    return load_be32(area + index * sizeof(uint32_t));
}

static struct place pointed_to(const struct machine *machine, struct place area, uint32_t word)
{
    return (struct place){.address = address_in_word(machine, word), .virtual = area.virtual};
}

static void say_link(struct coupling *coupling, const char *role, struct place area, uint32_t word)
{
    struct place place = pointed_to(coupling->objet->machine, area, word);
    struct buffer line = {0};

    buffer_printf(&line, "       %s %08X", role, word);
    if (place.address != 0)
        place_annotate(coupling, place_of(place.address & ~(uint64_t)1, place.virtual), &line);
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

static void say_registers(struct coupling *coupling, const uint8_t *area)
{
    for (unsigned first = AREA_R0; first < AREA_WORDS; first += REGISTERS_PER_LINE) {
        struct buffer line = {0};
        for (unsigned i = first; i < first + REGISTERS_PER_LINE && i < AREA_WORDS; i++)
            buffer_printf(&line, " %08X", word_of(area, i));
        spy_say(coupling, "       %s%s", first == AREA_R0 ? "R0-6 " : "R7-12", buffer_text(&line));
        buffer_free(&line);
    }
}

static void say_area(struct coupling *coupling, struct place place, const uint8_t *area)
{
    const struct machine *machine = coupling->objet->machine;
    struct place previous = pointed_to(machine, place, word_of(area, AREA_PREVIOUS));
    struct place next = pointed_to(machine, place, word_of(area, AREA_NEXT));
    struct buffer name = {0};

    place_add_name(coupling, place, &name);
    spy_say(coupling, "ADDR = %s SAVE AREA, PREVIOUS %s, NEXT %s   %s",
            place_written(machine, place).text,
            previous.address ? place_written(machine, previous).text : "NONE",
            next.address ? place_written(machine, next).text : "NONE", buffer_text(&name));
    buffer_free(&name);
    say_link(coupling, "R14, THE RETURN", place, word_of(area, AREA_R14));
    say_link(coupling, "R15, THE ENTRY ", place, word_of(area, AREA_R15));
    say_registers(coupling, area);
}

static enum progress step_areas(struct coupling *coupling, void *context, struct slice *slice)
{
    const struct machine *machine = coupling->objet->machine;
    struct area_walk *walk = context;
    struct phrase where = place_written(machine, walk->next);
    uint64_t index = walk->next.address / sizeof(uint32_t) % WORDS_IN_STORAGE;
    uint8_t area[AREA_WORDS * sizeof(uint32_t)];

    (void)slice;
    if (walk->next.address % sizeof(uint32_t)) {
        spy_say(coupling, "THE CHAIN LEADS TO %s, WHICH IS NOT ON A WORD'S BOUNDARY", where.text);
    } else if (!place_read(machine, walk->next, area, sizeof area)) {
        spy_say(coupling, "THE CHAIN LEAVES STORAGE AT %s", where.text);
    } else if (walk->visited[index / 8] & 1U << index % 8) {
        spy_say(coupling, "THE CHAIN LOOPS BACK TO %s", where.text);
    } else {
        walk->visited[index / 8] |= (uint8_t)(1U << index % 8);
        say_area(coupling, walk->next, area);
        walk->next = pointed_to(machine, walk->next, word_of(area, AREA_PREVIOUS));
        return walk->next.address ? PROGRESS_MORE : PROGRESS_DONE;
    }
    return PROGRESS_DONE;
}

static void release_areas(struct coupling *coupling, void *context)
{
    (void)coupling;
    memory_free(((struct area_walk *)context)->visited);
}

static void show_save_areas(struct request *request, struct place place)
{
    static const struct activity_type type = {.step = step_areas, .release = release_areas};

    if (!request_ended(request) ||
        !place_check(request->coupling, place, AREA_WORDS * sizeof(uint32_t)))
        return;
    struct area_walk *walk = activity_start(request->coupling, &type, sizeof *walk);
    if (walk) {
        walk->next = (struct place){.address = place.address, .virtual = place.virtual};
        walk->visited = memory_new(WORDS_IN_STORAGE / 8, 1);
    }
}

const struct named_form s360_named_forms[] = {
    {"PSW", show_psw},
    {"CSW", s360_show_csw},
    {"CCW", s360_show_ccws},
    {"SAVEAREA", show_save_areas},
    {0},
};
