/*
 * Allocation that is counted, and does not fail. Each block is charged to the thread's payer (see
 * payer.h), and whoever is over budget is refused or stopped at the next safe point, well before
 * the host runs out. Release a block with memory_free, never with free().
 */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define NEVER_NULL __attribute__((returns_nonnull))

/* For what a library has allocated. */
void *memory_checked(void *allocated) NEVER_NULL;

/* `count` zeroed items. */
void *memory_new(size_t count, size_t size) NEVER_NULL;
void *memory_resize(void *items, size_t count, size_t size) NEVER_NULL;
void *memory_copy(const void *bytes, size_t size) NEVER_NULL;
char *memory_string(const char *text) NEVER_NULL;
void memory_free(void *items);

/* Makes room for one more item in an array that holds `count`, doubling `*capacity` as needed. */
void *memory_grow(void *items, size_t count, size_t *capacity, size_t size) NEVER_NULL;

/*
 * Pages of zeros that may be executed and read but not written, counted like any block. Null if
 * the host refuses them, or if the process has so many that it could run out of mappings.
 */
struct payer;
void *memory_map_code(size_t size, struct payer **charged);
void memory_unmap_code(void *pages, size_t size, struct payer *charged);

/* The bytes of all blocks in the process, with what the C library adds to each. */
size_t memory_in_use(void);

/*
 * Sets memory aside, unless some is. Should the host refuse a block in spite of the budgets, the
 * reserve is given up to make room, and memory_take_shortage tells of it. Zero gives it back.
 */
void memory_keep_reserve(size_t bytes);

/* What was in use when the host last refused a block; zero if it has not since the last call. */
size_t memory_take_shortage(void);
