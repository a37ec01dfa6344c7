#include "t/emu/toy/service.h"

#include <check.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/debraine/debraine.h"
#include "emu/dps6/dps6.h"
#include "emu/s360/s360.h"
#include "t/emu/toy/toy.h"

static const char directory[] = "USER TESTER SESAME 64K 256K G\n"
                                " OPTION MODEL TOY\n"
                                "USER OTHER SESAME 256K 256K BG\n"
                                " OPTION SPY\n"
                                " SPOOL 00E 1403\n";

static const char *const programs[] = {
    "store 4 0040 0048", /* the vectors */
    "store 10 110 3 2",  /* page 272,3 lies at 0200 */
    "store 13 110 4 5",  /* and 272,4 at 0500 */
    "store 40 0A00",     /* a monitor call: RTT */
    "store 48 0C00",     /* a trap: HALT */

    /* Asks for a line, and types it back. */
    "store 100 0600 0120", /* PUT 0120 */
    "store 102 0B00",      /* ASK */
    "store 103 0700 0128", /* GET 0128 */
    "store 105 0600 0128", /* PUT 0128 */
    "store 107 0C00",      /* HALT */
    "store 120 4E61 6D65 3F20 2020 2020 2020 2020 2020",

    /* Adds 5 three times, in a subroutine. */
    "store 208 0110 0400",  /* 272,3.08  LOAD R1,0400 */
    "store 20A 0550 0314",  /* 272,3.10  CALL B5,0314 */
    "store 20C 0310 0401",  /* 272,3.12  ADD R1,0401 */
    "store 20E 0410 030A",  /* 272,3.14  BNZ R1,030A */
    "store 210 0907",       /* 272,3.16  MCL 7 */
    "store 211 0C00",       /* 272,3.17  HALT */
    "store 214 0320 0402",  /* 272,3.20  ADD R2,0402 */
    "store 216 0220 0403",  /* 272,3.22  STORE R2,0403 */
    "store 218 0850",       /* 272,3.24  RET B5 */
    "store 500 3 FFFF 5 0", /* 272,4.00 */
    "store status 01100308",
};

static void log_in(struct inside *terminal, const char *name)
{
    inside_type(terminal, phrase_of("login %s", name).text);
    inside_type(terminal, "SESAME");
}

void service_open(struct inside *inside)
{
    static const struct architecture *const all[] = {&s360_architecture, &debraine_architecture,
                                                     &dps6_architecture, &toy_architecture, NULL};

    inside_prepare_for(inside, all, directory);
    inside_connect(inside);
    log_in(inside, "tester");
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        ck_assert_str_eq(inside_type(inside, programs[i]), "");
}

void service_add_other(const struct inside *inside, struct inside *other)
{
    inside_add_terminal(inside, other);
    log_in(other, "other");
}

void service_restart(struct inside *inside)
{
    inside_restart(inside);
    inside_connect(inside);
    log_in(inside, "tester");
    ck_assert_ptr_nonnull(strstr(buffer_text(&inside->shown), "AS THE SHUTDOWN LEFT IT"));
}

void converse(struct inside *terminal, const char *dialogue)
{
    ck_assert(strncmp(dialogue, "> ", 2) == 0);
    while (*dialogue) {
        const char *reply = strchr(dialogue, '\n');
        const char *next = strstr(reply, "\n> ");
        size_t length = next ? (size_t)(next - reply) : strlen(reply + 1);
        struct phrase line = phrase_of("%.*s", (int)(reply - dialogue - 2), dialogue + 2);
        const char *shown = inside_type(terminal, line.text);

        ck_assert_msg(strlen(shown) == length && memcmp(shown, reply + 1, length) == 0,
                      "%s showed:\n%s", line.text, shown);
        dialogue = reply + 1 + length;
    }
}
