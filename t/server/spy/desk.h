/*
 * One user's machines with no event loop and no thread, so that a test decides where each slice
 * ends. Requests go the whole way: through the ESPION's console and its DIAGNOSEs.
 */
#pragma once

#include "emu/s360/s360.h"
#include "server/cp/user_private.h"
#include "server/cp/vm.h"

struct desk {
    struct cp cp;
    union {
        struct user user;
        struct user_private whole;
    };
    struct vm *objet;
    atomic_bool cut;
};

/* The machine has counted clocks, a console, and the devices given as for `run`, ended by null. */
struct desk *desk_create(enum s360_model model, const char *const *devices);
void desk_destroy(struct desk *desk);

/* Assembles a program that starts at 0 with its PSW, and loads it with its symbols. */
void desk_load(struct desk *desk, const char *source, const char *sysparm);

/* Runs the uncoupled machine for so many instructions, or until it stops. */
enum machine_event desk_run(struct desk *desk, uint64_t instructions);

void desk_couple(struct desk *desk);
void desk_uncouple(struct desk *desk);

/* Types a line at SPY, and presses ATTN if it has not prompted again within so many slices. */
void desk_type(struct desk *desk, const char *line, unsigned slices);
