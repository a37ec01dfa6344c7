/* The words in which SPY tells why the OBJET stopped. */
#include <string.h>

#include "server/spy/io_words.h"
#include "server/spy/place.h"
#include "server/spy/run.h"

const char *condition_name(const struct coupling *coupling, unsigned condition)
{
    if (condition == CONDITION_PRIVOP)
        return "PRIVOP";
    return machine_architecture(coupling->objet->machine)->interruptions[condition].name;
}

bool code_is_decimal(const struct coupling *coupling, unsigned condition)
{
    return condition == INTERRUPTION_SVC ||
           machine_architecture(coupling->objet->machine)->decimal_codes >> condition & 1;
}

struct phrase code_text(const struct coupling *coupling, unsigned condition, unsigned code)
{
    if (code_is_decimal(coupling, condition))
        return phrase_of("%u", code);
    return condition == INTERRUPTION_IO ? io_device_text(coupling, (uint16_t)code)
                                        : phrase_of("%X", code);
}

void add_opcode(const struct coupling *coupling, struct buffer *line, uint64_t code)
{
    const char *name = machine_architecture(coupling->objet->machine)->opcode_name((uint16_t)code);

    buffer_printf(line, "%02" PRIX64 " (%-4s)", code, name ? name : "?");
}

static void say_at(struct coupling *coupling, struct buffer *line, uint64_t address, bool virtual)
{
    buffer_printf(line, " AT %s", place_text(coupling, address, virtual).text);
    place_annotate(coupling, place_of(address, virtual), line);
    spy_say(coupling, "%s", buffer_text(line));
    buffer_free(line);
}

static void say_at_instruction(struct coupling *coupling, struct buffer *line, uint64_t address)
{
    say_at(coupling, line, address, machine_status(coupling->objet->machine).translating);
}

void add_transfer(const struct coupling *coupling, const struct probe_hit *hit, struct buffer *line)
{
    const char *transfer = machine_architecture(coupling->objet->machine)->devices.transfer;

    buffer_printf(line, "AT %s   %s, DEVICE %s", place_address(coupling, hit->command).text,
                  transfer, io_device_text(coupling, hit->device).text);
    place_annotate(coupling, place_of(hit->command, false), line);
}

static void report_reference(struct coupling *coupling, const struct probe *probe,
                             const struct probe_hit *hit)
{
    struct buffer line = {0};

    buffer_printf(&line, "STOP REFERENCE %s %s",
                  place_text(coupling, probe->from, probe->virtual).text,
                  place_text(coupling, probe->to, probe->virtual).text);
    if (!hit->by_device) {
        say_at_instruction(coupling, &line, hit->instruction);
        return;
    }
    buffer_add_byte(&line, ' ');
    add_transfer(coupling, hit, &line);
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

void report_at(const struct coupling *coupling, const struct stop *stop, struct buffer *line)
{
    buffer_printf(line, "AT %s %02" PRIu64,
                  place_text(coupling, stop->probe.from, stop->probe.virtual).text, stop->hits);
    place_annotate(coupling, place_of(stop->probe.from, stop->probe.virtual), line);
}

void report_stop(struct coupling *coupling, const struct stop *stop, const struct probe_hit *hit)
{
    struct buffer line = {0};

    coupling->stops.met = stop->serial;
    switch (stop->kind) {
    case STOP_BREAK:
        spy_say(coupling, "SPY ENTERED");
        buffer_printf(&line, "BREAKPOINT %02u", stop->number);
        say_at(coupling, &line, stop->probe.from, stop->probe.virtual);
        break;
    case STOP_AT:
        report_at(coupling, stop, &line);
        spy_say(coupling, "%s", buffer_text(&line));
        buffer_free(&line);
        break;
    case STOP_INSTRUCTION:
        buffer_add_text(&line, "STOP INSTRUCTION: ");
        add_opcode(coupling, &line, stop->probe.from);
        say_at_instruction(coupling, &line, hit->instruction);
        break;
    default:
        report_reference(coupling, &stop->probe, hit);
        break;
    }
    guard_explain(stop->guard, coupling);
}

/* In 1972 the OBJET ran in the problem state, and this was the old PSW of its exception. */
static void describe_privileged(const struct coupling *coupling, const struct probe_hit *hit,
                                struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    const struct architecture *architecture = machine_architecture(machine);
    struct machine_status status = architecture->status_if_refused
                                       ? architecture->status_if_refused(machine)
                                       : machine_status(machine);
    uint8_t code[LONGEST_INSTRUCTION];

    buffer_printf(line, "PRIVILEGED OPERATION IN %s",
                  status_text(machine, status, STATUS_SPACED).text);
    if (!trace_covers(coupling)) {
        place_read_instruction(machine, place_of_instruction(machine), code);
        buffer_add_text(line, "   ");
        place_add_instruction(coupling, place_of_program(machine, hit->instruction), code, line);
        place_annotate(coupling, place_of_program(machine, hit->instruction), line);
    }
}

/* For a text of the architecture's, which may end in the address. */
static void mark_if_virtual(const struct coupling *coupling, uint64_t address, bool virtual,
                            struct buffer *text)
{
    struct phrase plain = phrase_of(" AT %s", place_address(coupling, address).text);
    size_t length = strlen(plain.text);

    if (text->length >= length &&
        strcmp(buffer_text(text) + text->length - length, plain.text) == 0) {
        buffer_truncate(text, text->length - length);
        buffer_printf(text, " AT %s", place_text(coupling, address, virtual).text);
    }
}

void report_add_cause(const struct coupling *coupling, const struct probe_hit *hit,
                      struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    struct buffer cause = {0};
    uint64_t address;
    bool placed = machine_architecture(machine)->add_cause(machine, hit, &cause, &address);

    if (placed)
        mark_if_virtual(coupling, address, hit->old_status.translating, &cause);
    if (cause.length > 0)
        buffer_printf(line, "   %s", buffer_text(&cause));
    if (placed)
        place_annotate(coupling, place_of(address, hit->old_status.translating), line);
    buffer_free(&cause);
}

static void describe_interruption(const struct coupling *coupling, const struct probe_hit *hit,
                                  struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    struct interruption_names names =
        machine_architecture(machine)->interruptions[hit->interruption];

    if (coupling->monitor) {
        buffer_printf(
            line, "***INTERRUPT**** %s OLD %s %s - NEW %s %s", names.in_full, status_name(machine),
            status_text(machine, hit->old_status, STATUS_PACKED).text, status_name(machine),
            status_text(machine, machine_status(machine), STATUS_PACKED).text);
    } else {
        buffer_printf(line, "INTERRUPT %s AT %s", names.name,
                      status_text(machine, hit->old_status, STATUS_SPACED).text);
    }
    report_add_cause(coupling, hit, line);
}

void report_condition(struct coupling *coupling, const struct probe_hit *hit,
                      struct directive directive)
{
    bool interruption = hit->kind == PROBE_INTERRUPTION;
    bool stops = directive.action == ACTION_STOP;
    struct buffer line = {0};

    if (directive.trace) {
        (interruption ? describe_interruption : describe_privileged)(coupling, hit, &line);
        spy_print(coupling, "%s", buffer_text(&line));
        buffer_free(&line);
    }
    if (interruption && directive.trace && coupling->monitor && coupling->trace.on &&
        !coupling->trace.fast) {
        trace_status_changes(coupling, hit->old_status, machine_status(coupling->objet->machine));
    }
    if (stops && interruption && coupling->monitor)
        spy_say(coupling, "STOP ON INTERRUPT %s", condition_name(coupling, hit->interruption));
    else if (stops && (!directive.trace || coupling->to_printer))
        spy_say(coupling, "SPY ENTERED");
    const struct stop *rule = stops_rule(coupling, hit);
    guard_explain(rule ? rule->guard : NULL, coupling);
}

bool run_stops_at(const struct coupling *coupling, const struct probe_hit *hit)
{
    for (enum stop_kind kind = STOP_BREAK; kind <= STOP_REFERENCE; kind++)
        if (stops_met(coupling, kind, hit))
            return true;
    return stops_directive(coupling, hit).action == ACTION_STOP;
}

void report_hit(struct coupling *coupling, const struct probe_hit *hit)
{
    for (enum stop_kind kind = STOP_BREAK; kind <= STOP_REFERENCE; kind++) {
        const struct stop *stop = stops_met(coupling, kind, hit);
        if (stop)
            report_stop(coupling, stop, hit);
    }
    report_condition(coupling, hit, stops_directive(coupling, hit));
}

void report_position(struct coupling *coupling, const char *words)
{
    const struct machine *machine = coupling->objet->machine;
    struct place place = place_of_instruction(machine);
    uint8_t code[LONGEST_INSTRUCTION];
    struct buffer line = {0};

    buffer_printf(&line, "%s AT %s", words,
                  place_text(coupling, place.address, place.virtual).text);
    if (machine_status(machine).waiting) {
        buffer_add_text(&line, "   IN THE WAIT STATE");
    } else if (place_statement(coupling, place)) {
        place_annotate(coupling, place, &line);
    } else if (place_read_instruction(machine, place, code)) {
        buffer_add_text(&line, "   ");
        place_add_instruction(coupling, place, code, &line);
    }
    spy_say_position(coupling, buffer_text(&line));
    buffer_free(&line);
}

static void report_interruption_loop(struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    struct exception first = machine_architecture(machine)->latest_exception(machine);
    struct buffer line = {0};

    if (machine_architecture(machine)->why_stuck) {
        spy_say(coupling, "%s", machine_architecture(machine)->why_stuck(machine).text);
        buffer_add_text(&line, "STOPPED");
        say_at(coupling, &line, first.instruction, first.virtual);
        return;
    }
    spy_say(coupling, "PROGRAM INTERRUPTION LOOP, %s", status_now(machine).text);
    buffer_printf(&line, "IT BEGAN WITH %s", first.name);
    say_at(coupling, &line, first.instruction, first.virtual);
}

void report_end(struct coupling *coupling, enum machine_event event)
{
    if (event == MACHINE_DISABLED_WAIT)
        spy_say(coupling, "DISABLED WAIT, %s", status_now(coupling->objet->machine).text);
    else if (event == MACHINE_LOAD_FAILED)
        report_failed_load(coupling);
    else
        report_interruption_loop(coupling);
}
