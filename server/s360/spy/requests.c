/* The requests that only a System/360 has. */
#include "emu/s360/s360.h"
#include "server/s360/spy/tables.h"
#include "server/spy/requests/handlers.h"

enum {
    STATUS_BITS = 16,
};

static void request_caw(struct request *request)
{
    uint32_t caw = (uint32_t)machine_register(request->machine, REGISTER_CAW, 0);

    if (request_ended(request)) {
        spy_say(request->coupling, "ADDR = %06X %08X   KEY %X, CCW AT %06X", LOW_CAW, caw,
                caw >> 28, caw & ADDRESS_24_BITS);
    }
}

static void add_status(struct buffer *line, unsigned status)
{
    static const char *const names[STATUS_BITS] = {
        "ATTENTION",
        "STATUS MODIFIER",
        "CONTROL UNIT END",
        "BUSY",
        "CHANNEL END",
        "DEVICE END",
        "UNIT CHECK",
        "UNIT EXCEPTION",
        "PCI",
        "INCORRECT LENGTH",
        "PROGRAM CHECK",
        "PROTECTION CHECK",
        "CHANNEL DATA CHECK",
        "CHANNEL CONTROL CHECK",
        "INTERFACE CONTROL CHECK",
        "CHAINING CHECK",
    };

    for (unsigned bit = 0; bit < STATUS_BITS; bit++)
        if (status & (0x8000U >> bit))
            buffer_printf(line, "%s, ", names[bit]);
}

static void request_csw(struct request *request)
{
    uint64_t csw = machine_register(request->machine, REGISTER_CSW, 0);
    uint32_t left = (uint32_t)(csw >> 32);
    uint32_t right = (uint32_t)csw;
    struct buffer status = {0};

    if (request_ended(request)) {
        add_status(&status, right >> 16);
        spy_say(request->coupling, "ADDR = %06X %08X %08X   %sNEXT CCW AT %06X, %u LEFT", LOW_CSW,
                left, right, buffer_text(&status), left & ADDRESS_24_BITS, right & UINT16_MAX);
        buffer_free(&status);
    }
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
