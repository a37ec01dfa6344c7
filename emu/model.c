#include "emu/model.h"

#include <string.h>

static const struct {
    const char *name;
    const char *title;
} models[MODEL_COUNT] = {
    [MODEL_360] = {"360", "SYSTEM/360"},
    [MODEL_67] = {"67", "360/67"},
    [MODEL_370] = {"370", "SYSTEM/370"},
};

bool model_named(const char *name, enum machine_model *model)
{
    for (enum machine_model known = 0; known < MODEL_COUNT; known++) {
        if (strcmp(name, models[known].name) == 0) {
            *model = known;
            return true;
        }
    }
    return false;
}

const char *model_title(enum machine_model model)
{
    return models[model].title;
}
