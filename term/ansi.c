#include "term/ansi.h"

#include <event2/buffer.h>

#include "emu/base/memory.h"
#include "term/text.h"

#define CSI "\033["

enum {
    ESCAPE = 0x1B,
    RUBOUT = 0x7F,
    FIRST_FINAL_BYTE = 0x40,
    LARGEST_PARAMETER = 99,
};

enum state {
    PLAIN,
    AFTER_ESCAPE,
    IN_FIRST_PARAMETER,
    IN_LATER_PARAMETERS,
    IN_LINUX_FUNCTION_KEY, /* ESC [ [ A is F1 on the Linux console */
};

static const struct sequence {
    uint8_t final;
    uint8_t parameter; /* matters only before a tilde */
    enum key_code code;
    uint8_t value;
} sequences[] = {
    {'A', 0, KEY_UP, 0},         {'B', 0, KEY_DOWN, 0},       {'C', 0, KEY_RIGHT, 0},
    {'D', 0, KEY_LEFT, 0},       {'H', 0, KEY_HOME, 0},       {'F', 0, KEY_END, 0},
    {'M', 0, KEY_ENTER, 0},      {'P', 0, KEY_FUNCTION, 1},   {'Q', 0, KEY_FUNCTION, 2},
    {'R', 0, KEY_FUNCTION, 3},   {'S', 0, KEY_FUNCTION, 4},   {'~', 1, KEY_HOME, 0},
    {'~', 3, KEY_DELETE, 0},     {'~', 4, KEY_END, 0},        {'~', 5, KEY_PAGE_UP, 0},
    {'~', 6, KEY_PAGE_DOWN, 0},  {'~', 7, KEY_HOME, 0},       {'~', 8, KEY_END, 0},
    {'~', 11, KEY_FUNCTION, 1},  {'~', 12, KEY_FUNCTION, 2},  {'~', 13, KEY_FUNCTION, 3},
    {'~', 14, KEY_FUNCTION, 4},  {'~', 15, KEY_FUNCTION, 5},  {'~', 17, KEY_FUNCTION, 6},
    {'~', 18, KEY_FUNCTION, 7},  {'~', 19, KEY_FUNCTION, 8},  {'~', 20, KEY_FUNCTION, 9},
    {'~', 21, KEY_FUNCTION, 10}, {'~', 23, KEY_FUNCTION, 11}, {'~', 24, KEY_FUNCTION, 12},
    {'Z', 0, KEY_BACK_TAB, 0},   {'~', 2, KEY_INSERT, 0},
};

static void emit(struct ansi_keys *keys, enum key_code code, uint32_t value)
{
    if (code != KEY_CHARACTER || text_showable(value))
        keys->key(keys->context, &(struct key){.code = code, .value = value});
}

static void end_sequence(struct ansi_keys *keys, uint8_t final)
{
    keys->state = PLAIN;
    unsigned parameter = final == '~' ? keys->parameter : 0;
    for (size_t at = 0; at < COUNT_OF(sequences); at++) {
        if (sequences[at].final == final && sequences[at].parameter == parameter)
            emit(keys, sequences[at].code, sequences[at].value);
    }
}

/* False if the byte is no part of the sequence, which then ends. */
static bool continue_sequence(struct ansi_keys *keys, uint8_t byte)
{
    if (keys->state == AFTER_ESCAPE && byte != '[' && byte != 'O') {
        ansi_pause(keys);
        return false;
    }
    if (byte < ' ' || byte >= RUBOUT) {
        keys->state = PLAIN;
        return false;
    }
    if (keys->state == AFTER_ESCAPE) {
        keys->state = IN_FIRST_PARAMETER;
        keys->parameter = 0;
    } else if (keys->state == IN_LINUX_FUNCTION_KEY) {
        keys->state = PLAIN;
        if (byte >= 'A' && byte <= 'E')
            emit(keys, KEY_FUNCTION, byte - 'A' + 1U);
    } else if (byte == '[') {
        keys->state = IN_LINUX_FUNCTION_KEY;
    } else if (byte >= FIRST_FINAL_BYTE) {
        end_sequence(keys, byte);
    } else if (byte < '0' || byte > '9' || keys->parameter > LARGEST_PARAMETER) {
        keys->state = IN_LATER_PARAMETERS;
    } else if (keys->state == IN_FIRST_PARAMETER) {
        keys->parameter = (keys->parameter * 10) + (byte - '0');
    }
    return true;
}

/* False if the byte is no part of the UTF-8 character, whose bytes then count as Latin-1. */
static bool continue_character(struct ansi_keys *keys, uint8_t byte)
{
    uint8_t length = keys->length;
    keys->length = 0;
    if (byte < 0x80 || byte >= 0xC0) {
        for (unsigned at = 0; at < length; at++)
            emit(keys, KEY_CHARACTER, keys->bytes[at]);
        return false;
    }
    keys->bytes[length++] = byte;
    if (length <= utf8_trailing_bytes(keys->bytes[0])) {
        keys->length = length;
        return true;
    }
    struct reader whole = reader_over(keys->bytes, length);
    emit(keys, KEY_CHARACTER, reader_loose_utf8(&whole));
    return true;
}

static void decode_plain(struct ansi_keys *keys, uint8_t byte, bool after_return)
{
    if (byte == '\0' || (byte == '\n' && after_return))
        return;
    if (byte == '\r' || byte == '\n')
        emit(keys, KEY_ENTER, 0);
    else if (byte == '\b' || byte == RUBOUT)
        emit(keys, KEY_BACKSPACE, 0);
    else if (byte == '\t')
        emit(keys, KEY_TAB, 0);
    else if (byte == CONTROL_C)
        emit(keys, KEY_ATTENTION, 0);
    else if (byte == ESCAPE)
        keys->state = AFTER_ESCAPE;
    else if (byte < ' ')
        emit(keys, KEY_CONTROL, byte + (uint32_t)'@');
    else if (utf8_trailing_bytes(byte) > 0)
        keys->bytes[keys->length++] = byte;
    else
        emit(keys, KEY_CHARACTER, byte);
}

void ansi_decode(struct ansi_keys *keys, const uint8_t *bytes, size_t length)
{
    for (size_t at = 0; at < length; at++) {
        uint8_t byte = bytes[at];
        bool after_return = keys->after_return;

        /* Some clients send CR NUL LF for a CR LF that is piped into them. */
        keys->after_return = byte == '\r' || (byte == '\0' && after_return);
        if (keys->state != PLAIN && continue_sequence(keys, byte))
            continue;
        if (keys->length > 0 && continue_character(keys, byte))
            continue;
        decode_plain(keys, byte, after_return);
    }
}

void ansi_pause(struct ansi_keys *keys)
{
    if (keys->state != AFTER_ESCAPE)
        return;
    keys->state = PLAIN;
    emit(keys, KEY_ESCAPE, 0);
}

/* Wrapping is off meanwhile, so that the last cell can be drawn without scrolling. */
void ansi_enter(struct evbuffer *out)
{
    evbuffer_add_printf(out, CSI "?1049h" CSI "?7l");
}

void ansi_leave(struct evbuffer *out)
{
    evbuffer_add_printf(out, CSI "0m" CSI "2J" CSI "H" CSI "?7h" CSI "?25h" CSI "?1049l");
}

static void set_style(struct evbuffer *out, unsigned style)
{
    /* White is left to the terminal, whose background may be white too. */
    static const char *const colours[] = {"", ";94", ";31", ";35", ";32", ";36", ";33", ""};
    evbuffer_add_printf(out, CSI "0%s%s%s%sm", colours[style & STYLE_COLOUR_MASK],
                        style & STYLE_BRIGHT ? ";1" : "", style & STYLE_UNDERLINE ? ";4" : "",
                        style & STYLE_REVERSE ? ";7" : "");
}

static bool same(struct cell one, struct cell other)
{
    return one.character == other.character && one.style == other.style;
}

/* Sends the row from its first changed cell to its last. */
static void paint_row(struct canvas *shown, const struct canvas *canvas, unsigned row,
                      struct evbuffer *out)
{
    struct cell *old = shown->cells + ((size_t)row * canvas->columns);
    const struct cell *new = canvas->cells + ((size_t)row * canvas->columns);
    unsigned first = 0;
    unsigned end = canvas->columns;
    while (first < end && same(old[first], new[first]))
        first++;
    while (first < end && same(old[end - 1], new[end - 1]))
        end--;
    if (first < end)
        evbuffer_add_printf(out, CSI "%u;%uH", row + 1, first + 1);
    for (unsigned column = first; column < end; column++) {
        if (column == first || new[column].style != new[column - 1].style)
            set_style(out, new[column].style);
        text_add(out, text_width(new[column].character) == 1 ? new[column].character : '?');
        old[column] = new[column];
    }
}

void ansi_paint(struct canvas *shown, const struct canvas *canvas, struct evbuffer *out)
{
    evbuffer_add_printf(out, CSI "?25l");
    if (!shown->cells || shown->rows != canvas->rows || shown->columns != canvas->columns) {
        canvas_free(shown);
        *shown = canvas_new(canvas->rows, canvas->columns);
        evbuffer_add_printf(out, CSI "0m" CSI "2J");
    }
    for (unsigned row = 0; row < canvas->rows; row++)
        paint_row(shown, canvas, row, out);
    evbuffer_add_printf(out, CSI "0m" CSI "%u;%uH%s", canvas->cursor_row + 1,
                        canvas->cursor_column + 1, canvas->input_width > 0 ? CSI "?25h" : "");
}
