/* Hercules's plain CKD image: a header of 512 bytes, then a slot for each track. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/bytes.h"
#include "emu/base/codepage.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/layer.h"

enum {
    HEADER_HEADS = 8,
    HEADER_TRACK_SIZE = 12,
    HEADER_DEVICE_CODE = 16,
    HEADER_FILE_NUMBER = 17,

    LABEL_KEY_SIZE = 4,
    IPL1_SIZE = 24,
    IPL2_SIZE = 144,
    VOL1_SIZE = 80,
    VOL1_RECORD = 3,
    VOL1_VTOC = 11,
};

void ckd_make_header(const struct disk_geometry *geometry, uint8_t header[CKD_HEADER_SIZE])
{
    static const uint8_t magic[CKD_MAGIC_SIZE] = {'C', 'K', 'D', '_', 'P', '3', '7', '0'};
    memset(header, 0, CKD_HEADER_SIZE);
    memcpy(header, magic, sizeof magic);
    store_le32(header + HEADER_HEADS, geometry->heads);
    store_le32(header + HEADER_TRACK_SIZE, geometry->track_size);
    header[HEADER_DEVICE_CODE] = geometry->code;
}

static bool count_cylinders(struct volume *volume, struct error *error)
{
    const struct disk_geometry *geometry = volume->geometry;
    uint64_t size = image_size(&volume->image);
    uint64_t cylinder_size = (uint64_t)geometry->heads * geometry->track_size;
    uint64_t content = size > CKD_HEADER_SIZE ? size - CKD_HEADER_SIZE : 0;
    uint64_t cylinders = content / cylinder_size;
    if (cylinders > VOLUME_MOST_CYLINDERS)
        return error_set(error, "%s has more than the limit of %d cylinders", volume->image.path,
                         VOLUME_MOST_CYLINDERS);
    if (cylinders == 0 || content % cylinder_size != 0)
        return error_set(error,
                         "%s is truncated: it ends at byte %llu, in cylinder %u head %u; copy it "
                         "again",
                         volume->image.path, (unsigned long long)size, (unsigned)cylinders,
                         (unsigned)(content % cylinder_size / geometry->track_size));
    volume->cylinders = (unsigned)cylinders;
    return true;
}

bool ckd_read_header(struct volume *volume, const uint8_t header[CKD_HEADER_SIZE],
                     struct error *error)
{
    const char *path = volume->image.path;
    uint8_t code = header[HEADER_DEVICE_CODE];
    const struct disk_geometry *geometry = geometry_of_image(code, 0);
    if (!geometry)
        return error_set(error,
                         "%s: byte %d names device type %02X; only the 2311, 2314, 3330, 3340 and "
                         "3350 are known",
                         path, HEADER_DEVICE_CODE, code);
    if (load_le32(header + HEADER_HEADS) != geometry->heads ||
        load_le32(header + HEADER_TRACK_SIZE) != geometry->track_size)
        return error_set(error, "%s: the header is damaged at byte %d: no %s has such tracks", path,
                         HEADER_HEADS, geometry->type);
    if (header[HEADER_FILE_NUMBER] != 0)
        return error_set(
            error, "%s is one of a volume's several files; join them with dasdcopy -lfs", path);
    volume->geometry = geometry;
    if (!(volume->format == LAYER_CCKD ? cckd_read_header : count_cylinders)(volume, error))
        return false;
    volume->geometry = geometry_of_image(code, volume->cylinders);
    return true;
}

/* Labels are in the letters and digits that all code pages share. */
static struct codepage label_codepage(void)
{
    struct codepage codepage = {0};
    struct error ignored;
    codepage_load(&codepage, CODEPAGE_DEFAULT, &ignored);
    return codepage;
}

/* Starts a keyed record of track 0 at `*at`, moves past it, and returns its data. */
static uint8_t *add_label_record(uint8_t **at, uint8_t number, const char *key, uint16_t length,
                                 const struct codepage *codepage)
{
    uint8_t *count = *at;
    store_be64(count, (uint64_t)number << 24 | LABEL_KEY_SIZE << 16 | length);
    codepage_encode_field(codepage, key, count + TRACK_COUNT_SIZE, LABEL_KEY_SIZE);
    uint8_t *data = count + TRACK_COUNT_SIZE + LABEL_KEY_SIZE;
    *at = data + length;
    return data;
}

void ckd_format_label(const struct disk_geometry *geometry, const char *volser, uint8_t *image)
{
    static const uint64_t wait_psw = 0x000200000000000F;
    static const uint64_t no_operation_ccw = 0x0300000020000001;
    static const uint8_t vtoc_address[] = {0, 0, 0, 1, 1};
    struct codepage codepage = label_codepage();
    track_format_empty(image, geometry->track_size, 0, 0);
    uint8_t *at = image + track_length(image, geometry->track_size) - TRACK_END_SIZE;

    uint8_t *ipl = add_label_record(&at, 1, "IPL1", IPL1_SIZE, &codepage);
    store_be64(ipl, wait_psw);
    store_be64(ipl + sizeof wait_psw, no_operation_ccw);
    add_label_record(&at, 2, "IPL2", IPL2_SIZE, &codepage);
    uint8_t *label = add_label_record(&at, VOL1_RECORD, "VOL1", VOL1_SIZE, &codepage);
    codepage_encode_field(&codepage, "VOL1", label, VOL1_SIZE);
    codepage_encode_field(&codepage, volser, label + LABEL_KEY_SIZE, VOLSER_LENGTH);
    memcpy(label + VOL1_VTOC, vtoc_address, sizeof vtoc_address);
    memset(at, 0xFF, TRACK_END_SIZE);
}

bool volume_label(struct volume *volume, unsigned cylinder, char volser[VOLSER_LENGTH + 1])
{
    static const uint8_t vol1[LABEL_KEY_SIZE] = {0xE5, 0xD6, 0xD3, 0xF1};
    uint8_t image[TRACK_MOST_SIZE];
    struct error ignored;
    if (!volume_read_track(volume, cylinder * volume->geometry->heads, image, &ignored))
        return false;
    for (const uint8_t *count = image + TRACK_HOME_SIZE; load_be64(count) != UINT64_MAX;) {
        const uint8_t *data = count + TRACK_COUNT_SIZE + count[TRACK_KEY_LENGTH];
        size_t length = load_be16(count + TRACK_DATA_LENGTH);
        count = data + length;
        if (length < LABEL_KEY_SIZE + VOLSER_LENGTH || memcmp(data, vol1, sizeof vol1) != 0)
            continue;
        struct codepage codepage = label_codepage();
        size_t end = 0;
        for (size_t i = 0; i < VOLSER_LENGTH; i++) {
            uint8_t letter = codepage.to_latin1[data[LABEL_KEY_SIZE + i]];
            volser[i] = (char)(letter >= ' ' && letter <= '~' ? letter : '?');
            end = letter == ' ' ? end : i + 1;
        }
        volser[end] = '\0';
        return true;
    }
    return false;
}

static bool write_tracks(const struct image *file, const char *path, const struct volume_plan *plan,
                         struct volume *source, struct error *error)
{
    const struct disk_geometry *geometry = plan->geometry;
    struct slots slots = {.start = CKD_HEADER_SIZE, .size = geometry->track_size};
    unsigned tracks = plan->cylinders * geometry->heads;
    uint8_t image[TRACK_MOST_SIZE];
    ckd_make_header(geometry, image);
    if (!image_write(file, 0, image, CKD_HEADER_SIZE, error))
        return false;
    for (unsigned track = 0; track < (plan->filled ? tracks : 1); track++) {
        track_format_empty(image, slots.size, track / geometry->heads, track % geometry->heads);
        if (track == 0 && plan->volser)
            ckd_format_label(geometry, plan->volser, image);
        if ((source && !volume_read_track(source, track, image, error)) ||
            !image_write(file, slot_offset(&slots, track), image, slots.size, error))
            return false;
        if (plan->filled)
            watcher_tell(plan->watcher, path, geometry, track, tracks);
    }
    return image_resize(file, slot_offset(&slots, tracks), error) && image_sync(file, error);
}

static bool already_exists(const char *path, struct error *error)
{
    return error_set(error, "%s already exists; remove it, or choose another name", path);
}

/* Some file systems cannot rename without replacing, but those can link. */
static bool publish(const struct image *draft, const char *path, struct error *error)
{
    if (renameat2(AT_FDCWD, draft->path, AT_FDCWD, path, RENAME_NOREPLACE) != 0 &&
        link(draft->path, path) != 0)
        return errno == EEXIST ? already_exists(path, error) : image_failed(draft, "rename", error);
    return file_sync_folder_of(path) || image_failed(draft, "write", error);
}

/* The image is made under another name, so that no crash leaves half of one. */
bool ckd_write_file(const char *path, const struct volume_plan *plan, struct volume *source,
                    struct error *error)
{
    struct stat status;
    if (lstat(path, &status) == 0)
        return already_exists(path, error);
    struct buffer name = {0};
    buffer_printf(&name, "%s.partial", path);
    struct image draft;
    bool opened = image_open(&draft, buffer_text(&name), IMAGE_WRITE_OR_CREATE, error);
    buffer_truncate(&name, 0);
    buffer_printf(&name, "%s.journal", path);
    if (opened)
        unlink(buffer_text(&name)); /* that of an earlier image of this name */
    buffer_free(&name);
    if (!opened)
        return false;
    bool written = image_resize(&draft, 0, error) &&
                   write_tracks(&draft, path, plan, source, error) && publish(&draft, path, error);
    unlink(draft.path);
    image_close(&draft);
    return written;
}
