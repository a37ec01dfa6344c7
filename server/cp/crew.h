/*
 * The inside of CP's core: how a crew is served when it comes home, and the parts that this calls
 * upon. Unless it says otherwise, each call is the loop's, with the crew at home.
 */
#pragma once

#include "emu/s360/io/channel.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/vm.h"
#include "server/host/chores.h"

/* crew.c */

extern const struct dispatcher_calls crew_dispatching;

/* The callback of cp->serve_event, whose context is the cp. */
void crew_serve_all(int unused, short what, void *context);

/* Wherever the crew is: has it served soon, without ending a wait as user_wake does. */
void crew_schedule(struct user *user);
void crew_unschedule(struct user *user);

/* Sends the crew away with a chore. `done` calls crew_chore_ended first. */
void crew_chore(struct user *user, chore_step *work, chore_step *done, void *context);
void crew_chore_ended(struct user *user);

/* slice.c, on a worker */

bool slice_run(struct user *leader, uint64_t deadline);

/* user.c */

/* A user who is in CP, with no machine and no terminal yet. It takes over the reference. */
struct user *user_create(struct cp *cp, struct directory *directory,
                         const struct directory_entry *entry);
void user_destroy(struct user *user);
bool user_run_errand(struct user *user);

/* Copies to the loop's side the options that other users' functions look at. */
void user_publish_options(struct user *user);

/* These two may be called wherever the crew is. */
void user_connect(struct user *user, struct dialogue *dialogue);
void user_disconnect(struct user *user, bool on_purpose);

/* logon.c, wherever crews are */

/* Gives a terminal whose password was right its user: a new one, or the one who is there. */
void logon_begin(struct dialogue *dialogue, struct directory *directory,
                 const struct directory_entry *entry, bool take_over);

void logon_abandon(struct dialogue *dialogue);

/* logout.c */

/* Carries out the user's fate. */
void user_leave(struct user *user);
void user_account(const struct user *user, const char *occasion);

/* "CONNECT= hh.mm.ss VIRTCPU= mmm.ss.hh TOTCPU= mmm.ss.hh" */
void user_add_times(const struct user *user, struct buffer *out);

/* Parts the user from the terminal, which is hung up or greeted anew. */
void user_hang_up(struct user *user, bool hold);

/* console.c, for the crew's owner */

struct device_host console_host(struct vm *vm);
enum console_read console_read(const struct vm *vm);
void console_enter(struct vm *vm, const char *line);
void console_raise_attention(struct vm *vm);
void console_end_line(struct user *user);

/* Sends the outbox and the notices to the terminal, and the log lines to the log. */
void console_flush(struct user *user);

/* Tells the terminal what is awaited. */
void console_prompt(struct user *user, bool idle);

/* keyboard.c */

/* Acts on one thing that was typed. False if there is none that can be taken now. */
bool keyboard_take(struct user *user);

/* Has the innermost ESPION at this terminal that has something to break off do so. */
bool keyboard_interrupt_spy(struct user *user);

/* Forgets the lines that were held for a guest which is no longer there. */
void keyboard_drop_held(struct user *user);

/* call.c */

void call_start(struct user *user, struct vm *vm, call_step *step, bool from_guest);
void call_typed(struct user *user, const char *line);
void call_set_line(struct call *call, const char *line);
void call_resume(struct call *call);
void call_answer(struct call *call, const char *line);
void call_drop(struct call *call);

/* Carries out one visit to this user. False if none waits. */
bool call_receive_visit(struct user *user);

/* Ends the visits to a user who has gone. */
void call_miss_visits(struct cp *cp, const char *name);

/* login.c, wherever crews are */

void login_greet(struct dialogue *dialogue);
void login_prompt(struct dialogue *dialogue);

/* Takes what was typed before login. False while a password is being checked. */
bool login_take(struct dialogue *dialogue, struct typed *item);
void login_abandon(struct dialogue *dialogue);

/* dialogue.c, wherever crews are */

/* A dialogue that is not greeted, for `espion run`. */
struct dialogue *dialogue_attach(struct cp *cp, struct port *port);
void dialogue_end_diversion(struct dialogue *dialogue);

/* Hands typed lines to whoever is to have them now. */
void dialogue_deliver(struct dialogue *dialogue);

/* Lets input flow again if the queue has room. */
void dialogue_regulate(struct dialogue *dialogue);

/* Parts the dialogue from its user and starts afresh, as for LOGOUT HOLD. */
void dialogue_restart(struct dialogue *dialogue);

/* hibernate.c. Couplings are packed and unpacked on the loop, and the rest on a chore thread. */

void hibernate_prepare(struct user *user);
bool hibernate_save(struct user *user, struct error *error);

/* Gives the user the machines that were saved, if there are any. Trouble is told in `notes`. */
bool hibernate_restore(struct user *user, struct buffer *notes);
void hibernate_wake(struct user *user);

/* vm.c */

struct vm *vm_create_as(struct user *user, const struct machine_config *config);
void vm_forget_history(struct vm *vm);

/* Makes the ESPION the user's top machine, with the OBJET included. False if that is too large. */
bool vm_link(struct vm *espion, struct vm *objet);

/* Blocks. Destroys all of the user's machines, of which none has a coupling any more. */
void vm_destroy_all(struct user *user);

/* cp.c */

void cp_user_gone(struct cp *cp);

/* "hh.mm.ss ON mm/dd/yy" */
void cp_add_time(struct buffer *out, time_t when);
