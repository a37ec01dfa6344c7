/* espion status and espion reload: a word with the service that runs on a site. */
#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "emu/base/memory.h"
#include "emu/base/phrase.h"
#include "server/cli/commands.h"
#include "server/cli/control_client.h"
#include "server/cli/metrics.h"
#include "server/cli/progress.h"
#include "server/cli/site_command.h"
#include "server/cli/usage.h"
#include "server/site/owner.h"

enum {
    SWITCH_JSON,
    SWITCH_PROMETHEUS,
    SWITCH_ALL,
};

enum {
    MOST_USERS_SHOWN = 20,
    MINUTE = 60,
    HOUR = 60 * MINUTE,
    DAY = 24 * HOUR,
};

static uint64_t number(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

static const char *text(const json_t *object, const char *key)
{
    const char *value = json_string_value(json_object_get(object, key));
    return value ? value : "-";
}

static struct size_text size(const json_t *object, const char *key)
{
    return size_in_words(number(object, key));
}

static double cpu_seconds(const json_t *object)
{
    return json_number_value(json_object_get(object, "cpu_seconds"));
}

static struct phrase duration(uint64_t seconds)
{
    if (seconds >= DAY)
        return phrase_of("%" PRIu64 "d %" PRIu64 "h", seconds / DAY, seconds % DAY / HOUR);
    if (seconds >= HOUR)
        return phrase_of("%" PRIu64 "h %" PRIu64 "m", seconds / HOUR, seconds % HOUR / MINUTE);
    return seconds >= MINUTE ? phrase_of("%" PRIu64 "m", seconds / MINUTE)
                             : phrase_of("%" PRIu64 "s", seconds);
}

static struct phrase moment(const json_t *object, const char *key)
{
    time_t when = (time_t)number(object, key);
    time_t now = time(NULL);
    char date[32] = "";
    struct tm local;
    if (localtime_r(&when, &local))
        strftime(date, sizeof date, "%F %R", &local);
    return when > now ? phrase_of("%s, in %s", date, duration((uint64_t)(when - now)).text)
                      : phrase_of("%s, %s ago", date, duration((uint64_t)(now - when)).text);
}

static void show_door(const json_t *status)
{
    const json_t *listeners = json_object_get(status, "listeners");
    for (size_t i = 0; i < json_array_size(listeners); i++) {
        const json_t *listener = json_array_get(listeners, i);
        printf("%-12s %s%s%s\n", i == 0 ? "Listening:" : "", text(listener, "address"),
               json_is_true(json_object_get(listener, "web")) ? " for browsers" : "",
               json_is_true(json_object_get(listener, "tls")) ? " with TLS" : "");
    }
    if (number(status, "certificate_expires_at"))
        printf("Certificate: valid until %s\n", moment(status, "certificate_expires_at").text);
    printf("Connections: %" PRIu64 " of %" PRIu64 "; %" PRIu64 " not logged in; %" PRIu64
           " refused since the start\n",
           number(status, "connections"), number(status, "most_connections"),
           number(status, "anonymous_connections"), number(status, "refused_connections"));
    printf("Users:       %" PRIu64 " logged in; %" PRIu64 " disconnected\n",
           number(status, "logged_in"), number(status, "disconnected"));
}

static void show_resources(const json_t *status)
{
    static const char *const pressures[] = {"", "; getting short", "; crowded",
                                            "; only operators can log in",
                                            "; full, and only operators' machines run"};
    uint64_t pressure = number(status, "memory_pressure");
    printf("Memory:      %s of %s; %s for each user; %s of storage on disk%s\n",
           size(status, "memory_bytes").text, size(status, "memory_budget_bytes").text,
           size(status, "user_memory_budget_bytes").text, size(status, "paged_out_bytes").text,
           pressure < COUNT_OF(pressures) ? pressures[pressure] : "");
    printf("Descriptors: %" PRIu64 " of %" PRIu64 "\n", number(status, "descriptors"),
           number(status, "descriptor_limit"));
    printf("CPU time:    %.1f seconds\n", cpu_seconds(status));
    printf("Disk:        %s free\n", size(status, "disk_free_bytes").text);
    printf("Last backup: %s\n", number(status, "backed_up_at") ? moment(status, "backed_up_at").text
                                                               : "none while it was running");
}

static int busiest_first(const void *left, const void *right)
{
    double a = cpu_seconds(*(const json_t *const *)left);
    double b = cpu_seconds(*(const json_t *const *)right);
    return (a < b) - (a > b);
}

static void show_users(const json_t *users, bool all)
{
    size_t count = json_array_size(users);
    if (count == 0)
        return;
    const json_t **sorted = (const json_t **)memory_new(count, sizeof(const json_t *));
    for (size_t i = 0; i < count; i++)
        sorted[i] = json_array_get(users, i);
    qsort((void *)sorted, count, sizeof(const json_t *), busiest_first);
    puts("\nUSER      ACTIVITY      IDLE  CPU TIME  SHARE  MEMORY  FILES  FROM");
    for (size_t i = 0; i < count && (all || i < MOST_USERS_SHOWN); i++) {
        const json_t *user = sorted[i];
        printf("%-8s  %-9s %8s %8.1fs %5" PRIu64 "%% %7s %6" PRIu64 "  %s\n", text(user, "name"),
               text(user, "activity"), duration(number(user, "idle_seconds")).text,
               cpu_seconds(user), number(user, "cpu_percent"), size(user, "memory_bytes").text,
               number(user, "descriptors"), text(user, "origin"));
    }
    if (!all && count > MOST_USERS_SHOWN)
        printf("and %zu more, whom --all lists\n", count - MOST_USERS_SHOWN);
    memory_free((void *)sorted);
}

static void show(const json_t *status, const struct site_call *call)
{
    const char *state = text(status, "state");
    printf("Espion %s is %s on %s, as process %" PRIu64 ".\n", text(status, "version"),
           strcmp(state, "disabled") == 0 ? "running, with logins disabled," : state, call->site,
           number(status, "pid"));
    printf("Started:     %s\n", moment(status, "started_at").text);
    show_door(status);
    show_resources(status);
    show_users(json_object_get(status, "users"), call->switches[SWITCH_ALL]);
}

static bool reach(struct control_client *service, const char *site, struct error *error)
{
    *service = (struct control_client){.socket = -1};
    return owner_assume(site, error) && owner_remain(error) &&
           control_client_need(service, site, error);
}

/* A monitor gets its format even when there is no service to ask. */
static int report_status(const struct site_call *call)
{
    if (call->switches[SWITCH_JSON] && call->switches[SWITCH_PROMETHEUS])
        return cli_wrong_call(call->command, "give only one of --json and --prometheus");
    struct control_client service;
    struct error error;
    json_t *answer =
        reach(&service, call->site, &error) ? control_client_ask(&service, "STATUS", &error) : NULL;
    control_client_close(&service);
    json_t *status = answer ? answer : json_pack("{sb}", "running", false);
    if (call->switches[SWITCH_JSON]) {
        json_dumpf(status, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
        putchar('\n');
    } else if (call->switches[SWITCH_PROMETHEUS]) {
        metrics_write(status, stdout);
    } else if (answer) {
        show(status, call);
    }
    bool done = answer != NULL;
    json_decref(status);
    if (fflush(stdout) != 0 || ferror(stdout))
        done = error_set(&error, "cannot write the output; check where it goes");
    return done ? EXIT_SUCCESS : cli_failure(&error);
}

int cli_status(int argc, char **argv)
{
    static const struct site_command command = {
        .help = "Usage: espion status [--site DIR] [--all | --json | --prometheus]\n"
                "Shows a running service's connections, memory and users. It fails if none is "
                "running.\n\n" SITE_HELP
                "  --all           list every user, and not only the 20 busiest\n"
                "  --json          everything, as one JSON object\n"
                "  --prometheus    the figures, in the text format of Prometheus\n",
        .switches =
            {[SWITCH_JSON] = "json", [SWITCH_PROMETHEUS] = "prometheus", [SWITCH_ALL] = "all"},
        .run = report_status,
    };
    return site_command_run(&command, argc, argv);
}

static int reload(const struct site_call *call)
{
    struct control_client service;
    struct error error;
    bool done =
        reach(&service, call->site, &error) && control_client_order(&service, "RELOAD", &error);
    control_client_close(&service);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}

int cli_reload(int argc, char **argv)
{
    static const struct site_command command = {
        .help = "Usage: espion reload [--site DIR]\n"
                "Has a running service reopen its logs, and read its directory, its limits on\n"
                "connections and its certificate again. It names any changed setting that needs a\n"
                "restart, and fails if a file is faulty. SIGHUP does the same.\n\n" SITE_HELP,
        .run = reload,
    };
    return site_command_run(&command, argc, argv);
}
