#include "server/cli/mark_files.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cli/course_client.h"
#include "server/site/course/work.h"
#include "server/site/folder.h"

struct gathering {
    bool (*wants)(const char *name);
    bool follows_links;
    struct bundle *files;
    struct error *error;
    size_t bytes;
    bool failed;
};

bool paths_meet(const char *one, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

char *path_folder(const char *path)
{
    char *copy = memory_string(path);
    char *folder = memory_string(dirname(copy));
    memory_free(copy);
    return folder;
}

static void gather_file(void *context, const char *path, const char *name)
{
    struct gathering *self = context;
    struct stat status;
    if (self->failed || *name == '.' || !self->wants(name) ||
        (self->follows_links ? stat : lstat)(path, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    self->bytes += (size_t)status.st_size;
    if (self->bytes > MARK_MOST_BYTES || self->files->count == BUNDLE_MOST_FILES) {
        error_format(self->error, "%s: the folder has over %dM, or over %d files; remove some",
                     path, MARK_MOST_BYTES >> 20, BUNDLE_MOST_FILES);
        self->failed = true;
        return;
    }
    self->failed = !file_read(path, MARK_MOST_BYTES, bundle_add(self->files, name), self->error);
}

static bool gather(const char *folder, struct gathering how)
{
    struct stat status;
    if (stat(folder, &status) != 0)
        return error_set(how.error, "cannot read the folder %s: %s", folder, strerror(errno));
    if (!S_ISDIR(status.st_mode))
        return error_set(how.error, "%s is a file, where a folder is needed", folder);
    folder_visit(folder, "", gather_file, &how);
    return !how.failed;
}

static bool is_of_case(const char *name)
{
    return file_ends_in(name, " expected data dd ");
}

static bool is_no_answer(const char *name)
{
    return !file_ends_in(name, " expected ");
}

static bool is_program(const char *name)
{
    return file_ends_in(name, MARKING_PROGRAM_ENDINGS);
}

static bool is_accessory(const char *name)
{
    return file_ends_in(name, MARKING_MEMBER_ENDINGS " data dat ");
}

/* Case 2 comes before case 10. */
static int compare_names(const void *one, const void *other)
{
    return strverscmp(((const struct bundled_file *)one)->name,
                      ((const struct bundled_file *)other)->name);
}

bool mark_read_cases(const char *folder, unsigned code_page, struct bundle *cases,
                     struct error *error)
{
    struct codepage codepage;
    if (!codepage_load(&codepage, code_page, error) ||
        !gather(folder, (struct gathering){is_of_case, true, cases, error, 0, false}))
        return false;
    if (cases->count == 0)
        return error_set(
            error, "%s has no case; a case is NAME.expected, with NAME.data for its input", folder);
    qsort(cases->files, cases->count, sizeof *cases->files, compare_names);
    if (marking_check_cases(cases, &codepage, error))
        return true;
    error_prefix(error, "%s", folder);
    return false;
}

bool mark_read_common(const char *folder, struct bundle *files, struct error *error)
{
    return gather(folder, (struct gathering){is_no_answer, true, files, error, 0, false});
}

/* The first that was handed in, or else one that is called MAIN, or else the first by name. */
static const struct bundled_file *main_program(const struct bundle *work)
{
    const struct bundled_file *note = bundle_find(work, WORK_NOTE);
    const char *line = note ? strstr(buffer_text(&note->content), "\nFile: ") : NULL;
    struct words words = words_of(line ? line + strlen("\nFile: ") : "");
    const struct bundled_file *chosen = bundle_find(work, words_next_as_typed(&words) ?: "");
    const struct bundled_file *first = NULL;
    for (size_t i = 0; i < work->count; i++) {
        const char *name = work->files[i].name;
        if (is_program(name) && (!first || strncasecmp(name, "main.", strlen("main.")) == 0))
            first = &work->files[i];
    }
    return chosen ?: first;
}

static bool read_folder(const char *folder, struct bundle *work, struct error *error)
{
    if (!gather(folder, (struct gathering){is_no_answer, false, work, error, 0, false}))
        return false;
    const struct bundled_file *found = main_program(work);
    if (!found)
        return error_set(error, "the folder has no program, such as a file that ends in .asm");
    struct bundled_file chosen = *found;
    memmove(work->files + 1, work->files, (size_t)(found - work->files) * sizeof chosen);
    work->files[0] = chosen;
    return true;
}

struct census {
    const char *own;
    bool has_others;
};

static void count_programs(void *context, const char *path, const char *name)
{
    (void)path;
    struct census *census = context;
    bool is_alike = strcasecmp(file_ending(name), file_ending(census->own)) == 0;
    census->has_others |= *name != '.' && strcmp(name, census->own) != 0 &&
                          strcmp(name, WORK_NOTE) != 0 && (is_alike || is_program(name));
}

bool mark_read_work(const char *path, bool alone, struct bundle *work, struct error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return read_folder(path, work, error);
    struct census census = {.own = path_last_part(path)};
    char *folder = path_folder(path);
    folder_visit(folder, "", count_programs, &census);
    bool read = file_read(path, MARK_MOST_BYTES, bundle_add(work, census.own), error) &&
                (!alone || census.has_others ||
                 gather(folder, (struct gathering){is_accessory, false, work, error, 0, false}));
    memory_free(folder);
    return read;
}
