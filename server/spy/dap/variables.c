/*
 * Scopes and their variables. A reference needs no table: it is a kind, and the index of a set of
 * registers or of a symbol.
 */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "server/spy/dap/private.h"

enum container_kind {
    CONTAINER_REGISTERS = 1, /* a set; the general one also has those that stand alone */
    CONTAINER_PROGRAM,       /* the data of the program that has this symbol */
    CONTAINER_ARRAY,
    CONTAINER_KINDS,
};

enum {
    MOST_VARIABLES = 2000, /* in one answer */
};

struct container {
    enum container_kind kind;
    size_t index;
};

static json_int_t reference_to(enum container_kind kind, size_t index)
{
    return (json_int_t)index * CONTAINER_KINDS + kind;
}

static size_t index_of(const struct symbols *symbols, const struct symbol *symbol)
{
    return (size_t)(symbol - symbols_item(symbols, 0));
}

static struct value value_of_symbol(const struct coupling *coupling, const struct symbol *symbol)
{
    struct place place = place_in(coupling->objet->machine, symbol->value, symbol->virtual);

    place.symbol = symbol;
    return (struct value){
        .kind = VALUE_STORAGE, .place = place, .form = form_of_symbol(coupling, symbol)};
}

json_int_t variables_reference(const struct dap *dap, const struct value *value)
{
    const struct symbol *symbol = value->kind == VALUE_STORAGE ? value->place.symbol : NULL;

    if (!symbol || symbol->kind != SYMBOL_LABEL || value->form.count < 2)
        return 0;
    struct form declared = form_of_symbol(dap->coupling, symbol);
    return declared.type == value->form.type && declared.length == value->form.length &&
                   declared.count == value->form.count
               ? reference_to(CONTAINER_ARRAY, index_of(dap->coupling->objet->symbols, symbol))
               : 0;
}

/* Scopes. */

static bool stands_alone(const struct register_set *set)
{
    return !register_set_is_numbered(set) || set->first == set->last;
}

static json_t *scope_of_set(const struct register_set *set, unsigned index)
{
    struct phrase title = phrase_of("%s", set->role == ROLE_GENERAL ? "REGISTERS" : set->title);

    for (char *at = title.text + 1; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return json_pack("{ss ss sI sb}", "name", title.text, "presentationHint", "registers",
                     "variablesReference", reference_to(CONTAINER_REGISTERS, index), "expensive",
                     false);
}

static unsigned general_set(const struct machine *machine)
{
    unsigned set = 0;

    register_set_of_role(machine, ROLE_GENERAL, &set);
    return set;
}

/* Where a frame has no symbols, as after a program's end, the first program will do. */
static const struct symbol *symbol_of_frame(const struct dap *dap, json_int_t frame)
{
    const struct coupling *coupling = dap->coupling;
    const struct symbols *symbols = coupling->objet->symbols;
    uint64_t address =
        frame > 1 && (uint64_t)frame <= dap->frame_count
            ? dap->frames[frame - 1]
            : place_in_symbols(coupling, place_of_instruction(coupling->objet->machine));
    const struct symbol *near = symbols_near(symbols, address);

    return near || symbols_count(symbols) == 0 ? near : symbols_item(symbols, 0);
}

bool job_scopes(struct dap *dap, struct job *job)
{
    const struct vm *objet = dap->coupling->objet;
    const struct register_set *set;
    json_int_t frame = 1;

    if (!job_unpack(job, job->arguments, "{s?I}", "frameId", &frame))
        return false;
    const struct symbol *symbol = symbol_of_frame(dap, frame);
    json_t *scopes = json_array();
    if (symbol)
        json_array_append_new(
            scopes, json_pack("{ss ss sI sb}", "name", "Variables", "presentationHint", "locals",
                              "variablesReference",
                              reference_to(CONTAINER_PROGRAM, index_of(objet->symbols, symbol)),
                              "expensive", false));
    unsigned general = general_set(objet->machine);
    json_array_append_new(scopes, scope_of_set(register_set_at(objet->machine, general), general));
    for (unsigned i = 0; (set = register_set_at(objet->machine, i)); i++) {
        if (i == general || stands_alone(set) || !machine_has_registers(objet->machine, i))
            continue;
        json_t *scope = scope_of_set(set, i);
        if (set->role == ROLE_GENERAL)
            json_object_set_new(scope, "name", json_sprintf("%s registers", set->name));
        json_array_append_new(scopes, scope);
    }
    job_add(job, "scopes", scopes);
    return true;
}

/* Going through a container. */

/* False ends the visit. */
typedef bool visitor(void *context, const char *name, const struct value *value);

static bool visit_set(const struct machine *machine, unsigned index, visitor *visit, void *context)
{
    const struct register_set *set = register_set_at(machine, index);

    for (unsigned number = set->first; number <= set->last; number += set->step) {
        struct value value = {.kind = VALUE_REGISTER, .set = index, .register_number = number};
        if (!visit(context, set->first == set->last ? set->name : register_name(set, number).text,
                   &value))
            return false;
    }
    return true;
}

static void visit_registers(const struct machine *machine, unsigned index, visitor *visit,
                            void *context)
{
    const struct register_set *set;
    bool more = visit_set(machine, index, visit, context);

    for (unsigned i = 0;
         more && index == general_set(machine) && (set = register_set_at(machine, i)); i++)
        if (i != index && stands_alone(set) && machine_has_registers(machine, i))
            more = visit_set(machine, i, visit, context);
}

/* `LOOP DS 0H` names code, and `RECORD DS 0CL80` data. */
static bool is_data(const struct symbols *symbols, const struct symbol *symbol)
{
    if (symbol->kind != SYMBOL_LABEL || symbol->type == 'I' || symbol->length == 0)
        return false;
    const struct source_line *statement = symbols_line_at(symbols, symbol->value);
    if (symbol->type == 'U')
        return statement && !statement->executable;
    return symbol->count > 0 || (statement && !statement->executable);
}

static void visit_program(const struct coupling *coupling, const char *program, visitor *visit,
                          void *context)
{
    const struct symbols *symbols = coupling->objet->symbols;

    for (size_t i = 0; i < symbols_count(symbols); i++) {
        const struct symbol *symbol = symbols_item(symbols, i);
        if (strcmp(symbol->program, program) != 0 || !is_data(symbols, symbol))
            continue;
        struct value value = value_of_symbol(coupling, symbol);
        if (!visit(context, symbol->name, &value))
            return;
    }
}

static void visit_array(const struct coupling *coupling, const struct symbol *symbol,
                        uint64_t first, visitor *visit, void *context)
{
    struct value whole = value_of_symbol(coupling, symbol);
    struct value item = whole;

    item.form.count = 1;
    for (uint64_t i = first; i < whole.form.count; i++) {
        item.place = place_after(whole.place, i * whole.form.length);
        if (!visit(context, phrase_of("[%" PRIu64 "]", i).text, &item))
            return;
    }
}

/* `first` applies to an array alone. */
static bool visit_container(struct dap *dap, struct job *job, json_int_t reference, uint64_t first,
                            visitor *visit, void *context)
{
    const struct vm *objet = dap->coupling->objet;
    uint64_t kind = (uint64_t)reference % CONTAINER_KINDS;
    uint64_t index = (uint64_t)reference / CONTAINER_KINDS;
    unsigned sets = 0;

    while (register_set_at(objet->machine, sets))
        sets++;
    if (kind == CONTAINER_REGISTERS && index < sets &&
        machine_has_registers(objet->machine, (unsigned)index))
        visit_registers(objet->machine, (unsigned)index, visit, context);
    else if (kind == CONTAINER_PROGRAM && index < symbols_count(objet->symbols))
        visit_program(dap->coupling, symbols_item(objet->symbols, index)->program, visit, context);
    else if (kind == CONTAINER_ARRAY && index < symbols_count(objet->symbols))
        visit_array(dap->coupling, symbols_item(objet->symbols, index), first, visit, context);
    else
        return job_fail(job, "those variables are gone: ask for the scopes again");
    return true;
}

/* The requests. */

struct listing {
    const struct dap *dap;
    json_t *variables;
    json_int_t to_skip;
    size_t most;
};

static bool list_one(void *context, const char *name, const struct value *value)
{
    struct listing *listing = context;

    if (listing->to_skip-- > 0)
        return true;
    json_t *variable = value_show(listing->dap, value, "value");
    json_object_set_new(variable, "name", dap_text(name));
    json_object_set_new(variable, "evaluateName", dap_text(value_name(listing->dap, value).text));
    json_array_append_new(listing->variables, variable);
    return json_array_size(listing->variables) < listing->most;
}

bool job_variables(struct dap *dap, struct job *job)
{
    json_int_t reference;
    json_int_t first = 0;
    json_int_t count = 0;
    const char *filter = "";

    if (!job_unpack(job, job->arguments, "{sI s?I s?I s?s}", "variablesReference", &reference,
                    "start", &first, "count", &count, "filter", &filter))
        return false;
    if (first < 0 || count < 0)
        return job_fail(job, "start and count cannot be below zero");
    bool is_array = reference % CONTAINER_KINDS == CONTAINER_ARRAY;
    struct listing listing = {dap, json_array(), is_array ? 0 : first,
                              count > 0 && count < MOST_VARIABLES ? (size_t)count : MOST_VARIABLES};
    job_add(job, "variables", listing.variables);
    return strcmp(filter, is_array ? "named" : "indexed") == 0 ||
           visit_container(dap, job, reference, (uint64_t)first, list_one, &listing);
}

struct search {
    const char *name;
    struct value *value;
    bool found;
};

static bool look_at_one(void *context, const char *name, const struct value *value)
{
    struct search *search = context;

    search->found = strcasecmp(name, search->name) == 0;
    *search->value = *value;
    return !search->found && name[0] != '[';
}

static bool find_variable(struct dap *dap, struct job *job, json_int_t reference, const char *name,
                          struct value *value)
{
    struct search search = {name, value, false};
    uint64_t first = name[0] == '[' ? strtoull(name + 1, NULL, 10) : 0;

    return visit_container(dap, job, reference, first, look_at_one, &search) &&
           (search.found || job_fail(job, "there is no variable %.60s here", name));
}

bool job_set_variable(struct dap *dap, struct job *job)
{
    json_int_t reference;
    const char *name;
    const char *text;
    struct value value;

    if (!job_unpack(job, job->arguments, "{sI ss ss}", "variablesReference", &reference, "name",
                    &name, "value", &text) ||
        !find_variable(dap, job, reference, name, &value) || !value_assign(dap, job, &value, text))
        return false;
    job->body = value_show(dap, &value, "value");
    return true;
}

static bool find_watched(struct dap *dap, struct job *job, struct value *value)
{
    json_int_t reference = 0;
    json_int_t bytes = 0;
    int as_address = false;
    const char *name;

    *value = (struct value){.kind = VALUE_STORAGE, .form = form_of_symbol(dap->coupling, NULL)};
    if (!job_unpack(job, job->arguments, "{ss s?I s?I s?b}", "name", &name, "variablesReference",
                    &reference, "bytes", &bytes, "asAddress", &as_address))
        return false;
    if (bytes < 0 || bytes > MACHINE_MOST_STORAGE)
        return job_fail(job, "bytes is to be from 1 to %d", MACHINE_MOST_STORAGE);
    if (!(as_address  ? job_reference(dap, job, name, 0, &value->place)
          : reference ? find_variable(dap, job, reference, name, value)
                      : value_read(dap, job, name, value)))
        return false;
    if (bytes > 0)
        value->form = (struct form){'X', (uint32_t)bytes, 1};
    return true;
}

bool job_data_breakpoint_info(struct dap *dap, struct job *job)
{
    struct value value;

    if (!find_watched(dap, job, &value))
        return false;
    if (value.kind != VALUE_STORAGE) {
        job->body =
            json_pack("{sn ss}", "dataId", "description",
                      "only storage can be watched; WHO tells what last changed a register");
        return true;
    }
    struct phrase range =
        phrase_of("%s XL%" PRIu64, place_for_request(dap->coupling, value.place).text,
                  (uint64_t)value.form.length * value.form.count);
    job->body = json_pack("{so so s[sss] sb}", "dataId", dap_text(range.text), "description",
                          dap_text(value.place.symbol ? value.place.symbol->name : range.text),
                          "accessTypes", "write", "read", "readWrite", "canPersist", false);
    return true;
}
