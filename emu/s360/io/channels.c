/* The set of a machine's devices. */
#include "emu/s360/io/channels.h"

#include <string.h>

#include "emu/base/memory.h"

struct channels *channels_create(enum s360_model model, const struct channel_bus *bus)
{
    struct channels *channels = memory_new(1, sizeof *channels);
    channels->model = model;
    channels->bus = *bus;
    channels->load_abandoned = MACHINE_NEVER;
    channels->next_event = MACHINE_NEVER;
    return channels;
}

static void destroy_device(struct device *device)
{
    if (model_of(device)->release)
        model_of(device)->release(device);
    memory_free(device);
}

void channels_destroy(struct channels *channels)
{
    if (!channels)
        return;
    for (size_t i = 0; i < channels->count; i++)
        destroy_device(channels->devices[i]);
    memory_free(channels->devices);
    memory_free(channels->telling);
    memory_free(channels);
}

/* The index of the first device at or above the address. */
static size_t place_of(const struct channels *channels, uint16_t address)
{
    size_t low = 0;
    size_t high = channels->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (channels->devices[middle]->config.address < address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct device *channels_find(const struct channels *channels, uint16_t address)
{
    size_t place = place_of(channels, address);
    if (place == channels->count || channels->devices[place]->config.address != address)
        return NULL;
    return channels->devices[place];
}

void channels_survey(struct channels *channels)
{
    channels->next_event = channels->load_abandoned;
    channels->pending = 0;
    channels->selected = 0;
    size_t first_active = channels->count;
    for (size_t i = channels->count; i-- > 0;) {
        const struct device *device = channels->devices[i];
        if (device->subchannel.phase == PHASE_IDLE && !device->unsolicited)
            continue;
        first_active = i;
        if (device->subchannel.due < channels->next_event)
            channels->next_event = device->subchannel.due;
        if (device->subchannel.holds_until == MACHINE_NEVER)
            channels->selected |= channel_bit(device->config.address);
    }
    for (size_t i = first_active; i < channels->count; i++)
        if (device_interrupts(channels->devices[i]))
            channels->pending |= channel_bit(channels->devices[i]->config.address);
}

uint64_t channels_next_event(const struct channels *channels)
{
    return channels->next_event;
}

uint32_t channels_pending(const struct channels *channels)
{
    return channels->pending;
}

static bool acceptable(const struct device_config *config, struct error *error)
{
    const struct device_model *model = channel_type_of(config->type)->model;
    return !model->accepts || model->accepts(config, error);
}

bool channel_attach(struct channels *channels, const struct device_config *config,
                    struct error *error)
{
    if (config->address > LAST_DEVICE_ADDRESS)
        return error_set(error, "%X is no device address; choose one from 000 to %03X",
                         config->address, LAST_DEVICE_ADDRESS);
    if (channels_find(channels, config->address))
        return error_set(error, "there is already a device at %03X; choose another address",
                         config->address);
    if (!acceptable(config, error))
        return false;

    struct device *device = memory_new(1, channel_type_of(config->type)->model->size);
    device->config = *config;
    device->channels = channels;
    subchannel_clear(&device->subchannel);

    size_t place = place_of(channels, config->address);
    channels->devices = memory_grow(channels->devices, channels->count, &channels->capacity,
                                    sizeof *channels->devices);
    memmove(channels->devices + place + 1, channels->devices + place,
            (channels->count - place) * sizeof *channels->devices);
    channels->devices[place] = device;
    channels->count++;
    return true;
}

bool channel_detach(struct channels *channels, uint16_t address)
{
    struct device *device = channels_find(channels, address);
    if (!device)
        return false;
    if (subchannel_working(&device->subchannel) && device->subchannel.origin == ORIGIN_IPL)
        channels->load_abandoned = device->subchannel.due;
    size_t place = place_of(channels, address);
    destroy_device(device);
    channels->count--;
    memmove(channels->devices + place, channels->devices + place + 1,
            (channels->count - place) * sizeof *channels->devices);
    channels_survey(channels);
    return true;
}

bool channel_reconfigure(struct channels *channels, const struct device_config *config)
{
    struct device *device = channels_find(channels, config->address);
    struct error error;
    if (!device || model_of(device) != channel_type_of(config->type)->model ||
        !acceptable(config, &error))
        return false;
    device->config = *config;
    if (model_of(device)->reconfigured)
        model_of(device)->reconfigured(device);
    return true;
}

const struct device_config *channel_device(const struct channels *channels, uint16_t address)
{
    const struct device *device = channels_find(channels, address);
    return device ? &device->config : NULL;
}

const struct device_config *channel_device_at(const struct channels *channels, size_t index)
{
    return index < channels->count ? &channels->devices[index]->config : NULL;
}

enum console_read channel_console_read(const struct channels *channels, uint16_t address)
{
    const struct device *device = channels_find(channels, address);
    if (!device || !model_of(device)->reading)
        return CONSOLE_NOT_READING;
    return model_of(device)->reading(device);
}

const struct channel_outcome *channel_outcome(const struct channels *channels)
{
    return &channels->outcome;
}

void channel_interpose(struct channels *channels, host_interposer *interposer, void *context)
{
    channels->interposer = interposer;
    channels->interposer_context = context;
}

void channels_reset(struct channels *channels)
{
    for (size_t i = 0; i < channels->count; i++) {
        struct device *device = channels->devices[i];
        subchannel_clear(&device->subchannel);
        device->unsolicited = 0;
        device->unstarted = false;
        memset(device->sense, 0, sizeof device->sense);
        if (model_of(device)->reset)
            model_of(device)->reset(device);
    }
    channels->load_abandoned = MACHINE_NEVER;
    channels->taking_stock = false;
    channels_survey(channels);
}

static void device_state(struct device *device, struct state *state)
{
    const struct channel_type *type = channel_type_of(device->config.type);
    uint32_t identity =
        (uint32_t)device->config.address << 16 | (uint32_t)type->vm_class << 8 | type->vm_type;
    if (!state_require(state, state_integer(state, identity, 4) == identity))
        return;
    subchannel_state(&device->subchannel, state);
    STATE_FIELD(state, device->unsolicited, 1);
    state_bytes(state, device->sense, sizeof device->sense);
    if (state->version >= 2) {
        STATE_FIELD(state, device->rested_at, 8);
        STATE_FIELD(state, device->tested_at, 8);
        STATE_FIELD(state, device->tests, 1);
        STATE_FIELD(state, device->unstarted, 1);
    }
    if (model_of(device)->state)
        model_of(device)->state(device, state);
}

void channels_state(struct channels *channels, struct state *state)
{
    STATE_FIELD(state, channels->load_abandoned, 8);
    STATE_FIELD(state, channels->outcome.condition, 1);
    STATE_FIELD(state, channels->outcome.csw, 8);
    state_bytes(state, channels->outcome.sense, sizeof channels->outcome.sense);
    if (state->version >= 2)
        STATE_FIELD(state, channels->taking_stock, 1);
    state_require(state, state_integer(state, channels->count, 2) == channels->count);
    for (size_t i = 0; i < channels->count && state_sound(state); i++)
        device_state(channels->devices[i], state);
    channels_survey(channels);
}
