/* The inside of a symbol table: private to emu/asm. */
#pragma once

#include "emu/asm/symbols.h"

struct symbols {
    atomic_size_t references;
    struct blob *records; /* which all the strings point into */
    bool extended;        /* it has records that version 1 lacks */
    struct symbol *items;
    size_t count;
    struct source_line *lines; /* by address */
    size_t line_count;
    struct place {
        const struct symbol *symbol;
        const struct symbol *section;
    } * places; /* the labels and sections that hold storage, by address */
    size_t place_count;
};

/* Sorts the lines, and makes the places. */
void symbols_index(struct symbols *symbols);
