#include "emu/registers.h"

#include <inttypes.h>
#include <string.h>

#include "emu/architecture.h"

enum {
    LAST_DIGIT = 0xF,
};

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

struct phrase register_number_text(const struct register_set *set, unsigned number)
{
    if (set->pairs)
        return phrase_of("%u%s", number / 2, number % 2 ? "'" : "");
    return phrase_of("%u", number);
}

bool register_number_read(const struct register_set *set, const char *word, unsigned *number)
{
    if (!word)
        return false;
    size_t length = strlen(word);
    bool second = set->pairs && length > 0 && word[length - 1] == '\'';
    struct phrase digits = phrase_of("%.*s", (int)(length - second), word);
    unsigned most = set->pairs || set->last <= LAST_DIGIT ? LAST_DIGIT : set->last;
    uint64_t value;
    if (!word_decimal(digits.text, most, &value) && !word_hex(digits.text, LAST_DIGIT, &value))
        return false;
    *number = (unsigned)(set->pairs ? 2 * value + second : value);
    return true;
}

unsigned register_range_end(const struct register_set *set, unsigned number)
{
    return number | set->pairs;
}

struct phrase register_name(const struct register_set *set, unsigned number)
{
    if (set->first == set->last)
        return phrase_of("%s", set->name);
    return phrase_of("%s%s%s", set->prefix, register_number_text(set, number).text,
                     set->suffix ? set->suffix : "");
}

struct phrase register_text(const struct register_set *set, uint64_t value)
{
    return phrase_of("%0*" PRIX64, (int)set->bits / 4, value);
}

bool register_set_whole(struct machine *machine, unsigned set, unsigned number,
                        struct whole_register value)
{
    if (register_set_at(machine, set)->bits > 64 &&
        !machine_set_register(machine, set, STATUS_UPPER, value.upper))
        return false;
    return machine_set_register(machine, set, number, value.low);
}

bool register_take_whole(const struct machine *machine, const struct register_set *set,
                         struct words *words, struct whole_register *value)
{
    struct words ahead = *words;
    *value = (struct whole_register){0};
    for (size_t left = set->bits; left > 0;) {
        const char *word = words_next(&ahead);
        size_t bits = word ? 4 * strlen(word) : 0;
        if (bits == 0 || bits > left || bits % (8 * (size_t)machine->architecture->word_size) != 0)
            return false;
        for (uint64_t digit; *word; word++) {
            if (!word_hex((char[]){*word, 0}, LAST_DIGIT, &digit))
                return false;
            value->upper = value->upper << 4 | value->low >> 60;
            value->low = value->low << 4 | digit;
        }
        left -= bits;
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
