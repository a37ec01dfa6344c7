/* SPY's side of a machine's history: RECORD, BACK and WHO. It goes with the crew. */
#pragma once

#include "emu/history/history.h"
#include "server/spy/request.h"

/* Starts recording within the user's quota, unless that has begun. */
void past_record(struct vm *vm);

void request_record(struct request *request);
void request_back(struct request *request);
void request_who(struct request *request);

/* As RECORD ON, but with nothing said unless it is refused. */
bool past_start(struct coupling *coupling);

/* Before an alteration: makes this moment the present. False after a refusal. */
bool past_may_alter(struct coupling *coupling);

/* For a GO that has replayed all there was: says so, and returns why the OBJET stands. */
enum halt past_report_arrival(struct coupling *coupling);

/* The spy leaves: the OBJET returns to the present. */
void past_destroy(struct coupling *coupling);
