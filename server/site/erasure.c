#include "server/site/erasure.h"

#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/site/folder.h"
#include "server/site/images.h"
#include "server/site/volumes.h"

/* In cylinders or, on an FBA disk, in blocks. */
struct span {
    unsigned first;
    unsigned end;
};

struct doomed {
    const struct device_statement *disk;
    char *path;
    struct span *spans;
    size_t span_count;
    size_t span_capacity;
    struct medium *medium;
    struct link link;
};

struct erasure {
    const struct directory_entry *entry;
    size_t count;
    struct doomed disks[];
};

/* What the other users have on a disk's volume. */
struct neighbours {
    bool any;
    bool overlay;
    struct span *spans; /* their minidisks, but for those that cover the whole pack */
    size_t count;
    size_t capacity;
};

static struct span span_of(const struct device_statement *disk)
{
    return (struct span){disk->first_cylinder, disk->first_cylinder + disk->cylinders};
}

static bool covers_pack(const struct device_statement *disk)
{
    return disk->first_cylinder == 0 &&
           disk->cylinders >= device_type_geometry(disk->type)->cylinders;
}

static struct neighbours neighbours_on(const struct directory *directory, const char *volser)
{
    struct neighbours others = {0};
    const struct directory_entry *entry;
    for (size_t i = 0; (entry = directory_at(directory, i)); i++) {
        for (size_t j = 0; j < entry->device_count; j++) {
            const struct device_statement *disk = &entry->devices[j];
            if (!statement_names_volume(disk) || strcmp(disk->name, volser) != 0)
                continue;
            others.any = true;
            others.overlay |= disk->kind == STATEMENT_OVERLAY;
            if (disk->kind != STATEMENT_MDISK || covers_pack(disk))
                continue;
            others.spans =
                memory_grow(others.spans, others.count, &others.capacity, sizeof *others.spans);
            others.spans[others.count++] = span_of(disk);
        }
    }
    return others;
}

/* Finds the parts of the disk that are in nobody else's, and returns their size. */
static unsigned find_spans(struct doomed *doomed, const struct neighbours *others)
{
    unsigned size = 0;
    for (struct span rest = span_of(doomed->disk); rest.first < rest.end;) {
        struct span own = rest;
        unsigned shared_until = 0;
        for (size_t i = 0; i < others->count; i++) {
            const struct span *other = &others->spans[i];
            if (other->first <= rest.first && other->end > rest.first)
                shared_until = MAX(shared_until, other->end);
            else if (other->first > rest.first)
                own.end = MIN(own.end, other->first);
        }
        rest.first = shared_until ? shared_until : own.end;
        if (shared_until)
            continue;
        doomed->spans =
            memory_grow(doomed->spans, doomed->span_count, &doomed->span_capacity, sizeof own);
        doomed->spans[doomed->span_count++] = own;
        size += own.end - own.first;
    }
    return size;
}

/* Null if the disk is the user's own. */
static const char *reason_to_keep(const struct device_statement *disk, bool from_profile,
                                  const struct neighbours *others)
{
    if (from_profile)
        return "it comes from a profile";
    if (others->overlay)
        return "others have overlays on that volume";
    if (covers_pack(disk) && others->any)
        return "it covers a whole volume that others use";
    if (covers_pack(disk) && disk->mode < LINK_W)
        return "it covers a whole volume, read-only";
    return NULL;
}

static void plan_disk(struct doomed *doomed, bool from_profile, const struct directory *remaining,
                      bool keep, struct buffer *report)
{
    const struct device_statement *disk = doomed->disk;
    const char *unit = device_type_is_fixed_block(disk->type) ? "blocks" : "cylinders";
    struct neighbours others = neighbours_on(remaining, disk->name);
    const char *reason = reason_to_keep(disk, from_profile, &others);
    buffer_printf(report, "  minidisk %03X, %s %u-%u of %s: ", disk->address, unit,
                  span_of(disk).first, span_of(disk).end - 1, disk->name);
    unsigned size = reason || keep ? 0 : find_spans(doomed, &others);
    if (reason)
        buffer_printf(report, "kept, since %s\n", reason);
    else if (keep)
        buffer_printf(report, "kept; whoever is given those %s can read it\n", unit);
    else if (size == 0)
        buffer_add_text(report, "kept, since it lies within other users' minidisks\n");
    else if (size < disk->cylinders)
        buffer_printf(report, "erased, but for %u %s in other users' minidisks\n",
                      disk->cylinders - size, unit);
    else
        buffer_add_text(report, "erased\n");
    memory_free(others.spans);
}

struct erasure *erasure_plan(const char *folder, const struct directory_entry *entry,
                             unsigned last_line, const struct directory *remaining, bool keep,
                             struct buffer *report)
{
    struct erasure *erasure =
        memory_new(1, sizeof *erasure + entry->device_count * sizeof *erasure->disks);
    erasure->entry = entry;
    char *volumes = path_format("%s/volumes", folder);
    for (size_t i = 0; i < entry->device_count; i++) {
        const struct device_statement *disk = &entry->devices[i];
        if (disk->kind == STATEMENT_DEDICATE)
            buffer_printf(report, "  dedicated volume %s: kept, since it is the site's\n",
                          disk->name);
        if (disk->kind != STATEMENT_MDISK)
            continue;
        struct doomed *doomed = &erasure->disks[erasure->count++];
        doomed->disk = disk;
        doomed->path = disk_path_for(volumes, disk->name, device_type_geometry(disk->type));
        plan_disk(doomed, disk->line < entry->line || disk->line > last_line, remaining, keep,
                  report);
    }
    memory_free(volumes);
    return erasure;
}

static bool open_volume(struct doomed *doomed, struct site *site, struct error *error)
{
    char *shadows = disk_shadows(doomed->path);
    struct medium_request request = {.path = doomed->path,
                                     .writable = true,
                                     .drive = device_type_geometry(doomed->disk->type),
                                     .shadows = shadows};
    doomed->medium = medium_open(site_volumes(site), &request, error);
    memory_free(shadows);
    return doomed->medium &&
           (volume_writable(medium_volume(doomed->medium)) ||
            error_set(error, "%s is read-only; let it be written, or add --keep-disks",
                      doomed->path));
}

/* The link is made in the user's own name, so only other users' links are in its way. */
static bool claim(struct doomed *doomed, const char *user, struct site *site, struct error *error)
{
    if (doomed->span_count == 0 || !path_exists(doomed->path))
        return true;
    if (!open_volume(doomed, site, error))
        return false;
    doomed->link =
        (struct link){.user = user, .first_cylinder = doomed->disk->first_cylinder, .mode = LINK_W};
    if (medium_link(doomed->medium, &doomed->link, error))
        return true;
    struct buffer names = {0};
    medium_users(doomed->medium, &names);
    error_format(error,
                 "another user has %s %03X attached, and must first detach it or log out; "
                 "volume %s is used by%s",
                 user, doomed->disk->address, doomed->disk->name, buffer_text(&names));
    buffer_free(&names);
    return false;
}

bool erasure_claim(struct erasure *erasure, struct site *site, struct error *error)
{
    for (size_t i = 0; i < erasure->count; i++)
        if (!claim(&erasure->disks[i], erasure->entry->name, site, error))
            return false;
    return true;
}

/* A minidisk that runs past the end of its volume has nothing there. */
static bool erase(const struct doomed *doomed, struct error *error)
{
    struct volume *volume = medium_volume(doomed->medium);
    for (const struct span *span = doomed->spans; span < doomed->spans + doomed->span_count;
         span++) {
        unsigned end = MIN(span->end, volume_cylinders(volume));
        if (span->first < end && !volume_erase(volume, span->first, end - span->first, error))
            return false;
    }
    return volume_sync(volume, error);
}

bool erasure_carry_out(struct erasure *erasure, struct error *error)
{
    for (size_t i = 0; i < erasure->count; i++)
        if (erasure->disks[i].medium && !erase(&erasure->disks[i], error))
            return false;
    return true;
}

void erasure_free(struct erasure *erasure)
{
    for (size_t i = 0; erasure && i < erasure->count; i++) {
        struct doomed *doomed = &erasure->disks[i];
        if (doomed->medium)
            medium_unlink(doomed->medium, &doomed->link);
        medium_release(doomed->medium, true);
        memory_free(doomed->spans);
        memory_free(doomed->path);
    }
    memory_free(erasure);
}
