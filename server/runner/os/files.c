/* Reading and writing the records of an open file. */
#include "server/runner/os/files.h"

#include <string.h>

/* The codes of a printer's commands, which RECFM=M puts before each line. */
enum {
    PRINTS = 0x01,
    MOVES_AT_ONCE = 0x02,
    MOTION_SHIFT = 3,
    MOST_SPACING = 3,
};

bool file_find(struct service *service, uint32_t owner, struct shelf_name name,
               struct open_file *file)
{
    uint32_t address = area_find(service, service->control.files, owner, name);
    area_get(service, address, file, sizeof *file);
    file->address = address;
    return address && file->layout.length - 1 < SHELF_LONGEST_RECORD;
}

void file_save(struct service *service, const struct open_file *file)
{
    area_put(service, file->address, file, sizeof *file);
}

void file_close(struct service *service, struct open_file *file)
{
    struct data_set set = set_at(service, file->set);
    if (file->mode != FILE_INPUT && set.now.home.count) {
        set_send_home(service, &set);
        set.now.flags &= ~(uint32_t)SET_CHANGED;
        set_save(service, &set);
    }
    file->link = (struct area_link){.next = file->link.next};
    file_save(service, file);
}

/* They are kept too, while there is room, so that the file can be opened and read again. */
static bool read_card(struct service *service, struct open_file *file, struct data_set *set,
                      struct buffer *record)
{
    uint8_t card[ESCAPE_CARD];
    enum card_result result = service->host->read_card(service->host->context, card);
    if (result != CARD_READ)
        return result == CARD_NOT_YET && service_stop(service, ESCAPE_NEEDS_CARD, 0);
    size_t length = sizeof card;
    while (length && card[length - 1] == EBCDIC_BLANK && file->mode != FILE_UPDATE)
        length--;
    buffer_truncate(record, 0);
    buffer_add(record, card, length);
    if (set->now.flags & SET_OVERFLOWED || !set_add(service, set, card, length, true))
        set->now.flags |= SET_OVERFLOWED;
    file->cursor = (struct set_cursor){set->now.flags & SET_OVERFLOWED ? 0 : set->last,
                                       file->cursor.count + 1};
    set_save(service, set);
    return true;
}

bool file_read_record(struct service *service, struct open_file *file, struct buffer *record)
{
    while (service_is_sound(service)) {
        struct data_set set = set_at(service, file->set);
        struct shelf_dd next;
        if (set_read(service, &set, &file->cursor, record))
            return true;
        if (set.now.flags & SET_OF_CARDS)
            return read_card(service, file, &set, record);
        uint32_t place = file->dd_flags & DD_DISCARDS ? 0 : dd_after(service, file->dd, &next);
        if (!place)
            break;
        file->dd = place;
        file_turn_to(service, file, &next);
    }
    return false;
}

bool file_fit_record(struct service *service, const struct open_file *file, struct buffer *record,
                     size_t most)
{
    bool is_card = set_at(service, file->set).now.flags & SET_IN_STREAM;
    while (record->length > most && record->data[record->length - 1] == EBCDIC_BLANK)
        buffer_truncate(record, record->length - 1);
    if (record->length > most && record->length <= ESCAPE_CARD && is_card)
        buffer_truncate(record, most);
    return record->length <= most;
}

void file_refuse_record(struct service *service, const struct open_file *file,
                        const struct buffer *record, size_t most)
{
    struct data_set set = set_at(service, file->set);
    service_abend(service, ABEND_BAD_RECORD,
                  "Record %u of %s has %zu bytes, and %s takes %zu at most.", file->cursor.count,
                  set_title(service, &set).text, record->length,
                  service_name_text(service, file->name).text, most);
}

/* A machine code moves the paper after its line, where ASA's moves it before. */
static void print_by_machine_code(struct service *service, struct open_file *file,
                                  const uint8_t *record, size_t length)
{
    uint8_t line[SHELF_LONGEST_RECORD];
    const uint8_t *to_ebcdic = service->host->codepage->to_ebcdic;
    unsigned motion = record[0] >> MOTION_SHIFT;
    if (!(record[0] & MOVES_AT_ONCE)) {
        memcpy(line, record, length);
        line[0] = to_ebcdic[(uint8_t) " 0-1"[file->next_control & 3]];
        service_print(service, line, length, true);
        file->next_control = 0;
        motion -= motion > 0;
    }
    uint32_t empty_lines = file->next_control + motion;
    if (record[0] >> MOTION_SHIFT > MOST_SPACING || file->next_control == MOST_SPACING)
        file->next_control = MOST_SPACING;
    else
        file->next_control = empty_lines < MOST_SPACING ? empty_lines : MOST_SPACING - 1;
}

static void print_record(struct service *service, struct open_file *file, const uint8_t *record,
                         size_t length)
{
    if (file->layout.format & FORMAT_MACHINE && length && record[0] & PRINTS)
        print_by_machine_code(service, file, record, length);
    else
        service_print(service, record, length, file->layout.format & FORMAT_ASA);
    service->result.cost += length > ESCAPE_MOST_LINE ? 40 * length : 0;
}

void file_write_record(struct service *service, struct open_file *file, const uint8_t *record,
                       size_t length)
{
    bool prints = file->dd_flags & DD_PRINTS;
    if (prints)
        print_record(service, file, record, length);
    struct data_set set = set_at(service, file->set);
    if (file->dd_flags & DD_DISCARDS || set.now.flags & SET_OVERFLOWED)
        return;
    while (length && record[length - 1] == EBCDIC_BLANK &&
           layout_kind(&file->layout) == FORMAT_FIXED)
        length--;
    bool added = set_add(service, &set, record, length, prints);
    if (!added && !prints)
        service_abend(service, ABEND_NO_SPACE, "Record %u of %s does not fit in storage; %s.",
                      set.now.records.count + 1, set_title(service, &set).text,
                      service->host->advice->storage);
    set.now.flags |= added || !prints ? SET_CHANGED : SET_OVERFLOWED;
    set_save(service, &set);
}

void file_rewrite_record(struct service *service, const struct open_file *file,
                         const uint8_t *record)
{
    struct shelf_record head;
    struct data_set set = set_at(service, file->set);
    if (!area_get(service, file->cursor.latest, &head, sizeof head))
        return;
    head.length = head.length < file->layout.length ? head.length : file->layout.length;
    machine_write(service->machine, file->cursor.latest + sizeof head, record, head.length);
    set.now.flags = (set.now.flags | SET_CHANGED) & ~(uint32_t)SET_PRINTED;
    set_save(service, &set);
}
