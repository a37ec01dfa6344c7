/*
 * Data sets while a job runs. One starts as the shelf has it. What a program writes goes into the
 * system's area, and from there to the front end at each CLOSE, if the set has a home.
 */
#pragma once

#include "server/runner/os/area.h"

struct data_set {
    struct area_link link; /* its owner is its place on the shelf; or zero, with a DD's name */
    struct shelf_set now;
    uint32_t last;               /* record */
    struct record_layout layout; /* with which it was written */
    uint32_t address;            /* of this */
};

/* Where a reader stands. All zero is the start. */
struct set_cursor {
    uint32_t latest; /* the place of the record that was read last */
    uint32_t count;
};

/* The set at that place of the shelf; or for zero, that of a DD that the job lacks. */
struct data_set set_open(struct service *service, uint32_t place, struct shelf_name name);
struct data_set set_at(const struct service *service, uint32_t address);
void set_save(struct service *service, const struct data_set *set);
struct phrase set_title(const struct service *service, const struct data_set *set);

/* Replaces the buffer's content by the next record. False after the last. */
bool set_read(struct service *service, const struct data_set *set, struct set_cursor *cursor,
              struct buffer *record);

/* False if there is no room; with `sparing`, if that would leave the program less than half. */
bool set_add(struct service *service, struct data_set *set, const uint8_t *record, size_t length,
             bool sparing);

/* Copies it into storage as whole records of that layout, so that it can be changed. */
bool set_take_in(struct service *service, struct data_set *set, const struct record_layout *layout);

/* Hands it to the front end, if it has a home and has changed. */
void set_send_home(struct service *service, const struct data_set *set);
void sets_send_all_home(struct service *service);

/* At the end of the job: names the permanent sets whose changes nothing keeps. */
void sets_tell_of_losses(struct service *service);

static inline unsigned layout_kind(const struct record_layout *layout)
{
    return layout->format & FORMAT_UNDEFINED;
}

enum {
    RECORD_DESCRIPTOR = 4, /* bytes before a variable record */
};
