/* The files of `espion run PROGRAM` on a 360: those that its job is made of, and those it writes.
 */
#pragma once

#include "server/runner/plan/plan.h"
#include "server/runner/program.h"
#include "server/runner/shelf.h"

/* Both block. Free the plan in any case. */
bool host_files_plan(const struct program *program, char *const *paths, size_t count,
                     uint32_t storage_size, struct plan *plan, struct error *error);

/* Writes text if the records hold nothing else, and otherwise EBCDIC as the layout has it. */
bool host_files_keep(const struct program *program, const char *path, const struct buffer *records,
                     const struct record_layout *layout, struct error *error);
