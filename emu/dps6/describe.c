/* The DPS 6's addresses, status and interruptions, in words. */
#include <inttypes.h>

#include "emu/dps6/memory_private.h"

struct phrase dps6_address_text(uint64_t address)
{
    return phrase_of("%05" PRIX64, address / DPS6_WORD_SIZE);
}

bool dps6_read_address(const char *word, uint64_t *address, bool *virtual)
{
    uint64_t words;

    (void)virtual;
    if (!word_hex(word, UINT32_MAX / DPS6_WORD_SIZE, &words))
        return false;
    *address = words * DPS6_WORD_SIZE;
    return true;
}

struct phrase dps6_descriptor_text(uint32_t descriptor)
{
    struct dps6_segment segment = dps6_segment_from(descriptor);

    if (!segment.valid)
        return phrase_of("NOT VALID");
    return phrase_of("%05X-%05X, RINGS: READ %u, WRITE %u, EXECUTE %u", segment.base,
                     segment.base + segment.words - 1, dps6_ring_of(segment.read),
                     dps6_ring_of(segment.write), dps6_ring_of(segment.execute));
}

/* The status is four words: S, I, and P. */

static uint16_t s_of(struct machine_status status)
{
    return (uint16_t)(status.word >> 48);
}

struct machine_status dps6_status(const struct machine *machine)
{
    const struct processor *processor = &dps6_of(machine)->processor;

    return (struct machine_status){
        .word = (uint64_t)(processor->ring | processor->level) << 48 |
                (uint64_t)processor->i << 32 | processor->p,
        .address = in_bytes(processor->p),
        .condition = processor->i,
        .problem = processor->ring < DPS6_RING_1,
        .waiting = processor->waiting || dps6_of(machine)->spinning,
        .translating = !dps6_map_is_plain(dps6_of(machine)),
    };
}

static struct phrase indicators_text(unsigned i)
{
    static const char *const names[] = {"OVERFLOW", NULL,      "CARRY", "BIT",
                                        "I/O",      "GREATER", "LESS",  "UNLIKE"};
    struct phrase text = phrase_of("%s", i ? "" : " NONE");

    for (unsigned bit = 0; bit < 8; bit++)
        if (names[bit] && (i & 0x80U >> bit))
            text = phrase_of("%s %s", text.text, names[bit]);
    return phrase_of("%s", text.text + 1);
}

struct phrase dps6_status_text(const struct machine *machine, struct machine_status status,
                               enum status_style style)
{
    (void)machine;
    if (style == STATUS_PACKED)
        return phrase_of("%016" PRIX64, status.word);
    if (style == STATUS_SPACED)
        return phrase_of("%04X %04X %04X %04X", s_of(status), status.condition,
                         (uint16_t)(status.word >> 16), (uint16_t)status.word);
    return phrase_of("LEVEL %u, RING %u, %s%s%sAT %s", s_of(status) & DPS6_LEVEL_BITS,
                     dps6_ring_of(s_of(status)), status.waiting ? "WAITING, " : "",
                     status.condition ? indicators_text(status.condition).text : "",
                     status.condition ? ", " : "", dps6_address_text(status.address).text);
}

void dps6_add_status_changes(const struct machine *machine, struct machine_status before,
                             struct machine_status after, struct buffer *out)
{
    unsigned changed = s_of(before) ^ s_of(after);

    (void)machine;
    if (changed & DPS6_LEVEL_BITS)
        buffer_printf(out, " LEVEL=%u", s_of(after) & DPS6_LEVEL_BITS);
    if (changed & DPS6_RING_BITS)
        buffer_printf(out, " RING=%u", dps6_ring_of(s_of(after)));
    if (before.condition != after.condition)
        buffer_printf(out, " INDICATORS=%s", indicators_text(after.condition).text);
}

/* Interruptions. */

const char *dps6_trap_name(unsigned trap)
{
    static const char *const names[] = {
        [DPS6_TRAP_MONITOR_CALL] = "TRAP 1 (MONITOR CALL)",
        [DPS6_TRAP_TRACE] = "TRAP 2 (TRACE)",
        [DPS6_TRAP_SCIENTIFIC] = "TRAP 3 (NO SCIENTIFIC UNIT)",
        [DPS6_TRAP_UNIMPLEMENTED] = "TRAP 5 (UNIMPLEMENTED INSTRUCTION)",
        [DPS6_TRAP_OVERFLOW] = "TRAP 6 (OVERFLOW)",
        [DPS6_TRAP_STACK_UNDERFLOW] = "TRAP 9 (STACK UNDERFLOW)",
        [DPS6_TRAP_STACK_OVERFLOW] = "TRAP 10 (STACK OVERFLOW)",
        [DPS6_TRAP_PRIVILEGE] = "TRAP 13 (PRIVILEGE)",
        [DPS6_TRAP_PROTECTION] = "TRAP 14 (PROTECTION)",
        [DPS6_TRAP_UNAVAILABLE] = "TRAP 15 (UNAVAILABLE RESOURCE)",
        [DPS6_TRAP_PROGRAM_ERROR] = "TRAP 16 (PROGRAM ERROR)",
    };
    return trap < sizeof names / sizeof *names && names[trap]
               ? names[trap]
               : "A TRAP THAT THIS MACHINE NEVER RAISES";
}

struct exception dps6_latest_exception(const struct machine *machine)
{
    const struct dps6 *cpu = dps6_of(machine);
    bool at_level = !cpu->trap.pending && (cpu->scan_due || cpu->poll_due);

    if (at_level)
        return (struct exception){"A CHANGE OF LEVEL", in_bytes(cpu->processor.p),
                                  machine_status(machine).translating};
    return (struct exception){dps6_trap_name(cpu->trap.number), in_bytes(cpu->trap.instruction),
                              machine_status(machine).translating};
}

struct phrase dps6_trap_text(const struct trap *trap)
{
    struct phrase text = phrase_of("%s AT %05X", dps6_trap_name(trap->number), trap->instruction);

    if ((trap->z & DPS6_Z_NO_ADDRESS) || trap->number == DPS6_TRAP_TRACE)
        return text;
    return phrase_of("%s FOR %05X", text.text, trap->address);
}

bool dps6_add_cause(const struct machine *machine, const struct probe_hit *hit, struct buffer *out,
                    uint64_t *address)
{
    const struct dps6 *cpu = dps6_of(machine);
    unsigned from = s_of(hit->old_status) & DPS6_LEVEL_BITS;

    if (hit->interruption == INTERRUPTION_SVC || hit->interruption == INTERRUPTION_PROGRAM) {
        buffer_add_text(out, dps6_trap_text(&cpu->trap).text);
        *address = in_bytes(cpu->trap.instruction);
        return true;
    }
    if (hit->interruption == INTERRUPTION_IO)
        buffer_printf(out, "DEVICE %04X, ", hit->code);
    else if (hit->interruption == INTERRUPTION_EXTERNAL)
        buffer_add_text(out, hit->code == LEVEL_WATCHDOG ? "WATCHDOG, " : "CLOCK, ");
    if (from == cpu->processor.level)
        buffer_printf(out, "FLAGGED TO RUN AFTER LEVEL %u", from);
    else
        buffer_printf(out, "FROM LEVEL %u TO %u", from, cpu->processor.level);
    return false;
}
