/* The workbench's requests that only a 360 has: LAB's files, the assembler, and its instructions.
 */
#pragma once

#include "server/cp/workbench/workbench.h"

extern const struct workbench_extension s360_workbench;

/* explain.c */
call_step workbench_explain;

/* showpiece.c */
void workbench_add_67(struct buffer *out);
