#include "server/spy/symbols/fit.h"

#include <string.h>
#include <sys/param.h>

#include "server/spy/search.h"

enum {
    SECTION_SAMPLE = 64, /* bytes at the start of each section of a map */
    SHORTEST_CLUE = 6,
    LONGEST_CLUE = 32,
    MOST_TRIED_BYTES = 32 << 20,
};

static void note_difference(struct fit *fit, struct place place)
{
    if (fit->different++ == 0)
        fit->first_different = place;
}

static void compare_page(const struct machine *machine, const struct symbol_file *file,
                         size_t offset, struct place place, size_t length, struct fit *fit)
{
    uint8_t bytes[MACHINE_PAGE_SIZE];
    bool present = place_read(machine, place, bytes, length);

    for (size_t i = 0; i < length; i++) {
        if (!file->sure.data[offset + i])
            continue;
        if (!present && place.virtual) {
            fit->absent++;
            continue;
        }
        fit->compared++;
        if (!present || bytes[i] != file->code.data[offset + i])
            note_difference(fit, place_after(place, i));
    }
}

static struct fit fit_code(const struct machine *machine, const struct symbol_file *file,
                           struct place origin)
{
    struct fit fit = {0};

    for (size_t done = 0; done < file->code.length;) {
        struct place place = place_after(origin, done);
        size_t part = machine_page_part(machine, place.address,
                                        MIN(file->code.length - done, MACHINE_PAGE_SIZE));
        compare_page(machine, file, done, place, part, &fit);
        done += part;
    }
    if (fit.compared == 0)
        fit.verdict = FIT_UNCHECKED;
    else if (fit.different > 0 && !file->sure_of_instructions && fit.different <= fit.compared / 4)
        fit.verdict = FIT_BUT_FOR_DATA;
    else if (fit.different > 0)
        fit.verdict = FIT_DIFFERS;
    return fit;
}

static struct fit fit_map(const struct machine *machine, const struct symbol_file *file,
                          struct place origin)
{
    static const uint8_t zeros[SECTION_SAMPLE];
    struct fit fit = {0};

    for (size_t i = 0; i < symbols_count(file->symbols); i++) {
        const struct symbol *section = symbols_item(file->symbols, i);
        struct place place = place_after(origin, section->value - file->origin);
        size_t length = MIN(section->length, SECTION_SAMPLE);
        uint8_t bytes[SECTION_SAMPLE];

        if (section->kind != SYMBOL_SECTION || length == 0)
            continue;
        bool present = place_read(machine, place, bytes, length);
        fit.absent += !present && place.virtual;
        fit.compared += present || !place.virtual;
        if (present ? memcmp(bytes, zeros, length) == 0 : !place.virtual)
            note_difference(&fit, place);
    }
    fit.verdict = fit.different > fit.compared / 2 ? FIT_DIFFERS : FIT_PLAUSIBLE;
    fit.verdict = fit.compared == 0 ? FIT_UNCHECKED : fit.verdict;
    return fit;
}

struct fit fit_at(const struct machine *machine, const struct symbol_file *file,
                  struct place origin)
{
    return (file->is_map ? fit_map : fit_code)(machine, file, origin);
}

/* The longest run of sure bytes that begins with no zero, or the first that is long enough. */
static size_t choose_clue(const struct symbol_file *file, size_t *offset)
{
    size_t longest = 0;
    size_t run = 0;

    for (size_t i = 0; i < file->code.length && longest < LONGEST_CLUE; i++) {
        run = file->sure.data[i] && (run > 0 || file->code.data[i]) ? run + 1 : 0;
        if (run > longest) {
            longest = run;
            *offset = i + 1 - run;
        }
    }
    return longest;
}

static bool search_for(const struct machine *machine, const struct symbol_file *file,
                       struct place from, uint64_t last, struct place *origin)
{
    size_t offset = 0;
    size_t length = choose_clue(file, &offset);
    enum search_result result = SEARCH_GOES_ON;
    struct place found;
    bool fits = false;

    if (length < SHORTEST_CLUE)
        return false;
    struct search search = search_start(file->code.data + offset, length, from, last);
    for (size_t tried = 0; !fits && result != SEARCH_ENDED && tried < MOST_TRIED_BYTES;) {
        result = search_step(&search, machine, &found);
        if (result == SEARCH_FOUND && found.address - from.address >= offset) {
            *origin = place_after(found, -offset);
            fits =
                origin->address % 2 == 0 && fit_code(machine, file, *origin).verdict < FIT_DIFFERS;
            tried += file->code.length + MACHINE_PAGE_SIZE;
        }
    }
    search_free(&search);
    return fits;
}

bool fit_elsewhere(const struct machine *machine, const struct symbol_file *file,
                   struct place *origin)
{
    struct place here = place_of_instruction(machine);
    bool in_file = address_names_file(machine, here.address);
    struct place start = {in_file ? here.address - address_in_file(machine, here.address) : 0,
                          .virtual = true};

    if ((here.virtual || in_file) &&
        search_for(machine, file, start, address_last_in_space(machine, start.address), origin))
        return true;
    return !in_file && search_for(machine, file, (struct place){0},
                                  machine_configuration(machine)->storage_size - 1, origin);
}
