#include "server/site/course/work.h"

#include <inttypes.h>
#include <openssl/evp.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>
#include <unistd.h>

#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/site/folder.h"
#include "server/site/tree.h"

#define SUFFIX ".work"

enum {
    LEAST_CHARGE = 4096, /* a file takes a block of the host's disk */
    MOST_NUMBER = 99999999,
};

static const struct file_format format = {"ESPHANDI", 1, "piece of work"};

bool work_name_is_safe(const char *name)
{
    static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
                                  "0123456789$#@_-+.";
    size_t length = strlen(name);
    return length > 0 && length <= WORK_LONGEST_NAME && strspn(name, allowed) == length &&
           *name != '.' && strcasecmp(name, WORK_NOTE) != 0;
}

bool work_check_files(const struct bundle *files, struct error *error)
{
    if (files->count == 0 || files->count > WORK_MOST_FILES)
        return error_set(error, "hand in from 1 to %d files at a time", WORK_MOST_FILES);
    if (bundle_bytes(files) > WORK_MOST_BYTES)
        return error_set(error, "those files come to over %dK; leave out listings and data",
                         WORK_MOST_BYTES >> 10);
    for (const struct bundled_file *file = files->files; file < files->files + files->count;
         file++) {
        if (!work_name_is_safe(file->name))
            return error_set(error,
                             "rename file number %zu: a name has 1 to %d letters, digits or "
                             "$#@_-+. and is not " WORK_NOTE,
                             (size_t)(file - files->files) + 1, WORK_LONGEST_NAME);
        if (bundle_find(files, file->name) != file)
            return error_set(error, "%s is named twice; name it once", file->name);
    }
    return true;
}

static void work_state(struct state *state, struct work *work)
{
    state_text(state, work->student, sizeof work->student);
    STATE_FIELD(state, work->number, 4);
    STATE_FIELD(state, work->time, 8);
    state_require(state, work->time >= 0);
    bundle_state(state, &work->files);
}

static char *folder_of(const char *site, const char *course, const char *student)
{
    return path_format("%s/users/%s/work/%s", site, course, student);
}

static char *path_of(const char *site, const struct assignment *assignment, const char *student,
                     uint32_t number)
{
    return path_format("%s/users/%s/work/%s/%s.%08" PRIu32 SUFFIX, site, assignment->course,
                       student, assignment->name, number);
}

/* What a student has in a course. The pieces are those for one assignment, oldest first. */
struct holding {
    const char *assignment;
    uint64_t charged;
    struct piece {
        uint32_t number;
        uint64_t charge;
    } * pieces;
    size_t count;
    size_t capacity;
};

static uint64_t charge_for(uint64_t size)
{
    return MAX(size, LEAST_CHARGE);
}

static void count_file(void *context, const char *path, const char *stem)
{
    struct holding *holding = context;
    struct stat status;
    uint64_t charge = stat(path, &status) == 0 ? charge_for((uint64_t)status.st_size) : 0;
    size_t length = strlen(holding->assignment);
    uint64_t number;
    holding->charged += charge;
    if (strncmp(stem, holding->assignment, length) != 0 || stem[length] != '.' ||
        !word_decimal(stem + length + 1, MOST_NUMBER, &number))
        return;
    holding->pieces =
        memory_grow(holding->pieces, holding->count, &holding->capacity, sizeof *holding->pieces);
    holding->pieces[holding->count++] = (struct piece){(uint32_t)number, charge};
}

static struct holding holding_of(const char *site, const struct assignment *assignment,
                                 const char *student)
{
    struct holding holding = {.assignment = assignment->name};
    char *folder = folder_of(site, assignment->course, student);
    folder_visit(folder, SUFFIX, count_file, &holding);
    memory_free(folder);
    return holding;
}

uint32_t work_latest(const char *site, const struct assignment *assignment, const char *student)
{
    struct holding holding = holding_of(site, assignment, student);
    uint32_t number = holding.count ? holding.pieces[holding.count - 1].number : 0;
    memory_free(holding.pieces);
    return number;
}

uint32_t work_last_on_time(const char *site, const struct assignment *assignment,
                           const char *student)
{
    struct holding holding = holding_of(site, assignment, student);
    uint32_t found = 0;
    for (size_t i = holding.count; i-- > 0 && !found;) {
        struct work work;
        struct error ignored;
        if (work_load(site, assignment, student, holding.pieces[i].number, &work, &ignored) &&
            work.time <= assignment_due(assignment, student))
            found = work.number;
        bundle_free(&work.files);
    }
    memory_free(holding.pieces);
    return found;
}

static bool decode(const struct buffer *content, struct work *work, struct error *error)
{
    struct reader body = reader_over(content->data, content->length);
    uint32_t version;
    if (!file_unseal(&format, &body, &version, error))
        return false;
    struct state state = state_loading(body.at, body.left);
    work_state(&state, work);
    return state_sound(&state) && work_check_files(&work->files, error);
}

bool work_load(const char *site, const struct assignment *assignment, const char *student,
               uint32_t number, struct work *work, struct error *error)
{
    *work = (struct work){0};
    char *path = path_of(site, assignment, student, number);
    struct buffer content = {0};
    bool exists = path_exists(path);
    bool loaded = exists && file_read(path, (size_t)2 * WORK_MOST_BYTES, &content, error) &&
                  decode(&content, work, error) && work->number == number &&
                  strcmp(work->student, student) == 0;
    buffer_free(&content);
    memory_free(path);
    return loaded || error_set(error, "number %" PRIu32 " of what %s handed in for %s %s", number,
                               student, assignment->name,
                               exists ? "is damaged; restore it from a backup" : "is not there");
}

/* Leaves in the holding just the pieces that have to go. False if that is not enough. */
static bool choose_victims(struct holding *holding, uint32_t spared, uint64_t quota)
{
    size_t victims = 0;
    for (size_t i = 0; i < holding->count && holding->charged > quota; i++) {
        if (holding->pieces[i].number == spared)
            continue;
        holding->charged -= holding->pieces[i].charge;
        holding->pieces[victims++] = holding->pieces[i];
    }
    holding->count = victims;
    return holding->charged <= quota;
}

/* With the student's folder locked. Nothing old goes until the new work is safe. */
static bool store(const char *site, const struct assignment *assignment, struct work *work,
                  uint64_t quota, struct error *error)
{
    struct holding holding = holding_of(site, assignment, work->student);
    work->number = holding.count ? holding.pieces[holding.count - 1].number + 1 : 1;
    struct buffer content = {0};
    file_begin(&format, &content);
    struct state state = state_saving(&content);
    work_state(&state, work);
    file_seal(&content);

    holding.charged += charge_for(content.length);
    bool spares = holding.charged > quota && work->time > assignment_due(assignment, work->student);
    uint32_t spared = spares ? work_last_on_time(site, assignment, work->student) : 0;
    char *path = path_of(site, assignment, work->student, work->number);
    bool stored = (choose_victims(&holding, spared, quota) && work->number <= MOST_NUMBER) ||
                  error_set(error,
                            "your work for %s would pass its quota of %" PRIu64
                            "K; hand in less, or ask the operator to raise work_quota",
                            assignment->course, quota >> 10);
    stored =
        stored && (file_replace(path, content.data, content.length, S_IRUSR | S_IWUSR, error) ||
                   course_cannot_write(error));
    for (size_t i = 0; stored && i < holding.count; i++) {
        char *victim = path_of(site, assignment, work->student, holding.pieces[i].number);
        (void)unlink(victim);
        memory_free(victim);
    }
    memory_free(path);
    memory_free(holding.pieces);
    buffer_free(&content);
    return stored;
}

bool work_hand_in(const char *site, const struct assignment *assignment, struct work *work,
                  uint64_t quota, struct error *error)
{
    int64_t closes = assignment_closes(assignment, work->student);
    if (work->time > closes)
        return error_set(error, "%s closed at %s; ask your teacher for more time", assignment->name,
                         zone_time(&assignment->zone, closes).text);
    if (!work_check_files(&work->files, error))
        return false;
    char *folder = folder_of(site, assignment->course, work->student);
    int lock = course_lock_folder(folder, error);
    memory_free(folder);
    if (lock < 0)
        return false;
    bool stored = store(site, assignment, work, quota, error);
    close(lock);
    return stored;
}

struct phrase work_receipt(const struct assignment *assignment, struct work *work)
{
    struct buffer all = {0};
    uint8_t digest[EVP_MAX_MD_SIZE] = {0};
    buffer_printf(&all, "%s %s ", assignment->course, assignment->name);
    struct state state = state_saving(&all);
    work_state(&state, work);
    (void)EVP_Digest(all.data, all.length, digest, NULL, EVP_sha256(), NULL);
    buffer_free(&all);
    return phrase_of("%" PRIu32 "-%010" PRIX64, work->number, load_be64(digest) >> 24);
}

void work_describe(const struct assignment *assignment, struct work *work, const char *person,
                   struct buffer *out)
{
    buffer_printf(out, "RECEIPT %s for %s of %s\n", work_receipt(assignment, work).text,
                  assignment->name, assignment->course);
    buffer_printf(out, person ? "From: %s (%s)\n" : "From: %s\n", work->student, person);
    buffer_printf(out, "Time: %s, %s\n", zone_time(&assignment->zone, work->time).text,
                  punctuality(work->time, assignment_due(assignment, work->student)).text);
    for (size_t i = 0; i < work->files.count; i++)
        buffer_printf(out, "File: %s (%zu bytes)\n", work->files.files[i].name,
                      work->files.files[i].content.length);
}

bool work_erase_student(const char *site, const struct directory *directory, const char *student,
                        struct error *error)
{
    bool erased = true;
    const struct directory_entry *entry;
    for (size_t i = 0; erased && (entry = directory_at(directory, i)); i++) {
        if (!(entry->options & OPTION_COURSE))
            continue;
        char *folder = folder_of(site, entry->name, student);
        erased = tree_remove(folder, error) &&
                 assignments_forget_student(site, entry->name, student, error);
        memory_free(folder);
    }
    return erased;
}
