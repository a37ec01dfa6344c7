#include "server/runner/os/area.h"

#include <string.h>

enum {
    LARGEST_ROW = 256,
};

static bool read_place(const struct service *service, uint32_t place, void *bytes, size_t length)
{
    const struct buffer *shelf = service->host->shelf;
    uint32_t offset = place & ~ON_SHELF;
    if (!(place & ON_SHELF))
        return machine_read(service->machine, place, bytes, length);
    if (!shelf)
        return service->control.shelf &&
               machine_read(service->machine, (uint64_t)service->control.shelf + offset, bytes,
                            length);
    if (offset + length > shelf->length)
        return false;
    memcpy(bytes, shelf->data + offset, length);
    return true;
}

bool area_read(const struct service *service, uint32_t place, void *bytes, size_t length)
{
    if (!length || (place && read_place(service, place, bytes, length)))
        return true;
    memset(bytes, 0, length);
    return false;
}

bool area_get(const struct service *service, uint32_t place, void *row, size_t size)
{
    bool read = area_read(service, place, row, size);
    shelf_turn(row, size);
    return read;
}

void area_put(struct service *service, uint32_t address, const void *row, size_t size)
{
    uint8_t bytes[LARGEST_ROW];
    memcpy(bytes, row, size);
    shelf_turn(bytes, size);
    if (address)
        machine_write(service->machine, address, bytes, size);
}

struct phrase area_text(const struct service *service, struct shelf_run text)
{
    struct phrase phrase = {0};
    struct buffer safe = {0};
    area_read(service, text.place, phrase.text,
              text.count < sizeof phrase.text ? text.count : sizeof phrase.text - 1);
    text_add_harmless(&safe, phrase.text);
    phrase = phrase_of("%s", buffer_text(&safe));
    buffer_free(&safe);
    return phrase;
}

uint32_t area_room(const struct service *service)
{
    uint32_t start = service_low_word(service, ESCAPE_FREE_START);
    uint32_t end = service_low_word(service, ESCAPE_FREE_END);
    return start < end && end <= machine_configuration(service->machine)->storage_size ? end - start
                                                                                       : 0;
}

uint32_t area_take(struct service *service, size_t size)
{
    size = (size + DOUBLEWORD_BITS) & ~(size_t)DOUBLEWORD_BITS;
    if (size > area_room(service))
        return 0;
    uint32_t address = service_low_word(service, ESCAPE_FREE_END) - (uint32_t)size;
    service_set_low_word(service, ESCAPE_FREE_END, address);
    return address;
}

uint32_t area_need(struct service *service, size_t size)
{
    uint32_t address = service->control_at ? area_take(service, size) : 0;
    if (!service->control_at)
        service_abend(service, ABEND_NO_STORAGE,
                      "The program has stored over the system's words, at 3F0 or at the top of "
                      "storage.");
    else if (!address)
        service_abend(service, ABEND_NO_STORAGE, "No storage is left for the system's own use; %s.",
                      service->host->advice->storage);
    return address;
}

uint32_t area_find(struct service *service, uint32_t list, uint32_t owner, struct shelf_name name)
{
    struct area_link link;
    for (unsigned count = 0;
         count < AREA_LONGEST_LIST && area_get(service, list, &link, sizeof link); count++) {
        service->result.cost++;
        if (link.owner == owner && names_match(link.name, name))
            return list;
        list = link.next;
    }
    return 0;
}

uint32_t area_add(struct service *service, uint32_t *list, void *row, size_t size)
{
    uint32_t address = area_need(service, size);
    if (address) {
        ((struct area_link *)row)->next = *list;
        area_put(service, address, row, size);
        *list = address;
    }
    return address;
}

struct shelf_head area_head(const struct service *service)
{
    struct shelf_head head;
    area_get(service, service->control_at ? ON_SHELF : 0, &head, sizeof head);
    return head;
}

struct shelf_step area_step(const struct service *service)
{
    struct shelf_run steps = area_head(service).steps;
    struct shelf_step step = {0};
    if (service->control.step < steps.count)
        area_get(service, steps.place + service->control.step * (uint32_t)sizeof step, &step,
                 sizeof step);
    return step;
}
