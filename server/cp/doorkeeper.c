#include "server/cp/doorkeeper.h"

#include <string.h>
#include <zlib.h>

#include "emu/base/memory.h"
#include "server/cp/chores.h"
#include "server/cp/threads.h"

#define FORGIVEN_AFTER (60 * NANOSECONDS_PER_SECOND)

enum {
    RECORDS = 1024, /* addresses that hash alike share one, which costs them only time */
};

struct record {
    unsigned wrong;
    uint64_t latest;
};

struct doorkeeper {
    struct passwords *passwords;
    struct chores *usual;
    struct chores *suspects;
    struct record records[RECORDS];
};

struct doorkeeper *doorkeeper_create(struct event_base *base, struct passwords *passwords)
{
    struct doorkeeper *doorkeeper = memory_new(1, sizeof *doorkeeper);
    doorkeeper->passwords = passwords;
    doorkeeper->usual = chores_create(base, host_cores());
    doorkeeper->suspects = chores_create(base, 1);
    return doorkeeper;
}

void doorkeeper_destroy(struct doorkeeper *doorkeeper)
{
    chores_destroy(doorkeeper->usual);
    chores_destroy(doorkeeper->suspects);
    free(doorkeeper);
}

static struct record *record_for(const struct password_check *check)
{
    uLong hash = crc32_z(0, (const Bytef *)check->origin, strlen(check->origin));
    struct record *record = &check->doorkeeper->records[hash % RECORDS];
    if (host_now() - record->latest > FORGIVEN_AFTER)
        record->wrong = 0;
    return record;
}

static void hash(void *context)
{
    struct password_check *check = context;
    check->right = !check->abandoned &&
                   passwords_check(check->doorkeeper->passwords, check->entry, check->password);
}

static void hashed(void *context)
{
    struct password_check *check = context;
    if (!check->right) {
        struct record *record = record_for(check);
        record->wrong++;
        record->latest = host_now();
    }
    check->done(check);
}

void doorkeeper_check(struct doorkeeper *doorkeeper, struct password_check *check)
{
    check->doorkeeper = doorkeeper;
    bool suspect = record_for(check)->wrong >= WRONG_PASSWORDS_BEFORE_SUSPICION;
    chores_add(suspect ? doorkeeper->suspects : doorkeeper->usual, hash, hashed, check);
}
