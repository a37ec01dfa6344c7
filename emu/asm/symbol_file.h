/*
 * The symbols in a file that a user hands to a debugger: an object deck, a deck made for IPL, a
 * source or a load map. Which it is, is told from the content. Any thread may read one.
 */
#pragma once

#include "emu/asm/asm.h"
#include "emu/asm/toolchain.h"

struct symbol_file_request {
    const struct toolchain *toolchain; /* null if the machine has no assembler */

    /* Its name and its `source` are the file's. The instructions are taken from the toolchain. */
    struct asm_request assembly;
    unsigned unit; /* the bytes that an address in a map counts */
    size_t part;   /* which of several maps, from 1; or zero if there must be only one */
};

struct symbol_file {
    struct symbols *symbols;
    bool is_map;
    uint64_t origin;    /* the lowest address, as assembled or mapped */
    struct buffer code; /* what storage should hold from there on; empty for a map */
    struct buffer sure; /* for each of those bytes, nonzero unless it is reserved or relocated */
    bool sure_of_instructions; /* and then it is nonzero for instructions alone */
    struct buffer diagnostics; /* lines that explain a failure: the assembler's, or the maps */
};

/* Free the file in any case. */
bool symbol_file_read(const struct symbol_file_request *request, struct symbol_file *file,
                      struct error *error);
void symbol_file_free(struct symbol_file *file);
