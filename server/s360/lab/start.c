/* How LAB's RUN and DEBUG begin: the job is planned, which computes, and then loaded. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/computing.h"
#include "server/s360/lab/data_sets.h"
#include "server/s360/lab/job_block.h"
#include "server/s360/lab/shelter.h"

enum {
    MOST_PROGRAMS = 16,
    MOST_WORDS = 16,
    SMALL_DECKS = 1 << 20, /* for larger ones, the memory to link them is asked for first */
    KEY_SHIFT = 16,        /* in the first word of a PSW */
};

struct launch {
    struct call *call;
    struct hypercall request;
    struct lab_files files;
    struct plan plan;
    struct error unreadable; /* such a file must not pass for absent, and then be replaced */
};

static bool find(void *context, enum plan_need need, const char *name, struct plan_file *file)
{
    struct launch *launch = context;
    return !computing_objection(launch->call, 0) &&
           lab_find_data_set(launch->request.vm, need, name, file, &launch->unreadable);
}

static bool assemble(void *context, const char *title, const struct buffer *source,
                     enum dialect dialect, struct buffer *deck)
{
    struct launch *launch = context;
    struct lab_file file = {.title = memory_string(title), .content = *source};
    struct asm_result result;
    launch->files.any_alignment &= dialect != DIALECT_ASSIST;
    launch->files.leaves_gaps = dialect == DIALECT_ASSIST;
    launch->files.any_mp_lengths = dialect == DIALECT_Z390;
    bool assembled = job_assemble(&launch->request, &launch->files, &file, false, &result);
    buffer_add(&launch->call->reply, result.diagnostics.data, result.diagnostics.length);
    *deck = result.deck;
    result.deck = (struct buffer){0};
    asm_result_free(&result);
    memory_free(file.title);
    return assembled;
}

static void name_home(void *context, const char *data_set, const struct plan_file *found,
                      struct buffer *home)
{
    (void)context;
    lab_name_home(data_set, found, home);
}

static bool may_link(void *context, size_t bytes, struct error *error)
{
    const struct launch *launch = context;
    const char *objection = computing_objection(launch->call, bytes > SMALL_DECKS ? bytes : 0);
    return !objection || error_set(error, "%s", objection);
}

static void remark(void *context, const char *text)
{
    lab_add_sentence(&((struct launch *)context)->call->reply, text);
}

static const struct plan_front front = {
    .find = find,
    .assemble = assemble,
    .name_home = name_home,
    .may_link = may_link,
    .remark = remark,
    .source_advice = "it would be a file of the type ASSEMBLE",
};

/* As in RUN PAYROLL (Z390. The program gets the command's words too. */
static enum dialect dialect_asked_for(const struct hypercall *request)
{
    enum dialect dialect = DIALECT_NONE;
    bool among_options = false;
    for (uint32_t i = 0; i < MOST_WORDS; i++) {
        uint8_t field[LAB_NAME_SIZE] = {0};
        struct buffer word = {0};
        machine_read(request->machine, job_get(request, JOB_ARGUMENTS) + i * sizeof field, field,
                     sizeof field);
        codepage_decode(&request->vm->user->cp->codepage, field, sizeof field, '?', &word);
        buffer_truncate(&word, strcspn(buffer_text(&word), " )"));
        among_options |= *buffer_text(&word) == '(';
        if (among_options)
            dialect_named(buffer_text(&word) + (*buffer_text(&word) == '('), &dialect);
        i = *field == EBCDIC_BLANK ? MOST_WORDS : i;
        buffer_free(&word);
    }
    return dialect;
}

static bool make_plan(struct launch *launch, struct error *error)
{
    const struct hypercall *request = &launch->request;
    struct plan_file files[MOST_PROGRAMS] = {0};
    uint32_t top = job_get(request, JOB_TOP);
    struct plan_request wish = {
        .front = &front,
        .context = launch,
        .codepage = launch->files.codepage,
        .files = files,
        .dialect = dialect_asked_for(request),
        .has_cards = !lab_has_flag(request->vm, LAB_DATA_FROM_USER),
        .has_words = true,
        .origin = job_get(request, JOB_ITEMS),
        .end = top - RUNNER_SAVE_AREA_SIZE,
        .assist_end = top,
        .most_shelf = top - job_get(request, JOB_ITEMS),
    };
    for (const struct lab_file *file = launch->files.items;
         wish.file_count < launch->files.count && wish.file_count < MOST_PROGRAMS &&
         file->kind != LAB_MEMBER;
         file++) {
        buffer_add_text(&files[wish.file_count].title, file->title);
        files[wish.file_count++].content = file->content;
    }
    bool made = wish.file_count ? plan_make(&wish, &launch->plan, error)
                                : error_set(error, "There is no program among the files.");
    for (size_t i = 0; i < wish.file_count; i++)
        buffer_free(&files[i].title);
    return *launch->unreadable.message ? error_set(error, "%s", launch->unreadable.message) : made;
}

/* The items that XREAD has yet to read; none if they lie outside storage. */
static struct buffer take_cards(const struct hypercall *request)
{
    struct buffer cards = {0};
    uint32_t next = hypercall_fetch(request, LAB_DATA_NEXT);
    uint32_t end = hypercall_fetch(request, LAB_DATA_END);
    if (next < end && hypercall_reaches(request, next, end - next))
        machine_read(request->machine, next, buffer_extend(&cards, end - next), end - next);
    return cards;
}

/*
 * From the bottom of the area: the program, free storage, and a save area. For ASSIST there follow
 * the cards, which LAB may have put in the machine's last page, and then the shelter.
 */
static bool load(const struct hypercall *request, const struct plan *plan)
{
    uint32_t area = job_get(request, JOB_ITEMS);
    uint32_t top = job_get(request, JOB_TOP);
    uint32_t last = runner_low_page(plan, machine_configuration(request->machine)->storage_size);
    struct buffer cards = last ? take_cards(request) : (struct buffer){0};
    int64_t shelter =
        last ? (int64_t)(top < last ? top : last) - lab_shelter_size(plan, area) : top;
    int64_t cards_at = shelter - (int64_t)(cards.length + DOUBLEWORD - 1) / DOUBLEWORD * DOUBLEWORD;
    struct runner_program program = {
        .plan = plan,
        .free_start = area,
        .free_end = (uint32_t)cards_at - RUNNER_SAVE_AREA_SIZE,
        .psw_bits = job_get(request, JOB_PSW),
        .arguments = last ? 0 : job_get(request, JOB_ARGUMENTS),
        .save_area = (uint32_t)cards_at - RUNNER_SAVE_AREA_SIZE,
        .exit = job_get(request, JOB_EXIT),
    };
    size_t needed = (plan_end(plan) > area ? plan_end(plan) : area) + plan->shelf.length +
                    runner_least_room(plan) + RUNNER_SAVE_AREA_SIZE;
    bool fits = (int64_t)needed <= cards_at;
    if (fits) {
        machine_input(
            request->machine,
            &(struct input){.kind = INPUT_RELEASE, .address = area, .length = top - area});
        lab_prepare_run(request, &program);
        if (last)
            lab_shelter(request->machine, plan, area, (uint32_t)shelter,
                        (uint8_t)(program.psw_bits >> KEY_SHIFT & 0xF0));
        if (cards.length) {
            machine_write(request->machine, (uint32_t)cards_at, cards.data, cards.length);
            hypercall_store(request, last + LAB_DATA_NEXT, (uint32_t)cards_at);
            hypercall_store(request, last + LAB_DATA_END,
                            (uint32_t)cards_at + (uint32_t)cards.length);
        }
        program.exit += last;
        lab_run(request, &program);
    }
    buffer_free(&cards);
    return fits;
}

static void load_program(struct call *call)
{
    struct launch launch = {.call = call, .request = hypercall_of_call(call)};
    struct error error;
    if (!job_take_files(&launch.request, &launch.files)) {
        call->result = CALL_FAILED;
        return;
    }
    bool started = make_plan(&launch, &error) && !computing_is_cut_short(call) &&
                   (load(&launch.request, &launch.plan) ||
                    error_set(&error, "The program and its data do not fit in storage. CP DEFINE "
                                      "STORAGE may give more."));
    if (!started && !computing_is_cut_short(call)) {
        if (*error.message)
            call_refuse(call, CALL_FAILED, "%s", error.message);
        call->result = CALL_FAILED;
        hypercall_condition(&launch.request, 1);
    }
    plan_free(&launch.plan);
    lab_files_free(&launch.files);
}

static void start_debugging(struct call *call)
{
    struct vm *vm = call->vm;
    if (call->result != CALL_DONE || !lab_has_flag(vm, LAB_DEBUGGED))
        return;
    if (vm->espion && vm->espion->user == vm->user) {
        call_say(call, "The machine is under SPY already, so the program runs at once.");
        return;
    }
    call_say(call, "The program is about to start. GO runs it, and LOGSPY leaves SPY.");
    runner_record(vm);
    struct error error;
    if (!runner_enter_spy(call->user, NULL, &error))
        call_say(call, "%s", error.message);
}

static void start_loading(struct call *call)
{
    call_compute(call, load_program, start_debugging);
}

enum diagnose_result lab_start(const struct hypercall *request)
{
    return vm_call(request->vm, request->slice, start_loading);
}
