#include "emu/asm/toolchain.h"

#include <string.h>

#include "emu/asm/object.h"

static bool serves(const struct toolchain *toolchain, const struct model *model)
{
    return toolchain->architecture == model->architecture &&
           (!toolchain->model || !strcmp(toolchain->model, model->name));
}

const struct toolchain *toolchain_among(const struct toolchain *const *list,
                                        const struct model *model)
{
    while (*list && !serves(*list, model))
        list++;
    return *list;
}

enum asm_vintage toolchain_vintage(const struct toolchain *toolchain, const struct model *model)
{
    if (!model || !toolchain->is_newest)
        return ASM_ANY_MODEL;
    return toolchain->is_newest(model) ? ASM_NEWEST_MODEL : ASM_OLDER_MODEL;
}

bool toolchain_is_object_deck(const void *bytes, size_t length)
{
    return length && (*(const uint8_t *)bytes == OBJECT_MARK || loader_recognises(bytes, length));
}

bool toolchain_join_decks(const struct object_deck *decks, size_t count, struct buffer *out,
                          struct error *error)
{
    (void)error;
    for (size_t i = 0; i < count; i++)
        buffer_add(out, decks[i].cards, decks[i].length);
    return true;
}

bool toolchain_link_image(const struct object_deck *decks, size_t count, struct buffer *out,
                          struct error *error)
{
    struct loader_options options = {.origin = LOADER_AS_ASSEMBLED};
    struct load_module module;
    if (!loader_link(decks, count, &options, &module, error))
        return false;
    buffer_add(out, module.image.data, module.image.length);
    load_module_free(&module);
    return true;
}
