/* espion submit: a student hands in files of their own computer. */
#include <getopt.h>
#include <stdlib.h>

#include "server/cli/commands.h"
#include "server/cli/course_client.h"
#include "server/cli/usage.h"
#include "server/site/course/work.h"

static const char help[] =
    "Usage: espion submit [FILE]... --user NAME [--for ASSIGNMENT]\n"
    "Hand files in, and print the receipt. Name the main program first, and then any subroutines\n"
    "and macros of your own. With no FILE, list the assignments, deadlines and receipts.\n\n"
    "  --for ASSIGNMENT   needed unless the file is named like it, or it alone is "
    "open\n" COURSE_HELP;

int cli_submit(int argc, char **argv)
{
    static const struct option options[] = {
        COURSE_OPTIONS, {"for", required_argument, NULL, 'f'}, COMMON_OPTIONS};
    struct course_client client = {0};
    struct course_request *request = &client.request;
    const char *assignment = NULL;
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 'f')
            assignment = optarg;
        else if (!course_client_option(&client, option))
            return cli_common_option(option, argv, help);
    }
    struct error error;
    if ((assignment || client.course) && optind == argc)
        return cli_wrong_call(argv[0], "name the file to hand in");
    if (!course_client_finish(&client, &error) ||
        (assignment && !course_take_name(assignment, "an assignment", request->assignment, &error)))
        return cli_wrong_call(argv[0], "%s", error.message);
    request->verb = optind < argc ? COURSE_SUBMIT : COURSE_LIST_RECEIPTS;
    bool done = true;
    for (int at = optind; done && at < argc; at++)
        done = course_client_add_file(&client, argv[at], &error) &&
               work_check_files(&request->files, &error);
    done = done && course_client_order(&client, &error);
    course_client_close(&client);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}
