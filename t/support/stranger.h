/* For fuzz targets: a stranger calls a service on which TESTER, with 64K, is logged in. */
#pragma once

#include "server/net/connection.h"

struct stranger {
    const char *directory;
    const char *settings; /* the text of espion.conf */
    const struct protocol *protocol;

    /* Sends the bytes down the line, and turns the event loop. */
    void (*converse)(struct connections *all, int line, const uint8_t *data, size_t size);
};

/* Aborts if the call leaves anything behind, or TESTER is the worse for it. */
void stranger_call(const struct stranger *stranger, const uint8_t *data, size_t size);
