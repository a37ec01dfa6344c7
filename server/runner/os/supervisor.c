/* The table of supervisor calls, and the two that need no file of their own. */
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/numbers.h"
#include "server/runner/os/os.h"

#define ABEND_DUMPS 0x80000000U
#define ABEND_HAS_REASON 0x04000000U

enum {
    WTO_HEADER = 4,
};

void os_wto(struct service *service)
{
    uint32_t list = service_address(service, ARGUMENT_REGISTER);
    uint32_t length = service_fetch_word(service, list) >> 16;
    if (length < WTO_HEADER) {
        service_stop(service, ESCAPE_ABEND, ABEND_BAD_WTO);
        return;
    }
    uint8_t text[ESCAPE_MOST_LINE];
    length = length - WTO_HEADER < sizeof text ? length - WTO_HEADER : sizeof text;
    if (!service_fetch(service, list + WTO_HEADER, text, length))
        return;
    service_print(service, text, length, false);
    service_set_gpr(service, ENTRY_REGISTER, 0);
}

static void abend(struct service *service)
{
    uint32_t word = service_gpr(service, ARGUMENT_REGISTER);
    service->result.dumps = word & ABEND_DUMPS;
    if (word & ABEND_HAS_REASON)
        service_abend(service, word & ADDRESS_24_BITS, "The reason code is X'%08X'.",
                      service_gpr(service, ENTRY_REGISTER));
    service_stop(service, ESCAPE_ABEND, word & ADDRESS_24_BITS);
}

static const struct {
    enum supervisor_call number;
    os_call *serve;
} calls[] = {
    {SVC_WTO, os_wto},       {SVC_STORAGE, os_getmain_or_freemain},
    {SVC_EXIT, os_exit},     {SVC_TIME, os_time},
    {SVC_ABEND, abend},      {SVC_OPEN, os_open},
    {SVC_CLOSE, os_close},   {SVC_PUTX, os_putx},
    {SVC_OBTAIN, os_obtain}, {SVC_RELEASE, os_release},
    {SVC_LINK, os_link},     {SVC_XCTL, os_xctl},
    {SVC_LOAD, os_load},     {SVC_DELETE, os_delete},
    {SVC_SNAP, os_snap},     {SVC_CLOCK, os_clock},
};

void os_serve(struct service *service, unsigned number, bool by_svc)
{
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        if (calls[i].number == number && (!by_svc || number < SVC_OPEN)) {
            calls[i].serve(service);
            return;
        }
    }
    service_stop(service, ESCAPE_EXCEPTION, EXCEPTION_OPERATION);
}
