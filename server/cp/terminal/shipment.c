#include "server/cp/terminal/shipment.h"

#include <inttypes.h>
#include <stdio.h>

#include "emu/base/memory.h"

enum {
    /* Text in UTF-16 takes about twice the room of its cards; and the size of a small file. */
    BYTES_PER_SPOOL_BYTE = 3,
    ALWAYS_ADMITTED = 64 * 1024,
};

bool shipment_is_drained(const struct cp *cp, enum spool_queue queue, struct error *error)
{
    bool drained = spool_drained(site_spool(cp->site), queue);
    if (drained)
        error_format(error, "the operator has drained the %s; try again later",
                     (const char *[]){"reader", "punch", "printer"}[queue]);
    return drained;
}

bool shipment_has_memory(size_t size, struct error *error)
{
    return size <= ALWAYS_ADMITTED || payer_may_take(size + size / 2, error);
}

struct spool_file shipment_deck(const char *user, const char *name)
{
    struct spool_file deck = {.queue = SPOOL_READER};
    snprintf(deck.owner, sizeof deck.owner, "%s", user);
    snprintf(deck.origin, sizeof deck.origin, "%s", user);
    spool_name(&deck, name);
    return deck;
}

bool shipment_admit(const struct cp *cp, const struct spool_file *deck, size_t size,
                    struct error *error)
{
    uint64_t room = spool_room(site_spool(cp->site), deck->origin);
    if (size > ALWAYS_ADMITTED && size / BYTES_PER_SPOOL_BYTE > room) {
        error_format(error,
                     "too large for your spool quota, of which %" PRIu64
                     "K is left; PURGE or receive some files",
                     room / 1024);
        return false;
    }
    return !shipment_is_drained(cp, SPOOL_READER, error);
}

bool shipment_spool(const struct cp *cp, struct spool_file *deck, const struct buffer *content,
                    enum cards_format format, struct error *error)
{
    struct blob *cards =
        cards_decode(buffer_text(content), content->length, format, &cp->codepage, error);
    if (cards && cards->length == 0)
        error_format(error, "the file is empty; a deck needs at least one card");
    bool done = cards && cards->length > 0 &&
                spool_add(site_spool(cp->site), deck, cards->data, cards->length, error);
    blob_release(cards);
    return done;
}

bool shipment_find(const struct cp *cp, const char *user, uint64_t id, struct spool_file *file,
                   struct error *error)
{
    size_t count = 0;
    struct spool_file *files = spool_list(site_spool(cp->site), user, &count);
    size_t at = 0;
    while (at < count && (files[at].id != id || files[at].queue == SPOOL_READER))
        at++;
    if (at < count)
        *file = files[at];
    else
        error_format(error, "file %" PRIu64 " is no longer there; try again", id);
    memory_free(files);
    return at < count;
}

bool shipment_read(const struct cp *cp, const struct spool_file *file, enum cards_format *format,
                   struct buffer *content, struct error *error)
{
    struct blob *stored = spool_read(site_spool(cp->site), file->owner, file->id, error);
    if (!stored)
        return false;
    bool printed = file->queue == SPOOL_PRINTER;
    bool convert = !printed && *format != CARDS_EBCDIC &&
                   cards_are_text(stored->data, stored->length, &cp->codepage);
    if (convert)
        cards_to_text(stored->data, stored->length, &cp->codepage, content);
    else
        buffer_add(content, stored->data, stored->length);
    *format = printed || convert ? CARDS_TEXT : CARDS_EBCDIC;
    blob_release(stored);
    return true;
}
