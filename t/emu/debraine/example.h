/*
 * A program in file 2500, what is set before it runs, and what has changed after. It runs in the
 * problem state until it comes to a word of zeros, or is interrupted.
 *
 * Storage has pages 0, 1 and 255 of that file, and pages 0 to 4 and 255 of file 272, where 3.08
 * is a table of the words 10, 20, 30 and so on to 70. A setting or a change is one of these:
 *
 *   5=272  5'=3.08  7=-1  7=0xFF    a register; those that are not set have a fixed pattern
 *   @272,3.08=0000003C              bytes, at a symbolic or a physical address
 *   #272,3=90                       the marks of that page's cell
 *   cc=1  mask=8  supervisor=1      in the PSW
 *   program=6  svc=1  block=0x81    an interruption; pair 0 and `length` are then the old PSW's
 *
 * No other register may change, bar pair 0, and no other byte of the two files.
 */
#pragma once

#include "t/emu/debraine/testbed.h"

struct example {
    const char *program;
    const char *before;
    const char *after;
};

void example_check(const struct example *example);
