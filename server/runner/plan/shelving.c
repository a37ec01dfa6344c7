/* Puts the steps and the modules on the shelf. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/runner/plan/private.h"

struct shelf_run shelve_bytes(struct planner *planner, const void *bytes, size_t length)
{
    struct buffer *shelf = &planner->plan->shelf;
    struct shelf_run run = {ON_SHELF | (uint32_t)shelf->length, (uint32_t)length};
    if (length)
        buffer_add(shelf, bytes, length);
    return run;
}

uint32_t shelve_row(struct planner *planner, const void *row, size_t size)
{
    struct buffer *shelf = &planner->plan->shelf;
    uint32_t place = shelve_bytes(planner, row, size).place;
    shelf_turn(shelf->data + shelf->length - size, size);
    return place;
}

struct shelf_name shelve_name(const struct planner *planner, const char *name)
{
    uint8_t field[sizeof(struct shelf_name)];
    codepage_encode_field(planner->request->codepage, name, field, sizeof field);
    return shelf_name_of(field);
}

static uint32_t add_entry(struct planner *planner, struct shelf_run *entries, const char *name,
                          struct shelf_entry entry)
{
    entry.name = shelve_name(planner, name);
    uint32_t place = shelve_row(planner, &entry, sizeof entry);
    if (!entries->count++)
        entries->place = place;
    return place;
}

static struct shelf_entry entry_of(const struct program_module *module, uint32_t image)
{
    const struct load_module *linked = &module->linked;
    return (struct shelf_entry){.address = linked->entry,
                                .origin = linked->origin,
                                .length = (uint32_t)linked->image.length,
                                .image = image};
}

/* Each section and entry of a module is like an alias of it. */
static void add_aliases(struct planner *planner, struct shelf_run *entries,
                        const struct program_module *module, struct shelf_entry entry)
{
    char name[PLAN_NAME_SIZE];
    for (size_t i = 0; i < module->deck_count; i++) {
        const struct buffer *names = &planner->decks[module->decks[i]].names.defined;
        for (size_t at = 0;
             entries->count < SHELF_MOST_ENTRIES && names_next(names, &at, name, sizeof name);) {
            const struct symbol *symbol = symbols_find(module->linked.symbols, NULL, name, NULL);
            entry.address = symbol ? (uint32_t)symbol->value : 0;
            if (symbol)
                add_entry(planner, entries, name, entry);
        }
    }
}

/* The first step's program needs no fresh copy, unless another step runs. */
static struct shelf_run add_entries(struct planner *planner)
{
    struct shelf_run entries = {0};
    uint32_t images[SHELF_MOST_MODULES] = {0};
    for (size_t i = 0; i < planner->module_count; i++) {
        const struct buffer *image = &planner->modules[i].linked.image;
        if (planner->run_count > 1 || &planner->modules[i] != planner->runs[0].module)
            images[i] = shelve_bytes(planner, image->data, image->length).place;
    }
    for (size_t i = planner->module_count; i-- > 0;) {
        struct program_module *module = &planner->modules[i];
        module->place = add_entry(planner, &entries, *module->name ? module->name : "?",
                                  entry_of(module, images[i]));
    }
    for (size_t i = planner->module_count; i-- > 0;)
        add_aliases(planner, &entries, &planner->modules[i],
                    entry_of(&planner->modules[i], images[i]));
    return entries;
}

static uint32_t runs_before(const struct planner *planner, uint32_t step)
{
    uint32_t run = 0;
    while (run < planner->run_count && planner->runs[run].step < planner->jcl.steps + step)
        run++;
    return run;
}

/* The shelf has only the steps that run a program. The others count as having returned 0. */
static struct jcl_test shelved_test(const struct planner *planner, struct jcl_test test)
{
    uint32_t before = runs_before(planner, test.before);
    struct jcl_tests on_zero = {{{test.code, test.outcomes, JCL_ZERO, 0}}, 1};
    if (test.step < JCL_ANY_STEP) {
        uint32_t run = runs_before(planner, test.step);
        test.outcomes = planner->codes[test.step] == JCL_NOT_RUN ? 0 : test.outcomes;
        test.step = runs_before(planner, test.step + 1) > run ? run : JCL_ZERO;
    } else if (test.step == JCL_ANY_STEP && before < test.before &&
               jcl_passes_over(&on_zero, NULL, 0)) {
        test.step = JCL_ZERO;
    }
    test.before = before;
    return test;
}

static struct shelf_run add_tests(struct planner *planner, const struct jcl_step *step)
{
    struct shelf_run tests = shelve_bytes(planner, NULL, 0);
    for (; tests.count < step->tests.count; tests.count++) {
        struct jcl_test row = shelved_test(planner, step->tests.items[tests.count]);
        shelve_row(planner, &row, sizeof row);
    }
    return tests;
}

/* Register 1 of a source for ASSIST stays unset, as its dumps show it, unless it seems to need it.
 */
static bool has_parm(const struct planner *planner, const struct jcl_step *step)
{
    const struct survey *survey = &planner->survey;
    enum dialect dialect = planner->plan->dialect;
    if (planner->request->parm || (step && step->has_parm))
        return true;
    if (dialect == DIALECT_ASSIST)
        return false;
    if (survey->follows_register_1 || (step && *step->program))
        return true;
    return !planner->request->has_words && (dialect != DIALECT_NONE || survey->saves_registers);
}

static bool add_parm(struct planner *planner, const struct jcl_step *step, struct shelf_step *row)
{
    const char *parm = planner->request->parm;
    struct buffer text = {0};
    codepage_encode(planner->request->codepage,
                    parm   ? parm
                    : step ? buffer_text(&step->parm)
                           : "",
                    &text);
    row->parm = shelve_bytes(planner, text.data, text.length);
    row->flags |= has_parm(planner, step) ? STEP_HAS_PARM : 0;
    buffer_free(&text);
    return row->parm.count <= SHELF_MOST_PARM ||
           error_set(planner->error, "the PARM of step %s has more than %d characters",
                     step ? step_title(planner, step).text : "1", SHELF_MOST_PARM);
}

static bool describe_step(struct planner *planner, size_t run, struct shelf_step *row)
{
    const struct jcl_step *step = planner->runs[run].step;
    row->entry = planner->runs[run].module->place;
    if (step) {
        struct phrase title = step_title(planner, step);
        row->title = shelve_bytes(planner, title.text, strlen(title.text));
        row->flags = *step->program ? STEP_IN_JOB : 0;
        row->tests = add_tests(planner, step);
    }
    return add_parm(planner, step, row) && shelve_dds(planner, run, row);
}

bool shelve_job(struct planner *planner)
{
    struct buffer *shelf = &planner->plan->shelf;
    struct shelf_head head = {.has_cards = planner->request->has_cards};
    shelve_row(planner, &head, sizeof head);
    head.entries = add_entries(planner);

    struct shelf_step *steps = memory_new(planner->run_count, sizeof *steps);
    bool sound = true;
    for (size_t i = 0; sound && i < planner->run_count; i++)
        sound = describe_step(planner, i, &steps[i]);
    head.steps = (struct shelf_run){shelve_row(planner, steps, planner->run_count * sizeof *steps),
                                    (uint32_t)planner->run_count};
    memory_free(steps);
    shelf_turn(&head, sizeof head);
    memcpy(shelf->data, &head, sizeof head);
    planner->plan->step_count = planner->run_count;
    return sound;
}
