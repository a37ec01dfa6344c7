/*
 * A disk volume, read and written a whole track at a time: a CKD or CCKD image, an overlay on
 * another volume, or a temporary one. The format is told from the content.
 *
 * Any number of threads may use one volume. Open each image once and share it: a second writer is
 * refused, even within the process. A write that has returned survives the death of the process;
 * after volume_sync it survives a power cut too, and no track is ever left torn.
 */
#pragma once

#include "emu/base/buffer.h"
#include "emu/media/geometry.h"

struct volume;

enum {
    VOLUME_MOST_CYLINDERS = 2000,
    VOLUME_MOST_LAYERS = 8, /* overlays on overlays */
    VOLSER_LENGTH = 6,
};

/* A CCKD image is only read: what is written to it goes to an overlay beside it, PATH.writes. */
struct volume *volume_open(const char *path, bool writable, struct error *error);

/* Reports, in bytes, how far the work on a file has come. It may always be null. */
typedef void volume_watcher(const char *path, size_t before, size_t done, size_t all);

struct volume_plan {
    const struct disk_geometry *geometry;
    unsigned cylinders; /* 0 for the whole pack, spare cylinders included */
    const char *volser; /* for a VOL1 label; null for none */
    bool filled;        /* every track is written out, as other emulators need; else sparse */
    volume_watcher *watcher;
};

/* Creates a CKD image, which must not exist, and opens it for writing. */
struct volume *volume_create(const char *path, const struct volume_plan *plan, struct error *error);

/* A lasting copy-on-write view of `base`, which it retains. The file is created if need be. */
struct volume *volume_overlay(struct volume *base, const char *path, struct error *error);

/* Empty, or a view of `base`; gone with the last reference. They take room in $TMPDIR. */
struct volume *volume_temporary(const struct volume_plan *plan, struct error *error);
struct volume *volume_temporary_overlay(struct volume *base, struct error *error);

/* Both accept null. The last release syncs and closes, and so may block. */
struct volume *volume_retain(struct volume *volume);
void volume_release(struct volume *volume);

const struct disk_geometry *volume_geometry(const struct volume *volume);
unsigned volume_cylinders(const struct volume *volume);
bool volume_writable(const struct volume *volume);
const char *volume_path(const struct volume *volume);

/*
 * A track's number is cylinder * heads + head, and `image` holds the geometry's track_size bytes.
 * What is read has a sound track_length. A failed write leaves the track as it was.
 */
bool volume_read_track(struct volume *volume, unsigned track, uint8_t *image, struct error *error);
bool volume_write_track(struct volume *volume, unsigned track, const uint8_t *image,
                        struct error *error);

/* To be called about once a second. It blocks its caller, and costs nothing on an idle volume. */
bool volume_sync(struct volume *volume, struct error *error);

/* The serial number in the VOL1 label of that cylinder, without trailing blanks, if it has one. */
bool volume_label(struct volume *volume, unsigned cylinder, char volser[VOLSER_LENGTH + 1]);

/* Appends lines for a user. It reads every track, and fails at the first that is damaged. */
bool volume_describe(struct volume *volume, struct buffer *out, volume_watcher *watcher,
                     struct error *error);

/* Copies it all into a new, filled CKD image. */
bool volume_flatten(struct volume *volume, const char *path, volume_watcher *watcher,
                    struct error *error);
