/* `espion run` of sources that make a whole system, with nothing to serve them. */
#include "emu/base/memory.h"
#include "server/cp/user.h"
#include "server/runner/program.h"
#include "server/spy/spy.h"

struct linked {
    struct saved_system *system;
    struct symbols *symbols;
};

static bool prepare(struct program *program, const struct build *build, uint32_t storage_size,
                    struct error *error)
{
    struct linked *linked = program->own = memory_new(1, sizeof *linked);
    linked->system = program->options.build.toolchain->make_system(build->decks, build->count,
                                                                   &linked->symbols, error);
    if (!linked->system)
        return false;
    uint32_t last = system_last(linked->system);
    return last < storage_size ||
           error_set(error, "the program does not fit in storage; give --storage %uK",
                     (last + 1) / 1024);
}

static bool load(struct program *program, struct user *user, struct error *error)
{
    const struct linked *linked = program->own;
    struct vm *vm = user->base;
    if (!machine_input(vm->machine,
                       &(struct input){.kind = INPUT_SYSTEM, .system = linked->system}))
        return error_set(error, "the program is not for this model");
    vm_set_clock(vm);
    symbols_release(vm->symbols);
    vm->symbols = symbols_retain(linked->symbols);
    vm->started = true;
    return true;
}

static void release(void *own)
{
    struct linked *linked = own;
    system_release(linked->system);
    symbols_release(linked->symbols);
    memory_free(linked);
}

const struct launcher system_launcher = {
    .usual_storage = 1 << 20,
    .flags = (const char *const[]){NULL},
    .prepare = prepare,
    .load = load,
    .enter_spy = spy_couple,
    .release = release,
};
