/* What `espion check` looks for. It blocks, changes nothing, and may run beside the service. */
#pragma once

#include "emu/architecture.h"

struct check_report {
    struct buffer findings; /* lines of the form "path:line: warning: text", or without "warning" */
    size_t users;
    size_t warnings;
    size_t errors; /* what would keep the service from starting, or a volume from opening */
};

void site_check(architecture_list architectures, const char *folder, struct check_report *report);
