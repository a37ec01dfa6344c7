/* The linkage stack and the access registers in a machine's state. */
#include "emu/base/state.h"
#include "t/emu/s360/cpu/guest.h"
#include "t/support/suite.h"

static bool restore(struct machine *machine, const struct buffer *saved)
{
    struct state state = state_loading(saved->data, saved->length);
    machine_state(machine, &state);
    return state_sound(&state);
}

START_TEST(a_restored_machine_has_its_stack_and_its_access_registers)
{
    struct machine *machine =
        guest_new(MODEL_370X, "LHI 2,1; SAR 2,2; BAKR 0,0; LHI 2,2; SAR 2,2; SAR 15,2; MSTA 2; "
                              "LHI 3,3; ESTA 4,3; EREG 2,2; EAR 6,2; EAR 7,15; SVC 0");
    struct machine *copy = guest_new(MODEL_370X, "BAKR 0,0; BAKR 0,0; SVC 0");
    struct buffer saved = {0};
    struct state state = state_saving(&saved);
    guest_run_to(machine, 7);
    guest_finish(copy);
    machine_state(machine, &state);
    ck_assert(restore(copy, &saved));
    ck_assert_uint_eq(guest_finish(copy), GUEST_SVC);
    ck_assert_uint_eq(guest_gpr(copy, 2), 1);
    ck_assert_uint_eq(guest_gpr(copy, 4), 2);
    ck_assert_uint_eq(guest_gpr(copy, 6), 1);
    ck_assert_uint_eq(guest_gpr(copy, 7), 2);
    buffer_free(&saved);
    machine_destroy(machine);
    machine_destroy(copy);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_restored_machine_has_its_stack_and_its_access_registers);
}
