/*
 * A machine with no system on it, for a front end that has none of its own. The low page gets the
 * little that a program needs there: handlers, an exit, a save area and the place in the cards.
 */
#pragma once

#include "server/runner/runner.h"

enum {
    BARE_EXIT = 0x430, /* also the front end's `parking` */
};

/* Sets where programs may lie on a machine of that size. */
void bare_set_room(struct plan_request *request, uint32_t storage_size);

/* Lays out the low page, and calls runner_start. */
void bare_start(struct vm *vm, const struct plan *plan);

/* For the front end's `diagnose`. */
bool bare_diagnose(struct vm *vm, struct slice *slice, enum diagnose_result *result);

/* Takes the next of these cards. False if the program has read them all. */
bool bare_next_card(struct machine *machine, const struct buffer *cards, uint8_t card[ESCAPE_CARD]);
