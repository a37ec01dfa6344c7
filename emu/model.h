/* The kinds of processor, and their names. Saved machines hold these numbers: add at the end. */
#pragma once

#include <stdbool.h>

enum machine_model {
    MODEL_360,
    MODEL_67,
    MODEL_370,
    MODEL_COUNT,
};

#define MODEL_NAMES "360, 67 or 370"

/* From the name that OPTION MODEL and --model take. */
bool model_named(const char *name, enum machine_model *model);

/* As on the machine's own front: "SYSTEM/360". */
const char *model_title(enum machine_model model);
