#include "emu/dps6/asm/toolchain.h"

#include "emu/dps6/asm/instruction_set.h"
#include "emu/dps6/asm/link.h"
#include "emu/dps6/dps6.h"

static bool make_product(enum product product, enum dps6_form form, const struct object_deck *decks,
                         size_t count, struct buffer *out, struct error *error)
{
    struct load_module module;
    if (!dps6_link(decks, count, form, MACHINE_MOST_STORAGE, &module, error))
        return false;
    if (product == PRODUCT_IMAGE)
        buffer_add(out, module.image.data, module.image.length);
    bool made = product == PRODUCT_IMAGE || dps6_make_diskette(&module, form, out, error);
    load_module_free(&module);
    return made;
}

/* It starts at its entry, at level 0 and in ring 0. */
static struct saved_system *make_system(enum dps6_form form, const struct object_deck *decks,
                                        size_t count, struct symbols **symbols, struct error *error)
{
    const struct model *model = dps6_architecture.models;
    while (dps6_form_of(model) != form)
        model++;
    struct load_module module;
    if (!dps6_link(decks, count, form, MACHINE_MOST_STORAGE, &module, error))
        return NULL;
    uint32_t last = (module.origin + (uint32_t)module.image.length - 1) | (MACHINE_PAGE_SIZE - 1);
    struct machine *machine =
        machine_create(&(struct machine_config){.model = model, .storage_size = last + 1});
    machine_write(machine, module.origin, module.image.data, module.image.length);
    machine_jump(machine, module.entry);
    struct saved_system *system = system_capture(machine, 0, last);
    machine_destroy(machine);
    *symbols = symbols_retain(module.symbols);
    load_module_free(&module);
    return system;
}

#define TOOLCHAIN(length, form, model_name)                                                        \
    static bool make_##length##_diskette(const struct object_deck *decks, size_t count,            \
                                         struct buffer *out, struct error *error)                  \
    {                                                                                              \
        return make_product(PRODUCT_IPL, form, decks, count, out, error);                          \
    }                                                                                              \
    static bool make_##length##_image(const struct object_deck *decks, size_t count,               \
                                      struct buffer *out, struct error *error)                     \
    {                                                                                              \
        return make_product(PRODUCT_IMAGE, form, decks, count, out, error);                        \
    }                                                                                              \
    static struct saved_system *make_##length##_system(const struct object_deck *decks,            \
                                                       size_t count, struct symbols **symbols,     \
                                                       struct error *error)                        \
    {                                                                                              \
        return make_system(form, decks, count, symbols, error);                                    \
    }                                                                                              \
    const struct toolchain dps6_##length##_toolchain = {                                           \
        .architecture = &dps6_architecture,                                                        \
        .model = (model_name),                                                                     \
        .instructions = &dps6_##length##_instruction_set,                                          \
        .macros = "dps6/macros",                                                                   \
        .is_deck = toolchain_is_object_deck,                                                       \
        .products = {[PRODUCT_OBJECT] = {".obj", toolchain_join_decks},                            \
                     [PRODUCT_IPL] = {".img", make_##length##_diskette},                           \
                     [PRODUCT_IMAGE] = {".bin", make_##length##_image}},                           \
        .make_system = make_##length##_system,                                                     \
    }

TOOLCHAIN(long, DPS6_LONG_FORM, "DPS6");
TOOLCHAIN(short, DPS6_SHORT_FORM, "LEVEL6");
