/* espion asm: sources to an object deck, or to a deck that loads itself. */
#include "server/cli/asm.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/words.h"
#include "server/cli/commands.h"
#include "server/cli/tables.h"
#include "server/cli/toolchains.h"
#include "server/cli/usage.h"

static const char usage[] =
    "Usage: espion asm SOURCE... [-o FILE] [--listing FILE] [--ipl | --image]\n"
    "\n"
    "Assembles the language of IBM's Assemblers F and XF into an object deck. A SOURCE may\n"
    "also be an object deck, which is taken as it is.\n"
    "\n"
    "  --model NAME       the processor, as for espion run; by default any from 360 to 370x\n"
    "  -o, --output FILE  where the result goes; by default SOURCE.obj, .ipl or .bin\n"
    "  --listing FILE     also write a listing with cross-reference; - is standard output\n"
    "  --ipl              link, and write a deck for IPL from a card reader; for a DPS 6,\n"
    "                     a diskette, SOURCE.img\n"
    "  --image            link, and write the bytes of storage\n"
    "  --macros FOLDER    look for macros and COPY members there too; may be repeated\n"
    "  --sysparm TEXT     the value of &SYSPARM\n"
    "  --code-page N      for character constants: 037 (the default), 297, 500 or 1047\n";

struct request {
    struct build_options options;
    struct codepage codepage;
    const struct model *model;
    enum product product;
    const char *output;
};

bool asm_take_model(const struct model **model, const char *name, struct error *error)
{
    *model = model_named(all_architectures, name);
    return *model || error_set(error, "--model %s is unknown: use %s", name,
                               model_names(all_architectures, ", ", " or ").text);
}

bool asm_take_option(struct build_options *options, enum asm_option option, const char *value,
                     struct error *error)
{
    struct stat status;
    if (option == ASM_OPTION_LISTING)
        options->listing = value;
    else if (option == ASM_OPTION_SYSPARM)
        options->sysparm = value;
    else if (stat(value, &status) != 0 || !S_ISDIR(status.st_mode))
        return error_set(error, "--macros takes a folder, and %s is none", value);
    else if (options->folder_count == BUILD_MOST_FOLDERS)
        return error_set(error, "--macros may be given %d times at most", BUILD_MOST_FOLDERS);
    else
        options->folders[options->folder_count++] = value;
    return true;
}

static bool take_option(struct request *request, int option, struct error *error)
{
    uint64_t number = 0;
    switch (option) {
    case 'o':
        request->output = optarg;
        return true;
    case 'i':
    case 'm':
        request->product = option == 'i' ? PRODUCT_IPL : PRODUCT_IMAGE;
        return true;
    case 'M':
        return asm_take_model(&request->model, optarg, error);
    case 'c':
        if (!word_decimal(optarg, UINT16_MAX, &number))
            return error_set(error, "--code-page takes a number, not %s", optarg);
        return codepage_load(&request->codepage, (unsigned)number, error);
    default:
        return asm_take_option(&request->options, (enum asm_option)option, optarg, error);
    }
}

static const struct product_type *product_of(const struct request *request)
{
    return &request->options.toolchain->products[request->product];
}

static bool choose_toolchain(struct request *request, struct error *error)
{
    const struct model *named = request->model;
    request->model = named ? named : model_at(all_architectures, 0);
    if (!build_choose_model(&request->options, all_toolchains, request->model, error))
        return false;
    request->options.vintage = toolchain_vintage(request->options.toolchain, named);
    return product_of(request)->make ||
           error_set(error, "model %s has no use for %s; leave it out", request->model->name,
                     request->product == PRODUCT_IPL ? "--ipl" : "--image");
}

static void name_output(const struct request *request, const char *source, struct buffer *path)
{
    const char *slash = strrchr(source, '/');
    const char *dot = strrchr(slash ? slash + 1 : source, '.');
    if (request->output)
        buffer_add_text(path, request->output);
    else
        buffer_printf(path, "%.*s%s", (int)(dot ? (size_t)(dot - source) : strlen(source)), source,
                      product_of(request)->ending);
}

static int carry_out(const struct request *request, char *const *paths, size_t count)
{
    struct build build;
    struct buffer product = {0};
    struct buffer path = {0};
    struct error error;
    name_output(request, paths[0], &path);
    bool done = build_decks(&request->options, paths, count, &build, &error) &&
                product_of(request)->make(build.decks, build.count, &product, &error) &&
                build_write(buffer_text(&path), &product, paths, count, &error);
    build_free(&build);
    buffer_free(&product);
    buffer_free(&path);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}

int cli_asm(int argc, char **argv)
{
    static const struct option options[] = {
        {"model", required_argument, NULL, 'M'},
        {"output", required_argument, NULL, 'o'},
        {"listing", required_argument, NULL, ASM_OPTION_LISTING},
        {"ipl", no_argument, NULL, 'i'},
        {"image", no_argument, NULL, 'm'},
        {"macros", required_argument, NULL, ASM_OPTION_MACROS},
        {"m", required_argument, NULL, ASM_OPTION_MACROS},
        {"sysparm", required_argument, NULL, ASM_OPTION_SYSPARM},
        {"code-page", required_argument, NULL, 'c'},
        COMMON_OPTIONS,
    };
    struct request request = {.options.codepage = &request.codepage};
    struct error error;
    if (!codepage_load(&request.codepage, CODEPAGE_DEFAULT, &error))
        return cli_failure(&error);
    for (int option; (option = getopt_long(argc, argv, ":ho:", options, NULL)) != -1;) {
        if (option < ASM_OPTION_MACROS && strchr(":?hV", option))
            return cli_common_option(option, argv, usage);
        if (!take_option(&request, option, &error))
            return cli_wrong_call(argv[0], "%s", error.message);
    }
    if (optind == argc)
        return cli_wrong_call(argv[0], "name the source to assemble");
    if (!choose_toolchain(&request, &error))
        return cli_wrong_call(argv[0], "%s", error.message);
    return carry_out(&request, argv + optind, (size_t)(argc - optind));
}
