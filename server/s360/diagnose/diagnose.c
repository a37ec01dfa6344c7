#include "server/s360/diagnose/diagnose.h"

#include "emu/base/memory.h"
#include "server/s360/diagnose/handlers.h"
#include "server/s360/lab/lab.h"
#include "server/s360/lab/memory.h"

enum control_program {
    CP67 = 1 << 0, /* models 360 and 67 */
    VM370 = 1 << 1,
    BOTH = CP67 | VM370,
};

struct service {
    uint16_t code;
    enum control_program offered_by;
    const char *classes; /* who may use it, or null for everyone */
    diagnose_handler *run;
};

/* For a part of VM/370 that Espion lacks. The table still limits it to the same classes. */
static enum diagnose_result not_offered(const struct hypercall *request)
{
    return hypercall_fault(request, FAULT_SPECIFICATION);
}

static const struct service services[] = {
    {0x000, VM370, NULL, diagnose_identify},
    {0x004, BOTH, "CE", diagnose_examine},
    {0x008, BOTH, NULL, diagnose_command},
    {0x00C, BOTH, NULL, diagnose_time},
    {0x010, BOTH, NULL, diagnose_release},
    {0x014, VM370, NULL, diagnose_reader},
    {0x018, CP67, NULL, diagnose_disk_cp67},
    {0x018, VM370, NULL, diagnose_disk_vm370},
    {0x01C, BOTH, "CF", hypercall_end}, /* clears an error log, and none is kept */
    {0x020, CP67, "CF", hypercall_end}, /* likewise */
    {0x020, VM370, NULL, diagnose_general_io},
    {0x024, VM370, NULL, diagnose_device_type},
    {0x028, VM370, NULL, diagnose_ccw_altered},
    {0x02C, VM370, "CEF", not_offered}, /* with 30, the error log */
    {0x030, VM370, "CEF", not_offered},
    {0x034, VM370, "CE", not_offered}, /* with 38, dumps of CP */
    {0x038, VM370, "CE", not_offered},
    {0x03C, VM370, "ABC", not_offered},  /* with 84, the directory on disk */
    {0x040, VM370, NULL, hypercall_end}, /* reserved, as are 44, 6C and 70 */
    {0x044, VM370, NULL, hypercall_end},
    {0x048, VM370, NULL, hypercall_end}, /* says that the guest is itself a CP */
    {0x04C, VM370, NULL, diagnose_account},
    {0x054, VM370, NULL, diagnose_pa2},
    {0x058, VM370, NULL, diagnose_display},
    {0x05C, VM370, NULL, diagnose_edit_message},
    {0x060, VM370, NULL, diagnose_storage_size},
    {0x064, VM370, NULL, diagnose_segment},
    {0x068, VM370, NULL, hypercall_end}, /* CMS withdraws from VMCF after every abend */
    {0x06C, VM370, NULL, hypercall_end},
    {0x070, VM370, NULL, hypercall_end},
    {0x084, VM370, "B", not_offered},
    {0x100, BOTH, NULL, diagnose_spy_finish},
    {0x104, BOTH, NULL, diagnose_spy_request},
    {0x108, BOTH, NULL, diagnose_spy_unknown},
    {0x300, BOTH, NULL, diagnose_command},
    {0x304, BOTH, NULL, lab_survey},
    {0x308, BOTH, NULL, lab_example},
    {0x30C, BOTH, NULL, lab_assemble},
    {0x310, BOTH, NULL, lab_start},
    {0x314, BOTH, NULL, lab_fault},
    {0x318, BOTH, NULL, lab_finish},
    {0x330, BOTH, NULL, lab_find},
    {0x334, BOTH, NULL, lab_supply},
    {0x338, BOTH, NULL, lab_describe_mode},
    {0x33C, BOTH, NULL, lab_name_deck},
    {0x340, BOTH, NULL, lab_case},
    {0x344, BOTH, NULL, lab_edit},
    {0x348, BOTH, NULL, lab_transfer},
};

static const struct service *find_service(const struct hypercall *request, uint16_t code)
{
    enum control_program program = hypercall_under_vm370(request) ? VM370 : CP67;
    for (size_t i = 0; i < COUNT_OF(services); i++)
        if (services[i].code == code && (services[i].offered_by & program))
            return &services[i];
    return NULL;
}

static bool may_use(const struct user *user, const struct service *service)
{
    if (!service->classes)
        return true;
    for (const char *class = service->classes; *class; class ++)
        if (user_has_class(user, *class))
            return true;
    return false;
}

enum diagnose_result diagnose_run(struct vm *vm, struct slice *slice)
{
    struct diagnose diagnose = s360_diagnose(vm->machine);
    struct hypercall request = {
        .vm = vm,
        .machine = vm->machine,
        .slice = slice,
        .rx = diagnose.rx,
        .ry = diagnose.ry,
    };
    diagnose_state_of(vm)->pending = diagnose;
    if (diagnose.escape)
        return lab_escape(&request);
    const struct service *service = find_service(&request, diagnose.code);
    if (!service)
        return hypercall_fault(&request, FAULT_SPECIFICATION);
    if (!may_use(vm->user, service))
        return hypercall_fault(&request, FAULT_PRIVILEGED_OPERATION);
    return service->run(&request);
}

void diagnose_state(struct vm *vm, struct state *state)
{
    struct diagnose_state *diagnose = diagnose_state_of(vm);
    STATE_FIELD(state, diagnose->command.instruction, 8);
    STATE_FIELD(state, diagnose->command.taken, 4);
    STATE_FIELD(state, diagnose->command.replied, 4);
    STATE_FIELD(state, diagnose->spool.active, 4);
    STATE_FIELD(state, diagnose->spool.block, 4);
    STATE_FIELD(state, diagnose->spool.selected, 4);
    STATE_FIELD(state, diagnose->spool.described, 4);
    if (state->version >= 2)
        STATE_FIELD(state, diagnose->spool.repeats, 1);
}

void diagnose_release_state(void *own)
{
    struct diagnose_state *diagnose = own;
    lab_memory_free(diagnose->lab);
    diagnose->lab = NULL;
}
