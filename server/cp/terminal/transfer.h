/*
 * The service's end of `espion send` and `receive`: a dialogue of lines, with files in base64
 * (docs/formats/protocols.md). It starts no machine, so the user may be logged in elsewhere.
 */
#pragma once

#include "server/cp/terminal/dialogue.h"

enum {
    TRANSFER_VERSION = 1,
    TRANSFER_LARGEST_FILE = 64 * 1024 * 1024,
    TRANSFER_MOST_LINES = 32, /* connections of one user */
    TRANSFER_LINE_BYTES = 57,
    TRANSFER_LINE_CAPACITY = (TRANSFER_LINE_BYTES / 3 * 4) + 1,
};

/* The command TRANSFER, before login. */
dialogue_command transfer_command;

/* One line of a file, for either end. Encoding returns how many of the bytes it took. */
size_t transfer_encode(const uint8_t *bytes, size_t length, char line[TRANSFER_LINE_CAPACITY]);
bool transfer_decode(const char *line, struct buffer *content);
