/* What `handout`, `assign`, `collect` and `submit` share: their options, and a line to a service.
 */
#pragma once

#include "server/cli/transfer_client.h"
#include "server/site/course/request.h"

#define COURSE_OPTIONS                                                                             \
    CLIENT_OPTIONS,                                                                                \
    {                                                                                              \
        "course", required_argument, NULL, 'K'                                                     \
    }

#define COURSE_HELP "  --course NAME      which course, if you have several\n" CLIENT_HELP

struct course_client {
    struct client_options options;
    const char *course;
    struct course_request request;
    struct transfer_client transfer;
    bool connected;
};

/* False if what getopt_long returned is none of COURSE_OPTIONS. */
bool course_client_option(struct course_client *client, int option);

/* After the options. A failure is a wrong call. */
bool course_client_finish(struct course_client *client, struct error *error);

/* Takes the name of a course, an assignment or a student. `what` is for the message. */
bool course_take_name(const char *word, const char *what, char name[NAME_CAPACITY],
                      struct error *error);

/* Adds a host file to the request, under the last part of its path. */
bool course_client_add_file(struct course_client *client, const char *path, struct error *error);

/* Sends the request, and logs in first if need be. Free the reply in any case. */
bool course_client_ask(struct course_client *client, struct course_reply *reply,
                       struct error *error);

/* The same, for a reply that is only to be shown. */
bool course_client_order(struct course_client *client, struct error *error);

/* The service is not trusted with this terminal. */
void course_print(const struct buffer *text);

void course_client_close(struct course_client *client);

const char *path_last_part(const char *path);
