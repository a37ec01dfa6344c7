#include "server/spy/marks.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/run.h"

struct marks {
    struct mark *items;
    size_t count;
    size_t capacity;
    uint64_t grain;            /* marks of a kind that lie closer than this become one */
    size_t latest[MARK_KINDS]; /* one more than the index; zero for none */
    uint64_t interrupted_at;   /* the position of the latest interruption, plus one */

    struct listener {
        struct coupling *coupling;
        unsigned class;
    } listeners[INTERRUPTION_CLASSES];
};

static bool hear_interruption(void *context, uint16_t code)
{
    const struct listener *listener = context;

    marks_add_interruption(listener->coupling, listener->class, code);
    return false;
}

static struct probe probe_for(struct listener *listener)
{
    return (struct probe){.kind = PROBE_INTERRUPTION,
                          .from = listener->class,
                          .test = hear_interruption,
                          .context = listener};
}

void marks_start(struct coupling *coupling)
{
    if (coupling->marks)
        return;
    struct marks *marks = coupling->marks = memory_new(1, sizeof *marks);
    marks->grain = 1;
    for (unsigned class = 0; class < INTERRUPTION_CLASSES; class ++) {
        marks->listeners[class] = (struct listener){coupling, class};
        struct probe probe = probe_for(&marks->listeners[class]);
        probe_add(coupling->objet->machine, &probe);
    }
}

void marks_destroy(struct coupling *coupling)
{
    struct marks *marks = coupling->marks;

    for (unsigned class = 0; marks && class < INTERRUPTION_CLASSES; class ++) {
        struct probe probe = probe_for(&marks->listeners[class]);
        probe_remove(coupling->objet->machine, &probe);
    }
    if (marks)
        memory_free(marks->items);
    memory_free(marks);
    coupling->marks = NULL;
}

/* True if the latest mark of the kind is near enough to stand for these too. */
static bool absorb(struct marks *marks, enum mark_kind kind, uint64_t position, uint64_t count)
{
    struct mark *near = marks->latest[kind] ? &marks->items[marks->latest[kind] - 1] : NULL;

    if (!near || position - near->position >= marks->grain)
        return false;
    near->count += count;
    return true;
}

/* Keeps those up to a position, with the present grain. */
static void sift(struct marks *marks, uint64_t last)
{
    size_t count = marks->count;

    marks->count = 0;
    memset(marks->latest, 0, sizeof marks->latest);
    for (size_t i = 0; i < count && marks->items[i].position <= last; i++) {
        struct mark mark = marks->items[i];
        if (!absorb(marks, mark.kind, mark.position, mark.count)) {
            marks->items[marks->count++] = mark;
            marks->latest[mark.kind] = marks->count;
        }
    }
}

/* Returns a mark whose text is to be filled in, or null if there is to be no new one. */
static struct mark *add(struct coupling *coupling, enum mark_kind kind)
{
    struct marks *marks = coupling->marks;

    if (!marks || !coupling->objet->history || vm_in_past(coupling->objet))
        return NULL;
    uint64_t position = machine_instructions(coupling->objet->machine);
    if (marks->count > 0 && marks->items[marks->count - 1].position > position)
        sift(marks, position); /* a console function has altered the past */
    if (absorb(marks, kind, position, 1))
        return NULL;
    while (marks->count >= MOST_MARKS) {
        marks->grain *= 2;
        sift(marks, position);
    }
    marks->items = memory_grow(marks->items, marks->count, &marks->capacity, sizeof *marks->items);
    marks->items[marks->count++] = (struct mark){.position = position, .count = 1, .kind = kind};
    marks->latest[kind] = marks->count;
    return &marks->items[marks->count - 1];
}

void marks_add(struct coupling *coupling, enum mark_kind kind, const char *text)
{
    text += strspn(text, "\n\f");
    struct mark *mark = *text ? add(coupling, kind) : NULL;

    if (mark)
        snprintf(mark->text, sizeof mark->text, "%.*s", (int)strcspn(text, "\n"), text);
}

/* An interruption may be heard of twice: from the probe's test, and as a hit. */
void marks_add_interruption(struct coupling *coupling, unsigned class, uint16_t code)
{
    uint64_t at = machine_instructions(coupling->objet->machine) + 1;

    if (!coupling->marks || coupling->marks->interrupted_at == at || vm_in_past(coupling->objet))
        return;
    coupling->marks->interrupted_at = at;
    struct mark *mark = add(coupling, MARK_INTERRUPTION);
    if (mark)
        snprintf(mark->text, sizeof mark->text, "%.20s %.20s", condition_name(coupling, class),
                 code_text(coupling, class, code).text);
}

void marks_cut(struct coupling *coupling)
{
    if (coupling->marks) {
        sift(coupling->marks, machine_instructions(coupling->objet->machine));
        coupling->marks->interrupted_at = 0;
    }
}

const struct mark *marks_list(const struct coupling *coupling, size_t *count)
{
    *count = coupling->marks ? coupling->marks->count : 0;
    return coupling->marks ? coupling->marks->items : NULL;
}
