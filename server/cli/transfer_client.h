/* The client's end of a file transfer (docs/formats/protocols.md). Each call blocks. */
#pragma once

#include "emu/base/words.h"
#include "server/cli/client.h"

struct courier {
    struct client client;
    struct buffer input;
    size_t taken; /* of the input */
};

/* Connects and logs in. Close it whether or not this succeeds. */
bool courier_open(struct courier *courier, const struct client_options *options,
                  struct error *error);
void courier_close(struct courier *courier);

/*
 * The next line, which must start with the keyword. Its other words are valid until the next call.
 * A refusal by the service becomes the error.
 */
bool courier_expect(struct courier *courier, const char *keyword, struct words *rest,
                    struct error *error);

/* A file's content. On a terminal, a long one shows its progress under that name. */
bool courier_put(struct courier *courier, const char *name, const struct buffer *content,
                 struct error *error);
bool courier_get(struct courier *courier, const char *name, size_t size, struct buffer *content,
                 struct error *error);
