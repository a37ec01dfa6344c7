/*
 * A glance at a source, for the signs of its dialect and the names of the files that it may want.
 * It sees only what stands in the text, and nothing that a macro makes.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "emu/base/words.h"
#include "emu/media/text.h"
#include "server/runner/plan/private.h"

enum {
    NO_REGISTER = 16,
};

struct statement {
    char operation[WORD_CAPACITY];
    char operands[WORD_CAPACITY];
};

static bool is_among(const char *list, const char *word)
{
    return *word && strstr(list, phrase_of(" %s ", word).text);
}

static struct statement statement_of(const char *line)
{
    struct statement statement = {0};
    struct words words = words_of(line);
    if (*line == '*' || !strncmp(line, ".*", 2) ||
        (!isblank((unsigned char)*line) && !words_next(&words)))
        return statement;
    if (words_next(&words))
        memcpy(statement.operation, words.word, sizeof words.word);
    if (words_next(&words))
        memcpy(statement.operands, words.word, sizeof words.word);
    return statement;
}

/* Adds each name that follows the prefix. */
static void gather(const char *text, const char *prefix, struct buffer *names)
{
    for (const char *at = text; (at = strstr(at, prefix));) {
        at += strlen(prefix);
        size_t length = strspn(at, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789$#@_");
        struct phrase name = phrase_of("%.*s", (int)length, at);
        if (length && length <= JCL_NAME && !names_hold(names, name.text) &&
            names->length < (size_t)PLAN_MOST_NAMES * JCL_NAME)
            names_add(names, name.text);
    }
}

static unsigned register_at(const char *text)
{
    char *end = NULL;
    text += *text == 'R';
    unsigned long number = isdigit((unsigned char)*text) ? strtoul(text, &end, 10) : NO_REGISTER;
    return number < NO_REGISTER && strchr(",)", *end) ? (unsigned)number : NO_REGISTER;
}

/* `holders` has a bit for each register that may still hold what register 1 had at the entry. */
static void follow_register_1(struct survey *survey, const struct statement *statement,
                              unsigned *holders)
{
    const char *last = strrchr(statement->operands, ',');
    const char *base = strrchr(statement->operands, '(');
    unsigned target = 1U << register_at(statement->operands);
    if (base && is_among(" L LM ICM LT LY ", statement->operation) &&
        *holders >> register_at(base + 1 + (base[1] == ',')) & 1)
        survey->follows_register_1 = true;
    if (last && is_among(" LR LTR ", statement->operation) && *holders >> register_at(last + 1) & 1)
        *holders |= target & UINT16_MAX;
    else if (is_among(" L LA LR LH LHI SR XR SLR LARL LAY ", statement->operation))
        *holders &= ~target;
    else if (is_among(" GET GETMAIN STORAGE XDECI TRT EDMK ", statement->operation))
        *holders &= ~2U;
}

static void note_signs(struct survey *survey, const struct statement *statement)
{
    const char *operation = statement->operation;
    bool saves = is_among(" SAVE BAKR ", operation) ||
                 (!strcmp(operation, "STM") && register_at(statement->operands) == 14);
    survey->is_for_z390 |= !strcmp(operation, "SUBENTRY");
    survey->saves_registers |= saves;
    survey->uses_os |= saves || is_among(" DCB STORAGE ", operation);
    survey->reads_cards |= !strcmp(operation, "XREAD");
    survey->uses_assist |=
        is_among(" XREAD XPRNT XPNCH XDECI XDECO XHEXI XHEXO XDUMP XGET XPUT ", operation);
}

void survey_source(struct survey *survey, const char *title, const struct buffer *text)
{
    const char *ending = strrchr(title, '.');
    bool names_dds = strcasestr(buffer_text(text), " XGET ");
    bool names_modules = strcasestr(buffer_text(text), "EPLOC=");
    unsigned holders = 2;
    struct reader lines = reader_over(text->data, text->length);
    struct buffer line = {0};
    survey->is_for_z390 |= ending && !strcasecmp(ending, ".MLC");
    while (text_next_line(&lines, &line)) {
        struct statement statement = statement_of(buffer_text(&line));
        note_signs(survey, &statement);
        follow_register_1(survey, &statement, &holders);

        /* On a continuation line, the operands stand where an operation would. */
        const char *operands =
            strchr(statement.operation, '=') ? statement.operation : statement.operands;
        gather(operands, "DDNAME=", &survey->dd_names);
        gather(operands, "EP=", &survey->module_names);
        if (names_dds)
            gather(operands, "CL8'", &survey->dd_names);
        if (names_modules)
            gather(operands, "CL8'", &survey->module_names);
    }
    if (names_dds && survey->is_for_z390)
        gather(" XGET", " ", &survey->dd_names);
    buffer_free(&line);
}

bool survey_is_source(const struct buffer *text)
{
    struct reader lines = reader_over(text->data, text->length);
    struct buffer line = {0};
    bool found = false;
    while (!found && text_next_line(&lines, &line))
        found = is_among(" CSECT RSECT START SUBENTRY USING END ",
                         statement_of(buffer_text(&line)).operation);
    buffer_free(&line);
    return found;
}

void survey_free(struct survey *survey)
{
    buffer_free(&survey->dd_names);
    buffer_free(&survey->module_names);
}
