#include "emu/s360/devices.h"

#include "emu/s360/io/channels.h"

bool s360_attach(struct machine *machine, const struct device_config *config, struct error *error)
{
    return channel_attach(s360_channels(machine), config, error);
}

bool s360_detach(struct machine *machine, uint16_t address)
{
    return channel_detach(s360_channels(machine), address);
}

bool s360_reconfigure(struct machine *machine, const struct device_config *config)
{
    return channel_reconfigure(s360_channels(machine), config);
}

const struct device_config *s360_device(const struct machine *machine, uint16_t address)
{
    return channel_device(s360_channels(machine), address);
}

const struct device_config *s360_device_at(const struct machine *machine, size_t index)
{
    return channel_device_at(s360_channels(machine), index);
}

enum console_read s360_console_read(const struct machine *machine, uint16_t address)
{
    return channel_console_read(s360_channels(machine), address);
}

enum hopper s360_hopper(const struct machine *machine, uint16_t address)
{
    return channel_hopper(s360_channels(machine), address);
}

static bool has_31_bit_psw(const struct machine *machine)
{
    uint64_t psw = machine_register(machine, REGISTER_PSW, 0);
    return (psw & PSW_EC_MODE) && (psw & PSW_31_BITS);
}

struct load_failure s360_load_failure(const struct machine *machine)
{
    struct load_failure failure = channel_load_failure(s360_channels(machine));
    if (failure.cause == LOAD_NO_PROGRAM && has_31_bit_psw(machine))
        failure.why = "its PSW is a 31-bit one, for 370-XA or later, and no model here runs that";
    return failure;
}
