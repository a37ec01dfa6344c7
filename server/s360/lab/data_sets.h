/* Which of the user's files a job's name stands for. These calls block. */
#pragma once

#include "server/runner/plan/plan.h"
#include "server/runner/shelf.h"

struct vm;

/*
 * The data set A.B.C is the file C DATA or B C. A.B(M) is M DATA or M B. For a program the types
 * are ASSEMBLE, TEXT and COPY in place of DATA. If such a file is there but cannot be read,
 * `failure` says why; otherwise it is left alone.
 */
bool lab_find_data_set(const struct vm *vm, enum plan_need need, const char *name,
                       struct plan_file *file, struct error *failure);

/* The file that was found, or else the first of those above. Empty if that can be no file's name.
 */
void lab_name_home(const char *data_set, const struct plan_file *found, struct buffer *home);

/* Writes it on the user's own disk. */
bool lab_keep_data_set(struct vm *vm, const char *home, const struct buffer *records,
                       const struct record_layout *layout, struct error *error);
