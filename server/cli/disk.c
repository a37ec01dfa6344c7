/* espion disk: creates, describes and flattens disk images. */
#include <ctype.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/media/volume.h"
#include "server/cli/commands.h"
#include "server/cli/usage.h"
#include "server/site/owner.h"

static const char usage[] =
    "Usage: espion disk create FILE TYPE [VOLSER] [--cylinders N] [--sparse] [--format F]\n"
    "       espion disk describe FILE... [--shadows NAME]\n"
    "       espion disk overlay BASE NEW [--shadows NAME]\n"
    "       espion disk flatten FILE NEW [--shadows NAME] [--format F]\n"
    "       espion disk shadow FILE --shadows NAME\n"
    "       espion disk types\n"
    "\n"
    "  create    an empty image, labelled if VOLSER is given. TYPE is 2305, 2311, 2314,\n"
    "            3330, 3340, 3350, 3375, 3380, 3390 or 9345; the FBA 0671, 3310, 3370,\n"
    "            9313, 9332, 9335 or 9336; a model, such as 3330-11 or 3390-3; or the\n"
    "            DPS 6's diskette or disk, which take no VOLSER\n"
    "  describe  the format, device and label of an image, after checking every track\n"
    "  overlay   a copy-on-write view of BASE, which is used like any other image\n"
    "  flatten   merge an image, its shadow files and what was written to it into one new\n"
    "            image that Hercules opens\n"
    "  shadow    move what was written to a compressed image into its next shadow file\n"
    "  types     list the models and their sizes\n"
    "\n"
    "  --cylinders N   fewer or more than the whole pack; for FBA, --blocks N\n"
    "  --sparse        take no room for tracks that were never written\n"
    "  --format F      plain, the default; or the compressed cckd or cckd64\n"
    "  --shadows NAME  the image's shadow files, named as after Hercules's sf=\n"
    "  --fba           FILE is a plain FBA image with neither a label nor the suffix .fba\n"
    "\n"
    "No existing file is ever replaced.\n";

/* The letters by which getopt reports the options. */
enum {
    CYLINDERS = 'c',
    BLOCKS = 'b',
    SPARSE = 's',
    FORMAT = 'f',
    SHADOWS = 'w',
    FIXED_BLOCK = 'x',
};

static const struct option options[] = {
    {"cylinders", required_argument, NULL, CYLINDERS},
    {"blocks", required_argument, NULL, BLOCKS},
    {"sparse", no_argument, NULL, SPARSE},
    {"s", no_argument, NULL, SPARSE}, /* an abbreviation from before --shadows */
    {"format", required_argument, NULL, FORMAT},
    {"shadows", required_argument, NULL, SHADOWS},
    {"fba", no_argument, NULL, FIXED_BLOCK},
    COMMON_OPTIONS,
};

struct request {
    char **operands;
    int count;
    struct volume_plan plan;
    struct volume_access access;
    const char *size;          /* as it was typed, or null */
    bool given[UINT8_MAX + 1]; /* by the option's letter */
};

static int conclude(bool done, const struct error *error)
{
    return done ? EXIT_SUCCESS : cli_failure(error);
}

static bool capitalize_volser(char *volser)
{
    size_t length = strlen(volser);
    for (size_t i = 0; i < length; i++) {
        if (!isalnum((unsigned char)volser[i]) && !strchr("@#$-", volser[i]))
            return false;
        volser[i] = (char)toupper((unsigned char)volser[i]);
    }
    return length > 0 && length <= VOLSER_LENGTH;
}

/* Returns 0, or the status of a wrong call. */
static int take_size(struct request *request)
{
    const struct disk_geometry *geometry = request->plan.geometry;
    const char *unit = geometry_unit(geometry);
    if (request->given[geometry_is_fixed_block(geometry) ? CYLINDERS : BLOCKS])
        return cli_wrong_call("disk", "the size of a %s is given by --%s", geometry->type, unit);
    unsigned most = geometry_most_cylinders(geometry);
    uint64_t size = 0;
    if (request->size && (!word_decimal(request->size, most, &size) || size == 0))
        return cli_wrong_call("disk", "--%s takes 1 to %u, not %s", unit, most, request->size);
    request->plan.cylinders = (unsigned)size;
    return 0;
}

static int create(struct request *request)
{
    struct volume_plan *plan = &request->plan;
    plan->geometry = geometry_named(request->operands[1]);
    if (!plan->geometry)
        return cli_wrong_call("disk", "%s is not a type of disk", request->operands[1]);
    int wrong = take_size(request);
    if (wrong)
        return wrong;
    if (!plan->filled && plan->format != VOLUME_PLAIN)
        return cli_wrong_call("disk", "only a plain image can be --sparse");
    if (request->count > 2) {
        plan->volser = request->operands[2];
        if (!capitalize_volser(request->operands[2]))
            return cli_wrong_call("disk", "the serial \"%s\" is not 1 to 6 letters or digits",
                                  plan->volser);
    }
    struct error error;
    struct volume *volume = volume_create(request->operands[0], plan, &error);
    int status = conclude(volume != NULL, &error);
    if (volume)
        owner_give(request->operands[0]);
    volume_release(volume);
    return status;
}

/* Shadow files that were asked for by name must be there. */
static struct volume *open_named(const struct request *request, const char *path,
                                 struct error *error)
{
    struct volume *volume = volume_open_as(path, &request->access, error);
    if (volume && request->access.shadows && !volume_has_shadows(volume)) {
        error_format(error, "%s has no shadow file by the name %s; correct that, or leave it out",
                     path, request->access.shadows);
        volume_release(volume);
        return NULL;
    }
    return volume;
}

static int describe(struct request *request)
{
    int status = EXIT_SUCCESS;
    for (int i = 0; i < request->count; i++) {
        struct error error;
        struct buffer text = {0};
        struct volume *volume = open_named(request, request->operands[i], &error);
        bool sound = volume && volume_describe(volume, &text, cli_progress, &error);
        printf("%s%s", i > 0 && volume ? "\n" : "", buffer_text(&text));
        fflush(stdout);
        status |= conclude(sound, &error);
        buffer_free(&text);
        volume_release(volume);
    }
    return status;
}

static int overlay(struct request *request)
{
    struct error error;
    if (access(request->operands[1], F_OK) == 0) {
        error_format(&error, "%s already exists; remove it, or choose another name",
                     request->operands[1]);
        return cli_failure(&error);
    }
    struct volume *base = open_named(request, request->operands[0], &error);
    struct volume *view = base ? volume_overlay(base, request->operands[1], &error) : NULL;
    int status = conclude(view != NULL, &error);
    volume_release(view);
    volume_release(base);
    return status;
}

static int flatten(struct request *request)
{
    struct error error;
    struct volume *volume = open_named(request, request->operands[0], &error);
    int status = conclude(volume && volume_flatten(volume, request->operands[1],
                                                   request->plan.format, cli_progress, &error),
                          &error);
    if (status == EXIT_SUCCESS)
        owner_give(request->operands[1]);
    volume_release(volume);
    return status;
}

static int shadow(struct request *request)
{
    if (!request->access.shadows)
        return cli_wrong_call("disk", "shadow needs --shadows, with the name that follows sf=");
    struct error error;
    struct buffer made = {0};
    bool done = volume_make_shadow(request->operands[0], request->access.shadows, &made, &error);
    if (done)
        printf("The writes are now in %s\n", buffer_text(&made));
    buffer_free(&made);
    return conclude(done, &error);
}

static int types(struct request *request)
{
    (void)request;
    const struct disk_geometry *model;
    printf("%-11s %-27s %s\n", "Model", "Size", "Also called");
    for (size_t i = 0; (model = geometry_at(i)); i++) {
        struct buffer size = {0};
        buffer_printf(&size, "%u %s", model->cylinders, geometry_unit(model));
        if (model->spare_cylinders)
            buffer_printf(&size, " + %u spare", model->spare_cylinders);
        printf(*model->aliases ? "%-11s %-27s %s\n" : "%-11s %s%s\n", model->name,
               buffer_text(&size), model->aliases);
        buffer_free(&size);
    }
    return EXIT_SUCCESS;
}

static const struct action {
    const char *name;
    int (*run)(struct request *);
    int least;
    int most;
    char options[5];
} actions[] = {
    {"create", create, 2, 3, {CYLINDERS, BLOCKS, SPARSE, FORMAT}},
    {"describe", describe, 1, INT16_MAX, {SHADOWS, FIXED_BLOCK}},
    {"overlay", overlay, 2, 2, {SHADOWS, FIXED_BLOCK}},
    {"flatten", flatten, 2, 2, {SHADOWS, FIXED_BLOCK, FORMAT}},
    {"shadow", shadow, 1, 1, {SHADOWS}},
    {"types", types, 0, 0, {0}},
};

static int perform(const struct action *action, struct request *request)
{
    if (request->count < action->least || request->count > action->most)
        return cli_wrong_call("disk", "wrong number of operands for %s", action->name);
    for (const struct option *option = options; option->name; option++)
        if (request->given[(uint8_t)option->val] && !strchr(action->options, option->val))
            return cli_wrong_call("disk", "%s takes no options such as --%s", action->name,
                                  option->name);
    return action->run(request);
}

static bool take_format(const char *word, enum volume_format *format)
{
    static const char *const names[] = {
        [VOLUME_PLAIN] = "plain", [VOLUME_COMPRESSED] = "cckd", [VOLUME_COMPRESSED_64] = "cckd64"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        *format = (enum volume_format)i;
        if (strcasecmp(word, names[i]) == 0)
            return true;
    }
    return false;
}

int cli_disk(int argc, char **argv)
{
    struct request request = {.plan = {.watcher = cli_progress}};
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        request.given[(uint8_t)option] = true;
        if (option == CYLINDERS || option == BLOCKS)
            request.size = optarg;
        else if (option == SHADOWS)
            request.access.shadows = optarg;
        else if (option == FORMAT && !take_format(optarg, &request.plan.format))
            return cli_wrong_call("disk", "--format takes plain, cckd or cckd64, not %s", optarg);
        else if (option != FORMAT && option != SPARSE && option != FIXED_BLOCK)
            return cli_common_option(option, argv, usage);
    }
    request.plan.filled = !request.given[SPARSE];
    request.access.drive = request.given[FIXED_BLOCK] ? geometry_named("3370") : NULL;
    if (optind == argc)
        return cli_wrong_call("disk", "say what to do: create, describe, overlay or flatten");
    request.operands = argv + optind + 1;
    request.count = argc - optind - 1;
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        if (strcmp(argv[optind], actions[i].name) == 0)
            return perform(&actions[i], &request);
    return cli_wrong_call("disk",
                          "\"%s\" is not create, describe, overlay or flatten, nor shadow or types",
                          argv[optind]);
}
