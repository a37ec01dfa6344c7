/*
 * `launch`: `espion run` in a child process, whose terminal is a socket that carries messages. What
 * the child prints, the assembler's errors for one, comes through a pipe.
 */
#include <ctype.h>
#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/cli/dap.h"
#include "server/cli/dap_port.h"
#include "server/cli/dap_stream.h"
#include "server/spy/dap/dap.h"

enum {
    MOST_ERRORS_NAMED = 3, /* in the failure's message; the console has all */
    READ_SIZE = 4096,
};

struct launch {
    struct backend backend;
    struct front *front;
    pid_t child;
    struct bufferevent *socket;
    struct buffer stream;
    int pipe;
    struct event *printing;
    struct event *starting;
    struct buffer printed; /* the unfinished line */
    struct buffer errors;
    unsigned error_count;
    struct buffer last_line;
};

/* The command line. */

static const char *const flags[] = {
    "model",
    "storage",
    "cpu-model",
    "cpu-serial",
    "cpu-version",
    "keep-storage",
    "cp-word",
    "device",
    "hercules",
    "listen",
    "ipl",
    "code-page",
    "clock",
    "data",
    "parm",
    "listing",
    "max-instructions",
    "max-lines",
    "macros",
    "sysparm",
    "dialect",
    "dd",
    "year-offset",
    "no-carriage-control",
    "native",
};

/* "maxLines" for "max-lines". */
static struct phrase key_of(const char *flag)
{
    struct phrase key = {0};

    for (char *out = key.text; *flag; flag++)
        *out++ = (char)(*flag == '-' ? toupper((unsigned char)*++flag) : *flag);
    return key;
}

static bool add_flag(json_t *words, const char *flag, json_t *value, struct error *error)
{
    json_t *item;
    size_t index;

    if (json_is_string(value))
        json_array_append_new(words, json_sprintf("--%s=%s", flag, json_string_value(value)));
    else if (json_is_integer(value))
        json_array_append_new(words, json_sprintf("--%s=%lld", flag, json_integer_value(value)));
    else if (json_is_true(value))
        json_array_append_new(words, json_sprintf("--%s", flag));
    else if (value && !json_is_false(value) && !json_is_array(value))
        return error_set(error, "%s takes a text, a whole number, true, or a list of those",
                         key_of(flag).text);
    json_array_foreach (value, index, item)
        if (!add_flag(words, flag, item, error))
            return false;
    return true;
}

/* The symbols then have the name by which the editor knows the file. */
static bool add_program(json_t *words, json_t *program, const char *folder, struct error *error)
{
    const char *path = json_string_value(program);

    if (!path || !*path)
        return error_set(error, "program takes the path of a source, or a list of paths");
    while (strncmp(path, "./", 2) == 0)
        path += 2;
    json_array_append_new(words,
                          *path == '/' ? json_string(path) : json_sprintf("%s/%s", folder, path));
    return true;
}

static bool add_programs(json_t *words, json_t *arguments, const char *folder, struct error *error)
{
    json_t *program = json_object_get(arguments, "program");
    json_t *item;
    size_t index;

    if (!program && !json_object_get(arguments, "ipl") && !json_object_get(arguments, "hercules") &&
        !json_object_get(arguments, "options"))
        return error_set(error, "launch needs program, the path of a source; or ipl and device");
    json_array_append_new(words, json_string("--"));
    if (program && !json_is_array(program))
        return add_program(words, program, folder, error);
    json_array_foreach (program, index, item)
        if (!add_program(words, item, folder, error))
            return false;
    return true;
}

static bool add_words(json_t *words, json_t *arguments, const char *folder, struct error *error)
{
    json_t *options = json_object_get(arguments, "options");
    json_t *item;
    size_t index;

    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (!add_flag(words, flags[i], json_object_get(arguments, key_of(flags[i]).text), error))
            return false;
    bool right = !options || json_is_array(options);
    json_array_foreach (options, index, item) {
        right &= json_is_string(item);
        json_array_append(words, item);
    }
    return (right || error_set(error, "options takes a list of texts, as [\"--model\", \"67\"]")) &&
           add_programs(words, arguments, folder, error);
}

/* The child. */

static void __attribute__((noreturn))
run_child(json_t *words, const char *folder, int socket, int pipe)
{
    size_t count = json_array_size(words);
    char **argv = memory_new(count + 1, sizeof *argv);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);

    dup2(nothing, STDIN_FILENO);
    dup2(pipe, STDOUT_FILENO);
    dup2(pipe, STDERR_FILENO);
    setvbuf(stdout, NULL, _IOLBF, 0);
    for (size_t i = 0; i < count; i++)
        argv[i] = memory_string(json_string_value(json_array_get(words, i)));
    optind = 0;
    int status = EXIT_FAILURE;
    if (chdir(folder) == 0)
        status = cli_run_for_editor((int)count, argv, socket);
    else
        fprintf(stderr, "cwd %s: %s\n", folder, strerror(errno));
    for (size_t i = 0; i < count; i++)
        memory_free(argv[i]);
    memory_free(argv);
    exit(status);
}

/* What it prints. */

/* "/home/ann/sum.asm:12:10: error: ..." leads the editor to that line. */
static bool add_location(json_t *body, const char *line)
{
    const char *colon = line;
    char *after = NULL;
    long number = 0;

    while (*line == '/' && number <= 0 && (colon = strchr(colon + 1, ':'))) {
        number = isdigit((unsigned char)colon[1]) ? strtol(colon + 1, &after, 10) : 0;
        number = number > 0 && *after == ':' ? number : 0;
    }
    if (number <= 0)
        return false;
    json_object_set_new(body, "source",
                        json_pack("{so*}", "path", json_stringn(line, (size_t)(colon - line))));
    json_object_set_new(body, "line", json_integer(number));
    return true;
}

static void take_line(struct launch *launch, const char *line)
{
    json_t *body = json_pack("{ss so}", "category", "stderr", "output", dap_text(line));

    if (add_location(body, line) && strstr(line, " error: ") &&
        launch->error_count++ < MOST_ERRORS_NAMED) {
        const char *path =
            json_string_value(json_object_get(json_object_get(body, "source"), "path"));
        buffer_add_text(&launch->errors, line + (path ? strrchr(path, '/') + 1 - path : 0));
    }
    if (strncmp(line, "espion", strlen("espion")) == 0 || launch->last_line.length == 0) {
        buffer_truncate(&launch->last_line, 0);
        buffer_add_text(&launch->last_line, line);
    }
    front_tell(launch->front, "output", body);
}

/* False if there is nothing now. */
static bool read_printed(struct launch *launch)
{
    char bytes[READ_SIZE];
    ssize_t length = read(launch->pipe, bytes, sizeof bytes);

    for (ssize_t i = 0; i < length; i++) {
        buffer_add_byte(&launch->printed, (uint8_t)bytes[i]);
        if (bytes[i] == '\n') {
            take_line(launch, buffer_text(&launch->printed));
            buffer_truncate(&launch->printed, 0);
        }
    }
    if (length == 0)
        event_del(launch->printing);
    return length > 0;
}

static void on_printed(evutil_socket_t descriptor, short what, void *launch)
{
    (void)descriptor;
    (void)what;
    read_printed(launch);
}

/* The socket. */

static void on_readable(struct bufferevent *socket, void *context)
{
    struct launch *launch = context;
    struct evbuffer *input = bufferevent_get_input(socket);
    size_t length = evbuffer_get_length(input);
    struct buffer message = {0};
    struct error error;

    while (read_printed(launch))
        continue;
    buffer_truncate(&launch->last_line, 0); /* it has not failed on that */
    evbuffer_remove(input, buffer_extend(&launch->stream, length), length);
    while (dap_stream_take(&launch->stream, SIZE_MAX, &message, &error) == DAP_WHOLE)
        front_take_message(launch->front, buffer_text(&message), message.length);
    buffer_free(&message);
}

static void reap(struct launch *launch)
{
    while (launch->child > 0 && waitpid(launch->child, NULL, 0) < 0 && errno == EINTR)
        continue;
    launch->child = 0;
}

static void on_end(struct bufferevent *socket, short what, void *context)
{
    struct launch *launch = context;

    (void)what;
    bufferevent_disable(socket, EV_READ | EV_WRITE);
    fcntl(launch->pipe, F_SETFL, 0);
    while (read_printed(launch))
        continue;
    reap(launch);
    struct buffer *reason = launch->error_count > 0 ? &launch->errors : &launch->last_line;
    if (launch->error_count > MOST_ERRORS_NAMED)
        buffer_printf(reason, "and %u more: see the console\n",
                      launch->error_count - MOST_ERRORS_NAMED);
    if (reason->length > 0)
        buffer_truncate(reason, reason->length - 1);
    front_backend_has_ended(launch->front,
                            reason->length > 0 ? buffer_text(reason) : "the machine has ended");
}

static void send_message(struct backend *backend, const char *message, size_t length)
{
    struct buffer framed = {0};

    dap_stream_add(&framed, message, length);
    bufferevent_write(((struct launch *)backend)->socket, framed.data, framed.length);
    buffer_free(&framed);
}

/* The child closes its files and ends once its socket has. */
static void close_launch(struct backend *backend)
{
    struct launch *launch = (struct launch *)backend;

    shutdown(bufferevent_getfd(launch->socket), SHUT_RDWR);
    bufferevent_free(launch->socket);
    event_free(launch->printing);
    event_free(launch->starting);
    close(launch->pipe);
    reap(launch);
    buffer_free(&launch->stream);
    buffer_free(&launch->printed);
    buffer_free(&launch->errors);
    buffer_free(&launch->last_line);
    memory_free(launch);
}

static void on_started(evutil_socket_t descriptor, short what, void *front)
{
    (void)descriptor;
    (void)what;
    front_backend_is_ready(front);
}

static struct backend *adopt(struct front *front, pid_t child, int socket, int pipe)
{
    struct event_base *base = front_base(front);
    struct launch *launch = memory_new(1, sizeof *launch);

    evutil_make_socket_nonblocking(socket);
    evutil_make_socket_nonblocking(pipe);
    *launch = (struct launch){
        .backend = {.send = send_message, .close = close_launch},
        .front = front,
        .child = child,
        .socket = memory_checked(bufferevent_socket_new(base, socket, BEV_OPT_CLOSE_ON_FREE)),
        .pipe = pipe,
        .printing = memory_checked(event_new(base, pipe, EV_READ | EV_PERSIST, on_printed, launch)),
        .starting = memory_checked(event_new(base, -1, 0, on_started, front)),
    };
    bufferevent_setcb(launch->socket, on_readable, NULL, on_end, launch);
    bufferevent_enable(launch->socket, EV_READ | EV_WRITE);
    event_add(launch->printing, NULL);
    event_active(launch->starting, 0, 0);
    return &launch->backend;
}

static struct backend *spawn(struct front *front, json_t *words, const char *folder,
                             struct error *error)
{
    int ends[4] = {-1, -1, -1, -1}; /* ours and the child's, of the socket and of the pipe */
    pid_t child = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 &&
                          pipe2(ends + 2, O_CLOEXEC) == 0
                      ? fork()
                      : -1;

    if (child < 0)
        error_format(error, "cannot start the machine: %s", strerror(errno));
    for (size_t i = 0; i < COUNT_OF(ends); i++)
        if (ends[i] >= 0 && (child < 0 || (child == 0) == (i % 2 == 0)))
            close(ends[i]);
    if (child == 0)
        run_child(words, folder, ends[1], ends[3]);
    return child < 0 ? NULL : adopt(front, child, ends[0], ends[2]);
}

struct backend *dap_launch(struct front *front, json_t *arguments, struct error *error)
{
    const char *given = json_string_value(json_object_get(arguments, "cwd"));
    char *found = given && *given == '/' ? NULL : realpath(given ? given : ".", NULL);
    const char *folder = found ? found : given;
    json_t *words = json_pack("[s]", "run");
    struct backend *backend = NULL;

    if (!folder || *folder != '/')
        error_format(error, "cwd %s: %s", given ? given : ".", strerror(errno));
    else if (add_words(words, arguments, folder, error))
        backend = spawn(front, words, folder, error);
    json_decref(words);
    free(found);
    return backend;
}
