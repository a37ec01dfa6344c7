#include "server/runner/bare.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/s360.h"
#include "server/runner/codes.h"

#define LAST_IN_LIST 0x80000000U

/* The first 4K. The words of escape.h follow NEXT_CARD, and BARE_EXIT follows the handlers. */
enum {
    NEXT_CARD = 0x3F0, /* in storage, so that going back in time takes it back too */
    HANDLERS = 0x400,  /* a doubleword for each class of interruption */
    SAVE_AREA = 0x440,
    PARM_LIST = 0x490,
    ORIGIN = 0x1000,
};

enum {
    FIRST_DIAGNOSE = 0x200, /* a handler's code is this plus four times its class */
};

/* A program stays where START puts it, unless that is in the first 4K. */
bool bare_link(const struct build *build, uint32_t storage_size, struct load_module *module,
               struct error *error)
{
    struct loader_options options = {
        .origin = LOADER_AS_ASSEMBLED, .end = storage_size, .fill = FAULT_UNSET_STORAGE};
    if (!loader_link(build->decks, build->count, &options, module, error))
        return false;
    if (module->origin >= ORIGIN)
        return true;
    load_module_free(module);
    options.origin = ORIGIN;
    return loader_link(build->decks, build->count, &options, module, error);
}

/* Each is followed by a branch back to it, for a GO that passes it. */
static void add_handlers(uint8_t low[ORIGIN])
{
    for (uint32_t class = 0; class < INTERRUPTION_CLASSES; class ++) {
        uint32_t handler = HANDLERS + 8 * class;
        store_be64(low + LOW_NEW_PSWS + 8 * class, handler);
        store_be32(low + handler, (uint32_t)OPCODE_DIAGNOSE << 24 | (FIRST_DIAGNOSE + 4 * class));
        store_be32(low + handler + 4, BRANCH_ALWAYS << 16 | handler);
    }
}

/* As under OS: a list of one address, which leads to a halfword length and the text. */
static void add_parm(const struct codepage *codepage, const char *parm, uint8_t low[ORIGIN])
{
    struct buffer text = {0};
    codepage_encode(codepage, parm, &text);
    store_be32(low + PARM_LIST, LAST_IN_LIST | (PARM_LIST + 6));
    store_be16(low + PARM_LIST + 6, (uint16_t)text.length);
    memcpy(low + PARM_LIST + 8, buffer_text(&text), text.length);
    buffer_free(&text);
}

void bare_start(struct vm *vm, const struct load_module *module, bool is_job, const char *parm)
{
    uint8_t low[ORIGIN] = {0};
    add_handlers(low);
    add_parm(&vm->user->cp->codepage, parm ? parm : "", low);
    machine_write(vm->machine, 0, low, sizeof low);
    runner_store_exit(vm->machine, BARE_EXIT);
    struct runner_program program = {
        .module = module,
        .is_job = is_job,
        .free_end = machine_configuration(vm->machine)->storage_size,
        .has_arguments = parm != NULL,
        .arguments = PARM_LIST,
        .save_area = SAVE_AREA,
        .exit = BARE_EXIT,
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
    machine_read(machine, NEXT_CARD, word, sizeof word);
    uint32_t next = load_be32(word);
    if (next >= cards->length / ESCAPE_CARD)
        return false;
    memcpy(card, cards->data + (size_t)next * ESCAPE_CARD, ESCAPE_CARD);
    store_be32(word, next + 1);
    machine_write(machine, NEXT_CARD, word, sizeof word);
    return true;
}
