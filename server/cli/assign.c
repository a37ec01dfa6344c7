/* espion assign: sets an assignment, with its deadline and its public cases. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "server/cli/commands.h"
#include "server/cli/course_client.h"
#include "server/cli/deadline.h"
#include "server/cli/mark_files.h"
#include "server/cli/mark_rules.h"
#include "server/cli/usage.h"

static const char help[] =
    "Usage: espion assign [NAME] --user TEACHER [--due TIME] [--cases FOLDER] [OPTION]...\n"
    "Set an assignment, or change what is given of it. With no NAME, list the assignments.\n\n"
    "  --due TIME         such as 2027-03-14, \"2027-03-14 17:00\", \"2027-03-14 17:00 +01:00\", "
    "now\n"
    "                     or never. Work that comes after that day or minute is marked LATE\n"
    "  --zone NAME        the time zone, such as Europe/Paris; by default this computer's\n"
    "  --close TIME       take no work after that; by default never\n"
    "  --no-late          take none after it is due\n"
    "  --student USER     with --due: more time for that student alone\n"
    "  --remove           take the assignment back, if nobody has handed in\n"
    "  --cases FOLDER     public cases, as for espion mark, which students run with "
    "CHECK\n" COURSE_HELP "\nWith --cases, and as you will give them to espion mark:\n" RULES_HELP;

struct assigning {
    struct course_client client;
    const char *due;
    const char *close;
    const char *zone;
    const char *student;
    const char *cases;
    bool no_late;
    bool remove;
    bool has_rules;
};

static bool take_option(struct assigning *self, int option)
{
    const char **text = option == 'd'   ? &self->due
                        : option == 'c' ? &self->close
                        : option == 'z' ? &self->zone
                        : option == 's' ? &self->student
                        : option == 'p' ? &self->cases
                                        : NULL;
    if (text)
        *text = optarg;
    self->no_late |= option == 'n';
    self->remove |= option == 'x';
    return text || option == 'n' || option == 'x' || course_client_option(&self->client, option);
}

static bool check_options(const struct assigning *self, bool is_named, struct error *error)
{
    bool for_class = self->close || self->no_late || self->cases;
    bool changes = for_class || self->due || self->student;
    if (!is_named && (changes || self->remove))
        return error_set(error, "name the assignment");
    if (self->remove && changes)
        return error_set(error, "--remove takes no terms; leave them out");
    if (self->student && (for_class || !self->due))
        return error_set(error, "--student goes with --due alone");
    if (self->close && self->no_late)
        return error_set(error, "give --close or --no-late, not both");
    if (self->zone && !self->due && !self->close)
        return error_set(error, "--zone goes with --due or --close");
    return !self->has_rules || self->cases ||
           error_set(error, "the marker's options go with --cases; give that again");
}

static bool fill_request(struct assigning *self, const char *name, struct error *error)
{
    struct course_request *request = &self->client.request;
    struct assignment *terms = &request->terms;
    request->verb = !name           ? COURSE_LIST_ASSIGNMENTS
                    : self->remove  ? COURSE_CANCEL
                    : self->student ? COURSE_EXTEND
                                    : COURSE_ASSIGN;
    request->changes = (self->due ? CHANGE_DUE : 0U) | (self->close ? CHANGE_CLOSING : 0U) |
                       (self->cases ? CHANGE_CASES : 0U) |
                       (self->no_late ? CHANGE_NO_LATE_WORK : 0U);
    if (self->zone && !deadline_use_zone(self->zone, error))
        return false;
    terms->zone = deadline_zone_at(time(NULL));
    return (!name || course_take_name(name, "an assignment", request->assignment, error)) &&
           (!self->student || course_take_name(self->student, "a user", request->student, error)) &&
           (!self->close ||
            deadline_parse(self->close, &terms->closes, &(struct zone){0}, error)) &&
           (!self->due || deadline_parse(self->due, &terms->due, &terms->zone, error));
}

int cli_assign(int argc, char **argv)
{
    static const struct option options[] = {
        COURSE_OPTIONS,
        RULES_OPTIONS,
        {"due", required_argument, NULL, 'd'},
        {"close", required_argument, NULL, 'c'},
        {"zone", required_argument, NULL, 'z'},
        {"student", required_argument, NULL, 's'},
        {"cases", required_argument, NULL, 'p'},
        {"no-late", no_argument, NULL, 'n'},
        {"remove", no_argument, NULL, 'x'},
        COMMON_OPTIONS,
    };
    struct assigning self = {.client.request.terms.rules = rules_default()};
    struct assignment *terms = &self.client.request.terms;
    struct error error;
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        self.has_rules |= option >= RULES_FIRST_OPTION;
        if (option >= RULES_FIRST_OPTION &&
            !rules_take_option(&terms->rules, option, optarg, &error))
            return cli_wrong_call(argv[0], "%s", error.message);
        if (option < RULES_FIRST_OPTION && !take_option(&self, option))
            return cli_common_option(option, argv, help);
    }
    if (optind + 1 < argc)
        return cli_wrong_call(argv[0], "unexpected argument %s; put a time in quotation marks",
                              argv[optind + 1]);
    if (!check_options(&self, optind < argc, &error) ||
        !fill_request(&self, argv[optind], &error) || !course_client_finish(&self.client, &error))
        return cli_wrong_call(argv[0], "%s", error.message);
    bool done =
        (!self.cases || mark_read_cases(self.cases, CODEPAGE_DEFAULT, &terms->cases, &error)) &&
        course_client_order(&self.client, &error);
    if (done && self.due && terms->due < time(NULL) - 60)
        fputs("espion assign: that deadline has passed already\n", stderr);
    course_client_close(&self.client);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}
