#include "server/cli/tables.h"

#include "emu/s360/s360.h"
#include "server/s360/extension.h"
#include "server/spy/spy.h"

const struct architecture *const all_architectures[] = {&s360_architecture, NULL};

static const struct cp_extension *const extensions[] = {&s360_extension, NULL};

const struct cp_tables all_tables = {
    .extensions = extensions,
    .debugger = &spy_debugger,
    .espion_model = "370",
};
