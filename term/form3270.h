/*
 * Inside term/: the keys of a 3270 that shows a form. A 3270 leaves the empty cells out of the
 * fields that it sends, so that text typed further along a line would lose its column. Whenever a
 * field was changed, the whole buffer is therefore read as well.
 */
#pragma once

#include "term/painter3270.h"

/* All zero at first. */
struct form_keys {
    uint8_t aid; /* of the key that waits for the buffer; else 0 */
    unsigned cursor;
};

/*
 * Takes a record that starts with Enter's or a PF key's AID, or any while a key waits. True if the
 * key is now whole, and the caller frees `key->typed`.
 */
bool form_take_record(struct form_keys *keys, struct face *face, struct painter *painter,
                      struct reader record, struct key *key);
