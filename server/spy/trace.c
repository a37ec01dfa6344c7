#include "server/spy/trace.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/form.h"
#include "server/spy/profile.h"

enum {
    LONGEST_STORE_SHOWN = 16,
    SOURCE_COLUMN = 60,
    FAST_SOURCE_COLUMN = 29,
};

#define CHANGE_INDENT "         "

static bool collects(const struct coupling *coupling)
{
    return coupling->trace.collecting && coupling->monitor;
}

static size_t code_room(const struct coupling *coupling)
{
    return machine_architecture(coupling->objet->machine)->longest_instruction;
}

static void observe(void *context, uint64_t address, const uint8_t *code)
{
    struct coupling *coupling = context;
    struct trace *trace = &coupling->trace;

    if (!trace->advancing)
        return;
    struct instruction_shape shape = instruction_shape(coupling->objet->machine, code);
    const struct machine *machine = coupling->objet->machine;
    if (!trace->has_started) {
        trace->has_started = true;
        trace->started.virtual = machine_status(machine).translating;
        trace->started.address = address;
        memcpy(trace->started.code, code, shape.length);
    }
    if (collects(coupling)) {
        trace->addresses[trace->next] =
            (address & ~(uint64_t)1) | machine_status(machine).translating;
        memcpy(trace->codes + trace->next * code_room(coupling), code, shape.length);
        trace->next = trace->next + 1 < trace->capacity ? trace->next + 1 : 0;
        trace->kept += trace->kept < trace->capacity;
    }
    if (profile_running(coupling->profile))
        profile_note(coupling->profile, machine, address, shape);
}

uint64_t trace_count_now(const struct coupling *coupling)
{
    const struct trace *trace = &coupling->trace;
    bool growing = trace->advancing && trace->counting && coupling->monitor;

    return trace->count +
           (growing ? machine_instructions(coupling->objet->machine) - trace->advancing_from : 0);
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

    trace->has_started = false;
    trace->before = registers_of(machine);
    trace->expected = instruction_at(machine, trace->before.status.address);
}

static void print_with_source(struct coupling *coupling, struct buffer *line, struct place place,
                              size_t column)
{
    const struct source_line *source = place_statement(coupling, place);

    if (source) {
        buffer_fill(line, ' ', line->length < column ? column - line->length - 1 : 1);
        buffer_add_byte(line, '\t');
        source_add(source, line);
    }
    spy_print(coupling, "%s", buffer_text(line));
    buffer_free(line);
}

void trace_print(struct coupling *coupling, const struct executed *executed, bool taken, bool fast,
                 const struct registers *before)
{
    const struct machine *machine = coupling->objet->machine;
    struct buffer line = {0};

    buffer_printf(&line, taken ? "T %s " : "%s   ",
                  place_text(coupling, executed->address, executed->virtual).text);
    instruction_add_code(machine, executed->code, &line);
    if (fast) {
        const char *mnemonic = instruction_kind(machine, executed->code).mnemonic;
        buffer_add_text(&line, mnemonic ? mnemonic : "?");
    } else if (machine_architecture(machine)->trace) {
        machine_architecture(machine)->trace(executed->code, before, &line);
    } else {
        instruction_add_source(machine, executed->address, executed->code, &line);
    }
    print_with_source(coupling, &line, place_of(executed->address, executed->virtual),
                      fast ? FAST_SOURCE_COLUMN : SOURCE_COLUMN);
}

static void print_register_changes(struct coupling *coupling, const struct registers *after)
{
    const struct registers *before = &coupling->trace.before;
    const struct register_set *row;

    for (unsigned set = 0; (row = register_set_at(coupling->objet->machine, set)); set++) {
        for (unsigned n = row->first; n <= row->last; n += row->step) {
            if (after->values[set][n] != before->values[set][n] && !(row->counters >> n & 1)) {
                spy_print(coupling, CHANGE_INDENT "*%s %s", register_name(row, n).text,
                          register_text(row, after->values[set][n]).text);
            }
        }
    }
}

static void print_stores(struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    const struct instruction *instruction = &coupling->trace.expected;
    bool virtual = coupling->trace.before.status.translating;

    for (unsigned i = 0; i < instruction->operand_count; i++) {
        const struct storage_operand *operand = &instruction->operands[i];
        struct place place = {.address = operand->address, .virtual = virtual};
        bool cut = operand->length > LONGEST_STORE_SHOWN;
        size_t length = cut ? LONGEST_STORE_SHOWN : operand->length;
        uint8_t bytes[LONGEST_STORE_SHOWN];
        struct buffer value = {0};

        if (operand->stored && length > 0 && place_read(machine, place, bytes, length)) {
            form_show(coupling, 'X', bytes, length, &value);
            buffer_add_text(&value, cut ? "...   " : "   ");
            place_add_name(coupling, place, &value);
            spy_print(coupling, CHANGE_INDENT "*%s %s", place_written(machine, place).text,
                      buffer_text(&value));
            buffer_free(&value);
        }
    }
}

void trace_status_changes(struct coupling *coupling, struct machine_status before,
                          struct machine_status after)
{
    const struct machine *machine = coupling->objet->machine;
    struct buffer line = {0};

    if (machine_architecture(machine)->add_status_changes)
        machine_architecture(machine)->add_status_changes(machine, before, after, &line);
    if (line.length > 0)
        spy_print(coupling, "***%s CHANGES***%s", status_name(machine), buffer_text(&line));
    buffer_free(&line);
}

void trace_after(struct coupling *coupling, const struct probe_hit *interruption, bool always)
{
    const struct machine *machine = coupling->objet->machine;
    const struct trace *trace = &coupling->trace;
    const struct instruction *instruction = &trace->expected;
    struct registers after = registers_of(machine);
    struct executed executed = {.address = instruction->address,
                                .virtual = trace->before.status.translating};
    bool failed = interruption && interruption->interruption == INTERRUPTION_PROGRAM;
    bool fast = trace->fast && !always;

    /* A replayed IPL or alteration came first, and what it changed is not the instruction's. */
    if (trace->has_started && trace->started.address != instruction->address) {
        trace_print(coupling, &trace->started, false, fast, NULL);
        return;
    }
    if (instruction->length == 0)
        return;
    after.status = interruption ? interruption->old_status : after.status;
    bool moved = after.status.address != executed.address + instruction->length;
    bool taken = !failed && (instruction->branches || (instruction->executes && moved));
    bool branch = taken || instruction->is_branch;
    if (trace->branches_only && coupling->monitor && !branch && !always)
        return;
    memcpy(executed.code, instruction->code, sizeof executed.code);
    trace_print(coupling, &executed, taken, fast, &trace->before);
    if (fast)
        return;
    print_register_changes(coupling, &after);
    if (!failed)
        print_stores(coupling);
    trace_status_changes(coupling, trace->before.status, after.status);
}

struct executed trace_collected(const struct coupling *coupling, size_t index)
{
    uint64_t noted = coupling->trace.addresses[index];
    struct executed executed = {.address = noted & ~(uint64_t)1, .virtual = noted & 1};

    memcpy(executed.code, coupling->trace.codes + index * code_room(coupling), code_room(coupling));
    return executed;
}

bool trace_may_collect(const struct coupling *coupling, size_t capacity, struct error *error)
{
    const struct trace *trace = &coupling->trace;
    size_t each = sizeof *trace->addresses + code_room(coupling);

    return capacity <= trace->capacity ||
           payer_may_take((capacity - trace->capacity) * each, error);
}

void trace_collect(struct coupling *coupling, size_t capacity)
{
    struct trace *trace = &coupling->trace;

    memory_free(trace->addresses);
    memory_free(trace->codes);
    trace->addresses = capacity > 0 ? memory_new(capacity, sizeof *trace->addresses) : NULL;
    trace->codes = capacity > 0 ? memory_new(capacity, code_room(coupling)) : NULL;
    trace->capacity = capacity;
    trace->collecting = capacity > 0;
    trace->next = 0;
    trace->kept = 0;
}

/* What has been collected is not kept. */
void trace_state(struct coupling *coupling, struct state *state)
{
    struct trace *trace = &coupling->trace;
    uint32_t capacity = trace->collecting ? (uint32_t)trace->capacity : 0;

    STATE_FIELD(state, trace->on, 1);
    STATE_FIELD(state, trace->fast, 1);
    STATE_FIELD(state, trace->branches_only, 1);
    STATE_FIELD(state, trace->counting, 1);
    STATE_FIELD(state, trace->count, 8);
    STATE_FIELD(state, trace->blip, 8);
    STATE_FIELD(state, capacity, 4);
    if (state_require(state, capacity <= MOST_COLLECTED + 1) && state->loading)
        trace_collect(coupling, capacity);
    if (state->version < 3)
        return;
    STATE_FIELD(state, trace->scope.ranged, 1);
    STATE_FIELD(state, trace->scope.virtual, 1);
    machine_address_state(coupling->objet->machine, &trace->scope.from, state);
    machine_address_state(coupling->objet->machine, &trace->scope.to, state);
    STATE_FIELD(state, trace->scope.state, 1);
    if (!state_require(state, trace->scope.state <= TRACED_SUPERVISOR))
        trace->scope.state = TRACED_ANY;
}
