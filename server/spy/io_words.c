#include "server/spy/io_words.h"

#include <string.h>
#include <sys/param.h>

#include "server/spy/form.h"

enum {
    MOST_IN_HEXADECIMAL = 16,
    SHORTEST_TEXT = 2,
    LEAST_SENSE = 2,
};

struct phrase io_device_text(const struct coupling *coupling, uint16_t device)
{
    return device_address_text(machine_architecture(coupling->objet->machine), device);
}

const struct device_config *request_device(struct request *request)
{
    const char *word = words_next(&request->words);
    uint16_t address;

    if (!device_address_read(machine_architecture(request->machine), word, &address)) {
        request_bad_operand(request, word, "A DEVICE'S ADDRESS");
        return NULL;
    }
    const struct device_config *device = machine_any_device(request->machine, address);
    if (!device) {
        spy_refuse(request->coupling, "THE OBJET HAS NO DEVICE %s: DEVICES LISTS THOSE THAT IT HAS",
                   io_device_text(request->coupling, address).text);
    }
    return device;
}

void io_add_code(const struct io_command *command, struct buffer *line)
{
    for (unsigned i = 0; i < command->code_length; i++)
        buffer_printf(line, "%02X%s", command->code[i],
                      i % 4 == 3 || i + 1 == command->code_length ? " " : "");
}

void io_add_meaning(const struct coupling *coupling, const struct io_command *command, bool virtual,
                    struct buffer *line)
{
    struct phrase operand = place_text(coupling, command->operand, virtual);

    buffer_add_text(line, command->name);
    if (command->jumps)
        buffer_printf(line, " TO %s", operand.text);
    else if (command->count > 0 && !command->moves_nothing)
        buffer_printf(line, ", %" PRIu32 " AT %s", command->count, operand.text);
    if (command->flags[0])
        buffer_printf(line, ", %s", command->flags);
    if (command->fault)
        buffer_printf(line, "; INVALID: %s", command->fault);
}

/* Plain characters, and perhaps the end of a line after them. */
static bool is_text(const struct coupling *coupling, const uint8_t *data, size_t length)
{
    const struct codepage *codepage = vm_codepage(coupling->objet);

    while (length > 0 && (codepage->to_latin1[data[length - 1]] == '\n' ||
                          codepage->to_latin1[data[length - 1]] == '\r'))
        length--;
    for (size_t i = 0; i < length; i++)
        if (codepage->to_latin1[data[i]] < ' ' || codepage->to_latin1[data[i]] > '~')
            return false;
    return length >= SHORTEST_TEXT;
}

void io_add_data(const struct coupling *coupling, const uint8_t *data, size_t length, bool more,
                 struct buffer *line)
{
    size_t shown = MIN(length, MOST_IN_HEXADECIMAL);

    if (is_text(coupling, data, length)) {
        buffer_add_byte(line, '\'');
        form_show_beside(coupling, data, length, line);
        while (more && line->data[line->length - 1] == ' ' && line->data[line->length - 2] == ' ')
            buffer_truncate(line, line->length - 1);
        buffer_add_text(line, more ? "'..." : "'");
        return;
    }
    form_show(coupling, 'X', data, shown, line);
    buffer_add_text(line, more || shown < length ? "... *" : " *");
    form_show_beside(coupling, data, shown, line);
    buffer_add_byte(line, '*');
}

void io_add_sense(const struct io_status *status, struct buffer *line)
{
    unsigned length = status->sense_length;

    while (length > LEAST_SENSE && status->sense[length - 1] == 0)
        length--;
    buffer_add_text(line, "SENSE");
    for (unsigned i = 0; i < length; i++)
        buffer_printf(line, "%s%02X", i % 4 == 0 ? " " : "", status->sense[i]);
    if (status->sense_words.text[0])
        buffer_printf(line, ": %s", status->sense_words.text);
}
