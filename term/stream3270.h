/* Inside term/: the 3270 data stream (IBM GA23-0059), as records on a telnet connection. */
#pragma once

#include "emu/base/buffer.h"
#include "term/terminal.h"
#include "term/wire.h"

enum {
    COMMAND_WRITE = 0xF1,
    COMMAND_ERASE_WRITE = 0xF5,
    COMMAND_ERASE_WRITE_ALTERNATE = 0x7E,
    COMMAND_WRITE_STRUCTURED_FIELD = 0xF3,

    COMMAND_READ_BUFFER = 0xF2,

    WCC_RESET_MODIFIED = 0x01,
    WCC_RESTORE_KEYBOARD = 0x02,

    ORDER_GRAPHIC_ESCAPE = 0x08,
    ORDER_SET_BUFFER_ADDRESS = 0x11,
    ORDER_INSERT_CURSOR = 0x13,
    ORDER_START_FIELD = 0x1D,
    ORDER_SET_ATTRIBUTE = 0x28,
    ORDER_START_FIELD_EXTENDED = 0x29,
    ORDER_REPEAT_TO_ADDRESS = 0x3C,

    AID_NONE = 0x60,
    AID_PA3 = 0x6B,
    AID_PA1 = 0x6C,
    AID_CLEAR = 0x6D,
    AID_PA2 = 0x6E,
    AID_ENTER = 0x7D,
    AID_STRUCTURED_FIELD = 0x88,

    READ_HEADER_SIZE = 3, /* the AID and the cursor's address */
    FIRST_GRAPHIC = 0x40,
    APL_LEFT_BRACKET = 0xAD,
    APL_RIGHT_BRACKET = 0xBD,
    MOST_12_BIT_CELLS = 4096,
    MOST_14_BIT_CELLS = 16384,
};

/* Six bits as the graphic that stands for them in a WCC, an attribute or an address. */
uint8_t stream3270_code(unsigned bits);

void stream3270_add_address(struct buffer *record, unsigned address, unsigned cells);
unsigned stream3270_read_address(const uint8_t *bytes);

/* Sends one record. The command may be given as on a channel: 05 for F5. */
void stream3270_send(struct wire *wire, const uint8_t *bytes, size_t length);

/* Takes off any TN3270E header. False if no 3270 data is left. */
bool stream3270_unwrap(const struct wire *wire, struct evbuffer *record);

/* Asks what the terminal can show, and reads its answer. */
void stream3270_query(struct wire *wire);
void stream3270_read_features(const uint8_t *bytes, size_t length, struct terminal_traits *traits);

/* 1 to 24, or 0 if the AID is no PF key's. */
unsigned stream3270_function_key(uint8_t aid);

/* True for code page 037, where most emulators keep brackets at their codes in the APL set. */
bool stream3270_moves_brackets(const uint8_t *to_latin1);

/* The Latin-1 character that an inbound code stands for, after a Graphic Escape or not. */
uint8_t stream3270_character(uint8_t code, bool escaped, const uint8_t *to_latin1);

/* The field of an inbound record that starts at that address, as UTF-8 that the caller frees. */
char *stream3270_field(const uint8_t *bytes, size_t length, unsigned address,
                       const uint8_t *to_latin1);
