/* Opening the host files that a specification names, and changing them while the machine runs. */
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/cards.h"
#include "emu/media/text.h"
#include "server/cp/devices/unit.h"
#include "server/site/folder.h"

enum {
    MOST_DECK_BYTES = 256 << 20,
};

/* Decks. */

static void add_first_columns(const char *line, struct buffer *out)
{
    size_t column = 0;
    for (struct reader in = reader_over_text(line); in.left && column < CARD_COLUMNS;) {
        uint32_t character = reader_utf8(&in);
        column += character == '\t' ? TEXT_TAB_WIDTH - column % TEXT_TAB_WIDTH : 1;
        buffer_add_utf8(out, character);
    }
    buffer_add_byte(out, '\n');
}

static bool truncate_lines(const void *bytes, size_t length, struct buffer *out,
                           struct error *error)
{
    struct buffer text = {0};
    struct buffer line = {0};
    bool sound = text_decode(bytes, length, &text, error);
    struct reader lines = reader_over(text.data, text.length);
    while (sound && text_next_line(&lines, &line))
        add_first_columns(buffer_text(&line), out);
    buffer_free(&line);
    buffer_free(&text);
    return sound;
}

struct blob *deck_decode(const void *bytes, size_t length, unsigned options,
                         const struct codepage *codepage, struct error *error)
{
    enum cards_format format = options & FILE_EBCDIC ? CARDS_EBCDIC : CARDS_TEXT;
    if (!(options & (FILE_EBCDIC | FILE_TEXT)))
        format = cards_detect(bytes, length);
    if (!(options & (format == CARDS_TEXT ? FILE_TRUNCATE : FILE_PAD)))
        return cards_decode(bytes, length, format, codepage, error);

    struct buffer fitted = {0};
    struct blob *deck = NULL;
    if (format == CARDS_EBCDIC) {
        buffer_add(&fitted, bytes, length);
        buffer_fill(&fitted, 0, (CARD_COLUMNS - length % CARD_COLUMNS) % CARD_COLUMNS);
    }
    if (format == CARDS_EBCDIC || truncate_lines(bytes, length, &fitted, error))
        deck = cards_decode(buffer_text(&fitted), fitted.length, format, codepage, error);
    buffer_free(&fitted);
    return deck;
}

static struct blob *read_deck(const struct site *site, const char *path, unsigned options,
                              struct error *error)
{
    struct buffer raw = {0};
    struct blob *deck = NULL;
    if (file_read(path, MOST_DECK_BYTES, &raw, error)) {
        deck = deck_decode(buffer_text(&raw), raw.length, options, site_codepage(site), error);
        if (!deck)
            error_prefix(error, "%s", path);
    }
    buffer_free(&raw);
    return deck;
}

static void add_to_list(struct blob_list *decks, struct blob *deck)
{
    decks->items = memory_grow(decks->items, decks->count, &decks->capacity, sizeof *decks->items);
    decks->items[decks->count++] = deck;
}

static void join_decks(struct blob_list *decks)
{
    struct buffer cards = {0};
    for (size_t i = 0; i < decks->count; i++)
        buffer_add(&cards, decks->items[i]->data, decks->items[i]->length);
    blob_list_free(decks);
    add_to_list(decks, blob_new(buffer_text(&cards), cards.length));
    buffer_free(&cards);
}

/* All of them, in their order, or none. */
static bool read_decks(const struct site *site, const struct specification *specification,
                       struct blob_list *decks, struct error *error)
{
    size_t count = specification->options & FILE_SOCKET ? 0 : specification->file_count;
    for (size_t i = 0; i < count; i++) {
        struct blob *deck = read_deck(site, specification->files[i], specification->options, error);
        if (!deck) {
            blob_list_free(decks);
            return false;
        }
        add_to_list(decks, deck);
    }
    if (specification->options & FILE_JOIN && count > 1)
        join_decks(decks);
    return true;
}

static void put_behind(struct unit *unit, struct blob *deck)
{
    struct blob_list *ahead = &unit->spooling.ahead; /* whose last is read first */
    add_to_list(ahead, deck);
    memmove(ahead->items + 1, ahead->items, (ahead->count - 1) * sizeof *ahead->items);
    ahead->items[0] = deck;
}

static void load_hopper(struct unit *unit, struct blob_list *decks)
{
    for (size_t i = 0; i < decks->count; i++)
        put_behind(unit, blob_retain(decks->items[i]));
    blob_list_free(decks);
}

/* Only a reader that had run empty turns ready. */
static void announce_cards(struct devices *devices, const struct unit *unit)
{
    if (!unit->spooling.deck && unit->spooling.ahead.count > 0)
        (void)machine_input(devices->machine,
                            &(struct input){INPUT_READY, .device = unit->config.address});
}

void devices_add_deck(struct devices *devices, uint16_t address, struct blob *deck)
{
    struct unit *unit = devices_unit(devices, address);
    put_behind(unit, deck);
    announce_cards(devices, unit);
}

/* Opening a unit. */

static bool open_reader(struct unit *unit, const struct specification *specification,
                        struct error *error)
{
    struct blob_list decks = {0};
    if (!read_decks(unit->site, specification, &decks, error))
        return false;
    load_hopper(unit, &decks);
    return true;
}

static bool open_output(struct unit *unit, const struct specification *specification,
                        struct error *error)
{
    unit->spooling.as_text |= (specification->options & FILE_TEXT) != 0;
    return !specification->file_count || specification->options & FILE_SOCKET ||
           spooled_open_file(unit, specification->files[0], specification->options & FILE_APPEND,
                             error);
}

struct medium *specification_open_disk(const struct specification *specification, struct site *site,
                                       struct error *error)
{
    struct volumes *volumes = site_volumes(site);
    const char *file = specification->files[0];
    bool layered = specification->options & (FILE_OVERLAY | FILE_SCRATCH);
    bool writable = !(specification->options & FILE_READ_ONLY);
    struct medium_request request = {.path = file, .writable = writable && !layered};
    request.drive = device_type_geometry(specification->type);
    request.shadows = request.key = specification->shadow_files;
    struct medium *medium = medium_open(volumes, &request, error);
    if (medium && layered) {
        char *beside = path_format("%s.overlay", file);
        struct medium_request layer = {.path = specification->overlay_file, .base = medium};
        if (!layer.path && specification->options & FILE_OVERLAY)
            layer.path = beside;
        medium = medium_open(volumes, &layer, error);
        medium_release(layer.base, true);
        memory_free(beside);
    }
    return medium;
}

static bool open_disk(struct unit *unit, const struct specification *specification,
                      struct error *error)
{
    unit->link.mode = specification->options & FILE_READ_ONLY ? LINK_RR : LINK_MW;
    unit->config.first_cylinder = specification->first_block;
    unit->config.cylinders = specification->blocks;
    return disk_use(unit, specification_open_disk(specification, unit->site, error), error);
}

static bool open_tape(struct unit *unit, const struct specification *specification,
                      struct error *error)
{
    if (!specification->file_count)
        return true;
    if (!drive_use(unit, specification->files[0], !(specification->options & FILE_READ_ONLY),
                   error))
        return false;
    if (specification->tape_size && !unit->config.read_only)
        tape_set_capacity(unit->config.host.tape, specification->tape_size);
    return true;
}

static bool open_files(struct unit *unit, const struct specification *specification,
                       struct error *error)
{
    switch (unit->kind) {
    case UNIT_SPOOLED:
        return specification->type->class == DEVICE_READER
                   ? open_reader(unit, specification, error)
                   : open_output(unit, specification, error);
    case UNIT_FILE:
        return open_disk(unit, specification, error);
    case UNIT_TEMPORARY:
        return disk_open_temporary(unit, 0, error);
    case UNIT_TAPE:
        return open_tape(unit, specification, error);
    default:
        return true;
    }
}

static struct unit *open_unit(const struct devices *devices,
                              const struct specification *specification, struct error *error)
{
    enum unit_kind kind = unit_kind_of(specification->type);
    if (kind == UNIT_TEMPORARY && specification->file_count)
        kind = UNIT_FILE;
    struct unit *unit = unit_create(devices->site, devices->user, kind, specification->address,
                                    specification->type);
    unit->given = specification_copy(specification);
    unit->config.no_end_of_file = specification->options & FILE_INTERVENTION;
    unit->config.carriage_tape = specification->carriage_tape;
    unit->config.announces_decks = specification->options & FILE_SOCKET;
    if (open_files(unit, specification, error))
        return unit;
    unit_destroy(unit, true);
    return NULL;
}

bool devices_add_specification(struct devices *devices, const struct specification *specification,
                               struct error *error)
{
    struct unit *unit = devices_unit(devices, specification->address);
    if (unit && unit->config.type == specification->type &&
        specification->type->class == DEVICE_READER) {
        for (size_t i = 0; i < specification->file_count; i++)
            specification_add_file(&unit->given, specification->files[i]);
        return open_reader(unit, specification, error);
    }
    return devices_vacant(devices, specification->address, error) &&
           devices_adopt(devices, open_unit(devices, specification, error), error);
}

/* Changing its files. */

static void remember(struct unit *unit, const struct specification *specification)
{
    specification_free(&unit->given);
    unit->given = specification_copy(specification);
}

static bool change_decks(struct devices *devices, struct unit *unit,
                         const struct specification *specification, struct error *error)
{
    struct blob_list decks = {0};
    if (!read_decks(unit->site, specification, &decks, error))
        return false;
    if (!(specification->options & FILE_APPEND)) {
        spooled_close_reader(devices, unit, false);
        blob_list_free(&unit->spooling.ahead);
    }
    remember(unit, specification);
    unit->config.no_end_of_file = specification->options & FILE_INTERVENTION;
    (void)machine_reconfigure(devices->machine, &unit->config);
    load_hopper(unit, &decks);
    announce_cards(devices, unit);
    return true;
}

/* The unit stays, and with it the paper's position. */
static bool change_output(struct devices *devices, struct unit *unit,
                          const struct specification *specification, struct error *error)
{
    const struct carriage_tape *tape = &specification->carriage_tape;
    if (tape->lines && memcmp(tape, &unit->config.carriage_tape, sizeof *tape) != 0)
        return error_set(error,
                         "a printer keeps its carriage tape; leave out lpp=, fcb= and cctape=");
    struct unit *opened = open_unit(devices, specification, error);
    if (!opened)
        return false;
    struct spooling old = unit->spooling;
    unit->spooling.path = opened->spooling.path;
    unit->spooling.descriptor = opened->spooling.descriptor;
    unit->spooling.as_text = opened->spooling.as_text;
    opened->spooling.path = old.path;
    opened->spooling.descriptor = old.descriptor;
    unit_destroy(opened, true);
    remember(unit, specification);
    if (old.complained) /* the guest has seen it fail, and waits */
        (void)machine_input(devices->machine,
                            &(struct input){INPUT_READY, .device = unit->config.address});
    return true;
}

static bool has_same_file(const struct unit *unit, const struct specification *specification)
{
    if (!unit->medium || !unit->given.file_count || !specification->file_count)
        return false;
    char *mounted = file_real_path(unit->given.files[0]);
    char *wanted = file_real_path(specification->files[0]);
    bool same = mounted && wanted && strcmp(mounted, wanted) == 0;
    memory_free(wanted);
    memory_free(mounted);
    return same;
}

static bool change_reel(struct devices *devices, const struct specification *specification,
                        struct error *error)
{
    struct unit *unit = open_unit(devices, specification, error);
    if (unit)
        unit_destroy(devices_change_tape(devices, unit), true);
    return unit != NULL;
}

/* An image has one writer, so one that is to be mounted again comes off first. */
static bool change_tape(struct devices *devices, const struct unit *unit,
                        const struct specification *specification, struct error *error)
{
    struct specification empty = {.address = specification->address, .type = specification->type};
    return (!has_same_file(unit, specification) || change_reel(devices, &empty, error)) &&
           change_reel(devices, specification, error);
}

static bool change_pack(struct devices *devices, const struct unit *unit,
                        const struct specification *specification, struct error *error)
{
    uint16_t address = specification->address;
    if (!specification->file_count)
        return error_set(error, "a disk needs an image; DETACH %03X removes the drive", address);
    if (has_same_file(unit, specification))
        return error_set(error, "that image is on %03X already; name another", address);
    struct unit *opened = open_unit(devices, specification, error);
    if (!opened)
        return false;
    unit_destroy(devices_take(devices, address), true);
    if (!devices_adopt(devices, opened, error))
        return false;
    (void)machine_input(devices->machine, &(struct input){INPUT_READY, .device = address});
    return true;
}

bool devices_change_files(struct devices *devices, const struct specification *specification,
                          struct error *error)
{
    struct unit *unit = devices_unit(devices, specification->address);
    switch (unit->config.type->class) {
    case DEVICE_READER:
        return change_decks(devices, unit, specification, error);
    case DEVICE_PUNCH:
    case DEVICE_PRINTER:
        return change_output(devices, unit, specification, error);
    case DEVICE_TAPE:
        return change_tape(devices, unit, specification, error);
    case DEVICE_DISK:
        return change_pack(devices, unit, specification, error);
    default:
        return error_set(error, "a %s has no file; name a tape, disk, reader, punch or printer",
                         unit->config.type->name);
    }
}
