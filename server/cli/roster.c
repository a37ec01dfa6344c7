#include "server/cli/roster.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/text.h"
#include "server/cli/control_client.h"
#include "server/cli/tables.h"
#include "server/cli/usage.h"
#include "server/site/course/csv.h"
#include "server/site/course/enrolment.h"
#include "server/site/folder.h"

struct class_list {
    const struct roster_call *call;
    struct roster roster;
    struct enrolled *users; /* the roster's, and then those that the command line names */
    size_t count;
};

static bool read_roster(const struct roster_call *call, struct roster *roster, struct error *error)
{
    struct buffer content = {0};
    bool read = file_read(strcmp(call->path, "-") ? call->path : "/dev/stdin", ROSTER_MOST_BYTES,
                          &content, error);
    if (read &&
        !roster_parse(buffer_text(&content), content.length, call->encoding, roster, error)) {
        error_prefix(error, "%s", call->path);
        read = false;
    }
    struct reader notes = reader_over(roster->notes.data, roster->notes.length);
    while (read && text_next_line(&notes, &content))
        fprintf(stderr, "%s: %s\n", call->path, buffer_text(&content));
    buffer_free(&content);
    return read;
}

static bool add_named(struct class_list *list, const struct enrolment *enrolment, const char *name,
                      bool teaches, struct error *error)
{
    if (!*name)
        return true;
    struct enrolled *user = &list->users[list->count++];
    user->title = teaches ? "(teacher)" : "";
    memcpy(user->name, name, sizeof user->name);
    return enrolment_add_member(enrolment, user, teaches, error);
}

static bool plan(struct class_list *list, const struct enrolment *enrolment, struct error *error)
{
    const struct roster_call *call = list->call;
    list->users = memory_new(list->roster.count + 2, sizeof *list->users);
    list->count = list->roster.count;
    if (!enrolment_open_course(enrolment, error) ||
        !add_named(list, enrolment, call->teacher, true, error) ||
        !add_named(list, enrolment, call->student, false, error))
        return false;
    if (enrolment_add_roster(enrolment, &list->roster, list->users, error))
        return amendment_check(enrolment->amendment, error);
    error_prefix(error, "%s", call->path);
    return false;
}

static bool write_csv(const struct class_list *list, struct error *error)
{
    if (path_exists(list->call->csv))
        return error_set(error, "%s exists, and may hold passwords; name a new file",
                         list->call->csv);
    struct buffer text = {0};
    buffer_add_text(&text, "user,password,name,email\n");
    for (size_t i = 0; i < list->count; i++) {
        const char *email =
            i < list->roster.count ? list->roster.students[i].person[PERSON_EMAIL] : NULL;
        csv_add_cell(&text, list->users[i].name, ',');
        csv_add_cell(&text, list->users[i].password, ',');
        csv_add_cell(&text, list->users[i].title, ',');
        csv_add_cell(&text, email ?: "", '\n');
    }
    bool written = file_deliver(list->call->csv, text.data, text.length, 0600, error);
    buffer_free(&text);
    return written;
}

static bool print_table(const struct class_list *list, struct error *error)
{
    printf("%-8s  %-14s  %s\n", "USER", "PASSWORD", "NAME");
    for (const struct enrolled *user = list->users; user < list->users + list->count; user++)
        printf("%-8s  %-14s%s%s\n", user->name,
               !*user->password      ? "(unchanged)"
               : list->call->dry_run ? "(new)"
                                     : user->password,
               *user->title ? "  " : "", user->title);
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           error_set(error, "cannot write the table: %s; nobody was added", strerror(errno));
}

static void tell_of_taken_names(const struct class_list *list)
{
    for (size_t i = 0; i < list->roster.count; i++) {
        const struct student *student = &list->roster.students[i];
        const struct enrolled *user = &list->users[i];
        if (student->has_own_wish && *user->password && strcmp(student->wish, user->name) != 0)
            fprintf(stderr, "%s: line %u: the name %s is taken, so this student is %s\n",
                    list->call->path, student->line, student->wish, user->name);
    }
}

static void summarise(const struct class_list *list)
{
    size_t added = 0;
    size_t joined = 0;
    for (size_t i = 0; i < list->count; i++) {
        added += *list->users[i].password != '\0';
        joined += list->users[i].joins;
    }
    const struct roster_call *call = list->call;
    tell_of_taken_names(list);
    fprintf(stderr, "%s %zu user%s", call->dry_run ? "Would add" : "Added", added,
            added == 1 ? "" : "s");
    if (*call->course)
        fprintf(stderr, ", and %s %zu in %s", call->dry_run ? "enrol" : "enrolled", joined,
                call->course);
    fputs(added && !call->dry_run ? ". The passwords are shown only once.\n" : ".\n", stderr);
    if (!*call->course)
        fputs("To let them hand in work, run this again with --course NAME --teacher USER.\n",
              stderr);
}

static void tell_service(const char *site)
{
    struct control_client service;
    struct error error;
    bool reached = control_client_open(&service, site, &error);
    json_t *answer =
        reached && service.socket >= 0 ? control_client_ask(&service, "RELOAD", &error) : NULL;
    if (answer)
        fputs("The service has read the directory again.\n", stderr);
    else if (!reached || service.socket >= 0)
        fprintf(stderr, "The service does not know them until \"espion reload\" works: %s\n",
                error.message);
    json_decref(answer);
    control_client_close(&service);
}

static bool adds_passwords(const struct class_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (*list->users[i].password)
            return true;
    return false;
}

/* The passwords are written first, so that nobody is added whose password is lost. */
static bool carry_out(const struct class_list *list, struct amendment *amendment,
                      struct error *error)
{
    const struct roster_call *call = list->call;
    if (call->dry_run)
        return print_table(list, error);
    if ((call->csv && !write_csv(list, error)) || !print_table(list, error))
        return false;
    if (amendment_commit(amendment, error))
        return true;
    if (adds_passwords(list))
        error_prefix(error, "nobody was added, and that table is void");
    return false;
}

int roster_enrol(const char *site, const struct roster_call *call, const struct new_user *machine)
{
    struct class_list list = {.call = call};
    struct enrolment enrolment = {.machine = *machine,
                                  .course = *call->course ? call->course : NULL};
    struct error error;
    if (!call->path || read_roster(call, &list.roster, &error))
        enrolment.amendment = amendment_open(all_architectures, site, &error);
    bool done = enrolment.amendment && plan(&list, &enrolment, &error) &&
                carry_out(&list, enrolment.amendment, &error);
    amendment_close(enrolment.amendment);
    if (done)
        summarise(&list);
    if (done && !call->dry_run)
        tell_service(site);
    memory_free(list.users);
    roster_free(&list.roster);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}
