/*
 * The Honeywell DPS 6, as an architecture, and the numbers of the machine that others need.
 * docs/dps6.md describes it. Addresses here count words, whereas those of emu/machine.h count
 * bytes.
 */
#pragma once

#include "emu/architecture.h"
#include "emu/dps6/opcode.h"

extern const struct architecture dps6_architecture;

enum dps6_form dps6_form_of(const struct model *model);

/* The rows of its table of registers. */
enum dps6_register_set {
    DPS6_SET_R,
    DPS6_SET_B,
    DPS6_SET_M,
    DPS6_SET_T,
    DPS6_SET_RDBR,
    DPS6_SET_STATUS, /* S, I, and P in two words */
};

enum {
    DPS6_INPUT_S_AND_I = INPUT_FIRST_OWN, /* value: a status. P stays, and so does a wait */
};

enum {
    DPS6_WORD_SIZE = 2, /* bytes */
    DPS6_PAGE_WORDS = 256,
    DPS6_LEVELS = 64,
    DPS6_TRAPS = 46,
    DPS6_POOLS = 8,
    DPS6_SEGMENTS = 31,
    DPS6_SMALL_SEGMENTS = 16,
    DPS6_BOOT_ADDRESS = 0x100,
    DPS6_BOOT_BYTES = 128,
    DPS6_CONSOLE_ADDRESS = 0x500,
};

/* S. The ring is in ones' complement, so more privilege is a greater number. */
enum {
    DPS6_RING_0 = 0x6000,
    DPS6_RING_1 = 0x4000,
    DPS6_RING_BITS = 0x6000,
    DPS6_LEVEL_BITS = 0x003F,
};

static inline unsigned dps6_ring_of(unsigned s)
{
    return ~s >> 13 & 3;
}

enum dps6_indicator {
    DPS6_OVERFLOW = 0x80,
    DPS6_CARRY = 0x20,
    DPS6_BIT_TEST = 0x10,
    DPS6_ACCEPTED = 0x08,
    DPS6_GREATER = 0x04,
    DPS6_LESS = 0x02,
    DPS6_UNLIKE = 0x01,
    DPS6_INDICATORS = 0xBF,
};

enum dps6_trap {
    DPS6_TRAP_MONITOR_CALL = 1,
    DPS6_TRAP_TRACE = 2,
    DPS6_TRAP_SCIENTIFIC = 3,
    DPS6_TRAP_UNIMPLEMENTED = 5,
    DPS6_TRAP_OVERFLOW = 6,
    DPS6_TRAP_STACK_UNDERFLOW = 9,
    DPS6_TRAP_STACK_OVERFLOW = 10,
    DPS6_TRAP_PRIVILEGE = 13,
    DPS6_TRAP_PROTECTION = 14,
    DPS6_TRAP_UNAVAILABLE = 15,
    DPS6_TRAP_PROGRAM_ERROR = 16,
};

/* "TRAP 15 (UNAVAILABLE RESOURCE)", for any number. */
const char *dps6_trap_name(unsigned trap);

/* Low memory, at physical addresses. */
enum {
    DPS6_FIRST_POOL = 0x10, /* the others lie below it */
    DPS6_CLOCK_RELOAD = 0x14,
    DPS6_CLOCK_COUNT = 0x15,
    DPS6_CLOCK_LEVEL = 0x16,
    DPS6_WATCHDOG_COUNT = 0x17,
    DPS6_ACTIVITY_FLAGS = 0x20,
    DPS6_VECTORS = 0x80, /* the traps' lie below it, and the levels' from it on */
};

static inline uint32_t dps6_pool_head(enum dps6_form form, unsigned pool)
{
    return DPS6_FIRST_POOL - pool * form;
}

static inline uint32_t dps6_trap_vector(enum dps6_form form, unsigned trap)
{
    return DPS6_VECTORS - trap * form;
}

static inline uint32_t dps6_level_vector(enum dps6_form form, unsigned level)
{
    return DPS6_VECTORS + level * form;
}

/* The addresses of the fields of an interrupt save area. */
struct dps6_isa {
    uint32_t map;   /* points to 31 descriptors */
    uint32_t traps; /* points to the newest trap save area in use */
    uint32_t device;
    uint32_t mask_1;
    uint32_t mask_2;
    uint32_t p;
    uint32_t s;
    uint32_t registers;
};

static inline struct dps6_isa dps6_isa_at(enum dps6_form form, uint32_t at)
{
    return (struct dps6_isa){at - 2 * form - 1, at - form,    at, at + 1, at + 2, at + 3,
                             at + 3 + form,     at + 4 + form};
}

enum dps6_mask_2 {
    DPS6_LOADS_MAP = 0x8000,
    DPS6_POOL_BITS = 0x7000,
    DPS6_POOL_SHIFT = 12,
    DPS6_SAVES_COMMERCIAL = 0x0100,
    DPS6_SAVES_T = 0x0002,
    DPS6_SAVES_MODES = 0x0001,
};

/* The same for a trap save area. */
struct dps6_tsa {
    uint32_t link;
    uint32_t i; /* the high byte is 64 less the trap's number */
    uint32_t r3;
    uint32_t instruction;
    uint32_t z;
    uint32_t address;
    uint32_t p;
    uint32_t b3;
    uint32_t end;
};

static inline struct dps6_tsa dps6_tsa_at(enum dps6_form form, uint32_t at)
{
    uint32_t i = at + form;
    return (struct dps6_tsa){
        at, i, i + 1, i + 2, i + 3, i + 4, i + 4 + form, i + 4 + 2 * form, i + 4 + 3 * form};
}

enum dps6_z {
    DPS6_Z_NO_ADDRESS = 0x8000,
    DPS6_Z_PART_SHIFT = 8,
    DPS6_Z_RING_SHIFT = 7, /* to the right, from its place in S */
    DPS6_Z_LENGTH = 0x000F,
};

/* A segment's descriptor: its two words as one number. */
struct dps6_segment {
    bool valid;
    uint32_t base;  /* physical */
    uint32_t words; /* it may say more than the segment can reach */
    unsigned read;  /* the least privileged ring that may, as it stands in S */
    unsigned write;
    unsigned execute;
};

static inline struct dps6_segment dps6_segment_from(uint32_t descriptor)
{
    return (struct dps6_segment){
        .valid = descriptor >> 31,
        .base = (descriptor >> 16 & 0x7FFF) * DPS6_PAGE_WORDS,
        .words = ((descriptor & 0x1FF) + 1) * DPS6_PAGE_WORDS,
        .read = descriptor >> 1 & DPS6_RING_BITS,
        .write = descriptor << 1 & DPS6_RING_BITS,
        .execute = descriptor << 3 & DPS6_RING_BITS,
    };
}

/* "01000-01FFF, RINGS: READ 3, WRITE 0, EXECUTE 3" */
struct phrase dps6_descriptor_text(uint32_t descriptor);

/* A segment's first virtual address. Segment 31 begins where the last ends. */
static inline uint32_t dps6_segment_start(unsigned segment)
{
    return segment < DPS6_SMALL_SEGMENTS ? segment << 12
                                         : (segment - DPS6_SMALL_SEGMENTS + 1) << 16;
}

/* Looking at a machine of this architecture. */

uint32_t dps6_descriptor(const struct machine *machine, unsigned segment);

struct dps6_timers {
    bool clock;
    bool watchdog;
};

struct dps6_timers dps6_timers_running(const struct machine *machine);

/* How many it has taken. The count is no part of its state. */
uint64_t dps6_traps_taken(const struct machine *machine);

/* After a run: whether there is a trap or a level that it could not go on to; which, and why. */
bool dps6_is_stuck(const struct machine *machine);
struct phrase dps6_why_stuck(const struct machine *machine);
