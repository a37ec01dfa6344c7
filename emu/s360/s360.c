/* The table of the System/360, and those of its members that only pass a call on. */
#include "emu/s360/s360.h"

#include <inttypes.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/cpu/polling.h"
#include "emu/s360/cpu/translate.h"
#include "emu/s360/debug/inquiries.h"
#include "emu/s360/debug/instructions.h"
#include "emu/s360/debug/linkage.h"
#include "emu/s360/debug/status.h"
#include "emu/s360/devices.h"
#include "emu/s360/io/chain.h"
#include "emu/s360/io/channel.h"
#include "emu/s360/native/native.h"
#include "emu/system.h"

/* Running. */

static void call_host(void *machine, const struct device_config *device, struct host_call *call)
{
    machine_call_host(machine, device, call);
}

static struct machine *create(const struct machine_config *config)
{
    struct cpu *cpu = memory_new(1, sizeof *cpu);
    cpu_init(cpu, config);
    native_attach(cpu, config->native);
    channel_interpose(cpu->channels, call_host, &cpu->machine);
    return &cpu->machine;
}

static void destroy(struct machine *machine)
{
    cpu_free(cpu_of(machine));
    memory_free(cpu_of(machine));
}

static struct machine_stop run(struct machine *machine, const struct machine_limits *limits)
{
    return cpu_run(cpu_of(machine), limits);
}

static bool take_input(struct machine *machine, const struct input *input)
{
    return cpu_input(cpu_of(machine), input);
}

static uint64_t cycles(const struct machine *machine)
{
    return cpu_of(machine)->cycles;
}

static uint64_t instructions(const struct machine *machine)
{
    return cpu_of(machine)->cycles - cpu_of(machine)->other_cycles;
}

static uint64_t guest_time(const struct machine *machine)
{
    return timer_now(cpu_of(machine));
}

static unsigned pace(const struct machine *machine)
{
    return cpu_of(machine)->timers.pace;
}

static size_t own_bytes(const struct machine *machine)
{
    const struct cpu *cpu = cpu_of(machine);
    return sizeof *cpu + tlb_private_bytes(cpu) + cache_private_bytes(cpu);
}

static void trim(struct machine *machine)
{
    struct cpu *cpu = cpu_of(machine);
    cache_clear(cpu);
    tlb_free_all(cpu);
    tlb_create(cpu, TLB_REAL_KEY_0);
    psw_review(cpu);
}

static void save_or_restore(struct machine *machine, struct state *state)
{
    cpu_state(cpu_of(machine), state);
}

static void save_system(struct machine *machine, struct state *state)
{
    cpu_save_system(cpu_of(machine), state);
}

/* The decoded instructions and the TLBs were made for the probes as they were. */
static void probes_changed(struct machine *machine, enum probe_kind kind)
{
    if (kind == PROBE_REFERENCE)
        tlb_purge_all(cpu_of(machine));
    else if (kind != PROBE_INTERRUPTION)
        cache_clear(cpu_of(machine));
}

/* Addresses. */

static struct phrase write_address(uint64_t address)
{
    return phrase_of("%06X", (uint32_t)address);
}

static bool read_address(const char *word, uint64_t *address, bool *virtual)
{
    (void)virtual;
    return word_hex(word, UINT32_MAX, address);
}

/* Its low 24 bits, unless the PSW asks for 32. */
static uint64_t address_in(const struct machine *machine, uint64_t word)
{
    return word & cpu_of(machine)->psw.address_mask;
}

static bool translate_address(const struct machine *machine, uint64_t virtual, uint64_t *real)
{
    struct translation translation = translate(cpu_of(machine), (uint32_t) virtual);
    *real = translation.real;
    return !translation.exception;
}

/* Registers. */

static const struct register_set registers[] = {
    [REGISTER_GPR] = {"GPR", "GENERAL REGISTERS", ROLE_GENERAL, 32, 0, 15, 1, "R", .letter = 'G'},
    [REGISTER_PSW] = {"PSW", "PROGRAM STATUS WORD", ROLE_STATUS, 64, 0, 0, 1,
                      .address = ADDRESS_24_BITS},
    [REGISTER_CAW] = {"CAW", "CHANNEL ADDRESS WORD", ROLE_STORED, 32, 0, 0, 1, .address = LOW_CAW},
    [REGISTER_CSW] = {"CSW", "CHANNEL STATUS WORD", ROLE_STORED, 64, 0, 0, 1, .address = LOW_CSW},
    [REGISTER_FPR] = {"FPR", "FLOATING-POINT REGISTERS", ROLE_FLOATING, 64, 0, 6, 2, "F",
                      .letter = 'Y', .form = 'D'},
    [REGISTER_CR] = {"CR", "CONTROL REGISTERS", ROLE_CONTROL, 32, 0, 15, 1, "C", .letter = 'X'},
    {0},
};

static uint64_t read_register(const struct machine *machine, unsigned set, unsigned number)
{
    const struct cpu *cpu = cpu_of(machine);
    switch (set) {
    case REGISTER_GPR:
        return cpu->gpr[number % GPR_COUNT];
    case REGISTER_FPR:
        return cpu->fpr[number / 2 % FPR_COUNT];
    case REGISTER_CR:
        return cpu->cr[number % CR_COUNT];
    default:
        return psw_value(cpu);
    }
}

static struct machine_status status(const struct machine *machine)
{
    return psw_as_status(cpu_of(machine), psw_value(cpu_of(machine)));
}

static const struct model models[] = {
    {"360", "SYSTEM/360", MODEL_360, &s360_architecture, .lacks_registers = 1U << REGISTER_CR},
    {"67", "360/67", MODEL_67, &s360_architecture, .translates = true},
    {"370", "SYSTEM/370", MODEL_370, &s360_architecture, .translates = true,
     .wants_edited_lines = true},
    {"370X", "SYSTEM/370 EXTENDED", MODEL_370X, &s360_architecture, .translates = true,
     .wants_edited_lines = true},
    {0},
};

const struct architecture s360_architecture = {
    .models = models,

    .create = create,
    .destroy = destroy,
    .run = run,
    .input = take_input,
    .cycles = cycles,
    .instructions = instructions,
    .time = guest_time,
    .own_bytes = own_bytes,
    .trim = trim,
    .pace = pace,
    .study_loop = polling_study,

    .state = save_or_restore,
    .save_system = save_system,
    .system_size = SAVED_SYSTEM_BYTES,

    .unit = 1,
    .word_size = 4,
    .address_size = 4,
    .page_size = BLOCK_SIZE,
    .key_block = BLOCK_SIZE,

    .address_text = write_address,
    .read_address = read_address,
    .address_in_word = address_in,
    .translate = translate_address,

    .registers = registers,
    .base_registers = REGISTER_GPR,
    .read_register = read_register,
    .status = status,
    .status_text = s360_status_text,
    .add_status_changes = s360_add_status_changes,

    .longest_instruction = INSTRUCTION_MOST_BYTES,
    .shape = s360_shape,
    .kind = s360_kind,
    .inspect = s360_inspect,
    .disassemble = s360_disassemble,
    .opcode_name = s360_opcode_name,
    .opcode_named = s360_opcode_named,
    .start_io_opcode = OPCODE_SIO,
    .trace = s360_trace,
    .linkage = &s360_linkage,

    .interruptions =
        {
            [INTERRUPTION_EXTERNAL] = {"EXTERNAL", "EXTERNAL", "EXTERNAL"},
            [INTERRUPTION_SVC] = {"SVC", "SVC", "SVC"},
            [INTERRUPTION_PROGRAM] = {"PROGRAM", "PROGRAM", "PROGRAM"},
            [INTERRUPTION_MACHINE_CHECK] = {"MACHECK", "MACHECK", "MACHECK"},
            [INTERRUPTION_IO] = {"I/O", "IO", "INPUT/OUTPUT"},
        },
    .byte_codes = 1U << INTERRUPTION_SVC | 1U << INTERRUPTION_PROGRAM,
    .latest_exception = s360_latest_exception,
    .add_cause = s360_add_cause,
    .status_if_refused = s360_status_if_refused,
    .probes_changed = probes_changed,

    .assigned_storage = LOW_ASSIGNED_END,
    .timer_address = LOW_TIMER,
    .timer_size = 4,
    .diagnose_length = 4,

    .devices =
        {
            .type_at = channel_type_at,
            .attach = s360_attach,
            .detach = s360_detach,
            .reconfigure = s360_reconfigure,
            .find = s360_device,
            .at = s360_device_at,
            .console_read = s360_console_read,
            .hopper = s360_hopper,
            .load_failure = s360_load_failure,
            .transfer = "A CCW: BY CHANNEL",
        },
    .inquiries =
        {
            .device = s360_report_device,
            .pending_at = s360_pending_at,
            .translation = s360_explain_translation,
            .read_program = ccw_read_program,
            .reports_io = true,
        },
};

/* What only a 360 offers. */

enum s360_model s360_model(const struct machine *machine)
{
    return cpu_of(machine)->model;
}

struct diagnose s360_diagnose(const struct machine *machine)
{
    return cpu_of(machine)->diagnose;
}

uint64_t s360_processor_time(const struct machine *machine)
{
    return timer_busy(cpu_of(machine));
}

uint64_t s360_time_of_day(const struct machine *machine)
{
    return timer_clock(cpu_of(machine));
}

bool s360_set_address(struct machine *machine, uint32_t address)
{
    return machine_input(machine, &(struct input){.kind = INPUT_ADDRESS, .value = address});
}

bool s360_set_condition(struct machine *machine, unsigned code)
{
    return machine_input(machine, &(struct input){.kind = INPUT_CONDITION, .value = code});
}

bool s360_has_segment(const struct machine *machine, const struct saved_system *system)
{
    return storage_frame(machine->storage, system_first(system)).mapped &&
           storage_frame(machine->storage, system_last(system)).mapped;
}

struct channels *s360_channels(const struct machine *machine)
{
    return cpu_of(machine)->channels;
}
