/*
 * A change to the directory that adds users and statements: all of them, or none. It holds the
 * directory's lock until it is closed. These calls block, and may run beside the service.
 */
#pragma once

#include "server/site/directory.h"

struct amendment;

struct new_user {
    const char *name;
    const char *password;
    const char *classes;
    const char *storage;

    /* These may be null. */
    const char *model;
    const char *preamble;   /* lines that come first in the entry */
    const char *statements; /* lines in place of the usual devices, LAB, and a disk */
};

struct amendment *amendment_open(architecture_list architectures, const char *folder,
                                 struct error *error);
void amendment_close(struct amendment *self); /* accepts null */

/* As it was when the amendment was opened. */
const struct directory *amendment_directory(const struct amendment *self);

/* Whether the name, in capitals, is in the directory or has been added. */
bool amendment_has(const struct amendment *self, const char *name);

/* Each appends an entry, with a disk on free cylinders. */
bool amendment_add_user(struct amendment *self, const struct new_user *user, struct error *error);
bool amendment_add_course(struct amendment *self, const char *name, struct error *error);

/* Puts these lines after the USER statement of an entry that was there before. */
void amendment_extend(struct amendment *self, const struct directory_entry *entry,
                      const char *statements);

/* The first only tells whether the new directory would be sound. */
bool amendment_check(struct amendment *self, struct error *error);
bool amendment_commit(struct amendment *self, struct error *error);

/* Orders those who write the directory. Returns a descriptor to close, or -1. */
int directory_lock(const char *folder, struct error *error);

void entry_create_volumes(const char *folder, const struct directory_entry *entry);
