/* Opening, copying and spoiling images. Each fails the test if it cannot do so. */
#pragma once

#include <sys/types.h>

#include "emu/media/volume.h"
#include "t/support/scratch.h"

struct volume *open_sound(const char *path, bool writable);
void assert_refused(const char *path, const char *words);
void patch(const char *path, off_t offset, const void *bytes, size_t length);
void copy_file(const char *from, struct scratch *scratch, const char *name);
void copy_fixture(struct scratch *scratch, const char *fixture, const char *name);
