/* What each kind of input does to a machine. */
#include "emu/debraine/cpu/processor.h"
#include "emu/s360/io/subsystem.h"

/* A block that is stored into has changed, or its supervisor would drop what was stored. */
static bool store(struct processor *cpu, const struct input *input)
{
    if (input->address > cpu->storage.size || input->length > cpu->storage.size - input->address)
        return false;
    uint32_t first = (uint32_t)input->address;
    debraine_write(cpu, first, input->data, input->length);
    for (uint32_t at = first; at < first + input->length; at += page_part(at, PAGE_BYTES)) {
        if (cell_marks(cpu->rasr[at / PAGE_BYTES]) & MARK_ASSIGNED)
            cpu->rasr[at / PAGE_BYTES] |= as_marks(MARK_CHANGED);
    }
    return true;
}

static bool store_on_drum(struct processor *cpu, const struct input *input)
{
    if (input->address > cpu->drum.size || input->length > cpu->drum.size - input->address)
        return false;
    debraine_write_drum(&cpu->drum, (uint32_t)input->address, input->data, input->length);
    return true;
}

static void set_psw(struct processor *cpu, struct psw_words words)
{
    debraine_load_psw(cpu, words);
    cpu->faults.classes = 0;
}

static bool set_register(struct processor *cpu, unsigned set, uint64_t number, uint64_t value)
{
    struct psw_words psw = debraine_psw(cpu);
    if (set == DEBRAINE_GPR && number < PAIRED_REGISTERS) {
        cpu->gpr[number] = (uint32_t)value & (number == 1 ? LOCAL_BITS : UINT32_MAX);
        cpu->faults.classes = number < 2 ? 0 : cpu->faults.classes;
    } else if (set == DEBRAINE_FPR && number % 2 == 0 && number / 2 < FPR_COUNT) {
        cpu->fpr[number / 2] = value;
    } else if (set == DEBRAINE_PSW && number == STATUS_UPPER) {
        set_psw(cpu, (struct psw_words){(uint32_t)value, psw.rest});
    } else if (set == DEBRAINE_PSW && number == 0) {
        set_psw(cpu, (struct psw_words){psw.first, value});
    } else {
        return false;
    }
    return true;
}

static bool jump(struct processor *cpu, uint64_t target)
{
    operand_address address;
    if (!debraine_name_of(cpu, target, &address))
        return false;
    pair_set(cpu->gpr, address);
    cpu->psw.waiting = false;
    cpu->faults.classes = 0;
    return true;
}

static bool end_diagnose(struct processor *cpu, uint16_t exception)
{
    if (cpu->activity != ACTIVITY_DIAGNOSING)
        return false;
    cpu->activity = ACTIVITY_OPERATING;
    if (exception) {
        uint64_t file = (uint64_t)cpu->gpr[0] << 32;
        cpu->faults =
            (struct faults){exception, file | ((cpu->gpr[1] - DIAGNOSE_LENGTH) & LOCAL_BITS),
                            cpu->cycles, 1U << INTERRUPTION_PROGRAM};
        debraine_interrupt(cpu, INTERRUPTION_PROGRAM, exception, DIAGNOSE_LENGTH);
    }
    return true;
}

static bool start_load(struct processor *cpu, const struct input *input)
{
    if (!channel_device(cpu->channels, input->device))
        return false;
    debraine_reset(cpu, RESET_INITIAL);
    channels_input(cpu->channels, input, cpu->cycles);
    cpu->activity = ACTIVITY_LOADING;
    cpu->load_device = input->device;
    return true;
}

static bool set_cell(struct processor *cpu, const struct input *input)
{
    if (input->kind == DEBRAINE_INPUT_RASR && input->address < cpu->blocks)
        debraine_set_cell(cpu, (unsigned)input->address, input->value);
    else if (input->kind == DEBRAINE_INPUT_RASL && input->address < RASL_CELLS)
        cpu->rasl[input->address] = input->value;
    else
        return false;
    return true;
}

bool debraine_input(struct machine *machine, const struct input *input)
{
    struct processor *cpu = processor_of(machine);
    switch (input->kind) {
    case INPUT_ELAPSED:
        cpu->clocks.elapsed += input->value;
        cpu->clocks.waited += cpu->psw.waiting ? input->value : 0;
        return true;
    case INPUT_TIME_OF_DAY:
        cpu->clocks.clock_at_start = input->value - guest_time(cpu);
        return true;
    case INPUT_STOPPED:
        cpu->clocks.clock_at_start += input->value;
        return true;
    case INPUT_STORE:
        return store(cpu, input);
    case INPUT_STORE_ABSENT:
        return debraine_store_absent(cpu, input->address, input->data, input->length);
    case INPUT_REGISTER:
        return set_register(cpu, input->set, input->address, input->value);
    case INPUT_JUMP:
        return jump(cpu, input->address);
    case INPUT_EXTERNAL:
        cpu->key_pressed = true;
        return true;
    case INPUT_RESET:
        debraine_reset(cpu, input->value ? RESET_CLEAR : RESET_SYSTEM);
        return true;
    case INPUT_IPL:
        return start_load(cpu, input);
    case INPUT_SYSTEM:
        return debraine_load_system(cpu, input->system);
    case INPUT_END_DIAGNOSE:
        return end_diagnose(cpu, (uint16_t)input->value);
    case INPUT_ATTENTION:
    case INPUT_READY:
    case INPUT_DEVICE:
        return channels_input(cpu->channels, input, cpu->cycles);
    case DEBRAINE_INPUT_CONDITION:
        cpu->cc = condition_from_code((unsigned)input->value);
        return true;
    case DEBRAINE_INPUT_RASR:
    case DEBRAINE_INPUT_RASL:
        return set_cell(cpu, input);
    case DEBRAINE_INPUT_DRUM:
        return store_on_drum(cpu, input);
    default:
        return false;
    }
}
