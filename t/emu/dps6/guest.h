/* For the suites of this folder: a DPS 6 with a console at 0500, running a program from its source.
 */
#pragma once

#include "emu/dps6/asm/link.h"
#include "emu/dps6/dps6.h"

struct guest {
    struct machine *machine;
    struct load_module module;
    struct buffer printed; /* a line's end is \n, and the bell \a */
};

/*
 * The source stands at 0100, and starts there in ring 0 at level 0, with B7 pointing to LOG. It has
 * 64K words, and these macros:
 *
 *   NOTE  value          adds a word to the log
 *   HERE                 adds S
 *   LEVEL n,start,ring   gives level n a save area, ISAn, with masks M1= and M2=, and MAP=
 *   TRAP  n,handler      sets a trap's vector
 *   POOL  n,count        makes pool n of that many save areas, from POOLn on
 *
 * Put the last three after the code. In a loop over both forms, pass the index plus 1 as `form`.
 */
struct guest *six_create(int form, const char *source);
void six_destroy(struct guest *guest);

/* For at most a million cycles. */
struct machine_stop six_run(struct guest *guest);

uint32_t six_address(const struct guest *guest, const char *name);
unsigned six_word(const struct guest *guest, uint32_t address);
void six_store(struct guest *guest, uint32_t address, unsigned word);

/* "6000 0001": the log, as far as B7 points. */
struct phrase six_log(const struct guest *guest);

/* Runs the source to a halt, and compares its log. */
void assert_logs(int form, const char *source, const char *log);
