#include "t/support/editor_bench.h"

#include <stdlib.h>
#include <string.h>

#include "term/ansi.h"

static void copy_file(struct cms_file *to, const struct cms_file *from)
{
    *to = *from;
    to->data = (struct buffer){0};
    buffer_add(&to->data, buffer_text(&from->data), from->data.length);
}

static enum cms_result read_file(void *context, const struct cms_name *id, char *mode,
                                 struct cms_file *file, struct error *error)
{
    const struct editor_bench *bench = context;
    copy_file(file, &bench->file);
    *mode = 'A';
    if (file->records)
        return CMS_DONE;
    cms_file_free(file);
    error_format(error, "there is no file %s", id->name);
    return CMS_ABSENT;
}

static bool may_write(void *context, char mode, struct error *error)
{
    (void)context;
    return mode == 'A' || error_set(error, "disk %c is read-only", mode);
}

static bool erase_file(void *context, const struct cms_name *id, char mode, struct error *error)
{
    (void)id;
    cms_file_free(&((struct editor_bench *)context)->file);
    return may_write(context, mode, error);
}

static bool write_file(void *context, const struct cms_name *id, char mode,
                       const struct cms_file *file, struct error *error)
{
    bool erased = erase_file(context, id, mode, error);
    copy_file(&((struct editor_bench *)context)->file, file);
    return erased;
}

void editor_bench_open(struct editor_bench *bench, const char *text, size_t room)
{
    struct error error;
    *bench = (struct editor_bench){
        .codepage = codepage_for_ascii(),
        .files = {bench, &bench->codepage, read_file, may_write, write_file, erase_file},
    };
    if (!codepage_load(&bench->codepage, CODEPAGE_DEFAULT, &error) ||
        (*text && !cms_file_from_text(text, strlen(text), &bench->codepage, &bench->file, &error)))
        abort();
    bench->xedit =
        xedit_open(&bench->files, &(struct cms_name){"TEST", "ASSEMBLE"}, '*', room, &error);
    if (!bench->xedit)
        abort();
}

void editor_bench_close(struct editor_bench *bench)
{
    xedit_free(bench->xedit);
    cms_file_free(&bench->file);
}

static void on_key(void *context, const struct key *key)
{
    struct editor_bench *bench = context;
    bench->request = xedit_key(bench->xedit, key);
}

void editor_bench_type(struct editor_bench *bench, const void *bytes, size_t length)
{
    struct ansi_keys keys = {.key = on_key, .context = bench};
    xedit_begin_keys(bench->xedit);
    ansi_decode(&keys, bytes, length);
    ansi_pause(&keys);
}

struct buffer editor_bench_store(const struct editor_bench *bench)
{
    struct buffer stored = {0};
    xedit_store_heading(bench->xedit, &stored);
    xedit_store_lines(bench->xedit, &stored);
    return stored;
}
