#include "server/cp/password_check.h"

#include <arpa/inet.h>
#include <string.h>
#include <zlib.h>

#include "emu/base/memory.h"
#include "server/host/chores.h"
#include "server/host/threads.h"

#define FORGIVEN_AFTER (60 * NANOSECONDS_PER_SECOND)

enum {
    SOURCES = 1024, /* addresses that hash alike share one, which costs them only time */
    IPV6_NETWORK_BYTES = 8,
};

struct source {
    unsigned wrong;
    uint64_t latest;
    TAILQ_HEAD(, password_check) waiting;
    bool in_lane;
    STAILQ_ENTRY(source) link;
};

/* Some threads, and the sources that wait for them. */
struct lane {
    struct password_checker *checker;
    struct chores *chores;
    size_t free_threads;
    STAILQ_HEAD(, source) turns;
};

struct password_checker {
    struct passwords *passwords;
    struct lane usual;
    struct lane suspects;
    struct source sources[SOURCES];
};

static void open_lane(struct password_checker *checker, struct lane *lane, struct event_base *base,
                      size_t threads)
{
    lane->checker = checker;
    lane->chores = chores_create(base, threads);
    lane->free_threads = threads;
    STAILQ_INIT(&lane->turns);
}

struct password_checker *password_checker_create(struct event_base *base,
                                                 struct passwords *passwords)
{
    struct password_checker *checker = memory_new(1, sizeof *checker);
    checker->passwords = passwords;
    open_lane(checker, &checker->usual, base, host_cores());
    open_lane(checker, &checker->suspects, base, 1);
    for (size_t at = 0; at < SOURCES; at++)
        TAILQ_INIT(&checker->sources[at].waiting);
    return checker;
}

void password_checker_destroy(struct password_checker *checker)
{
    chores_destroy(checker->usual.chores);
    chores_destroy(checker->suspects.chores);
    memory_free(checker);
}

/* Whoever has one IPv6 address has its whole /64. */
static struct source *source_of(struct password_checker *checker, const char *origin)
{
    struct in6_addr six;
    uLong hash = inet_pton(AF_INET6, origin, &six) == 1
                     ? crc32_z(0, six.s6_addr, IPV6_NETWORK_BYTES)
                     : crc32_z(0, (const Bytef *)origin, strlen(origin));
    return &checker->sources[hash % SOURCES];
}

static void line_up(struct password_checker *checker, struct source *source)
{
    if (host_now() - source->latest > FORGIVEN_AFTER)
        source->wrong = 0;
    if (source->in_lane || TAILQ_EMPTY(&source->waiting))
        return;
    bool suspect = source->wrong >= WRONG_PASSWORDS_BEFORE_SUSPICION;
    struct lane *lane = suspect ? &checker->suspects : &checker->usual;
    source->in_lane = true;
    STAILQ_INSERT_TAIL(&lane->turns, source, link);
}

static void hash(void *context)
{
    struct password_check *check = context;
    struct passwords *passwords = check->lane->checker->passwords;
    check->stamp = passwords_stamp(passwords, check->entry);
    check->right = passwords_check(passwords, check->entry, check->password);
}

static chore_step hashed;

/* False if the lane has no free thread, or nothing to do. */
static bool give_turn(struct lane *lane)
{
    struct source *source = STAILQ_FIRST(&lane->turns);
    if (!source || lane->free_threads == 0)
        return false;
    STAILQ_REMOVE_HEAD(&lane->turns, link);
    source->in_lane = false;
    struct password_check *check = TAILQ_FIRST(&source->waiting);
    if (check) {
        TAILQ_REMOVE(&source->waiting, check, link);
        check->lane = lane;
        lane->free_threads--;
        chores_add(lane->chores, hash, hashed, check);
        line_up(lane->checker, source);
    }
    return true;
}

static void give_turns(struct password_checker *checker)
{
    while (give_turn(&checker->usual) || give_turn(&checker->suspects))
        continue;
}

static void hashed(void *context)
{
    struct password_check *check = context;
    if (!check->right) {
        check->source->wrong++;
        check->source->latest = host_now();
    }
    check->lane->free_threads++;
    give_turns(check->lane->checker);
    check->done(check);
}

void password_checker_add(struct password_checker *checker, struct password_check *check)
{
    check->source = source_of(checker, check->origin);
    check->lane = NULL;
    TAILQ_INSERT_TAIL(&check->source->waiting, check, link);
    line_up(checker, check->source);
    give_turns(checker);
}

bool password_checker_withdraw(struct password_check *check)
{
    if (check->lane)
        return false;
    TAILQ_REMOVE(&check->source->waiting, check, link);
    return true;
}
