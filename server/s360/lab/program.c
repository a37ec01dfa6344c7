/*
 * LAB's RUN and DEBUG as a front end of the runner. The cards and the flags of the run are in LAB's
 * storage, and the machine goes back to LAB at the end.
 */
#include <ctype.h>
#include <string.h>

#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"
#include "server/s360/lab/data_sets.h"
#include "server/s360/lab/shelter.h"

#define DIAGNOSE_TO_END 0x83000318U /* DIAG 0,0,X'318' */

enum {
    FAULT_RETURN_CODE = 255,
};

/* The Rx field of code 318 tells how far the end has come. */
enum finish_stage {
    PROGRAM_RETURNS,
    SPY_HAS_SEEN_THAT,
    DEBUG_IS_OVER,
};

static struct hypercall request_of(struct vm *vm)
{
    return (struct hypercall){.vm = vm, .machine = vm->machine};
}

/* A field of LAB's first page, which another may be standing in for; see shelter.h. */
static uint32_t low(const struct vm *vm, uint32_t field)
{
    return inspect_low_origin(vm->machine) + field;
}

static uint8_t run_flags(const struct vm *vm)
{
    uint8_t flags = 0;
    machine_read(vm->machine, low(vm, LAB_RUN_FLAGS), &flags, 1);
    return flags;
}

bool lab_has_flag(const struct vm *vm, enum lab_run_flag flag)
{
    return run_flags(vm) & flag;
}

void lab_clear_flag(struct vm *vm, enum lab_run_flag flag)
{
    uint8_t flags = (uint8_t)(run_flags(vm) & ~flag);
    machine_write(vm->machine, low(vm, LAB_RUN_FLAGS), &flags, 1);
}

static enum card_result read_card(struct vm *vm, uint8_t card[ESCAPE_CARD])
{
    struct hypercall request = request_of(vm);
    uint32_t next = hypercall_fetch(&request, low(vm, LAB_DATA_NEXT));
    uint8_t header[LAB_ITEM_HEADER];
    if (next >= hypercall_fetch(&request, low(vm, LAB_DATA_END)) ||
        !machine_read(vm->machine, next, header, sizeof header))
        return lab_has_flag(vm, LAB_DATA_FROM_USER) ? CARD_NOT_YET : CARD_END_OF_FILE;
    memset(card, EBCDIC_BLANK, ESCAPE_CARD);
    next += LAB_ITEM_HEADER;
    machine_read(vm->machine, next, card, header[1] < ESCAPE_CARD ? header[1] : ESCAPE_CARD);
    hypercall_store(&request, low(vm, LAB_DATA_NEXT), next + header[1]);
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
    struct vm *vm = call->vm;
    struct hypercall request = request_of(vm);
    const char *line = call->words.rest;
    if (*line == '\0' || strcmp(line, "/*") == 0) {
        lab_clear_flag(call->vm, LAB_DATA_FROM_USER);
        return;
    }
    uint8_t item[LAB_ITEM_HEADER + ESCAPE_CARD] = {LAB_RECORD_ITEM, ESCAPE_CARD};
    codepage_encode_field(&call->cp->codepage, line, item + LAB_ITEM_HEADER, ESCAPE_CARD);
    if (!call->user->options.lower_case)
        make_capitals(&call->cp->codepage, item + LAB_ITEM_HEADER);
    machine_write(request.machine, low(vm, LAB_TYPED_ITEM), item, sizeof item);
    hypercall_store(&request, low(vm, LAB_DATA_NEXT), low(vm, LAB_TYPED_ITEM));
    hypercall_store(&request, low(vm, LAB_DATA_END), low(vm, LAB_TYPED_ITEM + sizeof item));
}

/* Only under DEBUG. A spy who merely watches a RUN must not change what it does. */
static bool is_debugged(const struct vm *vm)
{
    return lab_has_flag(vm, LAB_DEBUGGED) && vm->espion && vm->espion->user == vm->user;
}

/* Undoes whatever the program did to control registers and channels. */
static enum diagnose_result return_to_lab(struct vm *vm, struct slice *slice,
                                          struct runner_ending ending)
{
    (void)slice;
    struct hypercall request = request_of(vm);
    bool was_debugged = lab_has_flag(vm, LAB_DEBUGGED);
    lab_unshelter(vm->machine);
    uint64_t psw = (uint64_t)hypercall_fetch(&request, LAB_RESUME_PSW) << 32 |
                   hypercall_fetch(&request, LAB_RESUME_PSW + WORD_SIZE);
    if (ending.failed && !was_debugged)
        user_printf(vm->user, "With DEBUG in place of RUN, it stops here under SPY.\n");
    runner_reset(vm);
    for (unsigned number = 0; number < CR_COUNT; number++)
        machine_set_register(vm->machine, REGISTER_CR, number,
                             hypercall_fetch(&request, LAB_CONTROL_REGISTERS + number * WORD_SIZE));
    machine_set_register(vm->machine, REGISTER_PSW, 0, psw);
    hypercall_set(&request, LAST_REGISTER, ending.failed ? FAULT_RETURN_CODE : ending.return_code);
    return DIAGNOSE_ENDED;
}

void lab_add_sentence(struct buffer *out, const char *clause)
{
    size_t start = out->length;
    text_add_harmless(out, clause);
    buffer_add_text(out, ".\n");
    out->data[start] = (uint8_t)toupper(out->data[start]);
}

static void note(struct vm *vm, const char *clause)
{
    struct buffer line = {0};
    lab_add_sentence(&line, clause);
    user_write(vm->user, buffer_text(&line), line.length);
    buffer_free(&line);
}

static const struct runner_front front = {
    .read_card = read_card,
    .card_prompt = "XREAD> ",
    .take_card = take_card,
    .new_page = "\n",
    .note = note,
    .keep = lab_keep_data_set,
    .advice = {.typing =
                   "type them, or give them the file type DATA and the last part of that name",
               .data_set = "it would be a file of the type DATA",
               .keeping = "its name cannot be a file's",
               .module = "it would be a file of the type ASSEMBLE or TEXT, or one that RUN names",
               .storage = "CP DEFINE STORAGE may give more"},
    .is_debugged = is_debugged,
    .parking = LAB_SECOND_EXIT,
    .parking_advice = ". GO or LOGSPY returns to LAB.",
    .ended = return_to_lab,
};

/* There are no limits: the user is at the terminal, and has ATTN. */
static struct vm *with_runner(struct vm *vm)
{
    runner_attach(vm, &(struct runner_options){.front = &front});
    return vm;
}

void lab_resume(struct vm *vm)
{
    if (runner_under_way(vm))
        with_runner(vm);
}

void lab_prepare_run(const struct hypercall *request, struct runner_program *program)
{
    for (unsigned number = 0; number < CR_COUNT; number++)
        hypercall_store(request, LAB_CONTROL_REGISTERS + number * WORD_SIZE,
                        (uint32_t)machine_register(request->machine, REGISTER_CR, number));

    /* LAB's exit is a DIAGNOSE, which a program in the problem state may not use. Ours it may. */
    if (hypercall_fetch(request, program->exit) == DIAGNOSE_TO_END) {
        program->exit = LAB_EXIT;
        runner_store_exit(request->machine, LAB_EXIT);
    }
}

void lab_run(const struct hypercall *request, const struct runner_program *program)
{
    hypercall_end(request);
    runner_start(with_runner(request->vm), program);
}

enum diagnose_result lab_escape(const struct hypercall *request)
{
    struct vm *vm = with_runner(request->vm);
    return runner_escape(vm, diagnose_state_of(vm)->pending.text, request->slice);
}

/* The Rx field is the class of the interruption. */
enum diagnose_result lab_fault(const struct hypercall *request)
{
    if (request->rx > INTERRUPTION_IO)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    return runner_interruption(with_runner(request->vm), request->rx, request->slice);
}

static void leave_spy(struct call *call)
{
    if (is_debugged(call->vm))
        runner_leave_spy(call->vm);
}

static void stop_recording(struct call *call)
{
    struct hypercall request = request_of(call->vm);
    runner_stop_recording(call->vm);
    hypercall_end(&request);
}

enum diagnose_result lab_finish(const struct hypercall *request)
{
    if (request->rx == DEBUG_IS_OVER)
        return vm_call(request->vm, request->slice, stop_recording);
    if (request->rx == SPY_HAS_SEEN_THAT && is_debugged(request->vm))
        return vm_call(request->vm, request->slice, leave_spy);
    return runner_return(with_runner(request->vm), request->slice);
}
