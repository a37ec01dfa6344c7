/* MOUNT, REWIND, QUERY TAPES and PURGE TAPE. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/functions/device_operands.h"

struct mounting {
    uint16_t address;
    char name[NAME_CAPACITY]; /* empty to unload */
    enum mount_wish wish;
};

static void change_tape(struct call *call, const char *name)
{
    const struct mounting *mounting = call->context;
    struct devices *devices = call->vm->devices;
    struct error error;
    struct unit *unit =
        unit_create(devices->site, devices->user, UNIT_TAPE, mounting->address, NULL);
    if (!*name || call_conclude(call, drive_mount(unit, name, mounting->wish, &error), &error))
        unit = devices_change_tape(devices, unit);
    unit_destroy(unit, true);
}

static void mount(struct call *call)
{
    const struct mounting *mounting = call->context;
    struct devices *devices = call->vm->devices;
    if (strcmp(devices_unit(devices, mounting->address)->name, mounting->name) == 0)
        change_tape(call, "");
    change_tape(call, mounting->name);
    if (call->result == CALL_DONE)
        unit_describe(devices, devices_unit(devices, mounting->address), &call->reply);
}

static bool take_tape(struct call *call, struct mounting *mounting)
{
    if (words_accept(&call->words, "OFF"))
        return true;
    if (!call_name(call, mounting->name))
        return false;
    if (words_accept(&call->words, "R/O") || words_accept(&call->words, "Ro"))
        mounting->wish = MOUNT_READ_ONLY;
    else if (words_accept(&call->words, "NEW") || words_accept(&call->words, "R/W") ||
             words_accept(&call->words, "RW") || words_accept(&call->words, "W"))
        mounting->wish = MOUNT_OWN;
    return true;
}

static const struct unit *take_drive(struct call *call)
{
    const struct unit *drive = call_unit(call);
    if (!drive || drive->kind == UNIT_TAPE)
        return drive;
    call_refuse(call, CALL_FAILED, "%03X is no tape drive; DEFINE TAPE ccu makes one",
                drive->config.address);
    return NULL;
}

void function_rewind(struct call *call)
{
    const struct unit *drive = take_drive(call);
    if (!drive || !call_no_more(call))
        return;
    if (!drive->medium) {
        call_refuse(call, CALL_FAILED, "%03X has no reel; MOUNT loads one", drive->config.address);
        return;
    }
    vm_will_change(call->vm, call->user, "REWIND");
    (void)machine_reconfigure(call->vm->machine, &drive->config);
    call_say(call, "REWIND COMPLETE");
}

void function_mount(struct call *call)
{
    const struct unit *drive = take_drive(call);
    if (!drive)
        return;
    struct words ahead = call->words;
    if (call->cp->alone && !words_ended(&ahead) && !words_accept(&ahead, "OFF")) {
        call_change_files(call, drive, words_rest(&call->words));
        return;
    }
    struct mounting *mounting = call_new_context(call, sizeof *mounting, memory_free);
    mounting->address = drive->config.address;
    if (!take_tape(call, mounting) || !call_no_more(call))
        return;
    vm_will_change(call->vm, call->user, "MOUNT");
    call_chore(call, mount, NULL);
}

/* Takes the folder's path, which may be null. */
static size_t list_folder(struct call *call, char *folder, const char *kind)
{
    struct buffer names = {0};
    size_t count = folder ? tapes_names(folder, &names) : 0;
    for (size_t i = 0; i < count; i++)
        call_say(call, "%-8s %s", buffer_text(&names) + i * NAME_CAPACITY, kind);
    buffer_free(&names);
    memory_free(folder);
    return count;
}

static void list_tapes(struct call *call)
{
    const struct site *site = call->cp->site;
    size_t count = list_folder(call, site_path(site, "tapes"), "LIBRARY");
    count += list_folder(call, site_path(site, "users/%s", call->user->name), "OWN");
    if (count == 0)
        call_say(call, "NO TAPES");
}

void function_query_tapes(struct call *call)
{
    if (call_no_more(call))
        call_chore(call, list_tapes, NULL);
}

static void erase(struct call *call)
{
    const char *name = call->context;
    struct error error;
    if (call_conclude(call, tapes_erase(call->cp->site, call->user->name, name, &error), &error))
        call_say(call, "TAPE %s PURGED", name);
}

void function_purge_tape(struct call *call)
{
    if (call_name(call, call_new_context(call, NAME_CAPACITY, memory_free)) && call_no_more(call))
        call_chore(call, erase, NULL);
}
