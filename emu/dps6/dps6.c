/* The DPS 6's table, and its life outside a run: creation, registers and inputs. */
#include "emu/base/memory.h"
#include "emu/dps6/asm/disassemble.h"
#include "emu/dps6/device_private.h"
#include "emu/dps6/memory_private.h"
#include "emu/system.h"

static const struct model models[] = {
    {"DPS6", "DPS 6", .number = 5, &dps6_architecture, .translates = true},
    {"LEVEL6", "LEVEL 6", .number = 6, &dps6_architecture, .translates = true},
    {0},
};

enum dps6_form dps6_form_of(const struct model *model)
{
    return model == &models[0] ? DPS6_LONG_FORM : DPS6_SHORT_FORM;
}

static struct machine *create(const struct machine_config *config)
{
    struct dps6 *cpu = memory_new(1, sizeof *cpu);

    cpu->machine.storage = &cpu->storage;
    cpu->machine.watch = &cpu->watch;
    cpu->storage.size = config->storage_size;
    cpu->form = dps6_form_of(config->model);
    cpu->address_mask = dps6_address_mask(cpu->form);
    dps6_initialise(cpu);
    return &cpu->machine;
}

static void destroy(struct machine *machine)
{
    struct dps6 *cpu = dps6_of(machine);

    while (cpu->device_count > 0)
        dps6_detach(machine, cpu->devices[0]->config.address);
    dps6_forget_ops(cpu);
    storage_clear(&cpu->storage);
    watch_free(&cpu->watch);
    memory_free(cpu);
}

static void trim(struct machine *machine)
{
    dps6_forget_ops(dps6_of(machine));
}

static void probes_changed(struct machine *machine, enum probe_kind kind)
{
    if (kind < PROBE_REFERENCE)
        dps6_forget_ops(dps6_of(machine));
}

/* Looking. */

static uint64_t cycles(const struct machine *machine)
{
    return dps6_of(machine)->cycles;
}

static uint64_t instructions(const struct machine *machine)
{
    return dps6_of(machine)->cycles - dps6_of(machine)->other_cycles;
}

static uint64_t time_of(const struct machine *machine)
{
    return guest_time(dps6_of(machine));
}

static size_t own_bytes(const struct machine *machine)
{
    const struct dps6 *cpu = dps6_of(machine);
    return sizeof *cpu + (cpu->ops ? OPS * sizeof *cpu->ops : 0) +
           cpu->device_count * sizeof(struct device);
}

static uint64_t word_as_address(const struct machine *machine, uint64_t word)
{
    return in_bytes((uint32_t)word & dps6_of(machine)->address_mask);
}

static unsigned pointer_size(const struct machine *machine)
{
    return dps6_of(machine)->form * DPS6_WORD_SIZE;
}

static void disassemble(const struct machine *machine, uint64_t address, const uint8_t *code,
                        struct buffer *out)
{
    dps6_disassemble(code, (uint32_t)(address / DPS6_WORD_SIZE), dps6_of(machine)->form, out);
}

static struct load_failure load_failure(const struct machine *machine)
{
    return dps6_of(machine)->load_failure;
}

uint32_t dps6_descriptor(const struct machine *machine, unsigned segment)
{
    return dps6_of(machine)->processor.descriptors[segment];
}

struct dps6_timers dps6_timers_running(const struct machine *machine)
{
    return dps6_of(machine)->processor.timers;
}

uint64_t dps6_traps_taken(const struct machine *machine)
{
    return dps6_of(machine)->traps_taken;
}

bool dps6_is_stuck(const struct machine *machine)
{
    return dps6_of(machine)->trap.pending || dps6_of(machine)->scan_due;
}

struct phrase dps6_why_stuck(const struct machine *machine)
{
    return dps6_of(machine)->stuck;
}

/* Registers. */

static const struct register_set registers[] = {
    [DPS6_SET_R] = {"DATA", "DATA REGISTERS", ROLE_GENERAL, 16, 1, 7, 1, "R", .letter = 'R'},
    [DPS6_SET_B] = {"BASE", "BASE REGISTERS", ROLE_GENERAL, 24, 1, 7, 1, "B", .letter = 'B'},
    [DPS6_SET_M] = {"MODE", "MODE REGISTERS", ROLE_CONTROL, 8, 1, 7, 1, "M", .letter = 'M'},
    [DPS6_SET_T] = {"STACK", "T, THE STACK'S ADDRESS", ROLE_CONTROL, 24, .step = 1,
                    .prefix = "STACK"},
    [DPS6_SET_RDBR] = {"RDBR", "REMOTE DESCRIPTOR BASE REGISTER", ROLE_CONTROL, 24, .step = 1,
                       .prefix = "RDBR"},
    [DPS6_SET_STATUS] = {"STATUS", "S, I AND P", ROLE_STATUS, 64, .step = 1, .address = UINT32_MAX},
    {0},
};

static uint64_t read_register(const struct machine *machine, unsigned set, unsigned number)
{
    const struct processor *processor = &dps6_of(machine)->processor;

    switch (set) {
    case DPS6_SET_R:
        return processor->is.r[number];
    case DPS6_SET_B:
        return processor->is.b[number];
    case DPS6_SET_M:
        return processor->m[number];
    case DPS6_SET_T:
        return processor->t;
    case DPS6_SET_RDBR:
        return processor->rdbr;
    default:
        return dps6_status(machine).word;
    }
}

/* It also drops a trap or a change of level that could not be carried out. */
static bool jump(struct dps6 *cpu, uint64_t address)
{
    if (address > cpu->address_mask)
        return false;
    cpu->processor.p = (uint32_t)address;
    cpu->processor.waiting = false;
    cpu->trap.pending = false;
    cpu->scan_due = false;
    return true;
}

static bool set_status(struct dps6 *cpu, uint64_t word, bool with_p)
{
    const uint64_t s_and_i = (uint64_t)(DPS6_RING_BITS | DPS6_LEVEL_BITS) << 16 | DPS6_INDICATORS;

    if ((word >> 32 & ~s_and_i) || (with_p && !jump(cpu, (uint32_t)word)))
        return false;
    cpu->processor.ring = word >> 48 & DPS6_RING_BITS;
    cpu->processor.level = word >> 48 & DPS6_LEVEL_BITS;
    cpu->processor.i = (uint8_t)(word >> 32);
    cpu->poll_due = dps6_has_acceptable_request(cpu);
    return true;
}

static bool set_register(struct dps6 *cpu, unsigned set, uint64_t number, uint64_t value)
{
    struct processor *processor = &cpu->processor;

    if (set > DPS6_SET_STATUS || !register_set_has(&registers[set], number))
        return false;
    if (set == DPS6_SET_STATUS)
        return set_status(cpu, value, true);
    if (set == DPS6_SET_R)
        processor->is.r[number] = (uint16_t)value;
    else if (set == DPS6_SET_M)
        processor->m[number] = (uint8_t)value;
    else if (value > cpu->address_mask)
        return false;
    else
        *(set == DPS6_SET_B   ? &processor->is.b[number]
          : set == DPS6_SET_T ? &processor->t
                              : &processor->rdbr) = (uint32_t)value;
    return true;
}

/* Inputs. */

static bool store(struct dps6 *cpu, const struct input *input)
{
    if (!machine_has(&cpu->machine, input->address, input->length))
        return false;
    dps6_set_real_bytes(cpu, (uint32_t)input->address, input->data, input->length);
    return true;
}

static bool start_boot(struct dps6 *cpu, uint16_t device)
{
    if (!dps6_device(cpu, device))
        return false;
    dps6_initialise(cpu);
    cpu->booting = true;
    cpu->boot_device = device;
    return true;
}

static bool load_system(struct dps6 *cpu, const struct saved_system *system)
{
    if (!system_fits(system, &cpu->machine) || system_model(system) != cpu->machine.config.model)
        return false;
    struct state saved = system_processor(system);
    dps6_initialise(cpu);
    dps6_set_timers(cpu, (struct dps6_timers){0}); /* starts the first tick */
    storage_clear(&cpu->storage);
    system_place(system, &cpu->storage);
    dps6_processor_state(&cpu->machine, &saved);
    return true;
}

static bool call_attention(struct dps6 *cpu, const struct input *input)
{
    struct device *device = dps6_device(cpu, input->device);

    if (device)
        dps6_call_attention(cpu, device);
    return device;
}

static bool apply_input(struct dps6 *cpu, const struct input *input)
{
    switch (input->kind) {
    case INPUT_ELAPSED:
        cpu->elapsed += input->value;
        return true;
    case INPUT_TIME_OF_DAY:
    case INPUT_STOPPED:
        return true; /* it has no clock of the day */
    case INPUT_STORE:
        return store(cpu, input);
    case INPUT_REGISTER:
        return set_register(cpu, input->set, input->address, input->value);
    case INPUT_JUMP:
        return jump(cpu, input->address / DPS6_WORD_SIZE);
    case INPUT_RESET:
        dps6_initialise(cpu);
        if (input->value)
            storage_clear(&cpu->storage);
        return true;
    case INPUT_IPL:
        return start_boot(cpu, input->device);
    case INPUT_SYSTEM:
        return load_system(cpu, input->system);
    case INPUT_ATTENTION:
    case INPUT_READY:
        return call_attention(cpu, input);
    case INPUT_DEVICE:
        return dps6_take_line(cpu, input);
    case DPS6_INPUT_S_AND_I:
        return set_status(cpu, input->value, false);
    default:
        return false;
    }
}

static bool take_input(struct machine *machine, const struct input *input)
{
    struct dps6 *cpu = dps6_of(machine);
    bool taken = apply_input(cpu, input);

    if (taken && input->kind > INPUT_STOPPED)
        cpu->spinning = false;
    return taken;
}

const struct architecture dps6_architecture = {
    .models = models,

    .create = create,
    .destroy = destroy,
    .run = dps6_run,
    .input = take_input,
    .cycles = cycles,
    .instructions = instructions,
    .time = time_of,
    .own_bytes = own_bytes,
    .trim = trim,
    .study_loop = dps6_study_loop,

    .state = dps6_state,
    .save_system = dps6_processor_state,
    .system_size = PROCESSOR_STATE_SIZE,

    .unit = DPS6_WORD_SIZE,
    .word_size = DPS6_WORD_SIZE,
    .address_size = 4,
    .page_size = DPS6_PAGE_WORDS * DPS6_WORD_SIZE,
    .ascii = true,

    .address_text = dps6_address_text,
    .read_address = dps6_read_address,
    .address_in_word = word_as_address,
    .pointer_size = pointer_size,
    .translate = dps6_translate,

    .registers = registers,
    .base_registers = DPS6_SET_B,
    .read_register = read_register,
    .status = dps6_status,
    .status_text = dps6_status_text,
    .add_status_changes = dps6_add_status_changes,

    .longest_instruction = DPS6_LONGEST * DPS6_WORD_SIZE,
    .shape = dps6_shape,
    .kind = dps6_kind,
    .inspect = dps6_inspect,
    .linkage = &dps6_linkage,
    .disassemble = disassemble,
    .opcode_name = dps6_opcode_name,
    .opcode_named = dps6_opcode_named,
    .start_io_opcode = 0x8180, /* IOLD */

    .interruptions =
        {
            [INTERRUPTION_EXTERNAL] = {"CLOCK", "CLOCK", "CLOCK"},
            [INTERRUPTION_SVC] = {"MCL", "MCL", "MONITOR CALL"},
            [INTERRUPTION_PROGRAM] = {"TRAP", "TRAP", "TRAP"},
            [INTERRUPTION_MACHINE_CHECK] = {"LEV", "LEV", "CHANGE OF LEVEL"},
            [INTERRUPTION_IO] = {"I/O", "IO", "INPUT/OUTPUT"},
        },
    .decimal_codes = 1 << INTERRUPTION_EXTERNAL | 1 << INTERRUPTION_SVC |
                     1 << INTERRUPTION_PROGRAM | 1 << INTERRUPTION_MACHINE_CHECK,
    .byte_codes = 1 << INTERRUPTION_EXTERNAL | 1 << INTERRUPTION_SVC | 1 << INTERRUPTION_PROGRAM |
                  1 << INTERRUPTION_MACHINE_CHECK,
    .latest_exception = dps6_latest_exception,
    .why_stuck = dps6_why_stuck,
    .add_cause = dps6_add_cause,
    .probes_changed = probes_changed,

    .assigned_storage = MACHINE_MOST_STORAGE, /* a save area may lie anywhere */
    .timer_address = (uint64_t)DPS6_CLOCK_COUNT * DPS6_WORD_SIZE,
    .timer_size = (DPS6_WATCHDOG_COUNT + 1 - DPS6_CLOCK_COUNT) * DPS6_WORD_SIZE,

    .devices =
        {
            .type_at = dps6_type_at,
            .attach = dps6_attach,
            .detach = dps6_detach,
            .reconfigure = dps6_reconfigure,
            .find = dps6_config_of,
            .at = dps6_config_at,
            .console_read = dps6_console_read,
            .load_failure = load_failure,
            .transfer = "TRANSFER",
            .console_address = DPS6_CONSOLE_ADDRESS,
            .last_address = UINT16_MAX,
        },
    .inquiries =
        {
            .device = dps6_report_device,
            .pending_at = dps6_pending_at,
            .translation = dps6_explain_translation,
            .reports_io = true,
        },
};
