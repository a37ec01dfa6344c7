/* How a step's program is called, and what follows when it returns. */
#include "emu/asm/jcl.h"
#include "emu/base/bytes.h"
#include "emu/s360/s360.h"
#include "server/runner/fault.h"
#include "server/runner/os/os.h"
#include "server/runner/os/sets.h"
#include "server/runner/runner.h"

#define UNSET_DOUBLEWORD (FAULT_UNSET_REGISTER * UINT64_C(0x0101010101010101))
#define LAST_IN_LIST 0x80000000U

/* As under OS: a list of one address, which leads to a halfword length and the text. */
static uint32_t store_parm(struct service *service, struct shelf_run parm)
{
    enum {
        LENGTH = 6,
        TEXT = 8
    };
    uint8_t area[TEXT + SHELF_MOST_PARM] = {0};
    uint32_t address = service->control.parm_area;
    parm.count = parm.count < SHELF_MOST_PARM ? parm.count : SHELF_MOST_PARM;
    store_be32(area, LAST_IN_LIST | (address + LENGTH));
    store_be16(area + LENGTH, (uint16_t)parm.count);
    area_read(service, parm.place, area + TEXT, parm.count);
    machine_write(service->machine, address, area, sizeof area);
    return address;
}

/* ASSIST puts the save area just after the program, and the dump at the end shows both. */
static void call_as_assist(struct service *service, const struct shelf_entry *entry)
{
    uint32_t area = (entry->origin + entry->length + DOUBLEWORD_BITS) & ~(uint32_t)DOUBLEWORD_BITS;
    area_put(service, area + SHELF_WORD, &(uint32_t){0}, SHELF_WORD);
    service_set_gpr(service, SAVE_AREA_REGISTER, area);
    service_set_gpr(service, RETURN_REGISTER, ASSIST_RETURN);
    service->control.dump_length = area + RUNNER_ASSIST_MARGIN - entry->origin;
}

void steps_enter(struct service *service)
{
    struct control *control = &service->control;
    struct shelf_step step = area_step(service);
    struct shelf_entry entry;
    area_get(service, step.entry, &entry, sizeof entry);
    control->dump_start = entry.origin;
    control->dump_length = entry.length;
    control->dump_is_limited = control->cards_are_taken = control->cards_have_ended = false;

    for (unsigned i = 0; i < GPR_COUNT; i++)
        service_set_gpr(service, i, (uint32_t)UNSET_DOUBLEWORD);
    for (unsigned i = 0; i < FPR_COUNT; i++)
        machine_set_register(service->machine, REGISTER_FPR, 2 * i, UNSET_DOUBLEWORD);
    if (step.flags & STEP_HAS_PARM)
        service_set_gpr(service, ARGUMENT_REGISTER, store_parm(service, step.parm));
    else if (control->arguments)
        service_set_gpr(service, ARGUMENT_REGISTER, control->arguments);
    service_set_gpr(service, SAVE_AREA_REGISTER, control->save_area);
    service_set_gpr(service, RETURN_REGISTER, control->exit);
    service_set_gpr(service, ENTRY_REGISTER, entry.address);
    if (control->dialect == DIALECT_ASSIST)
        call_as_assist(service, &entry);
    machine_set_register(service->machine, REGISTER_PSW, 0,
                         (uint64_t)control->psw_bits << 32 | entry.address);
}

/* The step's number is below JCL_MOST_STEPS. */
static bool is_passed_over(const struct service *service)
{
    const struct control *control = &service->control;
    struct shelf_run rows = area_step(service).tests;
    struct jcl_tests tests = {.count = rows.count < JCL_MOST_TESTS ? rows.count : JCL_MOST_TESTS};
    uint32_t codes[JCL_MOST_STEPS];
    for (uint32_t i = 0; i < tests.count; i++)
        area_get(service, rows.place + i * (uint32_t)sizeof *tests.items, &tests.items[i],
                 sizeof *tests.items);
    for (uint32_t i = 0; i < control->step; i++)
        area_get(service, control->return_codes + i * SHELF_WORD, &codes[i], sizeof *codes);
    return jcl_passes_over(&tests, codes, control->step);
}

static void end_step(struct service *service, uint32_t code)
{
    struct control *control = &service->control;
    area_put(service, control->return_codes + control->step++ * SHELF_WORD, &code, sizeof code);
    if (code != JCL_NOT_RUN && code > control->highest_code)
        control->highest_code = code;
}

/* Many programs leave an address in register 15, and mean nothing by it. */
static uint32_t return_code(const struct service *service)
{
    struct shelf_entry entry;
    area_get(service, area_step(service).entry, &entry, sizeof entry);
    uint32_t code = service_gpr(service, ENTRY_REGISTER);
    return code <= MOST_RETURN_CODE && code != entry.address ? code : 0;
}

static void begin_step(struct service *service)
{
    struct shelf_entry entry;
    area_get(service, area_step(service).entry, &entry, sizeof entry);
    storage_free_all(service);
    modules_forget(service);
    modules_refresh(service, &entry);
    steps_enter(service);
    service_jump(service, entry.address);
}

void os_exit(struct service *service)
{
    uint32_t count = area_head(service).steps.count;
    uint32_t code = return_code(service);
    count = count < JCL_MOST_STEPS ? count : JCL_MOST_STEPS;
    if (service->control.step >= count) {
        service_stop(service, ESCAPE_EXIT, count ? service->control.highest_code : code);
        return;
    }
    if (modules_return(service))
        return;
    qsam_close_all(service);
    if (!service_is_sound(service))
        return;
    if (code && count > 1)
        service_note(service, "step %s ended with return code %u",
                     area_text(service, area_step(service).title).text, code);
    end_step(service, code);
    while (service->control.step < count && is_passed_over(service)) {
        service_note(service, "step %s is passed over, because of its COND or IF",
                     area_text(service, area_step(service).title).text);
        end_step(service, JCL_NOT_RUN);
    }
    if (service->control.step < count) {
        begin_step(service);
        return;
    }
    sets_tell_of_losses(service);
    service_stop(service, ESCAPE_EXIT, service->control.highest_code);
}
