#include "server/spy/returning.h"

#include "emu/describe.h"

static bool is_plain_call(const struct open_call *call)
{
    return !call->interrupted && call->site != call->resume;
}

static uint64_t last_landing(const struct open_call *call)
{
    uint64_t last = call->interrupted ? call->resume : call->resume + 2 * RETURN_REACH;

    return call->resume < call->entry && call->entry <= last ? call->entry - 1 : last;
}

static void for_each_probe(const struct returning *returning, struct machine *machine,
                           void (*apply)(struct machine *, const struct probe *))
{
    for (size_t i = 0; i < returning->count; i++) {
        const struct open_call *call = &returning->calls[i].call;
        apply(machine, &(struct probe){.kind = PROBE_ADDRESS,
                                       .from = is_plain_call(call) ? call->site : call->resume,
                                       .to = i == 0 ? last_landing(call) : call->resume,
                                       .virtual = true});
    }
}

static bool is_awaited(const struct returning *returning, uint64_t resume)
{
    for (size_t i = 0; i < returning->count; i++)
        if (returning->calls[i].call.resume == resume)
            return true;
    return false;
}

static void count_call(struct returning *returning, uint64_t address)
{
    for (size_t i = 0; i < returning->count; i++) {
        struct awaited_call *each = &returning->calls[i];
        each->nested += is_plain_call(&each->call) && address == each->call.site;
    }
}

/* What an interruption suspended is another matter, and may well run first. */
void returning_start(struct returning *returning, struct machine *machine,
                     const struct call_chain *chain)
{
    *returning = (struct returning){.had_trail = probe_has_trail(machine),
                                    .start = machine_instructions(machine)};
    for (size_t i = 0; i < chain->count && returning->count < MOST_AWAITED; i++) {
        if (!is_awaited(returning, chain->calls[i].resume))
            returning->calls[returning->count++].call = chain->calls[i];
        if (chain->calls[i].interrupted)
            break;
    }
    count_call(returning, chain->address); /* its probe may have had its turn already */
    for_each_probe(returning, machine, probe_add);
    probe_trail(machine, true);
}

void returning_end(struct returning *returning, struct machine *machine)
{
    if (returning->count == 0)
        return;
    for_each_probe(returning, machine, probe_remove);
    probe_trail(machine, returning->had_trail);
    returning->count = 0;
}

/* If no branch led here, an interruption came between, or the end of one did. */
static bool has_returned(const struct machine *machine, const struct open_call *call,
                         uint64_t address)
{
    struct probe_branch branches[PROBE_TRAIL_LENGTH];
    size_t count = probe_branches(machine, branches);
    uint8_t code[LONGEST_INSTRUCTION];
    uint64_t link;

    if (call->interrupted || count == 0 || branches[count - 1].to != address)
        return address == call->resume;
    instruction_fetch(machine, branches[count - 1].from, machine_status(machine).translating, code);
    return transfer_of(machine, branches[count - 1], code, &link) == TRANSFER_RETURN &&
           link_ends_call(call, link);
}

bool returning_arrives(struct returning *returning, const struct machine *machine, uint64_t address)
{
    if (machine_instructions(machine) == returning->start)
        return false;
    for (size_t i = 0; i < returning->count; i++) {
        struct awaited_call *each = &returning->calls[i];
        if (address < each->call.resume ||
            address > (i == 0 ? last_landing(&each->call) : each->call.resume) ||
            !has_returned(machine, &each->call, address))
            continue;
        if (each->nested == 0)
            return true;
        each->nested--;
        break;
    }
    count_call(returning, address);
    return false;
}
