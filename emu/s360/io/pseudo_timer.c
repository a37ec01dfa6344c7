/* CP's pseudo-timer: SIO stores the date, the time and the processor time, and that is all. */
#include <time.h>

#include "emu/base/bytes.h"
#include "emu/s360/io/channels.h"

#define SECONDS_FROM_1900_TO_1970 2208988800
#define CLOCK_PER_SECOND (CLOCK_PER_MICROSECOND * UINT64_C(1000000))

enum {
    FIELD_SIZE = 8,
    VIRTUAL_TIME_OFFSET = 16,
    TOTAL_TIME_OFFSET = 20,
    REPORT_SIZE = 24,
    TIMER_UNITS_PER_SECOND = 76800,

    EBCDIC_ZERO = 0xF0,
    EBCDIC_SLASH = 0x61,
    EBCDIC_PERIOD = 0x4B,
    EBCDIC_COLON = 0x7A,
};

static void put_field(uint8_t *field, int first, int second, int third, uint8_t separator)
{
    const int parts[] = {first, second, third};
    memset(field, separator, FIELD_SIZE);
    for (size_t i = 0; i < 3; i++) {
        field[3 * i] = (uint8_t)(EBCDIC_ZERO + parts[i] / 10 % 10);
        field[3 * i + 1] = (uint8_t)(EBCDIC_ZERO + parts[i] % 10);
    }
}

static void make_report(const struct channels *channels, uint8_t report[REPORT_SIZE])
{
    const struct channel_bus *bus = &channels->bus;
    time_t seconds =
        (time_t)(bus->time_of_day(bus->context) / CLOCK_PER_SECOND) - SECONDS_FROM_1900_TO_1970;
    struct tm date;
    gmtime_r(&seconds, &date);
    put_field(report, date.tm_mon + 1, date.tm_mday, date.tm_year, EBCDIC_SLASH);
    put_field(report + FIELD_SIZE, date.tm_hour, date.tm_min, date.tm_sec,
              channels->model == MODEL_370 ? EBCDIC_COLON : EBCDIC_PERIOD);

    uint64_t used = bus->processor_time(bus->context);
    uint64_t units = used / CLOCK_PER_SECOND * TIMER_UNITS_PER_SECOND +
                     used % CLOCK_PER_SECOND * TIMER_UNITS_PER_SECOND / CLOCK_PER_SECOND;
    store_be32(report + VIRTUAL_TIME_OFFSET, (uint32_t)units);
    store_be32(report + TOTAL_TIME_OFFSET, (uint32_t)units);
}

static void timer_instant(struct device *device, uint32_t data_address)
{
    uint8_t report[REPORT_SIZE];
    make_report(device->channels, report);
    device->subchannel.data_address = data_address;
    device->subchannel.count = sizeof report;
    transfer_in(device, report, sizeof report);
}

/* Only an IPL comes this way. */
static unsigned timer_execute(struct device *device, uint8_t command)
{
    (void)command;
    return device_reject(device);
}

const struct device_model timer_model = {
    .size = sizeof(struct device),
    .execute = timer_execute,
    .instant = timer_instant,
};
