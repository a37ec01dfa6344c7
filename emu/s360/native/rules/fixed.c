/* Loads, stores and binary arithmetic. */
#include "emu/s360/native/rules/rules.h"

enum {
    FEWEST_IN_VECTORS = 6, /* registers, of a load or store multiple */
};

/* Loads and stores. */

static void load(struct emitter *e, unsigned how)
{
    (void)how;
    const struct fields *fields = e->fields;
    if (fields->address_count && e->instruction->opcode->size == 4) {
        struct place word = rx_storage(e, false);
        struct place result = gpr_workplace(e, fields->r1, A);
        host_load_big(e->host, 4, result, word);
        gpr_set(e, fields->r1, result);
        return;
    }
    if (fields->has_immediate)
        gpr_given(e, fields->r1,
                  (struct address){NO_REGISTER, NO_REGISTER, false, (uint32_t)fields->immediate});
    else if (!fields->address_count)
        gpr_given(e, fields->r1, (struct address){fields->r2, NO_REGISTER, false, 0});
    gpr_set(e, fields->r1, second_operand(e));
}

static void load_without_sign(struct emitter *e, unsigned size)
{
    host_widen(e->host, A, size, second_operand(e));
    gpr_set(e, e->fields->r1, A);
}

static void load_with_sign(struct emitter *e, unsigned size)
{
    host_widen_signed(e->host, 4, A, size, second_operand(e));
    gpr_set(e, e->fields->r1, A);
}

static void load_and_test(struct emitter *e, unsigned how)
{
    (void)how;
    struct place value = second_in_register(e);
    if (e->fields->address_count || e->fields->r1 != e->fields->r2)
        gpr_set(e, e->fields->r1, value);
    cc_by_sign(e, value);
}

/* Its base is not worth a check on the way in, so the survey has it as an ordinary read. */
static void load_address(struct emitter *e, unsigned how)
{
    (void)how;
    struct address address = operand_address(e, 0);
    struct place sum = address_sum(e, address, A);
    struct place result = gpr_workplace(e, e->fields->r1, A);
    uint32_t mask = e->plan->cpu->psw.address_mask;
    e->survey->reads |= e->survey->address_reads;
    e->survey->address_reads = 0;
    if (sum.kind == PLACE_CONSTANT) {
        result = constant(sum.value & mask);
    } else {
        host_address(e->host, 4, result, sum);
        host_compute(e->host, HOST_AND, 4, result, constant(mask));
    }
    gpr_set(e, e->fields->r1, result);
    gpr_given(e, e->fields->r1, address);
}

static void store(struct emitter *e, unsigned how)
{
    (void)how;
    struct place bytes = rx_storage(e, true);
    host_store_big(e->host, e->instruction->opcode->size, bytes,
                   gpr_in_register(e, e->fields->r1, B));
}

/* Registers that lie in a row in the processor. */
static void move_words(struct emitter *e, struct place words, unsigned first, unsigned count,
                       bool stores)
{
    if (count >= FEWEST_IN_VECTORS) {
        struct place registers = gpr_in_cpu(first);
        host_copy_words(e->host, stores ? words : registers, stores ? registers : words, count);
        if (!stores)
            gpr_changed_in_cpu(e, (register_set)(((1U << count) - 1) << first));
        return;
    }
    for (unsigned n = first; n < first + count; n++, words = beyond(words, 4)) {
        if (stores) {
            host_store_big(e->host, 4, words, gpr_in_register(e, n, B));
        } else {
            host_load_big(e->host, 4, gpr_workplace(e, n, B), words);
            gpr_set(e, n, gpr_workplace(e, n, B));
        }
    }
}

static void move_multiple(struct emitter *e, unsigned stores)
{
    unsigned first = e->fields->r1;
    unsigned count = (e->fields->r3 - first) % GPR_COUNT + 1;
    unsigned before_wrap = count < GPR_COUNT - first ? count : GPR_COUNT - first;
    struct place words = bytes_at_address(e, 4 * count, integral(e, 4), stores);
    move_words(e, words, first, before_wrap, stores);
    move_words(e, beyond(words, 4 * (int64_t)before_wrap), 0, count - before_wrap, stores);
}

/* Addition and subtraction. */

/* Where to work on a copy of a register. While an overflow may interrupt, R1 must stay whole. */
static struct place copy_for_result(struct emitter *e, unsigned number, bool in_place)
{
    struct place from = gpr(e, number);
    struct place result = in_place && number == e->fields->r1 ? gpr_workplace(e, number, B) : B;
    if (from.kind != PLACE_REGISTER || from.base != result.base)
        host_move(e->host, 4, result, from);
    return result;
}

/* The flags tell whether it has overflowed. */
static void note_overflow(struct emitter *e, struct place result)
{
    if (e->plan->overflow_is_masked)
        e->survey->assumes_mask = true;
    else
        miss_if(e, IF_OVERFLOW);
    if (!cc_wanted(e, ANY_CODE))
        return;
    host_widen_signed(e->host, 8, CC, 4, result);
    if (e->plan->overflow_is_masked)
        host_move_if(e->host, IF_OVERFLOW, CC, cc_constant(3));
}

/* The later instructions may take their first operand from a third register. */
static struct place combine(struct emitter *e, enum host_operation operation, bool in_place)
{
    enum opcode_shape shape = e->instruction->opcode->shape;
    const struct fields *fields = e->fields;
    struct place second = shape == SHAPE_RRF ? gpr(e, fields->r3) : second_operand(e);
    unsigned first = shape == SHAPE_RRF ? fields->r2 : shape == SHAPE_RIE ? fields->r3 : fields->r1;
    struct place result = copy_for_result(e, first, in_place);
    host_compute(e->host, operation, 4, result, second);
    return result;
}

static bool takes_from_itself(const struct emitter *e, enum host_operation operation)
{
    return (operation == HOST_SUBTRACT || operation == HOST_XOR) &&
           e->instruction->opcode->shape == SHAPE_RR && e->fields->r1 == e->fields->r2;
}

static void clear(struct emitter *e, unsigned code)
{
    gpr_set(e, e->fields->r1, constant(0));
    gpr_given(e, e->fields->r1, (struct address){NO_REGISTER, NO_REGISTER, false, 0});
    if (cc_wanted(e, CODE_0 >> code))
        host_move(e->host, 8, CC, constant(condition_from_code(code)));
}

static void add(struct emitter *e, unsigned operation)
{
    if (takes_from_itself(e, operation)) {
        clear(e, 0);
        return;
    }
    struct place result = combine(e, operation, e->plan->overflow_is_masked);
    note_overflow(e, result);
    gpr_set(e, e->fields->r1, result);
}

static void add_to_storage(struct emitter *e, unsigned how)
{
    (void)how;
    struct place word = bytes_at_address(e, 4, 1, true);
    host_load_big(e->host, 4, B, word);
    host_compute(e->host, HOST_ADD, 4, B, constant(e->fields->immediate));
    note_overflow(e, B);
    host_store_big(e->host, 4, word, B);
}

/* A and CC get the codes for a result that is zero and one that is not, by the carry. */
static void add_logical(struct emitter *e, unsigned operation)
{
    if (takes_from_itself(e, operation)) {
        clear(e, 2);
        return;
    }
    struct place result = combine(e, operation, true);
    gpr_set(e, e->fields->r1, result);
    if (!cc_wanted(e, ANY_CODE))
        return;
    enum host_relation carry = operation == HOST_ADD ? IF_CARRY : IF_NOT_BELOW;
    host_move(e->host, 8, CC, cc_constant(1));
    host_move_if(e->host, carry, CC, cc_constant(3));
    host_move(e->host, 4, A, constant(CC_0));
    host_move_if(e->host, carry, A, cc_constant(2));
    host_move_if(e->host, IF_EQUAL, CC, A);
}

static void connect(struct emitter *e, unsigned operation)
{
    if (takes_from_itself(e, operation)) {
        clear(e, 0);
        return;
    }
    struct place result = combine(e, operation, true);
    gpr_set(e, e->fields->r1, result);
    cc_by_zero(e, 4, result);
}

static void load_complement(struct emitter *e, unsigned how)
{
    (void)how;
    host_move(e->host, 4, B, gpr(e, e->fields->r2));
    host_negate(e->host, 4, B);
    note_overflow(e, B);
    gpr_set(e, e->fields->r1, B);
}

/* The greatest negative number, which has no positive one, is left to the interpreter. */
static void load_with_sign_forced(struct emitter *e, unsigned wrong_sign)
{
    host_move(e->host, 4, A, gpr(e, e->fields->r2));
    host_move(e->host, 4, B, A);
    host_negate(e->host, 4, B);
    miss_if(e, IF_OVERFLOW);
    host_move_if(e->host, wrong_sign, B, A);
    gpr_set(e, e->fields->r1, B);
    cc_by_sign(e, B);
    e->codes = ANY_CODE;
}

/* Comparisons. The difference is the condition code. */

static void compare(struct emitter *e, unsigned how)
{
    (void)how;
    struct place second = second_operand(e);
    struct place first = gpr(e, e->fields->r1);
    if (!cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        return;
    if (second.kind != PLACE_CONSTANT) {
        host_widen_signed(e->host, 8, A, 4, second);
        second = A;
    }
    host_widen_signed(e->host, 8, CC, 4, first);
    host_compute(e->host, HOST_SUBTRACT, 8, CC, second);
}

static void compare_logical(struct emitter *e, unsigned how)
{
    (void)how;
    struct place second = second_in_register(e);
    struct place first = gpr(e, e->fields->r1);
    if (!cc_wanted(e, CODE_0 | CODE_1 | CODE_2))
        return;
    host_move(e->host, 4, CC, first);
    host_compute(e->host, HOST_SUBTRACT, 8, CC, second);
}

/* Multiplication and division. */

static void multiply_single(struct emitter *e, unsigned how)
{
    (void)how;
    gpr_set(e, e->fields->r1, combine(e, HOST_MULTIPLY, true));
}

static void multiply(struct emitter *e, unsigned how)
{
    (void)how;
    host_widen_signed(e->host, 8, A, 4, second_operand(e));
    host_widen_signed(e->host, 8, B, 4, gpr(e, e->fields->r1 + 1U));
    host_compute(e->host, HOST_MULTIPLY, 8, A, B);
    pair_set_from(e, A);
}

/* The host's own division would trap on a divisor of 0, and might on one of -1. */
static void divide(struct emitter *e, unsigned how)
{
    (void)how;
    host_widen_signed(e->host, 8, C, 4, second_operand(e));
    host_address(e->host, 8, A, at(REG_C, 1));
    host_compare(e->host, 8, A, constant(1));
    miss_if(e, IF_NOT_ABOVE);
    pair_into(e, A, B);
    host_divide(e->host, C);
    host_widen_signed(e->host, 8, C, 4, A);
    host_compare(e->host, 8, C, A);
    miss_if(e, IF_UNEQUAL);
    gpr_set(e, e->fields->r1, B);
    gpr_set(e, e->fields->r1 + 1U, A);
}

const struct rule fixed_rules[] = {
    {"LR L LY LRL LH LHY LHRL LB LHI IILF LLILF LLILL", load, 0, false},
    {"LLC LLCR", load_without_sign, 1, false},
    {"LLH LLHR LLHRL", load_without_sign, 2, false},
    {"LBR", load_with_sign, 1, false},
    {"LHR", load_with_sign, 2, false},
    {"LTR LT", load_and_test, 0, false},
    {"LCR", load_complement, 0, false},
    {"LPR", load_with_sign_forced, IF_LESS, false},
    {"LNR", load_with_sign_forced, IF_GREATER, false},
    {"LA LAY LARL", load_address, 0, false},
    {"ST STY STRL STH STHY STHRL STC STCY", store, 0, false},
    {"LM LMY", move_multiple, false, false},
    {"STM STMY", move_multiple, true, false},
    {"AR A AY AH AHY AHI AFI ARK AHIK", add, HOST_ADD, false},
    {"SR S SY SH SHY SRK", add, HOST_SUBTRACT, false},
    {"ASI", add_to_storage, 0, false},
    {"ALR AL ALY ALFI ALRK", add_logical, HOST_ADD, false},
    {"SLR SL SLY SLFI SLRK", add_logical, HOST_SUBTRACT, false},
    {"NR N NY NILF NRK", connect, HOST_AND, false},
    {"OR O OY OILF ORK", connect, HOST_OR, false},
    {"XR X XY XILF XRK", connect, HOST_XOR, false},
    {"CR C CY CRL CH CHY CHRL CHI CFI", compare, 0, false},
    {"CLR CL CLY CLRL CLFI", compare_logical, 0, false},
    {"MH MHY MHI MS MSY MSR MSFI", multiply_single, 0, false},
    {"MR M MFY", multiply, 0, false},
    {"DR D", divide, 0, false},
    {0},
};
