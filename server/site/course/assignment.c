#include "server/site/course/assignment.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/site/folder.h"

#define SUFFIX ".assignment"
#define YEAR_10000 INT64_C(253402300800)

enum {
    MINUTE = 60,
    HOUR = 60 * MINUTE,
    DAY = 24 * HOUR,
    MOST_FILE_BYTES = 4 * MOST_CASE_BYTES,
};

static const struct file_format format = {"ESPASSGN", 1, "assignment"};

static void time_state(struct state *state, int64_t *time)
{
    STATE_FIELD(state, *time, 8);
    state_require(state, *time == NEVER_DUE || (*time >= 0 && *time < YEAR_10000));
}

static void word_state(struct state *state, char word[RULE_WORD_CAPACITY])
{
    state_text(state, word, RULE_WORD_CAPACITY);
    for (const char *at = word; *at; at++)
        state_require(state, *at > ' ' && *at <= '~');
}

static void extensions_state(struct state *state, struct assignment *assignment)
{
    size_t count = state_integer(state, assignment->extension_count, 4);
    if (!state_require(state, count <= MOST_EXTENSIONS))
        return;
    if (state->loading && count)
        assignment->extensions = memory_new(count, sizeof *assignment->extensions);
    assignment->extension_count = count;
    for (size_t i = 0; i < count; i++) {
        state_text(state, assignment->extensions[i].student, NAME_CAPACITY);
        time_state(state, &assignment->extensions[i].due);
    }
}

void assignment_state(struct state *state, struct assignment *assignment)
{
    time_state(state, &assignment->due);
    time_state(state, &assignment->closes);
    STATE_FIELD(state, assignment->zone.offset, 4);
    state_require(state, assignment->zone.offset > -DAY && assignment->zone.offset < DAY);
    word_state(state, assignment->zone.name);
    extensions_state(state, assignment);
    word_state(state, assignment->rules.model);
    word_state(state, assignment->rules.dialect);
    STATE_FIELD(state, assignment->rules.instructions, 8);
    STATE_FIELD(state, assignment->rules.lines, 8);
    STATE_FIELD(state, assignment->rules.seconds, 4);
    STATE_FIELD(state, assignment->rules.plain, 1);
    bundle_state(state, &assignment->cases);
}

void assignment_free(struct assignment *assignment)
{
    memory_free(assignment->extensions);
    bundle_free(&assignment->cases);
    *assignment = (struct assignment){0};
}

static char *path_of(const char *site, const char *course, const char *name)
{
    return path_format("%s/users/%s/assignments/%s" SUFFIX, site, course, name);
}

bool assignment_exists(const char *site, const char *course, const char *name)
{
    char *path = path_of(site, course, name);
    bool exists = path_exists(path);
    memory_free(path);
    return exists;
}

bool assignment_load(const char *site, const char *course, const char *name,
                     struct assignment *assignment, struct error *error)
{
    *assignment = (struct assignment){0};
    (void)name_take(course, assignment->course);
    (void)name_take(name, assignment->name);
    if (!assignment_exists(site, course, name))
        return error_set(error, "%s has no assignment %s", course, name);
    char *path = path_of(site, course, name);
    struct buffer content = {0};
    bool loaded = file_read(path, MOST_FILE_BYTES, &content, error);
    struct reader body = reader_over(content.data, content.length);
    uint32_t version;
    if (loaded && file_unseal(&format, &body, &version, error)) {
        struct state state = state_loading(body.at, body.left);
        assignment_state(&state, assignment);
        loaded = state_sound(&state);
    } else {
        loaded = false;
    }
    buffer_free(&content);
    memory_free(path);
    return loaded || error_set(error,
                               "the assignment %s of %s is damaged, or is from a newer Espion; "
                               "tell the operator",
                               name, course);
}

bool course_cannot_write(struct error *error)
{
    return error_set(error, "the service cannot write on its disk (%s); tell the operator",
                     strerror(errno));
}

bool assignment_save(const char *site, struct assignment *assignment, struct error *error)
{
    char *path = path_of(site, assignment->course, assignment->name);
    struct buffer content = {0};
    file_begin(&format, &content);
    struct state state = state_saving(&content);
    assignment_state(&state, assignment);
    file_seal(&content);
    bool saved = (folder_make_for(path, error) &&
                  file_replace(path, content.data, content.length, S_IRUSR | S_IWUSR, error)) ||
                 course_cannot_write(error);
    buffer_free(&content);
    memory_free(path);
    return saved;
}

bool assignment_delete(const char *site, const struct assignment *assignment, struct error *error)
{
    char *path = path_of(site, assignment->course, assignment->name);
    bool deleted = (unlink(path) == 0 && file_sync_folder_of(path)) || course_cannot_write(error);
    memory_free(path);
    return deleted;
}

struct tour {
    assignment_visitor *visit;
    void *context;
    size_t count;
};

static void visit_file(void *context, const char *path, const char *stem)
{
    (void)path;
    struct tour *tour = context;
    char name[NAME_CAPACITY];
    if (!name_take(stem, name))
        return;
    tour->count++;
    if (tour->visit)
        tour->visit(tour->context, name);
}

size_t assignments_visit(const char *site, const char *course, assignment_visitor *visit,
                         void *context)
{
    struct tour tour = {visit, context, 0};
    char *folder = path_format("%s/users/%s/assignments", site, course);
    folder_visit(folder, SUFFIX, visit_file, &tour);
    memory_free(folder);
    return tour.count;
}

bool assignment_drop_extension(struct assignment *assignment, const char *student)
{
    size_t count = assignment->extension_count;
    assignment->extension_count = 0;
    for (size_t i = 0; i < count; i++)
        if (strcmp(assignment->extensions[i].student, student) != 0)
            assignment->extensions[assignment->extension_count++] = assignment->extensions[i];
    return assignment->extension_count < count;
}

struct forgetting {
    const char *site;
    const char *course;
    const char *student;
    struct error *error;
    bool failed;
};

static void forget_in(void *context, const char *name)
{
    struct forgetting *self = context;
    struct assignment assignment;
    struct error ignored;
    if (assignment_load(self->site, self->course, name, &assignment, &ignored) &&
        assignment_drop_extension(&assignment, self->student))
        self->failed |= !assignment_save(self->site, &assignment, self->error);
    assignment_free(&assignment);
}

bool assignments_forget_student(const char *site, const char *course, const char *student,
                                struct error *error)
{
    if (assignments_visit(site, course, NULL, NULL) == 0)
        return true; /* the lock would make the course's folder */
    struct forgetting forgetting = {site, course, student, error, false};
    char *folder = path_format("%s/users/%s", site, course);
    int lock = course_lock_folder(folder, error);
    memory_free(folder);
    if (lock < 0)
        return false;
    assignments_visit(site, course, forget_in, &forgetting);
    close(lock);
    return !forgetting.failed;
}

int64_t assignment_due(const struct assignment *assignment, const char *student)
{
    for (size_t i = 0; i < assignment->extension_count; i++)
        if (strcmp(assignment->extensions[i].student, student) == 0)
            return MAX(assignment->extensions[i].due, assignment->due);
    return assignment->due;
}

int64_t assignment_closes(const struct assignment *assignment, const char *student)
{
    int64_t due = assignment_due(assignment, student);
    return due == NEVER_DUE ? assignment->closes : MAX(assignment->closes, due);
}

struct phrase zone_time(const struct zone *zone, int64_t time)
{
    time_t shifted = (time_t)(MIN(time, YEAR_10000) + zone->offset);
    struct tm local = {0};
    char text[32] = "";
    if (gmtime_r(&shifted, &local))
        (void)strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", &local);
    return phrase_of("%s %s", text, zone->name);
}

struct phrase punctuality(int64_t time, int64_t due)
{
    if (time <= due)
        return phrase_of("on time");
    int64_t late = time - due;
    if (late < MINUTE)
        return phrase_of("LATE by %" PRId64 " s", late);
    if (late < HOUR)
        return phrase_of("LATE by %" PRId64 " min", late / MINUTE);
    if (late < DAY)
        return phrase_of("LATE by %" PRId64 " h %" PRId64 " min", late / HOUR,
                         late % HOUR / MINUTE);
    return phrase_of("LATE by %" PRId64 " d %" PRId64 " h", late / DAY, late % DAY / HOUR);
}

struct phrase assignment_terms(const struct assignment *assignment, const char *student)
{
    int64_t due = assignment_due(assignment, student);
    int64_t closes = assignment_closes(assignment, student);
    struct phrase closing = zone_time(&assignment->zone, closes);
    if (due == NEVER_DUE)
        return closes == NEVER_DUE ? phrase_of("no deadline") : phrase_of("due %s", closing.text);
    struct phrase late = closes == NEVER_DUE ? phrase_of("late work is taken")
                         : closes == due     ? phrase_of("no late work")
                                             : phrase_of("late until %s", closing.text);
    return phrase_of("due %s; %s", zone_time(&assignment->zone, due).text, late.text);
}

int course_lock_folder(const char *folder, struct error *error)
{
    int lock = folder_make(folder, error) ? open(folder, O_RDONLY | O_CLOEXEC) : -1;
    while (lock >= 0 && flock(lock, LOCK_EX) != 0 && errno == EINTR)
        continue;
    if (lock < 0)
        (void)course_cannot_write(error);
    return lock;
}
