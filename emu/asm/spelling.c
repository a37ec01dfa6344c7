#include "emu/asm/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum {
    EDIT = 2,       /* a character added, lost or changed */
    LOOK_ALIKE = 1, /* O for 0 and their like, or two neighbours swapped */
    LETTERS_PER_EDIT = 5,
};

struct spelling spelling_of(const char *wanted)
{
    size_t length = strlen(wanted);
    unsigned allowed = length < 2 ? 0 : length <= LETTERS_PER_EDIT ? EDIT : 2 * EDIT;
    return (struct spelling){.wanted = wanted, .distance = allowed + 1};
}

static unsigned change_cost(char from, char to)
{
    int a = toupper((unsigned char)from);
    int b = toupper((unsigned char)to);
    if (a == b)
        return 0;
    bool alike = (strchr("O0", a) && strchr("O0", b)) || (strchr("IL1", a) && strchr("IL1", b));
    return alike ? LOOK_ALIKE : EDIT;
}

static unsigned least(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

/* The cost of turning one name into the other, or anything not below `bound`. */
static unsigned distance(const char *a, const char *b, unsigned bound)
{
    while (*a && *b && change_cost(*a, *b) == 0) {
        a++;
        b++;
    }
    if (!*a || !*b)
        return EDIT * (unsigned)(strlen(a) + strlen(b));

    unsigned change = change_cost(*a, *b);
    unsigned best = change < bound ? change + distance(a + 1, b + 1, bound - change) : bound;
    if (bound > LOOK_ALIKE && a[1] && b[1] && !change_cost(a[0], b[1]) && !change_cost(a[1], b[0]))
        best = least(best, LOOK_ALIKE + distance(a + 2, b + 2, bound - LOOK_ALIKE));
    if (bound <= EDIT)
        return best;
    best = least(best, EDIT + distance(a + 1, b, bound - EDIT));
    return least(best, EDIT + distance(a, b + 1, bound - EDIT));
}

void spelling_offer(struct spelling *spelling, const char *name)
{
    unsigned found = distance(spelling->wanted, name, spelling->distance);
    if (found && found < spelling->distance) {
        spelling->best = name;
        spelling->distance = found;
    }
}
