/* The state after the panel's Clear, and the saved state. */
#include "emu/dps6/device_private.h"
#include "emu/dps6/memory_private.h"

void dps6_initialise(struct dps6 *cpu)
{
    cpu->processor = (struct processor){.ring = DPS6_RING_0};
    for (unsigned n = 0; n < DPS6_SEGMENTS; n++)
        cpu->processor.descriptors[n] = dps6_plain_descriptor(n);
    dps6_forget_shortcuts(cpu);
    cpu->stall = 0;
    cpu->trap = (struct trap){0};
    cpu->scan_due = false;
    cpu->poll_due = false;
    cpu->clock_requests = false;
    cpu->watchdog_requests = false;
    cpu->spinning = false;
    cpu->booting = false;
    for (unsigned i = 0; i < cpu->device_count; i++)
        dps6_initialise_device(cpu->devices[i]);
}

/* A saved system's state is not checked when it is loaded, so each value is brought into range. */
static void address_state(const struct dps6 *cpu, uint32_t *address, struct state *state)
{
    uint64_t value = state_integer(state, *address, 4);

    state_require(state, value <= cpu->address_mask);
    *address = (uint32_t)value & cpu->address_mask;
}

static unsigned bits_state(unsigned value, unsigned allowed, size_t size, struct state *state)
{
    uint64_t read = state_integer(state, value, size);

    state_require(state, (read & ~(uint64_t)allowed) == 0);
    return (unsigned)read & allowed;
}

void dps6_processor_state(struct machine *machine, struct state *state)
{
    struct dps6 *cpu = dps6_of(machine);
    struct processor *processor = &cpu->processor;

    for (unsigned n = 1; n < REGISTERS; n++) {
        STATE_FIELD(state, processor->is.r[n], 2);
        address_state(cpu, &processor->is.b[n], state);
        STATE_FIELD(state, processor->m[n], 1);
    }
    processor->i = (uint8_t)bits_state(processor->i, DPS6_INDICATORS, 1, state);
    processor->level = (uint8_t)bits_state(processor->level, DPS6_LEVEL_BITS, 1, state);
    processor->ring = (uint16_t)bits_state(processor->ring, DPS6_RING_BITS, 2, state);
    address_state(cpu, &processor->p, state);
    address_state(cpu, &processor->t, state);
    address_state(cpu, &processor->rdbr, state);
    for (unsigned n = 0; n < DPS6_SEGMENTS; n++)
        STATE_FIELD(state, processor->descriptors[n], 4);
    STATE_FIELD(state, processor->waiting, 1);
    STATE_FIELD(state, processor->timers.clock, 1);
    STATE_FIELD(state, processor->timers.watchdog, 1);
}

static void duties_state(struct dps6 *cpu, struct state *state)
{
    struct trap *trap = &cpu->trap;

    STATE_FIELD(state, cpu->stall, 4);
    STATE_FIELD(state, trap->pending, 1);
    STATE_FIELD(state, trap->number, 1);
    STATE_FIELD(state, trap->first_word, 2);
    STATE_FIELD(state, trap->z, 2);
    address_state(cpu, &trap->address, state);
    address_state(cpu, &trap->instruction, state);
    STATE_FIELD(state, cpu->scan_due, 1);
    STATE_FIELD(state, cpu->poll_due, 1);
    STATE_FIELD(state, cpu->clock_requests, 1);
    STATE_FIELD(state, cpu->watchdog_requests, 1);
    STATE_FIELD(state, cpu->spinning, 1);
    STATE_FIELD(state, cpu->booting, 1);
    STATE_FIELD(state, cpu->boot_device, 2);
    state_require(state, trap->number <= DPS6_TRAPS && (trap->number || !trap->pending) &&
                             cpu->stall <= UINT16_MAX);
}

static void channel_state(const struct dps6 *cpu, struct channel *channel, struct state *state)
{
    STATE_FIELD(state, channel->interruption, 2);
    STATE_FIELD(state, channel->task, 2);
    STATE_FIELD(state, channel->address, 4);
    STATE_FIELD(state, channel->range, 2);
    STATE_FIELD(state, channel->offset, 2);
    STATE_FIELD(state, channel->configuration_a, 2);
    STATE_FIELD(state, channel->configuration_b, 2);
    STATE_FIELD(state, channel->status, 2);
    STATE_FIELD(state, channel->work, 1);
    STATE_FIELD(state, channel->output, 1);
    STATE_FIELD(state, channel->due, 8);
    address_state(cpu, &channel->started_at, state);
    STATE_FIELD(state, channel->requesting, 1);
    state_require(state, channel->work <= WORK_AWAITS_LINE);
}

static void device_state(const struct dps6 *cpu, struct device *device, struct state *state)
{
    state_require(state, state_integer(state, device->config.address, 2) == device->config.address);
    channel_state(cpu, &device->channels[0], state);
    if (is_console(device)) {
        channel_state(cpu, &device->channels[1], state);
        state_buffer(state, &device->line);
    } else {
        STATE_FIELD(state, device->cylinder, 2);
        state_require(state, device->channels[0].work != WORK_AWAITS_LINE);
    }
}

void dps6_state(struct machine *machine, struct state *state)
{
    struct dps6 *cpu = dps6_of(machine);

    dps6_processor_state(machine, state);
    STATE_FIELD(state, cpu->cycles, 8);
    STATE_FIELD(state, cpu->other_cycles, 8);
    STATE_FIELD(state, cpu->elapsed, 8);
    STATE_FIELD(state, cpu->next_tick, 8);
    state_require(state, cpu->other_cycles <= cpu->cycles && cpu->cycles <= INT64_MAX);
    duties_state(cpu, state);
    state_require(state, state_integer(state, cpu->device_count, 1) == cpu->device_count);
    for (unsigned i = 0; i < cpu->device_count; i++)
        device_state(cpu, cpu->devices[i], state);
    storage_state(&cpu->storage, state);
    if (!state->loading)
        return;
    watch_forget(&cpu->watch);
    if (!state_sound(state)) {
        cpu->cycles = cpu->other_cycles = 0;
        dps6_initialise(cpu);
        storage_clear(&cpu->storage);
    }
}
