/*
 * Decks that load themselves. They hold no loader: the IPL's own channel program reads the image.
 * Each control card has the CCWs for up to eight cards of the image, and two more that read the
 * next control card and go on in it. The control cards take turns in two buffers beside the image.
 * The packed symbols come before the image. Their CCWs skip, so the cards are read and not stored.
 */
#include "emu/s360/asm/ipl.h"

#include <string.h>

#include "emu/asm/object.h"
#include "emu/asm/records.h"
#include "emu/base/bytes.h"
#include "emu/s360/numbers.h"

enum {
    PSW_BYTES = 8,
    CCW_BYTES = 8,
    READS_PER_CARD = 8,
    BUFFERS_SIZE = 2 * OBJECT_CARD,
    FIRST_FREE = 0x200, /* past the assigned locations of every model */

    READ = 0x02,
    TRANSFER_IN_CHANNEL = 0x08,
    CHAIN_COMMAND = 0x40,
    SUPPRESS_LENGTH = 0x20,
    SKIP = 0x10,
};

static uint8_t *add_ccw(uint8_t *at, uint32_t command, uint32_t address, uint32_t flags,
                        size_t count)
{
    store_be32(at, command << 24 | address);
    store_be32(at + 4, flags << 24 | (uint32_t)count);
    return at + CCW_BYTES;
}

static void add_link(uint8_t *at, uint32_t buffer)
{
    at = add_ccw(at, READ, buffer, CHAIN_COMMAND | SUPPRESS_LENGTH, OBJECT_CARD);
    add_ccw(at, TRANSFER_IN_CHANNEL, buffer, 0, 1);
}

static uint8_t *add_card(struct buffer *cards)
{
    return memset(buffer_extend(cards, OBJECT_CARD), 0, OBJECT_CARD);
}

static bool starts_with_psw(const struct load_module *module)
{
    const uint8_t *psw = module->image.data;
    if (module->origin || module->image.length < PSW_BYTES)
        return false;
    uint32_t address = load_be24(psw + PSW_BYTES - 3);
    return load_be64(psw) & PSW_WAIT ||
           (address >= PSW_BYTES && address < module->image.length && address % 2 == 0);
}

static bool choose_psw(const struct load_module *module, uint8_t psw[PSW_BYTES],
                       struct error *error)
{
    if (starts_with_psw(module)) {
        memcpy(psw, module->image.data, PSW_BYTES);
        return true;
    }
    store_be64(psw, module->entry);
    bool room = module->origin >= PSW_BYTES ||
                (module->entry >= PSW_BYTES && module->image.length >= PSW_BYTES &&
                 !load_be64(module->image.data));
    return room || error_set(error, "the program lies at address 0, where the IPL needs its PSW; "
                                    "begin it with one, or higher up with START X'1000'");
}

/* What is left to be punched. */
struct remainder {
    struct reader symbols;
    struct reader image;
    uint32_t address; /* of the image's next byte */
};

/* Appends a control card and the cards that it reads. */
static void add_group(struct remainder *left, uint32_t next_buffer, struct buffer *cards)
{
    uint8_t control[OBJECT_CARD] = {0};
    uint8_t *ccw = control;
    size_t control_at = cards->length;
    add_card(cards);
    for (size_t i = 0; i < READS_PER_CARD && left->image.left; i++) {
        bool skipped = left->symbols.left;
        struct reader *from = skipped ? &left->symbols : &left->image;
        size_t part = from->left < OBJECT_CARD ? from->left : OBJECT_CARD;
        reader_copy(from, add_card(cards), part);
        uint32_t flags = (left->image.left ? CHAIN_COMMAND : 0) | (skipped ? SKIP : 0);
        ccw = add_ccw(ccw, READ, left->address, flags | SUPPRESS_LENGTH, part);
        left->address += skipped ? 0 : (uint32_t)part;
    }
    if (left->image.left)
        add_link(ccw, next_buffer);
    memcpy(cards->data + control_at, control, sizeof control);
}

static void add_groups(const struct load_module *module, const uint8_t psw[PSW_BYTES],
                       uint32_t buffers, struct buffer *cards)
{
    struct buffer symbols = {0};
    struct buffer image = {0};
    if (symbols_count(module->symbols))
        symbols_pack(module->symbols, &symbols);
    buffer_add(&image, module->image.data, module->image.length);
    if (!module->origin)
        memcpy(image.data, psw, PSW_BYTES);

    struct remainder left = {reader_over(symbols.data, symbols.length),
                             reader_over(image.data, image.length), module->origin};
    for (uint32_t turn = 1; left.image.left; turn ^= 1)
        add_group(&left, buffers + turn * OBJECT_CARD, cards);
    buffer_free(&symbols);
    buffer_free(&image);
}

bool loader_punch_ipl(const struct load_module *module, struct buffer *cards, struct error *error)
{
    uint8_t psw[PSW_BYTES];
    if (!choose_psw(module, psw, error))
        return false;
    uint32_t end = (module->origin + (uint32_t)module->image.length + CCW_BYTES - 1) & -8U;
    uint32_t buffers =
        module->origin >= FIRST_FREE + BUFFERS_SIZE || end < FIRST_FREE ? FIRST_FREE : end;
    if (buffers + BUFFERS_SIZE > ADDRESS_24_BITS + 1)
        return error_set(error, "the program leaves no room to be loaded; make it smaller");

    add_link((uint8_t *)memcpy(add_card(cards), psw, sizeof psw) + PSW_BYTES, buffers);
    add_groups(module, psw, buffers, cards);
    return true;
}

static bool is_link(const uint8_t *ccw)
{
    return ccw[0] == READ && ccw[CCW_BYTES] == TRANSFER_IN_CHANNEL &&
           load_be24(ccw + 1) == load_be24(ccw + CCW_BYTES + 1);
}

/* Takes the card that a CCW reads. False unless it is as add_group writes them. */
static bool take_card(const uint8_t *ccw, struct reader *cards, struct buffer *symbols,
                      struct load_module *module)
{
    const uint8_t *card = reader_take(cards, OBJECT_CARD);
    size_t count = load_be16(ccw + 6);
    if (!module->image.length)
        module->origin = load_be24(ccw + 1);
    if (cards->overrun || ccw[0] != READ || count > OBJECT_CARD ||
        load_be24(ccw + 1) != module->origin + module->image.length)
        return false;
    buffer_add(ccw[4] & SKIP ? symbols : &module->image, card, count);
    return true;
}

static bool take_groups(struct reader *cards, struct buffer *symbols, struct load_module *module)
{
    for (;;) {
        const uint8_t *ccw = reader_take(cards, OBJECT_CARD);
        for (size_t i = 0; i < READS_PER_CARD; i++, ccw += CCW_BYTES) {
            if (cards->overrun || !take_card(ccw, cards, symbols, module))
                return false;
            if (!(ccw[4] & CHAIN_COMMAND))
                return true;
        }
        if (!is_link(ccw))
            return false;
    }
}

bool loader_read_ipl(const void *cards, size_t length, size_t most, struct load_module *module)
{
    struct reader in = reader_over(cards, length);
    const uint8_t *first = reader_take(&in, OBJECT_CARD);
    struct buffer packed = {0};
    struct error error;

    *module = (struct load_module){0};
    bool read = !in.overrun && is_link(first + PSW_BYTES) && take_groups(&in, &packed, module);
    if (read && packed.length)
        module->symbols = symbols_unpack_within(packed.data, packed.length, most, &error);
    if (!read)
        load_module_free(module);
    buffer_free(&packed);
    return read;
}
