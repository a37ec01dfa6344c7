/* Finds an operation, in the language or the instruction set, and explains an unknown one. */
#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/directive.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/asm/spelling.h"

#define DIRECTIVE(word, function, which)                                                           \
    {                                                                                              \
        .name = (word), .perform = (function), .variant = (which)                                  \
    }
#define LABELLED(word, function, which, type)                                                      \
    {                                                                                              \
        .name = (word), .perform = (function), .variant = (which), .label_type = (type),           \
        .label_length = 1                                                                          \
    }
#define CONDITIONAL(word, function, which)                                                         \
    {                                                                                              \
        .name = (word), .perform = (function), .class = OPERATION_CONDITIONAL, .variant = (which)  \
    }

/* Those of HLASM yield, as older sources may have macros of their names. */
#define NEWER(word, function, which, type)                                                         \
    {                                                                                              \
        .name = (word), .perform = (function), .variant = (which), .label_type = (type),           \
        .label_length = 1, .yields = true                                                          \
    }
#define NEWER_CONDITIONAL(word, function)                                                          \
    {                                                                                              \
        .name = (word), .perform = (function), .class = OPERATION_CONDITIONAL, .yields = true      \
    }

/* In alphabetical order. */
static const struct operation directives[] = {
    NEWER("ACONTROL", asm_do_acontrol, 0, 0),
    NEWER("CEJECT", asm_do_ceject, 0, 0),
    LABELLED("COM", asm_do_section, SECTION_COMMON, 'J'),
    LABELLED("CSECT", asm_do_section, SECTION_CONTROL, 'J'),
    {.name = "CXD", .perform = asm_do_cxd, .label_type = 'A', .label_length = FULLWORD},
    DIRECTIVE("DC", asm_do_constant, true),
    DIRECTIVE("DS", asm_do_constant, false),
    LABELLED("DSECT", asm_do_section, SECTION_DUMMY, 'J'),
    LABELLED("DXD", asm_do_dxd, 0, 'J'),
    DIRECTIVE("EJECT", asm_do_eject, 0),
    DIRECTIVE("END", asm_do_end, 0),
    DIRECTIVE("ENTRY", asm_do_entry, 0),
    DIRECTIVE("EQU", asm_do_equ, 0),
    LABELLED("EXTRN", asm_do_extrn, SECTION_EXTERNAL, 'T'),
    DIRECTIVE("ISEQ", asm_do_nothing, 0),
    NEWER("LOCTR", asm_do_loctr, 0, 'J'),
    DIRECTIVE("LTORG", asm_do_ltorg, 0),
    DIRECTIVE("MNOTE", asm_do_mnote, 0),
    DIRECTIVE("ORG", asm_do_org, 0),
    DIRECTIVE("POP", asm_do_push_or_pop, false),
    DIRECTIVE("PRINT", asm_do_print, 0),
    DIRECTIVE("PUNCH", asm_do_punch, 0),
    DIRECTIVE("PUSH", asm_do_push_or_pop, true),
    DIRECTIVE("REPRO", asm_do_repro, 0),
    NEWER("RSECT", asm_do_section, SECTION_CONTROL, 'J'),
    DIRECTIVE("SPACE", asm_do_space, 0),
    LABELLED("START", asm_do_start, 0, 'J'),
    DIRECTIVE("TITLE", asm_do_title, 0),
    LABELLED("WXTRN", asm_do_extrn, SECTION_WEAK, '$'),
};

static const struct operation conditionals[] = {
    CONDITIONAL("ACTR", asm_do_actr, 0),
    NEWER_CONDITIONAL("AEJECT",
                      asm_do_nothing), /* this and ASPACE lay out a definition's listing */
    CONDITIONAL("AGO", asm_do_ago, 0),
    CONDITIONAL("AGOB", asm_do_ago, 0),
    CONDITIONAL("AIF", asm_do_aif, 0),
    CONDITIONAL("AIFB", asm_do_aif, 0),
    CONDITIONAL("ANOP", asm_do_nothing, 0),
    NEWER_CONDITIONAL("AREAD", asm_do_aread),
    NEWER_CONDITIONAL("ASPACE", asm_do_nothing),
    CONDITIONAL("COPY", asm_do_nothing, 0), /* done as the source is read, like ICTL */
    CONDITIONAL("GBLA", asm_do_global, VARIABLE_ARITHMETIC),
    CONDITIONAL("GBLB", asm_do_global, VARIABLE_BINARY),
    CONDITIONAL("GBLC", asm_do_global, VARIABLE_CHARACTER),
    CONDITIONAL("ICTL", asm_do_nothing, 0),
    CONDITIONAL("LCLA", asm_do_local, VARIABLE_ARITHMETIC),
    CONDITIONAL("LCLB", asm_do_local, VARIABLE_BINARY),
    CONDITIONAL("LCLC", asm_do_local, VARIABLE_CHARACTER),
    CONDITIONAL("MACRO", asm_do_macro, 0),
    CONDITIONAL("MEND", asm_do_mexit, 0),
    CONDITIONAL("MEXIT", asm_do_mexit, 0),
    CONDITIONAL("OPSYN", asm_do_opsyn, 0),
    CONDITIONAL("SETA", asm_do_set, VARIABLE_ARITHMETIC),
    CONDITIONAL("SETB", asm_do_set, VARIABLE_BINARY),
    CONDITIONAL("SETC", asm_do_set, VARIABLE_CHARACTER),
};

static const struct operation *named(const struct operation *table, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (!strcmp(table[i].name, name))
            return &table[i];
    }
    return NULL;
}

static const struct operation *instruction_named(struct assembly *as, const char *name)
{
    struct operation operation = {.name = name, .class = OPERATION_INSTRUCTION};
    if (!as->set->find_instruction(&operation))
        return NULL;
    return memcpy(asm_allocate(as, sizeof operation), &operation, sizeof operation);
}

static const struct operation *built_in(struct assembly *as, const char *name)
{
    const struct operation *operation = named(as->set->directives, as->set->directive_count, name);
    if (!operation)
        operation = named(directives, COUNT_OF(directives), name);
    if (!operation)
        operation = named(conditionals, COUNT_OF(conditionals), name);
    return operation ? operation : instruction_named(as, name);
}

const struct operation *asm_find_operation(struct assembly *as, struct name *name)
{
    enum {
        WORK_PER_SEARCH = 500
    };
    if (!name->operation_known) {
        name->operation = built_in(as, name->text);
        name->operation_known = true;
        asm_spend(as, WORK_PER_SEARCH);
    }
    return name->operation;
}

static bool is_operation(struct assembly *as, const char *text)
{
    return asm_is_symbol(text) && asm_find_operation(as, asm_name(as, text, strlen(text)));
}

/* Of two names that are equally close the first wins, so the lists are merged alphabetically. */
static void offer_directives(const struct instruction_set *set, struct spelling *spelling)
{
    size_t added = 0;
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        while (added < set->directive_count &&
               strcmp(set->directives[added].name, directives[i].name) < 0)
            spelling_offer(spelling, set->directives[added++].name);
        spelling_offer(spelling, directives[i].name);
    }
    while (added < set->directive_count)
        spelling_offer(spelling, set->directives[added++].name);
}

static const char *suggest(const struct assembly *as, const char *wanted)
{
    struct spelling spelling = spelling_of(wanted);
    if (as->result->errors >= ASM_MOST_MESSAGES)
        return NULL;
    for (size_t i = 0; i < as->name_buckets; i++) {
        for (const struct name *name = as->names[i]; name; name = name->next) {
            if (name->operation)
                spelling_offer(&spelling, name->text);
        }
    }
    offer_directives(as->set, &spelling);
    for (size_t i = 0; i < COUNT_OF(conditionals); i++)
        spelling_offer(&spelling, conditionals[i].name);
    as->set->offer_mnemonics(&spelling);
    return spelling.best;
}

static void explain_unknown(struct assembly *as, const struct line *line)
{
    const char *word = line->operation;
    const char *advice = as->set->advise_on_operation ? as->set->advise_on_operation(word) : NULL;
    if (is_operation(as, line->label)) {
        asm_error(as, line->label, "%s starts in column 1, so it is taken as a label\nindent it",
                  line->label);
    } else if (!*word) {
        asm_error(as, line->label, "this label has no operation\nto name a place, write: %s DS 0H",
                  line->label);
    } else if (advice) {
        asm_error(as, word, "%s belongs to another machine or system\n%s", word, advice);
    } else if (!*line->label && is_operation(as, line->operands) && !is_operation(as, word)) {
        asm_error(as, word, "%s is not an operation\nif it is a label, start it in column 1", word);
    } else if (is_operation(as, word)) {
        asm_error(as, word, "%s is not defined yet\na macro's definition comes before its calls",
                  word);
    } else {
        const char *like = asm_is_symbol(word) ? suggest(as, word) : NULL;
        if (like)
            asm_error(as, word, "%s is not an instruction or a macro\ndid you mean %s?", word,
                      like);
        else
            asm_error(as, word,
                      "%s is not an instruction or a macro\n"
                      "a macro must be defined earlier in the source, or be in a macro library",
                      word);
    }
}

void asm_unknown_operation(struct assembly *as)
{
    if (as->final)
        explain_unknown(as, as->now.line);
    asm_define_label(as, &(struct attributes){.type = 'U', .length = 1});
}

bool asm_is_instruction(const struct operation *operation)
{
    return operation && operation->class == OPERATION_INSTRUCTION;
}

bool asm_begin_instruction(struct assembly *as, unsigned length)
{
    asm_align(as, as->set->instruction_alignment, true);
    asm_list_location(as);
    asm_define_label(as, &(struct attributes){.type = 'I', .length = length, .count = 1});
    as->here = asm_location(as);
    as->here.length = length;
    as->has_here = as->takes_literals = true;

    /* Before the final pass, operands matter only for the literals in them. */
    return as->final || strchr(as->at, '=');
}
