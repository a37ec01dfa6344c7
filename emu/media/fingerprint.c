#include "emu/media/fingerprint.h"

#include <errno.h>
#include <sys/param.h>
#include <unistd.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/layer.h"

enum {
    READ_SIZE = 1 << 16,
};

bool fingerprint_recall(struct fingerprint_note *note, pthread_mutex_t *lock, uint64_t *writes,
                        uint64_t *fingerprint)
{
    pthread_mutex_lock(lock);
    *writes = note->writes;
    *fingerprint = note->fingerprint;
    bool holds = note->valid_until == *writes + 1;
    pthread_mutex_unlock(lock);
    return holds;
}

void fingerprint_keep(struct fingerprint_note *note, pthread_mutex_t *lock, uint64_t writes,
                      uint64_t fingerprint)
{
    pthread_mutex_lock(lock);
    note->valid_until = writes + 1;
    note->fingerprint = fingerprint;
    pthread_mutex_unlock(lock);
}

/* Each step can be undone, so two contents that differ in one word never agree. */
static uint64_t mix(uint64_t sum, uint64_t word)
{
    sum = (sum ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return sum ^ sum >> 32;
}

static uint64_t mix_bytes(uint64_t sum, const uint8_t *bytes, size_t length)
{
    size_t at = 0;
    for (; at + sizeof(uint64_t) <= length; at += sizeof(uint64_t))
        sum = mix(sum, load_le64(bytes + at));
    for (; at < length; at++)
        sum = mix(sum, bytes[at]);
    return mix(sum, length);
}

/* The cylinders, or the groups, that an extent touches. */
static struct extent cylinders_of(const struct volume *volume, struct extent extent)
{
    if (!geometry_is_fixed_block(volume->geometry))
        return extent;
    unsigned first = extent.first / GROUP_BLOCKS;
    unsigned end = geometry_tracks(volume->geometry, extent.first + extent.count);
    return (struct extent){first, end - first};
}

static struct fingerprint_note *note_of(struct volume *volume, unsigned cylinder)
{
    if (!volume->notes) {
        pthread_mutex_lock(&volume->lock);
        if (!volume->notes)
            volume->notes = memory_new(volume_tracks(volume) / volume->geometry->heads,
                                       sizeof(struct fingerprint_note));
        pthread_mutex_unlock(&volume->lock);
    }
    return volume->notes + cylinder;
}

void volume_count_write(struct volume *volume, unsigned track)
{
    note_of(volume, track / volume->geometry->heads)->writes++;
}

uint64_t volume_writes(const struct volume *volume, struct extent extent)
{
    const struct fingerprint_note *notes = volume->notes;
    struct extent cylinders = cylinders_of(volume, extent);
    uint64_t writes = 0;
    for (unsigned i = 0; notes && i < cylinders.count; i++)
        writes += notes[cylinders.first + i].writes;
    return writes;
}

bool volume_track_untouched(const struct volume *volume, unsigned track)
{
    const struct fingerprint_note *notes = volume->notes;
    return !notes || notes[track / volume->geometry->heads].writes == 0;
}

/* True if an overlay's file has a hole for the whole cylinder. */
static bool shows_base(const struct volume *volume, unsigned cylinder)
{
    if (volume->format != LAYER_OVERLAY || !volume->journal)
        return false;
    unsigned heads = volume->geometry->heads;
    uint64_t start = slot_offset(&volume->slots, cylinder * heads);
    off_t data = lseek(volume->image.descriptor, (off_t)start, SEEK_DATA);
    if (data < 0)
        return errno == ENXIO;
    return (uint64_t)data >= slot_offset(&volume->slots, (cylinder + 1) * heads);
}

/* The blocks from `first` to before `end`, within one group. A damaged one has no bytes. */
static uint64_t read_blocks(struct volume *volume, unsigned group, unsigned first, unsigned end)
{
    uint8_t image[TRACK_MOST_SIZE];
    struct error ignored;
    if (!volume_read_track(volume, group, image, &ignored))
        return mix(group, 0);
    return mix_bytes(group, group_blocks(image) + (size_t)first * FIXED_BLOCK_SIZE,
                     (size_t)(end - first) * FIXED_BLOCK_SIZE);
}

static uint64_t read_cylinder(struct volume *volume, unsigned cylinder)
{
    const struct disk_geometry *geometry = volume->geometry;
    if (geometry_is_fixed_block(geometry))
        return read_blocks(volume, cylinder, 0, GROUP_BLOCKS);
    uint8_t image[TRACK_MOST_SIZE];
    struct error ignored;
    uint64_t sum = cylinder;
    for (unsigned head = 0; head < geometry->heads; head++) {
        bool sound = volume_read_track(volume, cylinder * geometry->heads + head, image, &ignored);
        sum = mix_bytes(sum, image, sound ? track_length(image, geometry->track_size) : 0);
    }
    return sum;
}

static uint64_t cylinder_fingerprint(struct volume *volume, unsigned cylinder)
{
    struct fingerprint_note *note = note_of(volume, cylinder);
    uint64_t writes;
    uint64_t fingerprint;
    if (fingerprint_recall(note, &volume->lock, &writes, &fingerprint))
        return fingerprint;

    /* All the overlays on one base share the work of reading it. */
    fingerprint = writes == 0 && shows_base(volume, cylinder)
                      ? cylinder_fingerprint(volume->base, cylinder)
                      : read_cylinder(volume, cylinder);
    fingerprint_keep(note, &volume->lock, writes, fingerprint);
    return fingerprint;
}

/* A minidisk may share its first and last group with a neighbour. */
static uint64_t group_fingerprint(struct volume *volume, unsigned group, struct extent extent)
{
    unsigned start = group * GROUP_BLOCKS;
    unsigned first = MAX(extent.first, start) - start;
    unsigned end = MIN(extent.first + extent.count - start, GROUP_BLOCKS);
    return end - first == GROUP_BLOCKS ? cylinder_fingerprint(volume, group)
                                       : read_blocks(volume, group, first, end);
}

uint64_t volume_fingerprint(struct volume *volume, struct extent extent)
{
    struct extent cylinders = cylinders_of(volume, extent);
    bool in_blocks = geometry_is_fixed_block(volume->geometry);
    uint64_t sum = 0;
    for (unsigned at = cylinders.first; at < cylinders.first + cylinders.count; at++)
        sum = mix(sum, in_blocks ? group_fingerprint(volume, at, extent)
                                 : cylinder_fingerprint(volume, at));
    return sum;
}

uint64_t image_fingerprint(const struct image *image)
{
    uint8_t *bytes = memory_resize(NULL, READ_SIZE, 1);
    struct error ignored;
    uint64_t sum = 0;
    long got = READ_SIZE;
    for (uint64_t offset = 0; got == READ_SIZE; offset += READ_SIZE) {
        got = image_read(image, offset, bytes, READ_SIZE, &ignored);
        sum = mix_bytes(sum, bytes, got > 0 ? (size_t)got : 0);
    }
    memory_free(bytes);
    return sum;
}
