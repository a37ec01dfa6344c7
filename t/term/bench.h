/* A terminal on the test bench: it is fed bytes, and keeps what it sends and reports. */
#pragma once

#include "emu/base/codepage.h"
#include "term/terminal.h"

enum {
    BENCH_LONGEST_LINE = 200,
    BENCH_LONGEST_RECORD = 4096,
};

struct bench {
    struct terminal *terminal;
    struct evbuffer *out;
    struct codepage codepage;
    struct buffer events; /* "<ready><line abc><attention>" */
    struct buffer record; /* the latest */
    struct buffer taken;
    unsigned alarm;

    /* If set, it is called after each line has been noted. */
    void (*on_line)(struct bench *bench, const char *line);
};

void bench_open(struct bench *bench);
void bench_close(struct bench *bench);

/* These start afresh, and leave nothing sent or reported. The 3270 is logged in. */
void bench_open_plain(struct bench *bench);
void bench_open_xterm(struct bench *bench);
void bench_open_3270(struct bench *bench, const char *type);

void bench_feed(struct bench *bench, const void *bytes, size_t length);
void bench_say_type(struct bench *bench, const char *type);
#define BENCH_FEED(bench, literal) bench_feed(bench, literal, sizeof(literal) - 1)

/* Each returns, until the next call of either, what has come since it was last called. */
const struct buffer *bench_sent(struct bench *bench);
const char *bench_events(struct bench *bench);
