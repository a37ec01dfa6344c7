/* The machine's addresses, status and interruptions, in words. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/debraine/private.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/debug/status.h"

/* Addresses. A physical one is written as its block and displacement, with no file. */

#define PAGE_FIELD ((UINT64_C(1) << SYMBOLIC_FILE_SHIFT) - 1) /* with room to pass a file's end */

struct phrase debraine_address_text(uint64_t address)
{
    unsigned displacement = address % PAGE_BYTES;
    if (address >> 56 != SYMBOLIC_MARK >> 56)
        return phrase_of("%" PRIu64 ".%02u", address / PAGE_BYTES, displacement);
    return phrase_of("%u,%u.%02u", symbolic_file(address),
                     (unsigned)(address & PAGE_FIELD) / PAGE_BYTES, displacement);
}

/* The decimal number that stands before `end`. */
static bool read_before(const char *word, const char *end, uint64_t most, uint64_t *value)
{
    char digits[WORD_CAPACITY];
    snprintf(digits, sizeof digits, "%.*s", (int)(end - word), word);
    return word_decimal(digits, most, value);
}

/* P.D, or a number of bytes. */
static bool read_local(const char *word, uint64_t most, uint64_t *local)
{
    const char *point = strchr(word, '.');
    uint64_t page;
    uint64_t displacement;
    if (!point)
        return word_decimal(word, most, local);
    if (!read_before(word, point, most / PAGE_BYTES, &page) ||
        !word_decimal(point + 1, DISPLACEMENT_BITS, &displacement))
        return false;
    *local = page * PAGE_BYTES + displacement;
    return true;
}

bool debraine_read_address(const char *word, uint64_t *address, bool *virtual)
{
    const char *comma = word ? strchr(word, ',') : NULL;
    uint64_t file;
    uint64_t local;
    if (!comma)
        return word && read_local(word, UINT32_MAX, address);
    if (!read_before(word, comma, UINT32_MAX, &file) || !read_local(comma + 1, LOCAL_BITS, &local))
        return false;
    *address = symbolic_address((uint32_t)file, (uint32_t)local);
    *virtual = true;
    return true;
}

/* Status. */

static struct psw fields_of(struct machine_status status)
{
    return debraine_psw_fields((struct psw_words){(uint32_t)status.upper, status.word});
}

struct phrase debraine_status_text(const struct machine *machine, struct machine_status status,
                                   enum status_style style)
{
    (void)machine;
    struct psw psw = fields_of(status);
    const char *gap = style == STATUS_SPACED ? " " : "";
    if (style != STATUS_EXPLAINED)
        return phrase_of("%08X%s%08X%s%08X", (uint32_t)status.upper, gap,
                         (uint32_t)(status.word >> 32), gap, (uint32_t)status.word);
    return phrase_of(
        "%s, %s%s, CC %u, AT %s", psw.problem ? "PROBLEM" : "SUPERVISOR",
        psw_masks_text(psw.system_mask > SYSTEM_EXTERNAL, psw.system_mask & SYSTEM_EXTERNAL),
        psw.waiting ? " WAIT" : "", status.condition, debraine_address_text(status.address).text);
}

void debraine_add_status_changes(const struct machine *machine, struct machine_status before,
                                 struct machine_status after, struct buffer *out)
{
    (void)machine;
    struct psw old = fields_of(before);
    struct psw new = fields_of(after);
    psw_add_change(out, "SYSTEM MASK", old.system_mask, new.system_mask, 8);
    psw_add_change(out, "WAIT", old.waiting, new.waiting, 0);
    psw_add_change(out, "PROBLEM", old.problem, new.problem, 0);
    psw_add_change(out, "CONDITION CODE", before.condition, after.condition, 0);
    psw_add_change(out, "PROGRAM MASK", old.program_mask, new.program_mask, 4);
}

struct machine_status debraine_status_if_refused(const struct machine *machine)
{
    const struct processor *cpu = processor_of(machine);
    struct psw_words old = debraine_psw(cpu);
    uint8_t code[LONGEST_INSTRUCTION];
    instruction_fetch(machine, symbolic_of(next_instruction(cpu)), true, code);
    uint64_t length = debraine_length(code[0]);
    uint64_t kept = ~(UINT64_C(3) << PSW_LENGTH_SHIFT | LOCAL_BITS);
    old.first = (old.first & ~0xFFFFU) | EXCEPTION_PRIVILEGED_OPERATION;
    old.rest =
        (old.rest & kept) | length / 4 << PSW_LENGTH_SHIFT | ((old.rest + length) & LOCAL_BITS);
    return debraine_psw_as_status(old);
}

/* Interruptions. */

const char *debraine_exception_name(unsigned code)
{
    return code == EXCEPTION_STACK_LIMIT ? "STACK LIMIT EXCEPTION"
                                         : inspect_exception_name((uint16_t)code);
}

struct exception debraine_latest_exception(const struct machine *machine)
{
    const struct processor *cpu = processor_of(machine);
    const struct faults *faults = &cpu->faults;
    if (faults->cycle == cpu->cycles && faults->classes == 1U << INTERRUPTION_BLOCK) {
        const uint8_t *old = storage_bytes(
            &cpu->storage, ASSIGNED_OLD_PSWS + ASSIGNED_PSW_STEP * INTERRUPTION_BLOCK);
        return (struct exception){"ABSENT BLOCK", symbolic_of(load_be64(old + 4)), true};
    }
    return (struct exception){debraine_exception_name(faults->code),
                              symbolic_of(faults->instruction), true};
}

struct phrase debraine_why_stuck(const struct machine *machine)
{
    struct exception first = debraine_latest_exception(machine);
    return phrase_of("%s AT %s; THE HANDLER AT %s CANNOT RUN EITHER", first.name,
                     debraine_address_text(first.instruction).text,
                     debraine_address_text(machine_status(machine).address).text);
}

static void add_absence(const struct processor *cpu, unsigned code, struct buffer *out)
{
    static const char *const reasons[] = {
        [ABSENT_ON_DISK] = "IS IN NEITHER RASR NOR RASL",
        [ABSENT_ON_DRUM] = "IS ON THE DRUM",
        [ABSENT_LOADING] = "IS STILL LOADING",
        [ABSENT_FORBIDDEN] = "IS FORBIDDEN BY ITS MARKS",
    };
    const uint8_t *assigned = storage_bytes(&cpu->storage, 0);
    uint64_t wanted =
        symbolic_of(load_be64(assigned + ASSIGNED_RAMT) | load_be32(assigned + ASSIGNED_RAMQ));
    buffer_printf(out, "%s%s %s, WANTED", code & ABSENT_STORING ? "FOR A STORE, " : "",
                  debraine_address_text(wanted).text, reasons[code & ~(unsigned)ABSENT_STORING]);
}

bool debraine_add_cause(const struct machine *machine, const struct probe_hit *hit,
                        struct buffer *out, uint64_t *address)
{
    const struct processor *cpu = processor_of(machine);
    if (hit->interruption == INTERRUPTION_SVC) {
        *address = symbolic_of(
            (hit->old_status.word & ~(uint64_t)UINT32_MAX) |
            (uint32_t)(hit->old_status.word - UINT64_C(4) * fields_of(hit->old_status).length));
        if (hit->code < SERVICE_XREAD)
            buffer_printf(out, "SVC %u", hit->code);
        else
            buffer_add_text(
                out,
                debraine_opcode((uint8_t)(OPCODE_XREAD + hit->code - SERVICE_XREAD))->mnemonic);
        return true;
    }
    if (hit->interruption == INTERRUPTION_PROGRAM) {
        *address = symbolic_of(cpu->faults.instruction);
        buffer_add_text(out, debraine_exception_name(hit->code));
    } else if (hit->interruption == INTERRUPTION_BLOCK) {
        *address = hit->old_status.address;
        add_absence(cpu, hit->code, out);
    } else {
        return false; /* the old PSW shows the code */
    }
    buffer_printf(out, " AT %s", debraine_address_text(*address).text);
    return true;
}
