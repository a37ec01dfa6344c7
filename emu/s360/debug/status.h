/* The PSW and interruptions as text. These are members of the architecture's table. */
#pragma once

#include "emu/s360/s360.h"

/* The one place where a PSW is formatted. */
struct phrase psw_text(const struct machine *machine, uint64_t psw, enum status_style style);

struct phrase s360_status_text(const struct machine *machine, struct machine_status status,
                               enum status_style style);
void s360_add_status_changes(const struct machine *machine, struct machine_status before,
                             struct machine_status after, struct buffer *out);
struct exception s360_latest_exception(const struct machine *machine);
bool s360_add_cause(const struct machine *machine, const struct probe_hit *hit, struct buffer *out,
                    uint64_t *address);
struct machine_status s360_status_if_refused(const struct machine *machine);

/* "I/O ENABLED" */
const char *psw_masks_text(bool io, bool external);

/* Appends a field if it has changed: in that many binary digits, or with none in hexadecimal. */
void psw_add_change(struct buffer *out, const char *name, unsigned before, unsigned after,
                    unsigned bits);
