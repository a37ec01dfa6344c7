/* A 3270 on a local control unit. The screen itself is in the terminal of whoever dials in. */
#include "emu/io/keyboard.h"

enum {
    DISPLAY_SELECT = 0x0B,
};

static unsigned not_there(struct device *device)
{
    return device_check(device, SENSE_INTERVENTION_REQUIRED, 0);
}

static bool display_ready(struct device *device, uint8_t command)
{
    (void)command;
    return keyboard_of(device)->connected;
}

static unsigned display_execute(struct device *device, uint8_t command)
{
    switch (command) {
    case DISPLAY_WRITE:
    case DISPLAY_ERASE_WRITE:
    case DISPLAY_ERASE_WRITE_ALTERNATE:
    case DISPLAY_WRITE_STRUCTURED:
        keyboard_drop_record(device);
        return keyboard_write(device, command, &(struct buffer){0}) ? RESULT_DONE
                                                                    : not_there(device);
    case DISPLAY_ERASE_UNPROTECTED:
        keyboard_drop_record(device);
        return (device_output(device, command, NULL, 0) ? RESULT_DONE : not_there(device)) |
               RESULT_IMMEDIATE;
    case DISPLAY_READ_BUFFER:
    case DISPLAY_READ_MODIFIED: {
        unsigned result = keyboard_read_record(device, command == DISPLAY_READ_MODIFIED, NULL, 0);
        return result ? result : not_there(device);
    }
    case DISPLAY_SELECT:
    case COMMAND_NO_OPERATION:
        return RESULT_DONE | RESULT_IMMEDIATE;
    default:
        return device_reject(device);
    }
}

static size_t display_sense(const struct device *device, uint8_t *sense)
{
    if (!((const struct keyboard *)device)->connected)
        sense[0] |= SENSE_INTERVENTION_REQUIRED;
    return 1;
}

static bool display_input(struct device *device, const struct input *input)
{
    struct keyboard *keyboard = keyboard_of(device);
    if (input->kind != INPUT_DEVICE)
        return device_signal(device, input);
    switch (input->value) {
    case TERMINAL_RECORD:
        return keyboard->connected && keyboard_take_record(device, input);
    case TERMINAL_CONNECT:
        keyboard->connected = true;
        device->unsolicited = UNIT_DEVICE_END;
        return true;
    case TERMINAL_DISCONNECT:
        keyboard->connected = false;
        device->unsolicited = 0;
        keyboard_clear(device);
        device_resume(device);
        return true;
    default:
        return false;
    }
}

const struct device_model display_model = {
    .size = sizeof(struct keyboard),
    .ready = display_ready,
    .execute = display_execute,
    .sense = display_sense,
    .input = display_input,
    .reset = keyboard_clear,
    .state = keyboard_state,
    .release = keyboard_clear,
};
