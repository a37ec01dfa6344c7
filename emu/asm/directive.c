#include "emu/asm/directive.h"

#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/macro.h"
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
    asm_use_counter(as, &asm_first_control_section(as)->first_counter);
    as->section->location = as->section->counter->end;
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

    /* A type of the programmer's own, and one such as GR32, serve only checks that we do not make.
     */
    if (asm_accept(as, ',') && has_operand(as) &&
        !asm_take_absolute(as, "a program type", INT32_MIN, INT32_MAX, &number))
        return false;
    if (asm_accept(as, ',') && has_operand(as) && !asm_take_name(as))
        return false;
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

/* For &SYSM_SEV and &SYSM_HSEV. */
static void note_severity(struct expander *expander, unsigned severity)
{
    if (severity > expander->frame->severity)
        expander->frame->severity = severity;
    if (severity > expander->highest_severity)
        expander->highest_severity = severity;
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

    if (as->expander)
        note_severity(as->expander, (unsigned)severity);
    struct buffer text = {0};
    if (asm_take_string(as, &text) && severity)
        asm_report(as, (unsigned)severity, NULL, "%s", buffer_text(&text));
    buffer_free(&text);
}

/* ORG may go on with a boundary to round up to, and an offset from there. */
static bool take_origin(struct assembly *as, struct value *target)
{
    enum {
        LARGEST_BOUNDARY = 4096,
    };
    int32_t boundary = 1;
    int32_t offset = 0;
    if (!asm_take_sizing_expression(as, target))
        return false;
    const char *start = as->at + 1;
    if (asm_accept(as, ',') && has_operand(as) &&
        !asm_take_size(as, "a boundary", 2, LARGEST_BOUNDARY, &boundary))
        return false;
    if (boundary & (boundary - 1))
        return asm_error(as, start, "a boundary must be a power of 2");
    if (boundary > DOUBLEWORD)
        asm_report(as, ASM_WARNING, start,
                   "this boundary counts from the start of the section\n"
                   "the loader puts that on a boundary of 8 only");
    if (asm_accept(as, ',') && !asm_take_size(as, "an offset", INT32_MIN, INT32_MAX, &offset))
        return false;
    return asm_calculate(as, start, target->number, '+',
                         (int32_t)(-(uint32_t)target->number & (uint32_t)(boundary - 1)),
                         &target->number) &&
           asm_calculate(as, start, target->number, '+', offset, &target->number) &&
           asm_expect_end(as);
}

void asm_do_org(struct assembly *as)
{
    struct section *section = asm_section(as);
    const char *start = as->at;
    struct value target = asm_value_in(section, section->counter->end);
    asm_list_location(as);
    asm_define_label(as, &untyped);
    if (has_operand(as) && !take_origin(as, &target))
        return;
    if (target.unknown)
        return;
    if (asm_section_of(&target) != section) {
        asm_error(as, start, "ORG needs an address in this section\nfor a place in it, write %s+n",
                  *section->name ? section->name : "NAME");
    } else if (target.number < 0) {
        asm_error(as, start, "this lies before the start of the section");
    } else if ((uint32_t)target.number << as->unit_shift < section->counter->start) {
        asm_error(as, start, "this lies before the start of %s\nresume its own LOCTR first",
                  section->counter->name);
    } else {
        section->location = 0;
        asm_reserve(as, (uint64_t)target.number << as->unit_shift);
        asm_list_location(as);
    }
}

/* These options of HLASM choose its messages, or allow what is always allowed here. */
void asm_do_acontrol(struct assembly *as)
{
    static const char options[] = " AFPR COMPAT CPAT FLAG LIBMAC LMAC OPTABLE RA2 TC TYPECHECK ";
    do {
        const char *start = as->at;
        const struct name *name = asm_take_name(as);
        if (!name)
            return;
        const char *word = name->text + (strncmp(name->text, "NO", 2) == 0 ? 2 : 0);
        as->at = asm_operand_end(as, start);
        if (!strstr(options, phrase_of(" %s ", word).text))
            asm_error(as, start,
                      "%s is not an option of ACONTROL\nit takes AFPR, COMPAT, FLAG, "
                      "LIBMAC, OPTABLE, RA2 and TYPECHECK",
                      name->text);
        else if (*word == 'C' && word == name->text)
            asm_report(as, ASM_WARNING, start,
                       "COMPAT has no effect here\n"
                       "macros get their operands as written, and sublists as in HLASM");
    } while (asm_accept(as, ','));
    asm_expect_end(as);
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
        if (!strcmp(name->text, "ACONTROL") || !strcmp(name->text, "NOPRINT"))
            continue; /* the first has nothing to keep, and the second is about the listing */
        if (!usings && strcmp(name->text, "PRINT") != 0)
            asm_error(as, start, "expected USING, PRINT or ACONTROL here");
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
