#include "emu/architecture.h"

#include <strings.h>

const struct model *model_at(architecture_list list, size_t index)
{
    for (; *list; list++)
        for (const struct model *model = (*list)->models; model->name; model++)
            if (index-- == 0)
                return model;
    return NULL;
}

const struct model *model_named(architecture_list list, const char *name)
{
    const struct model *model;
    for (size_t i = 0; name && (model = model_at(list, i)); i++)
        if (strcasecmp(model->name, name) == 0)
            return model;
    return NULL;
}

const struct model *model_numbered(architecture_list list, uint64_t number)
{
    const struct model *model;
    for (size_t i = 0; (model = model_at(list, i)); i++)
        if (model->number == number)
            return model;
    return NULL;
}

const struct device_type *device_type_among(architecture_list list, const char *name)
{
    const struct device_type *type = NULL;
    for (; *list && !type; list++)
        type = device_type_named(*list, name);
    return type;
}

struct phrase model_names(architecture_list list, const char *between, const char *before_last)
{
    struct phrase names = phrase_of("%s", model_at(list, 0)->name);
    const struct model *model;
    for (size_t i = 1; (model = model_at(list, i)); i++)
        names = phrase_of("%s%s%s", names.text, model_at(list, i + 1) ? between : before_last,
                          model->name);
    return names;
}
