/*
 * LINK, XCTL, LOAD and DELETE. Every module has had its place since the job began. One that is not
 * in use gets a fresh copy when it is asked for, as if it were read from a library.
 */
#include "emu/base/memory.h"
#include "server/runner/os/os.h"

enum {
    MOST_LINKS = 255, /* under way at once */
    NOT_LOADED = 4,
    LENGTH_UNIT = 8,
};

/* Its owner is its origin. */
struct module_use {
    struct area_link link;
    uint32_t loads;
    uint32_t calls;
};

/* Its owner is its depth. At depth 0 stands the step's own program. */
struct link_frame {
    struct area_link link;
    uint32_t origin; /* of the module that runs at this depth */
    uint32_t resume;
};

static bool find_entry(struct service *service, struct shelf_entry *entry)
{
    struct shelf_name name = service_fetch_name(service, service_address(service, 0));
    struct shelf_run entries = area_head(service).entries;
    for (uint32_t i = 0; i < entries.count && i < SHELF_MOST_ENTRIES; i++) {
        area_get(service, entries.place + i * (uint32_t)sizeof *entry, entry, sizeof *entry);
        if (names_match(entry->name, name))
            return service_is_sound(service);
    }
    entry->name = name;
    return false;
}

static void refuse(struct service *service, struct shelf_name name)
{
    service_abend(service, ABEND_NO_MODULE, "There is no module %s; %s.",
                  service_name_text(service, name).text, service->host->advice->module);
}

/* Adds to the counts, and returns what they were. */
static struct module_use count_use(struct service *service, uint32_t origin, int loads, int calls)
{
    struct module_use use = {.link.owner = origin};
    uint32_t address = area_find(service, service->control.modules, origin, use.link.name);
    if (address)
        area_get(service, address, &use, sizeof use);
    else
        address = area_add(service, &service->control.modules, &use, sizeof use);
    struct module_use after = use;
    after.loads += loads >= 0 || use.loads ? (uint32_t)loads : 0;
    after.calls += calls >= 0 || use.calls ? (uint32_t)calls : 0;
    area_put(service, address, &after, sizeof after);
    return use;
}

void modules_refresh(struct service *service, const struct shelf_entry *entry)
{
    if (!entry->image || !machine_has(service->machine, entry->origin, entry->length))
        return;
    uint8_t *image = memory_new(entry->length + 1, 1);
    area_read(service, entry->image, image, entry->length);
    machine_write(service->machine, entry->origin, image, entry->length);
    service->result.cost += entry->length;
    memory_free(image);
}

static uint32_t find_frame(struct service *service, struct link_frame *frame)
{
    *frame = (struct link_frame){.link.owner = service->control.link_depth};
    uint32_t address =
        area_find(service, service->control.links, frame->link.owner, frame->link.name);
    if (!address)
        return area_add(service, &service->control.links, frame, sizeof *frame);
    area_get(service, address, frame, sizeof *frame);
    return address;
}

static void use(struct service *service, const struct shelf_entry *entry, int loads, int calls)
{
    struct shelf_entry own;
    area_get(service, area_step(service).entry, &own, sizeof own);
    struct module_use before = count_use(service, entry->origin, loads, calls);
    if (!before.loads && !before.calls && entry->origin != own.origin)
        modules_refresh(service, entry);
}

static void call(struct service *service, const struct shelf_entry *entry)
{
    use(service, entry, 0, 1);
    service_set_gpr(service, RETURN_REGISTER, service->control.exit);
    service_set_gpr(service, ENTRY_REGISTER, entry->address);
    service_jump(service, entry->address);
}

/* Register 15 has the address of a routine for a module that is not there, or zero. */
static bool find_or_leave(struct service *service, struct shelf_entry *entry)
{
    if (find_entry(service, entry))
        return true;
    uint32_t routine = service_address(service, ENTRY_REGISTER);
    if (!routine || !service_is_sound(service)) {
        refuse(service, entry->name);
        return false;
    }
    service_set_gpr(service, ARGUMENT_REGISTER, ABEND_NO_MODULE >> ABEND_USER_BITS);
    service_set_gpr(service, ENTRY_REGISTER, NOT_LOADED);
    service_jump(service, routine);
    return false;
}

void os_link(struct service *service)
{
    struct shelf_entry entry;
    struct link_frame frame;
    if (!find_or_leave(service, &entry))
        return;
    if (service->control.link_depth >= MOST_LINKS) {
        service_abend(service, ABEND_TOO_DEEP, "At most %d LINKs can be under way at once.",
                      MOST_LINKS);
        return;
    }
    service->control.link_depth++;
    uint32_t address = find_frame(service, &frame);
    frame.origin = entry.origin;
    frame.resume = service_next_address(service);
    area_put(service, address, &frame, sizeof frame);
    call(service, &entry);
}

bool modules_return(struct service *service)
{
    struct link_frame frame;
    if (!service->control.link_depth || !find_frame(service, &frame))
        return false;
    count_use(service, frame.origin, 0, -1);
    service->control.link_depth--;
    service_jump(service, frame.resume);
    return true;
}

void os_xctl(struct service *service)
{
    struct shelf_entry entry;
    struct link_frame frame;
    if (!find_entry(service, &entry)) {
        refuse(service, entry.name);
        return;
    }
    uint32_t address = find_frame(service, &frame);
    count_use(service, frame.origin, 0, -1);
    frame.origin = entry.origin;
    area_put(service, address, &frame, sizeof frame);
    call(service, &entry);
}

void os_load(struct service *service)
{
    struct shelf_entry entry;
    if (!find_or_leave(service, &entry))
        return;
    use(service, &entry, 1, 0);
    service_set_gpr(service, 0, entry.address);
    service_set_gpr(service, ARGUMENT_REGISTER, (entry.length + LENGTH_UNIT - 1) / LENGTH_UNIT);
    service_set_gpr(service, ENTRY_REGISTER, 0);
}

void os_delete(struct service *service)
{
    struct shelf_entry entry;
    bool loaded = find_entry(service, &entry) && count_use(service, entry.origin, -1, 0).loads;
    if (service_is_sound(service))
        service_set_gpr(service, ENTRY_REGISTER, loaded ? 0 : NOT_LOADED);
}

void modules_forget(struct service *service)
{
    service->control.modules = service->control.links = service->control.link_depth = 0;
}
