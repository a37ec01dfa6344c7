#include "server/s360/course/functions.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/computing.h"
#include "server/cp/course/member.h"
#include "server/runner/marking.h"
#include "server/s360/lab/disks.h"
#include "server/s360/launcher.h"

enum {
    MOST_WORDS = 32,
};

/* One SUBMIT or CHECK. It holds nothing whose release could block. */
struct errand {
    int64_t time;
    char words[MOST_WORDS][NAME_CAPACITY];
    size_t word_count;
    char course[NAME_CAPACITY];
    char name[NAME_CAPACITY];

    struct member member;
    struct assignment assignment;
    struct bundle work;
    struct buffer warning;
};

/* A marker for one turn of computing. */
struct session {
    struct call *call;
    struct marker marker;
    struct course_disk disk;
    uint64_t ends_at; /* the thread's CPU time */
};

static void release(void *context)
{
    struct errand *errand = context;
    member_close(&errand->member);
    assignment_free(&errand->assignment);
    bundle_free(&errand->work);
    buffer_free(&errand->warning);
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
    errand->time = time(NULL);
    while (!words_ended(words)) {
        if (errand->word_count > 0 && words_accept(words, "FOR"))
            return take_name(call, words_next(words), errand->name) &&
                   (words_ended(words) || take_name(call, words_next(words), errand->course)) &&
                   call_no_more(call);
        if (errand->word_count == MOST_WORDS)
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
                            &errand->assignment, &error))
        call_refuse(call, CALL_FAILED, "%s", error.message);
}

/* A macro of the student's own joins their work. Anything else may be on the course's disk. */
static bool read_common(void *context, const char *name, struct buffer *out)
{
    struct session *session = context;
    struct errand *errand = session->call->context;
    struct cms_name id;
    struct cms_file file = {0};
    struct error ignored;
    if (!course_lab_name(name, &id, &ignored))
        return false;
    const struct bundled_file *own = bundle_find(&errand->work, course_host_name(&id).text);
    if (!own && file_ends_in(name, MARKING_MEMBER_ENDINGS) &&
        work_check_files(&errand->work, &ignored) &&
        add_file(session->call, &id, &ignored) == LAB_DONE)
        own = &errand->work.files[errand->work.count - 1];
    if (own) {
        buffer_add(out, own->content.data, own->content.length);
        return true;
    }
    bool found =
        session->disk.unit && cms_read(&session->disk.cms, &id, &file, &ignored) == CMS_DONE;
    if (found)
        course_host_content(&id, &file, &session->call->cp->codepage, out);
    cms_file_free(&file);
    return found;
}

static const char *objection(void *context)
{
    const struct session *session = context;
    if (thread_cpu_time() > session->ends_at)
        return "this takes longer than the service allows; only your teacher can mark it";
    return computing_objection(session->call, 0);
}

/* Without the course's disk, a program that needs it does not assemble, and says what it lacks. */
static bool session_open(struct session *session, struct call *call, struct error *error)
{
    const struct errand *errand = call->context;
    const struct cp *cp = call->cp;
    *session = (struct session){.call = call, .ends_at = thread_cpu_time() + cp->settings->check_seconds * NANOSECONDS_PER_SECOND};
    if (!marker_prepare(&session->marker, &s360_launcher, cp->tables->toolchains,
                        &errand->assignment.rules, &cp->codepage, error))
        return false;
    session->marker.context = session;
    session->marker.read_common = read_common;
    session->marker.objection = objection;
    (void)course_disk_open(&session->disk, &errand->member, errand->assignment.course, false,
                           error);
    return true;
}

/* SUBMIT */

static void find_macros(struct call *call)
{
    struct errand *errand = call->context;
    struct session session;
    if (!file_ends_in(errand->work.files[0].name, MARKING_PROGRAM_ENDINGS) ||
        !session_open(&session, call, &(struct error){0}))
        return;
    struct verdict_on_case verdict = marking_build(&session.marker, &errand->work);
    buffer_truncate(&errand->warning, 0);
    if (verdict.kind != MARK_PASSED)
        buffer_printf(&errand->warning, "It is handed in, but %s\n", buffer_text(&verdict.reason));
    verdict_free(&verdict);
    course_disk_close(&session.disk);
}

static void hand_in(struct call *call)
{
    const struct errand *errand = call->context;
    struct error error;
    if (member_hand_in(&errand->member, &errand->assignment, &errand->work, errand->time,
                       &call->reply, &error))
        buffer_add_text(&call->reply, buffer_text(&errand->warning));
    else
        call_refuse(call, CALL_FAILED, "%s", error.message);
}

static void macros_found(struct call *call)
{
    call_chore(call, hand_in, NULL);
}

static void gathered_to_submit(struct call *call)
{
    const struct errand *errand = call->context;
    if (call->result == CALL_DONE && errand->word_count > 0)
        call_compute(call, find_macros, macros_found);
}

void function_submit(struct call *call)
{
    if (take_operands(call))
        call_chore(call, gather, gathered_to_submit);
}

/* CHECK */

/* A runaway would take the service's time on every case, to tell the student nothing new. */
static bool ends_check(const struct verdict_on_case *verdict)
{
    return verdict->kind == MARK_UNBUILT || verdict->kind == MARK_BROKEN_OFF ||
           (verdict->kind == MARK_FAULTED &&
            strstr(buffer_text(&verdict->reason), "LIMIT REACHED"));
}

static void run_cases(struct call *call, const struct marker *marker)
{
    const struct errand *errand = call->context;
    const struct assignment *assignment = &errand->assignment;
    const struct bundle *cases = &assignment->cases;
    struct buffer name = {0};
    size_t count = 0;
    size_t passed = 0;
    bool goes_on = true;
    for (size_t i = 0; i < cases->count; i++) {
        bool is_case = marking_case_name(&cases->files[i], &name);
        count += is_case;
        if (!is_case || !goes_on)
            continue;
        struct verdict_on_case verdict =
            marking_judge(marker, &errand->work, cases, buffer_text(&name));
        verdict_show(&verdict, buffer_text(&name), &call->reply);
        passed += verdict.kind == MARK_PASSED;
        goes_on = !ends_check(&verdict);
        verdict_free(&verdict);
    }
    call_say(call, "%zu of the %zu public cases of %s passed%s. Nothing was handed in.", passed,
             count, assignment->name, goes_on ? "" : ", and no more were tried");
    call->result = passed == count ? CALL_DONE : CALL_FAILED;
    buffer_free(&name);
}

static void check(struct call *call)
{
    struct session session;
    struct error error;
    if (!session_open(&session, call, &error)) {
        call_refuse(call, CALL_FAILED, "%s", error.message);
        return;
    }
    run_cases(call, &session.marker);
    course_disk_close(&session.disk);
}

static void gathered_to_check(struct call *call)
{
    const struct assignment *assignment = &((const struct errand *)call->context)->assignment;
    if (call->result != CALL_DONE)
        return;
    if (assignment->cases.count == 0)
        call_refuse(call, CALL_FAILED, "%s has no public cases; RUN tries a program",
                    assignment->name);
    else
        call_compute(call, check, NULL);
}

void function_check(struct call *call)
{
    if (words_ended(&call->words))
        call_bad_operand(call, NULL);
    else if (take_operands(call))
        call_chore(call, gather, gathered_to_check);
}
