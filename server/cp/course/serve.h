/* The service's end of `espion handout`, `assign`, `collect` and `submit`. */
#pragma once

#include "server/site/course/request.h"
#include "server/site/site.h"

/*
 * Blocks. Carries out the request (server/site/course/request.h) that `content` holds, for a user
 * who has given their password, and leaves the reply in its place. Nothing in it is trusted.
 */
bool course_serve(struct site *site, const char *user, struct buffer *content, struct error *error);
