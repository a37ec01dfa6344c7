#include "emu/s360/toolchain.h"

#include "emu/base/bytes.h"
#include "emu/s360/asm/instruction_set.h"
#include "emu/s360/asm/ipl.h"
#include "emu/s360/s360.h"

static const struct loader_options as_assembled = {.origin = LOADER_AS_ASSEMBLED};

static bool any_alignment(const struct model *model)
{
    return model == S360_MODEL(MODEL_370) || model == S360_MODEL(MODEL_370X);
}

static bool is_newest(const struct model *model)
{
    return model == S360_MODEL(MODEL_370X);
}

static bool make_ipl_deck(const struct object_deck *decks, size_t count, struct buffer *out,
                          struct error *error)
{
    struct load_module module;
    if (!loader_link(decks, count, &as_assembled, &module, error))
        return false;
    bool made = loader_punch_ipl(&module, out, error);
    load_module_free(&module);
    return made;
}

static struct saved_system *capture(const struct load_module *module)
{
    uint32_t last = ((uint32_t)module->image.length - 1) | (MACHINE_PAGE_SIZE - 1);
    struct machine *machine = machine_create(
        &(struct machine_config){.model = S360_MODEL(MODEL_360), .storage_size = last + 1});
    machine_write(machine, 0, module->image.data, module->image.length);
    machine_set_register(machine, REGISTER_PSW, 0, load_be64(module->image.data));
    struct saved_system *system = system_capture(machine, 0, last);
    machine_destroy(machine);
    return system;
}

static struct saved_system *make_system(const struct object_deck *decks, size_t count,
                                        struct symbols **symbols, struct error *error)
{
    struct load_module module;
    if (!loader_link(decks, count, &as_assembled, &module, error))
        return NULL;
    struct saved_system *system = NULL;
    if (module.origin || module.image.length < sizeof(uint64_t)) {
        error_format(error, "a system must start at address 0, with its PSW");
    } else {
        system = capture(&module);
        *symbols = symbols_retain(module.symbols);
    }
    load_module_free(&module);
    return system;
}

const struct toolchain s360_toolchain = {
    .architecture = &s360_architecture,
    .instructions = &s360_instruction_set,
    .macros = "macros",
    .any_alignment = any_alignment,
    .is_newest = is_newest,
    .is_deck = toolchain_is_object_deck,
    .products = {[PRODUCT_OBJECT] = {".obj", toolchain_join_decks},
                 [PRODUCT_IPL] = {".ipl", make_ipl_deck},
                 [PRODUCT_IMAGE] = {".bin", toolchain_link_image}},
    .make_system = make_system,
    .read_ipl = loader_read_ipl,
};
