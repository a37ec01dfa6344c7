/* What the toy's instructions look like, and what each would do. */
#include <string.h>

#include "emu/base/bytes.h"
#include "t/emu/toy/private.h"

static const struct operation {
    const char *mnemonic;
    char r;          /* the letter of the register that r names, if any */
    unsigned length; /* of its operand in storage */
    bool stores;
    bool is_branch;
} operations[TOY_OPCODES] = {
    [TOY_LOAD] = {"LOAD", 'R', .length = WORD},
    [TOY_STORE] = {"STORE", 'R', .length = WORD, .stores = true},
    [TOY_ADD] = {"ADD", 'R', .length = WORD},
    [TOY_BNZ] = {"BNZ", 'R', .is_branch = true},
    [TOY_CALL] = {"CALL", 'B', .is_branch = true},
    [TOY_PUT] = {"PUT", .length = LINE_SIZE},
    [TOY_GET] = {"GET", .length = LINE_SIZE, .stores = true},
    [TOY_RET] = {"RET", 'B', .is_branch = true},
    [TOY_MCL] = {.mnemonic = "MCL"},
    [TOY_RTT] = {.mnemonic = "RTT"},
    [TOY_ASK] = {.mnemonic = "ASK"},
    [TOY_HALT] = {.mnemonic = "HALT"},
};

/* Bytes that are no instruction get the row without a mnemonic. */
static const struct operation *operation_of(const uint8_t *code)
{
    const struct operation *operation = &operations[code[0] < TOY_OPCODES ? code[0] : 0];
    unsigned r = code[1] >> 4;

    if (operation->r && (r == 0 || r > LAST_REGISTER))
        return operations;
    return code[0] == TOY_MCL || (code[1] & 0xF) <= LAST_REGISTER ? operation : operations;
}

static bool has_address(const uint8_t *code)
{
    return operation_of(code)->mnemonic && code[0] < TOY_RET;
}

struct instruction_shape toy_shape(const struct machine *machine, const uint8_t *code)
{
    (void)machine;
    return (struct instruction_shape){has_address(code) ? 2 * WORD : WORD, code[0],
                                      code[0] == TOY_MCL ? code[1] : NO_SERVICE};
}

struct instruction_kind toy_kind(const uint8_t *code)
{
    return (struct instruction_kind){operation_of(code)->mnemonic, operation_of(code)->is_branch};
}

void toy_inspect(const struct machine *machine, struct instruction *instruction)
{
    const struct processor *processor = &toy_of(machine)->processor;
    const uint16_t *bases = processor->registers[TOY_BASE];
    uint8_t *code = instruction->code;

    if (!instruction_fetch(machine, instruction->address, processor->file != 0, code))
        return;
    const struct operation *operation = operation_of(code);
    unsigned r = code[1] >> 4;
    instruction->length = toy_shape(machine, code).length;
    instruction->calls = operation->mnemonic && (code[0] == TOY_CALL || code[0] == TOY_MCL);
    if (has_address(code)) {
        uint64_t address = address_in_word(machine, load_be16(code + WORD) + bases[code[1] & 0xF]);
        instruction->operands[instruction->operand_count++] =
            (struct storage_operand){address, operation->length, operation->stores};
    }
    if (operation->is_branch) {
        instruction->is_branch = true;
        instruction->branches = code[0] != TOY_BNZ || processor->registers[TOY_DATA][r] != 0;
        instruction->target = code[0] == TOY_RET ? address_in_word(machine, bases[r])
                                                 : instruction->operands[0].address;
    }
}

void toy_disassemble(const struct machine *machine, uint64_t address, const uint8_t *code,
                     struct buffer *out)
{
    const struct operation *operation = operation_of(code);

    (void)machine;
    (void)address;
    buffer_add_text(out, operation->mnemonic ? operation->mnemonic : "?");
    if (code[0] == TOY_MCL)
        buffer_printf(out, " %u", code[1]);
    if (operation->r)
        buffer_printf(out, " %c%u", operation->r, code[1] >> 4);
    if (!has_address(code))
        return;
    buffer_printf(out, "%c%04X", operation->r ? ',' : ' ', load_be16(code + WORD));
    if (code[1] & 0xF)
        buffer_printf(out, "(B%u)", code[1] & 0xF);
}

const char *toy_opcode_name(uint16_t opcode)
{
    return opcode < TOY_OPCODES ? operations[opcode].mnemonic : NULL;
}

bool toy_opcode_named(const char *mnemonic, uint16_t *opcode)
{
    for (*opcode = TOY_LOAD; *opcode < TOY_OPCODES; ++*opcode)
        if (strcmp(operations[*opcode].mnemonic, mnemonic) == 0)
            return true;
    return false;
}
