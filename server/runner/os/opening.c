/* Which data a DD name stands for, and in which layout. */
#include "server/runner/os/files.h"

enum {
    USUAL_LENGTH = 80,
    USUAL_VARIABLE_LENGTH = 32756,
};

static uint32_t find_dd(const struct service *service, struct shelf_name name, struct shelf_dd *dd)
{
    struct shelf_run dds = area_step(service).dds;
    for (uint32_t i = 0; i < dds.count && i < AREA_LONGEST_LIST; i++) {
        uint32_t place = dds.place + i * (uint32_t)sizeof *dd;
        area_get(service, place, dd, sizeof *dd);
        if (names_match(dd->name, name))
            return place;
    }
    *dd = (struct shelf_dd){.name = name, .flags = DD_PRINTS};
    return 0;
}

uint32_t dd_after(const struct service *service, uint32_t place, struct shelf_dd *next)
{
    struct shelf_run dds = area_step(service).dds;
    uint32_t index = (place - dds.place) / (uint32_t)sizeof *next + 1;
    if (!place || index >= dds.count || index >= AREA_LONGEST_LIST)
        return 0;
    place += (uint32_t)sizeof *next;
    area_get(service, place, next, sizeof *next);
    return next->flags & DD_CONTINUES ? place : 0;
}

static void complete(struct record_layout *layout, const struct record_layout *other)
{
    layout->format = layout->format ? layout->format : other->format;
    layout->length = layout->length ? layout->length : other->length;
    layout->block_size = layout->block_size ? layout->block_size : other->block_size;
}

/* The DCB's word holds over the DD's, and that over how the data set was written. */
static bool settle_layout(struct service *service, struct open_file *file,
                          const struct shelf_dd *dd, const struct data_set *set)
{
    struct record_layout *layout = &file->layout;
    *layout = file->asked;
    complete(layout, &dd->layout);
    if (file->mode != FILE_OUTPUT)
        complete(layout, &set->layout);
    unsigned kind = layout_kind(layout);
    if (!layout->length && kind == FORMAT_VARIABLE)
        layout->length = layout->block_size > RECORD_DESCRIPTOR
                             ? layout->block_size - RECORD_DESCRIPTOR
                             : USUAL_VARIABLE_LENGTH;
    if (layout->block_size && (kind == FORMAT_UNDEFINED ||
                               (!layout->length && kind && !(layout->format & FORMAT_BLOCKED))))
        layout->length = layout->block_size;
    layout->format |= kind ? 0 : FORMAT_FIXED;
    complete(layout, &(struct record_layout){.length = USUAL_LENGTH});
    complete(layout, &(struct record_layout){.block_size = layout->length});
    if (layout->length <= SHELF_LONGEST_RECORD && layout->block_size <= SHELF_LONGEST_RECORD &&
        (kind != FORMAT_VARIABLE || layout->length > RECORD_DESCRIPTOR))
        return true;
    return service_abend(service, ABEND_BAD_OPEN,
                         "%s has an LRECL of %u and a BLKSIZE of %u. Each may be %d at most, and "
                         "a variable record needs 5.",
                         service_name_text(service, file->name).text, layout->length,
                         layout->block_size, SHELF_LONGEST_RECORD);
}

void file_turn_to(struct service *service, struct open_file *file, const struct shelf_dd *dd)
{
    struct data_set set = set_open(service, dd->set, dd->name);
    file->dd_flags = dd->flags;
    file->set = set.address;
    file->cursor = (struct set_cursor){0};
    if (!(set.now.flags & SET_EXISTS))
        service_abend(service, ABEND_NO_DATA_SET,
                      "%s is to be read from %s, which is not here; %s.",
                      service_name_text(service, file->name).text, set_title(service, &set).text,
                      service->host->advice->data_set);
    else if (set.now.flags & SET_OVERFLOWED)
        service_abend(service, ABEND_NO_SPACE, "%s was too large to keep for reading; %s.",
                      set_title(service, &set).text, service->host->advice->storage);
    else if ((set.now.flags & SET_IS_RAW || file->mode == FILE_UPDATE) &&
             set_take_in(service, &set, &file->layout))
        set_save(service, &set);
}

static void begin_output(struct service *service, struct open_file *file, const struct shelf_dd *dd,
                         struct data_set *set)
{
    file->dd_flags = dd->flags;
    file->set = set->address;
    if (dd->flags & DD_DISCARDS)
        return;
    if (file->mode == FILE_OUTPUT && !(dd->flags & DD_EXTENDS)) {
        set->now.records = (struct shelf_run){0};
        set->now.flags &= ~(uint32_t)(SET_IS_RAW | SET_OVERFLOWED | SET_IN_STREAM);
    } else if ((set->now.records.place & ON_SHELF) && !set_take_in(service, set, &file->layout)) {
        return;
    }
    set->layout = file->layout;
    set->now.flags &= ~(uint32_t)SET_OF_CARDS;
    set->now.flags |= SET_EXISTS | SET_CHANGED | (dd->flags & DD_PRINTS ? SET_PRINTED : 0);
    set_save(service, set);
}

/*
 * A step has one main input: XREAD's, or else the first that is opened. The front end's cards stand
 * in for it if it is lacking, or if they were given on purpose.
 */
static bool is_main_input(struct service *service, const struct open_file *file)
{
    struct control *control = &service->control;
    if (file->link.owner == OWNER_XREAD)
        return true;
    if (!control->cards_are_taken)
        control->cards_reader = file->name;
    control->cards_are_taken = true;
    return names_match(control->cards_reader, file->name);
}

static bool is_replaced(const struct service *service, const struct open_file *file)
{
    struct shelf_step step = area_step(service);
    return area_head(service).has_cards &&
           (!(step.flags & STEP_KEEPS_CARDS) || file->dd == step.cards);
}

static void take_cards(struct service *service, struct open_file *file, struct shelf_dd *dd)
{
    *dd = (struct shelf_dd){.name = file->name, .layout = dd->layout};
    file->dd = 0;
    struct data_set set = set_open(service, 0, file->name);
    if (!(set.now.flags & SET_EXISTS))
        set.now.flags = SET_EXISTS | SET_OF_CARDS | SET_IN_STREAM;
    set_save(service, &set);
}

/* False if the file has nothing to read. */
static bool choose_input(struct service *service, struct open_file *file, struct shelf_dd *dd)
{
    struct shelf_step step = area_step(service);
    struct data_set set = set_open(service, dd->set, dd->name);
    bool exists = set.now.flags & SET_EXISTS;
    bool has_cards = area_head(service).has_cards;
    if (dd->flags & DD_GIVEN || (exists && (!file->dd || set.layout.format)))
        return true;
    if (!file->dd && file->link.owner == OWNER_XGET && step.flags & STEP_IN_JOB)
        return false;
    if ((!exists || !(step.flags & STEP_KEEPS_CARDS) || file->dd == step.cards) &&
        !is_main_input(service, file))
        return file->dd;
    if (!file->dd && step.cards && step.flags & STEP_KEEPS_CARDS && !has_cards) {
        file->dd = step.cards;
        area_get(service, file->dd, dd, sizeof *dd);
        set = set_open(service, dd->set, dd->name);
        exists = set.now.flags & SET_EXISTS;
    }
    struct shelf_dd next;
    bool lacking = !exists && set.now.flags & SET_PERMANENT && !dd_after(service, file->dd, &next);
    if (lacking && !has_cards)
        service_note(service, "the job's data are in %s, which is not here; %s",
                     set_title(service, &set).text, service->host->advice->typing);
    if (!file->dd || lacking || is_replaced(service, file))
        take_cards(service, file, dd);
    return true;
}

/* A free block keeps its buffer. */
static void place_file(struct service *service, struct open_file *file)
{
    struct open_file unused;
    if (file_find(service, OWNER_NONE, (struct shelf_name){{0}}, &unused)) {
        file->link.next = unused.link.next;
        file->buffer = unused.buffer;
        file->buffer_size = unused.buffer_size;
        file->address = unused.address;
    } else {
        file->address = area_add(service, &service->control.files, file, sizeof *file);
    }
    file_save(service, file);
}

bool file_open(struct service *service, struct open_file *file)
{
    struct shelf_dd dd;
    file->dd = find_dd(service, file->name, &dd);
    if (file_writes(file)
            ? !file->dd && file->link.owner == OWNER_XPUT && area_step(service).flags & STEP_IN_JOB
            : !choose_input(service, file, &dd))
        return false;
    struct data_set set = set_open(service, dd.set, dd.name);
    if (!settle_layout(service, file, &dd, &set))
        return false;
    if (file_writes(file))
        begin_output(service, file, &dd, &set);
    else
        file_turn_to(service, file, &dd);
    if (service_is_sound(service))
        place_file(service, file);
    return service_is_sound(service);
}
