/* Interruptions: which are pending, which the masks admit, and the exchange of PSWs. */
#pragma once

#include "emu/probe.h"
#include "emu/s360/cpu/op.h"

struct interruptions {
    uint32_t io;            /* as channels_pending gives them */
    uint16_t external;      /* of enum external_source */
    uint8_t admitted_by[2]; /* the system-mask bits that would let one in: basic, extended */
    uint64_t after_program; /* the cycle that follows the latest program interruption */
};

/* Brings `admitted_by` and the PSW's modes up to date with what is pending. */
void interrupt_review(struct cpu *cpu);

/* The sources that the control registers admit in that format of the PSW. */
uint16_t interrupt_external_mask(const struct cpu *cpu, bool extended);

/* What now lets a channel interrupt. Both must. */
struct channel_masks {
    bool psw_admits;
    bool register_admits; /* true also if no control register has a say */
};

struct channel_masks interrupt_channel_masks(const struct cpu *cpu, unsigned channel);

/* Takes the external or I/O interruption that is due, if any. */
bool interrupt_take_pending(struct cpu *cpu);

/* Exchanges the PSWs. `length` is that of the instruction, in bytes. */
void interrupt(struct cpu *cpu, enum interruption_class class, uint16_t code, unsigned length);

/*
 * The usual case of an SVC, for native code. `after` is the address that follows it. False, with
 * nothing changed, if there is more to it than psw_load_ordinary and two stores.
 */
bool interrupt_by_svc(struct cpu *cpu, uint32_t condition_bits, uint32_t after, uint32_t code);

/* Ends an IPL from that device. False if the PSW that it brought is invalid. */
bool interrupt_end_load(struct cpu *cpu, uint16_t device);
