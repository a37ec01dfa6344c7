#include "t/term/bench.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

static void on_ready(void *context)
{
    struct bench *bench = context;
    buffer_printf(&bench->events, "<ready %s>", terminal_traits(bench->terminal)->name);
}

static void on_line(void *context, const char *line)
{
    struct bench *bench = context;
    buffer_printf(&bench->events, "<line %s>", line);
    if (bench->on_line)
        bench->on_line(bench, line);
}

static void on_attention(void *context)
{
    buffer_add_text(&((struct bench *)context)->events, "<attention>");
}

static void on_pa2(void *context)
{
    buffer_add_text(&((struct bench *)context)->events, "<pa2>");
}

static void on_key(void *context, const struct key *key)
{
    buffer_printf(&((struct bench *)context)->events, "<key %d %u%s>", (int)key->code, key->value,
                  key->text ? key->text : "");
}

static void on_redraw(void *context)
{
    buffer_add_text(&((struct bench *)context)->events, "<redraw>");
}

static void on_record(void *context, const uint8_t *bytes, size_t length)
{
    struct bench *bench = context;
    buffer_add_text(&bench->events, "<record>");
    buffer_truncate(&bench->record, 0);
    buffer_add(&bench->record, bytes, length);
}

static void on_relayed(void *context, const uint8_t *bytes, size_t length)
{
    buffer_printf(&((struct bench *)context)->events, "<relayed %.*s>", (int)length,
                  length > 0 ? (const char *)bytes : "");
}

static void on_fault(void *context, const char *message)
{
    struct bench *bench = context;
    buffer_printf(&bench->events, "<fault %s>", message);
    terminal_finish(bench->terminal, message);
}

static void on_set_alarm(void *context, unsigned milliseconds)
{
    ((struct bench *)context)->alarm = milliseconds;
}

static const struct terminal_events events = {
    .ready = on_ready,
    .line = on_line,
    .attention = on_attention,
    .pa2 = on_pa2,
    .key = on_key,
    .redraw = on_redraw,
    .record = on_record,
    .relayed = on_relayed,
    .fault = on_fault,
    .set_alarm = on_set_alarm,
};

void bench_open(struct bench *bench)
{
    *bench = (struct bench){.out = evbuffer_new()};
    struct error error;
    if (!bench->out || !codepage_load(&bench->codepage, CODEPAGE_DEFAULT, &error))
        abort();
    bench->terminal = terminal_new(&(struct terminal_setup){
        .events = &events,
        .context = bench,
        .out = bench->out,
        .to_ebcdic = bench->codepage.to_ebcdic,
        .to_latin1 = bench->codepage.to_latin1,
        .longest_line = BENCH_LONGEST_LINE,
        .longest_record = BENCH_LONGEST_RECORD,
    });
}

void bench_close(struct bench *bench)
{
    terminal_free(bench->terminal);
    evbuffer_free(bench->out);
    buffer_free(&bench->events);
    buffer_free(&bench->record);
    buffer_free(&bench->taken);
}

void bench_feed(struct bench *bench, const void *bytes, size_t length)
{
    terminal_receive(bench->terminal, bytes, length);
    terminal_flush(bench->terminal);
}

void bench_say_type(struct bench *bench, const char *type)
{
    BENCH_FEED(bench, "\xFF\xFB\x18\xFF\xFA\x18\x00");
    bench_feed(bench, type, strlen(type));
    BENCH_FEED(bench, "\xFF\xF0");
}

const struct buffer *bench_sent(struct bench *bench)
{
    terminal_flush(bench->terminal);
    size_t length = evbuffer_get_length(bench->out);
    buffer_truncate(&bench->taken, 0);
    evbuffer_remove(bench->out, buffer_extend(&bench->taken, length), length);
    return &bench->taken;
}

const char *bench_events(struct bench *bench)
{
    buffer_free(&bench->taken);
    bench->taken = bench->events;
    bench->events = (struct buffer){0};
    return buffer_text(&bench->taken);
}

static void forget(struct bench *bench)
{
    bench_sent(bench);
    bench_events(bench);
}

void bench_open_plain(struct bench *bench)
{
    bench_open(bench);
    BENCH_FEED(bench, "\xFF\xFC\x18");
    forget(bench);
}

void bench_open_xterm(struct bench *bench)
{
    bench_open(bench);
    bench_say_type(bench, "xterm");
    BENCH_FEED(bench, "\xFF\xFB\x1F\xFF\xFD\x01\xFF\xFD\x03"); /* NAWS, ECHO, SGA */
    forget(bench);
}

void bench_open_3270(struct bench *bench, const char *type)
{
    bench_open(bench);
    bench_say_type(bench, type);
    BENCH_FEED(bench, "\xFF\xFC\x28");                                     /* no TN3270E */
    BENCH_FEED(bench, "\xFF\xFB\x19\xFF\xFD\x19\xFF\xFB\x00\xFF\xFD\x00"); /* EOR, BINARY */
    if (strstr(type, "-E")) /* a query reply: colours, highlighting, the APL set */
        BENCH_FEED(bench, "\x88\x00\x0A\x81\x86\x00\x02\x00\xF4\xF1\xF1\x00\x05\x81\x87\x00"
                          "\x00\x05\x81\x85\x80\xFF\xEF");
    terminal_logged_in(bench->terminal, true);
    forget(bench);
}
