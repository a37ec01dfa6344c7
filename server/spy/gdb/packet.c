#include "server/spy/gdb/packet.h"

#include <string.h>

enum {
    TRAILER_SIZE = 3, /* "#" and two digits */
    ESCAPE_BIT = 0x20,
    OUTPUT_PER_PACKET = 512,
};

static const char digits[] = "0123456789abcdef";

void gdb_wire_free(struct gdb_wire *wire)
{
    buffer_free(&wire->in);
    buffer_free(&wire->out);
    buffer_free(&wire->latest);
    *wire = (struct gdb_wire){0};
}

static int digit_value(uint8_t character)
{
    if (character >= 'A' && character <= 'F')
        return character - 'A' + 10;
    const char *found = memchr(digits, character, sizeof digits - 1);
    return found ? (int)(found - digits) : -1;
}

static int byte_value(const uint8_t *pair)
{
    int high = digit_value(pair[0]);
    int low = digit_value(pair[1]);
    return high < 0 || low < 0 ? -1 : high * 16 + low;
}

static uint8_t checksum(const uint8_t *data, size_t length)
{
    unsigned sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += data[i];
    return (uint8_t)sum;
}

static void refuse(struct gdb_wire *wire)
{
    if (wire->no_acks)
        gdb_send(wire, "E01");
    else
        buffer_add_byte(&wire->out, '-');
}

/* Passes over what comes before the next packet. One request for a repeat is enough. */
static void skip_to_packet(struct gdb_wire *wire)
{
    const struct buffer *in = &wire->in;
    bool again = false;
    size_t at = 0;
    for (; at < in->length && in->data[at] != '$'; at++) {
        again |= in->data[at] == '-' && !wire->skipping && !wire->no_acks;
        wire->skipping &= in->data[at] != '#';
    }
    wire->skipping &= at == in->length;
    buffer_drop_front(&wire->in, at);
    if (again)
        buffer_add(&wire->out, wire->latest.data, wire->latest.length);
}

bool gdb_receive(struct gdb_wire *wire, struct buffer *packet)
{
    struct buffer *in = &wire->in;
    for (skip_to_packet(wire); in->length > 0; skip_to_packet(wire)) {
        size_t end = 1;
        while (end < in->length && end <= GDB_MOST_PACKET && in->data[end] != '#' &&
               in->data[end] != '$')
            end++;
        if (end == in->length || (in->data[end] == '#' && in->length < end + TRAILER_SIZE))
            return false;
        bool whole = in->data[end] == '#';
        bool sound = whole && byte_value(in->data + end + 1) == checksum(in->data + 1, end - 1);
        buffer_truncate(packet, 0);
        buffer_add(packet, in->data + 1, end - 1);
        wire->skipping = !whole;
        buffer_drop_front(in, whole ? end + TRAILER_SIZE : end);
        if (!sound) {
            refuse(wire);
            continue;
        }
        if (!wire->no_acks)
            buffer_add_byte(&wire->out, '+');
        return true;
    }
    return false;
}

bool gdb_take_interrupt(struct gdb_wire *wire)
{
    for (size_t at = 0; at < wire->in.length && wire->in.data[at] != '$'; at++) {
        if (wire->in.data[at] == GDB_INTERRUPT) {
            buffer_drop_front(&wire->in, at + 1);
            return true;
        }
    }
    return false;
}

static struct buffer *open_packet(struct gdb_wire *wire)
{
    buffer_truncate(&wire->latest, 0);
    buffer_add_byte(&wire->latest, '$');
    return &wire->latest;
}

static void close_packet(struct gdb_wire *wire)
{
    struct buffer *packet = &wire->latest;
    buffer_printf(packet, "#%02x", checksum(packet->data + 1, packet->length - 1));
    buffer_add(&wire->out, packet->data, packet->length);
}

void gdb_send(struct gdb_wire *wire, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(open_packet(wire), format, arguments);
    va_end(arguments);
    close_packet(wire);
}

void gdb_send_binary(struct gdb_wire *wire, const char *prefix, const uint8_t *bytes, size_t length)
{
    struct buffer *packet = open_packet(wire);
    buffer_add_text(packet, prefix);
    for (size_t i = 0; i < length; i++) {
        bool special = bytes[i] != 0 && strchr("$#}*", bytes[i]);
        if (special)
            buffer_add_byte(packet, '}');
        buffer_add_byte(packet, special ? bytes[i] ^ ESCAPE_BIT : bytes[i]);
    }
    close_packet(wire);
}

void gdb_send_output(struct gdb_wire *wire, const char *text)
{
    struct buffer hex = {0};
    for (size_t left = strlen(text); left > 0;) {
        size_t length = left < OUTPUT_PER_PACKET ? left : OUTPUT_PER_PACKET;
        buffer_truncate(&hex, 0);
        gdb_add_hex(&hex, text, length);
        gdb_send(wire, "O%s", buffer_text(&hex));
        text += length;
        left -= length;
    }
    buffer_free(&hex);
}

void gdb_add_hex(struct buffer *out, const void *bytes, size_t length)
{
    for (struct reader in = reader_over(bytes, length); in.left > 0;) {
        uint8_t byte = reader_byte(&in);
        buffer_add_byte(out, (uint8_t)digits[byte / 16]);
        buffer_add_byte(out, (uint8_t)digits[byte % 16]);
    }
}

bool gdb_take_text(struct reader *packet, const char *text)
{
    size_t length = strlen(text);
    return packet->left >= length && memcmp(packet->at, text, length) == 0 &&
           reader_take(packet, length);
}

bool gdb_take_number(struct reader *packet, uint64_t *value)
{
    size_t count = 0;
    for (*value = 0; packet->left > 0 && digit_value(packet->at[0]) >= 0; count++)
        *value = *value << 4 | (uint64_t)digit_value(reader_byte(packet));
    return count > 0 && count <= 2 * sizeof *value;
}

bool gdb_take_hex(struct reader *packet, struct buffer *bytes)
{
    while (packet->left >= 2 && byte_value(packet->at) >= 0)
        buffer_add_byte(bytes, (uint8_t)byte_value(reader_take(packet, 2)));
    return packet->left == 0;
}
