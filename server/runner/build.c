#include "server/runner/build.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/host/builtin.h"
#include "server/runner/beside.h"

struct library {
    const struct build_options *options;
    const char *path;
    struct job job;
};

bool build_choose_model(struct build_options *options, const struct toolchain *const *toolchains,
                        const struct model *model, struct error *error)
{
    const struct toolchain *toolchain = toolchain_among(toolchains, model);
    if (!toolchain)
        return error_set(error, "there is no assembler for model %s", model->name);
    options->toolchain = toolchain;
    options->any_alignment = toolchain->any_alignment && toolchain->any_alignment(model);
    options->vintage = toolchain_vintage(toolchain, model);
    return true;
}

bool build_builtin_macro(const struct toolchain *toolchain, const char *name, struct buffer *text)
{
    if (!toolchain->macros)
        return false;
    const struct builtin *file = builtin_find(phrase_of("%s/%s", toolchain->macros, name).text);
    if (file)
        buffer_add(text, file->data, file->length);
    return file != NULL;
}

bool build_read(const struct build_options *options, const char *path, struct buffer *content,
                struct error *error)
{
    if (!options->files.read)
        return file_read(path, BUILD_MOST_FILE, content, error);
    return options->files.read(options->files.context, path, content) ||
           error_set(error, "there is no file %s", path);
}

static void show(const struct build_options *options, const struct buffer *lines)
{
    if (options->messages)
        buffer_add(options->messages, lines->data, lines->length);
    else
        fputs(buffer_text(lines), stderr);
}

void build_remark(const struct build_options *options, const char *format, ...)
{
    struct buffer text = {0};
    struct buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    buffer_add_text(&line, "espion run: ");
    text_add_harmless(&line, buffer_text(&text));
    buffer_add_byte(&line, '\n');
    show(options, &line);
    buffer_free(&text);
    buffer_free(&line);
}

static bool take_file(const struct library *library, const char *name, enum beside_kind kind,
                      struct buffer *text)
{
    struct found_file file;
    if (!beside_find(library->options, library->path, name, kind, &file))
        return false;
    buffer_add(text, file.content.data, file.content.length);
    found_file_free(&file);
    return true;
}

static bool find_member(void *context, const char *name, struct buffer *text)
{
    const struct library *library = context;
    char data_set[JCL_DATA_SET + 1];
    return (job_copied(&library->job, name, data_set) &&
            take_file(library, data_set, BESIDE_PROGRAM, text)) ||
           take_file(library, name, BESIDE_MEMBER, text) ||
           build_builtin_macro(library->options->toolchain, name, text) ||
           take_file(library, name, BESIDE_TEXT, text);
}

static const char *watch(void *context)
{
    const struct build_options *options = ((const struct library *)context)->options;
    return options->watchman(options->watchman_context);
}

struct buffer builder_assemble(struct builder *builder, const char *path,
                               const struct buffer *source, enum dialect dialect)
{
    const struct build_options *options = builder->options;
    struct library library = {options, path, job_of_file(source, options->codepage)};
    struct asm_request request = {
        .name = path,
        .source = source->data,
        .length = source->length,
        .instructions = options->toolchain->instructions,
        .codepage = options->codepage,
        .library = find_member,
        .watchman = options->watchman ? watch : NULL,
        .context = &library,
        .sysparm = options->sysparm,
        .any_alignment = options->any_alignment && dialect != DIALECT_ASSIST,
        .leaves_gaps = dialect == DIALECT_ASSIST,
        .any_mp_lengths = dialect == DIALECT_Z390,
        .vintage = options->vintage,
        .now = time(NULL),
        .wants_listing = options->listing != NULL,
    };
    struct asm_result result;
    asm_assemble(&request, &result);
    show(options, &result.diagnostics);
    builder->errors += result.errors;
    if (builder->listing.length)
        buffer_add_byte(&builder->listing, '\f');
    buffer_add(&builder->listing, result.listing.data, result.listing.length);

    struct buffer deck = result.deck;
    result.deck = (struct buffer){0};
    asm_result_free(&result);
    job_free(&library.job);
    return deck;
}

bool builder_finish(struct builder *builder, char *const *inputs, size_t count, struct error *error)
{
    const struct build_options *options = builder->options;
    bool done = !options->listing || options->files.read ||
                build_write(options->listing, &builder->listing, inputs, count, error);
    buffer_free(&builder->listing);
    if (done && builder->errors)
        return error_set(error, "%u error%s in the source", builder->errors,
                         builder->errors == 1 ? "" : "s");
    return done;
}

static void note_data(struct job *kept, const struct buffer *source,
                      const struct codepage *codepage)
{
    if (kept->has_data || kept->data_set.length)
        return;
    bool has_control = kept->has_control;
    job_free(kept);
    *kept = job_of_file(source, codepage);
    kept->has_control |= has_control;
}

static bool add_file(struct builder *builder, struct build *build, const char *path,
                     struct error *error)
{
    const struct build_options *options = builder->options;
    struct buffer content = {0};
    bool read = build_read(options, path, &content, error);
    if (read && !options->toolchain->is_deck(content.data, content.length)) {
        struct buffer deck = builder_assemble(builder, path, &content, DIALECT_NONE);
        note_data(&build->job, &content, options->codepage);
        buffer_free(&content);
        content = deck;
    }
    build->decks[build->count++] = (struct object_deck){path, content.data, content.length};
    return read;
}

bool build_decks(const struct build_options *options, char *const *paths, size_t count,
                 struct build *build, struct error *error)
{
    *build = (struct build){.decks = memory_new(count, sizeof *build->decks)};
    struct builder builder = {.options = options};
    for (size_t i = 0; i < count; i++) {
        if (!add_file(&builder, build, paths[i], error)) {
            buffer_free(&builder.listing);
            return false;
        }
    }
    return builder_finish(&builder, paths, count, error);
}

void build_free(struct build *build)
{
    for (size_t i = 0; i < build->count; i++)
        memory_free((void *)build->decks[i].cards);
    memory_free(build->decks);
    job_free(&build->job);
}

bool build_spares(const char *path, char *const *inputs, size_t count, struct error *error)
{
    struct stat target;
    bool exists = stat(path, &target) == 0;
    for (size_t i = 0; exists && i < count; i++) {
        struct stat input;
        if (stat(inputs[i], &input) == 0 && input.st_dev == target.st_dev &&
            input.st_ino == target.st_ino)
            return error_set(error, "%s is an input; name another file for the output", path);
    }
    return true;
}

bool build_write(const char *path, const struct buffer *content, char *const *inputs, size_t count,
                 struct error *error)
{
    if (!strcmp(path, "-"))
        return file_write_all(STDOUT_FILENO, content->data, content->length) ||
               error_set(error, "cannot write standard output: %s", strerror(errno));
    return build_spares(path, inputs, count, error) &&
           file_deliver(path, content->data, content->length, 0644, error);
}
