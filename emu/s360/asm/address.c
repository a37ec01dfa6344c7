/* Storage operands: D(B) and its kin as they are written, or an address that USING resolves. */
#include "emu/asm/expression.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/base/bytes.h"
#include "emu/s360/asm/instruction.h"

enum {
    LONGEST = 256,
    LONGEST_SHORT = 16,
};

bool s360_take_register(struct assembly *as, unsigned *number)
{
    int32_t value = 0;
    bool taken = asm_take_absolute(as, "a register", 0, GPR_COUNT - 1, &value);
    *number = (unsigned)value;
    return taken;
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
        s360_resolve(as, start, address);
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
