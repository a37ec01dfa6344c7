#include "server/spy/log_point.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/form.h"

enum {
    LONGEST_FIELD = 256, /* bytes of a text that are shown */
};

/* What stands in one pair of braces. A name alone is shown in its own form, as it may be a text. */
struct slot {
    size_t start; /* of the opening brace */
    size_t end;   /* past the closing one */
    struct expression *expression;
    struct place field;
    struct form form;
};

struct log_point {
    char *text;
    struct slot *slots;
    size_t count;
    size_t capacity;
};

void log_point_free(struct log_point *log)
{
    if (!log)
        return;
    for (size_t i = 0; i < log->count; i++)
        expression_free(log->slots[i].expression);
    memory_free(log->slots);
    memory_free(log->text);
    memory_free(log);
}

static bool read_slot(struct coupling *coupling, const char *inside, struct slot *slot)
{
    const struct symbol *symbol = symbols_find(coupling->objet->symbols, NULL, inside, NULL);

    if (symbol && symbol->kind == SYMBOL_LABEL && symbol->length <= LONGEST_FIELD) {
        slot->field = place_in(coupling->objet->machine, symbol->value, symbol->virtual);
        slot->form = form_of_symbol(coupling, symbol);
        if (slot->form.length <= LONGEST_FIELD)
            return true;
    }
    slot->expression = expression_parse(coupling, &inside);
    return slot->expression &&
           (!*inside || spy_refuse(coupling, "THE EXPRESSION IN BRACES ENDS BEFORE %.20s", inside));
}

static bool add_slot(struct log_point *log, struct coupling *coupling, size_t start)
{
    const char *close = strchr(log->text + start, '}');
    struct buffer inside = {0};

    if (!close)
        return spy_refuse(coupling, "A BRACE IS NOT CLOSED: WRITE AS IN: TOTAL IS {TOTAL}");
    log->slots = memory_grow(log->slots, log->count, &log->capacity, sizeof *log->slots);
    struct slot *slot = &log->slots[log->count++];
    *slot = (struct slot){.start = start, .end = (size_t)(close - log->text) + 1};
    buffer_add(&inside, log->text + start + 1, slot->end - start - 2);
    bool read = read_slot(coupling, buffer_text(&inside), slot);
    buffer_free(&inside);
    return read;
}

struct log_point *log_point_parse(struct coupling *coupling, const char *text)
{
    struct log_point *log = memory_new(1, sizeof *log);

    log->text = memory_string(text);
    for (const char *open = strchr(text, '{'); open;) {
        if (!add_slot(log, coupling, (size_t)(open - text))) {
            log_point_free(log);
            return NULL;
        }
        open = strchr(text + log->slots[log->count - 1].end, '{');
    }
    return log;
}

const char *log_point_text(const struct log_point *log)
{
    return log->text;
}

static void add_value(const struct slot *slot, const struct coupling *coupling, struct buffer *line)
{
    struct scene scene = scene_of(coupling);
    struct error why = {"ITS STORAGE IS ABSENT"};
    uint8_t bytes[LONGEST_FIELD];
    int64_t value;

    if (slot->expression && expression_value(slot->expression, &scene, &value, &why))
        buffer_printf(line, "%" PRId64, value);
    else if (!slot->expression && place_read(scene.machine, slot->field, bytes, slot->form.length))
        form_show(coupling, slot->form.type, bytes, slot->form.length, line);
    else
        buffer_printf(line, "(%s)", why.message);
}

void log_point_say(const struct log_point *log, struct coupling *coupling)
{
    struct buffer line = {0};
    size_t done = 0;

    for (size_t i = 0; i < log->count; i++) {
        buffer_add(&line, log->text + done, log->slots[i].start - done);
        add_value(&log->slots[i], coupling, &line);
        done = log->slots[i].end;
    }
    spy_say(coupling, "%s%s", buffer_text(&line), log->text + done);
    buffer_free(&line);
}
