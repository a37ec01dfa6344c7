/* Saving a set of devices with its machine, and making it again; see docs/formats/devices.md. */
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/devices/cable.h"
#include "server/cp/devices/unit.h"
#include "server/site/systems.h"

#define NO_MORE_TRACKS UINT32_MAX

enum {
    TYPE_NAME_CAPACITY = 16,
};

struct restoring {
    struct devices *devices;
    const struct devices *base;
    struct state *state;
    struct buffer *notes;
};

static bool damaged(struct error *error)
{
    return error_set(error, "its list of devices is damaged");
}

void unit_name_state(struct state *state, char name[NAME_CAPACITY])
{
    char checked[NAME_CAPACITY];
    state_text(state, name, NAME_CAPACITY);
    state_require(state, !name[0] || name_take(name, checked));
}

static void spooling_state(struct state *state, struct unit *unit)
{
    struct spooling *spooling = &unit->spooling;
    STATE_FIELD(state, spooling->class, 1);
    unit_name_state(state, spooling->to);
    STATE_FIELD(state, spooling->keeps, 1);
    STATE_FIELD(state, spooling->continuous, 1);
    STATE_FIELD(state, spooling->reading, 4);
    if (state->version < 2)
        state_buffer(state, &spooling->output);
    state_blob(state, &spooling->deck);
    uint64_t count = state_integer(state, spooling->ahead.count, 4);
    for (size_t i = 0; i < count && state_sound(state); i++) {
        struct blob *deck = state->loading ? NULL : spooling->ahead.items[i];
        state_blob(state, &deck);
        state_require(state, deck != NULL);
        if (state->loading && deck)
            spooled_push_deck(unit, deck);
    }
    spooled_options_state(unit, state);
    unit->config.continuous = spooling->continuous;
}

static bool has_spooling(const struct unit *unit, const struct state *state)
{
    return unit->kind == UNIT_SPOOLED || (unit->kind == UNIT_CONSOLE && state->version >= 2);
}

static void medium_state(struct state *state, struct unit *unit)
{
    unit_name_state(state, unit->name);
    unit_name_state(state, unit->owner);
    STATE_FIELD(state, unit->owner_address, 2);
    STATE_FIELD(state, unit->config.first_cylinder, state->version >= 2 ? 4 : 2);
    STATE_FIELD(state, unit->config.cylinders, state->version >= 2 ? 4 : 2);
    STATE_FIELD(state, unit->view, 1);
    /* Other threads read a granted link, so saving must not store into it. */
    uint64_t mode = state_integer(state, unit->link.mode, 1);
    bool writes = state_integer(state, unit->link.writes, 1);
    if (state->loading && state_require(state, mode <= LINK_MW)) {
        unit->link.mode = (enum link_mode)mode;
        unit->link.writes = writes;
    }
    if (state->version >= 2)
        state_text(state, unit->password, sizeof unit->password);
}

void devices_leave_trail(struct devices *devices, struct trail *trail)
{
    devices->trail = trail_retain(trail);
}

void devices_save(struct devices *devices, struct state *state)
{
    state_integer(state, devices->holds_systems, 1);
    state_integer(state, devices->count, 2);
    for (size_t i = 0; i < devices->count; i++) {
        struct unit *unit = devices->units[i];
        char type[TYPE_NAME_CAPACITY] = "";
        (void)snprintf(type, sizeof type, "%s", unit->config.type->name);
        state_integer(state, unit->kind, 1);
        state_integer(state, unit->config.address, 2);
        state_text(state, type, sizeof type);
        if (has_spooling(unit, state))
            spooling_state(state, unit);
        else if (unit->kind > UNIT_SPOOLED)
            medium_state(state, unit);
        else if (unit->config.type->class == DEVICE_ADAPTER)
            cable_state(unit, state);
    }
}

/* The deck may have been purged since, and its number given to another. */
static void claim_deck(struct unit *unit, struct spool *spool)
{
    struct spooling *spooling = &unit->spooling;
    struct error gone;
    struct blob *deck = spool_read(spool, unit->user, spooling->reading, &gone);
    bool same = deck && spooling->deck && deck->length == spooling->deck->length &&
                memcmp(deck->data, spooling->deck->data, deck->length) == 0;
    spooling->reading =
        same ? spool_claim(spool, unit->user, SPOOL_ANY_CLASS, spooling->reading, unit) : 0;
    blob_release(deck);
}

static bool restore_spooled(struct state *state, struct unit *unit, struct error *error)
{
    struct spool *spool = site_spool(unit->site);
    struct spooling *spooling = &unit->spooling;
    spooling_state(state, unit);
    bool reader = spooled_queue(unit) == SPOOL_READER;
    if (!state_require(state, reader ? spooling->output.length == 0
                                     : !spooling->deck && spooling->ahead.count == 0)) {
        buffer_free(&spooling->output);
        blob_list_free(&spooling->ahead);
        return damaged(error);
    }
    if (spooling->output.length > 0)
        spool_reserve_anyway(spool, unit->user, spooling->output.length);
    if (spooling->reading)
        claim_deck(unit, spool);
    return true;
}

bool disk_restore_track(const struct unit *unit, uint64_t track, const uint8_t *bytes,
                        size_t length, struct error *error)
{
    struct volume *volume = unit->config.host.volume;
    const struct disk_geometry *geometry = volume_geometry(volume);
    uint8_t image[TRACK_MOST_SIZE] = {0};
    if (!bytes || track >= volume_tracks(volume) || length > geometry->track_size)
        return damaged(error);
    memcpy(image, bytes, length);
    return volume_write_track(volume, (unsigned)track, image, error);
}

/* Version 1 has them here. */
static bool restore_tracks(struct state *state, const struct unit *unit, struct error *error)
{
    for (uint64_t track; (track = state_integer(state, 0, 4)) != NO_MORE_TRACKS;) {
        size_t length = state_integer(state, 0, 2);
        if (!disk_restore_track(unit, track, reader_take(&state->in, length), length, error))
            return false;
    }
    return true;
}

static void let_go(struct unit *unit)
{
    if (unit->medium)
        medium_unlink(unit->medium, &unit->link);
    medium_release(unit->medium, true);
    unit->medium = NULL;
}

static bool is_in_set(const struct unit *view, const struct devices *devices)
{
    for (size_t i = 0; devices && i < devices->count; i++) {
        const struct unit *disk = devices->units[i];
        if (disk->kind == view->kind && strcmp(disk->name, view->name) == 0 &&
            strcmp(disk->owner, view->owner) == 0 &&
            disk->config.first_cylinder == view->config.first_cylinder &&
            disk->config.cylinders == view->config.cylinders)
            return true;
    }
    return false;
}

static bool is_allowed(const struct restoring *restoring, struct unit *unit, struct error *why)
{
    if (!unit->view)
        return unit_permitted(unit, restoring->devices, restoring->state->version < 2, why);
    unit->link.writes = false;
    return is_in_set(unit, restoring->base) || error_set(why, "the OBJET no longer has that disk");
}

/* If it comes back read-only, or not at all, `why` tells the reason. */
static bool reopen_disk(struct unit *unit, struct error *why)
{
    struct error same;
    if (!disk_volume_exists(unit)) {
        site_log(unit->site, "VOLUME %s HAS VANISHED", unit->name);
        return error_set(why, "volume %s has vanished; ask the operator for a backup", unit->name);
    }
    struct error refusal;
    bool wanted_writes = unit->link.writes;
    if (disk_open(unit, &refusal)) {
        if (wanted_writes && !unit->link.writes)
            error_format(why, "its image cannot be written");
        return true;
    }
    *why = refusal;
    let_go(unit);
    unit->link.mode = LINK_RR;
    unit->link.writes = false;
    return wanted_writes && disk_open(unit, &same);
}

/* The machine's state has a place for the disk, so a blank one stands in until that is loaded. */
static bool make_stand_in(struct unit *unit, struct error *error)
{
    let_go(unit);
    unit->stand_in = unit->link.writes = true;
    unit->kind = UNIT_TEMPORARY;
    unit->config.first_cylinder = 0;
    return disk_open_temporary(unit, unit->config.cylinders, error);
}

static void tell(const struct restoring *restoring, const struct unit *unit, const char *what,
                 const struct error *why)
{
    buffer_printf(restoring->notes, "? DEV %s %s: %s\n",
                  devices_address_text(restoring->devices, unit->config.address).text, what,
                  why->message);
}

static bool restore_disk(const struct restoring *restoring, struct unit *unit, struct error *error)
{
    bool temporary = unit->kind == UNIT_TEMPORARY;
    bool wrote = unit->link.writes;
    struct error why;
    error_format(&why, "the directory no longer lets you write on it");
    if (!is_allowed(restoring, unit, &why) || (!temporary && !reopen_disk(unit, &why))) {
        tell(restoring, unit, "IS WITHDRAWN", &why);
        if (!make_stand_in(unit, error))
            return false;
    } else if (temporary && !disk_open_temporary(unit, unit->config.cylinders, error)) {
        return false;
    } else if (wrote && !unit->link.writes) {
        tell(restoring, unit, "IS NOW R/O", &why);
    }
    return !temporary || restoring->state->version >= 2 ||
           restore_tracks(restoring->state, unit, error);
}

/* A drive whose reel is not to be had stays, empty. */
static void restore_tape(const struct restoring *restoring, struct unit *unit)
{
    enum mount_wish for_writing = unit->owner[0] ? MOUNT_AS_ALLOWED : MOUNT_LIBRARY_WRITABLE;
    struct error why;
    if (unit->owner[0] && own_tape_exists(unit))
        for_writing = MOUNT_OWN;
    if (!unit->name[0] ||
        drive_mount(unit, unit->name, unit->link.writes ? for_writing : MOUNT_READ_ONLY, &why))
        return;
    tell(restoring, unit, "IS UNLOADED", &why);
    unit->name[0] = unit->owner[0] = '\0';
    unit->link.writes = false;
}

static bool restore_medium(const struct restoring *restoring, struct unit *unit,
                           struct error *error)
{
    medium_state(restoring->state, unit);
    bool named = unit->name[0] || unit->kind == UNIT_TAPE || unit->kind == UNIT_TEMPORARY;
    if (!state_require(restoring->state, named))
        return damaged(error);
    unit->link.resumed = true;
    if (unit->kind != UNIT_TAPE)
        return restore_disk(restoring, unit, error);
    restore_tape(restoring, unit);
    return true;
}

static bool kind_fits(uint64_t kind, const struct device_type *type)
{
    if (type->class == DEVICE_DISK)
        return kind >= UNIT_MINIDISK && kind <= UNIT_TEMPORARY;
    return kind == unit_kind_of(type);
}

bool devices_restore(struct devices *devices, const struct devices *base, struct state *state,
                     struct buffer *notes, struct error *error)
{
    struct restoring restoring = {devices, base, state, notes};
    devices->holds_systems = state_integer(state, 0, 1);
    if (devices->holds_systems)
        systems_hold(site_systems(devices->site), devices->user);
    for (uint64_t left = state_integer(state, 0, 2); left > 0; left--) {
        char name[TYPE_NAME_CAPACITY] = "";
        uint64_t kind = state_integer(state, 0, 1);
        uint16_t address = (uint16_t)state_integer(state, 0, 2);
        state_text(state, name, sizeof name);
        const struct architecture *architecture = machine_architecture(devices->machine);
        const struct device_type *type = device_type_named(architecture, name);
        if (!type || !state_require(state, kind_fits(kind, type) &&
                                               address <= device_last_address(architecture)))
            return damaged(error);
        struct unit *unit =
            unit_create(devices->site, devices->user, (enum unit_kind)kind, address, type);
        if (type->class == DEVICE_ADAPTER)
            cable_state(unit, state);
        bool restored = has_spooling(unit, state)
                            ? restore_spooled(state, unit, error)
                            : kind < UNIT_SPOOLED || restore_medium(&restoring, unit, error);
        if (!restored || !devices_attach(devices, unit, error)) {
            unit_destroy(unit, state->version < 2 || kind > UNIT_SPOOLED);
            error_prefix(error, "device %03X", address);
            return false;
        }
    }
    return state_sound(state) || damaged(error);
}

void devices_withdraw(struct devices *devices)
{
    for (size_t i = devices->count; i-- > 0;) {
        struct unit *unit = devices->units[i];
        if (unit->stand_in)
            unit_destroy(devices_take(devices, unit->config.address), true);
    }
}
