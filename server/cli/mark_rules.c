#include "server/cli/mark_rules.h"

#include <stdio.h>
#include <sys/param.h>

#include "server/cli/toolchains.h"
#include "server/s360/launcher.h"

enum {
    USUAL_INSTRUCTIONS = 100000000,
};

struct marking_rules rules_default(void)
{
    return (struct marking_rules){
        .model = "370x", .instructions = USUAL_INSTRUCTIONS, .lines = PROGRAM_USUAL_LINES};
}

bool rules_make_marker(const struct marking_rules *rules, const struct codepage *codepage,
                       struct marker *marker, struct error *error)
{
    return marker_prepare(marker, &s360_launcher, all_toolchains, rules, codepage, error);
}

static bool take_limit(const char *flag, const char *value, uint64_t *limit, struct error *error)
{
    return (word_decimal(value, UINT64_C(1) << 62, limit) && *limit) ||
           error_set(error, "%s takes a number above zero, not %s", flag, value);
}

bool rules_take_option(struct marking_rules *rules, int option, const char *value,
                       struct error *error)
{
    if (option == RULES_INSTRUCTIONS)
        return take_limit("--max-instructions", value, &rules->instructions, error);
    if (option == RULES_LINES)
        return take_limit("--max-lines", value, &rules->lines, error);
    uint64_t seconds = 0;
    if (option == RULES_SECONDS && !take_limit("--max-seconds", value, &seconds, error))
        return false;
    if (option == RULES_SECONDS)
        rules->seconds = (uint32_t)MIN(seconds, MARKING_MOST_SECONDS);
    else if (option == RULES_PLAIN)
        rules->plain = true;
    else
        (void)snprintf(option == RULES_MODEL ? rules->model : rules->dialect, RULE_WORD_CAPACITY,
                       "%s", value);
    struct marker marker;
    return rules_make_marker(rules, NULL, &marker, error);
}
