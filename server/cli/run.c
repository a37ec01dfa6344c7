/* espion run: one machine, with the same CP and SPY, on the caller's own terminal. */
#include <event2/event.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cli/asm.h"
#include "server/cli/commands.h"
#include "server/cli/dap_port.h"
#include "server/cli/run_machine.h"
#include "server/cli/run_program.h"
#include "server/cli/stdio_port.h"
#include "server/cli/tables.h"
#include "server/cli/toolchains.h"
#include "server/cli/usage.h"
#include "server/cp/dispatcher.h"
#include "server/cp/terminal/dialogue.h"
#include "server/runner/program.h"
#include "server/spy/gdb/gdb.h"
#include "server/spy/spy.h"

enum {
    USUAL_STORAGE = 1 << 20,
    LEAST_STORAGE = 8 * 1024,
    GDB_USUAL_PORT = 1234,
};

static const char help[] =
    "Usage: espion run [OPTION]... [PROGRAM]...\n"
    "Run one machine on this terminal, with no server, site or login.\n\n"
    "  --model NAME         the processor: 360, 67, 370, 370x, debraine, dps6 or level6 (360)\n"
    "  --cpu-model HHHH, --cpu-serial HHHHHH, --cpu-version HH\n"
    "                       what STIDP tells the guest (0158, 000001, FF)\n"
    "  --keep-storage       an IPL does not clear storage\n"
    "  --cp-word WORD       what starts a line for CP, if the guest needs #cp itself\n"
    "  --storage SIZE       from 8K to 16M (1M)\n"
    "  --device CCU:TYPE[:FILE[:OPTION...]]\n"
    "                       types 1052 3215 2540R 2540P 1403 2400 3420 3270 2703 CTCA, and disks\n"
    "                       such as 2314 3330 3350 3380 3390 3370; options ebcdic text ro\n"
    "                       overlay scratch sf=SHADOWS trunc autopad intrq crlf noclear\n"
    "                       sockdev. Repeat a reader's for more decks.\n"
    "                       The console is at 009 if none is named\n"
    "  --hercules CONFIG    take the machine from that Hercules file; other options win\n"
    "  --listen ADDR:PORT   give each TN3270 or telnet client a free display, console or line\n"
    "  --ipl CCU|NAME       load from that device, or that named system\n"
    "  --spy                start in SPY, before the first instruction\n"
    "  --gdb ADDR:PORT      wait there for gdb, before the first instruction\n"
    "  --code-page N        037, 297, 500 or 1047 (037)\n"
    "  --year-offset N      move the machine's calendar by N years, such as -28\n"
    "  --native auto|always|never  when to translate the guest's code into the host's (auto)\n"
    "  --clock real|counted with 'counted', an instruction takes a microsecond: runs repeat "
    "exactly\n\n"
    "A PROGRAM is an assembler source, with or without JCL, or an object deck; several are\n"
    "linked. It runs on model 370x with 4M, and is called with standard linkage. With\n"
    "--model debraine each is a file, and ASA runs the first as a task.\n"
    "  --data FILE            the cards for XREAD; otherwise the job's, or standard input\n"
    "  --dd NAME=FILE         the file that a DCB, XGET or XPUT reads or writes by that DD name.\n"
    "                         FILE may be DUMMY. Repeat a name to read several files as one\n"
    "  --dialect NAME         run it as assist, z390 or zos would; usually the program's own\n"
    "                         job or statements choose\n"
    "  --max-instructions N   stop a runaway after N instructions (1000000000)\n"
    "  --max-lines N          or after N lines of output (100000)\n"
    "  --no-spy               exit after the report of a fault, instead of entering SPY\n"
    "  --no-carriage-control  XPRNT prints its first character like the rest\n"
    "  --parm TEXT            a parameter, to which register 1 leads as under OS (ASA: pair 13)\n"
    "  --listing FILE, --macros FOLDER, --sysparm TEXT   as for espion asm\n\n"
    "Ctrl-C is ATTN. A piped line is taken when one is called for. When input ends, the machine\n"
    "runs on until then. Exit status: 0, or 1 for a failure, or 2 for a wrong call.\n";

struct run {
    struct settings settings;
    struct directory_entry entry;
    const char **devices;
    size_t device_count;
    const char *hercules;
    struct run_machine machine;
    bool spy;
    int editor; /* the socket of `espion dap`, in place of the terminal; or below zero */
    bool has_gdb;
    struct address gdb;
    bool has_model;
    bool has_code_page;
    bool has_year_offset;

    char *const *paths;
    size_t path_count;
    struct program_options options;
    const char *program_option;                                /* the name of one that was given */
    const char *launcher_flags[OPTION_PARM - OPTION_DATA + 1]; /* the names of those given */
    const struct launcher *launcher;
    struct program *program;
};

static bool take_storage(const char *text, uint32_t *storage)
{
    uint64_t size;
    if (!word_size(text, MACHINE_MOST_STORAGE, &size) || size < LEAST_STORAGE)
        return false;
    *storage = (uint32_t)(size + MACHINE_PAGE_SIZE - 1) / MACHINE_PAGE_SIZE * MACHINE_PAGE_SIZE;
    return true;
}

static bool take_identity(struct run *run, enum identity_part part, const char *flag,
                          struct error *error)
{
    return identity_choose(&run->entry.identity, part, optarg) ||
           error_set(error, "%s takes up to %u hexadecimal digits, not %s", flag,
                     identity_digits(part), optarg);
}

static bool take_option(struct run *run, int option, struct error *error)
{
    switch (option) {
    case 'M':
        return take_identity(run, IDENTITY_MODEL, "--cpu-model", error);
    case 'N':
        return take_identity(run, IDENTITY_SERIAL, "--cpu-serial", error);
    case 'R':
        return take_identity(run, IDENTITY_VERSION, "--cpu-version", error);
    case 'K':
        run->entry.options |= OPTION_NOCLEAR;
        return true;
    case 'W':
        return cp_word_choose(&run->entry.cp_word, optarg) ||
               error_set(error, "--cp-word takes %s", CP_WORD_RULE);
    case 'm':
        run->has_model = true;
        return asm_take_model(&run->entry.model, optarg, error);
    case 's':
        return take_storage(optarg, &run->entry.storage) ||
               error_set(error, "--storage %s is no size from 8K to 16M", optarg);
    case 'i':
        return name_take(optarg, run->entry.ipl) ||
               error_set(error, "--ipl %s is neither a device address nor a name", optarg);
    case 'd':
        run->devices[run->device_count++] = optarg;
        return true;
    case 'H':
        run->hercules = optarg;
        return true;
    case 'L':
        memory_free(run->machine.listen);
        run->machine.listen = memory_string(optarg);
        run->machine.must_listen = true;
        return address_parse(optarg, ADDRESS_USUAL_PORT, &(struct address){0}, error);
    case 'S':
        run->spy = true;
        return true;
    case 'g':
        run->has_gdb = true;
        return address_parse(optarg, GDB_USUAL_PORT, &run->gdb, error);
    case 'p':
        run->has_code_page = true;
        return settings_set(&run->settings, "code_page", optarg, error);
    case 'y':
        run->has_year_offset = true;
        return settings_set(&run->settings, "year_offset", optarg, error);
    case 'T':
        return settings_set(&run->settings, "native", optarg, error);
    case 'c':
        return settings_set(&run->settings, "clock", optarg, error);
    default:
        return run_take_program_option(&run->options, option, optarg, error);
    }
}

/* What the flags have said holds over it. */
static bool apply_configuration(struct run *run, struct hercules_configuration *configuration,
                                struct error *error)
{
    struct directory_entry *entry = &run->entry;
    (void)fputs(buffer_text(&configuration->notes), stderr);
    entry->model = run->has_model ? entry->model : configuration->model;
    entry->storage = entry->storage ? entry->storage : configuration->storage;
    entry->options |= OPTION_NOCLEAR;
    identity_complete(&entry->identity, &configuration->identity);
    if (!*entry->ipl)
        memcpy(entry->ipl, configuration->ipl, sizeof entry->ipl);
    if (!run->has_code_page && configuration->code_page)
        run->settings.code_page = configuration->code_page;
    run_machine_take_configuration(&run->machine, configuration);
    return run->has_year_offset ||
           settings_set(&run->settings, "year_offset",
                        phrase_of("%d", configuration->year_offset).text, error);
}

static int take_configuration(struct run *run)
{
    struct hercules_configuration configuration;
    struct error error;
    bool taken = hercules_read(&configuration, run->hercules, &hercules_real_host, &error) &&
                 apply_configuration(run, &configuration, &error);
    hercules_free(&configuration);
    return taken ? CARRY_ON : cli_failure(&error);
}

static int take_devices(struct run *run)
{
    struct error error;
    for (size_t i = 0; i < run->device_count; i++)
        if (!run_machine_take_flag(&run->machine, run->entry.model->architecture, run->devices[i],
                                   &error))
            return cli_wrong_call("run", "%s", error.message);
    return CARRY_ON;
}

static bool is_listed(const char *const *list, const char *name)
{
    while (*list && strcmp(*list, name) != 0)
        list++;
    return *list != NULL;
}

static int choose_launcher(struct run *run)
{
    struct error error;
    if (!run->has_model)
        run->entry.model = model_named(all_architectures, PROGRAM_MODEL);
    const struct model *model = run->entry.model;
    if (!build_choose_model(&run->options.build, all_toolchains, model, &error))
        return cli_wrong_call("run", "%s", error.message);
    run->launcher = launcher_for(model->architecture);
    for (size_t i = 0; i < COUNT_OF(run->launcher_flags); i++) {
        const char *flag = run->launcher_flags[i];
        if (flag && !is_listed(run->launcher->flags, flag))
            return cli_wrong_call("run", "model %s has no use for --%s; leave it out", model->name,
                                  flag);
    }
    if (!run->entry.storage)
        run->entry.storage = run->launcher->usual_storage;
    return CARRY_ON;
}

static int take_programs(struct run *run, char *const *paths, size_t count)
{
    run->paths = paths;
    run->path_count = count;
    if (count && *run->entry.ipl)
        return cli_wrong_call("run", "give --ipl or a program such as %s, not both", paths[0]);
    if (count && run->hercules)
        return cli_wrong_call("run", "give --hercules or a program such as %s, not both", paths[0]);
    if (!count && run->program_option)
        return cli_wrong_call("run", "--%s needs a program to run", run->program_option);
    if (run->spy && run->options.no_spy)
        return cli_wrong_call("run", "give --spy or --no-spy, not both");
    if (count)
        return choose_launcher(run);
    if (!run->entry.storage && !run->hercules)
        run->entry.storage = USUAL_STORAGE;
    return run->hercules ? take_configuration(run) : CARRY_ON;
}

static int take_options(struct run *run, int argc, char **argv)
{
    static const struct option options[] = {
        {"model", required_argument, NULL, 'm'},
        {"storage", required_argument, NULL, 's'},
        {"cpu-model", required_argument, NULL, 'M'},
        {"cpu-serial", required_argument, NULL, 'N'},
        {"cpu-version", required_argument, NULL, 'R'},
        {"keep-storage", no_argument, NULL, 'K'},
        {"cp-word", required_argument, NULL, 'W'},
        {"device", required_argument, NULL, 'd'},
        {"hercules", required_argument, NULL, 'H'},
        {"listen", required_argument, NULL, 'L'},
        {"ipl", required_argument, NULL, 'i'},
        {"spy", no_argument, NULL, 'S'},
        {"gdb", required_argument, NULL, 'g'},
        {"code-page", required_argument, NULL, 'p'},
        {"year-offset", required_argument, NULL, 'y'},
        {"native", required_argument, NULL, 'T'},
        {"clock", required_argument, NULL, 'c'},
        {"data", required_argument, NULL, OPTION_DATA},
        {"dd", required_argument, NULL, OPTION_DD},
        {"dialect", required_argument, NULL, OPTION_DIALECT},
        {"max-instructions", required_argument, NULL, OPTION_INSTRUCTIONS},
        {"max-lines", required_argument, NULL, OPTION_LINES},
        {"no-spy", no_argument, NULL, OPTION_NO_SPY},
        {"no-carriage-control", no_argument, NULL, OPTION_PLAIN},
        {"parm", required_argument, NULL, OPTION_PARM},
        {"listing", required_argument, NULL, ASM_OPTION_LISTING},
        {"list", required_argument, NULL, ASM_OPTION_LISTING},
        {"lis", required_argument, NULL, ASM_OPTION_LISTING},
        {"li", required_argument, NULL, ASM_OPTION_LISTING},
        {"l", required_argument, NULL, ASM_OPTION_LISTING},
        {"macros", required_argument, NULL, ASM_OPTION_MACROS},
        {"sysparm", required_argument, NULL, ASM_OPTION_SYSPARM},
        COMMON_OPTIONS,
    };
    struct error error;
    for (int option, row = 0; (option = getopt_long(argc, argv, ":h", options, &row)) != -1;) {
        if (option >= OPTION_DATA)
            run->launcher_flags[option - OPTION_DATA] = options[row].name;
        if (option >= ASM_OPTION_MACROS)
            run->program_option = options[row].name;
        else if (strchr(":?hV", option))
            return cli_common_option(option, argv, help);
        if (!take_option(run, option, &error))
            return cli_wrong_call(argv[0], "%s", error.message);
    }
    return take_programs(run, argv + optind, (size_t)(argc - optind));
}

/* When gdb has left, the machine runs on, unless SPY was asked for too. */
static bool couple(const struct run *run, struct user *user, const char *source,
                   struct error *error)
{
    struct buffer requests = {0};
    if (source)
        buffer_printf(&requests, "IPLSPY %s\n", source);
    if (run->has_gdb)
        buffer_add_text(&requests, run->spy ? "GDB\n" : "GDB\nLOGSPY\n");
    const char *text = requests.length > 0 ? buffer_text(&requests) : NULL;
    bool coupled =
        run->program ? run->launcher->enter_spy(user, text, error) : spy_couple(user, text, error);
    buffer_free(&requests);
    return coupled && (!run->has_gdb || gdb_listen(user->top->coupling, &run->gdb, error));
}

/* A system that finds its console not ready gives up at once. */
static void await_terminal(struct user *user)
{
    user_printf(user, "THE IPL WAITS FOR THE FIRST 3270 TO CONNECT; BEGIN STARTS IT WITHOUT\n");
    user->terminal.awaits_caller = true;
    user_sleep(user);
}

static int start(const struct run *run, struct user *user)
{
    const char *source = run->entry.ipl;
    struct error error;
    bool coupled = run->spy || run->has_gdb;
    uint16_t device;
    if (run->program) {
        if (!run->launcher->load(run->program, user, &error))
            return cli_failure(&error);
    } else if (device_address_read(machine_architecture(user->base->machine), source, &device)) {
        if (!machine_device(user->base->machine, device))
            return cli_wrong_call("run", "--ipl %s names no device: add a --device there", source);
        if (!coupled)
            vm_load_from(user->base, device);
    } else if (*source && vm_load_system(user->base, source, &error) != VM_LOADED) {
        return cli_failure(&error);
    }
    if (coupled && !couple(run, user, *source && !run->program ? source : NULL, &error))
        return cli_failure(&error);
    if (*source && !coupled && run_machine_needs_terminal(&run->machine))
        await_terminal(user);
    else if (*source || run->program)
        user_resume(user);
    else if (run->hercules && !coupled)
        user_printf(user, "NOTHING IS LOADED YET: TYPE IPL AND A DEVICE'S ADDRESS\n");
    return CARRY_ON;
}

static void terminated(evutil_socket_t unused, short what, void *cp)
{
    (void)unused;
    (void)what;
    cp_shut_down(cp);
}

static enum stdio_ending ending_for(const struct run *run)
{
    const struct run_machine *machine = &run->machine;
    if (run_machine_has_other_users(machine))
        return STDIO_ENDS_WHEN_STOPPED;
    if (launcher_for(run->entry.model->architecture)->outlasts_input)
        return STDIO_ENDS_AFTER_TIMERS;
    return machine->net_count ? STDIO_ENDS_AFTER_A_SCRIPT : STDIO_ENDS_AT_ONCE;
}

static struct port *open_port(struct run *run, struct user *user)
{
    struct cp *cp = user->cp;
    struct port *port = run->editor < 0 ? stdio_port_create(cp->base)
                                        : dap_port_create(cp->base, run->editor, run->program);
    struct dialogue *dialogue = dialogue_attach(cp, port);
    if (run->editor < 0) {
        stdio_port_connect(port, dialogue);
        stdio_port_serve(port, run->program);
    } else {
        dap_port_connect(port, dialogue);
    }
    user_connect(user, dialogue);
    return port;
}

static int run_user(struct run *run, struct cp *cp)
{
    struct user *user = user_create(cp, NULL, &run->entry);
    user->options.editing = (struct editing)USUAL_EDITING;
    user->options.guest_editing = false;
    user_give_machine(user);
    struct port *port = open_port(run, user);

    struct error error;
    int status =
        run_machine_start(&run->machine, user, &error) ? start(run, user) : cli_failure(&error);
    if (run->editor < 0)
        stdio_port_end(port, ending_for(run));
    if (status != CARRY_ON)
        user_dismiss(user, USER_LOGS_OUT);
    struct event *termination = memory_checked(evsignal_new(cp->base, SIGTERM, terminated, cp));
    evsignal_add(termination, NULL);
    event_base_dispatch(cp->base);
    event_free(termination);
    (run->editor < 0 ? stdio_port_destroy : dap_port_destroy)(port);
    run_machine_stop(&run->machine, cp);
    if (status != CARRY_ON)
        return status;
    return cp->failed || program_failed(run->program) ? EXIT_FAILURE : EXIT_SUCCESS;
}

static void stopped(void *base)
{
    event_base_loopbreak(base);
}

static int run_alone(struct run *run)
{
    signal(SIGPIPE, SIG_IGN);
    struct error error;
    struct site *site = site_open_bare(all_architectures, &run->settings, &error);
    struct event_base *base = site ? loop_create(true, &error) : NULL;
    struct cp_host host = {.context = base, .stopped = stopped};
    struct cp *cp = base ? cp_create(base, &all_tables, site, &host, true, &error) : NULL;
    int status = cp ? run_user(run, cp) : cli_failure(&error);
    if (cp)
        cp_destroy(cp);
    if (base)
        event_base_free(base);
    if (site)
        site_close(site);
    return status;
}

static int prepare_program(struct run *run)
{
    struct codepage codepage;
    struct error error;
    if (codepage_load(&codepage, run->settings.code_page, &error))
        run->program = program_create(run->launcher, &run->options, run->paths, run->path_count,
                                      run->entry.storage, &codepage, &error);
    return run->program ? CARRY_ON : cli_failure(&error);
}

int cli_run_for_editor(int argc, char **argv, int socket)
{
    struct run run = {
        .editor = socket,
        .spy = socket >= 0,
        .settings = settings_default(),
        .entry = {.name = "USER",
                  .most_storage = MACHINE_MOST_STORAGE,
                  .classes = CLASS_BIT('G'),
                  .model = model_at(all_architectures, 0),
                  .priority = TASK_USUAL_PRIORITY},
        .options = program_options_default(),
        .devices = memory_new((size_t)argc, sizeof *run.devices),
    };
    int status = take_options(&run, argc, argv);
    if (status == CARRY_ON)
        status = take_devices(&run);
    if (status == CARRY_ON && run.path_count)
        status = prepare_program(&run);
    if (status == CARRY_ON)
        status = run_alone(&run);
    program_destroy(run.program);
    run_machine_free(&run.machine);
    memory_free(run.devices);
    return status;
}

int cli_run(int argc, char **argv)
{
    return cli_run_for_editor(argc, argv, -1);
}
