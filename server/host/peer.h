/* Who is at the other end of a loopback connection, as Linux knows it. Any thread. */
#pragma once

#include <stdbool.h>

/* True only if that end is on this host, and belongs to the account that runs this process. */
bool peer_is_own_user(int socket);
