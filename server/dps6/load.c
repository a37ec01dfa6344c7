/* The panel's LOAD: an object program, from the user's reader or, under `espion run`, from a file.
 */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/records.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "emu/dps6/asm/link.h"
#include "server/cp/computing.h"
#include "server/cp/functions/device_operands.h"
#include "server/dps6/private.h"

enum {
    LARGEST_DECK = 16 << 20,
    FEW_SYMBOLS = 1 << 20,      /* bytes of records */
    MEMORY_PER_RECORD_BYTE = 6, /* to make one table of two */
};

struct loading {
    char name[WORD_CAPACITY];
    uint32_t id; /* of the spool file; zero for a host file */
    bool keeps;  /* the rest of memory, the registers, the map and the devices */
    bool linked;
    struct load_module module;
};

static void release(void *context)
{
    struct loading *loading = context;

    load_module_free(&loading->module);
    memory_free(loading);
}

/* With or without the ending that its file had. */
static bool is_named(const struct spool_file *file, const char *name)
{
    size_t length = strlen(name);
    return strncasecmp(file->name, name, length) == 0 &&
           (!file->name[length] || file->name[length] == '.');
}

static bool is_source(const struct spool_file *file)
{
    const char *ending = strrchr(file->name, '.');
    return ending && strcasecmp(ending, ".asm") == 0;
}

/*
 * The latest deck that has that number or name; with neither, the latest of all. A source does not
 * hide an object program of its name.
 */
static bool find_deck(struct call *call, struct loading *loading)
{
    size_t count;
    struct spool_file *files = spool_list(site_spool(call->cp->site), call->user->name, &count);
    uint64_t number = 0;

    word_decimal(loading->name, UINT32_MAX, &number);
    for (size_t i = 0; i < count; i++) {
        bool named = is_named(&files[i], loading->name) && !(loading->id && is_source(&files[i]));
        if (files[i].queue == SPOOL_READER && (!loading->name[0] || files[i].id == number || named))
            loading->id = files[i].id;
    }
    memory_free(files);
    if (loading->id)
        snprintf(loading->name, sizeof loading->name, "deck %04u", loading->id);
    else if (loading->name[0])
        call_refuse(call, CALL_FAILED, "your reader has no deck %s; QUERY READER lists them",
                    loading->name);
    else
        call_refuse(call, CALL_FAILED,
                    "your reader is empty; espion send puts an object program there");
    return loading->id;
}

static bool read_deck(struct call *call, const struct loading *loading, struct buffer *deck,
                      struct error *error)
{
    if (!loading->id)
        return file_read(loading->name, LARGEST_DECK, deck, error);
    struct blob *content =
        spool_read(site_spool(call->cp->site), call->user->name, loading->id, error);
    if (!content)
        return false;
    buffer_add(deck, content->data, content->length);
    blob_release(content);
    return true;
}

/* Adds the symbols that the machine has to those of the module. */
static bool keep_symbols(const struct symbols *older, struct load_module *module,
                         struct error *error)
{
    size_t size = symbols_size(older) + symbols_size(module->symbols);

    if (size > MOST_RECORD_BYTES)
        return error_set(error, "symbols may take %d MB in all; LOAD without KEEP",
                         MOST_RECORD_BYTES >> 20);
    if (size > FEW_SYMBOLS && !payer_may_take(MEMORY_PER_RECORD_BYTE * size, error))
        return false;
    struct symbols *joined = symbols_join(older, module->symbols);
    symbols_release(module->symbols);
    module->symbols = joined;
    return true;
}

static void link_program(struct call *call)
{
    struct loading *loading = call->context;
    const struct machine_config *config = machine_configuration(call->vm->machine);
    struct buffer deck = {0};
    struct error error;

    loading->linked =
        read_deck(call, loading, &deck, &error) &&
        (loader_recognises(deck.data, deck.length) ||
         error_set(&error, "%s is no object program; make one with espion asm --model %s",
                   loading->name, config->model->name)) &&
        dps6_link(&(struct object_deck){loading->name, deck.data, deck.length}, 1,
                  dps6_form_of(config->model), config->storage_size, &loading->module, &error) &&
        (!loading->keeps || keep_symbols(call->vm->symbols, &loading->module, &error));
    call_conclude(call, loading->linked, &error);
    buffer_free(&deck);
}

static void place_program(struct call *call)
{
    const struct loading *loading = call->context;
    const struct load_module *module = &loading->module;
    struct vm *vm = call->vm;

    if (!loading->linked)
        return;
    call_before_restart(call, "LOAD");
    if (!loading->keeps) {
        machine_input(vm->machine, &(struct input){.kind = INPUT_RESET, .value = true});
        machine_jump(vm->machine, module->entry);
        vm->started = call->restarted = true;
        user_stop(call->user);
    }
    machine_write(vm->machine, module->origin, module->image.data, module->image.length);
    symbols_release(vm->symbols);
    vm->symbols = symbols_retain(module->symbols);
    call_say(call, "LOADED %s-%s, ENTRY %s", address_text(vm->machine, module->origin).text,
             address_text(vm->machine, module->origin + module->image.length - 1).text,
             address_text(vm->machine, module->entry).text);
}

void dps6_function_load(struct call *call)
{
    struct loading *loading = call_new_context(call, sizeof *loading, release);

    loading->keeps = words_accept(&call->words, "KEEP");
    if (!loading->keeps && !words_ended(&call->words)) {
        snprintf(loading->name, sizeof loading->name, "%s", words_next_as_typed(&call->words));
        loading->keeps = words_accept(&call->words, "KEEP");
    }
    if (!call_no_more(call))
        return;
    if (!call->cp->alone ? find_deck(call, loading) : loading->name[0])
        call_compute(call, link_program, place_program);
    else if (call->cp->alone)
        call_refuse(call, CALL_MISSING_OPERAND,
                    "under espion run LOAD takes a file; name the object program");
}
