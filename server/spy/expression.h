/*
 * The expressions of IF and of conditional stops. One is read once, and can then be evaluated at
 * each passage of a stop: that allocates nothing, prints nothing and leaves no trace in the OBJET.
 * Values are signed and of 64 bits; what is true is 1.
 */
#pragma once

#include "emu/base/state.h"

struct coupling;
struct expression;
struct machine;

/* What an expression looks at. */
struct scene {
    const struct coupling *coupling;
    const struct machine *machine;
    uint64_t hits;  /* HITS */
    uint64_t count; /* COUNT */
};

/* The OBJET as it stands. */
struct scene scene_of(const struct coupling *coupling);

/*
 * Reads up to the first word that cannot continue an expression, and leaves `*text` there. Null
 * after a refusal. Names keep the addresses that they have now.
 */
struct expression *expression_parse(struct coupling *coupling, const char **text);
struct expression *expression_copy(const struct expression *expression); /* may be given null */
void expression_free(struct expression *expression);                     /* likewise */

/* As it was typed, in capitals but for quoted text. */
const char *expression_text(const struct expression *expression);

/* True if it uses HITS or COUNT. */
bool expression_counts(const struct expression *expression);

/*
 * False if it has no value now: storage that it names is absent or holds no number, or a divisor
 * is zero. `why`, which may be null, then has the words for a refusal.
 */
bool expression_value(const struct expression *expression, const struct scene *scene,
                      int64_t *value, struct error *why);

/* Saves one, which may be null, or frees `*expression` and restores one in its place. */
void expression_state(const struct coupling *coupling, struct expression **expression,
                      struct state *state);
