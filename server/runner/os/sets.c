#include "server/runner/os/sets.h"

#include "emu/base/bytes.h"

enum {
    COST_OF_KEEPING = 100000, /* in instructions, as it waits for a disk */
};

struct data_set set_open(struct service *service, uint32_t place, struct shelf_name name)
{
    struct data_set set = {
        .link = {.owner = place, .name = place ? (struct shelf_name){{0}} : name}};
    uint32_t address = area_find(service, service->control.sets, place, set.link.name);
    if (address)
        return set_at(service, address);
    area_get(service, place, &set.now, sizeof set.now);
    set.address = area_add(service, &service->control.sets, &set, sizeof set);
    return set;
}

struct data_set set_at(const struct service *service, uint32_t address)
{
    struct data_set set;
    area_get(service, address, &set, sizeof set);
    set.address = address;
    return set;
}

void set_save(struct service *service, const struct data_set *set)
{
    area_put(service, set->address, set, sizeof *set);
}

struct phrase set_title(const struct service *service, const struct data_set *set)
{
    return set->link.owner ? area_text(service, set->now.title)
                           : service_name_text(service, set->link.name);
}

bool set_read(struct service *service, const struct data_set *set, struct set_cursor *cursor,
              struct buffer *record)
{
    struct shelf_record head = {.next = set->now.records.place};
    if (cursor->count >= set->now.records.count)
        return false;
    if (cursor->count)
        area_get(service, cursor->latest, &head, sizeof head);
    uint32_t place = head.next;
    if (!area_get(service, place, &head, sizeof head) || head.length > SHELF_LONGEST_RECORD)
        return false;
    *cursor = (struct set_cursor){place, cursor->count + 1};
    buffer_truncate(record, 0);
    area_read(service, place + (uint32_t)sizeof head, buffer_extend(record, head.length),
              head.length);
    service->result.cost += head.length / 8;
    return true;
}

bool set_add(struct service *service, struct data_set *set, const uint8_t *record, size_t length,
             bool sparing)
{
    const struct control *control = &service->control;
    struct shelf_record head = {.length = (uint32_t)length};
    if (sparing && area_room(service) < (control->heap_end - control->heap) / 2)
        return false;
    uint32_t address = area_take(service, sizeof head + length);
    if (!address)
        return false;
    area_put(service, address, &head, sizeof head);
    if (length)
        machine_write(service->machine, address + sizeof head, record, length);
    if (set->now.records.count++)
        area_put(service, set->last, &address, sizeof address);
    else
        set->now.records.place = address;
    set->last = address;
    return true;
}

static bool add_or_abend(struct service *service, struct data_set *set, const uint8_t *record,
                         size_t length)
{
    service->result.cost += length;
    return set_add(service, set, record, length, false) ||
           service_abend(service, ABEND_NO_SPACE, "%s does not fit in storage; %s.",
                         set_title(service, set).text, service->host->advice->storage);
}

/* A variable record of a raw set starts with its descriptor. */
static bool cut_records(struct service *service, struct data_set *set, struct shelf_run bytes,
                        const struct record_layout *layout)
{
    uint8_t record[SHELF_LONGEST_RECORD];
    uint32_t skip = layout_kind(layout) == FORMAT_VARIABLE ? RECORD_DESCRIPTOR : 0;
    for (uint32_t done = 0, length = layout->length; done < bytes.count; done += length) {
        uint32_t left = bytes.count - done;
        if (skip && area_read(service, bytes.place + done, record, skip))
            length = load_be16(record);
        if (layout_kind(layout) == FORMAT_UNDEFINED && length > left)
            length = left;
        if (length > left || length < skip || !length || length > layout->length)
            return service_abend(service, ABEND_BAD_RECORD,
                                 "%s is not text, and its record %u does not agree with the "
                                 "RECFM and an LRECL of %u.",
                                 set_title(service, set).text, set->now.records.count + 1,
                                 layout->length);
        area_read(service, bytes.place + done, record, length);
        if (!add_or_abend(service, set, record + skip, length - skip))
            return false;
    }
    return true;
}

static bool copy_records(struct service *service, struct data_set *set, const struct data_set *old,
                         const struct record_layout *layout)
{
    struct buffer record = {0};
    for (struct set_cursor cursor = {0};
         service_is_sound(service) && set_read(service, old, &cursor, &record);) {
        if (layout_kind(layout) == FORMAT_FIXED && record.length < layout->length)
            buffer_fill(&record, EBCDIC_BLANK, layout->length - record.length);
        add_or_abend(service, set, record.data, record.length);
    }
    buffer_free(&record);
    return service_is_sound(service);
}

bool set_take_in(struct service *service, struct data_set *set, const struct record_layout *layout)
{
    struct data_set old = *set;
    set->now.records = (struct shelf_run){0};
    set->now.flags &= ~(uint32_t)SET_IS_RAW;
    set->layout = *layout;
    return old.now.flags & SET_IS_RAW ? cut_records(service, set, old.now.records, layout)
                                      : copy_records(service, set, &old, layout);
}

/* The home is read from the shelf, which the program cannot change where the home is a path. */
static void send(struct service *service, const struct data_set *set, const struct buffer *records)
{
    struct shelf_set original;
    struct buffer home = {0};
    struct error error;
    area_get(service, set->link.owner, &original, sizeof original);
    if (set->link.owner & ON_SHELF && original.home.place & ON_SHELF &&
        original.home.count <= UINT16_MAX &&
        area_read(service, original.home.place, buffer_extend(&home, original.home.count),
                  original.home.count) &&
        !service->host->keep(service->host->context, buffer_text(&home), records, &set->layout,
                             &error))
        service_abend(service, ABEND_BAD_CLOSE, "%s was not kept: %.300s",
                      set_title(service, set).text, error.message);
    buffer_free(&home);
}

void set_send_home(struct service *service, const struct data_set *set)
{
    if (!set->now.home.count || (set->now.flags & (SET_CHANGED | SET_OVERFLOWED)) != SET_CHANGED)
        return;
    struct buffer records = {0};
    struct buffer record = {0};
    for (struct set_cursor cursor = {0};
         records.length < machine_configuration(service->machine)->storage_size &&
         set_read(service, set, &cursor, &record);)
        record_list_add(&records, record.data, record.length);
    service->result.cost += COST_OF_KEEPING;
    send(service, set, &records);
    buffer_free(&record);
    buffer_free(&records);
}

static void visit_sets(struct service *service,
                       void (*visit)(struct service *, const struct data_set *))
{
    uint32_t address = service->control.sets;
    for (unsigned count = 0;
         address && count < AREA_LONGEST_LIST && service->result.cost < AREA_MOST_COST; count++) {
        struct data_set set = set_at(service, address);
        visit(service, &set);
        address = set.link.next;
    }
}

void sets_send_all_home(struct service *service)
{
    visit_sets(service, set_send_home);
}

static void tell_of_loss(struct service *service, const struct data_set *set)
{
    uint32_t flags = set->now.flags;
    if (set->now.home.count && flags & SET_OVERFLOWED)
        service_note(service, "%s is printed, but was too large to keep; %s",
                     set_title(service, set).text, service->host->advice->storage);
    else if (!set->now.home.count && flags & SET_PERMANENT && flags & SET_CHANGED &&
             !(flags & SET_PRINTED))
        service_note(service, "what was written to %s is not kept; %s",
                     set_title(service, set).text, service->host->advice->keeping);
}

void sets_tell_of_losses(struct service *service)
{
    visit_sets(service, tell_of_loss);
}
