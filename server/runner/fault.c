#include "server/runner/fault.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/asm/disassemble.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/debug/status.h"
#include "emu/s360/s360.h"
#include "server/runner/codes.h"
#include "server/runner/explain.h"

enum {
    BRANCHES_SHOWN = 8,
    SOURCE_COLUMN = 46, /* in the list of branches */
    OS_PROGRAM_CHECK = 0x0C0,
};

/* From the page that has the old and new PSWs. */
static uint64_t read_doubleword(const struct machine *machine, uint32_t address)
{
    uint8_t bytes[sizeof(uint64_t)] = {0};
    machine_read(machine, inspect_low_origin(machine) + address, bytes, sizeof bytes);
    return load_be64(bytes);
}

static struct fault fault_of_exception(const struct machine *machine)
{
    struct inspected_exception exception = inspect_exception(machine);
    struct fault fault = {.instruction = exception.instruction,
                          .psw = exception.old_psw,
                          .exception = exception.code};
    int length =
        snprintf(fault.title, sizeof fault.title, "%s", inspect_exception_name(exception.code));
    if (exception.code <= EXCEPTION_FLOATING_DIVIDE)
        snprintf(fault.title + length, sizeof fault.title - (size_t)length, " (S%03X)",
                 OS_PROGRAM_CHECK + exception.code);
    return fault;
}

unsigned fault_supervisor_call(const struct machine *machine, unsigned *length)
{
    struct inspected_psw psw = inspect_psw(
        machine, read_doubleword(machine, LOW_OLD_PSWS + sizeof(uint64_t) * INTERRUPTION_SVC));
    *length = psw.length;
    if (!psw.extended)
        return psw.code;
    if (s360_model(machine) == MODEL_67)
        return (unsigned)(read_doubleword(machine, LOW_CODES_67 + 2 * INTERRUPTION_SVC) >> 48);
    uint32_t word = (uint32_t)(read_doubleword(machine, LOW_SVC_CODE) >> 32);
    *length = word >> 16 & 6;
    return word & UINT16_MAX;
}

struct fault fault_of_interruption(const struct machine *machine, enum interruption_class class)
{
    static const char *const titles[] = {
        [INTERRUPTION_EXTERNAL] = "EXTERNAL INTERRUPTION WITH NO HANDLER",
        [INTERRUPTION_MACHINE_CHECK] = "MACHINE CHECK WITH NO HANDLER",
        [INTERRUPTION_IO] = "I/O INTERRUPTION WITH NO HANDLER",
    };
    if (class == INTERRUPTION_PROGRAM)
        return fault_of_exception(machine);
    struct fault fault = {.psw = read_doubleword(machine, LOW_OLD_PSWS + 8 * class)};
    fault.instruction = inspect_psw(machine, fault.psw).address;
    if (class == INTERRUPTION_SVC) {
        unsigned length = 0;
        snprintf(fault.title, sizeof fault.title, "SVC %u WITH NO HANDLER",
                 fault_supervisor_call(machine, &length));
        fault.instruction -= length;
    } else {
        snprintf(fault.title, sizeof fault.title, "%s", titles[class]);
    }
    return fault;
}

bool fault_was_taken(const struct machine *machine, enum interruption_class class)
{
    return read_doubleword(machine, LOW_OLD_PSWS + 8 * class) != 0;
}

bool fault_starts_handler(const struct machine *machine, enum interruption_class class,
                          uint32_t address)
{
    uint64_t new_psw = read_doubleword(machine, LOW_NEW_PSWS + 8 * class);
    uint64_t psw = machine_register(machine, REGISTER_PSW, 0);
    return fault_was_taken(machine, class) && inspect_psw(machine, new_psw).address == address &&
           new_psw >> PSW_AMWP_SHIFT == psw >> PSW_AMWP_SHIFT;
}

/* These exceptions come after their instruction is complete. */
static bool completes(unsigned exception)
{
    return exception == EXCEPTION_FIXED_OVERFLOW || exception == EXCEPTION_DECIMAL_OVERFLOW ||
           (exception >= EXCEPTION_EXPONENT_OVERFLOW && exception <= EXCEPTION_SIGNIFICANCE) ||
           exception >= EXCEPTION_MONITOR_EVENT;
}

void fault_give_back(struct machine *machine, enum interruption_class class,
                     const struct fault *fault)
{
    machine_set_register(machine, REGISTER_PSW, 0, fault->psw);
    if (class == INTERRUPTION_PROGRAM && !completes(fault->exception))
        s360_set_address(machine, fault->instruction);
}

struct fault fault_here(const struct machine *machine, const char *title)
{
    struct fault fault = {.instruction = (uint32_t)machine_status(machine).address,
                          .psw = machine_register(machine, REGISTER_PSW, 0)};
    snprintf(fault.title, sizeof fault.title, "%s", title);
    return fault;
}

struct fault fault_of_abend(const struct machine *machine, uint32_t code, uint32_t instruction)
{
    struct fault fault = fault_here(machine, "");
    fault.instruction = instruction;
    const char *meaning = code == ABEND_NO_STORAGE ? ": NO STORAGE IS LEFT FOR GETMAIN"
                          : code == ABEND_BAD_WTO  ? ": THE LIST FOR WTO IS WRONG"
                                                   : "";
    if (code == ABEND_PAST_END)
        snprintf(fault.title, sizeof fault.title, "ABEND %u: ATTEMPTED READ PAST ENDFILE",
                 code - ABEND_BY_ASSIST);
    else if (code >> ABEND_USER_BITS)
        snprintf(fault.title, sizeof fault.title, "ABEND S%03X%s", code >> ABEND_USER_BITS,
                 meaning);
    else
        snprintf(fault.title, sizeof fault.title, "ABEND U%04u", code);
    return fault;
}

static void add_address(const struct scene *scene, uint32_t address, struct buffer *out)
{
    const char *literal = explain_literal_at(scene, address);
    buffer_printf(out, "%06X ", address);
    if (literal)
        buffer_add_text(out, literal);
    else if (!symbols_describe(scene->symbols, address, 1, out))
        buffer_truncate(out, out->length - 1);
}

static void add_instruction(const struct inspected_instruction *instruction, struct buffer *out)
{
    buffer_printf(out, "  %06X ", instruction->address);
    for (unsigned i = 0; i < INSTRUCTION_MOST_BYTES; i++) {
        if (i < instruction->length)
            buffer_printf(out, "%02X", instruction->bytes[i]);
        else
            buffer_add_text(out, "  ");
    }
    buffer_add_text(out, "  ");
    disassemble(instruction->bytes, out);
    buffer_add_byte(out, '\n');
}

/* The opcode table knows nothing of the escapes. */
static void inspect_escape(const struct scene *scene, struct inspected_instruction *instruction)
{
    const uint8_t *code = instruction->bytes;
    const struct escape *escape = instruction->opcode ? NULL : escape_of(code);
    if (!escape || (escape->shape != ESCAPE_SHAPE_RX && escape->shape != ESCAPE_SHAPE_AREA))
        return;
    uint32_t address = load_be16(code + 2) & 0xFFFU;
    const unsigned numbers[] = {code[1] & 0xFU, code[2] >> 4};
    for (size_t i = 0; i < 2; i++) {
        address += numbers[i] ? scene->gprs[numbers[i]] : 0;
        instruction->gprs_used |= (uint16_t)(numbers[i] ? 1U << numbers[i] : 0);
    }
    instruction->operand_count = 1;
    instruction->operands[0] = (struct inspected_operand){
        escape->shape == ESCAPE_SHAPE_RX ? 2 : 1, USE_FETCH, address & ADDRESS_24_BITS,
        escape->usual_length ? escape->usual_length : 1};
}

static void add_operands(const struct scene *scene, struct buffer *out)
{
    const struct inspected_instruction *instruction = &scene->instruction;
    for (unsigned i = 0; i < instruction->operand_count; i++) {
        const struct inspected_operand *operand = &instruction->operands[i];
        buffer_printf(out, "  OPERAND %u  ", operand->number);
        add_address(scene, operand->address, out);
        explain_operand(scene, operand, out);
        buffer_add_byte(out, '\n');
    }
    for (unsigned i = 0; i < GPR_COUNT; i++) {
        if ((instruction->gprs_used | instruction->gprs_set) >> i & 1)
            buffer_printf(out, "  R%-2u        %08X = %d\n", i, scene->gprs[i],
                          (int32_t)scene->gprs[i]);
    }
    for (unsigned i = 0; i < 8; i += 2) {
        if ((instruction->fprs_used | instruction->fprs_set) >> i & 1)
            buffer_printf(out, "  F%u         %016llX\n", i,
                          (unsigned long long)machine_register(scene->machine, REGISTER_FPR, i));
    }
}

static void add_statement(struct scene *scene, struct buffer *out)
{
    uint32_t address = scene->fault->instruction;
    const struct source_line *line = symbols_line_at(scene->symbols, address);
    if (line)
        buffer_printf(out, "%s:%u: %s\n", line->file, line->number, line->text);
    scene->fetched = inspect_instruction(scene->machine, address, &scene->instruction);
    if (!scene->fetched)
        return;
    add_instruction(&scene->instruction, out);
    struct inspected_instruction subject;
    if (inspect_subject(scene->machine, &scene->instruction, &subject)) {
        scene->instruction = subject;
        add_instruction(&subject, out);
    }
    inspect_escape(scene, &scene->instruction);
    add_operands(scene, out);
}

static void add_branch(const struct scene *scene, struct probe_branch branch, size_t times,
                       struct buffer *out)
{
    size_t start = out->length;
    buffer_add_text(out, "  ");
    add_address(scene, (uint32_t)branch.from, out);
    buffer_add_text(out, " TO ");
    add_address(scene, (uint32_t)branch.to, out);
    if (times > 1)
        buffer_printf(out, " (%zu%s TIMES)", times, times == PROBE_TRAIL_LENGTH ? " OR MORE" : "");
    const struct source_line *line = symbols_line_at(scene->symbols, branch.from);
    if (line) {
        size_t width = out->length - start;
        buffer_fill(out, ' ', width < SOURCE_COLUMN ? SOURCE_COLUMN - width : 1);
        buffer_printf(out, "%4u: %s", line->number, line->text);
    }
    buffer_add_byte(out, '\n');
}

static void add_branches(const struct scene *scene, struct buffer *out)
{
    struct probe_branch branches[PROBE_TRAIL_LENGTH];
    size_t times[PROBE_TRAIL_LENGTH];
    size_t count = probe_branches(scene->machine, branches);
    size_t runs = 0;
    for (size_t i = 0; i < count; i++) {
        if (!runs || branches[i].from != branches[runs - 1].from ||
            branches[i].to != branches[runs - 1].to) {
            branches[runs] = branches[i];
            times[runs++] = 0;
        }
        times[runs - 1]++;
    }
    if (runs > 0) /* an empty trail proves nothing: going back in time clears it */
        buffer_add_text(out, "LAST BRANCHES, OLDEST FIRST\n");
    for (size_t i = runs > BRANCHES_SHOWN ? runs - BRANCHES_SHOWN : 0; i < runs; i++)
        add_branch(scene, branches[i], times[i], out);
}

static void add_registers(const struct scene *scene, struct buffer *out)
{
    uint64_t psw = scene->fault->psw;
    buffer_printf(out, "REGISTERS\n  PSW      %s\n",
                  psw_text(scene->machine, psw, STATUS_SPACED).text);
    for (unsigned first = 0; first < GPR_COUNT; first += 4) {
        char names[16];
        snprintf(names, sizeof names, "R%u-R%u", first, first + 3);
        const uint32_t *gprs = scene->gprs + first;
        buffer_printf(out, "  %-8s %08X %08X %08X %08X\n", names, gprs[0], gprs[1], gprs[2],
                      gprs[3]);
    }
}

void fault_report(const struct machine *machine, const struct fault *fault,
                  const struct symbols *symbols, const struct codepage *codepage,
                  struct buffer *out)
{
    struct scene scene = {
        .machine = machine, .fault = fault, .symbols = symbols, .codepage = codepage};
    for (unsigned i = 0; i < GPR_COUNT; i++)
        scene.gprs[i] = (uint32_t)machine_register(machine, REGISTER_GPR, i);

    buffer_printf(out, "%s AT ", fault->title);
    add_address(&scene, fault->instruction, out);
    buffer_add_byte(out, '\n');
    add_statement(&scene, out);
    explain_cause(&scene, out);
    if (fault->reason && *fault->reason) {
        text_add_harmless(out, fault->reason);
        buffer_add_byte(out, '\n');
    }
    add_branches(&scene, out);
    add_registers(&scene, out);
}
