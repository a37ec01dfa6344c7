/* Numbers that several of the runner's files use. Private to server/runner. */
#pragma once

/* What ASSIST leaves in register 14. No storage is there, and a branch to it ends the program. */
#define ASSIST_RETURN 0xFFFE7960U

enum {
    BRANCH_ALWAYS = 0x47F0, /* the first halfword of B */
    DOUBLEWORD_BITS = 7,
    MOST_RETURN_CODE = 4095,
};

enum linkage_register {
    ARGUMENT_REGISTER = 1,
    SAVE_AREA_REGISTER = 13,
    RETURN_REGISTER = 14,
    ENTRY_REGISTER = 15,
};

/* Object decks hold these numbers. docs/os.md gives the registers of each. */
enum supervisor_call {
    /* As under OS/360, by SVC or XSVC. */
    SVC_EXIT = 3,
    SVC_STORAGE = 10,
    SVC_TIME = 11,
    SVC_ABEND = 13,
    SVC_WTO = 35,

    /* Our own, which only XSVC gives. */
    SVC_OPEN = 240,
    SVC_CLOSE,
    SVC_PUTX,
    SVC_OBTAIN,
    SVC_RELEASE,
    SVC_LINK,
    SVC_XCTL,
    SVC_LOAD,
    SVC_DELETE,
    SVC_SNAP,
    SVC_CLOCK,
};

/* OS/360's completion codes, which have the system's part above the user's. */
enum {
    ABEND_USER_BITS = 12,
    ABEND_BAD_RECORD = 0x001 << ABEND_USER_BITS,
    ABEND_BAD_LENGTH = 0x002 << ABEND_USER_BITS,
    ABEND_BAD_OPEN = 0x013 << ABEND_USER_BITS,
    ABEND_NO_DATA_SET = 0x213 << ABEND_USER_BITS,
    ABEND_BAD_CLOSE = 0x214 << ABEND_USER_BITS,
    ABEND_NO_EODAD = 0x337 << ABEND_USER_BITS,
    ABEND_BAD_RELEASE = 0x378 << ABEND_USER_BITS,
    ABEND_NO_MODULE = 0x806 << ABEND_USER_BITS,
    ABEND_NO_STORAGE = 0x80A << ABEND_USER_BITS,
    ABEND_TOO_DEEP = 0x906 << ABEND_USER_BITS,
    ABEND_NO_SPACE = 0xB37 << ABEND_USER_BITS,
    ABEND_BAD_WTO = 0xD23 << ABEND_USER_BITS,
    ABEND_BY_ASSIST = 1 << 2 * ABEND_USER_BITS, /* added to one of ASSIST's own codes */
    ABEND_PAST_END = ABEND_BY_ASSIST + 220,
};
