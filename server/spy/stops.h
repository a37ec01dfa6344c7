/* Where the OBJET is to stop, and the probes that stand for that. Part of a coupling. */
#pragma once

#include "emu/probe.h"
#include "server/spy/guard.h"
#include "server/spy/log_point.h"

enum {
    MOST_STOPS = 1000,
    LAST_BREAK_NUMBER = 999,
};

/* These numbers are in saved couplings. */
enum stop_kind {
    STOP_BREAK,
    STOP_AT,
    STOP_INSTRUCTION,
    STOP_REFERENCE,
    STOP_WHEN, /* these two are rules: they have a number, or an IF, or both */
    STOP_ON,
};

/* What WHEN and ON name: each enum interruption_class, and then this. */
enum {
    CONDITION_PRIVOP = INTERRUPTION_CLASSES,
    CONDITIONS,
    ANY_CODE = UINT16_MAX + 1,
};

enum action {
    ACTION_GO_ON,
    ACTION_SIMULATE,
    ACTION_STOP,
};

struct directive {
    enum action action;
    bool trace;
    bool chosen; /* by the user; otherwise it is as SPY began */
};

struct stop {
    enum stop_kind kind;
    struct probe probe;
    struct guard *guard;        /* its IF */
    unsigned number;            /* BREAK. For a rule, the interruption's code or ANY_CODE */
    uint64_t hits;              /* AT */
    struct blob *macro;         /* AT: lines, each with its "\n"; null if it has none */
    struct directive directive; /* a rule's, which goes before that of its whole class */
    struct log_point *log; /* AT: a client's, which is said in place of a stop. It is not saved */
    uint64_t serial;       /* tells it from every other stop that its coupling has had */
    bool passed;           /* it does not apply at the moment `passed_at` of its coupling */
    const struct coupling *coupling; /* for the probe's test */
};

struct stops {
    struct stop *items;
    size_t count;
    size_t capacity;
    uint64_t last_serial;
    uint64_t revision; /* changes with the stops and the directives */
    uint64_t met;      /* the serial of the latest that was reported */
    struct directive when[CONDITIONS];
    struct directive on[CONDITIONS];

    struct {
        uint64_t cycles;
        uint64_t address;
    } passed_at;
    bool searching; /* BACK is looking for the latest stop */

    /* A trace must tell their changes from an instruction's. The second is the first's test. */
    bool every_interruption;
    bool every_interruption_now;

    /* What is in the machine. Whoever changes what stops_arm would put there clears `current`. */
    struct probe *armed;
    size_t armed_count;
    size_t armed_capacity;
    bool current;
};

/* One whose probe is of the right kind, and otherwise empty. */
struct stop stop_of_kind(enum stop_kind kind);
struct stop stop_of_rule(enum stop_kind kind, unsigned condition);
unsigned stop_condition(const struct stop *rule);

/* Frees its macro, its guard and its log point. */
void stop_release(struct stop *stop);

void stop_state(const struct coupling *coupling, struct stop *stop, struct state *state);

/* Appends it as LIST shows it. */
void stop_describe(const struct coupling *coupling, const struct stop *stop, struct buffer *line);

/*
 * Takes over the macro and the guard, and the place of any stop that it repeats: the BREAK of that
 * number, the AT at that address. False, after a refusal, if there are too many.
 */
bool stops_add(struct coupling *coupling, const struct stop *stop);
void stops_remove(struct coupling *coupling, struct stop *stop);

/* The stop that this one would repeat, or null. */
struct stop *stops_find(const struct coupling *coupling, const struct stop *like);

struct stop *stops_with_serial(const struct coupling *coupling, uint64_t serial); /* or null */

/* The first stop of a kind that the hit meets, that applies now and whose IF holds; or null. */
struct stop *stops_met(const struct coupling *coupling, enum stop_kind kind,
                       const struct probe_hit *hit);

/* The same for the rules of WHEN or ON, whichever applies now. One with a number goes first. */
const struct stop *stops_rule(const struct coupling *coupling, const struct probe_hit *hit);

/* What WHEN or ON says of the hit. For any other kind of hit: go on. */
struct directive stops_directive(const struct coupling *coupling, const struct probe_hit *hit);

/* Has the next run go past the present stops before this instruction, up to those of that kind. */
void stops_pass(struct coupling *coupling, enum probe_kind last);

/* Puts the probes of the present mode in the OBJET, or takes them all out. Both may be repeated. */
void stops_arm(struct coupling *coupling);
void stops_disarm(struct coupling *coupling);

/* Between stops_disarm and the end of stops_arm: for the trace, whose probes are armed with these.
 */
void stops_arm_probe(struct coupling *coupling, struct probe probe);

void stops_start(struct stops *stops);
void stops_free(struct stops *stops);
void stops_state(struct coupling *coupling, struct state *state);
