/*
 * The panel's pane of the latest channel program: as it was seen to run, or else, if it was started
 * before the panel was, as storage now has it.
 */
#include <sys/param.h>

#include "server/spy/io_trace.h"
#include "server/spy/io_words.h"
#include "server/spy/panel/picture.h"

enum {
    COLUMNS_FOR_CODE = 100,
};

static void draw_command(const struct picture *picture, struct pen pen,
                         const struct io_command *command, const struct io_event *event)
{
    const struct coupling *coupling = picture->coupling;
    struct buffer text = {0};

    if (command->code_length > 0)
        pen_put(&pen, INK_LABEL, "%s ", place_text(coupling, command->address, false).text);
    if (pen.limit >= COLUMNS_FOR_CODE)
        io_add_code(command, &text);
    io_add_meaning(coupling, command, false, &text);
    pen_put_words(&pen, command->fault ? INK_STOP : INK_VALUE, buffer_text(&text));
    buffer_truncate(&text, 0);
    if (event && event->data_length > 0) {
        pen.column += 2;
        io_add_data(coupling, event->data, event->data_length, event->data_length < command->count,
                    &text);
        pen_put_words(&pen, STYLE_WHITE, buffer_text(&text));
    }
    buffer_free(&text);
}

static void draw_status(struct pen pen, const struct io_status *status)
{
    struct buffer text = {0};

    buffer_add_text(&text, status->words.text);
    if (status->sense_length > 0) {
        buffer_add_text(&text, "; ");
        io_add_sense(status, &text);
    }
    pen_put_words(&pen, status->sense_length > 0 ? INK_STOP : STYLE_WHITE, buffer_text(&text));
    buffer_free(&text);
}

static void draw_heading(const struct picture *picture, struct pane pane, uint16_t device,
                         const char *words)
{
    struct pen pen = pane_begin(picture, pane, "CHANNEL");
    struct device_report report;

    machine_device_report(picture->machine, device, &report);
    bool works = report.activity == DEVICE_WORKING || report.activity == DEVICE_AWAITS_INPUT;
    pen.column++;
    pen_put(&pen, INK_KEY, " %s", io_device_text(picture->coupling, device).text);
    pen_put(&pen, INK_LABEL, " %s%s ", words, works ? ", WORKING" : "");
}

static bool draw_stored(const struct picture *picture, struct pane pane, uint16_t device,
                        uint64_t program, const char *words)
{
    const struct inquiry_calls *calls = &machine_architecture(picture->machine)->inquiries;
    struct io_command commands[IO_MOST_REMEMBERED];

    if (!calls->read_program || !machine_any_device(picture->machine, device))
        return false;
    size_t count = calls->read_program(picture->machine, device, program, commands,
                                       MIN(pane.rows, IO_MOST_REMEMBERED));
    draw_heading(picture, pane, device, words);
    for (unsigned i = 0; i < count; i++)
        draw_command(picture, pen_in(picture, pane, i), &commands[i], NULL);
    return true;
}

static void draw_seen(const struct picture *picture, struct pane pane, const struct io_event *start)
{
    const struct coupling *coupling = picture->coupling;
    struct phrase where = place_text(coupling, start->instruction, start->virtual);
    struct phrase words =
        phrase_of("%s%s%s%s%s", start->started_by, start->by_instruction ? " AT " : "",
                  start->by_instruction ? where.text : "", start->answer ? ", " : "",
                  start->answer ? start->answer : "");
    size_t count = 1;

    while (io_trace_remembered(coupling, count))
        count++;
    if (count == 1 && start->has_program &&
        draw_stored(picture, pane, start->device, start->program, words.text))
        return;
    draw_heading(picture, pane, start->device, words.text);
    size_t first = count - MIN(count - 1, pane.rows);
    for (unsigned row = 0; first + row < count; row++) {
        const struct io_event *event = io_trace_remembered(coupling, first + row);
        if (event->kind == IO_EVENT_COMMAND)
            draw_command(picture, pen_in(picture, pane, row), &event->command, event);
        else
            draw_status(pen_in(picture, pane, row), &event->status);
    }
}

static bool find_latest(const struct machine *machine, uint16_t *address, uint64_t *program)
{
    const struct device_config *device;
    struct device_report report;
    uint64_t started_at = 0;
    bool found = false;

    for (size_t i = 0; (device = machine_any_device_at(machine, i)); i++) {
        machine_device_report(machine, device->address, &report);
        if (report.has_program && report.started_at >= started_at) {
            *address = device->address;
            *program = report.program;
            started_at = report.started_at;
            found = true;
        }
    }
    return found;
}

void draw_io(const struct picture *picture, struct pane pane)
{
    const struct io_event *start = io_trace_remembered(picture->coupling, 0);
    uint16_t device;
    uint64_t program;

    if (start) {
        draw_seen(picture, pane, start);
    } else if (!find_latest(picture->machine, &device, &program) ||
               !draw_stored(picture, pane, device, program, "AS STORAGE NOW HAS IT")) {
        pane_begin(picture, pane, "CHANNEL");
        pane_say(picture, pane, "NO START HAS BEEN SEEN");
    }
}
