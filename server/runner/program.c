/* A program under way: its escapes, the interruptions that it leaves to us, and its end. */
#include "server/runner/program.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"
#include "server/runner/escape.h"
#include "server/runner/fault.h"
#include "server/spy/spy.h"

enum {
    MOST_RETURN_CODE = 4095,
    SERVICE_COST = 200, /* in instructions */
};

static struct supplement *supplement_of(const struct vm *vm)
{
    return vm->overseer.context;
}

static enum card_result read_card(void *context, uint8_t card[ESCAPE_CARD])
{
    struct supplement *supplement = context;
    struct machine *machine = supplement->user->base->machine;
    uint8_t word[sizeof(uint32_t)];
    machine_read(machine, PROGRAM_NEXT_CARD, word, sizeof word);
    uint32_t next = load_be32(word);
    if (next >= supplement->cards.length / ESCAPE_CARD)
        return supplement->has_all_cards ? CARD_END_OF_FILE : CARD_NOT_YET;
    memcpy(card, supplement->cards.data + (size_t)next * ESCAPE_CARD, ESCAPE_CARD);
    store_be32(word, next + 1);
    machine_write(machine, PROGRAM_NEXT_CARD, word, sizeof word);
    return CARD_READ;
}

/* As in "1002" or "-----", from a program that was written for a printer without it. */
static bool is_doubtful(char control, const char *text)
{
    return control == '-' ? *text == '-' : isdigit(control) && isdigit((unsigned char)*text);
}

/* A terminal cannot print over a line, so "+" gives a line of its own. */
static void print(void *context, char control, const char *text)
{
    struct supplement *supplement = context;
    const char *skip = control == '0'                        ? "\n"
                       : control == '-'                      ? "\n\n"
                       : control == '1' && supplement->lines ? "\f"
                                                             : "";
    supplement->doubtful_control |= !supplement->is_job && is_doubtful(control, text);
    if (++supplement->lines <= supplement->line_limit)
        user_printf(supplement->user, "%s%s\n", skip, text);
}

static void take_card(struct call *call)
{
    struct supplement *supplement = supplement_of(call->vm);
    if (!supplement->has_all_cards)
        codepage_encode_field(&supplement->codepage, call->words.rest,
                              buffer_extend(&supplement->cards, ESCAPE_CARD), ESCAPE_CARD);
}

static void stop_asking(void *context)
{
    ((struct supplement *)context)->asking = false;
}

static void ask_for_card(struct call *call)
{
    struct supplement *supplement = supplement_of(call->vm);
    if (supplement->data_set.length) {
        struct buffer name = {0};
        text_add_harmless(&name, buffer_text(&supplement->data_set));
        fprintf(stderr,
                "espion run: the job's data are in %s, which is not here; reading standard input "
                "instead (or give --data FILE)\n",
                buffer_text(&name));
        buffer_free(&name);
        buffer_free(&supplement->data_set);
    }
    supplement->asking = true;
    call->context = supplement;
    call->release = stop_asking;
    call_ask(call, "", false, take_card);
}

bool supplement_wants_card(const struct supplement *supplement)
{
    return supplement && supplement->asking;
}

void supplement_end_cards(struct supplement *supplement)
{
    supplement->has_all_cards = true;
}

static void leave(struct call *call)
{
    call->user->fate = USER_LOGS_OUT;
    user_stop(call->user);
}

static void enter_spy(struct call *call)
{
    struct error error;
    if (spy_couple(call->user, NULL, &error))
        return;
    call_say(call, "%s", error.message);
    leave(call);
}

static enum diagnose_result report(struct vm *vm, struct slice *slice, const struct fault *fault)
{
    struct supplement *supplement = supplement_of(vm);
    struct buffer text = {0};
    buffer_add_text(&text, supplement->lines ? "\n" : "");
    fault_report(vm->machine, fault, vm->symbols, &supplement->codepage, &text);
    user_write(vm->user, buffer_text(&text), text.length);
    buffer_free(&text);
    supplement->failed = true;
    if (!vm->espion)
        return vm_call(vm, slice, supplement->options.no_spy ? leave : enter_spy);
    spy_halt(vm, slice);
    return DIAGNOSE_ENDED;
}

static enum diagnose_result finish(struct vm *vm, struct slice *slice)
{
    uint32_t code = (uint32_t)machine_register(vm->machine, REGISTER_GPR, 15);
    bool has_code = code && code <= MOST_RETURN_CODE;
    supplement_of(vm)->failed = false;
    machine_set_register(vm->machine, REGISTER_PSW, 0, PROGRAM_EXIT);
    if (!vm->espion) {
        if (supplement_of(vm)->doubtful_control)
            fputs("espion run: a first 0, 1 or - was taken as carriage control; if it was meant as "
                  "text, give --no-carriage-control\n",
                  stderr);
        if (has_code)
            fprintf(stderr, "espion run: the program ended with return code %u\n", code);
        return vm_call(vm, slice, leave);
    }
    if (has_code)
        user_printf(vm->user, "PROGRAM ENDED, RETURN CODE %u\n", code);
    else
        user_printf(vm->user, "PROGRAM ENDED\n");
    spy_halt(vm, slice);
    return DIAGNOSE_ENDED;
}

static enum diagnose_result stop_at_limit(struct vm *vm, struct slice *slice, uint32_t instruction,
                                          const char *what, uint64_t limit, const char *flag)
{
    struct fault fault = fault_here(vm->machine, "");
    fault.instruction = instruction;
    snprintf(fault.title, sizeof fault.title, "%s LIMIT REACHED (%s %" PRIu64 ")", what, flag,
             limit);
    return report(vm, slice, &fault);
}

static enum diagnose_result stop_output(struct vm *vm, struct slice *slice, uint32_t instruction)
{
    struct supplement *supplement = supplement_of(vm);
    uint64_t most = supplement->options.most_lines;
    supplement->line_limit = supplement->lines + most;
    return stop_at_limit(vm, slice, instruction, "OUTPUT", most, "--max-lines");
}

/* Otherwise a loop of services, which are slow, would take hours to reach the limit. */
static void charge_for_service(struct vm *vm)
{
    uint64_t *most = &vm->overseer.most_instructions;
    uint64_t next = machine_instructions(vm->machine) + 1;
    *most = *most > next + SERVICE_COST ? *most - SERVICE_COST : next;
}

/* The machine is past an escape or an SVC of that length, which has had this result. */
static enum diagnose_result conclude(struct vm *vm, struct slice *slice,
                                     struct escape_result result, unsigned length)
{
    struct supplement *supplement = supplement_of(vm);
    if (result.outcome == ESCAPE_EXIT)
        return finish(vm, slice);
    if (result.outcome == ESCAPE_ABEND) {
        struct fault fault = fault_of_abend(vm->machine, result.code, length);
        return report(vm, slice, &fault);
    }
    charge_for_service(vm);
    if (supplement->lines <= supplement->line_limit)
        return DIAGNOSE_ENDED;
    uint32_t next = (uint32_t)machine_register(vm->machine, REGISTER_ADDRESS, 0);
    return stop_output(vm, slice, next - length);
}

static struct escape_host host_of(struct supplement *supplement)
{
    return (struct escape_host){.context = supplement,
                                .codepage = &supplement->codepage,
                                .plain = supplement->options.plain,
                                .read_card = read_card,
                                .print = print};
}

static void end_diagnose(struct vm *vm, uint32_t exception)
{
    machine_input(vm->machine, &(struct input){.kind = INPUT_END_DIAGNOSE, .value = exception});
}

/* The first exception is still in the old PSW, and is the one that tells the most. */
static enum diagnose_result report_loop(struct vm *vm, struct slice *slice)
{
    struct fault fault = fault_of_interruption(vm->machine, INTERRUPTION_PROGRAM);
    fault_give_back(vm->machine, INTERRUPTION_PROGRAM, &fault);
    user_printf(vm->user, "THE PROGRAM NEW PSW AT 000068 WAS CHANGED, AND LEADS TO NO HANDLER\n");
    return report(vm, slice, &fault);
}

static bool is_first_of_handler(const struct machine *machine, uint32_t address)
{
    uint8_t psw[sizeof(uint64_t)];
    machine_read(machine, LOW_NEW_PSWS + sizeof psw * INTERRUPTION_PROGRAM, psw, sizeof psw);
    return inspect_psw(machine, load_be64(psw)).address == address;
}

static enum diagnose_result serve_escape(struct vm *vm, const uint8_t *text, struct slice *slice)
{
    struct escape_host host = host_of(supplement_of(vm));
    struct escape_result result = escape_serve(vm->machine, text, &host);
    if (result.outcome == ESCAPE_NEEDS_CARD)
        return vm_call(vm, slice, ask_for_card);

    unsigned length = instruction_length(text[0]);
    uint32_t address = (uint32_t)machine_register(vm->machine, REGISTER_ADDRESS, 0) - length;
    bool faulty = result.outcome == ESCAPE_EXCEPTION;
    bool looping = faulty && is_first_of_handler(vm->machine, address);
    end_diagnose(vm, faulty && !looping ? result.code : 0);
    return looping ? report_loop(vm, slice) : conclude(vm, slice, result, length);
}

static enum diagnose_result take_interruption(struct vm *vm, enum interruption_class class,
                                              struct slice *slice)
{
    struct fault fault = fault_of_interruption(vm->machine, class);
    end_diagnose(vm, 0);
    fault_give_back(vm->machine, class, &fault);
    if (class != INTERRUPTION_SVC)
        return report(vm, slice, &fault);

    unsigned length = 0;
    unsigned number = fault_supervisor_call(vm->machine, &length);
    struct escape_host host = host_of(supplement_of(vm));
    struct escape_result result = escape_serve_call(vm->machine, number, &host);
    return result.outcome == ESCAPE_EXCEPTION ? report(vm, slice, &fault)
                                              : conclude(vm, slice, result, length);
}

static bool diagnose(struct vm *vm, struct machine_diagnose request, struct slice *slice,
                     enum diagnose_result *result)
{
    unsigned class = (request.code - (unsigned)PROGRAM_DIAGNOSE) / 4;
    if (request.escape)
        *result = serve_escape(vm, request.text, slice);
    else if (class < INTERRUPTION_CLASSES && request.code % 4 == 0)
        *result = take_interruption(vm, class, slice);
    else
        return false;
    return true;
}

/* A channel program cannot be stopped in the middle, so the limit of instructions does that. */
static bool may_type(struct vm *vm)
{
    struct supplement *supplement = supplement_of(vm);
    if (++supplement->lines <= supplement->line_limit)
        return true;
    vm->overseer.most_instructions = machine_instructions(vm->machine);
    if (vm->cut)
        atomic_store(vm->cut, true);
    return false;
}

static void overrun(struct vm *vm, struct slice *slice)
{
    const struct supplement *supplement = supplement_of(vm);
    uint64_t most = supplement->options.most_instructions;
    uint32_t address = (uint32_t)machine_register(vm->machine, REGISTER_ADDRESS, 0);
    vm->overseer.most_instructions = machine_instructions(vm->machine) + most;
    if (supplement->lines > supplement->line_limit)
        stop_output(vm, slice, address);
    else
        stop_at_limit(vm, slice, address, "INSTRUCTION", most, "--max-instructions");
}

static void halted(struct vm *vm, struct slice *slice)
{
    vm_call(vm, slice, leave);
}

static bool looping(struct vm *vm, struct slice *slice)
{
    report_loop(vm, slice);
    return true;
}

void supplement_oversee(struct supplement *supplement, struct vm *vm)
{
    supplement->line_limit = supplement->options.most_lines;
    vm->overseer = (struct vm_overseer){
        .context = supplement,
        .diagnose = diagnose,
        .most_instructions =
            machine_instructions(vm->machine) + supplement->options.most_instructions,
        .overrun = overrun,
        .may_type = may_type,
        .looping = looping,
        .halted = supplement->options.no_spy ? halted : NULL,
    };
}
