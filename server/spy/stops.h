/* Where the OBJET is to stop, and the probes that stand for that. Part of a coupling. */
#pragma once

#include "emu/probe.h"

enum {
    MOST_STOPS = 1000,
    LAST_BREAK_NUMBER = 999,
};

enum stop_kind {
    STOP_BREAK,
    STOP_AT,
    STOP_INSTRUCTION,
    STOP_REFERENCE,
};

struct stop {
    enum stop_kind kind;
    struct probe probe;
    unsigned number;    /* BREAK */
    uint64_t hits;      /* AT */
    struct blob *macro; /* AT: lines, each with its "\n"; null if it has none */
};

/* What WHEN and ON name: each enum interruption_class, and then this. */
enum {
    CONDITION_PRIVOP = INTERRUPTION_CLASSES,
    CONDITIONS,
};

enum action {
    ACTION_GO_ON,
    ACTION_SIMULATE,
    ACTION_STOP,
};

struct directive {
    enum action action;
    bool trace;
};

struct stops {
    struct stop *items;
    size_t count;
    size_t capacity;
    struct directive when[CONDITIONS];
    struct directive on[CONDITIONS];
    bool every_interruption; /* a trace must tell their changes from an instruction's */

    /* What is in the machine. Whoever changes what stops_arm would put there clears `current`. */
    struct probe *armed;
    size_t armed_count;
    size_t armed_capacity;
    bool current;
};

struct coupling;

/* One whose probe is of the right kind, and otherwise empty. */
struct stop stop_of_kind(enum stop_kind kind);
void stop_state(const struct coupling *coupling, struct stop *stop, struct state *state);

/* Appends it as LIST shows it. */
void stop_describe(const struct coupling *coupling, const struct stop *stop, struct buffer *line);

/*
 * Takes over the macro, and the place of any stop that it repeats: the BREAK of that number, the AT
 * at that address. False, after a refusal, if there are too many.
 */
bool stops_add(struct coupling *coupling, const struct stop *stop);
void stops_remove(struct coupling *coupling, struct stop *stop);

/* The stop that this one would repeat, or null. */
struct stop *stops_find(const struct coupling *coupling, const struct stop *like);

/* The first stop of a kind that the hit meets and that applies in the present mode, or null. */
struct stop *stops_met(const struct coupling *coupling, enum stop_kind kind,
                       const struct probe_hit *hit);

/* What WHEN or ON, whichever applies now, says of the hit. For any other kind of hit: go on. */
struct directive stops_directive(const struct coupling *coupling, const struct probe_hit *hit);

/* Puts the probes of the present mode in the OBJET, or takes them all out. Both may be repeated. */
void stops_arm(struct coupling *coupling);
void stops_disarm(struct coupling *coupling);

void stops_start(struct stops *stops);
void stops_free(struct stops *stops);
void stops_state(struct coupling *coupling, struct state *state);
