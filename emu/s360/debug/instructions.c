#include "emu/s360/debug/instructions.h"

#include <string.h>

#include "emu/s360/asm/disassemble.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/debug/inspect.h"

/* A later instruction on an older model, where it is far more likely to be data. */
static bool is_foreign(const struct machine *machine, const uint8_t *code)
{
    if (cpu_of(machine)->is_370x)
        return false;
    const struct opcode *opcode = opcode_of(code, ON_370X);
    return opcode && (opcode->flags & OPCODE_LATER);
}

struct instruction_shape s360_shape(const struct machine *machine, const uint8_t *code)
{
    (void)machine;
    return (struct instruction_shape){
        .length = instruction_length(code[0]),
        .opcode = opcode_code_in(code),
        .service = code[0] == OPCODE_SVC ? code[1] : NO_SERVICE,
    };
}

struct instruction_kind s360_kind(const uint8_t *code)
{
    const struct opcode *opcode = opcode_of(code, ON_ALL);
    if (!opcode)
        return (struct instruction_kind){0};
    return (struct instruction_kind){opcode->mnemonic, opcode->flags & OPCODE_BRANCH};
}

/* SVC or PC; or a branch that links. BAKR does so only if R1 is 0. */
static bool is_call(const struct inspected_instruction *found)
{
    const struct opcode *opcode = found->opcode;
    return opcode->code == OPCODE_SVC || opcode->code == OPCODE_PC ||
           (found->branches && inspect_links(opcode, found->bytes));
}

void s360_inspect(const struct machine *machine, struct instruction *instruction)
{
    struct inspected_instruction found;
    if (instruction->address > UINT32_MAX ||
        !inspect_instruction(machine, (uint32_t)instruction->address, &found))
        return;
    instruction->length = found.length;
    memcpy(instruction->code, found.bytes, found.length);
    if (!found.opcode)
        return;
    instruction->operand_count = found.operand_count;
    for (unsigned i = 0; i < found.operand_count; i++) {
        const struct inspected_operand *operand = &found.operands[i];
        instruction->operands[i] =
            (struct storage_operand){operand->address, operand->length, operand->use >= USE_STORE};
    }
    instruction->is_branch = found.opcode->flags & OPCODE_BRANCH;
    instruction->branches = found.branches;
    instruction->target = found.target;
    instruction->calls = is_call(&found);
    instruction->executes = opcode_executes(found.opcode->code);
}

void s360_disassemble(const struct machine *machine, uint64_t address, const uint8_t *code,
                      struct buffer *out)
{
    (void)address;
    if (is_foreign(machine, code))
        disassemble_as_constant(code, out);
    else
        disassemble(code, out);
}

void s360_trace(const uint8_t *code, const struct registers *before, struct buffer *out)
{
    uint32_t gprs[GPR_COUNT];
    for (unsigned n = 0; before && n < GPR_COUNT; n++)
        gprs[n] = (uint32_t)before->values[REGISTER_GPR][n];
    const struct opcode *opcode = opcode_of(code, ON_ALL);
    disassemble_fields(code, before ? (uint32_t)before->status.address : 0, before ? gprs : NULL,
                       before && before->status.translating, out);
    if (!opcode || !opcode_branches_on_condition(opcode))
        return;
    if (before)
        buffer_printf(out, " TEST CONDITION CODE=%u", before->status.condition);
    buffer_printf(out, " M1=%u", code[1] >> 4U);
}

const char *s360_opcode_name(uint16_t code)
{
    const struct opcode *opcode = opcode_with_code(code);
    return opcode ? opcode->mnemonic : NULL;
}

bool s360_opcode_named(const char *mnemonic, uint16_t *code)
{
    const struct opcode *opcode = opcode_named(mnemonic);
    if (opcode)
        *code = opcode->code;
    return opcode != NULL;
}
