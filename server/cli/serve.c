/* espion serve: a site, its control program and its front door, on one event loop. */
#include <errno.h>
#include <event2/event.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/phrase.h"
#include "server/cli/commands.h"
#include "server/cli/service.h"
#include "server/cli/tables.h"
#include "server/cli/usage.h"
#include "server/cp/cp.h"
#include "server/host/capacity.h"
#include "server/host/systemd.h"
#include "server/net/check.h"
#include "server/net/control.h"
#include "server/site/access.h"
#include "server/site/folder.h"
#include "server/site/owner.h"
#include "server/site/site.h"

static const char help[] =
    "Usage: espion serve [--site DIR] [--listen ADDR:PORT] [--tls-listen ADDR:PORT]\n"
    "                    [--web-listen ADDR:PORT]\n"
    "Run the time-sharing service. Whatever the site lacks is created.\n\n"
    "  --site DIR              the site; else $ESPION_SITE, else ~/.local/share/espion\n"
    "  --listen ADDR:PORT      for telnet and tn3270; 127.0.0.1:6767 unless the settings differ\n"
    "  --tls-listen ADDR:PORT  the same over TLS\n"
    "  --web-listen ADDR:PORT  for browsers; 127.0.0.1:6780 unless the settings differ, or\n"
    "                          one of the two above is given. Beyond loopback, with TLS\n\n"
    "Port 0 picks a free one. SIGTERM or Ctrl-C saves every machine and stops. SIGHUP does as\n"
    "`espion reload` does.\n";

/*
 * These are blocked from the start to the end, and the loop reads them from a descriptor. So one
 * that comes early waits for the loop, and one that comes late finds nothing to interrupt.
 */
static sigset_t own_signals(void)
{
    static const int numbers[] = {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2};
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaddset(&signals, numbers[i]);
    return signals;
}

static void shut_down(struct cp *cp)
{
    if (cp->shutting_down && cp->user_count > 0)
        fprintf(stderr, "espion: stopping; machines still to be saved: %zu\n", cp->user_count);
    systemd_notify("STOPPING=1");
    cp_shut_down(cp);
}

static void on_signal(evutil_socket_t descriptor, short what, void *context)
{
    (void)what;
    struct service *service = context;
    struct signalfd_siginfo signal;
    if (read(descriptor, &signal, sizeof signal) != sizeof signal)
        return;
    if (signal.ssi_signo == SIGHUP)
        service_reload(service, "SIGHUP");
    else if (signal.ssi_signo == SIGTERM || signal.ssi_signo == SIGINT)
        shut_down(service->cp);
    else
        cp_log(service->cp, "SIGUSR1 AND SIGUSR2 DO NOTHING; SIGHUP REOPENS THE LOGS");
}

static void net_stopped(void *base)
{
    event_base_loopexit(base, NULL);
}

static void cp_stopped(void *context)
{
    struct service *service = context;
    systemd_notify("STOPPING=1");
    net_stop(service->net, net_stopped, service->setup.base);
}

/* The host of ADDR:PORT as a client on this machine would name it, with any brackets. */
static struct phrase host_to_call(const char *address)
{
    int length = (int)(strrchr(address, ':') - address);
    bool anywhere = strspn(address, "[0.:]") >= (size_t)length;
    return anywhere ? phrase_of("localhost") : phrase_of("%.*s", length, address);
}

static void announce(const struct service *service)
{
    net_announce(service->net, stdout);
    const char *address = net_address(service->net);
    if (address) {
        struct phrase host = host_to_call(address);
        const char *bare = host.text + (host.text[0] == '[');
        printf("Next, in another terminal:  telnet %.*s %s\n", (int)strcspn(bare, "]"), bare,
               strrchr(address, ':') + 1);
    }
    bool tls;
    const char *page = net_web_address(service->net, &tls);
    if (page)
        printf("%-27s %s://%s%s/\n",
               address ? "Or open, in a browser:" : "Next, open in a browser:",
               tls ? "https" : "http", host_to_call(page).text, strrchr(page, ':'));
    fflush(stdout);
}

static void on_reload_request(void *service)
{
    service_reload(service, "REQUEST");
}

/* Some file systems can hold no socket, and the users can be served without one. */
static void start_control(struct service *service)
{
    struct control_setup setup = {.cp = service->cp,
                                  .net = service->net,
                                  .site = service->setup.site,
                                  .reload = on_reload_request,
                                  .context = service};
    struct error error;
    service->control = control_start(&setup, &error);
    if (!service->control)
        printf("warning: %s; status, reload, backup and deluser cannot reach this service\n",
               error.message);
}

static bool run_loop(struct service *service, struct error *error)
{
    sigset_t signals = own_signals();
    int descriptor = signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
    if (descriptor < 0)
        return error_set(error, "cannot watch for signals: %s", strerror(errno));
    struct event *watch = memory_checked(
        event_new(service->setup.base, descriptor, EV_READ | EV_PERSIST, on_signal, service));
    event_add(watch, NULL);
    start_control(service);
    announce(service);
    systemd_notify("READY=1");
    event_base_dispatch(service->setup.base);
    control_stop(service->control);
    event_free(watch);
    close(descriptor);
    return !service->cp->failed ||
           error_set(error, "a machine could not be saved; see logs/operator.log");
}

static bool serve_site(struct service *service, struct error *error)
{
    struct cp_host host = {.context = service, .stopped = cp_stopped};
    service->cp = cp_create(service->setup.base, &all_tables, service->site, &host, false, error);
    if (!service->cp)
        return false;
    service->setup.cp = service->cp;
    service->setup.settings = site_settings(service->site);
    service->net = net_start(&service->setup, error);
    bool served = service->net && run_loop(service, error);
    net_free(service->net);
    service->net = NULL;
    cp_destroy(service->cp);
    control_free(service->control);
    return served;
}

static bool needs_root(const char *folder)
{
    struct check_report report = {0};
    struct settings settings = settings_default();
    struct error error;
    char *path = path_format("%s/espion.conf", folder);
    bool needed = site_check_access(folder, &report) > 0 ||
                  (settings_load(&settings, path, &error) &&
                   !net_check_certificate(folder, &settings, &error));
    memory_free(path);
    buffer_free(&report.findings);
    return needed;
}

/* Root serves another's site as that account, unless the site has files that only root can use. */
static bool choose_account(const char *folder, struct error *error)
{
    if (!owner_assume(folder, error))
        return false;
    if (!owner_is_assumed() || !needs_root(folder))
        return owner_remain(error);
    puts("warning: serving as root, since the site's owner cannot use all of its files; "
         "\"espion check\" names them");
    return owner_return_to_root(error);
}

static int serve(struct service *service)
{
    sigset_t signals = own_signals();
    sigprocmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    struct error error;
    if (!choose_account(service->setup.site, &error))
        return cli_failure(&error);
    struct buffer report = {0};
    service->site = site_open(all_architectures, service->setup.site, &report, &error);
    fputs(buffer_text(&report), stdout);
    fflush(stdout);
    buffer_free(&report);
    if (!service->site)
        return cli_failure(&error);
    service->at_start = *site_settings(service->site);
    service->setup.base = loop_create(false, &error);
    bool served = service->setup.base && serve_site(service, &error);
    if (service->setup.base)
        event_base_free(service->setup.base);
    site_close(service->site);
    return served ? EXIT_SUCCESS : cli_failure(&error);
}

int cli_serve(int argc, char **argv)
{
    static const struct option options[] = {
        {"site", required_argument, NULL, 's'},
        {"listen", required_argument, NULL, 'l'},
        {"tls-listen", required_argument, NULL, 't'},
        {"web-listen", required_argument, NULL, 'w'},
        COMMON_OPTIONS,
    };
    struct service service = {0};
    capacity_tune_heap();
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 's')
            service.setup.site = optarg;
        else if (option == 'l')
            service.setup.listen = optarg;
        else if (option == 't')
            service.setup.tls_listen = optarg;
        else if (option == 'w')
            service.setup.web_listen = optarg;
        else
            return cli_common_option(option, argv, help);
    }
    if (optind < argc)
        return cli_wrong_call(argv[0], "unexpected argument %s", argv[optind]);
    char *usual = site_default_folder();
    if (!service.setup.site)
        service.setup.site = usual;
    int status = serve(&service);
    memory_free(usual);
    return status;
}
