/* The requests that only a System/360 has. */
#include "emu/s360/s360.h"
#include "server/s360/spy/tables.h"
#include "server/spy/requests/handlers.h"

static void request_caw(struct request *request)
{
    uint32_t caw = (uint32_t)machine_register(request->machine, REGISTER_CAW, 0);

    if (request_ended(request)) {
        spy_say(request->coupling, "ADDR = %06X %08X   KEY %X, CCW AT %06X", LOW_CAW, caw,
                caw >> 28, caw & ADDRESS_24_BITS);
    }
}

static void request_csw(struct request *request)
{
    s360_show_csw(request, (struct place){.address = LOW_CSW});
}

const struct request_type s360_requests[] = {
    {"*GPR", request_register_indirect, "r [form]", "Show where a register points", "*GPR 1 CL20",
     NULL},
    {"PSW", request_registers, "", "Show the program status word", "PSW", NULL},
    {"CAW", request_caw, "", "Show the channel address word", "CAW", NULL},
    {"CSW", request_csw, "", "Show the channel status word", "CSW", NULL},
    {"GPR", request_registers, "[r [r]]", "Show general registers", "GPR 0 15", NULL},
    {"FPR", request_registers, "[r [r]]", "Show floating-point registers", "FPR 0", NULL},
    {"CR", request_registers, "[r [r]]", "Show control registers", "CR 0 1", NULL},
    {0},
};
