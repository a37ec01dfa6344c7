#include "server/cli/dap_stream.h"

#include <string.h>

#include "emu/base/phrase.h"
#include "emu/base/words.h"

#define LENGTH_FIELD "Content-Length:"
#define HEADER_END "\r\n\r\n"

enum {
    LONGEST_HEADER = 1024,
};

static bool find_length(const char *header, size_t size, uint64_t *length)
{
    for (const char *line = header; line < header + size;) {
        const char *end = memchr(line, '\r', (size_t)(header + size - line));
        int width = (int)((end ? end : header + size) - line);
        struct phrase field = phrase_of("%.*s", width, line);
        if (strncasecmp(field.text, LENGTH_FIELD, strlen(LENGTH_FIELD)) == 0) {
            struct words words = words_of(field.text + strlen(LENGTH_FIELD));
            return word_decimal(words_next(&words), UINT64_MAX, length) && words_ended(&words);
        }
        line += width + 2;
    }
    return false;
}

enum dap_reading dap_stream_take(struct buffer *stream, size_t longest, struct buffer *message,
                                 struct error *error)
{
    const char *start = buffer_text(stream);
    size_t searched = stream->length < LONGEST_HEADER ? stream->length : LONGEST_HEADER;
    const char *end = memmem(start, searched, HEADER_END, strlen(HEADER_END));
    uint64_t length;

    if (!end && stream->length < LONGEST_HEADER)
        return DAP_INCOMPLETE;
    if (!end || !find_length(start, (size_t)(end - start), &length)) {
        error_format(error,
                     "a message has no Content-Length; this command is for an editor to run");
        return DAP_MALFORMED;
    }
    if (length > longest) {
        error_format(error, "a message has over %zu bytes; send less at a time", longest);
        return DAP_MALFORMED;
    }
    size_t header = (size_t)(end - start) + strlen(HEADER_END);
    if (stream->length - header < length)
        return DAP_INCOMPLETE;
    buffer_truncate(message, 0);
    buffer_add(message, start + header, length);
    buffer_drop_front(stream, header + length);
    return DAP_WHOLE;
}

void dap_stream_add(struct buffer *stream, const void *message, size_t length)
{
    buffer_printf(stream, LENGTH_FIELD " %zu" HEADER_END, length);
    buffer_add(stream, message, length);
}
