#include "emu/s360/native/rules/rules.h"

#include "emu/base/memory.h"
#include "emu/s360/cpu/operand.h"

/* Instructions that native code has no part in. */

static void leave_to_interpreter(struct emitter *e, unsigned how)
{
    (void)how;
    e->survey->stops = e->survey->may_miss = true;
    emit_exit(e, EXIT_PLAIN);
}

static void call_any(struct emitter *e, unsigned how)
{
    (void)how;
    perform_and_jump(e);
}

/* A patched one may have come to name other registers. */
void call_and_go_on(struct emitter *e, unsigned also)
{
    if (e->instruction->patched) {
        perform_and_jump(e);
        return;
    }
    uint8_t bytes[sizeof(instruction_text)];
    store_be64(bytes, e->instruction->text);
    perform(e);
    gpr_changed_in_cpu(e, (register_set)(opcode_gprs_set(e->instruction->opcode, bytes) | also));
}

static const struct rule interpreted = {"", leave_to_interpreter, 0, false};
static const struct rule unknown = {"", call_any, 0, false};

/* These neither branch nor change the PSW, bar its condition code. */
static const struct rule called_rules[] = {
    {"MP DP SRP CVB CVBY MVO ED MVCIN TP", call_and_go_on, 0, false},
    {"EDMK", call_and_go_on, 1 << 1, false},
    {"MVCL CLCL CS CDS CSY CDSY TS IPM SLDA SLAK ISK SSK RRB LRA PTLB STCTL STMC", call_and_go_on,
     0, false},
    {"HDR HER AWR AW AUR AU SWR SW SUR SU AXR SXR MXR MXDR MXD LRDR LRER DXR", call_and_go_on, 0,
     false},
    {"ALCR ALC SLBR SLB MLR ML DLR DL LRV LRVR LRVH STRV STRVH LOC STOC ALSI", call_and_go_on, 0,
     false},
    {0},
};

/* Choosing. */

static const struct rule *find_rule(const struct opcode *opcode)
{
    static const struct rule *const families[] = {
        fixed_rules,    branch_rules,  logical_rules, shift_rules,  character_rules,
        floating_rules, control_rules, decimal_rules, called_rules,
    };
    for (size_t family = 0; family < COUNT_OF(families); family++) {
        for (const struct rule *rule = families[family]; rule->mnemonics; rule++) {
            if (opcode_is_among(opcode, rule->mnemonics))
                return rule;
        }
    }
    return &unknown;
}

static const struct rule *rule_of(struct rule_index *index, const struct opcode *opcode)
{
    size_t row = (size_t)(opcode - opcode_at(0));
    if (row >= MOST_OPCODES)
        return find_rule(opcode);
    if (!index->rules[row])
        index->rules[row] = find_rule(opcode);
    return index->rules[row];
}

/* With no base register, a patched address could become the interval timer's. */
static unsigned readable_bytes(const struct node *instruction, const struct rule *rule)
{
    const struct fields *fields = &instruction->fields;
    unsigned bytes = rule->reads_second_byte ? 1U << 1 : 0;
    if (instruction->opcode->flags & OPCODE_LATER)
        return 0;
    for (unsigned i = 0; i < fields->address_count; i++)
        bytes |= fields->addresses[i].base == NO_REGISTER ? 0 : 3U << (2 + 2 * i);
    return bytes;
}

void rules_choose(struct plan *plan, struct node *instruction)
{
    const struct opcode *opcode =
        rules_take_apart(plan->cpu, instruction->text, instruction->address, &instruction->fields);
    bool plain = opcode && decode_is_plain(&instruction->op);
    instruction->opcode = opcode;
    instruction->rule = plain ? rule_of(plan->rules, opcode) : &unknown;
    if (instruction->patched & 1) {
        instruction->patched = EVERY_BYTE;
        instruction->rule = &interpreted;
    } else if (instruction->patched &&
               (!plain || instruction->patched & ~readable_bytes(instruction, instruction->rule))) {
        instruction->patched = EVERY_BYTE & ~1;
        instruction->rule = &unknown;
    }
}

static uint8_t address_register(unsigned number)
{
    return (uint8_t)(number ? number : NO_REGISTER);
}

static void take_operand(const struct operand *operand, struct operand_value value, uint32_t here,
                         struct fields *fields)
{
    uint8_t *const registers[] = {&fields->r1, &fields->r2, &fields->r3};
    if (operand->kind == OPERAND_REGISTER) {
        *registers[operand->number - 1] = (uint8_t)value.number;
    } else if (operand->kind == OPERAND_MASK) {
        fields->mask = (uint8_t)value.number;
    } else if (operand->kind == OPERAND_IMMEDIATE) {
        fields->has_immediate = true;
        fields->immediate = value.number;
    } else {
        bool relative = operand->kind == OPERAND_RELATIVE;
        fields->lengths[fields->address_count] = (uint16_t)(value.extra + 1);
        fields->addresses[fields->address_count++] = (struct address){
            .base = address_register(value.base),
            .index = address_register(operand->kind == OPERAND_INDEXED ? value.extra : 0),
            .displacement = relative ? here + 2 * (uint32_t)value.number : (uint32_t)value.number,
        };
    }
}

const struct opcode *rules_take_apart(const struct cpu *cpu, instruction_text text, uint32_t here,
                                      struct fields *fields)
{
    uint8_t bytes[sizeof text];
    store_be64(bytes, text);
    const struct opcode *opcode = opcode_of(bytes, cpu_model_bit(cpu));
    struct operand_list operands = opcode ? operands_of(opcode) : (struct operand_list){0};
    *fields = (struct fields){0};
    for (unsigned i = 0; i < operands.count; i++)
        take_operand(&operands.items[i], operand_get(&operands.items[i], bytes), here, fields);
    return opcode;
}

/* What several families use. */

struct place bytes_at_address(struct emitter *e, unsigned length, unsigned boundary, bool stores)
{
    return storage(e, (struct reference){.address = operand_address(e, 0),
                                         .length = (uint16_t)length,
                                         .boundary = (uint8_t)boundary,
                                         .stores = stores});
}

struct place lasting_field(struct emitter *e, unsigned which, unsigned length, bool stores)
{
    return storage(e, (struct reference){.address = e->fields->addresses[which],
                                         .length = (uint16_t)length,
                                         .boundary = 1,
                                         .stores = stores,
                                         .lasting = true});
}

/* A relative operand must lie on its boundary on any model. */
struct place rx_storage(struct emitter *e, bool stores)
{
    const struct opcode *opcode = e->instruction->opcode;
    bool relative = opcode->shape == SHAPE_RIL_RELATIVE;
    return bytes_at_address(e, opcode->size, relative ? opcode->size : integral(e, opcode->size),
                            stores);
}

struct place second_operand(struct emitter *e)
{
    unsigned size = e->instruction->opcode->size;
    if (e->fields->has_immediate)
        return constant(e->fields->immediate);
    if (!e->fields->address_count)
        return gpr(e, e->fields->r2);
    host_load_big(e->host, size, A, rx_storage(e, false));
    if (size < 4)
        host_widen_signed(e->host, 4, A, size, A);
    return A;
}

struct place second_in_register(struct emitter *e)
{
    struct place second = second_operand(e);
    if (second.kind == PLACE_REGISTER)
        return second;
    host_move(e->host, 4, A, second);
    return A;
}

void pair_into(struct emitter *e, struct place to, struct place spare)
{
    host_move(e->host, 4, to, gpr(e, e->fields->r1));
    host_shift(e->host, HOST_LEFT, 8, to, to, constant(32));
    host_compute(e->host, HOST_OR, 8, to, gpr_in_register(e, e->fields->r1 + 1U, spare));
}

void pair_set_from(struct emitter *e, struct place value)
{
    gpr_set(e, e->fields->r1 + 1U, value);
    host_shift(e->host, HOST_RIGHT, 8, value, value, constant(32));
    gpr_set(e, e->fields->r1, value);
}

void cc_by_sign(struct emitter *e, struct place word)
{
    if (cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        host_widen_signed(e->host, 8, CC, 4, word);
}

void cc_by_zero(struct emitter *e, unsigned size, struct place bits)
{
    if (!cc_wanted(e, CODE_0 | CODE_1))
        return;
    host_widen(e->host, CC, size, bits);
    if (size < 8) {
        host_negate(e->host, 8, CC);
    } else {
        host_compare(e->host, 8, CC, constant(0));
        host_move_if(e->host, IF_UNEQUAL, CC, cc_constant(1));
    }
}
