#include "emu/base/memory.h"
#include "emu/parts.h"
#include "emu/s360/cpu/translate.h"

struct machine *machine_create(const struct machine_config *config)
{
    struct machine *machine = memory_new(1, sizeof *machine);
    machine->config = *config;
    if (config->cycle_time == 0)
        machine->config.cycle_time = 1;
    cpu_init(&machine->cpu, &machine->config);
    return machine;
}

void machine_destroy(struct machine *machine)
{
    if (!machine)
        return;
    if (machine->recorder.destroy)
        machine->recorder.destroy(machine->recorder.context);
    if (machine->includer)
        machine_include(machine->includer, NULL);
    machine_include(machine, NULL);
    cpu_free(&machine->cpu);
    free(machine);
}

const struct machine_config *machine_configuration(const struct machine *machine)
{
    return &machine->config;
}

static uint32_t segments_of(const struct machine *machine)
{
    uint32_t segments = 0;
    for (; machine->cpu.included; machine = machine->cpu.included)
        segments++;
    return segments +
           (machine->config.storage_size + MACHINE_SEGMENT_SIZE - 1) / MACHINE_SEGMENT_SIZE;
}

bool machine_include(struct machine *espion, struct machine *objet)
{
    if (objet && segments_of(objet) >= MOST_SEGMENTS)
        return false;
    if (espion->cpu.included)
        espion->cpu.included->includer = NULL;
    if (objet && objet->includer)
        objet->includer->cpu.included = NULL;
    espion->cpu.included = objet;
    if (objet)
        objet->includer = espion;
    return true;
}

uint64_t machine_included_stores(const struct machine *espion)
{
    return espion->cpu.included_stores;
}

void machine_set_recorder(struct machine *machine, const struct machine_recorder *recorder)
{
    machine->recorder = recorder ? *recorder : (struct machine_recorder){0};
}

struct machine_stop machine_run(struct machine *machine, const struct machine_limits *limits)
{
    if (machine->recorder.run)
        return machine->recorder.run(machine->recorder.context, limits);
    return machine_run_directly(machine, limits);
}

struct machine_stop machine_run_directly(struct machine *machine,
                                         const struct machine_limits *limits)
{
    return cpu_run(&machine->cpu, limits);
}

uint64_t machine_cycles(const struct machine *machine)
{
    return machine->cpu.cycles;
}

uint64_t machine_instructions(const struct machine *machine)
{
    return machine->cpu.cycles - machine->cpu.other_cycles;
}

uint64_t machine_time(const struct machine *machine)
{
    return timer_now(&machine->cpu);
}

uint64_t machine_processor_time(const struct machine *machine)
{
    return timer_busy(&machine->cpu);
}

uint64_t machine_time_of_day(const struct machine *machine)
{
    return timer_clock(&machine->cpu);
}

uint64_t machine_register(const struct machine *machine, enum machine_register kind,
                          unsigned number)
{
    const struct cpu *cpu = &machine->cpu;
    switch (kind) {
    case REGISTER_GPR:
        return cpu->gpr[number % GPR_COUNT];
    case REGISTER_FPR:
        return cpu->fpr[number / 2 % FPR_COUNT];
    case REGISTER_CR:
        return cpu->cr[number % CR_COUNT];
    case REGISTER_PSW:
        return psw_value(cpu);
    case REGISTER_ADDRESS:
        return cpu->psw.address;
    case REGISTER_CONDITION:
        return condition_code(cpu->psw.cc);
    }
    return 0;
}

bool machine_read(const struct machine *machine, uint32_t address, void *bytes, size_t length)
{
    return real_read(&machine->cpu, address, bytes, length);
}

uint8_t machine_key(const struct machine *machine, uint32_t address)
{
    return real_key(&machine->cpu, address);
}

bool machine_translating(const struct machine *machine)
{
    return machine->cpu.psw.space & TLB_TRANSLATED;
}

bool machine_translate(const struct machine *machine, uint32_t virtual, uint32_t *real)
{
    if (machine->cpu.model == MODEL_360)
        return false;
    struct translation translation = translate(&machine->cpu, virtual);
    *real = translation.real;
    return !translation.exception;
}

size_t machine_private_bytes(const struct machine *machine)
{
    const struct cpu *cpu = &machine->cpu;
    return sizeof *machine + storage_private_bytes(&cpu->storage) + tlb_private_bytes(cpu) +
           cache_private_bytes(&cpu->cache);
}

void machine_trim(struct machine *machine)
{
    struct cpu *cpu = &machine->cpu;
    cache_clear(cpu);
    tlb_free_all(cpu);
    tlb_create(cpu, TLB_REAL_KEY_0);
    psw_review(cpu);
}

void machine_state(struct machine *machine, struct state *state)
{
    struct machine_config config = machine->config;
    STATE_FIELD(state, config.model, 4);
    STATE_FIELD(state, config.storage_size, 4);
    STATE_FIELD(state, config.cycle_time, 4);
    state_require(state, config.model == machine->config.model &&
                             config.storage_size == machine->config.storage_size &&
                             config.cycle_time == machine->config.cycle_time);
    cpu_state(&machine->cpu, state);
}

struct channels *machine_channels(const struct machine *machine)
{
    return machine->cpu.channels;
}
