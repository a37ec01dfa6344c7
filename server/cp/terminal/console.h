/*
 * The consoles of a user's machines, and all else that is written for the user's terminal. Only the
 * thread that has the crew may call these, unless they say otherwise.
 */
#pragma once

#include <sys/queue.h>

#include "emu/device.h"
#include "server/cp/terminal/screen.h"

/* Part of a user. Only the files of this folder change it. */
struct user_terminal {
    /* These go with the crew. */
    struct buffer outbox;
    struct buffer unshown; /* what would be in the outbox, but for SPOOL CONSOLE NOTERM */
    struct buffer log_lines;
    struct vm *open_line; /* whose console last left a line unfinished */
    struct guest_screen screen;
    size_t elsewhere; /* bytes that wait for that screen, or for those who have dialled in */
    bool congested;   /* the terminal must catch up before the machines run on */
    bool reading;     /* the loop has seen the console's read */
    bool is_watched;  /* as the loop last saw; these three are for onlookers.h */
    struct buffer on_screen;
    size_t seen_on_screen;    /* bytes at the front of the outbox */
    struct dap *debug_client; /* see debugger.h */

    /* These belong to the loop. */
    struct buffer notices;
    struct remote *remote; /* see remote.h */
    struct onlookers *onlookers;
    bool behind_with_others; /* only lines of other users were sent since it last had room */
    enum attendance {
        ATTENDED,
        RUNS_ALONE,
        STOPPED_ALONE,
    } attendance;                /* as last seen */
    LIST_HEAD(, caller) callers; /* who have dialled in */
    bool awaits_caller;          /* the first of them starts the machine */
};

/* output.c */

/* Whole lines of UTF-8 for the terminal, each with its "\n". */
void user_write(struct user *user, const char *text, size_t length);
void user_printf(struct user *user, const char *format, ...) PRINTF_LIKE(2);

/* Shows output to the debugging client of the user, or of their spy. `vm` wrote it, or is null. */
void user_show_client(struct user *user, const struct vm *vm, const char *text, size_t length);

/* Notes output that does not pass through the outbox, so that the crew comes home with it. */
void user_send_soon(struct user *user, size_t length);

/* True when so much output waits that a producer should end its slice. */
bool user_outbox_full(const struct user *user);

/* One line for cp_log. */
void user_log(struct user *user, const char *format, ...) PRINTF_LIKE(2);

/* For a full screen that shows the output itself: takes the outbox, or puts text at its front. */
struct buffer user_take_output(struct user *user);
void user_return_output(struct user *user, struct buffer *text);

/*
 * The loop's, wherever the crew is. False if the user has no terminal, or it does not read. A line
 * that another user causes counts against that one's limit, and SET MSG OFF keeps it out.
 */
bool user_tell(struct user *user, const char *format, ...) PRINTF_LIKE(2);

/* The loop's, with the crew at home: moves what user_tell has left to the outbox. */
void user_admit_notices(struct user *user);

/* The loop's: when the terminal has gone, and when the user has. */
void user_forget_terminal(struct user *user);
void user_free_output(struct user *user);

/* console.c */

struct device_host console_host(struct vm *vm);

/* False under `espion run` if the machine has no typewriter, or a client has taken it. */
bool console_is_here(const struct vm *vm);
enum console_read console_read(const struct vm *vm);
void console_enter(struct vm *vm, const char *line);
void console_raise_attention(struct vm *vm);
void console_end_line(struct user *user);

/* Drops what the machine has left unfinished. */
void console_forget_line(struct vm *vm);

/* Leaves what is unfinished with its machine, so that it is saved with it and never shown. */
void console_leave_line_open(struct user *user);

/* True if there is output, or a read has begun or ended, that the loop has yet to see. */
bool console_has_news(const struct user *user);

/* The loop's, with the crew at home. */

/* Sends the outbox and the notices to the terminal, and the log lines to the log. */
void console_flush(struct user *user);

/* For a full screen that has taken the output: the machines need not wait for the terminal. */
void console_end_congestion(struct user *user);

/* Tells the terminal what is awaited. */
void console_prompt(struct user *user, bool idle);
