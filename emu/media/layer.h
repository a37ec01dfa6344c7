/* The inside of a volume, and the formats that it can have. Private to this folder. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "emu/media/journal.h"
#include "emu/media/volume.h"

enum layer_format {
    LAYER_CKD,
    LAYER_CCKD,
    LAYER_OVERLAY,
};

enum {
    CKD_HEADER_SIZE = 512,
    CKD_MAGIC_SIZE = 8,
};

struct volume {
    atomic_size_t references;
    enum layer_format format;
    const struct disk_geometry *geometry;
    unsigned cylinders;
    struct image image;
    struct slots slots;      /* all but CCKD. A slot of zeros has never been written */
    struct journal *journal; /* null if read-only or temporary */
    struct volume *base;     /* overlays */
    bool big_endian;         /* CCKD: the order of its tables */
    uint8_t null_format;     /* CCKD: what a track that is in no table holds */

    pthread_mutex_t lock; /* held for each read and write */
    uint8_t *latest;      /* what this layer has for one track; null until needed */
    bool latest_valid;
    unsigned latest_track;
};

static inline unsigned volume_tracks(const struct volume *volume)
{
    return volume->cylinders * volume->geometry->heads;
}

static inline void watcher_tell(volume_watcher *watcher, const char *path,
                                const struct disk_geometry *geometry, unsigned track,
                                unsigned tracks)
{
    size_t size = geometry->track_size;
    if (watcher)
        watcher(path, track * size, (track + 1) * size, tracks * size);
}

/* Each takes a volume whose image is open, and sets its geometry and cylinders. */
bool ckd_read_header(struct volume *volume, const uint8_t header[CKD_HEADER_SIZE],
                     struct error *error);
bool cckd_read_header(struct volume *volume, struct error *error);
bool overlay_read_header(struct volume *volume, struct buffer *base_path, struct error *error);

void ckd_make_header(const struct disk_geometry *geometry, uint8_t header[CKD_HEADER_SIZE]);
bool cckd_read_track(const struct volume *volume, unsigned track, uint8_t *image,
                     struct error *error);

enum {
    OVERLAY_HEADER_SIZE = 4096,
};

bool overlay_has_magic(const uint8_t *header);
bool overlay_write_header(const struct volume *volume, struct error *error);

/* Makes the message "PATH: cylinder C head H is damaged: WHY", and returns false. */
bool volume_damaged(const struct volume *volume, unsigned track, const char *why,
                    struct error *error);

/* The tracks of a new image, which are those of `source` or else empty. */
bool ckd_write_file(const char *path, const struct volume_plan *plan, struct volume *source,
                    struct error *error);

/* Track 0 of a labelled volume. */
void ckd_format_label(const struct disk_geometry *geometry, const char *volser, uint8_t *image);
