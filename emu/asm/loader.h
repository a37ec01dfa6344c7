/* Links object decks, ours or IBM's, into an image of storage. Any thread may call it. */
#pragma once

#include "emu/asm/symbols.h"

/* As an origin: the first section stays at the address at which it was assembled. */
#define LOADER_AS_ASSEMBLED UINT32_MAX

/* 80-byte cards. They may hold several assemblies, each closed by its END card. */
struct object_deck {
    const char *name; /* for messages */
    const void *cards;
    size_t length;
};

struct loader_options {
    uint32_t origin;
    uint32_t end; /* the first address that the program may not use; zero for 16M */
    uint8_t fill; /* for storage that is reserved and given no value */

    /*
     * For a debugger, which wants the symbols of a part of a system: names may be undefined or
     * defined twice, and there need be no code. An undefined name gets the address `origin`.
     */
    bool partial;
};

struct load_module {
    uint32_t origin;
    uint32_t entry; /* the first that an END card names, or else the origin */
    struct buffer image;
    struct symbols *symbols; /* never null after a link that succeeded */
};

/* Sections follow one another in order, on doublewords. A failure leaves nothing to free. */
bool loader_link(const struct object_deck *decks, size_t count,
                 const struct loader_options *options, struct load_module *module,
                 struct error *error);
void load_module_free(struct load_module *module);

/* True if the bytes start as an object deck does. */
bool loader_recognises(const void *bytes, size_t length);
