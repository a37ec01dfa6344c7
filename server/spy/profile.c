#include "server/spy/profile.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"

enum {
    PAGES = MACHINE_MOST_STORAGE / MACHINE_PAGE_SIZE,
    HALFWORDS = MACHINE_PAGE_SIZE / 2,
    OPCODE_SVC = 0x0A,
    OPCODE_PREFIX = 0xB2, /* the second byte tells which */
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
    uint64_t opcodes[2 * BYTE_VALUES]; /* by first byte; then those with the prefix, by second */
    uint64_t svcs[BYTE_VALUES];
    uint64_t *pages[PAGES]; /* a count for each halfword */
    size_t page_count;
};

bool profile_running(const struct profile *profile)
{
    return profile && profile->running;
}

void profile_free(struct profile *profile)
{
    for (size_t i = 0; profile && i < PAGES; i++)
        free(profile->pages[i]);
    free(profile);
}

void profile_note(struct profile *profile, uint32_t address, const uint8_t *instruction)
{
    uint32_t page = address / MACHINE_PAGE_SIZE;

    profile->total++;
    profile->opcodes[instruction[0] == OPCODE_PREFIX ? BYTE_VALUES + instruction[1]
                                                     : instruction[0]]++;
    if (instruction[0] == OPCODE_SVC)
        profile->svcs[instruction[1]]++;
    if (page < PAGES && !profile->pages[page] && profile->page_count < PROFILE_MOST_PAGES) {
        profile->pages[page] = memory_new(HALFWORDS, sizeof(uint64_t));
        profile->page_count++;
    }
    if (page < PAGES && profile->pages[page])
        profile->pages[page][address % MACHINE_PAGE_SIZE / 2]++;
    else
        profile->elsewhere++;
}

static uint64_t count_at(const struct profile *profile, uint32_t address)
{
    const uint64_t *page = profile->pages[address / MACHINE_PAGE_SIZE % PAGES];

    return page ? page[address % MACHINE_PAGE_SIZE / 2] : 0;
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
    uint32_t first;
    uint32_t last;
    uint64_t each;
    uint64_t count;
};

static void offer_stretch(struct chart *chart, const struct stretch *stretch)
{
    if (stretch->label)
        offer(chart, stretch->count, "%s", stretch->label->name);
    else if (stretch->first == stretch->last)
        offer(chart, stretch->count, "%06X", stretch->first);
    else
        offer(chart, stretch->count, "%06X-%06X", stretch->first, stretch->last);
}

static void chart_addresses(const struct coupling *coupling, struct chart *chart)
{
    const struct profile *profile = coupling->profile;
    struct stretch stretch = {0};

    for (uint32_t address = 0; address < MACHINE_MOST_STORAGE; address += 2) {
        if (!profile->pages[address / MACHINE_PAGE_SIZE]) {
            address += MACHINE_PAGE_SIZE - 2;
            continue;
        }
        uint64_t count = count_at(profile, address);
        if (count == 0)
            continue;
        const struct symbol *label = symbols_near(coupling->objet->symbols, address);
        bool follows = count == stretch.each && address - stretch.last <= INSTRUCTION_MOST_BYTES;
        if (label != stretch.label || (!label && !follows)) {
            offer_stretch(chart, &stretch);
            stretch = (struct stretch){.label = label, .first = address, .each = count};
        }
        stretch.last = address;
        stretch.count += count;
    }
    offer_stretch(chart, &stretch);
    offer(chart, profile->elsewhere, "ELSEWHERE");
}

static void chart_opcodes(const struct profile *profile, struct chart *chart)
{
    for (unsigned i = 0; i < COUNT_OF(profile->opcodes); i++) {
        unsigned code = i < BYTE_VALUES ? i : OPCODE_PREFIX << 8 | (i - BYTE_VALUES);
        const struct opcode *opcode = opcode_with_code((uint16_t)code);
        offer(chart, profile->opcodes[i], "%-5s %02X", opcode ? opcode->mnemonic : "?", code);
    }
}

static bool never_executed(const struct profile *profile, const struct source_line *line)
{
    for (uint32_t offset = 0; line->executable && offset < line->length; offset += 2)
        if (count_at(profile, line->address + offset) > 0)
            return false;
    return line->executable;
}

struct unused {
    size_t next;
    size_t found;
    size_t most;
};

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
    if (never_executed(coupling->profile, line) && ++unused->found <= unused->most) {
        if (unused->found == 1)
            spy_print(coupling, "NEVER EXECUTED");
        source_add(line, &text);
        spy_print(coupling, "  %06X   %s", line->address, buffer_text(&text));
        buffer_free(&text);
    }
    return PROGRESS_MORE;
}

static void list_unused(struct coupling *coupling, size_t most)
{
    static const struct activity_type type = {.step = step_unused};
    struct unused *unused = activity_start(coupling, &type, sizeof *unused);

    if (unused)
        unused->most = most;
}

static void show(struct coupling *coupling, size_t most)
{
    const struct profile *profile = coupling->profile;
    struct chart chart = {.bars = memory_new(most, sizeof *chart.bars), .most = most};

    spy_print(coupling, "PROFILE OF %" PRIu64 " INSTRUCTIONS", profile->total);
    chart_addresses(coupling, &chart);
    draw(coupling, &chart, coupling->objet->symbols ? "ROUTINE" : "ADDRESS");
    chart_opcodes(profile, &chart);
    draw(coupling, &chart, "OPCODE");
    for (unsigned i = 0; i < BYTE_VALUES; i++)
        offer(&chart, profile->svcs[i], "SVC %u", i);
    draw(coupling, &chart, "SVC");
    free(chart.bars);
    if (coupling->objet->symbols)
        list_unused(coupling, most);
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

    if (!given || !request_ended(request))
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
        list_unused(coupling, SIZE_MAX);
    } else {
        show(coupling, most);
    }
}
