#include "emu/s360/debug/inspect.h"

#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/translate.h"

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
        [EXCEPTION_STACK_FULL] = "STACK FULL EXCEPTION",
        [EXCEPTION_STACK_EMPTY] = "STACK EMPTY EXCEPTION",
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
    const struct opcode *opcode = opcode_of(bytes, cpu_model_bit(cpu_of(machine)) | ON_360 | ON_67);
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
