/* What the parts of the editor share. All its text is Latin-1, and columns count from 0. */
#pragma once

#include "server/s360/lab/editor/text.h"
#include "server/s360/lab/editor/xedit.h"

enum {
    /* The rows from the top; then come the lines, the messages and a row of keys. */
    TITLE_ROW = 0,
    COMMAND_ROW = 1,
    SCALE_ROW = 2,
    FIRST_TEXT_ROW = 3,
    MOST_MESSAGE_ROWS = 3,

    /* A free cell comes before each, for a 3270's attribute. */
    PREFIX_COLUMN = 1,
    TEXT_COLUMN = PREFIX_COLUMN + PREFIX_WIDTH + 1,

    FEWEST_SCREEN_ROWS = 10,
    FEWEST_SCREEN_COLUMNS = 40,

    HELP_KEY = 1,
    TAB_KEY = 4,
    UNDO_KEY = 9,
    CURSOR_KEY = 12,
    FUNCTION_KEYS = 12, /* 13 to 24 are the same again */

    CARD_WIDTH = 80,
    OPERATION_COLUMN = 9,
    OPERANDS_COLUMN = 15,
    REMARKS_COLUMN = 35,
    CONTINUATION_COLUMN = 71,
    MESSAGE_CAPACITY = 320,
    MOST_ERRORS = 255,
    ALL_THE_REST = 999999, /* the count that * stands for */
};

enum area {
    IN_TEXT,
    IN_PREFIX,
    IN_COMMAND,
};

enum tone {
    TONE_PLAIN,
    TONE_REFUSAL,
    TONE_REMARK, /* of the assembler */
    TONE_NOTICE,
};

struct search {
    char text[LONGEST_LINE + 1];
    char replacement[LONGEST_LINE + 1];
    bool replaces;
    bool backward;
    bool exact_case;
    bool whole_word;
};

struct remark {
    char *message;
    unsigned column;
    bool is_error;
};

struct xedit {
    struct xedit_files files;
    struct cms_name id;
    char title[2 * CMS_WORD + 2];
    char mode;            /* of the disk on which it is saved */
    uint64_t fingerprint; /* of the file there, as last read or written; 0 if there was none */
    bool variable;
    unsigned width;
    size_t room; /* for the lines */
    bool has_written;
    struct text text;

    /* The cursor. Its line is the text's current one. */
    enum area area;
    unsigned column;
    unsigned left; /* the first column shown */
    char command[LONGEST_LINE + 1];
    unsigned command_column;

    bool overwrites;
    bool capitals;
    bool respects_case;
    bool hardware_tabs;
    struct search search;

    /* The rest is not stored. */
    unsigned rows;
    unsigned columns;
    bool is_3270;
    bool shows_help;
    bool command_is_stale; /* it was refused */
    bool is_typing;        /* the latest key changed one line, so the next joins it for UNDO */
    char message[MESSAGE_CAPACITY];
    enum tone tone;
    unsigned message_rows;
    unsigned found_line; /* what the latest search found stands out, until the next key */
    unsigned found_column;
    unsigned found_length;
    struct remark *remarks;
    unsigned remark_count;
    uint64_t assembled_version;
    enum xedit_request request;
};

/* xedit.c */

struct xedit *xedit_new(const struct xedit_files *files, size_t room);
void xedit_set_name(struct xedit *xedit, const struct cms_name *id);
bool is_assembler_text(const struct xedit *xedit);

void say(struct xedit *xedit, const char *format, ...) PRINTF_LIKE(2);
void set_refusal(struct xedit *xedit, const char *format, ...) PRINTF_LIKE(2);
#define refuse(...) (set_refusal(__VA_ARGS__), false)
bool refuse_for(struct xedit *xedit, const struct error *error);
void latin1_from_utf8(const void *text, size_t length, char *out, size_t capacity);

unsigned text_rows(const struct xedit *xedit);
unsigned text_columns_shown(const struct xedit *xedit);

/* Puts the cursor in the text, and brings its line to the middle of the screen if it is off it. */
void place_cursor(struct xedit *xedit, unsigned line, unsigned column);

/* Moves the window by lines or columns. The cursor stays within it. */
void scroll_down(struct xedit *xedit, long lines);
void scroll_right(struct xedit *xedit, long columns);

/* rows.c. The first line of a run of excluded ones stands for its row. */

bool is_excluded(const struct text *text, unsigned number);
unsigned first_of_row(const struct text *text, unsigned number);
unsigned last_of_row(const struct text *text, unsigned number);

/* The line that is so many rows down, or up; at most the end of the file, or its top. */
unsigned rows_on(const struct text *text, unsigned number, long rows);
long rows_between(const struct text *text, unsigned from, unsigned to);
bool has_line_in_sight(struct xedit *xedit); /* refuses if the cursor is on excluded lines */

/* As place_cursor, but the line is no longer excluded. */
void show_place(struct xedit *xedit, unsigned line, unsigned column);

/* changing.c. Each that fails has said why, and has changed nothing. */

bool has_room(struct xedit *xedit, size_t lines, size_t characters);
bool put_line(struct xedit *xedit, unsigned number, const struct row *row);

/* Puts `added` in place of `removed` columns. A statement's columns from 72 on stay put. */
bool splice_row(const struct xedit *xedit, struct row *row, unsigned column, unsigned removed,
                const char *added);
bool add_empty_lines(struct xedit *xedit, unsigned after, unsigned count);
bool split_line(struct xedit *xedit);
bool join_lines(struct xedit *xedit);
void change_case(struct row *row, bool upper);
uint8_t capital_of(uint8_t character);

bool starts_field(unsigned column); /* of an assembler's statement */

/* Where Tab goes from that column; the line's width if there is no further stop. */
unsigned next_tab_stop(const struct xedit *xedit, unsigned column);
bool is_hardware_tab(const struct xedit *xedit, const struct row *row, unsigned column);

/* A command, given what follows its verb. */
typedef bool xedit_verb(struct xedit *xedit, const char *operands);

/* commands.c */
bool obey_command(struct xedit *xedit, const char *command);
bool take_count(struct xedit *xedit, const char *operands, unsigned *count);
bool no_operands(struct xedit *xedit, const char *operands);

/* files.c */
bool load_file(struct xedit *xedit, char mode, struct error *error);
xedit_verb verb_save, verb_save_anyway, verb_file, verb_file_anyway, verb_end, verb_quit,
    verb_cancel, verb_get, verb_erase;

/* finding.c */
xedit_verb verb_find, verb_find_again, verb_locate, verb_change, verb_change_again;

/* errors.c */
xedit_verb verb_assemble;
void forget_errors(struct xedit *xedit);
void recall_error(struct xedit *xedit); /* says the message about the cursor's line, if any */

/* prefix.c. What is not yet whole stays pending. False after a refusal. */
bool obey_prefixes(struct xedit *xedit);
bool has_prefixes(const struct xedit *xedit);

/* keys.c, form.c */
void take_key(struct xedit *xedit, const struct key *key);
void take_form(struct xedit *xedit, const struct key *key);
void function_key(struct xedit *xedit, unsigned number);
bool enter_commands(struct xedit *xedit); /* those of the prefix areas, then the command line's */

/* view.c, help.c */
void prefix_shown(const struct xedit *xedit, unsigned number, char shown[PREFIX_WIDTH + 1]);
size_t message_row_length(const char *message, unsigned columns);
void draw_help(const struct xedit *xedit, struct canvas *canvas);
void draw_keys(struct canvas *canvas, const char *keys);
