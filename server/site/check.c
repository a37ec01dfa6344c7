#include "server/site/check.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/media/volume.h"
#include "server/site/banner.h"
#include "server/site/bans.h"
#include "server/site/folder.h"
#include "server/site/images.h"
#include "server/site/passwords.h"
#include "server/site/site.h"
#include "server/site/systems.h"

/* A statement that names a volume. */
struct use {
    const struct directory_entry *entry;
    const struct device_statement *disk;
};

struct checker {
    struct check_report *report;
    const char *folder;
    char *path; /* of the directory */
    struct directory *directory;
    struct use *uses;
    size_t use_count;
    size_t use_capacity;
};

static void add_error(struct check_report *report, const struct error *error)
{
    buffer_printf(&report->findings, "%s\n", error->message);
    report->errors++;
}

static void warn(struct checker *checker, unsigned line, const char *format, ...) PRINTF_LIKE(3);

static void warn(struct checker *checker, unsigned line, const char *format, ...)
{
    struct buffer *findings = &checker->report->findings;
    va_list arguments;
    va_start(arguments, format);
    buffer_printf(findings, "%s:%u: warning: ", checker->path, line);
    buffer_vprintf(findings, format, arguments);
    buffer_add_byte(findings, '\n');
    va_end(arguments);
}

static void check_password(struct checker *checker, const struct directory_entry *entry,
                           struct passwords *passwords)
{
    if (entry->password_kind == PASSWORD_CLEAR)
        warn(checker, entry->line,
             "%s has a password in the clear; put * in its place, and run \"espion passwd %s\"",
             entry->name, entry->name);
    else if (entry->password_kind == PASSWORD_STORED && passwords &&
             !passwords_known(passwords, entry))
        warn(checker, entry->line, "%s has no password yet; run \"espion passwd %s\"", entry->name,
             entry->name);
}

static void check_ipl(struct checker *checker, const struct directory_entry *entry)
{
    uint16_t address;
    if (!entry->ipl[0])
        return;
    if (device_address_read(entry->model->architecture, entry->ipl, &address)) {
        if (!directory_device(entry, address))
            warn(checker, entry->line, "%s is to IPL %s, and has no such device", entry->name,
                 entry->ipl);
    } else if (!systems_stored(checker->folder, entry->name, entry->ipl)) {
        warn(checker, entry->line, "%s is to IPL the system %s, which SAVESYS has not made yet",
             entry->name, entry->ipl);
    }
}

static void check_tape(struct checker *checker, const struct directory_entry *entry,
                       const struct device_statement *tape)
{
    char *library = path_format("%s/tapes", checker->folder);
    char *own = path_format("%s/users/%s", checker->folder, entry->name);
    char *path = tapes_path(library, tape->name);
    if (!path)
        path = tapes_path(own, tape->name);
    if (!path)
        warn(checker, tape->line, "tape %s is missing from %s; %s will get a blank one", tape->name,
             library, entry->name);
    memory_free(path);
    memory_free(own);
    memory_free(library);
}

static void check_device(struct checker *checker, const struct directory_entry *entry,
                         const struct device_statement *device)
{
    const struct directory_entry *owner = entry;
    if (device->kind == STATEMENT_LINK &&
        !directory_minidisk(checker->directory, &owner, device->address))
        warn(checker, device->line, "%s links to %s %03X, which is no minidisk", entry->name,
             device->name, device->linked_address);
    if (!device->from_profile && !statement_is_for(entry, device, entry->model->architecture))
        warn(checker, device->line, "a %s cannot have a %s, so %s gets it only after DEFINE MODEL",
             entry->model->title, device->type->name, entry->name);
    if (device->kind == STATEMENT_TAPE && device->name[0])
        check_tape(checker, entry, device);
    if (statement_names_volume(device)) {
        checker->uses = memory_grow(checker->uses, checker->use_count, &checker->use_capacity,
                                    sizeof *checker->uses);
        checker->uses[checker->use_count++] = (struct use){entry, device};
    }
}

static void check_entries(struct checker *checker)
{
    struct error error;
    char *path = path_format("%s/passwords", checker->folder);
    struct passwords *passwords = passwords_open(path, &error);
    if (!passwords)
        add_error(checker->report, &error);
    const struct directory_entry *entry;
    for (size_t i = 0; (entry = directory_at(checker->directory, i)); i++) {
        if (!entry->guests)
            check_password(checker, entry, passwords);
        check_ipl(checker, entry);
        for (size_t j = 0; j < entry->device_count; j++)
            check_device(checker, entry, &entry->devices[j]);
    }
    passwords_close(passwords);
    memory_free(path);
}

static int compare_uses(const void *left, const void *right)
{
    const struct device_statement *a = ((const struct use *)left)->disk;
    const struct device_statement *b = ((const struct use *)right)->disk;
    int order = strcmp(a->name, b->name);
    if (order == 0)
        order = (int)a->first_cylinder - (int)b->first_cylinder;
    return order ? order : (a->line > b->line) - (a->line < b->line);
}

static unsigned end_of(const struct use *use)
{
    return use->disk->first_cylinder + use->disk->cylinders;
}

static bool covers_pack(const struct use *use)
{
    return use->disk->kind == STATEMENT_DEDICATE ||
           (use->disk->first_cylinder == 0 &&
            use->disk->cylinders >= device_type_geometry(use->disk->type)->cylinders);
}

static bool is_private_copy(const struct use *use)
{
    return use->disk->kind == STATEMENT_OVERLAY || use->entry->guests;
}

static void warn_of_overlap(struct checker *checker, const struct use *use, const struct use *other)
{
    warn(checker, use->disk->line,
         "minidisk %s %03X overlaps %s %03X (line %u) on volume %s; move one, or share it by LINK",
         use->entry->name, use->disk->address, other->entry->name, other->disk->address,
         other->disk->line, use->disk->name);
}

/* A disk over a whole pack is reported once, so that it hides no overlap among the others. */
static void check_overlaps(struct checker *checker, const struct use *uses, size_t count)
{
    const struct use *furthest = NULL;
    const struct use *pack = NULL;
    for (const struct use *use = uses; use < uses + count; use++) {
        if (is_private_copy(use))
            continue;
        if (covers_pack(use)) {
            if (pack)
                warn_of_overlap(checker, use, pack);
            pack = use;
            continue;
        }
        if (furthest && use->disk->first_cylinder < end_of(furthest))
            warn_of_overlap(checker, use, furthest);
        if (!furthest || end_of(use) > end_of(furthest))
            furthest = use;
    }
    if (pack && furthest)
        warn_of_overlap(checker, pack, furthest);
}

static void check_base(struct checker *checker, const struct use *uses, size_t count)
{
    const struct use *overlay = NULL;
    const struct use *writer = NULL;
    for (const struct use *use = uses; use < uses + count; use++) {
        if (use->disk->kind == STATEMENT_OVERLAY)
            overlay = use;
        else if (use->disk->mode >= LINK_W && !is_private_copy(use))
            writer = use;
    }
    if (overlay && writer)
        warn(checker, writer->disk->line,
             "%s can write volume %s, which would spoil the overlay on line %u; make it mode RR",
             writer->entry->name, writer->disk->name, overlay->disk->line);
}

static void check_fit(struct checker *checker, const struct use *use,
                      const struct disk_geometry *geometry, unsigned cylinders)
{
    const struct device_statement *disk = use->disk;
    if (disk->type && !geometry_fits_drive(geometry, device_type_geometry(disk->type)))
        warn(checker, disk->line, "volume %s is a %s, not a %s; name the right type", disk->name,
             geometry->type, disk->type->name);
    else if (end_of(use) > cylinders)
        warn(checker, disk->line, "volume %s has %u %s, and the minidisk needs %u", disk->name,
             cylinders, geometry_unit(geometry), end_of(use));
}

/* Null if no statement names one. */
static const struct device_type *named_type(const struct use *uses, size_t count)
{
    const struct device_type *type = NULL;
    for (size_t i = 0; i < count && !type; i++)
        type = uses[i].disk->type;
    return type;
}

static void check_missing(struct checker *checker, const struct use *uses, size_t count,
                          const char *path)
{
    const struct device_type *type = named_type(uses, count);
    warn(checker, uses->disk->line, "volume %s is missing; %s %s", uses->disk->name,
         type ? "at first use an empty one will be created as" : "put its image at", path);
    if (!type)
        return;
    const struct disk_geometry *largest = geometry_of_type(device_type_geometry(type), UINT32_MAX);
    for (size_t i = 0; i < count; i++)
        check_fit(checker, &uses[i], largest, largest->cylinders + largest->spare_cylinders);
}

static void check_volume(struct checker *checker, const struct use *uses, size_t count)
{
    struct error error;
    char *folder = path_format("%s/volumes", checker->folder);
    const struct disk_geometry *drive = device_type_geometry(named_type(uses, count));
    char *path = disk_path_for(folder, uses->disk->name, drive);
    char *shadows = disk_shadows(path);
    struct volume_access access = {.drive = drive, .shadows = shadows};
    struct volume *volume = NULL;
    if (!path_exists(path))
        check_missing(checker, uses, count, path);
    else if (!(volume = volume_open_as(path, &access, &error)))
        add_error(checker->report, &error);
    for (size_t i = 0; volume && i < count; i++)
        check_fit(checker, &uses[i], volume_geometry(volume), volume_cylinders(volume));
    check_overlaps(checker, uses, count);
    check_base(checker, uses, count);
    volume_release(volume);
    memory_free(shadows);
    memory_free(path);
    memory_free(folder);
}

static void check_volumes(struct checker *checker)
{
    const struct use *uses = checker->uses;
    if (!uses)
        return;
    qsort(checker->uses, checker->use_count, sizeof *uses, compare_uses);
    for (size_t first = 0, end = 0; first < checker->use_count; first = end) {
        while (end < checker->use_count &&
               strcmp(uses[end].disk->name, uses[first].disk->name) == 0)
            end++;
        check_volume(checker, uses + first, end - first);
    }
}

static void check_settings(architecture_list architectures, const char *folder,
                           struct check_report *report)
{
    struct settings settings = settings_default();
    struct error error;
    char *path = path_format("%s/espion.conf", folder);
    if (!settings_load(&settings, path, &error))
        add_error(report, &error);
    struct systems *systems = systems_open(architectures, folder, &settings, &error);
    if (systems)
        systems_reload(systems, &report->findings);
    systems_close(systems);
    memory_free(path);
}

static void check_banner_and_bans(const char *folder, struct check_report *report)
{
    char *path = path_format("%s/" BANNER_FILE, folder);
    struct buffer banner = {0};
    banner_load(path, &banner, &report->findings);
    buffer_free(&banner);
    memory_free(path);

    struct bans *bans = bans_create(folder);
    bans_reload(bans, &report->findings);
    bans_destroy(bans);
}

void site_check(architecture_list architectures, const char *folder, struct check_report *report)
{
    struct checker checker = {report, folder, .path = path_format("%s/directory", folder)};
    struct error error;
    check_settings(architectures, folder, report);
    check_banner_and_bans(folder, report);
    if (path_exists(checker.path))
        checker.directory = directory_load(architectures, checker.path, &error);
    else
        error_format(&error, "%s does not exist; \"espion init\" creates a site", checker.path);
    if (checker.directory) {
        report->users = directory_count(checker.directory);
        buffer_add_text(&report->findings, directory_warnings(checker.directory));
        check_entries(&checker);
        check_volumes(&checker);
    } else {
        add_error(report, &error);
    }
    for (size_t i = 0; i < report->findings.length; i++)
        report->warnings += report->findings.data[i] == '\n';
    report->warnings -= report->errors;
    directory_release(checker.directory);
    memory_free(checker.uses);
    memory_free(checker.path);
}
