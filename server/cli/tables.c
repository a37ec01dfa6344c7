#include "server/cli/tables.h"
#include "server/cli/toolchains.h"

#include "emu/debraine/debraine.h"
#include "emu/dps6/dps6.h"
#include "emu/s360/s360.h"
#include "server/debraine/extension.h"
#include "server/dps6/extension.h"
#include "server/dps6/launcher.h"
#include "server/s360/extension.h"
#include "server/s360/launcher.h"
#include "server/spy/spy.h"

const struct architecture *const all_architectures[] = {&s360_architecture, &debraine_architecture,
                                                        &dps6_architecture, NULL};

static const struct cp_extension *const extensions[] = {&s360_extension, &debraine_extension,
                                                        &dps6_extension, NULL};

static const struct launcher *const launchers[] = {&s360_launcher, &debraine_launcher,
                                                   &dps6_launcher, NULL};

const struct cp_tables all_tables = {
    .extensions = extensions,
    .debugger = &spy_debugger,
    .toolchains = all_toolchains,
    .espion_model = "370",
};

const struct launcher *launcher_for(const struct architecture *architecture)
{
    for (const struct launcher *const *launcher = launchers; *launcher; launcher++) {
        if ((*launcher)->architecture == architecture)
            return *launcher;
    }
    return &system_launcher;
}
