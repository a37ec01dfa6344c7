/*
 * TRACE CCW, and the latest channel program for the panel. The OBJET has an I/O observer only while
 * one of them needs it.
 */
#pragma once

#include "emu/inquiry.h"
#include "server/spy/request.h"

enum {
    IO_MOST_AT_ONCE = 4096, /* commands that are traced within one cycle, as of one DIAGNOSE */
    IO_MOST_REMEMBERED = 16,
};

/* Carries out TRACE CCW. False, with no operand taken, for any other TRACE. */
bool io_trace_request(struct request *request);
void io_trace_off(struct coupling *coupling);

/* Appends "TRACE CCW 190 191" if it is on. */
void io_trace_describe(const struct coupling *coupling, struct buffer *line);

/* Around an instruction that is traced, so that what it starts is listed after it. */
void io_trace_hold(struct coupling *coupling);
void io_trace_release(struct coupling *coupling);

/* The OBJET has stopped: tells what was only being counted. */
void io_trace_flush(struct coupling *coupling);

/* Whether to keep the events of the latest start. */
void io_trace_remember(struct coupling *coupling, bool on);

/* Those that have happened by now: the start, and then the last of the others. Null past them. */
const struct io_event *io_trace_remembered(const struct coupling *coupling, size_t index);

void io_trace_state(struct coupling *coupling, struct state *state);
void io_trace_destroy(struct coupling *coupling);
