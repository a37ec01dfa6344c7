#include "server/site/images.h"

#include <stdlib.h>

#include <string.h>

#include "emu/base/memory.h"
#include "server/site/directory.h"
#include "server/site/folder.h"

static const char *const disk_suffixes[] = {"ckd",    "cckd",   "fba", "cfba",
                                            "cckd64", "cfba64", "img", NULL};
static const char *const tape_suffixes[] = {"aws", "het", "tap", NULL};

char *disk_path_for(const char *folder, const char *volser, const struct disk_geometry *drive)
{
    char *path = path_find(folder, volser, disk_suffixes);
    const char *suffix = !geometry_is_bare(drive) ? "ckd" : drive->sectors ? "img" : "fba";
    return path ? path : path_format("%s/%s.%s", folder, volser, suffix);
}

char *disk_path(const char *folder, const char *volser)
{
    return disk_path_for(folder, volser, NULL);
}

char *disk_shadows(const char *path)
{
    return path_format("%.*s_*.shadow", (int)(strrchr(path, '.') - path), path);
}

char *tapes_path(const char *folder, const char *name)
{
    return path_find(folder, name, tape_suffixes);
}

char *tapes_new_path(const char *folder, const char *name)
{
    return path_format("%s/%s.%s", folder, name, tape_suffixes[0]);
}

static void visit_all(const char *folder, const char *const *suffixes, folder_visitor *visit,
                      void *context)
{
    for (; *suffixes; suffixes++) {
        char *suffix = path_format(".%s", *suffixes);
        folder_visit(folder, suffix, visit, context);
        memory_free(suffix);
    }
}

void disks_visit(const char *folder, folder_visitor *visit, void *context)
{
    visit_all(folder, disk_suffixes, visit, context);
}

static void add_name(void *names, const char *path, const char *stem)
{
    char name[NAME_CAPACITY] = "";
    (void)path;
    if (name_take(stem, name))
        buffer_add(names, name, sizeof name);
}

size_t tapes_names(const char *folder, struct buffer *names)
{
    visit_all(folder, tape_suffixes, add_name, names);
    return names->length / NAME_CAPACITY;
}
