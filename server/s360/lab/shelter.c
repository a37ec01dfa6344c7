#include "server/s360/lab/shelter.h"

#include "emu/base/bytes.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"

/* The shelter has the machine's last page, and then LAB's first ones. */
enum {
    SHELTER_WORD = 0x200, /* in the page that stands in: its address, and the size of LAB's part */
    KEY_BLOCK = 2048,
    HANDLER_ADDRESS = 4, /* in a new PSW */
};

static uint32_t covered_by(const struct plan *plan, uint32_t area)
{
    uint32_t end = (plan_end(plan) / MACHINE_PAGE_SIZE + 2) * MACHINE_PAGE_SIZE;
    return plan->origin >= area ? MACHINE_PAGE_SIZE : end < area ? end : area;
}

uint32_t lab_shelter_size(const struct plan *plan, uint32_t area)
{
    return MACHINE_PAGE_SIZE + covered_by(plan, area);
}

static void copy_pages(struct machine *machine, uint32_t to, uint32_t from, uint32_t length)
{
    uint8_t page[MACHINE_PAGE_SIZE];
    for (uint32_t done = 0; done < length && machine_read(machine, from + done, page, sizeof page);
         done += sizeof page)
        machine_write(machine, to + done, page, sizeof page);
}

static void set_keys(struct machine *machine, uint32_t start, uint32_t length, uint8_t key)
{
    for (uint32_t done = 0; done < length; done += KEY_BLOCK)
        machine_input(machine,
                      &(struct input){.kind = INPUT_KEY, .address = start + done, .value = key});
}

void lab_shelter(struct machine *machine, const struct plan *plan, uint32_t area, uint32_t shelter,
                 uint8_t key)
{
    uint32_t last = runner_low_page(plan, machine_configuration(machine)->storage_size);
    uint32_t covered = covered_by(plan, area);
    copy_pages(machine, shelter, last, MACHINE_PAGE_SIZE);
    copy_pages(machine, shelter + MACHINE_PAGE_SIZE, 0, covered);
    set_keys(machine, shelter, MACHINE_PAGE_SIZE + covered, 0);
    set_keys(machine, last, MACHINE_PAGE_SIZE, 0);
    set_keys(machine, 0, covered, key);

    uint8_t low[MACHINE_PAGE_SIZE];
    machine_read(machine, 0, low, sizeof low);
    for (size_t class = 0; class < INTERRUPTION_CLASSES; class ++) {
        uint8_t *handler = low + LOW_NEW_PSWS + sizeof(uint64_t) * class + HANDLER_ADDRESS;
        store_be32(handler, last + load_be32(handler));
    }
    store_be32(low + SHELTER_WORD, shelter);
    store_be32(low + SHELTER_WORD + WORD_SIZE, covered);
    machine_write(machine, last, low, sizeof low);
}

void lab_unshelter(struct machine *machine)
{
    uint32_t last = inspect_low_origin(machine);
    uint8_t words[2 * WORD_SIZE];
    if (!last || !machine_read(machine, last + SHELTER_WORD, words, sizeof words))
        return;
    uint32_t shelter = load_be32(words) & ADDRESS_24_BITS;
    uint32_t covered = load_be32(words + WORD_SIZE) & ADDRESS_24_BITS;
    copy_pages(machine, 0, shelter + MACHINE_PAGE_SIZE, covered);
    copy_pages(machine, last, shelter, MACHINE_PAGE_SIZE);
    set_keys(machine, 0, covered, 0);
}
