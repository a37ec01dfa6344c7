#include "emu/dps6/asm/link.h"

#include <string.h>

#include "emu/dps6/asm/private.h"

/* Goes through the symbols of the program that starts at `*index`, and leaves that past them. */
static bool check_program(const struct symbols *symbols, size_t *index, enum dps6_form form,
                          struct error *error)
{
    static const char *const models[] = {[DPS6_SHORT_FORM] = "level6", [DPS6_LONG_FORM] = "dps6"};
    const char *program = symbols_item(symbols, *index)->program;
    const struct symbol *section = NULL;
    const struct symbol *mark = NULL;
    const struct symbol *each;
    for (; (each = symbols_item(symbols, *index)) && each->program == program; ++*index) {
        if (!section && each->kind == SYMBOL_SECTION)
            section = each;
        if (!mark && !strcmp(each->name, DPS6_FORM_SYMBOL))
            mark = each;
    }
    return !section || (mark && mark->value == form) ||
           error_set(error, "%s was assembled for %s; assemble it with --model %s", section->name,
                     mark ? "the other address form" : "another machine", models[form]);
}

static bool check_form(const struct symbols *symbols, enum dps6_form form, struct error *error)
{
    for (size_t index = 0; index < symbols_count(symbols);) {
        if (!check_program(symbols, &index, form, error))
            return false;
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
