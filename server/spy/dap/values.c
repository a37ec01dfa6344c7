/* Registers, fields and expressions: reading their names, showing them, and altering them. */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "server/spy/constant.h"
#include "server/spy/dap/private.h"
#include "server/spy/formula.h"

enum {
    MOST_SHOWN = 256, /* bytes of one value */
    MOST_ITEMS_SHOWN = 8,
};

/* Reading. */

/* "GPR 5", "PSW" or "R5", but not a label of that name. */
static bool read_register(const struct coupling *coupling, const char *text, struct value *value)
{
    const struct machine *machine = coupling->objet->machine;
    struct words words = words_of(text);
    const char *word = words_next(&words);
    const struct symbol *symbol =
        word ? symbols_find(coupling->objet->symbols, NULL, word, NULL) : NULL;
    struct node node;

    if (!word || (symbol && symbol->kind != SYMBOL_ABSOLUTE && words_ended(&words)))
        return false;
    *value = (struct value){.kind = VALUE_REGISTER};
    if (register_set_named(machine, word, &value->set) &&
        machine_has_registers(machine, value->set)) {
        const struct register_set *set = register_set_at(machine, value->set);
        value->register_number = set->first;
        if (set->first == set->last && words_ended(&words))
            return true;
        return register_named(set, words_next(&words), &value->register_number) &&
               register_set_has(set, value->register_number) && words_ended(&words);
    }
    uint64_t number;
    if (word_decimal(word, UINT64_MAX, &number) || !formula_register(coupling, word, &node))
        return false;
    value->set = node.set;
    value->register_number = node.number;
    return words_ended(&words);
}

static bool is_name(const struct coupling *coupling, const char *word)
{
    const struct symbol *symbol = symbols_find(coupling->objet->symbols, NULL, word, NULL);

    return symbol && symbol->kind != SYMBOL_ABSOLUTE && symbol->kind != SYMBOL_DSECT &&
           symbol->kind != SYMBOL_FIELD;
}

/* A name alone, or any address with a form. False, perhaps with no refusal, for anything else. */
static bool read_storage(struct coupling *coupling, const char *text, bool needs_name,
                         struct value *value)
{
    struct words words = words_of(text);
    const char *word = words_next(&words);
    bool named = word && is_name(coupling, word);
    struct words address = words;
    const char *form = words_next(&words);

    *value = (struct value){.kind = VALUE_STORAGE};
    if (!word || !words_ended(&words) || (form && !form_parse(coupling, form, &value->form)))
        return false;
    if (!form && needs_name && !named && !strpbrk(word, "."))
        return false;
    return place_parse(coupling, named ? phrase_of("%s.S", address.word).text : address.word,
                       &value->place) &&
           form_for_place(coupling, form, &value->place, &value->form);
}

static bool read_number(struct coupling *coupling, const char *text, struct value *value)
{
    struct expression *expression = expression_parse(coupling, &text);
    struct scene scene = scene_of(coupling);
    struct error why;
    bool read = expression != NULL;

    *value = (struct value){.kind = VALUE_NUMBER};
    if (read && *text)
        read = spy_refuse(coupling, "THE EXPRESSION ENDS BEFORE %.20s", text);
    else if (read && !expression_value(expression, &scene, &value->number, &why))
        read = spy_refuse(coupling, "%s", why.message);
    expression_free(expression);
    return read;
}

static bool try_storage(struct dap *dap, const char *text, bool needs_name, struct value *value)
{
    struct aside aside = aside_begin(dap);
    bool read = read_storage(dap->coupling, text, needs_name, value);

    return aside_end(dap, aside) && read;
}

bool value_read(struct dap *dap, struct job *job, const char *text, struct value *value)
{
    if (!job_check_line(job, text))
        return false;
    if (read_register(dap->coupling, text, value) || try_storage(dap, text, true, value))
        return true;
    struct aside aside = aside_begin(dap);
    read_number(dap->coupling, text, value);
    if (aside_end(dap, aside))
        return true;
    job_fail_as_heard(dap, job);
    return try_storage(dap, text, false, value);
}

struct phrase value_name(const struct dap *dap, const struct value *value)
{
    const struct coupling *coupling = dap->coupling;
    const struct symbol *symbol = value->place.symbol;
    size_t matches = 0;
    uint64_t number;

    if (value->kind == VALUE_REGISTER) {
        const struct register_set *set = register_set_at(coupling->objet->machine, value->set);
        return set->first == set->last
                   ? phrase_of("%s", set->name)
                   : phrase_of("%s %s", set->name,
                               register_number_text(set, value->register_number).text);
    }
    if (symbol && symbols_find(coupling->objet->symbols, NULL, symbol->name, &matches) &&
        (matches == 1 || *symbol->program))
        return phrase_of("%s%s%s%s", matches > 1 ? symbol->program : "", matches > 1 ? "." : "",
                         symbol->name, word_hex(symbol->name, UINT64_MAX, &number) ? ".S" : "");
    return phrase_of("%s %.0u%cL%u", place_for_request(coupling, value->place).text,
                     value->form.count > 1 ? value->form.count : 0, value->form.type,
                     value->form.length);
}

/* Showing. */

static void add_item(const struct coupling *coupling, struct place place, struct form form,
                     struct buffer *out)
{
    const struct machine *machine = coupling->objet->machine;
    uint8_t bytes[MOST_SHOWN];
    size_t length = MIN(form.length, sizeof bytes);

    if (form.type == 'I' && place_read_instruction(machine, place, bytes)) {
        instruction_add_source(machine, place.address, bytes, out);
    } else if (place_read(machine, place, bytes, length)) {
        buffer_add_text(out, form.type == 'C' ? "'" : "");
        form_show(coupling, form.type, bytes, length, out);
        buffer_printf(out, "%s%s", form.type == 'C' ? "'" : "", length < form.length ? "..." : "");
    } else {
        buffer_add_text(out, "(absent)");
    }
}

static void add_storage(const struct coupling *coupling, const struct value *value,
                        struct buffer *out)
{
    struct form form = value->form;
    uint32_t shown = form.type == 'I' ? 1 : MIN(form.count, MOST_ITEMS_SHOWN);

    for (uint32_t i = 0; i < shown && out->length < MOST_SHOWN; i++) {
        buffer_add_text(out, i > 0 ? ", " : "");
        add_item(coupling, place_after(value->place, (uint64_t)i * form.length), form, out);
        if (i + 1 < form.count && (i + 1 == shown || out->length >= MOST_SHOWN))
            buffer_add_text(out, ", ...");
    }
}

/* Where an address in a register leads. False for one that can hold none. */
static bool pointee(const struct machine *machine, const struct value *value, struct place *place)
{
    const struct architecture *architecture = machine_architecture(machine);
    uint64_t word = machine_register(machine, value->set, value->register_number);
    uint64_t address =
        architecture->address_in_register
            ? architecture->address_in_register(machine, value->set, value->register_number)
            : address_in_word(machine, word);

    *place = place_in(machine, address, machine_status(machine).translating);
    return value->set == architecture->base_registers;
}

static void add_register(const struct coupling *coupling, const struct value *value,
                         struct buffer *out)
{
    const struct machine *machine = coupling->objet->machine;
    const struct register_set *set = register_set_at(machine, value->set);
    uint64_t word = machine_register(machine, value->set, value->register_number);
    uint8_t bytes[sizeof word];
    struct place place;

    if (set->role == ROLE_STATUS) {
        struct machine_status status = machine_status(machine);
        buffer_printf(out, "%s (%s)", status_text(machine, status, STATUS_SPACED).text,
                      status_text(machine, status, STATUS_EXPLAINED).text);
        return;
    }
    buffer_add_text(out, register_text(set, word).text);
    if (set->role == ROLE_FLOATING && set->form) {
        for (size_t i = 0; i < set->bits / 8; i++)
            bytes[i] = (uint8_t)(word >> (set->bits - 8 * (i + 1)));
        buffer_add_text(out, " (");
        form_show(coupling, set->form, bytes, set->bits / 8, out);
        buffer_add_byte(out, ')');
    } else if (set->role == ROLE_GENERAL) {
        buffer_printf(out, " (%" PRId64, signed_in(word, set->bits));
        if (word != 0 && pointee(machine, value, &place) && place_has_name(coupling, place)) {
            buffer_add_text(out, ", ");
            place_add_name(coupling, place, out);
        }
        buffer_add_byte(out, ')');
    }
}

json_t *value_show(const struct dap *dap, const struct value *value, const char *key)
{
    const struct coupling *coupling = dap->coupling;
    json_t *shown = json_pack("{sI}", "variablesReference", variables_reference(dap, value));
    struct buffer text = {0};
    struct form form = value->form;
    struct place place;

    if (value->kind == VALUE_NUMBER) {
        bool is_word = value->number >= INT32_MIN && value->number < 0;
        buffer_printf(&text, "%" PRId64 " (X'%" PRIX64 "')", value->number,
                      is_word ? (uint32_t)value->number : (uint64_t)value->number);
    } else if (value->kind == VALUE_REGISTER) {
        add_register(coupling, value, &text);
        if (register_set_is_numbered(register_set_at(coupling->objet->machine, value->set)) &&
            pointee(coupling->objet->machine, value, &place))
            reference_add(coupling, shown, "memoryReference", place);
    } else {
        add_storage(coupling, value, &text);
        reference_add(coupling, shown, "memoryReference", value->place);
        json_object_set_new(
            shown, "type",
            json_sprintf("%.0u%cL%u", form.count > 1 ? form.count : 0, form.type, form.length));
        if (variables_reference(dap, value))
            json_object_set_new(shown, "indexedVariables", json_integer(form.count));
    }
    json_object_set_new(shown, key, dap_text(buffer_text(&text)));
    buffer_free(&text);
    return shown;
}

/* Altering. */

/* An editor offers the value as it was shown, with its meaning in parentheses. */
static bool assign_register(struct dap *dap, const struct value *value, const char *text)
{
    const char *meaning = strstr(text, " (");
    struct phrase given =
        phrase_of("%.*s", (int)(meaning ? (size_t)(meaning - text) : strlen(text)), text);
    const char *digits = given.text + (strncasecmp(given.text, "0x", 2) == 0 ? 2 : 0);
    uint64_t number;

    if ((*digits == '+' || *digits == '-') && word_decimal(digits + 1, UINT32_MAX, &number))
        return ask_briefly(dap, "SET %s %s%" PRIX64, value_name(dap, value).text,
                           *digits == '-' ? "-" : "", number);
    return ask_briefly(dap, "SET %s %s", value_name(dap, value).text, digits);
}

/* A plain value is put between the quotes of a constant of the field's own type and length. */
static void add_constant(const struct value *value, const char *text, struct buffer *out)
{
    char type = value->form.type;
    size_t length = strlen(text);
    bool quoted = length > 1 && text[0] == '\'' && text[length - 1] == '\'';

    if (!quoted && length > 2 && text[length - 1] == '\'' && isalnum((unsigned char)*text)) {
        buffer_add_text(out, text);
        return;
    }
    if (strncasecmp(text, "0x", 2) == 0 && type != 'C') {
        type = 'X';
        text += 2;
        length -= 2;
    }
    buffer_printf(out, "%cL%u'", type == 'A' || type == 'I' ? 'X' : type, value->form.length);
    for (size_t i = quoted; i < length - quoted; i++) {
        if (text[i] == '\'')
            buffer_add_byte(out, '\'');
        if (text[i] != ' ' || type == 'C')
            buffer_add_byte(out, (uint8_t)text[i]);
    }
    buffer_add_byte(out, '\'');
}

bool value_assign(struct dap *dap, struct job *job, const struct value *value, const char *text)
{
    struct buffer constant = {0};
    bool done;

    if (!job_check_line(job, text))
        return false;
    if (value->kind == VALUE_NUMBER)
        return job_fail(job, "an expression cannot be altered: name a register or a field");
    if (value->kind == VALUE_STORAGE && value->form.count > 1)
        return job_fail(job, "this has several items: alter one at a time");
    text += strspn(text, " ");
    if (value->kind == VALUE_REGISTER) {
        done = assign_register(dap, value, text);
    } else {
        add_constant(value, text, &constant);
        done = ask_briefly(dap, "STORE %s %s", place_for_request(dap->coupling, value->place).text,
                           buffer_text(&constant));
    }
    buffer_free(&constant);
    return done || job_fail_as_heard(dap, job);
}
