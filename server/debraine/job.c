/* Serves ASA while it runs the program of `espion run`: its cards, its lines, its limits, its end.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/debraine/job_private.h"
#include "server/runner/runner.h"
#include "server/spy/spy.h"

/* The number in the request of ASA_JOB_ENDED. */
enum ending {
    ENDING_RETURNED,
    ENDING_NOT_STARTED,
    ENDING_FAULT,
};

enum {
    PROGRAMS_LINE = 0, /* the number in the request of ASA_PRINT; any other is ASA's message */
    SERVICE_COST = 200,
};

static struct program *program_of(const struct vm *vm)
{
    return vm->overseer.context;
}

static struct asa_job *job_of(const struct vm *vm)
{
    return program_of(vm)->own;
}

/* Limits. */

static uint64_t used(const struct vm *vm)
{
    return machine_instructions(vm->machine) + job_of(vm)->charged;
}

/* Past a limit, CP is to call `overrun` after each instruction until ASA is back in the program. */
static void set_alarm(struct vm *vm)
{
    const struct asa_job *job = job_of(vm);
    bool past = job->lines > job->line_limit || used(vm) >= job->instruction_limit;
    vm->overseer.most_instructions =
        machine_instructions(vm->machine) + (past ? 1 : job->instruction_limit - used(vm));
}

void job_start_limits(struct vm *vm)
{
    struct asa_job *job = job_of(vm);
    job->line_limit = job->lines + program_of(vm)->options.lines.most;
    job->instruction_limit = used(vm) + program_of(vm)->options.instructions.most;
    set_alarm(vm);
}

static enum diagnose_result fail(struct vm *vm, struct slice *slice, struct buffer *report)
{
    user_write(vm->user, buffer_text(report), report->length);
    if (vm->espion)
        spy_halt(vm, slice, (struct program_ending){.failed = true, .cause = buffer_text(report)});
    buffer_free(report);
    program_of(vm)->failed = true;
    if (vm->espion)
        return DIAGNOSE_ENDED;
    return program_of(vm)->options.no_spy ? runner_then_leave(vm, slice)
                                          : runner_then_spy(vm, slice);
}

static void overrun(struct vm *vm, struct slice *slice)
{
    const struct program_options *options = &program_of(vm)->options;
    bool printed = job_of(vm)->lines > job_of(vm)->line_limit;
    if (!machine_status(vm->machine).problem ||
        (!printed && used(vm) < job_of(vm)->instruction_limit)) {
        set_alarm(vm);
        return;
    }
    struct runner_limit limit = printed ? options->lines : options->instructions;
    struct buffer report = {0};
    buffer_printf(&report, "%s%s LIMIT REACHED (%s %" PRIu64 ")\n", job_of(vm)->lines ? "\n" : "",
                  printed ? "OUTPUT" : "INSTRUCTION", limit.name, limit.most);
    debraine_explain(vm, machine_status(vm->machine).address, (struct cause){0}, &report);
    job_start_limits(vm);
    fail(vm, slice, &report);
}

/* Lines and cards. */

static enum diagnose_result charge_and_answer(const struct block *request, enum answer answer)
{
    job_of(request->vm)->charged += SERVICE_COST;
    if (job_of(request->vm)->phase == JOB_RUNNING)
        set_alarm(request->vm);
    return block_answer(request, answer);
}

static void print_programs_line(struct vm *vm, const char *text)
{
    struct asa_job *job = job_of(vm);
    bool controlled = !program_of(vm)->options.plain && *text && strchr(" 0-1+", *text);
    const char *skip = controlled ? program_skip(*text, job->lines ? "\f" : "") : "";
    if (++job->lines <= job->line_limit)
        user_printf(vm->user, "%s%s\n", skip, text + controlled);
}

static enum diagnose_result print(const struct block *request)
{
    struct asa_job *job = job_of(request->vm);
    struct buffer text = {0};
    block_get_text(request, &text);
    if (job->phase != JOB_RUNNING)
        buffer_printf(&job->refusal, "%s\n", buffer_text(&text));
    else if (request->number == PROGRAMS_LINE)
        print_programs_line(request->vm, buffer_text(&text));
    else
        user_printf(request->vm->user, "%s\n", buffer_text(&text));
    buffer_free(&text);
    return charge_and_answer(request, ANSWER_DONE);
}

static void ask_for_card(struct call *call)
{
    vm_freeze(call->vm);
    program_will_ask(program_of(call->vm), call);
    call_ask(call, "", false, program_take_card);
}

static enum diagnose_result read_card(const struct block *request)
{
    struct vm *vm = request->vm;
    const struct program *program = program_of(vm);
    struct asa_job *job = job_of(vm);
    uint64_t now = machine_instructions(vm->machine);
    while (job->read_count && job->reads[job->read_count - 1] >= now)
        job->read_count--;
    if (job->read_count == program->cards.length / PROGRAM_CARD)
        return program->has_all_cards ? charge_and_answer(request, ANSWER_NO)
                                      : vm_call(vm, request->slice, ask_for_card);
    uint8_t area[PAGE_BYTES];
    memset(area, EBCDIC_BLANK, sizeof area);
    memcpy(area, program->cards.data + job->read_count * PROGRAM_CARD, PROGRAM_CARD);
    machine_write(vm->machine, request->area, area, request->length);
    job->reads = memory_grow(job->reads, job->read_count, &job->read_capacity, sizeof *job->reads);
    job->reads[job->read_count++] = now;
    return charge_and_answer(request, ANSWER_DONE);
}

/* The start and the end. */

static enum diagnose_result take_file(const struct block *request)
{
    const struct debraine_files *files = &job_of(request->vm)->files;
    if (request->number >= files->count)
        return block_answer(request, ANSWER_NO);
    desk_take_in_hand(request->vm, &files->items[request->number]);
    return block_answer(request, ANSWER_DONE);
}

static enum diagnose_result offer_job(const struct block *request)
{
    const char *parm = program_of(request->vm)->options.parm;
    block_put_text(request, parm ? parm : "");
    return block_answer(request, ANSWER_DONE);
}

static enum diagnose_result start(const struct block *request)
{
    job_of(request->vm)->phase = JOB_RUNNING;
    return block_answer(request, ANSWER_DONE);
}

static enum diagnose_result end_well(const struct block *request)
{
    struct vm *vm = request->vm;
    uint8_t word[sizeof(uint32_t)] = {0};
    machine_read(vm->machine, request->area, word, sizeof word);
    int32_t code = (int32_t)load_be32(word);
    program_of(vm)->failed = false;
    if (vm->espion) {
        user_printf(vm->user, "PROGRAM ENDED%s\n",
                    code ? phrase_of(", RETURN CODE %d", code).text : "");
        spy_halt(vm, request->slice, (struct program_ending){.return_code = code});
        return DIAGNOSE_ENDED;
    }
    if (code)
        fprintf(stderr, "espion run: the program ended with return code %d\n", code);
    return runner_then_leave(vm, request->slice);
}

static enum diagnose_result end(const struct block *request)
{
    struct vm *vm = request->vm;
    struct buffer report = {0};
    block_answer(request, ANSWER_DONE);
    vm->overseer.most_instructions = 0;
    if (job_of(vm)->phase != JOB_RUNNING) {
        job_of(vm)->phase = JOB_REFUSED;
        return DIAGNOSE_ENDED;
    }
    if (request->number == ENDING_RETURNED)
        return end_well(request);
    if (request->number == ENDING_FAULT)
        debraine_return_to_fault(request, &report);
    job_start_limits(vm); /* for a program that is mended, and goes on */
    return fail(vm, request->slice, &report);
}

static bool diagnose(struct vm *vm, struct slice *slice, enum diagnose_result *result)
{
    static const struct {
        enum asa_code code;
        request_server *serve;
    } servers[] = {
        {ASA_TAKE_FILE, take_file}, {ASA_ASK_FOR_JOB, offer_job}, {ASA_PRINT, print},
        {ASA_READ, read_card},      {ASA_JOB_STARTS, start},      {ASA_JOB_ENDED, end},
    };
    uint32_t code = debraine_diagnose(vm->machine).code;
    for (size_t i = 0; i < COUNT_OF(servers); i++) {
        struct block request;
        if (servers[i].code != code)
            continue;
        *result = block_take(vm, slice, &request) ? servers[i].serve(&request) : DIAGNOSE_ENDED;
        return true;
    }
    return false;
}

/* ASA stops only after the job's end, or when its own storage is damaged. */
static void halted(struct vm *vm, struct slice *slice)
{
    runner_then_leave(vm, slice);
}

void job_oversee(struct vm *vm, struct program *program)
{
    vm->overseer = (struct vm_overseer){
        .context = program, .diagnose = diagnose, .overrun = overrun, .halted = halted};
}
