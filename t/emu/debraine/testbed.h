/* Debraine's machine with no supervisor, and small programs for it, assembled from text. */
#pragma once

#include "emu/debraine/debraine.h"
#include "t/support/states.h"
#include "t/support/suite.h"

enum {
    TESTBED_STORAGE = 0x40000,
    TESTBED_MOST_CYCLES = 20000000,
    OPEN_MARKS = 0xB0, /* assigned, readable and writable */
};

/* Each new PSW is a disabled wait at 0,0.N, where N is the class. A cycle takes a microsecond. */
struct machine *testbed_new(uint32_t storage);

/* Statements are separated by semicolons, and a label ends in a colon. */
struct buffer testbed_assemble(const char *statements);

/* A machine whose file 0 is this source of t/emu/debraine, about to start. */
struct machine *testbed_from_file(const char *name, uint32_t storage);

void testbed_set_cell(struct machine *machine, unsigned block, uint32_t file, unsigned page,
                      unsigned marks);

/* Puts a program in the blocks from `block` on, and has the machine start at its first word. */
void testbed_load(struct machine *machine, uint32_t file, unsigned block, const char *statements);

/* Sets the first word of the PSW. */
void testbed_set_states(struct machine *machine, uint32_t word);

/* As it is typed: "272,3.08". */
uint64_t testbed_address(const char *text);

uint64_t testbed_integer(const struct machine *machine, uint64_t address, size_t size);
void testbed_store(struct machine *machine, uint64_t address, uint64_t value, size_t size);
uint32_t testbed_gpr(const struct machine *machine, unsigned number);

/* Runs to the next event, letting time pass in a wait that a timer will end. */
enum machine_event testbed_run(struct machine *machine);
enum machine_event testbed_run_to(struct machine *machine, uint64_t cycle);
