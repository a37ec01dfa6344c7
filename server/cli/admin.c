/* espion init, check, adduser and passwd: a site's upkeep. Each may run beside the service. */
#include <getopt.h>
#include <openssl/ui.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "server/cli/asm.h"
#include "server/cli/commands.h"
#include "server/cli/roster.h"
#include "server/cli/tables.h"
#include "server/cli/usage.h"
#include "server/hercules/entry.h"
#include "server/net/check.h"
#include "server/site/access.h"
#include "server/site/creation.h"
#include "server/site/folder.h"
#include "server/site/owner.h"
#include "server/site/passwords.h"
#include "server/site/site.h"

#define PASSWORD_HELP                                                                              \
    "  --random        choose a password, and print it\n"                                          \
    "\nThe password comes from $ESPION_PASSWORD, a prompt, or the first line of a pipe.\n"

/* What the marker has, so that a program behaves alike for the student and for the teacher. */
#define STUDENT_MODEL "370x"
#define STUDENT_STORAGE "4M"

struct request {
    const char *command;
    char *site;
    struct new_user user;
    bool random;
    const char *hercules;
    const char *course;
    const char *teacher;
    struct roster_call roster;
    char password[PASSWORD_CAPACITY + 1]; /* so that one too long shows as such */
};

struct subcommand {
    const char *help;
    const char *options; /* the letters of those that it takes, besides --site */
    bool names_user;
    int (*run)(struct request *request);
};

static void take_option(struct request *request, int option)
{
    const struct {
        char option;
        const char **value;
    } texts[] = {
        {'c', &request->user.classes},    {'m', &request->user.storage},
        {'M', &request->user.model},      {'u', &request->user.name},
        {'H', &request->hercules},        {'f', &request->roster.path},
        {'e', &request->roster.encoding}, {'x', &request->roster.csv},
        {'C', &request->course},          {'t', &request->teacher},
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (texts[i].option == option)
            *texts[i].value = optarg;
    request->random |= option == 'r';
    request->roster.dry_run |= option == 'n';
    if (option == 's') {
        memory_free(request->site);
        request->site = memory_string(optarg);
    }
}

static int parse(int argc, char **argv, const struct subcommand *command, struct request *request)
{
    static const struct option options[] = {
        {"site", required_argument, NULL, 's'},
        {"class", required_argument, NULL, 'c'},
        {"storage", required_argument, NULL, 'm'},
        {"random", no_argument, NULL, 'r'},
        {"hercules", required_argument, NULL, 'H'},
        {"user", required_argument, NULL, 'u'},
        {"c", required_argument, NULL, 'c'},
        {"model", required_argument, NULL, 'M'},
        {"from", required_argument, NULL, 'f'},
        {"encoding", required_argument, NULL, 'e'},
        {"csv", required_argument, NULL, 'x'},
        {"course", required_argument, NULL, 'C'},
        {"teacher", required_argument, NULL, 't'},
        {"dry-run", no_argument, NULL, 'n'},
        COMMON_OPTIONS,
    };
    for (int option, row = 0; (option = getopt_long(argc, argv, ":h", options, &row)) != -1;) {
        if (strchr(":?hV", option))
            return cli_common_option(option, argv, command->help);
        if (option != 's' && !strchr(command->options, option))
            return cli_wrong_call(argv[0], "it has no option --%s", options[row].name);
        take_option(request, option);
    }
    bool names_user = command->names_user && !request->roster.path && !request->teacher;
    if (names_user && optind == argc)
        return cli_wrong_call(argv[0], "the user's name is missing");
    if (optind + names_user < argc)
        return cli_wrong_call(argv[0], "there are too many operands");
    if (names_user)
        request->user.name = argv[optind];
    return CARRY_ON;
}

static int run(int argc, char **argv, const struct subcommand *command)
{
    struct request request = {
        .command = argv[0],
        .site = site_default_folder(),
        .user = {.classes = "G"},
    };
    int status = parse(argc, argv, command, &request);
    struct error error;
    if (status == CARRY_ON && (!owner_assume(request.site, &error) || !owner_remain(&error)))
        status = cli_failure(&error);
    if (status == CARRY_ON)
        status = command->run(&request);
    explicit_bzero(request.password, sizeof request.password);
    memory_free(request.site);
    return status;
}

static int init(struct request *request)
{
    struct buffer report = {0};
    struct error error;
    bool done = site_complete(all_architectures, request->site, &report, &error);
    (void)fputs(buffer_text(&report), stdout);
    if (done && report.length == 0)
        printf("The site in %s is complete; its users and passwords were kept.\n", request->site);
    if (done)
        printf("Next: espion serve --site %s\n", request->site);
    buffer_free(&report);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}

static bool add_configured_user(struct request *request, const char *name,
                                const struct hercules_configuration *configuration,
                                struct error *error)
{
    const char *given = getenv("ESPION_PASSWORD");
    bool random = !given || !*given;
    struct hercules_user user = {name, random ? request->password : given, cli_progress};
    struct buffer report = {0};
    bool added = site_complete(all_architectures, request->site, &report, error);
    (void)fputs(buffer_text(&report), stdout);
    buffer_truncate(&report, 0);
    added =
        added && (!random || password_random(request->password, error)) &&
        hercules_add_user(all_architectures, request->site, configuration, &user, &report, error);
    if (added)
        printf("%sAdded %s%s%s\nNext: espion serve --site %s\n", buffer_text(&report), name,
               random ? ", with the password " : ".", request->password, request->site);
    buffer_free(&report);
    return added;
}

static int init_from_hercules(struct request *request)
{
    char name[NAME_CAPACITY] = "";
    if (!request->user.name)
        hercules_name_from_path(request->hercules, name);
    if (request->user.name ? !name_take(request->user.name, name) : !*name)
        return cli_wrong_call(request->command,
                              "give --user a name of 1 to 8 letters, digits or $#@_-+");
    struct hercules_configuration configuration;
    struct error error;
    bool done = hercules_read(&configuration, request->hercules, &hercules_real_host, &error);
    if (done)
        (void)fputs(buffer_text(&configuration.notes), stderr);
    done = done && add_configured_user(request, name, &configuration, &error);
    hercules_free(&configuration);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}

static int init_either(struct request *request)
{
    if (request->user.name && !request->hercules)
        return cli_wrong_call(request->command, "--user goes with --hercules; else use adduser");
    return request->hercules ? init_from_hercules(request) : init(request);
}

int cli_init(int argc, char **argv)
{
    static const char help[] =
        "Usage: espion init [--site DIR] [--hercules CONFIG [--user NAME]]\n"
        "Creates whatever a site lacks. A new one gets the users OPERATOR, "
        "SPY and DEMO.\n\n" SITE_HELP
        "  --hercules CONFIG  also add a user with that Hercules file's machine, and copies of\n"
        "                  its disks and tapes. The password is $ESPION_PASSWORD, or is printed\n"
        "  --user NAME     that user's name; by default the file's\n";
    return run(argc, argv, &(struct subcommand){help, "Hu", false, init_either});
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* Faulty settings have been reported already. */
static void check_front_door(const char *folder, struct check_report *report)
{
    struct settings settings = settings_default();
    char *path = path_format("%s/espion.conf", folder);
    if (settings_load(&settings, path, &(struct error){0}))
        net_check(folder, &settings, report);
    memory_free(path);
}

static int check(struct request *request)
{
    struct check_report report = {0};
    site_check(all_architectures, request->site, &report);
    (void)site_check_access(request->site, &report);
    check_front_door(request->site, &report);
    (void)fputs(buffer_text(&report.findings), stderr);
    buffer_free(&report.findings);
    if (report.errors > 0)
        return EXIT_FAILURE;
    printf("The site in %s can start: %zu user%s, %zu warning%s.\n", request->site, report.users,
           plural(report.users), report.warnings, plural(report.warnings));
    return EXIT_SUCCESS;
}

int cli_check(int argc, char **argv)
{
    static const char help[] =
        "Usage: espion check [--site DIR]\n"
        "Tests a site's settings, directory, volumes, permissions, addresses and certificate, and\n"
        "changes nothing. It warns of overlapping minidisks, missing volumes and clear passwords,\n"
        "and fails on whatever would keep the service from starting.\n\n" SITE_HELP;
    return run(argc, argv, &(struct subcommand){help, "", false, check});
}

/* Leaves it empty if a pipe or file has none. */
static bool read_password(struct request *request, struct error *error)
{
    char *password = request->password;
    const int capacity = sizeof request->password;
    const char *given = getenv("ESPION_PASSWORD");
    if (given && *given) {
        (void)snprintf(password, sizeof request->password, "%s", given);
    } else if (isatty(STDIN_FILENO)) {
        char again[sizeof request->password];
        bool read = UI_UTIL_read_pw(password, again, capacity - 1, "New password: ", true) == 0;
        explicit_bzero(again, sizeof again);
        return read || error_set(error, "the same password was not given twice; nothing changed");
    } else if (fgets(password, capacity, stdin)) {
        password[strcspn(password, "\r\n")] = '\0';
    }
    return true;
}

static bool choose_password(struct request *request, bool may_invent, struct error *error)
{
    if (!request->random && !read_password(request, error))
        return false;
    request->random |= may_invent && !request->password[0];
    if (request->random)
        return password_random(request->password, error);
    return request->password[0] ||
           error_set(error,
                     "no password was given; type one, set ESPION_PASSWORD, or use --random");
}

static int check_new_user(const struct request *request, char name[NAME_CAPACITY])
{
    const struct new_user *user = &request->user;
    const struct model *model;
    struct error error;
    uint64_t size;
    if (user->name && !name_take(user->name, name))
        return cli_wrong_call(request->command, "a name has 1 to 8 letters, digits or $#@_-+");
    if (user->model && !asm_take_model(&model, user->model, &error))
        return cli_wrong_call(request->command, "%s", error.message);
    if (user->model && model->architecture != all_architectures[0])
        return cli_wrong_call(request->command,
                              "LAB does not run on model %s; copy an entry for it from the site's "
                              "first directory",
                              model->name);
    if (!*user->classes ||
        user->classes[strspn(user->classes,
                             "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz")])
        return cli_wrong_call(request->command, "--class takes letters, such as G or AB");
    if (!word_size(user->storage, MACHINE_MOST_STORAGE, &size) || size < ENTRY_LEAST_STORAGE)
        return cli_wrong_call(request->command, "--storage takes a size from 8K to 16M");
    return CARRY_ON;
}

static int enrol(struct request *request)
{
    struct roster_call *call = &request->roster;
    request->user.model = request->user.model ?: STUDENT_MODEL;
    request->user.storage = request->user.storage ?: STUDENT_STORAGE;
    if ((request->course && !name_take(request->course, call->course)) ||
        (request->teacher && !name_take(request->teacher, call->teacher)))
        return cli_wrong_call(request->command,
                              "--course and --teacher take 1 to 8 letters, digits or $#@_-+");
    if (request->teacher && !request->course)
        return cli_wrong_call(request->command, "--teacher needs --course NAME");
    int status = check_new_user(request, call->student);
    return status == CARRY_ON ? roster_enrol(request->site, call, &request->user) : status;
}

static int add_user(struct request *request)
{
    const struct roster_call *call = &request->roster;
    if (call->encoding && !call->path)
        return cli_wrong_call(request->command, "--encoding goes with --from");
    if (call->path || request->course || request->teacher)
        return enrol(request);
    if (call->csv || call->dry_run)
        return cli_wrong_call(request->command, "--csv and --dry-run go with --from or --course");
    char name[NAME_CAPACITY];
    struct error error;
    request->user.storage = request->user.storage ?: "512K";
    int status = check_new_user(request, name);
    if (status != CARRY_ON)
        return status;
    if (!site_add_user(all_architectures, request->site, &request->user, &error) ||
        !choose_password(request, true, &error))
        return cli_failure(&error);
    request->user.password = request->password;
    if (!site_add_user(all_architectures, request->site, &request->user, &error))
        return cli_failure(&error);
    printf("Added %s%s%s\n", name, request->random ? ", with the password " : ".",
           request->random ? request->password : "");
    puts("A service that is running learns of it when an operator types RELOAD, or by "
         "\"espion reload\".");
    return EXIT_SUCCESS;
}

int cli_adduser(int argc, char **argv)
{
    static const char help[] =
        "Usage: espion adduser NAME [--site DIR] [--class LETTERS] [--storage SIZE] [--random]\n"
        "       espion adduser --from ROSTER [--course NAME [--teacher USER]] [--site DIR]\n"
        "Appends a user to the directory, with a machine that starts in LAB and a disk. With\n"
        "--from it adds every student of a CSV file who is new, or none, and prints their names\n"
        "and random passwords.\n\n" SITE_HELP
        "  --class LETTERS A for an operator, B for an administrator; by default G\n"
        "  --storage SIZE  by default 512K; with --from or --course, 4M\n"
        "  --model NAME    360, 67, 370 or 370x; by default 360; with --from or --course, 370x\n"
        "  --from ROSTER   a file with columns such as Name, Last name, Username, ID and Email\n"
        "  --encoding NAME the roster's, if it is neither Unicode nor Western European\n"
        "  --course NAME   put them in that course, which is made if need be. NAME may be a\n"
        "                  user already; a new one gets a random password\n"
        "  --teacher USER  likewise, for one who teaches it\n"
        "  --csv FILE      also write the table as CSV, for a mail merge\n"
        "  --dry-run       only print the table\n" PASSWORD_HELP;
    return run(argc, argv, &(struct subcommand){help, "cmMrfexCtn", true, add_user});
}

static int set_password(struct request *request)
{
    struct error error;
    if (!site_set_password(all_architectures, request->site, request->user.name, NULL, &error) ||
        !choose_password(request, false, &error) ||
        !site_set_password(all_architectures, request->site, request->user.name, request->password,
                           &error))
        return cli_failure(&error);
    printf("The password of %s is %s\n", request->user.name,
           request->random ? request->password : "changed.");
    return EXIT_SUCCESS;
}

int cli_passwd(int argc, char **argv)
{
    static const char help[] =
        "Usage: espion passwd NAME [--site DIR] [--random]\n"
        "Sets a user's password. A service that is running takes it at once.\n\n" SITE_HELP
            PASSWORD_HELP;
    return run(argc, argv, &(struct subcommand){help, "r", true, set_password});
}
