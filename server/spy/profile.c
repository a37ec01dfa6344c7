#include "server/spy/profile.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/run.h"

enum {
    HALFWORDS = MACHINE_PAGE_SIZE / 2,
    BYTE_VALUES = 256,
    USUAL_BARS = 10,
    MOST_BARS = 500,
    BAR_WIDTH = 36,
    LABEL_CAPACITY = 72,
};

struct profile {
    bool running;
    uint64_t total;
    uint64_t elsewhere;
    uint64_t *opcodes[BYTE_VALUES]; /* by the high byte, if there were any, and then the low */
    uint64_t services[BYTE_VALUES];
    struct page {
        uint64_t number;
        uint64_t *counts;        /* one for each halfword */
        bool virtual;            /* translation was on when it was first counted in */
    } pages[PROFILE_MOST_PAGES]; /* in order */
    size_t page_count;
    size_t latest; /* the index of the page that was last counted in */
};

bool profile_running(const struct profile *profile)
{
    return profile && profile->running;
}

void profile_free(struct profile *profile)
{
    for (size_t i = 0; profile && i < profile->page_count; i++)
        memory_free(profile->pages[i].counts);
    for (size_t i = 0; profile && i < BYTE_VALUES; i++)
        memory_free(profile->opcodes[i]);
    memory_free(profile);
}

/* Where the page is, or would be. */
static size_t index_of(const struct profile *profile, uint64_t number)
{
    size_t low = 0;
    size_t high = profile->page_count;

    while (low < high) {
        size_t middle = (low + high) / 2;
        if (profile->pages[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool holds(const struct profile *profile, size_t index, uint64_t number)
{
    return index < profile->page_count && profile->pages[index].number == number;
}

/* The counter of an address. Past the limit on pages, all new ones share `elsewhere`. */
static uint64_t *counter_at(struct profile *profile, const struct machine *machine,
                            uint64_t address)
{
    uint64_t number = address / MACHINE_PAGE_SIZE;

    if (!holds(profile, profile->latest, number))
        profile->latest = index_of(profile, number);
    struct page *page = &profile->pages[profile->latest];
    if (!holds(profile, profile->latest, number)) {
        if (profile->page_count == PROFILE_MOST_PAGES)
            return &profile->elsewhere;
        memmove(page + 1, page, (profile->page_count++ - profile->latest) * sizeof *page);
        *page = (struct page){number, memory_new(HALFWORDS, sizeof *page->counts),
                              machine_status(machine).translating};
    }
    return &page->counts[address % MACHINE_PAGE_SIZE / 2];
}

void profile_note(struct profile *profile, const struct machine *machine, uint64_t address,
                  struct instruction_shape shape)
{
    uint64_t **opcodes = &profile->opcodes[shape.opcode / BYTE_VALUES];

    profile->total++;
    if (!*opcodes)
        *opcodes = memory_new(BYTE_VALUES, sizeof **opcodes);
    (*opcodes)[shape.opcode % BYTE_VALUES]++;
    if (shape.service != NO_SERVICE)
        profile->services[shape.service]++;
    ++*counter_at(profile, machine, address);
}

static uint64_t count_at(const struct profile *profile, uint64_t address)
{
    size_t index = index_of(profile, address / MACHINE_PAGE_SIZE);

    if (!holds(profile, index, address / MACHINE_PAGE_SIZE))
        return 0;
    return profile->pages[index].counts[address % MACHINE_PAGE_SIZE / 2];
}

uint64_t profile_total(const struct profile *profile)
{
    return profile ? profile->total : 0;
}

uint64_t profile_of_statement(const struct profile *profile, const struct source_line *line)
{
    uint64_t count = 0;

    for (uint32_t offset = 0; profile && line->executable && offset < line->length; offset += 2)
        count += count_at(profile, line->address + offset);
    return count;
}

/* The largest few of all the bars that it is offered, largest first. */
struct chart {
    struct bar {
        uint64_t count;
        char label[LABEL_CAPACITY];
    } * bars;
    size_t count;
    size_t most;
    uint64_t total;
};

static void offer(struct chart *chart, uint64_t count, const char *format, ...) PRINTF_LIKE(3);

static void offer(struct chart *chart, uint64_t count, const char *format, ...)
{
    size_t place = chart->count;
    va_list arguments;

    chart->total += count;
    while (place > 0 && chart->bars[place - 1].count < count)
        place--;
    if (count == 0 || place == chart->most)
        return;
    chart->count += chart->count < chart->most;
    struct bar *bar = &chart->bars[place];
    memmove(bar + 1, bar, (chart->count - 1 - place) * sizeof *bar);
    bar->count = count;
    va_start(arguments, format);
    vsnprintf(bar->label, sizeof bar->label, format, arguments);
    va_end(arguments);
}

/* Leaves the chart empty. */
static void draw(struct coupling *coupling, struct chart *chart, const char *title)
{
    if (chart->count > 0)
        spy_print(coupling, "BY %s", title);
    for (size_t i = 0; i < chart->count; i++) {
        const struct bar *bar = &chart->bars[i];
        double share = (double)bar->count / (double)chart->bars[0].count;
        struct buffer stars = {0};

        buffer_fill(&stars, '*', 1 + (size_t)(share * (BAR_WIDTH - 1)));
        spy_print(coupling, "  %-14s %12" PRIu64 " %5.1f%% %s", bar->label, bar->count,
                  100.0 * (double)bar->count / (double)chart->total, buffer_text(&stars));
        buffer_free(&stars);
    }
    chart->count = 0;
    chart->total = 0;
}

/* What lies under one label; or, where there is none, instructions in a row that ran as often. */
struct stretch {
    const struct symbol *label;
    uint64_t first;
    uint64_t last;
    bool virtual;
    uint64_t each;
    uint64_t count;
};

static void offer_stretch(const struct coupling *coupling, struct chart *chart,
                          const struct stretch *stretch)
{
    if (stretch->label)
        offer(chart, stretch->count, "%s", stretch->label->name);
    else if (stretch->first == stretch->last)
        offer(chart, stretch->count, "%s",
              place_text(coupling, stretch->first, stretch->virtual).text);
    else
        offer(chart, stretch->count, "%s-%s", place_address(coupling, stretch->first).text,
              place_text(coupling, stretch->last, stretch->virtual).text);
}

static void chart_addresses(const struct coupling *coupling, struct chart *chart)
{
    const struct profile *profile = coupling->profile;
    unsigned longest = machine_architecture(coupling->objet->machine)->longest_instruction;
    struct stretch stretch = {0};

    for (size_t i = 0; i < profile->page_count * HALFWORDS; i++) {
        const struct page *page = &profile->pages[i / HALFWORDS];
        uint64_t address = page->number * MACHINE_PAGE_SIZE + i % HALFWORDS * 2;
        uint64_t count = page->counts[i % HALFWORDS];
        if (count == 0)
            continue;
        const struct symbol *label = symbols_near(coupling->objet->symbols, address);
        bool follows = count == stretch.each && address - stretch.last <= longest;
        if (label != stretch.label || (!label && !follows)) {
            offer_stretch(coupling, chart, &stretch);
            stretch = (struct stretch){
                .label = label, .first = address, .virtual = page->virtual, .each = count};
        }
        stretch.last = address;
        stretch.count += count;
    }
    offer_stretch(coupling, chart, &stretch);
    offer(chart, profile->elsewhere, "ELSEWHERE");
}

static void chart_opcodes(const struct coupling *coupling, struct chart *chart)
{
    for (unsigned code = 0; code <= UINT16_MAX; code++) {
        const uint64_t *counts = coupling->profile->opcodes[code / BYTE_VALUES];
        if (!counts)
            continue;
        const char *name =
            machine_architecture(coupling->objet->machine)->opcode_name((uint16_t)code);
        offer(chart, counts[code % BYTE_VALUES], "%-5s %02X", name ? name : "?", code);
    }
}

static bool never_executed(const struct profile *profile, const struct source_line *line)
{
    return line->executable && profile_of_statement(profile, line) == 0;
}

struct unused {
    size_t next;
    size_t found;
    size_t most;
    struct phrase program; /* empty for all */
};

static bool is_in(const struct symbols *symbols, const struct source_line *line,
                  const char *program)
{
    const struct symbol *near = *program ? symbols_near(symbols, line->address) : NULL;
    return !*program || (near && strcmp(near->program, program) == 0);
}

static enum progress step_unused(struct coupling *coupling, void *context, struct slice *slice)
{
    struct unused *unused = context;
    size_t count = 0;
    const struct source_line *lines = symbols_lines(coupling->objet->symbols, &count);
    struct buffer text = {0};

    (void)slice;
    if (unused->next >= count) {
        if (unused->found == 0) {
            spy_print(coupling, count > 0 ? "EVERY STATEMENT WAS EXECUTED" : "NO SOURCE IS KNOWN");
        } else if (unused->found > unused->most) {
            spy_print(coupling, "  AND %zu MORE: PROFILE NEVER LISTS ALL",
                      unused->found - unused->most);
        }
        return PROGRESS_DONE;
    }
    const struct source_line *line = &lines[unused->next++];
    if (never_executed(coupling->profile, line) &&
        is_in(coupling->objet->symbols, line, unused->program.text) &&
        ++unused->found <= unused->most) {
        if (unused->found == 1)
            spy_print(coupling, "NEVER EXECUTED");
        source_add(line, &text);
        spy_print(coupling, "  %s   %s",
                  place_written(coupling->objet->machine,
                                place_of_program(coupling->objet->machine, line->address))
                      .text,
                  buffer_text(&text));
        buffer_free(&text);
    }
    return PROGRESS_MORE;
}

static void list_unused(struct coupling *coupling, size_t most, const char *program)
{
    static const struct activity_type type = {.step = step_unused};
    struct unused *unused = activity_start(coupling, &type, sizeof *unused);

    if (unused)
        *unused = (struct unused){.most = most, .program = phrase_of("%s", program)};
}

static void show(struct coupling *coupling, size_t most)
{
    const struct profile *profile = coupling->profile;
    const char *service = condition_name(coupling, INTERRUPTION_SVC);
    struct chart chart = {.bars = memory_new(most, sizeof *chart.bars), .most = most};

    spy_print(coupling, "PROFILE OF %" PRIu64 " INSTRUCTIONS", profile->total);
    chart_addresses(coupling, &chart);
    draw(coupling, &chart, coupling->objet->symbols ? "ROUTINE" : "ADDRESS");
    chart_opcodes(coupling, &chart);
    draw(coupling, &chart, "OPCODE");
    for (unsigned i = 0; i < BYTE_VALUES; i++)
        offer(&chart, profile->services[i], "%s %u", service, i);
    draw(coupling, &chart, service);
    memory_free(chart.bars);
    if (coupling->objet->symbols)
        list_unused(coupling, most, "");
}

static bool take_program(struct request *request, const char **program)
{
    const char *word = words_next(&request->words);

    if (word)
        *program = symbols_program(request->coupling->objet->symbols, word);
    return *program || request_bad_operand(request, word, "A PROGRAM THAT SYMBOLS LISTS");
}

void request_profile(struct request *request)
{
    enum {
        ON,
        OFF,
        NEVER,
        CHART
    };
    struct coupling *coupling = request->coupling;
    char first = words_rest(&request->words)[0];
    uint64_t most = USUAL_BARS;
    unsigned which = CHART;
    bool given =
        !first ||
        (first >= '0' && first <= '9'
             ? request_decimal(request, 1, MOST_BARS, &most)
             : request_choice(request, (const char *const[]){"ON", "OFF", "NEVER", NULL}, &which));
    const char *program = "";

    if (!given || (which == NEVER && !take_program(request, &program)) || !request_ended(request))
        return;
    if (which == ON) {
        profile_free(coupling->profile);
        coupling->profile = memory_new(1, sizeof *coupling->profile);
        coupling->profile->running = true;
    } else if (which == OFF) {
        if (coupling->profile)
            coupling->profile->running = false;
    } else if (!coupling->profile) {
        spy_refuse(coupling, "THERE IS NO PROFILE: TYPE PROFILE ON, AND THEN GO");
    } else if (which == NEVER) {
        list_unused(coupling, SIZE_MAX, program);
    } else {
        show(coupling, most);
    }
}
