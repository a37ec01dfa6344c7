/* Joins the 360's channels to this machine's physical storage. */
#include <string.h>

#include "emu/debraine/cpu/processor.h"
#include "emu/s360/io/subsystem.h"

static enum channel_fault admit(struct processor *cpu, const struct channel_access *reference,
                                enum access access)
{
    if (reference->address >= cpu->storage.size)
        return CHANNEL_PROGRAM_CHECK;
    if (cpu->watch.references && reference->purpose == CHANNEL_DATA)
        debraine_watch_channel(cpu, reference, access);
    return CHANNEL_NO_FAULT;
}

static enum channel_fault fetch(void *context, const struct channel_access *reference, void *bytes)
{
    struct processor *cpu = context;
    enum channel_fault fault = admit(cpu, reference, ACCESS_FETCH);
    if (!fault)
        memcpy(bytes, storage_bytes(&cpu->storage, reference->address), reference->length);
    return fault;
}

static enum channel_fault store(void *cpu, const struct channel_access *reference,
                                const void *bytes)
{
    enum channel_fault fault = admit(cpu, reference, ACCESS_STORE);
    if (!fault)
        debraine_write(cpu, reference->address, bytes, reference->length);
    return fault;
}

static uint64_t clock_time(void *cpu)
{
    return time_of_day(cpu);
}

static uint64_t processor_time(void *context)
{
    const struct processor *cpu = context;
    return guest_time(cpu) - cpu->clocks.waited;
}

/* So the drum and the disks of a channel work at the same time. */
static bool block_multiplexing(void *cpu)
{
    (void)cpu;
    return true;
}

static uint64_t running_instruction(void *context, bool *virtual)
{
    const struct processor *cpu = context;
    *virtual = true;
    return symbolic_address(cpu->gpr[0], cpu->gpr[1] - debraine_length(OPCODE_SIO));
}

static void call_host(void *machine, const struct device_config *device, struct host_call *call)
{
    machine_call_host(machine, device, call);
}

void debraine_connect_channels(struct processor *cpu)
{
    struct channel_bus bus = {
        .context = cpu,
        .fetch = fetch,
        .store = store,
        .time_of_day = clock_time,
        .processor_time = processor_time,
        .block_multiplexing = block_multiplexing,
        .io_watch = &cpu->machine.io_watch,
        .instruction = running_instruction,
    };
    cpu->channels = channels_create(MODEL_360, &bus);
    channel_interpose(cpu->channels, call_host, &cpu->machine);
    debraine_attach_drum(cpu);
}
