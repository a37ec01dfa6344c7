/* From the bytes of a later instruction to its op. */
#include "emu/s360/cpu/operand.h"
#include "emu/s360/cpu/step.h"

static bool ends_with(const char *text, const char *ending)
{
    size_t length = strlen(text);
    return length > strlen(ending) && strcmp(text + length - strlen(ending), ending) == 0;
}

struct phrase later_behaviour_name(const struct opcode *opcode)
{
    size_t length = strlen(opcode->mnemonic);
    if (opcode->shape == SHAPE_RIL_RELATIVE && ends_with(opcode->mnemonic, "RL"))
        length -= strlen("RL");
    else if (opcode->shape == SHAPE_RIL_RELATIVE || ends_with(opcode->mnemonic, "Y") ||
             opcode_is_among(opcode, "STCKF"))
        length--;
    if (opcode_is_among(opcode, "MFY"))
        length = strlen("M");
    return phrase_of("%.*s", (int)length, opcode->mnemonic);
}

/* The handlers that come before an older one. */

static void add_long_displacement(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->gpr[SCRATCH_REGISTER] = cpu->gpr[op->base2] + op->immediate;
    op->plain(cpu, op, left, cc);
}

static void find_relative_address(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->gpr[SCRATCH_REGISTER] = cpu_address_of(cpu, op) + op->immediate;
    op->plain(cpu, op, left, cc);
}

static void find_relative_word(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    if ((op->offset + op->immediate) % sizeof(uint32_t) == 0) {
        find_relative_address(cpu, op, left, cc);
        return;
    }
    cpu->fault = EXCEPTION_SPECIFICATION;
    cpu_fault(cpu, op, left, cc);
}

/* Operands. */

static uint8_t address_register(unsigned number)
{
    return (uint8_t)(number ? number : NO_REGISTER);
}

static void set_distance(struct op *op, uint32_t distance)
{
    op->base = (uint8_t)(distance >> 16);
    op->displacement = (uint16_t)distance;
}

/* Returns the handler that must come first, or null. */
static handler *decode_relative(const struct opcode *opcode, int32_t halfwords, struct op *op)
{
    uint32_t distance = 2 * (uint32_t)halfwords;
    if (opcode->flags & OPCODE_BRANCH) {
        set_distance(op, distance);
        return NULL;
    }
    op->immediate = distance;
    op->base = SCRATCH_REGISTER;
    op->r2 = NO_REGISTER;
    return opcode->size == sizeof(uint32_t) ? find_relative_word : find_relative_address;
}

/* The same. */
static handler *decode_address(const struct operand *operand, struct operand_value value,
                               struct op *op)
{
    enum {
        FIRST_AT = 16,
        SHORT_DISPLACEMENT = 0xFFF,
    };
    uint16_t displacement = (uint16_t)(value.number & SHORT_DISPLACEMENT);
    if (operand->kind == OPERAND_INDEXED)
        op->r2 = address_register(value.extra);
    if (operand->kind == OPERAND_FIELD)
        op->r1 = (uint8_t)value.extra;
    if (operand->at != FIRST_AT) {
        op->base2 = address_register(value.base);
        op->displacement2 = displacement;
        return NULL;
    }
    op->base = address_register(value.base);
    op->displacement = displacement;
    if (value.number == displacement)
        return NULL;
    op->base2 = op->base;
    op->base = SCRATCH_REGISTER;
    op->immediate = (uint32_t)(value.number - displacement);
    return add_long_displacement;
}

static void decode_number(const struct opcode *opcode, const struct operand *operand,
                          int32_t number, struct op *op)
{
    bool third_register =
        operand->kind == OPERAND_REGISTER && operand->number == 3 && opcode->second == USE_GPR;
    if (operand->number == 1 || opcode->shape == SHAPE_SIY)
        op->r1 = (uint8_t)number;
    else if (operand->kind == OPERAND_MASK)
        op->mask = (unsigned)number & 0xF;
    else if (third_register)
        op->r3 = (uint8_t)number;
    else if (operand->kind == OPERAND_REGISTER || (opcode->flags & OPCODE_BRANCH))
        op->r2 = (uint8_t)number;
    else
        op->immediate = (uint32_t)number;
}

static unsigned variant_of(const struct behaviour *behaviour, const struct op *op)
{
    if (behaviour->variants == VARIANTS_BY_MASK)
        return op->r1;
    return behaviour->variants == VARIANTS_BY_INDEX && op->r2 != NO_REGISTER;
}

bool later_decode(const struct opcode *opcode, const struct behaviour *behaviour,
                  const uint8_t *bytes, struct op *op)
{
    struct operand_list operands = operands_of(opcode);
    handler *first = NULL;
    bool valid = true;
    *op = (struct op){.offset = op->offset, .length = opcode_length(opcode) % 8};
    for (unsigned i = 0; i < operands.count; i++) {
        const struct operand *operand = &operands.items[i];
        struct operand_value value = operand_get(operand, bytes);
        if (operand->kind == OPERAND_RELATIVE)
            first = decode_relative(opcode, value.number, op);
        else if (operand->kind >= OPERAND_BASED)
            first = decode_address(operand, value, op);
        else
            decode_number(opcode, operand, value.number, op);
        valid = valid && !((unsigned)value.number & decode_refused_bits(operand->use));
    }
    op->run = behaviour->handlers[variant_of(behaviour, op)];
    if (first) {
        op->plain = op->run;
        op->run = first;
    }
    return valid;
}

bool later_falls_through(instruction_text text)
{
    enum {
        JUMP = 0xA7F4,
        JUMP_LONG = 0xC0F4,
    };
    uint64_t start = text >> 48;
    return start != JUMP && start != JUMP_LONG && start != OPCODE_PR;
}

bool later_adapt_subject(struct cpu *cpu, instruction_text text, uint32_t address)
{
    uint8_t bytes[sizeof text];
    store_be64(bytes, text);
    const struct opcode *opcode = opcode_of(bytes, cpu_model_bit(cpu));
    struct operand_list operands = opcode ? operands_of(opcode) : (struct operand_list){0};
    if (!opcode || !operand_of_kind(&operands, OPERAND_RELATIVE))
        return true;
    struct op *op = cpu->executed;
    uint32_t distance = address - cpu_address_of(cpu, op);
    if (opcode->flags & OPCODE_BRANCH)
        set_distance(op, later_distance(op) + distance);
    else
        op->immediate += distance;
    return opcode->code != OPCODE_EXRL;
}
