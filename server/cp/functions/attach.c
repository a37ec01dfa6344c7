/*
 * The operator's functions about "real" devices. Here those are the site's volumes, its library
 * tapes, and the spool's way in and out: `espion send` is the reader, `espion receive` the rest.
 */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/functions/device_operands.h"
#include "server/site/folder.h"

struct handover {
    char name[NAME_CAPACITY];
    char user[NAME_CAPACITY];
    uint16_t address;
    bool tape;
    bool writable;
    bool access_given;
    struct unit *unit; /* not on any machine */
};

static void handover_free(void *context)
{
    struct handover *handover = context;
    unit_destroy(handover->unit, false);
    memory_free(handover);
}

static bool is_volume(const struct site *site, const char *name)
{
    char *folder = site_path(site, "volumes");
    char *path = folder ? disk_path(folder, name) : NULL;
    bool exists = path && path_exists(path);
    memory_free(path);
    memory_free(folder);
    return exists;
}

static bool is_library_tape(const struct site *site, const char *name)
{
    char *folder = site_path(site, "tapes");
    char *path = folder ? tapes_path(folder, name) : NULL;
    bool exists = path != NULL;
    memory_free(path);
    memory_free(folder);
    return exists;
}

static void refuse_unknown(struct call *call, const char *name)
{
    call_refuse(call, CALL_FAILED, "the site has no volume or tape %s; QUERY VOLUMES lists them",
                name);
}

static bool host_present(struct call *call, const char *name)
{
    if (!call->visited)
        call_refuse(call, CALL_FAILED, "%s is not logged in; QUERY NAMES tells who is", name);
    return call->visited != NULL;
}

static void open_medium(struct call *call)
{
    struct handover *handover = call->context;
    struct site *site = call->cp->site;
    struct error error;
    bool tape = handover->tape || !is_volume(site, handover->name);
    if (tape && !is_library_tape(site, handover->name)) {
        refuse_unknown(call, handover->name);
        return;
    }
    bool writable = handover->access_given ? handover->writable : !tape;
    struct unit *unit =
        unit_create(site, handover->user, tape ? UNIT_TAPE : UNIT_DEDICATED, handover->address,
                    tape ? device_type_among(site_architectures(site), "3420") : NULL);
    handover->unit = unit;
    memcpy(unit->name, handover->name, sizeof unit->name);
    unit->link.mode = writable ? LINK_W : LINK_RR;
    enum mount_wish wish = writable ? MOUNT_LIBRARY_WRITABLE : MOUNT_READ_ONLY;
    if (!(tape ? drive_mount(unit, handover->name, wish, &error) : disk_open(unit, &error)))
        call_refuse(call, CALL_FAILED, "%s is not attached: %s", handover->name, error.message);
}

static void hand_over(struct call *call)
{
    struct handover *handover = call->context;
    struct error error;
    if (!host_present(call, handover->user))
        return;
    struct vm *vm = call->visited->base;
    vm_will_change(vm, vm->user, "ATTACH");
    struct unit *old_drive = devices_change_tape(vm->devices, handover->unit);
    if (!old_drive &&
        !call_conclude(call, devices_attach(vm->devices, handover->unit, &error), &error))
        return;
    handover->unit = old_drive;
    if (call->visited != call->user)
        (void)user_tell(call->visited, "DEV %03X ATTACHED: %s", handover->address, handover->name);
    user_wake(call->visited);
    call_say(call, "%s ATTACHED TO %s AS %03X", handover->name, handover->user, handover->address);
    cp_log(call->cp, "%s ATTACHED %s TO %s AS %03X", call->user->name, handover->name,
           handover->user, handover->address);
}

static void medium_opened(struct call *call)
{
    const struct handover *handover = call->context;
    if (call->result == CALL_DONE)
        call_visit(call, handover->user, hand_over);
}

void function_attach(struct call *call)
{
    struct handover *handover = call_new_context(call, sizeof *handover, handover_free);
    struct words *words = &call->words;
    handover->tape = words_accept(words, "TAPE");
    if (!call_name(call, handover->name))
        return;
    (void)words_accept(words, "TO");
    if (!call_user_name(call, handover->user))
        return;
    (void)words_accept(words, "AS");
    if (!call_device_address(call, &handover->address))
        return;
    handover->writable = words_accept(words, "R/W");
    handover->access_given = handover->writable || words_accept(words, "R/O");
    if (call_no_more(call))
        call_chore(call, open_medium, medium_opened);
}

static void take_back(struct call *call)
{
    const struct handover handover = *(struct handover *)call->context;
    if (!host_present(call, handover.user))
        return;
    struct vm *vm = call->visited->base;
    struct unit *unit = devices_unit(vm->devices, handover.address);
    if (!unit) {
        call_refuse(call, CALL_FAILED, "%s has no device %03X; check the address", handover.user,
                    handover.address);
    } else if (call_detach(call, vm, unit)) {
        if (call->visited != call->user)
            (void)user_tell(call->visited, "DEV %03X DETACHED BY %s", handover.address,
                            call->user->name);
        cp_log(call->cp, "%s DETACHED %03X FROM %s", call->user->name, handover.address,
               handover.user);
    }
}

void function_detach_from(struct call *call)
{
    struct handover *handover = call_new_context(call, sizeof *handover, handover_free);
    if (call_user_name(call, handover->user) && call_device_address(call, &handover->address) &&
        call_no_more(call))
        call_visit(call, handover->user, take_back);
}

static void say_state(struct call *call, const char *name, const char *path, const char *kind)
{
    struct volumes *volumes = site_volumes(call->cp->site);
    struct medium *medium = medium_find(volumes, path);
    struct buffer users = {0};
    size_t links = medium ? medium_users(medium, &users) : 0;
    bool drained = volumes_drained(volumes, name);
    if (medium)
        call_say(call, "%-8s %s %s, %zu LINKS%s", name, kind, drained ? "DRAINING" : "IN USE",
                 links, buffer_text(&users));
    else
        call_say(call, "%-8s %s %s", name, kind, drained ? "DRAINED" : "FREE");
    medium_release(medium, true);
    buffer_free(&users);
}

static void say_queue(struct call *call, struct spool *spool, enum spool_queue queue)
{
    call_say(call, "%-8s SPOOL %s", spool_queue_name(queue),
             spool_drained(spool, queue) ? "DRAINED" : "STARTED");
}

struct draining {
    char name[NAME_CAPACITY];
    bool drained;
};

static void drain_medium(struct call *call)
{
    const struct draining *draining = call->context;
    struct site *site = call->cp->site;
    bool volume = is_volume(site, draining->name);
    if (!volume && !is_library_tape(site, draining->name) &&
        !volumes_drained(site_volumes(site), draining->name)) {
        refuse_unknown(call, draining->name);
        return;
    }
    volumes_drain(site_volumes(site), draining->name, draining->drained);
    site_log(site, "%s %s %s", call->user->name, draining->drained ? "DRAINED" : "STARTED",
             draining->name);
    char *folder = site_path(site, volume ? "volumes" : "tapes");
    char *path = (volume ? disk_path : tapes_path)(folder, draining->name);
    say_state(call, draining->name, path, volume ? "DISK " : "TAPE ");
    memory_free(path);
    memory_free(folder);
}

/* The real reader, punch and printer are where a machine room would have them. */
static bool accept_real_device(struct words *words, enum spool_queue *queue)
{
    static const char *const addresses[SPOOL_QUEUES] = {
        [SPOOL_READER] = "00C", [SPOOL_PUNCH] = "00D", [SPOOL_PRINTER] = "00E"};
    for (enum spool_queue tried = 0; tried < SPOOL_QUEUES; tried++) {
        if (words_accept(words, addresses[tried])) {
            *queue = tried;
            return true;
        }
    }
    return words_accept_queue(words, queue);
}

static void drain(struct call *call, bool drained)
{
    struct spool *spool = call_spool(call);
    enum spool_queue named = SPOOL_QUEUES;
    if (!spool)
        return;
    if (!words_ended(&call->words) && !words_accept(&call->words, "ALL") &&
        !accept_real_device(&call->words, &named)) {
        struct draining *draining = call_new_context(call, sizeof *draining, memory_free);
        draining->drained = drained;
        if (call_name(call, draining->name) && call_no_more(call))
            call_chore(call, drain_medium, NULL);
        return;
    }
    if (!call_no_more(call))
        return;
    for (enum spool_queue queue = 0; queue < SPOOL_QUEUES; queue++) {
        if (named != SPOOL_QUEUES && named != queue)
            continue;
        spool_drain(spool, queue, drained);
        say_queue(call, spool, queue);
        cp_log(call->cp, "%s %s %s", call->user->name, drained ? "DRAINED" : "STARTED",
               spool_queue_name(queue));
    }
}

void function_drain(struct call *call)
{
    drain(call, true);
}

void function_start(struct call *call)
{
    drain(call, false);
}

static void say_volume(void *call, const char *path, const char *stem)
{
    char name[NAME_CAPACITY];
    if (name_take(stem, name))
        say_state(call, name, path, "DISK ");
}

static void list_volumes(struct call *call)
{
    struct site *site = call->cp->site;
    char *volumes = site_path(site, "volumes");
    char *tapes = site_path(site, "tapes");
    struct buffer names = {0};
    disks_visit(volumes, say_volume, call);
    for (size_t i = 0, count = tapes_names(tapes, &names); i < count; i++) {
        const char *name = buffer_text(&names) + i * NAME_CAPACITY;
        char *path = tapes_path(tapes, name);
        say_state(call, name, path, "TAPE ");
        memory_free(path);
    }
    for (enum spool_queue queue = 0; queue < SPOOL_QUEUES; queue++)
        say_queue(call, site_spool(site), queue);
    buffer_free(&names);
    memory_free(tapes);
    memory_free(volumes);
}

void function_query_volumes(struct call *call)
{
    if (call_spool(call) && call_no_more(call))
        call_chore(call, list_volumes, NULL);
}

void function_query_spool(struct call *call)
{
    struct spool *spool = call_spool(call);
    if (!spool || !call_no_more(call))
        return;
    struct buffer text = {0};
    spool_describe(spool, &text);
    call_show(call, &text);
}
