/* The 1403 and its kin, with the usual carriage tape for 66 lines. */
#include "emu/s360/io/device.h"

/* A command is 1, to write first, or 3; above that stands what the carriage then does. */
enum {
    PRINTER_KIND_MASK = 0x07,
    PRINTER_MOVE = 0x03,
    CARRIAGE_SHIFT = 3,
    CARRIAGE_SKIP = 0x10, /* plus the channel; else the number of lines to space */
    SKIP_TO_TOP = CARRIAGE_SKIP + 1,
    MOST_SPACING = 3,
};

/* Commands for the character set and the forms buffer, which change nothing here. */
enum {
    PRINTER_UNFOLD = 0x23,
    PRINTER_FOLD = 0x43,
    PRINTER_LOAD_FORMS = 0x63,
    PRINTER_RAISE_COVER = 0x6B,
    PRINTER_BLOCK_DATA_CHECK = 0x73,
    PRINTER_ALLOW_DATA_CHECK = 0x7B,
    PRINTER_GATE_LOAD = 0xEB,
    PRINTER_LOAD_FOLDED_SET = 0xF3,
    PRINTER_LOAD_SET = 0xFB,
};

enum {
    PRINT_POSITIONS = 132,
    WIDE_PRINT_POSITIONS = 150,
    VM_TYPE_3211 = 0x42,
    LINES_PER_PAGE = 66,
    CARRIAGE_CHANNELS = 12,
    OVERFLOW_CHANNEL = 12,
};

/* Where each channel is punched, counting the first line as 0. */
static const uint8_t carriage_tape[CARRIAGE_CHANNELS + 1] = {
    [1] = 0,  [2] = 6,  [3] = 12, [4] = 18,  [5] = 24,  [6] = 30,
    [7] = 36, [8] = 42, [9] = 62, [10] = 48, [11] = 54, [12] = 60,
};

struct printer {
    struct device device;
    uint8_t line;
};

static struct printer *printer_of(struct device *device)
{
    return (struct printer *)device;
}

static bool carriage_can(unsigned motion)
{
    return motion <= MOST_SPACING ||
           (motion > CARRIAGE_SKIP && motion <= CARRIAGE_SKIP + CARRIAGE_CHANNELS);
}

/* Spacing on to or over the hole in channel 12 is a unit exception; skipping is not. */
static unsigned move_carriage(struct printer *printer, unsigned motion)
{
    if (motion > CARRIAGE_SKIP) {
        printer->line = carriage_tape[motion - CARRIAGE_SKIP];
        return RESULT_DONE;
    }
    unsigned hole = carriage_tape[OVERFLOW_CHANNEL];
    bool overflow = printer->line < hole && printer->line + motion >= hole;
    printer->line = (uint8_t)((printer->line + motion) % LINES_PER_PAGE);
    return overflow ? RESULT_DONE | UNIT_EXCEPTION : RESULT_DONE;
}

static uint8_t command_for(unsigned kind, unsigned motion)
{
    return (uint8_t)(motion << CARRIAGE_SHIFT | kind);
}

/* The host knows no carriage tape: it is given a skip within the page as so many lines spaced. */
static bool put_on_paper(struct device *device, unsigned kind, unsigned motion, const uint8_t *line,
                         size_t length)
{
    if (motion <= SKIP_TO_TOP)
        return device_output(device, command_for(kind, motion), line, length);
    unsigned from = printer_of(device)->line;
    unsigned to = carriage_tape[motion - CARRIAGE_SKIP];
    bool new_page = to <= from;
    bool taken = device_output(device, command_for(kind, new_page ? SKIP_TO_TOP : 1), line, length);
    for (unsigned left = new_page ? to : to - from - 1; taken && left > 0;) {
        unsigned lines = left < MOST_SPACING ? left : MOST_SPACING;
        taken = device_output(device, command_for(PRINTER_MOVE, lines), NULL, 0);
        left -= lines;
    }
    return taken;
}

static unsigned print(struct device *device, uint8_t command)
{
    unsigned kind = command & PRINTER_KIND_MASK;
    unsigned motion = command >> CARRIAGE_SHIFT;
    if ((kind != COMMAND_WRITE && kind != PRINTER_MOVE) || !carriage_can(motion))
        return device_reject(device);

    uint8_t line[WIDE_PRINT_POSITIONS];
    size_t width = channel_type_of(device->config.type)->vm_type == VM_TYPE_3211 ? sizeof line
                                                                                 : PRINT_POSITIONS;
    size_t length = kind == COMMAND_WRITE ? transfer_out(device, line, width) : 0;
    unsigned immediate = kind == COMMAND_WRITE ? 0 : RESULT_IMMEDIATE;
    if (transfer_failed(device))
        return RESULT_DONE;
    if (!put_on_paper(device, kind, motion, line, length))
        return device_check(device, SENSE_INTERVENTION_REQUIRED, 0) | immediate;
    return move_carriage(printer_of(device), motion) | immediate;
}

static unsigned ignore_buffer_image(struct device *device)
{
    struct buffer image = {0};
    transfer_out_all(device, &image);
    buffer_free(&image);
    return RESULT_DONE;
}

static unsigned printer_execute(struct device *device, uint8_t command)
{
    switch (command) {
    case COMMAND_NO_OPERATION:
    case PRINTER_UNFOLD:
    case PRINTER_FOLD:
    case PRINTER_RAISE_COVER:
    case PRINTER_BLOCK_DATA_CHECK:
    case PRINTER_ALLOW_DATA_CHECK:
    case PRINTER_GATE_LOAD:
    case PRINTER_MOVE | CARRIAGE_SKIP << CARRIAGE_SHIFT: /* a skip to no channel */
        return RESULT_DONE | RESULT_IMMEDIATE;
    case PRINTER_LOAD_FORMS:
    case PRINTER_LOAD_FOLDED_SET:
    case PRINTER_LOAD_SET:
        return ignore_buffer_image(device);
    default:
        return print(device, command);
    }
}

static void printer_close(struct device *device)
{
    printer_of(device)->line = 0;
    device_end_file(device);
}

static void printer_state(struct device *device, struct state *state)
{
    struct printer *printer = printer_of(device);
    STATE_FIELD(state, printer->line, 1);
    state_require(state, printer->line < LINES_PER_PAGE);
}

const struct device_model printer_model = {
    .size = sizeof(struct printer),
    .execute = printer_execute,
    .close = printer_close,
    .state = printer_state,
};
