#include "server/runner/escape.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/s360.h"
#include "server/runner/dump.h"
#include "server/runner/os/os.h"
#include "server/runner/os/sets.h"

enum {
    MOST_DECIMAL_DIGITS = 9,
    MOST_HEX_DIGITS = 8,
    MOST_SCANNED = 4096, /* blanks or digits that XDECI and XHEXI pass over */
    DECIMAL_FIELD = 12,
    CONDITION_FAILED = 3,
    OPCODE_OF_SVC = 0x0A,
};

static void store_text(struct service *service, uint32_t address, const char *text)
{
    uint8_t field[DECIMAL_FIELD];
    codepage_encode_field(service->host->codepage, text, field, strlen(text));
    service_store(service, address, field, strlen(text));
}

static void print_area(struct service *service, uint32_t address, uint32_t length, bool controlled)
{
    uint8_t text[ESCAPE_MOST_LINE];
    length = length < sizeof text ? length : sizeof text;
    if (service_fetch(service, address, text, length))
        service_print(service, text, length, controlled);
}

/* The character at an address, or NUL after an exception. */
static char character_at(struct service *service, uint32_t address)
{
    uint8_t code = 0;
    return (char)(service_fetch(service, address, &code, 1)
                      ? service->host->codepage->to_latin1[code]
                      : 0);
}

static uint32_t skip_blanks(struct service *service, uint32_t address)
{
    for (unsigned count = 0; count < MOST_SCANNED && character_at(service, address) == ' '; count++)
        address++;
    return address;
}

/* Takes up to `most` digits, and returns how many there were. */
static unsigned scan_digits(struct service *service, uint32_t *address, const char *digits,
                            unsigned most, uint32_t *value)
{
    unsigned count = 0;
    for (; count < most; count++, ++*address) {
        char c = character_at(service, *address);
        const char *digit = c ? strchr(digits, c) : NULL;
        if (!digit)
            break;
        *value = *value * (uint32_t)strlen(digits) + (uint32_t)(digit - digits);
    }
    return count;
}

static void read_decimal(struct service *service, unsigned target, uint32_t address)
{
    uint32_t value = 0;
    address = skip_blanks(service, address);
    char sign = character_at(service, address);
    address += sign == '+' || sign == '-';
    unsigned zeros = scan_digits(service, &address, "0", MOST_SCANNED, &value);
    unsigned count = scan_digits(service, &address, "0123456789", MOST_SCANNED - zeros, &value);
    count += service->control.dialect == DIALECT_Z390 ? zeros && !count : zeros;
    if (!service_is_sound(service))
        return;
    bool valid = count >= 1 && count <= MOST_DECIMAL_DIGITS;
    if (valid)
        service_set_gpr(service, target, sign == '-' ? -value : value);
    service_set_gpr(service, 1, address & ADDRESS_24_BITS);
    s360_set_condition(service->machine, !valid        ? CONDITION_FAILED
                                         : !value      ? 0
                                         : sign == '-' ? 1
                                                       : 2);
}

/* Unlike XDECI, it leaves the condition code alone unless it fails. */
static void read_hex(struct service *service, unsigned target, uint32_t address)
{
    uint32_t value = 0;
    address = skip_blanks(service, address);
    unsigned count = scan_digits(service, &address, "0123456789ABCDEF", MOST_HEX_DIGITS, &value);
    if (!service_is_sound(service))
        return;
    if (count)
        service_set_gpr(service, target, value);
    else
        s360_set_condition(service->machine, CONDITION_FAILED);
    service_set_gpr(service, 1, address & ADDRESS_24_BITS);
}

static void write_number(struct service *service, bool decimal, uint32_t value, uint32_t address)
{
    char text[DECIMAL_FIELD + 1];
    if (decimal)
        snprintf(text, sizeof text, "%*d", DECIMAL_FIELD, (int32_t)value);
    else
        snprintf(text, sizeof text, "%08X", value);
    store_text(service, address, text);
}

/* A length of 1, which is what none gives, stands for the rest of the program. */
static void limit_dump(struct control *control, uint32_t address, uint32_t length)
{
    uint32_t end = control->dump_start + control->dump_length;
    control->dump_start = address;
    control->dump_length = length == 1 && end > address ? end - address : length;
    control->dump_is_limited = true;
}

static void serve_area(struct service *service, enum escape_code code, uint32_t address,
                       uint32_t length)
{
    if (code == ESCAPE_XREAD)
        cards_read(service, address, length);
    else if (code == ESCAPE_XPRNT || code == ESCAPE_XPNCH)
        print_area(service, address, length, code == ESCAPE_XPRNT);
    else if (code == ESCAPE_XDUMP)
        dump_serve_storage(service, address, length);
    else if (code == ESCAPE_XQGET)
        os_get(service, address, length);
    else if (code == ESCAPE_XQPUT)
        os_put(service, address, length);
    else if (code == ESCAPE_XGET)
        cards_get(service, address, length);
    else if (code == ESCAPE_XPUT)
        cards_put(service, address, length);
    else
        limit_dump(&service->control, address, length);
}

static void serve(struct service *service, const struct escape *escape, const uint8_t *text)
{
    unsigned number = text[1] >> 4;
    uint32_t address = service_operand(service, text + 2, text[1] & 0xFU);
    if (escape->code == ESCAPE_XSVC)
        os_serve(service, text[5], false);
    else if (escape->shape == ESCAPE_SHAPE_AREA)
        serve_area(service, escape->code, address, service_operand(service, text + 4, 0));
    else if (escape->shape == ESCAPE_SHAPE_NONE)
        dump_serve_registers(service);
    else if (escape->code == ESCAPE_XDECI)
        read_decimal(service, number, address);
    else if (escape->code == ESCAPE_XHEXI)
        read_hex(service, number, address);
    else
        write_number(service, escape->code == ESCAPE_XDECO, service_gpr(service, number), address);
}

/*
 * WTO's own escape, which needs no base register on any model. It is laid out like the BRAS 1 of
 * IBM's macro, and stands for both that and the SVC to which it would lead.
 */
static bool serve_message(struct service *service, const uint8_t *text)
{
    static const uint8_t call[] = {OPCODE_OF_SVC, SVC_WTO};
    uint8_t found[sizeof call];
    uint32_t message = service_next_address(service);
    uint32_t target = message - instruction_length(text[0]) + 2U * load_be16(text + 2);
    if (!inspect_read(service->machine, target, found, sizeof found) ||
        memcmp(found, call, sizeof call) != 0)
        return false;
    service_set_gpr(service, ARGUMENT_REGISTER, message);
    os_wto(service);
    service_jump(service, target + sizeof call);
    return true;
}

struct escape_result escape_serve(struct machine *machine, const uint8_t *text,
                                  const struct escape_host *host)
{
    const struct escape *escape = escape_of(text);
    struct service service = {.machine = machine, .host = host};
    if (!escape || escape->shape != ESCAPE_SHAPE_RX || escape->code == ESCAPE_XDECI)
        service = service_begin(machine, host); /* the other conversions need nothing of the job */
    if (escape && escape->code != ESCAPE_WTO)
        serve(&service, escape, text);
    else if (!escape || !serve_message(&service, text))
        service_stop(&service, ESCAPE_EXCEPTION, EXCEPTION_OPERATION);
    return service_end(&service);
}

struct escape_result escape_serve_call(struct machine *machine, unsigned number,
                                       const struct escape_host *host)
{
    struct service service = service_begin(machine, host);
    os_serve(&service, number, true);
    return service_end(&service);
}

struct escape_result escape_serve_fault(struct machine *machine, const struct fault *fault,
                                        const struct escape_host *host)
{
    struct service service = service_begin(machine, host);
    unsigned dialect = service.control.dialect;
    bool is_decimal =
        fault->exception == EXCEPTION_SPECIFICATION || fault->exception == EXCEPTION_DATA;
    if (dialect == DIALECT_ASSIST && fault->instruction == (ASSIST_RETURN & ADDRESS_24_BITS))
        os_exit(&service);
    else if (dialect == DIALECT_Z390 && is_decimal && os_multiply(&service, fault->instruction))
        service_jump(&service, fault->instruction + INSTRUCTION_MOST_BYTES);
    else
        service.result = (struct escape_result){.outcome = ESCAPE_EXCEPTION};
    return service_end(&service);
}

/* The first word of the PSW is ASSIST's own: enabled, in the problem state, with key C. */
static void add_completion(const struct service *service, const struct fault *fault,
                           struct buffer *out)
{
    buffer_add_text(out, "0ASSIST COMPLETION DUMP\n");
    if (fault->exception)
        buffer_printf(out, "0PSW AT ABEND FFC5%04X %08X       COMPLETION CODE   SYSTEM = 0C%X\n",
                      fault->exception, (uint32_t)fault->psw, fault->exception & 0xFU);
    dump_registers(service->machine, out);
    dump_floating_registers(service->machine, out);
}

void escape_after_fault(struct machine *machine, const struct fault *fault, bool is_debugged,
                        const struct escape_host *host)
{
    struct service service = service_begin(machine, host);
    const struct control *control = &service.control;
    struct buffer lines = {0};
    bool as_assist = control->dialect == DIALECT_ASSIST && !is_debugged;
    if (as_assist)
        add_completion(&service, fault, &lines);
    if (as_assist || fault->dumps || control->dump_is_limited) {
        buffer_add_text(&lines, "0USER STORAGE\n");
        dump_storage(&service, control->dump_start & ADDRESS_24_BITS, control->dump_length, true,
                     &lines);
    }
    dump_print(&service, &lines);
    sets_send_all_home(&service);
    if (!service_is_sound(&service))
        service_note(&service, "%s", service.result.reason);
}
