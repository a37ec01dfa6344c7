/* Load modules: which decks each has, and where it lies. All lie in storage side by side. */
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/runner/codes.h"
#include "server/runner/plan/private.h"
#include "server/runner/runner.h"

struct program_module *module_add(struct planner *planner)
{
    if (planner->module_count < SHELF_MOST_MODULES)
        return &planner->modules[planner->module_count++];
    error_format(planner->error, "a job can have %d load modules at most; split it",
                 SHELF_MOST_MODULES);
    return NULL;
}

/* The decks stay in the order of the user's files, so that the first of those has the entry. */
void module_take(struct planner *planner, struct program_module *module, size_t deck)
{
    for (size_t i = 0; i < module->deck_count; i++)
        if (module->decks[i] == deck)
            return;
    module->decks =
        memory_grow(module->decks, module->deck_count, &module->capacity, sizeof *module->decks);
    size_t at = module->deck_count++;
    for (; at > 0 && planner->decks[deck].is_loose &&
           planner->decks[module->decks[at - 1]].order > planner->decks[deck].order;
         at--)
        module->decks[at] = module->decks[at - 1];
    module->decks[at] = deck;
    planner->decks[deck].is_loose = false;
}

static bool defines(const struct planner *planner, const struct program_module *module,
                    const char *name)
{
    for (size_t i = 0; i < module->deck_count; i++)
        if (names_hold(&planner->decks[module->decks[i]].names.defined, name))
            return true;
    return false;
}

struct program_module *module_named(struct planner *planner, const char *name)
{
    for (size_t i = planner->module_count; i-- > 0;)
        if (!strcmp(planner->modules[i].name, name))
            return &planner->modules[i];
    for (size_t i = planner->module_count; i-- > 0;)
        if (defines(planner, &planner->modules[i], name))
            return &planner->modules[i];
    return NULL;
}

static size_t deck_that_defines(struct planner *planner, const char *name)
{
    for (size_t i = planner->deck_count; i-- > 0;)
        if (names_hold(&planner->decks[i].names.defined, name))
            return i;
    return planner->plan->is_job ? decks_find_file(planner, name) : NO_DECK;
}

/* As the linkage editor's automatic call does. Only a job has a library of files for it. */
static void add_wanted(struct planner *planner, struct program_module *module)
{
    char name[PLAN_NAME_SIZE];
    unsigned count = 0;
    for (size_t i = 0; i < module->deck_count; i++) {
        for (size_t at = 0;
             names_next(&planner->decks[module->decks[i]].names.wanted, &at, name, sizeof name) &&
             count++ < PLAN_MOST_NAMES;) {
            size_t deck =
                defines(planner, module, name) ? NO_DECK : deck_that_defines(planner, name);
            if (deck != NO_DECK)
                module_take(planner, module, deck);
        }
    }
}

static bool is_wanted(const struct planner *planner, const char *name)
{
    for (size_t i = 0; i < planner->deck_count; i++)
        if (names_hold(&planner->decks[i].names.wanted, name))
            return true;
    return false;
}

/* What LINK or LOAD names, and no other deck calls, is a module of its own. */
static bool add_called_module(struct planner *planner, const char *name)
{
    size_t deck = decks_find_loose(planner, name);
    if (module_named(planner, name) || (deck != NO_DECK && is_wanted(planner, name)))
        return true;
    if (deck == NO_DECK && (deck = decks_find_file(planner, name)) == NO_DECK)
        return true;
    struct program_module *module = module_add(planner);
    if (module) {
        snprintf(module->name, sizeof module->name, "%s", name);
        module_take(planner, module, deck);
    }
    return module;
}

bool modules_complete(struct planner *planner)
{
    char name[PLAN_NAME_SIZE];
    size_t at = 0;
    for (size_t next = 0; next < planner->module_count; next++) {
        for (int round = 0; round < 2; round++) {
            while (names_next(&planner->survey.module_names, &at, name, sizeof name))
                if (!add_called_module(planner, name))
                    return false;
            for (size_t i = 0; i < planner->deck_count; i++)
                if (planner->decks[i].is_loose)
                    module_take(planner, planner->runs[0].module, i);
            if (round == 0)
                add_wanted(planner, &planner->modules[next]);
        }
    }
    return true;
}

static bool link_at(struct planner *planner, struct program_module *module, uint32_t origin)
{
    const struct plan_request *request = planner->request;
    enum dialect dialect = planner->plan->dialect;
    struct loader_options options = {
        .origin = origin,
        .end = dialect == DIALECT_ASSIST ? request->assist_end : request->end,
        .fill = dialect == DIALECT_ZOS ? 0 : FAULT_UNSET_STORAGE,
    };
    struct object_deck *decks = memory_new(module->deck_count, sizeof *decks);
    size_t bytes = 0;
    for (size_t i = 0; i < module->deck_count; i++) {
        const struct deck *deck = &planner->decks[module->decks[i]];
        decks[i] = (struct object_deck){deck->title, buffer_text(&deck->cards), deck->cards.length};
        bytes += deck->cards.length;
    }
    bool linked = (!request->front->may_link ||
                   request->front->may_link(request->context, bytes, planner->error)) &&
                  loader_link(decks, module->deck_count, &options, &module->linked, planner->error);
    if (!linked)
        module->linked = (struct load_module){0};
    memory_free(decks);
    return linked;
}

static bool link_first(struct planner *planner, struct program_module *module)
{
    const struct plan_request *request = planner->request;
    if (planner->plan->dialect == DIALECT_ASSIST)
        return link_at(planner, module, LOADER_AS_ASSEMBLED) ||
               (!request->heeds_start && link_at(planner, module, 0));
    if (request->heeds_start) {
        if (!link_at(planner, module, LOADER_AS_ASSEMBLED))
            return false;
        if (module->linked.origin >= request->origin)
            return true;
        load_module_free(&module->linked);
    }
    return link_at(planner, module, request->origin);
}

static bool take_entry(struct planner *planner, struct program_module *module)
{
    const struct symbol *symbol = symbols_find(module->linked.symbols, NULL, module->entry, NULL);
    if (!symbol || !defines(planner, module, module->entry))
        return error_set(planner->error,
                         "ENTRY %s names no CSECT or ENTRY of its module; correct the link step",
                         module->entry);
    module->linked.entry = (uint32_t)symbol->value;
    return true;
}

static void add_to_image(struct plan *plan, const struct load_module *linked)
{
    struct symbols *joined = plan->symbols ? symbols_join(linked->symbols, plan->symbols)
                                           : symbols_retain(linked->symbols);
    symbols_release(plan->symbols);
    plan->symbols = joined;
    if (!plan->image.length)
        plan->origin = linked->origin;
    buffer_fill(&plan->image, 0, linked->origin - plan_end(plan));
    buffer_add(&plan->image, linked->image.data, linked->image.length);
    if (plan->dialect == DIALECT_ASSIST)
        buffer_fill(&plan->image, FAULT_UNSET_STORAGE,
                    (-plan_end(plan) & DOUBLEWORD_BITS) + RUNNER_ASSIST_MARGIN);
}

/* The first step's program comes first, and so lies where a program of its own would. */
bool modules_link(struct planner *planner)
{
    struct plan *plan = planner->plan;
    struct program_module *first = planner->runs[0].module;
    for (size_t i = 0; i <= planner->module_count; i++) {
        struct program_module *module = i ? &planner->modules[i - 1] : first;
        if (i && module == first)
            continue;
        uint32_t origin = (plan_end(plan) + DOUBLEWORD_BITS) & ~(uint32_t)DOUBLEWORD_BITS;
        if (!(i ? link_at(planner, module, origin) : link_first(planner, module)) ||
            (*module->entry && !take_entry(planner, module)))
            return false;
        add_to_image(plan, &module->linked);
    }
    return true;
}
