/* Inside term/: the layout of a 3270's logon screen. */
#pragma once

#include "term/pager.h"
#include "term/painter3270.h"

enum logon_field {
    LOGON_USERID,
    LOGON_PASSWORD,
    LOGON_COMMAND,
    LOGON_FIELDS,
};

enum {
    LOGON_MESSAGE_ROWS = 5,
};

struct input_field logon_field(const struct terminal_traits *traits, enum logon_field field);

/* The messages are the pager's unread rows, and then the prompt. */
void logon_draw(struct canvas *canvas, const struct terminal_traits *traits,
                const struct pager *pager, const char *prompt);
