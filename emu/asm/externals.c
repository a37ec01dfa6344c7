#include "emu/asm/externals.h"

#include <stdio.h>
#include <string.h>

#include "emu/asm/module.h"
#include "emu/base/phrase.h"

bool names_hold(const struct buffer *list, const char *name)
{
    return strstr(buffer_text(list), phrase_of(" %s ", name).text);
}

void names_add(struct buffer *list, const char *name)
{
    if (*name)
        buffer_printf(list, list->length ? "%s " : " %s ", name);
}

bool names_next(const struct buffer *list, size_t *at, char *name, size_t size)
{
    if (*at + 1 >= list->length)
        return false;
    const char *start = buffer_text(list) + *at + 1;
    size_t length = strcspn(start, " ");
    snprintf(name, size, "%.*s", (int)length, start);
    *at += length + 1;
    return true;
}

static void add_names(const struct externals *externals, struct deck_names *names)
{
    for (size_t i = 0; i < externals->count; i++) {
        const struct external *external = &externals->items[i];
        if (external->present && external->type == ESD_REFERENCE)
            names_add(&names->wanted, external->name);
        else if (external->present && external->type != ESD_WEAK &&
                 external->type != ESD_PSEUDO_REGISTER)
            names_add(&names->defined, external->name);
    }
}

struct deck_names deck_names_of(const struct object_deck *deck)
{
    struct deck_names names = {0};
    struct codepage codepage;
    struct error error;
    bool sound =
        deck->length % OBJECT_CARD == 0 && codepage_load(&codepage, CODEPAGE_DEFAULT, &error);
    for (size_t first = 0; sound && first < deck->length / OBJECT_CARD;) {
        struct module module;
        sound = module_read(&module, deck, first, &codepage, &error);
        add_names(&module.dictionary, &names);
        add_names(&module.labels, &names);
        first += module.card_count;
        module_free(&module);
    }
    return names;
}

void deck_names_free(struct deck_names *names)
{
    buffer_free(&names->defined);
    buffer_free(&names->wanted);
}
