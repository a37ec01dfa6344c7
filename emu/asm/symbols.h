/*
 * What a debugger knows of a linked program: names, their types, and the source of each address.
 *
 * The loader builds the table from the decks' ESD and SYM cards. It never changes afterwards, and
 * any thread may hold a reference. All that a lookup returns lasts as long as the table, and every
 * lookup accepts a null table. Names are in capitals, and are looked up in either case.
 *
 * A "program" is one assembly. It is known by the name of any of its control sections.
 */
#pragma once

#include "emu/base/state.h"

enum symbol_kind {
    SYMBOL_SECTION,  /* a control section; its length is the whole section's */
    SYMBOL_LABEL,    /* an address in one */
    SYMBOL_DSECT,    /* a dummy section, with its whole length */
    SYMBOL_FIELD,    /* the value is an offset in `section`, a dummy one */
    SYMBOL_ABSOLUTE, /* the value is a number, as in R1 EQU 1 */
};

struct symbol {
    const char *name;
    const char *program; /* the name of its first control section */
    const char *section; /* empty if absolute */
    enum symbol_kind kind;
    char type;       /* as in DC: A B C D E F H L P Q S V X Y Z; I instruction, W CCW, U unknown */
    uint64_t value;  /* the address as loaded, an offset, or a number */
    uint32_t length; /* of one item */
    uint32_t count;  /* the duplication factor, which may be zero */
    bool virtual;    /* the address is a virtual one */
    const char *set; /* under which it was added to the table; empty if it came with the program */
};

/* A statement of the source that produced code or reserved storage: for a macro, the call. */
struct source_line {
    const char *file;
    const char *text; /* UTF-8 that is safe to show, without sequence field or trailing blanks */
    uint32_t number;
    uint64_t address;
    uint32_t length;
    bool executable;     /* it produced a machine instruction */
    const char *program; /* may be null */
};

struct symbols;

struct symbols *symbols_retain(struct symbols *symbols);
void symbols_release(struct symbols *symbols);

/* Saves a table, which may be null, or releases `*symbols` and restores one in its place. */
void symbols_state(struct state *state, struct symbols **symbols);

/* The bytes of its records. The table takes about four times as much memory. */
size_t symbols_size(const struct symbols *symbols);

/* Tables made of others (symbol_sets.c). The caller releases them. Null stands for an empty one. */

/* Adds `distance` to each address; with `virtual`, the addresses become virtual ones. */
struct symbols *symbols_moved(const struct symbols *symbols, uint64_t distance, bool virtual);

/* Puts all into the set of that name. A program that has no name is called `unnamed`, if given. */
struct symbols *symbols_as_set(const struct symbols *symbols, const char *set, const char *unnamed);

/* Both tables in one. A program of `newer` replaces any of the same name in `older`. */
struct symbols *symbols_join(const struct symbols *older, const struct symbols *newer);

/* All but one set. The empty name stands for the symbols that came with the program. */
struct symbols *symbols_without(const struct symbols *symbols, const char *set);

/* All symbols, program by program; a section is followed by its labels or fields, in order. */
size_t symbols_count(const struct symbols *symbols);
const struct symbol *symbols_item(const struct symbols *symbols, size_t index);

/* The name under which symbols record the program that has this control section, or null. */
const char *symbols_program(const struct symbols *symbols, const char *section);

/*
 * Finds a name in one program, or with a null program in all. Returns the first match or null;
 * `matches`, if given, receives the number of programs that define it.
 */
const struct symbol *symbols_find(const struct symbols *symbols, const char *program,
                                  const char *name, size_t *matches);

/* The name most like a misspelt one, or null if none is close. */
const char *symbols_suggest(const struct symbols *symbols, const char *name);

/* The last label or section at or before the address, in the section that holds it; or null. */
const struct symbol *symbols_near(const struct symbols *symbols, uint64_t address);

/*
 * Appends "LOOP" or "LOOP+1C", where the offset counts units of that many bytes. False, with
 * nothing added, if no section holds the address.
 */
bool symbols_describe(const struct symbols *symbols, uint64_t address, unsigned unit,
                      struct buffer *out);

/* The statement that covers the address, or null. */
const struct source_line *symbols_line_at(const struct symbols *symbols, uint64_t address);

/* All statements, in the order of their addresses. Those that symbols_line_at gives are here. */
const struct source_line *symbols_lines(const struct symbols *symbols, size_t *count);
