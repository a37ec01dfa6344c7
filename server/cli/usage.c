#include "server/cli/usage.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "config.h"

enum {
    PROGRESS_FROM = 256 * 1024,
};

int cli_wrong_call(const char *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "espion %s: ", command);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "; see 'espion %s --help'\n", command);
    va_end(arguments);
    return EXIT_WRONG_CALL;
}

int cli_failure(const struct error *error)
{
    fprintf(stderr, "espion: %s\n", error->message);
    return EXIT_FAILURE;
}

int cli_common_option(int option, char **argv, const char *help)
{
    if (option == ':')
        return cli_wrong_call(argv[0], "%s needs a value", argv[optind - 1]);
    if (option != 'h' && option != 'V')
        return cli_wrong_call(argv[0], "unknown option %s", argv[optind - 1]);
    fputs(option == 'h' ? help : PACKAGE_TARNAME " " PACKAGE_VERSION "\n", stdout);
    return EXIT_SUCCESS;
}

/* The cursor is left at the start of the line, so that the message of a failure covers it. */
void cli_progress(const char *name, size_t before, size_t done, size_t all)
{
    if (all < PROGRESS_FROM || done * 100 / all == before * 100 / all || !isatty(STDERR_FILENO))
        return;
    if (done < all)
        (void)fprintf(stderr, "%.60s: %zu%%\r", name, done * 100 / all);
    else
        (void)fputs("\033[K", stderr);
}
