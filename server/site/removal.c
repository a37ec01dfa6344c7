#include "server/site/removal.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/site/course/work.h"
#include "server/site/directory_edit.h"
#include "server/site/erasure.h"
#include "server/site/folder.h"
#include "server/site/passwords.h"
#include "server/site/site_text.h"
#include "server/site/spool.h"
#include "server/site/tree.h"

/* In each of these, NAME.anything is that user's. So is NAME, unless it is a volume's. */
static const struct {
    const char *name;
    bool has_volumes;
} personal_folders[] = {
    {"checkpoints", false}, {"machines", false}, {"catalog", true}, {"users", false}};

struct removal {
    char *folder;
    char *path; /* of the directory; a symbolic link stays one */
    int lock;
    struct buffer content;
    struct directory *before;
    struct directory *after;
    const struct directory_entry *entry;
    struct directory_cut cut;
    struct erasure *erasure;
    struct buffer report;
    struct site *site; /* from the beginning until it is finished */
};

static bool cut_entry(struct removal *removal, architecture_list architectures, const char *name,
                      struct error *error)
{
    struct buffer *content = &removal->content;
    if (!file_read(removal->path, DIRECTORY_MOST_BYTES, content, error))
        return false;
    removal->before =
        directory_parse(architectures, removal->path, buffer_text(content), content->length, error);
    if (!removal->before)
        return false;
    removal->entry = directory_find(removal->before, name);
    if (!removal->entry)
        return error_set(error, "there is no user %s in %s", name, removal->path);
    struct buffer text = {0};
    if (site_text_decode(removal->path, content->data, content->length, &text, error)) {
        removal->cut = directory_cut(&text, removal->entry);
        removal->after =
            directory_parse(architectures, removal->path, buffer_text(&removal->cut.text),
                            removal->cut.text.length, error);
    }
    buffer_free(&text);
    return removal->after != NULL;
}

static void describe(struct removal *removal)
{
    const struct directory_cut *cut = &removal->cut;
    buffer_add_text(&removal->report,
                    "  the entry and the password: deleted\n"
                    "  the machine: logged out, and deleted if it was saved\n"
                    "  overlays, own tapes, named systems and SPY's definitions: deleted\n"
                    "  spool files: purged, but for those sent to other users\n");
    bool is_course = removal->entry->options & OPTION_COURSE;
    if (is_course)
        buffer_add_text(&removal->report, "  assignments, and all that was handed in: deleted\n");
    else if (removal->entry->course_count)
        buffer_add_text(&removal->report, "  work that they handed in: deleted\n");
    if (cut->links > 0)
        buffer_printf(&removal->report, "  LINK%s statements to %s: made comments, at line%s %s\n",
                      is_course ? " and COURSE" : "", removal->entry->name,
                      cut->links > 1 ? "s" : "", buffer_text(&cut->lines));
}

static bool lock_directory(struct removal *removal, struct error *error)
{
    char *path = path_format("%s/directory", removal->folder);
    char *lock = path_format("%s.lock", path);
    removal->path = file_real_path(path);
    if (removal->path)
        removal->lock = path_lock(lock, true);
    if (removal->lock < 0)
        error_format(error, "cannot use %s: %s; check --site", removal->path ? lock : path,
                     strerror(errno));
    memory_free(lock);
    memory_free(path);
    return removal->lock >= 0;
}

struct removal *removal_plan(architecture_list architectures, const char *folder, const char *name,
                             bool keep_disks, struct error *error)
{
    struct removal *removal = memory_new(1, sizeof *removal);
    *removal = (struct removal){.folder = memory_string(folder), .lock = -1};
    if (!lock_directory(removal, error) || !cut_entry(removal, architectures, name, error)) {
        removal_free(removal);
        return NULL;
    }
    describe(removal);
    removal->erasure = erasure_plan(folder, removal->entry, removal->cut.last_line, removal->after,
                                    keep_disks, &removal->report);
    return removal;
}

const char *removal_report(const struct removal *removal)
{
    return buffer_text(&removal->report);
}

/* The claim comes second, so that nobody can link to a disk after it. */
bool removal_begin(struct removal *removal, struct site *site, struct error *error)
{
    removal->site = site;
    site_use_directory(site, removal->after);
    return erasure_claim(removal->erasure, site, error);
}

struct sweep {
    const char *name;
    bool has_volumes;
    struct error *error;
    bool failed;
};

static void sweep_file(void *context, const char *path, const char *name)
{
    struct sweep *sweep = context;
    size_t length = strlen(sweep->name);
    bool own = strncmp(name, sweep->name, length) == 0 &&
               (name[length] ? name[length] == '.' : !sweep->has_volumes);
    if (own && !sweep->failed)
        sweep->failed = !tree_remove(path, sweep->error);
    if (own)
        (void)file_sync_folder_of(path);
}

static bool remove_files(const struct removal *removal, struct error *error)
{
    struct sweep sweep = {.name = removal->entry->name, .error = error};
    for (size_t i = 0; i < COUNT_OF(personal_folders); i++) {
        char *folder = path_format("%s/%s", removal->folder, personal_folders[i].name);
        sweep.has_volumes = personal_folders[i].has_volumes;
        folder_visit(folder, "", sweep_file, &sweep);
        memory_free(folder);
    }
    return !sweep.failed &&
           work_erase_student(removal->folder, removal->before, removal->entry->name, error);
}

static void purge_spool(struct spool *spool, const char *name)
{
    size_t count = 0;
    struct spool_file *files = spool_list(spool, name, &count);
    for (size_t i = 0; i < count; i++)
        (void)spool_remove(spool, name, files[i].id);
    memory_free(files);
}

static bool is_still_forgotten(const struct removal *removal, struct error *error)
{
    struct directory *directory = site_directory(removal->site);
    bool forgotten = directory == removal->after;
    directory_release(directory);
    return forgotten || error_set(error, "the directory was reloaded meanwhile; try again");
}

/* An editor takes no lock. */
static bool write_directory(const struct removal *removal, struct error *error)
{
    struct buffer now = {0};
    struct stat status;
    const struct buffer *text = &removal->cut.text;
    bool written = file_read(removal->path, DIRECTORY_MOST_BYTES, &now, error);
    if (written && (stat(removal->path, &status) != 0 || now.length != removal->content.length ||
                    memcmp(now.data, removal->content.data, now.length) != 0))
        written = error_set(error, "%s was edited meanwhile; try again", removal->path);
    buffer_free(&now);
    return written && file_replace(removal->path, buffer_text(text), text->length,
                                   status.st_mode & ACCESSPERMS, error);
}

bool removal_finish(struct removal *removal, struct error *error)
{
    struct site *site = removal->site;
    const char *name = removal->entry->name;
    if (!is_still_forgotten(removal, error) || !remove_files(removal, error) ||
        !erasure_carry_out(removal->erasure, error))
        return false;
    purge_spool(site_spool(site), name);
    if (!passwords_remove(site_passwords(site), name, error) || !write_directory(removal, error))
        return false;
    site_use_directory(site, removal->after);
    removal->site = NULL;
    return true;
}

void removal_free(struct removal *removal)
{
    if (!removal)
        return;
    erasure_free(removal->erasure);
    if (removal->site)
        site_use_directory(removal->site, removal->before);
    directory_release(removal->before);
    directory_release(removal->after);
    directory_cut_free(&removal->cut);
    buffer_free(&removal->content);
    buffer_free(&removal->report);
    if (removal->lock >= 0)
        close(removal->lock);
    memory_free(removal->path);
    memory_free(removal->folder);
    memory_free(removal);
}
