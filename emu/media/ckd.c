/*
 * Hercules's plain CKD image is a header of 512 bytes, then a slot for each track; a
 * compressed image starts with the same header.
 */
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/layer.h"

enum {
    MAGIC_ROLE = 4,
    MAGIC_WIDTH = 5,
    HEADER_HEADS = 8,
    HEADER_TRACK_SIZE = 12,
    HEADER_DEVICE_CODE = 16,
    HEADER_FILE_NUMBER = 17,   /* from 1, or 0 if the volume is one file */
    HEADER_LAST_CYLINDER = 18, /* in this file, or 0 if it is the volume's last */
};

static void make_magic(const struct image_kind *kind, uint8_t magic[CKD_MAGIC_SIZE])
{
    memcpy(magic, kind->fixed_block ? "FBA_" : "CKD_", MAGIC_ROLE);
    magic[MAGIC_ROLE] = (uint8_t)kind->role;
    memcpy(magic + MAGIC_WIDTH, kind->wide ? "064" : "370", CKD_MAGIC_SIZE - MAGIC_WIDTH);
}

bool image_kind_of(const uint8_t *header, struct image_kind *kind)
{
    uint8_t role = header[MAGIC_ROLE];
    *kind = (struct image_kind){
        .fixed_block = header[0] == 'F',
        .role = role == KIND_COMPRESSED ? KIND_COMPRESSED
                : role == KIND_SHADOW   ? KIND_SHADOW
                                        : KIND_PLAIN,
        .wide = header[MAGIC_WIDTH] == '0',
    };
    uint8_t magic[CKD_MAGIC_SIZE];
    make_magic(kind, magic);
    return memcmp(header, magic, sizeof magic) == 0 &&
           !(kind->fixed_block && kind->role == KIND_PLAIN);
}

void image_make_header(const struct image_kind *kind, const struct disk_geometry *geometry,
                       uint8_t header[CKD_HEADER_SIZE])
{
    memset(header, 0, CKD_HEADER_SIZE);
    make_magic(kind, header);
    if (kind->fixed_block)
        return;
    store_le32(header + HEADER_HEADS, geometry->heads);
    store_le32(header + HEADER_TRACK_SIZE, geometry->track_size);
    header[HEADER_DEVICE_CODE] = geometry->code;
}

const struct disk_geometry *ckd_geometry(const char *path, const uint8_t header[CKD_HEADER_SIZE],
                                         struct error *error)
{
    uint8_t code = header[HEADER_DEVICE_CODE];
    const struct disk_geometry *type = geometry_of_tracks(code, 0, 0);
    if (!type || type->sectors) {
        error_format(error,
                     "%s: byte %d names device type %02X, which is not known; \"espion disk "
                     "types\" lists those that are",
                     path, HEADER_DEVICE_CODE, code);
        return NULL;
    }
    unsigned heads = load_le32(header + HEADER_HEADS);
    const struct disk_geometry *geometry =
        heads ? geometry_of_tracks(code, heads, load_le32(header + HEADER_TRACK_SIZE)) : NULL;
    if (!geometry)
        error_format(error, "%s: the header is damaged at byte %d: no %s has such tracks", path,
                     HEADER_HEADS, type->type);
    return geometry;
}

bool volume_within_limit(const struct volume *volume, uint64_t cylinders, struct error *error)
{
    unsigned most = geometry_most_cylinders(volume->geometry);
    return cylinders <= most ||
           error_set(error, "%s has more than the limit of %u %s", volume->image.path, most,
                     geometry_unit(volume->geometry));
}

static bool count_cylinders(struct volume *volume, bool whole, struct error *error)
{
    const struct disk_geometry *geometry = volume->geometry;
    uint64_t size = image_size(&volume->image);
    uint64_t cylinder_size = (uint64_t)geometry->heads * geometry->track_size;
    uint64_t content = size > CKD_HEADER_SIZE ? size - CKD_HEADER_SIZE : 0;
    uint64_t cylinders = content / cylinder_size;
    if (!volume_within_limit(volume, cylinders, error))
        return false;
    if (cylinders == 0 || content % cylinder_size != 0 || !whole)
        return error_set(error,
                         "%s is truncated: it ends at byte %llu, in cylinder %u head %u; copy it "
                         "again",
                         volume->image.path, (unsigned long long)size,
                         volume->first_track / geometry->heads + (unsigned)cylinders,
                         (unsigned)(content % cylinder_size / geometry->track_size));
    volume->cylinders = (unsigned)cylinders;
    return true;
}

bool ckd_read_header(struct volume *volume, const uint8_t header[CKD_HEADER_SIZE], unsigned file,
                     bool *last, struct error *error)
{
    const char *path = volume->image.path;
    volume->geometry = ckd_geometry(path, header, error);
    if (!volume->geometry)
        return false;
    unsigned number = header[HEADER_FILE_NUMBER];
    if ((number ? number : 1) != file)
        return error_set(error,
                         "%s is file %u of a volume's several files, not file %u; name the "
                         "first, and keep the others beside it",
                         path, number, file);
    unsigned end = load_le16(header + HEADER_LAST_CYLINDER) + 1U;
    *last = number == 0 || end == 1;
    if (!count_cylinders(volume, true, error))
        return false;
    unsigned reached = volume->first_track / volume->geometry->heads + volume->cylinders;
    *last |= file == 1 && end == reached + 1; /* so some old images give their size */
    return *last || count_cylinders(volume, reached == end, error);
}

char *series_name(const char *pattern, unsigned number, bool last_period)
{
    static const char digits[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    char *name = memory_string(pattern);
    char *slash = strrchr(name, '/');
    char *stem = slash ? slash + 1 : name;
    if (!*stem)
        return name;
    char *period = last_period ? strrchr(stem + 1, '.') : strchr(stem + 1, '.');
    (period ? period : stem + strlen(stem))[-1] = digits[number];
    return name;
}
