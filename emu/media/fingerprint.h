/*
 * Tells whether a disk or a tape has been written. A count of writes is cheap, and holds while the
 * image is open. A fingerprint follows from the content alone, so it holds across a restart, a
 * power cut and a copy. It guards against accidents, not against forgery. Any thread may call.
 */
#pragma once

#include <pthread.h>

#include "emu/media/tape.h"
#include "emu/media/volume.h"

/* In cylinders, or on an FBA disk in blocks. */
struct extent {
    unsigned first;
    unsigned count;
};

/* These never block. Only a change of the count has a meaning. */
uint64_t volume_writes(const struct volume *volume, struct extent extent);
bool volume_track_untouched(const struct volume *volume, unsigned track); /* since its opening */
uint64_t tape_writes(const struct tape *tape);

/* These block, to read whatever was written since they were last asked. */
uint64_t volume_fingerprint(struct volume *volume, struct extent extent);
uint64_t tape_fingerprint(struct tape *tape);

/* For this folder. */

struct image;

/* A fingerprint, which holds until the next write. */
struct fingerprint_note {
    _Atomic uint64_t writes;
    uint64_t valid_until; /* it holds while `writes` is one less than this */
    uint64_t fingerprint;
};

/*
 * `lock` guards all but the count of writes. The first gives that count, and the fingerprint if it
 * still holds. If not, read the medium without the lock, and keep what was found.
 */
bool fingerprint_recall(struct fingerprint_note *note, pthread_mutex_t *lock, uint64_t *writes,
                        uint64_t *fingerprint);
void fingerprint_keep(struct fingerprint_note *note, pthread_mutex_t *lock, uint64_t writes,
                      uint64_t fingerprint);

/* Both before and after the track is written, so that no reading between the two is trusted. */
void volume_count_write(struct volume *volume, unsigned track);

uint64_t image_fingerprint(const struct image *image);
