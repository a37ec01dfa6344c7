/*
 * What the front panel shows a visitor who has no machine yet: a 67 that reckons Fibonacci's
 * numbers until they overflow. The page plays the steps over and over, so a visitor costs nothing
 * more, and nobody runs code of their own before logging in.
 */
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/s360.h"
#include "server/cp/vm.h"
#include "server/s360/workbench/requests.h"

enum {
    ORIGIN = 0x400,
    MOST_STEPS = 400,
};

static const uint16_t program[] = {
    0x1B11,         /* START SR  1,1   */
    0x4120, 0x0001, /*       LA  2,1   */
    0x1831,         /* NEXT  LR  3,1   */
    0x1A32,         /*       AR  3,2   */
    0x4710, 0x0400, /*       BO  START */
    0x1812,         /*       LR  1,2   */
    0x1823,         /*       LR  2,3   */
    0x47F0, 0x0406, /*       B   NEXT  */
};

void workbench_add_67(struct buffer *out)
{
    const struct architecture *const only[] = {&s360_architecture, NULL};
    struct machine *machine = machine_create(&(struct machine_config){
        .model = model_numbered(only, MODEL_67),
        .storage_size = MACHINE_PAGE_SIZE,
        .cycle_time = 1,
        .native = NATIVE_NEVER,
    });
    for (size_t i = 0; i < COUNT_OF(program); i++) {
        uint8_t halfword[sizeof *program];
        store_be16(halfword, program[i]);
        machine_write(machine, ORIGIN + i * sizeof halfword, halfword, sizeof halfword);
    }
    machine_set_register(machine, REGISTER_PSW, 0, ORIGIN);
    for (uint64_t step = 1; step <= MOST_STEPS; step++) {
        workbench_add_lights(machine, ORIGIN, out);
        machine_run(machine, &(struct machine_limits){.cycles = step, .instructions = step});
        if (machine_status(machine).address == ORIGIN)
            break;
    }
    machine_destroy(machine);
}
