/*
 * While the workbench shows, its console pane stands in for the terminal. It takes the port's
 * output and prompts, and so a 3270 that nobody looks at never holds the machine at MORE.
 */
#include <string.h>
#include <sys/param.h>

#include "server/cp/call.h"
#include "server/cp/extension.h"
#include "server/cp/workbench/private.h"

enum {
    MOST_UNSEEN = 32 * 1024,
};

static struct workbench *workbench_at(const struct port *port)
{
    return (struct workbench *)port->ops;
}

static void on_write(struct port *port, const char *text, size_t length)
{
    struct workbench *workbench = workbench_at(port);
    workbench->unseen += length;
    buffer_truncate(&workbench->status, 0); /* output withdraws the prompt */
    workbench_send(workbench, "OUTPUT", text, length);
}

/* CP gives a user's status only with the crew at home. */
static void describe_machine(const struct user *user, struct buffer *out)
{
    const struct vm *vm = user->base;
    const struct workbench_extension *extension = vm->extension->workbench;
    bool coupled = user->top != vm;
    if (coupled)
        buffer_add_text(out, " COUPLED");
    if (!coupled && !user->in_cp && !user->call && extension && extension->awaits_command(vm))
        buffer_add_text(out, " READY");
    if (vm->started)
        buffer_printf(out, " STARTED=%s", vm->latest_ipl);
}

static void on_status(struct port *port, enum port_status status, const char *prompt, bool hidden)
{
    static const char *const names[] = {
        [PORT_LOGIN] = "LOGIN", [PORT_RUNNING] = "RUNNING", [PORT_IDLE] = "IDLE",
        [PORT_CP_READ] = "CP",  [PORT_VM_READ] = "VM",      [PORT_SPY_READ] = "SPY",
    };
    struct workbench *workbench = workbench_at(port);
    const struct dialogue *dialogue = workbench->dialogue;
    struct buffer message = {0};
    bool card = status == PORT_CP_READ && dialogue->user && call_awaits_card(dialogue->user);
    buffer_printf(&message, "STATUS %s%s", card ? "VM CARD" : names[status],
                  hidden ? " HIDDEN" : "");
    if (dialogue->user && !dialogue->diversion)
        describe_machine(dialogue->user, &message);
    buffer_printf(&message, "\n%s", prompt);
    if (strcmp(buffer_text(&message), buffer_text(&workbench->status)) != 0)
        channel_send(workbench->dialogue, CHANNEL_FILES, message.data, message.length);
    buffer_free(&workbench->status);
    workbench->status = message;
}

/* The page acknowledges only the console's output, but the debugger's answers fill the line too. */
static bool on_congested(struct port *port)
{
    const struct workbench *workbench = workbench_at(port);
    return workbench->unseen > MOST_UNSEEN || workbench->terminal_ops->congested(port);
}

/* Only the terminal can show a full screen, so the page is told to turn to it. */
static bool on_screen_take(struct port *port, const struct port_screen_owner *owner, void *context)
{
    struct workbench *workbench = workbench_at(port);
    bool taken = workbench->terminal_ops->screen_take(port, owner, context);
    if (taken)
        workbench_send(workbench, "SCREEN", "", 0);
    return taken;
}

void workbench_take_console(struct workbench *workbench)
{
    struct dialogue *dialogue = workbench->dialogue;
    if (!workbench->terminal_ops) {
        workbench->terminal_ops = dialogue->port->ops;
        workbench->ops = *workbench->terminal_ops;
        workbench->ops.write = on_write;
        workbench->ops.status = on_status;
        workbench->ops.congested = on_congested;
        workbench->ops.screen_take = workbench->ops.screen_take ? on_screen_take : NULL;
        dialogue->port->ops = &workbench->ops;
    }
    buffer_truncate(&workbench->status, 0);
    if (dialogue->user && dialogue->diversion)
        on_status(dialogue->port, PORT_RUNNING, "", false);
    if (dialogue->user)
        user_wake(dialogue->user);
}

void workbench_give_console(struct workbench *workbench)
{
    struct dialogue *dialogue = workbench->dialogue;
    if (!workbench->terminal_ops)
        return;
    dialogue->port->ops = workbench->terminal_ops;
    workbench->terminal_ops = NULL;
    buffer_free(&workbench->status);
    if (dialogue->user)
        user_wake(dialogue->user);
}

void workbench_note_seen(struct workbench *workbench, size_t bytes)
{
    bool was_congested = workbench->unseen > MOST_UNSEEN;
    workbench->unseen -= MIN(bytes, workbench->unseen);
    if (was_congested)
        dialogue_drained(workbench->dialogue);
}
