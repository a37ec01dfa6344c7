#include "emu/registers.h"

#include <inttypes.h>
#include <string.h>

#include "emu/architecture.h"

const struct register_set *register_set_at(const struct machine *machine, unsigned set)
{
    const struct register_set *table = machine->architecture->registers;
    for (unsigned i = 0; table[i].name; i++)
        if (i == set)
            return &table[i];
    return NULL;
}

bool register_set_named(const struct machine *machine, const char *name, unsigned *set)
{
    const struct register_set *table = machine->architecture->registers;
    for (*set = 0; table[*set].name; ++*set)
        if (strcmp(table[*set].name, name) == 0)
            return true;
    return false;
}

bool register_set_of_role(const struct machine *machine, enum register_role role, unsigned *set)
{
    const struct register_set *table = machine->architecture->registers;
    for (*set = 0; table[*set].name; ++*set)
        if (table[*set].role == role)
            return true;
    return false;
}

bool machine_has_registers(const struct machine *machine, unsigned set)
{
    return !(machine->config.model->lacks_registers & 1U << set);
}

bool register_set_has(const struct register_set *set, uint64_t number)
{
    return number >= set->first && number <= set->last && (number - set->first) % set->step == 0;
}

bool register_set_is_numbered(const struct register_set *set)
{
    return set->role != ROLE_STATUS && set->role != ROLE_STORED;
}

struct phrase register_name(const struct register_set *set, unsigned number)
{
    if (set->first == set->last)
        return phrase_of("%s", set->name);
    return phrase_of("%s%u%s", set->prefix, number, set->suffix ? set->suffix : "");
}

struct phrase register_text(const struct register_set *set, uint64_t value)
{
    return phrase_of("%0*" PRIX64, (int)set->bits / 4, value);
}

bool register_take_whole(const struct machine *machine, const struct register_set *set,
                         struct words *words, uint64_t *value)
{
    struct words ahead = *words;
    *value = 0;
    for (size_t left = set->bits; left > 0;) {
        const char *word = words_next(&ahead);
        uint64_t part;
        if (!word_hex(word, UINT64_MAX, &part))
            return false;
        size_t bits = 4 * strlen(word);
        if (bits > left || bits % (8 * (size_t)machine->architecture->word_size) != 0)
            return false;
        left -= bits;
        *value |= part << left;
    }
    *words = ahead;
    return true;
}

struct registers registers_of(const struct machine *machine)
{
    struct registers registers = {.status = machine_status(machine)};
    const struct register_set *table = machine->architecture->registers;
    for (unsigned i = 0; table[i].name; i++) {
        const struct register_set *set = &table[i];
        for (unsigned n = set->first; register_set_is_numbered(set) && n <= set->last;
             n += set->step)
            registers.values[i][n] = machine_register(machine, i, n);
    }
    return registers;
}
