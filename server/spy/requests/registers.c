/* PSW, CAW, CSW, GPR, FPR and CR. The values come first, as in 1972, and their meaning after. */
#include "emu/base/bytes.h"
#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"

enum {
    REGISTERS_PER_LINE = 4,
    STATUS_BITS = 16,
};

void registers_add_psw(const struct machine *machine, struct buffer *line)
{
    uint64_t psw = machine_register(machine, REGISTER_PSW, 0);

    buffer_printf(line, "%016" PRIX64 "   ", psw);
    inspect_psw_in_words(machine, psw, line);
}

void request_psw(struct request *request)
{
    struct buffer line = {0};

    if (request_ended(request)) {
        registers_add_psw(request->machine, &line);
        struct inspected_psw psw =
            inspect_psw(request->machine, machine_register(request->machine, REGISTER_PSW, 0));
        if (!psw.wait)
            place_annotate(request->coupling, psw.address, &line);
        spy_say(request->coupling, "%s", buffer_text(&line));
        buffer_free(&line);
    }
}

void request_caw(struct request *request)
{
    uint8_t caw[4];

    if (request_ended(request) && machine_read(request->machine, PLACE_OF_CAW, caw, sizeof caw)) {
        spy_say(request->coupling, "ADDR = %06X %08X   KEY %X, CCW AT %06X", PLACE_OF_CAW,
                load_be32(caw), caw[0] >> 4U, load_be32(caw) & ADDRESS_MASK);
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

void request_csw(struct request *request)
{
    struct buffer status = {0};
    uint8_t csw[8];

    if (request_ended(request) && machine_read(request->machine, PLACE_OF_CSW, csw, sizeof csw)) {
        add_status(&status, load_be16(csw + 4));
        spy_say(request->coupling, "ADDR = %06X %08X %08X   %sNEXT CCW AT %06X, %u LEFT",
                PLACE_OF_CSW, load_be32(csw), load_be32(csw + 4), buffer_text(&status),
                load_be32(csw) & ADDRESS_MASK, load_be16(csw + 6));
        buffer_free(&status);
    }
}

void registers_add_general(const struct machine *machine, enum machine_register kind,
                           unsigned first, unsigned count, struct buffer *line)
{
    for (unsigned i = 0; i < count; i++) {
        uint64_t value = machine_register(machine, kind, (first + i) % GENERAL_REGISTERS);
        buffer_printf(line, "%08X ", (uint32_t)value);
    }
    buffer_printf(line, "  %s %u", kind == REGISTER_CR ? "CR" : "GPR", first);
    if (count > 1)
        buffer_printf(line, "-%u", (first + count - 1) % GENERAL_REGISTERS);
}

/* None for all, one, or the first and the last, which may wrap as in STM. */
static bool request_range(struct request *request, unsigned *first, unsigned *count)
{
    unsigned last = 0;

    *first = 0;
    *count = GENERAL_REGISTERS;
    if (words_ended(&request->words))
        return true;
    if (!request_register(request, first))
        return false;
    last = *first;
    if (!words_ended(&request->words) && !request_register(request, &last))
        return false;
    *count = (last - *first) % GENERAL_REGISTERS + 1;
    return request_ended(request);
}

static void show_words(struct request *request, enum machine_register kind)
{
    unsigned first;
    unsigned count;

    if (!request_range(request, &first, &count))
        return;
    for (unsigned done = 0; done < count; done += REGISTERS_PER_LINE) {
        struct buffer line = {0};
        unsigned left = count - done;

        registers_add_general(request->machine, kind, (first + done) % GENERAL_REGISTERS,
                              left < REGISTERS_PER_LINE ? left : REGISTERS_PER_LINE, &line);
        if (count == 1 && kind == REGISTER_GPR) {
            uint32_t value = (uint32_t)machine_register(request->machine, kind, first);
            buffer_printf(&line, " = %d", (int32_t)value);
            if (value != 0 &&
                symbols_near(request->coupling->objet->symbols, value & ADDRESS_MASK)) {
                buffer_add_text(&line, ", OR ");
                symbols_describe(request->coupling->objet->symbols, value & ADDRESS_MASK, &line);
            }
        }
        spy_say(request->coupling, "%s", buffer_text(&line));
        buffer_free(&line);
    }
}

void request_gpr(struct request *request)
{
    show_words(request, REGISTER_GPR);
}

bool request_has_control_registers(struct request *request)
{
    return machine_configuration(request->machine)->model != MODEL_360 ||
           spy_refuse(request->coupling,
                      "A MODEL 360 HAS NO CONTROL REGISTERS: THEY NEED MODEL 67 OR 370");
}

void request_cr(struct request *request)
{
    if (request_has_control_registers(request))
        show_words(request, REGISTER_CR);
}

bool request_is_floating(struct request *request, unsigned number)
{
    return (number % 2 == 0 && number < 2 * FLOATING_REGISTERS) ||
           spy_refuse(request->coupling, "THERE IS NO FPR %u: THEY ARE 0, 2, 4 AND 6", number);
}

void request_fpr(struct request *request)
{
    unsigned first;
    unsigned count;

    if (!request_range(request, &first, &count) || !request_is_floating(request, first))
        return;
    for (unsigned n = first; n < first + count && n < 2 * FLOATING_REGISTERS; n += 2) {
        struct buffer value = {0};
        uint8_t bytes[8];

        store_be64(bytes, machine_register(request->machine, REGISTER_FPR, n));
        form_show(request->coupling, 'D', bytes, sizeof bytes, &value);
        spy_say(request->coupling, "%016" PRIX64 "   FPR %u = %s", load_be64(bytes), n,
                buffer_text(&value));
        buffer_free(&value);
    }
}
