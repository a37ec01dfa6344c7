/* The further instructions of an ESPION's processor, by which conf/spy hands over its requests. */
#include "server/s360/diagnose/handlers.h"
#include "server/spy/operations.h"

/* Rx addresses the line, and Ry is its length. */
static enum hypercall_fault fetch_line(const struct hypercall *request, struct buffer *line)
{
    uint32_t length = hypercall_get(request, request->ry);
    uint8_t ebcdic[LONGEST_REQUEST];
    if (length > sizeof ebcdic)
        return FAULT_SPECIFICATION;
    if (length > 0 &&
        !machine_read(request->machine, hypercall_address(request, request->rx), ebcdic, length))
        return FAULT_ADDRESSING;
    codepage_decode(vm_codepage(request->vm), ebcdic, length, ' ', line);
    return FAULT_NONE;
}

static enum hypercall_fault begin(const struct hypercall *request, enum operation_kind kind)
{
    struct buffer line = {0};
    enum hypercall_fault fault = kind == OPERATION_FINISH ? FAULT_NONE : fetch_line(request, &line);
    if (!fault)
        operation_begin(request->vm->coupling, kind, buffer_text(&line));
    buffer_free(&line);
    return fault;
}

static enum diagnose_result operate(const struct hypercall *request, enum operation_kind kind)
{
    struct coupling *coupling = request->vm->coupling;
    if (!coupling)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    enum hypercall_fault fault = operation_under_way(coupling) ? FAULT_NONE : begin(request, kind);
    if (fault)
        return hypercall_fault(request, fault);

    struct operation_answer answer;
    enum diagnose_result result = operation_continue(coupling, kind, request->slice, &answer);
    if (result != DIAGNOSE_ENDED)
        return result;
    if (answer.line) {
        machine_write(request->machine, hypercall_address(request, request->rx), answer.line->data,
                      answer.line->length);
        hypercall_set(request, request->ry, (uint32_t)answer.line->length);
    }
    s360_set_condition(request->machine, answer.condition);
    return hypercall_end(request);
}

enum diagnose_result diagnose_spy_finish(const struct hypercall *request)
{
    return operate(request, OPERATION_FINISH);
}

enum diagnose_result diagnose_spy_request(const struct hypercall *request)
{
    return operate(request, OPERATION_REQUEST);
}

enum diagnose_result diagnose_spy_unknown(const struct hypercall *request)
{
    return operate(request, OPERATION_UNKNOWN);
}
