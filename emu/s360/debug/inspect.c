#include "emu/s360/debug/inspect.h"

#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/translate.h"

enum {
    TABLE_SIZE = 256,
    LONGEST_FIELD = 256,
};

bool inspect_read(const struct machine *machine, uint32_t address, void *bytes, size_t length)
{
    return address <= cpu_of(machine)->psw.address_mask &&
           translate_and_read(cpu_of(machine), address, bytes, length);
}

bool inspect_has_escapes(const struct machine *machine)
{
    return cpu_of(machine)->escapes != ESCAPES_OFF;
}

uint32_t inspect_low_origin(const struct machine *machine)
{
    return cpu_of(machine)->low_origin;
}

/* Instructions. */

static bool is(const struct inspected_instruction *instruction, const char *mnemonic)
{
    return strcmp(instruction->opcode->mnemonic, mnemonic) == 0;
}

static void note_registers(struct inspected_instruction *instruction, enum operand_use use,
                           unsigned number)
{
    uint16_t registers = opcode_registers(use, number, instruction->bytes[1] & 0xFU);
    if (use == USE_GPR || use == USE_PAIR || use == USE_GPRS)
        instruction->gprs_used |= registers;
    if (use == USE_SHORT || use == USE_LONG || use == USE_EXTENDED)
        instruction->fprs_used |= registers;
}

static void add_operand(struct inspected_instruction *instruction, unsigned number,
                        enum operand_use use, uint32_t address, uint32_t length)
{
    instruction->operands[instruction->operand_count++] =
        (struct inspected_operand){number, use, address, use == USE_ADDRESS ? 0 : length};
}

/* The operand that the base and displacement at that offset in the instruction name. */
static void add_field(const struct cpu *cpu, struct inspected_instruction *instruction,
                      unsigned number, size_t offset, uint32_t length)
{
    const struct opcode *opcode = instruction->opcode;
    const uint8_t *field = instruction->bytes + offset;
    unsigned index = opcode->shape == SHAPE_RX ? instruction->bytes[1] & 0xFU : 0;
    instruction->gprs_used |= (uint16_t)((1U << (field[0] >> 4) | 1U << index) & ~1U);
    add_operand(instruction, number, number == 1 ? opcode->first : opcode->second,
                cpu_field_address(cpu, field, index), length);
}

static void describe_keyed(const struct cpu *cpu, struct inspected_instruction *instruction,
                           unsigned r1, unsigned r3)
{
    uint32_t length = cpu->gpr[r1] < LONGEST_FIELD ? cpu->gpr[r1] : LONGEST_FIELD;
    instruction->gprs_used |= (uint16_t)(1U << r1 | 1U << r3);
    add_field(cpu, instruction, 1, 2, length);
    add_field(cpu, instruction, 2, 4, length);
}

/* What only the 370x does to the address of an operand. */
static void place_operands(const struct cpu *cpu, struct inspected_instruction *instruction)
{
    unsigned in_secondary = is(instruction, "MVCS") ? 1 : is(instruction, "MVCP") ? 2 : 0;
    for (unsigned i = 0; i < instruction->operand_count; i++) {
        struct inspected_operand *operand = &instruction->operands[i];
        if (is(instruction, "MVCIN") && operand->number == 2)
            operand->address = (operand->address + 1 - operand->length) & ADDRESS_24_BITS;
        if (in_secondary ? operand->number == in_secondary
                         : cpu->psw.secondary && operand->use != USE_ADDRESS)
            operand->address |= SECONDARY_SPACE;
    }
}

static void describe_rs(const struct cpu *cpu, struct inspected_instruction *instruction,
                        unsigned r1, unsigned r3)
{
    const struct opcode *opcode = instruction->opcode;
    uint32_t length = opcode->size;
    if (opcode->first == USE_GPRS || opcode->first == USE_CRS)
        length = 4 * (((r3 - r1) & 0xF) + 1);
    else if (length == 0 && opcode->second != USE_ADDRESS)
        length = (uint32_t)__builtin_popcount(r3);
    else
        note_registers(instruction, opcode->first, r3);
    if (opcode->flags & OPCODE_BRANCH)
        note_registers(instruction, USE_GPR, r3 | 1);
    add_field(cpu, instruction, 2, 2, length);
}

static void describe_rr(const struct cpu *cpu, struct inspected_instruction *instruction,
                        unsigned r1, unsigned r2)
{
    if (r2 || !(instruction->opcode->flags & OPCODE_BRANCH))
        note_registers(instruction, instruction->opcode->second, r2);
    if (instruction->opcode->second != USE_PAIR || (r1 | r2) % 2)
        return;
    const uint32_t *gpr = cpu->gpr;
    add_operand(instruction, 1, is(instruction, "MVCL") ? USE_STORE : USE_FETCH,
                gpr[r1] & ADDRESS_24_BITS, gpr[r1 + 1] & ADDRESS_24_BITS);
    add_operand(instruction, 2, USE_FETCH, gpr[r2] & ADDRESS_24_BITS,
                gpr[r2 + 1] & ADDRESS_24_BITS);
}

static void describe_operands(const struct cpu *cpu, struct inspected_instruction *instruction)
{
    const struct opcode *opcode = instruction->opcode;
    unsigned byte = opcode_register_byte(opcode, instruction->bytes);
    unsigned r1 = byte >> 4;
    unsigned r2 = byte & 0xF;
    bool has_table = is(instruction, "TR") || is(instruction, "TRT");
    if (r1 || opcode->code != OPCODE_EX)
        note_registers(instruction, opcode->first, r1);
    switch (opcode->shape) {
    case SHAPE_RR:
    case SHAPE_RRE:
        describe_rr(cpu, instruction, r1, r2);
        break;
    case SHAPE_RS:
        describe_rs(cpu, instruction, r1, r2);
        break;
    case SHAPE_RX:
    case SHAPE_SHIFT:
        add_field(cpu, instruction, 2, 2, opcode->size);
        break;
    case SHAPE_SI:
    case SHAPE_S:
        add_field(cpu, instruction, 1, 2, opcode->size);
        break;
    case SHAPE_SS:
        add_field(cpu, instruction, 1, 2, byte + 1);
        add_field(cpu, instruction, 2, 4, has_table ? TABLE_SIZE : byte + 1);
        break;
    case SHAPE_SSE:
        add_field(cpu, instruction, 1, 2, opcode->size);
        add_field(cpu, instruction, 2, 4, opcode->size);
        break;
    case SHAPE_KEYED:
        describe_keyed(cpu, instruction, r1, r2);
        break;
    case SHAPE_SS2:
    case SHAPE_SRP:
        add_field(cpu, instruction, 1, 2, r1 + 1);
        add_field(cpu, instruction, 2, 4, r2 + 1);
        break;
    default:
        break;
    }
}

static void describe_results(struct inspected_instruction *instruction)
{
    const struct opcode *opcode = instruction->opcode;
    instruction->gprs_set = opcode_gprs_set(opcode, instruction->bytes);
    if (is(instruction, "TRT") || is(instruction, "EDMK"))
        instruction->gprs_set |= 1U << 1;
    if (is(instruction, "TRT") || is(instruction, "IPK"))
        instruction->gprs_set |= 1U << 2;
    if (is(instruction, "PC"))
        instruction->gprs_set |= 1U << 3 | 1U << 4 | 1U << 14;
    if (is(instruction, "TB"))
        instruction->gprs_set |= 1U << 0;
    if (opcode->shape == SHAPE_SSE && opcode->second == USE_UPDATE) /* an assist for a lock */
        instruction->gprs_set |= 1U << 12 | 1U << 13;
    if (instruction->fprs_used && (opcode->flags & OPCODE_SETS_R1))
        instruction->fprs_set = opcode_registers(
            opcode->first, opcode_register_byte(opcode, instruction->bytes) >> 4, 0);
}

static void describe_branch(const struct cpu *cpu, struct inspected_instruction *instruction)
{
    const struct opcode *opcode = instruction->opcode;
    const uint32_t *gpr = cpu->gpr;
    unsigned r1 = instruction->bytes[1] >> 4;
    unsigned r2 = instruction->bytes[1] & 0xFU;
    bool taken = true;
    if (opcode->first == USE_IMMEDIATE)
        taken = r1 << condition_code(cpu->psw.cc) & 8;
    else if (opcode->shape == SHAPE_RS)
        taken = ((int32_t)(gpr[r1] + gpr[r2]) > (int32_t)gpr[r2 | 1]) == is(instruction, "BXH");
    else if (is(instruction, "BCT") || is(instruction, "BCTR"))
        taken = gpr[r1] != 1;
    bool by_register = opcode->shape == SHAPE_RR;
    instruction->branches = taken && (r2 || !by_register);
    if (!by_register)
        instruction->target = instruction->operands[0].address;
    else if (r2)
        instruction->target = gpr[r2] & cpu->psw.address_mask;
}

static bool inspect(const struct machine *machine, uint32_t address, uint8_t modifier,
                    struct inspected_instruction *instruction)
{
    const struct cpu *cpu = cpu_of(machine);
    *instruction = (struct inspected_instruction){.address = address};
    if (address % 2 || !inspect_read(machine, address, instruction->bytes, 2))
        return false;
    instruction->length = instruction_length(instruction->bytes[0]);
    if (!inspect_read(machine, address, instruction->bytes, instruction->length))
        return false;
    instruction->bytes[1] |= modifier;
    instruction->opcode = opcode_of(instruction->bytes, cpu_model_bit(cpu));
    if (!instruction->opcode)
        return true;
    describe_operands(cpu, instruction);
    describe_results(instruction);
    if (cpu->is_370x)
        place_operands(cpu, instruction);
    if (instruction->opcode->flags & OPCODE_BRANCH)
        describe_branch(cpu, instruction);
    return true;
}

bool inspect_instruction(const struct machine *machine, uint32_t address,
                         struct inspected_instruction *instruction)
{
    return inspect(machine, address, 0, instruction);
}

bool inspect_subject(const struct machine *machine, const struct inspected_instruction *execute,
                     struct inspected_instruction *subject)
{
    unsigned r1 = execute->bytes[1] >> 4;
    return execute->opcode && execute->opcode->code == OPCODE_EX &&
           inspect(machine, execute->operands[0].address,
                   r1 ? (uint8_t)cpu_of(machine)->gpr[r1] : 0, subject);
}

/* The PSW. */

struct inspected_psw inspect_psw(const struct machine *machine, uint64_t psw)
{
    bool is_370 = cpu_of(machine)->model == MODEL_370;
    bool extended = psw_is_extended(cpu_of(machine), psw);
    uint8_t mask = (uint8_t)(psw >> PSW_SYSTEM_MASK_SHIFT);
    uint8_t status =
        (uint8_t)(psw >> (extended ? PSW_EXTENDED_STATUS_SHIFT : PSW_BASIC_STATUS_SHIFT));
    struct machine_status common = psw_as_status(cpu_of(machine), psw);
    return (struct inspected_psw){
        .extended = extended,
        .system_mask = mask,
        .io = mask & (extended ? SYSTEM_IO : ~SYSTEM_EXTERNAL),
        .external = mask & SYSTEM_EXTERNAL,
        .translation = common.translating,
        .secondary = extended && cpu_of(machine)->is_370x && (psw & PSW_SECONDARY),
        .per = extended && is_370 && (mask & SYSTEM_PER),
        .wide = psw_is_wide(cpu_of(machine), psw),
        .key = psw >> PSW_KEY_SHIFT & 0xF,
        .amwp = psw >> PSW_AMWP_SHIFT & 0xF,
        .ascii = !is_370 && (psw & PSW_ASCII),
        .machine_check = psw & PSW_MACHINE_CHECK,
        .wait = common.waiting,
        .problem = psw & PSW_PROBLEM,
        .code = extended ? 0 : (uint16_t)(psw >> PSW_CODE_SHIFT),
        .length = extended && is_370 ? 0U : (status & STATUS_LENGTH) >> STATUS_LENGTH_SHIFT,
        .condition = (uint8_t)common.condition,
        .program_mask = status & STATUS_PROGRAM_MASK,
        .address = (uint32_t)common.address,
    };
}

/* Program interruptions. */

const char *inspect_exception_name(uint16_t code)
{
    static const char *const names[] = {
        [EXCEPTION_OPERATION] = "OPERATION EXCEPTION",
        [EXCEPTION_PRIVILEGED_OPERATION] = "PRIVILEGED OPERATION EXCEPTION",
        [EXCEPTION_EXECUTE] = "EXECUTE EXCEPTION",
        [EXCEPTION_PROTECTION] = "PROTECTION EXCEPTION",
        [EXCEPTION_ADDRESSING] = "ADDRESSING EXCEPTION",
        [EXCEPTION_SPECIFICATION] = "SPECIFICATION EXCEPTION",
        [EXCEPTION_DATA] = "DATA EXCEPTION",
        [EXCEPTION_FIXED_OVERFLOW] = "FIXED-POINT OVERFLOW EXCEPTION",
        [EXCEPTION_FIXED_DIVIDE] = "FIXED-POINT DIVIDE EXCEPTION",
        [EXCEPTION_DECIMAL_OVERFLOW] = "DECIMAL OVERFLOW EXCEPTION",
        [EXCEPTION_DECIMAL_DIVIDE] = "DECIMAL DIVIDE EXCEPTION",
        [EXCEPTION_EXPONENT_OVERFLOW] = "EXPONENT OVERFLOW EXCEPTION",
        [EXCEPTION_EXPONENT_UNDERFLOW] = "EXPONENT UNDERFLOW EXCEPTION",
        [EXCEPTION_SIGNIFICANCE] = "SIGNIFICANCE EXCEPTION",
        [EXCEPTION_FLOATING_DIVIDE] = "FLOATING-POINT DIVIDE EXCEPTION",
        [EXCEPTION_SEGMENT_TRANSLATION] = "SEGMENT TRANSLATION EXCEPTION",
        [EXCEPTION_PAGE_TRANSLATION] = "PAGE TRANSLATION EXCEPTION",
        [EXCEPTION_TRANSLATION_SPECIFICATION] = "TRANSLATION SPECIFICATION EXCEPTION",
        [EXCEPTION_SPECIAL_OPERATION] = "SPECIAL OPERATION EXCEPTION",
        [EXCEPTION_ASN_SPECIFICATION] = "ASN TRANSLATION SPECIFICATION EXCEPTION",
        [EXCEPTION_SPACE_SWITCH] = "SPACE SWITCH EVENT",
        [EXCEPTION_PC_SPECIFICATION] = "PC TRANSLATION SPECIFICATION EXCEPTION",
        [EXCEPTION_AFX_TRANSLATION] = "AFX TRANSLATION EXCEPTION",
        [EXCEPTION_ASX_TRANSLATION] = "ASX TRANSLATION EXCEPTION",
        [EXCEPTION_LX_TRANSLATION] = "LX TRANSLATION EXCEPTION",
        [EXCEPTION_EX_TRANSLATION] = "EX TRANSLATION EXCEPTION",
        [EXCEPTION_PRIMARY_AUTHORITY] = "PRIMARY AUTHORITY EXCEPTION",
        [EXCEPTION_SECONDARY_AUTHORITY] = "SECONDARY AUTHORITY EXCEPTION",
    };
    unsigned exception = code & ~(unsigned)EXCEPTION_PER_EVENT;
    if (code == EXCEPTION_PER_EVENT)
        return "PROGRAM EVENT";
    if (exception == EXCEPTION_MONITOR_EVENT)
        return "MONITOR EVENT";
    return exception < COUNT_OF(names) && names[exception] ? names[exception] : "PROGRAM EXCEPTION";
}

/* For a length code of 3, which a decimal subject of EX may leave. */
static bool follows_execute(const struct machine *machine, uint32_t address)
{
    uint8_t bytes[INSTRUCTION_MOST_BYTES];
    if (!machine_read(machine, address - INSTRUCTION_MOST_BYTES, bytes, sizeof bytes))
        return false;
    const struct opcode *opcode = opcode_of(bytes, ON_ALL);
    return bytes[2] == OPCODE_EX && !(opcode && opcode_length(opcode) == sizeof bytes);
}

struct inspected_exception inspect_exception(const struct machine *machine)
{
    const struct cpu *cpu = cpu_of(machine);
    const uint8_t *low = storage_bytes(&cpu->storage, cpu->low_origin);
    uint64_t old_psw = load_be64(low + LOW_OLD_PSWS + sizeof old_psw * INTERRUPTION_PROGRAM);
    struct inspected_psw psw = inspect_psw(machine, old_psw);
    if (psw.extended && cpu->model == MODEL_67)
        psw.code = load_be16(low + LOW_CODES_67 + sizeof psw.code * INTERRUPTION_PROGRAM);
    if (psw.extended && cpu->model == MODEL_370) {
        psw.code = load_be16(low + LOW_PROGRAM_CODE + 2);
        psw.length = low[LOW_PROGRAM_CODE + 1] & 6U;
        unsigned exception = psw.code & ~(unsigned)EXCEPTION_PER_EVENT;

        /* After a space switch the PSW tells only where the instruction led. */
        if (exception_nullifies(exception) || exception == EXCEPTION_SPACE_SWITCH)
            psw.length = 0;
        if (psw.code == EXCEPTION_PER_EVENT)
            return (struct inspected_exception){psw.code, old_psw,
                                                load_be32(low + LOW_PER_ADDRESS)};
    }
    if (psw.length == INSTRUCTION_MOST_BYTES && follows_execute(machine, psw.address))
        psw.length = 4;
    uint32_t instruction = (psw.address - psw.length) & (psw.wide ? UINT32_MAX : ADDRESS_24_BITS);
    return (struct inspected_exception){psw.code, old_psw, instruction};
}

uint16_t inspect_looping_exception(const struct machine *machine)
{
    return cpu_of(machine)->fault;
}
