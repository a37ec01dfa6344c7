/*
 * The system's variable symbols. The names of XF's are reserved. HLASM's give way to a source's own
 * symbol, as IBM's older macros have many whose names begin with SYS.
 */
#include <string.h>

#include "emu/asm/macro.h"
#include "emu/asm/scan.h"
#include "emu/base/phrase.h"

void asm_start_variables(struct assembly *as)
{
    static const char *const names[] = {"SYSDATE", "SYSECT",  "SYSLIST",
                                        "SYSNDX",  "SYSPARM", "SYSTIME"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        asm_name(as, names[i], strlen(names[i]))->system = true;
}

static bool is(const struct name *name, const char *word)
{
    return strcmp(name->text, word) == 0;
}

static const char *kept(struct assembly *as, struct phrase phrase)
{
    return asm_copy(as, phrase.text, strlen(phrase.text));
}

/* All of these tell when the assembly began. */
static const char *time_value(struct assembly *as, const struct name *name)
{
    struct tm now = {0};
    struct phrase phrase = {0};
    localtime_r(&as->request->now, &now);
    if (is(name, "SYSDATE"))
        strftime(phrase.text, sizeof phrase.text, "%D", &now);
    else if (is(name, "SYSDATC"))
        strftime(phrase.text, sizeof phrase.text, "%Y%m%d", &now);
    else if (is(name, "SYSTIME"))
        strftime(phrase.text, sizeof phrase.text, "%H.%M", &now);
    else if (is(name, "SYSCLOCK") && gmtime_r(&as->request->now, &now))
        strftime(phrase.text, sizeof phrase.text, "%F %T.000000", &now);
    return phrase.text[0] ? kept(as, phrase) : NULL;
}

/* A job is named after its source, without the folder or the ending. */
static struct phrase source_name(const char *path)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    struct phrase phrase = phrase_of("%.*s", (int)strcspn(name, ". "), name);
    phrase.text[ASM_MOST_EXTERNAL_NAME] = '\0';
    for (char *at = phrase.text; *at; at++)
        *at = (char)(asm_is_alphanumeric(*at) ? asm_upper(*at) : '#');
    return phrase;
}

static const char *fixed_value(const struct name *name)
{
    static const char *const values[][2] = {
        {"SYSASM", "ESPION ASSEMBLER"}, {"SYSVER", "1.6.0"}, /* of the HLASM that it follows */
        {"SYSTEM_ID", "ESPION"},        {"SYSSTEP", "(NOSTEP)"}, {"SYSOPT_OPTABLE", "UNI"},
        {"SYSOPT_RENT", "0"},           {"SYSOPT_DBCS", "0"},    {"SYSOPT_XOBJECT", "0"},
    };
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        if (is(name, values[i][0]))
            return values[i][1];
    }
    return NULL;
}

static const char *global_value(struct assembly *as, const struct name *name)
{
    if (is(name, "SYSPARM"))
        return as->request->sysparm ? as->request->sysparm : as->job_sysparm;
    if (is(name, "SYSJOB") || is(name, "SYSIN_MEMBER"))
        return kept(as, source_name(as->request->name));
    if (is(name, "SYSSTMT"))
        return kept(as, phrase_of("%08zu", as->count + 1));
    if (is(name, "SYSM_SEV"))
        return kept(as, phrase_of("%03u", as->expander->latest_severity));
    if (is(name, "SYSM_HSEV"))
        return kept(as, phrase_of("%03u", as->expander->highest_severity));
    return fixed_value(name) ? fixed_value(name) : time_value(as, name);
}

/* &SYSMAC(1) is the macro that has called this one, and so on. */
static const char *macro_name(struct assembly *as)
{
    const struct frame *frame = as->expander->frame;
    int32_t outwards = 0;
    if (asm_accept(as, '(') && asm_descend(as)) {
        if (asm_take_number(as, &outwards))
            asm_expect(as, ')');
        asm_ascend(as);
    }
    for (; frame && outwards > 0; outwards--)
        frame = frame->caller;
    return !frame ? "" : frame->macro ? frame->macro->name : "OPEN CODE";
}

/* Those that tell of a macro's call. */
static const char *local_value(struct assembly *as, const struct name *name)
{
    const struct frame *frame = as->expander->frame;
    const struct section *section = frame->section;
    if (is(name, "SYSNDX") || is(name, "SYSLIST"))
        return frame->index;
    if (is(name, "SYSECT"))
        return section ? section->name : "";
    if (is(name, "SYSLOC"))
        return section ? frame->counter->name : "";
    if (is(name, "SYSSTYP"))
        return !section                          ? ""
               : section->kind == SECTION_DUMMY  ? "DSECT"
               : section->kind == SECTION_COMMON ? "COM"
                                                 : "CSECT";
    if (is(name, "SYSNEST"))
        return kept(as, phrase_of("%u", frame->depth));
    return is(name, "SYSMAC") ? macro_name(as) : NULL;
}

bool asm_system_value(struct assembly *as, const struct name *name, struct referent *referent)
{
    const char *at = as->at - strlen(name->text);
    const char *text = local_value(as, name);
    if (text && !as->expander->frame->macro)
        asm_error(as, at, "&%s has a value only inside a macro", name->text);
    if (!text)
        text = global_value(as, name);
    if (text)
        *referent = (struct referent){.is_text = true, .text = text, .length = strlen(text)};
    return text != NULL;
}
