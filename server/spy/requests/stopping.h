/* What the requests that set, list and clear stops have in common. */
#pragma once

#include "server/spy/place.h"

/* Splits off "IF expression", and gives the handler the operands before it. It copies the guard. */
typedef void guarded_handler(struct request *request, const struct guard *guard);
void request_with_guard(struct request *request, guarded_handler *handler);

/* A virtual address need not translate yet: a stop follows its page wherever that is put. */
bool check_stop_range(struct coupling *coupling, struct place from, uint64_t last);

/* For LIST and CLEAR. The kind is STOP_WHEN or STOP_ON. */
void directives_list(struct coupling *coupling, enum stop_kind kind);
void directives_clear(struct request *request, enum stop_kind kind);
void rule_describe(const struct coupling *coupling, const struct stop *rule, struct buffer *line);
