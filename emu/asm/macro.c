/* Macro definitions, and the matching of a call's operands to their parameters. */
#include "emu/asm/macro.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/scan.h"
#include "emu/asm/source.h"
#include "emu/asm/spelling.h"
#include "emu/base/memory.h"

static bool is(const struct line *line, const char *operation)
{
    return line->kind == LINE_STATEMENT && !strcasecmp(line->operation, operation);
}

size_t asm_find_mend(struct assembly *as, const struct line *const *lines, size_t count,
                     size_t index)
{
    size_t depth = 0;
    for (; index < count && asm_spend(as, ASM_WORK_PER_STATEMENT); index++) {
        depth += is(lines[index], "MACRO");
        if (is(lines[index], "MEND") && --depth == 0)
            return index;
    }
    return count;
}

/* Turns to a line of a definition, for the sake of messages. */
static void look_at(struct assembly *as, const struct line *line)
{
    as->now.line = as->now.origin = line;
    as->now.macro = NULL;
    as->failed = as->abandoned;
}

static void define_sequence_symbol(struct assembly *as, const struct body *body, size_t index)
{
    const char *label = body->lines[index]->label + 1;
    const struct name *folded = asm_name(as, label, strlen(label));
    struct name *name = asm_scoped_name(as, body->scope, folded->text, strlen(folded->text));
    if (!name->target) {
        name->target = index + 1;
        return;
    }
    struct statement now = as->now;
    look_at(as, body->lines[index]);
    asm_report(as, ASM_WARNING, label, ".%s is already defined, on line %u", name->text,
               body->lines[name->target - 1]->number);
    as->now = now;
}

struct body asm_new_body(struct assembly *as, const struct line *const *lines, size_t count)
{
    struct body body = {.lines = lines, .count = count, .scope = asm_new_scope(as)};
    for (size_t i = 0; i < count; i++) {
        if (lines[i]->kind == LINE_STATEMENT && lines[i]->label[0] == '.')
            define_sequence_symbol(as, &body, i);
        if (is(lines[i], "MACRO"))
            i = asm_find_mend(as, lines, count, i);
    }
    return body;
}

static struct name *take_parameter_name(struct assembly *as, const struct macro *macro)
{
    const char *start = as->at;
    if (!asm_accept(as, '&')) {
        asm_expected(as, "a parameter, such as &NAME,");
        return NULL;
    }
    struct name *name = asm_take_name(as);
    bool taken = name && (name == macro->label || name->system);
    for (size_t i = 0; i < macro->parameter_count; i++)
        taken |= macro->parameters[i].name == name;
    asm_spend(as, macro->parameter_count);
    if (name && taken) {
        asm_error(as, start, "&%s is already in use\ngive the parameter another name", name->text);
        return NULL;
    }
    return name;
}

static bool take_parameters(struct assembly *as, struct macro *macro)
{
    size_t most = 1;
    for (const char *at = as->at; *at; at++)
        most += *at == ',';
    macro->parameters = asm_allocate(as, most * sizeof *macro->parameters);

    /* A comma alone stands for no operands, so that remarks may follow. */
    while (*as->at && strcmp(as->at, ",") != 0) {
        struct parameter parameter = {.name = take_parameter_name(as, macro)};
        if (!parameter.name)
            return false;
        if (asm_accept(as, '=')) {
            const char *end = asm_operand_end(as, as->at);
            parameter.standard = asm_copy(as, as->at, (size_t)(end - as->at));
            as->at = end;
        }
        macro->parameters[macro->parameter_count++] = parameter;
        if (!asm_accept(as, ','))
            return asm_expect_end(as);
    }
    return true;
}

static bool take_prototype(struct assembly *as, const struct line *line, struct macro *macro)
{
    look_at(as, line);
    if (!asm_is_symbol(line->operation) || is(line, "MEND"))
        return asm_error(as, line->operation,
                         "expected the macro's name here\n"
                         "the line after MACRO is its prototype, as in: &LABEL NAME &A,&B");
    macro->name = asm_name(as, line->operation, strlen(line->operation))->text;
    if (line->label[0]) {
        as->at = line->label;
        macro->label = take_parameter_name(as, macro);
        if (!macro->label || !asm_expect_end(as))
            return false;
    }
    as->at = line->operands;
    return take_parameters(as, macro);
}

/* The lines run from MACRO to MEND. Returns null after a message. */
static const struct operation *define(struct assembly *as, const struct line *const *lines,
                                      size_t count)
{
    size_t prototype = 1;
    while (lines[prototype]->kind != LINE_STATEMENT)
        prototype++;

    struct statement now = as->now;
    struct macro *macro = asm_allocate(as, sizeof *macro);
    bool sound = take_prototype(as, lines[prototype], macro);
    as->now = now;
    if (!macro->name)
        return NULL;

    /* A macro with a faulty prototype does nothing, so that its calls bring no further errors. */
    if (sound)
        macro->body = asm_new_body(as, lines + prototype + 1, count - prototype - 1);
    struct operation *operation = asm_allocate(as, sizeof *operation);
    *operation = (struct operation){.name = macro->name, .class = OPERATION_MACRO, .macro = macro};
    return operation;
}

void asm_do_macro(struct assembly *as)
{
    struct frame *frame = as->expander->frame;
    const struct line *const *lines = frame->body.lines;
    size_t first = frame->next - 1;
    size_t last = is(lines[first], "MACRO") ? asm_find_mend(as, lines, frame->body.count, first)
                                            : frame->body.count;
    if (last == frame->body.count) {
        asm_abandon(as, "this macro definition never ends\nclose it with MEND");
        return;
    }

    const struct operation *operation = define(as, lines + first, last - first + 1);
    if (operation) {
        struct name *name = asm_name(as, operation->name, strlen(operation->name));
        name->operation = operation;
        name->operation_known = true;
    }
    for (size_t i = first + 1; i <= last && !frame->macro; i++)
        asm_record(as, &(struct statement){.line = lines[i], .origin = lines[i]});
    frame->next = last + 1;
}

static const struct operation *define_member(struct assembly *as, const struct lines *member)
{
    size_t first = 0;
    while (first < member->count && member->items[first]->kind != LINE_STATEMENT)
        first++;
    if (first == member->count || !is(member->items[first], "MACRO"))
        return NULL;
    size_t last = asm_find_mend(as, member->items, member->count, first);
    if (last == member->count) {
        asm_abandon(as, "the library's definition of this macro never ends\nclose it with MEND");
        return NULL;
    }
    size_t size = (last - first + 1) * sizeof *member->items;
    const struct line **lines = memcpy(asm_allocate(as, size), member->items + first, size);
    return define(as, lines, last - first + 1);
}

void asm_load_macro(struct assembly *as, struct name *name)
{
    if (name->sought)
        return;
    name->sought = true;
    struct lines member = {0};
    const char *stand_in =
        name->operation && as->takes_stand_ins ? name->operation->stand_in : NULL;
    bool found = asm_read_member(as, name->text, &member);
    if (!found && stand_in && asm_read_member(as, stand_in, &member))
        found = as->used_stand_in = true;

    /* A file that only happens to have an instruction's name hides nothing. */
    const struct operation *macro = found ? define_member(as, &member) : NULL;
    if (macro)
        name->operation = macro;
    memory_free(member.items);
}

static const struct parameter *find_keyword(struct assembly *as, const struct macro *macro,
                                            const char *operand)
{
    size_t length = asm_symbol_length(operand);
    if (!length || operand[length] != '=')
        return NULL;
    const struct name *name = asm_name(as, operand, length);
    struct spelling spelling = spelling_of(name->text);
    asm_spend(as, macro->parameter_count * length);
    for (size_t i = 0; i < macro->parameter_count; i++) {
        if (macro->parameters[i].standard && macro->parameters[i].name == name)
            return &macro->parameters[i];
    }
    for (size_t i = 0; i < macro->parameter_count; i++) {
        if (macro->parameters[i].standard)
            spelling_offer(&spelling, macro->parameters[i].name->text);
    }
    if (spelling.best)
        asm_report(as, ASM_WARNING, operand, "%s has no keyword %s\ndid you mean %s?", macro->name,
                   name->text, spelling.best);
    else
        asm_report(as, ASM_WARNING, operand,
                   "%s has no keyword %s, so this is a positional operand", macro->name,
                   name->text);
    return NULL;
}

static bool check_balance(struct assembly *as, const struct line *call)
{
    struct fields fields = asm_find_fields(as, call->text);
    if (fields.in_string)
        return asm_error(as, call->operands,
                         "a quote in these operands is never closed\n"
                         "an apostrophe inside a string is written ''");
    if (fields.parentheses)
        return asm_error(as, call->operands, "the parentheses in these operands do not pair off");
    return true;
}

struct argument {
    const struct parameter *keyword;
    size_t offset; /* of its value */
};

struct arguments {
    struct buffer values; /* each ended by a NUL */
    struct argument *items;
    size_t count;
    size_t capacity;
};

static bool add_argument(struct assembly *as, struct arguments *arguments,
                         const struct parameter *keyword, const char *text, const char *end)
{
    arguments->items = memory_grow(arguments->items, arguments->count, &arguments->capacity,
                                   sizeof *arguments->items);
    arguments->items[arguments->count++] = (struct argument){keyword, arguments->values.length};
    bool added = asm_substitute(as, text, end, &arguments->values);
    buffer_add_byte(&arguments->values, '\0');
    return added;
}

/* Operands are parted before substitution: a comma or blank in a value parts nothing. */
static bool take_arguments(struct assembly *as, const struct macro *macro, const struct line *call,
                           struct arguments *arguments)
{
    const char *label = call->label[0] == '.' ? "" : call->label;
    if (!add_argument(as, arguments, NULL, label, label + strlen(label)))
        return false;
    const char *operand = call->operands;
    for (bool more = *operand != '\0'; more;) {
        const char *end = asm_operand_end(as, operand);
        const struct parameter *keyword = find_keyword(as, macro, operand);
        if (!add_argument(as, arguments, keyword, keyword ? strchr(operand, '=') + 1 : operand,
                          end))
            return false;
        more = *end == ',';
        operand = end + 1;
    }
    return asm_spend(as, arguments->values.length);
}

static bool is_bound(const struct frame *frame, const struct name *name)
{
    return name->binding && name->binding->frame == frame;
}

static void bind_arguments(struct assembly *as, struct frame *frame,
                           const struct arguments *arguments)
{
    for (size_t i = 0; i < arguments->count; i++) {
        const struct parameter *keyword = arguments->items[i].keyword;
        const char *value = buffer_text(&arguments->values) + arguments->items[i].offset;
        if (!keyword)
            frame->list[frame->list_count++] = value;
        else if (is_bound(frame, keyword->name))
            asm_error(as, NULL, "%s= is given twice", keyword->name->text);
        else
            asm_bind_parameter(as, frame, keyword->name, value);
    }
}

static void bind_the_rest(struct assembly *as, struct frame *frame)
{
    const struct macro *macro = frame->macro;
    if (macro->label)
        asm_bind_parameter(as, frame, macro->label, frame->list[0]);
    size_t position = 1;
    for (size_t i = 0; i < macro->parameter_count; i++) {
        const struct parameter *parameter = &macro->parameters[i];
        const char *argument = parameter->standard;
        if (!argument)
            argument = position < frame->list_count ? frame->list[position++] : "";
        if (!is_bound(frame, parameter->name))
            asm_bind_parameter(as, frame, parameter->name, argument);
    }
}

static void run(struct assembly *as, const struct macro *macro, const struct arguments *arguments)
{
    struct frame frame = {
        .macro = macro,
        .body = macro->body,
        .depth = as->expander->frame->depth + 1,
        .list = memory_new(arguments->count, sizeof *frame.list),
        .section = as->section,
        .counter = as->section ? as->section->counter : NULL,
        .caller = as->expander->frame,
    };
    snprintf(frame.index, sizeof frame.index, "%04u", ++as->expander->calls);
    bind_arguments(as, &frame, arguments);
    bind_the_rest(as, &frame);
    asm_run_frame(as, &frame);
    as->expander->latest_severity = frame.severity;
    memory_free(frame.list);
}

void asm_call_macro(struct assembly *as, const struct macro *macro, const struct line *call)
{
    if (as->expander->frame->depth == ASM_MOST_MACRO_DEPTH) {
        asm_abandon(as,
                    "macro calls may nest %d deep at most\n"
                    "look for a macro that calls itself without end",
                    ASM_MOST_MACRO_DEPTH);
        return;
    }
    struct arguments arguments = {0};
    if ((!macro->parameter_count || check_balance(as, call)) &&
        take_arguments(as, macro, call, &arguments))
        run(as, macro, &arguments);
    buffer_free(&arguments.values);
    memory_free(arguments.items);
}
