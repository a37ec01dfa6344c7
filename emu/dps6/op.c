/* Turns instructions into ops, and runs them. */
#include "emu/base/memory.h"
#include "emu/dps6/memory_private.h"

enum {
    KEPT_WORDS = 4, /* all of any instruction but those for I/O */
};

void dps6_forget_ops(struct dps6 *cpu)
{
    memory_free(cpu->ops);
    cpu->ops = NULL;
}

_Noreturn void dps6_abandon(struct dps6 *cpu)
{
    if (cpu->stepped_at == cpu->cycles)
        cpu->processor.is = cpu->unstepped;
    cpu->stepped_at = MACHINE_NEVER;
    cpu->processor.p = cpu->op->address;
    longjmp(cpu->abandon, 1);
}

static behaviour *behaviour_of(enum dps6_operation operation)
{
    behaviour *const *const families[] = {dps6_transfers, dps6_arithmetic, dps6_jumps,
                                          dps6_shifts,    dps6_controls,   dps6_input_output};

    for (size_t i = 0; i < sizeof families / sizeof *families; i++)
        if (families[i][operation])
            return families[i][operation];
    return NULL;
}

/* Stands before every op that may not simply run. */
static uint32_t guard(struct dps6 *cpu, const struct op *op)
{
    unsigned traits = dps6_opcodes[op->operation].traits;

    if (op->probed)
        dps6_probe_instruction(cpu);
    if (op->next == op->address)
        reach(cpu, op->operand.displacement, ACCESS_EXECUTE); /* traps */
    if (op->operation == DPS6_SCIENTIFIC)
        dps6_trap(cpu, DPS6_TRAP_SCIENTIFIC, NO_ADDRESS);
    if (traits & DPS6_ABSENT)
        dps6_trap(cpu, DPS6_TRAP_UNIMPLEMENTED, NO_ADDRESS);
    if ((traits & DPS6_PRIVILEGED) && cpu->processor.ring < DPS6_RING_1)
        dps6_trap(cpu, DPS6_TRAP_PRIVILEGE, NO_ADDRESS);
    if (op->malformed)
        dps6_trap(cpu, DPS6_TRAP_PROGRAM_ERROR, NO_ADDRESS);
    return behaviour_of(op->operation)(cpu, op);
}

/* Making ops. */

/* Fetches as many words as the ring may execute, up to `most`, and returns how many. */
static unsigned fetch_code(struct dps6 *cpu, uint32_t address, uint8_t *code, unsigned most)
{
    uint32_t real;

    for (unsigned i = 0; i < most; i++) {
        uint32_t at = (address + i) & cpu->address_mask;
        if (shortcut_for(cpu, at, ACCESS_EXECUTE)->tag != shortcut_tag(cpu, at) &&
            dps6_locate(cpu, at, ACCESS_EXECUTE, cpu->processor.ring, &real))
            return i;
        memcpy(code + in_bytes(i), reach(cpu, at, ACCESS_EXECUTE), DPS6_WORD_SIZE);
    }
    return most;
}

static void fill(const struct dps6 *cpu, struct op *op, const struct dps6_decoded *decoded)
{
    op->operation = (uint8_t)decoded->operation;
    op->r = (uint8_t)decoded->r;
    op->base = (uint8_t)decoded->base;
    op->mask = decoded->has_mask ? decoded->mask : (uint16_t)decoded->value;
    op->malformed = decoded->malformed;
    op->next = (op->address + decoded->length) & cpu->address_mask;
    op->operand = decoded->syllable_count ? dps6_operand_from(&decoded->syllables[0], op->address)
                                          : (struct operand){.displacement = decoded->target};
    if (decoded->length < KEPT_WORDS)
        op->surplus = (uint8_t)(16 * (KEPT_WORDS - decoded->length));
}

/* An instruction that cannot be fetched becomes an op of no length, whose operand is at fault. */
static const struct op *make_op(struct dps6 *cpu, uint32_t address)
{
    uint8_t code[DPS6_LONGEST * DPS6_WORD_SIZE] = {0};
    unsigned present = fetch_code(cpu, address, code, DPS6_LONGEST);
    struct dps6_decoded decoded;

    dps6_decode_bytes(code, address, cpu->form, &decoded);
    bool whole = decoded.length <= present;
    struct op *op = whole && decoded.length <= KEPT_WORDS ? &cpu->ops[address % OPS] : &cpu->spare;
    *op = (struct op){.words = load_le64(code), .address = address, .next = address};
    if (whole)
        fill(cpu, op, &decoded);
    else
        op->operand.displacement = (address + present) & cpu->address_mask;
    op->probed = dps6_may_be_probed(cpu, op);

    bool guarded = op->probed || op->malformed ||
                   (dps6_opcodes[op->operation].traits & (DPS6_ABSENT | DPS6_PRIVILEGED));
    op->run = guarded ? guard : behaviour_of(op->operation);
    return op;
}

static inline bool is_current(const struct op *op, uint32_t address, const uint8_t *code)
{
    return op->address == address && (load_le64(code) ^ op->words) << op->surplus == 0;
}

/* For the end of a page, and for a page that has no shortcut. */
static __attribute__((noinline)) const struct op *find_op_slowly(struct dps6 *cpu, uint32_t address)
{
    const struct op *op = &cpu->ops[address % OPS];
    uint8_t code[KEPT_WORDS * DPS6_WORD_SIZE];

    if (fetch_code(cpu, address, code, KEPT_WORDS) == KEPT_WORDS && is_current(op, address, code))
        return op;
    return make_op(cpu, address);
}

/* The page in which instructions were last found: where it starts, and its bytes. */
struct code_page {
    uint32_t start;
    const uint8_t *bytes;
};

static inline const struct op *find_op(struct dps6 *cpu, const struct op *ops,
                                       struct code_page *page, uint32_t address)
{
    const struct op *op = &ops[address % OPS];
    uint32_t offset = address - page->start;

    if (__builtin_expect(offset > DPS6_PAGE_WORDS - KEPT_WORDS, 0)) {
        const struct shortcut *shortcut = shortcut_for(cpu, address, ACCESS_EXECUTE);
        offset = address % DPS6_PAGE_WORDS;
        if (shortcut->tag != shortcut_tag(cpu, address) || offset > DPS6_PAGE_WORDS - KEPT_WORDS)
            return find_op_slowly(cpu, address);
        *page = (struct code_page){address - offset, shortcut->bytes};
    }
    if (__builtin_expect(is_current(op, address, page->bytes + in_bytes(offset)), 1))
        return op;
    return make_op(cpu, address);
}

/* Running them. */

static struct op *new_ops(void)
{
    struct op *ops = memory_new(OPS, sizeof *ops);

    ops[0].address = NO_ADDRESS; /* no other can be taken for the op of address 0 */
    return ops;
}

void dps6_run_ops(struct dps6 *cpu)
{
    if (!cpu->ops)
        cpu->ops = new_ops();
    const struct op *ops = cpu->ops;
    struct code_page page = {.start = NO_ADDRESS / 2, .bytes = (const uint8_t *)ops}; /* none yet */
    uint32_t p = cpu->processor.p;

    do {
        const struct op *op = find_op(cpu, ops, &page, p);
        cpu->op = op;
        p = op->run(cpu, op);
    } while (++cpu->cycles < cpu->stop_at);
    cpu->processor.p = p;
}
