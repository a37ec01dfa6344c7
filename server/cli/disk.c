/* espion disk: creates, describes and flattens disk images. */
#include <ctype.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/media/volume.h"
#include "server/cli/commands.h"
#include "server/cli/usage.h"

static const char usage[] =
    "Usage: espion disk create FILE TYPE [VOLSER] [--cylinders N] [--sparse]\n"
    "       espion disk describe FILE...\n"
    "       espion disk overlay BASE NEW\n"
    "       espion disk flatten FILE NEW\n"
    "\n"
    "  create    an empty CKD image, labelled if VOLSER is given. TYPE is 2311, 2314,\n"
    "            3330, 3330-11, 3340, 3340-70 or 3350\n"
    "  describe  the format, device and label of an image, after checking every track\n"
    "  overlay   a copy-on-write view of BASE, which is used like any other image\n"
    "  flatten   copy an overlay, CCKD or sparse image to a plain one that Hercules opens\n"
    "\n"
    "  --cylinders N  fewer or more than the whole pack\n"
    "  --sparse       take no room for tracks that were never written\n"
    "\n"
    "No existing file is ever replaced.\n";

struct request {
    char **operands;
    int count;
    struct volume_plan plan;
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

static int create(struct request *request)
{
    struct volume_plan *plan = &request->plan;
    plan->geometry = geometry_named(request->operands[1]);
    if (!plan->geometry)
        return cli_wrong_call("disk", "%s is not a type of disk", request->operands[1]);
    if (request->count > 2) {
        plan->volser = request->operands[2];
        if (!capitalize_volser(request->operands[2]))
            return cli_wrong_call("disk", "the serial \"%s\" is not 1 to 6 letters or digits",
                                  plan->volser);
    }
    struct error error;
    struct volume *volume = volume_create(request->operands[0], plan, &error);
    int status = conclude(volume != NULL, &error);
    volume_release(volume);
    return status;
}

static int describe(struct request *request)
{
    int status = EXIT_SUCCESS;
    for (int i = 0; i < request->count; i++) {
        struct error error;
        struct buffer text = {0};
        struct volume *volume = volume_open(request->operands[i], false, &error);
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
    struct volume *base = volume_open(request->operands[0], false, &error);
    struct volume *view = base ? volume_overlay(base, request->operands[1], &error) : NULL;
    int status = conclude(view != NULL, &error);
    volume_release(view);
    volume_release(base);
    return status;
}

static int flatten(struct request *request)
{
    struct error error;
    struct volume *volume = volume_open(request->operands[0], false, &error);
    int status = conclude(
        volume && volume_flatten(volume, request->operands[1], cli_progress, &error), &error);
    volume_release(volume);
    return status;
}

static int dispatch(const char *name, struct request *request)
{
    static const struct {
        const char *name;
        int (*run)(struct request *);
        int least;
        int most;
    } actions[] = {
        {"create", create, 2, 3},
        {"describe", describe, 1, INT16_MAX},
        {"overlay", overlay, 2, 2},
        {"flatten", flatten, 2, 2},
    };
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        if (strcmp(name, actions[i].name) != 0)
            continue;
        if (request->count < actions[i].least || request->count > actions[i].most)
            return cli_wrong_call("disk", "wrong number of operands for %s", name);
        if (actions[i].run != create && (request->plan.cylinders != 0 || !request->plan.filled))
            return cli_wrong_call("disk", "%s takes no options", name);
        return actions[i].run(request);
    }
    return cli_wrong_call("disk", "\"%s\" is not create, describe, overlay or flatten", name);
}

int cli_disk(int argc, char **argv)
{
    static const struct option options[] = {
        {"cylinders", required_argument, NULL, 'c'},
        {"sparse", no_argument, NULL, 's'},
        COMMON_OPTIONS,
    };
    struct request request = {.plan = {.filled = true, .watcher = cli_progress}};
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        uint64_t cylinders;
        switch (option) {
        case 'c':
            if (!word_decimal(optarg, VOLUME_MOST_CYLINDERS, &cylinders) || cylinders == 0)
                return cli_wrong_call("disk", "--cylinders takes 1 to %d, not %s",
                                      VOLUME_MOST_CYLINDERS, optarg);
            request.plan.cylinders = (unsigned)cylinders;
            break;
        case 's':
            request.plan.filled = false;
            break;
        default:
            return cli_common_option(option, argv, usage);
        }
    }
    if (optind == argc)
        return cli_wrong_call("disk", "say what to do: create, describe, overlay or flatten");
    request.operands = argv + optind + 1;
    request.count = argc - optind - 1;
    return dispatch(argv[optind], &request);
}
