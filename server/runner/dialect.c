#include "server/runner/dialect.h"

#include <strings.h>

bool dialect_named(const char *name, enum dialect *dialect)
{
    static const char *const names[] = {
        [DIALECT_ASSIST] = "assist", [DIALECT_Z390] = "z390", [DIALECT_ZOS] = "zos"};
    for (enum dialect each = DIALECT_ASSIST; each <= DIALECT_ZOS; each++) {
        if (!strcasecmp(name, names[each])) {
            *dialect = each;
            return true;
        }
    }
    return false;
}
