#include "server/spy/symbols/load.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "emu/asm/records.h"
#include "server/cp/computing.h"
#include "server/spy/symbols/fit.h"
#include "server/spy/symbols/shelf.h"

enum {
    DIAGNOSTIC_LINES = 12,
    MEMORY_PER_RECORD_BYTE = 10, /* to make a table of them, and the copies that it is made from */
};

/* What came of it. */
struct result {
    struct error error; /* unless there is a table */
    struct buffer diagnostics;
    struct symbols *table; /* all that the OBJET is to have */
    struct symbols *added;
    char title[WORD_CAPACITY];
    bool is_map;
    bool of_instructions;
    size_t replaced; /* names of other sets that had to go */
    struct place origin;
    struct fit fit;
    bool fits_elsewhere;
    struct place elsewhere;
};

struct loading {
    char name[WORD_CAPACITY];
    char type[WORD_CAPACITY];
    uint64_t part;
    bool placed;
    struct place at;

    bool done;
    struct result result;
};

/* For the assembler's two callbacks. */
struct assembling {
    struct call *call;
    struct shelf shelf;
};

static void result_free(struct result *result)
{
    buffer_free(&result->diagnostics);
    symbols_release(result->table);
    symbols_release(result->added);
    *result = (struct result){0};
}

void symbols_install(struct coupling *coupling, struct symbols *symbols)
{
    symbols_release(coupling->objet->symbols);
    coupling->objet->symbols = symbols;
    if (!symbols_program(symbols, coupling->program))
        coupling->program[0] = '\0';
}

/* On a chore thread. */

static bool find_member(void *context, const char *name, struct buffer *text)
{
    return shelf_member(&((struct assembling *)context)->shelf, name, text);
}

static const char *watch(void *context)
{
    return computing_objection(((struct assembling *)context)->call, 0);
}

static bool read_file(struct call *call, struct loading *loading, struct symbol_file *file)
{
    const struct coupling *coupling = call->vm->coupling;
    const struct model *model = machine_configuration(coupling->objet->machine)->model;
    const struct toolchain *toolchain = cp_toolchain(call->cp, model);
    struct assembling assembling = {call,
                                    {coupling, .macros = toolchain ? toolchain->macros : NULL}};
    struct result *result = &loading->result;
    struct buffer content = {0};

    bool read =
        shelf_fetch(&assembling.shelf, loading->name, loading->type, &content, &result->error);
    memcpy(result->title, assembling.shelf.title, sizeof result->title);
    struct symbol_file_request request = {
        .toolchain = toolchain,
        .assembly = {.name = result->title,
                     .source = buffer_text(&content),
                     .length = content.length,
                     .codepage = &call->cp->codepage,
                     .library = find_member,
                     .watchman = watch,
                     .context = &assembling,
                     .now = time(NULL),
                     .any_alignment = true},
        .unit = model->architecture->unit,
        .part = loading->part,
    };
    read = read && symbol_file_read(&request, file, &result->error);
    buffer_free(&content);
    return read;
}

/* Whether the addresses in a file are virtual ones, where the user has not said. */
static bool seems_virtual(const struct machine *machine, const struct symbol_file *file)
{
    const struct machine_config *config = machine_configuration(machine);
    struct place real = {.address = file->origin};
    struct place virtual = {.address = file->origin, .virtual = true};

    if (!config->model->translates)
        return false;
    if (!file->is_map)
        return fit_at(machine, file, real).verdict == FIT_DIFFERS &&
               fit_at(machine, file, virtual).verdict < FIT_DIFFERS;
    return machine_status(machine).translating ||
           symbols_item(file->symbols, symbols_count(file->symbols) - 1)->value >=
               config->storage_size;
}

/* Where the file says, unless its program is known to lie elsewhere and fits there alone. */
static struct place usual_origin(const struct vm *objet, const struct symbol_file *file)
{
    const struct machine *machine = objet->machine;
    struct place own = place_in(machine, file->origin, seems_virtual(machine, file));
    const struct symbol *first = symbols_item(file->symbols, 0);
    const struct symbol *known = symbols_find(objet->symbols, NULL, first->name, NULL);

    if (file->is_map || !known || known->kind != SYMBOL_SECTION || first->value != file->origin ||
        fit_at(machine, file, own).verdict < FIT_DIFFERS)
        return own;
    struct place there = place_in(machine, known->value, known->virtual);
    return fit_at(machine, file, there).verdict != FIT_DIFFERS ? there : own;
}

static void place_file(const struct vm *objet, const struct symbol_file *file,
                       struct loading *loading)
{
    struct result *result = &loading->result;
    const struct machine *machine = objet->machine;

    result->origin = loading->placed ? loading->at : usual_origin(objet, file);
    result->is_map = file->is_map;
    result->of_instructions = file->sure_of_instructions;
    result->fit = fit_at(machine, file, result->origin);
    result->fits_elsewhere =
        result->fit.verdict == FIT_DIFFERS && fit_elsewhere(machine, file, &result->elsewhere);
}

/* A program with no name of its own is called after its file. */
static struct phrase stem_of(const char *title)
{
    struct phrase stem = phrase_of("%.16s", title);
    char *at = stem.text;

    for (; isascii(*at) && (isalnum(*at) || *at == '_'); at++)
        *at = (char)toupper(*at);
    *at = '\0';
    return stem.text[0] ? stem : phrase_of(PRIVATE_CODE);
}

static void make_table(const struct symbols *present, const struct symbol_file *file,
                       struct result *result)
{
    struct symbols *moved =
        symbols_moved(file->symbols, result->origin.address - file->origin, result->origin.virtual);
    struct symbols *others = symbols_without(present, result->title);

    result->added = symbols_as_set(moved, result->title, stem_of(result->title).text);
    symbols_release(moved);
    result->table = symbols_join(others, result->added);
    result->replaced =
        symbols_count(others) + symbols_count(result->added) - symbols_count(result->table);
    symbols_release(others);
}

static bool has_room(struct call *call, size_t bytes, struct error *error)
{
    if (bytes > MOST_RECORD_BYTES)
        return error_set(error, "symbols may take %d MB in all; remove some with SYMBOLS CLEAR",
                         MOST_RECORD_BYTES >> 20);
    const char *objection = computing_objection(call, MEMORY_PER_RECORD_BYTE * bytes);
    return !objection || error_set(error, "%s", objection);
}

static const struct activity_type loading_type;

static void work(struct call *call)
{
    const struct coupling *coupling = call->vm->coupling;
    struct loading *loading = activity_find(coupling, &loading_type)->context;
    struct result *result = &loading->result;
    const struct symbols *present = coupling->objet->symbols;
    struct symbol_file file = {0};

    result_free(result);
    if (read_file(call, loading, &file) &&
        has_room(call, symbols_size(present) + symbols_size(file.symbols), &result->error)) {
        place_file(coupling->objet, &file, loading);
        make_table(present, &file, result);
    }
    buffer_add(&result->diagnostics, file.diagnostics.data, file.diagnostics.length);
    symbol_file_free(&file);
    loading->done = !computing_is_cut_short(call);
}

/* On the loop. ATTN may have ended the request meanwhile. */
static void start_work(struct call *call)
{
    if (call->vm->coupling && activity_find(call->vm->coupling, &loading_type))
        call_compute(call, work, NULL);
}

/* On the worker. */

static void say_contents(struct coupling *coupling, const struct result *result)
{
    size_t dsects = 0;
    size_t lines = 0;
    bool has_addresses = false;
    struct buffer line = {0};

    symbols_lines(result->added, &lines);
    for (size_t i = 0; i < symbols_count(result->added); i++) {
        const struct symbol *symbol = symbols_item(result->added, i);
        dsects += symbol->kind == SYMBOL_DSECT;
        has_addresses |= symbol->kind == SYMBOL_SECTION && symbol->length > 0;
    }
    size_t names = symbols_count(result->added);
    buffer_printf(&line, "%s: %zu NAME%s", result->title, names, names == 1 ? "" : "S");
    if (dsects > 0)
        buffer_printf(&line, ", %zu DSECT%s", dsects, dsects == 1 ? "" : "S");
    if (lines > 0)
        buffer_printf(&line, ", %zu LINE%s OF SOURCE", lines, lines == 1 ? "" : "S");
    if (has_addresses)
        buffer_printf(&line, ", AT %s",
                      place_written(coupling->objet->machine, result->origin).text);
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
    if (result->replaced > 0)
        spy_say(coupling, "THEY REPLACE THE %zu THAT THE SAME PROGRAMS HAD", result->replaced);
}

static void say_mismatch(struct coupling *coupling, const struct result *result)
{
    const struct machine *machine = coupling->objet->machine;
    const struct fit *fit = &result->fit;
    const char *what = result->is_map            ? "SECTIONS ARE EMPTY"
                       : result->of_instructions ? "BYTES OF CODE DIFFER"
                                                 : "BYTES DIFFER";
    struct buffer name = {0};

    place_add_name(coupling, fit->first_different, &name);
    spy_say(coupling, "%s: %" PRIu64 " OF %" PRIu64 " %s,\tFIRST AT %s   %s",
            fit->verdict == FIT_DIFFERS ? "THE SYMBOLS DO NOT MATCH STORAGE"
                                        : "STORAGE MAY HOLD NEWER DATA",
            fit->different, fit->compared, what, place_written(machine, fit->first_different).text,
            buffer_text(&name));
    buffer_free(&name);
    if (result->fits_elsewhere) {
        struct phrase at = place_written(machine, result->elsewhere);
        spy_say(coupling, "THE CODE LIES AT %s: LOAD THE FILE AGAIN, WITH AT %s", at.text, at.text);
    } else if (fit->verdict == FIT_DIFFERS) {
        spy_say(coupling, "IF THE PROGRAM IS LOADED, GIVE THE RIGHT FILE, OR ITS ADDRESS WITH AT");
    }
}

static void say_fit(struct coupling *coupling, const struct result *result)
{
    const struct fit *fit = &result->fit;

    if (fit->verdict == FIT_DIFFERS || fit->verdict == FIT_BUT_FOR_DATA)
        say_mismatch(coupling, result);
    else if (result->is_map)
        spy_say(coupling, "A MAP HOLDS NO CODE TO COMPARE WITH STORAGE");
    else if (fit->absent > 0)
        spy_say(coupling, "%s OF THE CODE IS IN ABSENT PAGES, AND WAS NOT COMPARED WITH STORAGE",
                fit->compared > 0 ? "PART" : "ALL");
}

static void say_failure(struct coupling *coupling, const struct result *result)
{
    const char *at = buffer_text(&result->diagnostics);

    for (unsigned i = 0; i < DIAGNOSTIC_LINES && *at; i++) {
        size_t length = strcspn(at, "\n");
        spy_say(coupling, "%.*s", (int)length, at);
        at += length + (at[length] == '\n');
    }
    spy_refuse(coupling, "%s", result->error.message);
}

static enum progress step_loading(struct coupling *coupling, void *context, struct slice *slice)
{
    struct loading *loading = context;
    struct result *result = &loading->result;

    if (!loading->done) {
        vm_call(coupling->espion, slice, start_work);
        return PROGRESS_MORE;
    }
    if (!result->table) {
        say_failure(coupling, result);
        return PROGRESS_DONE;
    }
    symbols_install(coupling, symbols_retain(result->table));
    say_contents(coupling, result);
    say_fit(coupling, result);
    return PROGRESS_DONE;
}

static void release_loading(struct coupling *coupling, void *context)
{
    (void)coupling;
    result_free(&((struct loading *)context)->result);
}

static const struct activity_type loading_type = {.step = step_loading, .release = release_loading};

/* A host file's name may stand in quotes. */
static bool take_name(struct request *request, char name[WORD_CAPACITY])
{
    const char *rest = words_rest(&request->words);
    const char *closing = rest[0] == '\'' ? strchr(rest + 1, '\'') : NULL;

    if (closing && closing > rest + 1) {
        snprintf(name, WORD_CAPACITY, "%.*s", (int)(closing - rest - 1), rest + 1);
        request->words = words_of(closing + 1);
        return true;
    }
    const char *word = words_next_as_typed(&request->words);
    if (!word)
        return request_bad_operand(request, NULL, "THE NAME OF A FILE");
    snprintf(name, WORD_CAPACITY, "%s", word);
    return true;
}

static bool take_operand(struct request *request, struct loading *loading)
{
    if (words_accept(&request->words, "AT")) {
        loading->placed = true;
        bool given = request_place(request, &loading->at);
        loading->at.symbol = NULL;
        return given && (loading->at.virtual || place_check(request->coupling, loading->at, 1));
    }
    if (words_accept(&request->words, "PART"))
        return request_decimal(request, 1, INT64_MAX, &loading->part);
    if (loading->type[0] || loading->placed || loading->part)
        return request_ended(request);
    snprintf(loading->type, sizeof loading->type, "%s", words_next(&request->words));
    return true;
}

void request_symbols_load(struct request *request)
{
    struct loading wanted = {0};

    if (!take_name(request, wanted.name))
        return;
    while (!words_ended(&request->words))
        if (!take_operand(request, &wanted))
            return;
    struct loading *loading = activity_start(request->coupling, &loading_type, sizeof *loading);
    if (loading)
        *loading = wanted;
}
