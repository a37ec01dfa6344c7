#include "t/emu/media/images.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "t/support/suite.h"

struct volume *open_sound(const char *path, bool writable)
{
    struct error error;
    struct volume *volume = volume_open(path, writable, &error);
    ck_assert_msg(volume, "%s", error.message);
    return volume;
}

void assert_refused(const char *path, const char *words)
{
    struct error error;
    ck_assert_ptr_null(volume_open(path, true, &error));
    ck_assert_msg(strstr(error.message, words), "%s", error.message);
}

void patch(const char *path, off_t offset, const void *bytes, size_t length)
{
    int file = open(path, O_WRONLY);
    ck_assert_int_eq(pwrite(file, bytes, length, offset), (ssize_t)length);
    close(file);
}

void copy_file(const char *from, struct scratch *scratch, const char *name)
{
    struct buffer content = {0};
    struct error error;
    ck_assert_msg(file_read(from, SIZE_MAX - 1, &content, &error), "%s", error.message);
    scratch_write(scratch, name, content.data, content.length);
    buffer_free(&content);
}

void copy_fixture(struct scratch *scratch, const char *fixture, const char *name)
{
    char *path = source_path(fixture);
    copy_file(path, scratch, name);
    memory_free(path);
}
