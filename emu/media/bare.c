/* Images with no header: an FBA disk's blocks, or a sectored disk's sectors, and nothing else. */
#include <inttypes.h>
#include <strings.h>

#include "emu/media/layer.h"

static bool has_suffix(const struct image *image, const char *wanted)
{
    const char *suffix = strrchr(image->path, '.');
    return suffix && strcasecmp(suffix, wanted) == 0;
}

const struct disk_geometry *bare_likely_drive(const struct image *image)
{
    if (has_suffix(image, ".fba") || label_is_in_blocks(image))
        return geometry_named("3370");
    const struct disk_geometry *whole = geometry_of_size(NULL, image_size(image));
    if (whole || !has_suffix(image, ".img"))
        return whole;
    return geometry_of_size(geometry_named("DISK"), image_size(image));
}

static bool measure_blocks(struct volume *volume, uint64_t size, struct error *error)
{
    if (size == 0 || size % FIXED_BLOCK_SIZE != 0)
        return image_is_unpacked(&volume->image, error) &&
               error_set(error,
                         "%s is not an FBA image, or is truncated: its %" PRIu64
                         " bytes are not whole "
                         "blocks of %d; \"espion disk create\" makes one",
                         volume->image.path, size, FIXED_BLOCK_SIZE);
    volume->cylinders = (unsigned)(size / FIXED_BLOCK_SIZE);
    volume->geometry = geometry_of_blocks(volume->cylinders);
    return volume_within_limit(volume, size / FIXED_BLOCK_SIZE, error);
}

static bool refuse_size(const struct volume *volume, const struct disk_geometry *drive,
                        struct error *error)
{
    struct buffer sizes = {0};
    const struct disk_geometry *model;
    for (size_t i = 0; (model = geometry_at(i)); i++) {
        if (!geometry_fits_drive(model, drive))
            continue;
        size_t cylinder = model->heads * track_bytes(model);
        if (geometry_has_one_size(model))
            buffer_printf(&sizes, "%s%zu", sizes.length ? " or " : "", cylinder * model->cylinders);
        else
            buffer_printf(&sizes, "whole cylinders of %zu", cylinder);
    }
    error_format(error,
                 "%s has %" PRIu64 " bytes, and the image of a %s has %s; copy it again, or make "
                 "one with \"espion disk create\"",
                 volume->image.path, image_size(&volume->image), drive->type, buffer_text(&sizes));
    buffer_free(&sizes);
    return false;
}

bool bare_measure(struct volume *volume, const struct disk_geometry *drive, struct error *error)
{
    uint64_t size = image_size(&volume->image);
    if (geometry_is_fixed_block(drive))
        return measure_blocks(volume, size, error);
    volume->geometry = geometry_of_size(drive, size);
    if (!volume->geometry)
        return image_is_unpacked(&volume->image, error) && refuse_size(volume, drive, error);
    uint64_t cylinders = size / (volume->geometry->heads * track_bytes(volume->geometry));
    volume->cylinders = (unsigned)cylinders;
    return volume_within_limit(volume, cylinders, error);
}

/* A guest that could write an overlay's header there could have any file opened as its base. */
bool bare_may_begin(const char *path, const struct disk_geometry *geometry, const uint8_t *block,
                    struct error *error)
{
    struct image_kind kind;
    if (!overlay_has_magic(block) && !image_kind_of(block, &kind))
        return true;
    return error_set(
        error, "%s: %s cannot begin with %.8s, as another kind of image does; use %s", path,
        geometry->sectors ? "the first sector of a plain image" : "block 0 of a plain FBA image",
        (const char *)block, geometry->sectors ? "an overlay" : "a compressed image");
}
