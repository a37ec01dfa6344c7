/* What an instruction is, and what it would do, for a debugger. */
#include "emu/dps6/asm/disassemble.h"
#include "emu/dps6/operand_private.h"

enum {
    NO_OPCODE = 0xFFFF,
};

/* Its first word, with 1 for its register. The stack instructions, which share theirs, count up. */
uint16_t dps6_opcode_of(enum dps6_operation operation)
{
    const struct dps6_opcode *opcode = &dps6_opcodes[operation];

    switch (opcode->format) {
    case DPS6_GENERIC:
        return opcode->mnemonic ? opcode->code : NO_OPCODE;
    case DPS6_STACK:
        return (uint16_t)(opcode->code + 2 * (operation - DPS6_STT));
    case DPS6_BRANCH:
    case DPS6_SINGLE:
    case DPS6_INPUT_OUTPUT:
        return opcode->code;
    default:
        return opcode->code | 1 << DPS6_REGISTER_SHIFT;
    }
}

const char *dps6_opcode_name(uint16_t opcode)
{
    for (enum dps6_operation operation = DPS6_HLT; operation < DPS6_OPERATIONS; operation++)
        if (dps6_opcode_of(operation) == opcode)
            return dps6_opcodes[operation].mnemonic;
    return NULL;
}

bool dps6_opcode_named(const char *mnemonic, uint16_t *opcode)
{
    *opcode = dps6_opcode_of(dps6_operation_named(mnemonic));
    return *opcode != NO_OPCODE;
}

static enum dps6_operation operation_in(const uint8_t *code)
{
    return dps6_operation_of(load_be16(code), load_be16(code + DPS6_WORD_SIZE));
}

struct instruction_shape dps6_shape(const struct machine *machine, const uint8_t *code)
{
    return (struct instruction_shape){dps6_written_length(code, dps6_of(machine)->form) *
                                          DPS6_WORD_SIZE,
                                      dps6_opcode_of(operation_in(code)), NO_SERVICE};
}

struct instruction_kind dps6_kind(const uint8_t *code)
{
    enum dps6_operation operation = operation_in(code);

    return (struct instruction_kind){dps6_written_mnemonic(code),
                                     (dps6_opcodes[operation].traits & DPS6_JUMPS) ||
                                         operation == DPS6_RTT};
}

/* Operands. */

static void add_operand(struct instruction *instruction, struct spot spot, uint32_t length,
                        bool stored)
{
    instruction->operands[instruction->operand_count++] =
        (struct storage_operand){in_bytes(spot.address) + spot.part / 8, length, stored};
}

/* Steps the registers in `is`, which are a copy. */
static struct spot spot_of(const struct dps6 *cpu, struct registers_in_use *is,
                           const struct operand *operand, enum dps6_operand type, unsigned words)
{
    struct unindexed found = dps6_step_syllable(cpu, is, operand, words);

    if (operand->indirect)
        found.address = dps6_peek_pointer(cpu, found.address);
    struct spot spot = indexed(cpu, found.address, found.index, type);
    return (struct spot){spot.address, type == DPS6_BYTE ? spot.part : 0};
}

static unsigned first_operand_words(const struct dps6 *cpu, const struct dps6_decoded *decoded)
{
    if (decoded->operation != DPS6_SAVE && decoded->operation != DPS6_RSTR)
        return dps6_operand_words(dps6_opcodes[decoded->operation].operand, cpu->form);
    return dps6_context_words(cpu, decoded->mask ? decoded->mask : cpu->processor.is.r[1], 0);
}

/* The first operand of IO and IOH is stored if the function in the control word is even. */
static unsigned traits_of_data(const struct dps6 *cpu, const struct dps6_decoded *decoded,
                               uint32_t address)
{
    struct registers_in_use is = cpu->processor.is;
    struct operand control = dps6_operand_from(&decoded->syllables[1], address);
    uint32_t word = control.mode == DPS6_REGISTER
                        ? is.r[control.number]
                        : dps6_peek(cpu, spot_of(cpu, &is, &control, DPS6_WORD, 1).address, 1);

    return word & 1 ? DPS6_FETCHES : DPS6_STORES;
}

static void add_syllables(const struct dps6 *cpu, const struct dps6_decoded *decoded,
                          struct instruction *instruction)
{
    const struct dps6_opcode *opcode = &dps6_opcodes[decoded->operation];
    uint32_t address = (uint32_t)(instruction->address / DPS6_WORD_SIZE);
    struct registers_in_use is = cpu->processor.is;
    bool has_data = decoded->operation == DPS6_IO || decoded->operation == DPS6_IOH;

    for (unsigned i = 0; i < decoded->syllable_count; i++) {
        struct operand operand = dps6_operand_from(&decoded->syllables[i], address);
        enum dps6_operand type = i ? DPS6_WORD : opcode->operand;
        unsigned words = i ? 1 : first_operand_words(cpu, decoded);
        unsigned traits = i          ? DPS6_FETCHES
                          : has_data ? traits_of_data(cpu, decoded, address)
                                     : opcode->traits;
        uint32_t length = !(traits & (DPS6_FETCHES | DPS6_STORES)) ? 0
                          : type == DPS6_BYTE                      ? 1
                                                                   : words * DPS6_WORD_SIZE;
        if (operand.mode != DPS6_REGISTER &&
            (operand.mode != DPS6_IMMEDIATE || (traits & DPS6_STORES)))
            add_operand(instruction, spot_of(cpu, &is, &operand, type, words), length,
                        traits & DPS6_STORES);
    }
}

static void add_strings(const struct dps6 *cpu, struct instruction *instruction)
{
    const struct registers_in_use *is = &cpu->processor.is;

    add_operand(instruction, indexed(cpu, is->b[3], is->r[3], DPS6_BYTE), is->r[6], true);
    add_operand(instruction, indexed(cpu, is->b[2], is->r[2], DPS6_BYTE), is->r[6], false);
}

static void add_return(const struct dps6 *cpu, struct instruction *instruction)
{
    uint32_t area = dps6_save_area(cpu, cpu->processor.level);
    uint32_t newest = area ? dps6_peek_pointer(cpu, dps6_isa_at(cpu->form, area).traps) : 0;

    instruction->is_branch = true;
    instruction->branches = newest != 0;
    instruction->target = in_bytes(dps6_peek_pointer(cpu, dps6_tsa_at(cpu->form, newest).p));
}

void dps6_inspect(const struct machine *machine, struct instruction *instruction)
{
    const struct dps6 *cpu = dps6_of(machine);
    struct dps6_decoded decoded;

    if (!instruction_fetch(machine, instruction->address, true, instruction->code))
        return;
    dps6_decode_bytes(instruction->code, (uint32_t)(instruction->address / DPS6_WORD_SIZE),
                      cpu->form, &decoded);
    instruction->length = dps6_shape(machine, instruction->code).length;
    if (decoded.malformed)
        return;
    add_syllables(cpu, &decoded, instruction);
    if (decoded.operation == DPS6_MMM)
        add_strings(cpu, instruction);
    if (decoded.operation == DPS6_RTT)
        add_return(cpu, instruction);
    instruction->calls = decoded.operation == DPS6_LNJ || decoded.operation == DPS6_MCL;
    if (dps6_opcodes[decoded.operation].traits & DPS6_JUMPS) {
        instruction->is_branch = true;
        instruction->branches = dps6_would_branch(&cpu->processor, decoded.operation, decoded.r);
        instruction->target =
            decoded.syllable_count ? instruction->operands[0].address : in_bytes(decoded.target);
    }
}
