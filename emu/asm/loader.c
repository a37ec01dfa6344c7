#include "emu/asm/loader.h"

#include <string.h>

#include "emu/asm/module.h"
#include "emu/asm/records.h"
#include "emu/asm/spelling.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/base/payer.h"

enum {
    ADDRESS_SPACE = 1 << 24, /* an address on a card has three bytes */
    SECTION_ALIGNMENT = 8,
    MOST_MODULES = 4096,
    LARGE_IMAGE = 1 << 20,
    MOST_SYMBOL_BYTES = 64 << 20,
};

/* An external name, and who has it. */
struct global {
    struct external *external;
    const struct module *module;
};

struct globals {
    struct global *items;
    size_t count;
    size_t capacity;
};

struct linker {
    struct codepage codepage;
    struct module *modules;
    size_t count;
    size_t capacity;
    struct globals defined;
    struct globals commons;
    struct globals pseudo_registers;
    uint32_t origin;
    uint64_t next;
    uint32_t pseudo_length;
    bool partial;
};

bool loader_recognises(const void *bytes, size_t length)
{
    const uint8_t *card = bytes;
    if (length % OBJECT_CARD)
        return false;
    for (; length && card[0] >= EBCDIC_BLANK; length -= OBJECT_CARD)
        card += OBJECT_CARD;
    return length && (load_be32(card) == CARD_ESD || load_be32(card) == CARD_SYM);
}

static bool has_object_cards(const struct object_deck *deck, size_t first)
{
    const uint8_t *cards = deck->cards;
    for (size_t at = first * OBJECT_CARD; at < deck->length; at += OBJECT_CARD) {
        if (cards[at] < EBCDIC_BLANK)
            return true;
    }
    return false;
}

static bool read_deck(struct linker *linker, const struct object_deck *deck, struct error *error)
{
    if (deck->length % OBJECT_CARD || !has_object_cards(deck, 0))
        return error_set(error, "%s is not an object deck of 80-byte cards; assemble its source",
                         deck->name);
    for (size_t first = 0; has_object_cards(deck, first);) {
        if (linker->count == MOST_MODULES)
            return error_set(error, "at most %d assemblies can be linked", MOST_MODULES);
        linker->modules =
            memory_grow(linker->modules, linker->count, &linker->capacity, sizeof *linker->modules);
        struct module *module = &linker->modules[linker->count++];
        if (!module_read(module, deck, first, &linker->codepage, error))
            return false;
        first += module->card_count;
    }
    return true;
}

static void add_global(struct globals *list, const struct module *module, struct external *external)
{
    list->items = memory_grow(list->items, list->count, &list->capacity, sizeof *list->items);
    list->items[list->count++] = (struct global){external, module};
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct global *)a)->external->name,
                  ((const struct global *)b)->external->name);
}

static void sort(struct globals *list)
{
    if (list->count)
        qsort(list->items, list->count, sizeof *list->items, by_name);
}

static const struct external *find(const struct globals *list, struct external *wanted)
{
    struct global key = {.external = wanted};
    const struct global *found =
        list->count ? bsearch(&key, list->items, list->count, sizeof key, by_name) : NULL;
    return found ? found->external : NULL;
}

static uint32_t allot(uint64_t *next, uint32_t length, uint32_t alignment)
{
    uint64_t start = (*next + alignment - 1) / alignment * alignment;
    *next = start + length;
    return (uint32_t)start;
}

static bool place_module(struct linker *linker, struct module *module, struct error *error)
{
    for (unsigned id = 1; id < module->dictionary.count; id++) {
        struct external *external = module_external(module, id);
        if (module_is_section(external)) {
            if (linker->origin == LOADER_AS_ASSEMBLED && (external->length || *external->name))
                linker->next = linker->origin = external->assembled;
            external->loaded = allot(&linker->next, external->length, SECTION_ALIGNMENT);
        }
        if (external && external->type == ESD_SECTION)
            add_global(&linker->defined, module, external);
        else if (external && external->type == ESD_COMMON)
            add_global(&linker->commons, module, external);
        else if (external && external->type == ESD_PSEUDO_REGISTER)
            add_global(&linker->pseudo_registers, module, external);
    }
    for (size_t i = 0; i < module->labels.count; i++) {
        struct external *label = &module->labels.items[i];
        const struct external *section = module_external(module, label->section);
        if (!module_is_section(section))
            return error_set(error, "%s: entry %s is in no section; assemble the program again",
                             module->name, label->name);
        label->loaded = label->assembled + section->loaded - section->assembled;
        add_global(&linker->defined, module, label);
    }
    return true;
}

static bool check_unique(const struct globals *defined, struct error *error)
{
    for (size_t i = 1; i < defined->count; i++) {
        const struct global *global = &defined->items[i];
        if (!by_name(global - 1, global))
            return error_set(error, "%s is defined in both %s and %s; rename one of them",
                             global->external->name, global[-1].module->name, global->module->name);
    }
    return true;
}

/* All areas of one name share the storage of the longest, or that of a section with the name. */
static void place_shared(struct globals *list, const struct globals *sections, uint64_t *next)
{
    sort(list);
    for (size_t first = 0, end = 0; first < list->count; first = end) {
        uint32_t length = 0;
        uint32_t alignment = sections ? SECTION_ALIGNMENT : 1;
        for (; end < list->count && !by_name(&list->items[first], &list->items[end]); end++) {
            const struct external *area = list->items[end].external;
            length = area->length > length ? area->length : length;
            alignment = area->alignment >= alignment ? area->alignment + 1U : alignment;
        }
        const struct external *section =
            sections ? find(sections, list->items[first].external) : NULL;
        uint32_t address = section ? section->loaded : allot(next, length, alignment);
        for (size_t i = first; i < end; i++)
            list->items[i].external->loaded = address;
    }
}

static bool resolve(const struct linker *linker, const struct module *module,
                    struct external *reference, struct error *error)
{
    const struct external *found = find(&linker->defined, reference);
    found = found ? found : find(&linker->commons, reference);
    if (found)
        reference->loaded = found->loaded;
    else if (linker->partial)
        reference->loaded = linker->origin;
    if (found || linker->partial || reference->type == ESD_WEAK)
        return true;

    struct spelling spelling = spelling_of(reference->name);
    for (size_t i = 0; i < linker->defined.count; i++)
        spelling_offer(&spelling, linker->defined.items[i].external->name);
    if (spelling.best)
        return error_set(error, "%s uses %s, which no program defines; did you mean %s?",
                         module->name, reference->name, spelling.best);
    return error_set(error,
                     "%s uses %s, which no program defines; add the program that has it as a CSECT "
                     "or an ENTRY",
                     module->name, reference->name);
}

static bool place_all(struct linker *linker, uint32_t end, struct error *error)
{
    for (size_t i = 0; i < linker->count; i++) {
        if (!place_module(linker, &linker->modules[i], error))
            return false;
    }
    sort(&linker->defined);
    uint64_t pseudo_length = 0;
    place_shared(&linker->commons, &linker->defined, &linker->next);
    place_shared(&linker->pseudo_registers, NULL, &pseudo_length);
    linker->pseudo_length = (uint32_t)pseudo_length;
    if (linker->partial && linker->origin == LOADER_AS_ASSEMBLED)
        linker->origin = 0;
    if (!linker->partial &&
        (linker->origin == LOADER_AS_ASSEMBLED || linker->next == linker->origin))
        return error_set(error, "%s holds no code or data", linker->modules[0].name);
    if (linker->next > end)
        return error_set(error,
                         "the program needs storage up to %lluK, and has %uK; make it smaller or "
                         "the machine larger",
                         (unsigned long long)(linker->next + 1023) / 1024, end / 1024);
    return linker->partial || check_unique(&linker->defined, error);
}

static bool resolve_all(const struct linker *linker, struct error *error)
{
    for (const struct module *module = linker->modules; module < linker->modules + linker->count;
         module++) {
        for (unsigned id = 1; id < module->dictionary.count; id++) {
            struct external *external = module_external(module, id);
            if (external && (external->type == ESD_REFERENCE || external->type == ESD_WEAK) &&
                !resolve(linker, module, external, error))
                return false;
        }
    }
    return true;
}

static bool find_entry(const struct linker *linker, uint32_t *entry, struct error *error)
{
    *entry = linker->origin;
    for (const struct module *module = linker->modules; module < linker->modules + linker->count;
         module++) {
        const uint8_t *end = module->cards + (module->card_count - 1) * OBJECT_CARD;
        unsigned id = load_be16(end + CARD_ID);
        if (id && id != CARD_BLANK_ID) {
            const struct external *section = module_external(module, id);
            if (!section)
                return module_fault(module, end, "names an entry in no section", error);
            *entry = (load_be24(end + CARD_ADDRESS) + section->loaded - section->assembled) %
                     ADDRESS_SPACE;
            return true;
        }
        if (end[CARD_DATA] > EBCDIC_BLANK) {
            struct external named = {.type = ESD_REFERENCE};
            module_decode_name(&linker->codepage, end + CARD_DATA, &named);
            bool found = resolve(linker, module, &named, error);
            *entry = named.loaded;
            return found;
        }
    }
    return true;
}

static bool load_all(const struct linker *linker, uint8_t fill, struct load_module *into,
                     struct error *error)
{
    struct buffer records = {0};
    if (linker->partial && linker->next - linker->origin > LARGE_IMAGE &&
        !payer_may_take(2 * (size_t)(linker->next - linker->origin), error))
        return false;
    into->origin = linker->origin;
    buffer_fill(&into->image, fill, (size_t)(linker->next - linker->origin));
    bool loaded = true;
    for (size_t i = 0; loaded && i < linker->count; i++) {
        loaded = module_load(&linker->modules[i], linker->pseudo_length, into, error) &&
                 module_describe(&linker->modules[i], &records, error);
        if (loaded && records.length > MOST_SYMBOL_BYTES)
            loaded = error_set(error, "the symbols take more than %d MB; link fewer programs",
                               MOST_SYMBOL_BYTES >> 20);
    }
    into->symbols = loaded ? symbols_from_records(buffer_text(&records), records.length) : NULL;
    if (loaded && !into->symbols)
        loaded = error_set(error, "the decks hold names that cannot be shown; assemble them again");
    buffer_free(&records);
    return loaded;
}

static bool link_decks(struct linker *linker, const struct object_deck *decks, size_t count,
                       const struct loader_options *options, struct load_module *module,
                       struct error *error)
{
    if (!count)
        return error_set(error, "there is no deck to link");
    if (!codepage_load(&linker->codepage, CODEPAGE_DEFAULT, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!read_deck(linker, &decks[i], error))
            return false;
    }
    uint32_t end = options->end && options->end < ADDRESS_SPACE ? options->end : ADDRESS_SPACE;
    return place_all(linker, end, error) && resolve_all(linker, error) &&
           find_entry(linker, &module->entry, error) &&
           load_all(linker, options->fill, module, error);
}

bool loader_link(const struct object_deck *decks, size_t count,
                 const struct loader_options *options, struct load_module *module,
                 struct error *error)
{
    struct linker linker = {.origin = options->origin, .partial = options->partial};
    if (options->origin != LOADER_AS_ASSEMBLED)
        linker.next = options->origin;
    *module = (struct load_module){0};
    bool linked = link_decks(&linker, decks, count, options, module, error);
    if (!linked)
        load_module_free(module);

    for (size_t i = 0; i < linker.count; i++)
        module_free(&linker.modules[i]);
    memory_free(linker.modules);
    memory_free(linker.defined.items);
    memory_free(linker.commons.items);
    memory_free(linker.pseudo_registers.items);
    return linked;
}

void load_module_free(struct load_module *module)
{
    buffer_free(&module->image);
    symbols_release(module->symbols);
    module->symbols = NULL;
}
