/* Operands that count halfwords from their instruction, and so need no base register. */
#include "emu/asm/expression.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/s360/asm/instruction.h"

static bool check_section(struct assembly *as, const char *at, const struct operand *operand,
                          const struct value *value)
{
    const struct section *section = asm_section_of(value);
    const char *name = as->now.operation->name;
    int length = (int)(as->at - at);
    if (!value->count)
        return asm_error(as, at,
                         "%s needs a label here, and takes no number or register\n"
                         "for a place that has no label, write *+8 or the like",
                         name);
    if (!section)
        return asm_error(as, at, "this is not one address\naddresses can be subtracted, not added");
    if (section == as->section || section->kind == SECTION_CONTROL)
        return true;
    if (section->kind == SECTION_DUMMY || section->kind == SECTION_PSEUDO_REGISTER)
        return asm_error(as, at,
                         "%.*s lies in a DSECT, which has no place of its own for %s to count to\n"
                         "use an instruction with a base register, such as LA, L or B",
                         length, at, name);
    return operand->bits == 32 ||
           asm_error(as, at,
                     "%.*s lies outside this assembly, where %s cannot reach\n"
                     "go there by BRASL or JLU",
                     length, at, name);
}

static bool check_distance(struct assembly *as, const char *at, const struct operand *operand,
                           const struct value *value, int64_t bytes)
{
    const struct opcode *opcode = as->now.operation->opcode;
    const char *name = as->now.operation->name;
    int length = (int)(as->at - at);
    int64_t reach = INT64_C(1) << operand->bits;
    if (bytes % HALFWORD)
        return asm_error(as, at,
                         "%.*s is at an odd address, which %s cannot name\nput DS 0H before it",
                         length, at, name);
    if (opcode && opcode->size == FULLWORD && asm_address_of(value) % FULLWORD)
        return asm_error(as, at,
                         "%.*s is not on a word's boundary, which %s needs\nput DS 0F before it",
                         length, at, name);
    if (bytes < -reach || bytes >= reach)
        return asm_error(as, at,
                         "%.*s lies %lld bytes away, and %s reaches 64K\n"
                         "go there by JLU or BRASL, which reach all of storage",
                         length, at, llabs(bytes), name);
    return true;
}

/* The loader adds the halfwords by which the other section moves, and takes off those of this one.
 */
static void relocate(struct assembly *as, const struct operand *operand,
                     const struct section *target)
{
    uint32_t offset = operand->at / 8U;
    size_t length = operand->bits / 8U;
    asm_punch_relocation_at(as, offset, RELOCATION_WORDS, target, length);
    asm_punch_relocation_at(as, offset, RELOCATION_WORDS | RELOCATION_NEGATIVE, as->section,
                            length);
}

bool s360_take_relative(struct assembly *as, const struct operand *operand, struct value *value,
                        int32_t *halfwords)
{
    const char *start = as->at;
    as->wants_even = true;
    bool taken = asm_take_expression(as, value);
    as->wants_even = false;
    if (!taken)
        return false;
    if (*as->at == '(')
        return asm_error(as, as->at,
                         "%s counts from its own address, and takes no index or base\n"
                         "use an instruction that does, such as B, BAS or LA",
                         as->now.operation->name);
    if (!as->final || value->unknown)
        return true;
    int64_t bytes = (int32_t)(asm_address_of(value) - asm_address_of(&as->here));
    if (!check_section(as, start, operand, value) ||
        !check_distance(as, start, operand, value, bytes))
        return true;
    *halfwords = (int32_t)(bytes / HALFWORD);
    if (asm_section_of(value) != as->section)
        relocate(as, operand, asm_section_of(value));
    return true;
}
