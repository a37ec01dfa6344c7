/* In-stream procedures. A call reads the body again, and the DDs after it change what that made. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/jcl_private.h"
#include "emu/base/phrase.h"
#include "emu/base/words.h"

static bool is_pend(const char *line)
{
    if (strncmp(line, "//", strlen("//")) != 0 || line[strlen("//")] == '*')
        return false;
    struct words words = words_of(line);
    words_next(&words);
    return words_next(&words) && !strcmp(words.word, "PEND");
}

void jcl_define(struct scanner *scanner, const char *name, const char *defaults)
{
    if (scanner->procedure_count == JCL_MOST_PROCEDURES) {
        jcl_give_up(scanner, "procedures", JCL_MOST_PROCEDURES);
        return;
    }
    struct jcl_procedure *procedure = &scanner->procedures[scanner->procedure_count++];
    *procedure = (struct jcl_procedure){.body = scanner->text, .line = scanner->number};
    snprintf(procedure->name, sizeof procedure->name, "%.*s", JCL_NAME, name);
    buffer_add_text(&procedure->defaults, defaults);
    bool has_end = false;
    while (!has_end && jcl_next_line(scanner))
        has_end = is_pend(buffer_text(&scanner->line));
    procedure->body.left -= scanner->text.left;
    if (!has_end)
        jcl_remark(&scanner->jcl, procedure->line,
                   "this PROC has no PEND, so the rest is its body");
}

static const struct jcl_procedure *procedure_for(const struct scanner *scanner,
                                                 const char *operands)
{
    struct jcl_list list = jcl_list_of(operands);
    struct jcl_operand first;
    if (!jcl_next_operand(&list, &first) || (*first.keyword && !jcl_has_keyword(&first, " PROC ")))
        return NULL;
    for (size_t i = 0; i < scanner->procedure_count; i++)
        if (jcl_value_is(&first, scanner->procedures[i].name))
            return &scanner->procedures[i];
    return NULL;
}

static void read_body(struct scanner *scanner, const struct jcl_procedure *procedure,
                      const struct jcl_call *call)
{
    const struct jcl_call *outer = scanner->call;
    struct reader text = scanner->text;
    unsigned number = scanner->number;
    size_t symbols = scanner->symbols.length;
    jcl_take_symbols(scanner, buffer_text(&procedure->defaults));
    jcl_take_symbols(scanner, call->operands);
    scanner->call = call;
    scanner->text = procedure->body;
    scanner->number = procedure->line;
    jcl_take_lines(scanner);
    scanner->call = outer;
    scanner->text = text;
    scanner->number = number;
    buffer_truncate(&scanner->symbols, symbols);
}

bool jcl_call(struct scanner *scanner, const char *name, const char *operands)
{
    const struct jcl_procedure *procedure = procedure_for(scanner, operands);
    if (!procedure)
        return false;
    const struct jcl_call *outer = scanner->call;
    struct jcl_call call = {outer ? outer->name : name, operands, scanner->jcl.count,
                            outer ? outer->depth + 1 : 0};
    if (call.depth == JCL_MOST_PROCEDURES)
        jcl_give_up(scanner, "procedures inside each other", JCL_MOST_PROCEDURES);
    else if (jcl_may_grow(scanner, procedure->body.left + procedure->defaults.length))
        read_body(scanner, procedure, &call);
    scanner->takes_cards = scanner->overrides = scanner->jcl.count > call.first_step;
    if (scanner->overrides) {
        scanner->step = scanner->first_called = call.first_step;
        scanner->next_dd = scanner->jcl.steps[scanner->step].dd_count;
    }
    return true;
}

/* With no step's name, COND is for every step, and PARM is for the first and empties the others. */
void jcl_add_overrides(const struct scanner *scanner, struct buffer *operands)
{
    const char *step = scanner->jcl.steps[scanner->step].name;
    struct phrase own = phrase_of(" PARM.%s COND.%s PARMDD.%s COND ", step, step, step);
    bool is_first = scanner->step == scanner->call->first_step;
    struct jcl_list list = jcl_list_of(scanner->call->operands);
    for (struct jcl_operand operand; jcl_next_operand(&list, &operand);) {
        bool is_plain_parm = jcl_has_keyword(&operand, " PARM ");
        if (is_plain_parm || jcl_has_keyword(&operand, own.text))
            buffer_printf(operands, ",%.*s=%.*s", (int)strcspn(operand.keyword, "."),
                          operand.keyword, is_plain_parm && !is_first ? 0 : (int)operand.length,
                          operand.value);
    }
}

static void choose_step(struct scanner *scanner, const char *name, size_t length)
{
    struct jcl *jcl = &scanner->jcl;
    for (size_t i = scanner->first_called; i < jcl->count; i++) {
        if (strlen(jcl->steps[i].name) == length && !strncmp(jcl->steps[i].name, name, length)) {
            scanner->step = i;
            return;
        }
    }
    jcl_remark(jcl, scanner->number, "the procedure has no step %.*s, so this DD goes to step %s",
               (int)length, name, jcl->steps[scanner->step].name);
}

struct jcl_dd *jcl_overridden(struct scanner *scanner, const char *name)
{
    const char *dot = strrchr(name, '.');
    if (dot) {
        choose_step(scanner, name, (size_t)(dot - name));
        name = dot + 1;
    }
    struct jcl_step *step = &scanner->jcl.steps[scanner->step];
    size_t at = *name ? 0 : scanner->next_dd;
    while (*name && at < step->dd_count && strcmp(step->dds[at].name, name) != 0)
        at++;
    bool found = at < step->dd_count && (*name || step->dds[at].continues);
    scanner->next_dd = at + found;
    return found ? &step->dds[at] : NULL;
}
