/* What a machine is made of. Private to emu/. */
#pragma once

#include "emu/s360/cpu/cpu.h"

struct machine {
    struct cpu cpu;
    struct machine_config config;
    struct machine *includer;
    struct machine_recorder recorder; /* `run` is null if there is none */
};

/* INPUT_SYSTEM and INPUT_SEGMENT. */
bool system_load(const struct saved_system *system, struct cpu *cpu);
bool system_map(const struct saved_system *system, struct cpu *cpu, bool mapped);
