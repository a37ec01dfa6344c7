/* The framing of gdb's remote protocol: $data#checksum, acknowledgements, and the interrupt. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/base/reader.h"

enum {
    GDB_MOST_PACKET = 0x4000,
    GDB_INTERRUPT = 0x03,
};

/* All zero is a fresh one. Its owner appends to `in`, and takes from `out`. */
struct gdb_wire {
    struct buffer in;
    struct buffer out;
    struct buffer latest; /* the last packet sent, in case gdb asks for it again */
    bool no_acks;
    bool skipping; /* the rest of a packet that is too long */
};

void gdb_wire_free(struct gdb_wire *wire);

/* Replaces `packet` by the data of the next sound one, if that has come. Others are refused. */
bool gdb_receive(struct gdb_wire *wire, struct buffer *packet);

/* Takes an interrupt that has come before any further packet. */
bool gdb_take_interrupt(struct gdb_wire *wire);

/* The text holds none of the characters that would have to be escaped: $ # } * */
void gdb_send(struct gdb_wire *wire, const char *format, ...) PRINTF_LIKE(2);

/* A prefix as for gdb_send, and then any bytes. */
void gdb_send_binary(struct gdb_wire *wire, const char *prefix, const uint8_t *bytes,
                     size_t length);

/* Text for gdb's console, which may be sent while gdb waits for an answer. */
void gdb_send_output(struct gdb_wire *wire, const char *text);

void gdb_add_hex(struct buffer *out, const void *bytes, size_t length);

/* Each is false if the packet does not go on so. */
bool gdb_take_text(struct reader *packet, const char *text);
bool gdb_take_number(struct reader *packet, uint64_t *value);
bool gdb_take_hex(struct reader *packet, struct buffer *bytes); /* all the rest */
