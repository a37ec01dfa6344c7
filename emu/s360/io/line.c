/* One start-stop line of a 2701, 2702 or 2703 transmission control. */
#include "emu/s360/io/keyboard.h"
#include "emu/s360/io/line_code.h"

enum {
    LINE_PREPARE = 0x06,
    LINE_INHIBIT = 0x0A, /* a read that never times out */
    LINE_BREAK = 0x0D,
    LINE_SET_ADDRESS_0 = 0x13,
    LINE_SET_ADDRESS_1 = 0x17,
    LINE_SET_ADDRESS_2 = 0x1B,
    LINE_SET_ADDRESS_3 = 0x1F,
    LINE_ENABLE = 0x27,
};

/* The byte in which a line's three flags are saved. */
enum {
    SAVED_BROKEN_IN = 1,
    SAVED_ENABLED = 2,
    SAVED_LOST = 4,
};

struct line {
    struct keyboard keyboard;
    bool broken_in;         /* the user has pressed the attention key */
    bool enabled;           /* the guest answers calls by Enable, which simple ones leave out */
    bool lost;              /* the caller whom it answered has gone, and must not be replaced */
    struct station station; /* unless the code is EBCDIC */
};

static struct line *line_of(struct device *device)
{
    return (struct line *)device;
}

static enum line_code code_of(const struct device *device)
{
    return line_code_named(device->config.type->name);
}

static unsigned hang_up(struct device *device)
{
    struct keyboard *keyboard = keyboard_of(device);
    if (keyboard->connected)
        device_output(device, LINE_HANG_UP, NULL, 0);
    keyboard->connected = line_of(device)->enabled = line_of(device)->lost = false;
    keyboard_clear(device);
    return RESULT_DONE | RESULT_IMMEDIATE;
}

static unsigned enable(struct line *line)
{
    line->enabled = true;
    line->lost = false;
    return line->keyboard.connected ? RESULT_DONE | RESULT_IMMEDIATE : RESULT_WAITS;
}

static unsigned send_break(struct device *device)
{
    struct buffer spacing = {0};
    transfer_out_all(device, &spacing);
    buffer_free(&spacing);
    line_of(device)->station.mode = STATION_CONTROL;
    line_of(device)->station.unlocked = false;
    return RESULT_DONE;
}

static bool write_line(struct device *device)
{
    struct buffer text = {0};
    if (code_of(device) == CODE_EBCDIC)
        return keyboard_write(device, CONSOLE_WRITE, &text);
    struct buffer sent = {0};
    transfer_out_all(device, &sent);
    if (!transfer_failed(device))
        station_receive(&line_of(device)->station, code_of(device), &sent, &text);
    buffer_free(&sent);
    return keyboard_type(device, CONSOLE_WRITE, &text);
}

/* A system learns what terminal has called by reading the circle-D alone, before anything is typed.
 */
static unsigned read_coded(struct device *device, bool attention)
{
    struct line *line = line_of(device);
    const struct subchannel *subchannel = &device->subchannel;
    bool start_alone =
        line->station.unlocked && subchannel->count == 1 && !(subchannel->flags & CCW_CHAIN_DATA);
    if (!start_alone && !attention && !line->keyboard.line)
        return RESULT_WAITS;
    struct buffer bytes = {0};
    station_send_start(&line->station, &bytes);
    if (attention) {
        station_send_attention(&line->station, &bytes);
    } else if (!start_alone) {
        station_send_line(&line->station, code_of(device), line->keyboard.line, &bytes);
        keyboard_clear(device);
    }
    transfer_in(device, bytes.data, bytes.length);
    buffer_free(&bytes);
    return RESULT_DONE;
}

/* It ends when the terminal sends anything. A circle-D is used up by that; a typed line is not. */
static unsigned prepare(struct line *line, bool broken_in)
{
    bool signalled = broken_in || line->keyboard.line || line->station.unlocked;
    line->station.unlocked = false;
    return signalled ? RESULT_DONE | RESULT_IMMEDIATE : RESULT_WAITS;
}

/*
 * A break ends Prepare normally, and ATTN at a 2741 ends a read so. Any other command reports it as
 * it does a lost carrier.
 */
static unsigned communicate(struct device *device, uint8_t command)
{
    struct line *line = line_of(device);
    enum line_code code = code_of(device);
    bool reads = command == COMMAND_READ || command == LINE_INHIBIT;
    bool heeds_attention =
        command == LINE_PREPARE || (reads && (code == CODE_PTTC || code == CODE_CORRESPONDENCE));
    bool broken_in = line->broken_in;
    line->broken_in = false;
    if (!line->keyboard.connected || line->lost || (broken_in && !heeds_attention))
        return device_check(device, SENSE_INTERVENTION_REQUIRED, 0);
    if (reads)
        return code == CODE_EBCDIC ? keyboard_read_line(device) : read_coded(device, broken_in);
    if (command == LINE_PREPARE)
        return prepare(line, broken_in);
    if (command == LINE_BREAK)
        return send_break(device);
    return write_line(device) ? RESULT_DONE : device_check(device, SENSE_INTERVENTION_REQUIRED, 0);
}

static unsigned line_select(struct device *device, uint8_t command)
{
    switch (command) {
    case COMMAND_WRITE:
    case COMMAND_READ:
    case LINE_INHIBIT:
    case LINE_PREPARE:
    case LINE_BREAK:
    case LINE_ENABLE:
    case LINE_HANG_UP:
        return SELECT_ACCEPTED;
    case COMMAND_NO_OPERATION:
    case LINE_SET_ADDRESS_0:
    case LINE_SET_ADDRESS_1:
    case LINE_SET_ADDRESS_2:
    case LINE_SET_ADDRESS_3:
        return SELECT_IMMEDIATE;
    default:
        return device_refuse(device);
    }
}

static unsigned line_execute(struct device *device, uint8_t command)
{
    switch (command) {
    case COMMAND_WRITE:
    case COMMAND_READ:
    case LINE_INHIBIT:
    case LINE_PREPARE:
    case LINE_BREAK:
        return communicate(device, command);
    case LINE_ENABLE:
        return enable(line_of(device));
    case LINE_HANG_UP:
        return hang_up(device);
    default:
        return RESULT_DONE | RESULT_IMMEDIATE;
    }
}

/* By unit exception a system tells a command that it halted from one that the terminal ended. */
static uint8_t line_halt(struct device *device)
{
    uint8_t command = device_command_in_hand(device);
    bool awaits_terminal = command == LINE_ENABLE || command == LINE_PREPARE ||
                           command == COMMAND_READ || command == LINE_INHIBIT;
    return awaits_terminal ? UNIT_EXCEPTION : 0;
}

static enum console_read line_reading(const struct device *device)
{
    const struct keyboard *keyboard = (const struct keyboard *)device;
    uint8_t command = device_command_in_hand(device);
    bool reads = command == COMMAND_READ || command == LINE_INHIBIT || command == LINE_PREPARE;
    if (!reads || !keyboard->connected || keyboard->line)
        return CONSOLE_NOT_READING;
    return ((const struct line *)device)->station.bypassed ? CONSOLE_READING_HIDDEN
                                                           : CONSOLE_READING;
}

static void forget_input(struct device *device)
{
    line_of(device)->broken_in = false;
    keyboard_clear(device);
}

static void line_reset(struct device *device)
{
    line_of(device)->enabled = line_of(device)->lost = false;
    forget_input(device);
}

static bool line_input(struct device *device, const struct input *input)
{
    struct line *line = line_of(device);
    if (input->kind == INPUT_READY)
        return device_signal(device, input);
    if (input->kind == INPUT_ATTENTION) {
        line->broken_in = line->keyboard.connected;
    } else if (input->value == TERMINAL_CONNECT || input->value == TERMINAL_DISCONNECT) {
        if (input->value == TERMINAL_CONNECT && code_of(device) != CODE_EBCDIC &&
            !station_connect(&line->station, code_of(device), input->data, input->length))
            return false;
        forget_input(device);
        line->lost |= line->enabled && line->keyboard.connected;
        line->keyboard.connected = input->value == TERMINAL_CONNECT;
    } else {
        return input->value == TERMINAL_LINE && keyboard_take_line(device, input);
    }
    device_resume(device);
    return true;
}

static void line_state(struct device *device, struct state *state)
{
    keyboard_state(device, state);
    struct line *line = line_of(device);
    uint8_t flags = (line->broken_in ? SAVED_BROKEN_IN : 0) | (line->enabled ? SAVED_ENABLED : 0) |
                    (line->lost ? SAVED_LOST : 0);
    STATE_FIELD(state, flags, 1);
    line->broken_in = flags & SAVED_BROKEN_IN;
    line->enabled = flags & SAVED_ENABLED;
    line->lost = flags & SAVED_LOST;
    if (code_of(device) != CODE_EBCDIC)
        station_state(&line->station, state);
}

const struct device_model line_model = {
    .size = sizeof(struct line),
    .select = line_select,
    .execute = line_execute,
    .halt = line_halt,
    .input = line_input,
    .reading = line_reading,
    .reset = line_reset,
    .state = line_state,
    .release = keyboard_clear,
};
