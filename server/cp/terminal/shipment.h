/*
 * Files between a user's own computer and the spool: the rules that `espion send`, `espion receive`
 * and the browser share. Any thread may call. Each refusal names its cause and remedy.
 */
#pragma once

#include "emu/media/cards.h"
#include "server/cp/cp.h"
#include "server/site/spool.h"

bool shipment_is_drained(const struct cp *cp, enum spool_queue queue, struct error *error);

/* Whether the thread's payer may hold a file of that size. */
bool shipment_has_memory(size_t size, struct error *error);

/* Describes a deck for the user's own reader. */
struct spool_file shipment_deck(const char *user, const char *name);

/* Whether a deck is worth sending, given its size on the user's computer. */
bool shipment_admit(const struct cp *cp, const struct spool_file *deck, size_t size,
                    struct error *error);

/* Blocks. Fills in the rest of `deck`. */
bool shipment_spool(const struct cp *cp, struct spool_file *deck, const struct buffer *content,
                    enum cards_format format, struct error *error);

/* Among the user's printed and punched files. */
bool shipment_find(const struct cp *cp, const char *user, uint64_t id, struct spool_file *file,
                   struct error *error);

/* Blocks. Cards become text if they can, unless `format` is CARDS_EBCDIC. It then tells which. */
bool shipment_read(const struct cp *cp, const struct spool_file *file, enum cards_format *format,
                   struct buffer *content, struct error *error);
