/*
 * Reads files from a minidisk in the format of LAB and of VM/370's CMS, with blocks of 800 bytes.
 * It blocks, changes nothing, and trusts nothing that is on the disk.
 */
#pragma once

#include "emu/base/codepage.h"
#include "emu/device.h"

enum cms_lookup {
    CMS_FOUND,
    CMS_ABSENT, /* also if there is no such disk, or it has another format */
    CMS_DAMAGED,
};

/*
 * The name and the type are in capitals. Appends the cards of a deck as they are, and any other
 * file as lines of UTF-8. The device may be null; so may `content`, to learn only whether
 * the file is there.
 */
enum cms_lookup cms_disk_read(const struct device_config *device, const struct codepage *codepage,
                              const char *name, const char *type, struct buffer *content);
