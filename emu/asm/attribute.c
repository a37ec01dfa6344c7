/* What conditional assembly may ask about a symbol or an operand: T', L', S', I', K', N', D'. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"

bool asm_starts_attribute(const char *text)
{
    return text[0] && text[1] == '\'' && strchr("TLSIKND", asm_upper(text[0]));
}

static void note_externals(struct assembly *as, const struct line *line)
{
    for (const char *at = line->operands; asm_symbol_length(at);) {
        size_t length = asm_symbol_length(at);
        struct name *name = asm_name(as, at, length);
        if (!name->lookahead)
            name->lookahead = line;
        at += length + (at[length] == ',');
    }
}

/* Notes where open code will define each symbol. */
static void look_ahead(struct assembly *as)
{
    const struct body *body = &as->expander->open_code;
    as->expander->looked_ahead = true;
    for (size_t i = 0; i < body->count; i++) {
        const struct line *line = body->lines[i];
        if (line->kind != LINE_STATEMENT)
            continue;
        if (!strcasecmp(line->operation, "MACRO")) {
            i = asm_find_mend(as, body->lines, body->count, i);
        } else if (asm_is_symbol(line->label)) {
            struct name *name = asm_name(as, line->label, strlen(line->label));
            if (!name->lookahead)
                name->lookahead = line;
        } else if (!strcasecmp(line->operation, "EXTRN") || !strcasecmp(line->operation, "WXTRN")) {
            note_externals(as, line);
        }
    }
}

static struct attributes attributes_of_line(struct assembly *as, const struct line *line)
{
    const struct operation *operation =
        asm_find_operation(as, asm_name(as, line->operation, strlen(line->operation)));
    if (!operation || operation->class == OPERATION_MACRO)
        return (struct attributes){.type = 'M'};
    if (operation->perform == asm_do_constant)
        return asm_peek_constant(as, line->operands);
    if (operation->label_type)
        return (struct attributes){.type = operation->label_type,
                                   .length = operation->label_length};
    return (struct attributes){.type = 'U', .length = 1};
}

static struct attributes attributes_of(struct assembly *as, const char *text)
{
    int32_t number = 0;
    if (!*text)
        return (struct attributes){.type = 'O'};
    if (asm_is_self_defining(as, text, &number))
        return (struct attributes){.type = 'N', .length = 1};
    if (*text == '=')
        return (struct attributes){.type = 'U', .length = asm_peek_constant(as, text + 1).length};

    size_t length = asm_symbol_length(text);
    if (!length || (text[length] && !strchr("+-*/(", text[length])))
        return (struct attributes){.type = 'U'};
    const struct name *name = asm_name(as, text, length);
    if (!name->definition && !as->expander->looked_ahead)
        look_ahead(as);
    struct attributes attributes = {.type = 'U'};
    if (name->definition)
        attributes = name->definition->attributes;
    else if (name->lookahead)
        attributes = attributes_of_line(as, name->lookahead);
    return attributes;
}

/* Sets the operand's text to what the attribute is asked of. */
static bool take_subject(struct assembly *as, struct operand *operand, int32_t *count)
{
    struct referent referent = {.is_text = true, .text = as->at};
    if (*as->at == '&') {
        if (!asm_take_variable(as, &referent))
            return false;
    } else {
        if (!asm_take_name(as))
            return false;
        referent.length = (size_t)(as->at - referent.text);
    }
    *count = referent.count;
    if (!referent.is_text) {
        operand->length =
            (size_t)snprintf(operand->text, sizeof operand->text, "%lld", llabs(referent.number));
        return true;
    }
    size_t kept = referent.length < ASM_MOST_STRING ? referent.length : ASM_MOST_STRING;
    memcpy(operand->text, referent.text, kept);
    operand->text[kept] = '\0';
    operand->length = referent.length;
    return true;
}

/* The attributes of a sublist are those of its first element. */
static const char *first_element(char *text)
{
    size_t length = strlen(text);
    if (text[0] != '(' || text[length - 1] != ')')
        return text;
    size_t end = (size_t)(asm_operand_end(text + 1) - text);
    if (text[end] != ',' && end != length - 1)
        return text;
    text[end] = '\0';
    return text + 1;
}

bool asm_take_attribute(struct assembly *as, struct operand *operand)
{
    const char *start = as->at;
    char letter = asm_upper(*start);
    int32_t count = 0;
    as->at += 2;
    if (!take_subject(as, operand, &count))
        return false;
    if (letter == 'K' || letter == 'N') {
        operand->number = letter == 'K' ? (int32_t)operand->length : count;
        return true;
    }
    if (letter == 'D') {
        operand->number = asm_is_symbol(operand->text) &&
                          asm_name(as, operand->text, operand->length)->definition;
        return true;
    }

    const char *subject = first_element(operand->text);
    struct attributes attributes = attributes_of(as, subject);
    if (letter == 'T') {
        operand->is_text = operand->is_type = true;
        operand->text[0] = attributes.type;
        operand->text[1] = '\0';
        operand->length = 1;
        return true;
    }
    if (!attributes.length && *subject)
        asm_report(as, ASM_WARNING, start,
                   "%s has no %c' attribute at this point\ndefine it by DC or DS in open code",
                   subject, letter);
    operand->number = asm_numeric_attribute(&attributes, letter);
    return true;
}
