/*
 * The processor of models 360, 67 and 370, with its storage. Private to emu/s360. Each part of the
 * structure belongs to the module whose header declares it.
 */
#pragma once

#include "emu/s360/cpu/access.h"
#include "emu/s360/cpu/cache.h"
#include "emu/s360/cpu/decode.h"
#include "emu/s360/cpu/engine.h"
#include "emu/s360/cpu/interrupt.h"
#include "emu/s360/cpu/later/later.h"
#include "emu/s360/cpu/per.h"
#include "emu/s360/cpu/psw.h"
#include "emu/s360/cpu/real.h"
#include "emu/s360/cpu/timer.h"
#include "emu/s360/cpu/tlb.h"
#include "emu/s360/cpu/watch.h"

enum cpu_activity {
    CPU_OPERATING,
    CPU_RESUMING, /* between two units of an MVCL or its kin */
    CPU_DIAGNOSING,
    CPU_LOADING,
};

enum {
    FAULT_PROBED = 0xFFFF, /* not an exception: a probe stops the instruction before it starts */
};

struct cpu {
    uint32_t gpr[GPR_COUNT + 2]; /* see NO_REGISTER and SCRATCH_REGISTER */
    struct psw psw;
    struct tlb tlb;   /* for the PSW's key and translation mode */
    uint64_t context; /* those two, and the cache's generation: what a link's tag must match */
    uint64_t fpr[FPR_COUNT];
    struct engine engine;
    uint32_t cr[CR_COUNT];
    uint32_t prefix;
    enum s360_model model; /* MODEL_370 for the 370x too */
    bool is_370x;
    bool channels_disconnected; /* by the 370x's DISCS */

    enum cpu_activity activity;
    struct diagnose diagnose;
    uint8_t diagnose_length;
    enum escapes escapes;
    uint32_t low_origin; /* of the assigned locations; it follows from `escapes` */
    uint16_t load_device;
    uint64_t cycles;       /* within a burst, true only after step_publish */
    uint64_t other_cycles; /* those that ended no instruction */
    uint64_t horizon;      /* the cycle at which the burst ends */
    uint64_t next_event;   /* of the channels and timers */
    uint32_t late_events;  /* the channels' events during this disabled wait */
    uint32_t reviews;      /* in this run; each I/O instruction and look at a clock makes one */

    const struct op *op;      /* the instruction in hand, after step_publish */
    condition op_cc;          /* and the condition code before it */
    uint16_t fault;           /* why it cannot go on: a program exception, or FAULT_PROBED */
    uint32_t failed_address;  /* of a translation exception; or the ASN or PC number */
    enum machine_event event; /* for cpu_run to report, unless MACHINE_PAUSED */
    struct op interpreted[2]; /* an instruction decoded for one execution, and the way back */
    struct op executed[2];    /* the same, for the subject of an EX */
    uint8_t subject_length;

    struct storage storage;
    struct channels *channels;
    struct interruptions interruptions;
    struct timers timers;
    struct per per;
    struct later later;
    struct watch watch;
    struct marking_log marking_log;
    struct tlb_table tlbs[TLB_SPACES];
    struct pending_store store;
    struct decoder decoder;
    struct cache cache;
    struct bounce bounce;
    struct machine machine;
};

static inline struct cpu *cpu_of(const struct machine *machine)
{
    return (struct cpu *)((char *)machine - offsetof(struct cpu, machine));
}

/* A processor starts as all zeros. */
void cpu_init(struct cpu *cpu, const struct machine_config *config);
void cpu_free(struct cpu *cpu);

enum cpu_reset {
    RESET_PROGRAM, /* ends I/O, and drops pending interruptions */
    RESET_INITIAL, /* also the PSW, the control registers and the timers */
    RESET_CLEAR,   /* also the other registers, storage and keys */
};

void cpu_reset(struct cpu *cpu, enum cpu_reset kind);
void cpu_set_control(struct cpu *cpu, unsigned number, uint32_t value);
void cpu_set_escapes(struct cpu *cpu, enum escapes escapes);
void cpu_state(struct cpu *cpu, struct state *state);

/* Looks afresh at the channels and timers. Due after anything that may have changed them. */
void cpu_review(struct cpu *cpu);

struct machine_stop cpu_run(struct cpu *cpu, const struct machine_limits *limits);
bool cpu_input(struct cpu *cpu, const struct input *input);

/* The registers of a saved system, and INPUT_SYSTEM and INPUT_SEGMENT. */
enum {
    SAVED_SYSTEM_BYTES = 8 + 4 * GPR_COUNT + 8 * FPR_COUNT + 4 * CR_COUNT,
};

void cpu_save_system(struct cpu *cpu, struct state *state);
bool cpu_load_system(struct cpu *cpu, const struct saved_system *system);
bool cpu_map_segment(struct cpu *cpu, const struct saved_system *system, bool mapped);

/* The bit of enum opcode_models that stands for this processor. */
static inline unsigned cpu_model_bit(const struct cpu *cpu)
{
    return 1U << (cpu->is_370x ? MODEL_370X : cpu->model);
}

static inline bool cpu_takes_any_alignment(const struct cpu *cpu)
{
    return cpu->model == MODEL_370 && cpu->escapes != ESCAPES_FROM_ZERO;
}

static inline bool cpu_protects_low_storage(const struct cpu *cpu)
{
    return cpu->is_370x && (cpu->cr[CR_SYSTEM] & CR0_PROTECT_LOW);
}

/* Whether the program may use that key. Only a 370x lets one in the problem state ask. */
static inline bool cpu_grants_key(const struct cpu *cpu, unsigned key)
{
    return !(cpu->psw.bits & PSW_PROBLEM) || cpu->cr[CR_SECONDARY] << key >> 31;
}

/* The same for the instructions that extract what the PSW and the control registers hold. */
static inline bool cpu_grants_extraction(const struct cpu *cpu)
{
    return !(cpu->psw.bits & PSW_PROBLEM) || (cpu->cr[CR_SYSTEM] & CR0_EXTRACTION);
}

/* The address of an op of the block that is running. */
static inline uint32_t cpu_address_of(const struct cpu *cpu, const struct op *op)
{
    return (block_of(cpu->psw.address) + op->offset) & cpu->psw.address_mask;
}

static inline uint32_t cpu_address_after(const struct cpu *cpu, const struct op *op)
{
    return (block_of(cpu->psw.address) + op->offset + op->length) & cpu->psw.address_mask;
}

/* The address that a base and displacement in storage form, with an index register unless 0. */
static inline uint32_t cpu_field_address(const struct cpu *cpu, const uint8_t *field,
                                         unsigned index)
{
    unsigned base = field[0] >> 4;
    uint32_t address =
        (load_be16(field) & 0xFFFU) + (base ? cpu->gpr[base] : 0) + (index ? cpu->gpr[index] : 0);
    return address & cpu->psw.address_mask;
}
