#include "emu/inquiry.h"

#include "emu/architecture.h"

void machine_observe_io(struct machine *machine, io_observer *observer, void *context)
{
    machine->io_watch = (struct io_watch){observer, context};
}

const struct device_config *machine_any_device_at(const struct machine *machine, size_t index)
{
    const struct inquiry_calls *calls = &machine->architecture->inquiries;
    return (calls->any_device_at ? calls->any_device_at : machine_device_at)(machine, index);
}

const struct device_config *machine_any_device(const struct machine *machine, uint16_t address)
{
    const struct device_config *device = machine_device(machine, address);
    for (size_t i = 0; !device && machine_any_device_at(machine, i); i++) {
        if (machine_any_device_at(machine, i)->address == address)
            device = machine_any_device_at(machine, i);
    }
    return device;
}

bool machine_device_report(const struct machine *machine, uint16_t address,
                           struct device_report *report)
{
    *report = (struct device_report){0};
    if (!machine->architecture->inquiries.device || !machine_any_device(machine, address))
        return false;
    machine->architecture->inquiries.device(machine, address, report);
    report->has_program &=
        report->started_at <= machine_cycles(machine); /* it may have gone back */
    return true;
}

bool machine_pending_at(const struct machine *machine, size_t index,
                        struct pending_interruption *pending)
{
    const struct inquiry_calls *calls = &machine->architecture->inquiries;
    *pending = (struct pending_interruption){0};
    return calls->pending_at && calls->pending_at(machine, index, pending);
}

void machine_note_wait(struct machine *machine, uint64_t address, bool virtual)
{
    machine->wait_origin =
        (struct wait_origin){true, virtual, address, machine_instructions(machine)};
}

struct wait_origin machine_wait_origin(const struct machine *machine)
{
    struct wait_origin origin = machine->wait_origin;
    origin.known &=
        machine_status(machine).waiting && machine_instructions(machine) - origin.instructions <= 1;
    return origin;
}

bool machine_explain_translation(const struct machine *machine, uint64_t virtual,
                                 struct translation_path *path)
{
    *path = (struct translation_path){0};
    if (!machine->config.model->translates)
        return false;
    if (machine->architecture->inquiries.translation)
        machine->architecture->inquiries.translation(machine, virtual, path);
    else if (!machine_translate(machine, virtual, &path->real))
        path->failure = "NO TRANSLATION";
    return true;
}
