/* What DD statements say. */
#include <stdio.h>
#include <string.h>

#include "emu/asm/jcl_private.h"
#include "emu/asm/job.h"
#include "emu/media/text.h"

/* These are about devices, space, printing and the like, and change nothing that a program sees. */
static const char harmless[] =
    " ACCODE AFF AMP AVGREC BFALN BFTEK BLKSZLIM BUFL BUFNO BURST CCSID CHARS CHKPT CNTL COPIES "
    "DATACLAS DEN DEST DSID DSKEYLBL DSNTYPE DSORG EATTR EROPT EXPDT FCB FILEDATA FLASH FREE "
    "FREEVOL GDGORDER HOLD KEYLEN KEYOFF LABEL LGSTREAM MAXGENS MGMTCLAS MODIFY NCP OPTCD OUTLIM "
    "OUTPUT PATHDISP PATHMODE PATHOPTS PROTECT RECORG RETPD RLS ROACCESS SECMODEL SEGMENT SEP "
    "SPACE "
    "SPIN SPLIT STORCLAS SUBALLOC SUBSYS SYMLIST TERM UCS UNIT VOL VOLUME ";

/* As in *.STEP.DDNAME. Null, with a remark, if there is no such DD. */
static struct jcl_dd *referred_to(struct scanner *scanner, const struct jcl_dd *dd,
                                  const char *name)
{
    struct jcl *jcl = &scanner->jcl;
    const char *last = strrchr(name, '.');
    size_t number = last == name + 1 ? scanner->step : jcl_step_named(jcl, name + strlen("*."));
    for (size_t i = 0; number < jcl->count && i < jcl->steps[number].dd_count; i++) {
        struct jcl_dd *earlier = &jcl->steps[number].dds[i];
        if (earlier != dd && !strcmp(earlier->name, last + 1))
            return earlier;
    }
    if (number >= jcl->count || !jcl->steps[number].is_procedure)
        jcl_remark(jcl, scanner->number, "%s names no earlier DD statement", name);
    return NULL;
}

static bool is_reference(const char *name)
{
    return !strncmp(name, "*.", strlen("*."));
}

static void take_data_set(struct scanner *scanner, struct jcl_dd *dd,
                          const struct jcl_operand *name)
{
    jcl_value_name(name, dd->data_set, JCL_DATA_SET);
    dd->medium = strcmp(dd->data_set, "NULLFILE") ? JCL_NAMED : JCL_DUMMY;
    struct jcl_dd *earlier =
        is_reference(dd->data_set) ? referred_to(scanner, dd, dd->data_set) : NULL;
    if (earlier && earlier->medium == JCL_SCRATCH) {
        earlier->medium = JCL_NAMED;
        snprintf(earlier->data_set, sizeof earlier->data_set, "&&DD%zu", scanner->dd_count);
    }
    if (earlier && earlier->medium == JCL_NAMED)
        memcpy(dd->data_set, earlier->data_set, sizeof dd->data_set);
}

/* A file of UNIX is sought like a data set, by the last part of its path. */
static void take_path(struct jcl_dd *dd, struct jcl_operand path)
{
    const char *slash = memrchr(path.value, '/', path.length);
    if (slash) {
        path.length -= (size_t)(slash + 1 - path.value);
        path.value = slash + 1;
    }
    jcl_value_name(&path, dd->data_set, JCL_DATA_SET);
    dd->medium = JCL_NAMED;
}

/* False if the operand does not say where the data are. The first that says so counts. */
static bool take_medium(struct scanner *scanner, struct jcl_dd *dd,
                        const struct jcl_operand *operand)
{
    if (jcl_has_keyword(operand, " SYSOUT DSN DSNAME PATH DDNAME ") && dd->medium != JCL_SCRATCH)
        return true;
    bool positional = !*operand->keyword;
    if (positional && (*operand->value == '*' || jcl_value_is(operand, "DATA"))) {
        dd->medium = JCL_IN_STREAM;
        if (*operand->value != '*' && !*scanner->delimiter)
            memcpy(scanner->delimiter, "/*", sizeof "/*");
    } else if (positional && jcl_value_is(operand, "DUMMY")) {
        dd->medium = JCL_DUMMY;
    } else if (jcl_has_keyword(operand, " SYSOUT ")) {
        dd->medium = JCL_SYSOUT;
    } else if (jcl_has_keyword(operand, " DSN DSNAME ")) {
        take_data_set(scanner, dd, operand);
    } else if (jcl_has_keyword(operand, " PATH ")) {
        take_path(dd, *operand);
    } else if (jcl_has_keyword(operand, " DDNAME ")) {
        dd->medium = JCL_DUMMY;
        jcl_value_name(operand, dd->postponed, JCL_NAME);
    } else {
        return false;
    }
    return true;
}

static void copy_layout(struct jcl_dd *dd, const struct jcl_dd *from)
{
    if (!*dd->format)
        memcpy(dd->format, from->format, sizeof dd->format);
    dd->record_length = dd->record_length ? dd->record_length : from->record_length;
    dd->block_size = dd->block_size ? dd->block_size : from->block_size;
}

/* The layout is that of another DD, or of a data set that an earlier one has described. */
static void take_model(struct scanner *scanner, struct jcl_dd *dd, const struct jcl_operand *model)
{
    char name[JCL_DATA_SET + 1];
    jcl_value_name(model, name, JCL_DATA_SET);
    const struct jcl_dd *earlier = is_reference(name) ? referred_to(scanner, dd, name) : NULL;
    if (earlier)
        copy_layout(dd, earlier);
    for (size_t i = 0; *name && i < scanner->jcl.count; i++) {
        const struct jcl_step *step = &scanner->jcl.steps[i];
        for (size_t k = 0; k < step->dd_count; k++)
            if (&step->dds[k] != dd && !strcmp(step->dds[k].data_set, name))
                copy_layout(dd, &step->dds[k]);
    }
}

static bool take_layout(struct jcl_dd *dd, const struct jcl_operand *operand)
{
    if (jcl_has_keyword(operand, " RECFM "))
        jcl_value_name(operand, dd->format, JCL_NAME);
    else if (jcl_has_keyword(operand, " LRECL "))
        dd->record_length = jcl_value_number(operand);
    else if (jcl_has_keyword(operand, " BLKSIZE "))
        dd->block_size = jcl_value_number(operand);
    else
        return false;
    return true;
}

static void take_dcb(struct scanner *scanner, struct jcl_dd *dd, const struct jcl_operand *operand,
                     struct jcl_operand *model)
{
    struct jcl_list list = jcl_sublist(operand);
    for (struct jcl_operand item; jcl_next_operand(&list, &item);) {
        if (!*item.keyword)
            *model = item;
        else if (!take_layout(dd, &item) && !jcl_has_keyword(&item, harmless))
            jcl_remark(&scanner->jcl, scanner->number, "DCB's %s is left out", item.keyword);
    }
}

static void take_disposition(struct jcl_dd *dd, const struct jcl_operand *operand)
{
    struct jcl_list list = jcl_sublist(operand);
    struct jcl_operand status;
    if (jcl_next_operand(&list, &status)) {
        dd->is_new = !status.length || jcl_value_is(&status, "NEW");
        dd->extends = jcl_value_is(&status, "MOD");
    }
}

static void take_operand(struct scanner *scanner, struct jcl_dd *dd,
                         const struct jcl_operand *operand, struct jcl_operand *model)
{
    if (take_medium(scanner, dd, operand) || take_layout(dd, operand))
        return;
    if (jcl_has_keyword(operand, " DLM "))
        jcl_value_name(operand, scanner->delimiter, sizeof scanner->delimiter - 1);
    else if (jcl_has_keyword(operand, " SYMBOLS "))
        dd->has_symbols = true;
    else if (jcl_has_keyword(operand, " DCB LIKE REFDD "))
        take_dcb(scanner, dd, operand, model);
    else if (jcl_has_keyword(operand, " DISP "))
        take_disposition(dd, operand);
    else if (*operand->keyword ? !jcl_has_keyword(operand, harmless) : operand->length > 0)
        jcl_remark(&scanner->jcl, scanner->number, "DD has no operand %.*s; it is left out",
                   *operand->keyword ? -1 : (int)operand->length,
                   *operand->keyword ? operand->keyword : operand->value);
}

void jcl_take_dd(struct scanner *scanner, struct jcl_dd *dd, const char *operands)
{
    struct jcl_dd before = *dd;
    struct jcl_operand model = {0};
    dd->medium = JCL_SCRATCH;
    *dd->data_set = *dd->postponed = '\0';
    struct jcl_list list = jcl_list_of(operands);
    for (struct jcl_operand operand; jcl_next_operand(&list, &operand);)
        take_operand(scanner, dd, &operand, &model);
    take_model(scanner, dd, &model);
    if (dd->medium == JCL_SCRATCH) {
        dd->medium = before.medium;
        memcpy(dd->data_set, before.data_set, sizeof dd->data_set);
        memcpy(dd->postponed, before.postponed, sizeof dd->postponed);
    } else {
        buffer_truncate(&dd->data, 0);
        dd->line = scanner->number;
        dd->first_line = scanner->number + 1;
    }
}

/* The later DD, with those concatenated to it, takes the place and the name of the one at `at`. */
static void bring_forward(struct jcl_step *step, size_t at, size_t later)
{
    struct jcl_dd *dds = step->dds;
    struct jcl_dd waiting = dds[at];
    copy_layout(&dds[later], &waiting);
    bool continues = waiting.continues;
    for (bool more = true; more; later++, continues = true) {
        more = jcl_next(step, &dds[later]);
        struct jcl_dd moved = dds[later];
        memcpy(moved.name, waiting.name, sizeof moved.name);
        memcpy(moved.part, waiting.part, sizeof moved.part);
        moved.continues = continues;
        *moved.postponed = '\0';
        memmove(&dds[at + 1], &dds[at], (later - at) * sizeof *dds);
        dds[at++] = moved;
    }
    buffer_free(&waiting.data);
    memmove(&dds[at], &dds[at + 1], (--step->dd_count - at) * sizeof *dds);
}

static size_t place_of(const struct jcl_step *step, size_t from, const char *name)
{
    while (from < step->dd_count &&
           (step->dds[from].continues || strcmp(step->dds[from].name, name) != 0))
        from++;
    return from;
}

/* The lines are joined, without the blanks at their ends. */
static void take_parm(struct jcl *jcl, struct jcl_step *step)
{
    size_t place = place_of(step, 0, step->parm_dd);
    if (place == step->dd_count || step->dds[place].medium != JCL_IN_STREAM) {
        jcl_remark(jcl, step->line, "PARMDD is left out; it needs //%s DD *", step->parm_dd);
        return;
    }
    struct buffer text = {0};
    struct buffer line = {0};
    job_add_data(&step->dds[place], &text);
    step->has_parm = true;
    buffer_truncate(&step->parm, 0);
    for (struct reader lines = reader_over(text.data, text.length);
         text_next_line(&lines, &line);) {
        while (line.length && line.data[line.length - 1] == ' ')
            buffer_truncate(&line, line.length - 1);
        buffer_add_text(&step->parm, buffer_text(&line));
    }
    buffer_free(&text);
    buffer_free(&line);
}

void jcl_resolve_dds(struct jcl *jcl, struct jcl_step *step)
{
    for (size_t i = 0; i < step->dd_count; i++) {
        const char *name = step->dds[i].postponed;
        size_t later = *name ? place_of(step, i + 1, name) : step->dd_count;
        if (later < step->dd_count)
            bring_forward(step, i, later);
    }
    if (*step->parm_dd)
        take_parm(jcl, step);
}
