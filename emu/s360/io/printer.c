/* The 1403 and 1443, which have a carriage tape, and the 3203 and 3211, with a forms buffer. */
#include <string.h>

#include "emu/base/codepage.h"
#include "emu/s360/io/device.h"
#include "emu/s360/io/forms.h"

/* A command is 1, to write first, or 3; above that stands what the carriage then does. */
enum {
    PRINTER_KIND_MASK = 0x07,
    PRINTER_MOVE = 0x03,
    CARRIAGE_SHIFT = 3,
    CARRIAGE_SKIP = 0x10, /* plus the channel; else the number of lines to space */
    SKIP_TO_TOP = CARRIAGE_SKIP + 1,
    MOST_SPACING = 3,
};

enum {
    PRINTER_READ_LINE = 0x02,
    PRINTER_CHECK_READ = 0x06,
    PRINTER_BLOCK_DATA_CHECK = 0x73,
    PRINTER_ALLOW_DATA_CHECK = 0x7B,
    PRINTER_SKIP_NOWHERE = 0x83,
    PRINTER_LOAD_SET = 0xFB,

    /* With a carriage tape. */
    PRINTER_GATE_LOAD = 0xEB,
    PRINTER_LOAD_FOLDED_SET = 0xF3,

    /* With a forms buffer. */
    PRINTER_DIAGNOSTIC_WRITE = 0x05,
    PRINTER_DIAGNOSTIC_GATE = 0x07,
    PRINTER_READ_SET = 0x0A,
    PRINTER_READ_FORMS = 0x12,
    PRINTER_UNFOLD = 0x23,
    PRINTER_FOLD = 0x43,
    PRINTER_LOAD_FORMS = 0x63,
    PRINTER_RAISE_COVER = 0x6B,
};

enum {
    SENSE_LOAD_CHECK = 0x02,
    SENSE_CHANNEL_9 = 0x01,
    SENSE_LINE_POSITION = 0x10, /* byte 1 */
    SENSE_BYTES_3211 = 6,
};

/* A forms image may start with a byte that shifts the print line. 1 is no shift. */
enum {
    INDEX_PRESENT = 0x80,
    INDEX_LEFT = 0x40,
    INDEX_POSITION = 0x1F,
};

enum {
    VM_TYPE_3211 = 0x42,
    VM_TYPE_3203 = 0x43,
    PRINT_POSITIONS = 132,
    PRINT_POSITIONS_3211 = 150,
    FORMS_LINES_3211 = 180,
    CHECK_CHANNEL = 9,
    OVERFLOW_CHANNEL = 12,
};

struct printer {
    struct device device;
    struct forms forms;
    uint8_t index; /* that byte of the image, or 0 */
    bool folds;    /* small letters print as capitals */
    bool skipped;  /* to where the carriage stands, and has printed nothing there */
    bool gated;    /* the command before was Diagnostic Gate */

    /* Saved in version 1, when a directory's 3211 or 3203 became a 1403: it takes their commands.
     */
    bool stands_in;
};

static struct printer *printer_of(struct device *device)
{
    return (struct printer *)device;
}

static bool is_type(const struct device *device, uint8_t vm_type)
{
    return channel_type_of(device->config.type)->vm_type == vm_type;
}

static bool has_forms_buffer(const struct device *device)
{
    return is_type(device, VM_TYPE_3211) || is_type(device, VM_TYPE_3203);
}

static size_t print_positions(const struct device *device)
{
    return is_type(device, VM_TYPE_3211) ? PRINT_POSITIONS_3211 : PRINT_POSITIONS;
}

static size_t forms_capacity(const struct device *device)
{
    return is_type(device, VM_TYPE_3211) ? FORMS_LINES_3211 : FORMS_MOST_LINES;
}

/* Printing. */

struct print_line {
    unsigned kind; /* COMMAND_WRITE, or PRINTER_MOVE with no text */
    uint8_t text[PRINT_POSITIONS_3211 + INDEX_POSITION];
    size_t length;
};

static uint8_t capital(uint8_t code)
{
    unsigned zone = code >> 4;
    unsigned digit = code & 0xFU;
    bool small = zone >= 0x8 && zone <= 0xA && digit >= (zone == 0xA ? 2U : 1U) && digit <= 9;
    return small ? code | EBCDIC_BLANK : code;
}

static void take_line(struct printer *printer, struct print_line *line)
{
    size_t width = print_positions(&printer->device);
    size_t position = printer->index & INDEX_POSITION;
    size_t shift = position > 0 ? position - 1 : 0;
    size_t margin = printer->index & INDEX_LEFT ? 0 : shift;
    memset(line->text, EBCDIC_BLANK, margin);
    line->length = margin + transfer_out(&printer->device, line->text + margin, width);
    if (printer->index & INDEX_LEFT) {
        line->length = line->length > shift ? line->length - shift : 0;
        memmove(line->text, line->text + shift, line->length);
    }
    if (line->length > width)
        line->length = width;
    for (size_t i = 0; printer->folds && i < line->length; i++)
        line->text[i] = capital(line->text[i]);
}

static bool put_out(struct printer *printer, const struct print_line *line, unsigned motion)
{
    return device_output(&printer->device, (uint8_t)(motion << CARRIAGE_SHIFT | line->kind),
                         line->text, line->length);
}

static unsigned no_paper(struct printer *printer)
{
    return device_check(&printer->device, SENSE_INTERVENTION_REQUIRED, 0);
}

/*
 * Spacing on to or over a hole in channel 12 is a unit exception, and in channel 9 a unit check.
 * The standard tape's channel 9 is only for skipping to, as programs written for CP expect.
 */
static unsigned space(struct printer *printer, const struct print_line *line, unsigned lines)
{
    struct forms *forms = &printer->forms;
    if (!put_out(printer, line, lines))
        return no_paper(printer);
    printer->skipped = false;
    unsigned result = RESULT_DONE;
    for (; lines > 0; lines--) {
        forms->line = (uint8_t)((forms->line + 1U) % forms_lines(forms));
        unsigned channel = forms_channel_at(forms, forms->line);
        if (channel == OVERFLOW_CHANNEL)
            result |= UNIT_EXCEPTION;
        else if (channel == CHECK_CHANNEL && forms->length)
            result |= device_check(&printer->device, SENSE_CHANNEL_9, 0);
    }
    return result;
}

/* The host knows no channels: it is given a new page if need be, and then so many lines spaced. */
static bool feed_paper(struct printer *printer, const struct print_line *line, unsigned to)
{
    unsigned from = printer->forms.line;
    bool new_page = to <= from;
    bool taken = put_out(printer, line, new_page ? SKIP_TO_TOP : 1);
    for (unsigned left = new_page ? to : to - from - 1; taken && left > 0;) {
        unsigned lines = left < MOST_SPACING ? left : MOST_SPACING;
        taken = put_out(printer, &(struct print_line){.kind = PRINTER_MOVE}, lines);
        left -= lines;
    }
    return taken;
}

static unsigned skip(struct printer *printer, const struct print_line *line, unsigned channel)
{
    struct forms *forms = &printer->forms;
    if (line->kind == PRINTER_MOVE && printer->skipped &&
        forms_channel_at(forms, forms->line) == channel)
        return RESULT_DONE;
    unsigned distance = forms_distance(forms, channel);
    if (distance == 0)
        return space(printer, line, 0) == RESULT_DONE
                   ? device_check(&printer->device, SENSE_DATA_CHECK, SENSE_LINE_POSITION)
                   : RESULT_CHECK;
    unsigned to = (forms->line + distance) % forms_lines(forms);
    if (!feed_paper(printer, line, to))
        return no_paper(printer);
    forms->line = (uint8_t)to;
    printer->skipped = true;
    return RESULT_DONE;
}

static unsigned print(struct printer *printer, uint8_t command)
{
    struct print_line line = {.kind = command & PRINTER_KIND_MASK};
    unsigned motion = command >> CARRIAGE_SHIFT;
    if (line.kind == COMMAND_WRITE)
        take_line(printer, &line);
    if (transfer_failed(&printer->device))
        return RESULT_DONE;
    unsigned result = motion > CARRIAGE_SKIP ? skip(printer, &line, motion - CARRIAGE_SKIP)
                                             : space(printer, &line, motion);
    return result | RESULT_ENDS_LATER | (line.kind == COMMAND_WRITE ? 0 : RESULT_IMMEDIATE);
}

/* The buffers. */

/* The transfer ends at the last line's flag. An image that is not valid leaves the old in force. */
static unsigned load_forms(struct printer *printer)
{
    struct device *device = &printer->device;
    struct forms forms = {0};
    uint8_t index = 0;
    uint8_t code;
    while (forms.length < forms_capacity(device) && transfer_out(device, &code, 1) == 1) {
        if (forms.length == 0 && !index && code & INDEX_PRESENT) {
            index = code;
            continue;
        }
        if (!forms_code_valid(code))
            break;
        forms.image[forms.length] = code;
        if (forms_image_ends(code, forms.length++)) {
            printer->forms = forms;
            printer->index = is_type(device, VM_TYPE_3211) ? index : 0;
            printer->skipped = false;
            return RESULT_DONE;
        }
    }
    return transfer_failed(device) ? RESULT_DONE : device_check(device, SENSE_LOAD_CHECK, 0);
}

static unsigned read_forms(struct printer *printer)
{
    const struct forms *forms = &printer->forms;
    uint8_t image[FORMS_MOST_LINES] = {0};
    forms_image(forms, image);
    transfer_in(&printer->device, image, forms_capacity(&printer->device));
    return RESULT_DONE;
}

/* No print position has an error. After the gate, each byte is the line's number, low bit first. */
static unsigned check_read(struct printer *printer, bool gated)
{
    unsigned number = gated ? printer->forms.line + 1U : 0;
    unsigned reversed = 0;
    for (unsigned bit = 0; bit < 8; bit++)
        reversed = reversed << 1 | (number >> bit & 1);
    uint8_t bytes[PRINT_POSITIONS_3211];
    memset(bytes, (int)reversed, sizeof bytes);
    transfer_in(&printer->device, bytes, print_positions(&printer->device));
    return RESULT_DONE;
}

/* Every character prints, whatever the train, so the image of one is not kept. */
static unsigned pass_over_data(struct device *device)
{
    struct buffer image = {0};
    transfer_out_all(device, &image);
    buffer_free(&image);
    return RESULT_DONE;
}

/* The commands. */

static bool prints_or_moves(uint8_t command)
{
    unsigned kind = command & PRINTER_KIND_MASK;
    unsigned motion = command >> CARRIAGE_SHIFT;
    return command != COMMAND_NO_OPERATION && (kind == COMMAND_WRITE || kind == PRINTER_MOVE) &&
           (motion <= MOST_SPACING ||
            (motion > CARRIAGE_SKIP && motion <= CARRIAGE_SKIP + CARRIAGE_CHANNELS));
}

static unsigned printer_select(struct device *device, uint8_t command)
{
    bool tape = !has_forms_buffer(device);
    bool buffer = !tape || printer_of(device)->stands_in;
    if (prints_or_moves(command))
        return (command & PRINTER_KIND_MASK) == PRINTER_MOVE ? SELECT_IMMEDIATE : SELECT_ACCEPTED;
    switch (command) {
    case COMMAND_NO_OPERATION:
    case PRINTER_SKIP_NOWHERE:
    case PRINTER_BLOCK_DATA_CHECK:
    case PRINTER_ALLOW_DATA_CHECK:
        return SELECT_IMMEDIATE;
    case PRINTER_CHECK_READ:
    case PRINTER_LOAD_SET:
        return SELECT_ACCEPTED;
    case PRINTER_GATE_LOAD:
        return tape ? SELECT_IMMEDIATE : device_refuse(device);
    case PRINTER_LOAD_FOLDED_SET:
        return tape ? SELECT_ACCEPTED : device_refuse(device);
    case PRINTER_DIAGNOSTIC_GATE:
    case PRINTER_UNFOLD:
    case PRINTER_FOLD:
    case PRINTER_RAISE_COVER:
        return buffer ? SELECT_IMMEDIATE : device_refuse(device);
    case PRINTER_READ_LINE:
    case PRINTER_DIAGNOSTIC_WRITE:
    case PRINTER_READ_SET:
    case PRINTER_READ_FORMS:
    case PRINTER_LOAD_FORMS:
        return buffer ? SELECT_ACCEPTED : device_refuse(device);
    default:
        return device_refuse(device);
    }
}

static unsigned printer_execute(struct device *device, uint8_t command)
{
    struct printer *printer = printer_of(device);
    forms_fit_tape(&printer->forms, &device->config.carriage_tape);
    bool gated = printer->gated;
    printer->gated = command == PRINTER_DIAGNOSTIC_GATE;
    if (prints_or_moves(command))
        return print(printer, command);
    switch (command) {
    case PRINTER_LOAD_FORMS:
        return load_forms(printer);
    case PRINTER_READ_FORMS:
        return read_forms(printer);
    case PRINTER_CHECK_READ:
        return check_read(printer, gated);
    case PRINTER_LOAD_SET:
    case PRINTER_LOAD_FOLDED_SET:
        if (!has_forms_buffer(device))
            printer->folds = command == PRINTER_LOAD_FOLDED_SET;
        return pass_over_data(device);
    case PRINTER_DIAGNOSTIC_WRITE:
        return pass_over_data(device);
    case PRINTER_FOLD:
    case PRINTER_UNFOLD:
        printer->folds = command == PRINTER_FOLD;
        return RESULT_DONE | RESULT_IMMEDIATE;
    default: /* as under CP, the reads of the line and of the train give nothing */
        return RESULT_DONE | RESULT_IMMEDIATE;
    }
}

static size_t printer_sense(const struct device *device, uint8_t *sense)
{
    (void)sense;
    if (is_type(device, VM_TYPE_3203))
        return SENSE_MOST_BYTES;
    return is_type(device, VM_TYPE_3211) ? SENSE_BYTES_3211 : 1;
}

static void printer_close(struct device *device)
{
    printer_of(device)->forms.line = 0;
    printer_of(device)->skipped = false;
    device_end_file(device);
}

static void printer_state(struct device *device, struct state *state)
{
    struct printer *printer = printer_of(device);
    forms_state(&printer->forms, state);
    if (state->version >= 2) {
        STATE_FIELD(state, printer->index, 1);
        STATE_FIELD(state, printer->folds, 1);
        STATE_FIELD(state, printer->skipped, 1);
        STATE_FIELD(state, printer->gated, 1);
        STATE_FIELD(state, printer->stands_in, 1);
    } else if (state->loading) {
        printer->stands_in = true;
    }
}

static void printer_report(const struct device *device, struct device_report *report)
{
    const struct forms *forms = &((const struct printer *)device)->forms;
    report->position = phrase_of("LINE %u OF THE PAGE", forms->line + 1U);
}

const struct device_model printer_model = {
    .size = sizeof(struct printer),
    .spooled = true,
    .select = printer_select,
    .execute = printer_execute,
    .sense = printer_sense,
    .close = printer_close,
    .report = printer_report,
    .state = printer_state,
};
