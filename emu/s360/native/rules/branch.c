/* Branches. */
#include "emu/s360/native/rules/rules.h"

/* An RR branch with R2 = 0 goes nowhere. */
static bool goes_nowhere(const struct emitter *e)
{
    return !e->fields->address_count && e->fields->r2 == 0;
}

static struct target own_target(struct emitter *e)
{
    return target_of(e, e->fields->address_count
                            ? operand_address(e, 0)
                            : (struct address){e->fields->r2, NO_REGISTER, false, 0});
}

/* The usual switch. Its index register is taken to stay, and that is checked. */
static void branch_on_patched_mask(struct emitter *e)
{
    if (e->instruction->patched != 1 << 1 || e->fields->addresses[0].index != NO_REGISTER) {
        perform_and_jump(e);
        return;
    }
    patched_into(e, C, 1, 1);
    host_test(e->host, 4, C, constant(0xF));
    miss_if(e, IF_UNEQUAL);
    struct target target = own_target(e);
    cc_code_into(e, A);
    host_shift(e->host, HOST_RIGHT, 4, A, A, constant(STATUS_CONDITION_SHIFT));
    host_shift(e->host, HOST_LEFT, 4, C, C, A);
    host_test(e->host, 4, C, constant(CODE_0 << 4));
    branch_if(e, IF_UNEQUAL, target);
}

static void branch_on_condition(struct emitter *e, unsigned how)
{
    (void)how;
    if (e->instruction->patched & 1 << 1) {
        branch_on_patched_mask(e);
    } else if (e->fields->mask && !goes_nowhere(e)) {
        struct target target = own_target(e);
        branch_if(e, cc_test(e, e->fields->mask), target);
    }
}

/* With 32-bit addresses there is no room for the status. */
static void set_link(struct emitter *e, bool with_status)
{
    const struct node *instruction = e->instruction;
    uint32_t after = address_after(e->plan, instruction);
    struct place link = constant(after);
    if (with_status && e->plan->cpu->psw.address_mask != UINT32_MAX) {
        uint32_t length = (uint32_t)instruction->op.length << STATUS_LENGTH_SHIFT;
        cc_code_into(e, A);
        host_compute(e->host, HOST_OR, 1, A, IN_CPU(psw.program_mask));
        host_shift(e->host, HOST_LEFT, 4, A, A, constant(PSW_BASIC_STATUS_SHIFT));
        host_compute(e->host, HOST_OR, 4, A, constant(length << PSW_BASIC_STATUS_SHIFT | after));
        link = A;
    }
    gpr_set(e, e->fields->r1, link);
    gpr_given(e, e->fields->r1, (struct address){NO_REGISTER, NO_REGISTER, false, after});
}

static void branch_and_link(struct emitter *e, unsigned with_status)
{
    if (goes_nowhere(e)) {
        set_link(e, with_status);
        return;
    }
    struct target target = own_target(e);
    e->survey->links = true;
    set_link(e, with_status);
    branch_if(e, IF_ALWAYS, target);
}

static void count_down(struct emitter *e)
{
    struct place count = gpr_in_register(e, e->fields->r1, A);
    host_compute(e->host, HOST_SUBTRACT, 4, count, constant(1));
    gpr_set(e, e->fields->r1, count);
}

static void branch_on_count(struct emitter *e, unsigned how)
{
    (void)how;
    if (goes_nowhere(e)) {
        count_down(e);
        return;
    }
    struct target target = own_target(e);
    count_down(e);
    branch_if(e, IF_UNEQUAL, target);
}

static void branch_on_index(struct emitter *e, unsigned relation)
{
    const struct fields *fields = e->fields;
    struct target target = own_target(e);
    struct place limit = gpr(e, fields->r3 | 1U);
    if ((fields->r3 | 1U) == fields->r1) {
        host_move(e->host, 4, C, limit);
        limit = C;
    }
    struct place index = gpr_in_register(e, fields->r1, A);
    host_compute(e->host, HOST_ADD, 4, index, gpr(e, fields->r3));
    gpr_set(e, fields->r1, index);
    host_compare(e->host, 4, index, limit);
    branch_if(e, relation, target);
}

static void compare_and_branch(struct emitter *e, unsigned with_sign)
{
    static const enum host_relation by_mask[2][8] = {
        {IF_NEVER, IF_ABOVE, IF_BELOW, IF_UNEQUAL, IF_EQUAL, IF_NOT_BELOW, IF_NOT_ABOVE, IF_ALWAYS},
        {IF_NEVER, IF_GREATER, IF_LESS, IF_UNEQUAL, IF_EQUAL, IF_NOT_LESS, IF_NOT_GREATER,
         IF_ALWAYS},
    };
    const struct fields *fields = e->fields;
    struct target target = own_target(e);
    host_compare(e->host, 4, gpr_in_register(e, fields->r1, A),
                 fields->has_immediate ? constant(fields->immediate) : gpr(e, fields->r2));
    branch_if(e, by_mask[with_sign][fields->mask >> 1], target);
}

const struct rule branch_rules[] = {
    {"BC", branch_on_condition, 0, true},
    {"BCR BRC BRCL", branch_on_condition, 0, false},
    {"BAL BALR", branch_and_link, true, false},
    {"BAS BASR BRAS BRASL", branch_and_link, false, false},
    {"BCT BCTR BRCT", branch_on_count, 0, false},
    {"BXH BRXH", branch_on_index, IF_GREATER, false},
    {"BXLE BRXLE", branch_on_index, IF_NOT_GREATER, false},
    {"CRJ CRB CIJ CIB", compare_and_branch, true, false},
    {"CLRJ CLRB CLIJ CLIB", compare_and_branch, false, false},
    {0},
};
