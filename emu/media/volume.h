/*
 * A disk volume, read and written a whole track at a time: a CKD or FBA image, plain or
 * compressed, a plain image of sectors, an overlay on another volume, or a temporary one. The
 * format is told from the content.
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
    VOLUME_MOST_LAYERS = 8, /* overlays on overlays */
    VOLUME_MOST_SHADOWS = 8,
    VOLSER_LENGTH = 6,
};

struct volume_access {
    bool writable;
    const struct disk_geometry *drive; /* tells what a file with no header is; or null */
    const char *shadows; /* the name of its shadow files, as after Hercules's sf=; or null */
};

/*
 * A compressed image and its shadow files are only read. What is written goes to an overlay beside
 * the last of them, FILE.writes.
 */
struct volume *volume_open_as(const char *path, const struct volume_access *access,
                              struct error *error);
struct volume *volume_open(const char *path, bool writable, struct error *error);

/* Reports, in bytes, how far the work on a file has come. It may always be null. */
typedef void volume_watcher(const char *path, size_t before, size_t done, size_t all);

enum volume_format {
    VOLUME_PLAIN,
    VOLUME_COMPRESSED,
    VOLUME_COMPRESSED_64, /* which may be larger than 4G, and which Hercules 3 cannot open */
};

struct volume_plan {
    const struct disk_geometry *geometry;
    unsigned cylinders; /* 0 for the whole pack, spare cylinders included */
    const char *volser; /* for a VOL1 label; null for none */
    bool filled;        /* every track is written out, as other emulators need; else sparse */
    enum volume_format format;
    volume_watcher *watcher;
};

/* Creates an image, which must not exist, and opens it: for writing, if it is plain. */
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
unsigned volume_tracks(const struct volume *volume);
bool volume_has_shadows(const struct volume *volume);
bool volume_writable(const struct volume *volume);
const char *volume_path(const struct volume *volume);

/*
 * A track's number is cylinder * heads + head, and `image` holds the geometry's track_size bytes.
 * What is read has a sound track_length. A failed write leaves the track as it was.
 */
bool volume_read_track(struct volume *volume, unsigned track, uint8_t *image, struct error *error);
bool volume_write_track(struct volume *volume, unsigned track, const uint8_t *image,
                        struct error *error);

/*
 * Like volume_write_track, but of an FBA disk it writes only the blocks of the group that are among
 * `count` (0 for all the rest) from block `first` of the volume. The others may be another user's.
 */
bool volume_write_blocks(struct volume *volume, unsigned track, uint8_t *image, unsigned first,
                         unsigned count, struct error *error);

/* Makes these cylinders as they were when new. It writes only those that are not so already. */
bool volume_erase(struct volume *volume, unsigned first, unsigned count, struct error *error);

/* To be called about once a second. It blocks its caller, and costs nothing on an idle volume. */
bool volume_sync(struct volume *volume, struct error *error);

/* The serial number in the VOL1 label of that cylinder, without trailing blanks, if it has one. */
bool volume_label(struct volume *volume, unsigned cylinder, char volser[VOLSER_LENGTH + 1]);

/* Appends lines for a user. It reads every track, and fails at the first that is damaged. */
bool volume_describe(struct volume *volume, struct buffer *out, volume_watcher *watcher,
                     struct error *error);

/* Copies it all into one new image, with every track filled. */
bool volume_flatten(struct volume *volume, const char *path, enum volume_format format,
                    volume_watcher *watcher, struct error *error);

/*
 * Moves what was written to a compressed image into its next shadow file, where Hercules finds it.
 * Appends that file's name to `made`.
 */
bool volume_make_shadow(const char *path, const char *shadows, struct buffer *made,
                        struct error *error);
