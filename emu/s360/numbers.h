/* Numbers that the Principles of Operation assign. Bit 0 is the leftmost. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    GPR_COUNT = 16,
    FPR_COUNT = 4,
    CR_COUNT = 16,
    ADDRESS_24_BITS = 0xFFFFFF,
    PREFIX_BITS = 0xFFF000,
};

enum low_storage {
    LOW_IPL_PSW = 0x00,
    LOW_IPL_DEVICE = 0x02,
    LOW_CODES_67 = 0x0E, /* extended mode: a halfword for each class of interruption */
    LOW_OLD_PSWS = 0x18, /* a doubleword for each class */
    LOW_CSW = 0x40,
    LOW_CAW = 0x48,
    LOW_TIMER = 0x50,
    LOW_TRACE_TABLE = 0x54, /* the 370x's */
    LOW_NEW_PSWS = 0x58,
    LOW_EXTERNAL_CODE = 0x84, /* these and the rest are the 370's */
    LOW_SVC_CODE = 0x88,
    LOW_PROGRAM_CODE = 0x8C,
    LOW_TRANSLATION_ADDRESS = 0x90,
    LOW_MONITOR_CLASS = 0x94,
    LOW_PER_CODE = 0x96,
    LOW_PER_ADDRESS = 0x98,
    LOW_MONITOR_CODE = 0x9C,
    LOW_IO_CODE = 0xB8,
    LOW_END = 0x100,
    LOW_ASSIGNED_END = 0x200,  /* with the areas for logouts and saved registers */
    LOW_PROTECTED_END = 0x200, /* of what low-address protection covers */
};

enum program_exception {
    EXCEPTION_NONE,
    EXCEPTION_OPERATION,
    EXCEPTION_PRIVILEGED_OPERATION,
    EXCEPTION_EXECUTE,
    EXCEPTION_PROTECTION,
    EXCEPTION_ADDRESSING,
    EXCEPTION_SPECIFICATION,
    EXCEPTION_DATA,
    EXCEPTION_FIXED_OVERFLOW,
    EXCEPTION_FIXED_DIVIDE,
    EXCEPTION_DECIMAL_OVERFLOW,
    EXCEPTION_DECIMAL_DIVIDE,
    EXCEPTION_EXPONENT_OVERFLOW,
    EXCEPTION_EXPONENT_UNDERFLOW,
    EXCEPTION_SIGNIFICANCE,
    EXCEPTION_FLOATING_DIVIDE,
    EXCEPTION_SEGMENT_TRANSLATION,
    EXCEPTION_PAGE_TRANSLATION,
    EXCEPTION_TRANSLATION_SPECIFICATION,
    EXCEPTION_SPECIAL_OPERATION,
    EXCEPTION_ASN_SPECIFICATION = 0x17, /* from here to 25, the 370x's */
    EXCEPTION_SPACE_SWITCH = 0x1C,
    EXCEPTION_PC_SPECIFICATION = 0x1F,
    EXCEPTION_AFX_TRANSLATION,
    EXCEPTION_ASX_TRANSLATION,
    EXCEPTION_LX_TRANSLATION,
    EXCEPTION_EX_TRANSLATION,
    EXCEPTION_PRIMARY_AUTHORITY,
    EXCEPTION_SECONDARY_AUTHORITY,
    EXCEPTION_STACK_FULL = 0x30, /* these two are the 370x's too */
    EXCEPTION_STACK_EMPTY,
    EXCEPTION_MONITOR_EVENT = 0x40,
    EXCEPTION_PER_EVENT = 0x80, /* may be added to any other */
};

/* After these a 370's old PSW points at the instruction, so that it can be tried again. */
static inline bool exception_nullifies(unsigned code)
{
    return code == EXCEPTION_SEGMENT_TRANSLATION || code == EXCEPTION_PAGE_TRANSLATION ||
           (code >= EXCEPTION_AFX_TRANSLATION && code <= EXCEPTION_SECONDARY_AUTHORITY);
}

enum program_mask {
    MASK_FIXED_OVERFLOW = 8,
    MASK_DECIMAL_OVERFLOW = 4,
    MASK_EXPONENT_UNDERFLOW = 2,
    MASK_SIGNIFICANCE = 1,
};

/* The first byte of the PSW. In basic mode its first seven bits are channel masks. */
enum system_mask {
    SYSTEM_PER = 0x40,
    SYSTEM_WIDE = 0x08, /* the 67's 32-bit addresses */
    SYSTEM_TRANSLATION = 0x04,
    SYSTEM_IO = 0x02,
    SYSTEM_EXTERNAL = 0x01,
};

#define PSW_BIT(n) (UINT64_C(1) << (63 - (n)))
#define PSW_ASCII PSW_BIT(12)
#define PSW_EC_MODE PSW_BIT(12)
#define PSW_MACHINE_CHECK PSW_BIT(13)
#define PSW_WAIT PSW_BIT(14)
#define PSW_PROBLEM PSW_BIT(15)
#define PSW_SECONDARY PSW_BIT(16) /* the 370x's, in EC mode */
#define PSW_31_BITS PSW_BIT(32)   /* of 370-XA and what came after it */

/* Added to an address of the 370x's secondary space: at location 90, and in the debugger. */
#define SECONDARY_SPACE UINT32_C(0x80000000)

/* How far each field lies from the right. */
enum psw_shift {
    PSW_SYSTEM_MASK_SHIFT = 56,
    PSW_KEY_SHIFT = 52,
    PSW_AMWP_SHIFT = 48,
    PSW_EXTENDED_STATUS_SHIFT = 40, /* a byte: length code, condition code and program mask */
    PSW_CODE_SHIFT = 32,
    PSW_BASIC_STATUS_SHIFT = 24,
};

enum psw_status {
    STATUS_LENGTH = 0xC0,
    STATUS_LENGTH_SHIFT = 5, /* to and from a length in bytes */
    STATUS_CONDITION_SHIFT = 4,
    STATUS_PROGRAM_MASK = 0x0F,
};

/* Each is its mask bit in the 370's CR0. The first two are also interruption codes. */
enum external_source {
    EXTERNAL_KEY = 0x40,
    EXTERNAL_INTERVAL_TIMER = 0x80,
    EXTERNAL_CPU_TIMER = 0x400,
    EXTERNAL_COMPARATOR = 0x800,
};

enum external_code {
    CODE_COMPARATOR = 0x1004,
    CODE_CPU_TIMER = 0x1005,
};

enum control_register {
    CR_SYSTEM = 0, /* the 370's */
    CR_SEGMENT_TABLE = 1,
    CR_CHANNEL_MASKS = 2,
    CR_SECONDARY = 3, /* the PSW-key mask, and the secondary ASN */
    CR_PRIMARY = 4,   /* the authorization index, and the primary ASN */
    CR_LINKAGE_TABLE = 5,
    CR_SECONDARY_TABLE = 7,
    CR_MONITOR_MASKS = 8,
    CR_PER_MASKS = 9,
    CR_PER_FIRST = 10,
    CR_PER_LAST = 11,
    CR_MACHINE_CHECK = 14,
    CR_ASN_TABLE = 14,
    CR_LOGOUT_ADDRESS = 15,

    CR67_SEGMENT_TABLE = 0,
    CR67_FAILED_ADDRESS = 2,
    CR67_CHANNEL_MASKS = 4,
    CR67_MODE = 6,
};

enum control_bits {
    CR0_SUPPRESS_SSM = 0x40000000,
    CR0_PROTECT_LOW = 0x10000000, /* these three are the 370x's */
    CR0_EXTRACTION = 0x08000000,
    CR0_SECONDARY_SPACE = 0x04000000,
    CR0_PAGE_SIZE = 0x00C00000,
    CR0_PAGES_4K = 0x00800000,
    CR0_PAGES_2K = 0x00400000,
    CR0_SEGMENT_SIZE = 0x00380000,
    CR0_SEGMENTS_1M = 0x00100000,
    CR6_EXTENDED = 0x00800000,
};
