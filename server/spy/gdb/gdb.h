/* The request GDB, which lets gdb drive a coupling until it detaches. */
#pragma once

#include "server/host/address.h"
#include "server/spy/request.h"

void request_gdb(struct request *request);

/* True while the replies to a `monitor` have piled up, and the request must wait for the loop. */
bool gdb_backed_up(const struct coupling *coupling);

/* The rest is the loop's, with the crew at home. */

/*
 * For `espion run --gdb`: opens the port at which the coupling's next GDB will wait. If that gdb
 * kills its target, CP shuts down.
 */
bool gdb_listen(struct coupling *coupling, const struct address *address, struct error *error);

/* True while a gdb is attached or awaited. The coupling may be null. */
bool gdb_drives(const struct coupling *coupling);

void gdb_serve(struct coupling *coupling);
void gdb_destroy(struct coupling *coupling);
