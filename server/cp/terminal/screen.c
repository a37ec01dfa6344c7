#include "server/cp/terminal/screen.h"

#include <string.h>

#include "emu/terminal.h"
#include "server/cp/crew.h"
#include "server/cp/devices/devices.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/onlookers.h"
#include "server/cp/terminal/records.h"
#include "server/cp/vm.h"

/* Byte 5 of the CCW. */
enum {
    LINES_ERASE_FIRST = 0x80,
    LINES_ONLY_ERASE = 0xFF,
    LINES_ROW = 0x3F,

    WRITE_ERASES = 0x80,
    WRITE_ALTERNATE = 0x40,
    WRITE_STRUCTURED = 0x20,

    READ_MODIFIED = 0x80,
};

enum {
    AID_PA1 = 0x6C,
};

bool screen_output(struct vm *vm, uint8_t command, const uint8_t *data, size_t length)
{
    struct user *user = vm->user;
    struct guest_screen *screen = &user->terminal.screen;
    if (command == CONSOLE_ALARM)
        return true;
    screen->as_display = command & CONSOLE_AS_DISPLAY;
    if (!screen->as_display && (!screen->is_3270 || length == 0))
        return false;

    /* Lines that were written before this are shown before it. */
    console_end_line(user);
    if (user->terminal.outbox.length > 0)
        records_add(&screen->output, CONSOLE_WRITE, user->terminal.outbox.data,
                    user->terminal.outbox.length);
    onlookers_see_on_screen(user, buffer_text(&user->terminal.outbox),
                            user->terminal.outbox.length);
    user_send_soon(user, user->terminal.outbox.length + length);
    buffer_truncate(&user->terminal.outbox, 0);
    records_add(&screen->output, command, data, length);
    screen->wanted = command != CONSOLE_DISPLAY_LINES;
    return true;
}

static void on_record(void *context, const uint8_t *bytes, size_t length)
{
    struct user *user = context;
    struct guest_screen *screen = &user->terminal.screen;
    if (bytes[0] == AID_PA1 && !screen->read) {
        dialogue_attention(user->dialogue);
        return;
    }
    screen->read = 0;
    buffer_truncate(&screen->input, 0);
    buffer_add(&screen->input, bytes, length);
    crew_note_input(user);
    user_wake(user);
}

static void on_gone(void *context)
{
    struct user *user = context;
    user->terminal.screen.port = NULL;
}

static void take_down(struct guest_screen *screen)
{
    if (screen->port)
        screen->port->ops->screen_give_back(screen->port);
    screen->port = NULL;
}

void screen_leave(struct guest_screen *screen)
{
    take_down(screen);
    tenant_leave(&screen->tenant);
}

static void send_records(struct port *port, const struct buffer *queue)
{
    struct reader reader = reader_over(queue->data, queue->length);
    for (struct record record; records_next(&reader, &record);)
        port->ops->write_record(port, record.bytes - 1, record.length + 1);
}

static void put_up(struct user *user, struct port *port)
{
    static const struct port_screen_owner owner = {.record = on_record, .gone = on_gone};
    static const uint8_t erase_and_unlock[] = {DISPLAY_ERASE_WRITE, SCREEN_UNLOCK};
    struct guest_screen *screen = &user->terminal.screen;
    if (screen->port || !port->ops->screen_take(port, &owner, user))
        return;
    screen->port = port;
    port->ops->write_record(port, erase_and_unlock, sizeof erase_and_unlock);
    send_records(port, &screen->kept);
    if (screen->read)
        port->ops->write_record(port, &screen->read, 1);
}

static void write_screen(struct guest_screen *screen, uint8_t modifier, const uint8_t *data,
                         size_t length)
{
    uint8_t command = modifier & WRITE_STRUCTURED ? DISPLAY_WRITE_STRUCTURED : DISPLAY_WRITE;
    if (modifier & WRITE_ERASES) {
        command = modifier & WRITE_ALTERNATE ? DISPLAY_ERASE_WRITE_ALTERNATE : DISPLAY_ERASE_WRITE;
        buffer_free(&screen->kept);
    }
    struct buffer one = {0};
    records_add(&one, command, data, length);
    if (screen->port)
        send_records(screen->port, &one);

    /* A structured field may be a query, which is to be answered once only. */
    if (screen->kept.length < SCREEN_MOST_KEPT && !(screen->port && modifier & WRITE_STRUCTURED))
        buffer_add(&screen->kept, one.data, one.length);
    buffer_free(&one);
}

/* A system's console may run for days without an erase, and its latest writes matter most. */
static void forget_old_writes(struct buffer *kept)
{
    struct reader rest = reader_over(kept->data, kept->length);
    struct record record;
    (void)records_next(&rest, &record); /* the erase, which laid the screen out */
    size_t first = kept->length - rest.left;
    while (rest.left > SCREEN_MOST_KEPT / 2 && records_next(&rest, &record))
        continue;
    memmove(kept->data + first, rest.at, rest.left);
    buffer_truncate(kept, first + rest.left);
}

static void act_as_display(struct guest_screen *screen, const struct record *record)
{
    uint8_t command = record->code & (uint8_t)~CONSOLE_AS_DISPLAY;
    struct buffer one = {0};
    records_add(&one, command, record->bytes, record->length);
    if (screen->port)
        send_records(screen->port, &one);
    if (command == DISPLAY_ERASE_WRITE || command == DISPLAY_ERASE_WRITE_ALTERNATE)
        buffer_free(&screen->kept);
    if (screen->kept.length >= SCREEN_MOST_KEPT)
        forget_old_writes(&screen->kept);
    if (command == DISPLAY_READ_BUFFER || command == DISPLAY_READ_MODIFIED)
        screen->read = command;
    else if (command != DISPLAY_WRITE_STRUCTURED || !screen->port) /* as for DIAGNOSE 58 */
        buffer_add(&screen->kept, one.data, one.length);
    buffer_free(&one);
}

static void carry_out(struct guest_screen *screen, struct port *port, const struct record *record)
{
    if (record->code & CONSOLE_AS_DISPLAY) {
        act_as_display(screen, record);
        return;
    }
    uint8_t modifier = record->bytes[0];
    const uint8_t *data = record->bytes + 1;
    size_t length = record->length - 1;
    if (record->code == CONSOLE_SCREEN_WRITE) {
        write_screen(screen, modifier, data, length);
    } else if (record->code == CONSOLE_SCREEN_READ) {
        screen->read = modifier & READ_MODIFIED ? DISPLAY_READ_MODIFIED : DISPLAY_READ_BUFFER;
        if (screen->port)
            screen->port->ops->write_record(screen->port, &screen->read, 1);
    } else if (record->code == CONSOLE_WRITE && port) {
        port->ops->write(port, (const char *)record->bytes, record->length);
    } else if (screen->is_3270 && port) {
        port->ops->display(port, modifier & LINES_ROW, data,
                           modifier == LINES_ONLY_ERASE ? 0 : length, modifier & LINES_ERASE_FIRST);
    }
}

static bool guest_has_terminal(const struct user *user)
{
    const struct vm *vm = user_console(user);
    return !user->in_cp && !vm->coupling && console_read(vm) == CONSOLE_NOT_READING;
}

static void explain_missing_screen(struct user *user, const struct port *port)
{
    struct guest_screen *screen = &user->terminal.screen;
    bool missing = port && screen->wanted && screen->as_display && !screen->is_3270;
    if (missing && !screen->explained)
        user_printf(user, "? the guest writes on its console as on a 3270, which this terminal is "
                          "not; to see it, log in from one\n");
    screen->explained = missing;
}

void screen_flush(struct user *user)
{
    struct guest_screen *screen = &user->terminal.screen;
    struct port *port = user->dialogue ? user->dialogue->port : NULL;
    struct port_screen size;
    screen->is_3270 = port && port->ops->screen && port->ops->screen(port, &size) && size.is_3270;
    if (screen->wanted && screen->is_3270 && port && guest_has_terminal(user))
        put_up(user, port);
    else
        take_down(screen);
    tenant_flush(user, port && !user->dialogue->diversion ? port : NULL,
                 screen->tenant.wanted != TENANT_NONE && guest_has_terminal(user));

    struct reader output = reader_over(screen->output.data, screen->output.length);
    for (struct record record; records_next(&output, &record);)
        carry_out(screen, port, &record);
    buffer_free(&screen->output);
    explain_missing_screen(user, port);
    if (!screen->wanted) {
        buffer_free(&screen->kept);
        screen->read = 0;
    }
}

void dialogue_pa2(struct dialogue *dialogue)
{
    if (!dialogue->user)
        return;
    dialogue->user->terminal.screen.pa2_pressed = true;
    crew_schedule(dialogue->user);
}

/* DIAGNOSE 54 makes PA2 the interrupt key. */
static bool interrupt_for_pa2(struct user *user, struct vm *vm)
{
    bool pressed = user->terminal.screen.pa2_pressed;
    user->terminal.screen.pa2_pressed = false;
    return pressed && vm->pa2_interrupts && !user->in_cp && !vm_in_past(vm) &&
           machine_input(vm->machine, &(struct input){.kind = INPUT_EXTERNAL});
}

bool screen_act(struct user *user)
{
    struct buffer *input = &user->terminal.screen.input;
    struct vm *vm = user_console(user);
    if (tenant_act(user))
        return true;
    if (input->length == 0 || vm_in_past(vm))
        return interrupt_for_pa2(user, vm);
    machine_input(vm->machine, &(struct input){.kind = INPUT_DEVICE,
                                               .device = devices_console(vm->devices),
                                               .value = TERMINAL_RECORD,
                                               .data = input->data,
                                               .length = input->length});
    buffer_free(input);
    return true;
}

void screen_free(struct guest_screen *screen)
{
    buffer_free(&screen->output);
    buffer_free(&screen->kept);
    buffer_free(&screen->input);
    tenant_free(&screen->tenant);
}

void screen_give_up(struct user *user)
{
    user->terminal.screen.wanted = false;
    user->terminal.screen.tenant.wanted = TENANT_NONE;
}
