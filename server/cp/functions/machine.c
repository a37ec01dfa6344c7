/* The buttons of the machine's panel: load, start, interrupt, reset, and stop at an address. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/cp/crew.h"
#include "server/cp/functions/handlers.h"
#include "server/cp/watch.h"
#include "server/site/directory.h"
#include "server/spy/spy.h"

#define PSW_WAIT_BIT (UINT64_C(1) << 49)

enum {
    PARM_SIZE = 64,
    LEAST_STORAGE = 8 * 1024,
    CP67_CMS_RESTART = 0x88,
    RESTART_NEW_PSW = 0,
    RESTART_OLD_PSW = 8,
};

/* The machine's program is about to be swept away, and with it any GO that it has given. */
static void before_restart(struct call *call, const char *what)
{
    if (call->vm->coupling)
        coupling_interrupt(call->vm->coupling);
    vm_will_change(call->vm, call->user, what);
}

static void tell_way_back_to_spy(struct call *call)
{
    if (call->vm->coupling)
        call_say(call, "THAT WAS THE ESPION, NOT THE OBJET; #CP IPL SPY BRINGS SPY BACK");
}

static void pass_parameters(struct call *call, const char *text)
{
    struct buffer capitals = {0};
    struct words words = words_of(text);
    for (const char *word; (word = words_next(&words));)
        buffer_printf(&capitals, "%s%s", capitals.length ? " " : "", word);
    uint8_t field[PARM_SIZE] = {0};
    size_t length = capitals.length < PARM_SIZE ? (capitals.length + 3) / 4 * 4 : PARM_SIZE;
    codepage_encode_field(&call->cp->codepage, buffer_text(&capitals), field, length);
    for (unsigned number = 0; number < PARM_SIZE / 4; number++)
        machine_set_register(call->vm->machine, REGISTER_GPR, number,
                             load_be32(field + 4 * number));
    buffer_free(&capitals);
}

/* CP-67's CMS is saved at a fixed address, and looks for its own name at address 0. */
static void tell_system_its_name(struct call *call, const char *name)
{
    struct machine *machine = call->vm->machine;
    if (machine_register(machine, REGISTER_ADDRESS, 0) != CP67_CMS_RESTART)
        return;
    uint8_t field[8];
    codepage_encode_field(&call->cp->codepage, name, field, sizeof field);
    machine_write(machine, 0, field, sizeof field);
}

static bool load_system(struct call *call, const char *name, bool could_be_device)
{
    struct error error;
    enum vm_load_result result = vm_load_system(call->vm, name, &error);
    if (result == VM_LOADED)
        tell_system_its_name(call, name);
    else if (result == VM_SYSTEM_UNFIT)
        call_refuse(call, CALL_FAILED, "%s", error.message);
    else if (could_be_device)
        call_refuse(call, CALL_FAILED, "there is no device %s; QUERY VIRTUAL lists them", name);
    else
        call_refuse(call, CALL_FAILED, "there is no system %s; QUERY SYSTEMS lists them", name);
    return result == VM_LOADED;
}

static bool load(struct call *call, const char *source, bool clear)
{
    uint64_t device;
    bool could_be_device = word_hex(source, LAST_DEVICE_ADDRESS, &device);
    const struct vm *holder = could_be_device ? vm_with_device(call->vm, (uint16_t)device) : NULL;
    if (!holder)
        return load_system(call, source, could_be_device);
    if (holder != call->vm) {
        call_refuse(call, CALL_FAILED,
                    "%s is the OBJET's, and IPL loads the ESPION; at SPY's prompt type IPLSPY %s",
                    source, source);
        return false;
    }
    return clear ? vm_load_from(call->vm, (uint16_t)device)
                 : vm_load_over(call->vm, (uint16_t)device);
}

static void initial_program_load(struct call *call, bool clear)
{
    char source[NAME_CAPACITY];
    const char *word = words_next(&call->words);
    if (!name_take(word, source)) {
        call_bad_operand(call, word);
        return;
    }
    if (words_accept(&call->words, "CLear"))
        clear = true;
    else if (words_accept(&call->words, "NOCLear"))
        clear = false;
    bool has_parameters = words_accept(&call->words, "PARM");
    if ((!has_parameters && !call_no_more(call)) || !load(call, source, clear))
        return;
    before_restart(call, "IPL");
    if (strcmp(source, ESPION_SYSTEM) != 0)
        tell_way_back_to_spy(call);
    if (has_parameters)
        pass_parameters(call, words_rest(&call->words));
    call->restarted = true;
    keyboard_drop_held(call->user);
    user_resume(call->user);
}

void function_ipl(struct call *call)
{
    initial_program_load(call, true);
}

void function_iplsave(struct call *call)
{
    initial_program_load(call, false);
}

static bool instruction_address(struct call *call, const char *word, uint32_t *address)
{
    uint64_t value;
    if (!word_hex(word, UINT32_MAX, &value))
        call_bad_operand(call, word);
    else if (value >= MACHINE_MOST_STORAGE ||
             (!machine_translating(call->vm->machine) &&
              !machine_read(call->vm->machine, (uint32_t)value, &(uint8_t){0}, 1)))
        call_refuse(call, CALL_BAD_OPERAND, "%s is beyond storage; QUERY STORAGE gives its size",
                    word);
    else if (value % 2)
        call_refuse(call, CALL_BAD_OPERAND, "%s is odd; instructions lie at even addresses", word);
    else
        *address = (uint32_t)value;
    return call->result == CALL_DONE;
}

void function_begin(struct call *call)
{
    struct vm *vm = call->vm;
    const char *word = words_next(&call->words);
    if (word) {
        uint32_t address = 0;
        if (!instruction_address(call, word, &address) || !call_no_more(call))
            return;
        before_restart(call, "BEGIN");
        uint64_t psw = machine_register(vm->machine, REGISTER_PSW, 0);
        machine_set_register(vm->machine, REGISTER_PSW, 0, psw & ~PSW_WAIT_BIT);
        machine_set_register(vm->machine, REGISTER_ADDRESS, 0, address);
        vm->started = call->restarted = true;
    } else if (vm->coupling && call->user->in_cp && console_read(vm) != CONSOLE_NOT_READING) {
        call_say(call, "SPY");
    }
    if (vm->started || vm != call->user->top)
        user_resume(call->user);
    else
        call_refuse(call, CALL_FAILED, "nothing is loaded; IPL first, or BEGIN at an address");
}

void function_external(struct call *call)
{
    bool typed = !call->from_guest;
    if (!call_no_more(call) || (typed && call->vm->coupling && keyboard_interrupt_spy(call->user)))
        return;
    machine_input(call->vm->machine, &(struct input){.kind = INPUT_EXTERNAL});
    if (typed && call->vm != call->user->top)
        coupling_key_pressed(call->vm->espion->coupling);
    if (call->vm->started)
        user_resume(call->user);
}

void function_attention(struct call *call)
{
    if (!call_no_more(call))
        return;
    console_raise_attention(user_console(call->user));
    if (call->vm->started)
        user_resume(call->user);
}

static void reset(struct call *call, bool clear)
{
    if (!call_no_more(call))
        return;
    before_restart(call, "RESET");
    machine_input(call->vm->machine, &(struct input){.kind = INPUT_RESET, .value = clear});
    call->vm->started = call->vm->started && !clear;
    call->restarted = true;
    user_stop(call->user);
    call_say(call, clear ? "STORAGE CLEARED - SYSTEM RESET" : "SYSTEM RESET");
    tell_way_back_to_spy(call);
}

void function_reset(struct call *call)
{
    reset(call, words_accept(&call->words, "CLEAR"));
}

void function_clear(struct call *call)
{
    reset(call, true);
}

/* On a System/360 the key also resets; on a System/370 it is an interruption, with an old PSW. */
void function_restart(struct call *call)
{
    struct machine *machine = call->vm->machine;
    uint8_t psw[sizeof(uint64_t)];
    if (!call_no_more(call))
        return;
    before_restart(call, "RESTART");
    if (machine_configuration(machine)->model == MODEL_370) {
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

static bool redefine(struct call *call, const struct machine_config *config, const char *what)
{
    struct user *user = call->user;
    if (user->top != user->base) {
        call_refuse(call, CALL_FAILED, "%s cannot change under SPY; LOGSPY first", what);
        return false;
    }
    if (user->spied_by)
        vm_uncouple(user->base->espion, "THE OBJET HAS BEEN REDEFINED", true);
    vm_rebuild(user->base, config);
    call->restarted = true;
    user_stop(user);
    return true;
}

void function_define_model(struct call *call)
{
    struct machine_config config = *machine_configuration(call->user->base->machine);
    const char *word = words_next(&call->words);
    if (!word || !model_named(word, &config.model))
        call_bad_operand(call, word);
    else if (call_no_more(call) && redefine(call, &config, "the model"))
        call_say(call, "MODEL = %s; STORAGE IS CLEAR, SO IPL NEXT", model_title(config.model));
}

void function_define_storage(struct call *call)
{
    struct user *user = call->user;
    words_accept(&call->words, "AS");
    const char *word = words_next(&call->words);
    uint64_t size;
    if (!word_size(word, UINT32_MAX, &size)) {
        call_bad_operand(call, word);
        return;
    }
    if (!call_no_more(call))
        return;
    size = (size + MACHINE_PAGE_SIZE - 1) / MACHINE_PAGE_SIZE * MACHINE_PAGE_SIZE;
    if (size < LEAST_STORAGE || size > user->entry->most_storage) {
        call_refuse(call, CALL_BAD_OPERAND, "the directory allows you from 8K to %uK",
                    user->entry->most_storage / 1024);
        return;
    }
    struct machine_config config = *machine_configuration(user->base->machine);
    config.storage_size = (uint32_t)size;
    if (redefine(call, &config, "storage"))
        call_say(call, "STORAGE = %05uK", (unsigned)(size / 1024));
}

void function_adstop(struct call *call)
{
    struct watch_orders orders = watch_orders(call->vm);
    orders.stopping = !words_accept(&call->words, "OFF");
    if (orders.stopping && !instruction_address(call, words_next(&call->words), &orders.address))
        return;
    if (call_no_more(call))
        watch_set(call->vm, orders);
}

static unsigned trace_kind_named(const char *word)
{
    static const struct {
        const char *name;
        enum trace_kind kind;
    } kinds[] = {
        {"EXTernal", TRACE_EXTERNAL},
        {"SVC", TRACE_SVC},
        {"PROgram", TRACE_PROGRAM},
        {"I/O", TRACE_IO},
        {"IO", TRACE_IO},
        {"SIO", TRACE_SIO},
        {"PRIVileged", TRACE_PRIVILEGED},
        {"BRanch", TRACE_BRANCH},
        {"INSTruction", TRACE_INSTRUCTION},
        {"ALL", TRACE_ALL},
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (word_spells(word, kinds[i].name))
            return kinds[i].kind;
    return 0;
}

void function_trace(struct call *call)
{
    struct watch_orders orders = watch_orders(call->vm);
    unsigned named = 0;
    do {
        const char *word = words_next(&call->words);
        if (word_spells(word, "OFF") || word_spells(word, "END")) {
            orders.traced &= named ? ~named : 0;
            named = 0;
        } else if (word_spells(word, "TERMinal") || word_spells(word, "PRINTer")) {
            orders.on_printer = word_spells(word, "PRINTer");
        } else if (trace_kind_named(word)) {
            named |= trace_kind_named(word);
        } else {
            call_bad_operand(call, word);
            return;
        }
    } while (!words_ended(&call->words));
    orders.traced |= named;
    watch_set(call->vm, orders);
}
