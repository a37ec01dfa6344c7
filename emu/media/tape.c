#include <pthread.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/media/fingerprint.h"
#include "emu/media/reel.h"

enum {
    WINDOW_SIZE = 16384,
    BLOCKS_TO_INSPECT = 8,
    ROOM_PAST_THE_SPOT = 1 << 18, /* for the block in hand, and trailer labels */
};

#define DEFAULT_CAPACITY (UINT64_C(1) << 32)

struct tape {
    atomic_bool unsynced;
    struct image image;
    const struct reel_format *format;

    pthread_mutex_t lock; /* held for each movement */
    uint64_t capacity;
    struct reel_window window;
    struct error fault;

    struct fingerprint_note note;
};

enum tape_result reel_damaged(const struct reel_access *access, uint64_t offset, const char *why)
{
    error_format(access->error, "%s is damaged at byte %llu: %s", access->image->path,
                 (unsigned long long)offset, why);
    return TAPE_DAMAGED;
}

static bool window_holds(const struct reel_window *window, uint64_t offset, size_t length)
{
    return offset >= window->start && offset + length <= window->start + window->bytes.length;
}

/* When the tape moves backwards, half of the new window lies behind. */
static void move_window(const struct reel_access *access, uint64_t offset)
{
    struct reel_window *window = access->window;
    uint64_t behind = offset < window->start ? WINDOW_SIZE / 2 : 0;
    window->start = offset > behind ? offset - behind : 0;
    buffer_truncate(&window->bytes, 0);
    long got = image_read(access->image, window->start, buffer_extend(&window->bytes, WINDOW_SIZE),
                          WINDOW_SIZE, access->error);
    buffer_truncate(&window->bytes, got > 0 ? (size_t)got : 0);
}

enum tape_result reel_fetch(const struct reel_access *access, uint64_t offset, void *bytes,
                            size_t length)
{
    const struct reel_window *window = access->window;
    if (length == 0)
        return TAPE_DONE;
    if (window && length <= WINDOW_SIZE / 2 && !window_holds(window, offset, length))
        move_window(access, offset);
    if (window && window_holds(window, offset, length)) {
        memcpy(bytes, window->bytes.data + (offset - window->start), length);
        return TAPE_DONE;
    }
    long got = image_read(access->image, offset, bytes, length, access->error);
    if (got < 0)
        return TAPE_FAILED;
    if ((size_t)got == length)
        return TAPE_DONE;
    return got == 0 ? TAPE_BLANK : reel_damaged(access, offset, "the file ends within a block");
}

enum tape_result reel_fetch_data(const struct reel_access *access, uint64_t offset, size_t length)
{
    if (access->block->length + length > TAPE_MOST_BLOCK)
        return reel_damaged(access, offset, "the block is longer than 65535 bytes");
    enum tape_result result =
        reel_fetch(access, offset, buffer_extend(access->block, length), length);
    return result == TAPE_BLANK ? reel_damaged(access, offset, "the file ends within a block")
                                : result;
}

/* How well the start of the image reads in a format. A block proves more than a mark. */
static unsigned evidence_for(const struct reel_format *format, const struct image *image)
{
    struct buffer block = {0};
    struct error ignored;
    struct reel_access access = {.image = image, .block = &block, .error = &ignored};
    unsigned evidence = 0;
    for (size_t i = 0; i < BLOCKS_TO_INSPECT; i++) {
        uint64_t before = access.position;
        buffer_truncate(&block, 0);
        enum tape_result result = format->read(&access);
        evidence += result == TAPE_BLANK;
        if (access.position == before)
            break;
        evidence += result == TAPE_MARK ? 2 : 4;
    }
    buffer_free(&block);
    return evidence;
}

static bool has_suffix(const char *path, const struct reel_format *format)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, format->suffix) == 0;
}

static const struct reel_format *tell_format(const struct image *image)
{
    unsigned aws = evidence_for(&aws_format, image);
    unsigned tap = evidence_for(&tap_format, image);
    if (aws == 0 && tap == 0)
        return NULL;
    if (tap > aws || (tap == aws && has_suffix(image->path, &tap_format)))
        return &tap_format;
    return aws_is_compressed(image) || has_suffix(image->path, &het_format) ? &het_format
                                                                            : &aws_format;
}

struct tape *tape_open(const char *path, bool writable, struct error *error)
{
    const char *dot = strrchr(path, '.');
    if (dot && strcasecmp(dot, ".fkt") == 0 && access(path, F_OK) != 0) {
        error_format(error, "%s would be a FakeTape, which is not supported; name it .aws", path);
        return NULL;
    }
    struct image image;
    if (!image_open(&image, path, writable ? IMAGE_WRITE_OR_CREATE : IMAGE_READ, error))
        return NULL;
    const struct reel_format *format = tell_format(&image);
    if (!format) {
        if (image_is_unpacked(&image, error))
            error_format(
                error,
                "%s is not a tape image, or is damaged: byte 0 starts no whole AWS, HET or "
                "TAP block",
                path);
        image_close(&image);
        return NULL;
    }
    struct tape *tape = memory_new(1, sizeof *tape);
    tape->image = image;
    tape->format = format;
    tape->capacity = DEFAULT_CAPACITY;
    pthread_mutex_init(&tape->lock, NULL);
    return tape;
}

void tape_close(struct tape *tape)
{
    if (!tape)
        return;
    struct error ignored;
    tape_sync(tape, &ignored);
    image_close(&tape->image);
    buffer_free(&tape->window.bytes);
    pthread_mutex_destroy(&tape->lock);
    memory_free(tape);
}

bool tape_writable(const struct tape *tape)
{
    return tape->image.writable;
}

const char *tape_path(const struct tape *tape)
{
    return tape->image.path;
}

const char *tape_format_name(const struct tape *tape)
{
    return tape->format->name;
}

void tape_set_capacity(struct tape *tape, uint64_t bytes)
{
    pthread_mutex_lock(&tape->lock);
    tape->capacity = bytes;
    pthread_mutex_unlock(&tape->lock);
}

/* The old rest goes first, so that no crash leaves new blocks followed by old ones. */
static bool replace_rest(struct tape *tape, uint64_t offset, const uint8_t *bytes, size_t length,
                         struct error *error)
{
    const struct image *image = &tape->image;
    uint64_t size = image_size(image);
    if (!image->writable)
        return error_set(error, "%s is read-only", image->path);
    if (offset > size)
        return error_set(error, "%s has become shorter than the drive's position", image->path);
    struct error ignored;
    tape->note.writes++;
    bool written = (offset == size || image_resize(image, offset, error)) &&
                   image_write(image, offset, bytes, length, error);
    if (!written)
        image_resize(image, offset, &ignored);
    buffer_truncate(&tape->window.bytes, 0);
    atomic_store(&tape->unsynced, true);
    return written;
}

static enum tape_result record(struct tape *tape, enum tape_motion motion,
                               struct reel_access *access)
{
    static const struct buffer mark = {0};
    uint64_t offset = position_offset(access->position);
    if (offset > ROOM_PAST_THE_SPOT && offset - ROOM_PAST_THE_SPOT > tape->capacity) {
        error_format(access->error, "%s is full", tape->image.path);
        return TAPE_FAILED;
    }
    if (motion == TAPE_WRITE && access->block->length > TAPE_MOST_BLOCK) {
        error_format(access->error, "%s takes no block over %d bytes", tape->image.path,
                     TAPE_MOST_BLOCK);
        return TAPE_FAILED;
    }
    struct buffer bytes = {0};
    uint64_t after = access->position;
    if (motion == TAPE_WRITE_MARK)
        after = tape->format->encode(after, &mark, &bytes);
    else if (motion == TAPE_WRITE && access->block->length > 0)
        after = tape->format->encode(after, access->block, &bytes);
    bool written = replace_rest(tape, offset, bytes.data, bytes.length, access->error);
    buffer_free(&bytes);
    if (!written)
        return TAPE_FAILED;
    access->position = after;
    return position_offset(after) > tape->capacity ? TAPE_END_WARNING : TAPE_DONE;
}

static enum tape_result play(const struct tape *tape, enum tape_motion motion,
                             struct reel_access *access)
{
    buffer_truncate(access->block, 0);
    if (motion == TAPE_READ_BACKWARD && access->position == TAPE_LOAD_POINT)
        return TAPE_AT_LOAD_POINT;
    if (access->position == TAPE_LOAD_POINT) /* another process may have written the reel anew */
        buffer_truncate(&access->window->bytes, 0);
    enum tape_result result =
        (motion == TAPE_READ ? tape->format->read : tape->format->read_backward)(access);
    if (result != TAPE_DONE)
        buffer_truncate(access->block, 0);
    return result;
}

enum tape_result tape_move(struct tape *tape, enum tape_motion motion, uint64_t *position,
                           struct buffer *block)
{
    struct error error;
    struct reel_access access = {
        .image = &tape->image,
        .window = &tape->window,
        .position = *position,
        .block = block,
        .error = &error,
    };
    bool reads = motion == TAPE_READ || motion == TAPE_READ_BACKWARD;
    pthread_mutex_lock(&tape->lock);
    enum tape_result result = reads ? play(tape, motion, &access) : record(tape, motion, &access);
    if (result == TAPE_DAMAGED || result == TAPE_FAILED)
        tape->fault = error;
    pthread_mutex_unlock(&tape->lock);
    *position = access.position;
    return result;
}

bool tape_sync(struct tape *tape, struct error *error)
{
    return !atomic_exchange(&tape->unsynced, false) || image_sync(&tape->image, error);
}

uint64_t tape_writes(const struct tape *tape)
{
    return tape->note.writes;
}

uint64_t tape_fingerprint(struct tape *tape)
{
    uint64_t writes;
    uint64_t fingerprint;
    if (fingerprint_recall(&tape->note, &tape->lock, &writes, &fingerprint))
        return fingerprint;
    fingerprint = image_fingerprint(&tape->image);
    fingerprint_keep(&tape->note, &tape->lock, writes, fingerprint);
    return fingerprint;
}

bool tape_take_fault(struct tape *tape, struct error *fault)
{
    pthread_mutex_lock(&tape->lock);
    *fault = tape->fault;
    tape->fault.message[0] = '\0';
    pthread_mutex_unlock(&tape->lock);
    return fault->message[0] != '\0';
}

struct blob *tape_save_rest(struct tape *tape, uint64_t position, size_t most)
{
    uint64_t offset = position_offset(position);
    uint64_t size = image_size(&tape->image);
    if (offset > size || size - offset > most)
        return NULL;
    size_t length = (size_t)(size - offset);
    struct buffer bytes = {0};
    struct error ignored;
    long got = image_read(&tape->image, offset, buffer_extend(&bytes, length), length, &ignored);
    struct blob *rest = got >= 0 ? blob_new(bytes.data, length) : NULL;
    buffer_free(&bytes);
    return rest;
}

bool tape_restore_rest(struct tape *tape, uint64_t position, const struct blob *rest)
{
    pthread_mutex_lock(&tape->lock);
    bool restored =
        replace_rest(tape, position_offset(position), rest->data, rest->length, &tape->fault);
    pthread_mutex_unlock(&tape->lock);
    return restored;
}
