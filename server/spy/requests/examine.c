/* X, *X and *GPR: storage in a form, or under a DSECT. */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "server/spy/form.h"
#include "server/spy/formula.h"
#include "server/spy/pointer.h"
#include "server/spy/requests/handlers.h"

enum {
    HEX_PER_LINE = 16,
    CHARACTERS_PER_LINE = 48,
    REMARK_COLUMN = 26,
    TEXT_COLUMN = 52,
};

struct showing {
    struct place place;
    struct form form; /* the count is of the items that are left */
    uint32_t done;    /* bytes of the present item */
    uint64_t last;    /* if not zero, instructions are shown up to here */
    bool named;       /* the place is a symbol's, whose name is yet to be shown */
    char name[WORD_CAPACITY];
};

static void pad_to(struct buffer *line, size_t column)
{
    buffer_fill(line, ' ', line->length + 2 < column ? column - line->length : 2);
}

/* The value, and to its right the same bytes in another light. */
static void add_item(const struct coupling *coupling, char type, const uint8_t *bytes,
                     size_t length, bool virtual, struct buffer *line)
{
    form_show(coupling, type, bytes, length, line);
    if (type == 'X') {
        pad_to(line, length > 4 ? TEXT_COLUMN : REMARK_COLUMN);
        buffer_add_byte(line, '*');
        form_show_beside(coupling, bytes, length, line);
        buffer_add_byte(line, '*');
    } else if (type == 'A') {
        struct buffer name = {0};
        int64_t address = 0;
        form_integer(coupling, type, bytes, length, &address);
        if (place_add_name(
                coupling,
                place_of(address_in_word(coupling->objet->machine, (uint64_t)address), virtual),
                &name)) {
            pad_to(line, REMARK_COLUMN);
            buffer_printf(line, "A(%s)", buffer_text(&name));
        }
        buffer_free(&name);
    } else if (length <= HEX_PER_LINE) {
        pad_to(line, REMARK_COLUMN);
        buffer_add_text(line, "X'");
        for (size_t i = 0; i < length; i++)
            buffer_printf(line, "%02X", bytes[i]);
        buffer_add_byte(line, '\'');
    }
}

/* These two return how many bytes they have shown, or zero if they are not there. */
static uint32_t add_instruction(const struct coupling *coupling, struct place place,
                                struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    uint8_t code[LONGEST_INSTRUCTION];

    if (!place_read_instruction(machine, place, code))
        return 0;
    instruction_add_code(machine, code, line);
    place_add_instruction(coupling, place, code, line);
    if (place_has_name(coupling, place))
        place_annotate(coupling, place, line);
    return instruction_shape(machine, code).length;
}

static uint32_t add_data(const struct coupling *coupling, const struct showing *showing,
                         struct buffer *line)
{
    const struct form *form = &showing->form;
    uint32_t room = form->type == 'C' ? CHARACTERS_PER_LINE : HEX_PER_LINE;
    uint32_t length = MIN(form->length - showing->done, room);
    uint8_t bytes[CHARACTERS_PER_LINE];

    if (!place_read(coupling->objet->machine, showing->place, bytes, length))
        return 0;
    add_item(coupling, form->type, bytes, length, showing->place.virtual, line);
    if (showing->named) {
        buffer_printf(line, "   %s", showing->name);
    } else if (place_has_name(coupling, showing->place)) {
        buffer_add_text(line, "   ");
        place_add_name(coupling, showing->place, line);
    }
    return length;
}

static bool show_line(struct coupling *coupling, struct showing *showing)
{
    struct buffer line = {0};
    unsigned longest = machine_architecture(coupling->objet->machine)->longest_instruction;
    bool code = showing->form.type == 'I';

    buffer_printf(&line, "ADDR = %s ",
                  place_written(coupling->objet->machine, showing->place).text);
    uint32_t shown = code ? add_instruction(coupling, showing->place, &line)
                          : add_data(coupling, showing, &line);
    if (shown > 0)
        spy_say(coupling, "%s", buffer_text(&line));
    else
        place_check(coupling, showing->place, code ? longest : showing->form.length);
    buffer_free(&line);
    showing->named = false;
    showing->place = place_after(showing->place, shown);
    showing->done += shown;
    if (showing->done >= showing->form.length) {
        showing->done = 0;
        showing->form.count--;
    }
    return shown > 0;
}

static enum progress step_showing(struct coupling *coupling, void *context, struct slice *slice)
{
    struct showing *showing = context;

    (void)slice;
    if (!show_line(coupling, showing))
        return PROGRESS_DONE;
    coupling->sequel.address = showing->place.address;
    bool past_last = showing->last && showing->place.address > showing->last;
    return showing->form.count > 0 && !past_last ? PROGRESS_MORE : PROGRESS_DONE;
}

static struct showing showing_of(struct place place, struct form form)
{
    struct showing showing = {.place = place_after(place, 0), .form = form, .named = place.symbol};

    if (place.symbol)
        strncat(showing.name, place.symbol->name, sizeof showing.name - 1);
    if (form.type == 'X')
        showing.form = (struct form){'X', form.length * form.count, 1};
    return showing;
}

static void note_sequel(struct coupling *coupling, struct place place, struct form form)
{
    coupling->sequel =
        (struct sequel){place.address, place.virtual, form.type, form.length, form.count};
}

/* Null after a refusal. */
static struct showing *show(struct coupling *coupling, struct place place, struct form form)
{
    static const struct activity_type type = {.step = step_showing};
    uint32_t length = form.type == 'I' ? 2 : form.length * form.count;
    struct showing *showing = place_check(coupling, place, length)
                                  ? activity_start(coupling, &type, sizeof *showing)
                                  : NULL;

    if (showing) {
        *showing = showing_of(place, form);
        note_sequel(coupling, place, form);
    }
    return showing;
}

struct overlay {
    struct symbols *symbols;
    struct place place;
    const struct symbol *dsect;
    size_t next;
};

/* A line for each field, however long it is. */
static enum progress step_overlay(struct coupling *coupling, void *context, struct slice *slice)
{
    struct overlay *overlay = context;

    (void)slice;
    while (overlay->next < symbols_count(overlay->symbols)) {
        const struct symbol *field = symbols_item(overlay->symbols, overlay->next++);
        if (field->kind == SYMBOL_FIELD && field->value < overlay->dsect->length &&
            strcmp(field->section, overlay->dsect->name) == 0 &&
            strcmp(field->program, overlay->dsect->program) == 0) {
            struct place place = place_after(overlay->place, field->value);
            place.symbol = field;
            struct showing showing = showing_of(place, form_of_symbol(coupling, field));
            if (showing.form.count > 1) {
                snprintf(showing.name, sizeof showing.name, "%s, 1 OF %u", field->name,
                         field->count);
            }
            return show_line(coupling, &showing) ? PROGRESS_MORE : PROGRESS_DONE;
        }
    }
    return PROGRESS_DONE;
}

static void release_overlay(struct coupling *coupling, void *context)
{
    (void)coupling;
    symbols_release(((struct overlay *)context)->symbols);
}

static void show_under(struct coupling *coupling, struct place place, const struct symbol *symbol)
{
    static const struct activity_type type = {.step = step_overlay, .release = release_overlay};

    if (symbol->kind == SYMBOL_FIELD) {
        place = place_after(place, symbol->value);
        place.address &= address_highest(coupling->objet->machine);
        place.symbol = symbol;
    }
    if (symbol->kind != SYMBOL_DSECT) {
        show(coupling, place, form_of_symbol(coupling, symbol));
    } else if (place_check(coupling, place, symbol->length)) {
        struct overlay *overlay = activity_start(coupling, &type, sizeof *overlay);
        note_sequel(coupling, place_after(place, symbol->length),
                    (struct form){'X', HEX_PER_LINE, 1});
        if (overlay)
            *overlay = (struct overlay){symbols_retain(coupling->objet->symbols), place, symbol, 0};
    }
}

/* The symbol that the next word names in place of a form, or null. A form goes before a name. */
static const char *symbol_for_form(const struct request *request, struct words *ahead)
{
    const char *word = words_next(ahead);
    struct form form;

    if (!word || form_parse(request->coupling, word, &form))
        return NULL;
    size_t length = strlen(word);
    if (length > 2 && strcmp(word + length - 2, ".S") == 0)
        ahead->word[length - 2] = '\0';
    bool known = symbols_find(request->coupling->objet->symbols, NULL, word, NULL);
    return known || strchr(word, '.') ? word : NULL;
}

static void show_at(struct request *request, struct place place)
{
    struct words ahead = request->words;
    const char *name = symbol_for_form(request, &ahead);
    struct form form;
    bool is_word =
        !name && !words_ended(&request->words) && !form_parse(request->coupling, ahead.word, &form);
    const struct named_form *named = is_word ? form_named(request->coupling, ahead.word) : NULL;

    if (named) {
        request->words = ahead;
        request->coupling->sequel = (struct sequel){0};
        named->show(request, place);
    } else if (name) {
        const struct symbol *symbol = place_symbol(request->coupling, name);
        request->words = ahead;
        if (symbol && request_ended(request))
            show_under(request->coupling, place, symbol);
    } else if (request_form(request, &place, &form) && request_ended(request)) {
        show(request->coupling, place, form);
    }
}

/* As many items as cover the range. With no form, it shows instructions if it begins with one. */
static void show_range(struct request *request, struct place from, struct place to)
{
    struct coupling *coupling = request->coupling;
    uint64_t last = place_last_byte(coupling, to);
    bool is_code = from.symbol && from.symbol->type == 'I';
    struct form form = {is_code ? 'I' : 'X', is_code ? 2 : 1, 1};
    const char *word = words_rest(&request->words);
    bool has_length = strpbrk(word, "Ll");

    from.symbol = NULL;
    if ((*word && !request_form(request, &from, &form)) || !request_ended(request))
        return;
    if (form.count != 1) {
        spy_refuse(coupling, "THE RANGE TELLS HOW MANY TO SHOW: GIVE THE FORM WITHOUT A COUNT");
    } else if (last >= from.address && last - from.address >= MACHINE_MOST_STORAGE) {
        spy_refuse(coupling, "THE RANGE IS LONGER THAN 16M: GIVE A SHORTER ONE");
    } else if (place_check_range(coupling, from, last)) {
        uint32_t length = (uint32_t)(last - from.address + 1);
        form.length = !has_length && strchr("XC", form.type) ? length : form.length;
        form.count = (length + form.length - 1) / form.length;
        struct showing *showing = show(coupling, from, form);
        if (showing && form.type == 'I')
            showing->last = last;
    }
}

/* A word that can be a form is one. A label is one too, unless it lies after a first label. */
static bool end_of_range_follows(const struct request *request, struct place from)
{
    struct coupling *coupling = request->coupling;
    struct words ahead = request->words;
    const char *name = symbol_for_form(request, &ahead);
    struct form form;

    if (words_ended(&(struct words){.rest = request->words.rest}) ||
        form_parse(coupling, ahead.word, &form))
        return false;
    const char *dot = name ? strchr(name, '.') : NULL;
    const struct symbol *symbol =
        name ? symbols_find(coupling->objet->symbols, NULL, dot ? dot + 1 : name, NULL) : NULL;
    if (symbol && (!dot || symbols_program(coupling->objet->symbols,
                                           phrase_of("%.*s", (int)(dot - name), name).text)))
        return from.symbol && symbol->kind == SYMBOL_LABEL && symbol->value > from.address;
    uint64_t address;
    bool virtual;
    return !form_named(coupling, ahead.word) &&
           (address_read(request->machine, ahead.word, &address, &virtual) ||
            strpbrk(ahead.word, ".+-*[(:") ||
            formula_register(coupling, ahead.word, &(struct node){0}));
}

/* In X 400 40F the second word is a form, as it always was, though it looks like the end. */
static void remark_on_form(const struct request *request, const char *first, struct place from)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);
    struct form form;
    uint64_t start;
    uint64_t end;

    if (word && !from.symbol && strlen(word) == strlen(first) && strlen(word) > 2 &&
        word[0] == first[0] && form_parse(request->coupling, word, &form) &&
        word_hex(first, UINT32_MAX, &start) && word_hex(word, UINT32_MAX, &end) && end > start)
        spy_say(request->coupling, "%s IS TAKEN AS A FORM: THE RANGE IS %s-%s", word, first, word);
}

static void go_on(struct request *request)
{
    const struct sequel *sequel = &request->coupling->sequel;

    if (!sequel->type) {
        request_bad_operand(request, NULL, "AN ADDRESS");
        return;
    }
    show(request->coupling, (struct place){.address = sequel->address, .virtual = sequel->virtual},
         (struct form){sequel->type, sequel->length, sequel->count});
}

void request_x(struct request *request)
{
    struct words first = request->words;
    struct place from;
    struct place to;
    bool is_range;

    if (!words_next(&first)) {
        go_on(request);
    } else if (!request_place_or_range(request, &from, &to, &is_range)) {
        return;
    } else if (is_range) {
        show_range(request, from, to);
    } else if (!end_of_range_follows(request, from)) {
        remark_on_form(request, first.word, from);
        show_at(request, from);
    } else if (request_place(request, &to)) {
        from.virtual |= to.virtual;
        show_range(request, from, to);
    }
}

void request_x_indirect(struct request *request)
{
    struct place place;

    if (request_place(request, &place) &&
        place_check(request->coupling, place, pointer_size(request->machine)) &&
        pointer_at(request->machine, place, &place))
        show_at(request, place);
}

void request_register_indirect(struct request *request)
{
    const struct machine *machine = request->machine;
    unsigned set = machine_architecture(machine)->base_registers;
    const struct register_set *row = register_set_at(machine, set);
    unsigned number;

    if (request_register(request, row, &number) && request_has_register(request, row, number)) {
        show_at(request, pointer_in_register(machine, set, number, 0));
    }
}
