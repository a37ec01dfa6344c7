/* The words in which SPY tells why the OBJET stopped. */
#include "emu/s360/asm/disassemble.h"
#include "server/spy/place.h"
#include "server/spy/run.h"

enum {
    PRIVILEGED_OPERATION = 2,
    CODE_SHIFT = 32, /* in a basic PSW */
    LENGTH_SHIFT = 30,
};

/* What a program interruption leaves as it is: the masks, key and state, and the condition. */
#define PSW_KEPT UINT64_C(0xFFFF00003F000000)

const char *condition_name(unsigned condition)
{
    static const char *const names[CONDITIONS] = {"EXTERNAL", "SVC", "PROGRAM",
                                                  "MACHECK",  "I/O", "PRIVOP"};

    return names[condition];
}

void add_opcode(struct buffer *line, uint32_t code)
{
    const struct opcode *opcode = opcode_with_code((uint16_t)code);

    buffer_printf(line, "%02X (%-4s)", code, opcode ? opcode->mnemonic : "?");
}

static void say_at(struct coupling *coupling, struct buffer *line, uint32_t address, bool virtual)
{
    buffer_printf(line, " AT %06X%s", address, virtual ? ".V" : "");
    place_annotate(coupling, address, line);
    spy_say(coupling, "%s", buffer_text(line));
    buffer_free(line);
}

void add_transfer(const struct coupling *coupling, const struct probe_hit *hit, struct buffer *line)
{
    buffer_printf(line, "AT %06X   A CCW: BY CHANNEL, DEVICE %03X", hit->ccw, hit->device);
    place_annotate(coupling, hit->ccw, line);
}

static void report_reference(struct coupling *coupling, const struct probe *probe,
                             const struct probe_hit *hit)
{
    struct buffer line = {0};

    buffer_printf(&line, "STOP REFERENCE %06X %06X", probe->from, probe->to);
    if (!hit->by_channel) {
        say_at(coupling, &line, hit->instruction, false);
        return;
    }
    buffer_add_byte(&line, ' ');
    add_transfer(coupling, hit, &line);
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

void report_at(const struct coupling *coupling, const struct stop *stop, struct buffer *line)
{
    buffer_printf(line, "AT %06X %02" PRIu64, stop->probe.from, stop->hits);
    place_annotate(coupling, stop->probe.from, line);
}

void report_stop(struct coupling *coupling, const struct stop *stop, const struct probe_hit *hit)
{
    struct buffer line = {0};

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
        add_opcode(&line, stop->probe.from);
        say_at(coupling, &line, hit->instruction, false);
        break;
    case STOP_REFERENCE:
        report_reference(coupling, &stop->probe, hit);
        break;
    }
}

/* In 1972 the OBJET ran in the problem state, and this was the old PSW of its exception. */
static void describe_privileged(const struct coupling *coupling, const struct probe_hit *hit,
                                struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    uint64_t psw = machine_register(machine, REGISTER_PSW, 0);
    uint8_t code[INSTRUCTION_MOST_BYTES];

    place_read_instruction(machine, place_of_instruction(machine), code);
    uint64_t length = instruction_length(code[0]);
    if (inspect_psw(machine, psw).extended) {
        psw += length;
    } else {
        psw = (psw & PSW_KEPT) | (uint64_t)PRIVILEGED_OPERATION << CODE_SHIFT |
              length / 2 << LENGTH_SHIFT | ((hit->instruction + length) & ADDRESS_MASK);
    }
    buffer_printf(line, "PRIVILEGED OPERATION IN %08X %08X", (uint32_t)(psw >> 32), (uint32_t)psw);
    if (!coupling->trace.on) {
        buffer_add_text(line, "   ");
        disassemble(code, line);
        place_annotate(coupling, hit->instruction, line);
    }
}

static void add_cause(const struct coupling *coupling, const struct probe_hit *hit,
                      struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;

    if (hit->interruption == INTERRUPTION_PROGRAM) {
        uint32_t address = inspect_exception(machine).instruction;
        buffer_printf(line, "   %s AT %06X", inspect_exception_name(hit->code), address);
        place_annotate(coupling, address, line);
    } else if (hit->interruption == INTERRUPTION_SVC) {
        buffer_printf(line, "   SVC %u", hit->code);
        place_annotate(coupling, inspect_psw(machine, hit->old_psw).address - 2, line);
    } else if (inspect_psw(machine, hit->old_psw).extended) {
        buffer_printf(line, "   CODE %04X", hit->code);
    }
}

static void describe_interruption(const struct coupling *coupling, const struct probe_hit *hit,
                                  struct buffer *line)
{
    const char *name = condition_name(hit->interruption);

    if (coupling->monitor) {
        buffer_printf(line, "***INTERRUPT**** %s OLD PSW %016" PRIX64 " - NEW PSW %016" PRIX64,
                      hit->interruption == INTERRUPTION_IO ? "INPUT/OUTPUT" : name, hit->old_psw,
                      machine_register(coupling->objet->machine, REGISTER_PSW, 0));
    } else {
        buffer_printf(line, "INTERRUPT %s AT %08X %08X", name, (uint32_t)(hit->old_psw >> 32),
                      (uint32_t)hit->old_psw);
    }
    add_cause(coupling, hit, line);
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
        trace_psw_changes(coupling, hit->old_psw,
                          machine_register(coupling->objet->machine, REGISTER_PSW, 0));
    }
    if (stops && interruption && coupling->monitor)
        spy_say(coupling, "STOP ON INTERRUPT %s", condition_name(hit->interruption));
    else if (stops && (!directive.trace || coupling->to_printer))
        spy_say(coupling, "SPY ENTERED");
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
    uint8_t code[INSTRUCTION_MOST_BYTES];
    struct buffer line = {0};

    buffer_printf(&line, "%s AT %06X%s", words, place.address, place.virtual ? ".V" : "");
    if (inspect_psw(machine, machine_register(machine, REGISTER_PSW, 0)).wait) {
        buffer_add_text(&line, "   IN THE WAIT STATE");
    } else if (symbols_line_at(coupling->objet->symbols, place.address)) {
        place_annotate(coupling, place.address, &line);
    } else if (place_read_instruction(machine, place, code)) {
        buffer_add_text(&line, "   ");
        disassemble(code, &line);
    }
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

static void report_interruption_loop(struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    struct inspected_exception first = inspect_exception(machine);
    uint64_t psw = machine_register(machine, REGISTER_PSW, 0);
    struct buffer line = {0};

    spy_say(coupling, "PROGRAM INTERRUPTION LOOP, PSW = %08X %08X", (uint32_t)(psw >> 32),
            (uint32_t)psw);
    buffer_printf(&line, "IT BEGAN WITH %s", inspect_exception_name(first.code));
    say_at(coupling, &line, first.instruction, false);
}

void report_end(struct coupling *coupling, enum machine_event event)
{
    uint64_t psw = machine_register(coupling->objet->machine, REGISTER_PSW, 0);

    if (event == MACHINE_DISABLED_WAIT)
        spy_say(coupling, "DISABLED WAIT, PSW = %08X %08X", (uint32_t)(psw >> 32), (uint32_t)psw);
    else if (event == MACHINE_LOAD_FAILED)
        report_failed_load(coupling);
    else
        report_interruption_loop(coupling);
}
