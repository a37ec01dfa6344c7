/*
 * The consoles of a user's machines, which all share one terminal. Whole lines go to the outbox.
 * An unfinished line stays with its machine: if a read follows, it is that read's prompt, and so
 * comes back after whatever else is shown meanwhile.
 */
#include <string.h>
#include <sys/param.h>

#include "emu/terminal.h"
#include "server/cp/debugger.h"
#include "server/cp/devices/devices.h"
#include "server/cp/terminal/dial.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/onlookers.h"
#include "server/cp/terminal/remote.h"
#include "server/cp/terminal/transcript.h"
#include "server/cp/vm.h"
#include "server/site/site.h"

enum {
    LONGEST_UNFINISHED_LINE = 4096,
    NEXT_LINE = 0x85, /* the character that EBCDIC's new line stands for */
};

bool console_is_here(const struct vm *vm)
{
    const struct device_config *console = machine_device(vm->machine, devices_console(vm->devices));
    return console && console->host.context == vm;
}

enum console_read console_read(const struct vm *vm)
{
    return console_is_here(vm) ? machine_console_read(vm->machine, devices_console(vm->devices))
                               : CONSOLE_NOT_READING;
}

static void show(struct vm *vm, const char *text)
{
    if (!transcript_silences(vm)) {
        buffer_add_text(&vm->user->terminal.outbox, text);
        user_show_client(vm->user, vm, text, strlen(text));
    } else if (*text) {
        buffer_add_text(&vm->user->terminal.unshown, text);
        user_send_soon(vm->user, strlen(text));
    }
}

static void show_unfinished(struct vm *vm)
{
    show(vm, buffer_text(&vm->unfinished) + vm->shown);
    vm->shown = vm->unfinished.length;
}

void console_forget_line(struct vm *vm)
{
    buffer_truncate(&vm->unfinished, 0);
    vm->shown = 0;
    if (vm->user->terminal.open_line == vm)
        vm->user->terminal.open_line = NULL;
}

static void finish_line(struct vm *vm)
{
    show_unfinished(vm);
    show(vm, "\n");
    console_forget_line(vm);
}

void console_end_line(struct user *user)
{
    struct vm *vm = user->terminal.open_line;
    if (!vm)
        return;
    if (console_read(vm) == CONSOLE_NOT_READING) {
        finish_line(vm);
        return;
    }
    if (vm->shown)
        show(vm, "\n");
    vm->shown = 0;
    user->terminal.open_line = NULL;
}

void console_leave_line_open(struct user *user)
{
    user->terminal.open_line = NULL;
}

static void type_out(struct vm *vm, const uint8_t *data, size_t length)
{
    const struct codepage *codepage = vm_codepage(vm);
    for (size_t i = 0; i < length; i++) {
        uint8_t character = codepage->to_latin1[data[i]];
        bool ends_line = character == NEXT_LINE || character == '\n';
        if (ends_line || vm->unfinished.length >= LONGEST_UNFINISHED_LINE)
            finish_line(vm);
        if (!ends_line)
            codepage_decode(codepage, data + i, 1, ' ', &vm->unfinished);
    }
}

static bool take_output(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    struct vm *vm = context;
    struct user *user = vm->user;
    if (command != CONSOLE_WRITE && command != CONSOLE_WRITE_LINE)
        return screen_output(vm, command, data, length);
    if (vm->overseer.may_type && !vm->overseer.may_type(vm))
        return true;
    user->terminal.screen.wanted = user->terminal.screen.wanted && vm->coupling;
    if (user->terminal.open_line != vm)
        console_end_line(user);
    type_out(vm, data, length);
    if (command == CONSOLE_WRITE_LINE)
        finish_line(vm);
    user->terminal.open_line = vm->unfinished.length ? vm : NULL;
    if (user_outbox_full(user) && vm->cut)
        atomic_store(vm->cut, true);
    return true;
}

struct device_host console_host(struct vm *vm)
{
    return (struct device_host){.context = vm, .output = take_output};
}

void console_enter(struct vm *vm, const char *line)
{
    struct buffer text = {0};
    struct buffer encoded = {0};
    buffer_add_text(&text, line);
    for (size_t i = 0; i < text.length && !vm->user->options.lower_case; i++)
        if (text.data[i] >= 'a' && text.data[i] <= 'z')
            text.data[i] = (uint8_t)(text.data[i] - 'a' + 'A');
    codepage_encode(vm_codepage(vm), buffer_text(&text), &encoded);
    machine_input(vm->machine, &(struct input){.kind = INPUT_DEVICE,
                                               .device = devices_console(vm->devices),
                                               .value = TERMINAL_LINE,
                                               .data = buffer_text(&encoded),
                                               .length = encoded.length});
    buffer_free(&text);
    buffer_free(&encoded);
    console_forget_line(vm);
}

void console_raise_attention(struct vm *vm)
{
    if (console_is_here(vm))
        machine_input(vm->machine, &(struct input){.kind = INPUT_ATTENTION,
                                                   .device = devices_console(vm->devices)});
}

static void flush_log(struct user *user)
{
    const char *line = buffer_text(&user->terminal.log_lines);
    for (const char *end; (end = strchr(line, '\n')); line = end + 1)
        cp_log(user->cp, "%.*s", (int)(end - line), line);
    buffer_free(&user->terminal.log_lines);
}

/* Output goes from here once the console file, the operator and any onlookers have had it. */
static void discharge(struct user *user, struct buffer *text)
{
    if (text->length) {
        transcript_add(user, text);
        remote_note_output(user, text);
    }
    size_t seen = 0;
    if (text == &user->terminal.outbox) {
        seen = MIN(user->terminal.seen_on_screen, text->length);
        user->terminal.seen_on_screen = 0;
    }
    onlookers_see_output(user, buffer_text(text) + seen, text->length - seen);
    buffer_free(text);
}

/* They go past the outbox: they are not this user's output, and must never stop a machine. */
static void send_lines_of_others(struct user *user, struct port *port)
{
    struct buffer lines = onlooker_take_lines(user);
    const struct vm *open = user->terminal.open_line;
    user->terminal.behind_with_others = lines.length > 0;
    if (lines.length > 0 && open && open->shown > 0)
        port->ops->write(port, "\n", 1);
    if (lines.length > 0)
        port->ops->write(port, buffer_text(&lines), lines.length);
    buffer_free(&lines);
}

static void flush(struct user *user)
{
    if (user->spying_on)
        console_flush(user->spying_on); /* so that a spy sees the console before SPY's report */
    onlookers_catch_up(user);
    discharge(user, &user->terminal.unshown);
    flush_log(user);
    user->terminal.elsewhere = 0;
    dial_flush(user);
    screen_flush(user);
    struct dialogue *dialogue = user->dialogue;
    if (!dialogue) {
        discharge(user, &user->terminal.outbox);
        if (user->terminal.open_line)
            user->terminal.open_line->shown = 0;
        user->terminal.congested = false;
        return;
    }
    struct port *port = dialogue->port;
    if (dialogue->diversion) {
        user->terminal.congested = user_outbox_full(user);
        return;
    }
    /* Behind a tenant's screen, the lines of others would pile up and at last hold it. */
    bool has_room = !port->ops->congested(port) && !user->terminal.screen.tenant.port;
    if (has_room && user->terminal.onlookers)
        send_lines_of_others(user, port);
    if (has_room)
        user_admit_notices(user);
    if (user->terminal.outbox.length) {
        port->ops->write(port, buffer_text(&user->terminal.outbox), user->terminal.outbox.length);
        user->terminal.behind_with_others = false;
    }
    discharge(user, &user->terminal.outbox);

    bool was_congested = user->terminal.congested;
    user->terminal.congested = !user->terminal.behind_with_others && port->ops->congested(port);
    if (was_congested && !user->terminal.congested)
        user_wake(user);
}

void console_flush(struct user *user)
{
    struct payer *former = payer_switch(user->payer);
    flush(user);
    payer_switch(former);
}

void console_end_congestion(struct user *user)
{
    user->terminal.congested = false;
}

static void prompt_for_guest(struct user *user, struct vm *vm, bool idle)
{
    struct port *port = user->dialogue->port;
    enum console_read read = console_read(vm);
    if (read == CONSOLE_NOT_READING || vm_in_past(vm)) {
        /* What a busy machine has left unfinished may yet turn out to be a prompt. */
        if (user->terminal.open_line && (idle || !user->terminal.open_line->coupling))
            show_unfinished(user->terminal.open_line);
        console_flush(user);
        bool waits_for_debugger =
            user->spied_by || debugger_of(user)->has_client(user->top->coupling);
        port->ops->status(port, idle && !waits_for_debugger ? PORT_IDLE : PORT_RUNNING, "", false);
        return;
    }
    if (user->terminal.open_line != vm)
        console_end_line(user);
    console_flush(user);
    port->ops->status(port, vm->coupling ? PORT_SPY_READ : PORT_VM_READ,
                      buffer_text(&vm->unfinished) + vm->shown, read == CONSOLE_READING_HIDDEN);
}

static void prompt_for_cp(struct user *user, const char *prompt, bool hidden)
{
    console_end_line(user);
    console_flush(user);
    user->dialogue->port->ops->status(user->dialogue->port, PORT_CP_READ, prompt, hidden);
}

void console_prompt(struct user *user, bool idle)
{
    struct vm *vm = user_console(user);
    user->terminal.reading = console_read(vm) != CONSOLE_NOT_READING;
    if (!user->dialogue || user->dialogue->diversion)
        return;
    struct port *port = user->dialogue->port;
    if (user->call && user->call->state == CALL_ASKING)
        prompt_for_cp(user, user->call->prompt, user->call->hidden);
    else if (user->call)
        port->ops->status(port, PORT_RUNNING, "", false);
    else if (user->sleeping)
        port->ops->status(port, PORT_IDLE, "", false);
    else if (user->in_cp)
        prompt_for_cp(user, "CP> ", false);
    else
        prompt_for_guest(user, vm, idle);
}

bool console_has_news(const struct user *user)
{
    const struct user_terminal *terminal = &user->terminal;
    const struct vm *open = terminal->open_line;
    bool reading = console_read(user_console(user)) != CONSOLE_NOT_READING;
    return terminal->outbox.length || terminal->log_lines.length || terminal->elsewhere ||
           reading != terminal->reading ||
           (open && !reading && open->shown < open->unfinished.length);
}
