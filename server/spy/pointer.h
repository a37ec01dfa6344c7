/* Where the OBJET's pointers lead: those in storage, and those in registers. Nothing is printed. */
#pragma once

#include "server/spy/place.h"

/* Of a pointer in storage, in bytes. */
unsigned pointer_size(const struct machine *machine);

/* The address for which so many bytes of storage stand, taken as a number. */
uint64_t pointer_target(const struct machine *machine, uint64_t pointer);

/* The target is virtual if the pointer lies in virtual storage. False if it is not there. */
bool pointer_at(const struct machine *machine, struct place at, struct place *target);

/* `offset` bytes on from where a register points; virtual if translation is on. */
struct place pointer_in_register(const struct machine *machine, unsigned set, unsigned number,
                                 uint64_t offset);
