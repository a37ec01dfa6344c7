/* Goes through a job's steps: assembles, gathers decks into modules, and notes what is to run. */
#include <stdio.h>
#include <string.h>

#include "emu/base/words.h"
#include "emu/media/text.h"
#include "server/runner/plan/private.h"

struct walk {
    struct planner *planner;
    struct program_module *open;          /* assembled, and not yet linked */
    struct program_module *latest;        /* linked */
    const struct jcl_step *latest_source; /* the step that assembled last */
    bool has_passed_over;                 /* a program, before any ran */
};

struct phrase step_title(const struct planner *planner, const struct jcl_step *step)
{
    if (*step->caller)
        return phrase_of("%s%s%s", step->caller, *step->name ? "." : "", step->name);
    return *step->name ? phrase_of("%s", step->name)
                       : phrase_of("%zu", (size_t)(step - planner->jcl.steps) + 1);
}

static bool add_deck(struct walk *walk, size_t deck)
{
    if (!walk->open)
        walk->open = module_add(walk->planner);
    if (walk->open)
        module_take(walk->planner, walk->open, deck);
    return walk->open;
}

static bool refuse_source(struct planner *planner, const struct jcl_step *step, const char *name)
{
    return error_set(planner->error, "step %s assembles %s, which is not here; %s",
                     step_title(planner, step).text, name, planner->request->front->source_advice);
}

static bool assemble_data_set(struct walk *walk, const struct jcl_step *step, const char *name)
{
    struct planner *planner = walk->planner;
    const struct plan_request *request = planner->request;
    struct plan_file file = {0};
    size_t deck = decks_find_loose(planner, jcl_split_name(name).last);
    if (deck == NO_DECK && request->front->find(request->context, PLAN_PROGRAM, name, &file))
        deck = decks_add(planner, buffer_text(&file.title), &file.content, planner->job_order);
    plan_file_free(&file);
    return deck != NO_DECK ? add_deck(walk, deck) : refuse_source(planner, step, name);
}

/* The assembler will copy them. */
static bool has_all_parts(struct planner *planner, const struct jcl_step *step)
{
    const struct plan_request *request = planner->request;
    for (const struct jcl_dd *dd = jcl_source(step); dd; dd = jcl_next(step, dd)) {
        struct plan_file file = {0};
        if (dd->medium != JCL_NAMED)
            continue;
        if (!request->front->find(request->context, PLAN_PROGRAM, dd->data_set, &file))
            return refuse_source(planner, step, dd->data_set);
        struct job part = job_of_file(&file.content, request->codepage);
        survey_source(&planner->survey, "", &part.source);
        job_free(&part);
        plan_file_free(&file);
    }
    return true;
}

static bool assemble(struct walk *walk, const struct jcl_step *step)
{
    struct planner *planner = walk->planner;
    const struct jcl_dd *source = jcl_source(step);
    walk->latest_source = step;
    if (!source && *step->member)
        return assemble_data_set(walk, step, step->member);
    if (!source)
        return error_set(planner->error, "step %s has no source; give it a SYSIN DD",
                         step_title(planner, step).text);
    if (source->medium == JCL_NAMED && !jcl_next(step, source))
        return assemble_data_set(walk, step, source->data_set);
    if (!has_all_parts(planner, step))
        return false;
    struct buffer text = {0};
    job_of_step(step, &text);
    size_t deck = decks_add(planner, planner_job_title(planner), &text, planner->job_order);
    buffer_free(&text);
    return add_deck(walk, deck);
}

static size_t find_deck(struct planner *planner, const char *name)
{
    size_t deck = decks_find_loose(planner, jcl_split_name(name).last);
    return deck != NO_DECK ? deck : decks_find_file(planner, name);
}

static bool include(struct walk *walk, const struct jcl_step *step, const char *name)
{
    struct planner *planner = walk->planner;
    const struct program_module *earlier = module_named(planner, name);
    if (earlier) {
        for (size_t i = 0; i < earlier->deck_count; i++)
            if (!add_deck(walk, earlier->decks[i]))
                return false;
        return true;
    }
    size_t deck = find_deck(planner, name);
    return deck != NO_DECK ? add_deck(walk, deck)
                           : error_set(planner->error, "step %s includes %s, which is not here; %s",
                                       step_title(planner, step).text, name,
                                       planner->request->front->source_advice);
}

/* As in INCLUDE SYSLIB(ONE,TWO). */
static bool include_all(struct walk *walk, const struct jcl_step *step, const char *operands)
{
    for (const char *at = strchr(operands, '('); at && *at;) {
        size_t length = strcspn(++at, ",)");
        if (!include(walk, step, phrase_of("%.*s", (int)length, at).text))
            return false;
        at = at[length] == ',' ? at + length : strchr(at + length, '(');
    }
    return true;
}

static bool take_link_statement(struct walk *walk, const struct jcl_step *step, const char *line,
                                struct program_module *names)
{
    struct words verb = words_of(line);
    if (*line == '*' || !words_next(&verb))
        return true;
    struct words rest = words_of(verb.rest);
    const char *operands = words_next(&rest) ? rest.word : "";
    int length = (int)strcspn(operands, "(");
    if (!strcmp(verb.word, "INCLUDE") && operands[length])
        return include_all(walk, step, operands);
    if (!strcmp(verb.word, "NAME"))
        snprintf(names->name, sizeof names->name, "%.*s", length, operands);
    else if (!strcmp(verb.word, "ENTRY"))
        snprintf(names->entry, sizeof names->entry, "%.*s", length, operands);
    else
        planner_remark(walk->planner, "step %s: the linkage editor's %s is not carried out",
                       step_title(walk->planner, step).text, verb.word);
    return true;
}

static bool take_link_input(struct walk *walk, const struct jcl_step *step, const struct jcl_dd *dd,
                            struct program_module *names)
{
    struct buffer text = {0};
    struct buffer line = {0};
    bool sound = true;
    job_add_data(dd, &text);
    for (struct reader lines = reader_over(text.data, text.length);
         sound && text_next_line(&lines, &line);)
        sound = take_link_statement(walk, step, buffer_text(&line), names);
    buffer_free(&text);
    buffer_free(&line);
    return sound;
}

static bool is_link_input(const struct jcl_step *step, const struct jcl_dd *dd)
{
    bool is_for_linker =
        step->work == JCL_LINKS || !strcmp(dd->part, "L") || !strcmp(dd->part, "LKED");
    return !strcmp(dd->name, "SYSLIN") || (is_for_linker && !strcmp(dd->name, "SYSIN"));
}

static bool link_step(struct walk *walk, const struct jcl_step *step)
{
    struct program_module names = {0};
    memcpy(names.name, step->member, sizeof step->member);
    for (size_t i = 0; i < step->dd_count; i++) {
        const struct jcl_dd *dd = &step->dds[i];
        struct data_set_name parts = jcl_split_name(dd->data_set);
        if (!strcmp(dd->name, "SYSLMOD") && *parts.member)
            snprintf(names.name, sizeof names.name, "%.*s", JCL_NAME, parts.member);
        else if (is_link_input(step, dd) && !take_link_input(walk, step, dd, &names))
            return false;
    }
    if (!walk->open) {
        planner_remark(walk->planner, "step %s has nothing to link, and is passed over",
                       step_title(walk->planner, step).text);
        return true;
    }
    memcpy(walk->open->name, names.name, sizeof names.name);
    memcpy(walk->open->entry, names.entry, sizeof names.entry);
    walk->latest = walk->open;
    walk->open = NULL;
    return true;
}

static void add_run(struct walk *walk, const struct jcl_step *step, struct program_module *module)
{
    struct planner *planner = walk->planner;
    planner->runs[planner->run_count++] = (struct run){step, module};
    module->is_run = true;
    if (module == walk->open) {
        walk->latest = module;
        walk->open = NULL;
    }
}

static size_t first_loose(const struct planner *planner)
{
    for (size_t i = 0; i < planner->deck_count; i++)
        if (planner->decks[i].is_loose)
            return i;
    return NO_DECK;
}

/* The latest program, or else the user's first. Null if there is none. */
static struct program_module *usual_module(struct walk *walk)
{
    if (!walk->open && !walk->latest && first_loose(walk->planner) != NO_DECK)
        add_deck(walk, first_loose(walk->planner));
    return walk->open ? walk->open : walk->latest;
}

/* A module that the job gave no name answers to any, once. */
static struct program_module *module_for(struct walk *walk, const char *name)
{
    struct planner *planner = walk->planner;
    struct program_module *module = module_named(planner, name);
    if (module)
        return module;
    struct program_module *latest = walk->open ? walk->open : walk->latest;
    size_t deck = decks_find_loose(planner, name);
    if (deck == NO_DECK && latest && !*latest->name && !latest->is_run)
        return latest;
    if (deck == NO_DECK && (deck = decks_find_file(planner, name)) == NO_DECK)
        return latest ? NULL : usual_module(walk);
    if ((module = module_add(planner))) {
        snprintf(module->name, sizeof module->name, "%.*s", JCL_NAME, name);
        module_take(planner, module, deck);
    }
    return module;
}

/* Until a program has run, every return code is known, so COND and IF are decided here. */
static bool is_passed_over(struct walk *walk, const struct jcl_step *step)
{
    struct planner *planner = walk->planner;
    size_t number = (size_t)(step - planner->jcl.steps);
    if (planner->run_count || !jcl_passes_over(&step->tests, planner->codes, number))
        return false;
    planner->codes[number] = JCL_NOT_RUN;
    walk->has_passed_over = true;
    planner_remark(planner, "step %s is passed over, because of its COND or IF",
                   step_title(planner, step).text);
    return true;
}

static bool take_step(struct walk *walk, const struct jcl_step *step)
{
    if ((step->work & JCL_ASSEMBLES && !assemble(walk, step)) ||
        (step->work & JCL_LINKS && !link_step(walk, step)))
        return false;
    if (!(step->work & (JCL_GOES | JCL_BY_NAME | JCL_FOREIGN)) ||
        (step->work != JCL_FOREIGN && is_passed_over(walk, step)))
        return true;
    struct program_module *module = step->work == JCL_FOREIGN   ? NULL
                                    : step->work == JCL_BY_NAME ? module_for(walk, step->program)
                                                                : usual_module(walk);
    if (module)
        add_run(walk, step, module);
    else
        planner_remark(walk->planner, "step %s is passed over: it runs %s, which %s",
                       step_title(walk->planner, step).text,
                       *step->program ? step->program : "the latest program",
                       step->work == JCL_FOREIGN ? "Espion does not have" : "is not here");
    return true;
}

/* A job that only assembles, or assembles and links, has its last program run. */
bool steps_carry_out(struct planner *planner)
{
    struct walk walk = {.planner = planner};
    for (size_t i = 0; i < planner->jcl.count; i++)
        if (!take_step(&walk, &planner->jcl.steps[i]))
            return false;
    if (!planner->run_count && walk.has_passed_over)
        return error_set(planner->error, "no step of %s runs; look at their COND and IF",
                         planner_job_title(planner));
    if (!planner->run_count && usual_module(&walk))
        add_run(&walk, walk.latest_source, usual_module(&walk));
    return planner->run_count ||
           error_set(planner->error, "%s has no step that assembles or runs a program of yours",
                     planner_job_title(planner));
}
