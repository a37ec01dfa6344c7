/*
 * How sources become something that an architecture can load: the one table behind `espion asm`,
 * `espion run` and the systems that the build makes. Any thread may use it.
 */
#pragma once

#include "emu/asm/asm.h"
#include "emu/asm/loader.h"
#include "emu/system.h"

struct instruction_set;

/* What `espion asm` can write. */
enum product {
    PRODUCT_OBJECT,
    PRODUCT_IPL,   /* --ipl */
    PRODUCT_IMAGE, /* --image */
    PRODUCTS,
};

/* Appends what it makes of the assemblies' decks. */
typedef bool product_maker(const struct object_deck *decks, size_t count, struct buffer *out,
                           struct error *error);

struct toolchain {
    const struct architecture *architecture;
    const char *model; /* the name of the one model that it serves; null for all */
    const struct instruction_set *instructions;
    const char *macros; /* the folder under conf/ that holds its built-in macros, or null */

    /* Optional. True if the model takes operands that are not aligned. */
    bool (*any_alignment)(const struct model *model);

    /* Optional. True if the model has the instructions for which the others need stand-ins. */
    bool (*is_newest)(const struct model *model);

    /* True if the content of a file is a deck of its own, and so needs no assembling. */
    bool (*is_deck)(const void *bytes, size_t length);

    struct product_type {
        const char *ending;  /* of the file's name: ".obj" */
        product_maker *make; /* null if the architecture has no such thing */
    } products[PRODUCTS];

    /* Links a system that starts when it is loaded. The caller releases it and the symbols. */
    struct saved_system *(*make_system)(const struct object_deck *decks, size_t count,
                                        struct symbols **symbols, struct error *error);

    /*
     * Optional, where decks are not OS/360's: one program's text and symbols, for a debugger. The
     * text begins at the address of the first symbol.
     */
    bool (*read_deck)(const struct object_deck *deck, struct load_module *module,
                      struct error *error);

    /*
     * Optional. Reads back the product for IPL; false if the bytes are something else. The module's
     * symbols are null if it has none, or if their records take more than `most` bytes.
     */
    bool (*read_ipl)(const void *bytes, size_t length, size_t most, struct load_module *module);
};

/* In a list that is ended by null. Null if the model has no assembler. */
const struct toolchain *toolchain_among(const struct toolchain *const *list,
                                        const struct model *model);

/* For an asm_request. The model is null if none was named. */
enum asm_vintage toolchain_vintage(const struct toolchain *toolchain, const struct model *model);

/* For the table. */
bool toolchain_is_object_deck(const void *bytes, size_t length);
product_maker toolchain_join_decks; /* one after the other, as they are */
product_maker toolchain_link_image; /* the bytes of storage, from where the first was assembled */
