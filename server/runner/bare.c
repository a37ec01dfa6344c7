#include "server/runner/bare.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/s360.h"
#include "server/runner/codes.h"

/* The low page. The words of escape.h come before the handlers, and BARE_EXIT after them. */
enum {
    HANDLERS = 0x400, /* a doubleword for each class of interruption */
    SAVE_AREA = 0x440,
    NEXT_CARD = 0x490, /* in storage, so that going back in time takes it back too */
};

enum {
    FIRST_DIAGNOSE = 0x200, /* a handler's code is this plus four times its class */
};

void bare_set_room(struct plan_request *request, uint32_t storage_size)
{
    request->origin = MACHINE_PAGE_SIZE;
    request->heeds_start = true;
    request->end = storage_size;
    request->assist_end = storage_size - MACHINE_PAGE_SIZE;
}

/* In the first page, each is followed by a branch back to it, for a GO that passes it. */
static void add_handlers(uint8_t low[MACHINE_PAGE_SIZE], uint32_t page)
{
    for (uint32_t class = 0; class < INTERRUPTION_CLASSES; class ++) {
        uint32_t handler = HANDLERS + 8 * class;
        store_be64(low + LOW_NEW_PSWS + 8 * class, page + handler);
        store_be32(low + handler, (uint32_t)OPCODE_DIAGNOSE << 24 | (FIRST_DIAGNOSE + 4 * class));
        if (!page)
            store_be32(low + handler + 4, BRANCH_ALWAYS << 16 | handler);
    }
}

void bare_start(struct vm *vm, const struct plan *plan)
{
    uint32_t size = machine_configuration(vm->machine)->storage_size;
    uint32_t page = runner_low_page(plan, size);
    uint8_t low[MACHINE_PAGE_SIZE] = {0};
    add_handlers(low, page);
    machine_write(vm->machine, page, low, sizeof low);
    runner_store_exit(vm->machine, page + BARE_EXIT);
    struct runner_program program = {
        .plan = plan,
        .free_end = page ? page : size,
        .save_area = page + SAVE_AREA,
        .exit = page + BARE_EXIT,
    };
    runner_start(vm, &program);
}

bool bare_diagnose(struct vm *vm, struct slice *slice, enum diagnose_result *result)
{
    struct diagnose diagnose = s360_diagnose(vm->machine);
    unsigned class = (diagnose.code - (unsigned)FIRST_DIAGNOSE) / 4;
    if (diagnose.escape)
        *result = runner_escape(vm, diagnose.text, slice);
    else if (class < INTERRUPTION_CLASSES && diagnose.code % 4 == 0)
        *result = runner_interruption(vm, class, slice);
    else
        return false;
    return true;
}

bool bare_next_card(struct machine *machine, const struct buffer *cards, uint8_t card[ESCAPE_CARD])
{
    uint8_t word[sizeof(uint32_t)];
    uint32_t place = inspect_low_origin(machine) + NEXT_CARD;
    machine_read(machine, place, word, sizeof word);
    uint32_t next = load_be32(word);
    if (next >= cards->length / ESCAPE_CARD)
        return false;
    memcpy(card, cards->data + (size_t)next * ESCAPE_CARD, ESCAPE_CARD);
    store_be32(word, next + 1);
    machine_write(machine, place, word, sizeof word);
    return true;
}
