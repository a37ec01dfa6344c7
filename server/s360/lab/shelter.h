/*
 * A program for ASSIST lies at address 0, where LAB is. While it runs, the pages of LAB that it
 * covers are kept in a shelter at the top of the area, and the machine's last page stands in for
 * LAB's first: it has the PSWs, the handlers and the flags of the run.
 */
#pragma once

#include "server/runner/runner.h"
#include "server/s360/lab/lab.h"

/* How much of the area the shelter takes. `area` is where LAB's own storage ends. */
uint32_t lab_shelter_size(const struct plan *plan, uint32_t area);

/* Before the program is loaded. `key` is the program's. */
void lab_shelter(struct machine *machine, const struct plan *plan, uint32_t area, uint32_t shelter,
                 uint8_t key);

/* Before the machine is reset. It does nothing unless LAB is sheltered. */
void lab_unshelter(struct machine *machine);
