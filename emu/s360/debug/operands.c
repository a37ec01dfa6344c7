/* The part of inspect.h that tells what an instruction would now use, alter and branch to. */
#include "emu/s360/cpu/branch.h"
#include "emu/s360/cpu/operand.h"
#include "emu/s360/debug/inspect.h"

enum {
    TABLE_SIZE = 256,
    LONGEST_FIELD = 256,
};

static bool is(const struct inspected_instruction *instruction, const char *mnemonics)
{
    return opcode_is_among(instruction->opcode, mnemonics);
}

/* The number in the operand that the manual counts so; zero if there is none. */
static unsigned number_in(const struct inspected_instruction *instruction, unsigned number)
{
    struct operand_list operands = operands_of(instruction->opcode);
    for (unsigned i = 0; i < operands.count; i++) {
        if (operands.items[i].number == number)
            return (unsigned)operand_get(&operands.items[i], instruction->bytes).number;
    }
    return 0;
}

/* Registers. */

/* There, 0 stands for no register. */
static bool may_be_none(const struct inspected_instruction *instruction, unsigned number)
{
    const struct opcode *opcode = instruction->opcode;
    bool by_register = opcode->shape == SHAPE_RR || opcode->shape == SHAPE_RRE;
    return number == 1 ? is(instruction, "EX EXRL BSM BAKR")
                       : by_register && (opcode->flags & OPCODE_BRANCH);
}

static void note_registers(struct inspected_instruction *instruction, const struct operand *operand)
{
    const struct opcode *opcode = instruction->opcode;
    unsigned number = (unsigned)operand_get(operand, instruction->bytes).number;
    enum operand_use use = operand->use;
    if (operand_selects_bytes(opcode, operand) ||
        (!number && may_be_none(instruction, operand->number)))
        return;
    unsigned last = opcode_register_byte(opcode, instruction->bytes) & 0xFU;
    uint16_t registers = opcode_registers(use, number, last);
    if (operand->number == 3 && (opcode->flags & OPCODE_BRANCH))
        registers |= (uint16_t)(1U << (number | 1)); /* the limit */
    if (use == USE_GPR || use == USE_PAIR || use == USE_GPRS)
        instruction->gprs_used |= registers;
    if (use == USE_SHORT || use == USE_LONG || use == USE_EXTENDED)
        instruction->fprs_used |= registers;
}

static void describe_results(struct inspected_instruction *instruction)
{
    const struct opcode *opcode = instruction->opcode;
    instruction->gprs_set = opcode_gprs_set(opcode, instruction->bytes);
    if (is(instruction, "TRT TRTR EDMK"))
        instruction->gprs_set |= 1U << 1;
    if (is(instruction, "TRT TRTR IPK"))
        instruction->gprs_set |= 1U << 2;
    if (is(instruction, "PC"))
        instruction->gprs_set |= 1U << 3 | 1U << 4 | 1U << 14;
    if (is(instruction, "TB"))
        instruction->gprs_set |= 1U << 0;
    if (opcode->shape == SHAPE_SSE && opcode->second == USE_UPDATE) /* an assist for a lock */
        instruction->gprs_set |= 1U << 12 | 1U << 13;
    if (instruction->fprs_used && (opcode->flags & OPCODE_SETS_R1))
        instruction->fprs_set = opcode_registers(opcode->first, number_in(instruction, 1), 0);
}

/* Storage. */

static void add_operand(struct inspected_instruction *instruction, unsigned number,
                        enum operand_use use, uint32_t address, uint32_t length)
{
    instruction->operands[instruction->operand_count++] =
        (struct inspected_operand){number, use, address, use == USE_ADDRESS ? 0 : length};
}

static uint32_t length_of(const struct cpu *cpu, const struct inspected_instruction *instruction,
                          const struct operand *operand)
{
    const struct opcode *opcode = instruction->opcode;
    unsigned byte = instruction->bytes[1];
    if (operand->kind == OPERAND_FIELD)
        return operand_get(operand, instruction->bytes).extra + 1;
    if (opcode->size)
        return opcode->size;
    if (opcode->shape == SHAPE_SS)
        return is(instruction, "TR TRT TRTR") ? TABLE_SIZE : byte + 1;
    if (opcode->shape == SHAPE_KEYED)
        return cpu->gpr[byte >> 4] < LONGEST_FIELD ? cpu->gpr[byte >> 4] : LONGEST_FIELD;
    if (opcode->first == USE_GPR)
        return (uint32_t)__builtin_popcount(byte & 0xF);
    return 4 * (((byte - (byte >> 4)) & 0xF) + 1);
}

static void note_address(const struct cpu *cpu, struct inspected_instruction *instruction,
                         const struct operand *operand)
{
    struct operand_value value = operand_get(operand, instruction->bytes);
    unsigned index = operand->kind == OPERAND_INDEXED ? value.extra : 0;
    instruction->gprs_used |= (uint16_t)((1U << value.base | 1U << index) & ~1U);
    if (operand->kind == OPERAND_COUNTED)
        instruction->gprs_used |= (uint16_t)(1U << value.extra);
    uint32_t address =
        operand_address_in(operand, instruction->bytes, instruction->address, cpu->gpr);
    if (!is(instruction, "MVCLE CLCLE")) /* whose address is only the padding */
        add_operand(instruction, operand->number, operand->use, address & cpu->psw.address_mask,
                    length_of(cpu, instruction, operand));
}

/* With its ending byte; at most what one execution takes. */
static uint32_t string_length(const struct cpu *cpu, uint32_t address)
{
    uint32_t length = 1;
    for (uint8_t byte; length < BLOCK_SIZE && inspect_read(&cpu->machine, address++, &byte, 1) &&
                       byte != (uint8_t)cpu->gpr[0];)
        length++;
    return length;
}

/* The operands whose addresses are in registers. */
static void note_pointers(const struct cpu *cpu, struct inspected_instruction *instruction)
{
    unsigned byte = opcode_register_byte(instruction->opcode, instruction->bytes);
    const uint32_t *one = &cpu->gpr[byte >> 4];
    const uint32_t *two = &cpu->gpr[byte & 0xF];
    uint32_t first = *one & ADDRESS_24_BITS;
    uint32_t second = *two & ADDRESS_24_BITS;
    enum operand_use use = is(instruction, "CLCL CLCLE CLST") ? USE_FETCH : USE_STORE;
    if (is(instruction, "MVCL CLCL MVCLE CLCLE") && !(byte & 0x11)) {
        uint32_t lengths = is(instruction, "MVCL CLCL") ? ADDRESS_24_BITS : UINT32_MAX;
        add_operand(instruction, 1, use, first, one[1] & lengths);
        add_operand(instruction, 2, USE_FETCH, second, two[1] & lengths);
    } else if (is(instruction, "MVST CLST")) {
        add_operand(instruction, 1, use, first,
                    string_length(cpu, use == USE_STORE ? second : first));
        add_operand(instruction, 2, USE_FETCH, second, string_length(cpu, second));
    } else if (is(instruction, "SRST")) {
        add_operand(instruction, 2, USE_FETCH, second, (first - second) & ADDRESS_24_BITS);
    } else if (is(instruction, "CKSM") && !(byte & 0x01)) {
        add_operand(instruction, 2, USE_FETCH, second, two[1]);
    } else if (is(instruction, "TRE") && !(byte & 0x10)) {
        add_operand(instruction, 1, USE_UPDATE, first, one[1]);
        add_operand(instruction, 2, USE_FETCH, second, TABLE_SIZE);
    } else if (is(instruction, "TROO TROT TRTO TRTT") && !(byte & 0x10)) {
        uint32_t count = one[1] / (is(instruction, "TRTO TRTT") ? 2 : 1);
        add_operand(instruction, 1, use, first, count * (is(instruction, "TROT TRTT") ? 2 : 1));
        add_operand(instruction, 2, USE_FETCH, second, one[1]);
    }
    if (is(instruction, "MVST CLST SRST TRE TROO TROT TRTO TRTT"))
        instruction->gprs_used |= 1U << 0;
}

/* What only the 370x does to the address of an operand. */
static void place_operands(const struct cpu *cpu, struct inspected_instruction *instruction)
{
    unsigned in_secondary = is(instruction, "MVCS") ? 1 : is(instruction, "MVCP") ? 2 : 0;
    unsigned leftwards = is(instruction, "TRTR") ? 1 : is(instruction, "MVCIN") ? 2 : 0;
    for (unsigned i = 0; i < instruction->operand_count; i++) {
        struct inspected_operand *operand = &instruction->operands[i];
        if (operand->number == leftwards)
            operand->address = (operand->address + 1 - operand->length) & ADDRESS_24_BITS;
        if (in_secondary ? operand->number == in_secondary
                         : cpu->psw.secondary && operand->use != USE_ADDRESS)
            operand->address |= SECONDARY_SPACE;
    }
}

static void describe_operands(const struct cpu *cpu, struct inspected_instruction *instruction)
{
    struct operand_list operands = operands_of(instruction->opcode);
    for (unsigned i = 0; i < operands.count; i++) {
        if (operands.items[i].kind == OPERAND_REGISTER)
            note_registers(instruction, &operands.items[i]);
        else if (operands.items[i].kind >= OPERAND_RELATIVE)
            note_address(cpu, instruction, &operands.items[i]);
    }
    if (instruction->opcode->first == USE_PAIR || (instruction->opcode->flags & OPCODE_LATER))
        note_pointers(cpu, instruction);
    if (cpu->is_370x)
        place_operands(cpu, instruction);
}

/* Branches. */

/* Of CRJ and its kin. */
static bool comparison_holds(const struct cpu *cpu, const struct inspected_instruction *instruction)
{
    uint32_t first = cpu->gpr[number_in(instruction, 1)];
    uint32_t second = number_in(instruction, 2);
    if (instruction->opcode->second == USE_GPR)
        second = cpu->gpr[second];
    return selects(number_in(instruction, 3), is(instruction, "CLRJ CLRB CLIJ CLIB")
                                                  ? (int64_t)first - second
                                                  : (int64_t)(int32_t)first - (int32_t)second);
}

static bool is_taken(const struct cpu *cpu, const struct inspected_instruction *instruction)
{
    const uint32_t *gpr = cpu->gpr;
    unsigned r1 = number_in(instruction, 1);
    unsigned r3 = number_in(instruction, 3);
    if (opcode_branches_on_condition(instruction->opcode))
        return selects(r1, cpu->psw.cc);
    if (is(instruction, "BXH BXLE BRXH BRXLE"))
        return ((int32_t)(gpr[r1] + gpr[r3]) > (int32_t)gpr[r3 | 1]) == is(instruction, "BXH BRXH");
    if (is(instruction, "BCT BCTR BRCT"))
        return gpr[r1] != 1;
    return instruction->opcode->shape < SHAPE_RRJ || comparison_holds(cpu, instruction);
}

static void describe_branch(const struct cpu *cpu, struct inspected_instruction *instruction)
{
    unsigned r2 = number_in(instruction, 2);
    if (instruction->opcode->code == OPCODE_PR && cpu->later.depth > 0)
        instruction->target = cpu->later.stack[cpu->later.depth - 1].return_address;
    else if (instruction->operand_count > 0)
        instruction->target = instruction->operands[0].address;
    else if (r2)
        instruction->target = cpu->gpr[r2] & cpu->psw.address_mask;
    else
        return;
    instruction->branches = is_taken(cpu, instruction);
}

bool inspect_links(const struct opcode *opcode, const uint8_t *code)
{
    return opcode_is_among(opcode, "BAL BALR BAS BASR BASSM BRAS BRASL") ||
           (opcode->code == OPCODE_BAKR && opcode_register_byte(opcode, code) >> 4 == 0);
}

/* Whole instructions. */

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
    return execute->opcode && opcode_executes(execute->opcode->code) &&
           inspect(machine, execute->operands[0].address,
                   r1 ? (uint8_t)cpu_of(machine)->gpr[r1] : 0, subject);
}
