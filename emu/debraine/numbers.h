/* The numbers that this machine assigns. docs/debraine.md explains them. */
#pragma once

#include "emu/s360/numbers.h"

enum {
    DEBRAINE_MODEL_NUMBER = 4,

    PAGE_BYTES = 0x1000,
    PAGE_SHIFT = 12,
    DISPLACEMENT_BITS = PAGE_BYTES - 1,
    PAGES_PER_FILE = 256,
    LOCAL_BITS = PAGES_PER_FILE * PAGE_BYTES - 1, /* a local address: page and displacement */

    /* Registers are numbered 0, 0', 1, 1'... from 0 to 31. */
    PAIR_COUNT = 16,
    PAIRED_REGISTERS = 2 * PAIR_COUNT,

    RASL_CELLS = 64,
    DRUM_DEVICE = 0x100,
    DRUM_PAGES = 4096,
    SERVICE_MOST_BYTES = 256, /* of an area of XREAD, XPRNT or XPNCH */
};

/*
 * A symbolic address, as the rest of the program holds it in 64 bits. An address without
 * SYMBOLIC_MARK is a physical one.
 */
#define SYMBOLIC_MARK (UINT64_C(1) << 56)

enum {
    SYMBOLIC_FILE_SHIFT = 24,
};

static inline uint64_t symbolic_address(uint32_t file, uint32_t local)
{
    return SYMBOLIC_MARK | (uint64_t)file << SYMBOLIC_FILE_SHIFT | (local & LOCAL_BITS);
}

static inline uint32_t symbolic_file(uint64_t address)
{
    return (uint32_t)(address >> SYMBOLIC_FILE_SHIFT);
}

static inline uint32_t symbolic_local(uint64_t address)
{
    return address & LOCAL_BITS;
}

/* In physical block 0. The CSW and the CAW are where a 360 has them. */
enum assigned_storage {
    ASSIGNED_IPL_ADDRESS = 0x00,
    ASSIGNED_SERVICE_AREA = 0x20,   /* two words */
    ASSIGNED_SERVICE_LENGTH = 0x28, /* a word */
    ASSIGNED_FILE_TABLE = 0x34,     /* from here to the CSW, for debuggers */
    ASSIGNED_FILE_COUNT = 0x38,
    ASSIGNED_FILE_ENTRY_SIZE = 0x3A,
    ASSIGNED_FILE_DISK = 0x3E,
    ASSIGNED_IPL_DEVICE = 0x4C,
    ASSIGNED_RAMT = 0x50, /* two words */
    ASSIGNED_RAMQ = 0x58,
    ASSIGNED_DRUM_PAGE = 0x5C,
    ASSIGNED_OLD_PSWS = 0x60, /* for each class of interruption */
    ASSIGNED_NEW_PSWS = 0xB0,
    ASSIGNED_PSW_STEP = 0x10,
    ASSIGNED_END = 0x100,
};

/* The first byte of the second word of a cell. RASL has only the first. */
enum cell_mark {
    MARK_ASSIGNED = 0x80,
    MARK_SUPERVISOR = 0x40,
    MARK_READABLE = 0x20,
    MARK_WRITABLE = 0x10,
    MARK_LOADING = 0x08,
    MARK_USED = 0x04,
    MARK_CHANGED = 0x02,
};

/* The codes of the interruption for an absent block. */
enum absence {
    ABSENT_ON_DISK = 1, /* neither RASR nor RASL knows it */
    ABSENT_ON_DRUM = 2,
    ABSENT_LOADING = 3,
    ABSENT_FORBIDDEN = 4,  /* by the marks of its cell */
    ABSENT_STORING = 0x80, /* added to any of them */
};

/* This machine has no machine checks. Their class is that of an absent block. */
#define INTERRUPTION_BLOCK INTERRUPTION_MACHINE_CHECK

/* The program exception that a 360 lacks. */
enum {
    EXCEPTION_STACK_LIMIT = 0x10,
};

/* The codes of the supervisor calls that XREAD, XPRNT and XPNCH make. */
enum service_code {
    SERVICE_XREAD = 0x100,
    SERVICE_XPRNT = 0x101,
    SERVICE_XPNCH = 0x102,
};
