/* The table of Debraine's machine, and those of its members that only pass a call on. */
#include "emu/debraine/debraine.h"

#include "emu/debraine/disassemble.h"
#include "emu/debraine/private.h"
#include "emu/s360/io/chain.h"
#include "emu/s360/io/channel.h"

/* Running. */

static uint64_t cycles(const struct machine *machine)
{
    return processor_of(machine)->cycles;
}

static uint64_t instructions(const struct machine *machine)
{
    return processor_of(machine)->cycles - processor_of(machine)->other_cycles;
}

static uint64_t time_so_far(const struct machine *machine)
{
    return guest_time(processor_of(machine));
}

static size_t own_bytes(const struct machine *machine)
{
    const struct processor *cpu = processor_of(machine);
    return sizeof *cpu + cpu->blocks * sizeof *cpu->rasr + debraine_decoded_bytes(cpu) +
           storage_private_bytes(&cpu->drum);
}

static void trim(struct machine *machine)
{
    debraine_free_instructions(processor_of(machine));
    debraine_purge_tlb(processor_of(machine));
}

static void probes_changed(struct machine *machine, enum probe_kind kind)
{
    if (kind == PROBE_REFERENCE)
        debraine_purge_tlb(processor_of(machine));
    else if (kind != PROBE_INTERRUPTION)
        debraine_forget_instructions(processor_of(machine));
}

/* Addresses. */

/* One word is a local address, in the current file. */
static uint64_t address_in(const struct machine *machine, uint64_t word)
{
    return symbolic_address(processor_of(machine)->gpr[0], (uint32_t)word);
}

static unsigned pointer_size(const struct machine *machine)
{
    (void)machine;
    return sizeof(operand_address);
}

static uint64_t address_in_pointer(const struct machine *machine, uint64_t pointer)
{
    (void)machine;
    return symbolic_of(pointer);
}

/* As for BCR: the pair; or, with a prime, a local address in the current file. */
static uint64_t address_in_register(const struct machine *machine, unsigned set, unsigned number)
{
    (void)set;
    const uint32_t *gpr = processor_of(machine)->gpr;
    number %= PAIRED_REGISTERS;
    return symbolic_address(gpr[number % 2 ? 0 : number], gpr[number | 1]);
}

/* A physical address stands for itself. */
static bool translate(const struct machine *machine, uint64_t virtual, uint64_t *real)
{
    const struct processor *cpu = processor_of(machine);
    operand_address address;
    *real = virtual;
    if (!symbolic_as_pair(virtual, &address))
        return virtual < cpu->storage.size;
    int block = debraine_find_block(cpu, address);
    if (block == NO_CELL || (cell_marks(cpu->rasr[block]) & MARK_LOADING))
        return false;
    *real = (uint64_t)block * PAGE_BYTES + address % PAGE_BYTES;
    return true;
}

/* Registers. */

static const struct register_set registers[] = {
    [DEBRAINE_GPR] = {"GPR", "GENERAL REGISTERS", ROLE_GENERAL, 32, 0, PAIRED_REGISTERS - 1, 1, "R",
                      .letter = 'G', .pairs = true, .counters = 3},
    [DEBRAINE_PSW] = {"PSW", "PROGRAM STATUS WORD", ROLE_STATUS, 96, 0, 0, 1,
                      .address = ADDRESS_BITS},
    [DEBRAINE_CAW] = {"CAW", "CHANNEL ADDRESS WORD", ROLE_STORED, 32, 0, 0, 1, .address = LOW_CAW},
    [DEBRAINE_CSW] = {"CSW", "CHANNEL STATUS WORD", ROLE_STORED, 64, 0, 0, 1, .address = LOW_CSW},
    [DEBRAINE_FPR] = {"FPR", "FLOATING-POINT REGISTERS", ROLE_FLOATING, 64, 0, 6, 2, "F",
                      .letter = 'Y', .form = 'D'},
    [DEBRAINE_RAMT] = {"RAMT", "LATEST ABSENT BLOCK", ROLE_STORED, 64, 0, 0, 1,
                       .address = ASSIGNED_RAMT},
    {0},
};

static uint64_t read_register(const struct machine *machine, unsigned set, unsigned number)
{
    const struct processor *cpu = processor_of(machine);
    if (set == DEBRAINE_GPR)
        return cpu->gpr[number % PAIRED_REGISTERS];
    if (set == DEBRAINE_FPR)
        return cpu->fpr[number / 2 % FPR_COUNT];
    return number == STATUS_UPPER ? debraine_psw(cpu).first : debraine_psw(cpu).rest;
}

static struct machine_status status(const struct machine *machine)
{
    return debraine_psw_as_status(debraine_psw(processor_of(machine)));
}

/* Instructions. */

static struct instruction_shape shape(const struct machine *machine, const uint8_t *code)
{
    (void)machine;
    return (struct instruction_shape){debraine_length(code[0]), code[0],
                                      code[0] == OPCODE_SVC ? code[1] : NO_SERVICE};
}

static struct instruction_kind kind(const uint8_t *code)
{
    const struct opcode *opcode = debraine_opcode(code[0]);
    if (!opcode)
        return (struct instruction_kind){0};
    return (struct instruction_kind){opcode->mnemonic, opcode->flags & OPCODE_BRANCH};
}

static void disassemble(const struct machine *machine, uint64_t address, const uint8_t *code,
                        struct buffer *out)
{
    (void)machine, (void)address;
    debraine_disassemble(code, out);
}

static const char *opcode_name(uint16_t code)
{
    const struct opcode *opcode = code <= UINT8_MAX ? debraine_opcode((uint8_t)code) : NULL;
    return opcode ? opcode->mnemonic : NULL;
}

static bool code_named(const char *mnemonic, uint16_t *code)
{
    const struct opcode *opcode = debraine_opcode_named(mnemonic);
    if (opcode)
        *code = opcode->code;
    return opcode != NULL;
}

/* Devices. The drum is on the channels too, but is the machine's own: only debuggers see it. */

static struct channels *channels_of(const struct machine *machine)
{
    return processor_of(machine)->channels;
}

static bool attach(struct machine *machine, const struct device_config *config, struct error *error)
{
    if (config->address == DRUM_DEVICE)
        return error_set(error, "Debraine's machine has its drum at %03X; choose another address",
                         DRUM_DEVICE);
    return channel_attach(channels_of(machine), config, error);
}

static bool detach(struct machine *machine, uint16_t address)
{
    return address != DRUM_DEVICE && channel_detach(channels_of(machine), address);
}

static bool reconfigure(struct machine *machine, const struct device_config *config)
{
    return channel_reconfigure(channels_of(machine), config);
}

static const struct device_config *find_device(const struct machine *machine, uint16_t address)
{
    return address == DRUM_DEVICE ? NULL : channel_device(channels_of(machine), address);
}

static const struct device_config *device_at(const struct machine *machine, size_t index)
{
    const struct device_config *device = channel_device_at(channels_of(machine), index);
    return device && device->address >= DRUM_DEVICE
               ? channel_device_at(channels_of(machine), index + 1)
               : device;
}

static enum console_read console_read(const struct machine *machine, uint16_t address)
{
    return channel_console_read(channels_of(machine), address);
}

static enum hopper hopper(const struct machine *machine, uint16_t address)
{
    return channel_hopper(channels_of(machine), address);
}

static struct load_failure load_failure(const struct machine *machine)
{
    struct load_failure failure = channel_load_failure(channels_of(machine));
    if (failure.cause == LOAD_NO_PROGRAM)
        failure.why =
            "its first two words are no address in file 0, so it is not for Debraine's machine";
    return failure;
}

static const struct device_config *any_device_at(const struct machine *machine, size_t index)
{
    return channel_device_at(channels_of(machine), index);
}

static void report_device(const struct machine *machine, uint16_t address,
                          struct device_report *report)
{
    channel_report(channels_of(machine), address, report);
}

static const struct model models[] = {
    {"DEBRAINE", "DEBRAINE MACHINE", DEBRAINE_MODEL_NUMBER, &debraine_architecture,
     .translates = true, .wants_edited_lines = true},
    {0},
};

const struct architecture debraine_architecture = {
    .models = models,

    .create = debraine_create,
    .destroy = debraine_destroy,
    .run = debraine_run,
    .input = debraine_input,
    .cycles = cycles,
    .instructions = instructions,
    .time = time_so_far,
    .own_bytes = own_bytes,
    .trim = trim,

    .state = debraine_state,
    .save_system = debraine_save_system,
    .system_size = DEBRAINE_SYSTEM_BYTES,

    .unit = 1,
    .word_size = 4,
    .address_size = 8,
    .page_size = PAGE_BYTES,

    .address_text = debraine_address_text,
    .read_address = debraine_read_address,
    .address_in_word = address_in,
    .translate = translate,
    .read_absent = debraine_read_absent,
    .pointer_size = pointer_size,
    .address_in_pointer = address_in_pointer,
    .address_in_register = address_in_register,

    .registers = registers,
    .base_registers = DEBRAINE_GPR,
    .read_register = read_register,
    .status = status,
    .status_text = debraine_status_text,
    .add_status_changes = debraine_add_status_changes,

    .longest_instruction = DEBRAINE_MOST_BYTES,
    .instruction_boundary = 4,
    .shape = shape,
    .kind = kind,
    .inspect = debraine_inspect,
    .linkage = &debraine_linkage,
    .disassemble = disassemble,
    .opcode_name = opcode_name,
    .opcode_named = code_named,
    .start_io_opcode = OPCODE_SIO,

    .interruptions =
        {
            [INTERRUPTION_EXTERNAL] = {"EXTERNAL", "EXTERNAL", "EXTERNAL"},
            [INTERRUPTION_SVC] = {"SVC", "SVC", "SVC"},
            [INTERRUPTION_PROGRAM] = {"PROGRAM", "PROGRAM", "PROGRAM"},
            [INTERRUPTION_BLOCK] = {"BLOCK", "BLOCK", "ABSENT BLOCK"},
            [INTERRUPTION_IO] = {"I/O", "IO", "INPUT/OUTPUT"},
        },
    .retried = 1 << INTERRUPTION_BLOCK,
    .latest_exception = debraine_latest_exception,
    .why_stuck = debraine_why_stuck,
    .add_cause = debraine_add_cause,
    .status_if_refused = debraine_status_if_refused,
    .probes_changed = probes_changed,

    .assigned_storage = ASSIGNED_END,
    .diagnose_length = DIAGNOSE_LENGTH,

    .devices =
        {
            .type_at = channel_type_at,
            .attach = attach,
            .detach = detach,
            .reconfigure = reconfigure,
            .find = find_device,
            .at = device_at,
            .console_read = console_read,
            .hopper = hopper,
            .load_failure = load_failure,
            .transfer = "A CCW: BY CHANNEL",
        },
    .inquiries =
        {
            .any_device_at = any_device_at,
            .device = report_device,
            .pending_at = debraine_pending_at,
            .translation = debraine_explain_translation,
            .read_program = ccw_read_program,
            .reports_io = true,
        },
};

/* What only this machine offers. */

struct debraine_diagnose debraine_diagnose(const struct machine *machine)
{
    return processor_of(machine)->diagnose;
}

uint64_t debraine_rasr(const struct machine *machine, unsigned cell)
{
    return cell < processor_of(machine)->blocks ? processor_of(machine)->rasr[cell] : 0;
}

uint64_t debraine_rasl(const struct machine *machine, unsigned cell)
{
    return cell < RASL_CELLS ? processor_of(machine)->rasl[cell] : 0;
}
