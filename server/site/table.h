/* A hash table from names to pointers. All zero is an empty one. Its user does the locking. */
#pragma once

#include <stddef.h>

struct table {
    struct table_slot **buckets;
    size_t bucket_count;
    size_t count;
};

void *table_find(const struct table *table, const char *name);

/* The name, which is copied, must be new. */
void table_add(struct table *table, const char *name, void *value);
void table_remove(struct table *table, const char *name);

/* All `count` values, in no order. The caller frees the array. */
void **table_values(const struct table *table);

/* `release`, if not null, is given each value. */
void table_free(struct table *table, void (*release)(void *value));
