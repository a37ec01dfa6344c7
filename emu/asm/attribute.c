/* What conditional assembly may ask about a symbol or an operand: T', L', S', I', K', N', D', O'.
 */
#include <stdio.h>
#include <string.h>

#include "emu/asm/character.h"
#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/lookahead.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"
#include "emu/asm/source.h"

bool asm_starts_attribute(const char *text)
{
    return text[0] && text[1] == '\'' && strchr("TLSIKNDO", asm_upper(text[0]));
}

/* The symbol that an operand starts with, if the operand is an expression; or null. */
static const struct name *leading_symbol(struct assembly *as, const char *text)
{
    size_t length = asm_symbol_length(text);
    bool leads = length && (!text[length] || strchr("+-*/(", text[length]));
    return leads ? asm_name(as, text, length) : NULL;
}

static char type_of(struct assembly *as, const char *text)
{
    int32_t number = 0;
    if (!*text)
        return 'O';
    if (asm_is_self_defining(as, text, &number))
        return 'N';
    const struct name *name = leading_symbol(as, text);
    return (char)(name ? asm_written_type(as, name) : 'U');
}

static bool find_length(struct assembly *as, const char *text, struct attributes *found)
{
    int32_t number = 0;
    if (*text == '=') {
        *found = (struct attributes){.length = asm_peek_constant(as, text + 1).length};
        return found->length != 0;
    }
    *found = (struct attributes){.length = 1};
    if (!*text || asm_is_self_defining(as, text, &number))
        return true;
    const struct name *name = leading_symbol(as, text);
    return name && asm_written_length(as, name, found);
}

/* Sets the operand's text to what the attribute is asked of, and its length to K' of that. */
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
    operand->length = asm_count_characters(referent.text, referent.length);
    return true;
}

/* The attributes of a sublist are those of its first element. */
static const char *first_element(const struct assembly *as, char *text)
{
    size_t length = strlen(text);
    if (text[0] != '(' || text[length - 1] != ')')
        return text;
    size_t end = (size_t)(asm_operand_end(as, text + 1) - text);
    if (text[end] != ',' && end != length - 1)
        return text;
    text[end] = '\0';
    return text + 1;
}

/* O' */
static char kind_of_operation(struct assembly *as, const char *text)
{
    if (!asm_is_symbol(text))
        return 'U';
    struct name *name = asm_name(as, text, strlen(text));
    const struct operation *operation = asm_find_operation(as, name);
    if (!operation) {
        struct lines member = {0};
        bool found = asm_read_member(as, name->text, &member);
        memory_free(member.items);
        return found ? 'S' : 'U';
    }
    if (operation->class == OPERATION_INSTRUCTION)
        return operation->variant >= 0 && operation->opcode ? 'E' : 'O';
    return operation->class == OPERATION_MACRO ? 'M' : 'A';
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

    const char *subject = first_element(as, operand->text);
    if (letter == 'T' || letter == 'O') {
        operand->is_text = operand->is_type = true;
        operand->text[0] =
            (char)(letter == 'T' ? type_of(as, subject) : kind_of_operation(as, subject));
        operand->text[1] = '\0';
        operand->length = 1;
        return true;
    }
    struct attributes attributes;
    if (!find_length(as, subject, &attributes)) {
        asm_report(as, ASM_WARNING, start,
                   "%s has no %c' attribute at this point\ndefine it by DC or DS in open code",
                   subject, letter);
        attributes = (struct attributes){.length = 1};
    }
    operand->number = asm_numeric_attribute(&attributes, letter);
    return true;
}
