#include "server/runner/build.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/asm/folders.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/host/builtin.h"

struct builder {
    const struct build_options *options;
    struct build *build;
    struct buffer listing;
    unsigned errors;
};

struct library {
    const struct toolchain *toolchain;
    struct asm_folders folders;
};

bool build_choose_model(struct build_options *options, const struct toolchain *const *toolchains,
                        const struct model *model, struct error *error)
{
    const struct toolchain *toolchain = toolchain_among(toolchains, model);
    if (!toolchain)
        return error_set(error, "there is no assembler for model %s", model->name);
    options->toolchain = toolchain;
    options->any_alignment = toolchain->any_alignment && toolchain->any_alignment(model);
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

static bool find_member(void *context, const char *name, struct buffer *text)
{
    struct library *library = context;
    return asm_find_in_folders(&library->folders, name, text) ||
           build_builtin_macro(library->toolchain, name, text);
}

static void note_data(struct job *kept, const struct buffer *source,
                      const struct codepage *codepage)
{
    struct buffer text = {0};
    struct error error;
    bool has_control = kept->has_control;
    if (!kept->has_data && !kept->data_set.length &&
        job_decode(source->data, source->length, codepage, &text, &error)) {
        job_free(kept);
        *kept = job_split(&text);
        kept->has_control |= has_control;
    }
    buffer_free(&text);
}

/* Replaces the source by its deck. */
static void assemble(struct builder *builder, const char *path, struct buffer *content)
{
    const struct build_options *options = builder->options;
    struct library library = {options->toolchain,
                              {path, options->folders, options->folder_count, NULL}};
    struct asm_request request = {
        .name = path,
        .source = content->data,
        .length = content->length,
        .instructions = options->toolchain->instructions,
        .codepage = options->codepage,
        .library = find_member,
        .context = &library,
        .sysparm = options->sysparm,
        .any_alignment = options->any_alignment,
        .now = time(NULL),
        .wants_listing = options->listing != NULL,
    };
    struct asm_result result;
    if (asm_assemble(&request, &result))
        note_data(&builder->build->job, content, options->codepage);
    fputs(buffer_text(&result.diagnostics), stderr);
    builder->errors += result.errors;
    if (builder->listing.length)
        buffer_add_byte(&builder->listing, '\f');
    buffer_add(&builder->listing, result.listing.data, result.listing.length);

    struct buffer source = *content;
    *content = result.deck;
    result.deck = source;
    asm_result_free(&result);
}

static bool add_file(struct builder *builder, const char *path, struct error *error)
{
    struct buffer content = {0};
    bool read = file_read(path, BUILD_MOST_FILE, &content, error);
    if (read && !builder->options->toolchain->is_deck(content.data, content.length))
        assemble(builder, path, &content);
    builder->build->decks[builder->build->count++] =
        (struct object_deck){path, content.data, content.length};
    return read;
}

bool build_decks(const struct build_options *options, char *const *paths, size_t count,
                 struct build *build, struct error *error)
{
    *build = (struct build){.decks = memory_new(count, sizeof *build->decks)};
    struct builder builder = {.options = options, .build = build};
    bool done = true;
    for (size_t i = 0; done && i < count; i++)
        done = add_file(&builder, paths[i], error);
    if (done && options->listing)
        done = build_write(options->listing, &builder.listing, paths, count, error);
    buffer_free(&builder.listing);
    if (done && builder.errors)
        return error_set(error, "%u error%s in the source", builder.errors,
                         builder.errors == 1 ? "" : "s");
    return done;
}

void build_free(struct build *build)
{
    for (size_t i = 0; i < build->count; i++)
        memory_free((void *)build->decks[i].cards);
    memory_free(build->decks);
    job_free(&build->job);
}

bool build_write(const char *path, const struct buffer *content, char *const *inputs, size_t count,
                 struct error *error)
{
    if (!strcmp(path, "-"))
        return file_write_all(STDOUT_FILENO, content->data, content->length) ||
               error_set(error, "cannot write standard output: %s", strerror(errno));
    struct stat target;
    bool exists = stat(path, &target) == 0;
    for (size_t i = 0; exists && i < count; i++) {
        struct stat input;
        if (stat(inputs[i], &input) == 0 && input.st_dev == target.st_dev &&
            input.st_ino == target.st_ino)
            return error_set(error, "%s is an input; name another file for the output", path);
    }
    return file_deliver(path, content->data, content->length, 0644, error);
}
