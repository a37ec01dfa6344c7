/* The rows that a System/360 adds to SPY's tables. */
#pragma once

#include "server/spy/form.h"
#include "server/spy/gdb/target.h"

extern const struct request_type s360_requests[];
extern const struct form_type s360_forms[];
extern const struct gdb_target s360_gdb_target;
