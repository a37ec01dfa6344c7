#include "server/runner/plan/plan.h"

#include <string.h>

#include "emu/asm/asm.h"
#include "emu/asm/toolchain.h"
#include "emu/base/memory.h"
#include "emu/media/text.h"
#include "server/runner/plan/private.h"

void plan_file_free(struct plan_file *file)
{
    buffer_free(&file->title);
    buffer_free(&file->content);
}

void planner_remark(struct planner *planner, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    planner->request->front->remark(planner->request->context, buffer_text(&text));
    buffer_free(&text);
}

const char *planner_job_title(const struct planner *planner)
{
    return buffer_text(&planner->request->files[planner->job_order].title);
}

/* With no steps if the file is a deck, a bare source, or something for the assembler to refuse. */
static struct jcl jcl_in(const struct planner *planner, const struct buffer *content)
{
    struct buffer text = {0};
    struct error error;
    struct jcl jcl = {0};
    if (content->length <= ASM_MOST_SOURCE &&
        !toolchain_is_object_deck(content->data, content->length) &&
        job_decode(content->data, content->length, planner->request->codepage, &text, &error) &&
        job_check(&text, &error))
        jcl = jcl_read(&text);
    buffer_free(&text);
    if (jcl.has_control)
        return jcl;
    jcl_free(&jcl);
    return (struct jcl){0};
}

static bool has_data(const struct jcl *jcl)
{
    for (size_t i = 0; i < jcl->count; i++)
        if (jcl_cards(&jcl->steps[i]))
            return true;
    return false;
}

/* Of several jobs, the first that has data is the job. The others give only their sources. */
static void choose_job(struct planner *planner)
{
    const struct plan_request *request = planner->request;
    for (size_t i = 0; i < request->file_count && !has_data(&planner->jcl); i++) {
        struct jcl jcl = jcl_in(planner, &request->files[i].content);
        if (jcl.count && (!planner->jcl.count || has_data(&jcl))) {
            jcl_free(&planner->jcl);
            planner->jcl = jcl;
            planner->job_order = i;
        } else {
            jcl_free(&jcl);
        }
    }
    planner->plan->is_job = planner->jcl.count;

    struct buffer line = {0};
    struct reader remarks = reader_over(planner->jcl.remarks.data, planner->jcl.remarks.length);
    while (text_next_line(&remarks, &line))
        planner_remark(planner, "%s:%s", planner_job_title(planner), buffer_text(&line));
    buffer_free(&line);
}

static bool job_runs(const struct planner *planner, const char *const *words)
{
    for (size_t i = 0; i < planner->jcl.count; i++)
        for (const char *const *word = words; *word; word++)
            if (planner->jcl.steps[i].work & JCL_ASSEMBLES &&
                strstr(planner->jcl.steps[i].program, *word))
                return true;
    return false;
}

/* Once the sources have been seen. ASSIST has been chosen before, as it changes their assembly. */
static enum dialect dialect_by_signs(const struct planner *planner)
{
    const struct survey *survey = &planner->survey;
    if (survey->is_for_z390)
        return DIALECT_Z390;
    if (job_runs(planner, (const char *const[]){"ASM", "IFOX00", "IEV90", NULL}) ||
        (survey->uses_os && !survey->uses_assist))
        return DIALECT_ZOS;
    return DIALECT_NONE;
}

static void take_files(struct planner *planner)
{
    const struct plan_request *request = planner->request;
    for (size_t i = 0; i < request->file_count; i++) {
        if (planner->jcl.count && i == planner->job_order)
            continue;
        const struct plan_file *file = &request->files[i];
        size_t deck = decks_add(planner, buffer_text(&file->title), &file->content, i);
        planner->decks[deck].is_loose = true;
    }
}

static bool is_in_image(const struct planner *planner, const char *name)
{
    const struct buffer *image = &planner->plan->image;
    struct shelf_name field = shelve_name(planner, name);
    shelf_turn(&field, sizeof field);
    return memmem(buffer_text(image), image->length, &field, sizeof field);
}

static void tell_of_unused_dds(struct planner *planner)
{
    for (size_t i = 0; i < planner->request->dd_count; i++) {
        const char *name = planner->request->dds[i].name;
        const char *own = planner->plan->dialect == DIALECT_Z390
                              ? " FT05F001 XREAD SYSIN XGET XPUT "
                              : " FT05F001 XREAD SYSIN ";
        if (!strstr(own, phrase_of(" %s ", name).text) && !is_in_image(planner, name))
            planner_remark(planner, "--dd %s: no DCB or constant of the program has that name",
                           name);
    }
}

static bool make(struct planner *planner)
{
    struct plan *plan = planner->plan;
    choose_job(planner);
    plan->dialect = planner->request->dialect;
    if (!plan->dialect && job_runs(planner, (const char *const[]){"ASSIST", NULL}))
        plan->dialect = DIALECT_ASSIST;
    take_files(planner);
    if (!steps_carry_out(planner) || (!planner->has_errors && !modules_complete(planner)))
        return false;
    if (planner->has_errors)
        return error_set(planner->error, "%s", "");
    if (!plan->dialect)
        plan->dialect = dialect_by_signs(planner);
    plan->fills_beyond = plan->dialect == DIALECT_ASSIST || (plan->is_job && !plan->dialect);
    if (!modules_link(planner))
        return false;
    tell_of_unused_dds(planner);
    return shelve_job(planner);
}

bool plan_make(const struct plan_request *request, struct plan *plan, struct error *error)
{
    struct planner *planner = memory_new(1, sizeof *planner);
    *plan = (struct plan){0};
    planner->request = request;
    planner->plan = plan;
    planner->error = error;
    bool made = make(planner);
    for (size_t i = 0; i < planner->module_count; i++) {
        memory_free(planner->modules[i].decks);
        load_module_free(&planner->modules[i].linked);
    }
    decks_free(planner);
    survey_free(&planner->survey);
    jcl_free(&planner->jcl);
    memory_free(planner->sets);
    memory_free(planner);
    return made;
}

void plan_free(struct plan *plan)
{
    buffer_free(&plan->image);
    buffer_free(&plan->shelf);
    symbols_release(plan->symbols);
}
