/* TRACK: the records of one track of the OBJET's disk, or one of them in full. */
#include <sys/param.h>

#include "emu/history/tracks.h"
#include "emu/media/records.h"
#include "emu/media/volume.h"
#include "server/spy/form.h"
#include "server/spy/io_words.h"
#include "server/spy/requests/handlers.h"

enum {
    BYTES_PER_LINE = 16,
    LONGEST_TEXT = 40,
};

/* What the user has named. On a fixed-block disk that is always one block. */
struct track_wanted {
    unsigned track; /* of the volume */
    bool one_record;
    uint64_t record;
    struct phrase name;
};

struct showing {
    const struct disk_geometry *geometry;
    uint8_t image[TRACK_MOST_SIZE];
    size_t place;
    struct track_record record;
    size_t shown; /* of its key and data together */
};

static bool take_block(struct request *request, const struct device_config *device,
                       struct track_wanted *wanted)
{
    uint64_t block;

    if (!request_decimal(request, 0, device_cylinders(device) - 1, &block))
        return false;
    *wanted = (struct track_wanted){
        .track = (unsigned)((device->first_cylinder + block) / GROUP_BLOCKS),
        .one_record = true,
        .record = (device->first_cylinder + block) % GROUP_BLOCKS,
        .name = phrase_of("BLOCK %" PRIu64, block),
    };
    return true;
}

static bool take_track(struct request *request, const struct device_config *device,
                       struct track_wanted *wanted)
{
    const struct disk_geometry *geometry = volume_geometry(device->host.volume);
    uint64_t cylinder;
    uint64_t head;

    if (geometry_is_fixed_block(geometry))
        return take_block(request, device, wanted);
    if (!request_decimal(request, 0, device_cylinders(device) - 1, &cylinder) ||
        !request_decimal(request, 0, geometry->heads - 1U, &head))
        return false;
    *wanted = (struct track_wanted){
        .track = (unsigned)((device->first_cylinder + cylinder) * geometry->heads + head),
        .one_record = !words_ended(&request->words),
        .name = phrase_of("CYLINDER %" PRIu64 ", HEAD %" PRIu64, cylinder, head),
    };
    return !wanted->one_record || request_decimal(request, 0, UINT8_MAX, &wanted->record);
}

static void say_count(struct coupling *coupling, const struct track_record *record, bool with_data)
{
    const uint8_t *id = record->identifier;
    size_t length = MIN(record->data_length, LONGEST_TEXT);
    struct buffer line = {0};

    if (id) {
        buffer_printf(&line, "R%-3u ID %02X%02X %02X%02X %02X, KEY %3zu, DATA %5zu", record->number,
                      id[0], id[1], id[2], id[3], id[4], record->key_length, record->data_length);
    } else {
        buffer_printf(&line, "SECTOR %-3u", record->number);
    }
    if (with_data && length > 0) {
        buffer_add_text(&line, "  \t");
        io_add_data(coupling, record->data, length, length < record->data_length, &line);
    } else if (record->data_length == 0 && record->number > 0) {
        buffer_add_text(&line, "   END OF FILE");
    }
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_truncate(&line, 0);
    if (with_data && record->key_length > 0) {
        length = MIN(record->key_length, IO_MOST_DATA);
        io_add_data(coupling, record->key, length, length < record->key_length, &line);
        spy_say(coupling, "     KEY %s", buffer_text(&line));
    }
    buffer_free(&line);
}

static enum progress step_records(struct coupling *coupling, void *context, struct slice *slice)
{
    struct showing *showing = context;
    bool first = showing->place == 0;

    (void)slice;
    if (track_next_record(showing->geometry, showing->image, &showing->place, &showing->record)) {
        say_count(coupling, &showing->record, true);
        return PROGRESS_MORE;
    }
    if (first)
        spy_say(coupling, "THE TRACK HAS NO RECORDS");
    return PROGRESS_DONE;
}

static enum progress step_bytes(struct coupling *coupling, void *context, struct slice *slice)
{
    struct showing *showing = context;
    const struct track_record *record = &showing->record;
    bool in_key = showing->shown < record->key_length;
    size_t offset = in_key ? showing->shown : showing->shown - record->key_length;
    size_t length =
        MIN((in_key ? record->key_length : record->data_length) - offset, BYTES_PER_LINE);
    struct buffer hex = {0};
    struct buffer text = {0};

    (void)slice;
    if (length == 0)
        return PROGRESS_DONE;
    const uint8_t *bytes = (in_key ? record->key : record->data) + offset;
    form_show(coupling, 'X', bytes, length, &hex);
    form_show_beside(coupling, bytes, length, &text);
    spy_say(coupling, "%-4s +%04zX %-39s *%s*", in_key ? "KEY" : "DATA", offset, buffer_text(&hex),
            buffer_text(&text));
    buffer_free(&hex);
    buffer_free(&text);
    showing->shown += length;
    return PROGRESS_MORE;
}

static bool find_record(struct showing *showing, uint64_t number)
{
    while (track_next_record(showing->geometry, showing->image, &showing->place, &showing->record))
        if (showing->record.number == number)
            return true;
    return false;
}

static void show(struct coupling *coupling, const struct device_config *device,
                 const struct track_wanted *wanted)
{
    static const struct activity_type records = {.step = step_records};
    static const struct activity_type bytes = {.step = step_bytes};
    struct showing *showing =
        activity_start(coupling, wanted->one_record ? &bytes : &records, sizeof *showing);
    struct phrase address = io_device_text(coupling, device->address);
    struct error error; /* its words name a host file */

    if (!showing)
        return;
    showing->geometry = volume_geometry(device->host.volume);
    if (!history_read_track(coupling->objet->history, device, wanted->track, showing->image,
                            &error)) {
        spy_refuse(coupling, "%s OF %s IS DAMAGED: RESTORE THE VOLUME FROM A COPY",
                   wanted->name.text, address.text);
    } else if (wanted->one_record && !find_record(showing, wanted->record)) {
        spy_refuse(coupling, "THAT TRACK HAS NO RECORD %" PRIu64 ": LEAVE IT OUT TO LIST THEM",
                   wanted->record);
    } else {
        spy_say(coupling, "%s %s, %s", address.text, device->type->name, wanted->name.text);
        if (wanted->one_record && !geometry_is_fixed_block(showing->geometry))
            say_count(coupling, &showing->record, false);
    }
}

void request_track(struct request *request)
{
    const struct device_config *device = request_device(request);
    struct track_wanted wanted;

    if (device && !device->host.volume) {
        spy_refuse(request->coupling, "%s IS NO DISK WITH A VOLUME: DEVICES SHOWS WHAT EACH IS",
                   io_device_text(request->coupling, device->address).text);
    } else if (device && take_track(request, device, &wanted) && request_ended(request)) {
        show(request->coupling, device, &wanted);
    }
}
