/* DIAGNOSE on Debraine's machine: its request block, and the table of codes. */
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/debraine/private.h"

enum {
    BLOCK_LENGTH = 4,
    BLOCK_NUMBER = 8,
    BLOCK_SIZE = 12,
    MOST_AREA = PAGE_BYTES,
};

static enum diagnose_result end(struct vm *vm, unsigned exception)
{
    machine_end_diagnose(vm->machine, exception);
    return DIAGNOSE_ENDED;
}

static unsigned read_block(const struct machine *machine, struct block *request)
{
    uint8_t words[BLOCK_SIZE];
    if (!machine_read(machine, request->address, words, sizeof words))
        return EXCEPTION_ADDRESSING;
    request->area = load_be32(words);
    request->length = load_be32(words + BLOCK_LENGTH);
    request->number = load_be32(words + BLOCK_NUMBER);
    if (request->length > MOST_AREA)
        return EXCEPTION_SPECIFICATION;
    return !request->length || machine_has(machine, request->area, request->length)
               ? 0
               : EXCEPTION_ADDRESSING;
}

bool block_take(struct vm *vm, struct slice *slice, struct block *request)
{
    struct debraine_diagnose diagnose = debraine_diagnose(vm->machine);
    *request = (struct block){
        .vm = vm,
        .slice = slice,
        .code = diagnose.code,
        .address = (uint32_t)machine_register(vm->machine, DEBRAINE_GPR, diagnose.r1),
    };
    unsigned exception = read_block(vm->machine, request);
    if (exception)
        end(vm, exception);
    return !exception;
}

enum diagnose_result block_answer(const struct block *request, enum answer answer)
{
    machine_input(request->vm->machine,
                  &(struct input){.kind = DEBRAINE_INPUT_CONDITION, .value = answer});
    return end(request->vm, 0);
}

void block_get_text(const struct block *request, struct buffer *text)
{
    uint8_t bytes[MOST_AREA];
    size_t length = request->length;
    if (length)
        machine_read(request->vm->machine, request->area, bytes, length);
    while (length && bytes[length - 1] == EBCDIC_BLANK)
        length--;
    codepage_decode(vm_codepage(request->vm), bytes, length, ' ', text);
}

void block_put_text(const struct block *request, const char *text)
{
    struct buffer codes = {0};
    codepage_encode(vm_codepage(request->vm), text, &codes);
    uint32_t length = codes.length < request->length ? (uint32_t)codes.length : request->length;
    uint8_t word[sizeof length];
    store_be32(word, length);
    if (length)
        machine_write(request->vm->machine, request->area, codes.data, length);
    machine_write(request->vm->machine, request->address + BLOCK_LENGTH, word, sizeof word);
    buffer_free(&codes);
}

static void command_finished(struct call *call)
{
    if (!call->restarted)
        block_answer(&(struct block){.vm = call->vm},
                     call->result == CALL_DONE ? ANSWER_DONE : ANSWER_NO);
}

static void issue_command(struct call *call)
{
    struct block request;
    if (!block_take(call->vm, NULL, &request))
        return;
    struct buffer line = {0};
    block_get_text(&request, &line);
    call->finish = command_finished;
    call->captured = true;
    function_execute(call, buffer_text(&line));
    buffer_free(&line);
}

static enum diagnose_result serve_command(const struct block *request)
{
    return vm_call(request->vm, request->slice, issue_command);
}

/* Only `espion run` has a job, and it sees each DIAGNOSE first. */
static enum diagnose_result no_job(const struct block *request)
{
    return block_answer(request, ANSWER_NO);
}

static const struct {
    enum asa_code code;
    request_server *serve;
} servers[] = {
    {ASA_COMMAND, serve_command},
    {ASA_ADD_CARD, desk_add_card},
    {ASA_ASSEMBLE, desk_assemble},
    {ASA_TAKE_FILE, desk_take_example},
    {ASA_GET_TEXT, desk_get_page},
    {ASA_GET_TABLES, desk_get_page},
    {ASA_GET_MESSAGE, desk_get_line},
    {ASA_GET_LISTING, desk_get_line},
    {ASA_ASK_FOR_JOB, no_job},
    {ASA_PRINT, no_job},
    {ASA_READ, no_job},
    {ASA_JOB_STARTS, no_job},
    {ASA_JOB_ENDED, no_job},
};

enum diagnose_result debraine_serve_diagnose(struct vm *vm, struct slice *slice)
{
    uint32_t code = debraine_diagnose(vm->machine).code;
    for (size_t i = 0; i < COUNT_OF(servers); i++) {
        struct block request;
        if (servers[i].code == code)
            return block_take(vm, slice, &request) ? servers[i].serve(&request) : DIAGNOSE_ENDED;
    }
    return end(vm, EXCEPTION_SPECIFICATION);
}
