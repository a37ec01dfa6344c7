#include "server/debraine/extension.h"

#include "server/debraine/private.h"
#include "server/s360/spy/tables.h"
#include "server/spy/extension.h"
#include "server/spy/request.h"

static const struct named_form named_forms[] = {
    {"CSW", s360_show_csw},
    {"CCW", s360_show_ccws},
    {0},
};

static const struct spy_extension spy = {
    .requests = debraine_requests,
    .named_forms = named_forms,
    .find_symbols = debraine_find_symbols,
};

const struct cp_extension debraine_extension = {
    .architecture = &debraine_architecture,
    .diagnose = debraine_serve_diagnose,
    .own_size = sizeof(struct desk),
    .release = desk_release,
    .spy = &spy,
};
