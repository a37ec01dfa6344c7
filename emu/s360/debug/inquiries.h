/* The members of the 360's table that emu/inquiry.h describes. */
#pragma once

#include "emu/inquiry.h"

void s360_report_device(const struct machine *machine, uint16_t address,
                        struct device_report *report);
bool s360_pending_at(const struct machine *machine, size_t index,
                     struct pending_interruption *pending);
void s360_explain_translation(const struct machine *machine, uint64_t virtual,
                              struct translation_path *path);
