/* The DD statements of a step that runs, and the data sets that they lead to. */
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/runner/plan/private.h"

/* A step's rows. Its sets go on the shelf first, so that the rows can lie side by side. */
struct table {
    struct planner *planner;
    struct buffer rows;
    struct buffer names; /* a list as in emu/asm/externals.h */
    const char *cards;   /* the name of the DD for XREAD, or null */
    size_t cards_row;
};

static uint32_t find_set(const struct planner *planner, const char *name)
{
    for (size_t i = 0; *name && i < planner->set_count; i++)
        if (!strcmp(planner->sets[i].name, name))
            return planner->sets[i].place;
    return 0;
}

/* A set with a name is shared by all who give that name. `file` may be null. Zero is a failure. */
static uint32_t add_set(struct planner *planner, const char *name, const char *title,
                        const char *home, uint32_t flags, const struct plan_file *file)
{
    struct shelf_set set = {.title = shelve_bytes(planner, title, strlen(title)),
                            .home = shelve_bytes(planner, home, strlen(home)),
                            .flags = flags | (file ? SET_EXISTS : 0)};
    if (file && !shelve_records(planner, file, &set))
        return 0;
    planner->sets = memory_grow(planner->sets, planner->set_count, &planner->set_capacity,
                                sizeof *planner->sets);
    struct shelved_set *shelved = &planner->sets[planner->set_count++];
    snprintf(shelved->name, sizeof shelved->name, "%s", name);
    return shelved->place = shelve_row(planner, &set, sizeof set);
}

static bool is_temporary(const struct jcl_dd *dd)
{
    return dd->medium == JCL_SCRATCH || (dd->medium == JCL_NAMED && *dd->data_set == '&');
}

static uint32_t add_named_set(struct planner *planner, const struct jcl_dd *dd)
{
    const struct plan_request *request = planner->request;
    struct plan_file file = {0};
    struct buffer home = {0};
    bool found = request->front->find(request->context, PLAN_DATA_SET, dd->data_set, &file);
    if (request->front->name_home)
        request->front->name_home(request->context, dd->data_set, found ? &file : NULL, &home);
    uint32_t place = add_set(planner, dd->data_set, dd->data_set, buffer_text(&home), SET_PERMANENT,
                             found && !dd->is_new ? &file : NULL);
    plan_file_free(&file);
    buffer_free(&home);
    return place;
}

static uint32_t add_stream(struct planner *planner, const struct jcl_dd *dd)
{
    struct plan_file file = {0};
    buffer_printf(&file.title, "the job's data for %s", dd->name);
    job_add_data(dd, &file.content);
    uint32_t place = add_set(planner, "", buffer_text(&file.title), "", SET_IN_STREAM, &file);
    plan_file_free(&file);
    return place;
}

static uint32_t set_for(struct planner *planner, const struct jcl_dd *dd)
{
    uint32_t place = dd->medium == JCL_NAMED ? find_set(planner, dd->data_set) : 0;
    if (place)
        return place;
    if (dd->medium == JCL_IN_STREAM)
        return add_stream(planner, dd);
    if (dd->medium != JCL_NAMED)
        return add_set(planner, "", dd->name, "", SET_EXISTS, NULL);
    return is_temporary(dd) ? add_set(planner, dd->data_set, dd->data_set, "", 0, NULL)
                            : add_named_set(planner, dd);
}

static bool is_named_later(const struct planner *planner, size_t run, const struct jcl_dd *dd)
{
    while (++run < planner->run_count) {
        const struct jcl_step *step = planner->runs[run].step;
        for (size_t i = 0; i < step->dd_count; i++)
            if (!strcmp(step->dds[i].data_set, dd->data_set) && !step->dds[i].extends)
                return true;
    }
    return false;
}

/* What is written is printed, unless it is only on its way to another step. */
static uint32_t flags_of(const struct planner *planner, size_t run, const struct jcl_dd *dd)
{
    uint32_t flags = (dd->continues ? DD_CONTINUES : 0) | (dd->extends ? DD_EXTENDS : 0);
    if (dd->medium == JCL_DUMMY || dd->medium == JCL_SYSOUT)
        flags |= DD_DISCARDS;
    if (dd->medium == JCL_DUMMY || is_temporary(dd) ||
        (dd->medium == JCL_NAMED && is_named_later(planner, run, dd)))
        return flags;
    return flags | DD_PRINTS;
}

static struct record_layout layout_of(const struct jcl_dd *dd)
{
    static const char letters[] = "FVUBAM";
    static const uint8_t bits[] = {FORMAT_FIXED,   FORMAT_VARIABLE, FORMAT_UNDEFINED,
                                   FORMAT_BLOCKED, FORMAT_ASA,      FORMAT_MACHINE};
    struct record_layout layout = {.length = dd->record_length, .block_size = dd->block_size};
    for (size_t i = 0; i < COUNT_OF(bits); i++)
        layout.format |= strchr(dd->format, letters[i]) ? bits[i] : 0;
    return layout;
}

static bool add_row(struct table *table, const char *name, struct shelf_dd row)
{
    row.name = shelve_name(table->planner, name);
    if (!(row.flags & DD_CONTINUES)) {
        names_add(&table->names, name);
        if (table->cards && !strcmp(table->cards, name))
            table->cards_row = table->rows.length / sizeof row + 1;
    }
    buffer_add(&table->rows, &row, sizeof row);
    return row.set;
}

static bool add_given(struct table *table, const struct jcl_step *step, const struct plan_dd *given,
                      bool continues)
{
    struct planner *planner = table->planner;
    const struct jcl_dd *dd = step ? jcl_find(step, given->name) : NULL;
    const char *title = buffer_text(&given->file.title);
    size_t number = 0;
    while (strcmp(buffer_text(&planner->request->dds[number].file.title), title) != 0)
        number++;
    struct phrase key = phrase_of("=%zu", number);
    struct shelf_dd row = {
        .flags = DD_GIVEN | (continues ? DD_CONTINUES : 0) | (given->is_dummy ? DD_DISCARDS : 0) |
                 (given->is_borrowed ? DD_PRINTS : 0) | (dd && dd->extends ? DD_EXTENDS : 0),
        .set = find_set(planner, key.text),
        .layout = dd ? layout_of(dd) : (struct record_layout){0}};
    if (!row.set)
        row.set =
            add_set(planner, key.text, title, given->is_dummy || given->is_borrowed ? "" : title, 0,
                    given->exists || given->is_dummy ? &given->file : NULL);
    return add_row(table, given->name, row);
}

/* Several for one name are concatenated. */
static bool add_all_given(struct table *table, const struct jcl_step *step)
{
    const struct plan_request *request = table->planner->request;
    for (size_t i = 0; i < request->dd_count; i++) {
        const char *name = request->dds[i].name;
        if (names_hold(&table->names, name))
            continue;
        for (size_t k = i; k < request->dd_count; k++)
            if (!strcmp(request->dds[k].name, name) &&
                !add_given(table, step, &request->dds[k], k > i))
                return false;
    }
    return true;
}

static bool add_statements(struct table *table, size_t run)
{
    struct planner *planner = table->planner;
    const struct jcl_step *step = planner->runs[run].step;
    for (size_t i = 0; step && i < step->dd_count; i++) {
        const struct jcl_dd *first = &step->dds[i];
        if (!jcl_is_for_program(step, first) || names_hold(&table->names, first->name))
            continue;
        for (const struct jcl_dd *dd = first; dd; dd = jcl_next(step, dd))
            if (!add_row(table, dd->name,
                         (struct shelf_dd){.flags = flags_of(planner, run, dd),
                                           .set = set_for(planner, dd),
                                           .layout = layout_of(dd)}))
                return false;
    }
    return true;
}

/* A file that is called as a DD is stands for the statement. */
static bool add_files(struct table *table)
{
    struct planner *planner = table->planner;
    const struct plan_request *request = planner->request;
    char name[PLAN_NAME_SIZE];
    bool sound = true;
    for (size_t at = 0; sound && names_next(&planner->survey.dd_names, &at, name, sizeof name);) {
        struct phrase key = phrase_of("+%s", name);
        struct shelf_dd row = {.flags = DD_PRINTS, .set = find_set(planner, key.text)};
        struct plan_file file = {0};
        if (names_hold(&table->names, name) ||
            (!row.set && !request->front->find(request->context, PLAN_DD_FILE, name, &file)))
            continue;
        if (!row.set)
            row.set =
                add_set(planner, key.text, buffer_text(&file.title), "", SET_PERMANENT, &file);
        sound = add_row(table, name, row);
        plan_file_free(&file);
    }
    return sound;
}

static const char *name_of_cards(const struct planner *planner, const struct jcl_dd *cards)
{
    const char *name = cards ? cards->name : NULL;
    for (size_t i = 0; i < planner->request->dd_count; i++) {
        const char *given = planner->request->dds[i].name;
        if (!strcmp(given, "FT05F001") || !strcmp(given, "XREAD"))
            return given;
        if (!name && !strcmp(given, "SYSIN"))
            name = given;
    }
    return name;
}

bool shelve_dds(struct planner *planner, size_t run, struct shelf_step *step)
{
    const struct jcl_step *statement = planner->runs[run].step;
    const struct jcl_dd *cards = statement ? jcl_cards(statement) : NULL;
    struct table table = {.planner = planner, .cards = name_of_cards(planner, cards)};
    bool sound =
        add_all_given(&table, statement) && add_statements(&table, run) && add_files(&table);
    shelf_turn(table.rows.data, table.rows.length);
    step->dds = shelve_bytes(planner, table.rows.data, table.rows.length);
    step->dds.count /= sizeof(struct shelf_dd);
    if (table.cards_row)
        step->cards = step->dds.place + (uint32_t)((table.cards_row - 1) * sizeof(struct shelf_dd));
    if (planner->survey.reads_cards || (cards && cards->medium != JCL_DUMMY))
        step->flags |= STEP_KEEPS_CARDS;
    buffer_free(&table.rows);
    buffer_free(&table.names);
    return sound;
}
