/* A plan in the making: private to server/runner/plan. */
#pragma once

#include "emu/asm/externals.h"
#include "emu/asm/job.h"
#include "emu/base/phrase.h"
#include "server/runner/plan/plan.h"
#include "server/runner/shelf.h"

enum {
    PLAN_MOST_NAMES = 256, /* of each kind, that are looked for as files */
    PLAN_NAME_SIZE = 2 * JCL_NAME + 1,
};

/* What the sources show of their needs. */
struct survey {
    bool is_for_z390;
    bool uses_os;
    bool uses_assist;
    bool reads_cards;
    bool saves_registers;
    bool follows_register_1;
    struct buffer dd_names; /* lists as in emu/asm/externals.h */
    struct buffer module_names;
};

struct deck {
    char *title;
    struct buffer cards;
    struct deck_names names;
    size_t order;  /* of the user's file that it came from */
    bool is_loose; /* the user gave it, and no module has it yet */
};

struct program_module {
    char name[PLAN_NAME_SIZE];  /* empty if nobody has given it one */
    char entry[PLAN_NAME_SIZE]; /* likewise */
    size_t *decks;
    size_t deck_count;
    size_t capacity;
    bool is_run;
    struct load_module linked;
    uint32_t place; /* of its entry on the shelf */
};

/* A step that runs a program. */
struct run {
    const struct jcl_step *step; /* null if there is no job */
    struct program_module *module;
};

/* A data set that is on the shelf. */
struct shelved_set {
    char name[JCL_DATA_SET + 1];
    uint32_t place;
};

struct planner {
    const struct plan_request *request;
    struct plan *plan;
    struct error *error;
    bool has_errors; /* in a source */
    struct survey survey;

    struct jcl jcl;
    size_t job_order; /* of the file that has it */

    struct deck *decks;
    size_t deck_count;
    size_t deck_capacity;
    struct program_module modules[SHELF_MOST_MODULES];
    size_t module_count;
    struct run runs[JCL_MOST_STEPS];
    size_t run_count;
    uint32_t codes[JCL_MOST_STEPS]; /* 0, or JCL_NOT_RUN for a step passed over before any ran */

    struct shelved_set *sets;
    size_t set_count;
    size_t set_capacity;
};

void planner_remark(struct planner *planner, const char *format, ...) PRINTF_LIKE(2);
const char *planner_job_title(const struct planner *planner);

/* survey.c */
void survey_source(struct survey *survey, const char *title, const struct buffer *text);
bool survey_is_source(const struct buffer *text);
void survey_free(struct survey *survey);

/* decks.c. Those that give a size_t give the deck's number, or NO_DECK. */
#define NO_DECK SIZE_MAX
size_t decks_add(struct planner *planner, const char *title, const struct buffer *content,
                 size_t order);
size_t decks_find_loose(const struct planner *planner, const char *name);
size_t decks_find_file(struct planner *planner, const char *name);
void decks_free(struct planner *planner);

/* modules.c */
struct program_module *module_add(struct planner *planner); /* null, with an error, if too many */
void module_take(struct planner *planner, struct program_module *module, size_t deck);
struct program_module *module_named(struct planner *planner, const char *name);
bool modules_complete(struct planner *planner);
bool modules_link(struct planner *planner);

/* steps.c */
bool steps_carry_out(struct planner *planner);
struct phrase step_title(const struct planner *planner, const struct jcl_step *step);

/* shelving.c */
bool shelve_job(struct planner *planner);
uint32_t shelve_row(struct planner *planner, const void *row, size_t size);
struct shelf_run shelve_bytes(struct planner *planner, const void *bytes, size_t length);
struct shelf_name shelve_name(const struct planner *planner, const char *name);

/* data.c */
bool shelve_dds(struct planner *planner, size_t run, struct shelf_step *step);

/* records.c. It sets the set's records, and SET_IS_RAW if they are. */
bool shelve_records(struct planner *planner, const struct plan_file *file, struct shelf_set *set);
