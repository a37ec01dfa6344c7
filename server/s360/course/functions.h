/* The console functions with which a student hands in LAB's files, and tries them first. */
#pragma once

#include "server/cp/function.h"

call_step function_submit;
call_step function_check;
