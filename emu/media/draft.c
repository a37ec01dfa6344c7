/* Making a new image: an empty one, a flattened copy, or a shadow file. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/cckd.h"

bool draft_track(const struct draft *draft, unsigned track, uint8_t *image, struct error *error)
{
    const struct disk_geometry *geometry = draft->plan->geometry;
    if (draft->source)
        return volume_read_track(draft->source, track, image, error);
    if (track == 0 && draft->plan->volser)
        label_format(geometry, draft->plan->volser, image);
    else
        track_format_empty(image, geometry->track_size, track / geometry->heads,
                           track % geometry->heads);
    return true;
}

static bool write_slot(const struct draft *draft, const struct slots *slots, unsigned track,
                       struct error *error)
{
    uint8_t image[TRACK_MOST_SIZE];
    if (!draft_track(draft, track, image, error))
        return false;
    const uint8_t *content = image;
    const struct disk_geometry *geometry = draft->plan->geometry;
    if (geometry_is_bare(geometry)) {
        content = track_sectors(geometry, image);
        if (track == 0 && !bare_may_begin(draft->path, geometry, content, error))
            return false;
    }
    return image_write(&draft->file, slot_offset(slots, track), content, slot_size(slots, track),
                       error);
}

static bool write_plain(const struct draft *draft, struct error *error)
{
    const struct volume_plan *plan = draft->plan;
    bool bare = geometry_is_bare(plan->geometry);
    struct slots slots = slots_of(bare ? LAYER_BARE : LAYER_CKD, plan->geometry, plan->cylinders);
    uint8_t header[CKD_HEADER_SIZE];
    image_make_header(&(struct image_kind){.role = KIND_PLAIN}, plan->geometry, header);
    if (!bare && !image_write(&draft->file, 0, header, sizeof header, error))
        return false;
    for (unsigned track = 0; track < (plan->filled ? slots.count : 1); track++) {
        if (!write_slot(draft, &slots, track, error))
            return false;
        if (plan->filled)
            watcher_tell(plan->watcher, draft->path, plan->geometry, track, slots.count);
    }
    return image_resize(&draft->file, slots_end(&slots), error);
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

static bool open_draft(struct draft *draft, struct error *error)
{
    struct buffer name = {0};
    buffer_printf(&name, "%s.partial", draft->path);
    bool opened = image_open(&draft->file, buffer_text(&name), IMAGE_WRITE_OR_CREATE, error);
    buffer_truncate(&name, 0);
    buffer_printf(&name, "%s.journal", draft->path);
    if (opened)
        unlink(buffer_text(&name)); /* that of an earlier image of this name */
    buffer_free(&name);
    return opened;
}

/* What was written to an earlier compressed image of this name would show through the new one. */
static bool inherits_nothing(const char *path, struct error *error)
{
    char *writes = writes_path_of(path);
    bool inherits = access(writes, F_OK) == 0;
    if (inherits)
        already_exists(writes, error);
    memory_free(writes);
    return !inherits;
}

bool draft_publish(struct draft *draft, struct error *error)
{
    struct stat status;
    if (lstat(draft->path, &status) == 0)
        return already_exists(draft->path, error);
    bool plain = draft->plan->format == VOLUME_PLAIN;
    if (!plain && draft->plan->geometry->sectors)
        return error_set(error, "the image of a %s cannot be compressed; make a plain one",
                         draft->plan->geometry->type);
    if ((!plain && !inherits_nothing(draft->path, error)) || !open_draft(draft, error))
        return false;
    bool written = image_resize(&draft->file, 0, error) &&
                   (plain ? write_plain : cckd_write)(draft, error) &&
                   image_sync(&draft->file, error) && publish(&draft->file, draft->path, error);
    unlink(draft->file.path);
    image_close(&draft->file);
    return written;
}

bool volume_flatten(struct volume *volume, const char *path, enum volume_format format,
                    volume_watcher *watcher, struct error *error)
{
    struct volume_plan plan = {
        .geometry = volume->geometry,
        .cylinders = volume->cylinders,
        .filled = true,
        .format = format,
        .watcher = watcher,
    };
    return draft_publish(&(struct draft){.path = path, .plan = &plan, .source = volume}, error);
}
