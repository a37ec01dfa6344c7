#include "t/server/spy/workbench.h"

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
        fprintf(stderr, "workbench: %s\n", message);
        abort();
    }
}

struct workbench *workbench_create(enum s360_model model, const char *const *devices)
{
    static const struct directory_entry entry = {0}; /* the subsystem asks about its user */
    struct workbench *bench = memory_new(1, sizeof *bench);
    struct settings settings = settings_default();
    struct error error = {0};

    settings.clock = CLOCK_KIND_COUNTED;
    bench->cp.site = site_open_bare(all_architectures, &settings, &error);
    require(bench->cp.site, error.message);
    bench->cp.tables = &all_tables;
    bench->cp.functions = function_tables_create(&bench->cp);
    bench->cp.settings = site_settings(bench->cp.site);
    bench->cp.codepage = *site_codepage(bench->cp.site);
    bench->cp.ledger = budget_create_ledger(&settings, true);
    bench->user = (struct user){.cp = &bench->cp, .name = "BENCH", .entry = &entry};
    bench->user.payer = ledger_page(bench->cp.ledger, "BENCH", STANDING_USUAL);
    bench->objet = vm_create(&bench->user, S360_MODEL(model), STORAGE);
    bench->user.base = bench->user.top = bench->objet;
    for (; *devices; devices++) {
        struct specification device;
        require(specification_parse(&device, &s360_architecture, *devices, &error) &&
                    devices_add_specification(bench->objet->devices, &device, &error),
                error.message);
        specification_free(&device);
    }
    devices_add_defaults(bench->objet->devices);
    return bench;
}

void workbench_destroy(struct workbench *bench)
{
    while (bench->user.top != bench->objet)
        workbench_uncouple(bench);
    vm_destroy(bench->objet);
    user_free_output(&bench->user);
    function_tables_destroy(bench->cp.functions);
    site_close(bench->cp.site);
    ledger_destroy(bench->cp.ledger);
    memory_free(bench);
}

void workbench_load(struct workbench *bench, const char *source, const char *sysparm)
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
    machine_write(bench->objet->machine, 0, module.image.data, module.image.length);
    machine_set_register(bench->objet->machine, REGISTER_PSW, 0, load_be64(module.image.data));
    bench->objet->symbols = symbols_retain(module.symbols);
    bench->objet->started = true;
    load_module_free(&module);
    asm_result_free(&result);
}

/* With its deadline past, a slice ends at the first chance. */
static enum machine_event slice(struct workbench *bench, uint64_t instructions)
{
    struct slice slice = {.cut = &bench->cut, .now = host_now(), .wake_at = MACHINE_NEVER};

    atomic_store(&bench->cut, false);
    if (user_outbox_full(&bench->user))
        buffer_free(&bench->user.terminal.outbox);
    return vm_advance(bench->user.top, &slice, instructions).event;
}

enum machine_event workbench_run(struct workbench *bench, uint64_t instructions)
{
    uint64_t end = machine_instructions(bench->objet->machine) + instructions;
    enum machine_event event = MACHINE_PAUSED;

    while (event == MACHINE_PAUSED && machine_instructions(bench->objet->machine) < end)
        event = slice(bench, end);
    return event;
}

static bool await_prompt(struct workbench *bench, unsigned slices)
{
    struct vm *espion = bench->user.top;

    while (console_read(espion) == CONSOLE_NOT_READING && !espion->wanted_call) {
        if (slices-- == 0)
            return false;
        slice(bench, MACHINE_NEVER);
    }
    return true;
}

/* This ESPION has a console alone: it cannot print, and so leaves no file behind. */
void workbench_couple(struct workbench *bench)
{
    struct vm *espion = vm_create(&bench->user, S360_MODEL(MODEL_370), ESPION_STORAGE);
    struct error error = {0};

    devices_add_defaults(espion->devices);
    require(vm_load_system(espion, "SPY", &error) == VM_LOADED, error.message);
    require(vm_link(espion, bench->user.top), "there are too many segments");
    espion->coupling = coupling_create(espion);
    require(await_prompt(bench, 100), "SPY does not prompt");
}

void workbench_uncouple(struct workbench *bench)
{
    struct vm *espion = bench->user.top;

    spy_debugger.destroy(espion->coupling);
    machine_include(espion->machine, NULL);
    bench->user.top = espion->objet;
    bench->user.top->espion = NULL;
    console_forget_line(espion);
    vm_destroy(espion);
}

void workbench_type(struct workbench *bench, const char *line, unsigned slices)
{
    enum {
        SLICES_TO_PROMPT = 1000
    };
    struct vm *espion = bench->user.top;

    if (console_read(espion) == CONSOLE_NOT_READING)
        return;
    console_enter(espion, line);
    for (unsigned left = SLICES_TO_PROMPT; !await_prompt(bench, slices) && left > 0; left--) {
        coupling_interrupt(espion->coupling);
        slices = 1;
    }
}
