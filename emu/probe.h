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
    PROBE_ADDRESS,      /* before the instruction at `from`, or any up to `to` */
    PROBE_OPCODE,       /* before an instruction whose opcode or family is `from` */
    PROBE_PRIVILEGED,   /* before a privileged instruction in the supervisor state */
    PROBE_REFERENCE,    /* before an operand access to `from`..`to`; after a device's */
    PROBE_INTERRUPTION, /* after an interruption of class `from` was taken */
};

/* By cause. Each architecture has names of its own for them, and need not have them all. */
enum interruption_class {
    INTERRUPTION_EXTERNAL,
    INTERRUPTION_SVC,
    INTERRUPTION_PROGRAM,
    INTERRUPTION_MACHINE_CHECK,
    INTERRUPTION_IO,
    INTERRUPTION_CLASSES,
};

struct probe {
    enum probe_kind kind;
    uint64_t from;
    uint64_t to;
    bool virtual; /* the addresses are those before translation */
    bool fetches; /* REFERENCE */
    bool stores;

    /*
     * Optional. A processor asks it where the probe applies, and runs on if it says no, which is
     * far quicker than a stop. It may look at the machine, which stands as it would at the stop,
     * and may be asked twice. `code` is that of an interruption, or zero. Some hits come unasked, a
     * device's for one, so the probe's owner must still look at each.
     */
    bool (*test)(void *context, uint16_t code);
    void *context;
};

/* For PROBE_ADDRESS. */
static inline bool probe_covers(const struct probe *probe, uint64_t address)
{
    return address == probe->from || (address > probe->from && address <= probe->to);
}

/* Equal probes may be added several times, and each is removed by a call of its own. */
void probe_add(struct machine *machine, const struct probe *probe);
void probe_remove(struct machine *machine, const struct probe *probe);

struct probe_hit {
    enum probe_kind kind;
    uint64_t instruction;      /* its address as the program has it */
    uint64_t real_instruction; /* and in real storage */
    uint16_t opcode;
    uint16_t family; /* a shorter code that stands for it too, as B2 does for B205; or the same */

    uint64_t address; /* REFERENCE: the operand as the program named it, and in real storage */
    uint64_t real;
    uint32_t length;
    bool store;
    bool by_device;
    uint16_t device; /* if so, which, and the address of the command that it obeyed */
    uint64_t command;

    enum interruption_class interruption;
    uint16_t code;
    struct machine_status old_status;
};

const struct probe_hit *probe_latest_hit(const struct machine *machine);

/* Takes the stops before the next instruction as met, up to those of that kind. */
void probe_pass(struct machine *machine, enum probe_kind last);

/* Forgets which stops were reported, and the trail: the machine has been moved in time. */
void probe_forget(struct machine *machine);

/* Called for every instruction as it starts, until set to null. It must not touch the machine. */
typedef void probe_observer(void *context, uint64_t address, const uint8_t *instruction);
void probe_observe(struct machine *machine, probe_observer *observer, void *context);

/* While the trail is on, the latest branches taken are kept, at some cost in speed. */
enum {
    PROBE_TRAIL_LENGTH = 16,
};

struct probe_branch {
    uint64_t from;
    uint64_t to;
};

void probe_trail(struct machine *machine, bool on);
bool probe_has_trail(const struct machine *machine);

/* Oldest first. Returns how many there are. */
size_t probe_branches(const struct machine *machine,
                      struct probe_branch branches[PROBE_TRAIL_LENGTH]);

/*
 * Takes out all the probes, the observer, the trail and the latest hit, and puts in `set`, which it
 * consumes. Null is an empty set.
 */
struct probe_set *probe_swap(struct machine *machine, struct probe_set *set);
void probe_set_free(struct probe_set *set);
