/* Branches and jumps. */
#include "emu/dps6/operand_private.h"

ALWAYS_INLINE bool holds(const struct processor *processor, enum dps6_operation operation,
                         unsigned r)
{
    unsigned i = processor->i;
    bool unlike = i & DPS6_UNLIKE;
    int16_t value = (int16_t)processor->is.r[r];

    switch (operation) {
    case DPS6_BL:
    case DPS6_BGE:
        return (bool)(i & DPS6_LESS) == (operation == DPS6_BL);
    case DPS6_BG:
    case DPS6_BLE:
        return (bool)(i & DPS6_GREATER) == (operation == DPS6_BG);
    case DPS6_BOV:
    case DPS6_BNOV:
        return (bool)(i & DPS6_OVERFLOW) == (operation == DPS6_BOV);
    case DPS6_BBT:
    case DPS6_BBF:
        return (bool)(i & DPS6_BIT_TEST) == (operation == DPS6_BBT);
    case DPS6_BCT:
    case DPS6_BCF:
        return (bool)(i & DPS6_CARRY) == (operation == DPS6_BCT);
    case DPS6_BIOT:
    case DPS6_BIOF:
        return (bool)(i & DPS6_ACCEPTED) == (operation == DPS6_BIOT);
    case DPS6_BAL:
    case DPS6_BAGE:
        return (bool)(((i & DPS6_LESS) != 0) != unlike) == (operation == DPS6_BAL);
    case DPS6_BNE:
    case DPS6_BE:
        return (bool)(i & (DPS6_GREATER | DPS6_LESS)) == (operation == DPS6_BNE);
    case DPS6_BAG:
    case DPS6_BALE:
        return (bool)(((i & DPS6_GREATER) != 0) != unlike) == (operation == DPS6_BAG);
    case DPS6_BSU:
    case DPS6_BSE:
        return (bool)(unlike) == (operation == DPS6_BSU);
    case DPS6_BLZ:
    case DPS6_BGEZ:
        return (bool)(value < 0) == (operation == DPS6_BLZ);
    case DPS6_BEZ:
    case DPS6_BNEZ:
        return (bool)(value == 0) == (operation == DPS6_BEZ);
    case DPS6_BGZ:
    case DPS6_BLEZ:
        return (bool)(value > 0) == (operation == DPS6_BGZ);
    case DPS6_BODD:
    case DPS6_BEVN:
        return (bool)(value & 1) == (operation == DPS6_BODD);
    case DPS6_BDEC:
        return value != 0;
    case DPS6_BINC:
        return value != -1;
    default:
        return operation != DPS6_NOP;
    }
}

bool dps6_would_branch(const struct processor *processor, enum dps6_operation operation, unsigned r)
{
    return holds(processor, operation, r);
}

static __attribute__((noinline)) uint32_t jump_in_view(struct dps6 *cpu, uint32_t target)
{
    if (cpu->watch.trail.on)
        watch_branch(&cpu->watch, in_bytes(cpu->op->address), in_bytes(target));
    if (cpu->processor.m[1] & MODE_TRACE)
        dps6_trap_after(cpu, DPS6_TRAP_TRACE, cpu->op->address);
    return target;
}

ALWAYS_INLINE uint32_t jump_to(struct dps6 *cpu, uint32_t target)
{
    return (cpu->processor.m[1] & MODE_TRACE) || cpu->watch.trail.on ? jump_in_view(cpu, target)
                                                                     : target;
}

/* BDEC and BINC count whether or not they branch. */
#define BRANCH(name, count)                                                                        \
    static uint32_t branch_##name(struct dps6 *cpu, const struct op *op)                           \
    {                                                                                              \
        bool taken = holds(&cpu->processor, DPS6_##name, op->r);                                   \
        cpu->processor.is.r[op->r] = (uint16_t)(cpu->processor.is.r[op->r] + (count));             \
        return taken ? jump_to(cpu, op->operand.displacement) : op->next;                          \
    }

BRANCH(BL, 0)
BRANCH(BGE, 0)
BRANCH(BG, 0)
BRANCH(BLE, 0)
BRANCH(BOV, 0)
BRANCH(BNOV, 0)
BRANCH(BBT, 0)
BRANCH(BBF, 0)
BRANCH(BCT, 0)
BRANCH(BCF, 0)
BRANCH(BIOT, 0)
BRANCH(BIOF, 0)
BRANCH(BAL, 0)
BRANCH(BAGE, 0)
BRANCH(BE, 0)
BRANCH(BNE, 0)
BRANCH(BAG, 0)
BRANCH(BALE, 0)
BRANCH(BSU, 0)
BRANCH(BSE, 0)
BRANCH(B, 0)
BRANCH(BDEC, -1)
BRANCH(BINC, 1)
BRANCH(BLZ, 0)
BRANCH(BGEZ, 0)
BRANCH(BEZ, 0)
BRANCH(BNEZ, 0)
BRANCH(BGZ, 0)
BRANCH(BLEZ, 0)
BRANCH(BEVN, 0)
BRANCH(BODD, 0)
BRANCH(NOP, 0)

static uint32_t jump(struct dps6 *cpu, const struct op *op)
{
    return jump_to(cpu, find(cpu, &op->operand, DPS6_WORD).address);
}

static uint32_t link_and_jump(struct dps6 *cpu, const struct op *op)
{
    uint32_t target = find(cpu, &op->operand, DPS6_WORD).address;

    cpu->processor.is.b[op->r] = op->next;
    return jump_to(cpu, target);
}

static uint32_t enter(struct dps6 *cpu, const struct op *op)
{
    uint32_t target = find(cpu, &op->operand, DPS6_WORD).address;

    change_ring(cpu, 0); /* to ring 3 */
    return jump_to(cpu, target);
}

behaviour *const dps6_jumps[DPS6_OPERATIONS] = {
    [DPS6_BL] = branch_BL,      [DPS6_BGE] = branch_BGE,   [DPS6_BG] = branch_BG,
    [DPS6_BLE] = branch_BLE,    [DPS6_BOV] = branch_BOV,   [DPS6_BNOV] = branch_BNOV,
    [DPS6_BBT] = branch_BBT,    [DPS6_BBF] = branch_BBF,   [DPS6_BCT] = branch_BCT,
    [DPS6_BCF] = branch_BCF,    [DPS6_BIOT] = branch_BIOT, [DPS6_BIOF] = branch_BIOF,
    [DPS6_BAL] = branch_BAL,    [DPS6_BAGE] = branch_BAGE, [DPS6_BE] = branch_BE,
    [DPS6_BNE] = branch_BNE,    [DPS6_BAG] = branch_BAG,   [DPS6_BALE] = branch_BALE,
    [DPS6_BSU] = branch_BSU,    [DPS6_BSE] = branch_BSE,   [DPS6_B] = branch_B,
    [DPS6_BDEC] = branch_BDEC,  [DPS6_BINC] = branch_BINC, [DPS6_BLZ] = branch_BLZ,
    [DPS6_BGEZ] = branch_BGEZ,  [DPS6_BEZ] = branch_BEZ,   [DPS6_BNEZ] = branch_BNEZ,
    [DPS6_BGZ] = branch_BGZ,    [DPS6_BLEZ] = branch_BLEZ, [DPS6_BEVN] = branch_BEVN,
    [DPS6_BODD] = branch_BODD,  [DPS6_NOP] = branch_NOP,   [DPS6_JMP] = jump,
    [DPS6_LNJ] = link_and_jump, [DPS6_ENT] = enter,
};
