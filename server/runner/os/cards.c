/* ASSIST's XREAD, XGET and XPUT. */
#include "emu/s360/s360.h"
#include "server/runner/os/files.h"
#include "server/runner/os/os.h"

enum condition {
    TRANSFERRED,
    END_OF_FILE,
    NOT_TRANSFERRED,
    NOT_OPENED,
};

static const struct shelf_name no_name;

static void deliver(struct service *service, struct buffer *record, uint32_t address,
                    uint32_t length)
{
    if (record->length < length)
        buffer_fill(record, EBCDIC_BLANK, length - record->length);
    service_store(service, address, record->data, length);
}

static bool read_from_front(struct service *service, struct buffer *record)
{
    enum card_result result =
        service->host->read_card(service->host->context, buffer_extend(record, ESCAPE_CARD));
    if (result == CARD_NOT_YET)
        service_stop(service, ESCAPE_NEEDS_CARD, 0);
    return result == CARD_READ;
}

static bool read_from_dd(struct service *service, const struct shelf_dd *dd, struct buffer *record)
{
    struct open_file file;
    if (!file_find(service, OWNER_XREAD, no_name, &file)) {
        file = (struct open_file){.link.owner = OWNER_XREAD,
                                  .name = dd->name,
                                  .asked = {.format = FORMAT_FIXED, .length = ESCAPE_CARD}};
        if (!file_open(service, &file))
            return false;
    }
    bool read = file_read_record(service, &file, record);
    if (read && !file_fit_record(service, &file, record, ESCAPE_CARD))
        file_refuse_record(service, &file, record, ESCAPE_CARD);
    file_save(service, &file);
    return read;
}

void cards_read(struct service *service, uint32_t address, uint32_t length)
{
    length = length < ESCAPE_MOST_LINE ? length : ESCAPE_MOST_LINE;
    if (!service_can_store(service, address, length))
        return;
    if (service->control.cards_have_ended && service->control.dialect == DIALECT_ASSIST) {
        service_abend(service, ABEND_PAST_END,
                      "An earlier XREAD met the end of the cards, and set condition code 1; test "
                      "for that, as with BNZ.");
        return;
    }
    struct shelf_dd dd;
    struct buffer record = {0};
    bool has_dd = area_get(service, area_step(service).cards, &dd, sizeof dd) &&
                  (dd.flags & DD_GIVEN || !area_head(service).has_cards);
    bool read = has_dd ? read_from_dd(service, &dd, &record) : read_from_front(service, &record);
    if (service_is_sound(service)) {
        if (read)
            deliver(service, &record, address, length);
        service->control.cards_have_ended = !read;
        s360_set_condition(service->machine, read ? TRANSFERRED : END_OF_FILE);
    }
    buffer_free(&record);
}

/* z390 has one file for each of the two, which is called as the instruction is. */
static struct shelf_name name_for(struct service *service, uint32_t owner)
{
    uint8_t name[sizeof(struct shelf_name)];
    if (service->control.dialect != DIALECT_Z390)
        return service_fetch_name(service, service_address(service, ARGUMENT_REGISTER));
    codepage_encode_field(service->host->codepage, owner == OWNER_XGET ? "XGET" : "XPUT", name,
                          sizeof name);
    return shelf_name_of(name);
}

/* Gives the open file, or false with the condition code set. A length of zero closes it. */
static bool reach_file(struct service *service, uint32_t owner, uint32_t length,
                       struct open_file *file)
{
    struct shelf_name name = name_for(service, owner);
    enum condition condition = TRANSFERRED;
    bool is_open = service_is_sound(service) && file_find(service, owner, name, file);
    if (!service_is_sound(service) || length > SHELF_LONGEST_RECORD) {
        condition = NOT_TRANSFERRED;
    } else if (!length) {
        if (is_open)
            file_close(service, file);
    } else if (is_open) {
        return true;
    } else {
        *file = (struct open_file){.link = {.owner = owner, .name = name},
                                   .name = name,
                                   .mode = owner == OWNER_XGET ? FILE_INPUT : FILE_OUTPUT,
                                   .asked.length = length};
        if (file_open(service, file))
            return true;
        condition = NOT_OPENED;
    }
    if (service_is_sound(service))
        s360_set_condition(service->machine, condition);
    return false;
}

void cards_get(struct service *service, uint32_t address, uint32_t length)
{
    struct open_file file;
    if (!reach_file(service, OWNER_XGET, length, &file) ||
        !service_can_store(service, address, length))
        return;
    struct buffer record = {0};
    bool read = file_read_record(service, &file, &record);
    if (read)
        deliver(service, &record, address, length);
    if (service_is_sound(service))
        s360_set_condition(service->machine, read ? TRANSFERRED : END_OF_FILE);
    file_save(service, &file);
    buffer_free(&record);
}

void cards_put(struct service *service, uint32_t address, uint32_t length)
{
    struct open_file file;
    uint8_t record[SHELF_LONGEST_RECORD];
    if (!reach_file(service, OWNER_XPUT, length, &file) ||
        !service_fetch(service, address, record, length))
        return;
    file_write_record(service, &file, record, length);
    file_save(service, &file);
    s360_set_condition(service->machine, TRANSFERRED);
}
