/* Whole host files, and the envelope of our own formats. These calls block. */
#pragma once

#include <sys/types.h>

#include "emu/base/buffer.h"
#include "emu/base/reader.h"

/* Appends the file's content; refuses more than `most` bytes. On failure errno tells why. */
bool file_read(const char *path, size_t most, struct buffer *out, struct error *error);

/* Replaces or creates the file atomically: after any crash it is all old or all new. */
bool file_replace(const char *path, const void *bytes, size_t length, mode_t mode,
                  struct error *error);

/* Likewise for an output that a user has named, but a device, pipe or link is written through. */
bool file_deliver(const char *path, const void *bytes, size_t length, mode_t mode,
                  struct error *error);

/* Likewise, for content that is too large to hold. If `fill` fails, errno tells why. */
typedef bool file_filler(int descriptor, const void *context);
bool file_replace_by(const char *path, file_filler *fill, const void *context, mode_t mode,
                     struct error *error);

/* Replaces the buffer's content. False unless all of those bytes are there. */
bool file_read_at(int descriptor, uint64_t offset, size_t length, struct buffer *out);

/* The path with no symbolic link in it, for memory_free. On failure null, and errno tells why. */
char *file_real_path(const char *path);

/* Writes everything, through short writes and signals. On failure errno tells why. */
bool file_write_all(int descriptor, const void *bytes, size_t length);

/* Makes a new or renamed file's name survive a power cut. */
bool file_sync_folder_of(const char *path);

/* A format of our own: 8 bytes of magic, a 4-byte version, the body, and a CRC-32 of all that. */
struct file_format {
    char magic[9];
    uint32_t version;
    const char *name; /* for messages: "saved system" */
};

void file_begin(const struct file_format *format, struct buffer *out);
void file_seal(struct buffer *out);

/* Narrows `content` to the body. Refuses another format, a later version, and any damage. */
bool file_unseal(const struct file_format *format, struct reader *content, uint32_t *version,
                 struct error *error);
