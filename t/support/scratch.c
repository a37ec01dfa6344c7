#include "t/support/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/base/buffer.h"
#include "t/fuzz/fuzz.h"

struct scratch scratch_create(void)
{
    struct scratch scratch = {0};
    const char *parent = getenv("TMPDIR");
    snprintf(scratch.folder, sizeof scratch.folder, "%s/espion-XXXXXX", parent ? parent : "/tmp");
    FUZZ_REQUIRE(mkdtemp(scratch.folder));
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
    FUZZ_REQUIRE(nftw(scratch->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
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
    FUZZ_REQUIRE(file);
    if (length)
        FUZZ_REQUIRE(fwrite(bytes, 1, length, file) == length);
    FUZZ_REQUIRE(fclose(file) == 0);
    return scratch->path;
}

char *source_path(const char *name)
{
    const char *root = getenv("ESPION_SOURCE");
    struct buffer path = {0};
    buffer_printf(&path, "%s/%s", root ? root : ".", name);
    return buffer_take(&path);
}
