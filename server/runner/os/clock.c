/* TIME, from the machine's own clock. */
#include <time.h>

#include "emu/base/bytes.h"
#include "emu/s360/s360.h"
#include "server/runner/os/os.h"

#define MICROSECONDS_PER_SECOND UINT64_C(1000000)
#define MICROSECONDS_PER_DAY (86400 * MICROSECONDS_PER_SECOND)
#define SECONDS_FROM_1900_TO_1970 INT64_C(2208988800)

/* As the low half of register 1 has them for SVC 11. */
enum time_unit {
    IN_TIMER_UNITS,
    IN_HUNDREDTHS,
    IN_DIGITS,
    IN_MICROSECONDS,
    AS_CLOCK,
    TIME_UNIT_BITS = 0xF,
};

/* The next four bits, for the form that fills an area. */
enum date_type {
    YEAR_DAY,
    MONTH_DAY_YEAR,
    DAY_MONTH_YEAR,
    YEAR_MONTH_DAY,
};

struct moment {
    uint64_t clock;
    uint64_t microseconds; /* since midnight */
    struct tm date;
};

static struct moment now(const struct service *service)
{
    struct moment moment = {.clock = s360_time_of_day(service->machine)};
    uint64_t microseconds = moment.clock / CLOCK_PER_MICROSECOND;
    time_t seconds = (time_t)(microseconds / MICROSECONDS_PER_SECOND) - SECONDS_FROM_1900_TO_1970;
    moment.microseconds = microseconds % MICROSECONDS_PER_DAY;
    gmtime_r(&seconds, &moment.date);
    return moment;
}

static uint64_t digits_of(uint64_t number)
{
    uint64_t digits = 0;
    for (unsigned shift = 0; number; shift += 4, number /= 10)
        digits |= number % 10 << shift;
    return digits;
}

/* As a doubleword, of which the shorter forms are the first word. */
static uint64_t time_in(const struct moment *moment, unsigned unit)
{
    const struct tm *date = &moment->date;
    uint64_t seconds =
        (uint64_t)date->tm_hour * 10000 + (uint64_t)date->tm_min * 100 + (uint64_t)date->tm_sec;
    switch (unit) {
    case IN_TIMER_UNITS:
        return moment->microseconds * 38400 / MICROSECONDS_PER_SECOND << 32;
    case IN_HUNDREDTHS:
        return moment->microseconds / 10000 << 32;
    case IN_DIGITS:
        return digits_of(seconds * MICROSECONDS_PER_SECOND +
                         moment->microseconds % MICROSECONDS_PER_SECOND)
               << 16;
    case IN_MICROSECONDS:
        return moment->microseconds * CLOCK_PER_MICROSECOND;
    default:
        return moment->clock;
    }
}

void os_time(struct service *service)
{
    struct moment moment = now(service);
    unsigned unit = service_gpr(service, ARGUMENT_REGISTER) & TIME_UNIT_BITS;
    uint8_t time[sizeof(uint64_t)];
    store_be64(time, time_in(&moment, unit));
    if (unit >= IN_MICROSECONDS)
        service_store(service, service_address(service, 0), time, sizeof time);
    else
        service_set_gpr(service, 0, load_be32(time));
    if (!service_is_sound(service))
        return;
    uint64_t day = (uint64_t)moment.date.tm_year * 1000 + (uint64_t)moment.date.tm_yday + 1;
    service_set_gpr(service, ARGUMENT_REGISTER, (uint32_t)digits_of(day) << 4 | 0xF);
    service_set_gpr(service, ENTRY_REGISTER, 0);
}

static unsigned date_as(const struct tm *date, unsigned type)
{
    unsigned year = (unsigned)date->tm_year + 1900;
    unsigned month = (unsigned)date->tm_mon + 1;
    unsigned day = (unsigned)date->tm_mday;
    switch (type) {
    case MONTH_DAY_YEAR:
        return (month * 100 + day) * 10000 + year;
    case DAY_MONTH_YEAR:
        return (day * 100 + month) * 10000 + year;
    case YEAR_MONTH_DAY:
        return (year * 100 + month) * 100 + day;
    default:
        return year * 1000 + (unsigned)date->tm_yday + 1;
    }
}

void os_clock(struct service *service)
{
    struct moment moment = now(service);
    unsigned form = service_gpr(service, ARGUMENT_REGISTER);
    uint8_t area[2 * sizeof(uint64_t)] = {0};
    store_be64(area, time_in(&moment, form & TIME_UNIT_BITS));
    store_be32(area + sizeof(uint64_t), (uint32_t)digits_of(date_as(&moment.date, form >> 4)));
    service_store(service, service_address(service, 0), area, sizeof area);
    if (service_is_sound(service))
        service_set_gpr(service, ENTRY_REGISTER, 0);
}
