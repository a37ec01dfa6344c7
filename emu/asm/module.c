#include "emu/asm/module.h"

#include <string.h>

#include "emu/asm/records.h"
#include "emu/asm/testran.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"

enum {
    MOST_ID = 0x7FFF,
};

bool module_fault(const struct module *module, const uint8_t *card, const char *what,
                  struct error *error)
{
    size_t number = module->first_number + (size_t)(card - module->cards) / OBJECT_CARD;
    return error_set(error, "%s: card %zu %s; assemble the program again", module->name, number,
                     what);
}

void module_decode_name(const struct codepage *codepage, const uint8_t *field,
                        struct external *external)
{
    size_t length = ESD_NAME;
    while (length && field[length - 1] == EBCDIC_BLANK)
        length--;
    struct buffer text = {0};
    codepage_decode(codepage, field, length, '?', &text);
    memcpy(external->name, buffer_text(&text), text.length + 1);
    buffer_free(&text);
}

static struct external *append(struct externals *list)
{
    list->items = memory_grow(list->items, list->count, &list->capacity, sizeof *list->items);
    return memset(&list->items[list->count++], 0, sizeof *list->items);
}

struct external *module_external(const struct module *module, unsigned id)
{
    struct external *items = module->dictionary.items;
    return id < module->dictionary.count && items[id].present ? &items[id] : NULL;
}

bool module_is_section(const struct external *external)
{
    return external && (external->type == ESD_SECTION || external->type == ESD_PRIVATE);
}

static bool is_known_type(uint8_t type)
{
    return type <= ESD_REFERENCE || (type >= ESD_PRIVATE && type <= ESD_PSEUDO_REGISTER) ||
           type == ESD_WEAK;
}

static bool read_dictionary(struct module *module, const uint8_t *card, struct error *error)
{
    size_t id = load_be16(card + CARD_ID);
    size_t count = load_be16(card + CARD_COUNT);
    for (size_t at = 0; at < count && at < ESD_ITEMS_PER_CARD * ESD_ITEM; at += ESD_ITEM) {
        const uint8_t *item = card + CARD_DATA + at;
        if (!is_known_type(item[ESD_NAME]))
            return module_fault(module, card, "has an unknown kind of symbol", error);
        struct external external = {.type = item[ESD_NAME],
                                    .present = true,
                                    .alignment = item[ESD_FLAG] & 7,
                                    .section = load_be16(item + ESD_LENGTH + 1)};
        module_decode_name(module->codepage, item, &external);
        if (external.type != ESD_REFERENCE && external.type != ESD_WEAK) {
            external.assembled = load_be24(item + ESD_ADDRESS);
            external.length = load_be24(item + ESD_LENGTH);
        }
        if (external.type == ESD_LABEL) {
            *append(&module->labels) = external;
            continue;
        }

        /* Identifiers are given out in order, so none exceeds what the cards can hold. */
        if (!id || id > MOST_ID || id > ESD_ITEMS_PER_CARD * module->card_count + UINT8_MAX ||
            module_external(module, (unsigned)id))
            return module_fault(module, card, "gives a symbol a wrong number", error);
        while (module->dictionary.count <= id)
            append(&module->dictionary);
        module->dictionary.items[id++] = external;
    }
    return true;
}

/* A compiler may leave a section's length for the END card to give. */
static void take_late_length(struct module *module, const uint8_t *end)
{
    for (unsigned id = 1; end[CARD_END_LENGTH] == 0 && id < module->dictionary.count; id++) {
        struct external *external = module_external(module, id);
        if (module_is_section(external) && !external->length) {
            external->length = load_be24(end + CARD_END_LENGTH + 1);
            return;
        }
    }
}

static bool is_object_card(const uint8_t *card)
{
    uint32_t kind = load_be32(card);
    return kind == CARD_END ||
           ((kind == CARD_ESD || kind == CARD_TXT || kind == CARD_RLD || kind == CARD_SYM) &&
            load_be16(card + CARD_COUNT) <= CARD_MOST_DATA);
}

/* Cards of text are for a linkage editor, and are passed over. */
bool module_read(struct module *module, const struct object_deck *deck, size_t first,
                 const struct codepage *codepage, struct error *error)
{
    const uint8_t *card = (const uint8_t *)deck->cards + first * OBJECT_CARD;
    const uint8_t *limit = (const uint8_t *)deck->cards + deck->length;
    *module = (struct module){
        .name = deck->name, .codepage = codepage, .cards = card, .first_number = first + 1};
    for (; card < limit; card += OBJECT_CARD) {
        module->card_count++;
        if (card[0] < EBCDIC_BLANK && !is_object_card(card))
            return module_fault(module, card, "is damaged", error);
        if (load_be32(card) == CARD_ESD && !read_dictionary(module, card, error))
            return false;
        if (load_be32(card) == CARD_END) {
            take_late_length(module, card);
            return true;
        }
    }
    return error_set(error, "%s: the deck stops without an END card; assemble the program again",
                     deck->name);
}

void module_free(struct module *module)
{
    memory_free(module->dictionary.items);
    memory_free(module->labels.items);
}

/* Where bytes of a section lie in the image; null unless they are all inside the section. */
static uint8_t *locate(const struct module *module, unsigned id, uint32_t address, size_t length,
                       struct load_module *into)
{
    const struct external *section = module_external(module, id);
    if (!module_is_section(section) || address < section->assembled ||
        address - section->assembled + length > section->length)
        return NULL;
    return into->image.data + (section->loaded - into->origin) + (address - section->assembled);
}

static bool load_text(const struct module *module, const uint8_t *card, struct load_module *into)
{
    size_t length = load_be16(card + CARD_COUNT);
    uint8_t *place =
        locate(module, load_be16(card + CARD_ID), load_be24(card + CARD_ADDRESS), length, into);
    if (place)
        memcpy(place, card + CARD_DATA, length);
    return place || !length;
}

static void adjust(uint8_t *place, size_t length, uint32_t amount)
{
    struct reader reader = reader_over(place, length);
    uint32_t value = (uint32_t)reader_big_endian(&reader, length) + amount;
    for (size_t i = length; i-- > 0; value >>= 8)
        place[i] = (uint8_t)value;
}

static bool relocate(const struct module *module, const uint8_t *card, uint32_t pseudo_length,
                     struct load_module *into)
{
    struct reader items = reader_over(card + CARD_DATA, load_be16(card + CARD_COUNT));
    const struct external *target = NULL;
    unsigned position = 0;
    for (uint8_t flags = 0; items.left;) {
        if (!(flags & RELOCATION_SAME_IDS)) {
            target = module_external(module, (unsigned)reader_big_endian(&items, 2));
            position = (unsigned)reader_big_endian(&items, 2);
        }
        flags = reader_byte(&items);
        size_t length = ((size_t)(flags & RELOCATION_LENGTH) >> 2) + 1;
        uint32_t address = (uint32_t)reader_big_endian(&items, 3);
        uint8_t *place = locate(module, position, address, length, into);
        bool total = (flags & RELOCATION_TYPE) == RELOCATION_CXD;
        if (items.overrun || !place || (!target && !total))
            return false;
        if (total)
            memset(place, 0, length);
        uint32_t amount = total ? pseudo_length : target->loaded - target->assembled;
        if ((flags & RELOCATION_WORDS) == RELOCATION_WORDS)
            amount = (uint32_t)((int32_t)amount / 2);
        adjust(place, length, flags & RELOCATION_NEGATIVE ? -amount : amount);
    }
    return true;
}

bool module_load(const struct module *module, uint32_t pseudo_length, struct load_module *into,
                 struct error *error)
{
    const uint8_t *limit = module->cards + module->card_count * OBJECT_CARD;
    for (const uint8_t *card = module->cards; card < limit; card += OBJECT_CARD) {
        if (load_be32(card) == CARD_TXT && !load_text(module, card, into))
            return module_fault(module, card, "holds text for no section", error);
    }
    for (const uint8_t *card = module->cards; card < limit; card += OBJECT_CARD) {
        if (load_be32(card) == CARD_RLD && !relocate(module, card, pseudo_length, into))
            return module_fault(module, card, "holds a wrong relocation", error);
    }
    return true;
}

const char *module_shown_name(const struct external *external)
{
    if (*external->name)
        return external->name;
    return external->type == ESD_COMMON ? BLANK_COMMON : PRIVATE_CODE;
}

/* All that the dictionary tells, for a deck with no symbol table. */
static void describe_dictionary(const struct module *module, struct buffer *records)
{
    for (unsigned id = 1; id < module->dictionary.count; id++) {
        const struct external *section = module_external(module, id);
        if (!module_is_section(section) || !section->length)
            continue;
        struct symbol symbol = {module_shown_name(section), .kind = SYMBOL_SECTION,    .type = 'U',
                                .value = section->loaded,   .length = section->length, .count = 1};
        records_add_symbol(records, &symbol);
        for (size_t i = 0; i < module->labels.count; i++) {
            const struct external *label = &module->labels.items[i];
            symbol = (struct symbol){module_shown_name(label), .kind = SYMBOL_LABEL, .type = 'U',
                                     .value = label->loaded,   .length = 1,          .count = 1};
            if (label->section == id)
                records_add_symbol(records, &symbol);
        }
    }
}

/* Both the table and the dictionary have the sections in the order of their assembly. */
static const struct external *next_section(const struct module *module, unsigned *id,
                                           const char *name)
{
    while (++*id < module->dictionary.count) {
        const struct external *external = module_external(module, *id);
        if ((module_is_section(external) || (external && external->type == ESD_COMMON)) &&
            (!name || !strcmp(module_shown_name(external), name)))
            return external;
    }
    return NULL;
}

static void move_symbols(const struct module *module, const struct symbols *table,
                         struct buffer *records)
{
    const struct external *section = NULL;
    unsigned id = 0;
    for (size_t i = 0; i < symbols_count(table); i++) {
        struct symbol symbol = *symbols_item(table, i);
        if (i == 0)
            records_add_program(records, symbol.program);
        if (symbol.kind == SYMBOL_SECTION)
            section = next_section(module, &id, symbol.name);
        if (section && symbol.kind <= SYMBOL_LABEL)
            symbol.value += (uint64_t)section->loaded - section->assembled;
        records_add_symbol(records, &symbol);
    }
}

static void move_lines(const struct module *module, const struct symbols *table,
                       struct buffer *records)
{
    size_t count = 0;
    const struct source_line *lines = symbols_lines(table, &count);
    unsigned id = 0;
    const struct external *section = next_section(module, &id, NULL);
    for (size_t i = 0; i < count; i++) {
        struct source_line line = lines[i];
        while (section && (section->type == ESD_COMMON ||
                           line.address >= section->assembled + section->length))
            section = next_section(module, &id, NULL);
        if (!section)
            return;
        if (i == 0 || line.file != lines[i - 1].file)
            records_add_file(records, line.file);
        line.address += (uint64_t)section->loaded - section->assembled;
        records_add_line(records, &line);
    }
}

static void join_symbol_cards(const struct module *module, bool ours, struct buffer *content)
{
    for (size_t i = 0; i < module->card_count; i++) {
        const uint8_t *card = module->cards + i * OBJECT_CARD;
        if (load_be32(card) == CARD_SYM &&
            (load_be32(card + CARD_VARIANT) == CARD_OWN_SYMBOLS) == ours &&
            load_be16(card + CARD_COUNT))
            buffer_add(content, card + CARD_DATA, load_be16(card + CARD_COUNT));
    }
}

static void describe_foreign(const struct module *module, struct buffer *records)
{
    unsigned id = 0;
    const struct external *first = NULL;
    do
        first = next_section(module, &id, NULL);
    while (first && !first->length);
    records_add_program(records, first ? module_shown_name(first) : PRIVATE_CODE);

    struct buffer entries = {0};
    size_t before = records->length;
    join_symbol_cards(module, false, &entries);
    if (entries.length)
        testran_read(module, &entries, records);
    if (records->length == before)
        describe_dictionary(module, records);
    buffer_free(&entries);
}

bool module_describe(const struct module *module, struct buffer *records, struct error *error)
{
    struct buffer packed = {0};
    join_symbol_cards(module, true, &packed);
    if (!packed.length) {
        describe_foreign(module, records);
        return true;
    }
    struct symbols *table = symbols_unpack(packed.data, packed.length, error);
    buffer_free(&packed);
    if (!table) {
        error_prefix(error, "%s", module->name);
        return false;
    }
    move_symbols(module, table, records);
    move_lines(module, table, records);
    symbols_release(table);
    return true;
}
