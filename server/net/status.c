#include "server/net/status.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "config.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cp/idle.h"
#include "server/cp/relief.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/user.h"
#include "server/host/ledger.h"
#include "server/net/control.h"
#include "server/net/net.h"
#include "server/site/site.h"

struct user_row {
    char name[USER_NAME_SIZE];
    char origin[ADDRESS_TEXT_CAPACITY]; /* empty when disconnected */
    time_t logged_in_at;
    struct user_figures figures;
    uint64_t idle_seconds;
    size_t memory;
    unsigned descriptors;
};

struct status {
    const struct site *site;
    json_t *top;
    size_t count;
    struct user_row rows[];
};

static json_t *integer(uint64_t value)
{
    return json_integer((json_int_t)value);
}

static const char *state_of(const struct cp *cp)
{
    if (cp->shutting_down)
        return "stopping";
    return cp->disabled ? "disabled" : "running";
}

static json_t *describe_listeners(const struct net_figures *door)
{
    json_t *listeners = json_array();
    for (size_t i = 0; i < door->listener_count; i++)
        json_array_append_new(listeners,
                              json_pack("{ss sb sb}", "address", door->listeners[i].address, "tls",
                                        door->listeners[i].tls, "web", door->listeners[i].web));
    return listeners;
}

static json_t *describe_service(const struct cp *cp, const struct net *net, time_t started_at)
{
    struct net_figures door = net_figures(net);
    json_t *top = json_pack("{sb ss ss si}", "running", true, "state", state_of(cp), "version",
                            PACKAGE_VERSION, "pid", (int)getpid());
    json_object_set_new(top, "started_at", json_integer(started_at));
    json_object_set_new(top, "listeners", describe_listeners(&door));
    json_object_set_new(top, "certificate_expires_at",
                        door.certificate_expiry ? json_integer(door.certificate_expiry)
                                                : json_null());
    json_object_set_new(top, "connections", integer(door.connections));
    json_object_set_new(top, "anonymous_connections", integer(door.anonymous));
    json_object_set_new(top, "most_connections", integer(door.most_connections));
    json_object_set_new(top, "refused_connections", integer(door.refused));
    json_object_set_new(top, "logged_in", integer(cp->user_count));
    json_object_set_new(top, "most_users", integer(cp->most_users));
    return top;
}

static void describe_ledger(const struct cp *cp, json_t *top)
{
    struct ledger_budgets budgets = ledger_budgets(cp->ledger);
    json_object_set_new(top, "memory_bytes", integer(memory_in_use()));
    json_object_set_new(top, "memory_budget_bytes", integer(budgets.memory));
    json_object_set_new(top, "memory_pressure", integer(ledger_pressure(cp->ledger)));
    json_object_set_new(top, "user_memory_budget_bytes", integer(budgets.user_memory));
    json_object_set_new(top, "paged_out_bytes", integer(relief_paged_out(cp)));
    json_object_set_new(top, "descriptor_limit", json_integer(budgets.descriptors));
}

struct status *status_take(const struct cp *cp, const struct net *net, time_t started_at)
{
    struct status *status = memory_new(1, sizeof *status + cp->user_count * sizeof *status->rows);
    status->site = cp->site;
    status->top = describe_service(cp, net, started_at);
    describe_ledger(cp, status->top);
    size_t disconnected = 0;
    for (const struct user *user = NULL; (user = cp_next_user(cp, user));) {
        struct user_row *row = &status->rows[status->count++];
        memcpy(row->name, user->name, sizeof row->name);
        row->logged_in_at = user->logged_in_at;
        row->figures = user_figures(user);
        row->idle_seconds = idle_seconds(user);
        row->memory = user->payer->bytes;
        row->descriptors = user->payer->descriptors;
        if (user->dialogue)
            snprintf(row->origin, sizeof row->origin, "%s", user->dialogue->port->origin);
        disconnected += !user->dialogue;
    }
    json_object_set_new(status->top, "disconnected", integer(disconnected));
    return status;
}

static json_t *describe_user(const struct user_row *row)
{
    const struct user_figures *figures = &row->figures;
    json_t *user = json_pack("{ss ss? ss?}", "name", row->name, "activity", figures->activity,
                             "origin", row->origin[0] ? row->origin : NULL);
    json_object_set_new(user, "logged_in_at", json_integer(row->logged_in_at));
    json_object_set_new(user, "cpu_seconds",
                        json_real((double)figures->cpu_time / NANOSECONDS_PER_SECOND));
    json_object_set_new(user, "cpu_percent", integer(figures->share));
    json_object_set_new(user, "idle_seconds", integer(row->idle_seconds));
    json_object_set_new(user, "instructions", integer(figures->instructions));
    json_object_set_new(user, "storage_bytes", integer(figures->storage_size));
    json_object_set_new(user, "memory_bytes", integer(row->memory));
    json_object_set_new(user, "descriptors", integer(row->descriptors));
    return user;
}

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

/* The second number in that file is the count of resident pages. */
static json_t *resident_bytes(void)
{
    struct buffer text = {0};
    struct error absent;
    const char *second = file_read("/proc/self/statm", BUFSIZ, &text, &absent)
                             ? strchr(buffer_text(&text), ' ')
                             : NULL;
    json_t *bytes = second ? json_integer(strtoll(second, NULL, 10) * getpagesize()) : json_null();
    buffer_free(&text);
    return bytes;
}

static json_t *open_descriptors(void)
{
    DIR *list = opendir("/proc/self/fd");
    if (!list)
        return json_null();
    json_int_t count = -1; /* the list's own */
    for (const struct dirent *entry; (entry = readdir(list));)
        count += entry->d_name[0] != '.';
    closedir(list);
    return json_integer(count);
}

static void describe_host(const struct site *site, json_t *top)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    json_object_set_new(top, "cpu_seconds",
                        json_real(seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime)));
    json_object_set_new(top, "resident_bytes", resident_bytes());
    json_object_set_new(top, "descriptors", open_descriptors());

    char *volumes = site_path(site, "volumes");
    struct statvfs disk;
    json_object_set_new(top, "disk_free_bytes",
                        statvfs(volumes, &disk) == 0 ? integer(disk.f_bavail * disk.f_frsize)
                                                     : json_null());
    memory_free(volumes);

    char *backups = site_path(site, CONTROL_BACKUP_LOG);
    struct stat log;
    json_object_set_new(top, "backed_up_at",
                        stat(backups, &log) == 0 && log.st_size > 0 ? json_integer(log.st_mtime)
                                                                    : json_null());
    memory_free(backups);
}

json_t *status_finish(struct status *status)
{
    json_t *top = status->top;
    describe_host(status->site, top);
    json_t *users = json_array();
    for (size_t i = 0; i < status->count; i++)
        json_array_append_new(users, describe_user(&status->rows[i]));
    json_object_set_new(top, "users", users);
    memory_free(status);
    return top;
}
