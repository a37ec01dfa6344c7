#include "term/stream3270.h"

#include <event2/buffer.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "term/negotiation.h"
#include "term/text.h"

enum {
    TN3270E_HEADER_SIZE = 5,
    TN3270E_3270_DATA = 0x00,

    SIX_BITS = 0x3F,
    ADDRESS_SIZE = 2,

    /* A query reply is a length, QUERY_REPLY, its kind, and then its own fields. */
    REPLY_HEADER_SIZE = 4,
    QUERY_REPLY = 0x81,
    REPLY_USABLE_AREA = 0x81,
    REPLY_CHARACTER_SETS = 0x85,
    REPLY_COLOUR = 0x86,
    REPLY_HIGHLIGHTING = 0x87,
    HAS_GRAPHIC_ESCAPE = 0x80,

    LEFT_BRACKET_IN_037 = 0xBA,

    FEWEST_ROWS = 24,
    FEWEST_COLUMNS = 80,
};

/* The graphic is a letter or digit where there is one with those low bits, else a sign. */
uint8_t stream3270_code(unsigned bits)
{
    unsigned digit = bits & 0x0F;
    unsigned zone = bits & 0x30;
    bool alphanumeric = digit <= 9 && (digit > 0 || zone == 0x30) && !(zone == 0x20 && digit == 1);
    return (uint8_t)((alphanumeric ? 0xC0 : 0x40) | (bits & SIX_BITS));
}

void stream3270_add_address(struct buffer *record, unsigned address, unsigned cells)
{
    uint8_t bytes[ADDRESS_SIZE] = {(uint8_t)(address >> 8), (uint8_t)address};
    if (cells <= MOST_12_BIT_CELLS) {
        bytes[0] = stream3270_code(address >> 6);
        bytes[1] = stream3270_code(address);
    }
    buffer_add(record, bytes, sizeof bytes);
}

unsigned stream3270_read_address(const uint8_t *bytes)
{
    if (bytes[0] <= SIX_BITS)
        return load_be16(bytes);
    return (bytes[0] & (unsigned)SIX_BITS) << 6 | (bytes[1] & SIX_BITS);
}

static uint8_t remote_command(uint8_t command)
{
    static const uint8_t remote[] = {
        [0x01] = COMMAND_WRITE,
        [0x02] = COMMAND_READ_BUFFER,
        [0x05] = COMMAND_ERASE_WRITE,
        [0x06] = 0xF6, /* Read Modified */
        [0x0D] = COMMAND_ERASE_WRITE_ALTERNATE,
        [0x0E] = 0x6E, /* Read Modified All */
        [0x0F] = 0x6F, /* Erase All Unprotected */
        [0x11] = COMMAND_WRITE_STRUCTURED_FIELD,
    };
    return command < sizeof remote && remote[command] ? remote[command] : command;
}

void stream3270_send(struct wire *wire, const uint8_t *bytes, size_t length)
{
    if (wire_is_on(wire, WIRE_THEIRS, OPTION_TN3270E))
        wire_send(wire, (const uint8_t[TN3270E_HEADER_SIZE]){TN3270E_3270_DATA},
                  TN3270E_HEADER_SIZE);
    wire_send(wire, (const uint8_t[]){remote_command(bytes[0])}, 1);
    wire_send(wire, bytes + 1, length - 1);
    wire_command(wire, TELNET_EOR);
}

bool stream3270_unwrap(const struct wire *wire, struct evbuffer *record)
{
    uint8_t header[TN3270E_HEADER_SIZE] = {TN3270E_3270_DATA};
    if (wire_is_on(wire, WIRE_THEIRS, OPTION_TN3270E))
        evbuffer_remove(record, header, sizeof header);
    return header[0] == TN3270E_3270_DATA && evbuffer_get_length(record) > 0;
}

void stream3270_query(struct wire *wire)
{
    /* A structured field of 5 bytes: Read Partition, any partition, Query. */
    static const uint8_t query[] = {COMMAND_WRITE_STRUCTURED_FIELD, 0x00, 0x05, 0x01, 0xFF, 0x02};
    stream3270_send(wire, query, sizeof query);
}

static void read_usable_area(const uint8_t *fields, struct terminal_traits *traits)
{
    unsigned columns = load_be16(fields + 2);
    unsigned rows = load_be16(fields + 4);
    if (rows < FEWEST_ROWS || rows > MOST_ROWS || columns < FEWEST_COLUMNS ||
        columns > MOST_COLUMNS || rows * columns > MOST_14_BIT_CELLS)
        return;
    traits->rows = rows;
    traits->columns = columns;
}

/* After the flags and a count come pairs: a colour asked for, and the one shown, or 0. */
static bool shows_colours(const uint8_t *fields, size_t length)
{
    for (size_t at = 2; at + 1 < length; at += 2) {
        if (fields[at] != 0 && fields[at + 1] != 0 && fields[at + 1] != fields[3])
            return true;
    }
    return false;
}

void stream3270_read_features(const uint8_t *bytes, size_t length, struct terminal_traits *traits)
{
    if (bytes[0] != AID_STRUCTURED_FIELD)
        return;
    for (size_t at = 1, size = 0; length - at >= REPLY_HEADER_SIZE; at += size) {
        size = load_be16(bytes + at) ? load_be16(bytes + at) : length - at;
        if (size < REPLY_HEADER_SIZE || size > length - at || bytes[at + 2] != QUERY_REPLY)
            return;
        uint8_t kind = bytes[at + 3];
        const uint8_t *fields = bytes + at + REPLY_HEADER_SIZE;
        size_t count = size - REPLY_HEADER_SIZE;
        if (kind == REPLY_USABLE_AREA && count >= 6)
            read_usable_area(fields, traits);
        else if (kind == REPLY_CHARACTER_SETS && count >= 1)
            traits->box_drawing = fields[0] & HAS_GRAPHIC_ESCAPE;
        else if (kind == REPLY_COLOUR)
            traits->colour = shows_colours(fields, count);
        else if (kind == REPLY_HIGHLIGHTING)
            traits->highlighting = true;
    }
}

unsigned stream3270_function_key(uint8_t aid)
{
    static const uint8_t aids[FUNCTION_KEY_COUNT] = {
        0xF1, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7, 0xF8, 0xF9, 0x7A, 0x7B, 0x7C,
        0xC1, 0xC2, 0xC3, 0xC4, 0xC5, 0xC6, 0xC7, 0xC8, 0xC9, 0x4A, 0x4B, 0x4C,
    };
    const uint8_t *found = memchr(aids, aid, sizeof aids);
    return found ? (unsigned)(found - aids) + 1 : 0;
}

static char apl_character(uint8_t code)
{
    if (code == APL_LEFT_BRACKET)
        return '[';
    return code == APL_RIGHT_BRACKET ? ']' : '?';
}

bool stream3270_moves_brackets(const uint8_t *to_latin1)
{
    return to_latin1[LEFT_BRACKET_IN_037] == '[';
}

uint8_t stream3270_character(uint8_t code, bool escaped, const uint8_t *to_latin1)
{
    bool bracket = code == APL_LEFT_BRACKET || code == APL_RIGHT_BRACKET;
    return escaped || (bracket && stream3270_moves_brackets(to_latin1))
               ? (uint8_t)apl_character(code)
               : to_latin1[code];
}

char *stream3270_field(const uint8_t *bytes, size_t length, unsigned address,
                       const uint8_t *to_latin1)
{
    char *text = memory_new(length + UTF8_MOST_BYTES, 2);
    char *end = text;
    bool inside = false;
    for (size_t at = READ_HEADER_SIZE; at < length; at++) {
        if (bytes[at] == ORDER_SET_BUFFER_ADDRESS) {
            inside =
                length - at > ADDRESS_SIZE && stream3270_read_address(bytes + at + 1) == address;
            at += ADDRESS_SIZE;
        } else if (inside && bytes[at] == ORDER_GRAPHIC_ESCAPE) {
            *end++ = apl_character(++at < length ? bytes[at] : 0);
        } else if (inside && text_showable(to_latin1[bytes[at]])) {
            end += utf8_encode(stream3270_character(bytes[at], false, to_latin1), end);
        }
    }
    while (end > text && end[-1] == ' ')
        *--end = '\0';
    return text;
}
