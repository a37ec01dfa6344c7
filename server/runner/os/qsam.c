/* OPEN, CLOSE, GET, PUT and PUTX. */
#include "emu/base/bytes.h"
#include "server/runner/os/dcb.h"
#include "server/runner/os/os.h"

#define LAST_IN_LIST 0x80000000U
#define NO_MODE_GIVEN 0x40000000U

enum {
    MOST_IN_LIST = 255,
    NOT_ALL_OPENED = 8,
};

static size_t descriptor_of(const struct open_file *file)
{
    return layout_kind(&file->layout) == FORMAT_VARIABLE ? RECORD_DESCRIPTOR : 0;
}

static bool locates(const struct dcb *dcb)
{
    return dcb->bytes[DCB_MACRF + file_writes(&dcb->file)] & MACRF_LOCATES ||
           dcb->file.mode == FILE_UPDATE;
}

static uint32_t area_for(const struct service *service, const struct dcb *dcb, uint32_t area)
{
    area = area ? area : load_be32(dcb->bytes + DCB_RECORD);
    return area ? area : service_address(service, 0);
}

/* Writes the record at that address, whose length the format tells. */
static void write_from(struct service *service, struct dcb *dcb, uint32_t address)
{
    struct open_file *file = &dcb->file;
    uint8_t record[SHELF_LONGEST_RECORD];
    size_t skip = descriptor_of(file);
    size_t length = layout_kind(&file->layout) == FORMAT_FIXED ? file->layout.length
                    : skip ? service_fetch_word(service, address) >> 16
                           : load_be16(dcb->bytes + DCB_LRECL);
    if (length < skip || length > file->layout.length)
        service_abend(service, ABEND_BAD_LENGTH,
                      "The record's %s gives a length of %zu, and %s takes from %zu to %u.",
                      skip ? "first halfword" : "DCBLRECL", length,
                      service_name_text(service, file->name).text, skip, file->layout.length);
    else if (service_fetch(service, address, record, length))
        file_write_record(service, file, record + skip, length - skip);
}

/* In locate mode, a record is complete when the next is asked for. */
static void write_pending(struct service *service, struct dcb *dcb)
{
    uint32_t address = dcb->file.record;
    dcb->file.record = 0;
    if (address && file_writes(&dcb->file))
        write_from(service, dcb, address);
}

/* A DCB that can only write is opened for output, unless OPEN says otherwise. */
static enum file_mode mode_for(const struct dcb *dcb, uint32_t entry)
{
    unsigned option = entry >> 24 & 0xF;
    if (option == FILE_OUTPUT || option == FILE_EXTEND || option == FILE_UPDATE)
        return (enum file_mode)option;
    return entry & NO_MODE_GIVEN && !dcb->bytes[DCB_MACRF] ? FILE_OUTPUT : FILE_INPUT;
}

/* Each returns false for a DCB that was not opened. */
static bool open_one(struct service *service, struct dcb *dcb, uint32_t entry)
{
    bool is_left_to_first_use = entry & NO_MODE_GIVEN && !load_be16(dcb->bytes + DCB_MACRF);
    if (dcb->is_open || is_left_to_first_use || dcb_open(service, dcb, mode_for(dcb, entry)))
        return true;
    if (service_is_sound(service))
        service_note(service, "%s was not opened, as it has no DD statement; %s",
                     service_name_text(service, dcb->file.name).text,
                     service->host->advice->data_set);
    return false;
}

/*
 * z390 once entered an EODAD routine with register 14 untouched, and now enters it as OS does.
 * Programs of either age work if the CLOSE in such a routine puts the register back.
 */
static void leave_routine(struct service *service, const struct open_file *file)
{
    if (service->control.dialect == DIALECT_Z390 && file->after_get &&
        service_gpr(service, RETURN_REGISTER) == file->after_get)
        service_set_gpr(service, RETURN_REGISTER, file->register_14);
}

static bool close_one(struct service *service, struct dcb *dcb, uint32_t entry)
{
    (void)entry;
    if (dcb->is_open) {
        leave_routine(service, &dcb->file);
        write_pending(service, dcb);
        dcb_close(service, dcb);
    }
    return true;
}

static void serve_list(struct service *service,
                       bool (*serve)(struct service *, struct dcb *, uint32_t))
{
    uint32_t list = service_address(service, ENTRY_REGISTER);
    uint32_t entry = 0;
    bool all = true;
    for (uint32_t i = 0; i < MOST_IN_LIST && !(entry & LAST_IN_LIST); i++) {
        struct dcb dcb;
        entry = service_fetch_word(service, list + i * SHELF_WORD);
        if (service_is_sound(service) && dcb_read(service, entry, &dcb))
            all &= serve(service, &dcb, entry);
        if (!service_is_sound(service) || service->result.cost > AREA_MOST_COST)
            return;
    }
    service_set_gpr(service, ENTRY_REGISTER, all ? 0 : NOT_ALL_OPENED);
}

void os_open(struct service *service)
{
    serve_list(service, open_one);
}

void os_close(struct service *service)
{
    serve_list(service, close_one);
}

void qsam_close_all(struct service *service)
{
    uint32_t address = service->control.files;
    for (unsigned count = 0; address && count < AREA_LONGEST_LIST && service_is_sound(service) &&
                             service->result.cost < AREA_MOST_COST;
         count++) {
        struct area_link link;
        struct dcb dcb = {0};
        area_get(service, address, &link, sizeof link);
        if (link.owner != OWNER_NONE && file_find(service, link.owner, link.name, &dcb.file)) {
            area_read(service, link.owner, dcb.bytes, sizeof dcb.bytes);
            write_pending(service, &dcb);
            file_close(service, &dcb.file);
        }
        address = link.next;
    }
}

static bool have_buffer(struct service *service, struct open_file *file, uint32_t size)
{
    if (file->buffer_size < size) {
        file->buffer = area_need(service, size);
        file->buffer_size = file->buffer ? size : 0;
    }
    return file->buffer;
}

/* Gives it the length or the descriptor that its format calls for. */
static void shape(const struct open_file *file, struct buffer *record)
{
    if (layout_kind(&file->layout) == FORMAT_FIXED) {
        buffer_fill(record, EBCDIC_BLANK, file->layout.length - record->length);
    } else if (descriptor_of(file)) {
        size_t length = record->length;
        buffer_extend(record, RECORD_DESCRIPTOR);
        memmove(record->data + RECORD_DESCRIPTOR, record->data, length);
        store_be32(record->data, (uint32_t)record->length << 16);
    }
}

/* Programs that know how a block lies in its buffer find the records that follow there too. */
static void fill_block(struct service *service, const struct open_file *file, uint32_t size)
{
    struct data_set set = set_at(service, file->set);
    struct set_cursor cursor = file->cursor;
    struct buffer record = {0};
    uint32_t length = file->layout.length;
    for (uint32_t at = length; at + length <= size && set_read(service, &set, &cursor, &record) &&
                               file_fit_record(service, file, &record, length);
         at += length) {
        shape(file, &record);
        machine_write(service->machine, file->buffer + at, record.data, length);
    }
    buffer_free(&record);
}

/* Puts the record into the file's buffer, and returns where. */
static uint32_t locate_record(struct service *service, struct open_file *file,
                              const struct buffer *record)
{
    const struct record_layout *layout = &file->layout;
    bool blocked = layout_kind(layout) == FORMAT_FIXED && layout->format & FORMAT_BLOCKED &&
                   layout->block_size > layout->length &&
                   layout->block_size <= SHELF_LONGEST_RECORD;
    uint32_t per_block = blocked ? layout->block_size / layout->length : 1;
    uint32_t slot = (file->cursor.count - 1) % per_block;
    if (!have_buffer(service, file, per_block * layout->length))
        return 0;
    if (!slot)
        fill_block(service, file, per_block * layout->length);
    file->record = file->buffer + slot * layout->length;
    machine_write(service->machine, file->record, buffer_text(record), record->length);
    return file->record;
}

static void deliver(struct service *service, struct dcb *dcb, uint32_t address,
                    struct buffer *record)
{
    shape(&dcb->file, record);
    if (locates(dcb))
        address = locate_record(service, &dcb->file, record);
    else
        service_store(service, address, record->data, record->length);
    if (layout_kind(&dcb->file.layout) != FORMAT_FIXED)
        dcb_set_length(service, dcb, record->length);
    if (service_is_sound(service))
        service_set_gpr(service, ARGUMENT_REGISTER, address);
}

static void enter_routine(struct service *service, struct open_file *file, uint32_t routine)
{
    file->register_14 = service_gpr(service, RETURN_REGISTER);
    file->after_get = service_next_address(service);
    service_set_gpr(service, ARGUMENT_REGISTER, file->link.owner);
    service_set_gpr(service, RETURN_REGISTER, file->after_get);
    service_jump(service, routine);
}

static void get_record(struct service *service, struct dcb *dcb, uint32_t area,
                       struct buffer *record)
{
    struct open_file *file = &dcb->file;
    size_t most = file->layout.length - descriptor_of(file);
    bool read = file_read_record(service, file, record);
    if (!service_is_sound(service))
        return;
    if (read && file_fit_record(service, file, record, most)) {
        deliver(service, dcb, area, record);
        return;
    }
    uint32_t routine = read ? dcb_routine(service, dcb, DCB_SYNAD, DCBE_SYNAD)
                            : dcb_routine(service, dcb, DCB_EODAD, DCBE_EODAD);
    if (routine)
        enter_routine(service, file, routine);
    else if (read)
        file_refuse_record(service, file, record, most);
    else
        service_abend(service, ABEND_NO_EODAD,
                      "%s has no more records, and its DCB has no EODAD= to go to.",
                      service_name_text(service, file->name).text);
}

/* After an exception the file stays as it was, so that the instruction can be tried again. */
static void conclude(struct service *service, const struct dcb *dcb)
{
    if (service->result.outcome != ESCAPE_EXCEPTION)
        file_save(service, &dcb->file);
    if (service_is_sound(service) && service->control.dialect != DIALECT_Z390)
        service_set_gpr(service, RETURN_REGISTER, service_next_address(service));
}

void os_get(struct service *service, uint32_t area, uint32_t dcb_address)
{
    struct dcb dcb;
    struct buffer record = {0};
    if (!dcb_prepare(service, dcb_address, false, "GET", &dcb))
        return;
    get_record(service, &dcb, area_for(service, &dcb, area), &record);
    conclude(service, &dcb);
    buffer_free(&record);
}

void os_put(struct service *service, uint32_t area, uint32_t dcb_address)
{
    struct dcb dcb;
    if (!dcb_prepare(service, dcb_address, true, "PUT", &dcb))
        return;
    write_pending(service, &dcb);
    if (!locates(&dcb)) {
        write_from(service, &dcb, area_for(service, &dcb, area));
    } else if (service_is_sound(service) &&
               have_buffer(service, &dcb.file, dcb.file.layout.length)) {
        dcb.file.record = dcb.file.buffer;
        service_set_gpr(service, ARGUMENT_REGISTER, dcb.file.record);
    }
    conclude(service, &dcb);
}

static void rewrite(struct service *service, const struct open_file *file)
{
    uint8_t record[SHELF_LONGEST_RECORD + RECORD_DESCRIPTOR] = {0};
    if (file->mode != FILE_UPDATE)
        service_abend(service, ABEND_BAD_OPEN, "PUTX needs %s to be open for UPDAT.",
                      service_name_text(service, file->name).text);
    else if (area_read(service, file->record, record, file->layout.length))
        file_rewrite_record(service, file, record + descriptor_of(file));
}

/* Register 14 has the input's DCB, which may be the same as the output's. */
void os_putx(struct service *service)
{
    struct dcb input;
    struct dcb output;
    uint32_t target = service_address(service, ARGUMENT_REGISTER);
    if (!dcb_prepare(service, service_gpr(service, RETURN_REGISTER), false, "PUTX", &input))
        return;
    if (!input.file.record) {
        service_abend(service, ABEND_BAD_OPEN, "PUTX needs a GET in locate mode from %s first.",
                      service_name_text(service, input.file.name).text);
    } else if (target == input.address) {
        rewrite(service, &input.file);
        conclude(service, &input);
    } else if (dcb_prepare(service, target, true, "PUTX", &output)) {
        write_pending(service, &output);
        memcpy(output.bytes + DCB_LRECL, input.bytes + DCB_LRECL, sizeof(uint16_t));
        write_from(service, &output, input.file.record);
        conclude(service, &output);
    }
}
