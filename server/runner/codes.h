/* Numbers that several of the runner's files use. Private to server/runner. */
#pragma once

enum {
    BRANCH_ALWAYS = 0x47F0, /* the first halfword of B */
};

enum supervisor_call {
    SVC_EXIT = 3,
    SVC_STORAGE = 10,
    SVC_ABEND = 13,
    SVC_WTO = 35,
};

/* OS/360's completion codes, which have the system's part above the user's. */
enum {
    ABEND_USER_BITS = 12,
    ABEND_NO_STORAGE = 0x80A << ABEND_USER_BITS,
    ABEND_BAD_WTO = 0xD23 << ABEND_USER_BITS,
};
