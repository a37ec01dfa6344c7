#include "server/hercules/entry.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/site/creation.h"
#include "server/site/folder.h"
#include "server/site/images.h"

enum {
    COPY_SIZE = 64 * 1024,
};

struct moving {
    const char *folder;
    const struct hercules_user *user;
    const struct hercules_device *console; /* null if there is none */
    struct directory *directory;           /* as it was before */
    struct buffer statements;
    struct buffer copies; /* their paths, each with its NUL */
    struct buffer *report;
    struct error *error;
};

static void tell(struct moving *moving, const struct hercules_device *device, const char *format,
                 ...) PRINTF_LIKE(3);

static void tell(struct moving *moving, const struct hercules_device *device, const char *format,
                 ...)
{
    struct buffer line = {0};
    buffer_printf(&line, "%s: %03X ", device->place, device->specification.address);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&line, format, arguments);
    va_end(arguments);
    text_add_harmless(moving->report, buffer_text(&line));
    buffer_add_byte(moving->report, '\n');
    buffer_free(&line);
}

static void note_copy(struct moving *moving, const struct hercules_device *device, const char *path)
{
    buffer_add(&moving->copies, path, strlen(path) + 1);
    tell(moving, device, "has a copy of %s in %s", device->specification.files[0], path);
}

/* Disks. */

/* A volume that the directory names may not have its file yet. */
static bool volume_name_is_taken(const struct moving *moving, const char *volser)
{
    const struct directory_entry *entry;
    for (size_t i = 0; (entry = directory_at(moving->directory, i)); i++)
        for (size_t j = 0; j < entry->device_count; j++)
            if (statement_names_volume(&entry->devices[j]) &&
                strcmp(entry->devices[j].name, volser) == 0)
                return true;
    char *volumes = path_format("%s/volumes", moving->folder);
    char *path = disk_path(volumes, volser);
    bool taken = path_exists(path);
    memory_free(path);
    memory_free(volumes);
    return taken;
}

/* Its label, or else its address and a number. The guest never sees this name. */
static void name_volume(const struct moving *moving, struct volume *volume, uint16_t address,
                        char name[NAME_CAPACITY])
{
    char label[VOLSER_LENGTH + 1];
    bool named = volume_label(volume, 0, label) && name_take(label, name);
    for (unsigned number = 1; !named || volume_name_is_taken(moving, name); number++) {
        (void)snprintf(name, NAME_CAPACITY, "%03XV%02u", address & 0xFFFU, number % 1000);
        named = true;
    }
}

static bool copy_volume(struct moving *moving, const struct hercules_device *device,
                        struct volume *volume)
{
    const struct specification *disk = &device->specification;
    if (volume_geometry(volume)->code != device_type_geometry(disk->type)->code)
        return error_set(moving->error, "%s is a %s, not a %s; name the right type", disk->files[0],
                         volume_geometry(volume)->type, disk->type->name);
    if (disk->first_block || disk->blocks)
        return error_set(moving->error,
                         "only a whole image can be moved; drop the origin and the number of "
                         "blocks, and give the part an MDISK statement afterwards");
    char name[NAME_CAPACITY];
    name_volume(moving, volume, disk->address, name);
    char *path = path_format("%s/volumes/%s.%s", moving->folder, name,
                             device_type_is_fixed_block(disk->type) ? "cfba" : "cckd");
    bool copied =
        volume_flatten(volume, path, VOLUME_COMPRESSED, moving->user->watcher, moving->error);
    if (copied)
        note_copy(moving, device, path);
    memory_free(path);
    if (disk->options & (FILE_SCRATCH | FILE_OVERLAY))
        buffer_printf(&moving->statements, " OVERLAY %03X %s %s\n", disk->address, disk->type->name,
                      name);
    else
        buffer_printf(&moving->statements, " DEDICATE %03X VOLID %s%s\n", disk->address, name,
                      disk->options & FILE_READ_ONLY ? " R/O" : "");
    return copied;
}

static bool move_disk(struct moving *moving, const struct hercules_device *device)
{
    const struct specification *disk = &device->specification;
    struct volume_access access = {.drive = device_type_geometry(disk->type),
                                   .shadows = disk->shadow_files};
    struct volume *volume = volume_open_as(disk->files[0], &access, moving->error);
    bool moved = volume && copy_volume(moving, device, volume);
    volume_release(volume);
    return moved;
}

/* Tapes. */

static bool copy_bytes(int from, int to)
{
    uint8_t bytes[COPY_SIZE];
    ssize_t got;
    while ((got = read(from, bytes, sizeof bytes)) > 0)
        if (!file_write_all(to, bytes, (size_t)got))
            return false;
    return got == 0 && fsync(to) == 0;
}

static bool copy_file(const char *from_path, const char *to_path, struct error *error)
{
    int from = open(from_path, O_RDONLY | O_CLOEXEC);
    int to = from < 0 ? -1 : open(to_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
    bool copied = (to >= 0 && copy_bytes(from, to) && file_sync_folder_of(to_path)) ||
                  error_set(error, "cannot copy %s to %s: %s", from_path, to_path, strerror(errno));
    if (to >= 0 && !copied)
        unlink(to_path);
    if (to >= 0)
        close(to);
    if (from >= 0)
        close(from);
    return copied;
}

static bool tape_name_is_taken(const struct moving *moving, const char *own, const char *name)
{
    char *library = path_format("%s/tapes", moving->folder);
    char *path = tapes_path(library, name);
    if (!path)
        path = tapes_path(own, name);
    bool taken = path != NULL;
    memory_free(path);
    memory_free(library);
    return taken;
}

/* The library's tapes are mounted read-only, and a user's own for writing. */
static bool copy_tape(struct moving *moving, const struct hercules_device *device,
                      char name[NAME_CAPACITY])
{
    const struct specification *drive = &device->specification;
    char *own = path_format("%s/users/%s", moving->folder, moving->user->name);
    hercules_name_from_path(drive->files[0], name);
    for (unsigned number = 1; !*name || tape_name_is_taken(moving, own, name); number++)
        (void)snprintf(name, NAME_CAPACITY, "%03XT%02u", drive->address & 0xFFFU, number % 10000);
    char *folder = drive->options & FILE_READ_ONLY ? path_format("%s/tapes", moving->folder)
                                                   : memory_string(own);
    char *path = tapes_new_path(folder, name);
    bool copied =
        folder_make(folder, moving->error) && copy_file(drive->files[0], path, moving->error);
    if (copied)
        note_copy(moving, device, path);
    memory_free(path);
    memory_free(folder);
    memory_free(own);
    return copied;
}

static bool move_tape(struct moving *moving, const struct hercules_device *device)
{
    const struct specification *drive = &device->specification;
    char name[NAME_CAPACITY] = "";
    struct stat status;
    if (drive->file_count && (stat(drive->files[0], &status) != 0 || !S_ISREG(status.st_mode)))
        tell(moving, device, "starts empty: there is no tape %s", drive->files[0]);
    else if (drive->file_count && !copy_tape(moving, device, name))
        return false;
    buffer_printf(&moving->statements, " TAPE %03X%s%s\n", drive->address, *name ? " " : "", name);
    return true;
}

/* The rest. */

static void move_spooled(struct moving *moving, const struct hercules_device *device)
{
    const struct specification *unit = &device->specification;
    bool reads = unit->type->class == DEVICE_READER;
    const char *type = unit->type->name;
    if (strncmp(type, "2540", strlen("2540")) == 0)
        type = reads ? "2540 READER" : "2540 PUNCH";
    buffer_printf(&moving->statements, " SPOOL %03X %s\n", unit->address, type);
    if (unit->file_count)
        tell(moving, device, "uses the spool instead of %s%s; see espion %s",
             unit->options & FILE_SOCKET ? "port " : "", unit->files[0],
             reads ? "send" : "receive");
    if (unit->carriage_tape.lines)
        tell(moving, device, "has the standard carriage tape on a site");
}

static void move_terminal(struct moving *moving, const struct hercules_device *device)
{
    const struct specification *terminal = &device->specification;
    const char *type = terminal->type->name;
    if (device == moving->console) {
        buffer_printf(&moving->statements, " CONSOLE %03X %s\n", terminal->address, type);
        return;
    }
    if (terminal->type->class == DEVICE_CONSOLE) {
        tell(moving, device, "is left out: a user has one console, which is %03X",
             moving->console->specification.address);
        return;
    }
    bool has_code = terminal->type->class == DEVICE_LINE && strncmp(type, "270", 3) != 0;
    buffer_printf(&moving->statements, " SPECIAL %03X %s%s\n", terminal->address,
                  has_code ? "2703 " : "", type);
    if (terminal->access.group[0] || terminal->access.mask.s_addr || terminal->own_port)
        tell(moving, device,
             "has no group, network or port here: anyone reaches it by DIAL %s %03X",
             moving->user->name, terminal->address);
}

static bool move_device(struct moving *moving, const struct hercules_device *device)
{
    switch (device->specification.type->class) {
    case DEVICE_DISK:
        return move_disk(moving, device);
    case DEVICE_TAPE:
        return move_tape(moving, device);
    case DEVICE_READER:
    case DEVICE_PUNCH:
    case DEVICE_PRINTER:
        move_spooled(moving, device);
        return true;
    default:
        move_terminal(moving, device);
        return true;
    }
}

/* The one that `espion run` puts on the user's terminal, or else the first display. */
static const struct hercules_device *console_of(const struct hercules_configuration *configuration)
{
    const struct hercules_device *display = NULL;
    for (size_t i = 0; i < configuration->device_count; i++) {
        const struct hercules_device *device = &configuration->devices[i];
        enum device_class class = device->specification.type->class;
        if (class == DEVICE_CONSOLE && !device->specification.access.vacant)
            return device;
        if (class == DEVICE_DISPLAY && !display)
            display = device;
    }
    return display;
}

static void describe_processor(const struct hercules_configuration *configuration,
                               struct buffer *out)
{
    uint64_t identity = identity_value(&configuration->identity, 0);
    buffer_printf(out, " OPTION MODEL %s CPUMODEL %04X CPUSERIAL %06X CPUVERID %02X NOCLEAR\n",
                  configuration->model->name, (unsigned)(identity >> 16 & 0xFFFF),
                  (unsigned)(identity >> 32 & 0xFFFFFF), (unsigned)(identity >> 56));
    if (configuration->year_offset)
        buffer_printf(out, " OPTION YEAR_OFFSET %d\n", configuration->year_offset);
    if (*configuration->ipl)
        buffer_printf(out, " IPL %s\n", configuration->ipl);
}

/* These hold for every user of a site, so they are the administrator's to choose. */
static void suggest_settings(const struct moving *moving,
                             const struct hercules_configuration *configuration)
{
    if (configuration->code_page && configuration->code_page != CODEPAGE_DEFAULT)
        buffer_printf(moving->report,
                      "The code page is the whole site's: set code_page = %u in %s/%s.\n",
                      configuration->code_page, moving->folder, "espion.conf");
    if (*configuration->listen)
        buffer_printf(
            moving->report,
            "CNSLPORT is passed over: terminals connect to the service, and type DIAL %s.\n",
            moving->user->name);
}

static bool move_devices(struct moving *moving, const struct hercules_configuration *configuration)
{
    for (size_t i = 0; i < configuration->device_count; i++) {
        if (!move_device(moving, &configuration->devices[i])) {
            error_prefix(moving->error, "%s", configuration->devices[i].place);
            return false;
        }
    }
    return true;
}

bool hercules_add_user(architecture_list architectures, const char *folder,
                       const struct hercules_configuration *configuration,
                       const struct hercules_user *user, struct buffer *report, struct error *error)
{
    struct moving moving = {.folder = folder,
                            .user = user,
                            .console = console_of(configuration),
                            .report = report,
                            .error = error};
    struct phrase storage = phrase_of("%uK", configuration->storage >> 10);
    struct new_user entry = {.name = user->name, .classes = "G", .storage = storage.text};
    char *path = path_format("%s/directory", folder);
    moving.directory = directory_load(architectures, path, error);
    describe_processor(configuration, &moving.statements);
    bool added = moving.directory &&
                 (!directory_find(moving.directory, user->name) ||
                  error_set(error, "%s is already in %s; choose another name with --user",
                            user->name, path)) &&
                 move_devices(&moving, configuration);
    entry.statements = buffer_text(&moving.statements);
    entry.password = user->password;
    added = added && site_add_user(architectures, folder, &entry, error);
    if (added)
        suggest_settings(&moving, configuration);
    const char *copies = buffer_text(&moving.copies);
    for (size_t at = 0; !added && at < moving.copies.length; at += strlen(copies + at) + 1)
        unlink(copies + at);
    directory_release(moving.directory);
    buffer_free(&moving.copies);
    buffer_free(&moving.statements);
    memory_free(path);
    return added;
}

void hercules_name_from_path(const char *path, char name[NAME_CAPACITY])
{
    const char *slash = strrchr(path, '/');
    size_t length = 0;
    for (const char *at = slash ? slash + 1 : path; *at && *at != '.' && length < NAME_CAPACITY - 1;
         at++) {
        char letter[NAME_CAPACITY];
        if (name_take((char[]){*at, '\0'}, letter))
            name[length++] = letter[0];
    }
    name[length] = '\0';
}
