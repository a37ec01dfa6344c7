/* The buttons of the machine's panel: load, start, interrupt, reset, and stop at an address. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/debugger.h"
#include "server/cp/devices/devices.h"
#include "server/cp/extension.h"
#include "server/cp/functions/handlers.h"
#include "server/cp/terminal/keyboard.h"
#include "server/cp/tracer.h"
#include "server/cp/vm.h"
#include "server/site/site.h"

void call_before_restart(struct call *call, const char *what)
{
    if (call->vm->coupling)
        debugger_of(call->user)->interrupt(call->vm->coupling);
    vm_will_change(call->vm, call->user, what);
}

static void tell_way_back_to_spy(struct call *call)
{
    if (call->vm->coupling)
        call_say(call, "THAT WAS THE ESPION, NOT THE OBJET; %s IPL SPY BRINGS SPY BACK",
                 cp_word_text(&call->user->options.cp_word));
}

static bool load_system(struct call *call, const char *name, bool could_be_device)
{
    struct error error;
    enum vm_load_result result = vm_load_system(call->vm, name, &error);
    if (result == VM_LOADED) {
        if (call->vm->extension->system_loaded)
            call->vm->extension->system_loaded(call->vm, name);
        return true;
    }
    if (result == VM_SYSTEM_UNFIT)
        call_refuse(call, CALL_FAILED, "%s", error.message);
    else if (could_be_device)
        call_refuse(call, CALL_FAILED, "there is no device %s; QUERY VIRTUAL lists them", name);
    else
        call_refuse(call, CALL_FAILED, "there is no system %s; QUERY SYSTEMS lists them", name);
    return false;
}

static bool load(struct call *call, const char *source, bool clear)
{
    uint16_t device;
    bool could_be_device =
        device_address_read(machine_architecture(call->vm->machine), source, &device);
    const struct vm *holder = could_be_device ? vm_with_device(call->vm, device) : NULL;
    if (!holder)
        return load_system(call, source, could_be_device);
    if (holder != call->vm) {
        call_refuse(call, CALL_FAILED,
                    "%s is the OBJET's, and IPL loads the ESPION; at SPY's prompt type IPLSPY %s",
                    source, source);
        return false;
    }
    return clear ? vm_load_from(call->vm, device) : vm_load_over(call->vm, device);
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
    if (has_parameters && !call->vm->extension->pass_parameters) {
        call_refuse(call, CALL_BAD_OPERAND, "this model takes no PARM; leave it out");
        return;
    }
    if ((!has_parameters && !call_no_more(call)) || !load(call, source, clear))
        return;
    call_before_restart(call, "IPL");
    if (strcmp(source, ESPION_SYSTEM) != 0)
        tell_way_back_to_spy(call);
    if (has_parameters)
        call->vm->extension->pass_parameters(call->vm, words_rest(&call->words));
    call->restarted = true;
    keyboard_drop_held(call->user);
    user_resume(call->user);
}

void function_ipl(struct call *call)
{
    initial_program_load(call, !call->user->options.ipl_keeps_storage);
}

void function_iplsave(struct call *call)
{
    initial_program_load(call, false);
}

void function_set_ipl(struct call *call)
{
    const char *word = words_next(&call->words);
    bool keeps = word_spells(word, "NOCLear");
    if (!keeps && !word_spells(word, "CLear"))
        call_bad_operand(call, word);
    else if (call_no_more(call))
        call->user->options.ipl_keeps_storage = keeps;
}

static bool instruction_address(struct call *call, const char *word, uint64_t *address)
{
    const struct machine *machine = call->vm->machine;
    uint64_t value;
    bool virtual;
    if (!address_read(machine, word, &value, &virtual))
        call_bad_operand(call, word);
    else if (!virtual && (value >= MACHINE_MOST_STORAGE || (!machine_status(machine).translating &&
                                                            !machine_has(machine, value, 1))))
        call_refuse(call, CALL_BAD_OPERAND, "%s is beyond storage; QUERY STORAGE gives its size",
                    word);
    else if (value % 4 && instruction_boundary(machine) == 4)
        call_refuse(call, CALL_BAD_OPERAND,
                    "%s is within a word; instructions lie at multiples of 4", word);
    else if (value % 2)
        call_refuse(call, CALL_BAD_OPERAND, "%s is odd; instructions lie at even addresses", word);
    else
        *address = value;
    return call->result == CALL_DONE;
}

void function_begin(struct call *call)
{
    struct vm *vm = call->vm;
    const char *word = words_next(&call->words);
    if (word) {
        uint64_t address = 0;
        if (!instruction_address(call, word, &address) || !call_no_more(call))
            return;
        call_before_restart(call, "BEGIN");
        if (!machine_jump(vm->machine, address)) {
            call_refuse(call, CALL_BAD_OPERAND, "this model cannot run at %s; give another address",
                        word);
            return;
        }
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
        debugger_of(call->user)->key_pressed(call->vm->espion->coupling);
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
    call_before_restart(call, "RESET");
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

void function_spy(struct call *call)
{
    debugger_of(call->user)->function(call);
}

void function_adstop(struct call *call)
{
    struct tracer_orders orders = tracer_orders(call->vm);
    orders.stopping = !words_accept(&call->words, "OFF");
    if (orders.stopping && !instruction_address(call, words_next(&call->words), &orders.address))
        return;
    if (call_no_more(call))
        tracer_set(call->vm, orders);
}

static unsigned trace_kind_named(const struct vm *vm, const char *word)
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
    return tracer_kind_of_class(vm, word);
}

void function_trace(struct call *call)
{
    struct tracer_orders orders = tracer_orders(call->vm);
    unsigned named = 0;
    do {
        const char *word = words_next(&call->words);
        if (word_spells(word, "OFF") || word_spells(word, "END")) {
            orders.traced &= named ? ~named : 0;
            named = 0;
        } else if (word_spells(word, "TERMinal") || word_spells(word, "PRINTer")) {
            orders.on_printer = word_spells(word, "PRINTer");
        } else if (trace_kind_named(call->vm, word)) {
            named |= trace_kind_named(call->vm, word);
        } else {
            call_bad_operand(call, word);
            return;
        }
    } while (!words_ended(&call->words));
    orders.traced |= named;
    tracer_set(call->vm, orders);
}
