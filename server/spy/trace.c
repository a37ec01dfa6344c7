#include "server/spy/trace.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/asm/disassemble.h"
#include "server/spy/form.h"
#include "server/spy/profile.h"

enum {
    LONGEST_STORE_SHOWN = 16,
    SOURCE_COLUMN = 60,
    FAST_SOURCE_COLUMN = 29,
};

#define CHANGE_INDENT "         "

struct registers registers_of(const struct machine *machine)
{
    struct registers registers = {.psw = machine_register(machine, REGISTER_PSW, 0)};

    for (unsigned n = 0; n < GENERAL_REGISTERS; n++) {
        registers.general[n] = (uint32_t)machine_register(machine, REGISTER_GPR, n);
        registers.control[n] = (uint32_t)machine_register(machine, REGISTER_CR, n);
    }
    for (unsigned n = 0; n < FLOATING_REGISTERS; n++)
        registers.floating[n] = machine_register(machine, REGISTER_FPR, 2 * n);
    return registers;
}

static bool collects(const struct coupling *coupling)
{
    return coupling->trace.collecting && coupling->monitor;
}

static void observe(void *context, uint32_t address, const uint8_t *instruction)
{
    struct coupling *coupling = context;
    struct trace *trace = &coupling->trace;

    if (!trace->advancing)
        return;
    if (!trace->has_started) {
        trace->has_started = true;
        trace->started.address = address;
        memcpy(trace->started.code, instruction, instruction_length(instruction[0]));
    }
    if (collects(coupling)) {
        struct executed *executed = &trace->collected[trace->next];
        executed->address = address;
        memcpy(executed->code, instruction, instruction_length(instruction[0]));
        trace->next = trace->next + 1 < trace->capacity ? trace->next + 1 : 0;
        trace->kept += trace->kept < trace->capacity;
    }
    if (profile_running(coupling->profile))
        profile_note(coupling->profile, address, instruction);
}

void trace_attach(struct coupling *coupling, bool traced)
{
    bool needed = collects(coupling) || profile_running(coupling->profile) ||
                  (traced && vm_in_past(coupling->objet));

    if (needed != coupling->trace.attached) {
        probe_observe(coupling->objet->machine, needed ? observe : NULL, coupling);
        coupling->trace.attached = needed;
    }
}

void trace_detach(struct coupling *coupling)
{
    if (coupling->trace.attached) {
        probe_observe(coupling->objet->machine, NULL, NULL);
        coupling->trace.attached = false;
    }
}

void trace_before(struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    struct trace *trace = &coupling->trace;
    uint32_t address = place_of_instruction(machine).address;

    trace->has_started = false;
    trace->before = registers_of(machine);
    if (!inspect_instruction(machine, address, &trace->expected))
        trace->expected = (struct inspected_instruction){.address = address};
}

void add_code(struct buffer *line, const uint8_t *code)
{
    unsigned length = instruction_length(code[0]);

    for (unsigned i = 0; i < length; i++)
        buffer_printf(line, "%02X", code[i]);
    buffer_fill(line, ' ', 2 * (INSTRUCTION_MOST_BYTES - length) + 1);
}

static void print_with_source(struct coupling *coupling, struct buffer *line, uint32_t address,
                              size_t column)
{
    const struct source_line *source = symbols_line_at(coupling->objet->symbols, address);

    if (source) {
        buffer_fill(line, ' ', line->length < column ? column - line->length - 1 : 1);
        buffer_add_byte(line, '\t');
        source_add(source, line);
    }
    spy_print(coupling, "%s", buffer_text(line));
    buffer_free(line);
}

static void add_test(const struct coupling *coupling, const uint8_t *code, bool live,
                     struct buffer *line)
{
    if (live) {
        buffer_printf(line, " TEST CONDITION CODE=%u",
                      inspect_psw(coupling->objet->machine, coupling->trace.before.psw).condition);
    }
    buffer_printf(line, " M1=%u", code[1] >> 4U);
}

void trace_print(struct coupling *coupling, const struct executed *executed, bool taken, bool fast,
                 const uint32_t *gprs)
{
    const struct opcode *opcode = opcode_of(executed->code, ON_ALL);
    struct buffer line = {0};

    buffer_printf(&line, taken ? "T %06X " : "%06X   ", executed->address);
    add_code(&line, executed->code);
    if (fast)
        buffer_add_text(&line, opcode ? opcode->mnemonic : "?");
    else
        disassemble_fields(executed->code, gprs, &line);
    if (!fast && (executed->code[0] == OPCODE_BC || executed->code[0] == OPCODE_BCR))
        add_test(coupling, executed->code, gprs != NULL, &line);
    print_with_source(coupling, &line, executed->address,
                      fast ? FAST_SOURCE_COLUMN : SOURCE_COLUMN);
}

static void print_register_changes(struct coupling *coupling, const struct registers *after)
{
    const struct registers *before = &coupling->trace.before;

    for (unsigned n = 0; n < GENERAL_REGISTERS; n++)
        if (after->general[n] != before->general[n])
            spy_print(coupling, CHANGE_INDENT "*R%u %08X", n, after->general[n]);
    for (unsigned n = 0; n < FLOATING_REGISTERS; n++)
        if (after->floating[n] != before->floating[n])
            spy_print(coupling, CHANGE_INDENT "*F%u %016" PRIX64, 2 * n, after->floating[n]);
    for (unsigned n = 0; n < GENERAL_REGISTERS; n++)
        if (after->control[n] != before->control[n])
            spy_print(coupling, CHANGE_INDENT "*C%u %08X", n, after->control[n]);
}

static void print_stores(struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    const struct inspected_instruction *instruction = &coupling->trace.expected;
    bool virtual = inspect_psw(machine, coupling->trace.before.psw).translation;

    for (unsigned i = 0; i < instruction->operand_count; i++) {
        const struct inspected_operand *operand = &instruction->operands[i];
        struct place place = {.address = operand->address, .virtual = virtual};
        bool cut = operand->length > LONGEST_STORE_SHOWN;
        size_t length = cut ? LONGEST_STORE_SHOWN : operand->length;
        uint8_t bytes[LONGEST_STORE_SHOWN];
        struct buffer value = {0};

        if (operand->use >= USE_STORE && length > 0 && place_read(machine, place, bytes, length)) {
            form_show(coupling, 'X', bytes, length, &value);
            buffer_add_text(&value, cut ? "...   " : "   ");
            symbols_describe(coupling->objet->symbols, place.address, &value);
            spy_print(coupling, CHANGE_INDENT "*%06X %s", place.address, buffer_text(&value));
            buffer_free(&value);
        }
    }
}

static void add_field(struct buffer *line, const char *name, unsigned before, unsigned after,
                      unsigned bits)
{
    if (before == after)
        return;
    buffer_printf(line, " %s=", name);
    if (bits > 0)
        add_bits(line, after, bits);
    else
        buffer_printf(line, "%X", after);
}

void trace_psw_changes(struct coupling *coupling, uint64_t before, uint64_t after)
{
    struct inspected_psw old = inspect_psw(coupling->objet->machine, before);
    struct inspected_psw new = inspect_psw(coupling->objet->machine, after);
    struct buffer line = {0};

    add_field(&line, "SYSTEM MASK", old.system_mask, new.system_mask, 8);
    add_field(&line, "KEY", old.key, new.key, 0);
    add_field(&line, "AMWP", old.amwp, new.amwp, 4);
    add_field(&line, "CONDITION CODE", old.condition, new.condition, 0);
    add_field(&line, "PROGRAM MASK", old.program_mask, new.program_mask, 4);
    if (line.length > 0)
        spy_print(coupling, "***PSW CHANGES***%s", buffer_text(&line));
    buffer_free(&line);
}

void trace_after(struct coupling *coupling, const struct probe_hit *interruption, bool always)
{
    const struct machine *machine = coupling->objet->machine;
    const struct trace *trace = &coupling->trace;
    const struct inspected_instruction *instruction = &trace->expected;
    struct registers after = registers_of(machine);
    struct executed executed = {.address = instruction->address};
    bool failed = interruption && interruption->interruption == INTERRUPTION_PROGRAM;
    bool fast = trace->fast && !always;

    /* A replayed IPL or alteration came first, and what it changed is not the instruction's. */
    if (trace->has_started && trace->started.address != instruction->address) {
        trace_print(coupling, &trace->started, false, fast, NULL);
        return;
    }
    if (instruction->length == 0)
        return;
    after.psw = interruption ? interruption->old_psw : after.psw;
    bool moved = inspect_psw(machine, after.psw).address != executed.address + instruction->length;
    bool taken =
        !failed && (instruction->branches || (instruction->bytes[0] == OPCODE_EX && moved));
    bool branch = taken || (instruction->opcode && (instruction->opcode->flags & OPCODE_BRANCH));
    if (trace->branches_only && coupling->monitor && !branch && !always)
        return;
    memcpy(executed.code, instruction->bytes, sizeof executed.code);
    trace_print(coupling, &executed, taken, fast, trace->before.general);
    if (fast)
        return;
    print_register_changes(coupling, &after);
    if (!failed)
        print_stores(coupling);
    trace_psw_changes(coupling, trace->before.psw, after.psw);
}

void trace_collect(struct trace *trace, size_t capacity)
{
    free(trace->collected);
    trace->collected = capacity > 0 ? memory_new(capacity, sizeof *trace->collected) : NULL;
    trace->capacity = capacity;
    trace->collecting = capacity > 0;
    trace->next = 0;
    trace->kept = 0;
}

/* What has been collected is not kept. */
void trace_state(struct trace *trace, struct state *state)
{
    uint32_t capacity = trace->collecting ? (uint32_t)trace->capacity : 0;

    STATE_FIELD(state, trace->on, 1);
    STATE_FIELD(state, trace->fast, 1);
    STATE_FIELD(state, trace->branches_only, 1);
    STATE_FIELD(state, trace->counting, 1);
    STATE_FIELD(state, trace->count, 8);
    STATE_FIELD(state, trace->blip, 8);
    STATE_FIELD(state, capacity, 4);
    if (state_require(state, capacity <= MOST_COLLECTED + 1) && state->loading)
        trace_collect(trace, capacity);
}
