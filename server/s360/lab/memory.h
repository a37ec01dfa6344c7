/*
 * What CP has in hand for one machine's LAB. None of it is saved with the machine: each part can be
 * had again from the guest's storage or its disks, or else belongs to a terminal's connection.
 */
#pragma once

#include "emu/media/cms/cms.h"
#include "server/s360/diagnose/state.h"

struct lab_memory {
    struct cms_file supplied; /* the file of another disk that LAB is reading */
    uint64_t supplied_stamp;
    struct editing_session *editing;
    struct transfer_session *transfer;
    bool brackets_of_037; /* as the latest upload had them */
};

struct lab_memory *lab_memory_of(const struct vm *vm);
void lab_memory_free(struct lab_memory *memory); /* accepts null */

/* In editing.c and transferring.c. Both accept null. */
void editing_session_free(struct editing_session *session);
void transfer_session_free(struct transfer_session *session);
