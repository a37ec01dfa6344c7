/* Looks for bytes in the OBJET's storage, a page at a time. It prints nothing, and leaves no trace.
 */
#pragma once

#include "server/spy/place.h"

struct search {
    struct buffer wanted;
    struct place next; /* the first byte that has not been read */
    uint64_t last;
    bool ended;
    uint64_t absent; /* bytes that were passed over */

    /* The bytes just before `next` in which a match may yet begin. */
    struct buffer window;
    size_t searched; /* of those */
};

enum search_result {
    SEARCH_FOUND,
    SEARCH_GOES_ON,
    SEARCH_ENDED,
};

/* A match lies wholly between `from` and `last`. At least one byte is wanted; they are copied. */
struct search search_start(const void *wanted, size_t length, struct place from, uint64_t last);
void search_free(struct search *search);

/* Reads at most one page. Matches come in order, also those that overlap. */
enum search_result search_step(struct search *search, const struct machine *machine,
                               struct place *found);
