/* Debraine's machine: its table, and what only it offers beyond that. */
#pragma once

#include "emu/architecture.h"
#include "emu/debraine/numbers.h"

extern const struct architecture debraine_architecture;

#define DEBRAINE_MODEL (&debraine_architecture.models[0])

/* The rows of the table of registers. */
enum {
    DEBRAINE_GPR, /* numbers 0 to 31, for 0, 0', 1, 1'... */
    DEBRAINE_PSW,
    DEBRAINE_CAW,
    DEBRAINE_CSW,
    DEBRAINE_FPR, /* numbers 0, 2, 4 and 6 */
    DEBRAINE_RAMT,
};

enum {
    DEBRAINE_INPUT_CONDITION = INPUT_FIRST_OWN, /* value: the condition code */
    DEBRAINE_INPUT_RASR,                        /* address: a cell's number; value: the cell */
    DEBRAINE_INPUT_RASL,                        /* the same */
    DEBRAINE_INPUT_DRUM,                        /* address: in bytes on the drum; data */
};

/* The instruction behind MACHINE_DIAGNOSE. */
struct debraine_diagnose {
    uint32_t code; /* the local address */
    uint8_t r1;    /* from 0 to 31 */
    uint8_t r3;
};

/* The rest takes only machines of this architecture. */

struct debraine_diagnose debraine_diagnose(const struct machine *machine);

/* A cell as a pair holds it. RASR has one for each block of storage, and RASL has RASL_CELLS. */
uint64_t debraine_rasr(const struct machine *machine, unsigned cell);
uint64_t debraine_rasl(const struct machine *machine, unsigned cell);

/* Of a cell of RASR: "READABLE, USED". */
struct phrase debraine_marks_text(uint64_t cell);

/* "DATA EXCEPTION" */
const char *debraine_exception_name(unsigned code);

/* A page of the drum; or of a fixed-block disk, from that sector on. False if there is none. */
bool debraine_read_drum(const struct machine *machine, uint32_t page, uint8_t out[PAGE_BYTES]);
bool debraine_read_disk(const struct machine *machine, uint16_t device, uint32_t sector,
                        uint8_t out[PAGE_BYTES]);
