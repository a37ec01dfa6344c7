/*
 * The requests that a user has made with DEFINE. They are kept in the site, and read when first
 * needed, on the worker: these calls may block it briefly.
 */
#pragma once

#include "server/spy/coupling.h"

enum {
    DEFINED_NAME_CAPACITY = 17,
    MOST_DEFINITIONS = 200,
    DEFINITIONS_MOST_BYTES = 256 * 1024,
};

/* Starts the request of that name or, if `abbreviated`, that it begins. False if there is none. */
bool definitions_call(struct coupling *coupling, const char *word, bool abbreviated,
                      const char *arguments);

/* Null lines remove it, and a null name all. Refuses what cannot be kept. */
void definitions_set(struct coupling *coupling, const char *name, struct blob *lines);

/* Shows one definition, or all of them if the name is null. Returns how many it showed. */
size_t definitions_list(struct coupling *coupling, const char *name);

void definitions_free(struct definitions *definitions);

/* True if the word is the name of one, or the beginning of a name. */
bool definitions_begin(struct coupling *coupling, const char *word);
