/* The channel's devices behind emu/device.h. These are members of the architecture's table. */
#pragma once

#include "emu/device.h"

bool s360_attach(struct machine *machine, const struct device_config *config, struct error *error);
bool s360_detach(struct machine *machine, uint16_t address);
bool s360_reconfigure(struct machine *machine, const struct device_config *config);
const struct device_config *s360_device(const struct machine *machine, uint16_t address);
const struct device_config *s360_device_at(const struct machine *machine, size_t index);
enum console_read s360_console_read(const struct machine *machine, uint16_t address);
enum hopper s360_hopper(const struct machine *machine, uint16_t address);
struct load_failure s360_load_failure(const struct machine *machine);
