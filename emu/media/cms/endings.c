#include "emu/media/cms/endings.h"

#include <strings.h>

#include "emu/base/memory.h"

/* A type is given the first of its endings. */
static const struct {
    const char *ending;
    const char *type;
} usual_endings[] = {
    {"asm", "ASSEMBLE"}, {"", "ASSEMBLE"},    {"hlasm", "ASSEMBLE"}, {"mlc", "ASSEMBLE"},
    {"alc", "ASSEMBLE"}, {"bal", "ASSEMBLE"}, {"s", "ASSEMBLE"},     {"jcl", "ASSEMBLE"},
    {"mac", "MACRO"},    {"copy", "COPY"},    {"cpy", "COPY"},       {"obj", "TEXT"},
    {"data", "DATA"},    {"dat", "DATA"},     {"lst", "LISTING"},
};

const char *cms_type_for_ending(const char *ending)
{
    for (size_t i = 0; i < COUNT_OF(usual_endings); i++)
        if (strcasecmp(ending, usual_endings[i].ending) == 0)
            return usual_endings[i].type;
    return ending;
}

const char *cms_ending_for_type(const char *type)
{
    for (size_t i = 0; i < COUNT_OF(usual_endings); i++)
        if (strcasecmp(type, usual_endings[i].type) == 0)
            return usual_endings[i].ending;
    return type;
}
