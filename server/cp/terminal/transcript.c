#include "server/cp/terminal/transcript.h"

#include <inttypes.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/call.h"
#include "server/cp/devices/unit.h"
#include "server/cp/terminal/onlookers.h"
#include "server/cp/vm.h"

/* A console may be spooled for years, so it is closed in parts, of which the oldest go. */
#define PART_NAME "CONSOLE.PART"

enum {
    LONGEST_PART = 256 * 1024,
    PARTS_IN_A_QUOTA = 8, /* at least */
};

struct unit *transcript_unit(const struct user *user)
{
    const struct devices *devices = user->base ? user->base->devices : NULL;
    struct unit *unit = devices ? devices_unit(devices, devices_console(devices)) : NULL;
    return unit && unit->kind == UNIT_CONSOLE ? unit : NULL;
}

static struct unit *recording_unit(const struct user *user)
{
    struct unit *unit = transcript_unit(user);
    return unit && unit->spooling.recording ? unit : NULL;
}

bool transcript_silences(const struct vm *vm)
{
    const struct unit *unit = vm == vm->user->base ? recording_unit(vm->user) : NULL;
    return unit && unit->spooling.silent;
}

static size_t part_size(const struct user *user)
{
    uint64_t fraction = user->cp->settings->spool_quota / PARTS_IN_A_QUOTA;
    return fraction < LONGEST_PART ? fraction : LONGEST_PART;
}

/* A short line may still fit where a long one did not, so only real room ends a failure. */
static void report(struct user *user, struct unit *unit, bool done, const struct error *error)
{
    if (!done && !unit->spooling.complained) {
        user_tell(user, "? THE CONSOLE IS NOT BEING KEPT: %s", error->message);
        cp_log(user->cp, "THE CONSOLE OF %s IS NOT BEING KEPT: %s", user->name, error->message);
    }
    if (!done || unit->spooling.complained)
        unit->spooling.complained =
            !done || spool_room(site_spool(unit->site), unit->user) < part_size(user);
}

void transcript_add(struct user *user, const struct buffer *text)
{
    struct unit *unit = text->length ? recording_unit(user) : NULL;
    struct error error;
    if (unit)
        report(user, unit, spooled_put(unit, text, &error), &error);
}

void transcript_add_input(struct user *user, const char *prompt, const char *line)
{
    onlookers_see_input(user, prompt, line);
    if (!recording_unit(user))
        return;
    struct buffer text = {0};
    buffer_add_text(&text, prompt);
    text_add_harmless(&text, line);
    buffer_add_byte(&text, '\n');
    transcript_add(user, &text);
    buffer_free(&text);
}

/* Leaves half of the quota to the machine's printers and punches. */
static void purge_old_parts(const struct unit *unit, uint32_t latest)
{
    struct spool *spool = site_spool(unit->site);
    const struct settings *settings = site_settings(unit->site);
    size_t count;
    struct spool_file *files =
        spool_list(spool, unit->spooling.to[0] ? unit->spooling.to : unit->user, &count);
    uint64_t bytes = 0;
    size_t parts = 0;
    while (count-- > 0) {
        const struct spool_file *file = &files[count];
        if (strcmp(file->name, PART_NAME) != 0 || strcmp(file->origin, unit->user) != 0)
            continue;
        bytes += file->size;
        parts++;
        if (file->id < latest &&
            (bytes > settings->spool_quota / 2 || parts > settings->most_spool_files / 2))
            (void)spool_remove(spool, file->owner, file->id);
    }
    memory_free(files);
}

static void close_part(struct call *call)
{
    struct unit *unit = transcript_unit(call->user);
    struct error error;
    uint32_t id;
    if (spooled_close_output(unit, PART_NAME, &id, &error)) {
        purge_old_parts(unit, id);
        return;
    }
    unit->spooling.unclosable = unit->spooling.output.length;
    user_log(call->user, "THE CONSOLE FILE OF %s STAYS OPEN: %s", unit->user, error.message);
}

static void begin_closing(struct call *call)
{
    call_chore(call, close_part, NULL);
}

bool transcript_close_part(struct user *user)
{
    const struct unit *unit = user->call ? NULL : recording_unit(user);
    if (!unit || unit->spooling.continuous ||
        unit->spooling.output.length < unit->spooling.unclosable + part_size(user))
        return false;
    call_start(user, user->base, begin_closing, false);
    return true;
}

void transcript_tail(const struct user *user, size_t lines, struct buffer *out)
{
    const struct unit *unit = transcript_unit(user);
    if (!unit || !unit->spooling.output.length)
        return;
    const struct buffer *text = &unit->spooling.output;
    size_t start = text->length - 1;
    while (start > 0 && (text->data[start - 1] != '\n' || --lines > 0))
        start--;
    buffer_add(out, text->data + start, text->length - start);
}
