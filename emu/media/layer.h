/* The inside of a volume, and the formats that it can have. Private to this folder. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "emu/media/journal.h"
#include "emu/media/volume.h"

enum layer_format {
    LAYER_CKD, /* a slot holds a track's image. Every temporary disk is one, too */
    LAYER_CCKD,
    LAYER_OVERLAY,
    LAYER_BARE, /* a slot holds a group's blocks, or a track's sectors, and nothing else */
};

enum {
    CKD_HEADER_SIZE = 512,
    CKD_MAGIC_SIZE = 8,
    CKD_MOST_FILES = 27,
    OVERLAY_HEADER_SIZE = 4096,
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
    struct cckd *cckd;       /* CCKD */
    uint32_t shadow_stamp;   /* cckd_stamp of the shadow files in or under it; 0 if none */

    /* A plain CKD image can be several files, each with a volume of its own. */
    struct volume *next_file;
    unsigned first_track; /* the one in this file's first slot */

    pthread_mutex_t merging; /* held, before `lock`, while part of a group is replaced */
    pthread_mutex_t lock;    /* held for each read and write */
    uint8_t *latest;         /* what this layer has for one track; null until needed */
    bool latest_valid;
    unsigned latest_track;

    struct fingerprint_note *_Atomic notes; /* for each cylinder or group; null until needed */
};

static inline void watcher_tell(volume_watcher *watcher, const char *path,
                                const struct disk_geometry *geometry, unsigned track,
                                unsigned tracks)
{
    size_t size = geometry->track_size;
    if (watcher)
        watcher(path, track * size, (track + 1) * size, tracks * size);
}

static inline bool bytes_are_zero(const uint8_t *bytes, size_t size)
{
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0;
}

/* Where a file of this format keeps its tracks. The caller fills in the image. */
struct slots slots_of(enum layer_format format, const struct disk_geometry *geometry,
                      unsigned cylinders);

/* What the first 8 bytes of one of Hercules's images say: CKD_P370, FBA_C064 and so on. */
struct image_kind {
    bool fixed_block;
    enum {
        KIND_PLAIN = 'P',
        KIND_COMPRESSED = 'C',
        KIND_SHADOW = 'S',
    } role;
    bool wide; /* its offsets have 64 bits */
};

/* False if they say no such thing. */
bool image_kind_of(const uint8_t *header, struct image_kind *kind);
void image_make_header(const struct image_kind *kind, const struct disk_geometry *geometry,
                       uint8_t header[CKD_HEADER_SIZE]);

/* A model with the tracks that a CKD or CCKD image's header describes, or null. */
const struct disk_geometry *ckd_geometry(const char *path, const uint8_t header[CKD_HEADER_SIZE],
                                         struct error *error);

/*
 * Each takes a volume whose image is open, and sets its geometry and cylinders. For CKD those are
 * of this file, which must be number `file` of its volume; `last` tells if no other follows.
 */
bool ckd_read_header(struct volume *volume, const uint8_t header[CKD_HEADER_SIZE], unsigned file,
                     bool *last, struct error *error);
bool bare_measure(struct volume *volume, const struct disk_geometry *drive, struct error *error);

/* False if a file with so many cylinders is too large for the volume's geometry. */
bool volume_within_limit(const struct volume *volume, uint64_t cylinders, struct error *error);

/* The drive for which a file with no header is meant, by its name, label or size; or null. */
const struct disk_geometry *bare_likely_drive(const struct image *image);

/* False if a bare image that began so would be taken for another kind of file. */
bool bare_may_begin(const char *path, const struct disk_geometry *geometry, const uint8_t *block,
                    struct error *error);

/*
 * The name of one in a series of files, for memory_free. The number replaces the character before
 * the first or the last period in the name, or else the last character.
 */
char *series_name(const char *pattern, unsigned number, bool last_period);

/* What an overlay's header says of its base. */
struct overlay_base {
    uint8_t code;
    unsigned cylinders;
    uint32_t shadow_stamp;
    struct buffer path;
    struct buffer shadows; /* empty if there are none */
};

bool overlay_has_magic(const uint8_t *header);
bool overlay_read_header(const struct image *image, struct overlay_base *base, struct error *error);
void overlay_base_free(struct overlay_base *base);
bool overlay_write_header(const struct volume *volume, struct error *error);

/* Whether the image is that of a new volume's track. */
bool track_is_empty(const struct disk_geometry *geometry, unsigned track, uint8_t *image);

/* Makes the message "PATH: cylinder C head H is damaged: WHY", and returns false. */
bool track_damaged(const char *path, const struct disk_geometry *geometry, unsigned track,
                   const char *why, struct error *error);

/* Whether an overlay, or a plain CKD image, has ever been given this track. */
bool volume_has_written(struct volume *volume, unsigned track, bool *written, struct error *error);

/* What a new image is to hold. */
struct draft {
    struct image file;
    const char *path; /* its name once it is whole */
    const struct volume_plan *plan;
    struct volume *source; /* null for an empty volume */
    bool shadow;           /* it takes only the tracks that the source, an overlay, has itself */
};

/* Fills in `file` and writes it. No crash leaves half of an image under `path`. */
bool draft_publish(struct draft *draft, struct error *error);
bool draft_track(const struct draft *draft, unsigned track, uint8_t *image, struct error *error);

/* Track 0 of a labelled volume. */
void label_format(const struct disk_geometry *geometry, const char *volser, uint8_t *image);

/* Whether the file's second block is the label of an FBA disk. */
bool label_is_in_blocks(const struct image *image);
