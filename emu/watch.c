#include "emu/watch.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/memory.h"

void watch_free(struct watch *watch)
{
    memory_free(watch->ranges.items);
    memory_free(watch->others.items);
}

void watch_forget(struct watch *watch)
{
    watch->queued = 0;
    watch->observed.set = false;
    watch->reported.set = false;
    watch->trail.count = 0;
}

static bool is_at(const struct watch_moment *moment, uint64_t cycle, uint64_t address)
{
    return moment->set && moment->cycle == cycle && moment->address == address;
}

bool watch_had_turn(const struct watch *watch, uint64_t cycle, uint64_t address,
                    enum probe_kind kind)
{
    return is_at(&watch->reported, cycle, address) && kind <= watch->reported_kind;
}

bool watch_wants_interruption(const struct watch *watch, enum interruption_class class,
                              uint16_t code)
{
    for (size_t i = 0; i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        if (probe->kind == PROBE_INTERRUPTION && probe->from == class &&
            (!probe->test || probe->test(probe->context, code)))
            return true;
    }
    return false;
}

struct probe_hit *watch_stop(struct watch *watch, uint64_t cycle, const struct probe_hit *hit)
{
    watch->reported = (struct watch_moment){true, cycle, hit->instruction};
    watch->reported_kind = hit->kind;
    watch->latest = *hit;
    return &watch->latest;
}

void watch_observe(struct watch *watch, uint64_t cycle, uint64_t address, const uint8_t *code)
{
    if (watch->observer && !is_at(&watch->observed, cycle, address)) {
        watch->observed = (struct watch_moment){true, cycle, address};
        watch->observer(watch->observer_context, address, code);
    }
}

struct probe_hit *watch_enqueue(struct watch *watch, const struct probe_hit *hit)
{
    if (watch->queued < WATCH_MOST_QUEUED)
        watch->queued++;
    watch->queue[watch->queued - 1] = *hit;
    return &watch->queue[watch->queued - 1];
}

void watch_report_queued(struct watch *watch)
{
    watch->latest = watch->queue[0];
    memmove(watch->queue, watch->queue + 1, --watch->queued * sizeof *watch->queue);
}
