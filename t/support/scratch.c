#include "t/support/scratch.h"

#include <check.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/base/buffer.h"

struct scratch scratch_create(void)
{
    struct scratch scratch = {0};
    const char *parent = getenv("TMPDIR");
    snprintf(scratch.folder, sizeof scratch.folder, "%s/espion-XXXXXX", parent ? parent : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(scratch.folder));
    return scratch;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

void scratch_remove(struct scratch *scratch)
{
    ck_assert_int_eq(nftw(scratch->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

const char *scratch_path(struct scratch *scratch, const char *name)
{
    snprintf(scratch->path, sizeof scratch->path, "%s/%s", scratch->folder, name);
    return scratch->path;
}

const char *scratch_write(struct scratch *scratch, const char *name, const void *bytes,
                          size_t length)
{
    FILE *file = fopen(scratch_path(scratch, name), "wb");
    ck_assert_ptr_nonnull(file);
    if (length)
        ck_assert_uint_eq(fwrite(bytes, 1, length, file), length);
    ck_assert_int_eq(fclose(file), 0);
    return scratch->path;
}

char *source_path(const char *name)
{
    const char *root = getenv("ESPION_SOURCE");
    struct buffer path = {0};
    buffer_printf(&path, "%s/%s", root ? root : ".", name);
    return buffer_take(&path);
}
