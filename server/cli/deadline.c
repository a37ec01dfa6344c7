#include "server/cli/deadline.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <time.h>

#include "emu/base/memory.h"
#include "server/site/folder.h"

enum {
    MINUTE = 60,
    HOUR = 60 * MINUTE,
    DAY = 24 * HOUR,
    FIRST_YEAR = 1971,
    LAST_YEAR = 9998,
    TM_YEAR_ZERO = 1900,
};

/* The C library takes an unknown zone for UTC, and says nothing. */
bool deadline_use_zone(const char *name, struct error *error)
{
    char *path = path_format("%s/%s", getenv("TZDIR") ?: "/usr/share/zoneinfo", name);
    struct stat status;
    bool known = !strcmp(name, "UTC") || (stat(path, &status) == 0 && S_ISREG(status.st_mode));
    memory_free(path);
    if (!known)
        return error_set(error,
                         "this computer knows no time zone %s; give one like Europe/Paris, or "
                         "end the time with an offset like +01:00",
                         name);
    setenv("TZ", name, true);
    tzset();
    return true;
}

static struct zone zone_of_offset(long offset)
{
    struct zone zone = {.offset = (int32_t)offset, .name = "UTC"};
    if (offset)
        (void)snprintf(zone.name, sizeof zone.name, "%c%02d:%02d", offset < 0 ? '-' : '+',
                       abs(zone.offset) / HOUR, abs(zone.offset) % HOUR / MINUTE);
    return zone;
}

struct zone deadline_zone_at(int64_t time)
{
    struct tm local = {0};
    (void)localtime_r(&(time_t){(time_t)time}, &local);
    struct zone zone = zone_of_offset(local.tm_gmtoff);
    if (local.tm_zone && isalpha((unsigned char)*local.tm_zone))
        (void)snprintf(zone.name, sizeof zone.name, "%s", local.tm_zone);
    return zone;
}

static bool take_number(const char **text, const char *lead, int least, int most, int *value)
{
    const char *at = *text;
    if (*lead && (!*at || !strchr(lead, *at++)))
        return false;
    size_t digits = strspn(at, "0123456789");
    *value = digits > 0 && digits <= 4 ? (int)strtol(at, NULL, 10) : -1;
    if (*value < least || *value > most)
        return false;
    *text = at + digits;
    return true;
}

static bool take_clock(const char **text, struct tm *wall)
{
    if (!take_number(text, " Tt", 0, 23, &wall->tm_hour)) {
        wall->tm_hour = 23;
        wall->tm_min = wall->tm_sec = 59;
        return true;
    }
    if (!take_number(text, ":.", 0, 59, &wall->tm_min))
        return false;
    if (!take_number(text, ":.", 0, 59, &wall->tm_sec))
        wall->tm_sec = 59;
    return true;
}

/* Gives what a clock on the wall shows, counted as if it were in Greenwich. */
static bool take_wall_time(const char **text, int64_t *time)
{
    struct tm wall = {0};
    if (!take_number(text, "", FIRST_YEAR, LAST_YEAR, &wall.tm_year) ||
        !take_number(text, "-/", 1, 12, &wall.tm_mon) ||
        !take_number(text, "-/", 1, 31, &wall.tm_mday) || !take_clock(text, &wall))
        return false;
    int month = --wall.tm_mon;
    wall.tm_year -= TM_YEAR_ZERO;
    *time = timegm(&wall);
    return wall.tm_mon == month;
}

static bool take_offset(const char *text, struct zone *zone)
{
    *zone = zone_of_offset(0);
    if (!strcasecmp(text, "Z") || !strcasecmp(text, "UTC") || !strcasecmp(text, "GMT"))
        return true;
    int sign = *text == '-' ? -1 : 1;
    bool joined = strlen(text) == strlen("+0100") && !strchr(text, ':');
    int hours = 0;
    int minutes = 0;
    if (!take_number(&text, "+-", 0, joined ? 1459 : 14, &hours) ||
        (*text && !take_number(&text, ":", 0, 59, &minutes)) || *text)
        return false;
    if (joined) {
        minutes = hours % 100;
        hours /= 100;
    }
    *zone = zone_of_offset((long)sign * (hours * HOUR + minutes * MINUTE));
    return minutes < 60;
}

/* When the clocks change, an hour comes twice or not at all. */
static bool find_zone(const char *text, int64_t wall, struct zone *zone, struct error *error)
{
    int32_t before = deadline_zone_at(wall - DAY).offset;
    int32_t after = deadline_zone_at(wall + DAY).offset;
    bool fits_before = deadline_zone_at(wall - before).offset == before;
    bool fits_after = deadline_zone_at(wall - after).offset == after;
    if (before != after && fits_before == fits_after)
        return error_set(error, "the clocks change then, so %s %s; choose another time", text,
                         fits_before ? "comes twice" : "never comes");
    *zone = deadline_zone_at(wall - (fits_before ? before : after));
    return true;
}

bool deadline_parse(const char *text, int64_t *when, struct zone *zone, struct error *error)
{
    if (!strcasecmp(text, "never") || !strcasecmp(text, "now")) {
        *zone = deadline_zone_at(time(NULL));
        *when = strcasecmp(text, "now") ? NEVER_DUE : time(NULL) - 1;
        return true;
    }
    const char *rest = text;
    int64_t wall = 0;
    bool sound = take_wall_time(&rest, &wall);
    rest += strspn(rest, " ");
    if (!sound || (*rest && !take_offset(rest, zone)))
        return error_set(error,
                         "\"%s\" is no time; write the year first and use 24 hours, as in "
                         "\"2027-03-14 23:59\"",
                         text);
    if (!*rest && !find_zone(text, wall, zone, error))
        return false;
    *when = wall - zone->offset;
    return true;
}
