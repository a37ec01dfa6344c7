#include "emu/asm/lookahead.h"

#include <string.h>
#include <strings.h>

#include "emu/asm/constant.h"
#include "emu/asm/directive.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

static const struct operation *operation_of(struct assembly *as, const struct line *line)
{
    return asm_find_operation(as, asm_name(as, line->operation, strlen(line->operation)));
}

/* A section may be resumed any number of times. */
static bool starts_section(struct assembly *as, const struct line *line)
{
    const struct operation *operation = operation_of(as, line);
    return operation && operation->label_type == 'J';
}

static void note(struct assembly *as, const char *text, size_t length, const struct line *line)
{
    struct name *name = asm_name(as, text, length);
    if (!name->lookahead)
        name->lookahead = line;
    else if (!starts_section(as, line) || !starts_section(as, name->lookahead))
        name->written_twice = true;
}

static void note_externals(struct assembly *as, const struct line *line)
{
    for (const char *at = line->operands; asm_symbol_length(at);) {
        size_t length = asm_symbol_length(at);
        note(as, at, length, line);
        at += length + (at[length] == ',');
    }
}

/* The first statement of open code that has the name as its label, or null. */
static const struct line *line_of(struct assembly *as, const struct name *name)
{
    const struct body *body = &as->expander->open_code;
    for (size_t i = 0; !as->expander->looked_ahead && i < body->count; i++) {
        const struct line *line = body->lines[i];
        if (line->kind != LINE_STATEMENT)
            continue;
        if (!strcasecmp(line->operation, "MACRO"))
            i = asm_find_mend(as, body->lines, body->count, i);
        else if (!strcasecmp(line->operation, "EXTRN") || !strcasecmp(line->operation, "WXTRN"))
            note_externals(as, line);
        else if (asm_is_symbol(line->label))
            note(as, line->label, strlen(line->label), line);
    }
    as->expander->looked_ahead = true;
    return name->lookahead;
}

/* True if an EQU has that operand, counted from 0, and it is a self-defining term. */
static bool equ_operand(struct assembly *as, const struct line *line, int index, int32_t *number)
{
    const char *at = line->operands;
    for (; index > 0; index--) {
        at = asm_operand_end(as, at);
        if (*at++ != ',')
            return false;
    }
    struct buffer text = {0};
    buffer_add(&text, at, (size_t)(asm_operand_end(as, at) - at));
    bool is_term = asm_is_self_defining(as, buffer_text(&text), number);
    buffer_free(&text);
    return is_term;
}

static const char *after_duplication(const struct assembly *as, const char *operands)
{
    if (*operands != '(')
        return operands + strspn(operands, "0123456789");
    const char *end = asm_operand_end(as, operands + 1);
    return end + (*end == ')');
}

static char type_of_constant(struct assembly *as, const struct line *line)
{
    const char *at = after_duplication(as, line->operands);
    const struct constant_type *type = asm_read_constant_type(as, &at);
    if (!type)
        return 'U';
    return (char)(asm_upper(*at) == 'L' ? type->modified : type->letter);
}

char asm_written_type(struct assembly *as, const struct name *name)
{
    const struct line *line = line_of(as, name);
    if (!line || name->written_twice || strchr(line->operation, '&'))
        return 'U';
    asm_spend(as, strlen(line->operands));
    const struct operation *operation = operation_of(as, line);
    int32_t code = 0;
    if (!operation || operation->class == OPERATION_MACRO)
        return 'M';
    if (operation->perform == asm_do_constant)
        return type_of_constant(as, line);
    if (operation->perform == asm_do_equ && equ_operand(as, line, 2, &code))
        return (char)as->text_code.to_latin1[(uint8_t)code];
    if (!operation->label_type && operation->class == OPERATION_INSTRUCTION)
        return 'I';
    return (char)(operation->label_type ? operation->label_type : 'U');
}

bool asm_written_value(struct assembly *as, const struct name *name, int32_t *number)
{
    const struct line *line = line_of(as, name);
    const struct operation *operation = line ? operation_of(as, line) : NULL;
    return operation && operation->perform == asm_do_equ && equ_operand(as, line, 0, number);
}

static bool length_in_line(struct assembly *as, const struct line *line, struct attributes *found)
{
    const struct operation *operation = operation_of(as, line);
    int32_t length = 1;
    if (!operation || operation->class == OPERATION_MACRO)
        return false;
    if (operation->perform == asm_do_constant) {
        *found = asm_peek_constant(as, after_duplication(as, line->operands));
        return found->length != 0;
    }
    if (operation->perform == asm_do_equ && !equ_operand(as, line, 1, &length))
        length = 1;
    *found = (struct attributes){.length = operation->label_type ? operation->label_length
                                                                 : (uint32_t)length};
    return true;
}

/* XF gives these labels a length of 0, and no message. */
static bool only_marks_a_place(struct assembly *as, const struct line *line)
{
    const struct operation *operation = operation_of(as, line);
    return operation && (operation->perform == asm_do_ltorg || operation->perform == asm_do_org);
}

bool asm_written_length(struct assembly *as, const struct name *name, struct attributes *found)
{
    const struct line *line = line_of(as, name);
    if (line && only_marks_a_place(as, line)) {
        *found = (struct attributes){0};
        return true;
    }
    if (line && (name->written_twice || !name->definition) && length_in_line(as, line, found))
        return true;
    if (name->definition)
        *found = name->definition->attributes;
    return name->definition != NULL;
}
