/* The external names of an object deck, for whoever looks for the decks that it needs. */
#pragma once

#include "emu/asm/loader.h"

/* Each is a list of names, with a blank before and after every one. */
struct deck_names {
    struct buffer defined; /* its sections and entries */
    struct buffer wanted;
};

/* Of a damaged deck, it gives the names before the damage. */
struct deck_names deck_names_of(const struct object_deck *deck);
void deck_names_free(struct deck_names *names);

bool names_hold(const struct buffer *list, const char *name);
void names_add(struct buffer *list, const char *name);

/* Copies the name that follows `*at`, which starts at 0. False after the last. */
bool names_next(const struct buffer *list, size_t *at, char *name, size_t size);
