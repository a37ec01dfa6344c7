/* Storage operands: P.D(X,B*), and the names that stand for one. */
#include <string.h>

#include "emu/asm/directive.h"
#include "emu/asm/expression.h"
#include "emu/asm/scan.h"
#include "emu/debraine/asm/private.h"

enum {
    MOST_EQUS = 16, /* between a name and the EXTRN that it counts from */
};

/* The first name in an expression that is an address, and is not subtracted. */
static const struct definition *leading_address(struct assembly *as, const char *text,
                                                size_t length)
{
    for (const char *at = text; at < text + length && *at != '=';) {
        size_t letters = asm_symbol_length(at);
        bool added = at == text || strchr("+(", at[-1]);
        if (letters && letters <= ASM_MOST_NAME && added && at[letters] != '\'') {
            const struct definition *definition = asm_name(as, at, letters)->definition;
            if (definition && definition->value.count)
                return definition;
        }
        at += letters ? letters : 1;
    }
    return NULL;
}

const struct definition *debraine_alias_in(struct assembly *as, const char *text, size_t length,
                                           const struct value *value)
{
    for (unsigned depth = 0; depth < MOST_EQUS && asm_spend(as, length); depth++) {
        const struct definition *definition = leading_address(as, text, length);
        if (!definition || asm_section_of(&definition->value) != asm_section_of(value))
            return NULL;
        const struct statement *statement = &as->statements[definition->statement];
        if (statement->operation->perform == debraine_do_extrn)
            return definition;
        if (statement->operation->perform != asm_do_equ)
            return NULL;
        text = statement->line->operands;
        length = (size_t)(asm_operand_end(as, text) - text);
    }
    return NULL;
}

static bool is_omitted(const struct assembly *as)
{
    return *as->at == ',';
}

static bool take_index(struct assembly *as, struct operand *operand)
{
    const char *start = as->at;
    if (!is_omitted(as) && !debraine_take_register(as, &operand->field.index))
        return false;
    return *as->at != '*' ||
           asm_error(
               as, as->at,
               "the star belongs to a base, and this is the index\nwrite 0,%.*s* for no index",
               (int)(as->at - start), start);
}

static bool take_base(struct assembly *as, struct operand *operand)
{
    const char *start = as->at;
    uint8_t number = 0;
    if (!debraine_take_register(as, &number))
        return false;
    if (number % 2)
        return asm_error(as, start,
                         "a base is a pair, and has no prime\n"
                         "write %u for its file alone, or %u* to add its local address",
                         number / 2U, number / 2U);
    operand->has_base = true;
    operand->field.base = number / 2;
    operand->field.starred = asm_accept(as, '*');
    return true;
}

static bool take_length(struct assembly *as, unsigned longest, struct operand *operand)
{
    int32_t length = 0;
    if (!debraine_take_number(as, "a length", (int32_t)longest, &length))
        return false;
    operand->length = length > 0 ? (unsigned)length : 1;
    return true;
}

static bool take_parts(struct assembly *as, unsigned longest, struct operand *operand)
{
    if (longest && !is_omitted(as) && !take_length(as, longest, operand))
        return false;
    if (longest && !asm_accept(as, ','))
        return asm_expect(as, ')');
    if (!take_index(as, operand) || (asm_accept(as, ',') && !take_base(as, operand)))
        return false;
    if (*as->at == ',' && !longest)
        return asm_error(as, as->at, "this operand takes no length\nwrite P.D(X,B)");
    return asm_expect(as, ')');
}

static void imply_length(struct assembly *as, unsigned longest, struct operand *operand)
{
    operand->length = operand->value.length ? operand->value.length : 1;
    if (operand->alias && !operand->has_base)
        asm_error(as, operand->start,
                  "%s is in another file, so its length is not known here\n"
                  "give a length, as in %.*s(8)",
                  operand->alias->name->text, operand->written, operand->start);
    else if (operand->length > longest)
        asm_error(as, operand->start,
                  "this field is %u bytes long, and %s takes %u at most\n"
                  "give a length, as in %.*s(%u)",
                  operand->length, as->now.operation->name, longest, operand->written,
                  operand->start, longest);
}

/* Local addresses wrap, so a negative one counts back from the index or the base. */
static void check_number(struct assembly *as, const struct operand *operand)
{
    int32_t number = operand->value.number;
    if ((uint32_t)number - PRIME < PAIR_COUNT)
        asm_error(as, operand->start,
                  "this is a register, and an address belongs here\n"
                  "for the address that it holds, write 0(%.*s)",
                  operand->written, operand->start);
    else if (number > LOCAL_BITS || number < -LOCAL_BITS ||
             (number < 0 && !operand->field.index && !operand->field.starred))
        asm_error(as, operand->start,
                  "%d is not a local address, which is 0 to 255.4095\n"
                  "load a larger or negative number from a literal, as in L 1,=F'%d'",
                  number, number);
}

static void resolve(struct assembly *as, struct operand *operand)
{
    const struct value *value = &operand->value;
    const struct section *section = asm_section_of(value);
    if (value->unknown)
        return;
    operand->field.local = asm_address_of(value) & LOCAL_BITS;
    if (!value->count)
        check_number(as, operand);
    else if (!section)
        asm_error(as, operand->start,
                  "this is not one address\naddresses can be subtracted, not added");
    else if (!operand->has_base && (operand->alias || section->kind != SECTION_CONTROL))
        debraine_choose_base(as, operand);
}

/* `LP 3,ALIAS` is how a pair comes by the external address: it means the doubleword itself. */
static bool loads_alias(const struct assembly *as, const struct operand *operand)
{
    const struct opcode *opcode = as->now.operation->opcode;
    return opcode->code == OPCODE_LP && asm_is_symbol(operand->start) &&
           operand->value.number == operand->alias->value.number;
}

bool debraine_take_operand(struct assembly *as, unsigned longest, struct operand *operand)
{
    *operand = (struct operand){.start = as->at};
    if (!asm_take_expression(as, &operand->value))
        return false;
    operand->written = (int)(as->at - operand->start);
    if (asm_section_of(&operand->value))
        operand->alias =
            debraine_alias_in(as, operand->start, (size_t)operand->written, &operand->value);
    if (asm_accept(as, '(') && !take_parts(as, longest, operand))
        return false;
    operand->has_base |= operand->alias && loads_alias(as, operand);

    /* An error from here on is not one of syntax, so parsing goes on to find later literals. */
    if (longest && !operand->length)
        imply_length(as, longest, operand);
    resolve(as, operand);
    return true;
}
