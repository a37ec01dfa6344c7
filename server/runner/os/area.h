/*
 * The system's area: the top of free storage, from which the services take what they need to keep.
 * So all that changes while a job runs is in the machine, where history and saving find it. The
 * program can overwrite any of it. Therefore no place is trusted, and every walk is bounded.
 */
#pragma once

#include "server/runner/service.h"

#define CONTROL_MARK 0xC5E2D701U /* "ESP", and the version of the layout */

enum {
    AREA_LONGEST_LIST = 4096,
    AREA_MOST_COST = 50000000, /* of one service; only a damaged list leads so far */
};

/* From the shelf or storage. What is not there reads as zeros, and gives false. */
bool area_read(const struct service *service, uint32_t place, void *bytes, size_t length);
bool area_get(const struct service *service, uint32_t place, void *row, size_t size);
void area_put(struct service *service, uint32_t address, const void *row, size_t size);

/* Text from the shelf, made safe to show. */
struct phrase area_text(const struct service *service, struct shelf_run text);

/* The address of that many bytes, on a doubleword; or zero if there is no room. */
uint32_t area_take(struct service *service, size_t size);

/* The same, but having no room is an ABEND. */
uint32_t area_need(struct service *service, size_t size);
uint32_t area_room(const struct service *service);

/* Each block of a list starts with this. */
struct area_link {
    uint32_t next;
    uint32_t owner;
    struct shelf_name name;
};

/* The address of the block with that owner and name, or zero. */
uint32_t area_find(struct service *service, uint32_t list, uint32_t owner, struct shelf_name name);

/* Puts the row, which starts with a link, at the head of a list. Zero after an ABEND. */
uint32_t area_add(struct service *service, uint32_t *list, void *row, size_t size);

struct shelf_head area_head(const struct service *service);
struct shelf_step area_step(const struct service *service); /* the one under way */

static inline bool names_match(struct shelf_name one, struct shelf_name other)
{
    return one.words[0] == other.words[0] && one.words[1] == other.words[1];
}
