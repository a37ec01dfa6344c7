/* From the operands of SUBMIT and CHECK to a student's files, and a marker for them. */
#include "emu/base/memory.h"
#include "server/cp/computing.h"
#include "server/s360/course/private.h"
#include "server/s360/lab/disks.h"
#include "server/s360/launcher.h"
#include "server/site/settings.h"

void errand_drop_sitting(struct errand *errand)
{
    if (!errand->sitting)
        return;
    struct verdict_on_case unfinished = sitting_end(errand->sitting);
    verdict_free(&unfinished);
    errand->sitting = NULL;
}

static void release(void *context)
{
    struct errand *errand = context;
    errand_drop_sitting(errand);
    member_close(&errand->member);
    assignment_free(&errand->assignment);
    bundle_free(&errand->work);
    buffer_free(&errand->said);
    buffer_free(&errand->case_name);
    memory_free(errand);
}

static bool take_name(struct call *call, const char *word, char name[NAME_CAPACITY])
{
    if (name_take(word, name))
        return true;
    call_bad_operand(call, word);
    return false;
}

/* name [type]... [FOR assignment [course]] */
static bool take_operands(struct call *call)
{
    struct errand *errand = call->context = memory_new(1, sizeof *errand);
    struct words *words = &call->words;
    call->release = release;
    errand->call = call;
    errand->time = time(NULL);
    while (!words_ended(words)) {
        if (errand->word_count > 0 && words_accept(words, "FOR"))
            return take_name(call, words_next(words), errand->name) &&
                   (words_ended(words) || take_name(call, words_next(words), errand->course)) &&
                   call_no_more(call);
        if (errand->word_count == ERRAND_MOST_WORDS)
            return call_no_more(call);
        if (!take_name(call, words_next(words), errand->words[errand->word_count++]))
            return false;
    }
    return true;
}

static enum lab_result add_file(struct call *call, const struct cms_name *id, struct error *error)
{
    struct errand *errand = call->context;
    struct cms_file file = {0};
    char mode = LAB_OWN_MODE;
    enum lab_result result = lab_read(call->user->base, id, &mode, &file, error);
    if (result == LAB_DONE)
        course_host_content(id, &file, &call->cp->codepage,
                            bundle_add(&errand->work, course_host_name(id).text));
    cms_file_free(&file);
    return result;
}

static enum lab_result add_named(struct call *call, const char *name, const char *type,
                                 struct error *error)
{
    struct cms_name id;
    return cms_name_make(name, type, &id, error) ? add_file(call, &id, error) : LAB_FAILED;
}

/* The word after a name is its type, if there is such a file; otherwise it is the next name. */
static bool read_files(struct call *call, struct error *error)
{
    struct errand *errand = call->context;
    for (size_t i = 0; i < errand->word_count; i++) {
        const char *name = errand->words[i];
        enum lab_result result = i + 1 < errand->word_count
                                     ? add_named(call, name, errand->words[i + 1], error)
                                     : LAB_ABSENT;
        i += result == LAB_DONE;
        if (result == LAB_ABSENT)
            result = add_named(call, name, "ASSEMBLE", error);
        if (result == LAB_ABSENT)
            return error_set(
                error, "your own disk has no file %s ASSEMBLE; LISTF shows what it has", name);
        if (result != LAB_DONE || !work_check_files(&errand->work, error))
            return false;
    }
    return true;
}

static void gather(struct call *call)
{
    struct errand *errand = call->context;
    struct member *member = &errand->member;
    struct error error;
    bool sound = member_open(member, call->cp->site, call->user->name, &error);
    if (sound && errand->word_count == 0)
        member_list_receipts(member, &call->reply);
    else if (!sound || !read_files(call, &error) ||
             !member_choose(member, errand->course, errand->name, errand->words[0],
                            &errand->assignment, &error) ||
             !marker_prepare(&errand->marker, &s360_launcher, call->cp->tables->toolchains,
                             &errand->assignment.rules, &call->cp->codepage, &error))
        call_refuse(call, CALL_FAILED, "%s", error.message);
}

/* A macro of the student's own joins their work. Anything else may be on the course's disk. */
static bool read_common(void *context, const char *name, struct buffer *out)
{
    struct errand *errand = context;
    struct cms_name id;
    struct cms_file file = {0};
    struct error ignored;
    if (!course_lab_name(name, &id, &ignored))
        return false;
    const struct bundled_file *own = bundle_find(&errand->work, course_host_name(&id).text);
    if (!own && file_ends_in(name, MARKING_MEMBER_ENDINGS) &&
        work_check_files(&errand->work, &ignored) &&
        add_file(errand->call, &id, &ignored) == LAB_DONE)
        own = &errand->work.files[errand->work.count - 1];
    if (own) {
        buffer_add(out, own->content.data, own->content.length);
        return true;
    }
    bool found = errand->disk.unit && cms_read(&errand->disk.cms, &id, &file, &ignored) == CMS_DONE;
    if (found)
        course_host_content(&id, &file, &errand->call->cp->codepage, out);
    cms_file_free(&file);
    return found;
}

static const char *objection(void *context)
{
    return computing_objection(((struct errand *)context)->call, 0);
}

void errand_start(struct call *call, call_step *gathered)
{
    if (take_operands(call))
        call_chore(call, gather, gathered);
}

/* Without the course's disk, a program that needs it does not assemble, and says what it lacks. */
struct sitting *errand_build(struct errand *errand, const struct bundle *cases, const char *name)
{
    errand->marker.native = errand->call->cp->settings->native;
    errand->marker.context = errand;
    errand->marker.read_common = read_common;
    errand->marker.objection = objection;
    (void)course_disk_open(&errand->disk, &errand->member, errand->assignment.course, false,
                           &(struct error){0});
    struct sitting *sitting = sitting_begin(&errand->marker, &errand->work, cases, name);
    errand->marker.read_common = NULL;
    course_disk_close(&errand->disk);
    return sitting;
}
