#include "server/runner/marking.h"

#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/media/cards.h"
#include "emu/media/text.h"
#include "server/runner/comparison.h"
#include "server/runner/trial.h"

/* No file of a student's has a "/" in its name. */
#define CASE_FOLDER "case/"

enum {
    LEAST_SECONDS = 5,
    INSTRUCTIONS_PER_SECOND = 20000000, /* on a slow host */
    MOST_DETAIL_LINES = 6,
    MOST_REMARKS = 3,
};

/* One program on one case. */
struct sitting {
    const struct marker *marker;
    const struct bundle *work;
    const struct bundle *cases; /* null if it is only built */
    const char *name;
    struct buffer messages;
    char **paths;
    struct case_input {
        struct phrase path;
        const struct bundled_file *file;
    } inputs[PROGRAM_MOST_DDS];
    size_t input_count;
    struct program *program;
    struct stage *stage; /* null once there is a verdict */
    struct buffer expected;
    struct comparison comparison;
    struct verdict_on_case verdict;
};

bool marker_prepare(struct marker *marker, const struct launcher *launcher,
                    const struct toolchain *const *toolchains, const struct marking_rules *rules,
                    const struct codepage *codepage, struct error *error)
{
    const struct architecture *architectures[] = {launcher->architecture, NULL};
    *marker = (struct marker){.launcher = launcher,
                              .model = model_named(architectures, rules->model),
                              .options = program_options_default()};
    if (!marker->model)
        return error_set(error, "programs are marked on model %s, not on %s",
                         model_names(architectures, ", ", " or ").text, rules->model);
    if (*rules->dialect && !dialect_named(rules->dialect, &marker->options.dialect))
        return error_set(error, "--dialect %s is unknown: use assist, z390 or zos", rules->dialect);
    marker->options.instructions.most = MAX(rules->instructions, 1);
    marker->options.lines.most = MAX(rules->lines, 1);
    uint64_t seconds = LEAST_SECONDS + rules->instructions / INSTRUCTIONS_PER_SECOND;
    marker->seconds = (unsigned)MIN(rules->seconds ?: seconds, MARKING_MOST_SECONDS);
    marker->options.plain = rules->plain;
    marker->options.no_spy = true;
    marker->options.build.codepage = codepage;
    return build_choose_model(&marker->options.build, toolchains, marker->model, error);
}

bool marking_case_name(const struct bundled_file *file, struct buffer *name)
{
    if (!file_ends_in(file->name, " expected "))
        return false;
    buffer_truncate(name, 0);
    buffer_add(name, file->name, strlen(file->name) - strlen(".expected"));
    return true;
}

static const struct bundled_file *case_file(const struct bundle *cases, const char *name,
                                            const char *ending)
{
    struct buffer whole = {0};
    buffer_printf(&whole, "%s.%s", name, ending);
    const struct bundled_file *file = bundle_find(cases, buffer_text(&whole));
    buffer_free(&whole);
    return file;
}

/* Of "NAME.DDNAME.dd", the part that starts with DDNAME; of "NAME.data", "data". */
static const char *input_part(const char *file_name)
{
    const char *ending = file_ending(file_name);
    if (!file_ends_in(file_name, " dd "))
        return ending;
    const char *period = memrchr(file_name, '.', (size_t)(ending - 1 - file_name));
    return period ? period + 1 : file_name;
}

static bool take_dd_name(const char *part, char name[NAME_CAPACITY])
{
    return name_take(phrase_of("%.*s", (int)strcspn(part, "."), part).text, name);
}

/* The records of a DD may have any length, so only cards are checked. */
static bool check_input(const struct bundle *cases, const struct bundled_file *file,
                        const struct codepage *codepage, struct error *error)
{
    const char *part = input_part(file->name);
    if (part == file->name || !take_dd_name(part, (char[NAME_CAPACITY]){0}))
        return error_set(error, "name it CASE.DDNAME.dd, with a DD name of up to 8 characters");
    struct buffer name = {0};
    buffer_add(&name, file->name, (size_t)(part - 1 - file->name));
    bool has_case = case_file(cases, buffer_text(&name), "expected");
    if (!has_case)
        error_format(error, "there is no %s.expected for it; add that, or remove this",
                     buffer_text(&name));
    buffer_free(&name);
    if (!has_case || file_ends_in(file->name, " dd "))
        return has_case;
    struct blob *cards = cards_decode(buffer_text(&file->content), file->content.length,
                                      CARDS_DETECT, codepage, error);
    blob_release(cards);
    return cards != NULL;
}

bool marking_check_cases(const struct bundle *cases, const struct codepage *codepage,
                         struct error *error)
{
    for (const struct bundled_file *file = cases->files; file < cases->files + cases->count;
         file++) {
        struct buffer text = {0};
        bool sound =
            bundle_find(cases, file->name) == file ||
            error_set(error, "another file has that name in other letter case; rename one");
        if (sound && file_ends_in(file->name, " expected "))
            sound = text_decode(buffer_text(&file->content), file->content.length, &text, error);
        else if (sound)
            sound = check_input(cases, file, codepage, error);
        buffer_free(&text);
        if (!sound) {
            error_prefix(error, "%s", file->name);
            return false;
        }
    }
    return true;
}

static bool read_file(void *context, const char *path, struct buffer *out)
{
    const struct sitting *sitting = context;
    const struct marker *marker = sitting->marker;
    const char *name = strncmp(path, "./", 2) == 0 ? path + 2 : path;
    const struct bundled_file *file = bundle_find(sitting->work, name);
    for (size_t i = 0; i < sitting->input_count; i++)
        if (strcmp(path, sitting->inputs[i].path.text) == 0)
            file = sitting->inputs[i].file;
    if (file)
        buffer_add(out, file->content.data, file->content.length);
    return file || (!strchr(name, '/') && marker->read_common &&
                    marker->read_common(marker->context, name, out));
}

static const char *objection(void *context)
{
    const struct marker *marker = ((const struct sitting *)context)->marker;
    return marker->objection ? marker->objection(marker->context) : NULL;
}

static void print(void *context, const char *text, size_t length)
{
    comparison_feed(&((struct sitting *)context)->comparison, text, length);
}

/* Gives the program the file, if that is an input of its case. */
static bool offer_input(struct sitting *sitting, const struct bundled_file *file,
                        struct program_options *options, struct error *error)
{
    const char *part = input_part(file->name);
    size_t length = strlen(sitting->name);
    if (!file_ends_in(file->name, " data dd ") || (size_t)(part - file->name) != length + 1 ||
        strncasecmp(file->name, sitting->name, length) != 0)
        return true;
    if (sitting->input_count == PROGRAM_MOST_DDS)
        return error_set(error, "the case has over %d inputs", PROGRAM_MOST_DDS);
    struct case_input *input = &sitting->inputs[sitting->input_count++];
    *input = (struct case_input){phrase_of(CASE_FOLDER "%s", part), file};
    if (file_ends_in(file->name, " data ")) {
        options->data = input->path.text;
    } else {
        struct program_dd *dd = &options->dds[options->dd_count++];
        dd->path = input->path.text;
        (void)take_dd_name(part, dd->name);
    }
    return true;
}

/* The list is made first, as `read_common` may add to the work. */
static struct program *build(struct sitting *sitting, struct error *error)
{
    const struct marker *marker = sitting->marker;
    const struct bundle *work = sitting->work;
    struct program_options options = marker->options;
    options.build.files = (struct build_files){sitting, read_file};
    options.build.messages = &sitting->messages;
    options.build.watchman = objection;
    options.build.watchman_context = sitting;
    for (size_t i = 0; sitting->cases && i < sitting->cases->count; i++)
        if (!offer_input(sitting, &sitting->cases->files[i], &options, error))
            return NULL;
    size_t count = 0;
    sitting->paths = memory_new(work->count, sizeof *sitting->paths);
    for (size_t i = 0; i < work->count; i++)
        if (i == 0 || file_ends_in(work->files[i].name, MARKING_PROGRAM_ENDINGS))
            sitting->paths[count++] = work->files[i].name;
    return program_create(marker->launcher, &options, sitting->paths, count,
                          marker->launcher->usual_storage, options.build.codepage, error);
}

static void add_first_lines(struct buffer *out, const char *text, unsigned most)
{
    struct reader lines = reader_over_text(text);
    struct buffer line = {0};
    for (; most > 0 && text_next_line(&lines, &line); most--) {
        text_add_harmless(out, buffer_text(&line));
        buffer_add_byte(out, '\n');
    }
    buffer_free(&line);
}

static void take_reason(struct verdict_on_case *verdict, const char *lead, const char *text)
{
    buffer_add_text(&verdict->reason, lead);
    add_first_lines(&verdict->reason, *text ? text : "?", 1);
    buffer_truncate(&verdict->reason, verdict->reason.length - 1);
}

/* Warnings may come before the first error. */
static const char *first_error(const struct buffer *messages)
{
    const char *text = buffer_text(messages);
    const char *found = strstr(text, ": error: ");
    while (found && found > text && found[-1] != '\n')
        found--;
    return found;
}

static void refuse_build(struct sitting *sitting, const struct error *error,
                         struct verdict_on_case *verdict)
{
    const char *message = first_error(&sitting->messages);
    const char *lead = message ? "does not assemble: " : "cannot be run: ";
    const char *text = message ?: error->message;
    verdict->kind = MARK_UNBUILT;
    take_reason(verdict, lead, text);
    buffer_printf(&verdict->detail, "%s%s", lead, message ? "\n" : "");
    add_first_lines(&verdict->detail, text, MOST_DETAIL_LINES);
}

/* A report goes on to the branches and the registers, which are for debugging. */
static void take_report(struct buffer *report, struct verdict_on_case *verdict)
{
    static const char *const headings[] = {"\nLAST BRANCHES", "\nREGISTERS"};
    for (size_t i = 0; i < COUNT_OF(headings); i++) {
        const char *found = strstr(buffer_text(report), headings[i]);
        if (found)
            buffer_truncate(report, (size_t)(found - buffer_text(report)));
    }
    take_reason(verdict, "", buffer_text(report));
    add_first_lines(&verdict->detail, buffer_text(report), 2 * MOST_DETAIL_LINES);
}

static void start(struct sitting *sitting)
{
    const struct marker *marker = sitting->marker;
    const struct buffer *raw = &case_file(sitting->cases, sitting->name, "expected")->content;
    struct trial trial = {marker->model,   marker->launcher->usual_storage,
                          marker->seconds, marker->native,
                          sitting,         print};
    (void)text_decode(buffer_text(raw), raw->length, &sitting->expected, &(struct error){0});
    sitting->comparison = comparison_begin(&sitting->expected);
    sitting->stage = trial_begin(&trial, sitting->program);
}

struct sitting *sitting_begin(const struct marker *marker, const struct bundle *work,
                              const struct bundle *cases, const char *name)
{
    struct sitting *sitting = memory_new(1, sizeof *sitting);
    struct error error;
    *sitting = (struct sitting){.marker = marker, .work = work, .cases = cases, .name = name};
    sitting->program = build(sitting, &error);
    if (!sitting->program)
        refuse_build(sitting, &error, &sitting->verdict);
    else if (cases)
        start(sitting);
    return sitting;
}

/* They tell of what may be the cause: a data set that is missing, or carriage control. */
static void add_remarks(const struct buffer *messages, struct buffer *detail)
{
    static const char lead[] = "espion run: ";
    const char *remark = buffer_text(messages);
    for (unsigned count = 0; count < MOST_REMARKS && (remark = strstr(remark, lead)); count++) {
        remark += strlen(lead);
        buffer_add_text(detail, "note: ");
        add_first_lines(detail, remark, 1);
    }
}

bool sitting_advance(struct sitting *sitting, uint64_t until)
{
    if (!sitting->stage)
        return true;
    struct verdict_on_case *verdict = &sitting->verdict;
    struct buffer report = {0};
    enum trial_state state = trial_advance(sitting->stage, until, &report);
    if (state == TRIAL_UNDER_WAY)
        return false;
    comparison_end(&sitting->comparison);
    if (state == TRIAL_FAULTED) {
        verdict->kind = MARK_FAULTED;
        take_report(&report, verdict);
    } else if (sitting->comparison.differs) {
        verdict->kind = MARK_DIFFERENT;
        comparison_reason(&sitting->comparison, &verdict->reason);
        comparison_show(&sitting->comparison, &verdict->detail);
    }
    if (verdict->kind != MARK_PASSED)
        add_remarks(&sitting->messages, &verdict->detail);
    buffer_free(&report);
    trial_finish(sitting->stage);
    sitting->stage = NULL;
    return true;
}

struct verdict_on_case sitting_end(struct sitting *sitting)
{
    struct verdict_on_case verdict = sitting->verdict;
    if (verdict.kind == MARK_PASSED) {
        buffer_add_text(&verdict.reason, "pass");
        buffer_add_text(&verdict.detail, "pass\n");
    }
    trial_finish(sitting->stage);
    program_destroy(sitting->program);
    comparison_free(&sitting->comparison);
    buffer_free(&sitting->expected);
    buffer_free(&sitting->messages);
    memory_free(sitting->paths);
    memory_free(sitting);
    return verdict;
}

struct verdict_on_case marking_judge(const struct marker *marker, const struct bundle *work,
                                     const struct bundle *cases, const char *name)
{
    struct sitting *sitting = sitting_begin(marker, work, cases, name);
    (void)sitting_advance(sitting, UINT64_MAX);
    return sitting_end(sitting);
}

void verdict_show(const struct verdict_on_case *verdict, const char *name, struct buffer *out)
{
    struct reader lines = reader_over(verdict->detail.data, verdict->detail.length);
    struct buffer line = {0};
    buffer_add_text(out, "  ");
    if (verdict->kind != MARK_UNBUILT) {
        text_add_harmless(out, name);
        buffer_add_text(out, ": ");
    }
    for (const char *indent = ""; text_next_line(&lines, &line); indent = "      ") {
        while (line.length && line.data[line.length - 1] == ' ')
            buffer_truncate(&line, line.length - 1);
        buffer_printf(out, "%s%s\n", indent, buffer_text(&line));
    }
    buffer_free(&line);
}

void verdict_free(struct verdict_on_case *verdict)
{
    buffer_free(&verdict->reason);
    buffer_free(&verdict->detail);
}
