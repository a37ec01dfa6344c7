/* For debuggers: the interruptions that wait, and how an address is looked up. */
#include <inttypes.h>

#include "emu/base/memory.h"
#include "emu/debraine/private.h"
#include "emu/s360/io/channel.h"

bool debraine_pending_at(const struct machine *machine, size_t index,
                         struct pending_interruption *pending)
{
    const struct processor *cpu = processor_of(machine);
    const struct {
        bool waits;
        const char *name;
    } sources[] = {
        {cpu->key_pressed, "INTERRUPT KEY"},
        {time_of_day(cpu) > cpu->clocks.comparator, "CLOCK COMPARATOR"},
        {(int64_t)(cpu->clocks.cpu_timer_zero - guest_time(cpu)) < 0, "CPU TIMER"},
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        if (sources[i].waits && index-- == 0) {
            pending->class = INTERRUPTION_EXTERNAL;
            pending->cause = phrase_of("%s", sources[i].name);
            pending->held_by =
                phrase_of("%s", cpu->psw.system_mask & SYSTEM_EXTERNAL ? "" : "THE PSW");
            return true;
        }
    }
    if (!channel_pending_at(cpu->channels, index, pending))
        return false;
    if (!pending->held_by.text[0] && !(enabled_channels(cpu) << (pending->device >> 8) >> 31))
        pending->held_by = phrase_of("THE PSW");
    return true;
}

struct phrase debraine_marks_text(uint64_t cell)
{
    static const char *const names[] = {"SUPERVISOR", "READABLE", "WRITABLE",
                                        "LOADING",    "USED",     "CHANGED"};
    struct phrase text = {""};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (cell_marks(cell) & (unsigned)MARK_SUPERVISOR >> i)
            text = phrase_of("%s%s%s", text.text, text.text[0] ? ", " : "", names[i]);
    }
    return text.text[0] ? text : phrase_of("NO MARKS");
}

static struct translation_step *add_step(struct translation_path *path, const char *name,
                                         int number, const uint64_t *cells)
{
    struct translation_step *step = &path->steps[path->count++];
    step->name = number == NO_CELL ? phrase_of("%s", name) : phrase_of("%s CELL %d", name, number);
    step->meaning = phrase_of("NO CELL HOLDS IT");
    if (number != NO_CELL) {
        step->value = cells[number];
        step->size = sizeof *cells;
    }
    return step;
}

static void explain_absence(const struct processor *cpu, operand_address address,
                            struct translation_path *path)
{
    uint32_t page;
    int cell = debraine_find_on_drum(cpu, address, &page);
    struct translation_step *step = add_step(path, "RASL", cell, cpu->rasl);
    struct page_home home = debraine_home_of(cpu, address);
    path->failure = "ABSENT BLOCK";
    if (cell != NO_CELL) {
        step->meaning = phrase_of("DRUM PAGE %u", page);
    } else if (home.kind == HOME_DRUM) {
        add_step(path, "FILES", NO_CELL, NULL)->meaning =
            phrase_of("DRUM PAGE %" PRIu64, home.place);
    } else if (home.kind == HOME_DISK) {
        add_step(path, "FILES", NO_CELL, NULL)->meaning =
            phrase_of("DISK %03X, SECTOR %" PRIu64, home.device, home.place);
    }
}

void debraine_explain_translation(const struct machine *machine, uint64_t virtual,
                                  struct translation_path *path)
{
    const struct processor *cpu = processor_of(machine);
    operand_address address;
    if (!debraine_name_of(cpu, virtual, &address)) {
        path->failure = "NO PAGE OF ANY FILE";
        return;
    }
    int block = debraine_find_block(cpu, address);
    struct translation_step *step = add_step(path, "RASR", block, cpu->rasr);
    if (block != NO_CELL)
        step->meaning = debraine_marks_text(cpu->rasr[block]);
    if (!machine_translate(machine, symbolic_of(address), &path->real))
        explain_absence(cpu, address, path);
}
