/* espion asm: sources to an object deck, or to a deck that loads itself. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "emu/base/words.h"
#include "server/supplement/build.h"

int cli_asm(int argc, char **argv);

enum {
    EXIT_WRONG_CALL = 2,
    PROCEED = -1,
};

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
    "  --codepage N       for character constants: 037 (the default), 297, 500 or 1047\n";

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

static int wrong_call(const char *message)
{
    fprintf(stderr, "espion asm: %s; see espion asm --help\n", message);
    return EXIT_WRONG_CALL;
}

static int take_option(struct request *request, int option, const char *word)
{
    struct error error;
    uint64_t number = 0;
    switch (option) {
    case 'o':
        request->output = optarg;
        return PROCEED;
    case 'i':
    case 'm':
        request->product = option == 'i' ? PRODUCT_IPL : PRODUCT_IMAGE;
        return PROCEED;
    case 'c':
        request->options.codepage = &request->codepage;
        if (!word_decimal(optarg, UINT16_MAX, &number))
            return wrong_call("--codepage takes a number");
        return codepage_load(&request->codepage, (unsigned)number, &error)
                   ? PROCEED
                   : wrong_call(error.message);
    case 'h':
        fputs(usage, stdout);
        return EXIT_SUCCESS;
    case 'V':
        puts("espion " PACKAGE_VERSION);
        return EXIT_SUCCESS;
    case '?':
        error_format(&error, "option %s is unknown, or lacks its value", word);
        return wrong_call(error.message);
    default:
        return build_take_option(&request->options, (enum build_option)option, optarg, &error)
                   ? PROCEED
                   : wrong_call(error.message);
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
    if (!done)
        fprintf(stderr, "espion asm: %s\n", error.message);
    build_free(&build);
    buffer_free(&product);
    buffer_free(&path);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}

int cli_asm(int argc, char **argv)
{
    static const struct option options[] = {
        {"output", required_argument, NULL, 'o'},
        {"listing", required_argument, NULL, BUILD_OPTION_LISTING},
        {"ipl", no_argument, NULL, 'i'},
        {"image", no_argument, NULL, 'm'},
        {"macros", required_argument, NULL, BUILD_OPTION_MACROS},
        {"sysparm", required_argument, NULL, BUILD_OPTION_SYSPARM},
        {"codepage", required_argument, NULL, 'c'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    struct request request = {0};
    opterr = 0;
    for (int option; (option = getopt_long(argc, argv, "ho:", options, NULL)) != -1;) {
        int status = take_option(&request, option, argv[optind - 1]);
        if (status != PROCEED)
            return status;
    }
    if (optind == argc)
        return wrong_call("name the source to assemble");
    return carry_out(&request, argv + optind, (size_t)(argc - optind));
}
