/* The toy's only device. */
#include <string.h>
#include <sys/param.h>

#include "emu/terminal.h"
#include "t/emu/toy/private.h"

const struct device_type *toy_type_at(size_t index)
{
    static const struct device_type teletype = {"KSR33", "teletype", DEVICE_CONSOLE, NULL};
    return index == 0 ? &teletype : NULL;
}

const struct device_config *toy_device_at(const struct machine *machine, size_t index)
{
    const struct device_config *console = &toy_of(machine)->console;
    return index == 0 && console->type ? console : NULL;
}

const struct device_config *toy_device(const struct machine *machine, uint16_t address)
{
    return toy_of(machine)->console.address == address ? toy_device_at(machine, 0) : NULL;
}

bool toy_attach(struct machine *machine, const struct device_config *config, struct error *error)
{
    if (toy_device_at(machine, 0))
        return error_set(error, "a TOY has room for one console");
    toy_of(machine)->console = *config;
    return true;
}

bool toy_detach(struct machine *machine, uint16_t address)
{
    if (!toy_device(machine, address))
        return false;
    toy_of(machine)->console.type = NULL;
    return true;
}

bool toy_reconfigure(struct machine *machine, const struct device_config *config)
{
    if (!toy_device(machine, config->address))
        return false;
    toy_of(machine)->console = *config;
    return true;
}

enum console_read toy_console_read(const struct machine *machine, uint16_t address)
{
    return toy_device(machine, address) && toy_of(machine)->reading ? CONSOLE_READING
                                                                    : CONSOLE_NOT_READING;
}

void toy_type_line(struct toy *toy, const uint8_t line[LINE_SIZE])
{
    struct host_call call = {
        .request = HOST_OUTPUT, .command = CONSOLE_WRITE_LINE, .data = line, .length = LINE_SIZE};

    while (call.length > 0 && line[call.length - 1] == ' ')
        call.length--;
    if (toy->console.type)
        machine_call_host(&toy->machine, &toy->console, &call);
}

bool toy_take_line(struct toy *toy, const struct input *input)
{
    if (input->value != TERMINAL_LINE ||
        toy_console_read(&toy->machine, input->device) == CONSOLE_NOT_READING)
        return false;
    memset(toy->line, ' ', LINE_SIZE);
    if (input->length > 0)
        memcpy(toy->line, input->data, MIN(input->length, LINE_SIZE));
    toy->reading = false;
    return true;
}
