#include "server/site/volumes.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/site/folder.h"
#include "server/site/table.h"

enum {
    MOST_USERS_NAMED = 6,
};

struct medium {
    struct volumes *volumes;
    char *key; /* its path, or something that no path can be */
    size_t references;
    struct volume *volume;
    struct tape *tape;
    struct medium *base;
    struct link *links;
};

struct volumes {
    struct site *site;
    pthread_mutex_t opening; /* held over I/O, and taken before `lock` */
    pthread_mutex_t lock;
    struct table open; /* changes under both locks */
    struct table drained;
    size_t temporaries;
};

struct volumes *volumes_create(struct site *site)
{
    struct volumes *volumes = memory_new(1, sizeof *volumes);
    volumes->site = site;
    pthread_mutex_init(&volumes->opening, NULL);
    pthread_mutex_init(&volumes->lock, NULL);
    return volumes;
}

static void medium_free(void *value)
{
    struct medium *medium = value;
    volume_release(medium->volume);
    tape_close(medium->tape);
    memory_free(medium->key);
    memory_free(medium);
}

void volumes_destroy(struct volumes *volumes)
{
    table_free(&volumes->open, medium_free);
    table_free(&volumes->drained, NULL);
    pthread_mutex_destroy(&volumes->lock);
    pthread_mutex_destroy(&volumes->opening);
    memory_free(volumes);
}

/* With `opening` held. Returns its base, which may now be unused in turn. */
static struct medium *close_if_unused(struct volumes *volumes, struct medium *medium)
{
    struct medium *base = medium->base;
    pthread_mutex_lock(&volumes->lock);
    bool unused = medium->references == 0;
    if (unused)
        table_remove(&volumes->open, medium->key);
    if (unused && base)
        base->references--;
    pthread_mutex_unlock(&volumes->lock);
    if (!unused)
        return NULL;
    medium_free(medium);
    return base;
}

static void sync_medium(struct medium *medium, struct buffer *faults)
{
    struct error error;
    if (medium->tape ? !tape_sync(medium->tape, &error) : !volume_sync(medium->volume, &error))
        buffer_add(faults, error.message, strlen(error.message) + 1);
}

void volumes_sync(struct volumes *volumes)
{
    struct buffer faults = {0};
    pthread_mutex_lock(&volumes->opening);
    size_t count = volumes->open.count;
    void **media = table_values(&volumes->open);
    for (size_t i = 0; i < count; i++) {
        sync_medium(media[i], &faults);
        (void)close_if_unused(volumes, media[i]);
    }
    pthread_mutex_unlock(&volumes->opening);
    memory_free(media);
    for (size_t at = 0; at < faults.length; at += strlen(buffer_text(&faults) + at) + 1)
        site_log(volumes->site, "%s", buffer_text(&faults) + at);
    buffer_free(&faults);
}

static bool open_image(struct medium *medium, const struct medium_request *request, bool writable,
                       struct error *error)
{
    if (request->tape)
        medium->tape = tape_open(request->path, writable, error);
    else
        medium->volume = volume_open_as(
            request->path, &(struct volume_access){writable, request->drive, request->shadows},
            error);
    return medium->tape || medium->volume;
}

static bool open_existing(struct medium *medium, const struct medium_request *request,
                          struct error *error)
{
    if ((request->writable || request->writable_later) && open_image(medium, request, true, error))
        return true;
    bool protected = access(request->path, W_OK) != 0 && (errno == EACCES || errno == EROFS);
    return (!request->writable || protected) && open_image(medium, request, false, error);
}

static bool fill(struct medium *medium, const struct medium_request *request, struct error *error)
{
    const char *path = request->path;
    if (request->base && path)
        medium->volume = volume_overlay(request->base->volume, path, error);
    else if (request->base)
        medium->volume = volume_temporary_overlay(request->base->volume, error);
    else if (!path)
        medium->volume = volume_temporary(request->plan, error);
    else if (request->plan && !path_exists(path))
        medium->volume = volume_create(path, request->plan, error);
    else
        return open_existing(medium, request, error);
    return medium->volume != NULL;
}

static const char *key_of(const struct medium_request *request)
{
    return request->key ? request->key : request->path;
}

/* With `opening` held. */
static struct medium *open_new(struct volumes *volumes, const struct medium_request *request,
                               struct error *error)
{
    struct medium *medium = memory_new(1, sizeof *medium);
    medium->volumes = volumes;
    medium->references = 1;
    medium->key = request->path ? memory_string(key_of(request))
                                : path_format("%zu/", ++volumes->temporaries);
    if (!fill(medium, request, error)) {
        medium_free(medium);
        return NULL;
    }
    if (request->base)
        medium->base = medium_retain(request->base);
    pthread_mutex_lock(&volumes->lock);
    table_add(&volumes->open, medium->key, medium);
    pthread_mutex_unlock(&volumes->lock);
    return medium;
}

/* One that nobody uses is as good as closed: its file may have been replaced since. */
struct medium *medium_find(struct volumes *volumes, const char *path)
{
    pthread_mutex_lock(&volumes->lock);
    struct medium *medium = path ? table_find(&volumes->open, path) : NULL;
    if (medium && medium->references > 0)
        medium->references++;
    else
        medium = NULL;
    pthread_mutex_unlock(&volumes->lock);
    return medium;
}

/* With `opening` held. */
static void close_unused(struct volumes *volumes, const char *key)
{
    for (struct medium *medium = table_find(&volumes->open, key); medium;)
        medium = close_if_unused(volumes, medium);
}

struct medium *medium_open(struct volumes *volumes, const struct medium_request *request,
                           struct error *error)
{
    struct medium *medium = medium_find(volumes, key_of(request));
    if (!medium) {
        pthread_mutex_lock(&volumes->opening);
        medium = medium_find(volumes, key_of(request));
        if (!medium && request->path)
            close_unused(volumes, key_of(request));
        if (!medium)
            medium = open_new(volumes, request, error);
        pthread_mutex_unlock(&volumes->opening);
    }
    if (medium && request->tape != (medium->tape != NULL)) {
        error_format(error, "%s cannot be both a disk and a tape", request->path);
        medium_release(medium, true);
        return NULL;
    }
    return medium;
}

struct medium *medium_retain(struct medium *medium)
{
    pthread_mutex_lock(&medium->volumes->lock);
    medium->references++;
    pthread_mutex_unlock(&medium->volumes->lock);
    return medium;
}

void medium_release(struct medium *medium, bool may_block)
{
    if (!medium)
        return;
    struct volumes *volumes = medium->volumes;
    pthread_mutex_lock(&volumes->lock);
    /* Once the lock is given up, another thread may close the medium. */
    char *key = --medium->references == 0 && may_block ? memory_string(medium->key) : NULL;
    pthread_mutex_unlock(&volumes->lock);
    if (!key)
        return;
    pthread_mutex_lock(&volumes->opening);
    close_unused(volumes, key);
    pthread_mutex_unlock(&volumes->opening);
    memory_free(key);
}

struct volume *medium_volume(const struct medium *medium)
{
    return medium->volume;
}

struct tape *medium_tape(const struct medium *medium)
{
    return medium->tape;
}

enum access {
    ACCESS_REFUSED,
    ACCESS_READ,
    ACCESS_WRITE
};
enum company {
    NOBODY_ELSE,
    OTHERS_READ,
    ANOTHER_WRITES,
    COMPANIES
};

static const enum access modes[][COMPANIES] = {
    [LINK_R] = {ACCESS_READ, ACCESS_READ, ACCESS_REFUSED},
    [LINK_RR] = {ACCESS_READ, ACCESS_READ, ACCESS_READ},
    [LINK_W] = {ACCESS_WRITE, ACCESS_REFUSED, ACCESS_REFUSED},
    [LINK_WR] = {ACCESS_WRITE, ACCESS_READ, ACCESS_READ},
    [LINK_M] = {ACCESS_WRITE, ACCESS_WRITE, ACCESS_REFUSED},
    [LINK_MR] = {ACCESS_WRITE, ACCESS_WRITE, ACCESS_READ},
    [LINK_MW] = {ACCESS_WRITE, ACCESS_WRITE, ACCESS_WRITE},
};

/* Links come back in any order after a restart, so only two that each write alone conflict. */
static enum access resumed_access(const struct link *link, bool sole_writer)
{
    if (!link->writes)
        return ACCESS_READ;
    return sole_writer && link->mode != LINK_MW ? ACCESS_REFUSED : ACCESS_WRITE;
}

static enum access access_for(const struct medium *medium, const struct link *link,
                              struct error *error)
{
    enum company company = NOBODY_ELSE;
    bool sole_writer = false;
    for (const struct link *other = medium->links; other; other = other->next) {
        bool whole = other->dedicated || link->dedicated;
        if ((!whole && other->first_cylinder != link->first_cylinder) ||
            (!medium->tape && strcmp(other->user, link->user) == 0))
            continue;
        if (whole) {
            error_format(error, "it is %s; try again later",
                         other->dedicated ? "attached elsewhere as a whole" : "in use");
            return ACCESS_REFUSED;
        }
        sole_writer |= other->writes && other->mode != LINK_MW;
        if (company != ANOTHER_WRITES)
            company = other->writes ? ANOTHER_WRITES : OTHERS_READ;
    }
    error_format(error, "another user is %s it; try again later, or ask for mode RR",
                 company == ANOTHER_WRITES ? "writing" : "reading");
    return link->resumed ? resumed_access(link, sole_writer) : modes[link->mode][company];
}

bool medium_link(struct medium *medium, struct link *link, struct error *error)
{
    bool writable = medium->tape ? tape_writable(medium->tape) : volume_writable(medium->volume);
    pthread_mutex_lock(&medium->volumes->lock);
    enum access access = access_for(medium, link, error);
    if (access != ACCESS_REFUSED) {
        link->writes = access == ACCESS_WRITE && writable;
        link->next = medium->links;
        link->previous = &medium->links;
        if (link->next)
            link->next->previous = &link->next;
        medium->links = link;
    }
    pthread_mutex_unlock(&medium->volumes->lock);
    return access != ACCESS_REFUSED;
}

void medium_unlink(struct medium *medium, struct link *link)
{
    pthread_mutex_lock(&medium->volumes->lock);
    if (link->previous) {
        *link->previous = link->next;
        if (link->next)
            link->next->previous = link->previous;
        link->previous = NULL;
    }
    pthread_mutex_unlock(&medium->volumes->lock);
}

size_t medium_users(struct medium *medium, struct buffer *out)
{
    size_t count = 0;
    size_t users = 0;
    pthread_mutex_lock(&medium->volumes->lock);
    for (const struct link *link = medium->links; link; link = link->next, count++) {
        bool repeated = link->next && strcmp(link->user, link->next->user) == 0;
        if (!repeated && ++users <= MOST_USERS_NAMED)
            buffer_printf(out, " %s", link->user);
    }
    pthread_mutex_unlock(&medium->volumes->lock);
    if (users > MOST_USERS_NAMED)
        buffer_add_text(out, " ...");
    return count;
}

void medium_other_writers(struct medium *medium, const char *user, unsigned first_cylinder,
                          struct buffer *names)
{
    pthread_mutex_lock(&medium->volumes->lock);
    for (const struct link *link = medium->links; link; link = link->next)
        if (link->writes && link->first_cylinder == first_cylinder && strcmp(link->user, user) != 0)
            (void)snprintf((char *)buffer_extend(names, NAME_CAPACITY), NAME_CAPACITY, "%s",
                           link->user);
    pthread_mutex_unlock(&medium->volumes->lock);
}

void volumes_drain(struct volumes *volumes, const char *name, bool drained)
{
    pthread_mutex_lock(&volumes->lock);
    table_remove(&volumes->drained, name);
    if (drained)
        table_add(&volumes->drained, name, volumes);
    pthread_mutex_unlock(&volumes->lock);
}

bool volumes_drained(struct volumes *volumes, const char *name)
{
    pthread_mutex_lock(&volumes->lock);
    bool drained = table_find(&volumes->drained, name) != NULL;
    pthread_mutex_unlock(&volumes->lock);
    return drained;
}
