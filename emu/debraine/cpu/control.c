/*
 * Instructions on the PSW, the stack limits, the timers, the channels, RASR and RASL. Every
 * privileged instruction ends its burst, so the run looks afresh at whatever it has changed.
 */
#include "emu/base/memory.h"
#include "emu/debraine/cpu/step.h"
#include "emu/s360/io/subsystem.h"

enum {
    LIMITS_BYTES = 12,
    CELL_BYTES = 8,
};

/* The PSW. */

INSTRUCTION(SPM)
{
    step->cc = condition_from_code(*gpr1(step) >> 28);
    step->cpu->psw.program_mask = *gpr1(step) >> 24 & STATUS_PROGRAM_MASK;
}

INSTRUCTION(IPM)
{
    uint32_t status = condition_code(step->cc) << 4 | step->cpu->psw.program_mask;
    *gpr1(step) = status << 24 | (*gpr1(step) & 0xFFFFFF);
}

INSTRUCTION(SSM)
{
    const uint8_t *mask = field(step, based_address(step), 1, ACCESS_FETCH);
    if (mask)
        step->cpu->psw.system_mask = *mask;
}

INSTRUCTION(LPSW)
{
    const uint8_t *words = aligned_operand(step, PSW_BYTES, 4, ACCESS_FETCH);
    if (!words)
        return;
    const uint32_t *next = step->cpu->gpr;
    uint64_t address = symbolic_address(next[0], next[1] - debraine_length(OPCODE_LPSW));
    debraine_load_psw(step->cpu, (struct psw_words){load_be32(words), load_be64(words + 4)});
    if (step->cpu->psw.waiting)
        machine_note_wait(&step->cpu->machine, address, true);
    step->cc = step->cpu->cc;
    step->outcome = OUTCOME_NEW_PSW;
}

INSTRUCTION(SVC)
{
    step_interrupt(step, INTERRUPTION_SVC, step->op->r1);
}

INSTRUCTION(DIAG)
{
    step->cpu->activity = ACTIVITY_DIAGNOSING;
    step->cpu->diagnose =
        (struct debraine_diagnose){(uint32_t)based_address(step), step->op->r1, step->op->r2};
}

/* Stack limits. */

static void set_limits(struct processor *cpu, struct stack_limits limits)
{
    cpu->limits = limits.pair ? limits : (struct stack_limits){0};
    debraine_guard_pair(cpu, limits.pair);
}

INSTRUCTION(SSL)
{
    const uint32_t *pair = gpr1(step);
    set_limits(step->cpu, (struct stack_limits){step->op->r1 / 2, pair[0], pair[1] & LOCAL_BITS,
                                                (uint32_t)based_address(step)});
}

INSTRUCTION(LSL)
{
    const uint8_t *words = aligned_operand(step, LIMITS_BYTES, 4, ACCESS_FETCH);
    if (words && step_specifies(step, words[4] < PAIR_COUNT))
        set_limits(step->cpu, (struct stack_limits){words[4], load_be32(words),
                                                    load_be32(words + 4) & LOCAL_BITS,
                                                    load_be32(words + 8) & LOCAL_BITS});
}

INSTRUCTION(STSL)
{
    const struct stack_limits *limits = &step->cpu->limits;
    uint8_t *words = aligned_operand(step, LIMITS_BYTES, 4, ACCESS_STORE);
    if (!words)
        return;
    store_be32(words, limits->file);
    store_be32(words + 4, (uint32_t)limits->pair << 24 | limits->lowest);
    store_be32(words + 8, limits->highest);
}

/* Timers. */

INSTRUCTION(STCK)
{
    uint8_t *bytes = rx_operand(step, 8, ACCESS_STORE);
    if (!bytes)
        return;
    store_be64(bytes, time_of_day(step->cpu));
    step->cc = CC_0;
}

INSTRUCTION(SCKC)
{
    const uint8_t *bytes = rx_operand(step, 8, ACCESS_FETCH);
    if (bytes)
        step->cpu->clocks.comparator = load_be64(bytes);
}

INSTRUCTION(SPT)
{
    const uint8_t *bytes = rx_operand(step, 8, ACCESS_FETCH);
    if (bytes)
        step->cpu->clocks.cpu_timer_zero = guest_time(step->cpu) + load_be64(bytes);
}

INSTRUCTION(STPT)
{
    uint8_t *bytes = rx_operand(step, 8, ACCESS_STORE);
    if (bytes)
        store_be64(bytes, step->cpu->clocks.cpu_timer_zero - guest_time(step->cpu));
}

/* Channels. */

#define IO_INSTRUCTION(name, instruction)                                                          \
    INSTRUCTION(name)                                                                              \
    {                                                                                              \
        step->cc = condition_from_code(channels_execute(                                           \
            step->cpu->channels, instruction, (uint16_t)based_address(step), step->cpu->cycles));  \
    }

IO_INSTRUCTION(SIO, IO_START)
IO_INSTRUCTION(TIO, IO_TEST)
IO_INSTRUCTION(HIO, IO_HALT)
IO_INSTRUCTION(TCH, IO_TEST_CHANNEL)

/* Single cells. */

INSTRUCTION(CELLS)
{
    pair_set(gpr1(step), (uint64_t)step->cpu->blocks << 32 | RASL_CELLS);
}

INSTRUCTION(SETR)
{
    if (step_specifies(step, *gpr2(step) < step->cpu->blocks))
        debraine_set_cell(step->cpu, *gpr2(step), pair_value(gpr1(step)));
}

INSTRUCTION(GETR)
{
    if (step_specifies(step, *gpr2(step) < step->cpu->blocks))
        pair_set(gpr1(step), step->cpu->rasr[*gpr2(step)]);
}

INSTRUCTION(SETL)
{
    if (step_specifies(step, *gpr2(step) < RASL_CELLS))
        step->cpu->rasl[*gpr2(step)] = pair_value(gpr1(step));
}

INSTRUCTION(GETL)
{
    if (step_specifies(step, *gpr2(step) < RASL_CELLS))
        pair_set(gpr1(step), step->cpu->rasl[*gpr2(step)]);
}

INSTRUCTION(LRA)
{
    operand_address address = based_address(step);
    int cell = debraine_find_block(step->cpu, address);
    step->cc = CC_3;
    if (cell == NO_CELL)
        return;
    *gpr1(step) = (uint32_t)cell * PAGE_BYTES + (uint32_t)(address & DISPLACEMENT_BITS);
    step->cc = cell_marks(step->cpu->rasr[cell]) & MARK_LOADING ? CC_1 : CC_0;
}

INSTRUCTION(LDA)
{
    uint32_t page;
    int cell = debraine_find_on_drum(step->cpu, based_address(step), &page);
    step->cc = cell == NO_CELL ? CC_3 : CC_0;
    if (cell == NO_CELL)
        return;
    step->cpu->gpr[step->op->r1 | 1] = (uint32_t)cell;
    *gpr1(step) = page;
}

/* Runs of cells. Pair R1 holds the number of the first, and how many there are. */

struct table {
    operand_address address;
    uint32_t first;
    uint32_t count;
    uint8_t *bytes; /* a copy, since loading RASR may move the table itself */
};

static bool open_table(struct step *step, uint32_t cells, enum access access, struct table *table)
{
    *table = (struct table){based_address(step), gpr1(step)[0], gpr1(step)[1], NULL};
    bool fits = table->first <= cells && table->count <= cells - table->first;
    if (!step_specifies(step, fits && table->address % 4 == 0) ||
        !reach(step, table->address, table->count * CELL_BYTES, access))
        return false;
    table->bytes = memory_new(table->count + 1, CELL_BYTES);
    if (access == ACCESS_FETCH)
        debraine_load(step->cpu, table->address, table->bytes, table->count * CELL_BYTES);
    return true;
}

static void store_cells(struct step *step, const uint64_t *cells, uint32_t count)
{
    struct table table;
    if (!open_table(step, count, ACCESS_STORE, &table))
        return;
    for (size_t i = 0; i < table.count; i++)
        store_be64(table.bytes + i * CELL_BYTES, cells[table.first + i]);
    debraine_store(step->cpu, table.address, table.bytes, table.count * CELL_BYTES);
    memory_free(table.bytes);
}

INSTRUCTION(STMR)
{
    store_cells(step, step->cpu->rasr, step->cpu->blocks);
}

INSTRUCTION(STML)
{
    store_cells(step, step->cpu->rasl, RASL_CELLS);
}

INSTRUCTION(LMR)
{
    const uint64_t kept = as_marks(MARK_USED | MARK_CHANGED);
    struct table table;
    if (!open_table(step, step->cpu->blocks, ACCESS_FETCH, &table))
        return;
    for (uint32_t i = 0; i < table.count; i++) {
        uint64_t old = step->cpu->rasr[table.first + i];
        uint64_t cell = (load_be64(table.bytes + (size_t)i * CELL_BYTES) & ~kept) | (old & kept);
        if (cell != old)
            debraine_set_cell(step->cpu, table.first + i, cell);
    }
    memory_free(table.bytes);
}

INSTRUCTION(LML)
{
    struct table table;
    if (!open_table(step, RASL_CELLS, ACCESS_FETCH, &table))
        return;
    for (size_t i = 0; i < table.count; i++)
        step->cpu->rasl[table.first + i] = load_be64(table.bytes + i * CELL_BYTES);
    memory_free(table.bytes);
}

const struct behaviour *const debraine_control_behaviours[] = {
    &SPM,  &IPM,  &SSM,  &LPSW, &SVC,  &DIAG, &SSL, &LSL,   &STSL, &STCK,
    &SCKC, &SPT,  &STPT, &SIO,  &TIO,  &HIO,  &TCH, &CELLS, &SETR, &GETR,
    &SETL, &GETL, &LRA,  &LDA,  &STMR, &STML, &LMR, &LML,   NULL,
};
