/* System/360, the 360/67 and System/370: their table, and what only they offer beyond it. */
#pragma once

#include "emu/architecture.h"
#include "emu/s360/numbers.h"

extern const struct architecture s360_architecture;

/* Each is a model's index in the table, and its number in saved files. */
enum s360_model {
    MODEL_360,
    MODEL_67,
    MODEL_370,
    MODEL_370X, /* the 370 with what IBM added later */
    MODEL_COUNT,
};

#define S360_MODEL(model) (&s360_architecture.models[model])

/* The rows of the table of registers. */
enum {
    REGISTER_GPR,
    REGISTER_PSW, /* as a whole, with the interruption and length codes last loaded */
    REGISTER_CAW,
    REGISTER_CSW,
    REGISTER_FPR, /* numbers 0, 2, 4 and 6 */
    REGISTER_CR,
};

enum {
    INPUT_ADDRESS = INPUT_FIRST_OWN, /* value: the PSW's instruction address; a wait goes on */
    INPUT_CONDITION,                 /* value: the PSW's condition code */
    INPUT_RELEASE,                   /* address, length: whole pages, which read as zeros again */
    INPUT_SEGMENT,     /* system: map its pages, above storage too; value: zero to unmap */
    INPUT_SYNCHRONOUS, /* device, address: a channel program that ends within this DIAGNOSE */
    INPUT_START_IO,    /* device, address: as by SIO with that CAW; sets the condition code */
    INPUT_ESCAPES,     /* value: an enum escapes, which holds until a reset */
};

enum escapes {
    ESCAPES_OFF,
    ESCAPES_ON, /* invalid opcodes are reported like DIAGNOSE */

    /*
     * The same, on a machine like the one that ASSIST interprets. Operands must be aligned on any
     * model. The old and new PSWs, their codes and the timer move from the first page to the last,
     * so that a program can lie at address 0.
     */
    ESCAPES_FROM_ZERO,
};

/* The instruction behind MACHINE_DIAGNOSE. */
struct diagnose {
    uint16_t code;
    uint8_t rx;
    uint8_t ry;
    bool escape;     /* not a DIAGNOSE: see INPUT_ESCAPES */
    uint8_t text[6]; /* the bytes of an escape */
};

/* The rest takes only machines of this architecture. */

/* MODEL_370 for the 370x too, which has the same PSW, channels and DIAGNOSE codes. */
enum s360_model s360_model(const struct machine *machine);

struct diagnose s360_diagnose(const struct machine *machine);
uint64_t s360_processor_time(const struct machine *machine); /* guest time, waits aside */
uint64_t s360_time_of_day(const struct machine *machine);    /* the TOD clock, on any model */

/* Shorthands for inputs. */
bool s360_set_address(struct machine *machine, uint32_t address);
bool s360_set_condition(struct machine *machine, unsigned code);

/* Whether INPUT_SEGMENT has mapped something at the system's first and last page. */
bool s360_has_segment(const struct machine *machine, const struct saved_system *system);

/* See emu/s360/io/channel.h. */
struct channels *s360_channels(const struct machine *machine);
