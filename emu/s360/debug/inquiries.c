#include "emu/s360/debug/inquiries.h"

#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/translate.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/io/channel.h"

void s360_report_device(const struct machine *machine, uint16_t address,
                        struct device_report *report)
{
    channel_report(cpu_of(machine)->channels, address, report);
}

/* Interruptions. */

static struct phrase masks_text(bool by_psw, bool by_register, unsigned number)
{
    if (by_register)
        return phrase_of("%sCR%u", by_psw ? "THE PSW AND " : "", number);
    return phrase_of("%s", by_psw ? "THE PSW" : "");
}

static struct phrase what_holds_external(const struct cpu *cpu, uint16_t source)
{
    return masks_text(!(psw_system_mask(&cpu->psw) & SYSTEM_EXTERNAL),
                      !(interrupt_external_mask(cpu, cpu->psw.extended) & source),
                      cpu->model == MODEL_370 ? CR_SYSTEM : CR67_MODE);
}

static struct phrase what_holds_device(const struct cpu *cpu, uint16_t device)
{
    struct channel_masks masks = interrupt_channel_masks(cpu, device >> 8);

    if (cpu->channels_disconnected)
        return phrase_of("A DISCONNECTED CHANNEL SET");
    return masks_text(!masks.psw_admits, !masks.register_admits,
                      cpu->model == MODEL_370 ? CR_CHANNEL_MASKS : CR67_CHANNEL_MASKS);
}

bool s360_pending_at(const struct machine *machine, size_t index,
                     struct pending_interruption *pending)
{
    static const struct {
        uint16_t bit;
        const char *name;
    } sources[] = {
        {EXTERNAL_INTERVAL_TIMER, "INTERVAL TIMER"},
        {EXTERNAL_KEY, "INTERRUPT KEY"},
        {EXTERNAL_COMPARATOR, "CLOCK COMPARATOR"},
        {EXTERNAL_CPU_TIMER, "CPU TIMER"},
    };
    const struct cpu *cpu = cpu_of(machine);

    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        if (cpu->interruptions.external & sources[i].bit && index-- == 0) {
            pending->class = INTERRUPTION_EXTERNAL;
            pending->cause = phrase_of("%s", sources[i].name);
            pending->held_by = what_holds_external(cpu, sources[i].bit);
            return true;
        }
    }
    if (!channel_pending_at(cpu->channels, index, pending))
        return false;
    if (!pending->held_by.text[0])
        pending->held_by = what_holds_device(cpu, pending->device);
    return true;
}

/* Translation. */

static struct translation_step *add_register(struct translation_path *path, const struct cpu *cpu,
                                             unsigned number)
{
    struct translation_step *step = &path->steps[path->count++];

    step->name = phrase_of("CR%u", number);
    step->value = cpu->cr[number];
    step->size = sizeof cpu->cr[number];
    return step;
}

/* An entry that cannot be read has no size, and its meaning says why. */
static struct translation_step *add_entry(struct translation_path *path, const struct cpu *cpu,
                                          uint32_t address, unsigned size, bool beyond_table)
{
    struct translation_step *step = &path->steps[path->count++];

    step->address = address;
    step->in_storage = !beyond_table;
    if (beyond_table) {
        step->meaning = phrase_of("BEYOND THE END OF THE TABLE");
    } else if (!storage_has(&cpu->storage, address)) {
        step->meaning = phrase_of("OUTSIDE STORAGE");
    } else {
        struct reader entry = reader_over(storage_bytes(&cpu->storage, address), size);
        step->value = reader_big_endian(&entry, size);
        step->size = size;
    }
    return step;
}

static struct phrase size_text(uint32_t bytes)
{
    return bytes >= MACHINE_SEGMENT_SIZE ? phrase_of("%uM", bytes >> 20)
                                         : phrase_of("%uK", bytes >> 10);
}

static void explain_segment(struct translation_path *path, const struct cpu *cpu,
                            const struct translation *walk, const struct translation_shape *shape)
{
    bool failed = walk->exception == EXCEPTION_SEGMENT_TRANSLATION;
    struct translation_step *step =
        add_entry(path, cpu, walk->segment_entry, SEGMENT_ENTRY_SIZE, failed && walk->beyond_table);

    step->name = phrase_of("SEGMENT %02X", shape->segment);
    if (step->size == 0)
        return;
    if (failed)
        step->meaning = phrase_of("INVALID");
    else if (!shape->has_page_table)
        step->meaning = phrase_of("BITS 4 TO 7 MUST BE ZERO");
    else
        step->meaning = phrase_of("PAGE TABLE AT %06X, LENGTH %u%s", shape->page_table,
                                  shape->pages, shape->protected ? ", PROTECTED" : "");
}

static void explain_page(struct translation_path *path, const struct cpu *cpu,
                         const struct translation *walk, const struct translation_shape *shape)
{
    struct translation_step *step =
        add_entry(path, cpu, walk->page_entry, PAGE_ENTRY_SIZE, walk->beyond_table);

    step->name = phrase_of("PAGE %02X", shape->page);
    if (step->size == 0)
        return;
    if (walk->exception == EXCEPTION_PAGE_TRANSLATION)
        step->meaning = phrase_of("INVALID");
    else if (walk->exception)
        step->meaning = phrase_of("A BIT THAT MUST BE ZERO IS ONE");
    else
        step->meaning = phrase_of("FRAME AT %06X", walk->real & ~(shape->page_size - 1));
}

void s360_explain_translation(const struct machine *machine, uint64_t virtual,
                              struct translation_path *path)
{
    const struct cpu *cpu = cpu_of(machine);
    struct translation walk = translate(cpu, (uint32_t) virtual);
    struct translation_shape shape = translate_shape(cpu, (uint32_t) virtual);

    path->real = walk.real;
    path->failure = walk.exception ? inspect_exception_name((uint16_t)walk.exception) : NULL;
    if (cpu->model == MODEL_370) {
        add_register(path, cpu, CR_SYSTEM)->meaning =
            shape.page_size ? phrase_of("%s PAGES, %s SEGMENTS", size_text(shape.page_size).text,
                                        size_text(shape.segment_size).text)
                            : phrase_of("BITS 8 TO 12 GIVE NO VALID SIZES");
    }
    if (!shape.page_size)
        return;
    add_register(path, cpu, shape.table_register)->meaning =
        phrase_of("SEGMENT TABLE AT %06X, LENGTH %u", shape.segment_table, shape.segments);
    explain_segment(path, cpu, &walk, &shape);
    if (shape.has_page_table)
        explain_page(path, cpu, &walk, &shape);
}
