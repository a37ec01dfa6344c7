/* What each kind of input does to a machine. */
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/io/subsystem.h"

/* The instruction that was under way, or that had just failed, is no longer the next. */
static void forget_instruction(struct cpu *cpu)
{
    cpu->interruptions.after_program = MACHINE_NEVER;
    if (cpu->activity == CPU_RESUMING)
        cpu->activity = CPU_OPERATING;
}

static void set_address(struct cpu *cpu, uint64_t address)
{
    cpu->psw.address = (uint32_t)address & cpu->psw.address_mask;
    forget_instruction(cpu);
}

static bool set_register(struct cpu *cpu, unsigned set, uint64_t number, uint64_t value)
{
    if (set == REGISTER_GPR && number < GPR_COUNT) {
        cpu->gpr[number] = (uint32_t)value;
    } else if (set == REGISTER_FPR && number % 2 == 0 && number / 2 < FPR_COUNT) {
        cpu->fpr[number / 2] = value;
    } else if (set == REGISTER_CR && cpu->model != MODEL_360 && number < CR_COUNT) {
        cpu_set_control(cpu, (unsigned)number, (uint32_t)value);
    } else if (set == REGISTER_PSW) {
        psw_load(cpu, value);
        forget_instruction(cpu);
    } else {
        return false;
    }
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

static bool apply(struct cpu *cpu, const struct input *input)
{
    /* An address above 32 bits names no storage, and must not wrap onto some. */
    uint32_t address = input->address < UINT32_MAX ? (uint32_t)input->address : UINT32_MAX;
    switch (input->kind) {
    case INPUT_ELAPSED:
        timer_elapse(cpu, input->value);
        return true;
    case INPUT_PACE:
        if (input->value <= MACHINE_FULL_PACE)
            timer_set_pace(cpu, (uint8_t)input->value);
        return input->value <= MACHINE_FULL_PACE;
    case INPUT_TIME_OF_DAY:
        timer_set_clock(cpu, input->value);
        return true;
    case INPUT_STOPPED:
        timer_set_clock(cpu, timer_clock(cpu) + input->value);
        return true;
    case INPUT_STORE:
        return real_write(cpu, address, input->data, input->length);
    case INPUT_KEY:
        return real_set_key(cpu, address, (uint8_t)input->value);
    case INPUT_RELEASE:
        return release(cpu, address, input->length);
    case INPUT_REGISTER:
        return set_register(cpu, input->set, input->address, input->value);
    case INPUT_JUMP:
        psw_load(cpu, psw_value(cpu) & ~PSW_WAIT);
        set_address(cpu, input->address);
        return true;
    case INPUT_ADDRESS:
        set_address(cpu, input->value);
        return true;
    case INPUT_CONDITION:
        cpu->psw.cc = condition_from_code((unsigned)input->value);
        return true;
    case INPUT_EXTERNAL:
        cpu->interruptions.external |= EXTERNAL_KEY;
        return true;
    case INPUT_RESET:
        cpu_reset(cpu, input->value ? RESET_CLEAR : RESET_PROGRAM);
        return true;
    case INPUT_ESCAPES:
        if (input->value > ESCAPES_FROM_ZERO)
            return false;
        cpu_set_escapes(cpu, (enum escapes)input->value);
        cache_clear(cpu); /* native code depends on what is wanted on a boundary */
        return true;
    case INPUT_IPL:
        return start_load(cpu, input);
    case INPUT_SYSTEM:
        return cpu_load_system(cpu, input->system);
    case INPUT_SEGMENT:
        return cpu_map_segment(cpu, input->system, input->value);
    case INPUT_END_DIAGNOSE:
        return end_diagnose(cpu, (uint16_t)input->value);
    case INPUT_START_IO:
        return start_io(cpu, input);
    default:
        return channels_input(cpu->channels, input, cpu->cycles);
    }
}

bool cpu_input(struct cpu *cpu, const struct input *input)
{
    if (cpu->cache.full)
        cache_make_room(cpu);
    bool done = apply(cpu, input);
    cpu_review(cpu);
    return done;
}
