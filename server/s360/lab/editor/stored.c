/* The editor's state as it lies in the guest's storage; docs/formats/editor.md has the layout. */
#include <string.h>

#include "emu/base/state.h"
#include "server/s360/lab/editor/private.h"

enum {
    STORED_VERSION = 1,
    MOST_STORED_PREFIXES = 64,
};

static const char signature[] = "XEDT";

static void search_state(struct search *search, struct state *state)
{
    state_text(state, search->text, sizeof search->text);
    state_text(state, search->replacement, sizeof search->replacement);
    STATE_FIELD(state, search->replaces, 1);
    STATE_FIELD(state, search->backward, 1);
    STATE_FIELD(state, search->exact_case, 1);
    STATE_FIELD(state, search->whole_word, 1);
}

static void file_state(struct xedit *xedit, struct state *state)
{
    struct cms_name id = xedit->id;
    struct cms_name checked;
    struct error ignored;
    state_text(state, id.name, sizeof id.name);
    state_text(state, id.type, sizeof id.type);
    if (state_require(state, cms_name_make(id.name, id.type, &checked, &ignored)))
        xedit_set_name(xedit, &checked);
    STATE_FIELD(state, xedit->mode, 1);
    STATE_FIELD(state, xedit->fingerprint, 8);
    STATE_FIELD(state, xedit->variable, 1);
    STATE_FIELD(state, xedit->width, 1);
    STATE_FIELD(state, xedit->has_written, 1);
    state_require(state, xedit->width > 0 && xedit->mode >= 'A' && xedit->mode <= 'Z');
}

static void cursor_state(struct xedit *xedit, struct state *state)
{
    STATE_FIELD(state, xedit->text.top, 2);
    STATE_FIELD(state, xedit->text.current, 2);
    STATE_FIELD(state, xedit->area, 1);
    STATE_FIELD(state, xedit->column, 1);
    STATE_FIELD(state, xedit->left, 1);
    state_text(state, xedit->command, sizeof xedit->command);
    STATE_FIELD(state, xedit->command_column, 1);
    state_require(state,
                  xedit->area <= IN_COMMAND && xedit->command_column <= strlen(xedit->command));
    STATE_FIELD(state, xedit->overwrites, 1);
    STATE_FIELD(state, xedit->capitals, 1);
    STATE_FIELD(state, xedit->respects_case, 1);
    STATE_FIELD(state, xedit->hardware_tabs, 1);
    search_state(&xedit->search, state);
}

void xedit_store_heading(const struct xedit *xedit, struct buffer *out)
{
    struct xedit copy = *xedit;
    size_t start = out->length;
    struct state state = state_saving(out);
    buffer_add_text(out, signature);
    state_integer(&state, STORED_VERSION, 2);
    state_integer(&state, xedit->text.count, 2);
    state_integer(&state, xedit_is_saved(xedit), 1);
    file_state(&copy, &state);
    cursor_state(&copy, &state);
    for (unsigned number = 0, stored = 0;
         number <= xedit->text.count + 1 && stored < MOST_STORED_PREFIXES; number++) {
        char *prefix = text_line(&xedit->text, number)->prefix;
        if (!prefix[0])
            continue;
        state_text(&state, prefix, PREFIX_WIDTH + 1);
        state_integer(&state, number, 2);
        stored++;
    }
    buffer_fill(out, 0, start + XEDIT_HEADING_SIZE - out->length);
}

void xedit_store_lines(const struct xedit *xedit, struct buffer *out)
{
    buffer_reserve(out, xedit->text.bytes);
    for (unsigned number = 1; number <= xedit->text.count; number++) {
        const struct line *line = text_line(&xedit->text, number);
        buffer_add_byte(out, line->length);
        if (line->length > 0)
            buffer_add(out, line->text, line->length);
    }
}

uint64_t xedit_version(const struct xedit *xedit)
{
    return xedit->text.version;
}

static bool restore_lines(struct xedit *xedit, struct reader lines, size_t count)
{
    while (count-- > 0) {
        size_t length = reader_byte(&lines);
        const uint8_t *text = reader_take(&lines, length);
        if (lines.overrun)
            return false;
        struct row row = row_of(text, length);
        text_append(&xedit->text, &row);
    }
    return true;
}

static bool lines_fit(const struct xedit *xedit)
{
    for (unsigned number = 1; number <= xedit->text.count; number++)
        if (text_line(&xedit->text, number)->length > xedit->width)
            return false;
    return true;
}

/* An empty prefix ends them. */
static void restore_prefixes(struct xedit *xedit, struct state *state)
{
    for (;;) {
        char prefix[PREFIX_WIDTH + 1] = "";
        state_text(state, prefix, sizeof prefix);
        uint64_t number = state_integer(state, 0, 2);
        if (!prefix[0] || !state_require(state, number <= xedit->text.count + 1))
            return;
        memcpy(text_line(&xedit->text, (unsigned)number)->prefix, prefix, sizeof prefix);
    }
}

static bool restore(struct xedit *xedit, const uint8_t *bytes, size_t length)
{
    struct state state = state_loading(bytes, XEDIT_HEADING_SIZE);
    if (memcmp(reader_take(&state.in, strlen(signature)), signature, strlen(signature)) != 0 ||
        state_integer(&state, 0, 2) != STORED_VERSION)
        return false;
    size_t count = state_integer(&state, 0, 2);
    if (count > CMS_MOST_RECORDS ||
        !restore_lines(xedit, reader_over(bytes + XEDIT_HEADING_SIZE, length - XEDIT_HEADING_SIZE),
                       count))
        return false;
    text_set_saved(&xedit->text, state_integer(&state, 0, 1));
    file_state(xedit, &state);
    cursor_state(xedit, &state);
    restore_prefixes(xedit, &state);
    return state_sound(&state) && lines_fit(xedit);
}

struct xedit *xedit_restore(const struct xedit_files *files, const struct buffer *stored,
                            size_t room)
{
    struct xedit *xedit = xedit_new(files, room);
    if (stored->length < XEDIT_HEADING_SIZE || stored->length > room ||
        !restore(xedit, stored->data, stored->length)) {
        xedit_free(xedit);
        return NULL;
    }
    xedit_resize(xedit, xedit->rows, xedit->columns, false);
    return xedit;
}
