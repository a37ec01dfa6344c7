/* What an instruction would do, as the registers now stand. */
#include <string.h>

#include "emu/debraine/private.h"

enum {
    TABLE_SIZE = 256,
    OPCODE_TR = 0xDC,
    OPCODE_TRT = 0xDD,
    OPCODE_BXH = 0x86,
};

struct inspection {
    uint32_t gpr[PAIRED_REGISTERS]; /* with pair 0 at the instruction */
    const struct opcode *opcode;
    struct debraine_fields fields;
};

static uint64_t address_of(const struct inspection *found, const struct address_field *field)
{
    const uint32_t *base = &found->gpr[(size_t)2 * field->base];
    uint32_t index = field->index ? found->gpr[field->index] : 0;
    return symbolic_address(base[0], field->local + index + (field->starred ? base[1] : 0));
}

static uint32_t length_of(const struct inspection *found, unsigned index)
{
    const struct debraine_fields *fields = &found->fields;
    const struct opcode *opcode = found->opcode;
    if (opcode->size)
        return opcode->size;
    switch (opcode->shape) {
    case SHAPE_RS:
        return 4 * ((uint32_t)(fields->r2 - fields->r1) % PAIRED_REGISTERS + 1);
    case SHAPE_RX:
        return found->gpr[fields->r1 | 1] <= MOST_BLOCKS ? 8 * found->gpr[fields->r1 | 1] : 0;
    case SHAPE_SS2:
        return (index ? fields->byte & 0xFU : fields->byte >> 4U) + 1;
    case SHAPE_SSE:
        return symbolic_local(address_of(found, &fields->addresses[1]));
    default:
        return index && (fields->code == OPCODE_TR || fields->code == OPCODE_TRT)
                   ? TABLE_SIZE
                   : fields->byte + 1U;
    }
}

static void add_operands(const struct inspection *found, struct instruction *instruction)
{
    const struct opcode *opcode = found->opcode;
    unsigned count = opcode->shape == SHAPE_SSE ? 1 : instruction->length / 4 - 1;
    for (unsigned i = 0; i < count; i++) {
        enum operand_use use =
            i == 0 && opcode->first >= USE_ADDRESS ? opcode->first : opcode->second;
        instruction->operands[instruction->operand_count++] = (struct storage_operand){
            .address = address_of(found, &found->fields.addresses[i]),
            .length = use >= USE_FETCH ? length_of(found, i) : 0,
            .stored = use >= USE_STORE,
        };
    }
}

static bool is_taken(const struct inspection *found, unsigned condition_code)
{
    const struct debraine_fields *fields = &found->fields;
    const uint32_t *gpr = found->gpr;
    if (found->opcode->shape == SHAPE_RR && !fields->r2)
        return false;
    if (found->opcode->first == USE_IMMEDIATE)
        return (unsigned)fields->r1 << condition_code & 8;
    if (found->opcode->shape == SHAPE_RS)
        return ((int32_t)(gpr[fields->r1] + gpr[fields->r2]) > (int32_t)gpr[fields->r2 | 1]) ==
               (fields->code == OPCODE_BXH);
    return fields->code == OPCODE_BAL || fields->code == OPCODE_BALR || gpr[fields->r1] != 1;
}

static void add_branch(struct inspection *found, unsigned condition_code,
                       struct instruction *instruction)
{
    const struct debraine_fields *fields = &found->fields;
    found->gpr[1] += instruction->length; /* as data, 0' is past the instruction */
    instruction->is_branch = true;
    instruction->branches = is_taken(found, condition_code);
    instruction->calls =
        instruction->branches && (fields->code == OPCODE_BAL || fields->code == OPCODE_BALR);
    instruction->target = instruction->operands[0].address;
    if (found->opcode->shape == SHAPE_RR)
        instruction->target = symbolic_address(found->gpr[fields->r2 % 2 ? 0 : fields->r2],
                                               found->gpr[fields->r2 | 1]);
}

void debraine_inspect(const struct machine *machine, struct instruction *instruction)
{
    const struct processor *cpu = processor_of(machine);
    struct inspection found;
    operand_address address;
    uint8_t code[LONGEST_INSTRUCTION];
    if (!debraine_name_of(cpu, instruction->address, &address) || address % 4 != 0 ||
        !instruction_fetch(machine, symbolic_of(address), true, code))
        return;
    memcpy(instruction->code, code, sizeof code);
    instruction->length = debraine_length(code[0]);
    found.opcode = debraine_decode(code, &found.fields);
    if (!found.opcode)
        return;
    memcpy(found.gpr, cpu->gpr, sizeof found.gpr);
    pair_set(found.gpr, address);
    add_operands(&found, instruction);
    instruction->calls = code[0] == OPCODE_SVC || found.opcode->shape == SHAPE_SSE;
    instruction->executes = code[0] == OPCODE_EX;
    if (found.opcode->flags & OPCODE_BRANCH)
        add_branch(&found, condition_code(cpu->cc), instruction);
}
