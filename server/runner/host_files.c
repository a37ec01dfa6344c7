#include "server/runner/host_files.h"

#include <string.h>
#include <sys/stat.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/cards.h"
#include "server/runner/bare.h"
#include "server/runner/beside.h"

enum {
    MOST_SHELF = 256 << 20,
    DESCRIPTOR = 4,
};

struct gatherer {
    struct builder builder;
    char *const *paths;
    size_t count;
};

static bool find(void *context, enum plan_need need, const char *name, struct plan_file *file)
{
    const struct gatherer *gatherer = context;
    enum beside_kind kind = need == PLAN_PROGRAM   ? BESIDE_PROGRAM
                            : need == PLAN_DD_FILE ? BESIDE_DD_FILE
                                                   : BESIDE_DATA;
    struct found_file found;
    for (size_t i = 0; i < gatherer->count; i++) {
        if (beside_find(gatherer->builder.options, gatherer->paths[i], name, kind, &found)) {
            if (!strncmp(buffer_text(&found.path), "./", 2))
                buffer_drop_front(&found.path, 2);
            *file = (struct plan_file){.title = found.path, .content = found.content};
            return true;
        }
    }
    return false;
}

static bool assemble(void *context, const char *title, const struct buffer *source,
                     enum dialect dialect, struct buffer *deck)
{
    struct builder *builder = &((struct gatherer *)context)->builder;
    unsigned errors = builder->errors;
    *deck = builder_assemble(builder, title, source, dialect);
    return builder->errors == errors;
}

static void remark(void *context, const char *text)
{
    build_remark(((struct gatherer *)context)->builder.options, "%s", text);
}

static const struct plan_front front = {
    .find = find,
    .assemble = assemble,
    .remark = remark,
    .source_advice = "put it beside the job, or name its folder with --macros",
};

/* A file that is not there may be one to write. So may a terminal, which is not read. */
static bool take_dd(const struct build_options *options, const struct program_dd *given,
                    struct plan_dd *dd, struct error *error)
{
    struct stat status;
    memcpy(dd->name, given->name, sizeof dd->name);
    buffer_add_text(&dd->file.title, given->path);
    dd->is_dummy = !strcmp(given->path, "DUMMY") || !strcmp(given->path, "dummy");
    dd->is_borrowed = !dd->is_dummy && (options->files.read || !strcmp(given->path, "-"));
    if (dd->is_dummy || !strcmp(given->path, "-"))
        return true;
    if (options->files.read) {
        dd->exists = options->files.read(options->files.context, given->path, &dd->file.content);
        return true;
    }
    dd->exists = stat(given->path, &status) == 0 && !S_ISCHR(status.st_mode);
    return !dd->exists || build_read(options, given->path, &dd->file.content, error);
}

static bool read_files(const struct program_options *options, char *const *paths, size_t count,
                       struct plan_file *files, struct plan_dd *dds, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        buffer_add_text(&files[i].title, paths[i]);
        if (!build_read(&options->build, paths[i], &files[i].content, error))
            return false;
    }
    for (size_t i = 0; i < options->dd_count; i++)
        if (!take_dd(&options->build, &options->dds[i], &dds[i], error) ||
            (!options->build.files.read &&
             !build_spares(options->dds[i].path, paths, count, error)))
            return false;
    return true;
}

static bool make(struct gatherer *gatherer, const struct plan_request *request, struct plan *plan,
                 struct error *error)
{
    struct error late;
    bool made = plan_make(request, plan, error);
    if (!builder_finish(&gatherer->builder, gatherer->paths, gatherer->count, &late) &&
        (made || !*error->message)) {
        *error = late;
        return false;
    }
    if (made && plan_end(plan) + runner_least_room(plan) >
                    (plan->dialect == DIALECT_ASSIST ? request->assist_end : request->end))
        return error_set(error, "the program leaves no room in storage; give more with --storage");
    return made;
}

bool host_files_plan(const struct program *program, char *const *paths, size_t count,
                     uint32_t storage_size, struct plan *plan, struct error *error)
{
    const struct program_options *options = &program->options;
    struct gatherer gatherer = {.builder.options = &options->build, .paths = paths, .count = count};
    struct plan_file *files = memory_new(count, sizeof *files);
    struct plan_dd *dds = memory_new(options->dd_count + 1, sizeof *dds);
    struct plan_request request = {
        .front = &front,
        .context = &gatherer,
        .codepage = &program->codepage,
        .files = files,
        .file_count = count,
        .dds = dds,
        .dd_count = options->dd_count,
        .dialect = options->dialect,
        .parm = options->parm,
        .has_cards = options->data != NULL,
        .most_shelf = MOST_SHELF,
    };
    bare_set_room(&request, storage_size);
    bool made = read_files(options, paths, count, files, dds, error) &&
                make(&gatherer, &request, plan, error);
    for (size_t i = 0; i < count; i++)
        plan_file_free(&files[i]);
    for (size_t i = 0; i < options->dd_count; i++)
        plan_file_free(&dds[i].file);
    memory_free(files);
    memory_free(dds);
    return made;
}

static bool are_text(const struct buffer *records, const struct codepage *codepage)
{
    size_t at = 0;
    size_t length = 0;
    for (const uint8_t *record; (record = record_list_next(records, &at, &length));)
        if (!cards_are_text(record, length, codepage))
            return false;
    return true;
}

static void add_line(const struct codepage *codepage, const uint8_t *record, size_t length,
                     struct buffer *content)
{
    while (length && record[length - 1] == EBCDIC_BLANK)
        length--;
    codepage_decode(codepage, record, length, ' ', content);
    buffer_add_byte(content, '\n');
}

static void add_bytes(const struct record_layout *layout, const uint8_t *record, size_t length,
                      struct buffer *content)
{
    unsigned kind = layout->format & FORMAT_UNDEFINED;
    if (kind == FORMAT_VARIABLE)
        store_be32(buffer_extend(content, DESCRIPTOR), (uint32_t)(length + DESCRIPTOR) << 16);
    buffer_add(content, record, length);
    if (kind == FORMAT_FIXED && length < layout->length && layout->length <= SHELF_LONGEST_RECORD)
        buffer_fill(content, EBCDIC_BLANK, layout->length - length);
}

static bool is_given(const struct program_options *options, const char *path)
{
    for (size_t i = 0; i < options->dd_count; i++)
        if (!strcmp(options->dds[i].path, path))
            return true;
    return false;
}

bool host_files_keep(const struct program *program, const char *path, const struct buffer *records,
                     const struct record_layout *layout, struct error *error)
{
    if (program->options.build.files.read || !is_given(&program->options, path))
        return error_set(error, "no file can be written here");
    struct buffer content = {0};
    bool as_text = are_text(records, &program->codepage);
    size_t at = 0;
    size_t length = 0;
    for (const uint8_t *record;
         content.length <= BUILD_MOST_FILE && (record = record_list_next(records, &at, &length));) {
        if (as_text)
            add_line(&program->codepage, record, length, &content);
        else
            add_bytes(layout, record, length, &content);
    }
    bool kept = content.length <= BUILD_MOST_FILE
                    ? build_write(path, &content, NULL, 0, error)
                    : error_set(error, "it has more than %dM", BUILD_MOST_FILE >> 20);
    buffer_free(&content);
    return kept;
}
