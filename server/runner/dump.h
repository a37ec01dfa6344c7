/* Registers and storage in hexadecimal, laid out as ASSIST has them. Private to the runner. */
#pragma once

#include "server/runner/service.h"

/* Each appends lines that start with a carriage control. */
void dump_registers(const struct machine *machine, struct buffer *out);
void dump_floating_registers(const struct machine *machine, struct buffer *out);

/* At most 64K. With `folded`, rows that repeat the one before are only counted. */
void dump_storage(const struct service *service, uint32_t address, uint32_t length, bool folded,
                  struct buffer *out);

/* XDUMP, with an area and without. z390's always shows the registers, and takes 0 for all. */
void dump_serve_storage(struct service *service, uint32_t address, uint32_t length);
void dump_serve_registers(struct service *service);

/* Prints the lines, and frees them. */
void dump_print(struct service *service, struct buffer *lines);
