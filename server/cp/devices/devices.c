#include "server/cp/devices/devices.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/devices/cable.h"
#include "server/cp/devices/unit.h"
#include "server/site/spool.h"
#include "server/site/systems.h"

enum {
    USER_DISK = 0x191,
    SECONDS_BETWEEN_FAULTS = 10,
};

/* Displays and lines have nobody behind them until a user dials in. */
static bool refuse_output(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    (void)context;
    (void)command;
    (void)data;
    (void)length;
    return false;
}

static void report_fault(void *context, const char *message)
{
    struct unit *unit = context;
    time_t now = time(NULL);
    if (now < unit->quiet_until)
        return;
    unit->quiet_until = now + SECONDS_BETWEEN_FAULTS;
    site_tell(unit->site, unit->user, "? DEV %03X: %s", unit->config.address, message);
    site_log(unit->site, "%s DEV %03X: %s", unit->user, unit->config.address, message);
}

enum unit_kind unit_kind_of(const struct device_type *type)
{
    switch (type->class) {
    case DEVICE_CONSOLE:
        return UNIT_CONSOLE;
    case DEVICE_READER:
    case DEVICE_PUNCH:
    case DEVICE_PRINTER:
        return UNIT_SPOOLED;
    case DEVICE_DISK:
        return UNIT_TEMPORARY;
    case DEVICE_TAPE:
        return UNIT_TAPE;
    default:
        return UNIT_SPECIAL;
    }
}

struct unit *unit_create(struct site *site, const char *user, enum unit_kind kind, uint16_t address,
                         const struct device_type *type)
{
    struct unit *unit = memory_new(1, sizeof *unit);
    unit->site = site;
    (void)snprintf(unit->user, sizeof unit->user, "%s", user);
    unit->kind = kind;
    unit->config.address = address;
    unit->config.type = type;
    unit->config.host = (struct device_host){.context = unit, .fault = report_fault};
    unit->link.user = unit->user;
    if (kind == UNIT_SPECIAL)
        unit->config.host.output = refuse_output;
    if (kind == UNIT_SPOOLED || kind == UNIT_CONSOLE)
        spooled_prepare(unit);
    if (kind == UNIT_SPECIAL && type->class == DEVICE_ADAPTER)
        cable_prepare(unit);
    return unit;
}

void unit_destroy(struct unit *unit, bool may_block)
{
    if (!unit)
        return;
    if (unit->kind == UNIT_SPOOLED || unit->kind == UNIT_CONSOLE)
        spooled_finish(unit, may_block);
    cable_unplug(unit);
    if (unit->medium)
        medium_unlink(unit->medium, &unit->link);
    medium_release(unit->medium, may_block && !unit->view);
    specification_free(&unit->given);
    trail_release(unit->trail);
    memory_free(unit);
}

struct devices *devices_create(struct site *site, const char *user, struct machine *machine,
                               const struct device_host *console)
{
    struct devices *devices = memory_new(1, sizeof *devices);
    devices->site = site;
    (void)snprintf(devices->user, sizeof devices->user, "%s", user);
    devices->machine = machine;
    devices->console = *console;
    return devices;
}

static void dissolve(struct devices *devices, bool closing_files)
{
    if (!devices)
        return;
    while (devices->count > 0) {
        uint16_t address = devices->units[devices->count - 1]->config.address;
        if (closing_files)
            spooled_end_spent_deck(devices, devices->units[devices->count - 1]);
        struct unit *unit = devices_take(devices, address);
        unit_destroy(unit, closing_files || unit->kind > UNIT_SPOOLED);
    }
    if (devices->holds_systems)
        systems_drop(site_systems(devices->site), devices->user);
    trail_release(devices->trail);
    memory_free(devices->units);
    memory_free(devices);
}

void devices_destroy(struct devices *devices)
{
    dissolve(devices, true);
}

void devices_hibernate(struct devices *devices)
{
    dissolve(devices, false);
}

bool devices_quiet(const struct devices *devices)
{
    for (size_t i = 0; i < devices->count; i++) {
        const struct unit *unit = devices->units[i];
        if ((unit->medium && !unit->view) || unit->spooling.output.length > 0 ||
            unit->spooling.ahead.count > 0)
            return false;
    }
    return true;
}

/* Where the address is, or would be. */
static size_t place_of(const struct devices *devices, uint16_t address)
{
    size_t place = devices->count;
    while (place > 0 && devices->units[place - 1]->config.address >= address)
        place--;
    return place;
}

struct unit *devices_unit(const struct devices *devices, uint16_t address)
{
    size_t place = place_of(devices, address);
    if (place < devices->count && devices->units[place]->config.address == address)
        return devices->units[place];
    return NULL;
}

struct phrase devices_address_text(const struct devices *devices, uint16_t address)
{
    return device_address_text(machine_architecture(devices->machine), address);
}

bool devices_vacant(const struct devices *devices, uint16_t address, struct error *error)
{
    if (devices_unit(devices, address))
        return error_set(error, "there is already a device at %s; choose another address",
                         devices_address_text(devices, address).text);
    return devices->count < MOST_DEVICES ||
           error_set(error, "a machine has at most %d devices; DETACH some", MOST_DEVICES);
}

bool devices_attach(struct devices *devices, struct unit *unit, struct error *error)
{
    if (unit->kind == UNIT_CONSOLE && unit->given.access.vacant)
        unit->config.host.output = refuse_output;
    else if (unit->kind == UNIT_CONSOLE)
        unit->config.host = devices->console;
    if (!devices_vacant(devices, unit->config.address, error) ||
        !machine_attach(devices->machine, &unit->config, error))
        return false;
    if (!unit->trail)
        unit->trail = trail_retain(devices->trail);
    size_t place = place_of(devices, unit->config.address);
    devices->units = memory_resize(devices->units, devices->count + 1, sizeof *devices->units);
    memmove(devices->units + place + 1, devices->units + place,
            (devices->count++ - place) * sizeof *devices->units);
    devices->units[place] = unit;
    cable_note_new_device(unit);
    return true;
}

struct unit *devices_take(struct devices *devices, uint16_t address)
{
    struct unit *unit = devices_unit(devices, address);
    if (!unit)
        return NULL;
    size_t place = place_of(devices, address);
    (void)machine_detach(devices->machine, address);
    memmove(devices->units + place, devices->units + place + 1,
            (--devices->count - place) * sizeof *devices->units);
    return unit;
}

struct unit *devices_change_tape(struct devices *devices, struct unit *unit)
{
    uint16_t address = unit->config.address;
    struct unit *old = devices_unit(devices, address);
    if (!old || old->kind != UNIT_TAPE || unit->kind != UNIT_TAPE)
        return NULL;
    unit->config.type = old->config.type;
    (void)machine_reconfigure(devices->machine, &unit->config);
    devices->units[place_of(devices, address)] = unit;
    if (unit->medium)
        (void)machine_input(devices->machine, &(struct input){INPUT_READY, .device = address});
    return old;
}

bool devices_adopt(struct devices *devices, struct unit *unit, struct error *error)
{
    if (unit && devices_attach(devices, unit, error))
        return true;
    unit_destroy(unit, true);
    return false;
}

static bool is_foreign(const struct unit *unit, const struct architecture *architecture)
{
    return !device_type_belongs(unit->config.type, architecture);
}

/* Each architecture has its own of these, which nobody has to ask for. */
static bool comes_with_machine(const struct unit *unit)
{
    return unit->kind == UNIT_CONSOLE || unit->config.type->class == DEVICE_TIMER;
}

/* Another architecture may have the same type of device, but a use of its own for the address. */
static bool would_attach(const struct unit *unit, const struct model *model)
{
    struct machine *trial = machine_create(
        &(struct machine_config){.model = model, .storage_size = 2 * MACHINE_PAGE_SIZE});
    struct error ignored;
    bool attached = machine_attach(trial, &unit->config, &ignored);
    machine_destroy(trial);
    return attached;
}

bool devices_may_shed(const struct devices *devices, const struct model *model, struct error *error)
{
    if (model->architecture == machine_architecture(devices->machine))
        return true;
    for (size_t i = 0; i < devices->count; i++) {
        const struct unit *unit = devices->units[i];
        if (is_foreign(unit, model->architecture)
                ? unit->kind == UNIT_TEMPORARY || unit->kind == UNIT_FILE
                : !would_attach(unit, model))
            return error_set(error, "a %s cannot have the %s at %s; DETACH it first", model->title,
                             unit->config.type->name,
                             devices_address_text(devices, unit->config.address).text);
    }
    return true;
}

void devices_shed(struct devices *devices, const struct architecture *architecture,
                  struct buffer *notes)
{
    for (size_t i = 0; i < devices->count;) {
        struct unit *unit = devices->units[i];
        if (!is_foreign(unit, architecture) || comes_with_machine(unit)) {
            i++;
            continue;
        }
        buffer_printf(notes, "DEV %s DETACHED\n",
                      devices_address_text(devices, unit->config.address).text);
        spooled_end_spent_deck(devices, unit);
        unit_destroy(devices_take(devices, unit->config.address), true);
    }
}

void devices_move(struct devices *devices, struct machine *machine)
{
    const struct architecture *architecture = machine_architecture(machine);
    bool same = architecture == machine_architecture(devices->machine);
    struct error ignored;
    for (size_t i = devices->count; i-- > 0;)
        if (is_foreign(devices->units[i], architecture))
            unit_destroy(devices_take(devices, devices->units[i]->config.address), false);
    for (size_t i = 0; i < devices->count; i++) {
        struct unit *unit = devices->units[i];
        spooled_end_spent_deck(devices, unit);
        (void)machine_detach(devices->machine, unit->config.address);
        if (unit->config.type->class == DEVICE_READER)
            spooled_restart_deck(unit);
        (void)machine_attach(machine, &unit->config, &ignored);
        cable_note_new_device(unit);
    }
    devices->machine = machine;
    if (!same)
        devices_add_defaults(devices);
}

static struct unit *linked_unit(struct site *site, const char *user,
                                const struct device_statement *link, struct error *error)
{
    struct directory *directory = site_directory(site);
    const char *name = link->name[0] == '*' ? user : link->name;
    const struct directory_entry *owner = directory_find(directory, name);
    const struct device_statement *minidisk =
        directory_minidisk(directory, &owner, link->linked_address);
    struct unit *unit = NULL;
    if (minidisk)
        unit = disk_link(site, user, owner->name, minidisk, link->address, link->mode, error);
    else
        error_format(error, "the directory has no minidisk %s %03X; tell the administrator", name,
                     link->linked_address);
    directory_release(directory);
    return unit;
}

static bool fill_unit(struct unit *unit, const struct device_statement *statement,
                      struct error *error)
{
    switch (unit->kind) {
    case UNIT_SPOOLED:
        if (statement->spool_class)
            unit->spooling.class = statement->spool_class;
        return true;
    case UNIT_TEMPORARY:
        return disk_open_temporary(unit, statement->cylinders, error);
    case UNIT_DEDICATED:
    case UNIT_OVERLAY:
        memcpy(unit->name, statement->name, sizeof unit->name);
        memcpy(unit->owner, unit->user, sizeof unit->owner);
        unit->link.mode = unit->kind == UNIT_OVERLAY ? LINK_W : statement->mode;
        return disk_open(unit, error);
    case UNIT_SPECIAL:
        memcpy(unit->owner, statement->name, sizeof unit->owner);
        return true;
    case UNIT_TAPE:
        return !statement->name[0] || drive_mount(unit, statement->name, MOUNT_ANY, error);
    default:
        return true;
    }
}

struct unit *unit_from_statement(struct site *site, const char *user,
                                 const struct device_statement *statement, struct error *error)
{
    static const enum unit_kind kinds[] = {
        [STATEMENT_CONSOLE] = UNIT_CONSOLE,    [STATEMENT_SPOOL] = UNIT_SPOOLED,
        [STATEMENT_SPECIAL] = UNIT_SPECIAL,    [STATEMENT_TDISK] = UNIT_TEMPORARY,
        [STATEMENT_DEDICATE] = UNIT_DEDICATED, [STATEMENT_OVERLAY] = UNIT_OVERLAY,
        [STATEMENT_TAPE] = UNIT_TAPE,
    };
    if (statement->kind == STATEMENT_LINK)
        return linked_unit(site, user, statement, error);
    if (statement->kind == STATEMENT_MDISK)
        return disk_link(site, user, user, statement, statement->address, statement->mode, error);
    struct unit *unit =
        unit_create(site, user, kinds[statement->kind], statement->address, statement->type);
    if (fill_unit(unit, statement, error))
        return unit;
    unit_destroy(unit, true);
    return NULL;
}

static void add_statement(struct devices *devices, const struct directory_entry *entry,
                          const struct device_statement *written, struct buffer *notes)
{
    struct device_statement own = *written;
    const struct device_statement *statement = &own;
    if (own.kind == STATEMENT_LINK && own.name[0] == '*')
        memcpy(own.name, entry->name, sizeof own.name); /* a guest's name differs */
    struct error error;
    struct unit *unit = unit_from_statement(devices->site, devices->user, statement, &error);
    bool demoted = unit && unit->config.read_only && unit->link.mode >= LINK_W;
    struct phrase address = devices_address_text(devices, statement->address);
    if (!devices_adopt(devices, unit, &error)) {
        buffer_printf(notes, "? DEV %s NOT ATTACHED: %s\n", address.text, error.message);
        site_log(devices->site, "%s DEV %s NOT ATTACHED: %s", devices->user, address.text,
                 error.message);
    } else if (demoted) {
        buffer_printf(notes, "DEV %s FORCED R/O\n", address.text);
    }
}

/* Unless the address is taken, or the machine can have no such device. */
static void add_usual(struct devices *devices, enum device_class class, uint16_t address)
{
    const struct device_type *type =
        device_type_of_class(machine_architecture(devices->machine), class);
    struct error ignored;
    if (!type)
        return;
    struct unit *unit =
        unit_create(devices->site, devices->user, unit_kind_of(type), address, type);
    (void)devices_adopt(devices, unit, &ignored);
}

static uint16_t usual_console(const struct devices *devices)
{
    uint16_t own = machine_architecture(devices->machine)->devices.console_address;
    return own ? own : CONSOLE_ADDRESS;
}

void devices_add_defaults(struct devices *devices)
{
    uint16_t address;
    if (!devices_first(devices, DEVICE_CONSOLE, &address))
        add_usual(devices, DEVICE_CONSOLE, usual_console(devices));
    if (!devices_first(devices, DEVICE_TIMER, &address))
        add_usual(devices, DEVICE_TIMER, TIMER_ADDRESS);
}

void devices_add_entry(struct devices *devices, const struct directory_entry *entry,
                       struct buffer *notes)
{
    if (!devices->holds_systems)
        systems_hold(site_systems(devices->site), devices->user);
    devices->holds_systems = true;
    for (size_t i = 0; i < entry->device_count; i++) {
        const struct device_statement *statement = &entry->devices[i];
        if (statement_is_for(entry, statement, machine_architecture(devices->machine)))
            add_statement(devices, entry, statement, notes);
        else if (!statement->from_profile)
            buffer_printf(notes, "DEV %03X, A %s, IS FOR ANOTHER MODEL\n", statement->address,
                          statement->type->name);
    }
    devices_add_defaults(devices);
}

void devices_add_newly_fitting(struct devices *devices, const struct directory_entry *entry,
                               const struct architecture *former, struct buffer *notes)
{
    for (size_t i = 0; i < entry->device_count; i++) {
        const struct device_statement *statement = &entry->devices[i];
        if (statement->kind == STATEMENT_CONSOLE || devices_unit(devices, statement->address) ||
            statement_is_for(entry, statement, former) ||
            !statement_is_for(entry, statement, machine_architecture(devices->machine)))
            continue;
        add_statement(devices, entry, statement, notes);
        if (devices_unit(devices, statement->address))
            buffer_printf(notes, "DEV %s ATTACHED\n",
                          devices_address_text(devices, statement->address).text);
    }
}

void devices_add_espion(struct devices *devices, const struct devices *objet)
{
    devices_add_defaults(devices);
    add_usual(devices, DEVICE_READER, ESPION_READER);
    add_usual(devices, DEVICE_PUNCH, ESPION_PUNCH);
    add_usual(devices, DEVICE_PRINTER, ESPION_PRINTER);
    const struct unit *disk = objet ? devices_unit(objet, USER_DISK) : NULL;
    if (objet && !disk)
        disk = devices_unit(objet, ESPION_DISK);
    struct error ignored;
    if (disk && disk->config.host.volume && disk->kind != UNIT_TEMPORARY)
        (void)devices_adopt(devices, disk_view(disk, devices->user, ESPION_DISK), &ignored);
}

bool devices_first(const struct devices *devices, enum device_class class, uint16_t *address)
{
    for (size_t i = 0; i < devices->count; i++) {
        if (devices->units[i]->config.type->class == class) {
            *address = devices->units[i]->config.address;
            return true;
        }
    }
    return false;
}

uint16_t devices_console(const struct devices *devices)
{
    for (size_t i = 0; i < devices->count; i++) {
        const struct unit *unit = devices->units[i];
        if (unit->kind == UNIT_CONSOLE && !unit->given.access.vacant)
            return unit->config.address;
    }
    return usual_console(devices);
}

bool devices_temporary(const struct devices *devices, uint16_t address)
{
    const struct unit *unit = devices_unit(devices, address);
    return unit && unit->kind == UNIT_TEMPORARY;
}

bool devices_dedicated(const struct devices *devices, uint16_t address)
{
    const struct unit *unit = devices_unit(devices, address);
    return unit && (unit->kind == UNIT_DEDICATED || unit->kind == UNIT_TAPE);
}

static void describe_spooled(const struct unit *unit, struct buffer *out)
{
    const struct spooling *spooling = &unit->spooling;
    bool console = unit->kind == UNIT_CONSOLE;
    if (console)
        buffer_printf(out, "CONSL %s%s%s", unit->config.type->name,
                      spooling->recording ? " START" : "", spooling->silent ? " NOTERM" : "");
    else
        buffer_printf(out, "SPOOL %s", spool_queue_name(spooled_queue(unit)));
    if (spooling->class != SPOOL_ANY_CLASS && spooling->class != (console ? CONSOLE_CLASS : 'A'))
        buffer_printf(out, " CLASS %c", spooling->class);
    if (spooling->to[0])
        buffer_printf(out, " TO %s", spooling->to);
    if (spooling->more_copies)
        buffer_printf(out, " COPY %d", spooling->more_copies + 1);
    if (spooling->continuous)
        buffer_add_text(out, " CONT");
    if (unit->config.no_end_of_file)
        buffer_add_text(out, " NOEOF");
    if (spooling->keeps)
        buffer_add_text(out, " HOLD");
    if (spooling->deck || spooling->output.length > 0)
        buffer_add_text(out, " OPEN");
}

void unit_describe(const struct devices *devices, const struct unit *unit, struct buffer *out)
{
    static const char *const remarks[UNIT_FILE + 1] = {
        [UNIT_DEDICATED] = " DEDICATED", [UNIT_OVERLAY] = " OVERLAY", [UNIT_TEMPORARY] = " T-DISK"};
    const struct device_config *config = &unit->config;
    const char *access = config->read_only ? "R/O" : "R/W";
    buffer_printf(out, "%s ", devices_address_text(devices, config->address).text);
    if (unit->kind == UNIT_SPOOLED || unit->kind == UNIT_CONSOLE)
        describe_spooled(unit, out);
    else if (config->type->class == DEVICE_TIMER)
        buffer_add_text(out, "RPQ TIMER");
    else if (config->type->class == DEVICE_ADAPTER)
        cable_describe(unit, out);
    else if (unit->kind == UNIT_SPECIAL)
        buffer_printf(out, "%s %s", config->type->class == DEVICE_LINE ? "LINE" : "GRAF",
                      config->type->name);
    else if (unit->kind == UNIT_TAPE)
        buffer_printf(out, "%s TAPE %s", config->type->name, unit->medium ? access : "NOT READY");
    else
        buffer_printf(out, "%s %03u %s %s", config->type->name, config->cylinders,
                      device_type_is_fixed_block(config->type) ? "BLK" : "CYL", access);
    buffer_printf(out, "%s%s%s\n", unit->name[0] ? " " : "", unit->name,
                  remarks[unit->kind] ? remarks[unit->kind] : "");
}

void devices_describe(const struct devices *devices, struct buffer *out)
{
    for (size_t i = 0; i < devices->count; i++)
        unit_describe(devices, devices->units[i], out);
}
