/* Code 08: console functions that a guest issues, one or several to a call. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/s360/diagnose/handlers.h"

enum {
    LONGEST_COMMAND = 132,
    LARGEST_REPLY = 8192,
    REPLY_WANTED = 0x40000000, /* in Ry */
    LAB_QUIETLY = 0x20000000,
    LAB_COMMAND_CODE = 0x300,
    EBCDIC_ZERO = 0xF0,
};

/* CP-67's return codes, and the numbers of VM/370's messages. */
static const struct {
    uint8_t cp67;
    uint8_t vm370;
} return_codes[] = {
    [CALL_DONE] = {0, 0},        [CALL_UNKNOWN] = {4, 1},
    [CALL_BAD_OPERAND] = {8, 3}, [CALL_MISSING_OPERAND] = {8, 26},
    [CALL_FAILED] = {12, 6},
};

struct operands {
    uint32_t text;
    uint32_t length;
    bool for_lab; /* the return codes are CP-67's, on every model */
    bool quiet;
    bool vm370;
    bool captured;
    uint32_t reply;
    uint32_t reply_size;
};

static enum hypercall_fault take_operands(const struct hypercall *request,
                                          struct operands *operands)
{
    *operands = (struct operands){
        .text = hypercall_address(request, request->rx),
        .length = hypercall_address(request, request->ry),
        .for_lab = diagnose_state_of(request->vm)->pending.code == LAB_COMMAND_CODE,
    };
    operands->vm370 = hypercall_under_vm370(request) && !operands->for_lab;
    operands->captured = operands->vm370 && (hypercall_get(request, request->ry) & REPLY_WANTED);
    /* CP-67's CMS words the refusals itself. */
    operands->quiet =
        operands->for_lab ? hypercall_get(request, request->ry) & LAB_QUIETLY : !operands->vm370;
    if (operands->length > LONGEST_COMMAND)
        return FAULT_SPECIFICATION;
    if (operands->length > 0 && !hypercall_reaches(request, operands->text, operands->length))
        return FAULT_ADDRESSING;
    if (!operands->captured)
        return FAULT_NONE;

    if (request->rx == LAST_REGISTER || request->ry == LAST_REGISTER ||
        request->rx + 1 == request->ry || request->ry + 1 == request->rx)
        return FAULT_SPECIFICATION;
    operands->reply = hypercall_address(request, request->rx + 1);
    operands->reply_size = hypercall_get(request, request->ry + 1);
    if (operands->reply_size == 0 || operands->reply_size > LARGEST_REPLY)
        return FAULT_SPECIFICATION;
    if (!hypercall_reaches(request, operands->reply, operands->reply_size))
        return FAULT_ADDRESSING;
    return FAULT_NONE;
}

/* Adds the call's reply to the guest's buffer, and counts what does not fit. */
static void store_reply(const struct call *call, const struct operands *operands)
{
    struct command_progress *progress = &diagnose_state_of(call->vm)->command;
    const struct codepage *codepage = &call->cp->codepage;
    struct buffer reply = {0};
    codepage_encode(codepage, buffer_text(&call->reply), &reply);
    for (size_t i = 0; i < reply.length; i++)
        if (reply.data[i] == codepage->to_ebcdic['\n'])
            reply.data[i] = EBCDIC_NEW_LINE;
    if (reply.length > 0 && progress->replied < operands->reply_size) {
        size_t room = operands->reply_size - progress->replied;
        machine_write(call->vm->machine, operands->reply + progress->replied, reply.data,
                      reply.length < room ? reply.length : room);
    }
    progress->replied += (uint32_t)reply.length;
    buffer_free(&reply);
}

static void conclude(const struct hypercall *request, const struct operands *operands,
                     enum call_result result)
{
    uint32_t replied = diagnose_state_of(request->vm)->command.replied;
    diagnose_state_of(request->vm)->command = (struct command_progress){0};
    hypercall_set(request, request->ry,
                  operands->vm370 ? return_codes[result].vm370 : return_codes[result].cp67);
    if (!operands->captured) {
        hypercall_end(request);
        return;
    }
    bool overflowed = replied > operands->reply_size;
    hypercall_set(request, request->ry + 1, overflowed ? replied - operands->reply_size : replied);
    hypercall_condition(request, overflowed);
}

/* The operand that was read last, or the one after it if that is missing. The first is 1. */
static unsigned operand_number(const struct call *call)
{
    unsigned number = call->result == CALL_MISSING_OPERAND;
    struct words line = words_of(call->line);
    words_next(&line);
    while (line.rest < call->words.rest && words_next(&line) && line.rest <= call->words.rest)
        number++;
    return number > 0 ? number : 1;
}

/* CP-67's CMS prints the low half of register 15 after "?CPARG: ". */
static void name_bad_operand(const struct hypercall *request, unsigned number)
{
    uint32_t digits = (EBCDIC_ZERO + number / 10 % 10) << 8 | (EBCDIC_ZERO + number % 10);
    hypercall_set(request, LAST_REGISTER, digits);
}

/* While commands remain, the instruction is left unended, and so comes to its handler again. */
static void command_finished(struct call *call)
{
    struct hypercall request = hypercall_of_call(call);
    struct command_progress *progress = &diagnose_state_of(call->vm)->command;
    const struct operands *operands = call->issuer;
    if (call->restarted) {
        *progress = (struct command_progress){0};
        return;
    }
    if (operands->captured)
        store_reply(call, operands);
    if (!operands->vm370 && !operands->for_lab &&
        (call->result == CALL_BAD_OPERAND || call->result == CALL_MISSING_OPERAND))
        name_bad_operand(&request, operand_number(call));
    if (call->result != CALL_DONE || progress->taken >= operands->length)
        conclude(&request, operands, call->result);
}

static void issue_next_command(struct call *call)
{
    struct hypercall request = hypercall_of_call(call);
    struct operands operands;
    enum hypercall_fault fault = take_operands(&request, &operands);
    if (fault != FAULT_NONE) {
        hypercall_fault(&request, fault);
        return;
    }
    struct command_progress *progress = &diagnose_state_of(call->vm)->command;
    uint64_t instruction = machine_instructions(request.machine);
    if (progress->instruction != instruction || progress->taken >= operands.length)
        *progress = (struct command_progress){.instruction = instruction};

    uint8_t text[LONGEST_COMMAND];
    size_t length = operands.length - progress->taken;
    machine_read(request.machine, operands.text + progress->taken, text, length);
    const uint8_t *separator = memchr(text, EBCDIC_NEW_LINE, length);
    if (separator)
        length = (size_t)(separator - text);
    progress->taken += (uint32_t)length + 1;

    struct buffer line = {0};
    codepage_decode(&call->cp->codepage, text, length, ' ', &line);
    call->issuer = memory_copy(&operands, sizeof operands);
    call->finish = command_finished;
    call->captured = operands.captured;
    call->quiet = operands.quiet;
    function_execute(call, buffer_text(&line));
    buffer_free(&line);
}

enum diagnose_result diagnose_command(const struct hypercall *request)
{
    struct operands operands;
    enum hypercall_fault fault = take_operands(request, &operands);
    if (fault != FAULT_NONE)
        return hypercall_fault(request, fault);
    if (operands.length > 0)
        return vm_call(request->vm, request->slice, issue_next_command);
    hypercall_set(request, request->ry, 0);
    user_stop(request->vm->user);
    request->slice->needs_loop = true;
    return hypercall_end(request);
}
