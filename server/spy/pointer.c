#include "server/spy/pointer.h"

#include "emu/base/bytes.h"

unsigned pointer_size(const struct machine *machine)
{
    const struct architecture *architecture = machine_architecture(machine);

    return architecture->pointer_size ? architecture->pointer_size(machine)
                                      : architecture->word_size;
}

uint64_t pointer_target(const struct machine *machine, uint64_t pointer)
{
    const struct architecture *architecture = machine_architecture(machine);

    pointer &= UINT64_MAX >> (64 - 8 * pointer_size(machine));
    return architecture->address_in_pointer ? architecture->address_in_pointer(machine, pointer)
                                            : address_in_word(machine, pointer);
}

/* A word such as the CAW is for the hardware, and holds a real address even where pointers do not.
 */
static bool is_assigned_word(const struct machine *machine, struct place at)
{
    unsigned size = machine_architecture(machine)->word_size;
    const struct register_set *row;

    for (unsigned set = 0; !at.virtual && (row = register_set_at(machine, set)); set++)
        if (row->role == ROLE_STORED && row->address == at.address && row->bits == 8 * size)
            return true;
    return false;
}

bool pointer_at(const struct machine *machine, struct place at, struct place *target)
{
    uint8_t bytes[sizeof(uint64_t)] = {0};
    bool assigned = is_assigned_word(machine, at);
    unsigned size = assigned ? machine_architecture(machine)->word_size : pointer_size(machine);

    if (!place_read(machine, at, bytes + sizeof bytes - size, size))
        return false;
    uint64_t pointer = load_be64(bytes);
    *target = assigned ? place_of(pointer % MACHINE_MOST_STORAGE, false)
                       : place_in(machine, pointer_target(machine, pointer), at.virtual);
    return true;
}

struct place pointer_in_register(const struct machine *machine, unsigned set, unsigned number,
                                 uint64_t offset)
{
    const struct architecture *architecture = machine_architecture(machine);
    uint64_t address = architecture->address_in_register
                           ? architecture->address_in_register(machine, set, number) + offset
                           : address_in_word(machine, machine_register(machine, set, number) +
                                                          address_as_word(machine, offset));

    return place_in(machine, address, machine_status(machine).translating);
}
