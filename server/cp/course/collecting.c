/* Who has handed in, and what. */
#include "server/cp/course/private.h"
#include "server/host/chores.h"
#include "server/site/members.h"

struct roll {
    struct buffer missing;
    size_t on_time;
    size_t late;
    size_t absent;
};

static uint32_t number_wanted(const struct business *self, const char *student)
{
    const char *site = self->member.folder;
    if (self->request->number)
        return self->request->number;
    return self->request->on_time ? work_last_on_time(site, &self->assignment, student)
                                  : work_latest(site, &self->assignment, student);
}

static void add_row(struct buffer *out, const struct directory_entry *student, const char *what)
{
    const char *person = student->person[PERSON_NAME];
    if (person)
        buffer_printf(out, "%-8s  %-58s  %s\n", student->name, what, person);
    else
        buffer_printf(out, "%-8s  %s\n", student->name, what);
}

static void call_student(struct business *self, const struct directory_entry *student,
                         struct roll *roll)
{
    const struct assignment *assignment = &self->assignment;
    const char *site = self->member.folder;
    uint32_t number = number_wanted(self, student->name);
    int64_t due = assignment_due(assignment, student->name);
    struct work work = {0};
    struct error error;
    if (number == 0) {
        bool late = work_latest(site, assignment, student->name) > 0;
        add_row(&roll->missing, student, late ? "NOTHING ON TIME" : "NOT HANDED IN");
        *(late ? &roll->late : &roll->absent) += 1;
        if (late)
            buffer_add_text(bundle_add(&self->reply->files, student->name), "LATE");
    } else if (!work_load(site, assignment, student->name, number, &work, &error)) {
        add_row(&roll->missing, student, error.message);
    } else {
        bool late = work.time > due;
        uint32_t earlier = late ? work_last_on_time(site, assignment, student->name) : 0;
        add_row(&self->reply->text, student,
                phrase_of("%-13s %s  %s%s", work_receipt(assignment, &work).text,
                          zone_time(&assignment->zone, work.time).text,
                          punctuality(work.time, due).text,
                          earlier ? phrase_of(" (%u was on time)", earlier).text : "")
                    .text);
        *(late ? &roll->late : &roll->on_time) += 1;
        bundle_add(&self->reply->files, student->name);
    }
    bundle_free(&work.files);
}

bool business_roll(struct business *self)
{
    struct buffer *out = &self->reply->text;
    const struct directory_entry *student;
    struct roll roll = {0};
    buffer_printf(out, "%s of %s: %s\n", self->assignment.name, self->assignment.course,
                  assignment_terms(&self->assignment, "").text);
    FOR_EACH_STUDENT(student, self)
    {
        call_student(self, student, &roll);
        chores_step_aside();
    }
    buffer_printf(out, "%s%zu on time, %zu late, %zu not handed in\n", buffer_text(&roll.missing),
                  roll.on_time, roll.late, roll.absent);
    buffer_free(&roll.missing);
    return true;
}

bool business_fetch(struct business *self)
{
    const struct directory_entry *student = business_student(self);
    if (!student)
        return false;
    uint32_t number = number_wanted(self, student->name);
    if (number == 0)
        return error_set(self->error, "%s has not handed in %s%s", student->name,
                         self->assignment.name, self->request->on_time ? " on time" : "");
    struct work work;
    bool loaded = work_load(self->member.folder, &self->assignment, student->name, number, &work,
                            self->error);
    if (loaded)
        work_describe(&self->assignment, &work, student->person[PERSON_NAME], &self->reply->text);
    self->reply->files = work.files;
    return loaded;
}
