#include "emu/debraine/asm/instruction_set.h"

#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/debraine/asm/private.h"
#include "emu/s360/asm/directive.h"
#include "emu/s360/asm/mnemonic.h"

static void refuse_directive(struct assembly *as)
{
    asm_error(as, as->now.line->operation,
              "%s needs a relocating loader, and this machine has none\n"
              "put shared storage in a file of its own, and reach it by ALIAS EXTRN FILE,NAME",
              as->now.operation->name);
    asm_define_label(as, &(struct attributes){.type = 'U', .length = 1});
}

static void refuse_cards(struct assembly *as)
{
    asm_error(as, as->now.line->operation,
              "an assembly makes a file here, and no cards\ntake %s out", as->now.operation->name);
}

static bool refuse_constant(struct assembly *as, struct constant *constant, struct buffer *out)
{
    (void)out;
    return asm_error(as, as->at,
                     "this machine has no %c-type constants\n"
                     "for an address in another file, write ALIAS EXTRN FILE,NAME and LP 15,ALIAS",
                     constant->type->letter);
}

static const struct operation directives[] = {
    {.name = "CCW", .perform = s360_do_ccw, .label_type = 'W', .label_length = DOUBLEWORD},
    {.name = "CNOP", .perform = debraine_do_cnop, .label_type = 'I', .label_length = 1},
    {.name = "COM", .perform = refuse_directive},
    {.name = "CXD", .perform = refuse_directive},
    {.name = "DROP", .perform = debraine_do_drop},
    {.name = "DXD", .perform = refuse_directive},
    {.name = "EXTRN", .perform = debraine_do_extrn, .label_type = 'T', .label_length = FULLWORD},
    {.name = "PUNCH", .perform = refuse_cards},
    {.name = "REPRO", .perform = refuse_cards},
    {.name = "START", .perform = debraine_do_start, .label_type = 'J', .label_length = 1},
    {.name = "USING", .perform = debraine_do_using},
    {.name = "WXTRN", .perform = refuse_directive},
};

static const struct constant_type constant_types[] = {
    {'Q', 'R', FULLWORD, FULLWORD, true, false, 1, FULLWORD, refuse_constant, 0},
    {'V', 'R', FULLWORD, FULLWORD, true, false, 1, FULLWORD, refuse_constant, 0},
};

static bool find_instruction(struct operation *operation)
{
    int mask = NOT_EXTENDED;
    const struct opcode *opcode = debraine_opcode_named(operation->name);
    if (!opcode) {
        opcode = mnemonic_find(operation->name, &mask);
        if (opcode && opcode->code != OPCODE_BC && opcode->code != OPCODE_BCR)
            return false;
    }
    if (!opcode)
        return false;
    operation->perform = debraine_do_instruction;
    operation->variant = mask;
    operation->opcode = opcode;
    operation->label_type = 'I';
    operation->label_length = (uint8_t)debraine_length((uint8_t)opcode->code);
    return true;
}

static void offer_mnemonics(struct spelling *spelling)
{
    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        const struct opcode *opcode = debraine_opcode((uint8_t)code);
        if (opcode)
            spelling_offer(spelling, opcode->mnemonic);
    }
}

static const char *advise_on_operation(const char *name)
{
    static const struct {
        const char *names;
        const char *remedy;
    } substitutes[] = {
        {" SAVE RETURN XSAVE XRETURN ", "use the macros ENTER and LEAVE, or return by BR 14"},
        {" CALL ", "write LP 15,ALIAS and BALR 14,15"},
        {" ISK SSK ", "there are no storage keys: RASR's marks protect a block"},
        {" WTO PUT GET XDUMP ", "use XPRNT and XREAD"},
    };
    struct phrase word = phrase_of(" %s ", name);
    for (size_t i = 0; i < COUNT_OF(substitutes); i++) {
        if (strcasestr(substitutes[i].names, word.text))
            return substitutes[i].remedy;
    }
    return opcode_named(name) && !debraine_opcode_named(name)
               ? "this machine has the instructions of a System/360, and not the later ones"
               : NULL;
}

static const char *advise_on_undefined_symbol(const char *name)
{
    bool is_register = name[0] == 'R' && name[1] && strlen(name) <= 3 &&
                       strspn(name + 1, "0123456789") == strlen(name + 1);
    return is_register ? "add the macro REGS, which defines R0 to R15" : NULL;
}

const struct instruction_set debraine_instruction_set = {
    .find_instruction = find_instruction,
    .offer_mnemonics = offer_mnemonics,
    .directives = directives,
    .directive_count = COUNT_OF(directives),
    .constant_types = constant_types,
    .constant_type_count = COUNT_OF(constant_types),
    .usings_size = sizeof(struct pair_usings),
    .own_size = sizeof(struct file_notes),
    .highest_address = LOCAL_BITS + 1, /* so that a file may fill its last page */
    .instruction_alignment = FULLWORD,
    .listing_group = FULLWORD,
    .is_own_quote = debraine_is_prime,
    .starts_term = debraine_starts_term,
    .take_term = debraine_take_term,
    .address_text = debraine_local_text,
    .address_width = sizeof "99.4095" - 1,
    .longest_instruction = DEBRAINE_MOST_BYTES,
    .list_tables = debraine_list_tables,
    .finish_deck = debraine_make_file,
    .too_long = "this takes the program past the 256 pages of a file\n"
                "divide it into several files, and join them by ENTRY and EXTRN",
    .advise_on_operation = advise_on_operation,
    .advise_on_undefined_symbol = advise_on_undefined_symbol,
};
