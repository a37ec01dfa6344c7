/* What an architecture adds to CP and SPY. One that adds nothing needs none. */
#pragma once

#include "emu/media/cms/cms.h"
#include "server/cp/vm.h"

struct spy_extension;
struct workbench_extension;

/* Every member but the first may be null or zero. */
struct cp_extension {
    const struct architecture *architecture;

    /* Console functions, ended by a row with no name. One with a name that CP has replaces CP's. */
    const struct function *functions;

    /* On a worker: carries out MACHINE_DIAGNOSE. Needed if its machines ever report that. */
    enum diagnose_result (*diagnose)(struct vm *vm, struct slice *slice);

    /* Each machine's `own` points to that many bytes, zeros at first. `state` saves them. */
    size_t own_size;
    void (*state)(struct vm *vm, struct state *state);
    void (*release)(void *own); /* frees what those bytes point to */

    /* After hibernation, on a chore thread, once all of the machine is restored. */
    void (*restored)(struct vm *vm);

    /* After IPL by name; and after any IPL that was given PARM. */
    void (*system_loaded)(struct vm *vm, const char *name);
    void (*pass_parameters)(struct vm *vm, const char *text);

    /* Blocks. Of an ESPION: reads a file from the disks of the machine that it spies on. */
    enum cms_result (*read_file)(const struct vm *vm, const struct cms_name *id,
                                 struct cms_file *file, struct error *error);

    const struct spy_extension *spy;             /* see server/spy/extension.h */
    const struct workbench_extension *workbench; /* see server/cp/workbench/workbench.h */
};
