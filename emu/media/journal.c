#include "emu/media/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/geometry.h"

enum {
    HEADER_SIZE = 24,

    RECORD_CHECKSUM = 0,
    RECORD_TRACK = 4,
    RECORD_START = 8,
    RECORD_LENGTH = 10,
    RECORD_ZEROS = 12,
    RECORD_CONTENT = 14,

    GRAIN = 64,
    STRIDE = 16 * GRAIN,
    LEAST_BATCH = 4, /* tracks covered by one wait for the disk */
    MOST_BATCH = 256,
    MOST_BATCH_SIZE = 5 << 20,
    WINDOW_STEP = 16 << 20, /* a mapping starts at a multiple of this */
    WINDOW_SIZE = WINDOW_STEP + (1 << 16),
    MOST_SIZE = 64 << 20,
    MOST_RECOVERED = 2 * MOST_SIZE,
    STALE_SECONDS = 60,
};

static const struct file_format journal_format = {"ESPJOURN", 1, "disk journal"};

enum track_state {
    TRACK_AT_REST,
    TRACK_COVERED,  /* the journal durably holds a whole version */
    TRACK_RESERVED, /* and the host has set room aside for its slot */
};

/* Bytes from `start` in a slot, and then so many zeros. */
struct piece {
    size_t start;
    size_t length;
    size_t zeros;
};

struct journal {
    struct slots slots;
    struct image file;
    pthread_mutex_t lock;
    uint64_t size;
    uint64_t writes;
    uint64_t synced_writes;
    uint8_t *states;  /* an enum track_state for each; null while all are at rest */
    uint8_t *mapping; /* of a window on the image, or null */
    uint64_t mapping_start;
    unsigned batch;
    unsigned batch_end;
};

static char *journal_path(const char *image_path)
{
    char *real = file_real_path(image_path);
    struct buffer path = {0};
    buffer_printf(&path, "%s.journal", real ? real : image_path);
    memory_free(real);
    return buffer_take(&path);
}

bool journal_is_pending(const char *image_path)
{
    char *path = journal_path(image_path);
    struct stat status;
    bool pending = stat(path, &status) == 0 && status.st_size > 0;
    memory_free(path);
    return pending;
}

static void add_header(const struct slots *slots, struct buffer *out)
{
    file_begin(&journal_format, out);
    store_be32(buffer_extend(out, 4), (uint32_t)slots->size);
    store_be32(buffer_extend(out, 4), slots->count);
    file_seal(out);
}

static uint32_t record_checksum(const uint8_t *record, size_t length)
{
    return (uint32_t)crc32_z(0, record + RECORD_TRACK, RECORD_CONTENT - RECORD_TRACK + length);
}

static void add_record(struct buffer *out, unsigned track, const uint8_t *slot, struct piece piece)
{
    uint8_t *record = buffer_extend(out, RECORD_CONTENT + piece.length);
    store_be32(record + RECORD_TRACK, track);
    store_be16(record + RECORD_START, (uint16_t)piece.start);
    store_be16(record + RECORD_LENGTH, (uint16_t)piece.length);
    store_be16(record + RECORD_ZEROS, (uint16_t)piece.zeros);
    memcpy(record + RECORD_CONTENT, slot + piece.start, piece.length);
    store_be32(record + RECORD_CHECKSUM, record_checksum(record, piece.length));
}

static struct piece piece_of(const uint8_t *record)
{
    return (struct piece){
        .start = load_be16(record + RECORD_START),
        .length = load_be16(record + RECORD_LENGTH),
        .zeros = load_be16(record + RECORD_ZEROS),
    };
}

/* Recovery. */

/* An image that changed long after its journal was replaced, or used by another program. */
static bool is_stale(const struct journal *journal)
{
    struct stat image;
    struct stat file;
    return fstat(journal->slots.image->descriptor, &image) == 0 &&
           fstat(journal->file.descriptor, &file) == 0 &&
           image.st_mtime > file.st_mtime + STALE_SECONDS;
}

/* Null at the first record that is not whole, which is where the crash came. */
static const uint8_t *take_record(const struct slots *slots, struct reader *in)
{
    const uint8_t *record = reader_take(in, RECORD_CONTENT);
    if (!record)
        return NULL;
    struct piece piece = piece_of(record);
    bool whole = reader_take(in, piece.length) && load_be32(record + RECORD_TRACK) < slots->count &&
                 piece.start + piece.length + piece.zeros <= slots->size &&
                 record_checksum(record, piece.length) == load_be32(record + RECORD_CHECKSUM);
    return whole ? record : NULL;
}

static int by_track_and_age(const void *a, const void *b)
{
    const uint8_t *one = *(const uint8_t *const *)a;
    const uint8_t *other = *(const uint8_t *const *)b;
    int order = memcmp(one + RECORD_TRACK, other + RECORD_TRACK, sizeof(uint32_t));
    return order != 0 ? order : (one > other) - (one < other);
}

/* Applies one track's records, and moves past them. It skips the write if nothing changes. */
static bool restore_track(const struct slots *slots, const uint8_t *const *records, size_t count,
                          size_t *next, struct error *error)
{
    uint8_t present[TRACK_MOST_SIZE];
    uint8_t content[TRACK_MOST_SIZE];
    unsigned track = load_be32(records[*next] + RECORD_TRACK);
    uint64_t offset = slot_offset(slots, track);
    if (image_read(slots->image, offset, present, slots->size, error) < 0)
        return false;
    memcpy(content, present, slots->size);
    for (; *next < count && load_be32(records[*next] + RECORD_TRACK) == track; ++*next) {
        struct piece piece = piece_of(records[*next]);
        memcpy(content + piece.start, records[*next] + RECORD_CONTENT, piece.length);
        memset(content + piece.start + piece.length, 0, piece.zeros);
    }
    return memcmp(present, content, slots->size) == 0 ||
           image_write(slots->image, offset, content, slot_size(slots, track), error);
}

static bool replay_records(struct journal *journal, struct error *error)
{
    size_t size = (size_t)MIN(journal->size, MOST_RECOVERED);
    uint8_t *all = memory_new(size + 1, 1);
    bool sound = image_read(&journal->file, 0, all, size, error) >= 0;
    struct reader in = reader_over(all, size);
    reader_take(&in, HEADER_SIZE);

    const uint8_t **records = NULL;
    size_t count = 0;
    size_t capacity = 0;
    for (const uint8_t *record; sound && (record = take_record(&journal->slots, &in));) {
        records = memory_grow(records, count, &capacity, sizeof *records);
        records[count++] = record;
    }
    if (count > 0)
        qsort(records, count, sizeof *records, by_track_and_age);
    for (size_t next = 0; sound && next < count;)
        sound = restore_track(&journal->slots, records, count, &next, error);
    memory_free(records);
    memory_free(all);
    return sound;
}

static bool recover(struct journal *journal, struct error *error)
{
    uint8_t header[HEADER_SIZE];
    if (image_read(&journal->file, 0, header, sizeof header, error) < 0)
        return false;
    struct reader in = reader_over(header, sizeof header);
    uint32_t version = 0;
    if (!file_unseal(&journal_format, &in, &version, error)) {
        error_prefix(error, "%s", journal->file.path);
        return version <= journal_format.version; /* no write in place precedes a whole header */
    }
    bool fits = reader_big_endian(&in, 4) == journal->slots.size &&
                reader_big_endian(&in, 4) == journal->slots.count;
    return !fits || is_stale(journal) || replay_records(journal, error);
}

static void unmap(struct journal *journal)
{
    if (journal->mapping)
        munmap(journal->mapping, WINDOW_SIZE);
    journal->mapping = NULL;
}

/* Once the image itself is durable, the journal has nothing to add. */
static bool empty_journal(struct journal *journal, struct error *error)
{
    if (journal->size == 0)
        return true;
    if (!image_sync(journal->slots.image, error) || !image_resize(&journal->file, 0, error))
        return false;
    journal->size = 0;
    memory_free(journal->states);
    journal->states = NULL;
    unmap(journal);
    return image_sync(&journal->file, error);
}

static void journal_free(struct journal *journal)
{
    image_close(&journal->file);
    pthread_mutex_destroy(&journal->lock);
    unmap(journal);
    memory_free(journal->states);
    memory_free(journal);
}

/* The journal holds the image's data, and so is no more widely readable than it. */
static bool open_file(struct journal *journal, struct error *error)
{
    char *path = journal_path(journal->slots.image->path);
    bool opened = image_open(&journal->file, path, IMAGE_WRITE_OR_CREATE, error);
    memory_free(path);
    if (!opened)
        return false;
    struct stat status;
    if (fstat(journal->slots.image->descriptor, &status) == 0)
        fchmod(journal->file.descriptor, status.st_mode & DEFFILEMODE);
    journal->size = image_size(&journal->file);
    return file_sync_folder_of(journal->file.path) || image_failed(&journal->file, "write", error);
}

struct journal *journal_open(const struct slots *slots, struct error *error)
{
    struct journal *journal = memory_new(1, sizeof *journal);
    journal->slots = *slots;
    journal->batch = LEAST_BATCH;
    pthread_mutex_init(&journal->lock, NULL);
    if (open_file(journal, error) && recover(journal, error) && empty_journal(journal, error))
        return journal;
    journal_free(journal);
    return NULL;
}

void journal_close(struct journal *journal)
{
    struct error error;
    if (empty_journal(journal, &error))
        unlink(journal->file.path);
    journal_free(journal);
}

/* Writing. */

/* Drops what a failed write left at the end. If that fails too, the next record overwrites it. */
static void cut_back(struct journal *journal, uint64_t size)
{
    struct error ignored;
    journal->size = size;
    image_resize(&journal->file, size, &ignored);
}

static bool append(struct journal *journal, const struct buffer *records, struct error *error)
{
    bool written =
        image_write(&journal->file, journal->size, records->data, records->length, error);
    if (written)
        journal->size += records->length;
    else
        cut_back(journal, journal->size);
    return written;
}

static struct piece whole_slot(const uint8_t *content, size_t size)
{
    size_t length = size;
    while (length >= sizeof(uint64_t) && load_le64(content + length - sizeof(uint64_t)) == 0)
        length -= sizeof(uint64_t);
    return (struct piece){.length = length, .zeros = size - length};
}

/* From the first grain that differs to the last. A slot's last grain may be short. */
static struct piece difference(const uint8_t *old, const uint8_t *new, size_t size)
{
    size_t start = 0;
    while (size - start > STRIDE && memcmp(old + start, new + start, STRIDE) == 0)
        start += STRIDE;
    while (size - start > STRIDE && memcmp(old + size - STRIDE, new + size - STRIDE, STRIDE) == 0)
        size -= STRIDE;
    while (start < size && memcmp(old + start, new + start, MIN(GRAIN, size - start)) == 0)
        start += MIN(GRAIN, size - start);
    while (size > start) {
        size_t last = (size - 1) / GRAIN * GRAIN;
        if (memcmp(old + last, new + last, size - last) != 0)
            break;
        size = last;
    }
    return (struct piece){.start = start, .length = size - start};
}

/* Makes a run of tracks durable as they now are. The run doubles while writes go in order. */
static bool cover(struct journal *journal, unsigned first, struct error *error)
{
    const struct slots *slots = &journal->slots;
    unsigned most = MIN(MOST_BATCH, MOST_BATCH_SIZE / (unsigned)slots->size);
    journal->batch = first == journal->batch_end ? MIN(2 * journal->batch, most) : LEAST_BATCH;
    unsigned end = MIN(first + journal->batch, slots->count);

    struct buffer records = {0};
    if (journal->size == 0)
        add_header(slots, &records);
    bool sound = true;
    for (unsigned track = first; sound && track < end; track++) {
        uint8_t content[TRACK_MOST_SIZE];
        if (journal->states[track] != TRACK_AT_REST)
            continue;
        sound =
            image_read(slots->image, slot_offset(slots, track), content, slots->size, error) >= 0;
        if (sound)
            add_record(&records, track, content, whole_slot(content, slots->size));
    }
    sound = sound && append(journal, &records, error) && image_sync(&journal->file, error);
    buffer_free(&records);
    for (unsigned track = first; sound && track < end; track++)
        journal->states[track] = MAX(journal->states[track], TRACK_COVERED);
    journal->batch_end = sound ? end : slots->count;
    return sound;
}

/* A full disk must show before the first byte of the slot changes. */
static bool reserve(struct journal *journal, unsigned track, struct error *error)
{
    const struct slots *slots = &journal->slots;
    errno = posix_fallocate(slots->image->descriptor, (off_t)slot_offset(slots, track),
                            (off_t)slot_size(slots, track));
    if (errno != 0)
        return image_failed(slots->image, "write", error);
    journal->states[track] = TRACK_RESERVED;
    return true;
}

/* Moves the window to where it shows a slot's worth from `offset` on. */
static bool map(struct journal *journal, uint64_t offset)
{
    uint64_t start = offset - offset % WINDOW_STEP;
    if (journal->mapping && journal->mapping_start == start)
        return true;
    unmap(journal);
    void *pages = mmap(NULL, WINDOW_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED,
                       journal->slots.image->descriptor, (off_t)start);
    if (pages == MAP_FAILED)
        return false;
    madvise(pages, WINDOW_SIZE, MADV_RANDOM);
    journal->mapping = pages;
    journal->mapping_start = start;
    return true;
}

/*
 * Linux lets a fatal signal end a write() between any two pages, but not a short read() of cached
 * data into pages that are present. So what spans pages is read from the end of the journal into a
 * mapping of the image, and even a program that knows no journal finds it whole after kill -9.
 */
static bool put_in_place(struct journal *journal, uint64_t offset, const uint8_t *bytes,
                         size_t length, struct error *error)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t lead = offset % page;
    if (lead + length > page && map(journal, offset)) {
        uint8_t *place = journal->mapping + (offset - journal->mapping_start);
        madvise(place - lead, lead + length, MADV_POPULATE_WRITE);
        if (pread(journal->file.descriptor, place, length, (off_t)(journal->size - length)) ==
            (ssize_t)length)
            return true;
    }
    return image_write(journal->slots.image, offset, bytes, length, error);
}

static bool try_write(struct journal *journal, unsigned track, const uint8_t *content,
                      struct piece piece, struct error *error)
{
    if (!journal->states)
        journal->states = memory_new(journal->slots.count, 1);
    if ((journal->states[track] < TRACK_COVERED && !cover(journal, track, error)) ||
        (journal->states[track] < TRACK_RESERVED && !reserve(journal, track, error)))
        return false;
    uint64_t before = journal->size;
    struct buffer record = {0};
    add_record(&record, track, content, piece);
    bool logged = append(journal, &record, error);
    buffer_free(&record);
    if (!logged)
        return false;
    uint64_t offset = slot_offset(&journal->slots, track) + piece.start;
    if (put_in_place(journal, offset, content + piece.start, piece.length, error))
        return true;
    struct error ignored;
    cut_back(journal, before);
    replay_records(journal, &ignored);
    return false;
}

bool journal_write(struct journal *journal, unsigned track, const uint8_t *old,
                   const uint8_t *content, struct error *error)
{
    struct piece piece = difference(old, content, slot_size(&journal->slots, track));
    if (piece.length == 0)
        return true;
    pthread_mutex_lock(&journal->lock);
    bool written = journal->size < MOST_SIZE && try_write(journal, track, content, piece, error);
    if (!written) /* an emptied journal may give back the room that was lacking */
        written = empty_journal(journal, error) && try_write(journal, track, content, piece, error);
    journal->writes++;
    pthread_mutex_unlock(&journal->lock);
    return written;
}

/* The waits for the disk are made without the lock, so that they hold up no guest. */
bool journal_sync(struct journal *journal, struct error *error)
{
    pthread_mutex_lock(&journal->lock);
    uint64_t writes = journal->writes;
    bool empty = journal->size == 0;
    bool quiet = writes == journal->synced_writes;
    journal->synced_writes = writes;
    pthread_mutex_unlock(&journal->lock);
    if (empty)
        return true;
    if (!quiet)
        return image_sync(&journal->file, error);
    if (!image_sync(journal->slots.image, error))
        return false;

    pthread_mutex_lock(&journal->lock);
    bool sound = writes != journal->writes || empty_journal(journal, error);
    pthread_mutex_unlock(&journal->lock);
    return sound;
}
