#include "server/cli/tty.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <histedit.h>
#include <locale.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "emu/base/buffer.h"
#include "emu/base/memory.h"
#include "server/cli/keystrokes.h"
#include "term/ansi.h"
#include "term/text.h"

enum {
    HISTORY_LINES = 1000,
    LONGEST_TAIL = 1024,
    RAW_READ_SIZE = 256,
    CONTROL_D = 0x04,
};

enum {
    ON_INPUT,
    ON_SHOW,
    ON_RESIZE,
    ON_CONTINUE,
    EVENT_COUNT,
};

struct tty {
    const struct tty_events *events;
    void *context;
    struct event *watches[EVENT_COUNT];
    EditLine *editor;
    struct keystrokes *keystrokes;
    History *history;
    struct termios original;
    struct termios editing;

    struct buffer tail; /* the unfinished line of output */
    struct buffer prompt;
    struct buffer shown_prompt; /* both, as libedit last got them */
    bool shown;
    bool raw;

    /* libedit cannot hide what is typed. */
    bool hidden;
    struct ansi_keys keys;
    struct buffer secret;
};

struct tty_size tty_size(void)
{
    struct winsize size = {0};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row == 0 || size.ws_col == 0)
        return (struct tty_size){24, 80};
    return (struct tty_size){size.ws_row, size.ws_col};
}

/* The flag is shared with the output and the shell, so it is set only for this moment. */
ssize_t tty_read(int input, void *bytes, size_t most)
{
    int flags = fcntl(input, F_GETFL);
    fcntl(input, F_SETFL, flags | O_NONBLOCK);
    ssize_t got = read(input, bytes, most);
    int cause = errno;
    fcntl(input, F_SETFL, flags);
    errno = cause;
    return got;
}

static char *prompt_of(EditLine *editor)
{
    struct tty *tty = NULL;
    el_get(editor, EL_CLIENTDATA, &tty);
    return (char *)buffer_text(&tty->shown_prompt);
}

static size_t width_of(const char *text, size_t length)
{
    return text_columns(reader_over(text, length));
}

static void withdraw(struct tty *tty)
{
    event_active(tty->watches[ON_SHOW], 0, 0);
    if (!tty->shown)
        return;
    tty->shown = false;
    const LineInfo *line = el_line(tty->editor);
    size_t place = width_of(buffer_text(&tty->shown_prompt), tty->shown_prompt.length) +
                   width_of(line->buffer, (size_t)(line->cursor - line->buffer));
    if (place >= tty_size().columns)
        printf("\033[%zuA", place / tty_size().columns);
    if (place > 0 || line->lastchar > line->buffer)
        printf("\r\033[J");
}

static void show(struct tty *tty)
{
    if (!tty->shown && !tty->raw) {
        tty->shown = true;
        buffer_truncate(&tty->shown_prompt, 0);
        buffer_printf(&tty->shown_prompt, "%s%s", buffer_text(&tty->tail),
                      buffer_text(&tty->prompt));
        el_set(tty->editor, EL_REFRESH);
    }
    fflush(stdout);
}

/* The cursor is at the start of a new line. Going out of the mode and back resets the editor. */
static void start_line(struct tty *tty)
{
    buffer_truncate(&tty->tail, 0);
    buffer_truncate(&tty->prompt, 0);
    buffer_truncate(&tty->shown_prompt, 0);
    el_set(tty->editor, EL_UNBUFFERED, 0);
    el_set(tty->editor, EL_UNBUFFERED, 1);
    tty->shown = true;
}

static void forget_secret(struct tty *tty)
{
    if (tty->secret.data)
        explicit_bzero(tty->secret.data, tty->secret.capacity);
    buffer_truncate(&tty->secret, 0);
}

void tty_abandon_line(struct tty *tty)
{
    if (tty->raw)
        return;
    keystrokes_cancel(tty->keystrokes);
    withdraw(tty);
    const LineInfo *line = el_line(tty->editor);
    printf("%s%s%.*s\n", buffer_text(&tty->tail), buffer_text(&tty->prompt),
           (int)(line->lastchar - line->buffer), line->buffer);
    start_line(tty);
    forget_secret(tty);
}

static void on_hidden_key(void *context, const struct key *key)
{
    struct tty *tty = context;
    struct buffer *secret = &tty->secret;
    if (key->code == KEY_CHARACTER) {
        buffer_add_utf8(secret, key->value);
    } else if (key->code == KEY_BACKSPACE && secret->length > 0) {
        size_t length = secret->length - 1;
        while (length > 0 && (secret->data[length] & 0xC0) == 0x80)
            length--;
        buffer_truncate(secret, length);
    } else if (key->code == KEY_CONTROL && key->value == 'U') {
        forget_secret(tty);
    } else if (key->code == KEY_CONTROL && key->value == 'D' && secret->length == 0) {
        tty->events->ended(tty->context);
    } else if (key->code == KEY_ENTER) {
        char *line = buffer_take(secret);
        tty->hidden = false;
        tty_abandon_line(tty);
        tty->events->line(tty->context, line);
        explicit_bzero(line, strlen(line));
        memory_free(line);
    }
}

static void lose_terminal(struct tty *tty)
{
    event_del(tty->watches[ON_INPUT]);
    tty->events->ended(tty->context);
}

static void read_bytes(struct tty *tty)
{
    uint8_t bytes[RAW_READ_SIZE];
    ssize_t got = tty_read(STDIN_FILENO, bytes, tty->raw ? sizeof bytes : 1);
    if (got > 0 && tty->raw)
        tty->events->bytes(tty->context, bytes, (size_t)got);
    else if (got > 0 && tty->hidden)
        ansi_decode(&tty->keys, bytes, (size_t)got);
    else if (got > 0)
        keystrokes_feed(tty->keystrokes, bytes[0]);
    else if (got == 0 || (errno != EINTR && errno != EAGAIN))
        lose_terminal(tty);
}

/* libedit marks the end of input with a Ctrl-D. What follows `length` may be stale. */
static void on_edited(void *context, const char *text, size_t length)
{
    struct tty *tty = context;
    if (text[length - 1] == '\n') {
        char *line = memory_copy(text, length);
        line[length - 1] = '\0';
        if (line[0])
            history(tty->history, &(HistEvent){0}, H_ENTER, line);
        start_line(tty);
        tty->events->line(tty->context, line);
        memory_free(line);
    } else if (length == 1 && text[0] == CONTROL_D) {
        el_deletestr(tty->editor, 1);
        printf("\r\033[J");
        tty->shown = false;
        tty->events->ended(tty->context);
    }
}

static void on_input(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct tty *tty = context;
    show(tty);
    read_bytes(tty);
    fflush(stdout);
}

static void on_show(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    show(context);
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)what;
    struct tty *tty = context;
    if (number == SIGCONT)
        tcsetattr(STDIN_FILENO, TCSADRAIN, &tty->editing);
    withdraw(tty);
    el_resize(tty->editor);
    tty->events->resized(tty->context);
}

void tty_write(struct tty *tty, const char *text, size_t length)
{
    withdraw(tty);
    if (tty->raw) {
        fwrite(text, 1, length, stdout);
        return;
    }
    buffer_truncate(&tty->prompt, 0);
    buffer_add(&tty->tail, text, length);
    if (tty->tail.length > LONGEST_TAIL && !memchr(text, '\n', length))
        buffer_add_byte(&tty->tail, '\n');
    const char *start = buffer_text(&tty->tail);
    const char *last = memrchr(start, '\n', tty->tail.length);
    size_t finished = last ? (size_t)(last - start) + 1 : 0;
    fwrite(start, 1, finished, stdout);
    buffer_drop_front(&tty->tail, finished);
}

void tty_prompt(struct tty *tty, const char *prompt, bool hidden)
{
    tty->hidden = hidden;
    if (strcmp(prompt, buffer_text(&tty->prompt)) == 0)
        return;
    withdraw(tty);
    buffer_truncate(&tty->prompt, 0);
    buffer_add_text(&tty->prompt, prompt);
}

void tty_set_raw(struct tty *tty, bool raw)
{
    keystrokes_cancel(tty->keystrokes);
    withdraw(tty);
    tty->raw = raw;

    /* On a full screen, Ctrl-S, Ctrl-Q and Ctrl-Z are keys like any other. */
    tty->editing.c_iflag &= ~(tcflag_t)IXON;
    tty->editing.c_iflag |= raw ? 0 : tty->original.c_iflag & IXON;
    tty->editing.c_cc[VSUSP] = raw ? _POSIX_VDISABLE : tty->original.c_cc[VSUSP];
    tcsetattr(STDIN_FILENO, TCSANOW, &tty->editing);
}

static void start_editor(struct tty *tty)
{
    tty->history = memory_checked(history_init());
    history(tty->history, &(HistEvent){0}, H_SETSIZE, HISTORY_LINES);
    history(tty->history, &(HistEvent){0}, H_SETUNIQUE, 1);
    tty->editor = memory_checked(el_init("espion", stdin, stdout, stderr));
    el_set(tty->editor, EL_CLIENTDATA, tty);
    el_set(tty->editor, EL_PROMPT, prompt_of);
    el_set(tty->editor, EL_EDITOR, "emacs");
    el_set(tty->editor, EL_HIST, history, tty->history);
    el_set(tty->editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(tty->editor, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_source(tty->editor, NULL);

    /* Between lines too, or else text that is pasted would be echoed twice. */
    el_set(tty->editor, EL_SETTY, "-x", "-echo", "-icanon", NULL);
    el_set(tty->editor, EL_UNBUFFERED, 1);
    tty->shown = true;
}

static void end_editor(struct tty *tty)
{
    el_end(tty->editor);
    history_end(tty->history);
    tcsetattr(STDIN_FILENO, TCSADRAIN, &tty->original);
    forget_secret(tty);
    buffer_free(&tty->secret);
    buffer_free(&tty->tail);
    buffer_free(&tty->prompt);
    buffer_free(&tty->shown_prompt);
    memory_free(tty);
}

struct tty *tty_open(struct event_base *base, const struct tty_events *events, void *context)
{
    const char *type = getenv("TERM");
    struct termios original;
    if (!type || strcmp(type, "dumb") == 0 || !isatty(STDOUT_FILENO) ||
        tcgetattr(STDIN_FILENO, &original) != 0)
        return NULL;

    /* The service speaks UTF-8, whatever the caller's locale is. */
    setlocale(LC_CTYPE, "C.UTF-8");
    struct tty *tty = memory_new(1, sizeof *tty);
    *tty = (struct tty){.events = events, .context = context, .original = original};
    tty->keys = (struct ansi_keys){.key = on_hidden_key, .context = tty};
    start_editor(tty);
    tty->keystrokes = keystrokes_start(tty->editor, on_edited, tty);
    if (!tty->keystrokes) {
        end_editor(tty);
        return NULL;
    }
    tcgetattr(STDIN_FILENO, &tty->editing);

    tty->watches[ON_INPUT] = event_new(base, STDIN_FILENO, EV_READ | EV_PERSIST, on_input, tty);
    tty->watches[ON_SHOW] = event_new(base, -1, 0, on_show, tty);
    tty->watches[ON_RESIZE] = evsignal_new(base, SIGWINCH, on_signal, tty);
    tty->watches[ON_CONTINUE] = evsignal_new(base, SIGCONT, on_signal, tty);
    for (size_t at = 0; at < EVENT_COUNT; at++)
        event_add(memory_checked(tty->watches[at]), NULL);
    return tty;
}

void tty_close(struct tty *tty)
{
    if (!tty)
        return;
    keystrokes_cancel(tty->keystrokes);
    withdraw(tty);
    if (tty->tail.length > 0 || tty->prompt.length > 0)
        printf("%s%s\n", buffer_text(&tty->tail), buffer_text(&tty->prompt));
    fflush(stdout);
    for (size_t at = 0; at < EVENT_COUNT; at++)
        event_free(tty->watches[at]);
    keystrokes_end(tty->keystrokes);
    end_editor(tty);
}
