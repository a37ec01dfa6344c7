#include "emu/base/memory.h"
#include "emu/cpu/cpu.h"
#include "emu/cpu/dispatch.h"
#include "emu/cpu/opcode.h"

static void invalid_operation(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    if (cpu->escapes) {
        cpu->activity = CPU_DIAGNOSING;
        cpu->diagnose = (struct machine_diagnose){.escape = true};
        memcpy(cpu->diagnose.text, op->text, instruction_length(op->text[0]));
        cpu->diagnose_length = op->length;
        cpu_pause(cpu, op + 1, left - 1, cc);
        return;
    }
    cpu->fault = EXCEPTION_OPERATION;
    cpu_fault(cpu, op, left, cc);
}

static void invalid_register(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->fault = EXCEPTION_SPECIFICATION;
    cpu_fault(cpu, op, left, cc);
}

static const struct behaviour *behaviour_of(const struct opcode *opcode)
{
    static const struct behaviour *const *const families[] = {
        fixed_behaviours,    logical_behaviours, branch_behaviours,     character_behaviours,
        control_behaviours,  decimal_behaviours, peripheral_behaviours, edit_behaviours,
        floating_behaviours, long_behaviours,    extended_behaviours,
    };
    for (size_t family = 0; family < COUNT_OF(families); family++) {
        for (const struct behaviour *const *row = families[family]; *row; row++) {
            const char *mnemonic = (*row)->mnemonic;
            if (mnemonic[0] == opcode->mnemonic[0] && strcmp(mnemonic, opcode->mnemonic) == 0)
                return *row;
        }
    }
    return NULL;
}

static unsigned refused_bits(enum operand_use use)
{
    switch (use) {
    case USE_PAIR:
        return 0x1;
    case USE_SHORT:
    case USE_LONG:
        return 0x9;
    case USE_EXTENDED:
        return 0xB;
    default:
        return 0;
    }
}

static NEVER_INLINE struct decoding look_up(const struct cpu *cpu, const uint8_t *bytes)
{
    static handler *const refusal[] = {invalid_operation};
    const struct opcode *opcode = opcode_of(bytes, 1U << cpu->model);
    const struct behaviour *behaviour = opcode ? behaviour_of(opcode) : NULL;
    if (!behaviour)
        return (struct decoding){.handlers = refusal, .shape = SHAPE_NONE};

    unsigned first = refused_bits(opcode->first);
    unsigned second = refused_bits(opcode->second);
    if (opcode->shape == SHAPE_RS)
        second = first;
    return (struct decoding){
        .handlers = behaviour->handlers,
        .variants = (uint8_t)behaviour->variants,
        .shape = (uint8_t)opcode->shape,
        .privileged = opcode->flags & OPCODE_PRIVILEGED,
        .refused_registers = (uint8_t)(first << 4 | second),
    };
}

ALWAYS_INLINE struct decoding decoding_of(struct cpu *cpu, const uint8_t *bytes)
{
    struct decoding *known = &cpu->decoder.by_first_byte[bytes[0]];
    if (LIKELY(known->handlers))
        return *known;
    struct decoding decoding = look_up(cpu, bytes);
    if (!opcode_takes_two_bytes(bytes[0]))
        *known = decoding;
    return decoding;
}

static uint8_t address_register(unsigned number)
{
    return (uint8_t)(number ? number : NO_REGISTER);
}

static unsigned variant_of(const struct decoding *decoding, const struct op *op)
{
    bool indexed = decoding->shape == SHAPE_RX && op->r2 != NO_REGISTER;
    switch (decoding->variants) {
    case VARIANTS_BY_INDEX:
        return indexed;
    case VARIANTS_BY_MASK:
        return indexed ? BRANCH_MASKS : op->r1;
    case VARIANTS_BY_LENGTH:
        return op->r1 >= SHORT_FIELD;
    default:
        return 0;
    }
}

void decode(struct cpu *cpu, const uint8_t *bytes, struct op *op)
{
    struct decoding decoding = decoding_of(cpu, bytes);
    enum opcode_shape shape = decoding.shape;
    unsigned second_byte = bytes[1];
    unsigned first_field = load_be16(bytes + 2);
    unsigned second_field = load_be16(bytes + 4);
    bool whole_byte = shape == SHAPE_I || shape == SHAPE_SI || shape == SHAPE_SS;

    op->r1 = (uint8_t)(whole_byte ? second_byte : second_byte >> 4);
    op->r2 = shape == SHAPE_RX ? address_register(second_byte & 0xF) : second_byte & 0xF;
    op->base = address_register(first_field >> 12);
    op->displacement = first_field & 0xFFF;
    op->base2 = address_register(second_field >> 12);
    op->displacement2 = second_field & 0xFFF;
    op->length = instruction_length(bytes[0]) & 7;
    op->privileged = decoding.privileged;
    op->link_tag = 0;
    op->run = decoding.handlers[variant_of(&decoding, op)];
    if (UNLIKELY(second_byte & decoding.refused_registers))
        op->run = invalid_register;
    if (UNLIKELY(op->run == invalid_operation))
        memcpy(op->text, bytes, INSTRUCTION_MOST_BYTES);
}

bool decode_falls_through(const uint8_t *bytes, const struct op *op)
{
    enum {
        ALWAYS = 15
    };
    switch (bytes[0]) {
    case OPCODE_BCR:
        return op->r1 != ALWAYS || op->r2 == 0;
    case OPCODE_BC:
        return op->r1 != ALWAYS;
    case OPCODE_LPSW:
        return false;
    default:
        return op->run != invalid_operation;
    }
}
