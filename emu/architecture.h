/*
 * An architecture is one table: all that history, CP and SPY know of a processor. They mostly call
 * it through machine.h, registers.h, describe.h, probe.h and device.h, which say what each call
 * must do. docs/architecture.md tells how to write one.
 *
 * Members marked "optional" may be null or zero.
 */
#pragma once

#include "emu/describe.h"
#include "emu/device.h"
#include "emu/inquiry.h"
#include "emu/probe.h"
#include "emu/registers.h"

struct linkage;
struct storage;
struct watch;

/* A kind of machine that a user can ask for. */
struct model {
    const char *name;  /* as OPTION MODEL and --model take it, in capitals: "360" */
    const char *title; /* as on the machine's own front: "SYSTEM/360" */
    uint32_t number;   /* in saved machines and systems; no two models may ever share one */
    const struct architecture *architecture;
    bool translates;          /* it has virtual addresses */
    bool wants_edited_lines;  /* its systems expect CP to apply the editing characters */
    unsigned lacks_registers; /* 1 << n for row n of the table of registers */
};

/* The part of a machine that every architecture has. Each keeps one inside a struct of its own. */
struct machine {
    /* The architecture's `create` sets these two, and the storage's size. `destroy` frees them. */
    struct storage *storage;
    struct watch *watch;

    /* The rest belongs to emu/. */
    const struct architecture *architecture;
    struct machine_config config;
    struct machine *included; /* seen from segment 1 on */
    struct machine *includer;
    uint64_t included_stores;
    struct machine_recorder recorder; /* `run` is null if there is none */
    host_interposer *interposer;
    void *interposer_context;
    struct io_watch io_watch;
    struct wait_origin wait_origin;
    unsigned device_generation;
    struct phrase remark;
    uint64_t inputs; /* taken so far, bar those that move clocks */
};

/* For machine_first_remark. Only the first counts. */
void machine_remark(struct machine *machine, struct phrase remark);

/* A class of interruption, as an architecture calls it. */
struct interruption_names {
    const char *name;    /* "I/O"; null if there is no such class */
    const char *keyword; /* as it is typed: "IO" */
    const char *in_full; /* "INPUT/OUTPUT" */
};

/* The latest program interruption. */
struct exception {
    const char *name;     /* "DATA EXCEPTION" */
    uint64_t instruction; /* the address of the one that caused it */
    bool virtual;         /* translation was on */
};

struct architecture {
    const struct model *models; /* ended by a row that has no name */

    /* Running. */
    struct machine *(*create)(const struct machine_config *config);
    void (*destroy)(struct machine *machine);
    struct machine_stop (*run)(struct machine *machine, const struct machine_limits *limits);
    bool (*input)(struct machine *machine, const struct input *input);
    uint64_t (*cycles)(const struct machine *machine);
    uint64_t (*instructions)(const struct machine *machine);
    uint64_t (*time)(const struct machine *machine);
    size_t (*own_bytes)(const struct machine *machine); /* host memory, storage aside */
    void (*trim)(struct machine *machine);              /* optional */
    unsigned (*pace)(const struct machine *machine);    /* optional, with INPUT_PACE */
    struct polling (*study_loop)(const struct machine *machine, machine_stepper *step,
                                 void *context); /* optional */

    /*
     * Saving. `state` covers the processor, storage and devices. `save_system` writes the
     * `system_size` bytes that INPUT_SYSTEM is to find in system_processor. After either, pages are
     * shared, and a pointer to one must not be stored through.
     */
    void (*state)(struct machine *machine, struct state *state);
    void (*save_system)(struct machine *machine, struct state *state);
    size_t system_size;

    /* Storage. Sizes are in bytes, and words are big-endian. */
    unsigned unit;         /* what a written address counts: 1, or 2 for 16-bit words */
    unsigned word_size;    /* 2 or 4 */
    unsigned address_size; /* in saved files, and at which sums wrap: 4 or 8 */
    unsigned page_size;    /* the least that is translated as one: 256 or more */
    unsigned key_block;    /* optional: what one storage key covers */
    bool ascii;            /* or else EBCDIC, in the site's code page */

    /* Addresses. A model that translates needs `translate`. */
    struct phrase (*address_text)(uint64_t address);
    bool (*read_address)(const char *word, uint64_t *address, bool *virtual);
    uint64_t (*address_in_word)(const struct machine *machine, uint64_t word);
    bool (*translate)(const struct machine *machine, uint64_t virtual,
                      uint64_t *real); /* optional */

    /* Optional, with INPUT_STORE_ABSENT. Reads within one page that `translate` does not find. */
    bool (*read_absent)(const struct machine *machine, uint64_t virtual, void *bytes,
                        size_t length);

    /* Optional, where a pointer is not one word or one register. Its size is up to 8 bytes. */
    unsigned (*pointer_size)(const struct machine *machine);
    uint64_t (*address_in_pointer)(const struct machine *machine, uint64_t pointer);
    uint64_t (*address_in_register)(const struct machine *machine, unsigned set, unsigned number);

    /* Registers. The table has a general set and a status register, at least. */
    const struct register_set *registers;
    unsigned base_registers; /* the set whose registers hold addresses, as in 8(13) */
    uint64_t (*read_register)(const struct machine *machine, unsigned set, unsigned number);
    struct machine_status (*status)(const struct machine *machine);
    struct phrase (*status_text)(const struct machine *machine, struct machine_status status,
                                 enum status_style style);

    /* Optional. Appends each field that differs, the address aside: " KEY=8 CONDITION CODE=2". */
    void (*add_status_changes)(const struct machine *machine, struct machine_status before,
                               struct machine_status after, struct buffer *out);

    /*
     * Instructions. `inspect` is given zeros and the address, and
     * fetches the code itself.
     */
    unsigned longest_instruction;
    unsigned
        instruction_boundary; /* optional: 4 if they lie on words, and not at any even address */
    struct instruction_shape (*shape)(const struct machine *machine, const uint8_t *code);
    struct instruction_kind (*kind)(const uint8_t *code);
    void (*inspect)(const struct machine *machine, struct instruction *at_its_address);
    void (*disassemble)(const struct machine *machine, uint64_t address, const uint8_t *code,
                        struct buffer *out);
    const char *(*opcode_name)(uint16_t opcode); /* null if there is none */
    bool (*opcode_named)(const char *mnemonic, uint16_t *opcode);
    uint16_t start_io_opcode; /* for SET TRACE SIO */

    /* Optional. As a trace shows it, if that is not as `disassemble` does. `before` may be null. */
    void (*trace)(const uint8_t *code, const struct registers *before, struct buffer *out);

    const struct linkage *linkage; /* optional: see emu/calls.h */

    /* Interruptions. */
    struct interruption_names interruptions[INTERRUPTION_CLASSES];
    unsigned decimal_codes; /* optional: 1 << class if its codes are decimal, as an SVC's are */
    unsigned byte_codes;    /* optional: 1 << class if none of its codes is above 255 */
    unsigned retried;       /* optional: 1 << class if its instruction is then tried again */
    struct exception (*latest_exception)(const struct machine *machine);

    /* Optional. After MACHINE_INTERRUPTION_LOOP, the cause, if it is not a loop as on a 360. */
    struct phrase (*why_stuck)(const struct machine *machine);

    /* Appends the cause of one that was just taken. True if it lies at an instruction's address. */
    bool (*add_cause)(const struct machine *machine, const struct probe_hit *hit,
                      struct buffer *out, uint64_t *address);

    /* Optional. The old status that the next instruction would leave, if refused as privileged. */
    struct machine_status (*status_if_refused)(const struct machine *machine);

    /* Optional. Probes of that kind have changed, so what was cached for the old ones is stale. */
    void (*probes_changed)(struct machine *machine, enum probe_kind kind);

    /* Optional. What changes in storage without meeting a probe, so that WHO can name the cause. */
    uint64_t assigned_storage; /* below this, interruptions and privileged instructions store */
    uint64_t timer_address;
    unsigned timer_size;
    unsigned diagnose_length; /* of the instruction that ends a run with MACHINE_DIAGNOSE */

    struct device_calls devices;
    struct inquiry_calls inquiries; /* optional */
};

/* The architectures that a program has are an array, ended by null. */
typedef const struct architecture *const *architecture_list;

/* Null if there is none. The name may be in either case. The first model is the usual one. */
const struct model *model_at(architecture_list list, size_t index);
const struct model *model_named(architecture_list list, const char *name);
const struct model *model_numbered(architecture_list list, uint64_t number);

/* Types of different architectures have different names, unless they are the same row. */
const struct device_type *device_type_among(architecture_list list, const char *name);

/* With ", " and " or ": "360, 67 or 370". */
struct phrase model_names(architecture_list list, const char *between, const char *before_last);
