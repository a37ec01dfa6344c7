#include "emu/s360/debug/status.h"

#include <inttypes.h>

#include "emu/s360/cpu/cpu.h"
#include "emu/s360/debug/inspect.h"

enum {
    SVC_LENGTH = 2,
};

const char *psw_masks_text(bool io, bool external)
{
    static const char *const masks[2][2] = {{"DISABLED", "EXTERNAL ENABLED"},
                                            {"I/O ENABLED", "ENABLED"}};
    return masks[io][external];
}

static struct phrase explain(const struct machine *machine, uint64_t psw)
{
    struct inspected_psw fields = inspect_psw(machine, psw);
    const char *mode = cpu_of(machine)->model == MODEL_370 ? ", EC MODE" : ", EXTENDED";
    return phrase_of("%s, KEY %X, %s%s%s%s%s%s%s%s, CC %u, AT %06X%s",
                     fields.problem ? "PROBLEM" : "SUPERVISOR", fields.key,
                     psw_masks_text(fields.io, fields.external), fields.wait ? " WAIT" : "",
                     fields.extended ? mode : "", fields.translation ? ", TRANSLATING" : "",
                     fields.secondary ? ", SECONDARY" : "", fields.wide ? ", 32-BIT" : "",
                     fields.per ? ", PER" : "", fields.ascii ? ", ASCII" : "", fields.condition,
                     fields.address, fields.translation ? ".V" : "");
}

struct phrase psw_text(const struct machine *machine, uint64_t psw, enum status_style style)
{
    if (style == STATUS_EXPLAINED)
        return explain(machine, psw);
    return phrase_of("%08X%s%08X", (uint32_t)(psw >> 32), style == STATUS_SPACED ? " " : "",
                     (uint32_t)psw);
}

struct phrase s360_status_text(const struct machine *machine, struct machine_status status,
                               enum status_style style)
{
    return psw_text(machine, status.word, style);
}

void psw_add_change(struct buffer *out, const char *name, unsigned before, unsigned after,
                    unsigned bits)
{
    if (before == after)
        return;
    buffer_printf(out, " %s=", name);
    if (bits == 0)
        buffer_printf(out, "%X", after);
    while (bits-- > 0)
        buffer_printf(out, "%u", after >> bits & 1);
}

void s360_add_status_changes(const struct machine *machine, struct machine_status before,
                             struct machine_status after, struct buffer *out)
{
    struct inspected_psw old = inspect_psw(machine, before.word);
    struct inspected_psw new = inspect_psw(machine, after.word);
    psw_add_change(out, "SYSTEM MASK", old.system_mask, new.system_mask, 8);
    psw_add_change(out, "KEY", old.key, new.key, 0);
    psw_add_change(out, "AMWP", old.amwp, new.amwp, 4);
    psw_add_change(out, "SECONDARY", old.secondary, new.secondary, 0);
    psw_add_change(out, "CONDITION CODE", old.condition, new.condition, 0);
    psw_add_change(out, "PROGRAM MASK", old.program_mask, new.program_mask, 4);
}

struct exception s360_latest_exception(const struct machine *machine)
{
    struct inspected_exception latest = inspect_exception(machine);
    return (struct exception){inspect_exception_name(latest.code), latest.instruction,
                              psw_as_status(cpu_of(machine), latest.old_psw).translating};
}

bool s360_add_cause(const struct machine *machine, const struct probe_hit *hit, struct buffer *out,
                    uint64_t *address)
{
    if (hit->interruption == INTERRUPTION_PROGRAM) {
        *address = inspect_exception(machine).instruction;
        buffer_printf(out, "%s AT %06" PRIX64, inspect_exception_name(hit->code), *address);
        return true;
    }
    if (hit->interruption == INTERRUPTION_SVC) {
        *address = hit->old_status.address - SVC_LENGTH;
        buffer_printf(out, "SVC %u", hit->code);
        return true;
    }
    /* A basic PSW shows the code itself. */
    if (inspect_psw(machine, hit->old_status.word).extended)
        buffer_printf(out, "CODE %04X", hit->code);
    return false;
}

struct machine_status s360_status_if_refused(const struct machine *machine)
{
    const struct cpu *cpu = cpu_of(machine);
    uint8_t code[LONGEST_INSTRUCTION];
    instruction_fetch(machine, cpu->psw.address, machine_status(machine).translating, code);
    unsigned length = instruction_length(code[0]);
    if (cpu->psw.extended)
        return psw_as_status(cpu, psw_value(cpu) + length);
    uint64_t old = psw_as_old(cpu, EXCEPTION_PRIVILEGED_OPERATION, length);
    return psw_as_status(cpu,
                         (old & ~(uint64_t)ADDRESS_24_BITS) | ((old + length) & ADDRESS_24_BITS));
}
