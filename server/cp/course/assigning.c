/* Setting an assignment, changing its terms, and taking it back. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/course/private.h"
#include "server/site/members.h"

static void describe(struct business *self, const struct assignment *assignment)
{
    struct buffer *out = &self->reply->text;
    const struct directory_entry *student;
    size_t students = 0;
    size_t done = 0;
    size_t cases = 0;
    FOR_EACH_STUDENT(student, self)
    {
        students++;
        done += work_latest(self->member.folder, assignment, student->name) > 0;
    }
    for (size_t i = 0; i < assignment->cases.count; i++)
        cases += file_ends_in(assignment->cases.files[i].name, " expected ");
    buffer_printf(out, "%s of %s: %s\n  %zu public case%s; %zu of %zu have handed in\n",
                  assignment->name, assignment->course, assignment_terms(assignment, "").text,
                  cases, cases == 1 ? "" : "s", done, students);
    for (size_t i = 0; i < assignment->extension_count; i++) {
        const char *name = assignment->extensions[i].student;
        buffer_printf(out, "  for %s: %s\n", name, assignment_terms(assignment, name).text);
    }
}

static void list_one(void *context, const char *name)
{
    struct business *self = context;
    struct assignment assignment;
    struct error error;
    if (assignment_load(self->member.folder, self->request->course, name, &assignment, &error))
        describe(self, &assignment);
    else
        buffer_printf(&self->reply->text, "%s\n", error.message);
    assignment_free(&assignment);
}

bool business_list_assignments(struct business *self)
{
    if (!assignments_visit(self->member.folder, self->request->course, list_one, self))
        buffer_printf(&self->reply->text, "%s has no assignment; espion assign NAME sets one.\n",
                      self->request->course);
    return true;
}

static bool save(struct business *self)
{
    if (!assignment_save(self->member.folder, &self->assignment, self->error))
        return false;
    describe(self, &self->assignment);
    site_log(self->member.site, "%s SETS %s OF %s", self->member.entry->name, self->assignment.name,
             self->assignment.course);
    return true;
}

static bool begin(struct business *self)
{
    const struct course_request *request = self->request;
    const char *site = self->member.folder;
    if (!*request->assignment)
        return error_set(self->error, "name the assignment");
    if (assignment_exists(site, request->course, request->assignment))
        return assignment_load(site, request->course, request->assignment, &self->assignment,
                               self->error);
    self->assignment = (struct assignment){.due = NEVER_DUE,
                                           .closes = NEVER_DUE,
                                           .zone = request->terms.zone,
                                           .rules = request->terms.rules};
    memcpy(self->assignment.course, request->course, NAME_CAPACITY);
    memcpy(self->assignment.name, request->assignment, NAME_CAPACITY);
    return assignments_visit(site, request->course, NULL, NULL) < MOST_ASSIGNMENTS ||
           error_set(self->error, "a course has %d assignments at most; remove one",
                     MOST_ASSIGNMENTS);
}

/* An assignment that takes no late work still takes none when its deadline moves. */
static bool change_times(struct business *self)
{
    struct assignment *assignment = &self->assignment;
    const struct assignment *terms = &self->request->terms;
    unsigned changes = self->request->changes;
    bool strict = changes & CHANGE_NO_LATE_WORK ||
                  (assignment->due != NEVER_DUE && assignment->closes == assignment->due);
    if (changes & CHANGE_DUE) {
        assignment->due = terms->due;
        assignment->zone = terms->zone;
    }
    if (changes & CHANGE_CLOSING)
        assignment->closes = terms->closes;
    else if (strict)
        assignment->closes = assignment->due;
    if (assignment->due != NEVER_DUE)
        return assignment->closes >= assignment->due ||
               error_set(self->error, "it would close before it is due; give a later --close");
    return (assignment->closes == NEVER_DUE && !(changes & CHANGE_NO_LATE_WORK)) ||
           error_set(self->error,
                     "no work is late without a deadline; give --due, or --close never");
}

bool business_assign(struct business *self)
{
    struct assignment *terms = &self->request->terms;
    if (!begin(self) || !change_times(self))
        return false;
    if (!(self->request->changes & CHANGE_CASES))
        return save(self);
    if (bundle_bytes(&terms->cases) > MOST_CASE_BYTES)
        return error_set(self->error, "the public cases come to over %dK; keep some back",
                         MOST_CASE_BYTES >> 10);
    bundle_free(&self->assignment.cases);
    self->assignment.cases = terms->cases;
    self->assignment.rules = terms->rules;
    terms->cases = (struct bundle){0};
    return save(self);
}

bool business_extend(struct business *self)
{
    struct assignment *assignment = &self->assignment;
    const struct directory_entry *student = business_student(self);
    int64_t due = self->request->terms.due;
    if (!student)
        return false;
    if (due < assignment->due)
        return error_set(self->error, "for the class, %s is %s; give a later time",
                         assignment->name, assignment_terms(assignment, "").text);
    assignment_drop_extension(assignment, student->name);
    size_t kept = assignment->extension_count;
    if (kept == MOST_EXTENSIONS)
        return error_set(self->error, "%d students have more time already; move the deadline",
                         MOST_EXTENSIONS);
    assignment->extensions =
        memory_resize(assignment->extensions, kept + 1, sizeof(struct extension));
    assignment->extensions[kept].due = due;
    memcpy(assignment->extensions[kept].student, student->name, NAME_CAPACITY);
    assignment->extension_count = kept + (due > assignment->due);
    return save(self);
}

bool business_cancel(struct business *self)
{
    const struct directory_entry *student;
    FOR_EACH_STUDENT(student, self)
    if (work_latest(self->member.folder, &self->assignment, student->name))
        return error_set(self->error, "%s holds a receipt for %s, so it stays; --no-late closes it",
                         student->name, self->assignment.name);
    buffer_printf(&self->reply->text, "%s is removed\n", self->assignment.name);
    return assignment_delete(self->member.folder, &self->assignment, self->error);
}
