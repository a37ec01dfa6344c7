/* What SIGHUP and `espion reload` do. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cli/service.h"
#include "server/cp/cp.h"
#include "server/host/chores.h"
#include "server/host/log.h"
#include "server/host/systemd.h"
#include "server/net/control.h"
#include "server/site/site.h"

struct reloading {
    struct service *service;
    struct settings settings;
    struct buffer report;
    struct error error;
    bool read;
};

static void reopen_logs(struct cp *cp)
{
    struct log *const logs[] = {cp->log, cp->accounts};
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        struct error error;
        if (log_reopen(logs[i], &error))
            continue;
        cp_log(cp, "THE OLD LOG IS KEPT: %s", error.message);
        fprintf(stderr, "espion: the old log is kept: %s\n", error.message);
    }
}

/* The settings go first, so that a fault in them leaves the directory as it was too. */
static void read_again(void *context)
{
    struct reloading *reloading = context;
    struct site *site = reloading->service->site;
    char *path = site_path(site, "espion.conf");
    reloading->settings = settings_default();
    reloading->read = settings_load(&reloading->settings, path, &reloading->error) &&
                      site_reload(site, &reloading->report, &reloading->error);
    memory_free(path);
}

static bool is_given_by_flag(const struct service *service, const char *name)
{
    return (service->setup.listen && strcmp(name, "listen") == 0) ||
           (service->setup.tls_listen && strcmp(name, "tls_listen") == 0) ||
           ((service->setup.listen || service->setup.tls_listen || service->setup.web_listen) &&
            strcmp(name, "web_listen") == 0);
}

static void name_what_needs_a_restart(struct reloading *reloading)
{
    const struct service *service = reloading->service;
    struct buffer names = {0};
    const char *name;
    for (size_t i = 0; (name = settings_name_at(i)); i++)
        if (settings_differ_at(&service->at_start, &reloading->settings, i) && !net_reloads(name) &&
            !is_given_by_flag(service, name))
            buffer_printf(&names, "%s%s", names.length > 0 ? ", " : "", name);
    if (names.length > 0) {
        cp_log(service->cp, "A RESTART IS NEEDED FOR %s", buffer_text(&names));
        buffer_printf(&reloading->report, "warning: a restart is needed for %s\n",
                      buffer_text(&names));
    }
    buffer_free(&names);
}

static bool apply(struct reloading *reloading)
{
    struct service *service = reloading->service;
    if (!reloading->read || !net_reload(service->net, &reloading->settings, &reloading->error)) {
        cp_log(service->cp, "NOT RELOADED: %s", reloading->error.message);
        fprintf(stderr, "espion: not reloaded: %s\n", reloading->error.message);
        return false;
    }
    cp_log(service->cp, "RELOADED ON %s", service->reload_cause);
    name_what_needs_a_restart(reloading);
    buffer_add_text(&reloading->report, "reloaded\n");
    net_show_fingerprint(service->net, stdout);
    fputs(buffer_text(&reloading->report), stdout);
    fflush(stdout);
    return true;
}

static void start_reading(struct service *service);

static void apply_again(void *context)
{
    struct reloading *reloading = context;
    struct service *service = reloading->service;
    service->reloading = false;
    if (!service->net || service->cp->shutting_down) {
        control_reloaded(service->control, false, "the service is stopping");
    } else if (service->reload_again) { /* what was read may be out of date already */
        start_reading(service);
    } else {
        bool applied = apply(reloading);
        control_reloaded(service->control, applied,
                         applied ? buffer_text(&reloading->report) : reloading->error.message);
        systemd_notify("READY=1");
    }
    buffer_free(&reloading->report);
    memory_free(reloading);
}

static void start_reading(struct service *service)
{
    struct reloading *reloading = memory_new(1, sizeof *reloading);
    reloading->service = service;
    service->reloading = true;
    service->reload_again = false;
    chores_add(service->cp->chores, read_again, apply_again, reloading);
}

void service_reload(struct service *service, const char *cause)
{
    reopen_logs(service->cp);
    service->reload_cause = cause;
    service->reload_again = service->reloading;
    if (service->reloading || service->cp->shutting_down)
        return;
    systemd_notify_reloading();
    start_reading(service);
}
