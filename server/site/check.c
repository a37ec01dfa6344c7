#include "server/site/check.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "server/cp/devices/unit.h"
#include "server/site/folder.h"
#include "server/site/passwords.h"
#include "server/site/systems.h"

/* A statement that names a volume. */
struct use {
    const struct directory_entry *entry;
    const struct device_statement *disk;
};

struct reviewer {
    struct review *review;
    const char *folder;
    char *path; /* of the directory */
    struct directory *directory;
    struct use *uses;
    size_t use_count;
    size_t use_capacity;
};

static void add_error(struct review *review, const struct error *error)
{
    buffer_printf(&review->findings, "%s\n", error->message);
    review->errors++;
}

static void warn(struct reviewer *reviewer, unsigned line, const char *format, ...) PRINTF_LIKE(3);

static void warn(struct reviewer *reviewer, unsigned line, const char *format, ...)
{
    struct buffer *findings = &reviewer->review->findings;
    va_list arguments;
    va_start(arguments, format);
    buffer_printf(findings, "%s:%u: warning: ", reviewer->path, line);
    buffer_vprintf(findings, format, arguments);
    buffer_add_byte(findings, '\n');
    va_end(arguments);
}

static void review_password(struct reviewer *reviewer, const struct directory_entry *entry,
                            struct passwords *passwords)
{
    if (entry->password_kind == PASSWORD_CLEAR)
        warn(reviewer, entry->line,
             "%s has a password in the clear; put * in its place, and run \"espion passwd %s\"",
             entry->name, entry->name);
    else if (entry->password_kind == PASSWORD_STORED && passwords &&
             !passwords_known(passwords, entry))
        warn(reviewer, entry->line, "%s has no password yet; run \"espion passwd %s\"", entry->name,
             entry->name);
}

static void review_ipl(struct reviewer *reviewer, const struct directory_entry *entry)
{
    uint64_t address;
    if (!entry->ipl[0])
        return;
    if (word_hex(entry->ipl, LAST_DEVICE_ADDRESS, &address)) {
        if (!directory_device(entry, (uint16_t)address))
            warn(reviewer, entry->line, "%s is to IPL %s, and has no such device", entry->name,
                 entry->ipl);
    } else if (!systems_stored(reviewer->folder, entry->name, entry->ipl)) {
        warn(reviewer, entry->line, "%s is to IPL the system %s, which SAVESYS has not made yet",
             entry->name, entry->ipl);
    }
}

static void review_tape(struct reviewer *reviewer, const struct directory_entry *entry,
                        const struct device_statement *tape)
{
    char *library = path_format("%s/tapes", reviewer->folder);
    char *own = path_format("%s/users/%s", reviewer->folder, entry->name);
    char *path = reel_path(library, tape->name);
    if (!path)
        path = reel_path(own, tape->name);
    if (!path)
        warn(reviewer, tape->line, "tape %s is missing from %s; %s will get a blank one",
             tape->name, library, entry->name);
    free(path);
    free(own);
    free(library);
}

static void review_device(struct reviewer *reviewer, const struct directory_entry *entry,
                          const struct device_statement *device)
{
    const struct directory_entry *owner = entry;
    if (device->kind == STATEMENT_LINK && !disk_find(reviewer->directory, &owner, device->address))
        warn(reviewer, device->line, "%s links to %s %03X, which is no minidisk", entry->name,
             device->name, device->linked_address);
    if (device->kind == STATEMENT_TAPE && device->name[0])
        review_tape(reviewer, entry, device);
    if (statement_names_volume(device)) {
        reviewer->uses = memory_grow(reviewer->uses, reviewer->use_count, &reviewer->use_capacity,
                                     sizeof *reviewer->uses);
        reviewer->uses[reviewer->use_count++] = (struct use){entry, device};
    }
}

static void review_entries(struct reviewer *reviewer)
{
    struct error error;
    char *path = path_format("%s/passwords", reviewer->folder);
    struct passwords *passwords = passwords_open(path, &error);
    if (!passwords)
        add_error(reviewer->review, &error);
    const struct directory_entry *entry;
    for (size_t i = 0; (entry = directory_at(reviewer->directory, i)); i++) {
        review_password(reviewer, entry, passwords);
        review_ipl(reviewer, entry);
        for (size_t j = 0; j < entry->device_count; j++)
            review_device(reviewer, entry, &entry->devices[j]);
    }
    passwords_close(passwords);
    free(path);
}

static int compare_uses(const void *left, const void *right)
{
    const struct device_statement *a = ((const struct use *)left)->disk;
    const struct device_statement *b = ((const struct use *)right)->disk;
    int order = strcmp(a->name, b->name);
    if (order == 0)
        order = a->first_cylinder - b->first_cylinder;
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

static void warn_of_overlap(struct reviewer *reviewer, const struct use *use,
                            const struct use *other)
{
    warn(reviewer, use->disk->line,
         "minidisk %s %03X overlaps %s %03X (line %u) on volume %s; move one, or share it by LINK",
         use->entry->name, use->disk->address, other->entry->name, other->disk->address,
         other->disk->line, use->disk->name);
}

/* A disk over a whole pack is reported once, so that it hides no overlap among the others. */
static void review_overlaps(struct reviewer *reviewer, const struct use *uses, size_t count)
{
    const struct use *furthest = NULL;
    const struct use *pack = NULL;
    for (const struct use *use = uses; use < uses + count; use++) {
        if (use->disk->kind == STATEMENT_OVERLAY)
            continue;
        if (covers_pack(use)) {
            if (pack)
                warn_of_overlap(reviewer, use, pack);
            pack = use;
            continue;
        }
        if (furthest && use->disk->first_cylinder < end_of(furthest))
            warn_of_overlap(reviewer, use, furthest);
        if (!furthest || end_of(use) > end_of(furthest))
            furthest = use;
    }
    if (pack && furthest)
        warn_of_overlap(reviewer, pack, furthest);
}

static void review_base(struct reviewer *reviewer, const struct use *uses, size_t count)
{
    const struct use *overlay = NULL;
    const struct use *writer = NULL;
    for (const struct use *use = uses; use < uses + count; use++) {
        if (use->disk->kind == STATEMENT_OVERLAY)
            overlay = use;
        else if (use->disk->mode >= LINK_W)
            writer = use;
    }
    if (overlay && writer)
        warn(reviewer, writer->disk->line,
             "%s can write volume %s, which would spoil the overlay on line %u; make it mode RR",
             writer->entry->name, writer->disk->name, overlay->disk->line);
}

static void review_fit(struct reviewer *reviewer, const struct use *use, const char *type,
                       unsigned cylinders)
{
    const struct device_statement *disk = use->disk;
    if (disk->type && strcmp(disk->type->name, type) != 0)
        warn(reviewer, disk->line, "volume %s is a %s, not a %s; name the right type", disk->name,
             type, disk->type->name);
    else if (end_of(use) > cylinders)
        warn(reviewer, disk->line, "volume %s has %u cylinders, and the minidisk needs %u",
             disk->name, cylinders, end_of(use));
}

static void review_missing(struct reviewer *reviewer, const struct use *uses, size_t count,
                           const char *path)
{
    const struct device_type *type = NULL;
    for (size_t i = 0; i < count && !type; i++)
        type = uses[i].disk->type;
    warn(reviewer, uses->disk->line, "volume %s is missing; %s %s", uses->disk->name,
         type ? "at first use an empty one will be created as" : "put its image at", path);
    if (!type)
        return;
    const struct disk_geometry *largest =
        geometry_of_image(device_type_geometry(type)->code, VOLUME_MOST_CYLINDERS);
    for (size_t i = 0; i < count; i++)
        review_fit(reviewer, &uses[i], type->name, largest->cylinders + largest->spare_cylinders);
}

static void review_volume(struct reviewer *reviewer, const struct use *uses, size_t count)
{
    struct error error;
    char *folder = path_format("%s/volumes", reviewer->folder);
    char *path = disk_path(folder, uses->disk->name);
    struct volume *volume = NULL;
    if (!path_exists(path))
        review_missing(reviewer, uses, count, path);
    else if (!(volume = volume_open(path, false, &error)))
        add_error(reviewer->review, &error);
    for (size_t i = 0; volume && i < count; i++)
        review_fit(reviewer, &uses[i], volume_geometry(volume)->type, volume_cylinders(volume));
    review_overlaps(reviewer, uses, count);
    review_base(reviewer, uses, count);
    volume_release(volume);
    free(path);
    free(folder);
}

static void review_volumes(struct reviewer *reviewer)
{
    const struct use *uses = reviewer->uses;
    if (!uses)
        return;
    qsort(reviewer->uses, reviewer->use_count, sizeof *uses, compare_uses);
    for (size_t first = 0, end = 0; first < reviewer->use_count; first = end) {
        while (end < reviewer->use_count &&
               strcmp(uses[end].disk->name, uses[first].disk->name) == 0)
            end++;
        review_volume(reviewer, uses + first, end - first);
    }
}

static void review_settings(const char *folder, struct review *review)
{
    struct settings settings = settings_default();
    struct error error;
    char *path = path_format("%s/espion.conf", folder);
    if (!settings_load(&settings, path, &error))
        add_error(review, &error);
    struct systems *systems = systems_open(folder, &settings, &error);
    if (systems)
        systems_reload(systems, &review->findings);
    systems_close(systems);
    free(path);
}

void site_review(const char *folder, struct review *review)
{
    struct reviewer reviewer = {review, folder, .path = path_format("%s/directory", folder)};
    struct error error;
    review_settings(folder, review);
    if (path_exists(reviewer.path))
        reviewer.directory = directory_load(reviewer.path, &error);
    else
        error_format(&error, "%s does not exist; \"espion init\" creates a site", reviewer.path);
    if (reviewer.directory) {
        review->users = directory_count(reviewer.directory);
        buffer_add_text(&review->findings, directory_warnings(reviewer.directory));
        review_entries(&reviewer);
        review_volumes(&reviewer);
    } else {
        add_error(review, &error);
    }
    for (size_t i = 0; i < review->findings.length; i++)
        review->warnings += review->findings.data[i] == '\n';
    review->warnings -= review->errors;
    directory_release(reviewer.directory);
    free(reviewer.uses);
    free(reviewer.path);
}
