#include "emu/base/memory.h"
#include "emu/parts.h"

struct probe_set {
    struct watch watch;
};

static struct probe_list *list_for(struct watch *watch, const struct probe *probe)
{
    return probe->kind == PROBE_REFERENCE ? &watch->ranges : &watch->others;
}

static void summarise(struct watch *watch)
{
    watch->references = watch->ranges.count > 0;
    watch->instructions = watch->observer;
    watch->interruptions = 0;
    for (size_t i = 0; i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        if (probe->kind != PROBE_INTERRUPTION)
            watch->instructions = true;
        else if (probe->from <= INTERRUPTION_IO)
            watch->interruptions |= (uint8_t)(1U << probe->from);
    }
}

/* The decoded instructions and the TLBs were made for the probes as they were. */
static void take_effect(struct cpu *cpu, enum probe_kind kind)
{
    summarise(&cpu->watch);
    if (kind == PROBE_REFERENCE)
        tlb_purge_all(cpu);
    else if (kind != PROBE_INTERRUPTION)
        cache_clear(cpu);
}

void probe_add(struct machine *machine, const struct probe *probe)
{
    struct probe_list *list = list_for(&machine->cpu.watch, probe);
    list->items = memory_grow(list->items, list->count, &list->capacity, sizeof *list->items);
    list->items[list->count++] = *probe;
    take_effect(&machine->cpu, probe->kind);
}

static bool equal(const struct probe *a, const struct probe *b)
{
    return a->kind == b->kind && a->from == b->from && a->to == b->to && a->virtual == b->virtual &&
           a->fetches == b->fetches && a->stores == b->stores;
}

void probe_remove(struct machine *machine, const struct probe *probe)
{
    struct probe_list *list = list_for(&machine->cpu.watch, probe);
    for (size_t i = 0; i < list->count; i++) {
        if (equal(&list->items[i], probe)) {
            list->items[i] = list->items[--list->count];
            take_effect(&machine->cpu, probe->kind);
            return;
        }
    }
}

const struct probe_hit *probe_latest_hit(const struct machine *machine)
{
    return &machine->cpu.watch.latest;
}

void probe_pass(struct machine *machine, enum probe_kind last)
{
    struct cpu *cpu = &machine->cpu;
    cpu->watch.reported = (struct watch_moment){true, cpu->cycles, cpu->psw.address};
    cpu->watch.reported_kind = last;
}

void probe_observe(struct machine *machine, probe_observer *observer, void *context)
{
    struct watch *watch = &machine->cpu.watch;
    bool changes = !watch->observer != !observer;
    watch->observer = observer;
    watch->observer_context = context;
    if (changes)
        take_effect(&machine->cpu, PROBE_ADDRESS);
}

void probe_trail(struct machine *machine, bool on)
{
    struct watch *watch = &machine->cpu.watch;
    if (on && !watch->trail.on) {
        watch->trail.count = 0;
        cache_clear(&machine->cpu);
    }
    watch->trail.on = on;
}

size_t probe_branches(const struct machine *machine,
                      struct probe_branch branches[PROBE_TRAIL_LENGTH])
{
    const struct watch *watch = &machine->cpu.watch;
    uint64_t total = watch->trail.count;
    size_t count = total < PROBE_TRAIL_LENGTH ? total : PROBE_TRAIL_LENGTH;
    for (size_t i = 0; i < count; i++)
        branches[i] = watch->trail.branches[(total - count + i) % PROBE_TRAIL_LENGTH];
    return count;
}

struct probe_set *probe_swap(struct machine *machine, struct probe_set *set)
{
    struct probe_set *taken = memory_new(1, sizeof *taken);
    taken->watch = machine->cpu.watch;
    machine->cpu.watch = set ? set->watch : (struct watch){0};
    free(set);
    cache_clear(&machine->cpu);
    return taken;
}

void probe_set_free(struct probe_set *set)
{
    if (set)
        watch_free(&set->watch);
    free(set);
}
