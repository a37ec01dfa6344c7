/*
 * The drum. Its pages are part of the machine's state, as lazy as those of storage, so going back
 * in time, a checkpoint or a shutdown takes it along.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/debraine/cpu/processor.h"
#include "emu/s360/io/device.h"

enum {
    COMMAND_SEEK = 0x07,
    PAGE_CYCLES = 2000, /* for a page to come round */
};

struct drum {
    struct device device;
    uint32_t page; /* the next; DRUM_PAGES after the last */
};

void debraine_write_drum(struct storage *drum, uint32_t address, const void *bytes, size_t length)
{
    for (uint32_t done = 0, part; done < length; done += part) {
        part = page_part(address + done, length - done);
        memcpy(storage_writable_bytes(drum, address + done), (const uint8_t *)bytes + done, part);
    }
}

static unsigned seek(struct drum *drum)
{
    uint8_t page[4];
    size_t offered = transfer_out(&drum->device, page, sizeof page);
    if (transfer_failed(&drum->device))
        return RESULT_DONE;
    if (offered < sizeof page || load_be32(page) >= DRUM_PAGES)
        return device_reject(&drum->device);
    drum->page = load_be32(page);
    return RESULT_DONE;
}

/* What the program does not supply of a page is written as zeros. */
static void write_page(struct drum *drum, struct storage *pages)
{
    static const uint8_t zeros[PAGE_BYTES];
    uint8_t bytes[PAGE_BYTES] = {0};
    transfer_out(&drum->device, bytes, sizeof bytes);
    if (transfer_failed(&drum->device))
        return;
    if (memcmp(bytes, zeros, sizeof bytes) == 0)
        storage_set_frame(pages, drum->page * PAGE_BYTES, &(struct frame){0});
    else
        debraine_write_drum(pages, drum->page * PAGE_BYTES, bytes, sizeof bytes);
}

static unsigned execute(struct device *device, uint8_t command)
{
    struct drum *drum = (struct drum *)device;
    struct storage *pages = device->config.host.context;
    if (command == COMMAND_NO_OPERATION)
        return RESULT_DONE | RESULT_IMMEDIATE;
    if (command == COMMAND_SEEK)
        return seek(drum);
    if ((command != COMMAND_READ && command != COMMAND_WRITE) || drum->page == DRUM_PAGES)
        return device_reject(device);
    if (command == COMMAND_READ)
        transfer_in(device, storage_bytes(pages, drum->page * PAGE_BYTES), PAGE_BYTES);
    else
        write_page(drum, pages);
    device_spend(device, PAGE_CYCLES);
    drum->page++;
    return RESULT_DONE;
}

static void reset(struct device *device)
{
    ((struct drum *)device)->page = 0;
}

static void drum_state(struct device *device, struct state *state)
{
    struct drum *drum = (struct drum *)device;
    STATE_FIELD(state, drum->page, 4);
    state_require(state, drum->page <= DRUM_PAGES);
}

static void report(const struct device *device, struct device_report *report)
{
    report->position = phrase_of("PAGE %u", ((const struct drum *)device)->page);
}

static const struct device_model drum_model = {
    .size = sizeof(struct drum),
    .execute = execute,
    .reset = reset,
    .state = drum_state,
    .report = report,
};

static const struct channel_type drum_type = {
    {"DRUM", "drum", DEVICE_DISK, NULL}, 0, 0, &drum_model};

void debraine_attach_drum(struct processor *cpu)
{
    struct error error;
    struct device_config config = {
        .address = DRUM_DEVICE, .type = &drum_type.type, .host = {.context = &cpu->drum}};
    channel_attach(cpu->channels, &config, &error);
}
