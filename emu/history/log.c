/* The logs of a history: the machine's inputs, and the answers that its devices' hosts gave. */
#include <string.h>

#include "emu/adapter.h"
#include "emu/base/memory.h"
#include "emu/history/parts.h"
#include "emu/history/tracks.h"
#include "emu/media/tape.h"
#include "emu/media/volume.h"
#include "emu/system.h"

enum {
    TAPE_UNDO_DIVISOR = 4, /* what one write erases may take this part of the quota */
};

/* A track or a block, shared by the calls that met the same bytes at the same place. */
struct relic {
    size_t references;
    size_t slot;
    size_t length;
    uint8_t data[];
};

static struct relic *relic_keep(struct logbook *log, uint16_t device, uint64_t place,
                                const uint8_t *data, size_t length)
{
    if (length == 0)
        return NULL;
    uint64_t hash = (place + ((uint64_t)device << 48)) * UINT64_C(0x9E3779B97F4A7C15);
    size_t slot = (size_t)(hash >> 32) % RELIC_CACHE_SIZE;
    struct relic *relic = log->cache[slot];
    if (!relic || relic->length != length || memcmp(relic->data, data, length) != 0) {
        relic = memory_new(1, sizeof *relic + length);
        relic->slot = slot;
        relic->length = length;
        memcpy(relic->data, data, length);
        log->cache[slot] = relic;
        log->bytes += sizeof *relic + length;
    }
    relic->references++;
    return relic;
}

static void relic_release(struct logbook *log, struct relic *relic)
{
    if (!relic || --relic->references > 0)
        return;
    if (log->cache[relic->slot] == relic)
        log->cache[relic->slot] = NULL;
    log->bytes -= sizeof *relic + relic->length;
    memory_free(relic);
}

/* Entries. */

struct input input_copy(const struct input *input)
{
    struct input copy = *input;
    if (input->data)
        copy.data = memory_copy(input->data, input->length);
    if (input->system)
        system_retain(input->system);
    return copy;
}

void input_free(struct input *input)
{
    memory_free((void *)input->data);
    if (input->system)
        system_release(input->system);
}

static size_t input_bytes(const struct logged_input *entry)
{
    return sizeof *entry + (entry->input.data ? entry->input.length : 0);
}

static size_t call_bytes(const struct logged_call *entry)
{
    return sizeof *entry + (entry->blob ? sizeof *entry->blob + entry->blob->length : 0);
}

static struct logged_system *find_system(const struct logbook *log,
                                         const struct saved_system *system)
{
    for (size_t i = 0; i < log->system_count; i++)
        if (log->systems[i].system == system)
            return &log->systems[i];
    return NULL;
}

static void count_system(struct logbook *log, const struct saved_system *system)
{
    struct logged_system *entry = find_system(log, system);
    if (entry) {
        entry->inputs++;
        return;
    }
    log->systems =
        memory_grow(log->systems, log->system_count, &log->system_capacity, sizeof *log->systems);
    log->systems[log->system_count++] = (struct logged_system){system, 1};
    log->bytes += system_bytes(system);
}

static void discount_system(struct logbook *log, const struct saved_system *system)
{
    struct logged_system *entry = find_system(log, system);
    if (--entry->inputs > 0)
        return;
    *entry = log->systems[--log->system_count];
    log->bytes -= system_bytes(system);
}

void logbook_add_input(struct logbook *log, uint64_t cycles, const struct input *input)
{
    log->inputs =
        memory_grow(log->inputs, log->input_count, &log->input_capacity, sizeof *log->inputs);
    struct logged_input *entry = &log->inputs[log->input_count++];
    *entry = (struct logged_input){.cycles = cycles, .input = input_copy(input)};
    log->next_input++;
    log->bytes += input_bytes(entry);
    if (input->system)
        count_system(log, input->system);
}

static void remove_inputs(struct logbook *log, size_t from, size_t to)
{
    if (from == to)
        return;
    for (size_t i = from; i < to; i++) {
        log->bytes -= input_bytes(&log->inputs[i]);
        if (log->inputs[i].input.system)
            discount_system(log, log->inputs[i].input.system);
        input_free(&log->inputs[i].input);
    }
    memmove(log->inputs + from, log->inputs + to, (log->input_count - to) * sizeof *log->inputs);
    log->input_count -= to - from;
}

static void remove_calls(struct logbook *log, size_t from, size_t to)
{
    if (from == to)
        return;
    for (size_t i = from; i < to; i++) {
        log->bytes -= call_bytes(&log->calls[i]);
        relic_release(log, log->calls[i].data);
        blob_release(log->calls[i].blob);
    }
    memmove(log->calls + from, log->calls + to, (log->call_count - to) * sizeof *log->calls);
    log->call_count -= to - from;
}

void logbook_drop_before(struct logbook *log, const struct moment *moment)
{
    remove_inputs(log, 0, moment->input - log->first_input);
    remove_calls(log, 0, moment->call - log->first_call);
    log->first_input = moment->input;
    log->first_call = moment->call;
}

void logbook_drop_from(struct logbook *log, uint64_t input, uint64_t call)
{
    remove_inputs(log, input - log->first_input, log->input_count);
    remove_calls(log, call - log->first_call, log->call_count);
    log->next_input = input;
    log->next_call = call;
}

/* Calls on hosts. */

static bool reads_tape(const struct host_call *call)
{
    return call->motion == TAPE_READ || call->motion == TAPE_READ_BACKWARD;
}

static size_t track_size_of(const struct device_config *device)
{
    return volume_geometry(device->host.volume)->track_size;
}

static struct relic *keep_track(struct logbook *log, const struct device_config *device,
                                unsigned track, const uint8_t *image)
{
    return relic_keep(log, device->address, track, image,
                      track_length(image, track_size_of(device)));
}

static void unpack_track(const struct device_config *device, const struct relic *relic,
                         uint8_t *image)
{
    memcpy(image, relic->data, relic->length);
    memset(image + relic->length, 0, track_size_of(device) - relic->length);
}

static void keep_what_is_overwritten(struct history *history, const struct device_config *device,
                                     const struct host_call *call, struct logged_call *entry)
{
    const struct device_host *host = &device->host;
    if (call->request == HOST_WRITE_TRACK && host->volume) {
        uint8_t image[TRACK_MOST_SIZE];
        struct error ignored;
        entry->medium = host->volume;
        if (volume_read_track(host->volume, call->track, image, &ignored))
            entry->data = keep_track(&history->log, device, call->track, image);
    } else if (call->request == HOST_MOVE_TAPE && !reads_tape(call) && host->tape &&
               tape_writable(host->tape)) {
        entry->medium = host->tape;
        entry->tape_from = call->position;
        entry->blob =
            tape_save_rest(host->tape, call->position, history->quota / TAPE_UNDO_DIVISOR);
    }
}

static void record_call(struct history *history, const struct device_config *device,
                        struct host_call *call)
{
    struct logbook *log = &history->log;
    struct logged_call entry = {.request = call->request, .device = device->address};
    keep_what_is_overwritten(history, device, call, &entry);
    host_perform(&device->host, call);
    entry.ok = call->ok;
    entry.tape_result = (uint8_t)call->result;
    entry.place = call->request == HOST_MOVE_TAPE ? call->position : call->track;
    if (call->request == HOST_NEXT_DECK)
        entry.blob = blob_retain(call->deck);
    else if (call->request == HOST_READ_TRACK && call->ok)
        entry.data = keep_track(log, device, call->track, call->image);
    else if ((call->request == HOST_MOVE_TAPE && reads_tape(call)) ||
             call->request == HOST_EXCHANGE)
        entry.data = relic_keep(log, device->address, call->position, call->block->data,
                                call->block->length);

    log->calls = memory_grow(log->calls, log->call_count, &log->call_capacity, sizeof *log->calls);
    log->calls[log->call_count++] = entry;
    log->next_call++;
    log->bytes += call_bytes(&entry);
}

static bool replay_call(struct logbook *log, const struct device_config *device,
                        struct host_call *call)
{
    size_t index = log->next_call - log->first_call;
    const struct logged_call *entry = index < log->call_count ? &log->calls[index] : NULL;
    if (!entry || entry->request != call->request || entry->device != device->address)
        return false;
    log->next_call++;
    call->ok = entry->ok;
    if (call->request == HOST_NEXT_DECK)
        call->deck = blob_retain(entry->blob);
    if (call->request == HOST_READ_TRACK && entry->data)
        unpack_track(device, entry->data, call->image);
    if (call->request == HOST_EXCHANGE && entry->data)
        buffer_add(call->block, entry->data->data, entry->data->length);
    if (call->request != HOST_MOVE_TAPE)
        return true;
    call->result = (enum tape_result)entry->tape_result;
    call->position = entry->place;
    if (reads_tape(call))
        buffer_truncate(call->block, 0);
    if (reads_tape(call) && entry->data)
        buffer_add(call->block, entry->data->data, entry->data->length);
    return true;
}

void history_host_call(void *context, const struct device_config *device, struct host_call *call)
{
    struct history *history = context;
    if (!history->in_past) {
        record_call(history, device, call);
    } else if (!replay_call(&history->log, device, call)) {
        history->astray = true;
        call->ok = false;
        call->deck = NULL;
        call->result = TAPE_FAILED;
    }
}

/* What the first write that is still to come will overwrite, or null. */
static const struct relic *overwritten_later(const struct logbook *log, const struct volume *volume,
                                             unsigned track)
{
    for (size_t i = log->next_call - log->first_call; i < log->call_count; i++) {
        const struct logged_call *entry = &log->calls[i];
        if (entry->request == HOST_WRITE_TRACK && entry->medium == volume && entry->place == track)
            return entry->data;
    }
    return NULL;
}

bool history_read_track(const struct history *history, const struct device_config *device,
                        unsigned track, uint8_t *image, struct error *error)
{
    struct volume *volume = device->host.volume;
    const struct relic *relic =
        history_in_past(history) ? overwritten_later(&history->log, volume, track) : NULL;
    if (!relic)
        return volume_read_track(volume, track, image, error);
    unpack_track(device, relic, image);
    return true;
}

/* Undoing. */

bool history_can_undo_calls(const struct history *history, struct error *error)
{
    const struct logbook *log = &history->log;
    for (size_t i = log->next_call - log->first_call; i < log->call_count; i++) {
        const struct logged_call *entry = &log->calls[i];
        if (entry->request == HOST_MOVE_TAPE && entry->medium && !entry->blob)
            return error_set(error, "a later write on tape %03X erased more than history can keep",
                             entry->device);
    }
    return true;
}

bool history_has_disk_writes(const struct history *history)
{
    for (size_t i = 0; history && i < history->log.call_count; i++)
        if (history->log.calls[i].request == HOST_WRITE_TRACK)
            return true;
    return false;
}

static bool is_about_decks(const struct logged_call *entry, uint16_t device)
{
    return entry->device == device && (entry->request == HOST_END_OF_FILE ||
                                       (entry->request == HOST_NEXT_DECK && entry->blob));
}

/* The deck that a reader had open just before a call, if the log reaches back so far. */
static struct blob *deck_open_at(const struct logbook *log, size_t index, uint16_t device)
{
    while (index-- > 0) {
        if (is_about_decks(&log->calls[index], device))
            return log->calls[index].blob;
    }
    return NULL;
}

/* A deck that the reader has in hand now, and later finished, is to be open at the host again. */
static void reopen_deck(const struct logbook *log, size_t index, const struct device_host *host)
{
    uint16_t device = log->calls[index].device;
    size_t now = log->next_call - log->first_call;
    for (size_t i = index; i > now; i--) {
        if (is_about_decks(&log->calls[i - 1], device))
            return;
    }
    struct blob *deck = deck_open_at(log, now, device);
    if (!deck)
        return;
    host->unread_deck(host->context, deck);
    blob_release(host->next_deck(host->context));
}

static void undo_call(const struct logbook *log, size_t index, const struct device_config *device)
{
    const struct logged_call *entry = &log->calls[index];
    const struct device_host *host = &device->host;
    if (entry->request == HOST_WRITE_TRACK && entry->ok && entry->data &&
        entry->medium == host->volume) {
        uint8_t image[TRACK_MOST_SIZE];
        struct error ignored; /* the volume keeps the fault for the log */
        unpack_track(device, entry->data, image);
        volume_write_blocks(host->volume, (unsigned)entry->place, image, device->first_cylinder,
                            device->cylinders, &ignored);
    } else if (entry->request == HOST_MOVE_TAPE && entry->blob && entry->medium == host->tape) {
        tape_restore_rest(host->tape, entry->tape_from, entry->blob);
    } else if (entry->request == HOST_NEXT_DECK && entry->blob && host->unread_deck) {
        host->unread_deck(host->context, entry->blob);
    } else if (entry->request == HOST_END_OF_FILE && host->unread_deck && host->next_deck) {
        reopen_deck(log, index, host);
    } else if (entry->request == HOST_EXCHANGE && host->exchange) {
        /* The other machine cannot be turned back, so it sees a reset. */
        struct buffer answer = {0};
        host->exchange(host->context, ADAPTER_FORGET, NULL, 0, &answer);
        buffer_free(&answer);
    }
}

void history_undo_calls(struct history *history)
{
    const struct logbook *log = &history->log;
    for (size_t end = log->call_count; end > log->next_call - log->first_call; end--) {
        const struct device_config *device =
            machine_device(history->machine, log->calls[end - 1].device);
        if (device)
            undo_call(log, end - 1, device);
    }
}
