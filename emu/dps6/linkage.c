/* How programs call each other: by LNJ, which leaves the link in a B register, and JMP through it.
 */
#include "emu/calls.h"
#include "emu/dps6/private.h"

enum {
    OPCODE_RTT = 0x0003,
    OPCODE_ENT = 0x8B80,
};

/* JMP $B5.2 passes over two words of arguments. An indirect JMP goes by a link that was saved. */
static enum transfer transfer_by_jump(const struct dps6 *cpu, const struct dps6_syllable *syllable,
                                      uint64_t *link)
{
    if (syllable->indirect)
        return TRANSFER_RETURN;
    if (syllable->mode != DPS6_BASED && syllable->mode != DPS6_DISPLACED)
        return TRANSFER_JUMP;
    *link = in_bytes(cpu->processor.is.b[syllable->number]);
    return TRANSFER_RETURN;
}

static enum transfer transfer(const struct machine *machine, struct probe_branch branch,
                              const uint8_t *code, uint64_t *link)
{
    const struct dps6 *cpu = dps6_of(machine);
    struct dps6_decoded decoded;

    dps6_decode_bytes(code, (uint32_t)(branch.from / DPS6_WORD_SIZE), cpu->form, &decoded);
    switch (decoded.operation) {
    case DPS6_LNJ:
        return TRANSFER_CALL;
    case DPS6_JMP:
        return transfer_by_jump(cpu, &decoded.syllables[0], link);
    case DPS6_RTT:
    case DPS6_LEV:
    case DPS6_HLT:
        return TRANSFER_RESUME;
    default:
        return TRANSFER_JUMP;
    }
}

static const uint16_t state_switches[] = {OPCODE_RTT, OPCODE_ENT, 0};

const struct linkage dps6_linkage = {
    .transfer = transfer,
    .resuming_classes = 1U << INTERRUPTION_MACHINE_CHECK,
    .state_switches = state_switches,
};
