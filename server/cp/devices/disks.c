/* What stands behind a disk: a minidisk, a whole volume, an overlay or a temporary disk. */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "server/cp/devices/unit.h"
#include "server/site/catalog.h"
#include "server/site/folder.h"
#include "server/site/guests.h"

/* What the whole directory asks of one volume. */
struct demand {
    unsigned cylinders;
    bool written;
};

static struct demand demand_for(struct site *site, const char *volser)
{
    struct demand demand = {0};
    struct directory *directory = site_directory(site);
    const struct directory_entry *entry;
    for (size_t i = 0; (entry = directory_at(directory, i)); i++) {
        for (size_t j = 0; j < entry->device_count; j++) {
            const struct device_statement *disk = &entry->devices[j];
            if (!statement_names_volume(disk) || strcmp(disk->name, volser) != 0)
                continue;
            if (disk->first_cylinder + disk->cylinders > demand.cylinders)
                demand.cylinders = disk->first_cylinder + disk->cylinders;
            demand.written |=
                (disk->mode >= LINK_W && !entry->guests) || disk->passwords[SHARE_WRITE][0];
        }
    }
    directory_release(directory);
    return demand;
}

static const struct disk_geometry *model_for(const struct device_type *type, unsigned cylinders)
{
    const struct disk_geometry *usual = device_type_geometry(type);
    return cylinders <= usual->cylinders ? usual : geometry_of_type(usual, cylinders);
}

static struct medium *open_closed_volume(const struct unit *unit, const char *path, bool writable,
                                         struct error *error)
{
    struct demand demand = demand_for(unit->site, unit->name);
    struct medium_request request = {
        .path = path,
        .writable = writable,
        .writable_later = demand.written,
        .drive = device_type_geometry(unit->config.type),
    };
    struct volume_plan plan = {0};
    bool known = catalog_knows(unit->site, unit->name);
    if (!path_exists(path) && !unit->config.type) {
        error_format(error, "there is no volume %s; put its image in the site's volumes folder",
                     unit->name);
        return NULL;
    }
    if (!path_exists(path)) {
        if (known)
            catalog_report_vanished(unit->site, unit->name);
        plan.geometry = model_for(unit->config.type, demand.cylinders);
        request.plan = &plan;
    }
    char *shadows = disk_shadows(path);
    request.shadows = shadows;
    struct medium *medium = medium_open(site_volumes(unit->site), &request, error);
    memory_free(shadows);
    if (medium && !known)
        catalog_enter(unit->site, unit->name);
    if (medium && request.plan)
        site_log(unit->site, "VOLUME %s CREATED, AN EMPTY %s", unit->name, plan.geometry->name);
    return medium;
}

static struct medium *open_volume(const struct unit *unit, bool writable, struct error *error)
{
    char *folder = site_path(unit->site, "volumes");
    if (!folder) {
        error_format(error, "there are no volumes here; give a disk with --device");
        return NULL;
    }
    char *path = disk_path_for(folder, unit->name, device_type_geometry(unit->config.type));
    struct medium *medium = medium_find(site_volumes(unit->site), path);
    struct payer *asker = payer_switch(NULL); /* a volume of the site is everyone's */
    if (!medium)
        medium = open_closed_volume(unit, path, writable, error);
    payer_switch(asker);
    memory_free(path);
    memory_free(folder);
    return medium;
}

static char *image_path(const struct unit *unit)
{
    char *folder = site_path(unit->site, "volumes");
    char *path = disk_path(folder, unit->name);
    memory_free(folder);
    return path;
}

bool disk_volume_exists(const struct unit *unit)
{
    char *path = image_path(unit);
    bool exists = path_exists(path);
    memory_free(path);
    return exists;
}

static void check_base(const struct unit *unit, const struct medium_request *request)
{
    char *path = image_path(unit);
    catalog_check_base(unit->site, unit->owner, unit->name, path, medium_volume(request->base),
                       request->path);
    memory_free(path);
}

static struct medium *open_overlay(const struct unit *unit, struct error *error)
{
    char *path = site_path(unit->site, "users/%s/%s.overlay", unit->owner, unit->name);
    struct medium_request request = {.path = path, .base = open_volume(unit, false, error)};
    struct medium *medium = NULL;
    if (request.base && folder_make_for(path, error))
        medium = medium_open(site_volumes(unit->site), &request, error);
    if (medium)
        check_base(unit, &request);
    medium_release(request.base, true);
    memory_free(path);
    return medium;
}

/* Whatever disk a guest may write is a temporary overlay, which nobody else ever sees. */
static struct medium *open_guests_copy(const struct unit *unit, struct error *error)
{
    struct medium_request request = {.base = open_volume(unit, false, error)};
    struct medium *medium =
        request.base ? medium_open(site_volumes(unit->site), &request, error) : NULL;
    medium_release(request.base, true);
    return medium;
}

bool disk_use(struct unit *unit, struct medium *medium, struct error *error)
{
    struct device_config *config = &unit->config;
    unit->medium = medium;
    if (!medium)
        return false;
    struct volume *volume = medium_volume(medium);
    const char *type = volume_geometry(volume)->type;
    const char *name = unit->name[0] ? unit->name : volume_path(volume);
    if (!config->type)
        config->type = device_type_among(site_architectures(unit->site), type);
    if (!geometry_fits_drive(volume_geometry(volume), device_type_geometry(config->type)))
        return error_set(error, "volume %s is a %s, not a %s; name the right type", name, type,
                         config->type->name);
    if (config->cylinders == 0)
        config->cylinders = volume_cylinders(volume) > config->first_cylinder
                                ? volume_cylinders(volume) - config->first_cylinder
                                : 1;
    if (config->first_cylinder + config->cylinders > volume_cylinders(volume))
        return error_set(error, "volume %s has %u %s, and the minidisk needs %u; shorten it", name,
                         volume_cylinders(volume), geometry_unit(volume_geometry(volume)),
                         config->first_cylinder + config->cylinders);
    unit->link.first_cylinder = config->first_cylinder;
    unit->link.dedicated = unit->kind == UNIT_DEDICATED && unit->link.mode == LINK_W;
    if (!unit->view && !medium_link(medium, &unit->link, error))
        return false;
    config->read_only = !unit->link.writes;
    config->host.volume = volume;
    return true;
}

bool disk_open(struct unit *unit, struct error *error)
{
    if (volumes_drained(site_volumes(unit->site), unit->name))
        return error_set(error, "the operator has drained volume %s; try again later", unit->name);
    if (name_is_guest(unit->user) && unit->link.mode >= LINK_W)
        return disk_use(unit, open_guests_copy(unit, error), error);
    return disk_use(unit,
                    unit->kind == UNIT_OVERLAY
                        ? open_overlay(unit, error)
                        : open_volume(unit, unit->link.mode >= LINK_W, error),
                    error);
}

bool disk_open_temporary(struct unit *unit, unsigned cylinders, struct error *error)
{
    struct volume_plan plan = {.geometry = model_for(unit->config.type, cylinders),
                               .cylinders = cylinders};
    unsigned most = plan.geometry->cylinders + plan.geometry->spare_cylinders;
    if (cylinders > most)
        return error_set(error, "a %s has at most %u %s; ask for fewer", unit->config.type->name,
                         most, geometry_unit(plan.geometry));
    struct medium_request request = {.plan = &plan};
    unit->link.mode = LINK_W;
    return disk_use(unit, medium_open(site_volumes(unit->site), &request, error), error);
}

struct unit *disk_link(struct site *site, const char *user, const char *owner,
                       const struct device_statement *minidisk, uint16_t address,
                       enum link_mode mode, struct error *error)
{
    struct unit *unit = unit_create(site, user, UNIT_MINIDISK, address, minidisk->type);
    memcpy(unit->name, minidisk->name, sizeof unit->name);
    (void)name_take(owner, unit->owner);
    unit->owner_address = minidisk->address;
    unit->config.first_cylinder = minidisk->first_cylinder;
    unit->config.cylinders = minidisk->cylinders;
    unit->link.mode = mode;
    if (disk_open(unit, error))
        return unit;
    unit_destroy(unit, true);
    return NULL;
}

struct unit *disk_view(const struct unit *disk, const char *user, uint16_t address)
{
    struct unit *unit = unit_create(disk->site, user, disk->kind, address, disk->config.type);
    unit->config = disk->config;
    unit->config.address = address;
    unit->config.host.context = unit;
    unit->config.read_only = true;
    memcpy(unit->name, disk->name, sizeof unit->name);
    memcpy(unit->owner, disk->owner, sizeof unit->owner);
    unit->owner_address = disk->owner_address;
    unit->medium = medium_retain(disk->medium);
    unit->view = true;
    return unit;
}
