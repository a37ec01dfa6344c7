#include "server/runner/service.h"

#include <stdio.h>

#include "emu/base/bytes.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/s360.h"
#include "server/runner/os/area.h"

enum {
    KEY_BLOCK = 2048,
};

struct service service_begin(struct machine *machine, const struct escape_host *host)
{
    struct service service = {.machine = machine, .host = host};
    uint32_t address = service_low_word(&service, ESCAPE_CONTROL);
    if (area_get(&service, address, &service.control, sizeof service.control) &&
        service.control.mark == CONTROL_MARK)
        service.control_at = address;
    else
        service.control = (struct control){0};
    service.loaded = service.control;
    return service;
}

struct escape_result service_end(struct service *service)
{
    if (service->control_at &&
        memcmp(&service->control, &service->loaded, sizeof(struct control)) != 0)
        area_put(service, service->control_at, &service->control, sizeof service->control);
    return service->result;
}

bool service_stop(struct service *service, enum escape_outcome outcome, uint32_t code)
{
    if (service_is_sound(service)) {
        service->result.outcome = outcome;
        service->result.code = code;
    }
    return false;
}

bool service_abend(struct service *service, uint32_t code, const char *format, ...)
{
    if (!service_is_sound(service))
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(service->result.reason, sizeof service->result.reason, format, arguments);
    va_end(arguments);
    return service_stop(service, ESCAPE_ABEND, code);
}

void service_jump(struct service *service, uint32_t address)
{
    service->result.jumps = true;
    service->result.target = address & ADDRESS_24_BITS;
}

void service_note(struct service *service, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    service->host->note(service->host->context, buffer_text(&text));
    buffer_free(&text);
}

uint32_t service_gpr(const struct service *service, unsigned number)
{
    return (uint32_t)machine_register(service->machine, REGISTER_GPR, number);
}

uint32_t service_address(const struct service *service, unsigned number)
{
    return service_gpr(service, number) & ADDRESS_24_BITS;
}

void service_set_gpr(struct service *service, unsigned number, uint32_t value)
{
    machine_set_register(service->machine, REGISTER_GPR, number, value);
}

uint32_t service_next_address(const struct service *service)
{
    return (uint32_t)machine_status(service->machine).address;
}

uint32_t service_operand(const struct service *service, const uint8_t *field, unsigned index)
{
    unsigned base = field[0] >> 4;
    return ((load_be16(field) & 0xFFFU) + (base ? service_gpr(service, base) : 0) +
            (index ? service_gpr(service, index) : 0)) &
           ADDRESS_24_BITS;
}

bool service_fetch(struct service *service, uint32_t address, void *bytes, size_t length)
{
    return inspect_read(service->machine, address & ADDRESS_24_BITS, bytes, length) ||
           service_stop(service, ESCAPE_EXCEPTION, EXCEPTION_ADDRESSING);
}

uint32_t service_fetch_word(struct service *service, uint32_t address)
{
    uint8_t word[sizeof(uint32_t)] = {0};
    service_fetch(service, address, word, sizeof word);
    return load_be32(word);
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
        return service_stop(service, ESCAPE_EXCEPTION, EXCEPTION_ADDRESSING);
    unsigned key = inspect_psw(machine, machine_register(machine, REGISTER_PSW, 0)).key;
    return !key || key == machine_key(machine, *real) >> 4 ||
           service_stop(service, ESCAPE_EXCEPTION, EXCEPTION_PROTECTION);
}

static size_t part_in_block(uint32_t address, size_t length)
{
    size_t part = KEY_BLOCK - address % KEY_BLOCK;
    return part < length ? part : length;
}

bool service_can_store(struct service *service, uint32_t address, size_t length)
{
    uint32_t real = 0;
    for (size_t done = 0; done < length;
         done += part_in_block(address + (uint32_t)done, length - done))
        if (!locate(service, address + (uint32_t)done, &real))
            return false;
    return true;
}

void service_store(struct service *service, uint32_t address, const void *bytes, size_t length)
{
    uint32_t real = 0;
    if (!service_can_store(service, address, length))
        return;
    for (const uint8_t *at = bytes; length && locate(service, address, &real);) {
        size_t part = part_in_block(address, length);
        machine_write(service->machine, real, at, part);
        address += (uint32_t)part;
        at += part;
        length -= part;
    }
}

uint32_t service_low_word(const struct service *service, uint32_t offset)
{
    uint8_t word[sizeof(uint32_t)] = {0};
    machine_read(service->machine, inspect_low_origin(service->machine) + offset, word,
                 sizeof word);
    return load_be32(word);
}

void service_set_low_word(struct service *service, uint32_t offset, uint32_t value)
{
    area_put(service, inspect_low_origin(service->machine) + offset, &value, sizeof value);
}

void service_print(struct service *service, const uint8_t *text, size_t length, bool controlled)
{
    const struct escape_host *host = service->host;
    char control = (char)(length ? host->codepage->to_latin1[text[0]] : '\0');
    bool plain = host->plain || service->control.dialect == DIALECT_Z390;
    size_t skipped = controlled && !plain && control && strchr(" 0-1+", control);
    struct buffer line = {0};
    codepage_decode(host->codepage, text + skipped, length - skipped, ' ', &line);
    while (line.length && line.data[line.length - 1] == ' ')
        buffer_truncate(&line, line.length - 1);
    host->print(host->context, (char)(skipped ? control : ' '), buffer_text(&line));
    buffer_free(&line);
}

struct phrase service_name_text(const struct service *service, struct shelf_name name)
{
    struct buffer text = {0};
    shelf_turn(&name, sizeof name);
    codepage_decode(service->host->codepage, (const uint8_t *)&name, sizeof name, '?', &text);
    while (text.length && text.data[text.length - 1] == ' ')
        buffer_truncate(&text, text.length - 1);
    struct phrase phrase = phrase_of("%s", buffer_text(&text));
    buffer_free(&text);
    return phrase;
}

struct shelf_name service_fetch_name(struct service *service, uint32_t address)
{
    uint8_t name[sizeof(struct shelf_name)] = {0};
    service_fetch(service, address, name, sizeof name);
    for (size_t i = 0; i < sizeof name; i++) {
        uint8_t c = service->host->codepage->to_latin1[name[i]];
        if (c >= 'a' && c <= 'z')
            name[i] = service->host->codepage->to_ebcdic[c - 'a' + 'A'];
    }
    return shelf_name_of(name);
}
