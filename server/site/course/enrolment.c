#include "server/site/course/enrolment.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/site/members.h"
#include "server/site/table.h"

enum {
    COURSE_DISK = 0x192, /* where LAB looks for it */
};

bool enrolment_open_course(const struct enrolment *enrolment, struct error *error)
{
    const struct directory *directory = amendment_directory(enrolment->amendment);
    const char *course = enrolment->course;
    if (!course || directory_course(directory, course))
        return true;
    if (directory_find(directory, course))
        return error_set(error, "%s is a user, and no course; choose another name", course);
    return amendment_add_course(enrolment->amendment, course, error);
}

static void add_membership(const char *course, bool teaches, unsigned address, struct buffer *out)
{
    buffer_printf(out, " COURSE %s%s\n", course, teaches ? " TEACHER" : "");
    if (address)
        buffer_printf(out, " LINK %s 191 %03X RR\n", course, address);
}

static void enrol_old_user(const struct enrolment *enrolment, const struct directory_entry *entry,
                           struct enrolled *user, bool teaches)
{
    const char *course = enrolment->course;
    const struct membership *membership = course ? entry_membership(entry, course) : NULL;
    user->joins = course && (!membership || (teaches && !membership->teaches));
    if (!user->joins)
        return;
    uint16_t address = COURSE_DISK;
    while (directory_device(entry, address))
        address++;
    struct buffer statements = {0};
    add_membership(course, teaches, membership ? 0 : address, &statements);
    amendment_extend(enrolment->amendment, entry, buffer_text(&statements));
    buffer_free(&statements);
}

static bool enrol_new_user(const struct enrolment *enrolment, char *const *person,
                           struct enrolled *user, bool teaches, struct error *error)
{
    struct buffer preamble = {0};
    for (enum person_fact fact = 0; person && fact < PERSON_FACTS; fact++)
        if (person[fact])
            buffer_printf(&preamble, " PERSON %s %s\n", person_fact_name(fact), person[fact]);
    user->joins = enrolment->course != NULL;
    if (user->joins)
        add_membership(enrolment->course, teaches, COURSE_DISK, &preamble);
    struct new_user new = enrolment->machine;
    new.name = user->name;
    new.password = user->password;
    new.preamble = buffer_text(&preamble);
    bool added = password_random(user->password, error) &&
                 amendment_add_user(enrolment->amendment, &new, error);
    buffer_free(&preamble);
    return added;
}

bool enrolment_add_member(const struct enrolment *enrolment, struct enrolled *user, bool teaches,
                          struct error *error)
{
    const struct directory_entry *entry =
        directory_find(amendment_directory(enrolment->amendment), user->name);
    if (!strcmp(user->name, enrolment->course) || (entry && entry->options & OPTION_COURSE))
        return error_set(error, "%s is a course, and no person; name a user", user->name);
    if (!entry)
        return enrol_new_user(enrolment, NULL, user, teaches, error);
    enrol_old_user(enrolment, entry, user, teaches);
    return true;
}

struct matching {
    const struct enrolment *enrolment;
    const struct directory *directory;
    struct table taken; /* the users that have been found for a student */
};

/* Names and numbers recur from class to class, so in another only an address or a login counts. */
static bool is_candidate(const struct matching *matching, const struct directory_entry *entry,
                         const struct student *student)
{
    const char *course = matching->enrolment->course;
    return *person_title(entry->person) && !table_find(&matching->taken, entry->name) &&
           (!course || entry->course_count == 0 || entry_membership(entry, course) ||
            people_share(entry->person, student->person, PERSON_EMAIL) ||
            people_share(entry->person, student->person, PERSON_LOGIN));
}

static const struct directory_entry *find_user(const struct matching *matching,
                                               const struct student *student, enum likeness wanted)
{
    const struct directory_entry *entry;
    for (size_t i = 0; (entry = directory_at(matching->directory, i)); i++)
        if (is_candidate(matching, entry, student) &&
            people_compare(entry->person, student->person) == wanted)
            break;
    return entry;
}

static void recognise(struct matching *matching, const struct student *student,
                      struct enrolled *user)
{
    const struct directory_entry *entry = find_user(matching, student, LIKENESS_SAME);
    *user = (struct enrolled){.title = person_title(student->person)};
    if (!entry)
        return;
    memcpy(user->name, entry->name, sizeof user->name);
    table_add(&matching->taken, entry->name, user);
    enrol_old_user(matching->enrolment, entry, user, false);
}

static bool check_is_new(const struct matching *matching, const struct student *student,
                         struct error *error)
{
    const struct directory_entry *entry = find_user(matching, student, LIKENESS_NUMBER_ONLY)
                                              ?: find_user(matching, student, LIKENESS_EMAIL_ONLY);
    return !entry ||
           error_set(error,
                     "line %u: %s has the ID, login or address of the user %s, who is %s; mend the "
                     "roster, or that user's PERSON statements in the directory",
                     student->line, person_title(student->person), entry->name,
                     person_title(entry->person));
}

/* Console functions take these words where a user's name may stand. */
static bool is_free(const struct enrolment *enrolment, const char *name)
{
    return !amendment_has(enrolment->amendment, name) &&
           !strstr(" ALL CP FOR FROM OFF OPERATOR SYSTEM TO ", phrase_of(" %s ", name).text);
}

static void choose_name(const struct enrolment *enrolment, const char *wish,
                        char name[NAME_CAPACITY])
{
    memcpy(name, wish, NAME_CAPACITY);
    for (unsigned number = 2; !is_free(enrolment, name); number++) {
        int room = NAME_CAPACITY - 1 - snprintf(NULL, 0, "%u", number);
        (void)name_take(phrase_of("%.*s%u", room, wish, number).text, name);
    }
}

/* Those whose name the roster gives come first, so that no name that is made up takes theirs. */
bool enrolment_add_roster(const struct enrolment *enrolment, const struct roster *roster,
                          struct enrolled *users, struct error *error)
{
    struct matching matching = {enrolment, amendment_directory(enrolment->amendment), {0}};
    for (size_t i = 0; i < roster->count; i++)
        recognise(&matching, &roster->students[i], &users[i]);
    bool done = true;
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; done && i < roster->count; i++) {
            const struct student *student = &roster->students[i];
            bool is_first = student->has_own_wish && is_free(enrolment, student->wish);
            if (*users[i].name || (round == 0 && !is_first))
                continue;
            choose_name(enrolment, student->wish, users[i].name);
            done = check_is_new(&matching, student, error) &&
                   enrol_new_user(enrolment, student->person, &users[i], false, error);
        }
    }
    table_free(&matching.taken, NULL);
    return done;
}
