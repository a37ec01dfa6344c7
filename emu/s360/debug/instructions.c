#include "emu/s360/debug/instructions.h"

#include <string.h>

#include "emu/s360/asm/disassemble.h"
#include "emu/s360/debug/inspect.h"

struct instruction_shape s360_shape(const struct machine *machine, const uint8_t *code)
{
    (void)machine;
    bool two_bytes = code[0] == OPCODE_TWO_BYTES || code[0] == OPCODE_TWO_FIELDS;
    return (struct instruction_shape){
        .length = instruction_length(code[0]),
        .opcode = (uint16_t)(two_bytes ? code[0] << 8 | code[1] : code[0]),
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

/* SVC or PC; or BAL, BALR, BAS or BASR, if it branches. */
static bool is_call(const struct inspected_instruction *found)
{
    const struct opcode *opcode = found->opcode;
    return opcode->code == OPCODE_SVC || opcode->code == OPCODE_PC ||
           (found->branches && strncmp(opcode->mnemonic, "BA", 2) == 0);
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
    instruction->executes = found.opcode->code == OPCODE_EX;
}

void s360_disassemble(const struct machine *machine, uint64_t address, const uint8_t *code,
                      struct buffer *out)
{
    (void)machine;
    (void)address;
    disassemble(code, out);
}

void s360_trace(const uint8_t *code, const struct registers *before, struct buffer *out)
{
    uint32_t gprs[GPR_COUNT];
    for (unsigned n = 0; before && n < GPR_COUNT; n++)
        gprs[n] = (uint32_t)before->values[REGISTER_GPR][n];
    disassemble_fields(code, before ? gprs : NULL, before && before->status.translating, out);
    if (code[0] != OPCODE_BC && code[0] != OPCODE_BCR)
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
