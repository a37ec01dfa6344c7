/*
 * USING and DROP (6.6). A file's own addresses need no base. One in another file, or in a dummy
 * section, goes through a pair: one that the programmer has loaded, or one left to the assembler.
 */
#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/debraine/asm/private.h"

enum {
    OPCODE_LM = 0x98,
};

static struct pair_usings *usings_of(const struct assembly *as)
{
    return as->usings;
}

static struct file_notes *notes_of(const struct assembly *as)
{
    return as->own;
}

struct written {
    const char *start;
    size_t length;
    struct value value;
};

static bool take_written(struct assembly *as, struct written *written)
{
    written->start = as->at;
    bool taken = asm_take_sizing_expression(as, &written->value);
    written->length = (size_t)(as->at - written->start);
    return taken && !written->value.unknown;
}

/* Zero after a message. */
static unsigned pair_in(struct assembly *as, const struct written *written)
{
    uint8_t number = 0;
    if (!debraine_check_register(as, written->start, &written->value, &number))
        return 0;
    if (number % 2)
        asm_error(as, written->start, "%s takes a pair\nleave out the prime",
                  as->now.operation->name);
    else if (!number)
        asm_error(as, written->start, "pair 0 is the instruction address\nuse one from 1 to 15");
    return number / 2U;
}

static void set_using(struct assembly *as, unsigned pair, struct pair_using using)
{
    if (!pair)
        return;
    usings_of(as)->pairs[pair] = using;
    notes_of(as)->holdings[pair].alias = NULL;
}

static void point_pair(struct assembly *as, const struct written *pair,
                       const struct written *target)
{
    const struct section *section = asm_section_of(&target->value);
    const struct definition *alias =
        section ? debraine_alias_in(as, target->start, target->length, &target->value) : NULL;
    if (!section)
        asm_error(as, target->start, "this is not one address");
    else if (!alias && section->kind == SECTION_CONTROL)
        asm_error(as, target->start,
                  "an address in this file needs no base register\n"
                  "take this statement out; USING is for the names of EXTRNs and DSECTs");
    else
        set_using(as, pair_in(as, pair),
                  (struct pair_using){alias ? USING_EXTERNAL : USING_DUMMY, alias, target->value});
}

static void lend_pair(struct assembly *as, const struct written *pair)
{
    set_using(as, pair_in(as, pair), (struct pair_using){.kind = USING_AUTOMATIC});
}

/* The pair comes first in the paper, and last on a 360. Either order is taken. */
static void take_using(struct assembly *as)
{
    struct written first;
    struct written next;
    if (!take_written(as, &first))
        return;
    if (!first.value.count && !asm_accept(as, ',')) {
        lend_pair(as, &first);
    } else if ((first.value.count && !asm_expect(as, ',')) || !take_written(as, &next)) {
        return;
    } else if (first.value.count) {
        point_pair(as, &next, &first);
    } else if (next.value.count) {
        point_pair(as, &first, &next);
    } else {
        lend_pair(as, &first);
        do
            lend_pair(as, &next);
        while (asm_accept(as, ',') && take_written(as, &next));
    }
    asm_expect_end(as);
}

void debraine_do_using(struct assembly *as)
{
    take_using(as);
    usings_of(as)->faulty |= as->failed && as->result->errors;
}

void debraine_do_drop(struct assembly *as)
{
    asm_define_label(as, &(struct attributes){.type = 'U', .length = 1});
    if (!*as->at || *as->at == ',') {
        *usings_of(as) = (struct pair_usings){0};
        return;
    }
    do {
        struct written written;
        unsigned pair = take_written(as, &written) ? pair_in(as, &written) : 0;
        if (!pair)
            return;
        if (usings_of(as)->pairs[pair].kind == USING_NONE)
            asm_report(as, ASM_WARNING, written.start, "no USING is in force for pair %u", pair);
        set_using(as, pair, (struct pair_using){0});
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}

static bool is_lent(const struct assembly *as, unsigned pair)
{
    return usings_of(as)->pairs[pair].kind == USING_AUTOMATIC;
}

bool debraine_loads_pairs(const struct assembly *as)
{
    for (unsigned pair = 1; pair < PAIR_COUNT; pair++) {
        if (is_lent(as, pair))
            return true;
    }
    return false;
}

static uint32_t distance(const struct value *from, const struct value *to)
{
    return ((uint32_t)to->number - (uint32_t)from->number) & LOCAL_BITS;
}

/* As on a 360, the smallest displacement wins, and then the highest pair. */
static bool find_loaded_pair(const struct assembly *as, struct operand *operand)
{
    for (unsigned pair = 1; pair < PAIR_COUNT; pair++) {
        const struct pair_using *using = &usings_of(as)->pairs[pair];
        if (using->kind != (operand->alias ? USING_EXTERNAL : USING_DUMMY) ||
            using->alias != operand->alias ||
            asm_section_of(&using->value) != asm_section_of(&operand->value))
            continue;
        uint32_t displacement = distance(&using->value, &operand->value);
        if (!operand->field.base || displacement <= operand->field.local) {
            operand->field.base = (uint8_t)pair;
            operand->field.local = displacement;
        }
    }
    return operand->field.base != 0;
}

/* The pair that has the alias already, or else an empty one, or else the one longest unused. */
static uint8_t best_lent_pair(const struct assembly *as, const struct definition *alias)
{
    const struct holding *holdings = notes_of(as)->holdings;
    uint8_t best = 0;
    for (unsigned pair = 1; pair < PAIR_COUNT; pair++) {
        if (!is_lent(as, pair))
            continue;
        if (holdings[pair].alias == alias)
            return (uint8_t)pair;
        if (!best || (holdings[best].alias &&
                      (!holdings[pair].alias || holdings[pair].used < holdings[best].used)))
            best = (uint8_t)pair;
    }
    return best;
}

static bool find_lent_pair(struct assembly *as, struct operand *operand)
{
    uint8_t pair = best_lent_pair(as, operand->alias);
    if (!pair)
        return false;
    struct holding *holding = &notes_of(as)->holdings[pair];
    operand->needs_loading = holding->alias != operand->alias;
    if (operand->needs_loading && holding->alias && holding->used == as->index)
        asm_error(as, operand->start,
                  "this instruction needs two pairs, and USING gives the assembler only one\n"
                  "give it another, as in USING %u,%u",
                  pair, pair % (PAIR_COUNT - 1U) + 1);
    *holding = (struct holding){operand->alias, as->index};
    operand->field.base = pair;
    operand->field.local = distance(&operand->alias->value, &operand->value);
    return true;
}

static void report_no_base(struct assembly *as, const struct operand *operand)
{
    const char *name =
        operand->alias ? operand->alias->name->text : asm_section_of(&operand->value)->name;
    if (usings_of(as)->faulty)
        as->failed = true;
    else if (operand->alias)
        asm_error(as, operand->start,
                  "%s is in another file, and no USING covers it\n"
                  "write LP 3,%s and USING 3,%s; or USING 3, and the assembler loads the pair. "
                  "The doubleword itself is %s(0,0)",
                  name, name, name, name);
    else
        asm_error(as, operand->start,
                  "no USING covers %.*s\n"
                  "load a pair with the address of the area, and write USING pair,%s",
                  operand->written, operand->start, *name ? name : "NAME");
}

void debraine_choose_base(struct assembly *as, struct operand *operand)
{
    operand->field.starred = true;
    if (!find_loaded_pair(as, operand) && !(operand->alias && find_lent_pair(as, operand)))
        report_no_base(as, operand);
}

static void forget_holdings(struct assembly *as)
{
    for (unsigned pair = 1; pair < PAIR_COUNT; pair++)
        notes_of(as)->holdings[pair].alias = NULL;
}

/* A branch may come to any label, so what the pairs hold there is not known. */
void debraine_before_instruction(struct assembly *as)
{
    const struct file_notes *notes = notes_of(as);
    struct value location = asm_location(as);
    bool follows = location.number == notes->next_location.number &&
                   asm_section_of(&location) == asm_section_of(&notes->next_location);
    for (size_t i = notes->next_statement; follows && i <= as->index; i++)
        follows = !as->statements[i].label;
    if (!follows)
        forget_holdings(as);
}

/* True if other code runs before the next instruction does. */
static bool passes_control(const struct debraine_fields *fields)
{
    bool jumps = (fields->code == OPCODE_BC || fields->code == OPCODE_BCR) && fields->r1 == 15;
    return jumps || fields->code == OPCODE_BAL || fields->code == OPCODE_BALR ||
           fields->code == OPCODE_SVC || fields->code == OPCODE_EX;
}

/* Restoring the registers and loading a pair from an alias are no misuse of it. */
static void note_change(struct assembly *as, unsigned pair, const struct debraine_fields *fields,
                        const struct operand *operand)
{
    bool loads_alias = fields->code == OPCODE_LP && operand->alias &&
                       asm_is_symbol(operand->start) && !operand->field.base;
    notes_of(as)->holdings[pair] = (struct holding){loads_alias ? operand->alias : NULL, as->index};
    if (!loads_alias && fields->code != OPCODE_LM && is_lent(as, pair))
        asm_report(as, ASM_WARNING, as->now.line->operands,
                   "this changes pair %u, which USING has left to the assembler\n"
                   "use another register, or DROP %u first",
                   pair, pair);
}

void debraine_after_instruction(struct assembly *as, const struct debraine_fields *fields,
                                const struct operand *operand)
{
    uint32_t changed = debraine_registers_set(fields);
    for (unsigned pair = 1; pair < PAIR_COUNT; pair++) {
        if (changed >> 2 * pair & 3)
            note_change(as, pair, fields, operand);
    }
    if (passes_control(fields))
        forget_holdings(as);
    notes_of(as)->next_statement = as->index + 1;
    notes_of(as)->next_location = asm_location(as);
}
