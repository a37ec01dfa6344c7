/* DEVICES, PENDING and TRANSLATE, which word the facts of emu/inquiry.h. */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "emu/media/volume.h"
#include "server/spy/io_words.h"
#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"

static const char *activity_name(const struct device_report *report)
{
    static const char *const names[] = {
        [DEVICE_IDLE] = "IDLE",
        [DEVICE_WORKING] = "WORKING",
        [DEVICE_AWAITS_INPUT] = "WAITING",
        [DEVICE_HAS_STATUS] = "HAS STATUS",
    };

    return report->activity == DEVICE_IDLE && report->not_ready ? "NOT READY"
                                                                : names[report->activity];
}

static void add_item(struct buffer *list, const char *text)
{
    if (*text)
        buffer_printf(list, "%s%s", list->length > 0 ? "; " : "", text);
}

static bool is_protected(const struct device_config *device)
{
    if (device->host.volume)
        return device->read_only || !volume_writable(device->host.volume);
    return device->host.tape && (device->read_only || !tape_writable(device->host.tape));
}

static void add_summary(const struct coupling *coupling, const struct device_config *device,
                        const struct device_report *report, struct buffer *list)
{
    if (report->has_command && report->command.code_length > 0) {
        add_item(list, phrase_of("%s AT %s", report->command.name,
                                 place_text(coupling, report->command.address, false).text)
                           .text);
    } else if (report->has_command) {
        add_item(list, report->command.name);
    }
    add_item(list, report->status.words.text);
    add_item(list, report->position.text);
    add_item(list, is_protected(device) ? "READ ONLY" : "");
}

/* Of the columns that name a device's type. */
struct widths {
    int name;
    int description;
};

static struct widths widths_of(const struct machine *machine)
{
    const struct device_type *type;
    struct widths widths = {0};

    for (size_t i = 0; (type = machine_architecture(machine)->devices.type_at(i)); i++) {
        widths.name = MAX(widths.name, (int)strlen(type->name));
        widths.description = MAX(widths.description, (int)strlen(type->description));
    }
    return widths;
}

static void say_device(struct coupling *coupling, const struct device_config *device,
                       const struct device_report *report)
{
    struct phrase kind = phrase_of("%s", device->type->description);
    struct buffer summary = {0};

    for (char *at = kind.text; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    add_summary(coupling, device, report, &summary);
    struct widths widths = widths_of(coupling->objet->machine);
    spy_say(coupling, "%s %-*s %-*s %-10s%s%s", io_device_text(coupling, device->address).text,
            widths.name, device->type->name, widths.description, kind.text, activity_name(report),
            summary.length > 0 ? "\t" : "", buffer_text(&summary));
    buffer_free(&summary);
}

static void say_details(struct coupling *coupling, const struct device_config *device,
                        const struct device_report *report)
{
    struct volume *volume = device->host.volume;
    struct buffer line = {0};

    if (volume) {
        const struct disk_geometry *geometry = volume_geometry(volume);
        unsigned size = device_cylinders(device);
        if (geometry_is_fixed_block(geometry))
            spy_say(coupling, "    BLOCKS: %u", size);
        else
            spy_say(coupling, "    CYLINDERS: %u, HEADS: %u", size, geometry->heads);
    }
    if (report->has_program)
        spy_say(coupling, "    LAST STARTED WITH THE PROGRAM AT %s",
                place_text(coupling, report->program, false).text);
    if (report->has_command) {
        io_add_code(&report->command, &line);
        io_add_meaning(coupling, &report->command, false, &line);
        spy_say(coupling, "    IN HAND: %s", buffer_text(&line));
        buffer_truncate(&line, 0);
    }
    if (report->status.sense_length > 0) {
        io_add_sense(&report->status, &line);
        spy_say(coupling, "    %s", buffer_text(&line));
    }
    buffer_free(&line);
}

/* The context is the index of the next device. */
static enum progress step_devices(struct coupling *coupling, void *context, struct slice *slice)
{
    size_t *next = context;
    const struct device_config *device = machine_any_device_at(coupling->objet->machine, (*next)++);
    struct device_report report;

    (void)slice;
    if (!device)
        return PROGRESS_DONE;
    machine_device_report(coupling->objet->machine, device->address, &report);
    say_device(coupling, device, &report);
    return PROGRESS_MORE;
}

void request_devices(struct request *request)
{
    static const struct activity_type type = {.step = step_devices};
    struct coupling *coupling = request->coupling;
    struct device_report report;

    if (!machine_architecture(request->machine)->inquiries.device) {
        spy_refuse(coupling, "THIS MACHINE DOES NOT TELL THE STATE OF ITS DEVICES: USE #CP QUERY");
    } else if (!words_ended(&request->words)) {
        const struct device_config *device = request_device(request);
        if (device && request_ended(request)) {
            machine_device_report(request->machine, device->address, &report);
            say_device(coupling, device, &report);
            say_details(coupling, device, &report);
        }
    } else if (machine_any_device_at(request->machine, 0)) {
        activity_start(coupling, &type, sizeof(size_t));
    } else {
        spy_say(coupling, "THE OBJET HAS NO DEVICES");
    }
}

static void say_pending(struct coupling *coupling, const struct pending_interruption *pending)
{
    const struct architecture *architecture = machine_architecture(coupling->objet->machine);
    struct phrase source = phrase_of("%s", architecture->interruptions[pending->class].name);

    if (pending->from_device)
        source = phrase_of("%s %s", source.text, io_device_text(coupling, pending->device).text);
    spy_say(coupling, "%-8s %s;\t%s%s", source.text, pending->cause.text,
            pending->held_by.text[0] ? "HELD BY " : "ENABLED", pending->held_by.text);
}

void request_pending(struct request *request)
{
    struct pending_interruption pending;
    size_t count = 0;

    if (!request_ended(request))
        return;
    if (!machine_architecture(request->machine)->inquiries.pending_at) {
        spy_refuse(request->coupling, "THIS MACHINE DOES NOT TELL WHAT WAITS: STEP, AND SEE");
        return;
    }
    for (; machine_pending_at(request->machine, count, &pending); count++)
        say_pending(request->coupling, &pending);
    if (count == 0)
        spy_say(request->coupling, "NO INTERRUPTION IS PENDING");
}

static void say_step(struct coupling *coupling, const struct translation_step *step)
{
    struct phrase where = phrase_of("%s", step->name.text);
    struct phrase value = {0};

    if (step->in_storage)
        where = phrase_of("%-10s AT %s", step->name.text,
                          place_text(coupling, step->address, false).text);
    if (step->size > 0)
        value = phrase_of("%0*" PRIX64, (int)(2 * step->size), step->value);
    spy_say(coupling, "%-20s %-8s  \t%s", where.text, value.text, step->meaning.text);
}

/* The address is taken as virtual, with or without its .V. */
void request_translate(struct request *request)
{
    struct coupling *coupling = request->coupling;
    struct translation_path path;
    struct place place;

    if (!request_place(request, &place) || !request_ended(request))
        return;
    if (!machine_explain_translation(request->machine, place.address, &path)) {
        spy_refuse(coupling, "A %s DOES NOT TRANSLATE: EVERY ADDRESS IS REAL",
                   machine_configuration(request->machine)->model->title);
        return;
    }
    for (size_t i = 0; i < path.count; i++)
        say_step(coupling, &path.steps[i]);
    struct phrase virtual = place_text(coupling, place.address, true);
    if (path.failure) {
        spy_say(coupling, "%s HAS NO REAL ADDRESS: %s", virtual.text, path.failure);
        return;
    }
    spy_say(coupling, "%s IS %s%s%s", virtual.text, place_text(coupling, path.real, false).text,
            machine_has(request->machine, path.real, 1) ? "" : ", OUTSIDE STORAGE",
            machine_status(request->machine).translating ? "" : "   TRANSLATION IS NOW OFF");
}
