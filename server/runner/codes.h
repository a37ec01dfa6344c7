/* OS/360's completion codes, which have the system's part above the user's. */
#pragma once

enum {
    ABEND_USER_BITS = 12,
    ABEND_NO_STORAGE = 0x80A << ABEND_USER_BITS,
    ABEND_BAD_WTO = 0xD23 << ABEND_USER_BITS,
};
