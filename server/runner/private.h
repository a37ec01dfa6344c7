/* The inside of a runner: private to server/runner. */
#pragma once

#include "server/runner/laps.h"
#include "server/runner/runner.h"

struct runner {
    struct runner_options options;
    uint64_t lines;
    uint64_t line_limit;
    unsigned notes;
    uint64_t charged;           /* instructions that the services have counted as */
    uint64_t instruction_limit; /* this and the next are counts that include those */
    uint64_t next_look;
    uint64_t pause; /* between two looks for a handler that fails without end */
    struct laps laps;
};

static inline struct runner *runner_of(const struct vm *vm)
{
    return vm->overseer.context;
}

static inline const struct runner_front *front_of(const struct vm *vm)
{
    return runner_of(vm)->options.front;
}

/* host.c */
struct escape_host runner_host(struct vm *vm);

/* ending.c. The heading, which may be empty, goes before the report. */
enum diagnose_result ending_fault(struct vm *vm, struct slice *slice, const char *heading,
                                  const struct fault *fault);
enum diagnose_result ending_return(struct vm *vm, struct slice *slice, uint32_t return_code);

/* The program new PSW has led straight to a second exception, at that address. */
enum diagnose_result ending_loop(struct vm *vm, struct slice *slice, uint16_t exception,
                                 uint32_t address);

/* The machine has just entered a handler that will cause the same interruption for ever. */
enum diagnose_result ending_endless(struct vm *vm, struct slice *slice,
                                    enum interruption_class class);

/* limits.c */
void limits_start(struct vm *vm);
bool limits_count_note(struct vm *vm); /* false if there have been too many */
bool limits_count_line(struct vm *vm); /* false if it is one too many */
enum diagnose_result limits_after_service(struct vm *vm, struct slice *slice, uint32_t instruction,
                                          uint64_t cost);
bool limits_may_type(struct vm *vm); /* this and the next are for the overseer */
void limits_overrun(struct vm *vm, struct slice *slice);

/* handover.c: ends the GO under way. */
enum diagnose_result handover_halt(struct vm *vm, struct slice *slice, struct runner_ending ending,
                                   const char *cause);
