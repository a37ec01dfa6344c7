#include "server/cp/terminal/tenant.h"

#include <string.h>

#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/crew.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/vm.h"

enum {
    LONGEST_LINE_AHEAD = 255,
};

static struct tenant *tenant_of(struct user *user)
{
    return &user->terminal.screen.tenant;
}

bool tenant_next_event(struct user *user, struct tenant_event *event)
{
    struct tenant *tenant = tenant_of(user);
    if (tenant->taken >= tenant->events.length)
        return false;
    memcpy(event, tenant->events.data + tenant->taken, sizeof *event);
    event->bytes = tenant->events.data + tenant->taken + sizeof *event;
    event->key.typed = event->length ? event->bytes : NULL;
    tenant->taken += sizeof *event + event->length;
    return true;
}

void tenant_paint(struct user *user, struct canvas *canvas)
{
    canvas_free(&tenant_of(user)->canvas);
    tenant_of(user)->canvas = *canvas;
    *canvas = (struct canvas){0};
}

void tenant_send(struct user *user, const struct buffer *record)
{
    buffer_truncate(&tenant_of(user)->record, 0);
    buffer_add(&tenant_of(user)->record, record->data, record->length);
}

void tenant_wait(struct vm *vm, enum tenant_use use)
{
    struct tenant *tenant = tenant_of(vm->user);
    tenant->wanted = use;
    tenant->vm = vm;
    tenant->instructions = machine_instructions(vm->machine);
    tenant->has_ended = false;
    user_send_soon(vm->user, 0);
}

void tenant_end(struct user *user)
{
    tenant_of(user)->wanted = TENANT_NONE;
    tenant_of(user)->has_ended = true;
    user_send_soon(user, 0);
}

static void add_event(struct tenant *tenant, struct tenant_event event, const void *bytes,
                      size_t length)
{
    event.key.text = NULL;
    event.length = length;
    buffer_add(&tenant->arrived, &event, sizeof event);
    if (length > 0)
        buffer_add(&tenant->arrived, bytes, length);
}

static void post(struct user *user, struct tenant_event event, const void *bytes, size_t length)
{
    struct tenant *tenant = tenant_of(user);
    add_event(tenant, event, bytes, length);
    if (tenant->arrived.length > TENANT_MOST_WAITING && tenant->port && tenant->port->ops->hold) {
        tenant->port->ops->hold(tenant->port, true);
        tenant->holds_line = true;
    }
    crew_note_input(user);
    user_wake(user);
}

static void on_key(void *context, const struct key *key)
{
    struct user *user = context;
    struct port *port = tenant_of(user)->port;
    struct port_screen size;
    port->ops->screen(port, &size);
    if (key->code == KEY_ATTENTION)
        dialogue_attention(user->dialogue);
    else
        post(user, (struct tenant_event){.kind = TENANT_KEY, .key = *key}, key->typed,
             key->typed ? (size_t)size.rows * size.columns : 0);
}

static void on_redraw(void *context)
{
    struct port *port = tenant_of(context)->port;
    struct tenant_event event = {.kind = TENANT_HAS_SCREEN};
    port->ops->screen(port, &event.screen);
    post(context, event, NULL, 0);
}

static void on_record(void *context, const uint8_t *bytes, size_t length)
{
    post(context, (struct tenant_event){.kind = TENANT_RECORD}, bytes, length);
}

static void forget_port(struct tenant *tenant)
{
    tenant->port = NULL;
    tenant->holds_line = false;
    add_event(tenant, (struct tenant_event){.kind = TENANT_LOST_SCREEN}, NULL, 0);
}

static void on_gone(void *context)
{
    forget_port(tenant_of(context));
    user_wake(context);
}

static void release_line(struct tenant *tenant)
{
    if (tenant->holds_line)
        tenant->port->ops->hold(tenant->port, false);
    tenant->holds_line = false;
}

void tenant_leave(struct tenant *tenant)
{
    if (!tenant->port)
        return;
    release_line(tenant);
    tenant->port->ops->screen_give_back(tenant->port);
    forget_port(tenant);
}

static void move_in(struct user *user, struct port *port)
{
    static const struct port_screen_owner painter = {
        .key = on_key, .redraw = on_redraw, .gone = on_gone};
    static const struct port_screen_owner sender = {.record = on_record, .gone = on_gone};
    struct tenant *tenant = tenant_of(user);
    struct port_screen size;
    bool paints = tenant->wanted == TENANT_PAINTS;
    if (!port->ops->screen || !port->ops->screen(port, &size) || (!paints && !size.is_3270)) {
        tenant->wanted = TENANT_NONE;
        post(user, (struct tenant_event){.kind = TENANT_NO_SCREEN}, NULL, 0);
    } else if (port->ops->screen_take(port, paints ? &painter : &sender, user)) {
        tenant->port = port;
        tenant->use = tenant->wanted;
        tenant->notices_seen = user->terminal.notices.length;
        on_redraw(user);
    }
}

/* Of the whole lines from `start` on, the last. */
static void post_notice(struct user *user, const struct buffer *text, size_t start)
{
    size_t end = text->length;
    while (end > start && text->data[end - 1] == '\n')
        end--;
    size_t first = end;
    while (first > start && text->data[first - 1] != '\n')
        first--;
    if (first < end)
        post(user, (struct tenant_event){.kind = TENANT_NOTICE}, text->data + first, end - first);
}

/* A canvas is out of date while events wait, and must not free a 3270's keyboard too early. */
static void show(struct user *user, struct port *port)
{
    struct tenant *tenant = tenant_of(user);
    if (tenant->record.length > 0)
        port->ops->write_record(port, tenant->record.data, tenant->record.length);
    if (tenant->canvas.cells && tenant->arrived.length == 0)
        port->ops->paint(port, &tenant->canvas);
    if (tenant->use != TENANT_PAINTS)
        return;
    post_notice(user, &user->terminal.outbox, 0);
    post_notice(user, &user->terminal.notices, tenant->notices_seen);
    tenant->notices_seen = user->terminal.notices.length;
}

void tenant_flush(struct user *user, struct port *port, bool may_show)
{
    struct tenant *tenant = tenant_of(user);
    if (!may_show || user_console(user) != tenant->vm ||
        machine_instructions(tenant->vm->machine) != tenant->instructions)
        tenant->wanted = TENANT_NONE; /* if it is still there, it asks again when it runs */
    if (tenant->wanted != tenant->use)
        tenant_leave(tenant);
    if (tenant->canvas.cells)
        checkpoint_note_change(user); /* it has stored, though it has run no instruction */
    if (tenant->port)
        show(user, tenant->port);
    else if (tenant->wanted != TENANT_NONE && port)
        move_in(user, port);
    canvas_free(&tenant->canvas);
    buffer_free(&tenant->record);
}

static void pass_on_lines(struct user *user)
{
    struct buffer line = {0};
    for (struct tenant_event event; tenant_next_event(user, &event);) {
        if (event.kind != TENANT_KEY || !user->dialogue)
            continue;
        if (event.key.code == KEY_CHARACTER && line.length < LONGEST_LINE_AHEAD)
            buffer_add_utf8(&line, event.key.value);
        if (event.key.code == KEY_ENTER && line.length > 0) {
            dialogue_line(user->dialogue, buffer_text(&line));
            buffer_truncate(&line, 0);
        }
    }
    buffer_free(&line);
}

bool tenant_act(struct user *user)
{
    struct tenant *tenant = tenant_of(user);
    if (tenant->taken >= tenant->events.length) {
        buffer_free(&tenant->events);
        tenant->taken = 0;
    }
    if (tenant->arrived.length == 0 || tenant->events.length > TENANT_MOST_WAITING)
        return false;
    buffer_add(&tenant->events, tenant->arrived.data, tenant->arrived.length);
    buffer_free(&tenant->arrived);
    release_line(tenant);
    if (tenant->has_ended)
        pass_on_lines(user);
    return true;
}

void tenant_free(struct tenant *tenant)
{
    canvas_free(&tenant->canvas);
    buffer_free(&tenant->record);
    buffer_free(&tenant->events);
    buffer_free(&tenant->arrived);
}
