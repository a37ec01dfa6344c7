/* The 64 levels: their flags, LEV, requests for an interruption, and the change of context. */
#include "emu/dps6/device_private.h"
#include "emu/dps6/memory_private.h"

enum lev_operand {
    LEV_SUSPEND = 0x8000,
    LEV_DEFER = 0x4000,
    LEV_INHIBIT = 0x0080,
};

uint32_t dps6_save_area(const struct dps6 *cpu, unsigned level)
{
    return dps6_real_pointer(cpu, dps6_level_vector(cpu->form, level));
}

/* Flags. Level 0 has the highest bit of the four words. */

static uint64_t flag_of(unsigned level)
{
    return UINT64_C(1) << (DPS6_LEVELS - 1 - level);
}

static uint64_t flags_of(const struct dps6 *cpu)
{
    return load_be64(storage_bytes(&cpu->storage, DPS6_ACTIVITY_FLAGS * DPS6_WORD_SIZE));
}

static void set_flags(struct dps6 *cpu, uint64_t flags)
{
    uint8_t bytes[sizeof flags];

    store_be64(bytes, flags);
    dps6_set_real_bytes(cpu, DPS6_ACTIVITY_FLAGS * DPS6_WORD_SIZE, bytes, sizeof bytes);
}

void dps6_flag_level(struct dps6 *cpu, unsigned level, bool active)
{
    set_flags(cpu, active ? flags_of(cpu) | flag_of(level) : flags_of(cpu) & ~flag_of(level));
}

/* The change of context. */

struct area {
    struct dps6_isa isa;
    unsigned mask_1;
    unsigned mask_2;
    unsigned words; /* of registers */
};

static struct area area_at(const struct dps6 *cpu, uint32_t address)
{
    struct area area = {.isa = dps6_isa_at(cpu->form, address)};

    area.mask_1 = dps6_peek(cpu, area.isa.mask_1, 1);
    area.mask_2 = dps6_peek(cpu, area.isa.mask_2, 1);
    area.words = dps6_context_words(cpu, area.mask_1, area.mask_2);
    return area;
}

static bool is_usable(struct dps6 *cpu, unsigned level, bool loading)
{
    uint32_t address = dps6_save_area(cpu, level);
    struct area area = area_at(cpu, address);
    const char *missing = NULL;

    if (!dps6_is_there(cpu, address, area.isa.registers + area.words - address))
        missing = "SAVE AREA";
    else if (loading && (area.mask_2 & DPS6_LOADS_MAP) &&
             !(dps6_is_there(cpu, area.isa.map, cpu->form) &&
               dps6_is_there(cpu, dps6_peek_pointer(cpu, area.isa.map), 2 * DPS6_SEGMENTS)))
        missing = "TABLE OF SEGMENTS";
    if (address && missing)
        cpu->stuck = phrase_of("LEVEL %u CANNOT BE %s: ITS %s IS OUTSIDE MEMORY", level,
                               loading ? "ENTERED" : "LEFT", missing);
    return !address || !missing;
}

static void save_context(struct dps6 *cpu, struct area area)
{
    const struct processor *processor = &cpu->processor;
    uint16_t words[LONGEST_CONTEXT];

    dps6_pack_context(cpu, area.mask_1, area.mask_2, words);
    dps6_poke(cpu, area.isa.p, cpu->form, processor->p);
    dps6_poke(cpu, area.isa.s, 1, (uint32_t)processor->ring | processor->level);
    for (unsigned i = 0; i < area.words; i++)
        dps6_poke(cpu, area.isa.registers + i, 1, words[i]);
}

static void load_map(struct dps6 *cpu, uint32_t table)
{
    uint32_t descriptors[DPS6_SEGMENTS];

    for (unsigned n = 0; n < DPS6_SEGMENTS; n++)
        descriptors[n] = dps6_peek(cpu, table + 2 * n, 2);
    memcpy(cpu->processor.descriptors, descriptors, sizeof descriptors);
    dps6_forget_shortcuts(cpu);
}

/* All of it is read through the old map. */
static void load_context(struct dps6 *cpu, struct area area)
{
    uint16_t words[LONGEST_CONTEXT];

    for (unsigned i = 0; i < area.words; i++)
        words[i] = (uint16_t)dps6_peek(cpu, area.isa.registers + i, 1);
    dps6_unpack_context(cpu, area.mask_1, area.mask_2, words);
    cpu->processor.p = dps6_peek_pointer(cpu, area.isa.p);
    cpu->processor.ring = dps6_peek(cpu, area.isa.s, 1) & DPS6_RING_BITS;
    if (area.mask_2 & DPS6_LOADS_MAP)
        load_map(cpu, dps6_peek_pointer(cpu, area.isa.map));
}

/* Goes to the highest of `flags` that has a save area. With none, it waits at level 63. */
static bool run_highest(struct dps6 *cpu, uint64_t flags)
{
    unsigned old = cpu->processor.level;
    unsigned new = LEVEL_IDLE;

    for (; flags; flags &= ~flag_of(new)) {
        new = (unsigned)__builtin_clzll(flags);
        if (new == old || dps6_save_area(cpu, new))
            break;
    }
    new = flags ? new : LEVEL_IDLE;
    uint32_t from = dps6_save_area(cpu, old);
    uint32_t to = dps6_save_area(cpu, new);
    if (from != to && !(is_usable(cpu, old, false) && is_usable(cpu, new, true)))
        return false;

    set_flags(cpu, flags);
    if (from != to && from)
        save_context(cpu, area_at(cpu, from));
    if (from != to && to)
        load_context(cpu, area_at(cpu, to));
    if (new != old)
        cpu->processor.waiting = !to;
    cpu->processor.level = (uint8_t) new;
    return true;
}

/* Requests. */

struct request {
    bool *raised;
    unsigned level;
    unsigned channel;
    enum interruption_class class;
};

bool dps6_can_interrupt(const struct dps6 *cpu, unsigned level)
{
    return level < cpu->processor.level && dps6_save_area(cpu, level);
}

/* A level that is active already would not notice its flag, so the request waits for it to end. */
static bool is_acceptable(const struct dps6 *cpu, unsigned level)
{
    unsigned running = cpu->processor.level;

    return level < running || (!(flags_of(cpu) & flag_of(level)) &&
                               dps6_save_area(cpu, level) != dps6_save_area(cpu, running));
}

static void consider(const struct dps6 *cpu, struct request request, struct request *best)
{
    if (*request.raised && (!best->raised || request.level < best->level) &&
        is_acceptable(cpu, request.level))
        *best = request;
}

static struct request best_request(struct dps6 *cpu)
{
    unsigned clock_level = dps6_real_word(cpu, DPS6_CLOCK_LEVEL) & DPS6_LEVEL_BITS;
    struct request best = {0};

    consider(cpu,
             (struct request){&cpu->watchdog_requests, LEVEL_WATCHDOG, 0, INTERRUPTION_EXTERNAL},
             &best);
    consider(cpu, (struct request){&cpu->clock_requests, clock_level, 0, INTERRUPTION_EXTERNAL},
             &best);
    for (unsigned i = 0; i < cpu->device_count * CHANNELS; i++) {
        struct device *device = cpu->devices[i / CHANNELS];
        struct channel *channel = &device->channels[i % CHANNELS];
        consider(cpu,
                 (struct request){&channel->requesting, channel->interruption & DPS6_LEVEL_BITS,
                                  channel_number(device, channel), INTERRUPTION_IO},
                 &best);
    }
    return best;
}

bool dps6_has_acceptable_request(struct dps6 *cpu)
{
    return best_request(cpu).raised;
}

bool dps6_poll(struct dps6 *cpu)
{
    struct request request = best_request(cpu);
    struct machine_status old = dps6_status_for_probes(cpu);
    uint32_t area = dps6_save_area(cpu, request.level);
    unsigned running = cpu->processor.level;

    if (request.raised && area) {
        uint64_t flags = flags_of(cpu) | flag_of(request.level);
        if (request.level < running &&
            !(is_usable(cpu, running, false) && is_usable(cpu, request.level, true)))
            return false;
        dps6_poke(cpu, area, 1, request.channel | request.level);
        if (request.level >= running || !run_highest(cpu, flags | flag_of(running)))
            set_flags(cpu, flags);
        dps6_note_interruption(cpu, request.class,
                               request.class == INTERRUPTION_IO
                                   ? request.channel & ~(unsigned)OUTPUT_CHANNEL
                                   : request.level,
                               old);
    }
    if (request.raised)
        *request.raised = false;
    cpu->poll_due = dps6_has_acceptable_request(cpu);
    return true;
}

/* LEV. */

void dps6_change_level(struct dps6 *cpu, unsigned operand)
{
    unsigned level = operand & DPS6_LEVEL_BITS;
    unsigned running = cpu->processor.level;

    dps6_flag_level(cpu, running, !(operand & LEV_SUSPEND));
    dps6_flag_level(cpu, level, true);
    if (operand & LEV_INHIBIT) {
        dps6_set_real_pointer(cpu, dps6_level_vector(cpu->form, level),
                              dps6_save_area(cpu, running));
        cpu->processor.level = (uint8_t)level;
        cpu->poll_due = dps6_has_acceptable_request(cpu);
    } else if ((operand & (LEV_SUSPEND | LEV_DEFER)) != LEV_DEFER) {
        cpu->scan_due = true;
    }
    cpu->stop_at = 0;
}

bool dps6_scan(struct dps6 *cpu)
{
    struct machine_status old = dps6_status_for_probes(cpu);
    unsigned was = cpu->processor.level;

    if (!run_highest(cpu, flags_of(cpu)))
        return false;
    cpu->scan_due = false;
    cpu->poll_due = dps6_has_acceptable_request(cpu);
    if (cpu->processor.level != was)
        dps6_note_interruption(cpu, INTERRUPTION_MACHINE_CHECK, cpu->processor.level, old);
    return true;
}
