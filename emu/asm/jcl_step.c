/* What EXEC statements say, and which of a step's DD statements serves what. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/jcl_private.h"
#include "emu/base/memory.h"

static const char assemblers[] = " ASMA90 IEV90 IFOX00 IEUASM ASMBLR ASMGASM ASSEMBLY ";
static const char linkers[] = " IEWL HEWL IEWBLINK LINKEDIT HEWLF064 HEWLH096 HEWLKED IEWLF440 "
                              "IEWLF880 IEWLF128 LNKEDT LKED ";
static const char loaders[] = " LOADER IEWLDRGO HEWLDRGO IEWBLDGO LKEDG ";
static const char utilities[] = " SORT ICEMAN ICETOOL ICEGENER SYNCSORT IERRCO00 IDCAMS IKJEFT01 "
                                "IKJEFT1A IKJEFT1B IRXJCL BPXBATCH IGYCRCTL IKFCBL00 IBMZPLI "
                                "DSNHPC DFHEAP1$ ADRDSSU AMBLIST AMASPZAP FCOBOL FFORTRAN ";

static bool starts(const char *text, const char *prefix)
{
    return !strncmp(text, prefix, strlen(prefix));
}

/* By IBM's convention, ASMFCLG compiles, links and goes. Each site has its own prefixes. */
static unsigned work_of_procedure(const char *name)
{
    char last = name[strlen(name) - 1];
    if (!strstr(name, "ASM") && !strstr(name, "ASSEM"))
        return JCL_FOREIGN;
    if (last == 'G' || last == 'O')
        return JCL_ASSEMBLES | JCL_LINKS | JCL_GOES;
    return last == 'L' ? JCL_ASSEMBLES | JCL_LINKS : JCL_ASSEMBLES;
}

static unsigned work_of(const struct jcl_step *step)
{
    const char *name = step->program;
    if (strstr(name, "ASSIST"))
        return JCL_ASSEMBLES | JCL_LINKS | JCL_GOES;
    if (jcl_is_among(assemblers, name))
        return JCL_ASSEMBLES;
    if (jcl_is_among(linkers, name))
        return JCL_LINKS;
    if (jcl_is_among(loaders, name))
        return JCL_LINKS | JCL_GOES;
    if (!strcmp(name, "IEFBR14"))
        return JCL_IDLE;
    if (jcl_is_among(utilities, name) || starts(name, "IEB") || starts(name, "IEH"))
        return JCL_FOREIGN;
    if (!*name || *name == '*')
        return JCL_GOES;
    return step->is_procedure ? work_of_procedure(name) : JCL_BY_NAME;
}

static const struct jcl_dd *find_input(const struct jcl_step *step)
{
    for (size_t i = 0; i < step->dd_count; i++) {
        const struct jcl_dd *dd = &step->dds[i];
        if (!strcmp(dd->name, "SYSIN") && !jcl_is_among(" G GO L LKED ", dd->part))
            return dd;
    }
    return NULL;
}

static bool has_operation(const struct buffer *text, const char *operation)
{
    const char *start = buffer_text(text);
    size_t length = strlen(operation);
    for (const char *at = start; (at = strcasestr(at, operation)); at += length)
        if (at > start && isblank((unsigned char)at[-1]) && isspace((unsigned char)at[length]))
            return true;
    return false;
}

/* A site's own program or procedure may be the assembler, under any name. */
static bool may_assemble(const struct jcl_step *step)
{
    const struct jcl_dd *input = find_input(step);
    if (!input || input->medium != JCL_IN_STREAM || jcl_is_among(utilities, step->program))
        return false;
    return step->work == JCL_GOES || has_operation(&input->data, "CSECT") ||
           has_operation(&input->data, "START") || has_operation(&input->data, "USING") ||
           has_operation(&input->data, "END");
}

void jcl_classify(struct jcl *jcl)
{
    bool assembles = false;
    for (size_t i = 0; i < jcl->count; i++) {
        struct jcl_step *step = &jcl->steps[i];
        step->work = work_of(step);
        assembles |= (step->work & JCL_ASSEMBLES) && find_input(step);
    }
    for (size_t i = 0; i < jcl->count && !assembles; i++) {
        assembles = may_assemble(&jcl->steps[i]);
        if (assembles)
            jcl->steps[i].work =
                i + 1 < jcl->count ? JCL_ASSEMBLES : JCL_ASSEMBLES | JCL_LINKS | JCL_GOES;
    }
}

const struct jcl_dd *jcl_source(const struct jcl_step *step)
{
    return step->work & JCL_ASSEMBLES ? find_input(step) : NULL;
}

const struct jcl_dd *jcl_next(const struct jcl_step *step, const struct jcl_dd *dd)
{
    return dd + 1 < step->dds + step->dd_count && dd[1].continues ? dd + 1 : NULL;
}

bool jcl_is_for_program(const struct jcl_step *step, const struct jcl_dd *dd)
{
    return !dd->continues && dd != jcl_source(step) && !jcl_is_among(" C ASM L LKED ", dd->part) &&
           !jcl_is_among(" STEPLIB JOBLIB SYSLIB SYSLIN SYSLMOD ", dd->name);
}

const struct jcl_dd *jcl_find(const struct jcl_step *step, const char *name)
{
    for (size_t i = 0; i < step->dd_count; i++)
        if (!strcmp(step->dds[i].name, name) && jcl_is_for_program(step, &step->dds[i]))
            return &step->dds[i];
    return NULL;
}

const struct jcl_dd *jcl_cards(const struct jcl_step *step)
{
    static const char *const names[] = {"FT05F001", "XREAD", "SYSIN"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct jcl_dd *dd = jcl_find(step, names[i]);
        if (dd && dd->medium != JCL_SYSOUT)
            return dd;
    }
    return NULL;
}

/* The length of the name and its period, if the text starts with that name. Otherwise 0. */
static size_t leading(const char *text, const char *name)
{
    size_t length = strcspn(text, ".");
    bool same = length && strlen(name) == length && !strncasecmp(name, text, length);
    return same ? length + (text[length] == '.') : 0;
}

unsigned jcl_step_named(const struct jcl *jcl, const char *name)
{
    for (size_t i = jcl->count; i-- > 0;) {
        size_t length = leading(name, jcl->steps[i].caller);
        if (length && leading(name + length, jcl->steps[i].name))
            return (unsigned)i;
    }
    for (size_t i = jcl->count; i-- > 0;)
        if (leading(name, jcl->steps[i].name) || leading(name, jcl->steps[i].caller))
            return (unsigned)i;
    return JCL_ANY_STEP;
}

/* MACRO needs no remark, since macros are always expanded. */
static void remark_on_assist_options(struct jcl *jcl, const struct jcl_step *step, const char *text)
{
    for (size_t length; *text; text += length + (text[length] == ',')) {
        length = strcspn(text, ",");
        if (length > 0 && !starts(text, "MACRO") && !starts(text, "SYSPARM"))
            jcl_remark(jcl, step->line, "ASSIST's option %.*s has no effect here", (int)length,
                       text);
    }
}

/* The other options of IBM's assemblers are about the listing and the deck. */
static void take_assembler_parm(struct jcl *jcl, struct jcl_step *step,
                                const struct jcl_operand *parm)
{
    struct buffer text = {0};
    jcl_value_text(parm, &text);
    if (strstr(step->program, "ASSIST"))
        remark_on_assist_options(jcl, step, buffer_text(&text));
    const char *value = strcasestr(buffer_text(&text), "SYSPARM(");
    value = value ? value + strlen("SYSPARM(") : "";
    size_t length = strcspn(value, ")'&");
    *step->sysparm = '\0';
    if (length > JCL_SYSPARM || (*value && value[length] != ')'))
        jcl_remark(jcl, step->line,
                   "SYSPARM is left out; it may have %d characters, and no apostrophe or ampersand",
                   JCL_SYSPARM);
    else
        snprintf(step->sysparm, sizeof step->sysparm, "%.*s", (int)length, value);
    buffer_free(&text);
}

static void take_parm(struct jcl *jcl, struct jcl_step *step, const struct jcl_operand *parm)
{
    unsigned work = work_of(step);
    bool is_plain = jcl_has_keyword(parm, " PARM ");
    if (is_plain ? !(work & ~(unsigned)(JCL_GOES | JCL_BY_NAME))
                 : jcl_has_keyword(parm, " PARM.G PARM.GO ")) {
        step->has_parm = true;
        buffer_truncate(&step->parm, 0);
        jcl_value_text(parm, &step->parm);
    } else if (work & JCL_ASSEMBLES && (is_plain || jcl_has_keyword(parm, " PARM.C PARM.ASM "))) {
        take_assembler_parm(jcl, step, parm);
    }
}

void jcl_take_exec(struct jcl *jcl, struct jcl_step *step, const char *operands)
{
    static const char harmless[] = " ACCT ADDRSPC CCSID DPRTY DYNAMNBR MEMLIMIT PERFORM RD REGION "
                                   "REGIONX RLSTMOUT ROLL TIME TVSMSG TVSAMCOM ";
    size_t inherited = step->tests.count;
    struct jcl_list list = jcl_list_of(operands);
    for (struct jcl_operand operand; jcl_next_operand(&list, &operand);) {
        if (!*step->program && (!*operand.keyword || jcl_has_keyword(&operand, " PGM PROC "))) {
            jcl_value_name(&operand, step->program, JCL_DATA_SET);
            step->is_procedure = !jcl_has_keyword(&operand, " PGM ") && *step->program;
        } else if (jcl_has_keyword(&operand, " COND COND.G COND.GO ")) {
            step->tests.count = inherited;
            if (!jcl_take_cond(jcl, &operand, &step->tests))
                jcl_remark(jcl, step->line,
                           "COND is not understood, and is left out; write COND=(4,LT), or "
                           "COND=(4,LT,STEP) with an earlier step");
        } else if (jcl_has_keyword(&operand, " MBR MEMBER MEM ")) {
            jcl_value_name(&operand, step->member, JCL_NAME);
        } else if (jcl_has_keyword(&operand, " PARMDD PARMDD.G PARMDD.GO ")) {
            jcl_value_name(&operand, step->parm_dd, JCL_NAME);
        } else if (jcl_has_keyword(&operand, " PARM ") || starts(operand.keyword, "PARM.")) {
            take_parm(jcl, step, &operand);
        } else if (!step->is_procedure && *operand.keyword &&
                   !jcl_has_keyword(&operand, harmless)) {
            jcl_remark(jcl, step->line, "EXEC has no operand %s; it is left out", operand.keyword);
        }
    }
}
