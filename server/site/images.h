/* The names of disk and tape images in a folder. These calls block. The caller frees each path. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/media/geometry.h"
#include "server/site/folder.h"

/* The path of a volume, whether or not it exists. */
char *disk_path(const char *folder, const char *volser);

/* Likewise, where the drive is known for which a missing volume would be created. */
char *disk_path_for(const char *folder, const char *volser, const struct disk_geometry *drive);

/* Visits the image of every volume, whatever its format. */
void disks_visit(const char *folder, folder_visitor *visit, void *context);

/* The name of the shadow files of the volume at such a path, as after Hercules's sf=. */
char *disk_shadows(const char *path);

/* The path of a tape, or null if there is none; and the path that a new one gets. */
char *tapes_path(const char *folder, const char *name);
char *tapes_new_path(const char *folder, const char *name);

/* Fills `names` with the tapes of a folder, NAME_CAPACITY bytes each. Returns their number. */
size_t tapes_names(const char *folder, struct buffer *names);
