/* TRACE for a part of the program. Elsewhere the OBJET runs at full speed, up to a probe. */
#include "emu/calls.h"
#include "server/spy/place.h"

static bool is_in_state(const struct trace_scope *scope, struct machine_status status)
{
    return scope->state == TRACED_ANY || status.problem == (scope->state == TRACED_PROBLEM);
}

bool trace_covers(const struct coupling *coupling)
{
    const struct trace_scope *scope = &coupling->trace.scope;
    const struct machine *machine = coupling->objet->machine;

    if (!coupling->trace.on)
        return false;
    struct machine_status status = machine_status(machine);
    uint64_t address = status.address;
    if (!scope->ranged || !is_in_state(scope, status))
        return is_in_state(scope, status);
    return machine_locate(machine, address, status.translating && !scope->virtual, &address) &&
           scope->from <= address && address <= scope->to;
}

bool trace_awaits_state(const struct coupling *coupling)
{
    const struct trace *trace = &coupling->trace;

    return trace->on && coupling->monitor && !trace->scope.ranged &&
           trace->scope.state != TRACED_ANY;
}

static bool test_state(void *context, uint16_t code)
{
    const struct coupling *coupling = context;

    (void)code;
    return is_in_state(&coupling->trace.scope, machine_status(coupling->objet->machine));
}

static void arm_switches(struct coupling *coupling)
{
    const struct linkage *linkage = machine_architecture(coupling->objet->machine)->linkage;
    const uint16_t *opcode = linkage ? linkage->state_switches : NULL;

    if (!opcode)
        stops_arm_probe(coupling, (struct probe){.kind = PROBE_PRIVILEGED});
    for (; opcode && *opcode; opcode++)
        stops_arm_probe(coupling, (struct probe){.kind = PROBE_OPCODE, .from = *opcode});
}

void trace_arm(struct coupling *coupling)
{
    const struct trace_scope *scope = &coupling->trace.scope;

    if (trace_awaits_state(coupling)) {
        arm_switches(coupling);
    } else if (coupling->trace.on && coupling->monitor && scope->ranged) {
        stops_arm_probe(coupling, (struct probe){.kind = PROBE_ADDRESS,
                                                 .from = scope->from,
                                                 .to = scope->to,
                                                 .virtual = scope->virtual,
                                                 .test = test_state,
                                                 .context = coupling});
    }
}

void trace_add_scope(const struct coupling *coupling, struct buffer *line)
{
    static const char *const states[] = {"", " PROBLEM", " SUPERVISOR"};
    const struct trace_scope *scope = &coupling->trace.scope;

    if (scope->ranged) {
        buffer_printf(line, " %s %s", place_text(coupling, scope->from, scope->virtual).text,
                      place_text(coupling, scope->to, scope->virtual).text);
    }
    buffer_add_text(line, states[scope->state]);
}
