#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/dispatch.h"
#include "emu/s360/cpu/opcode.h"

static const struct opcode *opcode_in(instruction_text text, unsigned models)
{
    uint8_t bytes[sizeof text];
    store_be64(bytes, text);
    return opcode_of(bytes, models);
}

/* Systems for the 360 try the 370's instructions on purpose, so only a 370 says anything. */
static NEVER_INLINE void name_other_model(struct cpu *cpu, const struct op *op)
{
    const struct opcode *opcode = opcode_in(op->text, ON_370X);
    if (opcode && cpu->model == MODEL_370)
        machine_remark(
            &cpu->machine,
            phrase_of("THE GUEST TRIED %s AT %06X, WHICH MODEL 370 LACKS; MODEL 370X HAS IT",
                      opcode->mnemonic, cpu_address_of(cpu, op)));
}

static void invalid_operation(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    if (cpu->escapes) {
        cpu->activity = CPU_DIAGNOSING;
        cpu->diagnose = (struct diagnose){.escape = true};
        for (unsigned i = 0; i < instruction_length(text_byte(op->text, 0)); i++)
            cpu->diagnose.text[i] = text_byte(op->text, i);
        cpu->diagnose_length = op->length;
        cpu_pause(cpu, op + 1, left - 1, cc);
        return;
    }
    if (!cpu->machine.remark.text[0])
        name_other_model(cpu, op);
    cpu->fault = EXCEPTION_OPERATION;
    cpu_fault(cpu, op, left, cc);
}

static void invalid_register(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->fault = EXCEPTION_SPECIFICATION;
    cpu_fault(cpu, op, left, cc);
}

static const struct behaviour *behaviour_named(const char *name)
{
    static const struct behaviour *const *const families[] = {
        fixed_behaviours,        logical_behaviours,      branch_behaviours,
        character_behaviours,    control_behaviours,      decimal_behaviours,
        peripheral_behaviours,   edit_behaviours,         floating_behaviours,
        long_behaviours,         extended_behaviours,     identity_behaviours,
        protection_behaviours,   space_behaviours,        linkage_behaviours,
        assist_behaviours,       later_binary_behaviours, later_bit_behaviours,
        later_branch_behaviours, later_stack_behaviours,  later_string_behaviours,
    };
    for (size_t family = 0; family < COUNT_OF(families); family++) {
        for (const struct behaviour *const *row = families[family]; *row; row++) {
            const char *mnemonic = (*row)->mnemonic;
            if (mnemonic[0] == name[0] && strcmp(mnemonic, name) == 0)
                return *row;
        }
    }
    return NULL;
}

unsigned decode_refused_bits(enum operand_use use)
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

static struct decoding look_up(const struct cpu *cpu, const uint8_t *bytes)
{
    static handler *const refusal[] = {invalid_operation};
    const struct opcode *opcode = opcode_of(bytes, cpu_model_bit(cpu));
    const struct behaviour *behaviour = opcode ? behaviour_named(opcode->mnemonic) : NULL;
    uint8_t length = (uint8_t)instruction_length(bytes[0]);
    if (!behaviour)
        return (struct decoding){.handlers = refusal, .length = length};

    enum opcode_shape shape = opcode->shape;
    unsigned first = decode_refused_bits(opcode->first);
    unsigned second = shape == SHAPE_RS ? first : decode_refused_bits(opcode->second);
    return (struct decoding){
        .handlers = behaviour->handlers,
        .variants = (uint8_t)behaviour->variants,
        .length = length,
        .privileged = (opcode->flags & OPCODE_PRIVILEGED) &&
                      !(cpu->is_370x && (opcode->flags & OPCODE_GRANTED)),
        .rre = opcode_is_rre(opcode),
        .indexed = shape == SHAPE_RX,
        .r1_shift = shape == SHAPE_I || shape == SHAPE_SI || shape == SHAPE_SS ? 0 : 4,
        .refused_registers = (uint8_t)(first << 4 | second),
    };
}

static uint8_t address_register(unsigned number)
{
    return (uint8_t)(number ? number : NO_REGISTER);
}

static unsigned variant_of(const struct decoding *decoding, unsigned r1, unsigned r2)
{
    bool indexed = decoding->indexed & (r2 != 0);
    switch (decoding->variants) {
    case VARIANTS_BY_INDEX:
        return indexed;
    case VARIANTS_BY_MASK:
        return indexed ? BRANCH_MASKS : r1;
    case VARIANTS_BY_LENGTH:
        return r1 >= SHORT_FIELD;
    default:
        return 0;
    }
}

ALWAYS_INLINE void decode_as(const struct decoding *decoding, instruction_text text, struct op *op)
{
    unsigned second_byte = text_byte(text, 1);
    unsigned r1 = second_byte >> decoding->r1_shift;
    unsigned r2 = second_byte & 0xF;
    bool refused = second_byte & decoding->refused_registers;
    op->run = refused ? invalid_register : decoding->handlers[variant_of(decoding, r1, r2)];
    op->r1 = (uint8_t)r1;
    op->r2 = decoding->indexed ? address_register(r2) : (uint8_t)r2;
    op->base = address_register(text_byte(text, 2) >> 4);
    op->displacement = text >> 32 & 0xFFF;
    op->base2 = address_register(text_byte(text, 4) >> 4);
    op->displacement2 = text >> 16 & 0xFFF;
    op->length = (unsigned)decoding->length % 8;
    op->privileged = decoding->privileged;
    op->link_tag = 0;
    if (UNLIKELY(op->run == invalid_operation))
        op->text = text;
}

static NEVER_INLINE void decode_unknown(struct cpu *cpu, instruction_text text, struct op *op)
{
    uint8_t bytes[sizeof text];
    store_be64(bytes, text);
    const struct opcode *opcode = opcode_of(bytes, cpu_model_bit(cpu));
    if (opcode && (opcode->flags & OPCODE_LATER)) {
        if (!later_decode(opcode, behaviour_named(later_behaviour_name(opcode).text), bytes, op))
            op->run = invalid_register;
        return;
    }
    struct decoding decoding = look_up(cpu, bytes);
    if (!opcode_takes_two_bytes(bytes[0]))
        cpu->decoder.by_first_byte[bytes[0]] = decoding;
    if (decoding.rre) /* its registers are put where an RR instruction has them */
        text = (instruction_text)text_byte(text, 3) << 48;
    decode_as(&decoding, text, op);
}

void decode(struct cpu *cpu, instruction_text text, struct op *op)
{
    const struct decoding *decoding = &cpu->decoder.by_first_byte[text_byte(text, 0)];
    if (LIKELY(decoding->handlers))
        decode_as(decoding, text, op);
    else
        decode_unknown(cpu, text, op);
}

/* The burst ends with this instruction, and the loop around it then tells the timers. */
static void look_at_timer(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->horizon -= left - 1;
    cpu->timers.looking = true;
    op->plain(cpu, op, 1, cc);
}

/* A base and displacement with no base register. */
static bool is_timer_address(uint64_t field)
{
    return (field & 0xFFFC) == LOW_TIMER;
}

void decode_timer_look(const struct cpu *cpu, instruction_text text, struct op *op)
{
    bool named = is_timer_address(text >> 32) ||
                 (op->length == INSTRUCTION_MOST_BYTES && is_timer_address(text >> 16));
    if (LIKELY(!named) || !timer_stretches(cpu) || op->run == invalid_operation)
        return;
    const struct opcode *opcode = opcode_in(text, ON_ALL);
    bool in_storage = opcode && (opcode->first >= USE_FETCH || opcode->second >= USE_FETCH);
    if (!in_storage || op->privileged || opcode->shape == SHAPE_KEYED ||
        (opcode->flags & OPCODE_LATER) || (opcode->shape == SHAPE_RX && op->r2 != NO_REGISTER))
        return;
    op->plain = op->run;
    op->run = look_at_timer;
}

bool decode_is_plain(const struct op *op)
{
    return op->run != invalid_operation && op->run != invalid_register && op->run != look_at_timer;
}

bool decode_falls_through(instruction_text text, const struct op *op)
{
    enum {
        ALWAYS = 15
    };
    switch (text_byte(text, 0)) {
    case OPCODE_BCR:
        return op->r1 != ALWAYS || op->r2 == 0;
    case OPCODE_BC:
        return op->r1 != ALWAYS;
    case OPCODE_LPSW:
        return false;
    default:
        return op->run != invalid_operation && later_falls_through(text);
    }
}
