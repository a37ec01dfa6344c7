/* A program under LAB's RUN or DEBUG: its escapes, the interruptions that it leaves, its end. */
#include <ctype.h>
#include <string.h>

#include "emu/history/history.h"
#include "emu/s360/cpu/opcode.h"
#include "server/host/threads.h"
#include "server/runner/escape.h"
#include "server/runner/fault.h"
#include "server/s360/lab/lab.h"
#include "server/spy/spy.h"

enum {
    MOST_RETURN_CODE = 4095,
    FAULT_RETURN_CODE = 255,
};

static bool has_flag(const struct hypercall *request, enum lab_run_flag flag)
{
    uint8_t flags = 0;
    machine_read(request->machine, LAB_RUN_FLAGS, &flags, 1);
    return flags & flag;
}

/* Any other coupling must make no difference to the guest. */
static bool debugged(const struct hypercall *request)
{
    const struct vm *vm = request->vm;
    return has_flag(request, LAB_DEBUGGED) && vm->espion && vm->espion->user == vm->user;
}

static enum card_result read_card(void *context, uint8_t card[ESCAPE_CARD])
{
    const struct hypercall *request = context;
    uint32_t next = hypercall_fetch(request, LAB_DATA_NEXT);
    uint8_t header[LAB_ITEM_HEADER];
    if (next >= hypercall_fetch(request, LAB_DATA_END) ||
        !machine_read(request->machine, next, header, sizeof header))
        return has_flag(request, LAB_DATA_FROM_USER) ? CARD_NOT_YET : CARD_END_OF_FILE;
    memset(card, EBCDIC_BLANK, ESCAPE_CARD);
    next += LAB_ITEM_HEADER;
    machine_read(request->machine, next, card, header[1] < ESCAPE_CARD ? header[1] : ESCAPE_CARD);
    hypercall_store(request, LAB_DATA_NEXT, next + header[1]);
    return CARD_READ;
}

static void make_capitals(const struct codepage *codepage, uint8_t card[ESCAPE_CARD])
{
    for (size_t i = 0; i < ESCAPE_CARD; i++)
        card[i] = codepage->to_ebcdic[toupper(codepage->to_latin1[card[i]])];
}

/* An empty line is the end of the file, and so is the card that ends one under OS. */
static void take_card(struct call *call)
{
    struct hypercall request = hypercall_of_call(call);
    const char *line = call->words.rest;
    if (*line == '\0' || strcmp(line, "/*") == 0) {
        uint8_t flags = has_flag(&request, LAB_DEBUGGED) ? LAB_DEBUGGED : 0;
        machine_write(request.machine, LAB_RUN_FLAGS, &flags, 1);
        return;
    }
    uint8_t item[LAB_ITEM_HEADER + ESCAPE_CARD] = {LAB_RECORD_ITEM, ESCAPE_CARD};
    codepage_encode_field(&call->cp->codepage, line, item + LAB_ITEM_HEADER, ESCAPE_CARD);
    if (!call->user->options.lower_case)
        make_capitals(&call->cp->codepage, item + LAB_ITEM_HEADER);
    machine_write(request.machine, LAB_TYPED_ITEM, item, sizeof item);
    hypercall_store(&request, LAB_DATA_NEXT, LAB_TYPED_ITEM);
    hypercall_store(&request, LAB_DATA_END, LAB_TYPED_ITEM + sizeof item);
}

/* The machine is in no wait state, so the typing would count as its processor time. */
static void ask_for_card(struct call *call)
{
    struct vm *vm = call->vm;
    if (vm->clock.running && !vm->espion)
        vm->clock.stopped_at = host_now();
    vm_freeze(vm);
    call_ask(call, "XREAD> ", false, take_card);
}

static void print(void *context, char control, const char *text)
{
    const struct hypercall *request = context;
    const char *spacing = control == '-' ? "\n\n" : control == '0' || control == '1' ? "\n" : "";
    user_printf(request->vm->user, "%s%s\n", spacing, text);
    if (user_outbox_full(request->vm->user))
        request->slice->needs_loop = true;
}

static struct escape_host host_of(struct hypercall *request)
{
    return (struct escape_host){
        .context = request,
        .codepage = &request->vm->user->cp->codepage,
        .read_card = read_card,
        .print = print,
    };
}

/* It undoes whatever the program did to control registers and channels. */
static enum diagnose_result return_to_lab(const struct hypercall *request, uint32_t code)
{
    uint64_t psw = (uint64_t)hypercall_fetch(request, LAB_RESUME_PSW) << 32 |
                   hypercall_fetch(request, LAB_RESUME_PSW + WORD_SIZE);
    probe_trail(request->machine, false);
    machine_input(request->machine, &(struct input){.kind = INPUT_RESET});
    for (unsigned number = 0; number <= LAST_REGISTER; number++)
        machine_set_register(request->machine, REGISTER_CR, number,
                             hypercall_fetch(request, LAB_CONTROL_REGISTERS + number * WORD_SIZE));
    machine_set_register(request->machine, REGISTER_PSW, 0, psw);
    hypercall_set(request, LAST_REGISTER, code);
    return DIAGNOSE_ENDED;
}

/* Many programs leave an address in register 15, and mean nothing by it. */
static uint32_t return_code(const struct hypercall *request)
{
    uint32_t code = hypercall_get(request, LAST_REGISTER);
    return code <= MOST_RETURN_CODE ? code : 0;
}

static enum diagnose_result end_program(const struct hypercall *request)
{
    if (!debugged(request))
        return return_to_lab(request, return_code(request));
    user_printf(request->vm->user, "PROGRAM ENDED. GO or LOGSPY returns to LAB.\n");
    machine_set_register(request->machine, REGISTER_PSW, 0, LAB_SECOND_EXIT);
    spy_halt(request->vm, request->slice);
    return DIAGNOSE_ENDED;
}

static enum diagnose_result report(const struct hypercall *request, const struct fault *fault)
{
    struct vm *vm = request->vm;
    struct buffer text = {0};
    fault_report(vm->machine, fault, vm->symbols, &vm->user->cp->codepage, &text);
    if (!has_flag(request, LAB_DEBUGGED))
        buffer_add_text(&text, "With DEBUG in place of RUN, it stops here under SPY.\n");
    user_write(vm->user, buffer_text(&text), text.length);
    buffer_free(&text);
    if (!debugged(request))
        return return_to_lab(request, FAULT_RETURN_CODE);
    spy_halt(vm, request->slice);
    return DIAGNOSE_ENDED;
}

/* The machine is past an escape or an SVC of that length, which has had this result. */
static enum diagnose_result conclude(const struct hypercall *request, struct escape_result result,
                                     unsigned length)
{
    if (result.outcome == ESCAPE_EXIT)
        return end_program(request);
    if (result.outcome != ESCAPE_ABEND)
        return DIAGNOSE_ENDED;
    struct fault fault = fault_of_abend(request->machine, result.code, length);
    return report(request, &fault);
}

enum diagnose_result lab_escape(const struct hypercall *request)
{
    struct hypercall context = *request;
    struct escape_host host = host_of(&context);
    const uint8_t *text = request->vm->diagnose.pending.text;
    struct escape_result result = escape_serve(request->machine, text, &host);
    if (result.outcome == ESCAPE_NEEDS_CARD)
        return vm_call(request->vm, request->slice, ask_for_card);
    hypercall_fault(request, result.outcome == ESCAPE_EXCEPTION ? result.code : FAULT_NONE);
    return conclude(request, result, instruction_length(text[0]));
}

/* The Rx field is the class of the interruption. */
enum diagnose_result lab_fault(const struct hypercall *request)
{
    if (request->rx > INTERRUPTION_IO)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    enum interruption_class class = (enum interruption_class)request->rx;
    struct fault fault = fault_of_interruption(request->machine, class);
    hypercall_end(request);
    fault_give_back(request->machine, class, &fault);
    if (class != INTERRUPTION_SVC)
        return report(request, &fault);

    struct hypercall context = *request;
    struct escape_host host = host_of(&context);
    unsigned length = 0;
    unsigned number = fault_supervisor_call(request->machine, &length);
    struct escape_result result = escape_serve_call(request->machine, number, &host);
    return result.outcome == ESCAPE_EXCEPTION ? report(request, &fault)
                                              : conclude(request, result, length);
}

static void leave_spy(struct call *call)
{
    struct hypercall request = hypercall_of_call(call);
    if (debugged(&request))
        vm_uncouple(call->vm->espion, "the program ended", false);
}

static void stop_recording(struct call *call)
{
    struct hypercall request = hypercall_of_call(call);
    if (!call->vm->espion) {
        history_destroy(call->vm->history);
        call->vm->history = NULL;
    }
    hypercall_end(&request);
}

/* The Rx field tells how far the end has come. */
enum diagnose_result lab_finish(const struct hypercall *request)
{
    enum {
        PROGRAM_RETURNS,
        SPY_HAS_SEEN_THAT,
        DEBUG_IS_OVER,
    };
    if (request->rx == DEBUG_IS_OVER)
        return vm_call(request->vm, request->slice, stop_recording);
    if (request->rx == SPY_HAS_SEEN_THAT && debugged(request))
        return vm_call(request->vm, request->slice, leave_spy);
    hypercall_end(request);
    return end_program(request);
}
