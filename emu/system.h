/*
 * A saved system, for IPL by name: pages, keys, registers and a PSW. It never changes, and any
 * thread may hold a reference. Machines share its pages until they store into them.
 */
#pragma once

#include "emu/machine.h"

/* The machine's pages from `first` to `last` (addresses), which it goes on sharing. */
struct saved_system *system_capture(struct machine *machine, uint32_t first, uint32_t last);

struct saved_system *system_retain(struct saved_system *system);
void system_release(struct saved_system *system);

/* The addresses of its first and last byte. */
uint32_t system_first(const struct saved_system *system);
uint32_t system_last(const struct saved_system *system);

/* Whether INPUT_SEGMENT has mapped something at its first and last page. */
bool system_mapped(const struct machine *machine, const struct saved_system *system);

/* As a file. */
void system_encode(const struct saved_system *system, struct buffer *out);
struct saved_system *system_decode(const void *bytes, size_t length, struct error *error);
