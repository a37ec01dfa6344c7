/* An open volume: its tracks, and what it can tell of itself. */
#include <fcntl.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/media/cckd.h"
#include "emu/media/fingerprint.h"

enum {
    EMPTY_TRACK_SIZE = 29,
};

struct volume *volume_retain(struct volume *volume)
{
    if (volume)
        atomic_fetch_add(&volume->references, 1);
    return volume;
}

void volume_release(struct volume *volume)
{
    if (!volume || atomic_fetch_sub(&volume->references, 1) > 1)
        return;
    if (volume->journal)
        journal_close(volume->journal);
    image_close(&volume->image);
    cckd_close(volume->cckd);
    volume_release(volume->base);
    volume_release(volume->next_file);
    pthread_mutex_destroy(&volume->lock);
    pthread_mutex_destroy(&volume->merging);
    memory_free(volume->latest);
    memory_free(volume->notes);
    memory_free(volume);
}

const struct disk_geometry *volume_geometry(const struct volume *volume)
{
    return volume->geometry;
}

unsigned volume_cylinders(const struct volume *volume)
{
    return volume->cylinders;
}

unsigned volume_tracks(const struct volume *volume)
{
    return geometry_tracks(volume->geometry, volume->cylinders);
}

bool volume_has_shadows(const struct volume *volume)
{
    return volume->shadow_stamp != 0;
}

bool volume_writable(const struct volume *volume)
{
    return volume->image.writable;
}

const char *volume_path(const struct volume *volume)
{
    return volume->image.path;
}

struct slots slots_of(enum layer_format format, const struct disk_geometry *geometry,
                      unsigned cylinders)
{
    struct slots slots = {
        .start = format == LAYER_OVERLAY ? OVERLAY_HEADER_SIZE : CKD_HEADER_SIZE,
        .size = geometry->track_size,
        .count = geometry_tracks(geometry, cylinders),
    };
    if (format == LAYER_BARE) {
        slots.start = 0;
        slots.size = track_bytes(geometry);
    }
    if (format == LAYER_BARE && geometry_is_fixed_block(geometry)) {
        slots.missing = (size_t)(slots.count * GROUP_BLOCKS - cylinders) * FIXED_BLOCK_SIZE;
    }
    return slots;
}

bool track_is_empty(const struct disk_geometry *geometry, unsigned track, uint8_t *image)
{
    if (geometry_is_bare(geometry))
        return bytes_are_zero(track_sectors(geometry, image), track_bytes(geometry));
    uint8_t empty[EMPTY_TRACK_SIZE];
    track_format_empty(empty, sizeof empty, track / geometry->heads, track % geometry->heads);
    return memcmp(image, empty, sizeof empty) == 0;
}

bool track_damaged(const char *path, const struct disk_geometry *geometry, unsigned track,
                   const char *why, struct error *error)
{
    if (geometry_is_fixed_block(geometry))
        return error_set(error, "%s: the group of blocks from %u on is damaged: %s", path,
                         track * GROUP_BLOCKS, why);
    return error_set(error, "%s: cylinder %u head %u is damaged: %s", path, track / geometry->heads,
                     track % geometry->heads, why);
}

static bool damaged(const struct volume *volume, unsigned track, const char *why,
                    struct error *error)
{
    return track_damaged(volume->image.path, volume->geometry, track, why, error);
}

/* The part of the volume that holds the track, or null. */
static struct volume *file_with(struct volume *volume, unsigned track, struct error *error)
{
    if (track >= volume_tracks(volume)) {
        error_format(error, "%s has no cylinder %u", volume->image.path,
                     track / volume->geometry->heads);
        return NULL;
    }
    while (volume->next_file && track >= volume->next_file->first_track)
        volume = volume->next_file;
    return volume;
}

static uint64_t offset_of(const struct volume *volume, unsigned track)
{
    return slot_offset(&volume->slots, track - volume->first_track);
}

/* Fills `latest`. That is kept only of a file which no other process can be writing. */
static bool load(struct volume *volume, unsigned track, struct error *error)
{
    if (volume->latest_valid && volume->latest_track == track)
        return true;
    if (!volume->latest)
        volume->latest = memory_new(1, volume->geometry->track_size);
    bool compressed = volume->format == LAYER_CCKD;
    bool loaded = compressed ? cckd_read_track(volume, track, volume->latest, error)
                             : image_read(&volume->image, offset_of(volume, track), volume->latest,
                                          volume->slots.size, error) >= 0;
    volume->latest_valid = loaded && (compressed || volume->image.writable);
    volume->latest_track = track;
    return loaded;
}

static bool read_slot(struct volume *volume, unsigned track, uint8_t *image, struct error *error)
{
    const struct disk_geometry *geometry = volume->geometry;
    if (!load(volume, track, error))
        return false;
    bool blank = volume->format != LAYER_CCKD && bytes_are_zero(volume->latest, volume->slots.size);
    if (blank && volume->base)
        return volume_read_track(volume->base, track, image, error);
    if (!blank && volume->format != LAYER_BARE) {
        memcpy(image, volume->latest, geometry->track_size);
        return true;
    }
    track_format_empty(image, geometry->track_size, track / geometry->heads,
                       track % geometry->heads);
    if (!blank)
        memcpy(track_sectors(geometry, image), volume->latest, track_bytes(geometry));
    return true;
}

bool volume_read_track(struct volume *volume, unsigned track, uint8_t *image, struct error *error)
{
    struct volume *file = file_with(volume, track, error);
    if (!file)
        return false;
    pthread_mutex_lock(&file->lock);
    bool sound = read_slot(file, track, image, error);
    if (sound && !track_complete(image, file->geometry->track_size))
        sound = damaged(file, track, "its records run off the track", error);
    pthread_mutex_unlock(&file->lock);
    return sound;
}

static bool write_temporary(struct volume *volume, unsigned track, const uint8_t *image,
                            struct error *error)
{
    const struct slots *slots = &volume->slots;
    uint64_t offset = slot_offset(slots, track);
    if (bytes_are_zero(volume->latest, slots->size) &&
        posix_fallocate(volume->image.descriptor, (off_t)offset, (off_t)slots->size) != 0)
        return error_set(error, "no room for temporary disk %s; free some space",
                         volume->image.path);
    return image_write(&volume->image, offset, image, slots->size, error);
}

static bool write_slot(struct volume *volume, unsigned track, const uint8_t *content,
                       struct error *error)
{
    if (!load(volume, track, error))
        return false;
    unsigned slot = track - volume->first_track;
    volume->latest_valid =
        volume->journal ? journal_write(volume->journal, slot, volume->latest, content, error)
                        : write_temporary(volume, track, content, error);
    memcpy(volume->latest, content, slot_size(&volume->slots, slot));
    return volume->latest_valid;
}

static bool write_bare(struct volume *volume, unsigned track, const uint8_t *image,
                       struct error *error)
{
    uint8_t copy[TRACK_MOST_SIZE];
    memcpy(copy, image, volume->geometry->track_size);
    const uint8_t *blocks = track_sectors(volume->geometry, copy);
    return (track > 0 || bare_may_begin(volume->image.path, volume->geometry, blocks, error)) &&
           write_slot(volume, track, blocks, error);
}

bool volume_write_track(struct volume *volume, unsigned track, const uint8_t *image,
                        struct error *error)
{
    struct volume *file = file_with(volume, track, error);
    if (!file)
        return false;
    if (!file->image.writable)
        return error_set(error, "%s is read-only", file->image.path);
    if (track_length(image, file->geometry->track_size) == 0)
        return damaged(file, track, "the records to be written do not fit", error);
    volume_count_write(volume, track);
    pthread_mutex_lock(&file->lock);
    bool sound = (file->format == LAYER_BARE ? write_bare : write_slot)(file, track, image, error);
    pthread_mutex_unlock(&file->lock);
    volume_count_write(volume, track);
    return sound;
}

bool volume_write_blocks(struct volume *volume, unsigned track, uint8_t *image, unsigned first,
                         unsigned count, struct error *error)
{
    if (!geometry_is_fixed_block(volume->geometry))
        return volume_write_track(volume, track, image, error);
    unsigned start = track * GROUP_BLOCKS;
    unsigned from = MAX(first, start);
    unsigned to = MIN(count ? first + count : volume->cylinders, start + GROUP_BLOCKS);
    if (from >= to)
        return true;
    size_t offset = (size_t)(from - start) * FIXED_BLOCK_SIZE;
    uint8_t merged[TRACK_MOST_SIZE];
    pthread_mutex_lock(&volume->merging);
    bool sound = volume_read_track(volume, track, merged, error);
    if (sound) {
        memcpy(group_blocks(merged) + offset, group_blocks(image) + offset,
               (size_t)(to - from) * FIXED_BLOCK_SIZE);
        sound = volume_write_track(volume, track, merged, error);
    }
    pthread_mutex_unlock(&volume->merging);
    return sound;
}

bool volume_erase(struct volume *volume, unsigned first, unsigned count, struct error *error)
{
    const struct disk_geometry *geometry = volume->geometry;
    unsigned track =
        geometry_is_fixed_block(geometry) ? first / GROUP_BLOCKS : first * geometry->heads;
    for (; count > 0 && track < geometry_tracks(geometry, first + count); track++) {
        uint8_t image[TRACK_MOST_SIZE];
        if (volume_read_track(volume, track, image, error) &&
            track_is_empty(geometry, track, image))
            continue;
        track_format_empty(image, geometry->track_size, track / geometry->heads,
                           track % geometry->heads);
        if (!volume_write_blocks(volume, track, image, first, count, error))
            return false;
    }
    return true;
}

bool volume_sync(struct volume *volume, struct error *error)
{
    bool sound = true;
    for (struct volume *file = volume; file; file = file->next_file)
        sound &= !file->journal || journal_sync(file->journal, error);
    return sound;
}

bool volume_has_written(struct volume *volume, unsigned track, bool *written, struct error *error)
{
    struct volume *file = file_with(volume, track, error);
    if (!file)
        return false;
    pthread_mutex_lock(&file->lock);
    bool loaded = load(file, track, error);
    *written = loaded && !bytes_are_zero(file->latest, file->slots.size);
    pthread_mutex_unlock(&file->lock);
    return loaded;
}
