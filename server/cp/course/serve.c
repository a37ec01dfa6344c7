#include "server/cp/course/serve.h"

#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "server/cp/course/private.h"
#include "server/site/folder.h"
#include "server/site/members.h"

static bool submit(struct business *self)
{
    const struct course_request *request = self->request;
    int64_t now = time(NULL);
    return work_check_files(&request->files, self->error) &&
           member_choose(&self->member, request->course, request->assignment,
                         request->files.files[0].name, &self->assignment, self->error) &&
           member_hand_in(&self->member, &self->assignment, &request->files, now,
                          &self->reply->text, self->error);
}

static bool list_receipts(struct business *self)
{
    member_list_receipts(&self->member, &self->reply->text);
    return true;
}

static const struct verb {
    business_step *run;
    bool for_students;
    bool needs_assignment;
    bool changes_course;
} verbs[COURSE_VERBS] = {
    [COURSE_LIST_HANDOUTS] = {.run = business_list_handouts},
    [COURSE_HAND_OUT] = {business_hand_out, .changes_course = true},
    [COURSE_HAND_TO_READERS] = {.run = business_hand_to_readers},
    [COURSE_WITHDRAW] = {business_withdraw, .changes_course = true},
    [COURSE_LIST_ASSIGNMENTS] = {.run = business_list_assignments},
    [COURSE_ASSIGN] = {business_assign, .changes_course = true},
    [COURSE_EXTEND] = {business_extend, .needs_assignment = true, .changes_course = true},
    [COURSE_CANCEL] = {business_cancel, .needs_assignment = true, .changes_course = true},
    [COURSE_ROLL] = {business_roll, .needs_assignment = true},
    [COURSE_FETCH] = {business_fetch, .needs_assignment = true},
    [COURSE_SUBMIT] = {submit, .for_students = true},
    [COURSE_LIST_RECEIPTS] = {list_receipts, .for_students = true},
};

const struct directory_entry *business_student(const struct business *self)
{
    const struct course_request *request = self->request;
    const struct directory_entry *entry = directory_find(self->member.directory, request->student);
    if (entry && entry_membership(entry, request->course))
        return entry;
    error_format(self->error, "%s has no student %s; give the name that they log in with",
                 request->course, request->student);
    return NULL;
}

static bool choose_course(struct business *self)
{
    const struct directory_entry *entry = self->member.entry;
    char *course = self->request->course;
    const char *found = NULL;
    for (size_t i = 0; i < entry->course_count; i++) {
        const struct membership *each = &entry->courses[i];
        if (!each->teaches || !directory_course(self->member.directory, each->course) ||
            (*course && strcmp(course, each->course) != 0))
            continue;
        if (found)
            return error_set(self->error, "you teach both %s and %s; say which, with --course",
                             found, each->course);
        found = each->course;
    }
    if (!found)
        return error_set(self->error,
                         "%s is not a teacher of %s; the operator makes one with espion adduser "
                         "--teacher",
                         entry->name, *course ? course : "any course");
    return name_take(found, course);
}

static bool run_for_teacher(struct business *self, const struct verb *verb)
{
    const struct course_request *request = self->request;
    if (!choose_course(self))
        return false;
    char *folder = path_format("%s/users/%s", self->member.folder, request->course);
    int lock = verb->changes_course ? course_lock_folder(folder, self->error) : -1;
    memory_free(folder);
    if (verb->changes_course && lock < 0)
        return false;
    bool done = (!verb->needs_assignment ||
                 assignment_load(self->member.folder, request->course, request->assignment,
                                 &self->assignment, self->error)) &&
                verb->run(self);
    if (lock >= 0)
        close(lock);
    return done;
}

static bool decode(const struct buffer *content, struct course_request *request,
                   struct error *error)
{
    struct state state = state_loading(content->data, content->length);
    course_request_state(&state, request);
    return (state_sound(&state) && state.in.left == 0) ||
           error_set(error, "the service cannot read that request; use its own espion program");
}

bool course_serve(struct site *site, const char *user, struct buffer *content, struct error *error)
{
    struct course_request request = {0};
    struct course_reply reply = {0};
    struct business business = {.request = &request, .reply = &reply, .error = error};
    bool done = member_open(&business.member, site, user, error) &&
                payer_may_take(content->length + (size_t)2 * MOST_CASE_BYTES, error) &&
                decode(content, &request, error);
    if (done) {
        const struct verb *verb = &verbs[request.verb];
        done = verb->for_students ? verb->run(&business) : run_for_teacher(&business, verb);
    }
    buffer_free(content);
    struct state state = state_saving(content);
    course_reply_state(&state, &reply);
    course_reply_free(&reply);
    course_request_free(&request);
    assignment_free(&business.assignment);
    member_close(&business.member);
    return done;
}
