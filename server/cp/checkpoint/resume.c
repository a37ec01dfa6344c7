#include "server/cp/checkpoint/resume.h"

#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/checkpoint/file.h"
#include "server/cp/checkpoint/keeper.h"
#include "server/cp/checkpoint/saved.h"
#include "server/cp/clock.h"
#include "server/cp/logon.h"
#include "server/cp/vm.h"
#include "server/site/folder.h"

enum {
    MOST_UNREAD_BYTES = 4096,
};

enum outcome {
    OUTCOME_RESUMED,
    OUTCOME_VOID, /* the world has moved on since the checkpoint */
    OUTCOME_FAILED,
};

/* One try at a saved machine, or at a checkpoint. */
struct attempt {
    struct user *user;
    struct buffer *notes;
    const char *path;
    bool after_crash;
    struct saved_file saved; /* the one or the other */
    struct checkpoint_content checkpoint;
    struct saved_heading heading;
    struct restoration restoration;
    struct phrase why_void;
    bool files_kept;
};

static void keep_unread(struct user *user, const char *lines)
{
    struct buffer *unread = &user->keeper->unread;
    buffer_add_text(unread, lines);
    while (unread->length > MOST_UNREAD_BYTES) {
        const uint8_t *end = memchr(unread->data, '\n', unread->length);
        buffer_drop_front(unread, end ? (size_t)(end + 1 - unread->data) : unread->length);
    }
}

void resume_add_notes(struct user *user, const char *notes, struct buffer *greeting)
{
    if (user->keeper && !user->dialogue) {
        keep_unread(user, notes);
        return;
    }
    if (user->keeper && user->keeper->unread.length > 0) {
        buffer_add_text(greeting, buffer_text(&user->keeper->unread));
        buffer_free(&user->keeper->unread);
        checkpoint_note_change(user);
    }
    buffer_add_text(greeting, notes);
}

static void log_lines(struct user *user, const struct buffer *lines)
{
    const char *line = buffer_text(lines);
    for (const char *end; (end = strchr(line, '\n')); line = end + 1) {
        line += strspn(line, "? ");
        user_log(user, "%s %.*s", user->name, (int)(end - line), line);
    }
}

static bool find_changed_medium(const struct attempt *attempt, uint16_t *address)
{
    unsigned level = 0;
    for (const struct vm *vm = attempt->user->base; vm; vm = vm->espion)
        if (holdings_find_changed(attempt->restoration.holdings, vm->devices, level++,
                                  attempt->after_crash, address))
            return true;
    return false;
}

/* Nothing of the machine's own is missing from it, so its user may know better than to IPL. */
static void stop_for_changed_medium(struct attempt *attempt, uint16_t address)
{
    buffer_printf(&attempt->restoration.notes,
                  "? DEV %s WAS WRITTEN OR REPLACED WHILE YOUR MACHINE WAS SAVED; IPL it anew, "
                  "or BEGIN to go on regardless\n",
                  devices_address_text(attempt->user->base->devices, address).text);
    user_stop(attempt->user);
}

static bool take_track(void *context, const uint8_t *bytes, size_t length)
{
    struct attempt *attempt = context;
    const struct vm *vm = length > 0 ? attempt->user->base : NULL;
    for (unsigned level = 0; vm && level < bytes[0]; level++)
        vm = vm->espion;
    return vm && devices_take_track(vm->devices, bytes, length, &attempt->restoration.error);
}

static bool fill_temporary_disks(struct attempt *attempt)
{
    return attempt->after_crash ? checkpoint_read_tracks(&attempt->checkpoint, take_track, attempt)
                                : saved_read_tracks(&attempt->saved, take_track, attempt);
}

static enum outcome make_void(struct attempt *attempt, struct phrase why)
{
    attempt->why_void = why;
    return OUTCOME_VOID;
}

static enum outcome restore(struct attempt *attempt, struct state *state)
{
    struct trail *trail = attempt->user->keeper->trail;
    uint16_t address;
    if (state->version >= 2 && !state_integer(state, 0, 1))
        return attempt->after_crash && state_sound(state)
                   ? make_void(attempt, phrase_of("IT WAS WRITING ON A DISK OR TAPE"))
                   : OUTCOME_FAILED;
    if (attempt->after_crash && trail_voids(trail, attempt->heading.checkpoint))
        return make_void(attempt, phrase_of("IT HAD CLOSED OR USED UP A SPOOL FILE SINCE ITS "
                                            "LATEST CHECKPOINT"));
    if (!machines_restore(attempt->user, state, &attempt->restoration) ||
        !fill_temporary_disks(attempt))
        return OUTCOME_FAILED;
    memcpy(attempt->user->base->latest_ipl, attempt->heading.ipl, sizeof attempt->heading.ipl);
    if (!find_changed_medium(attempt, &address))
        return OUTCOME_RESUMED;
    if (attempt->after_crash)
        return make_void(
            attempt, phrase_of("DEV %s HAS BEEN WRITTEN SINCE ITS LATEST CHECKPOINT",
                               devices_address_text(attempt->user->base->devices, address).text));
    stop_for_changed_medium(attempt, address);
    return OUTCOME_RESUMED;
}

static void take_up(struct attempt *attempt)
{
    struct user *user = attempt->user;
    unsigned level = 0;
    for (struct vm *vm = user->base; vm; vm = vm->espion)
        holdings_reopen(attempt->restoration.holdings, vm->devices, level++);
    int64_t now = time(NULL);
    if (attempt->heading.clock_at >= 0 && now > attempt->heading.clock_at)
        clock_skip(user->top, (uint64_t)(now - attempt->heading.clock_at) * NANOSECONDS_PER_SECOND);
    if (attempt->after_crash) {
        buffer_add_text(attempt->notes, "THE SYSTEM CRASHED; YOUR MACHINE GOES ON AS IT WAS AT ");
        cp_add_time(attempt->notes, attempt->heading.taken_at);
        buffer_add_byte(attempt->notes, '\n');
        user_log(user, "%s RESUMED FROM A CHECKPOINT", user->name);
    }
    buffer_add_text(attempt->notes, buffer_text(&attempt->restoration.notes));
    log_lines(user, &attempt->restoration.notes);
}

static void tell_afresh(struct user *user, struct buffer *notes, const char *why)
{
    buffer_printf(
        notes, "THE SYSTEM CRASHED; YOUR MACHINE STARTS AFRESH, AS AFTER A POWER CUT:\n%s\n", why);
    user_log(user, "%s STARTS AFRESH AFTER THE CRASH: %s", user->name, why);
}

static void tell_failure(const struct attempt *attempt)
{
    const struct restoration *restoration = &attempt->restoration;
    if (attempt->after_crash)
        buffer_add_text(attempt->notes, "THE SYSTEM CRASHED\n");
    buffer_printf(
        attempt->notes, "? your saved machine could not be restored, so this is a new one; %s\n",
        restoration->forbidden ? restoration->error.message : "the operator's log says why");
    user_log(attempt->user, "%s: %s", attempt->path, restoration->error.message);
}

static void set_aside(const struct attempt *attempt)
{
    char *stem = site_path(attempt->user->cp->site, "machines/%s", attempt->user->name);
    saved_set_aside(attempt->path, stem);
    memory_free(stem);
}

static void give_up(struct attempt *attempt, enum outcome outcome, uint32_t version)
{
    struct user *user = attempt->user;
    if (version >= 2) /* in version 1 the devices have the open files, and close them */
        machines_put_down(user);
    vm_destroy_all(user);
    hibernate_drop_couplings(user);
    user->stopped = user->in_cp = true;
    if (outcome == OUTCOME_VOID)
        tell_afresh(user, attempt->notes, attempt->why_void.text);
    else
        tell_failure(attempt);
}

static bool read_front(struct attempt *attempt, struct state *state)
{
    heading_state(&attempt->heading, state);
    if (state->version >= 2)
        holdings_load(attempt->restoration.holdings, state);
    if (!state_sound(state))
        return false;
    if (attempt->after_crash)
        trail_settle(attempt->user->keeper->trail, attempt->heading.checkpoint);
    keep_unread(attempt->user, buffer_text(&attempt->heading.unread));
    return true;
}

/* Whatever comes of the machines, the files that were open are kept. */
static enum outcome try_state(struct attempt *attempt, struct state *state)
{
    struct user *user = attempt->user;
    struct user_options options = user->options;
    struct restoration *restoration = &attempt->restoration;
    error_format(&restoration->error, "this saved machine is damaged");
    restoration->holdings = holdings_create();
    bool readable = read_front(attempt, state);
    enum outcome outcome = readable ? restore(attempt, state) : OUTCOME_FAILED;
    if (outcome == OUTCOME_RESUMED) {
        take_up(attempt);
    } else {
        give_up(attempt, outcome, state->version);
        user->options = options;
    }
    attempt->files_kept =
        readable &&
        holdings_close_files(restoration->holdings, user->cp->site, user->name, user->keeper->trail,
                             attempt->heading.taken_at, attempt->notes);
    if (outcome == OUTCOME_FAILED || !attempt->files_kept)
        set_aside(attempt);
    holdings_destroy(restoration->holdings);
    buffer_free(&restoration->notes);
    buffer_free(&attempt->heading.unread);
    return outcome;
}

/* So that a second crash finds the machine, however soon it comes. False if none was written. */
static bool checkpoint_at_once(const struct attempt *attempt)
{
    struct user *user = attempt->user;
    if (!user->cp->settings->checkpoint_seconds)
        return false;
    struct snapshot *snapshot = snapshot_create(user->keeper);
    snapshot_take(snapshot);
    snapshot->heading.unattended = attempt->heading.unattended;
    snapshot_write(snapshot);
    bool written = snapshot->written;
    if (!written)
        user_log(user, "%s HAS NO NEW CHECKPOINT: %s", user->name, snapshot->error.message);
    snapshot_free(snapshot);
    return written;
}

static void forget_checkpoint(struct keeper *keeper)
{
    keeper_delete_file(keeper);
    trail_clear(keeper->trail);
}

/*
 * False if the file could not be opened; one of a later version then stays where it is, for that
 * version to find. A checkpoint beside the file is older, and is dropped.
 */
static bool after_shutdown(struct attempt *attempt, struct resumption *resumption)
{
    bool opened = saved_open(attempt->path, &attempt->saved, &attempt->restoration.error);
    if (opened) {
        forget_checkpoint(attempt->user->keeper);
        resumption->resumed = try_state(attempt, &attempt->saved.state) == OUTCOME_RESUMED;
    } else {
        tell_failure(attempt);
    }
    if (attempt->saved.is_damaged)
        set_aside(attempt);
    saved_close(&attempt->saved);
    if (resumption->resumed) {
        resumption->word = "YOUR MACHINE IS AS THE SHUTDOWN LEFT IT";
        (void)checkpoint_at_once(attempt);
        (void)unlink(attempt->path);
        (void)file_sync_folder_of(attempt->path);
    }
    return opened;
}

static void after_crash(struct attempt *attempt, struct resumption *resumption)
{
    struct checkpoint_content *content = &attempt->checkpoint;
    if (checkpoint_read(attempt->path, content, &attempt->restoration.error)) {
        struct state state = state_loading(content->description.data, content->description.length);
        state.version = content->version;
        state.blobs = &content->blobs;
        enum outcome outcome = try_state(attempt, &state);
        resumption->resumed = outcome == OUTCOME_RESUMED;
        if (outcome == OUTCOME_VOID)
            memcpy(resumption->ipl, attempt->heading.ipl, sizeof resumption->ipl);
    } else {
        tell_failure(attempt);
        set_aside(attempt);
    }
    checkpoint_content_free(content); /* the machines have their pages to themselves now */

    /* If no new one can be written, the old one still holds. */
    if (resumption->resumed && attempt->user->cp->settings->checkpoint_seconds)
        (void)checkpoint_at_once(attempt);
    else
        forget_checkpoint(attempt->user->keeper);
}

struct resumption resume_machines(struct user *user, struct buffer *notes)
{
    struct resumption resumption = {0};
    struct keeper *keeper = user->keeper;
    if (!keeper)
        return resumption;
    bool crashed;
    char *trail = path_format("%s.trail", keeper->path);
    char *saved = site_path(user->cp->site, "machines/%s", user->name);
    keeper->trail = trail_open(trail, &crashed);
    bool settled =
        path_exists(saved) &&
        after_shutdown(&(struct attempt){.user = user, .notes = notes, .path = saved}, &resumption);
    if (!settled && path_exists(keeper->path)) {
        struct attempt attempt = {
            .user = user, .notes = notes, .path = keeper->path, .after_crash = true};
        after_crash(&attempt, &resumption);
    } else if (!settled && crashed) {
        tell_afresh(user, notes, "IT HAD NO CHECKPOINT");
        trail_clear(keeper->trail);
    }
    memory_free(saved);
    memory_free(trail);
    return resumption;
}

/* Machines without a terminal. */

static bool is_users_file(const struct cp *cp, const char *name)
{
    char checked[NAME_CAPACITY];
    return name_take(name, checked) && strcmp(name, checked) == 0 && !cp_find_user(cp, name);
}

static void log_in(struct cp *cp, const char *name)
{
    struct error error;
    if (!logon_unattended(cp, name, "AFTER A RESTART", &error))
        cp_log(cp, "%s IS NOT RESTARTED: %s", name, error.message);
}

static void visit_saved(void *cp, const char *path, const char *name)
{
    if (is_users_file(cp, name) && saved_is_unattended(path))
        log_in(cp, name);
}

static void visit_checkpoint(void *context, const char *path, const char *name)
{
    struct cp *cp = context;
    if (!is_users_file(cp, name))
        return;
    char *saved = site_path(cp->site, "machines/%s", name);
    if (!path_exists(saved) && checkpoint_is_unattended(path))
        log_in(cp, name);
    memory_free(saved);
}

void resume_unattended(struct cp *cp)
{
    char *machines = site_path(cp->site, "machines");
    char *checkpoints = site_path(cp->site, "checkpoints");
    folder_visit(machines, "", visit_saved, cp);
    folder_visit(checkpoints, "", visit_checkpoint, cp);
    memory_free(checkpoints);
    memory_free(machines);
}
