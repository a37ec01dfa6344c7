/* The client's end of a file transfer (docs/formats/protocols.md). Each call blocks. */
#pragma once

#include "emu/base/words.h"
#include "server/cli/client.h"

struct transfer_client {
    struct client client;
    struct buffer input;
    size_t taken; /* of the input */
};

/* Connects and logs in. Close it whether or not this succeeds. */
bool transfer_client_open(struct transfer_client *transfer, const struct client_options *options,
                          struct error *error);
void transfer_client_close(struct transfer_client *transfer);

/*
 * The next line, which must start with the keyword. Its other words are valid until the next call.
 * A refusal by the service becomes the error.
 */
bool transfer_client_expect(struct transfer_client *transfer, const char *keyword,
                            struct words *rest, struct error *error);

/* A file's content. On a terminal, a long one shows its progress under that name. */
bool transfer_client_put(struct transfer_client *transfer, const char *name,
                         const struct buffer *content, struct error *error);
bool transfer_client_get(struct transfer_client *transfer, const char *name, size_t size,
                         struct buffer *content, struct error *error);
