#include "t/support/states.h"

#include <string.h>

#include "t/support/suite.h"

void restore_state(struct machine *machine, const struct buffer *saved)
{
    struct state state = state_loading(saved->data, saved->length);
    machine_state(machine, &state);
    ck_assert(state_sound(&state));
}

void assert_same_state(struct machine *one, struct machine *other)
{
    struct buffer first = saved_state(one);
    struct buffer second = saved_state(other);
    ck_assert_uint_eq(first.length, second.length);
    ck_assert(memcmp(first.data, second.data, first.length) == 0);
    buffer_free(&first);
    buffer_free(&second);
}
