/* What follows IND$FILE, as a 3270 client types it for VM or for TSO. */
#pragma once

#include "emu/media/cms/cms.h"

struct indfile_command {
    bool is_upload; /* PUT */
    struct cms_name id;
    char mode;          /* '*' if none was given */
    bool translates;    /* ASCII */
    bool has_line_ends; /* CRLF */
    bool appends;
    char format;    /* 'F', 'V', or 0 if none was given */
    unsigned width; /* LRECL, or 0 */
    bool allocates; /* it gives BLKSIZE or SPACE, which a minidisk has no use for */
    bool brackets_of_037;
};

/* A refusal starts with IND$FILE's number for it, as "TRANS17". */
bool indfile_command_read(const char *text, struct indfile_command *command, struct error *error);
