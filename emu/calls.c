#include "emu/calls.h"

#include <string.h>

#include "emu/architecture.h"

enum {
    LONGEST_ROUTINE = 0x4000, /* bytes; a link to an entry further back is taken as left over */
};

enum transfer transfer_of(const struct machine *machine, struct probe_branch branch,
                          const uint8_t *code, uint64_t *link)
{
    const struct linkage *linkage = machine->architecture->linkage;

    *link = branch.to;
    if (linkage && linkage->transfer)
        return linkage->transfer(machine, branch, code, link);
    struct instruction instruction = instruction_at(machine, branch.from);
    if (instruction.calls)
        return TRANSFER_CALL;
    *link = instruction.is_branch ? instruction.target : *link;
    return instruction.is_branch || instruction.executes ? TRANSFER_RETURN : TRANSFER_RESUME;
}

bool link_ends_call(const struct open_call *call, uint64_t link)
{
    bool in_routine = call->resume < call->entry && call->entry <= link;

    return link == call->resume ||
           (!call->interrupted && link - call->resume <= RETURN_REACH && !in_routine);
}

/* The call that ends at that address. Its length is zero if there is none. */
static struct instruction call_before(const struct machine *machine, uint64_t resume)
{
    for (unsigned length = 2; length <= machine->architecture->longest_instruction; length += 2) {
        if (resume < length || resume % 2 != 0)
            break;
        struct instruction instruction = instruction_at(machine, resume - length);
        if (instruction.calls && instruction.length == length)
            return instruction;
    }
    return (struct instruction){.address = resume};
}

bool call_precedes(const struct machine *machine, uint64_t address)
{
    return call_before(machine, address).length > 0;
}

uint64_t calls_first_area(const struct machine *machine)
{
    const struct linkage *linkage = machine->architecture->linkage;

    return linkage && linkage->first_area ? linkage->first_area(machine) : 0;
}

struct open_call call_of_interruption(const struct machine *machine, const struct probe_hit *hit)
{
    struct open_call call = {
        .site = hit->old_status.address,
        .resume = hit->old_status.address,
        .entry = machine_status(machine).address,
        .virtual = hit->old_status.translating,
        .interrupted = true,
        .interruption = hit->interruption,
        .code = hit->code,
        .from_wait = hit->old_status.waiting,
        .first_area = hit->old_status.waiting ? 0 : calls_first_area(machine),
    };
    struct buffer unused = {0};
    uint64_t cause;

    if (machine->architecture->add_cause(machine, hit, &unused, &cause))
        call.site = cause;
    buffer_free(&unused);
    return call;
}

/* Save areas. */

static bool has_area(const struct call_chain *chain, uint64_t area)
{
    for (size_t i = 0; i < chain->count; i++)
        if (chain->calls[i].area == area)
            return true;
    return false;
}

/* A register may point at anything, and a system's own routines often have no save area. */
static bool is_credible(const struct machine *machine, uint64_t area, uint64_t callee_area,
                        const struct area_reading *reading)
{
    if (area % machine->architecture->word_size != 0 ||
        area < machine->architecture->assigned_storage)
        return false;
    return reading->resume == 0 || reading->callee_area == callee_area ||
           instruction_at(machine, reading->resume).length > 0;
}

/* Adds the stacked calls that were made since the area at hand was chained, and goes on from them.
 */
static void follow_stack(const struct machine *machine, size_t *next, struct call_chain *areas,
                         struct area_reading *reading)
{
    const struct linkage *linkage = machine->architecture->linkage;
    struct open_call call = {.virtual = machine_status(machine).translating,
                             .evidence = EVIDENCE_AREA};

    while (linkage && linkage->stacked_call && areas->count < MOST_CALLS &&
           linkage->stacked_call(machine, *next, &call) &&
           (call.area == areas->end_area || call.area == reading->caller_area ||
            reading->caller_area == 0)) {
        call.site = call_before(machine, call.resume).address;
        areas->calls[areas->count++] = call;
        areas->end_area = call.area;
        if (call.area == 0 || !linkage->read_area(machine, call.area, reading))
            *reading = (struct area_reading){0};
        ++*next;
    }
}

/* From the first area that is not credible on, the calls are left without a link. */
static enum chain_end follow_areas(const struct machine *machine, uint64_t first,
                                   struct call_chain *areas)
{
    const struct linkage *linkage = machine->architecture->linkage;
    struct area_reading reading = {0};
    bool credible = true;
    size_t stacked = 0;

    areas->end_area = first;
    if (first != 0 && !linkage->read_area(machine, first, &reading))
        return CHAIN_STRAYS;
    follow_stack(machine, &stacked, areas, &reading);
    while (reading.caller_area != 0) {
        uint64_t callee_area = areas->end_area;
        uint64_t area = areas->end_area = reading.caller_area;
        if (area == first || has_area(areas, area))
            return CHAIN_LOOPS;
        if (!linkage->read_area(machine, area, &reading))
            return CHAIN_STRAYS;
        if (areas->count == MOST_CALLS)
            return CHAIN_TOO_LONG;
        credible = credible && is_credible(machine, area, callee_area, &reading);
        areas->calls[areas->count++] = (struct open_call){
            .site = call_before(machine, reading.resume).address,
            .resume = credible ? reading.resume : 0,
            .entry = credible && reading.entry % 2 == 0 ? reading.entry : 0,
            .area = area,
            .virtual = machine_status(machine).translating,
            .evidence = EVIDENCE_AREA,
        };
        follow_stack(machine, &stacked, areas, &reading);
    }
    return stacked > 0 && areas->count == MOST_CALLS ? CHAIN_TOO_LONG : CHAIN_WHOLE;
}

/* Gives the known calls their areas. Returns the index of the first area that is older than all. */
static size_t match_areas(struct call_chain *chain, const struct call_chain *areas)
{
    size_t older = 0;
    size_t next = 0;

    for (size_t j = 0; j < areas->count; j++) {
        size_t i = next;
        while (i < chain->count && chain->calls[i].resume != areas->calls[j].resume)
            i++;
        if (i < chain->count) {
            chain->calls[i].area = areas->calls[j].area;
            next = i + 1;
            older = j + 1;
        }
    }
    return older;
}

static void add_call(struct call_chain *chain, const struct open_call *call)
{
    if (chain->count < MOST_CALLS)
        chain->calls[chain->count++] = *call;
    else
        chain->end = CHAIN_TOO_LONG;
}

/* Links in registers: those of routines that have no save area, or have not chained it yet. */

/* The register that the call went by may have changed since, but the routine may have saved it. */
static uint64_t entry_of(const struct machine *machine, const struct instruction *call)
{
    const struct linkage *linkage = machine->architecture->linkage;
    uint64_t area = calls_first_area(machine);
    struct area_reading reading;
    bool saved = area != 0 && linkage->read_area(machine, area, &reading) &&
                 reading.resume == call->address + call->length;

    return saved && call->operand_count == 0 ? reading.entry : call->target;
}

/* A page at a time, since a guest can make one slow to find. What is absent reads as zeros. */
static void fetch_stretch(const struct machine *machine, uint64_t from, bool virtual,
                          uint8_t *bytes, size_t length)
{
    for (size_t done = 0, part; done < length; done += part) {
        part = machine_page_part(machine, from + done, length - done);
        if (!machine_fetch(machine, from + done, virtual, bytes + done, part))
            memset(bytes + done, 0, part);
    }
}

static bool returns_between(const struct machine *machine, uint64_t from,
                            const struct open_call *call)
{
    uint8_t stretch[LONGEST_ROUTINE + LONGEST_INSTRUCTION];

    if (from >= call->site)
        return false;
    if (call->site - from > LONGEST_ROUTINE)
        return true;
    fetch_stretch(machine, from, call->virtual, stretch,
                  (size_t)(call->site - from) + LONGEST_INSTRUCTION);
    for (uint64_t at = from; at < call->site; at += 2) {
        const uint8_t *code = stretch + (at - from);
        uint64_t link;
        if (instruction_kind(machine, code).is_branch &&
            transfer_of(machine, (struct probe_branch){at, 0}, code, &link) == TRANSFER_RETURN &&
            link == call->resume)
            return true;
    }
    return false;
}

/* True if the address seems to lie in the routine that was called, and not in its caller. */
static bool encloses(const struct machine *machine, const struct open_call *call, uint64_t address)
{
    if (call->entry == 0 || address - call->entry > LONGEST_ROUTINE)
        return false;
    return call->site < call->entry || returns_between(machine, address, call);
}

static bool is_in_chain(const struct call_chain *chain, uint64_t resume)
{
    for (size_t i = 0; i < chain->count; i++)
        if (chain->calls[i].resume == resume)
            return true;
    return false;
}

static bool call_of_link(const struct machine *machine, uint64_t resume, struct open_call *call)
{
    struct instruction found = call_before(machine, resume);
    uint64_t link;

    *call = (struct open_call){
        .site = found.address,
        .resume = resume,
        .entry = found.branches ? entry_of(machine, &found) : 0,
        .virtual = machine_status(machine).translating,
        .evidence = EVIDENCE_REGISTER,
    };
    return found.branches && transfer_of(machine, (struct probe_branch){call->site, call->entry},
                                         found.code, &link) == TRANSFER_CALL;
}

/* Of the calls whose links are in registers, the one whose entry lies nearest before the address.
 */
static bool find_linked(const struct machine *machine, const struct call_chain *chain,
                        const struct call_chain *areas, uint64_t address, struct open_call *best)
{
    unsigned set = machine->architecture->base_registers;
    const struct register_set *row = register_set_at(machine, set);
    struct open_call call;

    *best = (struct open_call){0};
    for (unsigned n = row->first; n <= row->last; n += row->step) {
        uint64_t resume = machine->architecture->address_in_register
                              ? machine->architecture->address_in_register(machine, set, n)
                              : address_in_word(machine, machine_register(machine, set, n));
        if (!is_in_chain(chain, resume) && !is_in_chain(areas, resume) &&
            call_of_link(machine, resume, &call) && call.entry > best->entry &&
            encloses(machine, &call, address))
            *best = call;
    }
    return best->entry != 0;
}

static void add_linked(const struct machine *machine, struct call_chain *chain,
                       const struct call_chain *areas)
{
    uint64_t owner = areas->count > 0 ? areas->calls[0].entry : 0; /* of the first save area */
    struct open_call call;

    while (chain->count < MOST_CALLS) {
        uint64_t address = chain->count > 0 ? chain->calls[chain->count - 1].site : chain->address;
        if (!find_linked(machine, chain, areas, address, &call) ||
            (call.entry <= owner && owner <= address))
            return;
        add_call(chain, &call);
    }
}

void calls_complete(const struct machine *machine, struct call_chain *chain)
{
    struct machine_status status = machine_status(machine);
    struct call_chain areas = {0};
    uint64_t first = status.waiting ? 0 : calls_first_area(machine);
    bool has_registers = true; /* those of the earliest known routine */

    /* A handler may have any use for the registers. */
    for (size_t i = 0; i < chain->count; i++) {
        const struct open_call *call = &chain->calls[i];
        if (call->interrupted) {
            first = call->first_area;
            has_registers = i == 0 && call->entry == status.address && !call->from_wait;
        }
    }
    chain->address = status.address;
    chain->virtual = status.translating;
    chain->end = follow_areas(machine, first, &areas);
    chain->end_area = areas.end_area;
    chain->seen_open = chain->reviewed = 0;
    size_t older = match_areas(chain, &areas);
    if (older == 0 && has_registers)
        add_linked(machine, chain, &areas);

    for (size_t i = older; i < areas.count; i++)
        if (areas.calls[i].resume != 0)
            add_call(chain, &areas.calls[i]);
}

void calls_in_state(const struct machine *machine, struct call_chain *chain)
{
    chain->count = 0;
    calls_complete(machine, chain);
}
