#include "server/s360/extension.h"

#include "emu/base/bytes.h"
#include "server/cp/functions/handlers.h"
#include "server/s360/course/functions.h"
#include "server/s360/diagnose/diagnose.h"
#include "server/s360/diagnose/state.h"
#include "server/s360/lab/disks.h"
#include "server/s360/lab/lab.h"
#include "server/s360/spy/tables.h"
#include "server/s360/workbench/requests.h"

enum {
    PARM_SIZE = 64,
    CP67_CMS_RESTART = 0x88,
    RESTART_NEW_PSW = 0,
    RESTART_OLD_PSW = 8,
};

/* On a System/360 the key also resets; on a System/370 it is an interruption, with an old PSW. */
static void function_restart(struct call *call)
{
    struct machine *machine = call->vm->machine;
    uint8_t psw[sizeof(uint64_t)];
    if (!call_no_more(call))
        return;
    call_before_restart(call, "RESTART");
    if (s360_model(machine) == MODEL_370) {
        store_be64(psw, machine_register(machine, REGISTER_PSW, 0));
        machine_write(machine, RESTART_OLD_PSW, psw, sizeof psw);
    } else {
        machine_input(machine, &(struct input){.kind = INPUT_RESET});
    }
    machine_read(machine, RESTART_NEW_PSW, psw, sizeof psw);
    machine_set_register(machine, REGISTER_PSW, 0, load_be64(psw));
    call->vm->started = call->restarted = true;
    user_resume(call->user);
}

/* The first three are CP's own, with a 360's operands for HELP. */
static const struct function functions[] = {
    {"Display", NULL, NULL, function_display, "a[-b]|Ta[-b]|Ka|Gn|Yn|Xn|PSW|CSW|CAW",
     "Show storage, text, keys or registers", .reaches_others = true},
    {"DUmp", NULL, NULL, function_dump, "a[-b]|Gn|Yn|Xn|PSW", "Put the same on the printer", false},
    {"STore", NULL, NULL, function_store, "a|Sa|Gn|Yn|Xn|PSW hex...",
     "Alter words, bytes (S) or registers", .reaches_others = true},
    {"RESTART", "SYStem RESTART", NULL, function_restart, NULL,
     "The restart key: go on with the PSW at 0", false},
    {"SUBMIT", NULL, NULL, function_submit, "[name [type]...] [FOR assignment]",
     "Hand in LAB's files; or list what is due", false},
    {"CHECK", NULL, NULL, function_check, "name [type]... [FOR assignment]",
     "Run a program on its public cases", false},
    {0},
};

/* CP-67's CMS is saved at a fixed address, and looks for its own name at address 0. */
static void tell_system_its_name(struct vm *vm, const char *name)
{
    if (machine_status(vm->machine).address != CP67_CMS_RESTART)
        return;
    uint8_t field[8];
    codepage_encode_field(vm_codepage(vm), name, field, sizeof field);
    machine_write(vm->machine, 0, field, sizeof field);
}

/* In the general registers, as under VM/370. */
static void pass_parameters(struct vm *vm, const char *text)
{
    struct buffer capitals = {0};
    struct words words = words_of(text);
    for (const char *word; (word = words_next(&words));)
        buffer_printf(&capitals, "%s%s", capitals.length ? " " : "", word);
    uint8_t field[PARM_SIZE] = {0};
    size_t length = capitals.length < PARM_SIZE ? (capitals.length + 3) / 4 * 4 : PARM_SIZE;
    codepage_encode_field(vm_codepage(vm), buffer_text(&capitals), field, length);
    for (unsigned number = 0; number < PARM_SIZE / 4; number++)
        machine_set_register(vm->machine, REGISTER_GPR, number, load_be32(field + 4 * number));
    buffer_free(&capitals);
}

/* OS's completion codes 0C1 to 0CF stand for the exceptions 1 to F. No exception has such a code.
 */
static unsigned code_meant(unsigned class, unsigned typed)
{
    return class == INTERRUPTION_PROGRAM && typed > 0xC0 && typed <= 0xCF ? typed & 0xF : typed;
}

static const struct spy_extension spy = {
    .requests = s360_requests,
    .forms = s360_forms,
    .named_forms = s360_named_forms,
    .gdb = &s360_gdb_target,
    .code_meant = code_meant,
};

const struct cp_extension s360_extension = {
    .architecture = &s360_architecture,
    .functions = functions,
    .diagnose = diagnose_run,
    .own_size = sizeof(struct diagnose_state),
    .state = diagnose_state,
    .release = diagnose_release_state,
    .restored = lab_resume,
    .system_loaded = tell_system_its_name,
    .pass_parameters = pass_parameters,
    .read_file = lab_search_disks,
    .spy = &spy,
    .workbench = &s360_workbench,
};
