/*
 * `espion run` of a program for the DPS 6. It has the bare machine, and drives the console itself.
 * The launcher only keeps it within its limits, and tells how it ended.
 */
#pragma once

#include "server/runner/program.h"

extern const struct launcher dps6_launcher;
