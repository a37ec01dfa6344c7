/* What a program starts with: its storage, its registers, and a machine with nothing pending. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"
#include "server/runner/codes.h"
#include "server/runner/private.h"

#define UNSET_DOUBLEWORD (FAULT_UNSET_REGISTER * UINT64_C(0x0101010101010101))

enum {
    DOUBLEWORD_BITS = 7,
    ARGUMENT_REGISTER = 1,
    SAVE_AREA_REGISTER = 13,
    RETURN_REGISTER = 14,
    ENTRY_REGISTER = 15,
};

static void store_word(struct machine *machine, uint32_t address, uint32_t value)
{
    uint8_t word[sizeof value];
    store_be32(word, value);
    machine_write(machine, address, word, sizeof word);
}

/* XSVC 3, and a branch back to it for a GO that passes it. */
void runner_store_exit(struct machine *machine, uint32_t address)
{
    uint8_t code[RUNNER_EXIT_SIZE] = {0};
    store_be16(code, ESCAPE_XSVC << 4);
    store_be16(code + 4, SVC_EXIT);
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

static void load_storage(struct machine *machine, const struct runner_program *program)
{
    const struct load_module *module = program->module;
    uint32_t end = module->origin + (uint32_t)module->image.length;
    machine_write(machine, module->origin, buffer_text(&module->image), module->image.length);
    if (program->is_job)
        fill_beyond(machine, end, program->free_end);
    store_word(machine, ESCAPE_FREE_START, (end + DOUBLEWORD_BITS) & ~(uint32_t)DOUBLEWORD_BITS);
    store_word(machine, ESCAPE_FREE_END, program->free_end & ~(uint32_t)DOUBLEWORD_BITS);
    store_word(machine, ESCAPE_DUMP_COUNT, 0);

    /* The old PSWs of an earlier program must not be taken for this one's. */
    const uint8_t old_psws[INTERRUPTION_CLASSES * sizeof(uint64_t)] = {0};
    machine_write(machine, LOW_OLD_PSWS, old_psws, sizeof old_psws);

    /* The interval timer does not run out until the program sets it. */
    store_word(machine, LOW_TIMER, INT32_MAX & ~UINT8_MAX);
}

static void set_registers(struct machine *machine, const struct runner_program *program)
{
    uint32_t entry = program->module->entry;
    for (unsigned i = 0; i < GPR_COUNT; i++)
        machine_set_register(machine, REGISTER_GPR, i, (uint32_t)UNSET_DOUBLEWORD);
    for (unsigned i = 0; i < FPR_COUNT; i++)
        machine_set_register(machine, REGISTER_FPR, 2 * i, UNSET_DOUBLEWORD);
    if (program->has_arguments)
        machine_set_register(machine, REGISTER_GPR, ARGUMENT_REGISTER, program->arguments);
    machine_set_register(machine, REGISTER_GPR, SAVE_AREA_REGISTER, program->save_area);
    machine_set_register(machine, REGISTER_GPR, RETURN_REGISTER, program->exit);
    machine_set_register(machine, REGISTER_GPR, ENTRY_REGISTER, entry);
    machine_set_register(machine, REGISTER_PSW, 0, (uint64_t)program->psw_bits << 32 | entry);
}

void runner_reset(struct vm *vm)
{
    probe_trail(vm->machine, false);
    machine_input(vm->machine, &(struct input){.kind = INPUT_RESET});
}

void runner_start(struct vm *vm, const struct runner_program *program)
{
    load_storage(vm->machine, program);
    runner_reset(vm);
    set_registers(vm->machine, program);
    machine_input(vm->machine, &(struct input){.kind = INPUT_ESCAPES, .value = true});
    probe_trail(vm->machine, true);
    limits_start(vm);
    symbols_release(vm->symbols);
    vm->symbols = symbols_retain(program->module->symbols);
    vm->started = true;
}

bool runner_under_way(const struct vm *vm)
{
    return inspect_has_escapes(vm->machine);
}
