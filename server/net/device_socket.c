#include "server/net/device_socket.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/cp/devices/unit.h"
#include "server/cp/vm.h"
#include "server/host/address.h"
#include "server/host/chores.h"
#include "server/net/connection.h"

enum {
    READ_SIZE = 64 * 1024,
};

struct device_socket {
    struct cp *cp;
    char user[USER_NAME_SIZE];
    uint16_t address;
    enum device_class class;
    unsigned options;
    struct event *listening; /* null once it is closed: it then goes with its client */
    char text[ADDRESS_TEXT_CAPACITY];

    /* One client is served at a time, so decks keep their order. */
    bool busy;
    int client;
    struct event *readable;
    struct buffer bytes;
    struct blob *deck;
    struct error error; /* empty unless the client is refused */
};

static void dismiss(struct device_socket *socket)
{
    struct user *user = cp_find_user(socket->cp, socket->user);
    if (socket->error.message[0]) {
        connection_say_last_line(socket->client, phrase_of("? %s", socket->error.message).text);
        if (user)
            user_tell(user, "? SOCKET OF %03X: %s", socket->address, socket->error.message);
    }
    if (socket->client >= 0)
        close(socket->client);
    blob_release(socket->deck);
    buffer_free(&socket->bytes);
    socket->deck = NULL;
    socket->error.message[0] = '\0';
    socket->busy = false;
    if (socket->listening)
        event_add(socket->listening, NULL);
    else
        memory_free(socket);
}

static size_t waiting_bytes(const struct unit *unit)
{
    size_t bytes = 0;
    for (size_t i = 0; i < unit->spooling.ahead.count; i++)
        bytes += sizeof(struct blob) + unit->spooling.ahead.items[i]->length;
    return bytes;
}

static void put_in_hopper(struct device_socket *socket, struct vm *vm, const struct unit *unit)
{
    if (waiting_bytes(unit) + socket->deck->length > DEVICE_SOCKET_MOST_WAITING) {
        error_format(&socket->error, "the hopper is full; send the deck again when some are read");
        return;
    }
    vm_will_change(vm, vm->user, "A DECK");
    devices_add_deck(vm->devices, socket->address, blob_retain(socket->deck));
}

static void give_to_printer(struct device_socket *socket, struct vm *vm, struct unit *unit)
{
    if (!(unit->given.options & FILE_SOCKET)) {
        error_format(&socket->error, "DEVINIT has given the device a file instead");
        return;
    }
    if (unit->spooling.descriptor >= 0)
        close(unit->spooling.descriptor);
    unit->spooling.descriptor = socket->client;
    socket->client = -1;
    if (!unit->spooling.complained)
        return;
    vm_will_change(vm, vm->user, "READY");
    (void)machine_input(vm->machine, &(struct input){INPUT_READY, .device = socket->address});
}

static void meet_device(struct user *user, void *context)
{
    struct device_socket *socket = context;
    struct unit *unit = user ? devices_unit(user->base->devices, socket->address) : NULL;
    if (!unit || unit->config.type->class != socket->class)
        error_format(&socket->error, "the device is no longer there");
    else if (socket->class == DEVICE_READER)
        put_in_hopper(socket, user->base, unit);
    else
        give_to_printer(socket, user->base, unit);
    dismiss(socket);
}

static void deliver(void *context)
{
    struct device_socket *socket = context;
    struct user *user = cp_find_user(socket->cp, socket->user);
    if (socket->class == DEVICE_READER && !socket->deck)
        dismiss(socket);
    else if (user)
        user_errand(user, meet_device, socket);
    else
        meet_device(NULL, socket);
}

static void decode(void *context)
{
    struct device_socket *socket = context;
    struct error error;
    socket->deck = deck_decode(socket->bytes.data, socket->bytes.length, socket->options,
                               &socket->cp->codepage, &error);
    if (!socket->deck)
        socket->error = error;
}

static void stop_reading(struct device_socket *socket)
{
    event_free(socket->readable);
    socket->readable = NULL;
}

static void on_readable(evutil_socket_t descriptor, short what, void *context)
{
    struct device_socket *socket = context;
    uint8_t bytes[READ_SIZE];
    ssize_t got = read(descriptor, bytes, sizeof bytes);
    if (got > 0)
        buffer_add(&socket->bytes, bytes, (size_t)got);
    if (socket->bytes.length > DEVICE_SOCKET_MOST_BYTES)
        error_format(&socket->error, "a deck has at most %dM here; split it, or use a tape",
                     DEVICE_SOCKET_MOST_BYTES >> 20);
    else if (got < 0 && what & EV_TIMEOUT)
        error_format(&socket->error, "the deck has no end; close the connection after it (nc -N)");
    else if (got < 0 && errno != EAGAIN && errno != EINTR)
        error_format(&socket->error, "the connection broke, so its deck is dropped; send it again");
    else if (got != 0)
        return;
    stop_reading(socket);
    if (socket->error.message[0] || socket->bytes.length == 0)
        dismiss(socket);
    else
        chores_add(socket->cp->chores, decode, deliver, socket);
}

static void start_reading(struct device_socket *socket)
{
    socket->readable = memory_checked(
        event_new(socket->cp->base, socket->client, EV_READ | EV_PERSIST, on_readable, socket));
    event_add(socket->readable, &(struct timeval){.tv_sec = DEVICE_SOCKET_PATIENCE_SECONDS});
}

/* The machine's worker writes to it, as to a file, and waits only so long. */
static void start_writing(struct device_socket *socket)
{
    struct timeval patience = {.tv_sec = DEVICE_SOCKET_WRITE_SECONDS};
    fcntl(socket->client, F_SETFL, 0);
    setsockopt(socket->client, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    deliver(socket);
}

static void on_caller(evutil_socket_t listening, short what, void *context)
{
    (void)what;
    struct device_socket *socket = context;
    socket->client = accept4(listening, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (socket->client < 0)
        return;
    socket->busy = true;
    event_del(socket->listening);
    if (socket->class == DEVICE_READER)
        start_reading(socket);
    else
        start_writing(socket);
}

struct device_socket *device_socket_open(struct user *user,
                                         const struct specification *specification,
                                         struct error *error)
{
    struct address address;
    if (!address_parse(specification->files[0], 0, &address, error))
        return NULL;
    int listening = address_listen(&address, error);
    if (listening < 0)
        return NULL;
    struct device_socket *socket = memory_new(1, sizeof *socket);
    *socket = (struct device_socket){.cp = user->cp,
                                     .address = specification->address,
                                     .class = specification->type->class,
                                     .options = specification->options};
    (void)snprintf(socket->user, sizeof socket->user, "%s", user->name);
    struct endpoint bound = endpoint_local(listening);
    endpoint_text(&bound, socket->text);
    socket->listening = memory_checked(
        event_new(user->cp->base, listening, EV_READ | EV_PERSIST, on_caller, socket));
    event_add(socket->listening, NULL);
    return socket;
}

const char *device_socket_address(const struct device_socket *socket)
{
    return socket->text;
}

void device_socket_close(struct device_socket *socket)
{
    int listening = event_get_fd(socket->listening);
    event_free(socket->listening);
    close(listening);
    socket->listening = NULL;
    if (socket->readable) {
        stop_reading(socket);
        error_format(&socket->error, "the machine has stopped");
        dismiss(socket);
    } else if (!socket->busy) {
        memory_free(socket);
    }
}
