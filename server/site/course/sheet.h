/* A roster's bytes as a table, whatever their encoding and their separator. */
#pragma once

#include "server/site/course/csv.h"

/* `encoding` is a name for iconv, or null. The table starts as all zero; free it in any case. */
bool sheet_parse(const void *bytes, size_t length, const char *encoding, struct csv *table,
                 struct error *error);
