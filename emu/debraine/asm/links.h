/* Whether files can be edited together, told with the lines of their sources. For any thread. */
#pragma once

#include "emu/debraine/asm/file.h"

/*
 * Appends a message for each name or number that two files share, and for each external symbol
 * that none of them would fill in. Returns how many there are.
 */
unsigned debraine_check_links(const struct debraine_files *files, const struct codepage *codepage,
                              struct buffer *messages);
