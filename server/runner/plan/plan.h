/*
 * From a user's files to a job that is ready to run. The assembling and linking steps are carried
 * out here, and the data sets and modules that the others need are gathered, so that running the
 * job reads no file. A source with no job control is a job of one step.
 *
 * Making a plan blocks. Once made it never changes, and any thread may read it.
 */
#pragma once

#include "emu/asm/symbols.h"
#include "emu/base/codepage.h"
#include "server/runner/dialect.h"

struct plan_file {
    struct buffer title; /* what messages call it */
    struct buffer content;
    bool has_records; /* the content is as record_list_add has it; otherwise as people save files */
};

void plan_file_free(struct plan_file *file);

enum plan_need {
    PLAN_DATA_SET, /* by the name that a DD statement gives */
    PLAN_DD_FILE,  /* by the name of a DD that the job lacks */
    PLAN_PROGRAM,  /* a source or a deck, by the name of a data set or of a module */
};

struct plan_front {
    bool (*find)(void *context, enum plan_need need, const char *name, struct plan_file *file);

    /* Shows the messages. False if there was an error. */
    bool (*assemble)(void *context, const char *title, const struct buffer *source,
                     enum dialect dialect, struct buffer *deck);

    /* If set: appends the name of the file that keeps a data set. `found` may be null. */
    void (*name_home)(void *context, const char *data_set, const struct plan_file *found,
                      struct buffer *home);

    /* If set: may refuse to link decks of that many bytes. */
    bool (*may_link)(void *context, size_t bytes, struct error *error);

    void (*remark)(void *context, const char *text); /* a clause */
    const char *source_advice;                       /* for a source that is not there */
};

/* A file that the user has given to a DD name. Its title is also its home. */
struct plan_dd {
    char name[9];
    bool is_dummy;
    bool exists;
    bool is_borrowed; /* it cannot be written, so output is printed instead */
    struct plan_file file;
};

struct plan_request {
    const struct plan_front *front;
    void *context;
    const struct codepage *codepage;
    const struct plan_file *files; /* sources and decks; at least one */
    size_t file_count;
    const struct plan_dd *dds;
    size_t dd_count;
    enum dialect dialect;
    const char *parm; /* may be null */
    bool has_cards;   /* see struct shelf_head */
    bool has_words;   /* the front end has a use of its own for register 1 */

    /* Where programs may lie. */
    uint32_t origin;
    bool heeds_start; /* one that is assembled for a higher address stays there */
    uint32_t end;
    uint32_t assist_end; /* in place of `end` under that dialect, which needs no `origin` */
    size_t most_shelf;
};

struct plan {
    enum dialect dialect;
    bool is_job;
    bool fills_beyond; /* the storage after the image is to look unset */
    uint32_t origin;
    struct buffer image; /* of all modules */
    struct symbols *symbols;
    struct buffer shelf;
    size_t step_count;
};

/* After an error in a source, the message is empty. Free the plan in any case. */
bool plan_make(const struct plan_request *request, struct plan *plan, struct error *error);
void plan_free(struct plan *plan);

static inline uint32_t plan_end(const struct plan *plan)
{
    return plan->origin + (uint32_t)plan->image.length;
}
