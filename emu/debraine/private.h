/* The members of the table that look at a machine. Private to emu/debraine. */
#pragma once

#include "emu/debraine/cpu/processor.h"

/* describe.c */
struct phrase debraine_address_text(uint64_t address);
bool debraine_read_address(const char *word, uint64_t *address, bool *virtual);
struct phrase debraine_status_text(const struct machine *machine, struct machine_status status,
                                   enum status_style style);
void debraine_add_status_changes(const struct machine *machine, struct machine_status before,
                                 struct machine_status after, struct buffer *out);
struct exception debraine_latest_exception(const struct machine *machine);
struct phrase debraine_why_stuck(const struct machine *machine);
bool debraine_add_cause(const struct machine *machine, const struct probe_hit *hit,
                        struct buffer *out, uint64_t *address);
struct machine_status debraine_status_if_refused(const struct machine *machine);

/* linkage.c */
extern const struct linkage debraine_linkage;

/* inspect.c */
void debraine_inspect(const struct machine *machine, struct instruction *instruction);

/* inquiries.c */
bool debraine_pending_at(const struct machine *machine, size_t index,
                         struct pending_interruption *pending);
void debraine_explain_translation(const struct machine *machine, uint64_t virtual,
                                  struct translation_path *path);
