/* Small guests for tests, assembled from text. */
#pragma once

#include "emu/probe.h"
#include "emu/s360/s360.h"
#include "t/support/states.h"
#include "t/support/suite.h"

enum {
    GUEST_STORAGE = 0x40000,
    GUEST_START = 0x200,
    GUEST_MOST_CYCLES = 20000000,
};

/* The address in the disabled wait PSW that ends a guest. */
enum guest_end {
    GUEST_EXTERNAL = 0xE0,
    GUEST_SVC = 0xE2,
    GUEST_PROGRAM = 0xE4,
    GUEST_IO = 0xE8,
};

/*
 * Statements are separated by semicolons, and a label ends in a colon. They lie from GUEST_START
 * on, need no base register below 4096, and start in the supervisor state. Every new PSW is a
 * disabled wait. A cycle takes a microsecond.
 */
struct machine *guest_new(enum s360_model model, const char *statements);
struct machine *guest_sized(enum s360_model model, uint32_t size, const char *statements);

/* A cycle takes the least time that it can. */
struct machine *guest_with_real_clock(enum s360_model model, const char *statements);

/* A source file of the tree, which starts with its PSW at address 0. */
struct machine *guest_from_file(enum s360_model model, const char *path);

/* Runs to the next event, letting time pass in an enabled wait if a timer will end it. */
enum machine_event guest_run(struct machine *machine);
enum machine_event guest_run_to(struct machine *machine, uint64_t cycle);
enum machine_event guest_step(struct machine *machine);

/* Runs to a disabled wait, and returns its address. */
uint32_t guest_finish(struct machine *machine);

uint64_t guest_integer(const struct machine *machine, uint32_t address, size_t size);
uint32_t guest_gpr(const struct machine *machine, unsigned number);
uint32_t guest_address(const struct machine *machine);
