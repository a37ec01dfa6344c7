/*
 * From the files named on a command line to object decks, for `espion asm` and `espion run`. These
 * calls block.
 */
#pragma once

#include "emu/asm/asm.h"
#include "emu/asm/job.h"
#include "emu/asm/toolchain.h"
#include "emu/base/codepage.h"
#include "server/runner/dialect.h"

enum {
    BUILD_MOST_FOLDERS = 16,
    BUILD_MOST_FILE = 64 << 20,
};

/* Stands in for the host's files. `read` appends the content, or returns false. */
struct build_files {
    void *context;
    bool (*read)(void *context, const char *path, struct buffer *out);
};

struct build_options {
    const struct toolchain *toolchain;
    const char *folders[BUILD_MOST_FOLDERS];
    size_t folder_count;
    const char *listing; /* a path, "-" for standard output, or null */
    const char *sysparm;
    bool any_alignment;
    enum asm_vintage vintage;
    const struct codepage *codepage;

    /* These may be null. */
    struct build_files files; /* with it, no file of the host is read or written */
    struct buffer *messages;  /* in place of standard error */
    asm_watchman *watchman;
    void *watchman_context;
};

struct build {
    struct object_deck *decks; /* one for each file */
    size_t count;
    struct job job; /* of the first source that has data, or names a data set */
};

/* Sets the toolchain, and what else follows from the model. False if it has no assembler. */
bool build_choose_model(struct build_options *options, const struct toolchain *const *toolchains,
                        const struct model *model, struct error *error);

/* Appends one of a toolchain's built-in macros. It does not block. */
bool build_builtin_macro(const struct toolchain *toolchain, const char *name, struct buffer *text);

/* Appends a file's content. */
bool build_read(const struct build_options *options, const char *path, struct buffer *content,
                struct error *error);

/* Says something to the user, as a line of `espion run`'s own. */
void build_remark(const struct build_options *options, const char *format, ...) PRINTF_LIKE(2);

/* Assemblies that share a listing. All zero at first, but for the options. */
struct builder {
    const struct build_options *options;
    struct buffer listing;
    unsigned errors;
};

/* Shows the messages, and gives the deck; that is empty after an error. */
struct buffer builder_assemble(struct builder *builder, const char *path,
                               const struct buffer *source, enum dialect dialect);

/* Writes the listing, and fails if there were errors. It frees the builder in any case. */
bool builder_finish(struct builder *builder, char *const *inputs, size_t count,
                    struct error *error);

/* Each file is a source or an object deck. Free the build in any case. */
bool build_decks(const struct build_options *options, char *const *paths, size_t count,
                 struct build *build, struct error *error);
void build_free(struct build *build);

/* Refuses a path that is one of the inputs. */
bool build_spares(const char *path, char *const *inputs, size_t count, struct error *error);

/* Writes a file, or standard output for "-". It refuses to replace any of the inputs. */
bool build_write(const char *path, const struct buffer *content, char *const *inputs, size_t count,
                 struct error *error);
