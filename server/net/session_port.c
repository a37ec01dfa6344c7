/* A session as a port: CP's calls go to its terminal, and the terminal's events to CP. */
#include "server/host/threads.h"
#include "server/net/session.h"
#include "term/channels.h"

/* Whatever CP does to a port is sent, and held against the limits, when the loop comes round. */
static struct session *woken(struct port *port)
{
    struct session *session = (struct session *)port;
    connection_wake(session->connection);
    return session;
}

static void port_write(struct port *port, const char *text, size_t length)
{
    struct session *session = woken(port);
    if (session_has_room(session))
        terminal_write(session->terminal, text, length);
}

static void port_status(struct port *port, enum port_status status, const char *prompt, bool hidden)
{
    static const char *const words[] = {
        [PORT_LOGIN] = "CP READ",   [PORT_RUNNING] = "RUNNING", [PORT_IDLE] = "RUNNING",
        [PORT_CP_READ] = "CP READ", [PORT_VM_READ] = "VM READ", [PORT_SPY_READ] = "SPY",
    };
    terminal_prompt(woken(port)->terminal, words[status], prompt, hidden);
}

static bool port_congested(struct port *port)
{
    struct session *session = (struct session *)port;
    bool congested = session_congested(session);
    session->congested = session->congested || congested;
    return congested;
}

static void port_close(struct port *port)
{
    struct session *session = (struct session *)port;
    session->dialogue = NULL;
    connection_hang_up(session->connection, NULL);
}

static void dismiss_owners(struct session *session)
{
    const struct port_screen_owner *screen_owner = session->screen_owner;
    session->screen_owner = NULL;
    if (screen_owner) {
        terminal_use(session->terminal, TERMINAL_FOR_LINES);
        screen_owner->gone(session->screen_context);
    }
    const struct port_relay_owner *relay_owner = session->relay_owner;
    session->relay_owner = NULL;
    if (relay_owner) {
        terminal_relay(session->terminal, false);
        relay_owner->gone(session->relay_context);
    }
}

static void port_identify(struct port *port, const char *name)
{
    struct session *session = woken(port);
    if (session->connection->closing)
        return;
    if (!name)
        dismiss_owners(session);
    connection_set_anonymous(session->connection, !name);
    terminal_logged_in(session->terminal, name != NULL);
}

static bool port_banner(struct port *port, const char *text)
{
    return terminal_banner(woken(port)->terminal, text);
}

static void port_hold(struct port *port, bool held)
{
    terminal_hold(woken(port)->terminal, held);
}

static struct function_keys *port_function_keys(struct port *port)
{
    return terminal_function_keys(((struct session *)port)->terminal);
}

static bool port_screen(struct port *port, struct port_screen *screen)
{
    const struct terminal_traits *traits = terminal_traits(((struct session *)port)->terminal);
    *screen = (struct port_screen){traits->rows, traits->columns, traits->kind == TERMINAL_3270};
    return traits->full_screen;
}

static bool port_screen_take(struct port *port, const struct port_screen_owner *owner,
                             void *context)
{
    struct session *session = woken(port);
    struct port_screen screen;
    if (session->screen_owner || session->connection->closing || !port_screen(port, &screen) ||
        (owner->record && !screen.is_3270))
        return false;
    session->screen_owner = owner;
    session->screen_context = context;
    terminal_use(session->terminal, owner->record ? TERMINAL_FOR_RECORDS : TERMINAL_FOR_CANVAS);
    return true;
}

static void port_screen_give_back(struct port *port)
{
    struct session *session = woken(port);
    session->screen_owner = NULL;
    terminal_use(session->terminal, TERMINAL_FOR_LINES);
}

static void port_paint(struct port *port, const struct canvas *canvas)
{
    struct session *session = woken(port);
    if (session_has_room(session))
        terminal_paint(session->terminal, canvas);
}

static void port_write_record(struct port *port, const uint8_t *bytes, size_t length)
{
    struct session *session = woken(port);
    if (session_has_room(session))
        terminal_write_record(session->terminal, bytes, length);
}

static void port_display(struct port *port, unsigned row, const uint8_t *ebcdic, size_t length,
                         bool erase)
{
    terminal_display(woken(port)->terminal, row, ebcdic, length, erase);
}

static bool port_relay(struct port *port, const struct port_relay_owner *owner, void *context)
{
    struct session *session = woken(port);
    bool relayed = terminal_relay(session->terminal, owner != NULL);
    session->relay_owner = relayed ? owner : NULL;
    session->relay_context = context;
    return relayed;
}

static void port_relay_write(struct port *port, const uint8_t *bytes, size_t length)
{
    struct session *session = woken(port);
    if (session_has_room(session))
        terminal_relay_write(session->terminal, bytes, length);
}

static void port_channel_write(struct port *port, unsigned channel, const void *bytes,
                               size_t length)
{
    struct session *session = woken(port);
    if (session_has_room(session))
        terminal_channel_write(session->terminal, channel, bytes, length);
}

const struct port_ops session_port_ops = {
    .write = port_write,
    .status = port_status,
    .congested = port_congested,
    .close = port_close,
    .identify = port_identify,
    .banner = port_banner,
    .hold = port_hold,
    .function_keys = port_function_keys,
    .screen = port_screen,
    .screen_take = port_screen_take,
    .screen_give_back = port_screen_give_back,
    .paint = port_paint,
    .write_record = port_write_record,
    .display = port_display,
    .relay = port_relay,
    .relay_write = port_relay_write,
    .channel_write = port_channel_write,
};

void session_drop_dialogue(struct session *session)
{
    dismiss_owners(session);
    struct dialogue *dialogue = session->dialogue;
    session->dialogue = NULL;
    if (dialogue)
        dialogue_dropped(dialogue);
}

static void on_ready(void *context)
{
    struct session *session = context;
    session_drop_dialogue(session);
    session->port.kind = terminal_traits(session->terminal)->name;
    session->port.device = session->connection->all->device[0]
                               ? session->connection->all->device
                               : terminal_traits(session->terminal)->device;
    session->dialogue = dialogue_open(session->connection->all->cp, &session->port);
}

static void on_line(void *context, const char *line)
{
    struct session *session = context;
    dialogue_line(session->dialogue, line);
}

static void on_attention(void *context)
{
    struct session *session = context;
    session_hurry(session); /* at 14.8 characters a second, the answer could be minutes away */
    dialogue_attention(session->dialogue);
}

static void on_pa2(void *context)
{
    struct session *session = context;
    dialogue_pa2(session->dialogue);
}

static void on_key(void *context, const struct key *key)
{
    struct session *session = context;
    session->port.used_at = host_now();
    session->screen_owner->key(session->screen_context, key);
}

static void on_redraw(void *context)
{
    struct session *session = context;
    session->screen_owner->redraw(session->screen_context);
}

static void on_record(void *context, const uint8_t *bytes, size_t length)
{
    struct session *session = context;
    session->port.used_at = host_now();
    session->screen_owner->record(session->screen_context, bytes, length);
}

static void on_relayed(void *context, const uint8_t *bytes, size_t length)
{
    struct session *session = context;
    session->port.used_at = host_now();
    if (session->relay_owner && length > 0)
        session->relay_owner->data(session->relay_context, bytes, length);
    else if (session->relay_owner)
        session->relay_owner->detached(session->relay_context);
}

static void on_message(void *context, unsigned channel, const uint8_t *bytes, size_t length)
{
    struct session *session = context;
    if (channel == CHANNEL_DEBUGGER) /* the others also carry what a page asks by itself */
        session->port.used_at = host_now();
    if (session->dialogue)
        dialogue_message(session->dialogue, channel, bytes, length);
}

static void on_fault(void *context, const char *message)
{
    struct session *session = context;
    connection_hang_up(session->connection, message);
}

static void on_set_alarm(void *context, unsigned milliseconds)
{
    struct session *session = context;
    timer_set(session->alarm, milliseconds);
}

const struct terminal_events session_terminal_events = {
    .ready = on_ready,
    .line = on_line,
    .attention = on_attention,
    .pa2 = on_pa2,
    .key = on_key,
    .redraw = on_redraw,
    .record = on_record,
    .relayed = on_relayed,
    .message = on_message,
    .fault = on_fault,
    .set_alarm = on_set_alarm,
};
