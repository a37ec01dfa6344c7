/* espion collect: who has handed in, and a folder of each student's work. */
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cli/commands.h"
#include "server/cli/course_client.h"
#include "server/cli/usage.h"
#include "server/site/course/work.h"
#include "server/site/folder.h"
#include "server/site/tree.h"

enum {
    PRIVATE_FILE = 0600,
};

static const char help[] =
    "Usage: espion collect ASSIGNMENT --user TEACHER [--list] [-o DIR]\n"
    "List who has handed in, and when, and who has not. Fetch each student's latest work into\n"
    "DIR/USER, with its receipt. The service keeps it too. A folder is left as it is unless there\n"
    "is other work for it; then the old one moves to DIR/.earlier.\n\n"
    "  --list             fetch nothing\n"
    "  -o, --output DIR   by default a folder named like the assignment\n"
    "  --on-time          pass over late work, and take what came before it\n"
    "  --student USER     fetch for that student alone\n"
    "  --number N         with --student: the work whose receipt starts with that "
    "number\n" COURSE_HELP;

struct collection {
    struct course_client client;
    const char *folder;
    bool only_lists;
    size_t fetched;
    size_t unchanged;
};

static struct phrase in_lower_case(const char *name)
{
    struct phrase lower = phrase_of("%s", name);
    for (char *at = lower.text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return lower;
}

static bool write_in(const char *folder, const char *name, const struct buffer *content,
                     struct error *error)
{
    char *path = path_format("%s/%s", folder, name);
    bool written = file_replace(path, buffer_text(content), content->length, PRIVATE_FILE, error);
    memory_free(path);
    return written;
}

static bool move(const char *from, const char *to, struct error *error)
{
    return rename(from, to) == 0 ||
           error_set(error, "cannot move %s to %s: %s", from, to, strerror(errno));
}

/* The teacher may have written in it. */
static bool set_aside(const struct collection *self, const char *folder, struct error *error)
{
    char *earlier = NULL;
    for (unsigned copy = 1; !earlier || path_exists(earlier); copy++) {
        memory_free(earlier);
        earlier = path_format("%s/.earlier/%s-%u", self->folder, path_last_part(folder), copy);
    }
    bool moved = folder_make_for(earlier, error) && move(folder, earlier, error);
    memory_free(earlier);
    return moved;
}

/* A folder appears whole, or not at all. */
static bool write_folder(struct collection *self, const char *folder,
                         const struct course_reply *reply, struct error *error)
{
    char *draft = path_format("%s/.arriving", self->folder);
    bool written = tree_remove(draft, error) && folder_make(draft, error) &&
                   write_in(draft, WORK_NOTE, &reply->text, error);
    for (size_t i = 0; written && i < reply->files.count; i++)
        written =
            write_in(draft, reply->files.files[i].name, &reply->files.files[i].content, error);
    written = written && (!path_exists(folder) || set_aside(self, folder, error)) &&
              move(draft, folder, error);
    memory_free(draft);
    self->fetched += written;
    return written;
}

/* The note's first line has the receipt. Its verdict on lateness may have changed since. */
static bool keep(struct collection *self, const char *student, const struct course_reply *reply,
                 struct error *error)
{
    char *folder = path_format("%s/%s", self->folder, in_lower_case(student).text);
    char *path = path_format("%s/" WORK_NOTE, folder);
    struct buffer note = {0};
    const char *receipt = buffer_text(&reply->text);
    bool kept = !path_exists(folder) || file_read(path, WORK_MOST_BYTES, &note, error) ||
                error_set(error, "%s is in the way; move it, or give -o DIR", folder);
    bool is_same = strncmp(buffer_text(&note), receipt, strcspn(receipt, "\n") + 1) == 0;
    self->unchanged += is_same;
    kept = kept && (is_same ? write_in(folder, WORK_NOTE, &reply->text, error)
                            : write_folder(self, folder, reply, error));
    buffer_free(&note);
    memory_free(path);
    memory_free(folder);
    return kept;
}

/* The names are checked here too: the service is not trusted with a path on this host. */
static bool fetch(struct collection *self, const char *student, bool shows, struct error *error)
{
    struct course_request *request = &self->client.request;
    struct course_reply reply = {0};
    request->verb = COURSE_FETCH;
    bool done = course_take_name(student, "a user", request->student, error) &&
                course_client_ask(&self->client, &reply, error) &&
                work_check_files(&reply.files, error) &&
                (self->only_lists || keep(self, request->student, &reply, error));
    if (done && shows)
        course_print(&reply.text);
    course_reply_free(&reply);
    return done;
}

/* Late work that was fetched before must not be marked with the rest. */
static bool pass_over(const struct collection *self, const char *student, struct error *error)
{
    char name[NAME_CAPACITY];
    if (!course_take_name(student, "a user", name, error))
        return false;
    char *folder = path_format("%s/%s", self->folder, in_lower_case(name).text);
    char *note = path_format("%s/" WORK_NOTE, folder);
    bool done = !path_exists(note) || set_aside(self, folder, error);
    memory_free(note);
    memory_free(folder);
    return done;
}

static bool fetch_all(struct collection *self, struct error *error)
{
    struct course_reply roll;
    self->client.request.verb = COURSE_ROLL;
    bool done = course_client_ask(&self->client, &roll, error);
    course_print(&roll.text);
    for (size_t i = 0; done && !self->only_lists && i < roll.files.count; i++)
        done = roll.files.files[i].content.length
                   ? pass_over(self, roll.files.files[i].name, error)
                   : fetch(self, roll.files.files[i].name, false, error);
    course_reply_free(&roll);
    return done;
}

static int collect(struct collection *self, const char *student)
{
    struct phrase usual = in_lower_case(self->client.request.assignment);
    struct error error;
    self->folder = self->folder ?: usual.text;
    bool done = student ? fetch(self, student, true, &error) : fetch_all(self, &error);
    if (done && !self->only_lists)
        printf("Fetched %zu into %s%s\n", self->fetched, self->folder,
               self->unchanged ? phrase_of("; %zu there already", self->unchanged).text : "");
    self->folder = NULL;
    course_client_close(&self->client);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}

int cli_collect(int argc, char **argv)
{
    static const struct option options[] = {
        COURSE_OPTIONS,
        {"list", no_argument, NULL, 'l'},
        {"output", required_argument, NULL, 'o'},
        {"on-time", no_argument, NULL, 't'},
        {"student", required_argument, NULL, 's'},
        {"number", required_argument, NULL, 'n'},
        COMMON_OPTIONS,
    };
    struct collection self = {0};
    struct course_request *request = &self.client.request;
    const char *student = NULL;
    const char *number = NULL;
    for (int option; (option = getopt_long(argc, argv, ":ho:", options, NULL)) != -1;) {
        if (option == 'l' || option == 't')
            *(option == 'l' ? &self.only_lists : &request->on_time) = true;
        else if (option == 'o' || option == 's' || option == 'n')
            *(option == 'o' ? &self.folder : option == 's' ? &student : &number) = optarg;
        else if (!course_client_option(&self.client, option))
            return cli_common_option(option, argv, help);
    }
    struct error error;
    uint64_t value = 0;
    if (optind + 1 != argc)
        return cli_wrong_call(argv[0], "name one assignment; espion assign lists them");
    if (number &&
        (!student || request->on_time || !word_decimal(number, UINT32_MAX, &value) || !value))
        return cli_wrong_call(argv[0], "--number takes a number from 1, with --student alone");
    if (self.folder && (self.only_lists || !*self.folder))
        return cli_wrong_call(argv[0], "-o takes a folder, and does not go with --list");
    if (!course_take_name(argv[optind], "an assignment", request->assignment, &error) ||
        !course_client_finish(&self.client, &error))
        return cli_wrong_call(argv[0], "%s", error.message);
    request->number = (uint32_t)value;
    return collect(&self, student);
}
