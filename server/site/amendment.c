#include "server/site/amendment.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/text.h"
#include "emu/media/volume.h"
#include "server/site/images.h"
#include "server/site/passwords.h"
#include "server/site/table.h"

#define PACK_TYPE "2314"

enum {
    NEW_DISK_CYLINDERS = 10,
    PACK_CYLINDERS = 203,
    MOST_USER_VOLUMES = 9999,
    COURSE_DISK_CYLINDERS = 20,
    MOST_COURSE_VOLUMES = 999,
};

struct newcomer {
    char name[NAME_CAPACITY];
    char password[PASSWORD_CAPACITY + 1]; /* so that one too long is refused; empty for none */
};

struct amendment {
    architecture_list architectures;
    const char *folder;
    char *path;
    int lock;
    mode_t mode;
    struct buffer text;
    struct directory *before;
    struct directory *after;
    struct table volumes;    /* by serial: the first cylinder beyond every use */
    struct table newcomers;  /* by name */
    struct table insertions; /* by name: a buffer of the statements that the entry gains */
    struct buffer appended;
};

static char *volume_file(const char *folder, const char *volser)
{
    char *volumes = path_format("%s/volumes", folder);
    char *path = disk_path(volumes, volser);
    memory_free(volumes);
    return path;
}

/* Should this fail, the volume is created at first use, and any fault is reported then. */
void entry_create_volumes(const char *folder, const struct directory_entry *entry)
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

int directory_lock(const char *folder, struct error *error)
{
    char *path = path_format("%s/directory.lock", folder);
    int lock = path_lock(path, true);
    if (lock < 0)
        error_format(error, "cannot use the site in %s: %s; name another with --site", folder,
                     strerror(errno));
    memory_free(path);
    return lock;
}

static void note_use(struct table *volumes, const char *volser, unsigned end)
{
    if (!table_find(volumes, volser))
        table_add(volumes, volser, memory_new(1, sizeof(unsigned)));
    unsigned *used = table_find(volumes, volser);
    if (end > *used)
        *used = end;
}

static void note_uses(struct table *volumes, const struct directory_entry *entry)
{
    for (size_t i = 0; i < entry->device_count; i++) {
        const struct device_statement *disk = &entry->devices[i];
        bool shareable = disk->kind == STATEMENT_MDISK && !strcmp(disk->type->name, PACK_TYPE);
        if (statement_names_volume(disk))
            note_use(volumes, disk->name,
                     shareable ? disk->first_cylinder + disk->cylinders : PACK_CYLINDERS);
    }
}

static bool read_directory(struct amendment *self, struct error *error)
{
    char *path = path_format("%s/directory", self->folder);
    self->path = file_real_path(path) ?: memory_string(path); /* a symbolic link stays one */
    memory_free(path);
    struct stat status;
    if (stat(self->path, &status) != 0)
        return error_set(error, "cannot read %s: %s; \"espion init\" creates a site", self->path,
                         strerror(errno));
    self->mode = status.st_mode & ACCESSPERMS;
    if (text_read_file(self->path, DIRECTORY_MOST_BYTES, &self->text, error))
        self->before = directory_parse(self->architectures, self->path, buffer_text(&self->text),
                                       self->text.length, error);
    return self->before != NULL;
}

struct amendment *amendment_open(architecture_list architectures, const char *folder,
                                 struct error *error)
{
    struct amendment *self = memory_new(1, sizeof *self);
    self->architectures = architectures;
    self->folder = folder;
    self->lock = directory_lock(folder, error);
    if (self->lock < 0 || !read_directory(self, error)) {
        amendment_close(self);
        return NULL;
    }
    for (size_t i = 0; i < directory_count(self->before); i++)
        note_uses(&self->volumes, directory_at(self->before, i));
    return self;
}

const struct directory *amendment_directory(const struct amendment *self)
{
    return self->before;
}

bool amendment_has(const struct amendment *self, const char *name)
{
    return directory_find(self->before, name) || table_find(&self->newcomers, name);
}

/* A volume that no entry names may be what a user who was removed left behind, and is not used. */
static bool is_fresh(const struct amendment *self, const char *volser)
{
    char *path = volume_file(self->folder, volser);
    bool fresh = !table_find(&self->volumes, volser) && !path_exists(path);
    memory_free(path);
    return fresh;
}

static void add_minidisk(struct amendment *self)
{
    for (unsigned number = 1; number <= MOST_USER_VOLUMES; number++) {
        char volser[NAME_CAPACITY];
        (void)snprintf(volser, sizeof volser, number < 100 ? "USER%02u" : "US%04u", number);
        const unsigned *used = table_find(&self->volumes, volser);
        if (used ? *used + NEW_DISK_CYLINDERS > PACK_CYLINDERS : !is_fresh(self, volser))
            continue;
        unsigned first = used ? *used : 1;
        buffer_printf(&self->appended, " MDISK 191 " PACK_TYPE " %u %d %s MR\n", first,
                      NEW_DISK_CYLINDERS, volser);
        note_use(&self->volumes, volser, first + NEW_DISK_CYLINDERS);
        return;
    }
}

static struct newcomer *admit(struct amendment *self, const char *word, struct error *error)
{
    struct newcomer newcomer = {0};
    if (!name_take(word, newcomer.name)) {
        error_format(error, "a user's name has 1 to 8 letters, digits or $#@_-+; choose another");
        return NULL;
    }
    if (amendment_has(self, newcomer.name)) {
        error_format(error, "%s is already in %s; \"espion passwd\" sets a password", newcomer.name,
                     self->path);
        return NULL;
    }
    table_add(&self->newcomers, newcomer.name, memory_copy(&newcomer, sizeof newcomer));
    return table_find(&self->newcomers, newcomer.name);
}

bool amendment_add_user(struct amendment *self, const struct new_user *user, struct error *error)
{
    struct newcomer *newcomer = admit(self, user->name, error);
    if (!newcomer)
        return false;
    struct buffer *text = &self->appended;
    (void)snprintf(newcomer->password, sizeof newcomer->password, "%s", user->password ?: "");
    buffer_printf(text, "\nUSER %s * %s 16M %s\n%s", newcomer->name, user->storage, user->classes,
                  user->preamble ?: "");
    if (user->model)
        buffer_printf(text, " OPTION MODEL %s\n", user->model);
    if (user->statements) {
        buffer_add_text(text, user->statements);
        return true;
    }
    buffer_add_text(text, " IPL LAB\n CONSOLE 009 1052\n SPOOL 00C 2540 READER *\n"
                          " SPOOL 00D 2540 PUNCH\n SPOOL 00E 1403\n");
    add_minidisk(self);
    return true;
}

bool amendment_add_course(struct amendment *self, const char *name, struct error *error)
{
    const struct newcomer *course = admit(self, name, error);
    for (unsigned number = 1; course && number <= MOST_COURSE_VOLUMES; number++) {
        struct phrase volser = phrase_of("CRS%03u", number);
        if (!is_fresh(self, volser.text))
            continue;
        buffer_printf(&self->appended,
                      "\nUSER %s NOLOG\n OPTION COURSE\n MDISK 191 3330 0 %d %s MR\n", course->name,
                      COURSE_DISK_CYLINDERS, volser.text);
        note_use(&self->volumes, volser.text, PACK_CYLINDERS);
        return true;
    }
    return course && error_set(error, "volumes CRS001 to CRS999 all exist; delete unused ones");
}

void amendment_extend(struct amendment *self, const struct directory_entry *entry,
                      const char *statements)
{
    if (!table_find(&self->insertions, entry->name))
        table_add(&self->insertions, entry->name, memory_new(1, sizeof(struct buffer)));
    buffer_add_text(table_find(&self->insertions, entry->name), statements);
}

/* Entries are in the order of their lines. */
static void compose(const struct amendment *self, struct buffer *out)
{
    struct reader lines = reader_over(self->text.data, self->text.length);
    struct buffer line = {0};
    size_t next = 0;
    for (unsigned number = 1; text_next_line(&lines, &line); number++) {
        buffer_printf(out, "%s\n", buffer_text(&line));
        const struct directory_entry *entry = directory_at(self->before, next);
        if (!entry || entry->line != number)
            continue;
        const struct buffer *inserted = table_find(&self->insertions, entry->name);
        buffer_add_text(out, inserted ? buffer_text(inserted) : "");
        next++;
    }
    buffer_add_text(out, buffer_text(&self->appended));
    buffer_free(&line);
}

static bool parse_result(struct amendment *self, struct buffer *text, struct error *error)
{
    compose(self, text);
    directory_release(self->after);
    self->after =
        directory_parse(self->architectures, self->path, buffer_text(text), text->length, error);
    return self->after != NULL;
}

bool amendment_check(struct amendment *self, struct error *error)
{
    struct buffer text = {0};
    bool sound = parse_result(self, &text, error);
    buffer_free(&text);
    return sound;
}

static bool store_passwords(const struct amendment *self, struct error *error)
{
    struct new_password *all = memory_new(self->newcomers.count + 1, sizeof *all);
    size_t count = 0;
    for (size_t i = directory_count(self->before); i < directory_count(self->after); i++) {
        const struct directory_entry *entry = directory_at(self->after, i);
        const struct newcomer *newcomer = table_find(&self->newcomers, entry->name);
        if (entry->password_kind == PASSWORD_STORED)
            all[count++] = (struct new_password){entry, newcomer->password};
    }
    char *path = path_format("%s/passwords", self->folder);
    struct passwords *passwords = passwords_open(path, error);
    bool done = passwords && (count == 0 || passwords_set_all(passwords, all, count, error));
    passwords_close(passwords);
    memory_free(path);
    memory_free(all);
    return done;
}

/* The directory is written last, as a password without an entry lets nobody in. */
bool amendment_commit(struct amendment *self, struct error *error)
{
    struct buffer text = {0};
    bool done = parse_result(self, &text, error) && store_passwords(self, error) &&
                file_replace(self->path, text.data, text.length, self->mode, error);
    for (size_t i = directory_count(self->before); done && i < directory_count(self->after); i++)
        entry_create_volumes(self->folder, directory_at(self->after, i));
    buffer_free(&text);
    return done;
}

static void free_newcomer(void *newcomer)
{
    explicit_bzero(newcomer, sizeof(struct newcomer));
    memory_free(newcomer);
}

static void free_insertion(void *buffer)
{
    buffer_free(buffer);
    memory_free(buffer);
}

void amendment_close(struct amendment *self)
{
    if (!self)
        return;
    table_free(&self->volumes, memory_free);
    table_free(&self->newcomers, free_newcomer);
    table_free(&self->insertions, free_insertion);
    directory_release(self->before);
    directory_release(self->after);
    buffer_free(&self->text);
    buffer_free(&self->appended);
    memory_free(self->path);
    if (self->lock >= 0)
        close(self->lock);
    memory_free(self);
}
