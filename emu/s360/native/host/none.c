/* The back end of a host that has none. As there is never a host, nothing here has work to do. */
#include "config.h"

#include "emu/s360/native/host/host.h"

#ifndef NATIVE_X86_64
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters,readability-non-const-parameter) */

bool host_exists(void)
{
    return false;
}

struct host *host_create(void)
{
    return NULL;
}

void host_destroy(struct host *host)
{
}

size_t host_private_bytes(const struct host *host)
{
    return 0;
}

void host_begin(struct host *host)
{
}

const uint8_t *host_end(struct host *host, size_t *length)
{
    return NULL;
}

void host_move(struct host *host, unsigned size, struct place to, struct place from)
{
}

void host_widen(struct host *host, struct place to, unsigned from_size, struct place from)
{
}

void host_widen_signed(struct host *host, unsigned size, struct place to, unsigned from_size,
                       struct place from)
{
}

void host_load_big(struct host *host, unsigned size, struct place to, struct place memory)
{
}

void host_store_big(struct host *host, unsigned size, struct place memory, struct place from)
{
}

void host_address(struct host *host, unsigned size, struct place to, struct place memory)
{
}

void host_move_if(struct host *host, enum host_relation relation, struct place to,
                  struct place from)
{
}

void host_compute(struct host *host, enum host_operation operation, unsigned size, struct place to,
                  struct place from)
{
}

void host_negate(struct host *host, unsigned size, struct place to)
{
}

void host_shift(struct host *host, enum host_shift shift, unsigned size, struct place to,
                struct place from, struct place count)
{
}

void host_leading_zeros(struct host *host, struct place to, struct place from)
{
}

void host_multiply_wide(struct host *host, struct place factor)
{
}

void host_divide(struct host *host, struct place divisor)
{
}

void host_divide_wide(struct host *host, struct place divisor)
{
}

void host_compare(struct host *host, unsigned size, struct place first, struct place second)
{
}

void host_test(struct host *host, unsigned size, struct place first, struct place bits)
{
}

void host_copy(struct host *host, struct place to, struct place from, unsigned length)
{
}

void host_fill(struct host *host, struct place to, struct place eight_bytes, unsigned length)
{
}

void host_test_field(struct host *host, struct place field, unsigned length)
{
}

void host_copy_words(struct host *host, struct place to, struct place from, unsigned count)
{
}

host_label host_new_label(struct host *host)
{
    return 0;
}

void host_place_label(struct host *host, host_label label)
{
}

void host_jump_if(struct host *host, enum host_relation relation, host_label label)
{
}

void host_jump_to(struct host *host, struct place address)
{
}

void host_call(struct host *host, host_function *function)
{
}

void host_open_frame(struct host *host)
{
}

void host_close_frame(struct host *host)
{
}

void host_run(struct host *host)
{
}

void host_return(struct host *host)
{
}

/* NOLINTEND(misc-unused-parameters,readability-non-const-parameter) */
#endif
