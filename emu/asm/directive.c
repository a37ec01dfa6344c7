#include "emu/asm/directive.h"

#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

static const struct attributes untyped = {.type = 'U', .length = 1};

static bool has_operand(const struct assembly *as)
{
    return *as->at && *as->at != ',';
}

void asm_do_nothing(struct assembly *as)
{
    (void)as;
}

static void take_entry_point(struct assembly *as)
{
    const char *start = as->at;
    struct value entry;
    if (!asm_take_expression(as, &entry) || entry.unknown)
        return;
    const struct section *section = asm_section_of(&entry);
    if (!section || (section->kind != SECTION_CONTROL && section->kind != SECTION_EXTERNAL))
        asm_error(as, start, "this is not an address in the program\nEND names the entry point");
    else
        asm_punch_entry(as, section, asm_byte_address_of(&entry));
}

void asm_do_end(struct assembly *as)
{
    as->ended = true;
    if (as->final && has_operand(as))
        take_entry_point(as);
    if (!asm_has_literals(as))
        return;
    as->section = asm_first_control_section(as);
    as->section->location = as->section->length;
    asm_align(as, DOUBLEWORD, false);
    asm_place_literals(as);
}

static bool take_equ_attributes(struct assembly *as, struct attributes *attributes)
{
    int32_t number = 0;
    if (asm_accept(as, ',') && has_operand(as)) {
        if (!asm_take_size(as, "a length", 0, UINT16_MAX, &number))
            return false;
        attributes->length = (uint32_t)number;
    }
    if (asm_accept(as, ',') && has_operand(as)) {
        if (!asm_take_size(as, "a type", 0, UINT8_MAX, &number))
            return false;
        attributes->type = (char)as->text_code.to_latin1[number];
        if (asm_constant_type(as, attributes->type))
            attributes->declared = asm_upper(attributes->type);
    }
    return asm_expect_end(as);
}

void asm_do_equ(struct assembly *as)
{
    if (!as->now.label) {
        asm_error(as, as->now.line->operation, "EQU needs a name in column 1");
        return;
    }
    struct value value;
    struct attributes attributes = untyped;
    if (asm_take_sizing_expression(as, &value)) {
        attributes.length = value.length;
        take_equ_attributes(as, &attributes);
    } else {
        value = (struct value){.unknown = true};
    }
    if (value.unknown)
        asm_error(as, as->now.line->operands, "%s depends on itself, or on a name with no value",
                  as->now.label->text);
    asm_define(as, as->now.label, &value, &attributes);
    asm_list_address(as, 1, asm_address_of(&value));
}

void asm_do_ltorg(struct assembly *as)
{
    asm_align(as, DOUBLEWORD, false);
    asm_list_location(as);
    asm_define_label(as, &untyped);
    asm_place_literals(as);
}

void asm_do_mnote(struct assembly *as)
{
    int32_t severity = 0;
    if (asm_accept(as, ','))
        severity = 1;
    else if (asm_accept(as, '*'))
        asm_accept(as, ',');
    else if (*as->at != '\'' &&
             !(asm_take_absolute(as, "a severity", 0, UINT8_MAX, &severity) && asm_expect(as, ',')))
        return;

    struct buffer text = {0};
    if (asm_take_string(as, &text) && severity)
        asm_report(as, (unsigned)severity, NULL, "%s", buffer_text(&text));
    buffer_free(&text);
}

void asm_do_org(struct assembly *as)
{
    struct section *section = asm_section(as);
    const char *start = as->at;
    struct value target = asm_value_in(section, section->length);
    asm_list_location(as);
    asm_define_label(as, &untyped);
    if (has_operand(as) && !(asm_take_sizing_expression(as, &target) && asm_expect_end(as)))
        return;
    if (target.unknown)
        return;
    if (asm_section_of(&target) != section) {
        asm_error(as, start, "ORG needs an address in this section\nfor a place in it, write %s+n",
                  *section->name ? section->name : "NAME");
    } else if (target.number < 0) {
        asm_error(as, start, "this lies before the start of the section");
    } else {
        section->location = 0;
        asm_reserve(as, (uint64_t)target.number << as->unit_shift);
        asm_list_location(as);
    }
}

void asm_do_punch(struct assembly *as)
{
    const char *start = as->at;
    struct buffer text = {0};
    if (as->final && asm_take_string(as, &text) && asm_expect_end(as))
        asm_punch_card(as, start, buffer_text(&text));
    buffer_free(&text);
}

void asm_do_repro(struct assembly *as)
{
    const struct line *next = as->index + 1 < as->count ? as->statements[as->index + 1].line : NULL;
    if (as->final && next && next->kind == LINE_CARD)
        asm_punch_card(as, NULL, next->text);
}

static bool push_or_pop_usings(struct assembly *as, bool push)
{
    if (as->push_count == (push ? ASM_MOST_PUSHES : 0))
        return false;
    size_t size = as->set->usings_size;
    if (push)
        memcpy(as->pushed_usings + size * as->push_count++, as->usings, size);
    else
        memcpy(as->usings, as->pushed_usings + size * --as->push_count, size);
    return true;
}

void asm_do_push_or_pop(struct assembly *as)
{
    bool push = as->now.operation->variant;
    do {
        const char *start = as->at;
        const struct name *name = asm_take_name(as);
        if (!name)
            return;
        bool usings = !strcmp(name->text, "USING");
        if (!usings && strcmp(name->text, "PRINT") != 0)
            asm_error(as, start, "expected USING or PRINT here");
        else if (usings ? push_or_pop_usings(as, push)
                        : !as->final || asm_push_or_pop_print(as, push))
            continue;
        else if (push)
            asm_error(as, start, "PUSH may nest %d deep at most", ASM_MOST_PUSHES);
        else
            asm_error(as, start, "no PUSH %s is left to undo", name->text);
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}
