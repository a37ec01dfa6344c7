/* What the requests ask of the ESPION's own program. */
#pragma once

#include "server/spy/coupling.h"

/* Starts an activity: the subsystem carries out the line, or else it is refused as unknown. */
void operations_hand_over(struct coupling *coupling, const char *line);
