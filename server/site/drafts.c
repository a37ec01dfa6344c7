#include "server/site/drafts.h"

#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdbool.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/site/folder.h"

enum {
    USERS_DEPTH = 3, /* as far as users/COURSE/work/STUDENT */
};

/* `espion disk` may be at work on an image while the service starts, and holds a lock on it. */
static void remove_unless_locked(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0)
        (void)unlink(path);
    close(descriptor);
}

static bool is_draft(const char *name)
{
    return fnmatch("*.new-??????", name, 0) == 0 || fnmatch("*.partial", name, 0) == 0;
}

static void sweep(const char *path, unsigned levels_below)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *file; (file = readdir(folder));) {
        bool may_be_folder = file->d_type == DT_DIR || file->d_type == DT_UNKNOWN;
        char *inner = path_format("%s/%s", path, file->d_name);
        if (is_draft(file->d_name))
            remove_unless_locked(inner);
        else if (levels_below > 0 && may_be_folder && file->d_name[0] != '.')
            sweep(inner, levels_below - 1);
        memory_free(inner);
    }
    closedir(folder);
}

/* Other folders in the site are the administrator's own. The spool clears its own as it opens. */
void drafts_remove(const char *site_folder)
{
    static const char *const parts[] = {"catalog", "checkpoints", "machines", "systems",
                                        "tapes",   "users",       "volumes"};
    sweep(site_folder, 0);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        char *path = path_format("%s/%s", site_folder, parts[i]);
        sweep(path, strcmp(parts[i], "users") == 0 ? USERS_DEPTH : 0);
        memory_free(path);
    }
}
