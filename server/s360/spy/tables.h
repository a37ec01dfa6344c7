/* The rows that a System/360 adds to SPY's tables. */
#pragma once

#include "server/spy/form.h"
#include "server/spy/gdb/target.h"

extern const struct request_type s360_requests[];
extern const struct form_type s360_forms[];
extern const struct gdb_target s360_gdb_target;
extern const struct named_form s360_named_forms[];

/* channel_program.c. Any machine that has the 360's channels may use these. */
void s360_show_csw(struct request *request, struct place place);
void s360_show_ccws(struct request *request, struct place place);
