/* The condition that IF puts on a stop. Null stands for none, which always holds. */
#pragma once

#include "server/spy/expression.h"

enum {
    GUARD_MOST_REMEMBERED = 64,
};

struct guard;

/* Takes over the expression. */
struct guard *guard_create(struct expression *expression);
struct guard *guard_copy(const struct guard *guard);
void guard_free(struct guard *guard);

/*
 * At a passage of its stop, as often as one likes. One that has no value holds, so that the user
 * gets to hear of it. HITS counts the passages. As that and COUNT mean nothing going backwards, a
 * condition that uses them holds in the past where it did before, for its latest times.
 */
bool guard_holds(struct guard *guard, const struct coupling *coupling);

/* True if it uses HITS or COUNT. */
bool guard_counts(const struct guard *guard);

/* If it has no value now, says why. */
void guard_explain(const struct guard *guard, struct coupling *coupling);

/* Appends " IF R2=2". */
void guard_describe(const struct guard *guard, struct buffer *line);

void guard_state(const struct coupling *coupling, struct guard **guard, struct state *state);
