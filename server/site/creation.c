#include "server/site/creation.h"

#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/host/builtin.h"
#include "server/site/folder.h"
#include "server/site/passwords.h"
#include "server/site/site.h"

enum {
    PRIVATE_FILE = S_IRUSR | S_IWUSR,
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
        entry_create_volumes(folder, entry);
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
    int lock = done ? directory_lock(folder, error) : -1;
    if (lock < 0)
        return false;
    done = create_files(architectures, folder, report, error);
    close(lock);
    return done;
}

bool site_add_user(architecture_list architectures, const char *folder, const struct new_user *user,
                   struct error *error)
{
    struct amendment *amendment = amendment_open(architectures, folder, error);
    bool done =
        amendment && amendment_add_user(amendment, user, error) &&
        (user->password ? amendment_commit(amendment, error) : amendment_check(amendment, error));
    amendment_close(amendment);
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
