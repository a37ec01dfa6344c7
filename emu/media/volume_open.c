/* Opening and creating volumes of every kind. */
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/cckd.h"

static struct volume *volume_new(enum layer_format format)
{
    struct volume *volume = memory_new(1, sizeof *volume);
    atomic_init(&volume->references, 1);
    volume->format = format;
    volume->image = IMAGE_CLOSED;
    pthread_mutex_init(&volume->lock, NULL);
    pthread_mutex_init(&volume->merging, NULL);
    return volume;
}

static struct volume *kept_if(bool sound, struct volume *volume)
{
    if (!sound)
        volume_release(volume);
    return sound ? volume : NULL;
}

static void lay_out_slots(struct volume *volume)
{
    volume->slots = slots_of(volume->format, volume->geometry, volume->cylinders);
    volume->slots.image = &volume->image;
}

/* A reader repairs what a crashed writer left, if it may; a living writer's lock keeps it off. */
static void repair_if_possible(const struct volume *volume)
{
    struct error ignored;
    struct image image;
    if (!journal_is_pending(volume->image.path) ||
        !image_open(&image, volume->image.path, IMAGE_WRITE, &ignored))
        return;
    struct slots slots = volume->slots;
    slots.image = &image;
    struct journal *journal = journal_open(&slots, &ignored);
    if (journal)
        journal_close(journal);
    image_close(&image);
}

static bool start_journal(struct volume *volume, struct error *error)
{
    lay_out_slots(volume);
    if (!volume->image.writable) {
        repair_if_possible(volume);
        return true;
    }
    volume->journal = journal_open(&volume->slots, error);
    return volume->journal != NULL;
}

static bool too_many_layers(const struct volume *volume, struct error *error)
{
    return error_set(error, "%s lies on more than %d layers; flatten one of them",
                     volume->image.path, VOLUME_MOST_LAYERS - 1);
}

static bool is_shallow(const struct volume *volume, struct error *error)
{
    unsigned layers = 0;
    for (const struct volume *layer = volume; layer; layer = layer->base)
        layers++;
    return layers <= VOLUME_MOST_LAYERS || too_many_layers(volume, error);
}

static bool fits_base(const struct volume *volume, const struct overlay_base *recorded,
                      struct error *error)
{
    const struct volume *base = volume->base;
    if (recorded->code != base->geometry->code || recorded->cylinders != base->cylinders) {
        const struct disk_geometry *type = geometry_of_tracks(recorded->code, 0, 0);
        return error_set(error,
                         "%s was made for a %s of %u %s, which %s is not; put the old volume "
                         "back, or remove the overlay",
                         volume->image.path, type ? type->type : "disk", recorded->cylinders,
                         type ? "cylinders" : "blocks", volume_path(base));
    }
    if (recorded->shadow_stamp != base->shadow_stamp)
        return error_set(error,
                         "%s was made when %s had other shadow files, or before Hercules wrote to "
                         "them; name them as they were, or remove the overlay",
                         volume->image.path, volume_path(base));
    return true;
}

/* It takes the reference to `base`. */
static void lay_on(struct volume *volume, struct volume *base)
{
    volume->base = base;
    volume->geometry = base->geometry;
    volume->cylinders = base->cylinders;
    volume->shadow_stamp = base->shadow_stamp;
}

static struct volume *overlay_new(struct volume *base)
{
    struct volume *volume = volume_new(LAYER_OVERLAY);
    lay_on(volume, volume_retain(base));
    return volume;
}

/* An overlay that holds no track yet fits whatever has become of the shadow files. */
static bool renew_if_empty(const struct volume *volume, struct overlay_base *recorded,
                           struct error *error)
{
    if (recorded->shadow_stamp == volume->shadow_stamp ||
        image_size(&volume->image) > OVERLAY_HEADER_SIZE)
        return true;
    recorded->shadow_stamp = volume->shadow_stamp;
    return !volume->image.writable || overlay_write_header(volume, error);
}

static struct volume *open_over(struct volume *base, const char *path, enum image_access access,
                                struct error *error)
{
    struct volume *volume = overlay_new(base);
    if (!image_open(&volume->image, path, access, error))
        return kept_if(false, volume);
    bool sound = true;
    struct overlay_base recorded = {0};
    if (image_size(&volume->image) > 0)
        sound = overlay_read_header(&volume->image, &recorded, error) &&
                renew_if_empty(volume, &recorded, error) && fits_base(volume, &recorded, error);
    else if (volume->image.writable)
        sound = overlay_write_header(volume, error);
    overlay_base_free(&recorded);
    return kept_if(sound && is_shallow(volume, error) && start_journal(volume, error), volume);
}

struct volume *volume_overlay(struct volume *base, const char *path, struct error *error)
{
    return open_over(base, path, IMAGE_WRITE_OR_CREATE, error);
}

/* A compressed image and what has been written to it are one volume. */
static struct volume *with_writes(struct volume *volume, bool writable, struct error *error)
{
    if (!volume || volume->format != LAYER_CCKD)
        return volume;
    struct volume *whole = volume;
    char *path = shadows_writes_path(volume);
    if (writable || access(path, F_OK) == 0) {
        whole = open_over(volume, path, writable ? IMAGE_WRITE_OR_CREATE : IMAGE_READ, error);
        volume_release(volume);
    }
    memory_free(path);
    return whole;
}

/* For a file with no header, it leaves `drive` set. */
static bool tell_format(struct volume *volume, const uint8_t *header,
                        const struct disk_geometry **drive, struct error *error)
{
    const char *path = volume->image.path;
    struct image_kind kind;
    if (overlay_has_magic(header)) {
        volume->format = LAYER_OVERLAY;
    } else if (image_kind_of(header, &kind)) {
        volume->format = kind.role == KIND_PLAIN ? LAYER_CKD : LAYER_CCKD;
        if (kind.role == KIND_SHADOW)
            return error_set(
                error, "%s is a shadow file; name its base image, and this file after sf=", path);
    } else if (geometry_is_bare(*drive) || (*drive = bare_likely_drive(&volume->image))) {
        volume->format = LAYER_BARE;
    } else {
        return image_is_unpacked(&volume->image, error) &&
               error_set(error,
                         "%s is not a disk image: byte 0 starts no CKD, CCKD or overlay header; "
                         "\"espion disk create\" makes one",
                         path);
    }
    return true;
}

static struct volume *open_layer(const char *path, const struct volume_access *access,
                                 unsigned depth, struct error *error);

static bool is_writes_of(const char *path, const struct volume *base)
{
    if (base->format != LAYER_CCKD)
        return false;
    char *writes = shadows_writes_path(base);
    char *real_writes = file_real_path(writes);
    char *real = file_real_path(path);
    bool is = real && real_writes && strcmp(real, real_writes) == 0;
    memory_free(real);
    memory_free(real_writes);
    memory_free(writes);
    return is;
}

static struct volume *open_base(const char *path, const struct overlay_base *recorded,
                                unsigned depth, struct error *error)
{
    struct volume_access access = {
        .drive = recorded->code == FIXED_BLOCK_CODE ? geometry_named("3370")
                                                    : geometry_of_tracks(recorded->code, 0, 0),
        .shadows = recorded->shadows.length ? buffer_text(&recorded->shadows) : NULL,
    };
    struct volume *base = open_layer(buffer_text(&recorded->path), &access, depth + 1, error);
    if (base && !is_writes_of(path, base))
        base = with_writes(base, false, error);
    if (!base && depth == 1)
        error_prefix(error, "the base of %s", path);
    return base;
}

static bool open_overlay(struct volume *volume, unsigned depth, struct error *error)
{
    if (depth >= VOLUME_MOST_LAYERS)
        return too_many_layers(volume, error);
    struct overlay_base recorded = {0};
    struct volume *base = NULL;
    if (overlay_read_header(&volume->image, &recorded, error))
        base = open_base(volume->image.path, &recorded, depth, error);
    if (base)
        lay_on(volume, base);
    bool sound = base && fits_base(volume, &recorded, error) && is_shallow(volume, error);
    overlay_base_free(&recorded);
    return sound && start_journal(volume, error);
}

static bool open_next_file(const struct volume *first, struct volume *previous, unsigned number,
                           bool *last, struct error *error)
{
    struct volume *file = previous->next_file = volume_new(LAYER_CKD);
    file->first_track = volume_tracks(first);
    char *path = series_name(first->image.path, number, false);
    uint8_t header[CKD_HEADER_SIZE];
    bool sound =
        image_open(&file->image, path, first->image.writable ? IMAGE_WRITE : IMAGE_READ, error) &&
        image_read(&file->image, 0, header, sizeof header, error) >= 0 &&
        ckd_read_header(file, header, number, last, error);
    if (sound && (number > CKD_MOST_FILES || file->geometry->code != first->geometry->code ||
                  file->geometry->track_size != first->geometry->track_size ||
                  first->cylinders + file->cylinders > geometry_most_cylinders(first->geometry)))
        sound = error_set(error, "%s belongs to another volume; copy it again", path);
    if (!sound)
        error_prefix(error, "%s goes on in a further file", previous->image.path);
    memory_free(path);
    return sound && start_journal(file, error);
}

/* Hercules splits a plain image that would be larger than 2G. */
static bool open_ckd(struct volume *volume, const uint8_t *header, struct error *error)
{
    bool last;
    if (!ckd_read_header(volume, header, 1, &last, error) || !start_journal(volume, error))
        return false;
    struct volume *file = volume;
    for (unsigned number = 2; !last; number++, file = file->next_file) {
        if (!open_next_file(volume, file, number, &last, error))
            return false;
        volume->cylinders += file->next_file->cylinders;
    }
    volume->geometry = geometry_resized(volume->geometry, volume->cylinders);
    return true;
}

static bool reopen_for_writing(struct volume *volume, const char *path, struct error *error)
{
    image_close(&volume->image);
    return image_open(&volume->image, path, IMAGE_WRITE, error);
}

static struct volume *open_layer(const char *path, const struct volume_access *access,
                                 unsigned depth, struct error *error)
{
    struct volume *volume = volume_new(LAYER_CKD);
    uint8_t header[CKD_HEADER_SIZE];
    const struct disk_geometry *drive = access->drive;
    if (!image_open(&volume->image, path, IMAGE_READ, error) ||
        image_read(&volume->image, 0, header, sizeof header, error) < 0 ||
        !tell_format(volume, header, &drive, error))
        return kept_if(false, volume);
    if (volume->format == LAYER_CCKD)
        return kept_if(cckd_open(volume, error) && shadows_add(volume, access->shadows, error),
                       volume);
    if (!shadows_add(volume, access->shadows, error) ||
        (access->writable && !reopen_for_writing(volume, path, error)))
        return kept_if(false, volume);
    if (volume->format == LAYER_BARE)
        return kept_if(bare_measure(volume, drive, error) && start_journal(volume, error), volume);
    return kept_if(volume->format == LAYER_CKD ? open_ckd(volume, header, error)
                                               : open_overlay(volume, depth, error),
                   volume);
}

struct volume *volume_open_as(const char *path, const struct volume_access *access,
                              struct error *error)
{
    return with_writes(open_layer(path, access, 1, error), access->writable, error);
}

struct volume *volume_open(const char *path, bool writable, struct error *error)
{
    return volume_open_as(path, &(struct volume_access){.writable = writable}, error);
}

static bool complete_plan(struct volume_plan *plan, struct error *error)
{
    unsigned most = geometry_most_cylinders(plan->geometry);
    if (plan->cylinders == 0)
        plan->cylinders = plan->geometry->cylinders + plan->geometry->spare_cylinders;
    if (plan->cylinders > most)
        return error_set(error, "a volume has at most %u %s", most, geometry_unit(plan->geometry));
    if (plan->volser && plan->geometry->sectors)
        return error_set(error, "a %s has no label; leave the serial out", plan->geometry->type);
    plan->geometry = geometry_resized(plan->geometry, plan->cylinders);
    return true;
}

struct volume *volume_create(const char *path, const struct volume_plan *plan, struct error *error)
{
    struct volume_plan whole = *plan;
    if (geometry_has_one_size(plan->geometry) && plan->cylinders &&
        plan->cylinders != plan->geometry->cylinders) {
        error_format(error, "a %s has %u cylinders; leave the size out", plan->geometry->name,
                     plan->geometry->cylinders);
        return NULL;
    }
    if (!complete_plan(&whole, error) ||
        !draft_publish(&(struct draft){.path = path, .plan = &whole}, error))
        return NULL;
    struct volume_access access = {
        .writable = plan->format == VOLUME_PLAIN,
        .drive = plan->geometry,
    };
    return volume_open_as(path, &access, error);
}

struct volume *volume_temporary(const struct volume_plan *plan, struct error *error)
{
    struct volume_plan whole = *plan;
    if (!complete_plan(&whole, error))
        return NULL;
    struct volume *volume = volume_new(LAYER_CKD);
    volume->geometry = whole.geometry;
    volume->cylinders = whole.cylinders;
    lay_out_slots(volume);
    bool sound = image_open_temporary(&volume->image, error);
    if (sound && whole.volser) {
        uint8_t image[TRACK_MOST_SIZE];
        label_format(whole.geometry, whole.volser, image);
        sound = volume_write_track(volume, 0, image, error);
    }
    return kept_if(sound, volume);
}

struct volume *volume_temporary_overlay(struct volume *base, struct error *error)
{
    struct volume *volume = overlay_new(base);
    lay_out_slots(volume);
    return kept_if(image_open_temporary(&volume->image, error), volume);
}
