/* espion mark: every program on every case. */
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/cli/commands.h"
#include "server/cli/mark_files.h"
#include "server/cli/mark_pool.h"
#include "server/cli/mark_rules.h"
#include "server/cli/usage.h"
#include "server/site/course/csv.h"
#include "server/site/folder.h"

enum {
    MOST_THREADS = 1024,
};

static const char help[] =
    "Usage: espion mark CASES PROGRAM... [--csv FILE] [OPTION]...\n"
    "Run every program on every case, and show the first line that differs, or the fault. Blanks\n"
    "and empty lines at the end, and the kind of line end, do not count.\n\n"
    "CASES is a folder with NAME.expected for each case, and NAME.data if it has input, or\n"
    "NAME.DDNAME.dd for each input by DD name. A PROGRAM is a file, or a student's folder whose\n"
    "sources are linked. It can read no other's files.\n\n"
    "  --csv FILE             a row for each program, with \"pass\" or a reason for each case and\n"
    "                         the number passed; - is standard output\n"
    "  --macros FOLDER        macros and data for every program, as were handed out; may be "
    "repeated\n"
    "  --jobs N               how many run at once; by default one for each core\n"
    "  --code-page N          037, 297, 500 or 1047 (037)\n" RULES_HELP
    "\nExit status: 0 once all are marked, whatever their marks; 1 for a failure; 2 for a wrong "
    "call.\n";

struct marking_call {
    const char *case_folder;
    const char *csv;
    struct marking_rules rules;
    struct codepage codepage;
    const char *folders[BUILD_MOST_FOLDERS];
    size_t folder_count;

    struct marker marker;
    struct bundle cases;
    struct bundle common;
    struct examination examination;
};

static bool take_option(struct marking_call *self, int option, struct error *error)
{
    uint64_t number = 0;
    switch (option) {
    case 'c':
        self->csv = optarg;
        return true;
    case 'm':
        if (self->folder_count == BUILD_MOST_FOLDERS)
            return error_set(error, "--macros may be given %d times at most", BUILD_MOST_FOLDERS);
        self->folders[self->folder_count++] = optarg;
        return true;
    case 'j':
        if (!word_decimal(optarg, MOST_THREADS, &number) || number == 0)
            return error_set(error, "--jobs takes a number from 1 to %d", MOST_THREADS);
        self->examination.threads = number;
        return true;
    case 'p':
        (void)word_decimal(optarg, UINT16_MAX, &number);
        return codepage_load(&self->codepage, (unsigned)number, error);
    default:
        return rules_take_option(&self->rules, option, optarg, error);
    }
}

static int take_options(struct marking_call *self, int argc, char **argv)
{
    static const struct option options[] = {
        {"csv", required_argument, NULL, 'c'},
        {"macros", required_argument, NULL, 'm'},
        {"jobs", required_argument, NULL, 'j'},
        {"code-page", required_argument, NULL, 'p'},
        RULES_OPTIONS,
        COMMON_OPTIONS,
    };
    struct error error;
    if (!codepage_load(&self->codepage, CODEPAGE_DEFAULT, &error))
        return cli_failure(&error);
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option < RULES_FIRST_OPTION && strchr(":?hV", option))
            return cli_common_option(option, argv, help);
        if (!take_option(self, option, &error))
            return cli_wrong_call(argv[0], "%s", error.message);
    }
    if (argc - optind < 2)
        return cli_wrong_call(argv[0], "name the folder of cases, and then the programs");
    self->case_folder = argv[optind++];
    return CARRY_ON;
}

static bool read_common(void *context, const char *name, struct buffer *out)
{
    const struct bundled_file *file = bundle_find(context, name);
    if (file)
        buffer_add(out, file->content.data, file->content.length);
    return file != NULL;
}

static bool read_cases(struct marking_call *self, struct error *error)
{
    struct examination *examination = &self->examination;
    if (!mark_read_cases(self->case_folder, self->codepage.number, &self->cases, error))
        return false;
    examination->cases = &self->cases;
    examination->names = memory_new(self->cases.count, sizeof *examination->names);
    for (size_t i = 0; i < self->cases.count; i++) {
        struct buffer name = {0};
        if (marking_case_name(&self->cases.files[i], &name))
            examination->names[examination->case_count++] = buffer_take(&name);
    }
    return true;
}

static bool make_marker(struct marking_call *self, struct error *error)
{
    for (size_t i = 0; i < self->folder_count; i++) {
        if (paths_meet(self->folders[i], self->case_folder))
            return error_set(error, "every program could read the cases; keep the macros apart");
        if (!mark_read_common(self->folders[i], &self->common, error))
            return false;
    }
    if (!rules_make_marker(&self->rules, &self->codepage, &self->marker, error))
        return false;
    self->marker.context = &self->common;
    self->marker.read_common = read_common;
    self->examination.marker = &self->marker;
    return true;
}

/* The folder whose files the program may be given. The caller frees it. */
static char *home_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode) ? memory_string(path)
                                                               : path_folder(path);
}

static bool is_alone(const struct marking_call *self, char *const *homes, size_t index)
{
    for (size_t i = 0; i < self->examination.count; i++)
        if (i != index && strcmp(homes[i], homes[index]) == 0)
            return false;
    return !paths_meet(homes[index], self->case_folder);
}

/* One student's files that cannot be read do not keep the rest from being marked. */
static void read_candidate(struct candidate *candidate, bool alone, struct verdict_on_case *excuse)
{
    struct error error;
    if (mark_read_work(candidate->path, alone, &candidate->work, &error))
        return;
    excuse->kind = MARK_UNBUILT;
    buffer_add_text(&excuse->reason, "cannot be run: ");
    text_add_harmless(&excuse->reason, error.message);
    buffer_printf(&excuse->detail, "%s\n", buffer_text(&excuse->reason));
    candidate->unbuilt = excuse;
}

static void read_candidates(struct marking_call *self, char *const *paths, size_t count)
{
    struct examination *examination = &self->examination;
    char **homes = memory_new(count, sizeof *homes);
    examination->candidates = memory_new(count, sizeof *examination->candidates);
    examination->count = count;
    for (size_t i = 0; i < count; i++)
        homes[i] = home_of(paths[i]);
    for (size_t i = 0; i < count; i++) {
        struct candidate *candidate = &examination->candidates[i];
        candidate->path = paths[i];
        candidate->verdicts = memory_new(examination->case_count + 1, sizeof *candidate->verdicts);
        read_candidate(candidate, is_alone(self, homes, i),
                       &candidate->verdicts[examination->case_count]);
    }
    for (size_t i = 0; i < count; i++)
        memory_free(homes[i]);
    memory_free(homes);
}

static bool check_path(const struct marking_call *self, const char *path, struct error *error)
{
    if (!path_exists(path))
        return error_set(error, "cannot read %s: %s", path, strerror(errno));
    if (paths_meet(path, self->case_folder))
        return error_set(error, "%s holds the cases, and is no program; leave it out", path);
    if (self->csv && paths_meet(path, self->csv))
        return error_set(error, "%s is a program; name another file for --csv", path);
    char *home = home_of(path);
    bool shared = false;
    for (size_t i = 0; i < self->folder_count; i++)
        shared |= paths_meet(home, self->folders[i]);
    memory_free(home);
    return !shared || error_set(error, "every program could read %s; keep the macros apart", path);
}

/* What can be seen to be wrong is told before the long work. */
static bool check_paths(const struct marking_call *self, char *const *paths, size_t count,
                        struct error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!check_path(self, paths[i], error))
            return false;
    if (!self->csv || strcmp(self->csv, "-") == 0 || path_exists(self->csv))
        return true;
    char *folder = path_folder(self->csv);
    bool writable = access(folder, W_OK) == 0 ||
                    error_set(error, "cannot write %s: %s", self->csv, strerror(errno));
    memory_free(folder);
    return writable;
}

static size_t score_of(const struct examination *examination, const struct candidate *candidate)
{
    size_t score = 0;
    for (size_t i = 0; i < examination->case_count; i++)
        score += candidate->verdicts[i].kind == MARK_PASSED;
    return score;
}

static void report(const struct examination *examination, const struct candidate *candidate)
{
    struct buffer text = {0};
    text_add_harmless(&text, candidate->path);
    buffer_printf(&text, ": %zu of %zu\n", score_of(examination, candidate),
                  examination->case_count);
    for (size_t i = 0; i < examination->case_count; i++) {
        const struct verdict_on_case *verdict = &candidate->verdicts[i];
        if (verdict->kind != MARK_PASSED)
            verdict_show(verdict, examination->names[i], &text);
        if (verdict->kind == MARK_UNBUILT)
            break;
    }
    fputs(buffer_text(&text), examination->out);
    fflush(examination->out);
    buffer_free(&text);
}

static void summarise(const struct examination *examination)
{
    size_t perfect = 0;
    for (size_t i = 0; i < examination->count; i++)
        perfect += score_of(examination, &examination->candidates[i]) == examination->case_count;
    fprintf(examination->out, "%zu of %zu passed every case\n", perfect, examination->count);
}

static bool write_csv(const struct examination *examination, const char *path, struct error *error)
{
    struct buffer text = {0};
    csv_add_cell(&text, "program", ',');
    for (size_t i = 0; i < examination->case_count; i++)
        csv_add_cell(&text, examination->names[i], ',');
    csv_add_cell(&text, "score", '\n');
    for (size_t row = 0; row < examination->count; row++) {
        const struct candidate *candidate = &examination->candidates[row];
        csv_add_cell(&text, candidate->path, ',');
        for (size_t i = 0; i < examination->case_count; i++)
            csv_add_cell(&text, buffer_text(&candidate->verdicts[i].reason), ',');
        buffer_printf(&text, "%zu\n", score_of(examination, candidate));
    }
    bool written = build_write(path, &text, NULL, 0, error);
    buffer_free(&text);
    return written;
}

static void release(struct marking_call *self)
{
    struct examination *examination = &self->examination;
    for (size_t row = 0; row < examination->count; row++) {
        struct candidate *candidate = &examination->candidates[row];
        for (size_t i = 0; i <= examination->case_count; i++)
            verdict_free(&candidate->verdicts[i]);
        memory_free(candidate->verdicts);
        bundle_free(&candidate->work);
    }
    for (size_t i = 0; i < examination->case_count; i++)
        memory_free(examination->names[i]);
    memory_free(examination->names);
    memory_free(examination->candidates);
    bundle_free(&self->cases);
    bundle_free(&self->common);
}

int cli_mark(int argc, char **argv)
{
    struct marking_call self = {.rules = rules_default(), .examination.threads = host_cores()};
    int status = take_options(&self, argc, argv);
    if (status != CARRY_ON)
        return status;
    size_t count = (size_t)(argc - optind);
    struct error error;
    bool done = read_cases(&self, &error) && check_paths(&self, argv + optind, count, &error) &&
                make_marker(&self, &error);
    if (done) {
        self.examination.out = self.csv && strcmp(self.csv, "-") == 0 ? stderr : stdout;
        read_candidates(&self, argv + optind, count);
        examination_hold(&self.examination, report);
        summarise(&self.examination);
        done = !self.csv || write_csv(&self.examination, self.csv, &error);
    }
    release(&self);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}
