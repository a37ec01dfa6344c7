/* Assembles machine instructions, by the shapes in the opcode table. */
#include <string.h>

#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/debraine/asm/private.h"

enum {
    HIGHEST_FPR = 6,
    LONGEST = 256,
    LONGEST_SHORT = 16,
    PRINT_LINE = 133,
    CARD_COLUMNS = 80,
};

struct draft {
    const struct opcode *opcode;
    struct debraine_fields fields;
    struct operand operands[2];
    unsigned count; /* of those */
};

static bool take_register(struct assembly *as, enum operand_use use, uint8_t *number)
{
    const char *start = as->at;
    if (!debraine_take_register(as, number))
        return false;
    return use != USE_PAIR || *number % 2 == 0 ||
           asm_error(as, start, "%s works on a whole pair\nwrite %u, without the prime",
                     as->now.operation->name, *number / 2U);
}

static bool take_small(struct assembly *as, const char *what, int32_t most, uint8_t *number)
{
    int32_t value = 0;
    bool taken = debraine_take_number(as, what, most, &value);
    *number = taken ? (uint8_t)value : 0;
    return taken;
}

/* A register of either kind, or a mask. */
static bool take_field(struct assembly *as, bool general, enum operand_use use, uint8_t *number)
{
    const char *start = as->at;
    if (general)
        return take_register(as, use, number);
    if (use == USE_IMMEDIATE)
        return take_small(as, "a mask", 15, number);
    if (!take_small(as, "a floating-point register", 15, number))
        return false;
    if (*number > HIGHEST_FPR || *number % 2)
        asm_report(as, ASM_WARNING, start, "%s needs floating-point register 0, 2, 4 or 6",
                   as->now.operation->name);
    return true;
}

static bool take_r1(struct assembly *as, struct draft *draft)
{
    return take_field(as, debraine_r1_is_general(draft->opcode), draft->opcode->first,
                      &draft->fields.r1);
}

/* An extended mnemonic supplies the first operand itself. */
static bool take_first(struct assembly *as, struct draft *draft)
{
    if (as->now.operation->variant == NOT_EXTENDED)
        return take_r1(as, draft) && asm_expect(as, ',');
    draft->fields.r1 = (uint8_t)as->now.operation->variant;
    return true;
}

static bool take_r2(struct assembly *as, struct draft *draft)
{
    return take_field(as, debraine_r2_is_general(draft->opcode), draft->opcode->second,
                      &draft->fields.r2);
}

static unsigned boundary_for(const struct opcode *opcode)
{
    if (opcode->flags & OPCODE_BRANCH || opcode->code == OPCODE_EX || opcode->first == USE_GPRS)
        return FULLWORD;
    if (opcode->mnemonic[0] == 'X' && opcode->first == USE_GPR && opcode->size != FULLWORD)
        return 1; /* ASSIST's conversions work on text */
    if (opcode->size > DOUBLEWORD || (opcode->first == USE_PAIR && opcode->size == DOUBLEWORD))
        return FULLWORD;
    return opcode->size ? opcode->size : 1;
}

/* Then its length attribute covers the loads too. */
static bool names_lengthened_instruction(struct assembly *as, const struct operand *operand)
{
    size_t length = asm_symbol_length(operand->start);
    if (!length || (int)length != operand->written)
        return false;
    const struct definition *target = asm_name(as, operand->start, length)->definition;
    const struct operation *operation = target ? as->statements[target->statement].operation : NULL;
    return operation && operation->perform == debraine_do_instruction &&
           target->attributes.length > operation->label_length;
}

static void check_operand(struct assembly *as, const struct opcode *opcode, enum operand_use use,
                          const struct operand *operand)
{
    const char *at = operand->start;
    unsigned boundary = boundary_for(opcode);
    if (!as->final || operand->value.unknown || !operand->value.count)
        return;
    if (*at == '=' && (use == USE_STORE || use == USE_UPDATE))
        asm_report(as, ASM_WARNING, at,
                   "this stores into a literal\ngive the field a DC of its own");
    else if (!operand->alias && !operand->field.index && operand->field.local % boundary)
        asm_report(as, ASM_WARNING, at, "this is not on a boundary of %u bytes, which %s demands%s",
                   boundary, as->now.operation->name,
                   opcode->flags & OPCODE_BRANCH ? "\ninstructions lie on words: write DS 0F" : "");
    else if (*at == '*' && operand->written > 1 && opcode->flags & OPCODE_BRANCH &&
             debraine_loads_pairs(as))
        asm_report(as, ASM_WARNING, at,
                   "the assembler adds loads here, so distances are not as written\n"
                   "give the target a label");
    else if (opcode->code == OPCODE_EX && names_lengthened_instruction(as, operand))
        asm_error(as, at,
                  "the assembler has put a load at %.*s, and EX would carry out that alone\n"
                  "load the pair yourself, and write USING pair,NAME",
                  operand->written, at);
}

static bool take_storage(struct assembly *as, struct draft *draft, enum operand_use use,
                         unsigned longest)
{
    struct operand *operand = &draft->operands[draft->count];
    if (!debraine_take_operand(as, longest, operand))
        return false;
    draft->fields.addresses[draft->count++] = operand->field;
    check_operand(as, draft->opcode, use, operand);
    return true;
}

static bool take_two_fields(struct assembly *as, struct draft *draft)
{
    const struct opcode *opcode = draft->opcode;
    bool one_length = opcode->shape == SHAPE_SS;
    if (!take_storage(as, draft, opcode->first, one_length ? LONGEST : LONGEST_SHORT) ||
        !asm_expect(as, ',') ||
        !take_storage(as, draft, opcode->second, one_length ? 0 : LONGEST_SHORT))
        return false;
    unsigned first = draft->operands[0].length;
    unsigned second = draft->operands[1].length;
    draft->fields.byte = (uint8_t)(one_length ? first - 1 : (first - 1) << 4 | (second - 1));
    bool restricted = !strcmp(opcode->mnemonic, "MP") || !strcmp(opcode->mnemonic, "DP");
    if (restricted && draft->fields.byte && (second >= first || second > DOUBLEWORD))
        asm_report(as, ASM_WARNING, as->now.line->operands,
                   "with lengths of %u and %u, %s ends in a specification exception\n"
                   "make the second operand shorter than the first, and 8 bytes at most",
                   first, second, opcode->mnemonic);
    return true;
}

/* As in ASSIST, "(5)" stands for what is in the register: pair 5 for the area, 5 for the length. */
static bool take_service_part(struct assembly *as, struct draft *draft, enum operand_use use)
{
    const char *end = *as->at == '(' ? asm_operand_end(as, as->at + 1) : "";
    if (end[0] != ')' || (end[1] && end[1] != ','))
        return take_storage(as, draft, use, 0);
    const char *start = as->at++;
    uint8_t number = 0;
    if (!debraine_take_register(as, &number) || !asm_expect(as, ')'))
        return false;
    bool whole_pair = use != USE_ADDRESS && number % 2 == 0;
    draft->fields.addresses[draft->count++] =
        whole_pair ? (struct address_field){.base = number / 2, .starred = true}
                   : (struct address_field){.index = number};
    return number || as->failed || asm_error(as, start, "register 0 cannot serve here");
}

static bool take_service(struct assembly *as, struct draft *draft)
{
    struct address_field *length = &draft->fields.addresses[1];
    if (!take_service_part(as, draft, draft->opcode->first))
        return false;
    if (!asm_accept(as, ',')) {
        length->local = draft->fields.code == OPCODE_XPRNT ? PRINT_LINE : CARD_COLUMNS;
        return true;
    }
    const char *start = as->at;
    if (!take_service_part(as, draft, USE_ADDRESS))
        return false;
    return length->index || length->starred ||
           asm_check_absolute(as, start, &draft->operands[1].value, "the length", 1,
                              SERVICE_MOST_BYTES);
}

static bool take_operands(struct assembly *as, struct draft *draft)
{
    const struct opcode *opcode = draft->opcode;
    switch (opcode->shape) {
    case SHAPE_RR:
        return take_first(as, draft) && take_r2(as, draft);
    case SHAPE_R:
        return take_r1(as, draft);
    case SHAPE_I:
        return take_small(as, "an immediate operand", UINT8_MAX, &draft->fields.byte);
    case SHAPE_RX:
    case SHAPE_SHIFT:
        return take_first(as, draft) && take_storage(as, draft, opcode->second, 0);
    case SHAPE_RS:
        return take_first(as, draft) && take_r2(as, draft) && asm_expect(as, ',') &&
               take_storage(as, draft, opcode->second, 0);
    case SHAPE_SI:
        return take_storage(as, draft, opcode->first, 0) && asm_expect(as, ',') &&
               take_small(as, "an immediate operand", UINT8_MAX, &draft->fields.byte);
    case SHAPE_S:
        return take_storage(as, draft, opcode->first, 0);
    case SHAPE_SSE:
        return take_service(as, draft);
    default:
        return take_two_fields(as, draft);
    }
}

static void emit(struct assembly *as, const struct debraine_fields *fields)
{
    uint8_t code[DEBRAINE_MOST_BYTES];
    asm_emit(as, code, debraine_encode(fields, code));
}

static void emit_load(struct assembly *as, const struct operand *operand)
{
    uint32_t address = asm_address_of(&operand->alias->value) & LOCAL_BITS;
    emit(as, &(struct debraine_fields){.code = OPCODE_LP,
                                       .r1 = (uint8_t)(2 * operand->field.base),
                                       .addresses = {{.local = address}}});
    asm_list_address(as, 1, address);
    asm_list_added(as,
                   phrase_of("LP    %u,%s", operand->field.base, operand->alias->name->text).text);
}

static void emit_all(struct assembly *as, const struct draft *draft)
{
    uint32_t length = debraine_length(draft->fields.code);
    for (unsigned i = 0; i < draft->count; i++)
        length += draft->operands[i].needs_loading ? debraine_length(OPCODE_LP) : 0;
    asm_define_label(as, &(struct attributes){.type = 'I', .length = length, .count = 1});
    for (unsigned i = 0; i < draft->count; i++) {
        if (draft->operands[i].needs_loading)
            emit_load(as, &draft->operands[i]);
    }
    for (unsigned i = 0; i < draft->count; i++) {
        bool is_only = debraine_length(draft->fields.code) < DEBRAINE_MOST_BYTES;
        if (draft->operands[i].value.count)
            asm_list_address(as, is_only ? 1 : i, draft->operands[i].field.local);
    }
    emit(as, &draft->fields);
}

/* The label is defined last, for the operands decide whether loads come before the instruction. */
static void note_first_instruction(struct assembly *as)
{
    struct file_notes *notes = as->own;
    if (!as->final || notes->has_instruction || as->section->kind != SECTION_CONTROL)
        return;
    notes->has_instruction = true;
    notes->first_instruction = asm_address_of(&as->here) & LOCAL_BITS;
}

void debraine_do_instruction(struct assembly *as)
{
    const struct opcode *opcode = as->now.operation->opcode;
    struct draft draft = {.opcode = opcode, .fields.code = (uint8_t)opcode->code};
    asm_align(as, FULLWORD, true);
    asm_list_location(as);
    as->here = asm_location(as);
    as->here.length = debraine_length(draft.fields.code);
    as->has_here = as->takes_literals = true;
    note_first_instruction(as);
    debraine_before_instruction(as);

    as->sizing = debraine_loads_pairs(as);
    if ((as->final || as->sizing || strchr(as->at, '=')) && take_operands(as, &draft))
        asm_expect_end(as);
    as->sizing = false;
    emit_all(as, &draft);
    debraine_after_instruction(as, &draft.fields, &draft.operands[0]);
}

void debraine_do_cnop(struct assembly *as)
{
    int32_t byte = 0;
    int32_t boundary = FULLWORD;
    asm_align(as, FULLWORD, true);
    asm_list_location(as);
    asm_define_label(as, &(struct attributes){.type = 'I', .length = 1});
    if (!asm_take_size(as, "a byte", 0, DOUBLEWORD, &byte) || !asm_expect(as, ',') ||
        !asm_take_size(as, "a boundary", FULLWORD, DOUBLEWORD, &boundary) || !asm_expect_end(as))
        return;
    if (byte % FULLWORD || boundary % FULLWORD || byte >= boundary)
        asm_error(as, as->now.line->operands,
                  "instructions lie on words: CNOP takes 0,4 0,8 or 4,8");
    else if (as->section->location % (uint32_t)boundary != (uint32_t)byte)
        emit(as, &(struct debraine_fields){.code = OPCODE_BCR});
}
