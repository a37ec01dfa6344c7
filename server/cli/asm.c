/* espion asm: sources to an object deck, or to a deck that loads itself. */
#include "server/cli/asm.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/words.h"
#include "emu/s360/asm/ipl.h"
#include "server/cli/commands.h"
#include "server/cli/usage.h"

static const char usage[] =
    "Usage: espion asm SOURCE... [-o FILE] [--listing FILE] [--ipl | --image]\n"
    "\n"
    "Assembles the language of IBM's Assemblers F and XF into an object deck. A SOURCE may\n"
    "also be an object deck, which is taken as it is.\n"
    "\n"
    "  -o, --output FILE  where the result goes; by default SOURCE.obj, .ipl or .bin\n"
    "  --listing FILE     also write a listing with cross-reference; - is standard output\n"
    "  --ipl              link, and write a deck for IPL from a card reader\n"
    "  --image            link, and write the bytes of storage\n"
    "  --macros FOLDER    look for macros and COPY members there too; may be repeated\n"
    "  --sysparm TEXT     the value of &SYSPARM\n"
    "  --code-page N      for character constants: 037 (the default), 297, 500 or 1047\n";

enum product {
    PRODUCT_OBJECT,
    PRODUCT_IPL,
    PRODUCT_IMAGE,
};

struct request {
    struct build_options options;
    struct codepage codepage;
    enum product product;
    const char *output;
};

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
    case 'c':
        if (!word_decimal(optarg, UINT16_MAX, &number))
            return error_set(error, "--code-page takes a number, not %s", optarg);
        return codepage_load(&request->codepage, (unsigned)number, error);
    default:
        return asm_take_option(&request->options, (enum asm_option)option, optarg, error);
    }
}

static bool make_product(enum product product, const struct build *build, struct buffer *out,
                         struct error *error)
{
    struct load_module module;
    if (product == PRODUCT_OBJECT) {
        for (size_t i = 0; i < build->count; i++)
            buffer_add(out, build->decks[i].cards, build->decks[i].length);
        return true;
    }
    struct loader_options options = {.origin = LOADER_AS_ASSEMBLED};
    if (!loader_link(build->decks, build->count, &options, &module, error))
        return false;
    if (product == PRODUCT_IMAGE)
        buffer_add(out, module.image.data, module.image.length);
    bool made = product == PRODUCT_IMAGE || loader_punch_ipl(&module, out, error);
    load_module_free(&module);
    return made;
}

static void name_output(const struct request *request, const char *source, struct buffer *path)
{
    static const char *const endings[] = {".obj", ".ipl", ".bin"};
    const char *slash = strrchr(source, '/');
    const char *dot = strrchr(slash ? slash + 1 : source, '.');
    if (request->output)
        buffer_add_text(path, request->output);
    else
        buffer_printf(path, "%.*s%s", (int)(dot ? (size_t)(dot - source) : strlen(source)), source,
                      endings[request->product]);
}

static int carry_out(const struct request *request, char *const *paths, size_t count)
{
    struct build build;
    struct buffer product = {0};
    struct buffer path = {0};
    struct error error;
    name_output(request, paths[0], &path);
    bool done = build_decks(&request->options, paths, count, &build, &error) &&
                make_product(request->product, &build, &product, &error) &&
                build_write(buffer_text(&path), &product, paths, count, &error);
    build_free(&build);
    buffer_free(&product);
    buffer_free(&path);
    return done ? EXIT_SUCCESS : cli_failure(&error);
}

int cli_asm(int argc, char **argv)
{
    static const struct option options[] = {
        {"output", required_argument, NULL, 'o'},
        {"listing", required_argument, NULL, ASM_OPTION_LISTING},
        {"ipl", no_argument, NULL, 'i'},
        {"image", no_argument, NULL, 'm'},
        {"macros", required_argument, NULL, ASM_OPTION_MACROS},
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
    return carry_out(&request, argv + optind, (size_t)(argc - optind));
}
