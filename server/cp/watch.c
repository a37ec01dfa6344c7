#include "server/cp/watch.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/probe.h"
#include "emu/s360/asm/disassemble.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/debug/inspect.h"
#include "server/cp/devices/devices.h"

enum {
    LONGEST_INSTRUCTION = 6,
    OPCODE_SIO = 0x9C,
};

struct watch {
    struct watch_orders orders;

    /* The instruction that a single step is about to run. */
    uint64_t count;
    uint32_t address;
    uint8_t code[LONGEST_INSTRUCTION];
};

static const struct {
    enum trace_kind kind;
    struct probe probe;
    const char *name;
} probes[] = {
    {TRACE_EXTERNAL, {.kind = PROBE_INTERRUPTION, .from = INTERRUPTION_EXTERNAL}, "EXT"},
    {TRACE_SVC, {.kind = PROBE_INTERRUPTION, .from = INTERRUPTION_SVC}, "SVC"},
    {TRACE_PROGRAM, {.kind = PROBE_INTERRUPTION, .from = INTERRUPTION_PROGRAM}, "PROG"},
    {TRACE_IO, {.kind = PROBE_INTERRUPTION, .from = INTERRUPTION_IO}, "I/O"},
    {TRACE_SIO, {.kind = PROBE_OPCODE, .from = OPCODE_SIO}, NULL},
    {TRACE_PRIVILEGED, {.kind = PROBE_PRIVILEGED}, NULL},
};

static void for_each_probe(struct vm *vm, void (*apply)(struct machine *, const struct probe *))
{
    const struct watch_orders *orders = &vm->watch->orders;
    if (orders->stopping)
        apply(vm->machine, &(struct probe){.kind = PROBE_ADDRESS, .from = orders->address});
    for (size_t i = 0; i < COUNT_OF(probes); i++)
        if (orders->traced & probes[i].kind)
            apply(vm->machine, &probes[i].probe);
}

struct watch_orders watch_orders(const struct vm *vm)
{
    return vm->watch ? vm->watch->orders : (struct watch_orders){0};
}

void watch_clear(struct vm *vm)
{
    if (vm->watch)
        for_each_probe(vm, probe_remove);
    free(vm->watch);
    vm->watch = NULL;
}

void watch_set(struct vm *vm, struct watch_orders orders)
{
    watch_clear(vm);
    if (!orders.stopping && !orders.traced)
        return;
    vm->watch = memory_new(1, sizeof *vm->watch);
    vm->watch->orders = orders;
    for_each_probe(vm, probe_add);
}

static void emit(struct vm *vm, struct buffer *line)
{
    uint16_t printer;
    struct error error;
    bool printed = vm->watch->orders.on_printer &&
                   devices_first(vm->devices, DEVICE_PRINTER, &printer) &&
                   devices_print(vm->devices, printer, buffer_text(line), &error);
    if (!printed)
        user_printf(vm->user, "%s\n", buffer_text(line));
    buffer_free(line);
}

static void fetch(const struct machine *machine, uint32_t address, uint8_t *code)
{
    memset(code, 0, LONGEST_INSTRUCTION);
    if (inspect_read(machine, address, code, 1))
        inspect_read(machine, address, code, instruction_length(code[0]));
}

static void describe(uint32_t address, const uint8_t *code, struct buffer *line)
{
    buffer_printf(line, "%06X ", address);
    unsigned length = instruction_length(code[0]);
    for (unsigned i = 0; i < length; i++)
        buffer_printf(line, "%02X", code[i]);
    buffer_fill(line, ' ', 2 * (LONGEST_INSTRUCTION - length) + 1);
    disassemble(code, line);
}

static bool steps(const struct watch *watch)
{
    return watch->orders.traced & (TRACE_BRANCH | TRACE_INSTRUCTION);
}

static uint32_t next_address(const struct vm *vm)
{
    return (uint32_t)machine_register(vm->machine, REGISTER_ADDRESS, 0);
}

void watch_before(struct vm *vm, struct machine_limits *limits)
{
    struct watch *watch = vm->watch;
    if (!steps(watch))
        return;
    /* One cycle, so that no interruption comes between the look and the instruction. */
    limits->cycles = machine_cycles(vm->machine) + 1;
    watch->count = machine_instructions(vm->machine);
    watch->address = next_address(vm);
    fetch(vm->machine, watch->address, watch->code);
}

static void trace_step(struct vm *vm)
{
    const struct watch *watch = vm->watch;
    uint32_t next = next_address(vm);
    bool branched = next != watch->address + instruction_length(watch->code[0]);
    if (!branched && !(watch->orders.traced & TRACE_INSTRUCTION))
        return;
    struct buffer line = {0};
    describe(watch->address, watch->code, &line);
    if (branched)
        buffer_printf(&line, "  ==> %06X", next);
    emit(vm, &line);
}

static void trace_hit(struct vm *vm, const struct probe_hit *hit)
{
    unsigned traced = vm->watch->orders.traced;
    struct buffer line = {0};
    for (size_t i = 0; i < COUNT_OF(probes) && hit->kind == PROBE_INTERRUPTION; i++)
        if (probes[i].name && traced & probes[i].kind && probes[i].probe.from == hit->interruption)
            buffer_printf(&line, "*** %s %04X, OLD PSW %08X %08X  ==> %06X", probes[i].name,
                          hit->code, (uint32_t)(hit->old_psw >> 32), (uint32_t)hit->old_psw,
                          next_address(vm));

    bool wanted = traced & TRACE_PRIVILEGED ? hit->kind == PROBE_PRIVILEGED
                                            : traced & TRACE_SIO && hit->kind == PROBE_OPCODE &&
                                                  hit->opcode == OPCODE_SIO;
    if (wanted && !(traced & TRACE_INSTRUCTION)) {
        uint8_t code[LONGEST_INSTRUCTION];
        fetch(vm->machine, hit->instruction, code);
        describe(hit->instruction, code, &line);
    }
    if (line.length)
        emit(vm, &line);
}

void watch_after(struct vm *vm, enum machine_event event)
{
    struct watch_orders orders = vm->watch->orders;
    if (steps(vm->watch) && machine_instructions(vm->machine) != vm->watch->count)
        trace_step(vm);
    if (event != MACHINE_PROBED)
        return;
    const struct probe_hit *hit = probe_latest_hit(vm->machine);
    trace_hit(vm, hit);
    if (orders.stopping && hit->kind == PROBE_ADDRESS && hit->real_instruction == orders.address) {
        user_printf(vm->user, "ADDRESS STOP AT %08X\n", orders.address);
        orders.stopping = false;
        watch_set(vm, orders);
        user_stop(vm->user);
    }
}
