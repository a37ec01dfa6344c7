/*
 * Decks that load themselves. They hold no loader: the IPL's own channel program reads the image.
 * Each control card has the CCWs for up to eight cards of the image, and two more that read the
 * next control card and go on in it. The control cards take turns in two buffers beside the image.
 */
#include "emu/s360/asm/ipl.h"

#include <string.h>

#include "emu/asm/object.h"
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

/* Appends a control card and the cards that it reads. Returns how much of the image is done. */
static size_t add_group(const struct load_module *module, size_t done, uint32_t next_buffer,
                        struct buffer *cards)
{
    const struct buffer *image = &module->image;
    uint8_t control[OBJECT_CARD] = {0};
    uint8_t *ccw = control;
    size_t control_at = cards->length;
    add_card(cards);
    for (size_t i = 0; i < READS_PER_CARD && done < image->length; i++) {
        size_t part = image->length - done < OBJECT_CARD ? image->length - done : OBJECT_CARD;
        memcpy(add_card(cards), image->data + done, part);
        uint32_t chain = done + part < image->length ? CHAIN_COMMAND : 0;
        ccw = add_ccw(ccw, READ, module->origin + (uint32_t)done, chain | SUPPRESS_LENGTH, part);
        done += part;
    }
    if (done < image->length)
        add_link(ccw, next_buffer);
    memcpy(cards->data + control_at, control, sizeof control);
    return done;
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

    size_t first = cards->length;
    add_link((uint8_t *)memcpy(add_card(cards), psw, sizeof psw) + PSW_BYTES, buffers);
    for (size_t done = 0, turn = 1; done < module->image.length; turn ^= 1)
        done = add_group(module, done, buffers + (uint32_t)turn * OBJECT_CARD, cards);
    if (!module->origin)
        memcpy(cards->data + first + 2 * OBJECT_CARD, psw, sizeof psw);
    return true;
}
