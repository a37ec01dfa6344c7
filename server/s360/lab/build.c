/* LAB's ASSEMBLE, which computes. */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/device_host.h"
#include "server/cp/computing.h"
#include "server/s360/lab/job_block.h"

static void show(struct call *call, const struct buffer *lines)
{
    buffer_add(&call->reply, lines->data, lines->length);
}

/* Each record starts with the carriage control of a listing. */
static void add_lines(const struct codepage *codepage, char *text, struct buffer *items)
{
    struct buffer record = {0};
    for (char *line = strsep(&text, "\n"); text || *line; line = strsep(&text, "\n")) {
        buffer_truncate(&record, 0);
        codepage_encode(codepage, *line == '\f' ? "1" : " ", &record);
        codepage_encode(codepage, line + (*line == '\f'), &record);
        lab_add_item(items, (const uint8_t *)buffer_text(&record), record.length);
        if (!text)
            break;
    }
    buffer_free(&record);
}

/* Stores the items that the guest has not had yet, as far as they fit. False if none does. */
static bool deliver_items(const struct hypercall *request, const struct buffer *items)
{
    uint32_t destination = job_get(request, JOB_ITEMS_END);
    uint32_t room = job_get(request, JOB_TOP) - destination;
    uint32_t passed = job_get(request, JOB_PASSED);
    size_t start = 0;
    for (uint32_t i = 0; i < passed && start < items->length; i++)
        start += LAB_ITEM_HEADER + (size_t)items->data[start + 1];
    size_t end = start;
    for (; end < items->length; passed++) {
        size_t next = end + LAB_ITEM_HEADER + items->data[end + 1];
        if (next - start > room)
            break;
        end = next;
    }
    if (end > start)
        machine_write(request->machine, destination, items->data + start, end - start);
    job_set(request, JOB_PASSED, passed);
    job_set(request, JOB_RESULT_END, destination + (end - start));
    job_set(request, JOB_MORE, end < items->length);
    return end > start || end == items->length;
}

static void deliver_result(struct call *call, const struct codepage *codepage,
                           struct asm_result *result)
{
    struct hypercall request = hypercall_of_call(call);
    struct buffer items = {0};
    if (job_get(&request, JOB_WANTS_DECK)) {
        for (size_t at = 0; at < result->deck.length; at += CARD_SIZE)
            lab_add_item(&items, result->deck.data + at, CARD_SIZE);
    } else {
        if (job_get(&request, JOB_PASSED) == 0)
            show(call, &result->diagnostics);
        char *listing = buffer_take(&result->listing);
        add_lines(codepage, listing, &items);
        memory_free(listing);
    }
    bool delivered = deliver_items(&request, &items);
    job_set(&request, JOB_SEVERITY, result->severity);
    hypercall_condition(&request, !delivered);
    buffer_free(&items);
}

static void assemble(struct call *call)
{
    struct hypercall request = hypercall_of_call(call);
    struct lab_files files;
    if (!job_take_files(&request, &files))
        return;
    bool wants_listing = !job_get(&request, JOB_WANTS_DECK);
    struct asm_result result;
    job_assemble(&request, &files, &files.items[0], wants_listing, &result);
    if (!computing_is_cut_short(call))
        deliver_result(call, files.codepage, &result);
    asm_result_free(&result);
    lab_files_free(&files);
}

static void start_assembling(struct call *call)
{
    call_compute(call, assemble, NULL);
}

enum diagnose_result lab_assemble(const struct hypercall *request)
{
    return vm_call(request->vm, request->slice, start_assembling);
}
