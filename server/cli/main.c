#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "config.h"
#include "emu/base/memory.h"
#include "emu/machine.h"
#include "server/cli/commands.h"
#include "server/cli/usage.h"
#include "server/host/capacity.h"

static const struct {
    const char *name;
    cli_command *run;
    const char *summary;
} commands[] = {
    {"serve", cli_serve, "run the time-sharing service"},
    {"init", cli_init, "create a site"},
    {"check", cli_check, "test a site's settings, directory and volumes"},
    {"adduser", cli_adduser, "add a user to a site, or a whole roster"},
    {"passwd", cli_passwd, "set a user's password"},
    {"deluser", cli_deluser, "remove a user, and all that they stored"},
    {"status", cli_status, "show how a running service stands"},
    {"reload", cli_reload, "have a running service read its files again"},
    {"backup", cli_backup, "copy a site, running or not, into one archive"},
    {"restore", cli_restore, "make a site from such an archive"},
    {"connect", cli_connect, "be a terminal of a service"},
    {"send", cli_send, "put a file in a user's card reader"},
    {"receive", cli_receive, "fetch a user's printed and punched files"},
    {"handout", cli_handout, "give files to a whole class"},
    {"assign", cli_assign, "set an assignment, its deadline and its public cases"},
    {"submit", cli_submit, "hand in work, and get a receipt"},
    {"collect", cli_collect, "list who has handed in, and fetch their work"},
    {"mark", cli_mark, "run every program on every case"},
    {"run", cli_run, "run one machine, or one program, on this terminal"},
    {"dap", cli_dap, "be an editor's debugger"},
    {"asm", cli_asm, "assemble a program"},
    {"disk", cli_disk, "create, describe or flatten a disk volume"},
};

static void print_help(FILE *out)
{
    fputs("Usage: espion COMMAND [OPTION]...\n"
          "Virtual IBM System/360s for many users, each with a second machine to debug it.\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-9s %s\n", commands[i].name, commands[i].summary);
    fputs("\n'espion COMMAND --help' tells more; 'espion --version' gives the version.\n", out);
}

int main(int argc, char **argv)
{
    capacity_count_libraries();
    /* A file that grows past its limit is a failed write like any other. */
    signal(SIGXFSZ, SIG_IGN);
    if (argc < 2) {
        print_help(stderr);
        return EXIT_WRONG_CALL;
    }
    const char *name = argv[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(name, "--version") == 0) {
        puts(PACKAGE_TARNAME " " PACKAGE_VERSION);
        return EXIT_SUCCESS;
    }
    const char *native = getenv("ESPION_NATIVE");
    if (native && *native && !native_use_named(native, &(enum native_use){0})) {
        fputs("espion: ESPION_NATIVE must be auto, always or never\n", stderr);
        return EXIT_WRONG_CALL;
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(name, commands[i].name) == 0)
            return commands[i].run(argc - 1, argv + 1);
    fprintf(stderr, "espion: unknown command %s; 'espion --help' lists them\n", name);
    return EXIT_WRONG_CALL;
}
