/* SPY's view of the DPS 6's own structures: levels, save areas, vectors and segments. */
#include "emu/base/bytes.h"
#include "server/dps6/private.h"

enum {
    MOST_AREAS = 64, /* that are followed in one chain, which may be a loop */
};

/* Memory, by the addresses of words. What is not there reads as zero. */
struct view {
    struct coupling *coupling;
    const struct machine *machine;
    enum dps6_form form;
    bool virtual;
};

static struct view view_of(const struct request *request, bool virtual)
{
    return (struct view){request->coupling, request->machine,
                         dps6_form_of(machine_configuration(request->machine)->model), virtual};
}

static uint64_t bytes_at(struct view view, uint32_t address)
{
    return (uint64_t)(address & dps6_address_mask(view.form)) * DPS6_WORD_SIZE;
}

static bool exists(struct view view, uint32_t address)
{
    uint8_t bytes[DPS6_WORD_SIZE];
    return machine_fetch(view.machine, bytes_at(view, address), view.virtual, bytes, sizeof bytes);
}

static unsigned word_at(struct view view, uint32_t address)
{
    uint8_t bytes[DPS6_WORD_SIZE] = {0};

    machine_fetch(view.machine, bytes_at(view, address), view.virtual, bytes, sizeof bytes);
    return load_be16(bytes);
}

static uint32_t pointer_at(struct view view, uint32_t address)
{
    uint32_t first = word_at(view, address);

    if (view.form == DPS6_SHORT_FORM)
        return first;
    return (first << 16 | word_at(view, address + 1)) & dps6_address_mask(view.form);
}

static struct view real(struct view view)
{
    view.virtual = false;
    return view;
}

/* "00200 (CLOCK+4)" */
static struct phrase named(struct view view, uint32_t address)
{
    struct buffer name = {0};
    struct phrase text =
        address && address_add_name(view.coupling->objet, bytes_at(view, address), &name)
            ? phrase_of("%05X (%s)", address, buffer_text(&name))
            : phrase_of("%05X", address);

    buffer_free(&name);
    return text;
}

static struct phrase chain_length(struct view view, uint32_t area)
{
    unsigned count = 0;

    for (; area && count <= MOST_AREAS; area = pointer_at(view, area))
        count++;
    return count > MOST_AREAS ? phrase_of("OVER %d", MOST_AREAS) : phrase_of("%u", count);
}

/* Save areas. */

static void show_saved_registers(struct view view, struct dps6_isa isa)
{
    unsigned mask = word_at(view, isa.mask_1);
    uint32_t at = isa.registers;
    struct buffer bases = {0};
    struct buffer data = {0};

    for (unsigned n = 7; n > 0; n--) {
        if (mask & 0x80U >> n) {
            buffer_printf(&bases, " B%u=%05X", n, pointer_at(view, at));
            at += view.form;
        }
    }
    if (mask & 0x80)
        buffer_printf(&data, " I=%02X", word_at(view, at++) & 0xFF);
    for (unsigned n = 7; n > 0; n--)
        if (mask & 0x8000U >> n)
            buffer_printf(&data, " R%u=%04X", n, word_at(view, at++));
    if (mask & 0x8000)
        buffer_printf(&data, " M1=%02X", word_at(view, at) & 0xFF);
    if (bases.length)
        spy_say(view.coupling, " %s", buffer_text(&bases));
    if (data.length)
        spy_say(view.coupling, " %s", buffer_text(&data));
    buffer_free(&bases);
    buffer_free(&data);
}

static void show_isa(struct view view, uint32_t address)
{
    struct dps6_isa isa = dps6_isa_at(view.form, address);
    unsigned mask_2 = word_at(view, isa.mask_2);

    spy_say(view.coupling, "ISA %s: P %s, RING %u", named(view, address).text,
            named(view, pointer_at(view, isa.p)).text, dps6_ring_of(word_at(view, isa.s)));
    spy_say(view.coupling, "  DEVICE %04X, MASKS %04X %04X, POOL %u, NEWEST TSA %05X%s",
            word_at(view, isa.device), word_at(view, isa.mask_1), mask_2,
            (mask_2 & DPS6_POOL_BITS) >> DPS6_POOL_SHIFT, pointer_at(view, isa.traps),
            mask_2 & DPS6_LOADS_MAP
                ? phrase_of(", SEGMENTS AT %s", named(view, pointer_at(view, isa.map)).text).text
                : "");
    show_saved_registers(view, isa);
}

static void show_tsa(struct view view, uint32_t address)
{
    struct dps6_tsa tsa = dps6_tsa_at(view.form, address);
    unsigned z = word_at(view, tsa.z);
    unsigned i = word_at(view, tsa.i);

    spy_say(view.coupling, "TSA %s: %s%s", named(view, address).text,
            i >> 8 ? dps6_trap_name(64 - (i >> 8)) : "NEVER USED",
            (z & DPS6_Z_NO_ADDRESS) || !(i >> 8)
                ? ""
                : phrase_of(" FOR %s", named(view, pointer_at(view, tsa.address)).text).text);
    spy_say(view.coupling, "  INSTRUCTION %04X, LENGTH %u, P %s, RING %u",
            word_at(view, tsa.instruction), z & DPS6_Z_LENGTH,
            named(view, pointer_at(view, tsa.p)).text, dps6_ring_of(z << DPS6_Z_RING_SHIFT));
    spy_say(view.coupling, "  I=%02X R3=%04X B3=%05X, NEXT TSA %05X", i & 0xFF,
            word_at(view, tsa.r3), pointer_at(view, tsa.b3), pointer_at(view, tsa.link));
}

void dps6_show_isa(struct request *request, struct place place)
{
    struct view view = view_of(request, place.virtual);

    if (request_ended(request) &&
        place_check(request->coupling, place, bytes_at(view, dps6_isa_at(view.form, 0).registers)))
        show_isa(view, (uint32_t)(place.address / DPS6_WORD_SIZE));
}

void dps6_show_tsa(struct request *request, struct place place)
{
    struct view view = view_of(request, place.virtual);

    if (request_ended(request) &&
        place_check(request->coupling, place, bytes_at(view, dps6_tsa_at(view.form, 0).end)))
        show_tsa(view, (uint32_t)(place.address / DPS6_WORD_SIZE));
}

/* LEVELS */

static uint32_t area_of(struct view view, unsigned level)
{
    return pointer_at(real(view), dps6_level_vector(view.form, level));
}

static void list_level(struct view view, unsigned level)
{
    struct machine_status status = machine_status(view.machine);
    bool running = level == (status.word >> 48 & DPS6_LEVEL_BITS);
    bool flagged = word_at(real(view), DPS6_ACTIVITY_FLAGS + level / 16) & 0x8000U >> level % 16;
    const char *state = running   ? (status.waiting ? "WAITING" : "RUNNING")
                        : flagged ? "FLAGGED"
                                  : "SUSPENDED";
    uint32_t area = area_of(view, level);
    struct dps6_isa isa = dps6_isa_at(view.form, area);
    uint32_t p = running ? (uint32_t)(status.address / DPS6_WORD_SIZE) : pointer_at(view, isa.p);
    unsigned s = running ? (unsigned)(status.word >> 48) : word_at(view, isa.s);

    if (area ? exists(view, area) : running)
        spy_say(view.coupling, "%5u %-9s %05X %4u %5s %s", level, state, area, dps6_ring_of(s),
                chain_length(view, area ? pointer_at(view, isa.traps) : 0).text,
                named(view, p).text);
    else if (area || (flagged && level != DPS6_LEVELS - 1)) /* which every suspension flags */
        spy_say(view.coupling, "%5u %-9s %05X %s", level, state, area,
                area ? "IS OUTSIDE MEMORY" : "");
}

static void show_level(struct view view, unsigned level)
{
    uint32_t area = area_of(view, level);

    if (!area || !exists(view, area)) {
        spy_refuse(view.coupling, "LEVEL %u HAS NO SAVE AREA IN MEMORY: LEVELS LISTS THOSE THAT DO",
                   level);
        return;
    }
    show_isa(view, area);
    area = pointer_at(view, dps6_isa_at(view.form, area).traps);
    for (unsigned count = 0; area && exists(view, area) && count < MOST_AREAS; count++) {
        show_tsa(view, area);
        area = pointer_at(view, area);
    }
    if (area)
        spy_say(view.coupling, "THE CHAIN GOES ON AT %05X, %s", area,
                exists(view, area) ? "AND MAY BE A LOOP" : "OUTSIDE MEMORY");
}

void dps6_request_levels(struct request *request)
{
    struct view view = view_of(request, true);
    uint64_t level;

    if (!words_ended(&request->words)) {
        if (request_decimal(request, 0, DPS6_LEVELS - 1, &level) && request_ended(request))
            show_level(view, (unsigned)level);
        return;
    }
    spy_say(view.coupling, "LEVEL STATE     ISA   RING TRAPS P");
    for (level = 0; level < DPS6_LEVELS; level++)
        list_level(view, (unsigned)level);
}

/* VECTORS */

static uint32_t handler_of(struct view view, unsigned trap)
{
    return pointer_at(real(view), dps6_trap_vector(view.form, trap));
}

static void show_timers(struct view view)
{
    struct dps6_timers timers = dps6_timers_running(view.machine);

    spy_say(view.coupling, "CLOCK %s: %u OF %u TICKS LEFT, LEVEL %u", timers.clock ? "ON" : "OFF",
            word_at(real(view), DPS6_CLOCK_COUNT), word_at(real(view), DPS6_CLOCK_RELOAD),
            word_at(real(view), DPS6_CLOCK_LEVEL) & DPS6_LEVEL_BITS);
    spy_say(view.coupling, "WATCHDOG %s: %u TICKS LEFT", timers.watchdog ? "ON" : "OFF",
            word_at(real(view), DPS6_WATCHDOG_COUNT));
}

void dps6_request_vectors(struct request *request)
{
    struct view view = view_of(request, true);

    if (!request_ended(request))
        return;
    for (unsigned first = 1, last = 1; first <= DPS6_TRAPS; first = ++last) {
        uint32_t handler = handler_of(view, first);
        while (last < DPS6_TRAPS && handler_of(view, last + 1) == handler)
            last++;
        spy_say(
            view.coupling, "%-12s %s%s",
            (first == last ? phrase_of("TRAP %u", first) : phrase_of("TRAPS %u-%u", first, last))
                .text,
            handler ? named(view, handler).text : "NULL", handler & 1 ? ", IN RING 0" : "");
    }
    for (unsigned pool = 0; pool < DPS6_POOLS; pool++) {
        uint32_t head = pointer_at(real(view), dps6_pool_head(view.form, pool));
        if (head)
            spy_say(view.coupling, "POOL %u: %s FREE, FROM %s", pool, chain_length(view, head).text,
                    named(view, head).text);
        else if (pool == 0)
            spy_say(view.coupling, "POOL 0: EMPTY");
    }
    show_timers(view);
}

/* SEGMENTS */

void dps6_request_segments(struct request *request)
{
    struct view view = view_of(request, true);

    if (!request_ended(request))
        return;
    spy_say(view.coupling, "SEGMENT VIRTUAL DESCRIPTOR PHYSICAL");
    for (unsigned n = 0; dps6_segment_start(n) <= dps6_address_mask(view.form); n++) {
        uint32_t descriptor = dps6_descriptor(view.machine, n);
        if (dps6_segment_from(descriptor).valid)
            spy_say(view.coupling, "%7u %05X   %04X %04X  %s", n, dps6_segment_start(n),
                    descriptor >> 16, descriptor & UINT16_MAX,
                    dps6_descriptor_text(descriptor).text);
    }
}
