/*
 * How programs call each other: by BAL, which leaves the link in a pair, and BR through it. A stack
 * has no chain of frames, since only each program knows the size of its own.
 */
#include "emu/calls.h"
#include "emu/debraine/private.h"

static uint64_t link_in(const struct machine *machine, unsigned number)
{
    return machine->architecture->address_in_register(machine, DEBRAINE_GPR, number);
}

/* B 8(0,14*) goes by a pair, and B 8(14') by a local link. */
static enum transfer transfer_by_bc(const struct machine *machine,
                                    const struct address_field *field, uint64_t *link)
{
    if (field->local > RETURN_REACH || !(field->starred ? field->base : field->index))
        return TRANSFER_JUMP;
    *link = link_in(machine, field->starred ? 2U * field->base : field->index);
    return TRANSFER_RETURN;
}

static enum transfer transfer(const struct machine *machine, struct probe_branch branch,
                              const uint8_t *code, uint64_t *link)
{
    struct debraine_fields fields;
    const struct opcode *opcode = debraine_decode(code, &fields);

    (void)branch;
    if (!opcode)
        return TRANSFER_JUMP;
    switch (fields.code) {
    case OPCODE_BAL:
    case OPCODE_BALR:
        return TRANSFER_CALL;
    case OPCODE_BC:
        return transfer_by_bc(machine, &fields.addresses[0], link);
    case OPCODE_BCR:
        *link = link_in(machine, fields.r2);
        return TRANSFER_RETURN;
    case OPCODE_EX:
        return TRANSFER_RETURN;
    default:
        return opcode->flags & OPCODE_BRANCH ? TRANSFER_JUMP : TRANSFER_RESUME;
    }
}

static const uint16_t state_switches[] = {OPCODE_LPSW, OPCODE_DIAGNOSE, 0};

const struct linkage debraine_linkage = {
    .transfer = transfer,
    .state_switches = state_switches,
};
