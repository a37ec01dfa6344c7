/* The request GDB, which lets gdb drive a coupling until it detaches. */
#pragma once

#include "server/spy/request.h"

void request_gdb(struct request *request);

/* The rest is the loop's, with the crew at home. */

/*
 * For `espion run --gdb`: opens the port at which the coupling's next GDB will wait, and returns
 * its address; or null. If that gdb kills its target, CP shuts down.
 */
const char *gdb_listen(struct coupling *coupling, const char *address, struct error *error);

void gdb_settle(struct coupling *coupling);
void gdb_destroy(struct coupling *coupling);
