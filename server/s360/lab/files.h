/* The files that LAB hands over as items in its storage, and their assembly. For a chore. */
#pragma once

#include "emu/asm/asm.h"
#include "server/s360/lab/lab.h"

enum {
    LAB_MOST_FILES = 4096,
};

enum lab_file_kind {
    LAB_SOURCE,
    LAB_DECK,
    LAB_MEMBER, /* a macro, or text for COPY */
};

struct lab_file {
    enum lab_file_kind kind;
    char *name;            /* "HELLO" */
    char *title;           /* "HELLO ASSEMBLE" */
    struct buffer content; /* a deck's cards; otherwise UTF-8 lines */
};

struct lab_files {
    const struct codepage *codepage;
    const struct vm *vm;
    struct call *call;  /* which is computing */
    bool any_alignment; /* the model takes operands on any boundary */
    enum asm_vintage vintage;
    bool leaves_gaps; /* these two are as in struct asm_request */
    bool any_mp_lengths;
    struct lab_file *items;
    size_t count;
    size_t capacity;
};

/* Takes what is well formed, up to LAB_MOST_FILES. The range has been checked. */
struct lab_files lab_files_take(const struct hypercall *request, uint32_t start, uint32_t end);
void lab_files_free(struct lab_files *files);

/* Macros come from the items, then from the accessed disks, then from those built in.
 * The caller frees the result. */
bool lab_files_assemble(struct lab_files *files, const struct lab_file *source, time_t now,
                        bool wants_listing, struct asm_result *result);

/* Appends a record as an item, cut to what one holds. */
void lab_add_item(struct buffer *items, const uint8_t *record, size_t length);
