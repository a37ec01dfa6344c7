#include "t/server/spy/desk.h"

#include <stdio.h>
#include <string.h>

#include "emu/asm/asm.h"
#include "emu/asm/loader.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/asm/instruction_set.h"
#include "emu/s360/s360.h"
#include "server/cli/tables.h"
#include "server/cp/devices/specification.h"
#include "server/cp/vm.h"
#include "server/host/builtin.h"
#include "server/site/directory.h"
#include "server/spy/coupling.h"

enum {
    STORAGE = 64 * 1024,
};

static void require(bool condition, const char *message)
{
    if (!condition) {
        fprintf(stderr, "desk: %s\n", message);
        abort();
    }
}

struct desk *desk_create(enum s360_model model, const char *const *devices)
{
    static const struct directory_entry entry = {0}; /* the subsystem asks about its user */
    struct desk *desk = memory_new(1, sizeof *desk);
    struct settings settings = settings_default();
    struct error error = {0};

    settings.clock = CLOCK_KIND_COUNTED;
    desk->cp.site = site_open_bare(all_architectures, &settings, &error);
    require(desk->cp.site, error.message);
    desk->cp.tables = &all_tables;
    desk->cp.functions = function_tables_create(&desk->cp);
    desk->cp.settings = site_settings(desk->cp.site);
    desk->cp.codepage = *site_codepage(desk->cp.site);
    desk->cp.ledger = budget_create_ledger(&settings, true);
    desk->user = (struct user){.cp = &desk->cp, .name = "BENCH", .entry = &entry};
    desk->user.payer = ledger_page(desk->cp.ledger, "BENCH", STANDING_USUAL);
    desk->objet = vm_create(&desk->user, S360_MODEL(model), STORAGE);
    desk->user.base = desk->user.top = desk->objet;
    for (; *devices; devices++) {
        struct specification device;
        require(specification_parse(&device, &s360_architecture, *devices, &error) &&
                    devices_add_specification(desk->objet->devices, &device, &error),
                error.message);
        specification_free(&device);
    }
    devices_add_defaults(desk->objet->devices);
    return desk;
}

void desk_destroy(struct desk *desk)
{
    while (desk->user.top != desk->objet)
        desk_uncouple(desk);
    vm_destroy(desk->objet);
    user_free_output(&desk->user);
    function_tables_destroy(desk->cp.functions);
    site_close(desk->cp.site);
    ledger_destroy(desk->cp.ledger);
    memory_free(desk);
}

void desk_load(struct desk *desk, const char *source, const char *sysparm)
{
    struct asm_request request = {.name = "guest.asm",
                                  .source = source,
                                  .length = strlen(source),
                                  .instructions = &s360_instruction_set,
                                  .library = builtin_macro,
                                  .sysparm = sysparm};
    struct asm_result result;
    struct load_module module;
    struct error error = {0};

    bool assembled = asm_assemble(&request, &result);
    require(assembled, buffer_text(&result.diagnostics));
    struct object_deck deck = {"guest", result.deck.data, result.deck.length};
    require(loader_link(&deck, 1, &(struct loader_options){0}, &module, &error), error.message);
    machine_write(desk->objet->machine, 0, module.image.data, module.image.length);
    machine_set_register(desk->objet->machine, REGISTER_PSW, 0, load_be64(module.image.data));
    desk->objet->symbols = symbols_retain(module.symbols);
    desk->objet->started = true;
    load_module_free(&module);
    asm_result_free(&result);
}

/* With its deadline past, a slice ends at the first chance. */
static enum machine_event slice(struct desk *desk, uint64_t instructions)
{
    struct slice slice = {.cut = &desk->cut, .now = host_now(), .wake_at = MACHINE_NEVER};

    atomic_store(&desk->cut, false);
    if (user_outbox_full(&desk->user))
        buffer_free(&desk->user.terminal.outbox);
    return vm_advance(desk->user.top, &slice, instructions).event;
}

enum machine_event desk_run(struct desk *desk, uint64_t instructions)
{
    uint64_t end = machine_instructions(desk->objet->machine) + instructions;
    enum machine_event event = MACHINE_PAUSED;

    while (event == MACHINE_PAUSED && machine_instructions(desk->objet->machine) < end)
        event = slice(desk, end);
    return event;
}

static bool await_prompt(struct desk *desk, unsigned slices)
{
    struct vm *espion = desk->user.top;

    while (console_read(espion) == CONSOLE_NOT_READING && !espion->wanted_call) {
        if (slices-- == 0)
            return false;
        slice(desk, MACHINE_NEVER);
    }
    return true;
}

/* This ESPION has a console alone: it cannot print, and so leaves no file behind. */
void desk_couple(struct desk *desk)
{
    struct vm *espion = vm_create(&desk->user, S360_MODEL(MODEL_370), ESPION_STORAGE);
    struct error error = {0};

    devices_add_defaults(espion->devices);
    require(vm_load_system(espion, "SPY", &error) == VM_LOADED, error.message);
    require(vm_link(espion, desk->user.top), "there are too many segments");
    espion->coupling = coupling_create(espion);
    require(await_prompt(desk, 100), "SPY does not prompt");
}

void desk_uncouple(struct desk *desk)
{
    struct vm *espion = desk->user.top;

    spy_debugger.destroy(espion->coupling);
    machine_include(espion->machine, NULL);
    desk->user.top = espion->objet;
    desk->user.top->espion = NULL;
    console_forget_line(espion);
    vm_destroy(espion);
}

void desk_type(struct desk *desk, const char *line, unsigned slices)
{
    enum {
        SLICES_TO_PROMPT = 1000
    };
    struct vm *espion = desk->user.top;

    if (console_read(espion) == CONSOLE_NOT_READING)
        return;
    console_enter(espion, line);
    for (unsigned left = SLICES_TO_PROMPT; !await_prompt(desk, slices) && left > 0; left--) {
        coupling_interrupt(espion->coupling);
        slices = 1;
    }
}
