/* What an architecture adds to SPY. Any member may be null. */
#pragma once

struct form_type;
struct gdb_target;
struct named_form;
struct request_type;
struct vm;

/* Takes the place of each line of HELP's details that starts with `start`. It may be several. */
struct help_line {
    const char *start;
    const char *instead;
};

struct spy_extension {
    /*
     * Ended by a row with no name. One with a name that SPY has replaces SPY's. A set of registers
     * that has no row of its name gets a plain one.
     */
    const struct request_type *requests;

    const struct form_type *forms;        /* ended by a row with no letter */
    const struct named_form *named_forms; /* ended by a row with no name */
    const struct help_line *help;         /* ended by a row with no start */
    const struct gdb_target *gdb;         /* without one, the request GDB is refused */

    /* The code of an interruption of that class that a user means by a number. */
    unsigned (*code_meant)(unsigned class, unsigned typed);

    /* Before each request, brings the OBJET's symbols up to date with what its guest has loaded. */
    void (*find_symbols)(struct vm *objet);
};
