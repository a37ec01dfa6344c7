#include "emu/media/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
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
    RECORD_LENGTH = 8,
    RECORD_CONTENT = 12,

    LEAST_BATCH = 4, /* tracks covered by one wait for the disk */
    MOST_BATCH = 256,
    MOST_SIZE = 64 << 20,
    STALE_SECONDS = 60,
};

static const struct file_format journal_format = {"ESPJOURN", 1, "disk journal"};

struct journal {
    struct slots slots;
    struct image file;
    pthread_mutex_t lock;
    uint64_t size;
    uint64_t writes;
    uint64_t synced_writes;
    bool *covered; /* by track: the journal durably holds a whole version */
    unsigned batch;
    unsigned batch_end;
};

static char *journal_path(const char *image_path)
{
    char *real = realpath(image_path, NULL);
    struct buffer path = {0};
    buffer_printf(&path, "%s.journal", real ? real : image_path);
    free(real);
    return buffer_take(&path);
}

bool journal_is_pending(const char *image_path)
{
    char *path = journal_path(image_path);
    struct stat status;
    bool pending = stat(path, &status) == 0 && status.st_size > 0;
    free(path);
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

static void add_record(struct buffer *out, unsigned track, const uint8_t *content, size_t length)
{
    uint8_t *record = buffer_extend(out, RECORD_CONTENT + length);
    store_be32(record + RECORD_TRACK, track);
    store_be32(record + RECORD_LENGTH, (uint32_t)length);
    memcpy(record + RECORD_CONTENT, content, length);
    store_be32(record + RECORD_CHECKSUM, record_checksum(record, length));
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

static bool restore_track(const struct slots *slots, unsigned track, const uint8_t *content,
                          struct error *error)
{
    uint8_t present[TRACK_MOST_SIZE];
    uint64_t offset = slot_offset(slots, track);
    if (image_read(slots->image, offset, present, slots->size, error) < 0)
        return false;
    return memcmp(present, content, slots->size) == 0 ||
           image_write(slots->image, offset, content, slots->size, error);
}

/* The first record that is not whole is where the crash came. */
static bool replay_records(struct journal *journal, struct error *error)
{
    const struct slots *slots = &journal->slots;
    uint8_t record[RECORD_CONTENT + TRACK_MOST_SIZE];
    for (uint64_t offset = HEADER_SIZE;;) {
        long got = image_read(&journal->file, offset, record, sizeof record, error);
        if (got < 0)
            return false;
        unsigned track = load_be32(record + RECORD_TRACK);
        size_t length = load_be32(record + RECORD_LENGTH);
        if (track >= slots->count || length > slots->size ||
            (size_t)got < RECORD_CONTENT + length ||
            record_checksum(record, length) != load_be32(record + RECORD_CHECKSUM))
            return true;
        memset(record + RECORD_CONTENT + length, 0, slots->size - length);
        if (!restore_track(slots, track, record + RECORD_CONTENT, error))
            return false;
        offset += RECORD_CONTENT + length;
    }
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

/* Once the image itself is durable, the journal has nothing to add. */
static bool settle(struct journal *journal, struct error *error)
{
    if (journal->size == 0)
        return true;
    if (!image_sync(journal->slots.image, error) || !image_resize(&journal->file, 0, error))
        return false;
    journal->size = 0;
    memset(journal->covered, 0, journal->slots.count * sizeof *journal->covered);
    return image_sync(&journal->file, error);
}

static void journal_free(struct journal *journal)
{
    image_close(&journal->file);
    pthread_mutex_destroy(&journal->lock);
    free(journal->covered);
    free(journal);
}

/* The journal holds the image's data, and so is no more widely readable than it. */
static bool open_file(struct journal *journal, struct error *error)
{
    char *path = journal_path(journal->slots.image->path);
    bool opened = image_open(&journal->file, path, IMAGE_WRITE_OR_CREATE, error);
    free(path);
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
    journal->covered = memory_new(slots->count, sizeof *journal->covered);
    journal->batch = LEAST_BATCH;
    pthread_mutex_init(&journal->lock, NULL);
    if (open_file(journal, error) && recover(journal, error) && settle(journal, error))
        return journal;
    journal_free(journal);
    return NULL;
}

void journal_close(struct journal *journal)
{
    struct error error;
    if (settle(journal, &error))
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

static size_t without_trailing_zeros(const uint8_t *content, size_t length)
{
    while (length >= sizeof(uint64_t) && load_le64(content + length - sizeof(uint64_t)) == 0)
        length -= sizeof(uint64_t);
    return length;
}

/* Makes the present content of a run of tracks durable. The run doubles while writes go in order.
 */
static bool cover(struct journal *journal, unsigned first, struct error *error)
{
    const struct slots *slots = &journal->slots;
    if (first != journal->batch_end)
        journal->batch = LEAST_BATCH;
    else if (journal->batch < MOST_BATCH)
        journal->batch *= 2;
    unsigned end = first + journal->batch < slots->count ? first + journal->batch : slots->count;

    struct buffer records = {0};
    if (journal->size == 0)
        add_header(slots, &records);
    bool sound = true;
    for (unsigned track = first; sound && track < end; track++) {
        uint8_t content[TRACK_MOST_SIZE];
        if (journal->covered[track])
            continue;
        sound =
            image_read(slots->image, slot_offset(slots, track), content, slots->size, error) >= 0;
        if (sound)
            add_record(&records, track, content, without_trailing_zeros(content, slots->size));
    }
    sound = sound && append(journal, &records, error) && image_sync(&journal->file, error);
    buffer_free(&records);
    for (unsigned track = first; sound && track < end; track++)
        journal->covered[track] = true;
    journal->batch_end = sound ? end : slots->count;
    return sound;
}

/*
 * Linux lets a fatal signal end a write() between any two pages, but not a short read() of cached
 * data into pages that are present. So the track is read from the journal into a mapping of its
 * slot, and even a program that knows nothing of the journal finds it whole after kill -9.
 */
static bool copy_in_one_step(const struct journal *journal, uint64_t slot)
{
    size_t size = journal->slots.size;
    size_t lead = slot % (size_t)sysconf(_SC_PAGESIZE);
    uint8_t *pages = mmap(NULL, lead + size, PROT_READ | PROT_WRITE, MAP_SHARED,
                          journal->slots.image->descriptor, (off_t)(slot - lead));
    if (pages == MAP_FAILED)
        return false;
    madvise(pages, lead + size, MADV_RANDOM);
    madvise(pages, lead + size, MADV_POPULATE_WRITE);
    ssize_t copied =
        pread(journal->file.descriptor, pages + lead, size, (off_t)(journal->size - size));
    munmap(pages, lead + size);
    return copied == (ssize_t)size;
}

static bool try_write(struct journal *journal, unsigned track, const uint8_t *content,
                      struct error *error)
{
    const struct slots *slots = &journal->slots;
    uint64_t slot = slot_offset(slots, track);
    if (!journal->covered[track] && !cover(journal, track, error))
        return false;
    /* A full disk must show before the first byte of the slot changes. */
    errno = posix_fallocate(slots->image->descriptor, (off_t)slot, (off_t)slots->size);
    if (errno != 0)
        return image_failed(slots->image, "write", error);

    uint64_t before = journal->size;
    struct buffer record = {0};
    add_record(&record, track, content, slots->size);
    bool logged = append(journal, &record, error);
    buffer_free(&record);
    if (!logged)
        return false;
    if (copy_in_one_step(journal, slot) ||
        image_write(slots->image, slot, content, slots->size, error))
        return true;
    struct error ignored;
    cut_back(journal, before);
    replay_records(journal, &ignored);
    return false;
}

bool journal_write(struct journal *journal, unsigned track, const uint8_t *content,
                   struct error *error)
{
    pthread_mutex_lock(&journal->lock);
    bool written = journal->size < MOST_SIZE && try_write(journal, track, content, error);
    if (!written) /* an emptied journal may give back the room that was lacking */
        written = settle(journal, error) && try_write(journal, track, content, error);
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
    bool sound = writes != journal->writes || settle(journal, error);
    pthread_mutex_unlock(&journal->lock);
    return sound;
}
