/*
 * LAB's full-screen editor, in the manner of XEDIT and ISPF: keys in, a canvas out. It knows no
 * machine and no terminal, and reaches files through a table. One thread uses it at a time.
 */
#pragma once

#include "emu/media/cms/cms.h"
#include "term/canvas.h"
#include "term/key.h"

struct xedit;

enum {
    XEDIT_HEADING_SIZE = 2048, /* bytes that are stored before the lines */
};

/* A mode is as in server/s360/lab/disks.h. */
struct xedit_files {
    void *context;
    const struct codepage *codepage;
    enum cms_result (*read)(void *context, const struct cms_name *id, char *mode,
                            struct cms_file *file, struct error *error);
    bool (*may_write)(void *context, char mode, struct error *error);
    bool (*write)(void *context, const struct cms_name *id, char mode, const struct cms_file *file,
                  struct error *error);
    bool (*erase)(void *context, const struct cms_name *id, char mode, struct error *error);
};

/* What the editor cannot do by itself. */
enum xedit_request {
    XEDIT_GOES_ON,
    XEDIT_ASSEMBLES, /* assemble xedit_source, and give the messages to xedit_show_errors */
    XEDIT_ENDS,
};

/* `room` is the most that xedit_store may need. Null if the file cannot be edited. */
struct xedit *xedit_open(const struct xedit_files *files, const struct cms_name *id, char mode,
                         size_t room, struct error *error);
void xedit_free(struct xedit *xedit); /* accepts null */

void xedit_resize(struct xedit *xedit, unsigned rows, unsigned columns, bool is_3270);

/* Before the keys that have come together, so that a refusal among them is not wiped out. */
void xedit_begin_keys(struct xedit *xedit);
enum xedit_request xedit_key(struct xedit *xedit, const struct key *key);

/* For a terminal that has no screen. Both texts are UTF-8, and the answer may be empty. */
enum xedit_request xedit_command(struct xedit *xedit, const char *command, struct buffer *answer);

/* Puts UTF-8 on the line for messages, and changes nothing that can be typed on. */
void xedit_notice(struct xedit *xedit, const void *text, size_t length);

struct canvas xedit_draw(const struct xedit *xedit);

const char *xedit_title(const struct xedit *xedit); /* "SUM ASSEMBLE" */
bool xedit_is_saved(const struct xedit *xedit);
bool xedit_has_written(const struct xedit *xedit);
void xedit_source(const struct xedit *xedit, struct buffer *text);
void xedit_show_errors(struct xedit *xedit, const char *diagnostics);

/*
 * All but the changes to undo and the assembler's messages, as docs/formats/editor.md has it. The
 * lines need storing again only when their version has changed. Restoring trusts nothing, and
 * gives null for what is damaged.
 */
void xedit_store_heading(const struct xedit *xedit, struct buffer *out);
void xedit_store_lines(const struct xedit *xedit, struct buffer *out);
uint64_t xedit_version(const struct xedit *xedit);
struct xedit *xedit_restore(const struct xedit_files *files, const struct buffer *stored,
                            size_t room);
