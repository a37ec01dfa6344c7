#include "server/cp/functions/device_operands.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/site/guests.h"

enum {
    LINES_AT_A_TIME = 50,
};

void *call_new_context(struct call *call, size_t size, void (*release)(void *context))
{
    if (call->release)
        call->release(call->context);
    call->context = memory_new(1, size);
    call->release = release;
    return call->context;
}

bool call_conclude(struct call *call, bool done, const struct error *error)
{
    if (!done)
        call_refuse(call, CALL_FAILED, "%s", error->message);
    return done;
}

void call_instead(struct call *call, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&line, format, arguments);
    va_end(arguments);
    function_execute(call, buffer_text(&line));
    buffer_free(&line);
}

struct showing {
    struct buffer text;
    size_t shown;
};

static void showing_free(void *context)
{
    struct showing *showing = context;
    buffer_free(&showing->text);
    memory_free(showing);
}

static void show_more(struct call *call)
{
    struct showing *showing = call->context;
    for (int i = 0; i < LINES_AT_A_TIME && showing->shown < showing->text.length; i++) {
        const char *line = buffer_text(&showing->text) + showing->shown;
        size_t length = strcspn(line, "\n\r\f");
        call_say(call, "%.*s", (int)length, line);
        showing->shown += length + 1;
    }
    if (showing->shown < showing->text.length)
        call_continue(call, show_more);
}

void call_show(struct call *call, struct buffer *text)
{
    struct buffer taken = *text;
    *text = (struct buffer){0};
    struct showing *showing = call_new_context(call, sizeof *showing, showing_free);
    showing->text = taken;
    show_more(call);
}

bool call_name(struct call *call, char name[NAME_CAPACITY])
{
    const char *word = words_next(&call->words);
    if (name_take(word, name))
        return true;
    if (word)
        call_refuse(call, CALL_BAD_OPERAND, "%s is no name; use 1 to 8 letters or digits", word);
    else
        call_bad_operand(call, NULL);
    return false;
}

bool call_user_name(struct call *call, char name[NAME_CAPACITY])
{
    if (words_accept(&call->words, "*") || words_accept(&call->words, call->user->name)) {
        memcpy(name, call->user->name, NAME_CAPACITY);
        return true;
    }
    if (!call_name(call, name))
        return false;
    struct directory *directory = site_directory(call->cp->site);
    bool known = directory_find(directory, name) != NULL;
    directory_release(directory);
    if (!known)
        call_refuse(call, CALL_FAILED, "%s is not in the directory; check the name", name);
    return known;
}

static bool names_guests(struct call *call)
{
    const char *word = words_next(&(struct words){.rest = call->words.rest});
    struct directory *directory = site_directory(call->cp->site);
    const struct directory_entry *entry = directory_find(directory, word);
    bool guests = (entry && entry->guests) || (word && name_is_guest(word));
    directory_release(directory);
    return guests;
}

bool call_recipient(struct call *call, char name[NAME_CAPACITY])
{
    struct words ahead = call->words;
    bool other = !words_ended(&ahead) && !words_accept(&ahead, "*") &&
                 !words_accept(&ahead, call->user->name);
    if (other && user_is_guest(call->user))
        call_refuse(call, CALL_FAILED, "a guest's files go to nobody else; name * for yourself");
    else if (other && names_guests(call))
        call_refuse(call, CALL_FAILED, "a guest takes no files; share a minidisk instead");
    else
        return call_user_name(call, name);
    return false;
}

struct spool *call_spool(struct call *call)
{
    struct spool *spool = site_spool(call->cp->site);
    if (!spool)
        call_refuse(call, CALL_FAILED, "there is no spool here; devices use the files of --device");
    return spool;
}

/* An ESPION includes its OBJET's devices, so a function typed for one of them goes there. */
static bool turn_to_holder(struct call *call, uint16_t address)
{
    struct vm *holder = call->from_guest ? NULL : vm_with_device(call->vm, address);
    if (!holder || holder == call->vm)
        return true;
    if (holder->user != call->user)
        call_refuse(call, CALL_FAILED, "%03X belongs to %s; ask that user, or the operator",
                    address, holder->user->name);
    else if (vm_in_past(holder))
        call_refuse(call, CALL_FAILED, "the OBJET is in the past; GO to the present first");
    else
        call->vm = holder;
    return call->vm == holder;
}

struct unit *call_unit(struct call *call)
{
    uint16_t address;
    if (!call_device_address(call, &address) || !turn_to_holder(call, address))
        return NULL;
    struct unit *unit = devices_unit(call->vm->devices, address);
    if (!unit)
        call_refuse(call, CALL_FAILED, "there is no device %s; QUERY VIRTUAL lists them",
                    devices_address_text(call->vm->devices, address).text);
    return unit;
}

bool words_accept_queue(struct words *words, enum spool_queue *queue)
{
    static const struct {
        const char *keyword;
        enum spool_queue queue;
    } spellings[] = {
        {"Reader", SPOOL_READER}, {"RDR", SPOOL_READER},  {"Printer", SPOOL_PRINTER},
        {"PRT", SPOOL_PRINTER},   {"PTR", SPOOL_PRINTER}, {"PUnch", SPOOL_PUNCH},
        {"PCH", SPOOL_PUNCH},
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (words_accept(words, spellings[i].keyword)) {
            *queue = spellings[i].queue;
            return true;
        }
    }
    return false;
}
