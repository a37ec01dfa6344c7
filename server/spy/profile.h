/* How often each instruction, opcode and SVC has run. Part of a coupling. */
#pragma once

#include "emu/asm/symbols.h"
#include "server/spy/coupling.h"

enum {
    PROFILE_MOST_PAGES = 1024, /* of code; what runs in further ones is counted as one lump */
};

/* Both accept null. */
bool profile_running(const struct profile *profile);
void profile_free(struct profile *profile);

/* The instructions that were counted in all, and at one statement. Both accept null. */
uint64_t profile_total(const struct profile *profile);
uint64_t profile_of_statement(const struct profile *profile, const struct source_line *line);

void profile_note(struct profile *profile, const struct machine *machine, uint64_t address,
                  struct instruction_shape shape);
