/* The first pass: runs open code and the macros that it calls, statement by statement. */
#include <string.h>
#include <strings.h>

#include "emu/asm/macro.h"
#include "emu/asm/scan.h"

static bool has_variable(const char *text)
{
    for (const char *at = strchr(text, '&'); at; at = strchr(at + 1, '&')) {
        if (at[1] == '&')
            at++;
        else if (asm_starts_variable(at))
            return true;
    }
    return false;
}

static bool needs_substitution(const struct line *line)
{
    return strchr(line->text, '&') && (has_variable(line->label) || has_variable(line->operation) ||
                                       has_variable(line->operands));
}

bool asm_substitute(struct assembly *as, const char *field, const char *end, struct buffer *out)
{
    for (as->at = field; as->at < end;) {
        const char *ampersand = memchr(as->at, '&', (size_t)(end - as->at));
        size_t plain = (size_t)((ampersand ? ampersand : end) - as->at);
        if (!plain && !asm_starts_variable(as->at))
            plain = as->at[1] == '&' ? 2 : 1;
        buffer_add(out, as->at, plain);
        as->at += plain;
        if (!plain && !asm_substitute_variable(as, out))
            return false;
        if (out->length > ASM_MOST_STATEMENT)
            return asm_error(as, field, "a statement may have %d characters at most",
                             ASM_MOST_STATEMENT);
    }
    return true;
}

static bool substitute(struct assembly *as, const char *field, struct buffer *out)
{
    return asm_substitute(as, field, field + strlen(field), out);
}

/* A generated field starts in the column of its model, if there is room. */
static void move_to(struct buffer *out, const struct line *model, const char *field)
{
    size_t column = (size_t)(field - model->label);
    buffer_fill(out, ' ', column > out->length ? column - out->length : 1);
}

static const struct line *generate(struct assembly *as, const struct line *model)
{
    struct buffer text = {0};
    bool made = model->label[0] == '.' || substitute(as, model->label, &text);
    move_to(&text, model, model->operation);
    made = made && substitute(as, model->operation, &text);
    move_to(&text, model, model->operands);
    size_t operands = text.length;
    made = made && substitute(as, model->operands, &text);

    /* With no operands left, the remarks would be taken for them. */
    if (text.length > operands && *model->remarks) {
        move_to(&text, model, model->remarks);
        buffer_add_text(&text, model->remarks);
    }
    made = made && asm_spend(as, text.length);
    const struct line *line = made ? asm_new_line(as, buffer_text(&text), text.length) : NULL;
    buffer_free(&text);
    return line;
}

static const struct operation *operation_of(struct assembly *as, const struct line *line)
{
    if (!asm_is_symbol(line->operation))
        return NULL;
    struct name *name = asm_name(as, line->operation, strlen(line->operation));
    if (!asm_find_operation(as, name) || name->operation->yields)
        asm_load_macro(as, name);
    as->used_later |= name->operation && name->operation->is_later;
    return name->operation;
}

static void report_fault(struct assembly *as, const struct line *line)
{
    const struct line_fault *fault = line->fault;
    if (fault)
        asm_report(as, fault->severity, line->operands, "%s\n%s", fault->cause, fault->remedy);
}

/* Open code is listed as it stands; what a macro holds is listed only if it generates it. */
static void begin_line(struct assembly *as, const struct frame *frame, const struct line *line)
{
    as->now = (struct statement){
        .line = line,
        .origin = frame->macro ? as->now.origin : line,
        .model = frame->macro ? line : NULL,
        .macro = frame->macro ? frame->macro->name : NULL,
    };
    as->at = line->operands;
    as->failed = as->abandoned;
    as->depth = 0;
    if (!frame->macro)
        asm_record(as, &as->now);
}

static void assemble(struct assembly *as, const struct operation *operation, bool recorded)
{
    if (!recorded)
        asm_record(as, &as->now);
    const struct line *line = as->now.line;
    struct statement *statement = &as->statements[as->index];
    statement->operation = operation;
    if (asm_is_symbol(line->label))
        statement->label = asm_name(as, line->label, strlen(line->label));

    as->quiet = true;
    asm_perform(as);
    as->quiet = false;
}

static void run_statement(struct assembly *as, const struct frame *frame, const struct line *line)
{
    static const struct operation unknown = {.name = "", .perform = asm_unknown_operation};

    const struct operation *operation = operation_of(as, line);
    if (operation && operation->class == OPERATION_CONDITIONAL) {
        as->now.operation = operation;
        operation->perform(as);
        return;
    }

    bool recorded = !frame->macro;
    if (!(operation && operation->class == OPERATION_MACRO) && needs_substitution(line)) {
        const struct line *generated = generate(as, line);
        if (!generated || generated->kind != LINE_STATEMENT)
            return;
        as->now.line = generated;
        as->now.model = line;
        recorded = false;
        if (!operation)
            operation = operation_of(as, generated);
    }

    if (operation && operation->class == OPERATION_CONDITIONAL)
        asm_error(as, as->now.line->operation, "%s cannot come from a variable symbol",
                  operation->name);
    else if (operation && operation->class == OPERATION_MACRO)
        asm_call_macro(as, operation->macro, line);
    else
        assemble(as, operation ? operation : &unknown, recorded);
}

void asm_run_frame(struct assembly *as, struct frame *frame)
{
    struct frame *caller = as->expander->frame;
    as->expander->frame = frame;
    frame->branch_limit = ASM_USUAL_BRANCHES;
    while (frame->next < frame->body.count && !as->ended && !as->abandoned) {
        const struct line *line = frame->body.lines[frame->next++];
        if (!frame->macro && frame->next > as->expander->furthest) {
            as->expander->furthest = frame->next;
            asm_note_progress(as);
        }
        if (line->kind == LINE_MACRO_COMMENT && frame->macro) {
            asm_spend(as, ASM_WORK_PER_STATEMENT);
            continue;
        }
        begin_line(as, frame, line);
        asm_spend(as, ASM_WORK_PER_STATEMENT + strlen(line->text));
        report_fault(as, line);
        if (line->kind == LINE_STATEMENT && !as->failed)
            run_statement(as, frame, line);
        else if (line->kind != LINE_STATEMENT && frame->macro)
            asm_record(as, &as->now);
    }
    asm_unbind(as, frame);
    as->expander->frame = caller;
}

static void warn_of_statements_after_end(struct assembly *as, const struct frame *frame)
{
    for (size_t i = frame->next; i < frame->body.count; i++) {
        if (frame->body.lines[i]->kind == LINE_STATEMENT) {
            begin_line(as, frame, frame->body.lines[i]);
            asm_report(as, ASM_WARNING, NULL,
                       "all from here on follows END, and is ignored\n"
                       "END belongs after the last statement");
            return;
        }
    }
}

static void supply_end(struct assembly *as, const struct frame *frame)
{
    static const char text[] = "         END";
    as->failed = false;
    if (!as->free_form)
        asm_report(as, ASM_WARNING, NULL, "the source stops without END\nadd an END statement");
    struct line *line = asm_new_line(as, text, strlen(text));
    line->file = as->request->name;
    line->number = as->now.origin ? as->now.origin->number : 1;
    begin_line(as, frame, line);
    struct name *name = asm_name(as, "END", strlen("END"));
    name->operation_known = false;
    assemble(as, asm_find_operation(as, name), true);
}

void asm_expand(struct assembly *as, const struct lines *open_code)
{
    struct expander expander = {.open_code = asm_new_body(as, open_code->items, open_code->count)};
    struct frame frame = {.body = expander.open_code};
    expander.source = &frame;
    as->expander = &expander;
    asm_start_variables(as);
    asm_run_frame(as, &frame);
    if (as->ended)
        warn_of_statements_after_end(as, &frame);
    else if (!as->abandoned)
        supply_end(as, &frame);
    asm_free_globals(as);
    as->expander = NULL;
}

static bool take_target(struct assembly *as, const struct name **target)
{
    if (!asm_accept(as, '.'))
        return asm_expected(as, "a sequence symbol, such as .NEXT,");
    const struct name *name = asm_take_name(as);
    if (name)
        *target =
            asm_scoped_name(as, as->expander->frame->body.scope, name->text, strlen(name->text));
    return name != NULL;
}

static void branch(struct assembly *as, const struct name *target)
{
    struct frame *frame = as->expander->frame;
    if (!target->target) {
        asm_error(as, as->at - strlen(target->text), "no statement %s is labelled .%s",
                  frame->macro ? "of this macro" : "of open code", target->text);
        if (frame->macro)
            frame->next = frame->body.count;
    } else if (frame->branches++ >= frame->branch_limit) {
        asm_abandon(as,
                    "AIF and AGO have branched more than %d times\n"
                    "if the loop does end, raise the limit with ACTR",
                    frame->branch_limit);
    } else {
        frame->next = target->target - 1;
    }
}

void asm_do_aif(struct assembly *as)
{
    do {
        bool condition = false;
        const struct name *target = NULL;
        if ((*as->at != '(' && !asm_expected(as, "a condition in parentheses")) ||
            !asm_take_truth(as, &condition) || !take_target(as, &target))
            return;
        if (condition) {
            branch(as, target);
            return;
        }
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}

void asm_do_ago(struct assembly *as)
{
    int32_t choice = 1;
    if (*as->at == '(' && !asm_take_number(as, &choice))
        return;
    int32_t position = 1;
    do {
        const struct name *target = NULL;
        if (!take_target(as, &target))
            return;
        if (position++ == choice) {
            branch(as, target);
            return;
        }
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}

void asm_do_actr(struct assembly *as)
{
    struct frame *frame = as->expander->frame;
    int32_t limit = 0;
    if (asm_take_number(as, &limit) && asm_expect_end(as)) {
        frame->branch_limit = limit;
        frame->branches = 0;
    }
}

void asm_do_mexit(struct assembly *as)
{
    struct frame *frame = as->expander->frame;
    if (frame->macro)
        frame->next = frame->body.count;
    else
        asm_error(as, as->now.line->operation, "%s is outside any macro definition",
                  as->now.operation->name);
}

void asm_do_opsyn(struct assembly *as)
{
    const char *label = as->now.line->label;
    if (!asm_is_symbol(label)) {
        asm_error(as, label, "OPSYN needs the new name of the operation in column 1");
        return;
    }
    const struct operation *operation = NULL;
    if (*as->at && *as->at != ',') {
        struct name *old = asm_take_name(as);
        if (!old || !asm_expect_end(as))
            return;
        operation = asm_find_operation(as, old);
        if (!operation) {
            asm_error(as, as->now.line->operands, "%s is not an operation", old->text);
            return;
        }
    }
    struct name *name = asm_name(as, label, strlen(label));
    name->operation = operation;
    name->operation_known = true;
}
