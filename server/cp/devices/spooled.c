/* What stands behind a reader, punch or printer: the user's spool or, with none, host files. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/cards.h"
#include "server/cp/devices/unit.h"
#include "server/site/folder.h"

enum spool_queue spooled_queue(const struct unit *unit)
{
    enum device_class class = unit->config.type->class;
    if (class == DEVICE_READER)
        return SPOOL_READER;
    return class == DEVICE_PUNCH ? SPOOL_PUNCH : SPOOL_PRINTER;
}

/* Readers. */

void spooled_push_deck(struct unit *unit, struct blob *deck)
{
    blob_list_add(&unit->spooling.ahead, deck);
}

/* A damaged deck stays claimed, and so is passed over. One that does not fit in memory waits. */
static struct blob *deck_from_spool(struct unit *unit, struct spool *spool)
{
    struct spooling *spooling = &unit->spooling;
    while ((spooling->reading = spool_claim(spool, unit->user, spooling->class, 0, unit))) {
        struct error error;
        struct blob *deck = spool_read(spool, unit->user, spooling->reading, &error);
        if (deck)
            return deck;
        bool lacks_memory = errno == ENOMEM;
        site_tell(unit->site, unit->user, "? READER %03X: %s", unit->config.address, error.message);
        if (lacks_memory)
            break;
    }
    spooling->reading = 0;
    /* With no end of file, kept decks would go round for ever. They wait for a CLOSE. */
    if (!(spooling->keeps && unit->config.no_end_of_file))
        spool_unclaim(spool, unit->user, unit);
    return NULL;
}

static struct blob *next_deck(void *context)
{
    struct unit *unit = context;
    struct spooling *spooling = &unit->spooling;
    struct spool *spool = site_spool(unit->site);
    spooled_restart_deck(unit);
    if (spooling->ahead.count > 0)
        spooling->deck = spooling->ahead.items[--spooling->ahead.count];
    else if (spool)
        spooling->deck = deck_from_spool(unit, spool);
    return blob_retain(spooling->deck);
}

const struct blob *devices_open_deck(struct devices *devices, uint16_t address)
{
    const struct unit *unit = devices_unit(devices, address);
    return unit && unit->config.type && unit->config.type->class == DEVICE_READER
               ? unit->spooling.deck
               : NULL;
}

uint32_t devices_next_spool_file(struct devices *devices, uint16_t address)
{
    const struct unit *unit = devices_unit(devices, address);
    if (!unit || !unit->config.type || unit->config.type->class != DEVICE_READER)
        return 0;
    struct spool *spool = site_spool(unit->site);
    if (unit->spooling.reading || !spool)
        return unit->spooling.reading;
    return spool_claim(spool, unit->user, unit->spooling.class, 0, NULL);
}

void spooled_restart_deck(struct unit *unit)
{
    struct spooling *spooling = &unit->spooling;
    if (spooling->reading) {
        spool_unclaim(site_spool(unit->site), unit->user, unit);
        blob_release(spooling->deck);
    } else if (spooling->deck) {
        spooled_push_deck(unit, spooling->deck);
    }
    spooling->deck = NULL;
    spooling->reading = 0;
}

static void finish_deck(void *context)
{
    struct unit *unit = context;
    struct spooling *spooling = &unit->spooling;
    /* Kept decks that are read as one stay claimed until all are, or the first would never end. */
    bool reads_on = spooling->continuous || unit->config.no_end_of_file;
    if (spooling->keeps && !(reads_on && spooling->reading)) {
        spooled_restart_deck(unit);
        return;
    }
    if (spooling->reading && !spooling->keeps) {
        trail_note_deck(unit->trail);
        (void)spool_remove(site_spool(unit->site), unit->user, spooling->reading);
    }
    blob_release(spooling->deck);
    spooling->deck = NULL;
    spooling->reading = 0;
}

static void unread_deck(void *context, struct blob *deck)
{
    struct unit *unit = context;
    if (deck == unit->spooling.deck)
        spooled_restart_deck(unit);
    else if (!unit->spooling.keeps)
        spooled_push_deck(unit, blob_retain(deck));
}

static bool has_deck(const struct unit *unit)
{
    struct spool *spool = site_spool(unit->site);
    return unit->spooling.ahead.count > 0 ||
           (spool && spool_claim(spool, unit->user, unit->spooling.class, 0, NULL));
}

static bool deck_waits(void *context)
{
    const struct unit *unit = context;
    return unit->spooling.deck || has_deck(unit);
}

bool devices_deck_arrived(struct devices *devices)
{
    bool readied = false;
    for (size_t i = 0; i < devices->count; i++) {
        const struct unit *unit = devices->units[i];
        struct input ready = {.kind = INPUT_READY, .device = unit->config.address};
        if (unit->config.type->class == DEVICE_READER && !unit->spooling.deck && has_deck(unit))
            readied |= machine_input(devices->machine, &ready);
    }
    return readied;
}

/* Punches and printers. */

static bool open_host_file(struct spooling *spooling, int flags, struct error *error)
{
    spooling->descriptor =
        open(spooling->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | flags, DEFFILEMODE);
    return spooling->descriptor >= 0 ||
           error_set(error, "cannot write %s: %s", spooling->path, strerror(errno));
}

bool spooled_open_file(struct unit *unit, const char *path, bool keep, struct error *error)
{
    unit->spooling.path = memory_string(path);
    return open_host_file(&unit->spooling, keep ? 0 : O_TRUNC, error);
}

static bool write_lines(const struct unit *unit, const struct buffer *bytes)
{
    if (!unit->spooling.as_text || !(unit->given.options & FILE_CRLF))
        return file_write_all(unit->spooling.descriptor, bytes->data, bytes->length);
    struct buffer text = {0};
    for (size_t i = 0; i < bytes->length; i++) {
        if (bytes->data[i] == '\n')
            buffer_add_byte(&text, '\r');
        buffer_add_byte(&text, bytes->data[i]);
    }
    bool written = file_write_all(unit->spooling.descriptor, text.data, text.length);
    buffer_free(&text);
    return written;
}

static bool write_socket(struct unit *unit, const struct buffer *bytes, struct error *error)
{
    struct spooling *spooling = &unit->spooling;
    if (spooling->descriptor >= 0 && write_lines(unit, bytes))
        return true;
    if (spooling->descriptor >= 0)
        close(spooling->descriptor);
    spooling->descriptor = -1;
    return error_set(error, "nobody reads its socket; connect to %s", unit->given.files[0]);
}

static bool write_host_file(struct unit *unit, const struct buffer *bytes, struct error *error)
{
    struct spooling *spooling = &unit->spooling;
    if (unit->given.options & FILE_SOCKET)
        return write_socket(unit, bytes, error);
    if (!spooling->path)
        spooling->path =
            path_format("espion-%03X.%s", unit->config.address, spooling->as_text ? "txt" : "deck");
    if (spooling->descriptor < 0 && !open_host_file(spooling, 0, error))
        return false;
    return write_lines(unit, bytes) ||
           error_set(error, "cannot write %s: %s", spooling->path, strerror(errno));
}

bool spooled_put(struct unit *unit, const struct buffer *bytes, struct error *error)
{
    struct spool *spool = site_spool(unit->site);
    struct buffer *output = &unit->spooling.output;
    if (bytes->length == 0)
        return true;
    if (!spool)
        return write_host_file(unit, bytes, error);
    if (!spool_reserve(spool, unit->user, bytes->length, output->length == 0, error))
        return false;
    buffer_add(output, bytes->data, bytes->length);
    return true;
}

/* Tells the user once for a run of failures. */
static bool report(struct unit *unit, bool done, const struct error *error)
{
    if (!done && !unit->spooling.complained)
        site_tell(unit->site, unit->user, "? %s %03X: %s", spool_queue_name(spooled_queue(unit)),
                  unit->config.address, error->message);
    unit->spooling.complained = !done;
    return done;
}

static void punch_card(const struct unit *unit, const uint8_t *data, size_t length,
                       struct buffer *out)
{
    uint8_t card[CARD_SIZE];
    memset(card, EBCDIC_BLANK, sizeof card);
    if (length > 0)
        memcpy(card, data, length < sizeof card ? length : sizeof card);
    if (unit->spooling.as_text)
        cards_to_text(card, sizeof card, site_codepage(unit->site), out);
    else
        buffer_add(out, card, sizeof card);
}

static bool take_output(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    struct unit *unit = context;
    struct buffer bytes = {0};
    struct error error;
    if (spooled_queue(unit) == SPOOL_PRINTER)
        printer_to_text(command, data, length, site_codepage(unit->site), &bytes);
    else
        punch_card(unit, data, length, &bytes);
    bool taken = spooled_put(unit, &bytes, &error);
    buffer_free(&bytes);
    return report(unit, taken, &error);
}

bool devices_print(struct devices *devices, uint16_t address, const char *line, struct error *error)
{
    struct unit *unit = devices_unit(devices, address);
    if (!unit || unit->config.type->class != DEVICE_PRINTER)
        return error_set(error, "there is no printer at %03X; DEFINE PRINTER %03X makes one",
                         address, address);
    struct buffer text = {0};
    text_add_harmless(&text, line);
    buffer_add_byte(&text, '\n');
    bool printed = spooled_put(unit, &text, error);
    buffer_free(&text);
    return printed;
}

static void add_copies(const struct unit *unit, const struct spool_file *file)
{
    const struct spooling *spooling = &unit->spooling;
    struct error error;
    unsigned made = spool_add_copies(site_spool(unit->site), file, spooling->output.data,
                                     spooling->more_copies, &error);
    if (made < spooling->more_copies)
        site_tell(unit->site, unit->user, "? %03X MADE ONLY %u OF ITS COPIES: %s",
                  unit->config.address, made + 1, error.message);
}

struct spool_file spooled_heading(const struct unit *unit)
{
    const struct spooling *spooling = &unit->spooling;
    struct spool_file file = {.queue = spooled_queue(unit), .class = spooling->class};
    if (spooling->to[0] && file.queue == SPOOL_PUNCH)
        file.queue = SPOOL_READER;
    memcpy(file.owner, spooling->to[0] ? spooling->to : unit->user, sizeof file.owner);
    memcpy(file.origin, unit->user, sizeof file.origin);
    return file;
}

bool spooled_close_output(struct unit *unit, const char *name, uint32_t *id, struct error *error)
{
    struct spooling *spooling = &unit->spooling;
    struct spool_file file = spooled_heading(unit);
    *id = 0;
    if (spooling->output.length == 0)
        return true;
    spool_name(&file, name && *name ? name : unit->kind == UNIT_CONSOLE ? "CONSOLE" : "");
    trail_note_closing(unit->trail, spooling->serial);
    if (!spool_commit(site_spool(unit->site), &file, spooling->output.data, spooling->output.length,
                      error))
        return false;
    trail_note_closed(unit->trail, spooling->serial);
    spooling->serial = 0;
    if (!spooling->to[0]) /* as under VM/370, a file that is sent is not multiplied */
        add_copies(unit, &file);
    buffer_free(&spooling->output);
    spooling->unclosable = 0;
    *id = file.id;
    return true;
}

void spooled_discard_output(struct unit *unit)
{
    struct buffer *output = &unit->spooling.output;
    if (output->length > 0)
        spool_unreserve(site_spool(unit->site), unit->user, output->length);
    buffer_free(output);
}

static void guest_closes_output(void *context)
{
    struct unit *unit = context;
    struct error error;
    uint32_t id;
    if (!unit->spooling.continuous)
        (void)report(unit, spooled_close_output(unit, NULL, &id, &error), &error);
}

/* Both. */

void spooled_close_reader(struct devices *devices, struct unit *unit, bool keep)
{
    struct spool *spool = site_spool(unit->site);
    struct input discard = {
        .kind = INPUT_DEVICE, .device = unit->config.address, .value = READER_DISCARD};
    if (machine_hopper(devices->machine, unit->config.address) != HOPPER_EMPTY)
        (void)machine_input(devices->machine, &discard);
    if (spool && unit->spooling.lent && !keep && !unit->spooling.keeps) {
        trail_note_deck(unit->trail);
        (void)spool_remove(spool, unit->user, unit->spooling.lent);
    }
    if (unit->spooling.lent)
        unit->spooling.taken_back = unit->spooling.lent;
    unit->spooling.lent = 0;
    if (keep)
        spooled_restart_deck(unit);
    else
        finish_deck(unit);
    if (spool)
        spool_unclaim(spool, unit->user, unit);
}

void spooled_end_spent_deck(struct devices *devices, struct unit *unit)
{
    if (machine_hopper(devices->machine, unit->config.address) == HOPPER_SPENT)
        finish_deck(unit);
}

bool devices_close(struct devices *devices, uint16_t address, const char *name, struct error *error)
{
    struct unit *unit = devices_unit(devices, address);
    uint32_t id;
    if (!unit || unit->kind != UNIT_SPOOLED)
        return error_set(error,
                         "there is no reader, punch or printer at %03X; QUERY VIRTUAL "
                         "lists the devices",
                         address);
    if (spooled_queue(unit) != SPOOL_READER)
        return unit->spooling.continuous || spooled_close_output(unit, name, &id, error);
    spooled_close_reader(devices, unit, false);
    return true;
}

void spooled_prepare(struct unit *unit)
{
    bool reader = spooled_queue(unit) == SPOOL_READER;
    unit->spooling.descriptor = -1;
    if (unit->kind == UNIT_CONSOLE) {
        unit->spooling.class = CONSOLE_CLASS;
        return;
    }
    unit->spooling.class = reader ? SPOOL_ANY_CLASS : 'A';
    unit->spooling.as_text = spooled_queue(unit) == SPOOL_PRINTER;
    unit->config.host = (struct device_host){
        .context = unit,
        .output = reader ? NULL : take_output,
        .next_deck = reader ? next_deck : NULL,
        .deck_waits = reader ? deck_waits : NULL,
        .unread_deck = reader ? unread_deck : NULL,
        .end_of_file = reader ? finish_deck : guest_closes_output,
    };
}

void spooled_options_state(struct unit *unit, struct state *state)
{
    struct spooling *spooling = &unit->spooling;
    if (state->version < 2)
        return;
    STATE_FIELD(state, spooling->more_copies, 1);
    STATE_FIELD(state, spooling->recording, 1);
    STATE_FIELD(state, spooling->silent, 1);
    STATE_FIELD(state, unit->config.no_end_of_file, 1);
    state_require(state, spooling->more_copies < MOST_COPIES);
}

/* What is not in the spool yet goes there. */
static void save_leftovers(struct unit *unit, struct spool *spool)
{
    struct error error;
    uint32_t id;
    bool saved = spooled_close_output(unit, NULL, &id, &error);
    for (size_t i = unit->spooling.ahead.count; i-- > 0;) {
        const struct blob *deck = unit->spooling.ahead.items[i];
        struct spool_file file = {.queue = SPOOL_READER, .class = unit->spooling.class};
        memcpy(file.owner, unit->user, sizeof file.owner);
        memcpy(file.origin, unit->user, sizeof file.origin);
        saved &= spool_add(spool, &file, deck->data, deck->length, &error);
    }
    if (saved)
        return;
    site_log(unit->site, "%s LOST THE OPEN FILE OF %03X: %s", unit->user, unit->config.address,
             error.message);
    site_tell(unit->site, unit->user, "? THE OPEN FILE OF %03X IS LOST: %s", unit->config.address,
              error.message);
}

void spooled_finish(struct unit *unit, bool may_block)
{
    struct spooling *spooling = &unit->spooling;
    struct spool *spool = site_spool(unit->site);
    spooled_restart_deck(unit);
    if (spool && may_block)
        save_leftovers(unit, spool);
    if (spool && spooled_queue(unit) == SPOOL_READER)
        spool_unclaim(spool, unit->user, unit);
    spooled_discard_output(unit);
    blob_list_free(&spooling->ahead);
    if (spooling->descriptor >= 0)
        close(spooling->descriptor);
    memory_free(spooling->path);
}
