/*
 * Finds the instructions of a region. A 360's branch names a register rather than a place, so each
 * target is only a guess, from where the interpreter saw it go. The code checks every guess.
 */
#include "emu/s360/cpu/shared/field.h"
#include "emu/s360/cpu/translate.h"
#include "emu/s360/native/emit.h"
#include "emu/s360/native/rules/rules.h"

struct search {
    struct plan *plan;
    uint8_t found[BLOCK_SIZE / 2]; /* for each halfword, the index of its instruction plus one */
};

static uint32_t real_of(const struct plan *plan, uint32_t address)
{
    return block_of(plan->entry->real) | (address & BLOCK_OFFSET);
}

static bool is_in_block(const struct plan *plan, uint32_t address)
{
    return block_of(address) == block_of(plan->entry->address) && address % 2 == 0;
}

static uint32_t present_value(const struct cpu *cpu, struct address address)
{
    return (cpu->gpr[address.base] + cpu->gpr[address.index] + address.displacement) &
           cpu->psw.address_mask;
}

static bool was_careful(const struct region *former, const struct node *instruction)
{
    for (unsigned i = 0; former && i < former->source_count; i++) {
        const struct source *source = &former->sources[i];
        if (source->offset == instruction->op.offset)
            return source->careful && text_byte(source->text ^ instruction->text, 0) == 0;
    }
    return false;
}

static instruction_text present_subject(const struct cpu *cpu, struct address subject)
{
    uint32_t address = present_value(cpu, subject);
    uint8_t bytes[sizeof(instruction_text)] = {0};
    bool read = translate_and_read(cpu, address, bytes, 2) &&
                translate_and_read(cpu, address, bytes, instruction_length(bytes[0]));
    return read ? load_be64(bytes) : 0;
}

static void read_instruction(struct plan *plan, uint32_t address, struct node *instruction)
{
    struct cpu *cpu = plan->cpu;
    uint32_t real = real_of(plan, address);
    uint32_t room = block_part(real, sizeof(instruction_text));
    instruction_text text = field_load(storage_bytes(&cpu->storage, real), room) << (64 - 8 * room);
    *instruction = (struct node){.address = address, .text = text};
    decode(cpu, text, &instruction->op);
    decode_timer_look(cpu, text, &instruction->op);
    instruction->op.offset = address & BLOCK_OFFSET;
    instruction->careful = was_careful(plan->entry->former, instruction);
    if (instruction->op.length > room || cache_may_stop(cpu, real, text))
        instruction->patched = EVERY_BYTE;
    else
        instruction->patched = (uint8_t)cache_patched(&cpu->cache, real, instruction->op.length);
    rules_choose(plan, instruction);
    if (instruction->opcode && opcode_executes(instruction->opcode->code))
        instruction->subject = present_subject(cpu, instruction->fields.addresses[0]);
    emit_survey(plan, instruction);
}

static struct node *found_at(const struct search *search, uint32_t address)
{
    unsigned index =
        is_in_block(search->plan, address) ? search->found[(address & BLOCK_OFFSET) / 2] : 0;
    return index ? &search->plan->instructions[index - 1] : NULL;
}

/* Adds the instructions from there to the next that stops, or that the region has already. */
static struct node *include(struct search *search, uint32_t address)
{
    struct plan *plan = search->plan;
    for (uint32_t at = address;
         is_in_block(plan, at) && !found_at(search, at) && plan->count < plan->most;) {
        struct node *instruction = &plan->instructions[plan->count++];
        search->found[(at & BLOCK_OFFSET) / 2] = (uint8_t)plan->count;
        read_instruction(plan, at, instruction);
        if (instruction->survey.stops)
            break;
        at = address_after(plan, instruction);
    }
    return found_at(search, address);
}

/* A target that has a region of its own is left to it, so that little is translated twice. */
static bool is_worth_following(const struct plan *plan, uint32_t address)
{
    if (plan->hot_passes == 0)
        return true;
    const struct entry *entry = catalog_find(plan->catalog, address, real_of(plan, address));
    return entry && !entry->region && entry->passes >= plan->hot_passes;
}

static void add_target(struct node *branch, struct node *target)
{
    if (target && branch->target_count < MOST_TARGETS && !plan_target(branch, target->address))
        branch->targets[branch->target_count++] = target;
}

static uint32_t likely_target(const struct plan *plan, const struct node *branch)
{
    uint32_t target;
    if (registers_in(branch->survey.target) &&
        cache_latest_target(&plan->cpu->cache, real_of(plan, branch->address), &target))
        return target;
    return present_value(plan->cpu, branch->survey.target);
}

/* A branch to what a register holds, which is no call. */
static bool is_return(const struct node *branch)
{
    return branch->opcode->shape == SHAPE_RR && !branch->survey.links;
}

/* It may go back to after each call within the region that linked in its register. */
static void follow_return(struct search *search, struct node *branch)
{
    struct plan *plan = search->plan;
    for (unsigned i = 0; i < plan->count && branch->target_count < MOST_TARGETS; i++) {
        const struct node *call = &plan->instructions[i];
        if (call->survey.links && call->target_count &&
            call->survey.given == branch->survey.target.base)
            add_target(branch, include(search, address_after(plan, call)));
    }
}

static void follow(struct search *search, struct node *branch)
{
    uint32_t target = likely_target(search->plan, branch);
    if (is_return(branch))
        follow_return(search, branch);
    else if (found_at(search, target) || is_worth_following(search->plan, target))
        add_target(branch, include(search, target));
}

static void put_in_order(struct plan *plan)
{
    for (unsigned i = 0; i < plan->count; i++) {
        unsigned at = i;
        for (; at > 0 && plan->order[at - 1]->address > plan->instructions[i].address; at--)
            plan->order[at] = plan->order[at - 1];
        plan->order[at] = &plan->instructions[i];
    }
    for (unsigned i = 0; i < plan->count; i++)
        plan->order[i]->number = i;
}

static void note_way(const struct node *from, struct node *to)
{
    unsigned start = from->number < to->number ? from->number + 1 : 0;
    if (!to->labelled || start < to->ways_from)
        to->ways_from = start;
    to->labelled = true;
}

static void join_up(struct search *search, struct node *instruction)
{
    struct plan *plan = search->plan;
    if (instruction->survey.branches && is_return(instruction)) {
        follow_return(search, instruction);
        if (!instruction->target_count)
            add_target(instruction, found_at(search, likely_target(plan, instruction)));
    }
    if (!instruction->survey.stops)
        instruction->next = found_at(search, address_after(plan, instruction));
    if (instruction->next && instruction->next->number != instruction->number + 1)
        note_way(instruction, instruction->next);
    for (unsigned i = 0; i < instruction->target_count; i++) {
        note_way(instruction, instruction->targets[i]);
        plan->loops |= instruction->targets[i]->number <= instruction->number;
    }
}

bool plan_discover(struct plan *plan)
{
    struct search search = {.plan = plan};
    plan->count = 0;
    plan->loops = false;
    include(&search, plan->entry->address)->labelled = true;
    for (unsigned i = 0; i < plan->count; i++) {
        if (plan->instructions[i].survey.branches)
            follow(&search, &plan->instructions[i]);
    }
    plan->most = plan->count;
    put_in_order(plan);
    for (unsigned i = 0; i < plan->count; i++)
        join_up(&search, plan->order[i]);
    return plan->instructions[0].patched != EVERY_BYTE;
}

struct node *plan_target(const struct node *instruction, uint32_t address)
{
    for (unsigned i = 0; i < instruction->target_count; i++) {
        if (instruction->targets[i]->address == address)
            return instruction->targets[i];
    }
    return NULL;
}
