/*
 * Those who see another user's terminal: by SPY userid WATCH, or as a coupled spy. Each gets the
 * lines that are written or typed there, after the user's name. What an onlooker's terminal cannot
 * take is left out, so the user who is watched never waits for it.
 *
 * These calls are the loop's, wherever the crews are, unless they say otherwise.
 */
#pragma once

#include "server/cp/user.h"

enum {
    ONLOOKER_MOST_WAITING = 64 * 1024, /* bytes that an onlooker's terminal has not taken */
};

/* Whether the directory gives the user OPTION SPY now: a reload may have withdrawn it. */
bool onlooker_is_entitled(const struct user *user);

/* With the watched user's crew at home. It is logged, and they are told if the site says so. */
void onlooker_begin(struct user *onlooker, struct user *watched);

/* False if they were not watching. */
bool onlooker_end(struct user *onlooker, struct user *watched);

/* With the user's crew at home: what goes to their terminal, and a line that is typed there. */
void onlookers_see_output(struct user *user, const char *text, size_t length);
void onlookers_see_input(struct user *user, const char *prompt, const char *line);

/* With the user's crew at home: shows what else has changed at their terminal. */
void onlookers_catch_up(struct user *user);

/* For the thread that has the crew: lines that the user sees on a full screen alone. */
void onlookers_see_on_screen(struct user *user, const char *text, size_t length);

/* Takes the lines that wait for this onlooker's own terminal. The caller frees them. */
struct buffer onlooker_take_lines(struct user *onlooker);

/* When the user's terminal has gone, and when the user has. */
void onlooker_forget_terminal(struct user *user);
void onlookers_free(struct user *user);
