/* Messages of the Debug Adapter Protocol in a stream, each after its Content-Length. */
#pragma once

#include "emu/base/buffer.h"

enum dap_reading {
    DAP_INCOMPLETE,
    DAP_WHOLE,
    DAP_MALFORMED, /* nothing further can be read */
};

/* Moves the first message of `stream` to `message`, which it empties first. */
enum dap_reading dap_stream_take(struct buffer *stream, size_t longest, struct buffer *message,
                                 struct error *error);

void dap_stream_add(struct buffer *stream, const void *message, size_t length);
