/* The options of `espion run PROGRAM`, and all that happens before the program starts. */
#include "server/runner/supplement.h"
#include "server/spy/past.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/cards.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/numbers.h"
#include "server/runner/escape.h"
#include "server/runner/fault.h"
#include "server/runner/program.h"

#define UNSET_DOUBLEWORD (FAULT_UNSET_REGISTER * UINT64_C(0x0101010101010101))
#define LAST_IN_LIST 0x80000000U

enum {
    DIAGNOSE_OPCODE = 0x83,
    BRANCH_ALWAYS = 0x47F0,
    SVC_EXIT = 3,
    SAVE_AREA_REGISTER = 13,
    RETURN_REGISTER = 14,
    ENTRY_REGISTER = 15,
};

static bool take_limit(const char *flag, const char *value, uint64_t *limit, struct error *error)
{
    return (word_decimal(value, UINT64_C(1) << 62, limit) && *limit) ||
           error_set(error, "%s takes a number above zero, not %s", flag, value);
}

bool supplement_take_option(struct supplement_options *options, int option, const char *value,
                            struct error *error)
{
    switch (option) {
    case SUPPLEMENT_OPTION_DATA:
        options->data = value;
        return true;
    case SUPPLEMENT_OPTION_INSTRUCTIONS:
        return take_limit("--max-instructions", value, &options->most_instructions, error);
    case SUPPLEMENT_OPTION_LINES:
        return take_limit("--max-lines", value, &options->most_lines, error);
    case SUPPLEMENT_OPTION_NO_SPY:
        options->no_spy = true;
        return true;
    case SUPPLEMENT_OPTION_PLAIN:
        options->plain = true;
        return true;
    case SUPPLEMENT_OPTION_PARM:
        options->parm = value;
        return strlen(value) <= SUPPLEMENT_MOST_PARM ||
               error_set(error, "--parm takes %d characters at most", SUPPLEMENT_MOST_PARM);
    default:
        return build_take_option(&options->build, (enum build_option)option, value, error);
    }
}

/* A program stays where START puts it, unless that is in the supplement's part of storage. */
static bool link_program(struct supplement *supplement, const struct build *build,
                         uint32_t storage_size, struct error *error)
{
    struct load_module *module = &supplement->module;
    struct loader_options options = {LOADER_AS_ASSEMBLED, storage_size, FAULT_UNSET_STORAGE};
    if (!loader_link(build->decks, build->count, &options, module, error))
        return false;
    if (module->origin >= PROGRAM_ORIGIN)
        return true;
    load_module_free(module);
    options.origin = PROGRAM_ORIGIN;
    return loader_link(build->decks, build->count, &options, module, error);
}

static bool read_data(struct supplement *supplement, const struct job *job, struct error *error)
{
    const char *path = supplement->options.data;
    if (!path && !job->has_data) {
        buffer_add(&supplement->data_set, job->data_set.data, job->data_set.length);
        return true;
    }
    struct blob *cards = path ? cards_read_file(path, CARDS_DETECT, &supplement->codepage, error)
                              : cards_decode(buffer_text(&job->data), job->data.length, CARDS_TEXT,
                                             &supplement->codepage, error);
    if (!cards) {
        if (!path)
            error_prefix(error, "in the job's data");
        return false;
    }
    buffer_add(&supplement->cards, cards->data, cards->length);
    supplement->has_all_cards = true;
    blob_release(cards);
    return true;
}

struct supplement *supplement_create(const struct supplement_options *options, char *const *paths,
                                     size_t count, uint32_t storage_size,
                                     const struct codepage *codepage, struct error *error)
{
    struct supplement *supplement = memory_new(1, sizeof *supplement);
    supplement->options = *options;
    supplement->codepage = *codepage;
    supplement->options.build.codepage = &supplement->codepage;
    if (!options->most_instructions)
        supplement->options.most_instructions = SUPPLEMENT_INSTRUCTIONS;
    if (!options->most_lines)
        supplement->options.most_lines = SUPPLEMENT_LINES;

    struct build build;
    bool ready = build_decks(&supplement->options.build, paths, count, &build, error) &&
                 link_program(supplement, &build, storage_size, error) &&
                 read_data(supplement, &build.job, error);
    supplement->is_job = build.job.has_control;
    build_free(&build);
    if (ready)
        return supplement;
    supplement_destroy(supplement);
    return NULL;
}

/* Each handler, and the exit, is followed by a branch back to it, for a GO that passes it. */
static void make_low_storage(const struct supplement *supplement, uint32_t storage_size,
                             uint8_t low[PROGRAM_ORIGIN])
{
    for (uint32_t class = 0; class < INTERRUPTION_CLASSES; class ++) {
        uint32_t handler = PROGRAM_HANDLERS + 8 * class;
        store_be64(low + LOW_NEW_PSWS + 8 * class, handler);
        store_be32(low + handler, (uint32_t)DIAGNOSE_OPCODE << 24 | (PROGRAM_DIAGNOSE + 4 * class));
        store_be32(low + handler + 4, BRANCH_ALWAYS << 16 | handler);
    }
    store_be16(low + PROGRAM_EXIT, ESCAPE_XSVC << 4);
    store_be16(low + PROGRAM_EXIT + 4, SVC_EXIT);
    store_be32(low + PROGRAM_EXIT + 6, BRANCH_ALWAYS << 16 | PROGRAM_EXIT);

    /* The interval timer does not run out until the program sets it. */
    store_be32(low + LOW_TIMER, INT32_MAX & ~UINT8_MAX);
    const struct load_module *module = &supplement->module;
    store_be32(low + ESCAPE_FREE_START,
               (module->origin + (uint32_t)module->image.length + 7) & ~7U);
    store_be32(low + ESCAPE_FREE_END, storage_size);

    struct buffer parm = {0};
    if (supplement->options.parm)
        codepage_encode(&supplement->codepage, supplement->options.parm, &parm);
    store_be32(low + PROGRAM_PARM_LIST, LAST_IN_LIST | (PROGRAM_PARM_LIST + 6));
    store_be16(low + PROGRAM_PARM_LIST + 6, (uint16_t)parm.length);
    memcpy(low + PROGRAM_PARM_LIST + 8, buffer_text(&parm), parm.length);
    buffer_free(&parm);
}

/* Under ASSIST, what lies just past a program is as unset as its own gaps. */
static void fill_beyond(const struct load_module *module, struct machine *machine)
{
    uint8_t unset[MACHINE_PAGE_SIZE];
    uint32_t end = module->origin + (uint32_t)module->image.length;
    uint32_t room = machine_configuration(machine)->storage_size - end;
    memset(unset, FAULT_UNSET_STORAGE, sizeof unset);
    if (room)
        machine_write(machine, end, unset, room < sizeof unset ? room : sizeof unset);
}

static void set_registers(const struct supplement *supplement, struct machine *machine)
{
    for (unsigned i = 0; i < GPR_COUNT; i++)
        machine_set_register(machine, REGISTER_GPR, i, (uint32_t)UNSET_DOUBLEWORD);
    for (unsigned i = 0; i < FPR_COUNT; i++)
        machine_set_register(machine, REGISTER_FPR, 2 * i, UNSET_DOUBLEWORD);
    if (supplement->options.parm)
        machine_set_register(machine, REGISTER_GPR, 1, PROGRAM_PARM_LIST);
    machine_set_register(machine, REGISTER_GPR, SAVE_AREA_REGISTER, PROGRAM_SAVE_AREA);
    machine_set_register(machine, REGISTER_GPR, RETURN_REGISTER, PROGRAM_EXIT);
    machine_set_register(machine, REGISTER_GPR, ENTRY_REGISTER, supplement->module.entry);
    machine_set_register(machine, REGISTER_PSW, 0, supplement->module.entry);
}

void supplement_load(struct supplement *supplement, struct user *user)
{
    struct vm *vm = user->base;
    const struct load_module *module = &supplement->module;
    uint8_t low[PROGRAM_ORIGIN] = {0};
    make_low_storage(supplement, machine_configuration(vm->machine)->storage_size, low);
    machine_write(vm->machine, 0, low, sizeof low);
    machine_write(vm->machine, module->origin, module->image.data, module->image.length);
    if (supplement->is_job)
        fill_beyond(module, vm->machine);
    set_registers(supplement, vm->machine);
    machine_input(vm->machine, &(struct input){.kind = INPUT_ESCAPES, .value = true});
    probe_trail(vm->machine, true);

    supplement->user = user;
    supplement_oversee(supplement, vm);
    vm->symbols = symbols_retain(module->symbols);
    vm->started = true;
    if (!supplement->options.no_spy)
        past_record(vm);
}

bool supplement_failed(const struct supplement *supplement)
{
    return supplement && supplement->failed;
}

void supplement_destroy(struct supplement *supplement)
{
    if (!supplement)
        return;
    load_module_free(&supplement->module);
    buffer_free(&supplement->data_set);
    buffer_free(&supplement->cards);
    free(supplement);
}
