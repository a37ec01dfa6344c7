/*
 * A step of the build: writes the C file that defines builtin_files (server/host/builtin.h).
 *
 *     embed OUTPUT ROOT ITEM...
 *
 * An item is a file under conf/, or NAME=SOURCE,SOURCE... for a system to assemble, link and save.
 * It is a System/360's, unless a model is named as in NAME:MODEL=SOURCE. Paths are relative to
 * ROOT.
 *
 *     embed --web OUTPUT ITEM...
 *
 * That defines web_files instead. `-C FOLDER PREFIX` says where the files that follow it are, and
 * what is put before their names. `-F FILE NAME` is one file.
 */
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "emu/asm/folders.h"
#include "emu/asm/records.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cli/toolchains.h"

#define PAGE_FOLDER "term/web/" /* is left out of a name */
#define HEADING "/* Made by server/cli/embed.c. */\n#include \"server/host/builtin.h\"\n\n"

enum {
    BYTES_PER_LINE = 32,
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
};

struct file {
    struct buffer name;
    struct buffer content;
};

struct files {
    const char *root;
    struct file *items;
    size_t count;
    size_t capacity;
};

static struct buffer *add_file(struct files *files, const char *folder, const char *name)
{
    files->items = memory_grow(files->items, files->count, &files->capacity, sizeof *files->items);
    struct file *file = memset(&files->items[files->count++], 0, sizeof *file);
    buffer_printf(&file->name, "%s%s", folder, name);
    return &file->content;
}

static bool add_plain(struct files *files, const char *name, struct error *error)
{
    struct buffer path = {0};
    buffer_printf(&path, "%s/%s", files->root, name);
    const char *slash = strchr(name, '/');
    bool read = file_read(buffer_text(&path), ASM_MOST_SOURCE,
                          add_file(files, "", slash ? slash + 1 : name), error);
    buffer_free(&path);
    return read;
}

/* A warning fails the build too: these sources are ours. */
static bool assemble(const struct toolchain *toolchain, const char *root, const char *name,
                     struct buffer *decks, struct error *error)
{
    struct buffer path = {0};
    struct buffer macros = {0};
    struct buffer source = {0};
    buffer_printf(&path, "%s/%s", root, name);
    buffer_printf(&macros, "%s/conf/%s", root, toolchain->macros ? toolchain->macros : "");
    bool done = file_read(buffer_text(&path), ASM_MOST_SOURCE, &source, error);
    if (done) {
        const char *folder = buffer_text(&macros);
        struct asm_folders folders = {buffer_text(&path), &folder, toolchain->macros != NULL, NULL};
        struct asm_request request = {name,
                                      source.data,
                                      source.length,
                                      .instructions = toolchain->instructions,
                                      .library = asm_find_in_folders,
                                      .context = &folders};
        struct asm_result result;
        done = (asm_assemble(&request, &result) && !result.warnings) ||
               error_set(error, "%s does not assemble cleanly", name);
        fputs(buffer_text(&result.diagnostics), stderr);
        buffer_add(decks, result.deck.data, result.deck.length);
        asm_result_free(&result);
    }
    buffer_free(&path);
    buffer_free(&macros);
    buffer_free(&source);
    return done;
}

static const struct toolchain *toolchain_of(const char *name)
{
    for (size_t i = 0; name && all_toolchains[i]; i++) {
        const struct architecture *architectures[] = {all_toolchains[i]->architecture, NULL};
        const struct model *model = model_named(architectures, name);
        if (model)
            return toolchain_among(all_toolchains, model);
    }
    return name ? NULL : all_toolchains[0];
}

static struct saved_system *make_system(const struct toolchain *toolchain, const char *root,
                                        char *sources, struct symbols **symbols,
                                        struct error *error)
{
    struct object_deck *decks = NULL;
    size_t count = 0;
    bool done = true;
    while (sources) {
        const char *name = strsep(&sources, ",");
        struct buffer deck = {0};
        done &= assemble(toolchain, root, name, &deck, error);
        decks = memory_resize(decks, count + 1, sizeof *decks);
        decks[count++] = (struct object_deck){name, deck.data, deck.length};
    }
    struct saved_system *system =
        done ? toolchain->make_system(decks, count, symbols, error) : NULL;
    while (count > 0)
        memory_free((void *)decks[--count].cards);
    memory_free(decks);
    return system;
}

static bool add_system(struct files *files, char *item, struct error *error)
{
    char *model = strsep(&item, "=");
    const char *name = strsep(&model, ":");
    const struct toolchain *toolchain = toolchain_of(model);
    if (!toolchain)
        return error_set(error, "there is no assembler for model %s", model);
    struct symbols *symbols = NULL;
    struct saved_system *system = make_system(toolchain, files->root, item, &symbols, error);
    if (!system)
        return false;
    system_encode(system, add_file(files, "systems/", name));
    symbols_pack(symbols, add_file(files, "symbols/", name));
    system_release(system);
    symbols_release(symbols);
    return true;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(buffer_text(&((const struct file *)a)->name),
                  buffer_text(&((const struct file *)b)->name));
}

/* The last two members of a struct builtin. */
static void add_content(struct buffer *out, const struct buffer *content)
{
    buffer_add_text(out, "(const uint8_t *)\"");
    for (size_t i = 0; i < content->length; i++) {
        uint8_t byte = content->data[i];
        if (i % BYTES_PER_LINE == 0)
            buffer_add_text(out, "\"\n\"");
        const char escape[] = {'\\', (char)('0' + (byte >> 6)), (char)('0' + (byte >> 3 & 7)),
                               (char)('0' + (byte & 7))};
        buffer_add(out, escape, sizeof escape);
    }
    buffer_printf(out, "\", %zu", content->length);
}

static bool compress_with_gzip(const struct buffer *plain, struct buffer *packed)
{
    z_stream stream = {.next_in = plain->data, .avail_in = (uInt)plain->length};
    if (deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS, MAX_MEM_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        return false;
    stream.avail_out = (uInt)deflateBound(&stream, plain->length);
    stream.next_out = buffer_extend(packed, stream.avail_out);
    bool done = deflate(&stream, Z_FINISH) == Z_STREAM_END;
    buffer_truncate(packed, stream.total_out);
    return deflateEnd(&stream) == Z_OK && done;
}

static bool add_web_file(struct buffer *out, const char *path, const char *prefix, const char *name,
                         struct error *error)
{
    struct buffer plain = {0};
    struct buffer packed = {0};
    bool done =
        file_read(path, ASM_MOST_SOURCE, &plain, error) &&
        (compress_with_gzip(&plain, &packed) || error_set(error, "cannot compress %s", path));
    buffer_printf(out, "{{\"%s%s\", ", prefix, name);
    add_content(out, &plain);
    buffer_add_text(out, "},\n{NULL, ");
    add_content(out, &packed);
    buffer_add_text(out, "}},\n");
    buffer_free(&plain);
    buffer_free(&packed);
    return done;
}

static bool write_web(const char *output, char **items, struct error *error)
{
    struct buffer out = {0};
    buffer_add_text(&out, HEADING "const struct web_file web_files[] = {\n");
    const char *folder = ".";
    const char *prefix = "";
    bool done = true;
    for (; done && *items; items++) {
        bool has_two = items[1] && items[2];
        if (has_two && strcmp(*items, "-C") == 0) {
            folder = *++items;
            prefix = *++items;
        } else if (has_two && strcmp(*items, "-F") == 0) {
            done = add_web_file(&out, items[1], "", items[2], error);
            items += 2;
        } else {
            struct buffer path = {0};
            buffer_printf(&path, "%s/%s", folder, *items);
            bool ours = strncmp(*items, PAGE_FOLDER, strlen(PAGE_FOLDER)) == 0;
            done = add_web_file(&out, buffer_text(&path), prefix,
                                *items + (ours ? strlen(PAGE_FOLDER) : 0), error);
            buffer_free(&path);
        }
    }
    buffer_add_text(&out, "{{0}, {0}}};\n");
    done = done && file_deliver(output, out.data, out.length, 0644, error);
    buffer_free(&out);
    return done;
}

static bool write_c(struct files *files, const char *path, struct error *error)
{
    struct buffer out = {0};
    buffer_add_text(&out, HEADING "const struct builtin builtin_files[] = {\n");
    if (files->count)
        qsort(files->items, files->count, sizeof *files->items, by_name);
    for (const struct file *file = files->items; file < files->items + files->count; file++) {
        buffer_printf(&out, "{\"%s\", ", buffer_text(&file->name));
        add_content(&out, &file->content);
        buffer_add_text(&out, "},\n");
    }
    buffer_add_text(&out, "{0}};\n");
    bool written = file_deliver(path, out.data, out.length, 0644, error);
    buffer_free(&out);
    return written;
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        fputs("usage: embed OUTPUT ROOT ITEM...\n", stderr);
        return 2;
    }
    struct files files = {.root = argv[2]};
    struct error error;
    bool web = strcmp(argv[1], "--web") == 0;
    bool done = true;
    for (int i = 3; !web && done && i < argc; i++)
        done = strchr(argv[i], '=') ? add_system(&files, argv[i], &error)
                                    : add_plain(&files, argv[i], &error);
    done = web ? write_web(argv[2], argv + 3, &error) : done && write_c(&files, argv[1], &error);
    if (!done)
        fprintf(stderr, "embed: %s\n", error.message);

    for (size_t i = 0; i < files.count; i++) {
        buffer_free(&files.items[i].name);
        buffer_free(&files.items[i].content);
    }
    memory_free(files.items);
    return !done;
}
