/*
 * A machine with no system on it, for a front end that has none of its own. The first 4K get the
 * little that a program needs there: handlers, an exit, a save area and the place in the cards.
 */
#pragma once

#include "server/runner/build.h"
#include "server/runner/runner.h"

enum {
    BARE_EXIT = 0x430, /* also the front end's `parking` */
};

/* Links the decks for a machine of that size. */
bool bare_link(const struct build *build, uint32_t storage_size, struct load_module *module,
               struct error *error);

/* Lays out the first 4K, and calls runner_start. `parm` is null, or fits PROGRAM_MOST_PARM. */
void bare_start(struct vm *vm, const struct load_module *module, bool is_job, const char *parm);

/* For the front end's `diagnose`. */
bool bare_diagnose(struct vm *vm, struct slice *slice, enum diagnose_result *result);

/* Takes the next of these cards. False if the program has read them all. */
bool bare_next_card(struct machine *machine, const struct buffer *cards, uint8_t card[ESCAPE_CARD]);
