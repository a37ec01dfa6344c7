/* DIAGNOSE: the services that CP offers a guest. docs/diagnose.md describes each code. */
#pragma once

#include "server/cp/vm.h"

/* On a worker, for every DIAGNOSE but those that an ESPION directs at SPY. */
enum diagnose_result diagnose_run(struct vm *vm, struct machine_diagnose diagnose,
                                  struct slice *slice);
