/*
 * PANEL: SPY as a full screen. Keys arrive on the loop, wherever the crew is, and wait in a queue.
 * Once the crew is at home they become requests, which the panel's activity makes on the worker.
 */
#pragma once

#include "server/cp/terminal/dialogue.h"
#include "server/spy/place.h"

enum {
    PANEL_MOST_KEYS = 256, /* typed ahead; further ones are lost */
    PANEL_BYTES_PER_ROW = 16,
    PANEL_MOST_STORAGE_ROWS = 16,
    PANEL_MOST_STORAGE = PANEL_BYTES_PER_ROW * PANEL_MOST_STORAGE_ROWS,
};

/* What the pane below the code shows. */
enum panel_view {
    VIEW_STORAGE,
    VIEW_CALLS,
    VIEW_CONTROL,
    VIEW_CHANNEL,
    VIEW_STOPS,
    VIEW_COUNT,
};

extern const char *const panel_view_names[]; /* ended by null */

/* What the screen shows beyond the machine itself. It goes with the crew. */
struct view {
    struct registers before; /* as they were at the latest key, for highlighting */
    uint8_t storage_before[PANEL_MOST_STORAGE];
    struct place storage;
    bool storage_pinned;
    unsigned storage_rows; /* these two as last drawn */
    unsigned row_bytes;
    enum panel_view shown;
    bool shows_calls;        /* in any pane, as last drawn */
    unsigned long_status_at; /* the width of a screen on which the status has needed two rows */

    uint64_t code_top;
    uint64_t cursor;

    struct buffer messages;
    struct buffer input;
    bool typing;
    bool answering;        /* the latest key entered a request, whose reply may need more room */
    uint64_t instructions; /* at that key */
    bool busy;             /* a request is under way */
    bool guest_reads;
    bool guest_hides; /* what is typed for it */
};

/* The loop's, with the crew at home. Both do nothing if there is no panel. */
void panel_serve(struct coupling *coupling);
void panel_destroy(struct coupling *coupling);

/* With the crew: a request that is not the panel's own has been made, and may change the picture.
 */
void panel_note_request(struct coupling *coupling);

/* With the crew: puts what the OBJET has typed among the replies, if the panel has those. */
void panel_take_output(struct coupling *coupling);

/* view.c, storage.c and code.c */
bool view_has(const struct coupling *coupling, enum panel_view view);
void view_draw(struct view *view, const struct coupling *coupling, bool is_3270,
               struct canvas *canvas);

/* Notes the machine as it is, so that what changes from now on stands out. */
void view_mark(struct view *view, const struct coupling *coupling);

/* The next instruction; in a wait, the one that led into it, if that is known. */
uint64_t view_current(const struct coupling *coupling);

/* The statement or instruction on either side of an address. */
uint64_t view_next(const struct coupling *coupling, uint64_t address);
uint64_t view_previous(const struct coupling *coupling, uint64_t address);
