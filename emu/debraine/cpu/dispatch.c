/*
 * Decodes instructions and runs them. Each block that holds instructions gets an op for each of its
 * words. An op keeps the text that it was made from, and is made again if storage no longer has
 * that text. So nothing has to tell this file of a store, or of a block that gets another page.
 */
#include "emu/base/memory.h"
#include "emu/debraine/cpu/step.h"

enum {
    OPS_PER_BLOCK = PAGE_BYTES / 4,
    MOST_DECODED_BLOCKS = 64, /* after that, all are forgotten */
    OPCODES = 256,
    PAIR_0 = 3, /* as a set of registers */
};

struct decoded {
    handler *handlers[OPCODES];
    uint32_t guarded; /* the registers of each pair that has had stack limits */
    bool stale;       /* the ops must be forgotten before the next burst */
    unsigned count;
    struct op *blocks[];
};

static void add_handlers(struct decoded *decoded, const struct behaviour *const *family)
{
    for (; *family; family++)
        decoded->handlers[debraine_opcode_named((*family)->mnemonic)->code] = (*family)->run;
}

static size_t decoded_size(const struct processor *cpu)
{
    return sizeof(struct decoded) + cpu->blocks * sizeof(struct op *);
}

static void start_decoding(struct processor *cpu)
{
    cpu->decoded = memory_new(1, decoded_size(cpu));
    add_handlers(cpu->decoded, debraine_fixed_behaviours);
    add_handlers(cpu->decoded, debraine_floating_behaviours);
    add_handlers(cpu->decoded, debraine_decimal_behaviours);
    add_handlers(cpu->decoded, debraine_character_behaviours);
    add_handlers(cpu->decoded, debraine_branch_behaviours);
    add_handlers(cpu->decoded, debraine_control_behaviours);
    add_handlers(cpu->decoded, debraine_assist_behaviours);
}

static void forget_ops(struct processor *cpu)
{
    struct decoded *decoded = cpu->decoded;
    for (uint32_t block = 0; decoded->count > 0; block++) {
        decoded->count -= decoded->blocks[block] != NULL;
        memory_free(decoded->blocks[block]);
        decoded->blocks[block] = NULL;
    }
    decoded->stale = false;
}

void debraine_forget_instructions(struct processor *cpu)
{
    if (cpu->decoded)
        cpu->decoded->stale = true;
}

void debraine_free_instructions(struct processor *cpu)
{
    if (cpu->decoded)
        forget_ops(cpu);
    memory_free(cpu->decoded);
    cpu->decoded = NULL;
}

size_t debraine_decoded_bytes(const struct processor *cpu)
{
    const size_t block_bytes = OPS_PER_BLOCK * sizeof(struct op);
    return cpu->decoded ? decoded_size(cpu) + cpu->decoded->count * block_bytes : 0;
}

void debraine_guard_pair(struct processor *cpu, unsigned pair)
{
    uint32_t registers = (uint32_t)PAIR_0 << 2 * pair;
    if (pair == 0 || (cpu->decoded->guarded & registers))
        return;
    cpu->decoded->guarded |= registers;
    cpu->decoded->stale = true;
    end_burst(cpu);
}

/* Ops that need more than their handler. */

static enum outcome raise_exception(struct processor *cpu, unsigned exception)
{
    cpu->request = (struct request){.class = INTERRUPTION_PROGRAM, .code = (uint16_t)exception};
    return OUTCOME_REQUEST;
}

static bool is_within(const struct stack_limits *limits, const uint32_t *pair)
{
    return pair[0] == limits->file && pair[1] >= limits->lowest && pair[1] <= limits->highest;
}

static enum outcome run_within_limits(struct processor *cpu, const struct op *op)
{
    const struct stack_limits limits = cpu->limits;
    const uint32_t *pointer = &cpu->gpr[(size_t)2 * limits.pair];
    uint64_t before = pair_value(pointer);
    bool watched = limits.pair && cpu->psw.problem;
    enum outcome outcome = cpu->decoded->handlers[op->text[0]](cpu, op);
    if (watched && outcome != OUTCOME_REQUEST && pair_value(pointer) != before &&
        !is_within(&limits, pointer))
        return raise_exception(cpu, EXCEPTION_STACK_LIMIT);
    return outcome;
}

static enum outcome run_guarded(struct processor *cpu, const struct op *op)
{
    if (op->probed && debraine_watch_instruction(cpu, op))
        return OUTCOME_REQUEST;
    if (op->invalid)
        return raise_exception(cpu, EXCEPTION_OPERATION);
    if (op->privileged && cpu->psw.problem)
        return raise_exception(cpu, EXCEPTION_PRIVILEGED_OPERATION);
    if (op->misnames_register)
        return raise_exception(cpu, EXCEPTION_SPECIFICATION);
    if (op->privileged)
        end_burst(cpu);
    enum outcome outcome = run_within_limits(cpu, op);
    if (!op->loads_pair_0)
        return outcome;
    cpu->gpr[1] &= LOCAL_BITS;
    return outcome == OUTCOME_NEXT ? OUTCOME_BRANCH : outcome;
}

/* Decoding. */

/* In an address 0' stands for the instruction itself, though it is past it by then. */
static struct op_address decode_address(const struct address_field *field, unsigned length)
{
    struct op_address address = {
        .local = field->local,
        .file = (uint8_t)(2 * field->base),
        .index = field->index ? field->index : ZERO_REGISTER,
        .base = field->starred ? (uint8_t)(2 * field->base + 1) : ZERO_REGISTER,
    };
    address.local -= (address.index == 1 ? length : 0) + (address.base == 1 ? length : 0);
    return address;
}

static bool is_misnamed(enum operand_use use, unsigned number)
{
    if (use == USE_SHORT || use == USE_LONG)
        return number % 2 != 0 || number / 2 >= FPR_COUNT;
    return use == USE_PAIR && number % 2 != 0;
}

/* Returns the registers that it may alter. */
static uint32_t decode_fields(struct op *op, const struct opcode *opcode,
                              const struct debraine_fields *fields)
{
    uint32_t altered = debraine_registers_set(fields);
    bool two_lengths = opcode->shape == SHAPE_SS2;
    op->r1 = fields->r1 | (two_lengths ? fields->byte >> 4 : fields->byte);
    op->r2 = two_lengths ? fields->byte & 0xF : fields->r2;
    op->addresses[0] = decode_address(&fields->addresses[0], op->length);
    op->addresses[1] = decode_address(&fields->addresses[1], op->length);
    op->loads_pair_0 = altered & PAIR_0;
    op->privileged = debraine_is_privileged(fields);
    op->misnames_register =
        is_misnamed(opcode->first, fields->r1) || is_misnamed(opcode->second, fields->r2);
    return altered;
}

/* `length` is by how much it moves pair 0 on. */
static void decode(const struct processor *cpu, struct op *op, const uint8_t *text, unsigned length)
{
    struct debraine_fields fields;
    const struct opcode *opcode = debraine_decode(text, &fields);
    *op = (struct op){.length = (uint8_t)length, .invalid = !opcode};
    op->text_mask = debraine_length(text[0]) == 4 ? UINT32_MAX : UINT64_MAX;
    memcpy(op->text, text, debraine_length(text[0]));
    uint32_t altered = opcode ? decode_fields(op, opcode, &fields) : 0;
    bool guarded =
        op->invalid || op->privileged || op->misnames_register || (altered & cpu->decoded->guarded);
    op->run = guarded ? run_guarded : cpu->decoded->handlers[text[0]];
}

static NEVER_INLINE void decode_in_place(const struct processor *cpu, struct op *op,
                                         const uint8_t *text, uint32_t displacement)
{
    decode(cpu, op, text, debraine_length(text[0]));
    if (cpu->watch.instructions && debraine_may_stop(cpu, displacement, op)) {
        op->probed = true;
        op->run = run_guarded;
    }
}

ALWAYS_INLINE bool is_made_from(const struct op *op, const uint8_t *text)
{
    return !((load_le64(op->text) ^ load_le64(text)) & op->text_mask) &&
           (op->length < DEBRAINE_MOST_BYTES || memcmp(op->text + 8, text + 8, 4) == 0);
}

/* Fetching. Each of these fails with cpu->request set. */

/* The bytes of the page that holds an instruction, or null. */
ALWAYS_INLINE const uint8_t *page_of(struct processor *cpu, operand_address address,
                                     uint32_t *block)
{
    const struct tlb_entry *entry = &cpu->tlb[tlb_index(address)];
    if (LIKELY(entry->fetch_key == (address & (BLOCK_ADDRESS_BITS | 3)))) {
        *block = entry->block;
        return entry->bytes;
    }
    if (address % 4 != 0) {
        raise_exception(cpu, EXCEPTION_SPECIFICATION);
        return NULL;
    }
    end_burst(cpu);
    return debraine_reach_instruction(cpu, address, block)
               ? storage_bytes(&cpu->storage, *block * PAGE_BYTES)
               : NULL;
}

/* A word at a time, for an instruction that may straddle two pages. */
static NEVER_INLINE bool fetch_words(struct processor *cpu, operand_address address,
                                     uint8_t text[DEBRAINE_MOST_BYTES])
{
    memset(text, 0, DEBRAINE_MOST_BYTES);
    for (unsigned done = 0; done < debraine_length(text[0]); done += 4) {
        uint32_t block;
        const uint8_t *page = page_of(cpu, (address + done) & ADDRESS_BITS, &block);
        if (!page)
            return false;
        memcpy(text + done, page + ((address + done) & DISPLACEMENT_BITS), 4);
    }
    return true;
}

enum outcome debraine_execute(struct processor *cpu, const struct op *op)
{
    uint8_t text[DEBRAINE_MOST_BYTES];
    struct op subject;
    if (!fetch_words(cpu, op_address(cpu, &op->addresses[0]), text))
        return OUTCOME_REQUEST;
    if (text[0] == OPCODE_EX)
        return raise_exception(cpu, EXCEPTION_EXECUTE);
    text[1] |= op->r1 ? (uint8_t)cpu->gpr[op->r1] : 0;
    decode(cpu, &subject, text, op->length);
    return subject.run(cpu, &subject);
}

static NEVER_INLINE struct op *new_ops(struct processor *cpu, uint32_t block)
{
    if (cpu->decoded->count == MOST_DECODED_BLOCKS)
        forget_ops(cpu);
    end_burst(cpu);
    cpu->decoded->count++;
    struct op *ops = cpu->decoded->blocks[block] = memory_new(OPS_PER_BLOCK, sizeof *ops);
    for (size_t i = 0; i < OPS_PER_BLOCK; i++) /* as made from a word of zeros */
        ops[i] = (struct op){.run = run_guarded,
                             .length = 4,
                             .probed = true,
                             .invalid = true,
                             .text_mask = UINT32_MAX};
    return ops;
}

/* Running. */

/* After an instruction that did more than go on or branch, or that could not be fetched. */
static NEVER_INLINE void conclude(struct processor *cpu, enum outcome outcome,
                                  operand_address address, unsigned length)
{
    debraine_settle(cpu);
    end_burst(cpu);
    if (outcome == OUTCOME_NEW_PSW) {
        cpu->cycles++;
    } else if (cpu->event == MACHINE_PROBED) {
        pair_set(cpu->gpr, address);
        debraine_unmark(cpu, MARK_USED | MARK_CHANGED);
    } else {
        debraine_take_request(cpu, address, length);
    }
}

/*
 * Runs the instruction at a displacement in the page at `key`, and counts it. Returns how far from
 * `key` the next one lies, which is a page or more if the burst must look it up.
 */
ALWAYS_INLINE uint64_t run_one(struct processor *cpu, uint64_t key, uint64_t displacement,
                               struct op *op, const uint8_t *text)
{
    if (UNLIKELY(!is_made_from(op, text)))
        decode_in_place(cpu, op, text, (uint32_t)displacement);
    uint64_t next = displacement + op->length;
    cpu->gpr[1] = (key + next) & LOCAL_BITS;
    enum outcome outcome = op->run(cpu, op);
    if (outcome == OUTCOME_BRANCH) {
        operand_address target = next_instruction(cpu);
        next = target % 4 == 0 ? target - key : PAGE_BYTES;
        if (UNLIKELY(cpu->watch.trail.on))
            watch_branch(&cpu->watch, symbolic_of(key + displacement), symbolic_of(target));
    } else if (UNLIKELY(outcome != OUTCOME_NEXT)) {
        conclude(cpu, outcome, key + displacement, op->length);
        return PAGE_BYTES;
    }
    cpu->cycles++;
    return next;
}

static NEVER_INLINE void run_at_edge(struct processor *cpu, operand_address address, struct op *ops)
{
    uint8_t text[DEBRAINE_MOST_BYTES];
    uint64_t displacement = address & DISPLACEMENT_BITS;
    if (fetch_words(cpu, address, text))
        run_one(cpu, address - displacement, displacement, &ops[displacement / 4], text);
    else
        conclude(cpu, OUTCOME_REQUEST, address, 0);
}

/* One instruction at least, and on until the burst ends or they leave the inside of the page. */
ALWAYS_INLINE void run_in_page(struct processor *cpu, operand_address address, const uint8_t *page,
                               struct op *ops)
{
    const uint64_t last_inside = PAGE_BYTES - DEBRAINE_MOST_BYTES;
    uint64_t at = address & DISPLACEMENT_BITS;
    uint64_t key = address - at;
    if (UNLIKELY(at > last_inside)) {
        run_at_edge(cpu, address, ops);
        return;
    }
    do
        at = run_one(cpu, key, at, (struct op *)((char *)ops + at * (sizeof *ops / 4)), page + at);
    while (at <= last_inside && cpu->cycles < cpu->horizon);
}

void debraine_burst(struct processor *cpu, uint64_t most)
{
    if (!cpu->decoded)
        start_decoding(cpu);
    debraine_guard_pair(cpu, cpu->limits.pair);
    cpu->horizon = cpu->cycles + most;
    if (cpu->decoded->stale)
        forget_ops(cpu);
    while (cpu->cycles < cpu->horizon) {
        uint32_t block;
        operand_address address = next_instruction(cpu);
        const uint8_t *page = page_of(cpu, address, &block);
        if (!page) {
            conclude(cpu, OUTCOME_REQUEST, address, 0);
            return;
        }
        struct op *ops = cpu->decoded->blocks[block];
        run_in_page(cpu, address, page, ops ? ops : new_ops(cpu, block));
    }
    debraine_settle(cpu);
}
