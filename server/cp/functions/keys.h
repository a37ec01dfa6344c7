/* The console functions for PF keys. */
#pragma once

#include "server/cp/function.h"

call_step function_set_pf, function_query_pf;
