/* espion send: host files into a user's card reader. */
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "server/cli/commands.h"
#include "server/cli/transfer_client.h"
#include "server/cli/usage.h"
#include "server/cp/terminal/transfer.h"
#include "server/site/spool.h"

static const char help[] =
    "Usage: espion send FILE... --user NAME [--host ADDR:PORT] [--tls]\n"
    "Put each file in that user's card reader, as a deck. - is the standard input.\n\n" CLIENT_HELP
    "  --text, --ebcdic   what the files hold, if that is not to be told from their content\n";

struct errand {
    struct client_options options;
    const char *format;
    struct transfer_client transfer;
    bool connected;
};

static bool deliver(struct errand *errand, const char *path, const struct buffer *content,
                    struct error *error)
{
    struct transfer_client *transfer = &errand->transfer;
    const char *slash = strrchr(path, '/');
    struct spool_file file = {0};
    spool_name(&file, strcmp(path, "-") == 0 ? "" : slash ? slash + 1 : path);
    client_send_line(&transfer->client, "SEND %zu %s %s", content->length, errand->format,
                     file.name);

    struct words reply;
    uint64_t id = 0;
    uint64_t cards = 0;
    if (!transfer_client_expect(transfer, "GO", NULL, error) ||
        !transfer_client_put(transfer, path, content, error) ||
        !transfer_client_expect(transfer, "SPOOLED", &reply, error)) {
        error_prefix(error, "%s", path);
        return false;
    }
    word_decimal(words_next(&reply), UINT32_MAX, &id);
    word_decimal(words_next(&reply), UINT32_MAX, &cards);
    printf("%s: %" PRIu64 " card%s in the reader, as file %" PRIu64 "\n", path, cards,
           cards == 1 ? "" : "s", id);
    return true;
}

/* The first file is read before anyone is asked for a password. */
static bool send_file(struct errand *errand, const char *path, struct error *error)
{
    struct buffer content = {0};
    bool sent = file_read(strcmp(path, "-") == 0 ? "/dev/stdin" : path, TRANSFER_LARGEST_FILE,
                          &content, error);
    if (sent && !errand->connected) {
        errand->connected = true;
        sent = transfer_client_open(&errand->transfer, &errand->options, error);
    }
    sent = sent && deliver(errand, path, &content, error);
    buffer_free(&content);
    return sent;
}

int cli_send(int argc, char **argv)
{
    static const struct option options[] = {CLIENT_OPTIONS,
                                            {"text", no_argument, NULL, 't'},
                                            {"ebcdic", no_argument, NULL, 'e'},
                                            COMMON_OPTIONS};
    struct errand errand = {.format = "ANY"};
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 't' || option == 'e')
            errand.format = option == 't' ? "TEXT" : "EBCDIC";
        else if (!client_option(&errand.options, option))
            return cli_common_option(option, argv, help);
    }
    struct error error;
    if (optind == argc)
        return cli_wrong_call(argv[0], "name the file to send");
    if (!client_options_finish(&errand.options, &error))
        return cli_wrong_call(argv[0], "%s", error.message);
    if (!errand.options.user)
        return cli_wrong_call(argv[0], "say whose reader, with --user NAME");

    bool sent = true;
    for (int at = optind; sent && at < argc; at++)
        sent = send_file(&errand, argv[at], &error);
    if (errand.connected)
        transfer_client_close(&errand.transfer);
    return sent ? EXIT_SUCCESS : cli_failure(&error);
}
