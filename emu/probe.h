/*
 * Probes make machine_run return MACHINE_PROBED. They are no part of the machine's state: the
 * guest cannot tell that they are there, and they cost nothing where they do not apply.
 *
 * Before one instruction the stops come in the order of enum probe_kind. Each is reported once,
 * and the next run goes past it.
 */
#pragma once

#include "emu/machine.h"

enum probe_kind {
    PROBE_ADDRESS,      /* before the instruction at `from` */
    PROBE_OPCODE,       /* before an instruction with opcode `from` (B205 for STCK), also by EX */
    PROBE_PRIVILEGED,   /* before a privileged instruction in the supervisor state */
    PROBE_REFERENCE,    /* before an operand access to `from`..`to`; after a channel's */
    PROBE_INTERRUPTION, /* after the PSWs of class `from` were exchanged */
};

enum interruption_class {
    INTERRUPTION_EXTERNAL,
    INTERRUPTION_SVC,
    INTERRUPTION_PROGRAM,
    INTERRUPTION_MACHINE_CHECK,
    INTERRUPTION_IO,
};

struct probe {
    enum probe_kind kind;
    uint32_t from;
    uint32_t to;
    bool virtual; /* the addresses are those before translation */
    bool fetches; /* REFERENCE */
    bool stores;
};

/* Equal probes may be added several times, and each is removed by a call of its own. */
void probe_add(struct machine *machine, const struct probe *probe);
void probe_remove(struct machine *machine, const struct probe *probe);

struct probe_hit {
    enum probe_kind kind;
    uint32_t instruction;      /* its address as the PSW has it */
    uint32_t real_instruction; /* and in real storage */
    uint16_t opcode;

    uint32_t address; /* REFERENCE: the operand as the program named it, and in real storage */
    uint32_t real;
    uint32_t length;
    bool store;
    bool by_channel;
    uint16_t device; /* by a channel: the device, and the address of its CCW */
    uint32_t ccw;

    enum interruption_class interruption;
    uint16_t code;
    uint64_t old_psw;
};

const struct probe_hit *probe_latest_hit(const struct machine *machine);

/* Takes the stops before the next instruction as met, up to those of that kind. */
void probe_pass(struct machine *machine, enum probe_kind last);

/* Called for every instruction as it starts, until set to null. It must not touch the machine. */
typedef void probe_observer(void *context, uint32_t address, const uint8_t *instruction);
void probe_observe(struct machine *machine, probe_observer *observer, void *context);

/* While the trail is on, the latest branches taken are kept, at some cost in speed. */
enum {
    PROBE_TRAIL_LENGTH = 16,
};

struct probe_branch {
    uint32_t from;
    uint32_t to;
};

void probe_trail(struct machine *machine, bool on);

/* Oldest first. Returns how many there are. */
size_t probe_branches(const struct machine *machine,
                      struct probe_branch branches[PROBE_TRAIL_LENGTH]);

/*
 * Takes out all the probes, the observer, the trail and the latest hit, and puts in `set`, which it
 * consumes. Null is an empty set.
 */
struct probe_set *probe_swap(struct machine *machine, struct probe_set *set);
void probe_set_free(struct probe_set *set);
