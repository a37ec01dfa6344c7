/* espion handout: files for a whole class. */
#include <getopt.h>
#include <stdlib.h>

#include "server/cli/commands.h"
#include "server/cli/course_client.h"
#include "server/cli/usage.h"

static const char help[] =
    "Usage: espion handout [FILE]... --user TEACHER [--reader | --remove]\n"
    "Put files on the course's disk, where every student's LAB finds them at once: sum.asm as\n"
    "SUM ASSEMBLE, print.mac as PRINT MACRO, sum.data as SUM DATA. With no FILE, list the disk.\n\n"
    "  --reader           put a deck in each student's card reader instead\n"
    "  --remove           take those files off the disk\n" COURSE_HELP;

int cli_handout(int argc, char **argv)
{
    static const struct option options[] = {COURSE_OPTIONS,
                                            {"reader", no_argument, NULL, 'r'},
                                            {"remove", no_argument, NULL, 'x'},
                                            COMMON_OPTIONS};
    struct course_client client = {0};
    bool reader = false;
    bool remove = false;
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 'r' || option == 'x')
            *(option == 'r' ? &reader : &remove) = true;
        else if (!course_client_option(&client, option))
            return cli_common_option(option, argv, help);
    }
    struct error error;
    if (reader && remove)
        return cli_wrong_call(argv[0], "give --reader or --remove, not both");
    if ((reader || remove) && optind == argc)
        return cli_wrong_call(argv[0], "name the file");
    if (!course_client_finish(&client, &error))
        return cli_wrong_call(argv[0], "%s", error.message);
    client.request.verb = reader          ? COURSE_HAND_TO_READERS
                          : remove        ? COURSE_WITHDRAW
                          : optind < argc ? COURSE_HAND_OUT
                                          : COURSE_LIST_HANDOUTS;
    bool done = true;
    for (int at = optind; done && at < argc; at++) {
        if (remove)
            bundle_add(&client.request.files, path_last_part(argv[at]));
        else
            done = course_client_add_file(&client, argv[at], &error);
    }
    done = done && course_client_order(&client, &error);
    course_client_close(&client);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}
