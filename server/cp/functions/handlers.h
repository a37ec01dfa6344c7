/* The handlers of this folder, for the table. */
#pragma once

#include "emu/registers.h"
#include "server/cp/vm.h"

/* machine.c */
call_step function_adstop, function_attention, function_begin, function_define_model,
    function_define_storage, function_external, function_ipl, function_iplsave, function_reset,
    function_clear, function_set_ipl, function_spy, function_trace;

/* display.c, store.c */
call_step function_display, function_dump, function_store;

/* session.c */
call_step function_disconnect, function_logout, function_message, function_message_bare,
    function_sleep, function_set_emsg, function_set_linedit, function_set_msg, function_set_run,
    function_set_wng, function_set_aplball, function_set_case, function_terminal;

/* query.c */
call_step function_query_lines, function_query_logmsg, function_query_max, function_query_names,
    function_query_set, function_query_storage, function_query_systems, function_query_time,
    function_query_memory, function_query_users, function_query_virtual;

/* operator.c */
call_step function_account, function_disable, function_enable, function_kill, function_message_all,
    function_reload, function_set_logmsg, function_set_max, function_set_priority,
    function_shutdown, function_query_shutdown, function_warning;

/* unattended.c */
call_step function_autolog, function_send, function_watch;

/* visitors.c */
call_step function_ban, function_drop, function_query_bans, function_query_limits,
    function_set_idle, function_set_share, function_unban;

/* lookup.c */
call_step function_cp, function_help;

/* Takes the name of a user who is logged in, or "*" for the caller; else refuses. */
struct user *call_user(struct call *call);

/* Takes the rest of the line as a message; refuses if there is none. */
const char *call_text(struct call *call);

/* Adds whole lines to the reply, and frees them. */
void call_say_lines(struct call *call, struct buffer *lines);

/* The set of registers that DISPLAY and STORE name by a letter. Null if there is none. */
const struct register_set *registers_lettered(const struct machine *machine, char letter,
                                              unsigned *set);

/* The same for a set of one, by its name; any beginning of the status register's will do. */
const struct register_set *register_spelt(const struct machine *machine, const char *word,
                                          unsigned *set);

/* An address as real storage could have it. */
bool real_address(const struct machine *machine, const char *text, uint64_t *address);

/* A real address, or one that can only be virtual. */
bool typed_address(const struct machine *machine, const char *text, uint64_t *address);

/* Of such an address. If it is not, the call is refused, and the refusal names `word`. */
bool storage_is_there(struct call *call, const char *word, uint64_t address);
