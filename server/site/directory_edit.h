/* Taking a user out of the directory's text, with everything else left as it was written. */
#pragma once

#include "server/site/directory.h"

struct directory_cut {
    struct buffer text;  /* what remains */
    unsigned last_line;  /* of the entry */
    unsigned links;      /* LINK and COURSE statements that name the user, which are now comments */
    struct buffer lines; /* their numbers in what remains, as "7, 12" */
};

/* `text` is decoded, and is what the entry was parsed from. */
struct directory_cut directory_cut(const struct buffer *text, const struct directory_entry *entry);
void directory_cut_free(struct directory_cut *cut);
