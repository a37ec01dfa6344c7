/* What each kind of input does to a machine. */
#include "emu/parts.h"
#include "emu/s360/io/subsystem.h"

static bool set_register(struct cpu *cpu, enum machine_register kind, uint32_t number,
                         uint64_t value)
{
    switch (kind) {
    case REGISTER_GPR:
        if (number < GPR_COUNT)
            cpu->gpr[number] = (uint32_t)value;
        return number < GPR_COUNT;
    case REGISTER_FPR:
        if (number % 2 || number / 2 >= FPR_COUNT)
            return false;
        cpu->fpr[number / 2] = value;
        return true;
    case REGISTER_CR:
        if (cpu->model == MODEL_360 || number >= CR_COUNT)
            return false;
        cpu_set_control(cpu, number, (uint32_t)value);
        return true;
    case REGISTER_CONDITION:
        cpu->psw.cc = condition_from_code((unsigned)value);
        return true;
    case REGISTER_PSW:
        psw_load(cpu, value);
        break;
    case REGISTER_ADDRESS:
        cpu->psw.address = (uint32_t)value & cpu->psw.address_mask;
        break;
    }
    cpu->interruptions.after_program = MACHINE_NEVER;
    if (cpu->activity == CPU_RESUMING)
        cpu->activity = CPU_OPERATING;
    return true;
}

static bool release(struct cpu *cpu, uint32_t address, size_t length)
{
    if (address % MACHINE_PAGE_SIZE || length % MACHINE_PAGE_SIZE || address > cpu->storage.size ||
        length > cpu->storage.size - address)
        return false;
    for (size_t end = address + length; address < end; address += MACHINE_PAGE_SIZE) {
        struct frame frame = storage_frame(&cpu->storage, address);
        if (frame.page) {
            frame.page = NULL;
            real_set_frame(cpu, address, &frame);
        }
    }
    return true;
}

static bool end_diagnose(struct cpu *cpu, uint16_t exception)
{
    if (cpu->activity != CPU_DIAGNOSING)
        return false;
    cpu->activity = CPU_OPERATING;
    if (exception)
        interrupt(cpu, INTERRUPTION_PROGRAM, exception, cpu->diagnose_length);
    return true;
}

static bool start_load(struct cpu *cpu, const struct input *input)
{
    if (!channel_device(cpu->channels, input->device))
        return false;
    cpu_reset(cpu, RESET_INITIAL);
    if (!channels_input(cpu->channels, input, cpu->cycles))
        return false;
    cpu->activity = CPU_LOADING;
    cpu->load_device = input->device;
    return true;
}

static bool start_io(struct cpu *cpu, const struct input *input)
{
    if (!channels_input(cpu->channels, input, cpu->cycles))
        return false;
    cpu->psw.cc = condition_from_code(channel_outcome(cpu->channels)->condition);
    return true;
}

static void elapse(struct cpu *cpu, uint64_t time)
{
    cpu->timers.elapsed += time;
    cpu->timers.next_change = 0;
    if (cpu->psw.bits & PSW_WAIT)
        cpu->timers.waited += time;
}

static bool apply(struct cpu *cpu, const struct input *input)
{
    switch (input->kind) {
    case INPUT_ELAPSED:
        elapse(cpu, input->value);
        return true;
    case INPUT_TIME_OF_DAY:
        timer_set_clock(cpu, input->value);
        return true;
    case INPUT_STOPPED:
        timer_set_clock(cpu, timer_clock(cpu) + input->value);
        return true;
    case INPUT_STORE:
        return real_write(cpu, input->address, input->data, input->length);
    case INPUT_KEY:
        return real_set_key(cpu, input->address, (uint8_t)input->value);
    case INPUT_RELEASE:
        return release(cpu, input->address, input->length);
    case INPUT_REGISTER:
        return set_register(cpu, input->kind_of_register, input->address, input->value);
    case INPUT_EXTERNAL:
        cpu->interruptions.external |= EXTERNAL_KEY;
        return true;
    case INPUT_RESET:
        cpu_reset(cpu, input->value ? RESET_CLEAR : RESET_PROGRAM);
        return true;
    case INPUT_ESCAPES:
        cpu->escapes = input->value;
        return true;
    case INPUT_IPL:
        return start_load(cpu, input);
    case INPUT_SYSTEM:
        return system_load(input->system, cpu);
    case INPUT_SEGMENT:
        return system_map(input->system, cpu, input->value);
    case INPUT_END_DIAGNOSE:
        return end_diagnose(cpu, (uint16_t)input->value);
    case INPUT_START_IO:
        return start_io(cpu, input);
    default:
        return channels_input(cpu->channels, input, cpu->cycles);
    }
}

bool machine_input_directly(struct machine *machine, const struct input *input)
{
    struct cpu *cpu = &machine->cpu;
    if (cpu->cache.full)
        cache_clear(cpu);
    bool done = apply(cpu, input);
    cpu_review(cpu);
    return done;
}

bool machine_input(struct machine *machine, const struct input *input)
{
    if (machine->recorder.input)
        return machine->recorder.input(machine->recorder.context, input);
    return machine_input_directly(machine, input);
}

bool machine_write(struct machine *machine, uint32_t address, const void *bytes, size_t length)
{
    struct input input = {.kind = INPUT_STORE, .address = address, .data = bytes, .length = length};
    return machine_input(machine, &input);
}

bool machine_set_register(struct machine *machine, enum machine_register kind, unsigned number,
                          uint64_t value)
{
    struct input input = {
        .kind = INPUT_REGISTER, .kind_of_register = kind, .address = number, .value = value};
    return machine_input(machine, &input);
}
