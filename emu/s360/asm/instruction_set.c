#include "emu/s360/asm/instruction_set.h"

#include <string.h>

#include "emu/asm/directive.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/section.h"
#include "emu/s360/asm/advice.h"
#include "emu/s360/asm/directive.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/asm/instruction.h"
#include "emu/s360/asm/mnemonic.h"

static const struct operation directives[] = {
    {.name = "AMODE", .perform = asm_do_nothing},
    {.name = "CCW", .perform = s360_do_ccw, .label_type = 'W', .label_length = DOUBLEWORD},
    {.name = "CCW0", .perform = s360_do_ccw, .label_type = 'W', .label_length = DOUBLEWORD},
    {.name = "CNOP", .perform = s360_do_cnop, .label_type = 'I', .label_length = 1},
    {.name = "DROP", .perform = s360_do_drop},
    {.name = "ESPJUMP", .perform = s360_do_jumps, .yields = true},
    {.name = "RMODE", .perform = asm_do_nothing},
    {.name = "USING", .perform = s360_do_using},
};

static const struct constant_type base_and_displacement = {
    .letter = 'S',
    .modified = 'R',
    .length = HALFWORD,
    .alignment = HALFWORD,
    .is_address = true,
    .shortest = HALFWORD,
    .longest = HALFWORD,
    .encode = s360_encode_address,
};

/* An escape has no opcode. Its variant is its index. */
static bool find_escape(struct operation *operation)
{
    for (size_t i = 0; escape_at(i); i++) {
        if (!strcmp(escape_at(i)->mnemonic, operation->name)) {
            operation->perform = s360_do_escape;
            operation->variant = (int)i;
            operation->yields =
                escape_at(i)->code == ESCAPE_XGET || escape_at(i)->code == ESCAPE_XPUT;
            return true;
        }
    }
    return false;
}

/* These four are so common that the older models have built-in macros for them. */
static const char *stand_in_for(const struct opcode *opcode)
{
    static const char *const macros[] = {"ESPAHI", "ESPCHI", "ESPLHI", "ESPMHI"};
    for (size_t i = 0; i < COUNT_OF(macros); i++) {
        if (strcmp(macros[i] + strlen("ESP"), opcode->mnemonic) == 0)
            return macros[i];
    }
    return NULL;
}

static bool find_instruction(struct operation *operation)
{
    int mask = NO_MASK;
    const struct opcode *opcode = mnemonic_find(operation->name, &mask);
    if (!opcode)
        return find_escape(operation);
    operation->perform = s360_do_instruction;
    operation->variant = mask;
    operation->opcode = opcode;
    operation->yields = opcode->models == ON_370X;
    operation->is_later = opcode->flags & OPCODE_LATER;
    operation->stand_in = stand_in_for(opcode);
    operation->label_type = 'I';
    operation->label_length = (uint8_t)opcode_length(opcode);
    return true;
}

static void offer_mnemonics(struct spelling *spelling)
{
    for (size_t i = 0; opcode_at(i); i++)
        spelling_offer(spelling, opcode_at(i)->mnemonic);
    for (size_t i = 0; escape_at(i); i++)
        spelling_offer(spelling, escape_at(i)->mnemonic);
}

const struct instruction_set s360_instruction_set = {
    .find_instruction = find_instruction,
    .offer_mnemonics = offer_mnemonics,
    .directives = directives,
    .directive_count = COUNT_OF(directives),
    .constant_types = &base_and_displacement,
    .constant_type_count = 1,
    .usings_size = sizeof(struct usings),
    .own_size = sizeof(struct pass_state),
    .highest_address = ADDRESS_24_BITS,
    .instruction_alignment = HALFWORD,
    .listing_group = HALFWORD,
    .has_qualifiers = true,
    .advise_on_operation = s360_advise_on_operation,
    .advise_on_undefined_symbol = s360_advise_on_undefined_symbol,
};
