/*
 * The file of scrypt hashes. Any thread may call, and every call blocks, most for some 50 ms.
 * Changes that another process makes to the file take effect at the next call.
 */
#pragma once

#include "server/site/directory.h"

enum {
    RANDOM_PASSWORD_CAPACITY = 15,
};

struct passwords;

struct passwords *passwords_open(const char *path, struct error *error);
void passwords_close(struct passwords *passwords);

/*
 * The entry is null for an unknown name. Every refusal takes the time of one hash, whatever its
 * cause; a right password in the clear is accepted at once.
 */
bool passwords_check(struct passwords *passwords, const struct directory_entry *entry,
                     const char *typed);

/* A number that changes when the entry's password does, in the directory or in the file. */
uint64_t passwords_stamp(struct passwords *passwords, const struct directory_entry *entry);

/* It also overrides a password in the clear, until the directory gives another. */
bool passwords_set(struct passwords *passwords, const struct directory_entry *entry,
                   const char *password, struct error *error);

struct new_password {
    const struct directory_entry *entry;
    const char *password;
};

/* Sets all of them, or none. */
bool passwords_set_all(struct passwords *passwords, const struct new_password *all, size_t count,
                       struct error *error);

bool passwords_remove(struct passwords *passwords, const char *name, struct error *error);

/* Whether a stored hash applies to this entry. */
bool passwords_known(struct passwords *passwords, const struct directory_entry *entry);

bool password_random(char password[RANDOM_PASSWORD_CAPACITY], struct error *error);
