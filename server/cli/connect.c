/* espion connect: a terminal for the service, with history and editing. */
#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <getopt.h>
#include <signal.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/cli/commands.h"
#include "server/cli/gdb_relay.h"
#include "server/cli/tty.h"
#include "server/cli/usage.h"
#include "server/host/threads.h"
#include "term/ansi.h"
#include "term/terminal.h"

static const char help[] =
    "Usage: espion connect [--host ADDR:PORT] [--tls] [--user NAME] [--gdb PORT]\n"
    "Be a terminal of the service, with history and line editing.\n\n" CLIENT_HELP
    "  --gdb PORT         let gdb on this host attach there, after the SPY request GDB\n\n"
    "Ctrl-C is ATTN. Ctrl-D on an empty line hangs up; the machine is kept for a while.\n"
    "Input may be piped: once it has ended, so does the call, when the service falls silent.\n";

enum {
    INPUT_AT_ONCE = 4096,
    SILENCE_AT_PROMPT_SECONDS = 1,
    SILENCE_SECONDS = 10,

    /* UTF-8 has the controls 80 to 9F as C2 and that byte. */
    UTF8_CONTROL_LEAD = 0xC2,
    NO_BREAK_SPACE = 0xA0,
};

enum stage {
    AWAITING_BANNER,
    AWAITING_PASSWORD_PROMPT,
    CONVERSING,
};

struct connection {
    struct client client;
    struct client_options options;
    struct gdb_relay *relay;
    enum stage stage;
    bool raw;
    bool interrupted; /* the service will end a line that has been ended here */
    bool logging_in;  /* for --user, and not yet admitted */

    char line[sizeof "LOGIN INCORRECT"]; /* how the output's unfinished line starts */
    uint8_t latest;                      /* byte of output */
    bool refused;                        /* the latest whole line was a refusal */
    bool unwritable;

    struct tty *tty;     /* null if input is not edited here; then the rest is used */
    struct event *input; /* null once it has ended */
    struct event *silence;
    bool input_open; /* its last line has no end yet */
};

static void hang_up(void *context)
{
    struct connection *self = context;
    event_base_loopbreak(self->client.base);
}

static bool ends_in_prompt(const struct connection *self)
{
    return self->line[0] != '\0';
}

static void await_silence(struct connection *self)
{
    if (!self->tty && !self->input)
        event_add(self->silence,
                  &(struct timeval){
                      ends_in_prompt(self) ? SILENCE_AT_PROMPT_SECONDS : SILENCE_SECONDS, 0});
}

static void converse(struct connection *self)
{
    self->stage = CONVERSING;
    if (self->input)
        event_add(self->input, NULL);
}

/* A script would go on typing to nobody after a login that has failed. */
static void judge_line(struct connection *self)
{
    bool incorrect = strcmp(self->line, "LOGIN INCORRECT") == 0;
    self->refused = incorrect || self->line[0] == '?';
    if (incorrect && self->logging_in && !isatty(STDIN_FILENO))
        hang_up(self);
    if (strncmp(self->line, "READY AT", strlen("READY AT")) == 0)
        self->logging_in = false;
    memset(self->line, 0, sizeof self->line);
}

/* Outside a full screen, not even the service may send this terminal a control character. */
static void add_harmless(struct connection *self, uint8_t byte, struct buffer *text)
{
    if (self->latest == UTF8_CONTROL_LEAD && byte < NO_BREAK_SPACE)
        byte = NO_BREAK_SPACE;
    if (byte < ' ' && byte != '\n')
        return;
    self->latest = byte;
    size_t length = strlen(self->line);
    if (byte == '\n')
        judge_line(self);
    else if (length + 1 < sizeof self->line)
        self->line[length] = (char)byte;
    if (byte == '\n' && self->interrupted)
        self->interrupted = false;
    else
        buffer_add_byte(text, byte);
}

static void show(struct connection *self, const uint8_t *bytes, size_t length)
{
    struct buffer text = {0};
    if (self->raw)
        buffer_add(&text, bytes, length);
    for (size_t at = 0; at < length && !self->raw; at++)
        add_harmless(self, bytes[at], &text);
    if (self->tty)
        tty_write(self->tty, buffer_text(&text), text.length);
    else if (fputs(buffer_text(&text), stdout) == EOF || fflush(stdout) != 0)
        self->unwritable = true;
    if (self->unwritable)
        hang_up(self);
    buffer_free(&text);
}

static void on_output(void *context, const uint8_t *bytes, size_t length)
{
    struct connection *self = context;
    show(self, bytes, length);
    if (self->stage == AWAITING_BANNER)
        client_set_patience(&self->client, 0);
    if (self->stage == AWAITING_BANNER && self->options.user) {
        self->logging_in = true;
        client_send_line(&self->client, "login %s", self->options.user);
        self->stage = AWAITING_PASSWORD_PROMPT;
    } else if (self->stage == AWAITING_BANNER || self->refused ||
               (self->stage == AWAITING_PASSWORD_PROMPT && !self->logging_in)) { /* a guest */
        converse(self);
    }
    await_silence(self);
}

static void report_size(void *context)
{
    struct connection *self = context;
    uint8_t size[4];
    store_be16(size, (uint16_t)tty_size().columns);
    store_be16(size + 2, (uint16_t)tty_size().rows);
    if (wire_is_on(self->client.wire, WIRE_OURS, OPTION_WINDOW_SIZE))
        wire_subnegotiate(self->client.wire, OPTION_WINDOW_SIZE, size, sizeof size);
}

static void echo_plain_terminal(bool echo)
{
    struct termios modes;
    if (tcgetattr(STDIN_FILENO, &modes) != 0)
        return;
    modes.c_lflag = echo ? modes.c_lflag | ECHO : modes.c_lflag & ~(tcflag_t)ECHO;
    tcsetattr(STDIN_FILENO, TCSANOW, &modes);
}

static void hide_input(struct connection *self, bool hidden)
{
    const char *password = getenv("ESPION_PASSWORD");
    if (hidden && self->stage == AWAITING_PASSWORD_PROMPT) {
        converse(self);
        if (password) {
            client_send_line(&self->client, "%s", password);
            return;
        }
    }
    if (self->tty)
        tty_prompt(self->tty, "", hidden);
    else
        echo_plain_terminal(!hidden);
}

/* The service asks for each key only for a full screen, and for the echo to hide a password. */
static void on_option(void *context, enum wire_side side, enum wire_option option, bool on)
{
    struct connection *self = context;
    if (option == OPTION_WINDOW_SIZE) {
        report_size(self);
    } else if (option == OPTION_ECHO) {
        hide_input(self, on);
    } else if (option == OPTION_NO_GO_AHEAD && side == WIRE_THEIRS && self->tty) {
        self->raw = on;
        tty_set_raw(self->tty, on);
    }
}

static void on_relay(void *context, const uint8_t *bytes, size_t length)
{
    struct connection *self = context;
    if (self->relay)
        gdb_relay_take(self->relay, bytes, length);
}

static void on_line(void *context, const char *line)
{
    struct connection *self = context;
    client_send_line(&self->client, "%s", line);
}

static void on_keys(void *context, const uint8_t *bytes, size_t length)
{
    struct connection *self = context;
    wire_send(self->client.wire, bytes, length);
}

static void on_silence(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    hang_up(context);
}

static void on_input(evutil_socket_t input, short what, void *context)
{
    (void)what;
    struct connection *self = context;
    char bytes[INPUT_AT_ONCE];
    ssize_t got = tty_read(input, bytes, sizeof bytes);
    if (got > 0) {
        wire_send(self->client.wire, bytes, (size_t)got);
        self->input_open = bytes[got - 1] != '\n';
        if (client_congested(&self->client))
            event_del(self->input);
    } else if (got == 0 || (errno != EINTR && errno != EAGAIN)) {
        if (self->input_open)
            on_line(self, "");
        event_free(self->input);
        self->input = NULL;
        await_silence(self);
    }
}

static void on_drained(void *context)
{
    struct connection *self = context;
    if (self->stage == CONVERSING)
        converse(self);
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)what;
    struct connection *self = context;
    if (number != SIGINT || (!self->tty && !isatty(STDIN_FILENO))) {
        hang_up(self);
        return;
    }
    self->interrupted = self->tty && !self->raw;
    if (self->tty)
        tty_abandon_line(self->tty);
    wire_command(self->client.wire, TELNET_IP);
}

static void leave_screen(struct connection *self)
{
    struct evbuffer *out = memory_checked(evbuffer_new());
    ansi_leave(out);
    show(self, evbuffer_pullup(out, -1), evbuffer_get_length(out));
    evbuffer_free(out);
}

static void run_terminal(struct connection *self)
{
    static const struct tty_events events = {on_line, hang_up, on_keys, report_size};
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    struct event_base *base = self->client.base;
    struct event *signals[COUNT_OF(numbers)];
    for (size_t at = 0; at < COUNT_OF(numbers); at++) {
        signals[at] = memory_checked(evsignal_new(base, numbers[at], on_signal, self));
        event_add(signals[at], NULL);
    }
    self->silence = memory_checked(evtimer_new(base, on_silence, self));
    self->tty = tty_open(base, &events, self);
    self->client.terminal_type = self->tty ? TERMINAL_TYPE_CONNECT : TERMINAL_TYPE_PIPE;
    if (!self->tty)
        self->input =
            memory_checked(event_new(base, STDIN_FILENO, EV_READ | EV_PERSIST, on_input, self));

    event_base_dispatch(base);

    if (self->raw)
        leave_screen(self);
    if (!self->tty)
        echo_plain_terminal(true);
    if (!self->tty && ends_in_prompt(self))
        putchar('\n');
    tty_close(self->tty);
    if (self->input)
        event_free(self->input);
    event_free(self->silence);
    for (size_t at = 0; at < COUNT_OF(numbers); at++)
        event_free(signals[at]);
}

static bool call(struct connection *self, const struct address *gdb, struct error *error)
{
    if (!client_open(&self->client, &self->options, error))
        return false;
    if (gdb) {
        self->relay = gdb_relay_open(&self->client, gdb, error);
        if (!self->relay)
            return false;
        printf("After the SPY request GDB, tell gdb: target remote %s\n",
               gdb_relay_address(self->relay));
        fflush(stdout);
    }
    run_terminal(self);
    if (self->unwritable)
        return error_set(error, "cannot write the output; check where it goes");
    if (self->logging_in && self->refused)
        return error_set(error, "the login was refused");
    if (self->client.ended && self->refused && !ends_in_prompt(self))
        return error_set(error, "the service has closed the line");

    /* A service that means to hang up ends its last line. */
    if (self->client.ended &&
        (self->stage == AWAITING_BANNER || ends_in_prompt(self) || self->raw)) {
        *error = self->client.end;
        return false;
    }
    return true;
}

int cli_connect(int argc, char **argv)
{
    static const struct option options[] = {
        CLIENT_OPTIONS, {"gdb", required_argument, NULL, 'g'}, COMMON_OPTIONS};
    static const struct client_events events = {
        .data = on_output, .option = on_option, .relay = on_relay, .drained = on_drained};
    struct connection self = {.client = {.events = &events, .context = &self}};
    const char *gdb = NULL;
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 'g')
            gdb = optarg;
        else if (!client_option(&self.options, option))
            return cli_common_option(option, argv, help);
    }
    if (optind < argc)
        return cli_wrong_call(argv[0], "unexpected argument %s; name the service with --host",
                              argv[optind]);
    struct error error;
    struct address gdb_address;
    if (!client_options_finish(&self.options, &error) ||
        (gdb && !address_parse(gdb, 0, &gdb_address, &error)))
        return cli_wrong_call(argv[0], "%s", error.message);

    self.client.base = loop_create(true, &error);
    if (!self.client.base)
        return cli_failure(&error);
    bool called = call(&self, gdb ? &gdb_address : NULL, &error);
    gdb_relay_close(self.relay);
    client_close(&self.client);
    event_base_free(self.client.base);
    return called ? EXIT_SUCCESS : cli_failure(&error);
}
