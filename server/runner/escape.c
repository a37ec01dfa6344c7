#include "server/runner/escape.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"
#include "server/runner/codes.h"

#define SIX_BYTES 0xC0000000U /* as the length code in the second word of a PSW */

enum {
    KEY_BLOCK = 2048,
    MOST_DECIMAL_DIGITS = 9,
    MOST_HEX_DIGITS = 8,
    MOST_SCANNED = 4096, /* blanks or digits that XDECI and XHEXI pass over */
    DECIMAL_FIELD = 12,
    DUMP_ROW = 32,
    DUMP_INDENT = 29,
    MOST_DUMPED = 64 << 10,
    WTO_HEADER = 4,
    CONDITION_FAILED = 3,
};

/* One escape under way. The first exception ends it. */
struct service {
    struct machine *machine;
    const struct escape_host *host;
    struct escape_result result;
};

static uint32_t gpr(const struct service *service, unsigned number)
{
    return (uint32_t)machine_register(service->machine, REGISTER_GPR, number);
}

static void set_gpr(struct service *service, unsigned number, uint32_t value)
{
    machine_set_register(service->machine, REGISTER_GPR, number, value);
}

static void set_condition(struct service *service, unsigned code)
{
    s360_set_condition(service->machine, code);
}

static bool end_with(struct service *service, enum escape_outcome outcome, uint32_t code)
{
    service->result = (struct escape_result){outcome, code};
    return false;
}

static uint32_t address_in(const struct service *service, const uint8_t *field, unsigned index)
{
    unsigned base = field[0] >> 4;
    return ((load_be16(field) & 0xFFFU) + (base ? gpr(service, base) : 0) +
            (index ? gpr(service, index) : 0)) &
           ADDRESS_24_BITS;
}

static bool fetch(struct service *service, uint32_t address, void *bytes, size_t length)
{
    return inspect_read(service->machine, address, bytes, length) ||
           end_with(service, ESCAPE_EXCEPTION, EXCEPTION_ADDRESSING);
}

static bool locate(struct service *service, uint32_t address, uint32_t *real)
{
    const struct machine *machine = service->machine;
    uint64_t found = 0;
    bool exists = machine_locate(machine, address & ADDRESS_24_BITS,
                                 machine_status(machine).translating, &found) &&
                  machine_has(machine, found, 1);
    *real = (uint32_t)found;
    if (!exists)
        return end_with(service, ESCAPE_EXCEPTION, EXCEPTION_ADDRESSING);
    unsigned key = inspect_psw(machine, machine_register(machine, REGISTER_PSW, 0)).key;
    return !key || key == machine_key(machine, *real) >> 4 ||
           end_with(service, ESCAPE_EXCEPTION, EXCEPTION_PROTECTION);
}

static bool can_store(struct service *service, uint32_t address, size_t length)
{
    uint32_t real = 0;
    return !length || (locate(service, address, &real) &&
                       locate(service, address + (uint32_t)length - 1, &real));
}

/* No field is as long as a block, so it lies in two at most. */
static void store(struct service *service, uint32_t address, const uint8_t *bytes, size_t length)
{
    uint32_t real = 0;
    if (!can_store(service, address, length))
        return;
    while (length && locate(service, address, &real)) {
        size_t part = KEY_BLOCK - address % KEY_BLOCK;
        part = part < length ? part : length;
        machine_write(service->machine, real, bytes, part);
        address += (uint32_t)part;
        bytes += part;
        length -= part;
    }
}

static void store_text(struct service *service, uint32_t address, const char *text)
{
    uint8_t field[DECIMAL_FIELD];
    codepage_encode_field(service->host->codepage, text, field, strlen(text));
    store(service, address, field, strlen(text));
}

static void print(struct service *service, char control, const uint8_t *text, size_t length)
{
    struct buffer line = {0};
    codepage_decode(service->host->codepage, text, length, ' ', &line);
    while (line.length && line.data[line.length - 1] == ' ')
        buffer_truncate(&line, line.length - 1);
    service->host->print(service->host->context, control, buffer_text(&line));
    buffer_free(&line);
}

/* A first character that controls nothing is taken for text. */
static void print_area(struct service *service, uint32_t address, uint32_t length, bool controlled)
{
    uint8_t text[ESCAPE_MOST_LINE];
    length = length < sizeof text ? length : sizeof text;
    if (!fetch(service, address, text, length))
        return;
    char control = (char)(length ? service->host->codepage->to_latin1[text[0]] : '\0');
    if (controlled && control && strchr(" 0-1+", control))
        print(service, control, text + 1, length - 1);
    else
        print(service, ' ', text, length);
}

static void read_card(struct service *service, uint32_t address, uint32_t length)
{
    uint8_t card[ESCAPE_MOST_LINE];
    length = length < sizeof card ? length : sizeof card;
    if (!can_store(service, address, length))
        return;
    memset(card, EBCDIC_BLANK, sizeof card);
    enum card_result result = service->host->read_card(service->host->context, card);
    if (result == CARD_NOT_YET) {
        end_with(service, ESCAPE_NEEDS_CARD, 0);
        return;
    }
    if (result == CARD_READ)
        store(service, address, card, length);
    set_condition(service, result != CARD_READ);
}

/* The character at an address, or NUL after an exception. */
static char character_at(struct service *service, uint32_t address)
{
    uint8_t code = 0;
    return (char)(fetch(service, address & ADDRESS_24_BITS, &code, 1)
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
    unsigned count = scan_digits(service, &address, "0123456789", MOST_SCANNED, &value);
    if (service->result.outcome != ESCAPE_DONE)
        return;
    bool valid = count >= 1 && count <= MOST_DECIMAL_DIGITS;
    if (valid)
        set_gpr(service, target, sign == '-' ? -value : value);
    set_gpr(service, 1, address & ADDRESS_24_BITS);
    set_condition(service, !valid ? CONDITION_FAILED : !value ? 0 : sign == '-' ? 1 : 2);
}

/* Unlike XDECI, it leaves the condition code alone unless it fails. */
static void read_hex(struct service *service, unsigned target, uint32_t address)
{
    uint32_t value = 0;
    address = skip_blanks(service, address);
    unsigned count = scan_digits(service, &address, "0123456789ABCDEF", MOST_HEX_DIGITS, &value);
    if (service->result.outcome != ESCAPE_DONE)
        return;
    if (count)
        set_gpr(service, target, value);
    else
        set_condition(service, CONDITION_FAILED);
    set_gpr(service, 1, address & ADDRESS_24_BITS);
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

static void print_line(struct service *service, char control, struct buffer *line)
{
    service->host->print(service->host->context, control, buffer_text(line));
    buffer_free(line);
}

static void begin_dump(struct service *service, const char *what)
{
    uint8_t word[sizeof(uint32_t)] = {0};
    machine_read(service->machine, ESCAPE_DUMP_COUNT, word, sizeof word);
    store_be32(word, load_be32(word) + 1);
    machine_write(service->machine, ESCAPE_DUMP_COUNT, word, sizeof word);

    struct buffer line = {0};
    buffer_printf(&line, "BEGIN XSNAP - CALL %5u AT %08X USER %s", load_be32(word),
                  (uint32_t)machine_register(service->machine, REGISTER_PSW, 0) | SIX_BYTES, what);
    print_line(service, '0', &line);
}

static void dump_registers(struct service *service)
{
    begin_dump(service, "REGISTERS");
    for (unsigned first = 0; first < GPR_COUNT; first += 8) {
        struct buffer line = {0};
        buffer_printf(&line, " REGS %u-%-2u ", first, first + 7);
        for (unsigned i = first; i < first + 8; i++)
            buffer_printf(&line, "    %08X", gpr(service, i));
        print_line(service, first ? ' ' : '0', &line);
    }
}

/* As under ASSIST, only capitals, digits and blanks are shown as characters. */
static void add_dump_row(const struct service *service, uint32_t address, const uint8_t *row,
                         struct buffer *line)
{
    buffer_printf(line, "%06X  ", address);
    for (size_t i = 0; i < DUMP_ROW; i += sizeof(uint32_t))
        buffer_printf(line, i == DUMP_ROW / 2 ? "    %08X" : " %08X", load_be32(row + i));
    buffer_add_text(line, "   *");
    for (size_t i = 0; i < DUMP_ROW; i++) {
        uint8_t c = service->host->codepage->to_latin1[row[i]];
        bool shown = c == ' ' || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
        buffer_add_byte(line, shown ? c : '.');
    }
    buffer_add_byte(line, '*');
}

static void dump_storage(struct service *service, uint32_t address, uint32_t length)
{
    uint8_t row[DUMP_ROW];
    struct buffer line = {0};
    uint32_t end = address + (length < MOST_DUMPED ? length : MOST_DUMPED);
    if (!fetch(service, address, row, 1))
        return;
    begin_dump(service, "STORAGE");
    buffer_printf(&line, "%*sCORE ADDRESSES SPECIFIED-     %06X TO %06X", DUMP_INDENT, "", address,
                  end);
    print_line(service, '0', &line);
    for (uint32_t at = address - address % DUMP_ROW;
         at < end && inspect_read(service->machine, at, row, sizeof row); at += DUMP_ROW) {
        add_dump_row(service, at, row, &line);
        print_line(service, ' ', &line);
    }
}

static void write_to_operator(struct service *service)
{
    uint32_t list = gpr(service, 1) & ADDRESS_24_BITS;
    uint8_t header[WTO_HEADER];
    if (!fetch(service, list, header, sizeof header))
        return;
    uint32_t length = load_be16(header);
    if (length < WTO_HEADER) {
        end_with(service, ESCAPE_ABEND, ABEND_BAD_WTO);
        return;
    }
    print_area(service, list + WTO_HEADER, length - WTO_HEADER, false);
    if (service->result.outcome == ESCAPE_DONE)
        set_gpr(service, 15, 0);
}

/* Storage is given out upwards, and comes back into use only from the top. */
static void get_or_free_storage(struct service *service)
{
    uint8_t bounds[2 * sizeof(uint32_t)] = {0};
    machine_read(service->machine, ESCAPE_FREE_START, bounds, sizeof bounds);
    uint32_t start = load_be32(bounds);
    uint32_t end = load_be32(bounds + sizeof start);
    uint32_t length = ((gpr(service, 0) & ADDRESS_24_BITS) + 7) & ~7U;
    if ((int32_t)gpr(service, 1) >= 0) {
        start -= gpr(service, 1) + length == start ? length : 0;
    } else if (start > end || length > end - start) {
        end_with(service, ESCAPE_ABEND, ABEND_NO_STORAGE);
        return;
    } else {
        set_gpr(service, 1, start);
        start += length;
    }
    store_be32(bounds, start);
    machine_write(service->machine, ESCAPE_FREE_START, bounds, sizeof start);
    set_gpr(service, 15, 0);
}

struct escape_result escape_serve_call(struct machine *machine, unsigned number,
                                       const struct escape_host *host)
{
    struct service service = {.machine = machine, .host = host};
    if (number == SVC_WTO)
        write_to_operator(&service);
    else if (number == SVC_STORAGE)
        get_or_free_storage(&service);
    else if (number == SVC_ABEND)
        end_with(&service, ESCAPE_ABEND, gpr(&service, 1) & ADDRESS_24_BITS);
    else if (number == SVC_EXIT)
        end_with(&service, ESCAPE_EXIT, 0);
    else
        end_with(&service, ESCAPE_EXCEPTION, EXCEPTION_OPERATION);
    return service.result;
}

static void serve_area(struct service *service, enum escape_code code, uint32_t address,
                       uint32_t length)
{
    if (code == ESCAPE_XREAD)
        read_card(service, address, length);
    else if (code == ESCAPE_XPRNT || code == ESCAPE_XPNCH)
        print_area(service, address, length, code == ESCAPE_XPRNT && !service->host->plain);
    else if (code == ESCAPE_XDUMP)
        dump_storage(service, address, length);
}

struct escape_result escape_serve(struct machine *machine, const uint8_t *text,
                                  const struct escape_host *host)
{
    struct service service = {.machine = machine, .host = host};
    const struct escape *escape = escape_of(text);
    if (!escape)
        return (struct escape_result){ESCAPE_EXCEPTION, EXCEPTION_OPERATION};
    if (escape->code == ESCAPE_XSVC)
        return escape_serve_call(machine, text[5], host);

    unsigned number = text[1] >> 4;
    uint32_t address = address_in(&service, text + 2, text[1] & 0xFU);
    if (escape->shape == ESCAPE_SHAPE_AREA)
        serve_area(&service, escape->code, address, address_in(&service, text + 4, 0));
    else if (escape->shape == ESCAPE_SHAPE_NONE)
        dump_registers(&service);
    else if (escape->code == ESCAPE_XDECI)
        read_decimal(&service, number, address);
    else if (escape->code == ESCAPE_XHEXI)
        read_hex(&service, number, address);
    else
        write_number(&service, escape->code == ESCAPE_XDECO, gpr(&service, number), address);
    return service.result;
}
