/* SYMBOLS LOAD. The file is read, assembled and compared with storage in a chore. */
#pragma once

#include "server/spy/request.h"

/* Its operands follow the word LOAD. */
request_handler request_symbols_load;

/* Makes the table the OBJET's, and takes over the reference. Null stands for none. */
void symbols_install(struct coupling *coupling, struct symbols *symbols);
