/* Making a site, and adding users to it. These calls block, and may run beside the service. */
#pragma once

#include "server/site/amendment.h"

/*
 * Creates what the folder lacks. If that includes the directory, its users get random passwords,
 * which are appended to `report` and kept nowhere else.
 */
bool site_complete(architecture_list architectures, const char *folder, struct buffer *report,
                   struct error *error);

/* As amendment_add_user. With a null password it only tells whether the user could be added. */
bool site_add_user(architecture_list architectures, const char *folder, const struct new_user *user,
                   struct error *error);

/* For a user of the directory. With a null password it only checks that there is one such. */
bool site_set_password(architecture_list architectures, const char *folder, const char *name,
                       const char *password, struct error *error);
