/* What a program starts with: its storage, its registers, and a machine with nothing pending. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"
#include "server/runner/os/os.h"
#include "server/runner/private.h"

enum {
    PARM_AREA_SIZE = 8 + 256, /* an MVC for an empty parameter often moves that many */
    MOST_DISPLACEMENT = 0xFFF,
};

/* XSVC 3, and a branch back to it for a GO that passes it, where that needs no base. */
void runner_store_exit(struct machine *machine, uint32_t address)
{
    uint8_t code[RUNNER_EXIT_SIZE] = {0};
    store_be16(code, ESCAPE_XSVC << 4);
    store_be16(code + 4, SVC_EXIT);
    if (address <= MOST_DISPLACEMENT)
        store_be32(code + 6, BRANCH_ALWAYS << 16 | address);
    machine_write(machine, address, code, sizeof code);
}

/* Under ASSIST, what lies just past a program is as unset as its own gaps. */
static void fill_beyond(struct machine *machine, uint32_t end, uint32_t free_end)
{
    uint8_t unset[MACHINE_PAGE_SIZE];
    memset(unset, FAULT_UNSET_STORAGE, sizeof unset);
    if (free_end > end)
        machine_write(machine, end, unset,
                      free_end - end < sizeof unset ? free_end - end : sizeof unset);
}

static uint32_t rounded_up(size_t address)
{
    return (uint32_t)(address + DOUBLEWORD_BITS) & ~(uint32_t)DOUBLEWORD_BITS;
}

uint32_t runner_low_page(const struct plan *plan, uint32_t storage_size)
{
    return plan->dialect == DIALECT_ASSIST ? storage_size - MACHINE_PAGE_SIZE : 0;
}

uint32_t runner_least_room(const struct plan *plan)
{
    return rounded_up(sizeof(struct control)) + rounded_up(PARM_AREA_SIZE) +
           rounded_up(plan->step_count * SHELF_WORD) + 2 * sizeof(uint64_t);
}

static void load_storage(struct service *service, const struct runner_program *program)
{
    struct machine *machine = service->machine;
    const struct plan *plan = program->plan;
    uint32_t end = plan_end(plan);
    machine_write(machine, plan->origin, buffer_text(&plan->image), plan->image.length);
    if (plan->fills_beyond)
        fill_beyond(machine, end, program->free_end);
    service_set_low_word(service, ESCAPE_FREE_START,
                         rounded_up(end > program->free_start ? end : program->free_start));
    service_set_low_word(service, ESCAPE_FREE_END, program->free_end & ~(uint32_t)DOUBLEWORD_BITS);
    service_set_low_word(service, ESCAPE_DUMP_COUNT, 0);

    /* The old PSWs of an earlier program must not be taken for this one's. */
    const uint8_t old_psws[INTERRUPTION_CLASSES * sizeof(uint64_t)] = {0};
    machine_write(machine, inspect_low_origin(machine) + LOW_OLD_PSWS, old_psws, sizeof old_psws);

    /* The interval timer does not run out until the program sets it. */
    service_set_low_word(service, LOW_TIMER, INT32_MAX & ~UINT8_MAX);
}

static void lay_out_area(struct service *service, const struct runner_program *program)
{
    const struct plan *plan = program->plan;
    struct control *control = &service->control;
    *control = (struct control){.mark = CONTROL_MARK,
                                .dialect = plan->dialect,
                                .psw_bits = program->psw_bits,
                                .save_area = program->save_area,
                                .exit = program->exit,
                                .arguments = program->arguments};
    if (!service->host->shelf) {
        control->shelf = area_take(service, plan->shelf.length);
        machine_write(service->machine, control->shelf, plan->shelf.data, plan->shelf.length);
    }
    service->control_at = area_take(service, sizeof *control);
    control->parm_area = area_take(service, PARM_AREA_SIZE);
    control->return_codes = area_take(service, plan->step_count * SHELF_WORD);
    service_set_low_word(service, ESCAPE_CONTROL, service->control_at);
    storage_begin(service);
}

void runner_reset(struct vm *vm)
{
    probe_trail(vm->machine, false);
    machine_input(vm->machine, &(struct input){.kind = INPUT_RESET});
}

void runner_start(struct vm *vm, const struct runner_program *program)
{
    struct escape_host host = runner_host(vm);
    struct service service = {.machine = vm->machine, .host = &host};
    enum escapes escapes =
        program->plan->dialect == DIALECT_ASSIST ? ESCAPES_FROM_ZERO : ESCAPES_ON;
    runner_reset(vm);
    machine_input(vm->machine, &(struct input){.kind = INPUT_ESCAPES, .value = escapes});
    load_storage(&service, program);
    lay_out_area(&service, program);
    steps_enter(&service);
    service_end(&service);
    probe_trail(vm->machine, true);
    limits_start(vm);
    symbols_release(vm->symbols);
    vm->symbols = symbols_retain(program->plan->symbols);
    vm->started = true;
}

bool runner_under_way(const struct vm *vm)
{
    return inspect_has_escapes(vm->machine);
}
