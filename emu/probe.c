#include "emu/probe.h"

#include "emu/architecture.h"
#include "emu/base/memory.h"
#include "emu/watch.h"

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
    watch->spans = false;
    watch->interruptions = 0;
    for (size_t i = 0; i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        watch->spans |= probe->kind == PROBE_ADDRESS && probe->to > probe->from;
        if (probe->kind != PROBE_INTERRUPTION)
            watch->instructions = true;
        else if (probe->from < INTERRUPTION_CLASSES)
            watch->interruptions |= (uint8_t)(1U << probe->from);
    }
}

static void take_effect(struct machine *machine, enum probe_kind kind)
{
    summarise(machine->watch);
    if (machine->architecture->probes_changed)
        machine->architecture->probes_changed(machine, kind);
}

void probe_add(struct machine *machine, const struct probe *probe)
{
    struct probe_list *list = list_for(machine->watch, probe);
    list->items = memory_grow(list->items, list->count, &list->capacity, sizeof *list->items);
    list->items[list->count++] = *probe;
    take_effect(machine, probe->kind);
}

static bool equal(const struct probe *a, const struct probe *b)
{
    return a->kind == b->kind && a->from == b->from && a->to == b->to && a->virtual == b->virtual &&
           a->fetches == b->fetches && a->stores == b->stores && a->test == b->test &&
           a->context == b->context;
}

void probe_remove(struct machine *machine, const struct probe *probe)
{
    struct probe_list *list = list_for(machine->watch, probe);
    for (size_t i = 0; i < list->count; i++) {
        if (equal(&list->items[i], probe)) {
            list->items[i] = list->items[--list->count];
            take_effect(machine, probe->kind);
            return;
        }
    }
}

const struct probe_hit *probe_latest_hit(const struct machine *machine)
{
    return &machine->watch->latest;
}

void probe_pass(struct machine *machine, enum probe_kind last)
{
    machine->watch->reported =
        (struct watch_moment){true, machine_cycles(machine), machine_status(machine).address};
    machine->watch->reported_kind = last;
}

void probe_forget(struct machine *machine)
{
    watch_forget(machine->watch);
}

void probe_observe(struct machine *machine, probe_observer *observer, void *context)
{
    struct watch *watch = machine->watch;
    bool changes = !watch->observer != !observer;
    watch->observer = observer;
    watch->observer_context = context;
    if (changes)
        take_effect(machine, PROBE_ADDRESS);
}

void probe_trail(struct machine *machine, bool on)
{
    struct watch *watch = machine->watch;
    if (on && !watch->trail.on) {
        watch->trail.count = 0;
        take_effect(machine, PROBE_ADDRESS);
    }
    watch->trail.on = on;
}

bool probe_has_trail(const struct machine *machine)
{
    return machine->watch->trail.on;
}

size_t probe_branches(const struct machine *machine,
                      struct probe_branch branches[PROBE_TRAIL_LENGTH])
{
    const struct watch *watch = machine->watch;
    uint64_t total = watch->trail.count;
    size_t count = total < PROBE_TRAIL_LENGTH ? total : PROBE_TRAIL_LENGTH;
    for (size_t i = 0; i < count; i++)
        branches[i] = watch->trail.branches[(total - count + i) % PROBE_TRAIL_LENGTH];
    return count;
}

struct probe_set *probe_swap(struct machine *machine, struct probe_set *set)
{
    struct probe_set *taken = memory_new(1, sizeof *taken);
    taken->watch = *machine->watch;
    *machine->watch = set ? set->watch : (struct watch){0};
    memory_free(set);
    take_effect(machine, PROBE_ADDRESS);
    return taken;
}

void probe_set_free(struct probe_set *set)
{
    if (set)
        watch_free(&set->watch);
    memory_free(set);
}
