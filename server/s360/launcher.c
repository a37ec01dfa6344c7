#include "server/s360/launcher.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/s360.h"
#include "server/runner/bare.h"
#include "server/runner/host_files.h"

struct linked {
    struct plan plan;
    bool doubtful_control; /* a line seemed to lose a character to carriage control */
};

static bool prepare_files(struct program *program, char *const *paths, size_t count,
                          uint32_t storage_size, struct error *error)
{
    struct linked *linked = program->own = memory_new(1, sizeof *linked);
    bool made = host_files_plan(program, paths, count, storage_size, &linked->plan, error);
    program->is_job = linked->plan.is_job;
    return made;
}

static enum card_result read_card(struct vm *vm, uint8_t card[ESCAPE_CARD])
{
    const struct program *program = runner_context(vm);
    if (bare_next_card(vm->machine, &program->cards, card))
        return CARD_READ;
    return program->has_all_cards ? CARD_END_OF_FILE : CARD_NOT_YET;
}

static void will_ask(struct call *call)
{
    program_will_ask(runner_context(call->vm), call);
}

/* As in "1002" or "-----", from a program that was written for a printer without it. */
static bool is_doubtful(char control, const char *text)
{
    return control == '-' ? *text == '-' : isdigit(control) && isdigit((unsigned char)*text);
}

static void will_print(struct vm *vm, char control, const char *text)
{
    struct program *program = runner_context(vm);
    struct linked *linked = program->own;
    linked->doubtful_control |= !program->is_job && is_doubtful(control, text);
}

static void note(struct vm *vm, const char *text)
{
    const struct program *program = runner_context(vm);
    build_remark(&program->options.build, "%s", text);
}

static bool keep(struct vm *vm, const char *home, const struct buffer *records,
                 const struct record_layout *layout, struct error *error)
{
    return host_files_keep(runner_context(vm), home, records, layout, error);
}

static bool is_debugged(const struct vm *vm)
{
    return vm->espion != NULL;
}

static void stopped(struct vm *vm, struct runner_ending ending)
{
    struct program *program = runner_context(vm);
    const char *report = ending.failed ? ending.report : "";
    program->failed = ending.failed;
    program->return_code = ending.return_code;
    snprintf(program->fault, sizeof program->fault, "%.*s", (int)strcspn(report, "\n"), report);
}

static enum diagnose_result ended(struct vm *vm, struct slice *slice, struct runner_ending ending)
{
    struct program *program = runner_context(vm);
    const struct linked *linked = program->own;
    stopped(vm, ending);
    if (ending.failed)
        return program->options.no_spy ? runner_then_leave(vm, slice) : runner_then_spy(vm, slice);
    if (linked->doubtful_control)
        build_remark(&program->options.build,
                     "a first 0, 1 or - was taken as carriage control; if it was meant as text, "
                     "give --no-carriage-control");
    if (ending.return_code)
        build_remark(&program->options.build, "the program ended with return code %u",
                     ending.return_code);
    return runner_then_leave(vm, slice);
}

static const struct runner_front front = {
    .diagnose = bare_diagnose,
    .read_card = read_card,
    .will_ask = will_ask,
    .card_prompt = "",
    .take_card = program_take_card,
    .new_page = "\f",
    .will_print = will_print,
    .note = note,
    .keep = keep,
    .advice = {.typing = "reading standard input instead (or give --data FILE)",
               .data_set = "put its file beside the source, or give --dd NAME=FILE",
               .keeping = "give --dd NAME=FILE for its DD",
               .module = "name its source after the program's, or put it beside that",
               .storage = "give more with --storage"},
    .is_debugged = is_debugged,
    .parking = BARE_EXIT,
    .parking_advice = "",
    .stopped = stopped,
    .ended = ended,
};

static bool load(struct program *program, struct user *user, struct error *error)
{
    (void)error;
    const struct linked *linked = program->own;
    struct runner_options options = {
        .front = &front,
        .context = program,
        .instructions = program->options.instructions,
        .lines = program->options.lines,
        .shelf = &linked->plan.shelf,
        .plain = program->options.plain,
        .leaves_at_wait = program->options.no_spy,
    };
    runner_attach(user->base, &options);
    bare_start(user->base, &linked->plan);
    if (!program->options.no_spy)
        runner_record(user->base);
    return true;
}

static void release(void *own)
{
    plan_free(&((struct linked *)own)->plan);
    memory_free(own);
}

const struct launcher s360_launcher = {
    .architecture = &s360_architecture,
    .usual_storage = 4 << 20, /* so that an address of blanks, or of F4s, lies outside */
    .flags = (const char *const[]){"data", "max-instructions", "max-lines", "no-spy",
                                   "no-carriage-control", "parm", "dd", "dialect", NULL},
    .prepare_files = prepare_files,
    .load = load,
    .enter_spy = runner_enter_spy,
    .release = release,
};
