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

static const struct help_line help[] = {
    {"X 480 4FF", "X 272,3.00 272,3.99 shows a range. X alone goes on where the last one ended."},
    {"PSW, CSW, CCW", "CSW and CCW [ccu] are put into words; the last follows chains."},
    {"An address is hexadecimal",
     "An address is file,page.displacement in decimal, as in 272,3.08, even if it is\n"
     "not loaded; or a physical block.displacement, as in 5.08; a name, :line, * for"},
    {"the next instruction, R13",
     "the next instruction, R5 or 8(5) from a pair, or [addr] from a doubleword."},
    {"Kinds: EXTERNAL SVC PROGRAM MACHECK",
     "Kinds: EXTERNAL SVC PROGRAM BLOCK IO PRIVOP ALL. Directives: NORMAL ignores"},
    {0},
};

static const struct spy_extension spy = {
    .requests = debraine_requests,
    .named_forms = named_forms,
    .help = help,
    .find_symbols = debraine_find_symbols,
};

const struct cp_extension debraine_extension = {
    .architecture = &debraine_architecture,
    .diagnose = debraine_serve_diagnose,
    .own_size = sizeof(struct desk),
    .release = desk_release,
    .spy = &spy,
};
