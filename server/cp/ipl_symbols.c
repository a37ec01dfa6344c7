#include "server/cp/ipl_symbols.h"

#include "emu/asm/toolchain.h"
#include "emu/base/memory.h"
#include "server/cp/devices/devices.h"

enum {
    MOST_BYTES = 4 << 20, /* of records; a larger table would hold up the worker */
    STORED_BY_IPL = 4,    /* bytes of low storage that get the address of the device */
};

/* The cards may hold several programs, and this IPL need not have read the first. */
static bool is_in_storage(const struct machine *machine, const struct load_module *module)
{
    const struct buffer *image = &module->image;
    uint8_t *stored = memory_new(image->length + 1, 1);
    bool present = machine_read(machine, module->origin, stored, image->length);
    size_t different = 0;

    for (size_t i = 0; i < image->length; i++)
        different += stored[i] != image->data[i];
    memory_free(stored);
    return present && different <= STORED_BY_IPL;
}

void ipl_symbols_take(struct vm *vm)
{
    const struct toolchain *toolchain =
        cp_toolchain(vm->user->cp, machine_configuration(vm->machine)->model);
    const struct blob *deck = devices_open_deck(vm->devices, vm->loading_from);
    struct load_module module;

    if (!deck || !toolchain || !toolchain->read_ipl ||
        !toolchain->read_ipl(deck->data, deck->length, MOST_BYTES, &module))
        return;
    if (module.symbols && is_in_storage(vm->machine, &module)) {
        struct symbols *joined = symbols_join(vm->symbols, module.symbols);
        symbols_release(vm->symbols);
        vm->symbols = joined;
    }
    load_module_free(&module);
}
