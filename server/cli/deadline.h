/* A time as a teacher writes it. These calls use the process's time zone, so have only one thread.
 */
#pragma once

#include "server/site/course/assignment.h"

/* Makes a zone such as "Europe/Paris" the process's. */
bool deadline_use_zone(const char *name, struct error *error);

struct zone deadline_zone_at(int64_t time);

/*
 * "2027-03-14", "2027-03-14 17:00", "2027-03-14T17:00:30+01:00", "now" or "never". The time is
 * the last second of the day or the minute that is named.
 */
bool deadline_parse(const char *text, int64_t *when, struct zone *zone, struct error *error);
