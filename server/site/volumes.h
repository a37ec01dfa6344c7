/*
 * The disk and tape images that are open. Each is open once, shared by all who use it, and keeps
 * count of the links to its minidisks. Any thread may call.
 */
#pragma once

#include "emu/media/tape.h"
#include "emu/media/volume.h"
#include "server/site/site.h"

struct volumes;
struct medium;

struct volumes *volumes_create(struct site *site);
void volumes_destroy(struct volumes *volumes);

/* Blocks. Syncs every image, logs its faults, and closes those that nobody uses any more. */
void volumes_sync(struct volumes *volumes);

struct medium_request {
    const char *path;
    bool tape;
    bool writable;       /* fail, unless it can be written or the file's mode forbids that */
    bool writable_later; /* open it for writing if that is possible, for the sake of others */
    const struct disk_geometry *drive; /* these two are as in struct volume_access */
    const char *shadows;
    const char *key;     /* tells it from other media that have the same path; usually null */
    struct medium *base; /* the path is that of an overlay on this volume */
    const struct volume_plan *plan; /* creates a missing volume; with no path, a temporary one */
};

/* Blocks, unless the image is open. With neither path nor plan, a temporary overlay. */
struct medium *medium_open(struct volumes *volumes, const struct medium_request *request,
                           struct error *error);

/* Does not block; null unless the image is open. */
struct medium *medium_find(struct volumes *volumes, const char *path);

struct medium *medium_retain(struct medium *medium);

/* Accepts null. The last release closes the image if it may block; else the next sync does. */
void medium_release(struct medium *medium, bool may_block);

struct volume *medium_volume(const struct medium *medium);
struct tape *medium_tape(const struct medium *medium);

/* One user's hold on a minidisk, which is known by its first cylinder; or on a tape. */
struct link {
    const char *user;
    uint32_t first_cylinder;
    enum link_mode mode;
    bool dedicated; /* nobody else may link to any part of the volume */
    bool resumed;   /* it was granted before a restart, and `writes` tells how */
    bool writes;    /* set by medium_link */
    struct link *next;
    struct link **previous; /* null unless granted */
};

/* Applies the table of modes. The link stays where it is until medium_unlink. */
bool medium_link(struct medium *medium, struct link *link, struct error *error);
void medium_unlink(struct medium *medium, struct link *link);

/* Appends " NAME" for the first few users who have links; returns how many links there are. */
size_t medium_users(struct medium *medium, struct buffer *out);

/* Appends NAME_CAPACITY bytes for each link by which another user writes that minidisk. */
void medium_other_writers(struct medium *medium, const char *user, unsigned first_cylinder,
                          struct buffer *names);

/* A drained volume or library tape is given to nobody new, so that its file can be replaced. */
void volumes_drain(struct volumes *volumes, const char *name, bool drained);
bool volumes_drained(struct volumes *volumes, const char *name);
