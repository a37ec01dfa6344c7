/* The instructions that a supervisor uses all the time: those that switch the PSW or its masks. */
#include "emu/s360/native/rules/rules.h"

/* The host is little-endian. */
#define PSW_BYTE(shift) beyond(IN_CPU(psw.bits), (shift) / 8)

static void miss_unless_privileged(struct emitter *e)
{
    e->survey->unruly = true;
    host_test(e->host, 1, PSW_BYTE(PSW_AMWP_SHIFT), constant(PSW_PROBLEM >> PSW_AMWP_SHIFT));
    miss_if(e, IF_UNEQUAL);
}

/* The routine returns whether it has loaded a new PSW. */
static void switch_by(struct emitter *e, host_function *routine)
{
    e->survey->unruly = e->survey->stops = true;
    call_routine(e, routine);
    host_test(e->host, 1, A, A);
    miss_if(e, IF_EQUAL);
    e->owed++;
    settle(e);
    host_move(e->host, 8, reg(REG_TLB), IN_CPU(tlb.entries));
    host_move(e->host, 8, CC, IN_CPU(psw.cc));
    host_move(e->host, 4, B, IN_CPU(psw.address));
    jump_to_b(e);
}

static void load_psw(struct emitter *e, unsigned how)
{
    (void)how;
    struct place bytes = bytes_at_address(e, 8, 8, false);
    miss_unless_privileged(e);
    host_load_big(e->host, 8, reg(REG_WINDOW), bytes);
    switch_by(e, (host_function *)psw_load_ordinary);
}

static void supervisor_call(struct emitter *e, unsigned how)
{
    (void)how;
    cc_code_into(e, reg(REG_WINDOW));
    host_move(e->host, 4, B, constant(address_after(e->plan, e->instruction)));
    host_move(e->host, 4, C, constant(e->fields->immediate));
    switch_by(e, (host_function *)interrupt_by_svc);
}

/* The new mask is in B. It must select no other mode, and let in nothing that is pending. */
static void check_system_mask(struct emitter *e)
{
    bool extended = e->plan->cpu->psw.extended;
    miss_unless_privileged(e);
    host_compare(e->host, 1, IN_CPU(psw.extended), constant(extended));
    miss_if(e, IF_UNEQUAL);
    host_test(e->host, 1, beyond(IN_CPU(interruptions.admitted_by), extended), B);
    miss_if(e, IF_UNEQUAL);
    if (!extended)
        return;
    host_move(e->host, 4, A, B);
    host_compute(e->host, HOST_XOR, 1, A, PSW_BYTE(PSW_SYSTEM_MASK_SHIFT));
    host_test(e->host, 1, A, constant(~(SYSTEM_IO | SYSTEM_EXTERNAL)));
    miss_if(e, IF_UNEQUAL);
}

static void set_system_mask(struct emitter *e, unsigned how)
{
    (void)how;
    host_widen(e->host, B, 1, bytes_at_address(e, 1, 1, false));
    if (e->plan->cpu->model == MODEL_370) {
        host_test(e->host, 4, IN_CPU(cr[CR_SYSTEM]), constant(CR0_SUPPRESS_SSM));
        miss_if(e, IF_UNEQUAL);
    }
    check_system_mask(e);
    host_move(e->host, 1, PSW_BYTE(PSW_SYSTEM_MASK_SHIFT), B);
}

static void store_then_alter_mask(struct emitter *e, unsigned operation)
{
    struct place byte = storage(e, (struct reference){.address = operand_address(e, 0),
                                                      .length = 1,
                                                      .boundary = 1,
                                                      .stores = true,
                                                      .lasting = true});
    host_widen(e->host, C, 1, PSW_BYTE(PSW_SYSTEM_MASK_SHIFT));
    host_move(e->host, 4, B, C);
    host_compute(e->host, operation, 4, B, constant(e->fields->immediate));
    check_system_mask(e);
    host_move(e->host, 1, byte, C);
    host_move(e->host, 1, PSW_BYTE(PSW_SYSTEM_MASK_SHIFT), B);
}

const struct rule control_rules[] = {
    {"LPSW", load_psw, 0, false},
    {"SVC", supervisor_call, 0, false},
    {"SSM", set_system_mask, 0, false},
    {"STNSM", store_then_alter_mask, HOST_AND, false},
    {"STOSM", store_then_alter_mask, HOST_OR, false},
    {0},
};
