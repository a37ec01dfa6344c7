/* Letting the OBJET run, and telling why it stopped. The cause is left in the coupling's `halt`. */
#pragma once

#include "emu/calls.h"
#include "server/spy/place.h"

/* Each starts an activity. A run obeys NUMBINST; steps do not, and are traced if `shown`. */
void run_go(struct coupling *coupling);
void run_steps(struct coupling *coupling, uint64_t count, bool shown);
void run_step_over(struct coupling *coupling, bool shown);

/* For a STEP LINE, which is made of these: the run that was just started reports no position. */
void run_hush(struct coupling *coupling);

/* Until the call that the latest instruction made has come back to that place. */
void run_until_return(struct coupling *coupling, struct place place);

/* Until the latest call of the chain, which must have one, has returned. */
void run_step_out(struct coupling *coupling, const struct call_chain *chain);

void run_set_monitor(struct coupling *coupling, bool on);

/* True if a GO is under way, perhaps beneath a macro. */
bool run_under_way(const struct coupling *coupling);
bool run_is_on_top(const struct coupling *coupling); /* and beneath nothing */

/*
 * Has the GO that is running take one more interruption or instruction, and then end, with
 * whatever led to it. False if no GO is running in the present.
 */
bool run_stop_at_interruption(struct coupling *coupling);

/* For a request that moves the OBJET by other means: forgets the GO that a macro has suspended. */
void run_abandon(struct coupling *coupling);

/* Sets the coupling's `hit`. For an interruption, its instruction is the handler's first. */
void run_note_hit(struct coupling *coupling, const struct probe_hit *hit);

/* True if the hit is one at which GO would stop, or run a macro. It changes nothing. */
bool run_stops_at(const struct coupling *coupling, const struct probe_hit *hit);

/* Reports such a hit in GO's words. It counts no hit, runs no macro and uses up no BREAK. */
void report_hit(struct coupling *coupling, const struct probe_hit *hit);

/* Says where the OBJET stands, and what it will do next, after the words given: "STOPPED". */
void report_position(struct coupling *coupling, const char *words);

/* The parts of report_hit. */
void report_stop(struct coupling *coupling, const struct stop *stop, const struct probe_hit *hit);
void report_at(const struct coupling *coupling, const struct stop *stop, struct buffer *line);
void report_condition(struct coupling *coupling, const struct probe_hit *hit,
                      struct directive directive);

/* Appends "   DATA EXCEPTION AT 001008" and the like, for an interruption that was just taken. */
void report_add_cause(const struct coupling *coupling, const struct probe_hit *hit,
                      struct buffer *line);

void report_failed_load(struct coupling *coupling);

/* A disabled wait, an interruption loop or a failed IPL. */
void report_end(struct coupling *coupling, enum machine_event event);

/* Appends "AT 0122C0   A CCW: BY CHANNEL, DEVICE 190", for a hit that a device made. */
void add_transfer(const struct coupling *coupling, const struct probe_hit *hit,
                  struct buffer *line);

/* Appends "9C (SIO )". */
void add_opcode(const struct coupling *coupling, struct buffer *line, uint64_t code);

/* The code of an interruption, as ON takes it: "35" for an SVC, "191" for a device. */
bool code_is_decimal(const struct coupling *coupling, unsigned condition);
struct phrase code_text(const struct coupling *coupling, unsigned condition, unsigned code);

/* "EXTERNAL", "I/O", "PRIVOP"; or null for a class that the OBJET does not have. */
const char *condition_name(const struct coupling *coupling, unsigned condition);
