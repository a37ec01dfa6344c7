#include "server/site/creation.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/text.h"
#include "emu/media/volume.h"
#include "server/host/builtin.h"
#include "server/site/folder.h"
#include "server/site/images.h"
#include "server/site/passwords.h"
#include "server/site/site.h"
#include "server/site/table.h"

#define PACK_TYPE "2314"

enum {
    PRIVATE_FILE = S_IRUSR | S_IWUSR,
    NEW_DISK_CYLINDERS = 10,
    PACK_CYLINDERS = 203,
    MOST_USER_VOLUMES = 9999,
};

static bool store_password(const char *folder, const struct directory_entry *entry,
                           const char *password, struct error *error)
{
    char *path = path_format("%s/passwords", folder);
    struct passwords *passwords = passwords_open(path, error);
    bool done = passwords && passwords_set(passwords, entry, password, error);
    passwords_close(passwords);
    memory_free(path);
    return done;
}

static char *volume_file(const char *folder, const char *volser)
{
    char *volumes = path_format("%s/volumes", folder);
    char *path = disk_path(volumes, volser);
    memory_free(volumes);
    return path;
}

/* Should this fail, the volume is created at first use, and any fault is reported then. */
static void create_volumes(const char *folder, const struct directory_entry *entry)
{
    char *volumes = path_format("%s/volumes", folder);
    struct error ignored;
    for (size_t i = 0; i < entry->device_count; i++) {
        const struct device_statement *disk = &entry->devices[i];
        if (disk->kind != STATEMENT_MDISK)
            continue;
        struct volume_plan plan = {.geometry = device_type_geometry(disk->type)};
        char *path = disk_path_for(volumes, disk->name, plan.geometry);
        if (!path_exists(path) && folder_make_for(path, &ignored))
            volume_release(volume_create(path, &plan, &ignored));
        memory_free(path);
    }
    memory_free(volumes);
}

/* The directory is written last: until then, an interrupted site starts again as a new one. */
static bool create_directory(architecture_list architectures, const char *folder, const char *path,
                             struct buffer *report, struct error *error)
{
    const struct builtin *text = builtin_find("directory");
    struct directory *directory =
        directory_parse(architectures, path, text->data, text->length, error);
    struct buffer lines = {0};
    bool done = directory != NULL;
    for (size_t i = 0; done && i < directory_count(directory); i++) {
        const struct directory_entry *entry = directory_at(directory, i);
        char password[RANDOM_PASSWORD_CAPACITY] = "";
        done = password_random(password, error) && store_password(folder, entry, password, error);
        create_volumes(folder, entry);
        buffer_printf(&lines, "  %-8s  %s\n", entry->name, password);
    }
    done = done && file_replace(path, text->data, text->length, PRIVATE_FILE, error);
    if (done)
        buffer_printf(report,
                      "Created a site in %s, with these users and passwords.\n%s"
                      "They are shown only once; \"espion passwd NAME\" sets another.\n",
                      folder, buffer_text(&lines));
    buffer_free(&lines);
    directory_release(directory);
    return done;
}

/* Orders those who write the directory. */
static int lock_directory(const char *folder, struct error *error)
{
    char *path = path_format("%s/directory.lock", folder);
    int lock = path_lock(path, true);
    if (lock < 0)
        error_format(error, "cannot use the site in %s: %s; name another with --site", folder,
                     strerror(errno));
    memory_free(path);
    return lock;
}

static bool create_files(architecture_list architectures, const char *folder, struct buffer *report,
                         struct error *error)
{
    const struct builtin *text = builtin_find("espion.conf");
    char *settings = path_format("%s/espion.conf", folder);
    char *directory = path_format("%s/directory", folder);
    bool done = (path_exists(settings) ||
                 file_replace(settings, text->data, text->length, PRIVATE_FILE, error)) &&
                (path_exists(directory) ||
                 create_directory(architectures, folder, directory, report, error));
    memory_free(directory);
    memory_free(settings);
    return done;
}

bool site_complete(architecture_list architectures, const char *folder, struct buffer *report,
                   struct error *error)
{
    static const char *const parts[] = {"logs",  "machines", "spool",   "systems",    "tapes",
                                        "users", "volumes",  "catalog", "checkpoints"};
    bool done = *folder || error_set(error, "the site's folder has an empty name; give one");
    for (size_t i = 0; done && i < COUNT_OF(parts); i++) {
        char *path = path_format("%s/%s", folder, parts[i]);
        done = folder_make(path, error);
        memory_free(path);
    }
    int lock = done ? lock_directory(folder, error) : -1;
    if (lock < 0)
        return false;
    done = create_files(architectures, folder, report, error);
    close(lock);
    return done;
}

/* The first cylinder beyond every use of each volume, by serial. The caller frees the table. */
static struct table cylinders_used(const struct directory *directory)
{
    struct table volumes = {0};
    for (size_t i = 0; i < directory_count(directory); i++) {
        const struct directory_entry *entry = directory_at(directory, i);
        for (size_t j = 0; j < entry->device_count; j++) {
            const struct device_statement *disk = &entry->devices[j];
            if (!statement_names_volume(disk))
                continue;
            if (!table_find(&volumes, disk->name))
                table_add(&volumes, disk->name, memory_new(1, sizeof(unsigned)));
            unsigned *used = table_find(&volumes, disk->name);
            bool shareable = disk->kind == STATEMENT_MDISK && !strcmp(disk->type->name, PACK_TYPE);
            unsigned end = shareable ? disk->first_cylinder + disk->cylinders : PACK_CYLINDERS;
            if (end > *used)
                *used = end;
        }
    }
    return volumes;
}

/* A volume that no entry names may be what a user who was removed left behind, and is not used. */
static void add_minidisk(const char *folder, const struct directory *directory, struct buffer *text)
{
    struct table volumes = cylinders_used(directory);
    bool added = false;
    for (unsigned number = 1; !added && number <= MOST_USER_VOLUMES; number++) {
        char volser[NAME_CAPACITY];
        (void)snprintf(volser, sizeof volser, number < 100 ? "USER%02u" : "US%04u", number);
        const unsigned *used = table_find(&volumes, volser);
        char *path = volume_file(folder, volser);
        added = used ? *used + NEW_DISK_CYLINDERS <= PACK_CYLINDERS : !path_exists(path);
        if (added)
            buffer_printf(text, " MDISK 191 " PACK_TYPE " %u %d %s MR\n", used ? *used : 1,
                          NEW_DISK_CYLINDERS, volser);
        memory_free(path);
    }
    table_free(&volumes, memory_free);
}

/* Returns the directory that the text becomes. */
static struct directory *append_entry(architecture_list architectures, const char *folder,
                                      const char *path, struct buffer *text,
                                      const struct new_user *user, struct error *error)
{
    char name[NAME_CAPACITY];
    if (!name_take(user->name, name)) {
        error_format(error, "a user's name has 1 to 8 letters, digits or $#@_-+; choose another");
        return NULL;
    }
    struct directory *old =
        directory_parse(architectures, path, buffer_text(text), text->length, error);
    if (!old)
        return NULL;
    struct directory *new = NULL;
    if (directory_find(old, name)) {
        error_format(error, "%s is already in %s; \"espion passwd\" sets a password", name, path);
    } else if (user->statements) {
        buffer_printf(text, "\nUSER %s * %s 16M %s\n%s", name, user->storage, user->classes,
                      user->statements);
        new = directory_parse(architectures, path, text->data, text->length, error);
    } else {
        buffer_printf(text,
                      "\nUSER %s * %s 16M %s\n IPL LAB\n CONSOLE 009 1052\n"
                      " SPOOL 00C 2540 READER *\n SPOOL 00D 2540 PUNCH\n SPOOL 00E 1403\n",
                      name, user->storage, user->classes);
        add_minidisk(folder, old, text);
        new = directory_parse(architectures, path, text->data, text->length, error);
    }
    directory_release(old);
    return new;
}

static bool add_user(architecture_list architectures, const char *folder, const char *path,
                     const struct new_user *user, struct error *error)
{
    struct buffer text = {0};
    struct directory *directory = NULL;
    struct stat status;
    if (stat(path, &status) != 0)
        return error_set(error, "cannot read %s: %s; \"espion init\" creates a site", path,
                         strerror(errno));
    if (text_read_file(path, DIRECTORY_MOST_BYTES, &text, error))
        directory = append_entry(architectures, folder, path, &text, user, error);
    bool done = directory != NULL;
    if (done && user->password)
        done =
            store_password(folder, directory_find(directory, user->name), user->password, error) &&
            file_replace(path, text.data, text.length, status.st_mode & ACCESSPERMS, error);
    if (done && user->password)
        create_volumes(folder, directory_find(directory, user->name));
    directory_release(directory);
    buffer_free(&text);
    return done;
}

bool site_add_user(architecture_list architectures, const char *folder, const struct new_user *user,
                   struct error *error)
{
    int lock = lock_directory(folder, error);
    if (lock < 0)
        return false;
    char *path = path_format("%s/directory", folder);
    char *target = file_real_path(path); /* a symbolic link stays one */
    bool done = add_user(architectures, folder, target ? target : path, user, error);
    memory_free(target);
    memory_free(path);
    close(lock);
    return done;
}

bool site_set_password(architecture_list architectures, const char *folder, const char *name,
                       const char *password, struct error *error)
{
    char *path = path_format("%s/directory", folder);
    struct directory *directory = directory_load(architectures, path, error);
    const struct directory_entry *entry = directory ? directory_find(directory, name) : NULL;
    bool done = false;
    if (directory && !entry)
        error_format(error, "there is no such user in %s; \"espion adduser\" adds one", path);
    else if (entry && entry->password_kind == PASSWORD_NOLOG)
        error_format(error, "%s:%u: NOLOG bars %s from logging in; put * in its place", path,
                     entry->line, entry->name);
    else if (entry)
        done = !password || store_password(folder, entry, password, error);
    directory_release(directory);
    memory_free(path);
    return done;
}
