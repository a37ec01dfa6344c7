/* Starting and ending the calls of function.h. For the loop, with the user's crew at home. */
#pragma once

#include "server/cp/function.h"

void call_start(struct user *user, struct vm *vm, call_step *step, bool from_guest);
void call_typed(struct user *user, const char *line);

/*
 * For the user's own machine, with the reply captured. `finish` comes even if the vm is gone.
 * A call that awaits an answer is set aside meanwhile; the step must then leave the machines as
 * they are, and go no further than a chore.
 */
void call_for_issuer(struct user *user, call_step *step, const char *line, call_step *finish,
                     void *issuer);

void call_set_line(struct call *call, const char *line);
void call_resume(struct call *call);
void call_answer(struct call *call, const char *line);
void call_drop(struct call *call);

/* True if the user's program waits for a card. If that call is dropped, the program asks again. */
bool call_awaits_card(const struct user *user);

/* Carries out one visit to this user. False if none waits. */
bool call_receive_visit(struct user *user);

/* Ends the visits to a user who has gone. */
void call_miss_visits(struct cp *cp, const char *name);
