/* What the services ask of the host, passed on to the front end. */
#include "server/runner/private.h"
#include "server/runner/program.h"

static enum card_result read_card(void *context, uint8_t card[ESCAPE_CARD])
{
    return front_of(context)->read_card(context, card);
}

/* A terminal cannot print over a line, so "+" gives a line of its own. */
static void print(void *context, char control, const char *text)
{
    struct vm *vm = context;
    const struct runner_front *front = front_of(vm);
    const char *skip = program_skip(control, runner_of(vm)->lines ? front->new_page : "");
    if (front->will_print)
        front->will_print(vm, control, text);
    if (limits_count_line(vm))
        user_printf(vm->user, "%s%s\n", skip, text);
}

static void note(void *context, const char *text)
{
    if (limits_count_note(context))
        front_of(context)->note(context, text);
}

static bool keep(void *context, const char *home, const struct buffer *records,
                 const struct record_layout *layout, struct error *error)
{
    return front_of(context)->keep(context, home, records, layout, error);
}

struct escape_host runner_host(struct vm *vm)
{
    return (struct escape_host){.context = vm,
                                .codepage = &vm->user->cp->codepage,
                                .plain = runner_of(vm)->options.plain,
                                .shelf = runner_of(vm)->options.shelf,
                                .advice = &front_of(vm)->advice,
                                .read_card = read_card,
                                .print = print,
                                .note = note,
                                .keep = keep};
}
