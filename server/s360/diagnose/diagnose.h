/* DIAGNOSE: the services that CP offers a guest. docs/diagnose.md describes each code. */
#pragma once

#include "server/cp/vm.h"

/* On a worker. */
enum diagnose_result diagnose_run(struct vm *vm, struct slice *slice);
