/* The console. An IOLD prints its buffer on the output channel, and reads a line on the other. */
#include <sys/param.h>

#include "emu/dps6/device_private.h"
#include "emu/terminal.h"

enum {
    LONGEST_PIECE = 256, /* of text, in one call to the host */
    DELETE = 0x7F,
    PARITY_BIT = 0x80,
};

void dps6_start_console(struct dps6 *cpu, struct channel *channel)
{
    if (channel->output)
        dps6_schedule(cpu, channel, channel->range);
    else
        channel->work = WORK_AWAITS_LINE;
}

/* Printing. */

struct piece {
    uint8_t text[LONGEST_PIECE];
    size_t length;
    bool failed;
};

static void hand_over(struct dps6 *cpu, const struct device *device, struct piece *piece,
                      enum console_command command)
{
    struct host_call call = {.request = HOST_OUTPUT,
                             .command = (uint8_t)command,
                             .data = piece->text,
                             .length = piece->length};

    if (command == CONSOLE_WRITE && piece->length == 0)
        return;
    machine_call_host(&cpu->machine, &device->config, &call);
    piece->failed |= !call.ok;
    piece->length = 0;
}

static void print(struct dps6 *cpu, const struct device *device, struct channel *channel)
{
    struct piece piece = {0};
    uint8_t character;

    while (dps6_transfer(cpu, channel, &character, 1)) {
        character &= (uint8_t)~PARITY_BIT;
        if (character == '\a' || piece.length == LONGEST_PIECE)
            hand_over(cpu, device, &piece, CONSOLE_WRITE);
        if (character == '\a' || character == '\n')
            hand_over(cpu, device, &piece, character == '\a' ? CONSOLE_ALARM : CONSOLE_WRITE_LINE);
        else if ((character >= ' ' && character != DELETE) || character == '\t')
            piece.text[piece.length++] = character;
    }
    hand_over(cpu, device, &piece, CONSOLE_WRITE);
    if (piece.failed)
        channel->status |= STATUS_FAULT;
}

/* Reading. */

static void store_line(struct dps6 *cpu, struct device *device, struct channel *channel)
{
    if (device->line.length > channel->range)
        channel->status |= STATUS_OVERRUN;
    buffer_add_byte(&device->line, '\r');
    dps6_transfer(cpu, channel, device->line.data, device->line.length);
    buffer_free(&device->line);
}

void dps6_finish_console(struct dps6 *cpu, struct device *device, struct channel *channel)
{
    if (channel->output)
        print(cpu, device, channel);
    else
        store_line(cpu, device, channel);
}

enum console_read dps6_console_read(const struct machine *machine, uint16_t address)
{
    const struct device *device = dps6_device(dps6_of(machine), address);
    return device && device->channels[0].work == WORK_AWAITS_LINE ? CONSOLE_READING
                                                                  : CONSOLE_NOT_READING;
}

bool dps6_take_line(struct dps6 *cpu, const struct input *input)
{
    struct device *device = dps6_device(cpu, input->device);

    if (input->value != TERMINAL_LINE ||
        dps6_console_read(&cpu->machine, input->device) == CONSOLE_NOT_READING)
        return false;
    buffer_truncate(&device->line, 0);
    buffer_add(&device->line, input->data, MIN(input->length, device->channels[0].range + 1U));
    dps6_schedule(cpu, &device->channels[0], 0);
    return true;
}

/* By a line, or by the attention key. */
bool dps6_console_can_interrupt(const struct dps6 *cpu)
{
    for (unsigned i = 0; i < cpu->device_count; i++) {
        unsigned level = cpu->devices[i]->channels[0].interruption & DPS6_LEVEL_BITS;
        if (is_console(cpu->devices[i]) && level && dps6_can_interrupt(cpu, level))
            return true;
    }
    return false;
}
