#include "emu/asm/punch.h"

#include <string.h>

#include "emu/asm/character.h"
#include "emu/asm/expression.h"
#include "emu/asm/records.h"
#include "emu/asm/scan.h"
#include "emu/asm/testran.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"

enum {
    RLD_IDS = 4,
    RLD_ITEM = 4,
    MOST_RELOCATED = 4, /* bytes, at the right of a longer constant */
};

struct punch {
    struct buffer leading; /* cards punched before the first section */
    struct buffer cards;   /* those between the ESD and the RLD cards */
    bool text_open;        /* the last of them is a TXT card */

    struct relocation *relocations;
    size_t relocation_count;
    size_t relocation_capacity;

    const struct section *entry_section;
    uint32_t entry;

    struct extent *extents;
    size_t extent_count;
    size_t extent_capacity;
    const struct section *line_section;
    uint32_t line_start;
};

static uint8_t *blank_card(struct buffer *cards)
{
    return memset(buffer_extend(cards, OBJECT_CARD), EBCDIC_BLANK, OBJECT_CARD);
}

static uint8_t *new_card(struct buffer *cards, uint32_t kind)
{
    uint8_t *card = blank_card(cards);
    store_be32(card, kind);
    if (kind != CARD_END)
        store_be16(card + CARD_COUNT, 0);
    return card;
}

static uint8_t *last_card(const struct buffer *cards)
{
    return cards->data + cards->length - OBJECT_CARD;
}

static size_t room_in(const uint8_t *card)
{
    return CARD_MOST_DATA - (size_t)load_be16(card + CARD_COUNT);
}

/* Returns where the bytes go. */
static uint8_t *extend_card(uint8_t *card, size_t length)
{
    size_t used = load_be16(card + CARD_COUNT);
    store_be16(card + CARD_COUNT, (uint16_t)(used + length));
    return card + CARD_DATA + used;
}

void asm_start_deck(struct assembly *as)
{
    as->punch = asm_allocate(as, sizeof *as->punch);
}

void asm_punch_text(struct assembly *as, uint32_t address, const uint8_t *bytes, size_t length)
{
    struct punch *punch = as->punch;
    while (length) {
        uint8_t *card = punch->text_open ? last_card(&punch->cards) : NULL;
        if (!card || !room_in(card) || load_be16(card + CARD_ID) != as->section->id ||
            load_be24(card + CARD_ADDRESS) + load_be16(card + CARD_COUNT) != address) {
            card = new_card(&punch->cards, CARD_TXT);
            store_be24(card + CARD_ADDRESS, address);
            store_be16(card + CARD_ID, as->section->id);
            punch->text_open = true;
            asm_hold(as, 2 * OBJECT_CARD);
        }
        size_t part = length < room_in(card) ? length : room_in(card);
        memcpy(extend_card(card, part), bytes, part);
        bytes += part;
        address += (uint32_t)part;
        length -= part;
    }
}

void asm_punch_relocation(struct assembly *as, unsigned flags, const struct section *target,
                          size_t length)
{
    size_t skipped = length > MOST_RELOCATED ? length - MOST_RELOCATED : 0;
    asm_punch_relocation_at(as, (uint32_t)skipped, flags, target, length - skipped);
}

void asm_punch_relocation_at(struct assembly *as, uint32_t offset, unsigned flags,
                             const struct section *target, size_t length)
{
    struct punch *punch = as->punch;
    const struct section *section = as->section;
    if (section->kind != SECTION_CONTROL)
        return;
    punch->relocations = memory_grow(punch->relocations, punch->relocation_count,
                                     &punch->relocation_capacity, sizeof *punch->relocations);
    punch->relocations[punch->relocation_count++] = (struct relocation){
        .target = target ? target->id : 0,
        .position = section->id,
        .flags = (uint8_t)(flags | (as->unit_shift ? RELOCATION_WORDS : 0) | (length - 1) << 2),
        .address = section->origin + section->location + offset,
    };
    asm_hold(as, 3 * sizeof *punch->relocations);
}

void asm_relocate(struct assembly *as, const char *at, const struct value *value, size_t length)
{
    for (unsigned i = 0; i < value->count; i++) {
        const struct term *term = &value->terms[i];
        enum section_kind kind = term->section->kind;
        if (kind == SECTION_DUMMY || kind == SECTION_PSEUDO_REGISTER) {
            if (as->section->kind == SECTION_CONTROL)
                asm_report(as, ASM_WARNING, at,
                           "a dummy section has no address, so this is an offset in it\n"
                           "to say so, subtract %s",
                           *term->section->name ? term->section->name : "its start");
            continue;
        }
        for (int n = 0; n < abs(term->factor); n++)
            asm_punch_relocation(as, term->factor < 0 ? RELOCATION_NEGATIVE : RELOCATION_A,
                                 term->section, length);
    }
}

const struct relocation *asm_relocations(const struct assembly *as, size_t *count)
{
    *count = as->punch->relocation_count;
    return as->punch->relocations;
}

void asm_punch_entry(struct assembly *as, const struct section *section, uint32_t address)
{
    as->punch->entry_section = section;
    as->punch->entry = address;
}

void asm_punch_card(struct assembly *as, const char *at, const char *text)
{
    struct buffer codes = {0};
    buffer_add_text(&codes, text);
    bool encoded = asm_encode(as, at, &codes, 0);
    if (encoded && codes.length > OBJECT_CARD) {
        asm_error(as, at, "a card has %d columns, and this is %zu long", OBJECT_CARD, codes.length);
    } else if (encoded) {
        uint8_t *card = blank_card(as->section ? &as->punch->cards : &as->punch->leading);
        memcpy(card, buffer_text(&codes), codes.length);
        as->punch->text_open = false;
    }
    buffer_free(&codes);
}

void asm_punch_line_start(struct assembly *as)
{
    as->punch->line_section = as->section;
    as->punch->line_start = as->section->location;
}

static void add_extent(struct assembly *as, struct extent extent)
{
    struct punch *punch = as->punch;
    punch->extents =
        memory_grow(punch->extents, punch->extent_count, &punch->extent_capacity, sizeof extent);
    punch->extents[punch->extent_count++] = extent;
    asm_hold(as, strlen(extent.line->text));
}

void asm_punch_line_end(struct assembly *as)
{
    struct punch *punch = as->punch;
    const struct section *section = punch->line_section;
    punch->line_section = NULL;
    if (!section || section->kind != SECTION_CONTROL || section->location <= punch->line_start)
        return;

    struct extent extent = {as->now.origin, section->origin + punch->line_start,
                            section->location - punch->line_start,
                            asm_is_instruction(as->now.operation)};
    struct extent *last = punch->extent_count ? &punch->extents[punch->extent_count - 1] : NULL;
    if (last && last->line == extent.line && last->address + last->length == extent.address) {
        last->length += extent.length;
        last->executable |= extent.executable;
        return;
    }
    add_extent(as, extent);
}

void asm_punch_literal(struct assembly *as, const char *text, size_t length, uint32_t start)
{
    const struct section *section = as->section;
    if (!as->final || section->kind != SECTION_CONTROL || section->location <= start)
        return;
    as->punch->line_section = NULL; /* the LTORG itself covers nothing */
    struct line *line = asm_allocate(as, sizeof *line);
    *line = *as->now.origin;
    line->text = asm_copy(as, text, length);
    add_extent(as,
               (struct extent){line, section->origin + start, section->location - start, false});
}

static uint8_t *new_item(const struct assembly *as, struct buffer *cards, const char *name,
                         enum esd_type type)
{
    uint8_t *card = cards->length ? last_card(cards) : NULL;
    if (!card || room_in(card) < ESD_ITEM)
        card = new_card(cards, CARD_ESD);
    uint8_t *item = extend_card(card, ESD_ITEM);
    codepage_encode_field(&as->codepage, name, item, ESD_NAME);
    item[ESD_NAME] = (uint8_t)type;
    store_be24(item + ESD_ADDRESS, 0);
    return item;
}

static void add_section(const struct assembly *as, struct buffer *cards,
                        const struct section *section)
{
    static const enum esd_type types[] = {
        [SECTION_CONTROL] = ESD_SECTION, [SECTION_DUMMY] = ESD_PSEUDO_REGISTER,
        [SECTION_COMMON] = ESD_COMMON,   [SECTION_EXTERNAL] = ESD_REFERENCE,
        [SECTION_WEAK] = ESD_WEAK,       [SECTION_PSEUDO_REGISTER] = ESD_PSEUDO_REGISTER,
    };
    enum esd_type type = types[section->kind];
    uint8_t *item = new_item(as, cards, section->name,
                             type == ESD_SECTION && !*section->name ? ESD_PRIVATE : type);
    if (item == last_card(cards) + CARD_DATA)
        store_be16(last_card(cards) + CARD_ID, section->id);
    if (type == ESD_REFERENCE || type == ESD_WEAK)
        return;
    store_be24(item + ESD_ADDRESS, section->origin);
    store_be24(item + ESD_LENGTH, section->length);
    if (type == ESD_PSEUDO_REGISTER)
        item[ESD_FLAG] = section->alignment ? (uint8_t)(section->alignment - 1) : 7;
}

static void add_dictionary(const struct assembly *as, struct buffer *deck)
{
    struct buffer cards = {0};
    for (const struct section *section = as->sections; section; section = section->next) {
        if (section->id)
            add_section(as, &cards, section);
    }
    for (const struct definition *symbol = as->definitions; symbol; symbol = symbol->next) {
        if (!symbol->name->entry)
            continue;
        uint8_t *item = new_item(as, &cards, symbol->name->text, ESD_LABEL);
        store_be24(item + ESD_ADDRESS, asm_byte_address_of(&symbol->value));
        store_be24(item + ESD_LENGTH, asm_section_of(&symbol->value)->id);
    }
    buffer_add(deck, cards.data, cards.length);
    buffer_free(&cards);
}

static void add_relocations(const struct punch *punch, struct buffer *deck)
{
    uint8_t *card = NULL;
    uint8_t *item = NULL;
    for (size_t i = 0; i < punch->relocation_count; i++) {
        const struct relocation *relocation = &punch->relocations[i];
        if (item && room_in(card) >= RLD_ITEM && relocation->target == relocation[-1].target &&
            relocation->position == relocation[-1].position) {
            item[0] |= RELOCATION_SAME_IDS;
        } else {
            if (!card || room_in(card) < RLD_IDS + RLD_ITEM)
                card = new_card(deck, CARD_RLD);
            store_be32(extend_card(card, RLD_IDS),
                       (uint32_t)relocation->target << 16 | relocation->position);
        }
        item = extend_card(card, RLD_ITEM);
        store_be32(item, (uint32_t)relocation->flags << 24 | relocation->address);
    }
}

static void add_symbol_cards(struct buffer *deck, struct buffer *content, bool ours)
{
    for (struct reader in = reader_over(content->data, content->length); in.left;) {
        size_t part = in.left < CARD_MOST_DATA ? in.left : CARD_MOST_DATA;
        uint8_t *card = new_card(deck, CARD_SYM);
        if (ours)
            store_be32(card + CARD_VARIANT, CARD_OWN_SYMBOLS);
        reader_copy(&in, extend_card(card, part), part);
    }
    buffer_free(content);
}

static void add_symbols(struct assembly *as, struct buffer *deck)
{
    struct buffer records = {0};
    struct buffer content = {0};
    asm_describe(as, as->punch->extents, as->punch->extent_count, &records);
    struct symbols *symbols = symbols_from_records(records.data, records.length);
    testran_write(symbols, &as->codepage, &content);
    add_symbol_cards(deck, &content, false);
    symbols_pack(symbols, &content);
    add_symbol_cards(deck, &content, true);
    symbols_release(symbols);
    buffer_free(&records);
}

static void add_end(const struct punch *punch, struct buffer *deck)
{
    uint8_t *card = new_card(deck, CARD_END);
    if (punch->entry_section) {
        store_be24(card + CARD_ADDRESS, punch->entry);
        store_be16(card + CARD_ID, punch->entry_section->id);
    }
}

/* What PUNCH and REPRO made stays as it is, even if it starts like an object card. */
static bool is_unnumbered(const uint8_t *card)
{
    static const uint32_t kinds[] = {CARD_ESD, CARD_TXT, CARD_RLD, CARD_SYM, CARD_END};
    for (size_t column = CARD_SEQUENCE; column < OBJECT_CARD; column++) {
        if (card[column] != EBCDIC_BLANK)
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (load_be32(card) == kinds[i])
            return true;
    }
    return false;
}

static void number_cards(struct buffer *deck)
{
    enum {
        EBCDIC_ZERO = 0xF0
    };
    size_t count = 0;
    for (uint8_t *card = deck->data; card < deck->data + deck->length; card += OBJECT_CARD) {
        if (!is_unnumbered(card))
            continue;
        size_t number = ++count;
        for (size_t column = OBJECT_CARD; column-- > CARD_SEQUENCE; number /= 10)
            card[column] = (uint8_t)(EBCDIC_ZERO + number % 10);
    }
}

void asm_finish_deck(struct assembly *as)
{
    struct punch *punch = as->punch;
    struct buffer *deck = &as->result->deck;
    if (!as->result->errors) {
        buffer_add(deck, punch->leading.data, punch->leading.length);
        add_dictionary(as, deck);
        buffer_add(deck, punch->cards.data, punch->cards.length);
        add_relocations(punch, deck);
        add_symbols(as, deck);
        add_end(punch, deck);
        number_cards(deck);
    }
    buffer_free(&punch->leading);
    buffer_free(&punch->cards);
    memory_free(punch->relocations);
    memory_free(punch->extents);
}
