/* CP's own small debugging aids: SET ADSTOP and SET TRACE. Calls are for the crew's owner. */
#pragma once

#include "server/cp/vm.h"

enum trace_kind {
    TRACE_EXTERNAL = 1 << 0,
    TRACE_SVC = 1 << 1,
    TRACE_PROGRAM = 1 << 2,
    TRACE_IO = 1 << 3,
    TRACE_SIO = 1 << 4,
    TRACE_PRIVILEGED = 1 << 5,
    TRACE_BRANCH = 1 << 6,
    TRACE_INSTRUCTION = 1 << 7,
    TRACE_ALL = (1 << 8) - 1,
};

struct tracer_orders {
    bool stopping;
    uint64_t address;
    unsigned traced; /* trace_kinds */
    bool on_printer;
};

/* The trace_kind for the architecture's own keyword of a class of interruption, or zero. */
unsigned tracer_kind_of_class(const struct vm *vm, const char *keyword);

struct tracer_orders tracer_orders(const struct vm *vm);
void tracer_set(struct vm *vm, struct tracer_orders orders);
void tracer_clear(struct vm *vm);

/* Around each run of a machine whose `tracer` is set. */
void tracer_before(struct vm *vm, struct machine_limits *limits);
void tracer_after(struct vm *vm, enum machine_event event);
