/* The program status word in its three formats, and the modes that follow from it. */
#pragma once

#include "emu/s360/cpu/op.h"
#include "emu/s360/s360.h"

#define MASKS_AND_STATES UINT64_C(0xFFFF000000000000)

struct psw {
    uint32_t address; /* within a burst, only its block is up to date */
    uint32_t address_mask;
    uint64_t bits; /* as loaded; the address and the next two fields supersede their part */
    condition cc;  /* within a burst, handlers pass it along instead */
    uint8_t program_mask;

    /* What follows from those. */
    uint8_t space; /* the key, and TLB_TRANSLATED */
    bool extended;
    bool invalid;
    bool per;
    bool secondary; /* operands lie in the secondary space; instructions never do */
    bool unusual;   /* waiting, invalid, under PER or about to be interrupted: no burst may run */
};

/* Whether this processor would now take those bits as an EC-mode or extended PSW. */
bool psw_is_extended(const struct cpu *cpu, uint64_t bits);

void psw_load(struct cpu *cpu, uint64_t bits);

/*
 * Loads one with which a burst can go straight on, and that selects no rare mode. False, with
 * nothing changed, for any other.
 */
bool psw_load_ordinary(struct cpu *cpu, uint64_t bits);

uint64_t psw_value(const struct cpu *cpu);

/* Any PSW, the current one or an old one, as this processor would now take it. */
struct machine_status psw_as_status(const struct cpu *cpu, uint64_t bits);
bool psw_is_wide(const struct cpu *cpu, uint64_t bits);

/* As an interruption would store it. The length is in bytes. */
uint64_t psw_as_old(const struct cpu *cpu, uint16_t code, unsigned length);

/* Works out the modes again, after a change to `bits` or to a control register. */
void psw_review(struct cpu *cpu);

static inline uint8_t psw_system_mask(const struct psw *psw)
{
    return (uint8_t)(psw->bits >> PSW_SYSTEM_MASK_SHIFT);
}

static inline uint8_t psw_key(const struct psw *psw)
{
    return psw->bits >> PSW_KEY_SHIFT & 0xF;
}

/* True if the system mask admits no I/O or external interruption. */
static inline bool psw_disabled(const struct psw *psw)
{
    return !(psw_system_mask(psw) & (psw->extended ? SYSTEM_IO | SYSTEM_EXTERNAL : 0xFF));
}

/* The length code, condition code and program mask, as in a PSW or a link register. */
static inline uint32_t psw_status(const struct psw *psw, unsigned length, condition cc)
{
    return length << STATUS_LENGTH_SHIFT | condition_code(cc) << STATUS_CONDITION_SHIFT |
           psw->program_mask;
}
