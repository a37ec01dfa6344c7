/* Variable symbols: parameters and SET symbols. */
#include <string.h>

#include "emu/asm/character.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"
#include "emu/asm/spelling.h"
#include "emu/base/memory.h"

enum {
    WORK_PER_BINDING = 16,
};

static void set_text(struct assembly *as, struct cell *cell, const char *text)
{
    if (cell->text)
        asm_unhold(as, strlen(cell->text));
    memory_free(cell->text);
    cell->text = text ? memory_string(text) : NULL;
    if (text)
        asm_hold(as, strlen(text));
}

static void free_cells(struct assembly *as, struct variable *variable)
{
    for (size_t i = 0; i < variable->count; i++)
        set_text(as, &variable->cells[i], NULL);
    asm_unhold(as, variable->capacity * sizeof *variable->cells);
    memory_free(variable->cells);
}

void asm_free_globals(struct assembly *as)
{
    for (struct variable *global = as->expander->globals; global; global = global->next_global)
        free_cells(as, global);
}

static struct binding *bind(struct assembly *as, struct frame *frame, struct name *name)
{
    struct binding *binding = memory_new(1, sizeof *binding);
    *binding = (struct binding){.name = name,
                                .frame = frame,
                                .variable = &binding->local,
                                .hidden = name->binding,
                                .next = frame->bindings};
    name->binding = frame->bindings = binding;
    asm_hold(as, sizeof *binding);
    asm_spend(as, WORK_PER_BINDING);
    return binding;
}

void asm_bind_parameter(struct assembly *as, struct frame *frame, struct name *name,
                        const char *argument)
{
    bind(as, frame, name)->local =
        (struct variable){.kind = VARIABLE_PARAMETER, .argument = argument};
}

void asm_unbind(struct assembly *as, struct frame *frame)
{
    while (frame->bindings) {
        struct binding *binding = frame->bindings;
        frame->bindings = binding->next;
        binding->name->binding = binding->hidden;
        free_cells(as, &binding->local);
        asm_unhold(as, sizeof *binding);
        memory_free(binding);
    }
}

static struct variable *find(const struct assembly *as, const struct name *name)
{
    const struct binding *binding = name->binding;
    return binding && binding->frame == as->expander->frame ? binding->variable : NULL;
}

/* A lone ampersand is taken as text, so &(AB) in a string is no variable. */
bool asm_starts_variable(const char *text)
{
    return text[0] == '&' &&
           (asm_is_letter(text[1]) || (text[1] == '(' && text[1 + strcspn(text + 1, "&)")] == '&'));
}

/* What follows the ampersand: a name, or in parentheses the pieces of one. */
static struct name *take_bare_name(struct assembly *as)
{
    const char *start = as->at;
    if (*start != '(')
        return asm_take_name(as);
    struct buffer text = {0};
    if (!asm_descend(as))
        return NULL;
    bool made =
        asm_substitute(as, start + 1, asm_operand_end(as, start + 1), &text) && asm_expect(as, ')');
    asm_ascend(as);
    if (made && !asm_is_symbol(buffer_text(&text)))
        made = asm_error(as, start, "this makes \"%s\", which is not a name", buffer_text(&text));
    struct name *name = made ? asm_name(as, buffer_text(&text), text.length) : NULL;
    buffer_free(&text);
    return name;
}

/* Takes "&NAME". */
static struct name *take_variable_name(struct assembly *as)
{
    if (asm_accept(as, '&'))
        return take_bare_name(as);
    asm_expected(as, "a variable symbol, such as &NAME,");
    return NULL;
}

static bool take_subscript(struct assembly *as, int32_t least, size_t *subscript)
{
    const char *start = as->at;
    int32_t number = 0;
    if (!asm_descend(as))
        return false;
    bool taken = asm_take_number(as, &number);
    asm_ascend(as);
    if (taken && (number < least || number > ASM_MOST_DIMENSION))
        return asm_error(as, start, "this subscript is %d, and must be from %d to %d", number,
                         least, ASM_MOST_DIMENSION);
    *subscript = (size_t)number;
    return taken;
}

/* Narrows an operand to one element of its sublist, and returns how many there are. */
static int32_t select_element(const struct assembly *as, struct referent *referent, size_t wanted)
{
    const char *text = referent->text;
    const char *last = text + referent->length - (referent->length != 0);
    struct referent element = {.is_text = true, .text = ""};
    int32_t count = 0;
    const char *at = text;
    while (referent->length && *text == '(' && at < last && (at == text || *at == ',')) {
        const char *end = asm_operand_end(as, at + 1);
        if ((size_t)++count == wanted) {
            element.text = at + 1;
            element.length = (size_t)(end - at - 1);
        }
        at = end;
    }
    if (!count || at != last || *at != ')') {
        count = referent->length != 0;
        element.text = text;
        element.length = wanted == 1 ? referent->length : 0;
    }
    *referent = element;
    return count;
}

/* Takes the subscripts that follow a "(" or a comma. */
static bool take_elements(struct assembly *as, struct referent *referent)
{
    do {
        size_t subscript = 0;
        if (!take_subscript(as, 1, &subscript) || !asm_spend(as, referent->length))
            return false;
        select_element(as, referent, subscript);
    } while (asm_accept(as, ','));
    return asm_expect(as, ')');
}

static struct referent text_referent(const char *text)
{
    return (struct referent){.is_text = true, .text = text, .length = strlen(text)};
}

static void count_elements(const struct assembly *as, struct referent *referent)
{
    struct referent copy = *referent;
    referent->count = select_element(as, &copy, 1);
}

static bool take_list(struct assembly *as, struct referent *referent)
{
    const struct frame *frame = as->expander->frame;
    *referent = text_referent("");
    if (!asm_accept(as, '(')) {
        referent->count = (int32_t)frame->list_count - 1;
        return true;
    }
    size_t position = 0;
    if (!take_subscript(as, 0, &position))
        return false;
    if (position < frame->list_count)
        *referent = text_referent(frame->list[position]);
    asm_spend(as, referent->length);
    bool taken = asm_accept(as, ',') ? take_elements(as, referent) : asm_expect(as, ')');
    count_elements(as, referent);
    return taken;
}

static bool undeclared(struct assembly *as, const char *at, const struct name *name)
{
    struct spelling spelling = spelling_of(name->text);
    for (const struct binding *binding = as->expander->frame->bindings;
         binding && asm_spend(as, WORK_PER_BINDING); binding = binding->next)
        spelling_offer(&spelling, binding->name->text);
    if (name->global)
        return asm_error(as, at, "&%s is not declared here\nit is global: declare it with GBL%c",
                         name->text, "ABC"[name->global->kind]);
    if (spelling.best)
        return asm_error(as, at, "&%s is not declared\ndid you mean &%s?", name->text,
                         spelling.best);
    return asm_error(as, at,
                     "&%s is not declared\n"
                     "declare it with LCLA, LCLB or LCLC; an ampersand in a string is written &&",
                     name->text);
}

bool asm_take_variable(struct assembly *as, struct referent *referent)
{
    const char *start = as->at + 1;
    const struct name *name = take_variable_name(as);
    if (!name)
        return false;
    if (name->system && as->expander->frame->macro && !strcmp(name->text, "SYSLIST"))
        return take_list(as, referent);
    const struct variable *variable = find(as, name);
    if (!variable)
        return asm_system_value(as, name, referent) ? !as->failed : undeclared(as, start, name);

    if (variable->kind == VARIABLE_PARAMETER) {
        *referent = text_referent(variable->argument);
        bool taken = !asm_accept(as, '(') || take_elements(as, referent);
        count_elements(as, referent);
        return taken && asm_spend(as, strlen(variable->argument));
    }

    size_t subscript = 1;
    if (variable->array && asm_accept(as, '(') &&
        !(take_subscript(as, 1, &subscript) && asm_expect(as, ')')))
        return false;
    struct cell cell =
        subscript <= variable->count ? variable->cells[subscript - 1] : (struct cell){0};
    if (variable->kind == VARIABLE_CHARACTER)
        *referent = text_referent(cell.text ? cell.text : "");
    else
        *referent =
            (struct referent){.number = cell.number, .is_bit = variable->kind == VARIABLE_BINARY};
    referent->count = variable->array ? (int32_t)variable->count : 0;
    return asm_spend(as, referent->length);
}

bool asm_substitute_variable(struct assembly *as, struct buffer *out)
{
    struct referent referent = {0};
    if (!asm_take_variable(as, &referent))
        return false;
    if (referent.is_text)
        buffer_add(out, referent.text, referent.length);
    else /* without its sign, as in all of IBM's assemblers */
        buffer_printf(out, "%lld", llabs(referent.number));
    asm_accept(as, '.');
    return true;
}

static struct variable *global_of(struct assembly *as, struct name *name, struct variable like)
{
    if (!name->global) {
        name->global = asm_allocate(as, sizeof *name->global);
        *name->global = like;
        name->global->next_global = as->expander->globals;
        as->expander->globals = name->global;
    }
    return name->global;
}

static bool declare_one(struct assembly *as, bool global)
{
    const char *start = as->at;
    asm_accept(as, '&');
    struct name *name = take_bare_name(as);
    if (!name)
        return false;
    struct variable like = {.kind = (enum variable_kind)as->now.operation->variant,
                            .array = asm_accept(as, '(')};
    size_t dimension = 0;
    if (like.array && !(take_subscript(as, 1, &dimension) && asm_expect(as, ')')))
        return false;

    const struct variable *known = find(as, name);
    if (!known && global)
        known = global_of(as, name, like);
    if (name->system || (known && (known->kind != like.kind || known->array != like.array)))
        return asm_error(as, start, "&%s is already declared as something else", name->text);
    if (!find(as, name)) {
        struct binding *binding = bind(as, as->expander->frame, name);
        binding->local = like;
        if (global)
            binding->variable = name->global;
    }
    return true;
}

static void declare(struct assembly *as, bool global)
{
    do {
        if (!declare_one(as, global))
            return;
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}

void asm_do_local(struct assembly *as)
{
    declare(as, false);
}

void asm_do_global(struct assembly *as)
{
    declare(as, true);
}

static struct cell *cell_at(struct assembly *as, struct variable *variable, size_t subscript)
{
    if (subscript > variable->capacity) {
        size_t capacity = variable->array ? 2 * subscript : 1;
        size_t added = (capacity - variable->capacity) * sizeof *variable->cells;
        variable->cells = memory_resize(variable->cells, capacity, sizeof *variable->cells);
        memset(variable->cells + variable->capacity, 0, added);
        variable->capacity = capacity;
        asm_hold(as, added);
        asm_spend(as, added / sizeof *variable->cells);
    }
    if (subscript > variable->count)
        variable->count = subscript;
    return &variable->cells[subscript - 1];
}

/* A SET symbol that was not declared is local. */
static struct variable *take_target(struct assembly *as, enum variable_kind kind, size_t *subscript)
{
    const char *label = as->now.line->label;
    as->at = label;
    struct name *name = take_variable_name(as);
    if (!name)
        return NULL;
    bool array = asm_accept(as, '(');
    if ((array && !(take_subscript(as, 1, subscript) && asm_expect(as, ')'))) ||
        !asm_expect_end(as))
        return NULL;

    if (!find(as, name) && !name->system)
        bind(as, as->expander->frame, name)->local =
            (struct variable){.kind = kind, .array = array};
    struct variable *variable = find(as, name);
    if (!variable || variable->kind == VARIABLE_PARAMETER)
        asm_error(as, label, "&%s cannot be set\ncopy it to a SET symbol of another name",
                  name->text);
    else if (variable->kind != kind)
        asm_error(as, label, "&%s is of another type\nuse SET%c", name->text,
                  "ABC"[variable->kind]);
    else if (variable->array != array)
        asm_error(as, label, "&%s %s subscript", name->text, array ? "takes no" : "needs a");
    return as->failed ? NULL : variable;
}

static bool set_one(struct assembly *as, struct variable *variable, size_t subscript)
{
    const char *start = as->at;
    if (variable->kind != VARIABLE_CHARACTER) {
        int32_t number = 0;
        bool truth = false;
        bool binary = variable->kind == VARIABLE_BINARY;
        if (binary ? !asm_take_truth(as, &truth) : !asm_take_number(as, &number))
            return false;
        cell_at(as, variable, subscript)->number = binary ? truth : number;
        return true;
    }
    struct operand operand;
    if (!asm_take_operand(as, &operand))
        return false;
    if (!operand.is_text)
        return asm_error(as, start, "SETC needs a string\nput the value in quotes");
    set_text(as, cell_at(as, variable, subscript), operand.text);
    return true;
}

void asm_do_set(struct assembly *as)
{
    size_t subscript = 1;
    struct variable *variable =
        take_target(as, (enum variable_kind)as->now.operation->variant, &subscript);
    if (!variable)
        return;
    as->at = as->now.line->operands;
    do {
        if (!set_one(as, variable, subscript++))
            return;
    } while (variable->array && asm_accept(as, ','));
    asm_expect_end(as);
}

/* Takes the next statement of open code, which is then only listed, as a card. */
void asm_do_aread(struct assembly *as)
{
    enum {
        CARD_COLUMNS = 80,
    };
    size_t subscript = 1;
    struct variable *variable = take_target(as, VARIABLE_CHARACTER, &subscript);
    const char *option = as->now.line->operands;
    struct frame *source = as->expander->source;
    if (!as->expander->frame->macro)
        asm_error(as, as->now.line->operation, "AREAD can stand only inside a macro");
    else if (*option && strcasecmp(option, "NOPRINT") != 0 && strcasecmp(option, "NOSTMT") != 0 &&
             *option != ',')
        asm_error(as, option, "AREAD takes NOPRINT or NOSTMT here\nthe time is in &SYSCLOCK");
    if (!variable || as->failed)
        return;
    struct buffer card = {0};
    if (source->next < source->body.count) {
        const struct line *line = source->body.lines[source->next++];
        buffer_add(&card, line->cards, strcspn(line->cards, "\n"));
        buffer_fill(&card, ' ', CARD_COLUMNS);
        buffer_truncate(&card, asm_skip_characters(buffer_text(&card), card.length, CARD_COLUMNS));
        asm_record(as, &(struct statement){.line = line, .origin = line});
    }
    set_text(as, cell_at(as, variable, subscript), buffer_text(&card));
    buffer_free(&card);
}
