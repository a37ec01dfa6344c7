#include "server/runner/dump.h"

#include "emu/base/bytes.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/s360.h"

#define SIX_BYTES 0xC0000000U /* as the length code in the second word of a PSW */

enum {
    ROW = 32,
    INDENT = 29,
    MOST_DUMPED = 64 << 10,
};

void dump_registers(const struct machine *machine, struct buffer *out)
{
    for (unsigned first = 0; first < GPR_COUNT; first += 8) {
        buffer_printf(out, "%c REGS %u-%-2u ", first ? ' ' : '0', first, first + 7);
        for (unsigned i = first; i < first + 8; i++)
            buffer_printf(out, "    %08X", (uint32_t)machine_register(machine, REGISTER_GPR, i));
        buffer_add_byte(out, '\n');
    }
}

void dump_floating_registers(const struct machine *machine, struct buffer *out)
{
    buffer_add_text(out, "0 FLTR 0-6");
    for (unsigned i = 0; i < FPR_COUNT; i++)
        buffer_printf(out, "%*s%016llX", i ? 8 : 6, "",
                      (unsigned long long)machine_register(machine, REGISTER_FPR, 2 * i));
    buffer_add_byte(out, '\n');
}

/* As under ASSIST, only capitals, digits and blanks are shown as characters. */
static void add_row(const struct codepage *codepage, uint32_t address, const uint8_t *row,
                    struct buffer *out)
{
    buffer_printf(out, " %06X  ", address);
    for (size_t i = 0; i < ROW; i += sizeof(uint32_t))
        buffer_printf(out, i == ROW / 2 ? "    %08X" : " %08X", load_be32(row + i));
    buffer_add_text(out, "   *");
    for (size_t i = 0; i < ROW; i++) {
        uint8_t c = codepage->to_latin1[row[i]];
        bool shown = c == ' ' || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
        buffer_add_byte(out, shown ? c : '.');
    }
    buffer_add_text(out, "*\n");
}

/* The address of the first row after `at` that differs from it, or `end` or a little more. */
static uint32_t past_repeats(const struct machine *machine, uint32_t at, uint32_t end,
                             const uint8_t *row)
{
    uint8_t next[ROW];
    do
        at += ROW;
    while (at < end && inspect_read(machine, at, next, ROW) && !memcmp(next, row, ROW));
    return at;
}

void dump_storage(const struct service *service, uint32_t address, uint32_t length, bool folded,
                  struct buffer *out)
{
    uint8_t row[ROW];
    uint32_t end = address + (length < MOST_DUMPED ? length : MOST_DUMPED);
    buffer_printf(out, "0%*sCORE ADDRESSES SPECIFIED-     %06X TO %06X\n", INDENT, "", address,
                  end);
    for (uint32_t at = address - address % ROW;
         at < end && inspect_read(service->machine, at, row, sizeof row); at += ROW) {
        add_row(service->host->codepage, at, row, out);
        uint32_t last = folded ? past_repeats(service->machine, at, end, row) - ROW : at;
        if (last > at + ROW) {
            buffer_printf(out, "   LINES    %06X-%06X    SAME AS ABOVE\n", at + ROW, last);
            at = last;
        }
    }
}

void dump_print(struct service *service, struct buffer *lines)
{
    char *rest = (char *)lines->data;
    for (char *line; rest && *(line = strsep(&rest, "\n"));)
        service->host->print(service->host->context, *line, line + 1);
    buffer_free(lines);
}

static void begin(struct service *service, const char *what, struct buffer *out)
{
    uint32_t count = service_low_word(service, ESCAPE_DUMP_COUNT) + 1;
    service_set_low_word(service, ESCAPE_DUMP_COUNT, count);
    buffer_printf(out, "0BEGIN XSNAP - CALL %5u AT %08X USER %s\n", count,
                  (uint32_t)machine_register(service->machine, REGISTER_PSW, 0) | SIX_BYTES, what);
}

void dump_serve_registers(struct service *service)
{
    struct buffer lines = {0};
    begin(service, "REGISTERS", &lines);
    dump_registers(service->machine, &lines);
    dump_print(service, &lines);
}

void dump_serve_storage(struct service *service, uint32_t address, uint32_t length)
{
    struct buffer lines = {0};
    bool as_z390 = service->control.dialect == DIALECT_Z390;
    if (as_z390 && !address) {
        address = service->control.dump_start;
        length = service->control.dump_length;
    }
    if (!service_fetch(service, address, &(uint8_t){0}, 1))
        return;
    begin(service, "STORAGE", &lines);
    if (as_z390)
        dump_registers(service->machine, &lines);
    dump_storage(service, address, length, service->control.dialect != DIALECT_NONE, &lines);
    dump_print(service, &lines);
}
