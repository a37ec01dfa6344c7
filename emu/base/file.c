#include "emu/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"

enum {
    MAGIC_SIZE = 8,
    CHECKSUM_SIZE = 4,
    READ_SIZE = 65536,
};

static bool failed(const char *action, const char *path, struct error *error)
{
    int cause = errno;
    error_format(error, "cannot %s %s: %s", action, path, strerror(cause));
    errno = cause;
    return false;
}

static bool read_to_end(int descriptor, size_t most, struct buffer *out)
{
    struct stat status = {0};
    bool may_fit = fstat(descriptor, &status) != 0 || (uint64_t)status.st_size <= most;
    if (may_fit)
        buffer_reserve(out, (size_t)status.st_size + READ_SIZE);
    for (size_t total = 0; may_fit && total <= most;) {
        size_t before = out->length;
        ssize_t got = read(descriptor, buffer_extend(out, READ_SIZE), READ_SIZE);
        buffer_truncate(out, before + (got > 0 ? (size_t)got : 0));
        if (got == 0 || (got < 0 && errno != EINTR))
            return got == 0;
        total += out->length - before;
    }
    errno = EFBIG;
    return false;
}

bool file_read(const char *path, size_t most, struct buffer *out, struct error *error)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return failed("open", path, error);
    bool whole = read_to_end(descriptor, most, out);
    if (!whole && errno == EFBIG)
        error_format(error, "%s is larger than the limit of %zu bytes; is it the right file?", path,
                     most);
    else if (!whole)
        failed("read", path, error);
    close(descriptor);
    return whole;
}

char *file_real_path(const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) ? memory_string(real) : NULL;
}

bool file_write_all(int descriptor, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t put = write(descriptor, (const uint8_t *)bytes + done, length - done);
        if (put < 0 && errno != EINTR)
            return false;
        done += put > 0 ? (size_t)put : 0;
    }
    return true;
}

bool file_sync_folder_of(const char *path)
{
    char *copy = memory_string(path);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    memory_free(copy);
    if (folder < 0)
        return false;
    bool synced = fsync(folder) == 0;
    close(folder);
    return synced;
}

bool file_read_at(int descriptor, uint64_t offset, size_t length, struct buffer *out)
{
    buffer_truncate(out, 0);
    return pread(descriptor, buffer_extend(out, length), length, (off_t)offset) == (ssize_t)length;
}

static bool write_bytes(int descriptor, const void *context)
{
    const struct reader *bytes = context;
    return file_write_all(descriptor, bytes->at, bytes->left);
}

bool file_replace(const char *path, const void *bytes, size_t length, mode_t mode,
                  struct error *error)
{
    struct reader content = reader_over(bytes, length);
    return file_replace_by(path, write_bytes, &content, mode, error);
}

bool file_deliver(const char *path, const void *bytes, size_t length, mode_t mode,
                  struct error *error)
{
    struct stat status;
    if (lstat(path, &status) != 0 || S_ISREG(status.st_mode))
        return file_replace(path, bytes, length, mode, error);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode);
    bool written = descriptor >= 0 && file_write_all(descriptor, bytes, length);
    if (!written)
        failed("write", path, error);
    if (descriptor >= 0)
        close(descriptor);
    return written;
}

bool file_replace_by(const char *path, file_filler *fill, const void *context, mode_t mode,
                     struct error *error)
{
    struct buffer name = {0};
    buffer_printf(&name, "%s.new-XXXXXX", path);
    char *draft = buffer_take(&name);
    int descriptor = mkostemp(draft, O_CLOEXEC);
    bool replaced = descriptor >= 0 && fchmod(descriptor, mode) == 0 && fill(descriptor, context) &&
                    fsync(descriptor) == 0 && rename(draft, path) == 0 && file_sync_folder_of(path);
    if (!replaced)
        failed("write", path, error);
    if (descriptor >= 0) {
        close(descriptor);
        if (!replaced)
            unlink(draft);
    }
    memory_free(draft);
    return replaced;
}

void file_begin(const struct file_format *format, struct buffer *out)
{
    buffer_add(out, format->magic, MAGIC_SIZE);
    store_be32(buffer_extend(out, 4), format->version);
}

void file_seal(struct buffer *out)
{
    uint32_t checksum = (uint32_t)crc32_z(0, out->data, out->length);
    store_be32(buffer_extend(out, CHECKSUM_SIZE), checksum);
}

bool file_unseal(const struct file_format *format, struct reader *content, uint32_t *version,
                 struct error *error)
{
    const uint8_t *magic = reader_take(content, MAGIC_SIZE);
    if (!magic || memcmp(magic, format->magic, MAGIC_SIZE) != 0)
        return error_set(error, "not a %s of Espion's", format->name);
    *version = (uint32_t)reader_big_endian(content, 4);
    if (*version > format->version)
        return error_set(error, "this %s has version %u, newer than %u; upgrade Espion to open it",
                         format->name, *version, format->version);
    if (content->left >= CHECKSUM_SIZE) {
        content->left -= CHECKSUM_SIZE;
        const uint8_t *end = content->at + content->left;
        if (crc32_z(0, magic, (size_t)(end - magic)) == load_be32(end))
            return true;
    }
    return error_set(error, "this %s is damaged; restore it from a backup", format->name);
}
