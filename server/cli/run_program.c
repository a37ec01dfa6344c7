#include "server/cli/run_program.h"

#include <ctype.h>
#include <string.h>

#include "emu/base/words.h"

static bool take_limit(struct runner_limit *limit, const char *value, struct error *error)
{
    return (word_decimal(value, UINT64_C(1) << 62, &limit->most) && limit->most) ||
           error_set(error, "%s takes a number above zero, not %s", limit->name, value);
}

static bool take_dd(struct program_options *options, const char *value, struct error *error)
{
    size_t length = strcspn(value, "=");
    if (options->dd_count == PROGRAM_MOST_DDS)
        return error_set(error, "--dd can be given %d times at most", PROGRAM_MOST_DDS);
    struct program_dd *dd = &options->dds[options->dd_count++];
    for (size_t i = 0; i < length && i < JCL_NAME; i++)
        dd->name[i] = (char)toupper((unsigned char)value[i]);
    dd->path = value + length + (value[length] == '=');
    return (length <= JCL_NAME && jcl_is_name(dd->name) && !strpbrk(dd->name, ".(") && *dd->path) ||
           error_set(error,
                     "--dd takes NAME=FILE, with a name of up to %d letters and digits, not %s",
                     JCL_NAME, value);
}

bool run_take_program_option(struct program_options *options, int option, const char *value,
                             struct error *error)
{
    switch (option) {
    case OPTION_DATA:
        options->data = value;
        return true;
    case OPTION_INSTRUCTIONS:
        return take_limit(&options->instructions, value, error);
    case OPTION_LINES:
        return take_limit(&options->lines, value, error);
    case OPTION_NO_SPY:
        options->no_spy = true;
        return true;
    case OPTION_PLAIN:
        options->plain = true;
        return true;
    case OPTION_DD:
        return take_dd(options, value, error);
    case OPTION_DIALECT:
        return dialect_named(value, &options->dialect) ||
               error_set(error, "--dialect takes assist, z390 or zos, not %s", value);
    case OPTION_PARM:
        options->parm = value;
        return strlen(value) <= PROGRAM_MOST_PARM ||
               error_set(error, "--parm takes %d characters at most", PROGRAM_MOST_PARM);
    default:
        return asm_take_option(&options->build, (enum asm_option)option, value, error);
    }
}
