/* Every operation that the assembler knows without being told, and what to say of any other. */
#include <stdio.h>
#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/directive.h"
#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/asm/spelling.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/asm/instruction.h"
#include "emu/s360/asm/mnemonic.h"
#include "emu/s360/cpu/opcode.h"

#define ORDINARY(word, function, which)                                                            \
    {                                                                                              \
        .name = (word), .perform = (function), .variant = (which)                                  \
    }
#define CONDITIONAL(word, function, which)                                                         \
    {                                                                                              \
        .name = (word), .perform = (function), .class = OPERATION_CONDITIONAL, .variant = (which)  \
    }

static const struct operation directives[] = {
    ORDINARY("AMODE", asm_do_nothing, 0),
    ORDINARY("CCW", asm_do_ccw, 0),
    ORDINARY("CCW0", asm_do_ccw, 0),
    ORDINARY("CNOP", asm_do_cnop, 0),
    ORDINARY("COM", asm_do_section, SECTION_COMMON),
    ORDINARY("CSECT", asm_do_section, SECTION_CONTROL),
    ORDINARY("CXD", asm_do_cxd, 0),
    ORDINARY("DC", asm_do_constant, true),
    ORDINARY("DROP", asm_do_drop, 0),
    ORDINARY("DS", asm_do_constant, false),
    ORDINARY("DSECT", asm_do_section, SECTION_DUMMY),
    ORDINARY("DXD", asm_do_dxd, 0),
    ORDINARY("EJECT", asm_do_eject, 0),
    ORDINARY("END", asm_do_end, 0),
    ORDINARY("ENTRY", asm_do_entry, 0),
    ORDINARY("EQU", asm_do_equ, 0),
    ORDINARY("EXTRN", asm_do_extrn, SECTION_EXTERNAL),
    ORDINARY("ISEQ", asm_do_nothing, 0),
    ORDINARY("LTORG", asm_do_ltorg, 0),
    ORDINARY("MNOTE", asm_do_mnote, 0),
    ORDINARY("ORG", asm_do_org, 0),
    ORDINARY("POP", asm_do_push_or_pop, false),
    ORDINARY("PRINT", asm_do_print, 0),
    ORDINARY("PUNCH", asm_do_punch, 0),
    ORDINARY("PUSH", asm_do_push_or_pop, true),
    ORDINARY("REPRO", asm_do_repro, 0),
    ORDINARY("RMODE", asm_do_nothing, 0),
    ORDINARY("SPACE", asm_do_space, 0),
    ORDINARY("START", asm_do_start, 0),
    ORDINARY("TITLE", asm_do_title, 0),
    ORDINARY("USING", asm_do_using, 0),
    ORDINARY("WXTRN", asm_do_extrn, SECTION_WEAK),

    CONDITIONAL("ACTR", asm_do_actr, 0),
    CONDITIONAL("AGO", asm_do_ago, 0),
    CONDITIONAL("AGOB", asm_do_ago, 0),
    CONDITIONAL("AIF", asm_do_aif, 0),
    CONDITIONAL("AIFB", asm_do_aif, 0),
    CONDITIONAL("ANOP", asm_do_nothing, 0),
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

static const struct operation *keep(struct assembly *as, struct operation operation)
{
    return memcpy(asm_allocate(as, sizeof operation), &operation, sizeof operation);
}

static const struct operation *built_in(struct assembly *as, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        if (!strcmp(directives[i].name, name))
            return &directives[i];
    }
    struct operation operation = {.name = name, .perform = asm_do_instruction, .variant = NO_MASK};
    operation.opcode = opcode_named(name);
    if (!operation.opcode)
        operation.opcode = mnemonic_extended(name, &operation.variant);
    if (operation.opcode)
        return keep(as, operation);
    for (size_t i = 0; escape_at(i); i++) {
        if (!strcmp(escape_at(i)->mnemonic, name))
            return keep(as, (struct operation)ORDINARY(name, asm_do_escape, (int)i));
    }
    return NULL;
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
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        spelling_offer(&spelling, directives[i].name);
    for (size_t i = 0; opcode_at(i); i++)
        spelling_offer(&spelling, opcode_at(i)->mnemonic);
    for (size_t i = 0; escape_at(i); i++)
        spelling_offer(&spelling, escape_at(i)->mnemonic);
    return spelling.best;
}

/* For what courses on later machines and systems use most, the way to do without it. */
static const char *substitute_for(const char *name)
{
    static const struct {
        const char *names;
        const char *remedy;
    } substitutes[] = {
        {" J JE JNE JH JNH JL JNL JZ JNZ JP JNP JM JNM JO JNO BRC BRCL JCT BRCT JAS BRAS BRASL ",
         "branch with B, BE, BCT, BAL and their like"},
        {" BAKR PR ", "use SAVE and RETURN"},
        {" BSM BASSM ", "use BR or BALR"},
        {" LARL LAY LAE ", "use LA"},
        {" IPM ", "BALR r,0 leaves the condition code in bits 2 and 3"},
        {" LT ", "use ICM r,15,address"},
        {" MS MSR ", "use M or MR, with a pair of registers"},
        {" LG LGR LGF LGHI LMG STG STMG AG AGR AGHI SG SGR CG CGR CGHI ",
         "registers have 32 bits: leave out the G"},
        {" STORAGE ", "use GETMAIN and FREEMAIN"},
        {" XGET XPUT ", "use XREAD and XPRNT"},
        {" XSAVE XRETURN ", "use SAVE and RETURN"},
        {" SNAP XSNAP ", "use XDUMP"},
    };
    char word[ASM_MOST_NAME + 3];
    snprintf(word, sizeof word, " %s ", name);
    for (size_t i = 0; i < COUNT_OF(substitutes); i++) {
        if (strcasestr(substitutes[i].names, word))
            return substitutes[i].remedy;
    }
    return NULL;
}

static void explain_unknown(struct assembly *as, const struct line *line)
{
    const char *word = line->operation;
    if (is_operation(as, line->label)) {
        asm_error(as, line->label, "%s starts in column 1, so it is taken as a label\nindent it",
                  line->label);
    } else if (!*word) {
        asm_error(as, line->label, "this label has no operation\nto name a place, write: %s DS 0H",
                  line->label);
    } else if (substitute_for(word)) {
        asm_error(as, word, "%s belongs to another machine or system\n%s", word,
                  substitute_for(word));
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
