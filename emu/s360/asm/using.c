/* USING and DROP, by which an address becomes a base and a displacement. */
#include <string.h>

#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/s360/asm/instruction.h"

enum {
    REACH = MOST_DISPLACEMENT + 1,
};

static struct usings *usings_of(const struct assembly *as)
{
    return as->usings;
}

/* Labels. */

/* Whether the text has LABEL.NAME, for the label of some USING. */
static bool has_qualified_name(struct assembly *as, const char *text)
{
    for (const char *dot = strchr(text, '.'); dot; dot = strchr(dot + 1, '.')) {
        const char *start = dot;
        while (start > text && asm_is_alphanumeric(start[-1]))
            start--;
        if (start < dot && asm_is_letter(dot[1]) &&
            asm_name(as, start, (size_t)(dot - start))->labels_using)
            return true;
    }
    return false;
}

/*
 * A labelled USING serves only the names that its label qualifies. But older sources put labels on
 * USINGs as on any statement, so labels count only in a source that qualifies some name.
 */
static bool labels_count(struct assembly *as)
{
    struct pass_state *state = as->own;
    for (size_t i = 0; !state->sought_qualifiers && !state->has_qualifiers && i < as->count; i++) {
        const struct statement *statement = &as->statements[i];
        state->has_qualifiers =
            statement->operation && has_qualified_name(as, statement->line->operands);
    }
    state->sought_qualifiers = true;
    return state->has_qualifiers;
}

static const struct name *qualifier_of(const struct using_entry *using)
{
    return using->qualifies ? using->label : NULL;
}

/* Resolving an address. */

static bool no_label(struct assembly *as, const char *at, const struct name *qualifier)
{
    int length = (int)(as->at - at);
    if (!qualifier->labels_using)
        return asm_error(as, at, "no USING has the label %s\nwrite it in column 1 of a USING",
                         qualifier->text);
    return asm_error(as, at,
                     "no USING that is labelled %s covers %.*s at this point\n"
                     "it must come before this, and be for the section in which the name lies",
                     qualifier->text, length, at);
}

static const struct name *label_for(const struct assembly *as, const struct section *section)
{
    const struct usings *usings = usings_of(as);
    for (size_t i = 0; i < usings->count; i++) {
        if (usings->entries[i].qualifies && usings->entries[i].section == section)
            return usings->entries[i].label;
    }
    return NULL;
}

static bool no_base(struct assembly *as, const char *at, struct section *section)
{
    enum {
        MOST_REPORTS = 3
    };
    int length = (int)(as->at - at);

    /* A missing USING fails every reference to the section. Only the first few are reported. */
    if (section && !as->failed && (usings_of(as)->faulty || section->unaddressed++ >= MOST_REPORTS))
        as->failed = true;
    if (!section)
        return asm_error(as, at,
                         "%.*s does not fit in a displacement, which is 0 to 4095\n"
                         "load a larger or negative number from a literal, as in L 1,=F'5000'",
                         length, at);
    if (section->kind == SECTION_EXTERNAL || section->kind == SECTION_WEAK)
        return asm_error(as, at,
                         "%.*s is external, so no USING covers it\nload its address from =V(%s)",
                         length, at, section->name);
    if (label_for(as, section))
        return asm_error(as, at, "only a labelled USING covers %.*s\nput its label first: %s.%.*s",
                         length, at, label_for(as, section)->text, length, at);
    if (section->kind != SECTION_CONTROL)
        return asm_error(as, at,
                         "no USING covers %.*s\nload a register with the address of the area, "
                         "and write USING %s,register",
                         length, at, *section->name ? section->name : "NAME");
    if (*at == '=' && section != as->section)
        return asm_error(as, at,
                         "no USING covers the literal %.*s, which lies in another section\n"
                         "add LTORG at the end of this section",
                         length, at);
    return asm_error(as, at,
                     "no USING covers %.*s\n"
                     "set up a base register before this, as with BALR 12,0 and USING *,12",
                     length, at);
}

static bool out_of_reach(struct assembly *as, const char *at, const struct using_entry *using,
                         int64_t offset, int32_t most)
{
    int length = (int)(as->at - at);
    int64_t displacement = offset - using->base;
    if (offset >= using->end)
        return asm_error(as, at,
                         "%.*s lies past the end that the USING for register %u was given\n"
                         "move that end, or set up another base register",
                         length, at, using->number);
    if (displacement <= most)
        return asm_error(as, at,
                         "%.*s lies %lld bytes before the base of the USING for register %u\n"
                         "move it after that base, or set up another base register",
                         length, at, (long long)(using->start - offset), using->number);
    return asm_error(as, at,
                     "%.*s lies %lld bytes beyond the reach of the USING for register %u\n"
                     "a base register covers %d bytes: add another, or %s",
                     length, at, (long long)displacement - most, using->number, most + 1,
                     *at == '=' ? "put LTORG before the large areas" : "put large areas last");
}

static bool covers(const struct using_entry *using, int64_t offset, bool is_long)
{
    int64_t displacement = offset - using->base;
    if (is_long)
        return displacement >= -MOST_LONG_DISPLACEMENT - 1 &&
               displacement <= MOST_LONG_DISPLACEMENT;
    return offset >= using->start && offset < using->end && displacement < REACH;
}

/* The lower the better: one that covers it, then the least displacement, negative ones last. */
static int64_t rank(const struct using_entry *using, int64_t offset, bool is_long)
{
    int64_t displacement = offset - using->base;
    int64_t distance = displacement < 0 ? (INT64_C(1) << 34) - displacement : displacement;
    int64_t failing = covers(using, offset, is_long) ? 0 : INT64_C(1) << 36;
    return (failing + distance) * GPR_COUNT - using->number; /* and then the highest register */
}

/* A long displacement goes by the first register of a USING, which reaches all that the others do.
 */
static const struct using_entry *best_using(const struct assembly *as, const struct value *value,
                                            bool is_long)
{
    static const struct using_entry none = {.end = INT32_MAX}; /* register 0 holds zero */
    const struct usings *usings = usings_of(as);
    const struct section *section = asm_section_of(value);
    const struct using_entry *best =
        !section && !value->qualifier && covers(&none, value->number, is_long) ? &none : NULL;
    for (const struct using_entry *each = usings->entries; each < usings->entries + usings->count;
         each++) {
        if (each->section == section && qualifier_of(each) == value->qualifier &&
            !(is_long && each->further) &&
            (!best || rank(each, value->number, is_long) <= rank(best, value->number, is_long)))
            best = each;
    }
    return best;
}

/* Null after a message. */
static const struct using_entry *find_using(struct assembly *as, const char *at,
                                            const struct value *value, bool is_long)
{
    struct section *section = asm_section_of(value);
    const struct using_entry *using = best_using(as, value, is_long);
    if (value->count && !section)
        asm_error(as, at, "this is not one address\naddresses can be subtracted, not added");
    else if (!using && value->qualifier)
        no_label(as, at, value->qualifier);
    else if (!using)
        no_base(as, at, section);
    else if (!covers(using, value->number, is_long))
        out_of_reach(as, at, using, value->number,
                     is_long ? MOST_LONG_DISPLACEMENT : MOST_DISPLACEMENT);
    else
        return using;
    return NULL;
}

void s360_resolve(struct assembly *as, const char *at, struct storage_address *address)
{
    const struct value *value = &address->value;
    const struct using_entry *using =
        value->unknown ? NULL : find_using(as, at, value, address->is_long);
    if (using) {
        address->base = using->number;
        address->displacement = (int32_t)(value->number - using->base);
    }
}

/* Ending them. One that depends on another ends with it. */

/* Ends those with that label, or with none, whose register is among `registers`: 1 << n for n. */
static bool drop(struct assembly *as, const struct name *label, unsigned registers)
{
    struct usings *usings = usings_of(as);
    size_t kept = 0;
    for (size_t i = 0; i < usings->count; i++) {
        const struct using_entry *each = &usings->entries[i];
        bool named = label ? each->label == label || each->anchor == label : !each->anchor;
        if (!named || !(registers >> each->number & 1))
            usings->entries[kept++] = *each;
    }
    bool any = kept < usings->count;
    usings->count = kept;
    return any;
}

static void drop_one(struct assembly *as)
{
    const char *start = as->at;
    size_t length = asm_symbol_length(start);
    const struct name *name = length ? asm_name(as, start, length) : NULL;
    unsigned number = 0;
    if (name && name->labels_using && !name->definition) {
        as->at += length;
        if (!drop(as, name, UINT16_MAX))
            asm_report(as, ASM_WARNING, start, "no USING labelled %s is in force", name->text);
    } else if (s360_take_register(as, &number) && !drop(as, NULL, 1U << number)) {
        asm_report(as, ASM_WARNING, start, "no USING is in force for register %u", number);
    }
}

void s360_do_drop(struct assembly *as)
{
    asm_define_label(as, &(struct attributes){.type = 'U', .length = 1});
    if (!as->final)
        return;
    if (!*as->at || *as->at == ',') {
        usings_of(as)->count = 0;
        usings_of(as)->faulty = false;
        return;
    }
    do
        drop_one(as);
    while (!as->failed && asm_accept(as, ','));
    asm_expect_end(as);
}

/* Making them. */

static bool add(struct assembly *as, const struct using_entry *using)
{
    struct usings *usings = usings_of(as);
    if (usings->count == MOST_USINGS)
        return asm_error(as, as->now.line->operation,
                         "%d USINGs may be in force at most\nDROP those that are done with",
                         MOST_USINGS);
    usings->entries[usings->count++] = *using;
    return true;
}

/* An address, or two in parentheses: the base and the end of the range. */
static bool take_range(struct assembly *as, struct value *base, struct using_entry *using)
{
    const char *start = as->at;
    bool has_end = *start == '(' && *asm_operand_end(as, start + 1) == ',';
    struct value end = {.number = INT32_MAX};
    as->at += has_end;
    if (!asm_take_expression(as, base) ||
        (has_end && !(asm_expect(as, ',') && asm_take_expression(as, &end) && asm_expect(as, ')'))))
        return false;
    using->section = asm_section_of(base);
    using->base = using->start = base->number;
    using->end = end.number;
    if (base->count && !using->section)
        return asm_error(as, start, "this is not one address");
    if (has_end && (asm_section_of(&end) != using->section || end.number <= base->number))
        return asm_error(as, start,
                         "the end of a range must lie after its base, in the same section");
    asm_list_address(as, 1, asm_address_of(base));
    return true;
}

/* It lays its section over an address that some USING already covers, and takes that register. */
static bool add_dependent(struct assembly *as, const char *at, const struct value *address,
                          struct using_entry using)
{
    const struct using_entry *found = find_using(as, at, address, false);
    if (!found)
        return false;
    using.number = found->number;
    using.anchor = found->anchor;
    using.base -= address->number - found->base;
    if (using.qualifies)
        drop(as, using.label, UINT16_MAX);
    for (size_t i = 0; i < usings_of(as)->count; i++) {
        struct using_entry *each = &usings_of(as)->entries[i];
        if (!each->label && !using.label && each->section == using.section &&
            each->base == using.base && each->number == using.number &&
            each->anchor == using.anchor) {
            *each = using; /* a macro may say the same at each call */
            return true;
        }
    }
    return add(as, &using);
}

static bool add_registers(struct assembly *as, const struct value *base, struct using_entry using)
{
    if (using.qualifies) {
        drop(as, using.label, UINT16_MAX);
        using.anchor = using.label;
    }
    do {
        unsigned number = 0;
        if (!s360_take_register(as, &number))
            return false;
        if (number == 0) /* as a base it is always zero, whatever the USING says */
            using.base = using.start = (int32_t)((uint32_t)base->number - asm_address_of(base));
        if (!using.qualifies)
            drop(as, NULL, 1U << number);
        using.number = number;
        if (!add(as, &using))
            return false;
        using.base = using.start = using.base + REACH;
        using.further = true;
    } while (asm_accept(as, ','));
    return true;
}

static void take_using(struct assembly *as)
{
    struct using_entry using = {.label = as->now.label,
                                .qualifies = as->now.label && labels_count(as)};
    struct value base;
    struct value second;
    if (!take_range(as, &base, &using) || !asm_expect(as, ','))
        return;
    const char *start = as->at;
    if (!asm_take_expression(as, &second))
        return;
    if (!second.count)
        as->at = start;
    if (second.count ? add_dependent(as, start, &second, using) : add_registers(as, &base, using))
        asm_expect_end(as);
}

void s360_do_using(struct assembly *as)
{
    if (as->now.label)
        as->now.label->labels_using = true;
    if (as->final) {
        take_using(as);
        usings_of(as)->faulty |= as->failed && as->result->errors;
    } else if (as->at[*as->at == '('] == '*') {
        asm_location(as); /* it may start private code */
    }
}
