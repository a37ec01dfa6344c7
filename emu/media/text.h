/*
 * Text files as people save them: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or
 * Latin-1; accents composed or not; any line ends; Ctrl-Z at the end; no last newline.
 */
#pragma once

#include "emu/base/buffer.h"
#include "emu/base/reader.h"

enum {
    TEXT_TAB_WIDTH = 8,
};

/*
 * Appends the text as valid UTF-8 in which every line ends in "\n" and has no trailing blanks.
 * Tabs within a line stay. Fails, with a message that starts "line N", on what is not text.
 */
bool text_decode(const void *bytes, size_t length, struct buffer *out, struct error *error);

/* True if it has a byte-order mark, or the zero bytes of UTF-16 or UTF-32 without one. */
bool text_is_unicode(const void *bytes, size_t length);

/* As text_decode, for a file of at most `most` bytes. The message names the file. */
bool text_read_file(const char *path, size_t most, struct buffer *out, struct error *error);

/* Replaces `line` by the next line of decoded text, without its "\n". False at the end. */
bool text_next_line(struct reader *text, struct buffer *line);
