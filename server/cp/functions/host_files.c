/* DEVINIT and DEVLIST: the host files behind the devices of `espion run`. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/functions/device_operands.h"

/* A reader keeps these from one DEVINIT to the next, as Hercules's does. */
#define ENDING (FILE_END_OF_FILE | FILE_INTERVENTION)

static void describe(const struct devices *devices, const struct unit *unit, struct buffer *out)
{
    const struct specification *given = &unit->given;
    const struct spooling *spooling = &unit->spooling;
    enum device_class class = unit->config.type->class;
    buffer_printf(out, "%s %-5s", devices_address_text(devices, unit->config.address).text,
                  unit->config.type->name);
    for (size_t i = 0; i < given->file_count; i++) {
        buffer_add_text(out, given->options & FILE_SOCKET ? " SOCKET " : " ");
        text_add_harmless(out, given->files[i]);
    }
    if (!given->file_count && spooling->path)
        buffer_printf(out, " %s", spooling->path);
    if (given->access.group[0])
        buffer_printf(out, " GROUP %s", given->access.group);
    if (class == DEVICE_TAPE || class == DEVICE_DISK)
        buffer_add_text(out, !unit->medium            ? " NOT READY"
                             : unit->config.read_only ? " R/O"
                                                      : " R/W");
    if (class == DEVICE_READER) {
        size_t decks = spooling->ahead.count + (spooling->deck != NULL);
        buffer_printf(out, " (%zu DECK%s)", decks, decks == 1 ? "" : "S");
    }
    while (out->data[out->length - 1] == ' ')
        buffer_truncate(out, out->length - 1);
    buffer_add_byte(out, '\n');
}

/* A guest must not reach the host's files, nor even learn their names. */
static bool may_name_files(struct call *call)
{
    if (!call->cp->alone)
        call_refuse(call, CALL_FAILED,
                    "host files can be named only under espion run; use MOUNT, or espion send");
    else if (call->from_guest)
        call_refuse(call, CALL_FAILED,
                    "a program cannot name host files; type it yourself, "
                    "after #CP");
    return call->result == CALL_DONE;
}

void function_devlist(struct call *call)
{
    const struct devices *devices = call->vm->devices;
    if (!may_name_files(call))
        return;
    if (words_ended(&call->words)) {
        for (size_t i = 0; i < devices->count; i++)
            describe(devices, devices->units[i], &call->reply);
        return;
    }
    const struct unit *unit = call_unit(call);
    if (unit && call_no_more(call))
        describe(devices, unit, &call->reply);
}

static void release(void *specification)
{
    specification_free(specification);
    memory_free(specification);
}

static size_t unread_decks(const struct devices *devices, const struct unit *unit)
{
    return unit->spooling.ahead.count +
           (machine_hopper(devices->machine, unit->config.address) == HOPPER_LOADED);
}

static void change(struct call *call)
{
    const struct specification *specification = call->context;
    struct devices *devices = call->vm->devices;
    size_t unread = 0;
    if (specification->type->class == DEVICE_READER && !(specification->options & FILE_APPEND))
        unread = unread_decks(devices, devices_unit(devices, specification->address));
    struct error error;
    if (!call_conclude(call, devices_change_files(devices, specification, &error), &error))
        return;
    if (unread)
        call_say(call, "%zu UNFINISHED DECK%s TAKEN OUT", unread, unread == 1 ? "" : "S");
    describe(devices, devices_unit(devices, specification->address), &call->reply);
}

static bool take_operands(struct specification *specification, const char *text,
                          struct error *error)
{
    struct operands operands;
    struct buffer unknown = {0};
    bool taken =
        operands_split(&operands, text, error) &&
        specification_take_operands(specification, operands.words, operands.count, &unknown, error);
    if (taken && unknown.length)
        taken = error_set(error, "a %s does not take%s here; leave that out",
                          specification->type->name, buffer_text(&unknown));
    if (taken && specification->type->class != DEVICE_READER && specification->file_count &&
        specification->files[0][0] == '|')
        taken = error_set(error, "no host command is run from here; name a file");
    buffer_free(&unknown);
    operands_free(&operands);
    return taken;
}

/* With no operands it is the same files again, and nothing that was printed is erased. */
static bool take_files(struct specification *specification, const struct unit *unit,
                       const char *text, struct error *error)
{
    if (!*text)
        *specification = specification_copy(&unit->given);
    specification->address = unit->config.address;
    specification->type = unit->config.type;
    if (*text && !take_operands(specification, text, error))
        return false;
    if (!*text && specification->type->class != DEVICE_READER)
        specification->options |= FILE_APPEND;
    if (!(specification->options & ENDING))
        specification->options |= unit->given.options & ENDING;
    return !(specification->options & FILE_SOCKET) ||
           error_set(error, "sockets are opened when the run starts, and a reader's stays open "
                            "through a DEVINIT; name a file");
}

void call_change_files(struct call *call, const struct unit *unit, const char *operands)
{
    struct error error;
    if (!may_name_files(call))
        return;
    struct specification *specification = call_new_context(call, sizeof *specification, release);
    if (!call_conclude(call, take_files(specification, unit, operands, &error), &error))
        return;
    vm_will_change(call->vm, call->user, "DEVINIT");
    call_chore(call, change, NULL);
}

void function_devinit(struct call *call)
{
    const struct unit *unit = may_name_files(call) ? call_unit(call) : NULL;
    if (unit)
        call_change_files(call, unit, words_rest(&call->words));
}
