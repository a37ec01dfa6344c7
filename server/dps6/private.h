/* What the tables in extension.c are made of. */
#pragma once

#include "emu/dps6/dps6.h"
#include "server/cp/function.h"
#include "server/spy/place.h"

call_step dps6_function_display;
call_step dps6_function_store;
call_step dps6_function_load;
call_step dps6_function_step;

request_handler dps6_request_registers;
request_handler dps6_request_set;
request_handler dps6_request_levels;
request_handler dps6_request_segments;
request_handler dps6_request_vectors;

void dps6_show_isa(struct request *request, struct place place);
void dps6_show_tsa(struct request *request, struct place place);
