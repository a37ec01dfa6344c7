/* What EXEC, DD and IF statements say, and which of a step's DD statements serves what. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/jcl_private.h"
#include "emu/base/memory.h"
#include "emu/base/phrase.h"

enum {
    ANY_OUTCOME = JCL_EQUAL | JCL_LOW | JCL_HIGH,
};

static const char assemblers[] = " ASMA90 IEV90 IFOX00 IEUASM ASMBLR ASMGASM ASSEMBLY ";
static const char linkers[] = " IEWL HEWL IEWBLINK LINKEDIT HEWLF064 HEWLH096 HEWLKED IEWLF440 "
                              "IEWLF880 IEWLF128 LNKEDT LKED ";
static const char loaders[] = " LOADER IEWLDRGO HEWLDRGO IEWBLDGO LKEDG ";
static const char utilities[] = " SORT ICEMAN ICETOOL ICEGENER SYNCSORT IERRCO00 IDCAMS IKJEFT01 "
                                "IKJEFT1A IKJEFT1B IRXJCL BPXBATCH IGYCRCTL IKFCBL00 IBMZPLI "
                                "DSNHPC DFHEAP1$ ADRDSSU AMBLIST AMASPZAP FCOBOL FFORTRAN ";

static bool is_among(const char *list, const char *name)
{
    return *name && strstr(list, phrase_of(" %s ", name).text);
}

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
    if (is_among(assemblers, name))
        return JCL_ASSEMBLES;
    if (is_among(linkers, name))
        return JCL_LINKS;
    if (is_among(loaders, name))
        return JCL_LINKS | JCL_GOES;
    if (!strcmp(name, "IEFBR14"))
        return JCL_IDLE;
    if (is_among(utilities, name) || starts(name, "IEB") || starts(name, "IEH"))
        return JCL_FOREIGN;
    if (!*name || *name == '*')
        return JCL_GOES;
    return step->is_procedure ? work_of_procedure(name) : JCL_BY_NAME;
}

static const struct jcl_dd *find_input(const struct jcl_step *step)
{
    for (size_t i = 0; i < step->dd_count; i++) {
        const struct jcl_dd *dd = &step->dds[i];
        if (!strcmp(dd->name, "SYSIN") && !is_among(" G GO L LKED ", dd->part))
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
    if (!input || input->medium != JCL_IN_STREAM || is_among(utilities, step->program))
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
    return !dd->continues && dd != jcl_source(step) && !is_among(" C ASM L LKED ", dd->part) &&
           !is_among(" STEPLIB JOBLIB SYSLIB SYSLIN SYSLMOD ", dd->name);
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

/* The name may go on with a procedure's step, as in RUN.GO. */
static unsigned step_named(const struct jcl *jcl, const char *name)
{
    size_t length = strcspn(name, ".");
    for (size_t i = jcl->count; i-- > 0;)
        if (strlen(jcl->steps[i].name) == length && !strncasecmp(jcl->steps[i].name, name, length))
            return (unsigned)i;
    return JCL_ANY_STEP;
}

static unsigned outcomes_of(const char *word)
{
    static const struct {
        const char *spellings;
        unsigned outcomes;
    } relations[] = {
        {" EQ = ", JCL_EQUAL},
        {" NE ¬= ^= != ", JCL_LOW | JCL_HIGH},
        {" LT < ", JCL_LOW},
        {" GT > ", JCL_HIGH},
        {" LE <= NG ", JCL_LOW | JCL_EQUAL},
        {" GE >= NL ", JCL_HIGH | JCL_EQUAL},
    };
    for (size_t i = 0; i < COUNT_OF(relations); i++)
        if (is_among(relations[i].spellings, word))
            return relations[i].outcomes;
    return 0;
}

static void add_test(struct jcl_step *step, struct jcl_test test)
{
    if (step->test_count < JCL_MOST_TESTS)
        step->tests[step->test_count++] = test;
}

/* (code,relation) or (code,relation,step). No step runs after an ABEND, so ONLY means never. */
static void take_test(const struct jcl *jcl, struct jcl_step *step, const struct jcl_operand *test)
{
    struct jcl_list list = jcl_sublist(test);
    struct jcl_operand parts[3] = {0};
    char relation[JCL_NAME + 1];
    char name[JCL_DATA_SET + 1];
    for (size_t i = 0; i < COUNT_OF(parts) && jcl_next_operand(&list, &parts[i]);)
        i++;
    jcl_value_name(&parts[1], relation, JCL_NAME);
    jcl_value_name(&parts[2], name, JCL_DATA_SET);
    if (jcl_value_is(test, "ONLY"))
        add_test(step, (struct jcl_test){0, ANY_OUTCOME, JCL_HIGHEST_CODE});
    else if (outcomes_of(relation))
        add_test(step, (struct jcl_test){jcl_value_number(&parts[0]), outcomes_of(relation),
                                         *name ? step_named(jcl, name) : JCL_ANY_STEP});
}

static void take_tests(const struct jcl *jcl, struct jcl_step *step, const struct jcl_operand *cond)
{
    struct jcl_list list = jcl_sublist(cond);
    if (list.at < list.end && isdigit((unsigned char)*list.at))
        take_test(jcl, step, cond);
    else
        for (struct jcl_operand test; jcl_next_operand(&list, &test);)
            take_test(jcl, step, &test);
}

bool jcl_take_condition(const struct jcl *jcl, const char *text, struct jcl_test *test)
{
    char subject[32];
    char relation[8];
    char code[8];
    int length = 0;
    text += strspn(text, " (");
    if (sscanf(text, "%31[A-Z0-9$#@.] %7[^0-9 ] %4[0-9]%*[ )]THEN%n", subject, relation, code,
               &length) != 3 ||
        !length || !outcomes_of(relation))
        return false;
    const char *dot = strrchr(subject, '.');
    unsigned holds = outcomes_of(relation);
    unsigned mirrored =
        (holds & JCL_EQUAL) | (holds & JCL_LOW ? JCL_HIGH : 0) | (holds & JCL_HIGH ? JCL_LOW : 0);
    struct jcl_operand number = {.value = code, .length = strlen(code)};
    *test = (struct jcl_test){jcl_value_number(&number), mirrored ^ ANY_OUTCOME,
                              dot ? step_named(jcl, subject) : JCL_HIGHEST_CODE};
    return !strcmp(dot ? dot + 1 : subject, "RC") && test->step != JCL_ANY_STEP;
}

static bool has_keyword(const struct jcl_operand *operand, const char *keywords)
{
    return is_among(keywords, operand->keyword);
}

void jcl_take_exec(struct jcl *jcl, struct jcl_step *step, const char *operands)
{
    struct jcl_list list = jcl_list_of(operands);
    for (struct jcl_operand operand; jcl_next_operand(&list, &operand);) {
        if (!*step->program && (!*operand.keyword || has_keyword(&operand, " PGM PROC "))) {
            jcl_value_name(&operand, step->program, JCL_DATA_SET);
            step->is_procedure = !has_keyword(&operand, " PGM ") && *step->program;
        } else if (has_keyword(&operand, " COND COND.G COND.GO ")) {
            take_tests(jcl, step, &operand);
        } else if (has_keyword(&operand, " MBR MEMBER MEM ")) {
            jcl_value_name(&operand, step->member, JCL_NAME);
        } else if (has_keyword(&operand, " PARM.G PARM.GO ") ||
                   (has_keyword(&operand, " PARM ") &&
                    !(work_of(step) & ~(unsigned)(JCL_GOES | JCL_BY_NAME)))) {
            step->has_parm = true;
            buffer_truncate(&step->parm, 0);
            jcl_value_text(&operand, &step->parm);
        }
    }
}

/* As in DSN=*.STEP.DDNAME. */
static void refer_back(const struct jcl *jcl, struct jcl_dd *dd)
{
    const char *last = strrchr(dd->data_set, '.');
    unsigned number = last == dd->data_set + 1 ? (unsigned)jcl->count - 1
                                               : step_named(jcl, dd->data_set + strlen("*."));
    for (size_t i = 0; number < jcl->count && i < jcl->steps[number].dd_count; i++) {
        struct jcl_dd *earlier = &jcl->steps[number].dds[i];
        if (earlier == dd || strcmp(earlier->name, last + 1) != 0)
            continue;
        if (earlier->medium == JCL_SCRATCH) {
            earlier->medium = JCL_NAMED;
            snprintf(earlier->data_set, sizeof earlier->data_set, "&&LINE%u", earlier->line);
        }
        if (earlier->medium == JCL_NAMED)
            memcpy(dd->data_set, earlier->data_set, sizeof dd->data_set);
        return;
    }
}

static void take_attribute(struct jcl_dd *dd, const struct jcl_operand *operand)
{
    if (has_keyword(operand, " RECFM "))
        jcl_value_name(operand, dd->format, JCL_NAME);
    else if (has_keyword(operand, " LRECL "))
        dd->record_length = jcl_value_number(operand);
    else if (has_keyword(operand, " BLKSIZE "))
        dd->block_size = jcl_value_number(operand);
}

static void take_list(struct jcl_dd *dd, const struct jcl_operand *operand)
{
    struct jcl_list list = jcl_sublist(operand);
    struct jcl_operand item;
    if (has_keyword(operand, " DCB ")) {
        while (jcl_next_operand(&list, &item))
            take_attribute(dd, &item);
    } else if (jcl_next_operand(&list, &item)) {
        dd->is_new = !item.length || jcl_value_is(&item, "NEW");
        dd->extends = jcl_value_is(&item, "MOD");
    }
}

void jcl_take_dd(const struct jcl *jcl, struct jcl_dd *dd, const char *operands, char delimiter[3])
{
    struct jcl_list list = jcl_list_of(operands);
    for (struct jcl_operand operand; jcl_next_operand(&list, &operand);) {
        bool positional = !*operand.keyword;
        if (positional && (*operand.value == '*' || jcl_value_is(&operand, "DATA"))) {
            dd->medium = JCL_IN_STREAM;
            if (*operand.value != '*' && !*delimiter)
                memcpy(delimiter, "/*", sizeof "/*");
        } else if (positional && jcl_value_is(&operand, "DUMMY")) {
            dd->medium = JCL_DUMMY;
        } else if (has_keyword(&operand, " SYSOUT ") && dd->medium == JCL_SCRATCH) {
            dd->medium = JCL_SYSOUT;
        } else if (has_keyword(&operand, " DSN DSNAME ") && dd->medium == JCL_SCRATCH) {
            jcl_value_name(&operand, dd->data_set, JCL_DATA_SET);
            dd->medium = strcmp(dd->data_set, "NULLFILE") ? JCL_NAMED : JCL_DUMMY;
        } else if (has_keyword(&operand, " DLM ")) {
            jcl_value_name(&operand, delimiter, 2);
        } else if (has_keyword(&operand, " DCB DISP ")) {
            take_list(dd, &operand);
        } else {
            take_attribute(dd, &operand);
        }
    }
    if (starts(dd->data_set, "*."))
        refer_back(jcl, dd);
}
