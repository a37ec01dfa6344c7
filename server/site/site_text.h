/* The text of the files that an administrator edits. */
#pragma once

#include "emu/base/buffer.h"

/*
 * Fills an empty buffer as text_decode does, and makes plain blanks of those that come with text
 * pasted from a page or a document. On failure the buffer stays empty, and the error has the path.
 */
bool site_text_decode(const char *path, const void *bytes, size_t length, struct buffer *text,
                      struct error *error);
