/* What a machine is made of. Private to emu/. */
#pragma once

#include "emu/cpu/cpu.h"

struct machine {
    struct cpu cpu;
    struct machine_config config;
    struct machine *includer;
    machine_gate *gate;
    void *gate_context;
};

/* INPUT_SYSTEM and INPUT_SEGMENT. */
bool system_load(const struct saved_system *system, struct cpu *cpu);
bool system_map(const struct saved_system *system, struct cpu *cpu, bool mapped);
