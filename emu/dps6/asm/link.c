#include "emu/dps6/asm/link.h"

#include "emu/dps6/asm/private.h"

static bool check_form(const struct symbols *symbols, enum dps6_form form, struct error *error)
{
    static const char *const models[] = {[DPS6_SHORT_FORM] = "level6", [DPS6_LONG_FORM] = "dps6"};
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        const struct symbol *section = symbols_item(symbols, i);
        if (section->kind != SYMBOL_SECTION)
            continue;
        const struct symbol *mark = symbols_find(symbols, section->program, DPS6_FORM_SYMBOL, NULL);
        if (!mark || mark->value != form)
            return error_set(error, "%s was assembled for %s; assemble it with --model %s",
                             section->name, mark ? "the other address form" : "another machine",
                             models[form]);
    }
    return true;
}

bool dps6_link(const struct object_deck *decks, size_t count, enum dps6_form form,
               uint32_t storage_size, struct load_module *module, struct error *error)
{
    uint32_t reach = WORD * (dps6_address_mask(form) + 1);
    struct loader_options options = {.origin = LOADER_AS_ASSEMBLED,
                                     .end = storage_size < reach ? storage_size : reach};
    if (!loader_link(decks, count, &options, module, error))
        return false;
    if (check_form(module->symbols, form, error))
        return true;
    load_module_free(module);
    return false;
}
