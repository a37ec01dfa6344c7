/* What consoles, displays and lines share: input that has come, and that no read has taken. */
#pragma once

#include "emu/io/device.h"
#include "emu/io/terminal.h"

struct keyboard {
    struct device device;
    struct blob *line;
    struct blob *record;
    bool connected; /* displays and lines */
};

static inline struct keyboard *keyboard_of(struct device *device)
{
    return (struct keyboard *)device;
}

/* Each takes its kind of INPUT_DEVICE, or refuses it. */
bool keyboard_take_line(struct device *device, const struct input *input);
bool keyboard_take_record(struct device *device, const struct input *input);

/* Gives the guest the line, or waits for one. */
unsigned keyboard_read_line(struct device *device);

/*
 * Gives the guest a 3270 record: the one that raised attention, if `modified`, or else the answer
 * to the command, which it sends to the host. It returns 0 if the host does not take that.
 */
unsigned keyboard_read_record(struct device *device, bool modified, const uint8_t *data,
                              size_t length);

void keyboard_drop_record(struct device *device);

/* Sends the host all that the program offers, after what `text` holds. It frees `text`. */
bool keyboard_write(struct device *device, uint8_t command, struct buffer *text);

/* For the device_model. */
void keyboard_clear(struct device *device);
void keyboard_state(struct device *device, struct state *state);
