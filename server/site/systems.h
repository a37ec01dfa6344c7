/*
 * Named systems and segments: a user's private ones, then the site's public ones, then those built
 * into the program. All are kept decoded; a user's own while they have a set of devices.
 * Any thread may call.
 */
#pragma once

#include "emu/system.h"
#include "server/site/settings.h"

struct systems;

enum system_lookup {
    SYSTEM_FOUND,
    SYSTEM_UNKNOWN,
    SYSTEM_DAMAGED, /* its file is; one of the same name further on does not stand in */
};

/* Does not block. Returns a reference for the caller to release, or sets the error. */
enum system_lookup systems_find(struct systems *systems, const char *user, const char *name,
                                struct saved_system **system, struct error *error);

/* Does not block. A line for each system that the user can name. */
void systems_describe(struct systems *systems, const char *user, struct buffer *out);

/* These block. A null user means a public system. Machines that run the old one keep it. */
bool systems_save(struct systems *systems, const char *user, const char *name,
                  struct saved_system *system, struct error *error);
bool systems_remove(struct systems *systems, const char *user, const char *name,
                    struct error *error);

/* For the site and its devices. Opening, reloading and holding block. The folder may be null. */
struct systems *systems_open(architecture_list architectures, const char *folder,
                             const struct settings *settings, struct error *error);
void systems_close(struct systems *systems);
void systems_reload(struct systems *systems, struct buffer *warnings);
void systems_hold(struct systems *systems, const char *user);
void systems_drop(struct systems *systems, const char *user);

/* Blocks. Whether the site in that folder has something of that name for the user to IPL. */
bool systems_stored(const char *folder, const char *user, const char *name);
