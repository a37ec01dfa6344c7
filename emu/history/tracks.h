/* A disk as it was at the moment where a machine stands in its history. */
#pragma once

#include "emu/device.h"

struct history;

/* As volume_read_track, on the device's volume. The history may be null. */
bool history_read_track(const struct history *history, const struct device_config *device,
                        unsigned track, uint8_t *image, struct error *error);
