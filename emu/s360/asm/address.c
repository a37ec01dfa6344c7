/* Storage operands, and USING and DROP, by which an address becomes a base and a displacement. */
#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/base/bytes.h"
#include "emu/s360/asm/instruction.h"

enum {
    REACH = MOST_DISPLACEMENT + 1,
    LONGEST = 256,
    LONGEST_SHORT = 16,
};

static struct usings *usings_of(const struct assembly *as)
{
    return as->usings;
}

bool s360_take_register(struct assembly *as, unsigned *number)
{
    int32_t value = 0;
    bool taken = asm_take_absolute(as, "a register", 0, GPR_COUNT - 1, &value);
    *number = (unsigned)value;
    return taken;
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

static bool out_of_reach(struct assembly *as, const char *at, unsigned base, int64_t displacement)
{
    int length = (int)(as->at - at);
    if (displacement < 0)
        return asm_error(as, at,
                         "%.*s lies %lld bytes before the base of the USING for register %u\n"
                         "move it after that base, or set up another base register",
                         length, at, -(long long)displacement, base);
    return asm_error(as, at,
                     "%.*s lies %lld bytes beyond the reach of the USING for register %u\n"
                     "a base register covers 4096 bytes: add another, or %s",
                     length, at, (long long)displacement - MOST_DISPLACEMENT, base,
                     *at == '=' ? "put LTORG before the large areas" : "put large areas last");
}

/* Ranks a displacement: the lower the better, and any negative one is worse than the rest. */
static int64_t rank(int64_t displacement)
{
    return displacement < 0 ? ADDRESS_24_BITS - displacement : displacement;
}

/* The smallest displacement wins, and then the highest register. */
static bool resolve(struct assembly *as, const char *at, struct storage_address *address)
{
    const struct value *value = &address->value;
    struct section *section = asm_section_of(value);
    if (value->unknown)
        return true;
    if (value->count && !section)
        return asm_error(as, at, "this is not one address\naddresses can be subtracted, not added");

    int32_t least = address->is_long ? -MOST_LONG_DISPLACEMENT - 1 : 0;
    int32_t most = address->is_long ? MOST_LONG_DISPLACEMENT : MOST_DISPLACEMENT;
    bool found = !section && value->number >= least && value->number <= most;
    int64_t best = value->number;
    for (unsigned i = 0; i < GPR_COUNT; i++) {
        const struct using_entry *using = &usings_of(as)->registers[i];
        int64_t displacement = (int64_t)value->number - using->base;
        if (using->active && using->section == section && !(address->is_long && using->further) &&
            (!found || rank(displacement) <= rank(best))) {
            found = true;
            best = displacement;
            address->base = i;
        }
    }
    if (!found)
        return no_base(as, at, section);
    if (best < least || best > most)
        return out_of_reach(as, at, address->base, best);
    address->displacement = (int32_t)best;
    return true;
}

static bool take_extra(struct assembly *as, enum address_form form, unsigned *extra)
{
    if (form == ADDRESS_INDEXED)
        return s360_take_register(as, extra);
    int32_t length = 0;
    bool taken = asm_take_absolute(as, "a length", 0,
                                   form == ADDRESS_LENGTH ? LONGEST : LONGEST_SHORT, &length);
    *extra = length > 0 ? (unsigned)length - 1 : 0;
    return taken;
}

static bool imply_length(struct assembly *as, const char *at, enum address_form form,
                         struct storage_address *address)
{
    uint32_t length = address->value.length;
    uint32_t longest = form == ADDRESS_LENGTH ? LONGEST : LONGEST_SHORT;
    if (length > longest)
        return asm_error(as, at,
                         "this field is %u bytes long, and %s takes %u at most\n"
                         "give a length, as in NAME(%u)",
                         length, as->now.operation->name, longest, longest);
    address->extra = length ? length - 1 : 0;
    return true;
}

static bool set_displacement(struct assembly *as, const char *at, struct storage_address *address)
{
    if (address->value.count)
        return asm_error(as, at,
                         "an address cannot have a base register of its own\n"
                         "leave the base to USING, or write a displacement such as FIELD-AREA");
    if (address->is_long) {
        address->displacement = address->value.number;
        return asm_check_absolute(as, at, &address->value, "a displacement",
                                  -MOST_LONG_DISPLACEMENT - 1, MOST_LONG_DISPLACEMENT);
    }
    address->displacement = address->value.number & MOST_DISPLACEMENT;
    return asm_check_absolute(as, at, &address->value, "a displacement", 0, MOST_DISPLACEMENT);
}

bool s360_take_address(struct assembly *as, enum address_form form, bool resolves,
                       struct storage_address *address)
{
    const char *start = as->at;
    *address = (struct storage_address){.is_long = address->is_long, .implicit = true};
    if (!asm_take_expression(as, &address->value))
        return false;
    const char *end = as->at;

    bool has_extra = false;
    if (asm_accept(as, '(')) {
        has_extra = form != ADDRESS_PLAIN && *as->at != ',';
        if (has_extra && !take_extra(as, form, &address->extra))
            return false;
        address->implicit = form != ADDRESS_PLAIN && !asm_accept(as, ',');
        if (form == ADDRESS_PLAIN && *asm_operand_end(as, as->at) == ',')
            return asm_error(as, as->at, "this operand takes no index or length\nwrite D(B)");
        if ((!address->implicit && !s360_take_register(as, &address->base)) || !asm_expect(as, ')'))
            return false;
    }

    /* An error from here on is not one of syntax, so parsing goes on to find later literals. */
    const char *after = as->at;
    as->at = end;
    if (form >= ADDRESS_LENGTH && !has_extra)
        imply_length(as, start, form, address);
    if (!address->implicit)
        set_displacement(as, start, address);
    else if (resolves)
        resolve(as, start, address);
    as->at = after;
    return true;
}

bool s360_encode_address(struct assembly *as, struct constant *constant, struct buffer *out)
{
    struct storage_address address = {0};
    bool taken = s360_take_address(as, ADDRESS_PLAIN, constant->emitting, &address);
    store_be16(buffer_extend(out, HALFWORD),
               (uint16_t)(address.base << DISPLACEMENT_BITS | (unsigned)address.displacement));
    return taken;
}

static void take_using(struct assembly *as)
{
    const char *start = as->at;
    struct value base;
    if (!asm_take_expression(as, &base) || !asm_expect(as, ','))
        return;
    if (base.count && !asm_section_of(&base)) {
        asm_error(as, start, "this is not one address");
        return;
    }
    asm_list_address(as, 1, asm_address_of(&base));
    uint32_t offset = (uint32_t)base.number;
    bool further = false;
    do {
        unsigned number = 0;
        if (!s360_take_register(as, &number))
            return;
        if (number == 0) /* as a base it is always zero, whatever the USING says */
            offset = (uint32_t)base.number - asm_address_of(&base);
        usings_of(as)->registers[number] = (struct using_entry){
            .active = true, .further = further, .section = asm_section_of(&base), .base = (int32_t)offset};
        offset += REACH;
        further = true;
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}

void s360_do_using(struct assembly *as)
{
    if (as->final) {
        take_using(as);
        usings_of(as)->faulty |= as->failed && as->result->errors;
    } else if (*as->at == '*') {
        asm_location(as); /* it may start private code */
    }
}

void s360_do_drop(struct assembly *as)
{
    asm_define_label(as, &(struct attributes){.type = 'U', .length = 1});
    if (!as->final)
        return;
    if (!*as->at || *as->at == ',') {
        *usings_of(as) = (struct usings){0};
        return;
    }
    do {
        const char *start = as->at;
        unsigned number = 0;
        if (!s360_take_register(as, &number))
            return;
        if (!usings_of(as)->registers[number].active)
            asm_report(as, ASM_WARNING, start, "no USING is in force for register %u", number);
        usings_of(as)->registers[number].active = false;
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}
