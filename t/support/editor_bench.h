/* LAB's full-screen editor on a disk of one file in memory, for its suite and its fuzzer. */
#pragma once

#include "server/s360/lab/editor/xedit.h"

/* It stays where it is while its editor is open. */
struct editor_bench {
    struct codepage codepage;
    struct xedit_files files;
    struct cms_file file; /* whatever name is asked for, unless it has no records */
    struct xedit *xedit;
    enum xedit_request request; /* after the latest key */
};

/* Opens TEST ASSEMBLE, which holds that text or else is new, on a terminal of 24 by 80. */
void editor_bench_open(struct editor_bench *bench, const char *text, size_t room);
void editor_bench_close(struct editor_bench *bench);

/* The bytes that an ANSI terminal sends. An Escape that starts no sequence is that key. */
void editor_bench_type(struct editor_bench *bench, const void *bytes, size_t length);

struct buffer editor_bench_store(const struct editor_bench *bench);
