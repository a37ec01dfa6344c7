/* What `espion disk describe` says of a volume. */
#include "emu/media/cckd.h"

enum {
    BARE_TRACK_LENGTH = 37, /* record 0 and an end of file */
};

struct census {
    unsigned used;    /* tracks with a record after record 0, or groups that are not all zeros */
    unsigned written; /* slots that are not blank */
};

static bool holds_data(const struct disk_geometry *geometry, uint8_t *image)
{
    if (geometry_is_bare(geometry))
        return !bytes_are_zero(track_sectors(geometry, image), track_bytes(geometry));
    return track_length(image, geometry->track_size) > BARE_TRACK_LENGTH;
}

static bool take_census(struct volume *volume, struct census *census, volume_watcher *watcher,
                        struct error *error)
{
    uint8_t image[TRACK_MOST_SIZE];
    bool has_slots = volume->format == LAYER_CKD || volume->format == LAYER_OVERLAY;
    for (unsigned track = 0; track < volume_tracks(volume); track++) {
        bool written = false;
        if (!volume_read_track(volume, track, image, error) ||
            (has_slots && !volume_has_written(volume, track, &written, error)))
            return false;
        watcher_tell(watcher, volume->image.path, volume->geometry, track, volume_tracks(volume));
        census->used += holds_data(volume->geometry, image);
        census->written += written;
    }
    return true;
}

static const char *format_name(const struct volume *volume)
{
    static const char *const compressed[2][2] = {
        {"CCKD (compressed)", "CCKD64 (compressed)"},
        {"CFBA (compressed)", "CFBA64 (compressed)"},
    };
    if (volume->format == LAYER_CCKD)
        return compressed[geometry_is_fixed_block(volume->geometry)][cckd_is_wide(volume)];
    if (volume->format == LAYER_BARE)
        return volume->geometry->sectors ? "sectors" : "FBA";
    return volume->format == LAYER_OVERLAY ? "overlay" : "CKD";
}

static void describe_files(const struct volume *volume, struct buffer *out)
{
    buffer_printf(out, "file:      %s\nformat:    %s\n", volume->image.path, format_name(volume));
    for (const struct volume *layer = volume; layer; layer = layer->base) {
        if (layer != volume)
            buffer_printf(out, "base:      %s, %s\n", layer->image.path, format_name(layer));
        for (const struct volume *file = layer->next_file; file; file = file->next_file)
            buffer_printf(out, "goes on:   %s\n", file->image.path);
        for (unsigned i = 1; layer->cckd && i <= cckd_shadows(layer); i++)
            buffer_printf(out, "shadow:    %s\n", cckd_file_path(layer, i));
    }
}

static void describe_device(const struct volume *volume, struct buffer *out)
{
    const struct disk_geometry *geometry = volume->geometry;
    if (!geometry_is_fixed_block(geometry))
        buffer_printf(out, "device:    %s\ncylinders: %u, of %u tracks each\n", geometry->name,
                      volume->cylinders, geometry->heads);
    else if (geometry->cylinders == volume->cylinders)
        buffer_printf(out, "device:    any FBA disk; the size is that of a %s\n", geometry->name);
    else
        buffer_add_text(out, "device:    any FBA disk\n");
    if (geometry_is_fixed_block(geometry))
        buffer_printf(out, "blocks:    %u, in groups of %d\n", volume->cylinders, GROUP_BLOCKS);
    if (geometry->sectors)
        buffer_printf(out, "sectors:   %u on a track, of %u bytes each\n", geometry->sectors,
                      geometry->sector_size);
}

bool volume_describe(struct volume *volume, struct buffer *out, volume_watcher *watcher,
                     struct error *error)
{
    char volser[VOLSER_LENGTH + 1];
    describe_files(volume, out);
    describe_device(volume, out);
    buffer_printf(out, "label:     %s\n", volume_label(volume, 0, volser) ? volser : "none");

    struct census census = {0};
    if (!take_census(volume, &census, watcher, error))
        return false;
    unsigned tracks = volume_tracks(volume);
    const char *unit = geometry_is_fixed_block(volume->geometry) ? "groups" : "tracks";
    buffer_printf(out, "%s:    %u, of which %u hold data\n", unit, tracks, census.used);
    if (volume->format == LAYER_OVERLAY)
        buffer_printf(out, "changed:   %u of the %s\n", census.written, unit);
    else if (volume->format == LAYER_CKD && census.written < tracks)
        buffer_printf(out, "sparse:    %u tracks were never written; flatten it for Hercules\n",
                      tracks - census.written);
    return true;
}
