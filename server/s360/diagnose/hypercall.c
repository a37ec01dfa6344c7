#include "server/s360/diagnose/hypercall.h"

#include "emu/base/bytes.h"
#include "emu/s360/io/channel.h"

#define SECONDS_FROM_1900_TO_1970 INT64_C(2208988800)

enum {
    MICROSECONDS_PER_SECOND = 1000000,
    STAMP_SIZE = 16,
};

struct hypercall hypercall_of_call(const struct call *call)
{
    return (struct hypercall){
        .vm = call->vm,
        .machine = call->vm->machine,
        .rx = diagnose_state_of(call->vm)->pending.rx,
        .ry = diagnose_state_of(call->vm)->pending.ry,
    };
}

bool hypercall_under_vm370(const struct hypercall *request)
{
    return s360_model(request->machine) == MODEL_370;
}

uint32_t hypercall_get(const struct hypercall *request, unsigned gpr)
{
    return (uint32_t)machine_register(request->machine, REGISTER_GPR, gpr);
}

uint32_t hypercall_address(const struct hypercall *request, unsigned gpr)
{
    return hypercall_get(request, gpr) & ADDRESS_24_BITS;
}

void hypercall_set(const struct hypercall *request, unsigned gpr, uint32_t value)
{
    machine_set_register(request->machine, REGISTER_GPR, gpr, value);
}

const struct device_config *hypercall_device(const struct hypercall *request, unsigned gpr)
{
    return machine_device(request->machine, (uint16_t)hypercall_get(request, gpr));
}

bool hypercall_reaches(const struct hypercall *request, uint32_t address, size_t length)
{
    return address < MACHINE_MOST_STORAGE && machine_has(request->machine, address, length);
}

uint32_t hypercall_fetch(const struct hypercall *request, uint32_t address)
{
    uint8_t word[sizeof(uint32_t)];
    return machine_read(request->machine, address, word, sizeof word) ? load_be32(word) : 0;
}

void hypercall_store(const struct hypercall *request, uint32_t address, uint32_t value)
{
    uint8_t word[sizeof value];
    store_be32(word, value);
    machine_write(request->machine, address, word, sizeof word);
}

enum diagnose_result hypercall_fault(const struct hypercall *request, enum hypercall_fault fault)
{
    machine_end_diagnose(request->machine, fault);
    return DIAGNOSE_ENDED;
}

enum diagnose_result hypercall_end(const struct hypercall *request)
{
    return hypercall_fault(request, FAULT_NONE);
}

enum diagnose_result hypercall_condition(const struct hypercall *request, unsigned condition)
{
    s360_set_condition(request->machine, condition);
    return hypercall_end(request);
}

enum diagnose_result hypercall_deliver(const struct hypercall *request, uint32_t address,
                                       const void *bytes, size_t length)
{
    if (!hypercall_reaches(request, address, length))
        return hypercall_fault(request, FAULT_ADDRESSING);
    machine_write(request->machine, address, bytes, length);
    return hypercall_end(request);
}

void hypercall_stamp(const struct hypercall *request, time_t when, char separator, uint8_t *stamp)
{
    struct tm date = {0};
    gmtime_r(&when, &date);
    struct buffer text = {0};
    buffer_printf(&text, "%02d/%02d/%02d%02d%c%02d%c%02d", date.tm_mon + 1, date.tm_mday,
                  date.tm_year % 100, date.tm_hour, separator, date.tm_min, separator, date.tm_sec);
    codepage_encode_field(&request->vm->user->cp->codepage, buffer_text(&text), stamp, STAMP_SIZE);
    buffer_free(&text);
}

time_t hypercall_now(const struct hypercall *request)
{
    uint64_t microseconds = s360_time_of_day(request->machine) / CLOCK_PER_MICROSECOND;
    return (time_t)(microseconds / MICROSECONDS_PER_SECOND) - SECONDS_FROM_1900_TO_1970;
}

uint64_t hypercall_microseconds_used(const struct hypercall *request)
{
    return s360_processor_time(request->machine) / CLOCK_PER_MICROSECOND;
}
