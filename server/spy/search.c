#include "server/spy/search.h"

#include <string.h>
#include <sys/param.h>

struct search search_start(const void *wanted, size_t length, struct place from, uint64_t last)
{
    struct search search = {.next = place_after(from, 0), .last = last};

    buffer_add(&search.wanted, wanted, length);
    return search;
}

void search_free(struct search *search)
{
    buffer_free(&search->wanted);
    buffer_free(&search->window);
}

static void read_page(struct search *search, const struct machine *machine)
{
    uint64_t after_first = search->last - search->next.address;
    size_t part = machine_page_part(machine, search->next.address,
                                    MIN(after_first, MACHINE_PAGE_SIZE - 1) + 1);
    size_t kept = MIN(search->window.length, search->wanted.length - 1);

    buffer_drop_front(&search->window, search->window.length - kept);
    search->searched = 0;
    if (!place_read(machine, search->next, buffer_extend(&search->window, part), part)) {
        buffer_truncate(&search->window, 0);
        search->absent += part;
    }
    search->ended = part > after_first;
    search->next = place_after(search->next, part);
}

enum search_result search_step(struct search *search, const struct machine *machine,
                               struct place *found)
{
    const uint8_t *bytes = (const uint8_t *)buffer_text(&search->window);
    const uint8_t *match =
        memmem(bytes + search->searched, search->window.length - search->searched,
               search->wanted.data, search->wanted.length);

    if (match) {
        search->searched = (size_t)(match - bytes) + 1;
        *found = place_after(search->next, search->searched - 1 - search->window.length);
        return SEARCH_FOUND;
    }
    if (search->ended)
        return SEARCH_ENDED;
    read_page(search, machine);
    return SEARCH_GOES_ON;
}
