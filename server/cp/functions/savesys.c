/* SAVESYS, and the functions that remove named systems. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/functions/device_operands.h"
#include "server/cp/functions/handlers.h"
#include "server/site/systems.h"

enum {
    KEY_BLOCK_SIZE = 0x800,
    KEY_PROTECTION_BITS = 0xF8,
};

struct system_request {
    char name[NAME_CAPACITY];
    const char *user; /* null for a public one */
    bool ranged;
    uint32_t first;
    uint32_t last;
};

static bool page_is_clear(const struct machine *machine, uint32_t address)
{
    static const uint8_t zeros[MACHINE_PAGE_SIZE];
    uint8_t page[MACHINE_PAGE_SIZE];
    uint8_t keys = machine_key(machine, address) | machine_key(machine, address + KEY_BLOCK_SIZE);
    return !(keys & KEY_PROTECTION_BITS) && machine_read(machine, address, page, sizeof page) &&
           memcmp(page, zeros, sizeof page) == 0;
}

/* Clear pages at the end are left out, so that a smaller machine can IPL the system. */
static uint32_t last_used_address(const struct machine *machine)
{
    uint32_t end = machine_configuration(machine)->storage_size;
    while (end > MACHINE_PAGE_SIZE && page_is_clear(machine, end - MACHINE_PAGE_SIZE))
        end -= MACHINE_PAGE_SIZE;
    return end - 1;
}

static void save(struct call *call)
{
    const struct system_request *request = call->context;
    struct machine *machine = call->vm->machine;
    struct site *site = call->cp->site;
    struct error error;
    struct saved_system *system = system_capture(
        machine, request->first, request->ranged ? request->last : last_used_address(machine));
    if (call_conclude(
            call, systems_save(site_systems(site), request->user, request->name, system, &error),
            &error)) {
        call_say(call, "SYSTEM %s SAVED, %s, %s-%s", request->name,
                 request->user ? "PRIVATE" : "PUBLIC",
                 address_text(machine, system_first(system)).text,
                 address_text(machine, system_last(system)).text);
        if (!request->user)
            site_log(site, "%s SAVED THE PUBLIC SYSTEM %s", call->user->name, request->name);
    }
    system_release(system);
}

static bool take_range(struct call *call, struct system_request *request)
{
    const char *word = words_next(&call->words);
    if (!word)
        return true;
    char text[WORD_CAPACITY];
    char *rest = memcpy(text, word, strlen(word) + 1);
    const struct machine *machine = call->vm->machine;
    uint32_t top = machine_configuration(machine)->storage_size - 1;
    uint64_t first;
    uint64_t last;
    if (!real_address(machine, strsep(&rest, "-"), &first) || !real_address(machine, rest, &last) ||
        first > last || last > top) {
        call_refuse(call, CALL_BAD_OPERAND, "%s is no range of addresses within 0-%X; give one",
                    word, (unsigned)address_as_word(machine, top));
        return false;
    }
    request->ranged = true;
    request->first = (uint32_t)first & ~(MACHINE_PAGE_SIZE - 1U);
    request->last = (uint32_t)last | (MACHINE_PAGE_SIZE - 1U);
    return true;
}

/* name [from-to] [PUBLIC|PRIVATE]; the last word is for the caller. */
static struct system_request *take_system(struct call *call, bool with_range)
{
    struct system_request *request = call_new_context(call, sizeof *request, memory_free);
    if (!call_name(call, request->name))
        return NULL;
    struct words ahead = call->words;
    if (!with_range || words_accept(&ahead, "PUBlic") || words_accept(&ahead, "PRIVate"))
        return request;
    return take_range(call, request) ? request : NULL;
}

/* Whether what is left of the operands, or else the user's class, means a public system. */
static bool means_public(struct call *call)
{
    return words_accept(&call->words, "PUBlic") ||
           (!words_accept(&call->words, "PRIVate") && user_has_class(call->user, 'B'));
}

static void begin_saving(struct call *call, const struct system_request *request)
{
    uint16_t address;
    if (device_address_read(machine_architecture(call->vm->machine), request->name, &address))
        call_refuse(call, CALL_BAD_OPERAND, "IPL would take %s for a device; choose another name",
                    request->name);
    else
        call_chore(call, save, NULL);
}

void function_savesys(struct call *call)
{
    struct system_request *request = take_system(call, true);
    bool public = request && means_public(call);
    if (!request || !call_no_more(call))
        return;
    request->user = call->user->name;
    if (public && request->ranged)
        call_instead(call, "SAVESYS PUBLIC %s %s-%s", request->name,
                     address_text(call->vm->machine, request->first).text,
                     address_text(call->vm->machine, request->last).text);
    else if (public)
        call_instead(call, "SAVESYS PUBLIC %s", request->name);
    else
        begin_saving(call, request);
}

void function_savesys_public(struct call *call)
{
    const struct system_request *request = take_system(call, true);
    if (request && call_no_more(call))
        begin_saving(call, request);
}

static void purge(struct call *call)
{
    const struct system_request *request = call->context;
    struct site *site = call->cp->site;
    struct error error;
    if (!call_conclude(
            call, systems_remove(site_systems(site), request->user, request->name, &error), &error))
        return;
    call_say(call, "SYSTEM %s PURGED", request->name);
    if (!request->user)
        site_log(site, "%s PURGED THE PUBLIC SYSTEM %s", call->user->name, request->name);
}

void function_purge_system(struct call *call)
{
    struct system_request *request = take_system(call, false);
    if (!request || !call_no_more(call))
        return;
    request->user = call->user->name;
    call_chore(call, purge, NULL);
}

void function_purge_public(struct call *call)
{
    if (take_system(call, false) && call_no_more(call))
        call_chore(call, purge, NULL);
}
